// Turns what is done to an element with data-edit into an edit.
"use strict";

function sliderText(slider) {
  const value = Number(slider.value);
  const places = Number(slider.dataset.places);
  const rounded = places >= 0 ? Number(value.toFixed(Math.min(places, 100))) : Math.round(value / 10 ** -places) * 10 ** -places;
  const atEnd = value === Number(slider.min) || value === Number(slider.max);
  return String(atEnd ? value : Math.min(Math.max(rounded, Number(slider.min)), Number(slider.max)));
}

document.addEventListener("input", ({ target }) => {
  if (target.matches(".box")) target.dataset.typed = target.value;
  if (!target.matches("[type=range][data-edit]")) return;
  const text = sliderText(target);
  target.dataset.moved = "true";
  for (const box of panels.boxes(target.dataset.edit)) {
    box.value = text;
    delete box.dataset.typed;
  }
  gate.edit(target.dataset.edit, text);
});

document.addEventListener("change", ({ target }) => {
  if (target.matches("select[data-edit], input.box[data-edit]")) gate.edit(target.dataset.edit, target.value);
  else if (target.form?.matches("[data-instant]")) target.form.requestSubmit();
});

document.addEventListener("click", ({ target }) => {
  const button = target.closest("button[data-edit]");
  if (button) gate.edit(button.dataset.edit, button.value);
  const done = button && !("stay" in button.dataset);
  for (const menu of all(".menu[open]")) if (done || !menu.contains(target)) menu.open = false;
});

document.addEventListener("submit", (event) => {
  event.preventDefault();
  gate.edit(event.target.dataset.edit, Object.fromEntries(new FormData(event.target)));
  if (event.target.dataset.edit === "run-ramp") event.target.closest(".menu").open = false; // It would cover the result.
});

document.addEventListener("keydown", ({ key }) => {
  if (key !== "Escape") return;
  for (const menu of all(".menu[open]")) {
    if (menu.contains(document.activeElement)) menu.querySelector("summary").focus();
    menu.open = false;
  }
});

document.addEventListener("pointerdown", ({ target }) => {
  if (!target.matches("[type=range]")) return;
  const done = new AbortController();
  const release = () => done.abort(gate.setDragging(false));
  for (const type of ["pointerup", "touchend", "touchcancel", "blur"]) addEventListener(type, release, { signal: done.signal });
  gate.setDragging(true);
});
