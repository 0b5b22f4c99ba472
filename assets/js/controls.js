// Turns what is done to an element with data-edit into an edit.

import { boxesOf } from "./boxes.js";
import { all, find, on } from "./dom.js";
import { edit, setDragging } from "./gate.js";

/** @param {HTMLInputElement} slider */
function sliderText(slider) {
  const value = Number(slider.value);
  const places = Number(slider.dataset.places);
  const rounded = places >= 0 ? Number(value.toFixed(Math.min(places, 100))) : Math.round(value / 10 ** -places) * 10 ** -places;
  const atEnd = value === Number(slider.min) || value === Number(slider.max);
  return String(atEnd ? value : Math.min(Math.max(rounded, Number(slider.min)), Number(slider.max)));
}

/** @param {HTMLElement} element */
const controlOf = (element) => element.dataset.edit ?? "";

on("input", ".box", (/** @type {HTMLInputElement} */ box) => (box.dataset.typed = box.value));

on("input", "[type=range][data-edit]", (/** @type {HTMLInputElement} */ slider) => {
  const text = sliderText(slider);
  slider.dataset.moved = "true";
  for (const box of boxesOf(controlOf(slider))) {
    box.value = text;
    delete box.dataset.typed;
  }
  edit(controlOf(slider), text);
});

on("change", "select, input", (/** @type {HTMLInputElement} */ input) => {
  if (input.matches("select[data-edit], input.box[data-edit]")) edit(controlOf(input), input.value);
  else if (input.form?.matches("[data-instant]")) submit(input.form);
});

on("click", "*", (target) => {
  const button = /** @type {HTMLButtonElement | null} */ (target.closest("button[data-edit]"));
  if (button) edit(controlOf(button), button.value);
  const done = button && !("stay" in button.dataset);
  for (const menu of all(".menu[open]")) if (done || !menu.contains(target)) menu.removeAttribute("open");
});

/** @param {HTMLFormElement} form */
function submit(form) {
  edit(controlOf(form), /** @type {Record<string, string>} */ (Object.fromEntries(new FormData(form))));
  if (controlOf(form) === "run-ramp") form.closest(".menu")?.removeAttribute("open"); // It would cover the result.
}

on("submit", "form", (/** @type {HTMLFormElement} */ form, event) => {
  event.preventDefault();
  submit(form);
});

document.addEventListener("keydown", ({ key }) => {
  if (key !== "Escape") return;
  for (const menu of all(".menu[open]")) {
    if (menu.contains(document.activeElement)) find("summary", menu)?.focus();
    menu.removeAttribute("open");
  }
});

on("pointerdown", "[type=range][data-edit]", () => {
  const done = new AbortController();
  const release = () => done.abort(setDragging(false));
  for (const type of ["pointerup", "touchend", "touchcancel", "blur"]) addEventListener(type, release, { signal: done.signal });
  setDragging(true);
});
