// Says why an edit was rejected, beside the control that made it.

import { boxesOf, keepTyped } from "./boxes.js";
import { all, mark, one } from "./dom.js";

/** @import { Edit, Problem } from "./types.js" */

/** Edits after which nothing that was typed before applies. */
const AFRESH = ["model", "scenario", "reset", "link", "open-file", "builder", "time"];

/** @type {Map<string, string>} */
const messages = new Map();

/** @param {string} control */
export const hasProblem = (control) => messages.has(control);

/**
 * @param {Problem[]} problems
 * @param {Edit[]} edits Those that the frame answers.
 */
export function noteProblems(problems, edits) {
  if (!edits.length && !problems.length && !messages.size) return;
  for (const [control, value] of edits) {
    const refused = problems.some((problem) => problem.control === control);
    const afresh = !refused && AFRESH.includes(control);
    // A problem lasts as long as the text that caused it stands in its box.
    for (const known of [...messages.keys()]) {
      if (afresh || known === control || !boxesOf(known).length) messages.delete(known);
    }
    if (refused) continue;
    for (const box of afresh ? /** @type {HTMLInputElement[]} */ (all("[data-typed]")) : boxesOf(control)) {
      const sent = typeof value === "string" ? value : value[box.name];
      if (afresh || box.value === sent || box !== document.activeElement) delete box.dataset.typed;
      if (afresh && box.form && !box.dataset.value) box.value = box.defaultValue;
    }
  }
  for (const { control, text, entered } of problems) {
    messages.set(control, control === "link" ? `${messages.get(control) ?? ""} ${text}` : text);
    if (entered !== null) for (const box of boxesOf(control)) keepTyped(box, entered);
  }
  showProblems();
}

/**
 * @param {string} control
 * @param {string} text
 */
export function complain(control, text) {
  messages.set(control, text);
  showProblems();
}

/** Each message goes beside its control, or at the top if that is not on the page. */
function showProblems() {
  const homeless = new Map(messages);
  for (const place of all("[data-problem]")) {
    const control = place.dataset.problem ?? "";
    const text = messages.get(control) ?? "";
    if (text && (place.parentElement?.checkVisibility?.() ?? true)) homeless.delete(control);
    if (place.textContent === text) continue;
    place.hidden = !text;
    mark(place, "role", text ? "alert" : null);
    place.textContent = text;
    for (const box of boxesOf(control)) {
      mark(box, "aria-invalid", text ? true : null);
      mark(box, "aria-describedby", place.id);
    }
  }
  const notices = [...homeless.values()].join(" ").trim();
  if (one("#notices").textContent !== notices) one("#notices").textContent = notices;
}
