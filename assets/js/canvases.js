// Canvases for what moves. Drawing on one costs far less than a redraw by Plotly.

import { root } from "./dom.js";
import { frameArrived } from "./hooks.js";

/** @type {Map<string, string>} */
const colours = new Map();
/** @type {WeakMap<HTMLCanvasElement, [number, number]>} */
const sizes = new WeakMap();
/** @type {WeakMap<Element, () => void>} */
const redraws = new WeakMap();
const observer = new ResizeObserver((entries) => {
  for (const { target, contentRect } of entries) {
    sizes.set(/** @type {HTMLCanvasElement} */ (target), [contentRect.width, contentRect.height]);
    redraws.get(target)?.();
  }
});
/** @type {string | undefined} */
let theme;

/**
 * One of the style sheet's colours. Reading it in every frame would make the browser work out all styles again.
 * @param {string} name
 */
export function colour(name) {
  if (!colours.has(name)) colours.set(name, getComputedStyle(root).getPropertyValue(`--${name}`).trim());
  return /** @type {string} */ (colours.get(name));
}

/** @param {number} index */
export const orbitColour = (index) => colour(`orbit-${index % 6}`);

/**
 * An empty drawing context in CSS pixels, or null while the canvas has no size.
 * @param {HTMLCanvasElement} canvas
 * @param {() => void} redraw Called whenever its size changes.
 */
export function cleared(canvas, redraw) {
  if (!redraws.has(canvas)) observer.observe(canvas);
  redraws.set(canvas, redraw);
  const [width, height] = sizes.get(canvas) ?? [0, 0];
  const [density, context] = [Math.min(devicePixelRatio, 2), canvas.getContext("2d")];
  if (!context || !width || !height) return null;
  const [across, up] = [Math.round(width * density), Math.round(height * density)];
  if (canvas.width !== across || canvas.height !== up) Object.assign(canvas, { width: across, height: up });
  context.setTransform(density, 0, 0, density, 0, 0);
  context.clearRect(0, 0, width, height);
  return { context, width, height };
}

frameArrived.add(() => {
  if (theme !== root.dataset.theme) colours.clear();
  theme = root.dataset.theme;
});
