// The values in boxes and sliders. What is half typed stays until the server has taken it.

import { all, mark } from "./dom.js";
import { state } from "./state.js";

/**
 * The boxes that send this edit.
 * @param {string} control
 * @returns {HTMLInputElement[]}
 */
export function boxesOf(control) {
  const owner = `[data-edit="${CSS.escape(control)}"]`;
  return all(`.box${owner}, form${owner} .box`);
}

/**
 * Puts a text in a box as if it had been typed, so that no frame replaces it.
 * @param {HTMLInputElement | HTMLTextAreaElement} box
 * @param {string} text
 */
export function keepTyped(box, text) {
  box.value = box.dataset.typed = text;
}

/** @param {Record<string, string>} values */
export function showValues(values) {
  for (const input of /** @type {HTMLInputElement[]} */ (all("[data-value]"))) {
    const key = input.dataset.value ?? "";
    if (!(key in values) || "typed" in input.dataset || state.queue.some(([control]) => control === key)) continue;
    if (input.type === "range") showSlider(input, values[key]);
    else if (input.value !== values[key]) input.value = values[key];
  }
}

/**
 * @param {HTMLInputElement} slider
 * @param {string} text
 */
function showSlider(slider, text) {
  if (slider.getAttribute("aria-valuenow") === text && !slider.dataset.moved) return;
  if (!slider.matches(":active") || !state.dragging) {
    slider.value = text;
    delete slider.dataset.moved;
  }
  const spoken = { min: slider.min, max: slider.max, now: text, text };
  for (const [name, value] of Object.entries(spoken)) mark(slider, `aria-value${name}`, value);
}
