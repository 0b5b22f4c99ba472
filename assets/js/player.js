// The play button: moves the big slider to its upper end, as a steady hand would.

import { find, mark, on, one } from "./dom.js";
import { setDragging } from "./gate.js";
import { state } from "./state.js";

const SWEEP = 14000; // Milliseconds for the whole range.

/** The next step's animation frame, or 0 at rest. */
let request = 0;

function start() {
  const slider = /** @type {HTMLInputElement} */ (one("#headline [type=range]"));
  const [low, high] = [Number(slider.min), Number(slider.max)];
  let value = Number(slider.value) < high ? Number(slider.value) : low;
  let before = performance.now();
  /** @param {number} now */
  const step = (now) => {
    if (!slider.isConnected || state.offline) return stop();
    // A slow frame must not skip a stretch of the range.
    value = Math.min(value + ((high - low) * Math.min(Math.max(now - before, 0), 100)) / SWEEP, high);
    before = now;
    slider.value = String(value);
    slider.dispatchEvent(new Event("input", { bubbles: true }));
    if (value < high) request = requestAnimationFrame(step);
    else stop();
  };
  mark(find("#play"), "aria-pressed", true);
  setDragging(true);
  request = requestAnimationFrame(step);
}

function stop() {
  if (!request) return;
  cancelAnimationFrame(request);
  request = 0;
  mark(find("#play"), "aria-pressed", false);
  setDragging(false);
}

on("click", "#play", () => (request ? stop() : start()), { capture: true });

// Taking hold of any other control ends the sweep.
const CONTROLS = "[data-edit], #undo, .sweep";
on("pointerdown", CONTROLS, stop, { capture: true });
on("keydown", "*", (target, { key }) => (key === "Escape" || (target.closest(CONTROLS) && key !== "Tab")) && stop(), { capture: true });
