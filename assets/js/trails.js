// While time plays: a dot on each orbit with the way that it has come, and a cursor across the time series.

import { cleared, colour, orbitColour } from "./canvases.js";
import { clock } from "./clock.js";
import { scale, spaceProjection } from "./coordinates.js";
import { find, one, root } from "./dom.js";
import { figureDrawn, timeMoved } from "./hooks.js";
import { indexAt, pathsOf, stateAt } from "./motion.js";
import { PORTRAIT, SERIES } from "./plots.js";

/** @import { Path } from "./motion.js" */
/** @import { Motion } from "./types.js" */
/** @typedef {(state: number[]) => number[]} Projection From the variables to a graph's pixels. */

const RECENT_STEPS = 12; // A map leaves no curve, so its last few points stay in sight.

/**
 * The canvas over a graph, cleared. Null while the whole orbits are shown.
 * @param {string} id
 */
function overlay(id) {
  const existing = /** @type {HTMLCanvasElement | null} */ (find(`#${id} > .trails`));
  if (existing) existing.hidden = clock.share >= 1;
  if (clock.share >= 1) return null;
  const canvas = existing ?? one(`#${id}`).appendChild(Object.assign(document.createElement("canvas"), { className: "trails" }));
  return cleared(canvas, draw)?.context ?? null;
}

/** @param {Motion} motion */
const moving = (motion) => [...pathsOf(motion).entries()].filter(([index]) => clock.only === null || index === clock.only);

const weight = () => ("present" in root.dataset ? 1.4 : 1);

/**
 * @param {CanvasRenderingContext2D} context
 * @param {number[]} place
 * @param {string} fill
 * @param {number} radius
 */
function dot(context, [x, y], fill, radius) {
  context.beginPath();
  context.arc(x, y, radius * weight(), 0, 2 * Math.PI);
  Object.assign(context, { fillStyle: fill, strokeStyle: colour("paper"), lineWidth: radius > 3 ? 2 : 0.5 });
  context.fill();
  context.stroke();
}

/**
 * Lets the number of a start show through its trail.
 * @param {CanvasRenderingContext2D} context
 * @param {number[]} place
 */
function uncover(context, place) {
  context.globalCompositeOperation = "destination-out";
  dot(context, place, "#000", 6);
  context.globalCompositeOperation = "source-over";
}

/**
 * Also keeps what is drawn afterwards inside the axes.
 * @param {CanvasRenderingContext2D} context
 * @param {Motion} motion
 * @returns {Projection | null}
 */
function portraitProjection(context, { rows, steps }) {
  if (rows.length === 3) {
    const project = spaceProjection(PORTRAIT);
    return project && ((state) => project(rows.map((row) => state[row])));
  }
  const [x, y] = [scale(PORTRAIT, "xaxis"), scale(PORTRAIT, "yaxis")];
  if (!x || !y) return null;
  context.beginPath();
  context.rect(x.start - 8, y.start - 8, x.length + 16, y.length + 16);
  context.clip();
  // One variable lies along the phase line, or along a cobweb's diagonal.
  return (state) => [x.toPixel(state[rows[0]]), y.toPixel(rows.length === 2 ? state[rows[1]] : steps ? state[0] : 0)];
}

/**
 * @param {CanvasRenderingContext2D} context
 * @param {Motion} motion
 * @param {Path} path
 * @param {Projection} project
 * @param {string} ink
 */
function trail(context, motion, path, project, ink) {
  const [rows, last] = [path.slice(1), indexAt(path, clock.time)];
  /** @param {number} index */
  const place = (index) => project(rows.map((row) => row[index]));
  const now = project(stateAt(motion, path, clock.time));
  if (motion.steps) {
    for (let index = Math.max(last - RECENT_STEPS, 0); index < last; index++) dot(context, place(index), ink, 3);
  } else {
    context.beginPath();
    for (let index = 0; index <= last; index++) context.lineTo(...(/** @type {[number, number]} */ (place(index))));
    context.lineTo(now[0], now[1]);
    Object.assign(context, { strokeStyle: ink, lineWidth: 2.6 * weight(), lineJoin: "round" });
    context.stroke();
    if (!("tipping" in root.dataset)) uncover(context, place(0));
  }
  dot(context, now, ink, 7);
}

/** @param {Motion} motion */
function drawPortrait(motion) {
  const context = overlay(PORTRAIT);
  context?.save();
  const project = context && portraitProjection(context, motion);
  if (project) for (const [index, path] of moving(motion)) trail(context, motion, path, project, orbitColour(index));
  context?.restore();
}

/** @param {Motion} motion */
function drawSeries(motion) {
  const [context, time] = [overlay(SERIES), scale(SERIES, "xaxis")];
  const strips = motion.units.map((_, row) => scale(SERIES, motion.joint || !row ? "yaxis" : `yaxis${row + 1}`));
  const [first, last] = [strips[0], strips[strips.length - 1]];
  if (!context || !time || !first || !last) return;
  const [top, height] = [first.start, last.start + last.length - first.start];
  const across = Math.min(Math.max(time.toPixel(clock.time), time.start), time.start + time.length);
  // What is still to come lies under a veil.
  Object.assign(context, { fillStyle: colour("paper"), globalAlpha: clock.only === null ? 0.62 : 0 });
  context.fillRect(across, top, time.start + time.length - across, height - 1);
  Object.assign(context, { fillStyle: colour("ink"), globalAlpha: 1 });
  if (!time.shows(clock.time)) return;
  context.fillRect(across - 0.75, top, 1.5, height);
  for (const [index, path] of moving(motion)) {
    if (path[0][path[0].length - 1] < clock.time) continue;
    stateAt(motion, path, clock.time).forEach((value, row) => {
      const strip = strips[row];
      if (strip?.shows(value)) dot(context, [across, strip.toPixel(value)], orbitColour(index), 5);
    });
  }
}

const dimming = document.head.appendChild(document.createElement("style"));

function draw() {
  const { motion, share, only } = clock;
  if (!motion) return;
  // Plotly's own curves show the way ahead faintly, except for an orbit that is drawing itself.
  const [traces, opacity] = only === null ? ['[class*="traceorbit-"]', 0.28] : [`.traceorbit-${only}`, 0];
  const rule = share < 1 ? `#${PORTRAIT} ${traces} { opacity: ${opacity} !important; }` : "";
  if (dimming.textContent !== rule) dimming.textContent = rule;
  drawPortrait(motion);
  drawSeries(motion);
}

timeMoved.add(draw);
figureDrawn.add((id) => clock.share < 1 && (id === PORTRAIT || id === SERIES) && draw());
