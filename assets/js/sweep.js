// The sweep: moves the big slider to its upper end, slowing down at each threshold and pausing just past it.

import { all, find, mark, on, one } from "./dom.js";
import { edit, setDragging } from "./gate.js";
import { slotFilled } from "./hooks.js";
import { state } from "./state.js";

// Milliseconds at the speed 1×. However narrow a regime is, it gets time to be seen, and a wide one is not dwelt on.
const WHOLE_RANGE = 12000;
const SHORTEST = 2500;
const LONGEST = 5000;
const LAST = 3000;
const PAUSE = 2200;
const PAST = 0.004; // Of the range: how far past a threshold its effect is shown.

/** @typedef {{from: number, to: number, duration: number, threshold: number | null}} Leg */

/** The next step's animation frame, or 0 at rest. */
let request = 0;
let speed = 1;

const thresholds = () => all("#thresholds [data-value-at]");

/**
 * From a value to the upper end: one leg to just past each threshold, and one for the rest.
 * @param {number} value
 * @param {number} low
 * @param {number} high
 * @returns {Leg[]}
 */
function plan(value, low, high) {
  const width = high - low;
  const ahead = thresholds().map((element) => Number(element.dataset.valueAt)).filter((at) => at > value && at < high);
  const stops = ahead.sort((a, b) => a - b).filter((at, index) => !index || at - ahead[index - 1] > 1e-7 * width);
  let from = value;
  return [...stops, null].map((threshold, index) => {
    const to = threshold === null ? high : threshold + Math.min(PAST * width, ((stops[index + 1] ?? high) - threshold) / 2);
    const longest = !stops.length ? WHOLE_RANGE : threshold === null ? LAST : LONGEST;
    const leg = { from, to, threshold, duration: Math.min(Math.max((WHOLE_RANGE * (to - from)) / width, SHORTEST), longest) };
    from = to;
    return leg;
  });
}

/** @param {number | null} value */
function pointAt(value) {
  for (const element of thresholds()) mark(element, "data-reached", Number(element.dataset.valueAt) === value ? "" : null);
}

function start() {
  const slider = /** @type {HTMLInputElement} */ (one("#headline [type=range]"));
  const [low, high, control] = [Number(slider.min), Number(slider.max), slider.dataset.edit ?? ""];
  const now = Number(state.frame?.values[control]);
  const legs = plan(now < high ? now : low, low, high);
  const hasStops = legs.length > 1;
  let [elapsed, before, sent] = [0, performance.now(), ""];
  /** @param {number} time */
  const step = (time) => {
    if (!slider.isConnected || state.offline || !legs.length) return stop();
    // A slow frame must not skip a stretch of the range.
    elapsed += Math.min(Math.max(time - before, 0), 100) * speed;
    before = time;
    const { from, to, duration, threshold } = legs[0];
    const share = Math.min(elapsed / duration, 1);
    const eased = !hasStops ? share : threshold === null ? share ** 2 : share ** 2 * (3 - 2 * share);
    // The slider's own resolution could step over a narrow regime.
    const places = Math.max(Math.ceil(-Math.log10(Math.min((to - from) / 60, threshold === null ? Infinity : (to - threshold) / 4))), 0);
    const text = String(share === 1 && threshold === null ? high : Number((from + eased * (to - from)).toFixed(Math.min(places, 100))));
    // The pause counts as rest, so that the long run there is worked out.
    setDragging(share < 1);
    if (text !== sent) edit(control, (slider.value = sent = text));
    pointAt(share === 1 ? threshold : null);
    if (elapsed >= duration + (threshold === null ? 0 : PAUSE)) [elapsed] = [0, legs.shift()];
    request = requestAnimationFrame(step);
  };
  mark(find("#play"), "aria-pressed", true);
  request = requestAnimationFrame(step);
}

function stop() {
  if (!request) return;
  cancelAnimationFrame(request);
  request = 0;
  pointAt(null);
  mark(find("#play"), "aria-pressed", false);
  setDragging(false);
}

on("click", "#play", () => (request ? stop() : start()), { capture: true });
on("change", "#sweep-speed", (/** @type {HTMLSelectElement} */ choice) => (speed = Number(choice.value)));
slotFilled.add(({ id }) => {
  const choice = /** @type {HTMLSelectElement | null} */ (id === "headline" ? find("#sweep-speed") : null);
  if (choice) choice.value = String(speed);
});

// Taking hold of any other control ends the sweep.
const CONTROLS = "[data-edit], #undo, .sweep, #play-time, #time-scrub, #play-tipping";
on("pointerdown", CONTROLS, stop, { capture: true });
on("keydown", "*", (target, { key }) => (key === "Escape" || (target.closest(CONTROLS) && key !== "Tab")) && stop(), { capture: true });
