// Marks the current values on the plots whose axes are parameters, without a redraw, and makes a click set them.

import { onPlotClick, scale } from "./coordinates.js";
import { all, one } from "./dom.js";
import { edit } from "./gate.js";
import { figureDrawn, frameArrived, timeMoved } from "./hooks.js";
import { graph } from "./plots.js";
import { state } from "./state.js";
import { moment } from "./tipping.js";

const DIAGRAM = "bifurcation-diagram";
const GRAPHS = [DIAGRAM, "regime-map"];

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

/** A dot follows the tipping experiment's path. */
function travel() {
  const [now, dot, x, y] = [moment(), one(".traveller", frameOf(DIAGRAM)), scale(DIAGRAM, "xaxis"), scale(DIAGRAM, "yaxis")];
  const shown = now && x?.shows(now.value) && y?.shows(now.measured);
  dot.style.opacity = shown ? "1" : "";
  if (shown && x && y) dot.style.translate = `${x.toPixel(now.value)}px ${y.toPixel(now.measured)}px`;
}

frameArrived.add(() => GRAPHS.forEach(place));
figureDrawn.add((id) => {
  if (!GRAPHS.includes(id)) return;
  place(id);
  travel();
});
timeMoved.add(travel);
for (const id of GRAPHS) {
  onPlotClick(id, (point) => {
    const names = parametersOf(id);
    if (names.length) edit("values", Object.fromEntries(names.map((name, axis) => [name, point[axis]])));
  });
}
