// Hands figures to the graphs.

import { all, find, one, pause } from "./dom.js";
import { figureDrawn, settled } from "./hooks.js";
import { state } from "./state.js";
import { dash } from "./vendors.js";

/** @import { Figure, Frame, Graph } from "./types.js" */

export const PORTRAIT = "phase-portrait";
export const SERIES = "time-series";
/** @type {Figure} */
export const BLANK = { data: [], layout: { xaxis: { visible: false }, yaxis: { visible: false }, paper_bgcolor: "#0000", plot_bgcolor: "#0000" } };

/** @type {Set<string>} */
const visible = new Set();
/** @type {Map<string, Figure>} */
const waiting = new Map();
/** @type {((id: string, figure: Figure) => Figure)[]} */
const decorators = [];

/**
 * @param {string} id
 * @returns {Graph}
 */
export const graph = (id) => one(`#${id} .js-plotly-plot`);

/** Resolves once Plotly has loaded and every graph exists. */
export async function graphsReady() {
  /** @param {HTMLElement} plot */
  const exists = (plot) => "on" in (find(".js-plotly-plot", plot) ?? {});
  while (!find(`#${PORTRAIT}`) || !all(".plot").every(exists)) await pause(15);
  const sight = new IntersectionObserver((entries) => {
    for (const { target, isIntersecting } of entries) visible[isIntersecting ? "add" : "delete"](target.id);
    drawWaiting((id) => visible.has(id));
  });
  for (const plot of all(".plot")) {
    sight.observe(plot);
    for (const event of ["plotly_react", "plotly_relayout"]) graph(plot.id).on(event, () => figureDrawn.fire(plot.id));
  }
}

/**
 * Lets a feature add to every figure before it is drawn. It must not change the figure that it is given.
 * @param {(id: string, figure: Figure) => Figure} decorator
 */
export function decorateFigures(decorator) {
  decorators.push(decorator);
}

/**
 * Resolves when Plotly has drawn the figure.
 * @param {string} id
 * @param {Figure} plain
 * @returns {Promise<void>}
 */
export function draw(id, plain) {
  waiting.delete(id);
  const figure = decorators.reduce((decorated, decorate) => decorate(id, decorated), plain);
  return new Promise((resolve) => {
    const timer = setTimeout(resolve, 1500);
    graph(id).once("plotly_react", () => resolve(clearTimeout(timer)));
    dash().set_props(id, { figure });
  });
}

const painted = () => new Promise((resolve) => {
  requestAnimationFrame(() => setTimeout(resolve));
  setTimeout(resolve, 100); // A hidden tab paints nothing.
});

/** @param {Frame} frame */
export async function drawPortrait(frame) {
  if (PORTRAIT in frame.figures) await draw(PORTRAIT, frame.figures[PORTRAIT]);
  await painted();
}

/**
 * During a drag, a graph that is out of sight waits.
 * @param {Frame} frame
 */
export async function drawOthers(frame) {
  for (const [id, figure] of Object.entries(frame.figures)) if (id !== PORTRAIT) waiting.set(id, figure);
  await pause(); // Lets the next request leave first.
  await drawWaiting((id) => visible.has(id) || (state.idle && !state.dragging));
}

/** @param {(id: string) => boolean} due */
async function drawWaiting(due) {
  for (const [id, figure] of waiting) if (due(id)) await draw(id, figure);
}

settled.add(() => drawWaiting(() => true));
