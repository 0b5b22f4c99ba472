// Marks the current values on the plots whose axes are parameters, without a redraw, and makes a click set them.

import { onPlotClick, scale } from "./coordinates.js";
import { all, one, prefersStillness } from "./dom.js";
import { edit } from "./gate.js";
import { figureDrawn, frameArrived } from "./hooks.js";
import { graph } from "./plots.js";
import { state } from "./state.js";

const GRAPHS = ["bifurcation-diagram", "regime-map"];
const JOURNEY = 7000; // Milliseconds.

/**
 * @param {string} id
 * @returns {string[]}
 */
const parametersOf = (id) => graph(id).layout.meta?.parameters ?? [];

/** @param {string} id */
const frameOf = (id) => /** @type {HTMLElement} */ (one(`#${id}`).parentElement);

/** @param {string} id */
function place(id) {
  const scales = [scale(id, "xaxis"), scale(id, "yaxis")];
  all(".cursor", frameOf(id)).forEach((cursor, axis) => {
    const [along, value] = [scales[axis], Number(state.frame?.values[`par.${parametersOf(id)[axis]}`])];
    cursor.hidden = !along?.shows(value);
    if (!along || cursor.hidden) return;
    const { margin } = graph(id).layout;
    cursor.style.margin = axis ? `0 ${margin.r}px 0 ${margin.l}px` : `${margin.t}px 0 ${margin.b}px`;
    cursor.style.translate = axis ? `0 ${along.toPixel(value)}px` : `${along.toPixel(value)}px 0`;
  });
}

/**
 * Sends a dot along the tipping experiment's path.
 * @param {string} id
 */
function travel(id) {
  const [dot, x, y] = [one(".traveller", frameOf(id)), scale(id, "xaxis"), scale(id, "yaxis")];
  for (const animation of dot.getAnimations()) animation.cancel();
  /** @type {[number, number][]} */
  const journey = graph(id).data.find((trace) => trace.meta?.journey)?.meta.journey ?? [];
  if (!x || !y || prefersStillness()) return;
  const stops = journey.filter(([across, up]) => x.shows(across) && y.shows(up));
  const frames = stops.map(([across, up]) => ({ translate: `${x.toPixel(across)}px ${y.toPixel(up)}px`, opacity: 1 }));
  if (frames.length > 1) dot.animate(frames, JOURNEY);
}

frameArrived.add(() => GRAPHS.forEach(place));
figureDrawn.add((id) => {
  if (!GRAPHS.includes(id)) return;
  place(id);
  travel(id);
});
for (const id of GRAPHS) {
  onPlotClick(id, (point) => {
    const names = parametersOf(id);
    if (names.length) edit("values", Object.fromEntries(names.map((name, axis) => [name, point[axis]])));
  });
}
