// Between a graph's data and its pixels, on linear and logarithmic axes.

import { on } from "./dom.js";
import { graph } from "./plots.js";

/** @import { Axis } from "./types.js" */

/**
 * @typedef {object} Scale One axis as it is drawn. Pixels count from the graph's top left corner.
 * @property {(value: number) => number} toPixel Not finite for a value that a logarithmic axis cannot show.
 * @property {(pixel: number) => number} toValue
 * @property {(value: number) => boolean} shows Whether a value is within the range.
 * @property {(value: number) => string} toText With no more digits than a pixel can tell.
 * @property {[number, number]} range In the data's units.
 * @property {number} start The left or top edge of the plotting area.
 * @property {number} length
 */

/**
 * The scale of an axis, or null if the graph has no such axis, as in 3D. It holds until `figureDrawn` names the graph.
 * @param {string} id
 * @param {string} name Plotly's: "xaxis", "yaxis", "yaxis2".
 * @returns {Scale | null}
 */
export function scale(id, name) {
  /** @type {Axis | undefined} */
  const axis = graph(id)._fullLayout?.[name];
  if (!axis?._length) return null;
  const { range: [low, high], _offset: start, _length: length } = axis;
  const logarithmic = axis.type === "log";
  const upward = name.startsWith("y");
  /** @param {number} value */
  const shareOf = (value) => ((logarithmic ? Math.log10(value) : value) - low) / (high - low);
  /** @param {number} share */
  const valueAt = (share) => (logarithmic ? 10 ** (low + share * (high - low)) : low + share * (high - low));
  return {
    toPixel: (value) => start + length * (upward ? 1 - shareOf(value) : shareOf(value)),
    toValue: (pixel) => valueAt(upward ? 1 - (pixel - start) / length : (pixel - start) / length),
    shows: (value) => shareOf(value) >= 0 && shareOf(value) <= 1,
    toText: (value) => rounded(value, Math.abs(high - low) * (logarithmic ? Math.min(value * Math.LN10, (50 * value) / Math.abs(high - low)) : 1)),
    range: [valueAt(0), valueAt(1)],
    start,
    length,
  };
}

/**
 * From a point of a 3D graph to its pixels, as the camera now stands. Null until WebGL has drawn it.
 * @param {string} id
 * @returns {((point: number[]) => number[]) | null}
 */
export function spaceProjection(id) {
  const layout = graph(id)._fullLayout?.scene;
  const [scene, camera] = [layout?._scene, layout?._scene?.glplot?.cameraParams];
  if (!camera) return null;
  const [box, corner] = [scene.container.getBoundingClientRect(), graph(id).getBoundingClientRect()];
  const axes = [layout.xaxis, layout.yaxis, layout.zaxis];
  /** @type {(vector: number[], matrix: number[]) => number[]} */
  const apply = (vector, matrix) => vector.map((_, row) => vector.reduce((sum, part, column) => sum + matrix[4 * column + row] * part, 0));
  return (point) => {
    const scaled = point.map((value, axis) => (axes[axis].type === "log" ? Math.log10(value) : value) * scene.dataScale[axis]);
    const [x, y, , w] = [camera.model, camera.view, camera.projection].reduce(apply, [...scaled, 1]);
    return [box.left - corner.left + (box.width * (1 + x / w)) / 2, box.top - corner.top + (box.height * (1 - y / w)) / 2];
  };
}

/**
 * @param {number} value
 * @param {number} width Of a linear axis whose pixels are as fine as those at this value.
 */
function rounded(value, width) {
  const unit = 10 ** Math.floor(Math.log10(width) - 2.7);
  return String(Number((Math.round(value / unit) * unit).toPrecision(14)));
}

/**
 * Calls back with the coordinates, as text, of each click or tap in a graph.
 * Plotly's own click event reports where the pointer last hovered, which after a quick move is somewhere else.
 * @param {string} id
 * @param {(point: string[]) => unknown} listener
 */
export function onPlotClick(id, listener) {
  on("pointerdown", `#${id} .nsewdrag`, (_, down) => {
    if (down.button !== 0) return;
    const done = new AbortController();
    /** @param {PointerEvent} up */
    const finish = (up) => {
      done.abort();
      const [x, y, corner] = [scale(id, "xaxis"), scale(id, "yaxis"), graph(id).getBoundingClientRect()];
      const still = Math.hypot(up.clientX - down.clientX, up.clientY - down.clientY) < 8;
      if (up.type !== "pointerup" || !still || !x || !y) return;
      listener([x.toText(x.toValue(down.clientX - corner.left)), y.toText(y.toValue(down.clientY - corner.top))]);
    };
    addEventListener("pointerup", finish, { capture: true, signal: done.signal });
    addEventListener("pointercancel", finish, { capture: true, signal: done.signal });
  }, { capture: true });
}
