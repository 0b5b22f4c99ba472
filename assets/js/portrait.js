// Turns a click, a zoom or a rotation of the portrait into an edit.

import { onPlotClick, scale } from "./coordinates.js";
import { edit } from "./gate.js";
import { opening } from "./hooks.js";
import { PORTRAIT, graph } from "./plots.js";
import { state } from "./state.js";

/** @param {Record<string, any>} change */
function zoomed(change) {
  const eye = change["scene.camera"]?.eye;
  if (eye) return edit("camera", [eye.x, eye.y, eye.z].map((value) => value.toFixed(3)).join());
  if (!Object.keys(change).some((key) => key.includes("axis.range"))) return;
  /** @type {Record<string, string>} */
  const boxes = {};
  state.frame?.axes.forEach((name, index) => {
    const axis = scale(PORTRAIT, index ? "yaxis" : "xaxis");
    if (axis) [boxes[`${name}.low`], boxes[`${name}.high`]] = axis.range.map(axis.toText);
  });
  edit("window", boxes);
}

opening.add(() => graph(PORTRAIT).on("plotly_relayout", zoomed));
onPlotClick(PORTRAIT, (point) => {
  if (state.frame) edit("click-start", Object.fromEntries(state.frame.axes.map((name, index) => [name, point[index]])));
});
