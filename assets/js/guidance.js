// Help where it is needed: a term's explanation beside the term, and first hints until they have been followed.

import { find, on, root } from "./dom.js";
import { editMade, opening, slotFilled } from "./hooks.js";
import { recall, remember } from "./memory.js";

const DELAY = 450; // Milliseconds of hovering.

/** @type {HTMLElement | null} */
let explained = null;
let timer = 0;

/** @param {HTMLElement | null} term */
function explain(term) {
  clearTimeout(timer);
  const tip = find("#explanation");
  const text = term?.isConnected ? find(`[data-explains="${CSS.escape(term.dataset.term ?? "")}"]`) : null;
  explained?.removeAttribute("aria-describedby");
  explained = text ? term : null;
  tip?.toggleAttribute("hidden", !text);
  if (!tip || !term || !text) return;
  tip.replaceChildren(...text.cloneNode(true).childNodes);
  term.setAttribute("aria-describedby", tip.id);
  const { left, top, bottom } = term.getBoundingClientRect();
  tip.style.left = "0";
  tip.style.left = `${Math.max(Math.min(left, innerWidth - tip.offsetWidth - 8), 8)}px`;
  tip.style.top = `${bottom + tip.offsetHeight + 12 < innerHeight ? bottom + 4 : top - tip.offsetHeight - 4}px`;
}

/** On a phone the row of models scrolls, and each new masthead would start it from the left. */
function showChosenModel() {
  const row = find("#masthead nav");
  const chosen = row && (find('[aria-expanded="true"]', row) ?? find("[aria-current]", row));
  if (row && chosen) row.scrollLeft = chosen.offsetLeft - row.offsetLeft - (row.clientWidth - chosen.offsetWidth) / 2;
}

/** @param {string} hint */
function followed(hint) {
  if (root.hasAttribute(`data-knows-${hint}`)) return;
  root.toggleAttribute(`data-knows-${hint}`, true);
  remember(`knows-${hint}`, true);
}

on("click", "*", (target) => explain(target.closest(".term")));
on("focusin", "*", (target) => explain(target.matches("[data-term]:focus-visible") ? target : null));
document.addEventListener("keydown", ({ key }) => key === "Escape" && explain(null));
document.addEventListener("scroll", () => explained && explain(explained.matches(":focus") ? explained : null), true);
on("pointerover", "*", (target, { pointerType }) => {
  if (pointerType !== "mouse") return;
  const term = /** @type {HTMLElement | null} */ (target.closest("[data-term]"));
  clearTimeout(timer);
  if (term === explained || target.closest("#explanation")) return;
  timer = setTimeout(() => explain(term), term ? DELAY : DELAY / 3);
});

slotFilled.add(({ id }) => id === "masthead" && showChosenModel());
editMade.add((control) => {
  if (control.startsWith("par.")) followed("drag");
  if (control.endsWith("-start")) followed("start");
});
opening.add(() => {
  for (const hint of ["drag", "start"]) if (recall(`knows-${hint}`)) followed(hint);
});
