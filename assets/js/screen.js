// What the server needs to know of this browser.

import { all } from "./dom.js";

/** @import { Screen } from "./types.js" */

/** @type {Screen["sizes"]} */
const sizes = {};

/** Measures the graphs, and says whether any has changed its size. */
export function measure() {
  const before = JSON.stringify(sizes);
  for (const plot of all(".plot")) sizes[plot.id] = [plot.clientWidth, plot.clientHeight];
  return JSON.stringify(sizes) !== before;
}

/** @returns {Screen} */
export function describeScreen() {
  const [touch, dark] = ["pointer: coarse", "prefers-color-scheme: dark"].map((query) => matchMedia(`(${query})`).matches);
  return { sizes, touch, dark, languages: navigator.languages.slice(0, 20) };
}
