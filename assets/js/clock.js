// The time shown, and the bar that plays, pauses and scrubs it. Nothing here asks the server.

import { find, mark, on, prefersStillness, root } from "./dom.js";
import { editMade, frameArrived, slotFilled, timeMoved } from "./hooks.js";
import { pathsOf } from "./motion.js";
import { advanced, pace } from "./pace.js";
import { state } from "./state.js";

/** @import { Frame, Motion } from "./types.js" */

// Milliseconds at the speed 1×: those spread evenly over the span, and the most that fast changes add.
const WHOLE_SPAN = [10000, 6000];
const NEW_ORBIT = [800, 2200];
const LONGEST_FRAME = 250; // Milliseconds. A tab that was hidden goes on from where it was.
const NEW_SCENE = ["model", "scenario", "reset"];
const NEW_START = ["click-start", "add-start"];

export const clock = {
  /** @type {Motion | null} */
  motion: null,
  /** From 0 to 1 of the span. At 1 the pictures are whole, with nothing laid over them. */
  share: 1,
  /** @type {number | null} The orbit that is drawing itself, while the others stay whole. */
  only: null,
  get time() {
    const [from, to] = this.motion?.span ?? [0, 0];
    return this.motion?.steps ? Math.floor(from + this.share * (to - from)) : from + this.share * (to - from);
  },
};

let speed = 1;
/** The next animation frame, or 0 while paused. */
let request = 0;
/** @type {Motion | null} What plays in place of the frame's orbits. */
let guest = null;
/** @type {string[]} The edits since the last frame that was whole. */
let edits = [];
/** @type {string | null | undefined} */
let lessonScene = null;

function show() {
  const [from, to] = clock.motion?.span ?? [0, 1];
  const places = clock.motion?.steps ? 0 : 2 - Math.floor(Math.log10(to - from));
  const text = places < -6 || places > 6 ? clock.time.toPrecision(3) : clock.time.toFixed(Math.max(places, 0));
  const [now, scrub] = [find("#time-now"), /** @type {HTMLInputElement | null} */ (find("#time-scrub"))];
  if (now && now.textContent !== `t = ${text}`) now.textContent = `t = ${text}`;
  if (scrub && scrub.valueAsNumber !== Math.round(1000 * clock.share)) scrub.valueAsNumber = Math.round(1000 * clock.share);
  mark(scrub, "aria-valuetext", `t = ${text}`);
  mark(find("#play-time"), "aria-pressed", request !== 0);
  timeMoved.fire();
}

export function play() {
  cancelAnimationFrame(request);
  if (!clock.motion?.whole || !clock.motion.orbits.length) return pause();
  if (clock.share >= 1) clock.share = 0;
  const { motion, only } = clock;
  const [even, slow] = only === null ? WHOLE_SPAN : NEW_ORBIT;
  const durations = pace(motion, pathsOf(motion).filter((_, index) => only === null || index === only), even, slow);
  let before = performance.now();
  /** @param {number} now */
  const step = (now) => {
    const passed = Math.min(Math.max(now - before, 0), LONGEST_FRAME);
    clock.share = advanced(durations, clock.share, passed * speed);
    before = now;
    request = clock.share < 1 ? requestAnimationFrame(step) : 0;
    if (!request) clock.only = null;
    show();
  };
  request = requestAnimationFrame(step);
  show();
}

/** @param {number} [share] Where to stand. By default, where the time is now. */
export function pause(share = clock.share) {
  cancelAnimationFrame(request);
  request = 0;
  Object.assign(clock, { share, only: null });
  show();
}

/**
 * Lets other orbits take the place of the frame's, from their start. Null gives the frame's back.
 * @param {Motion | null} motion
 */
export function substitute(motion) {
  guest = motion;
  clock.motion = motion ?? state.frame?.motion ?? null;
  pause(motion ? 0 : 1);
}

/** @param {Frame} frame */
function follow(frame) {
  if (guest) return;
  const before = clock.motion?.orbits.length ?? 0;
  clock.motion = frame.motion;
  if (!frame.motion.whole) return pause(1);
  const made = edits;
  edits = state.queue.map(([control]) => control);
  // A lesson says which of its scenes move, since an orbit could give away the answer to its question.
  const scene = root.dataset.autoplay;
  const fresh = "lesson" in root.dataset ? scene && scene !== lessonScene : state.opening || made.some((name) => NEW_SCENE.includes(name));
  lessonScene = scene;
  if (fresh && !prefersStillness()) {
    pause(0);
    play();
  } else if (frame.motion.orbits.length > before && made.some((name) => NEW_START.includes(name)) && !prefersStillness()) {
    Object.assign(clock, { share: 0, only: frame.motion.orbits.length - 1 });
    play();
  } else if (made.some((name) => name.startsWith("par.") || name.startsWith("lesson") || name === "values")) {
    pause(1); // After a change of values, the whole new orbit is what there is to see.
  } else if (request) {
    play(); // The orbits may be others now, with another pace.
  } else {
    show();
  }
}

editMade.add((control) => edits.includes(control) || edits.push(control));
frameArrived.add(follow);
slotFilled.add(({ id }) => {
  const choice = /** @type {HTMLSelectElement | null} */ (id === "time-bar" ? find("#time-speed") : null);
  if (choice) choice.value = String(speed);
});
on("click", "#play-time", () => (request ? pause() : play()));
on("input", "#time-scrub", (/** @type {HTMLInputElement} */ scrub) => pause(scrub.valueAsNumber / 1000));
on("change", "#time-speed", (/** @type {HTMLSelectElement} */ choice) => (speed = Number(choice.value)));
