// Help where it is needed: a term's explanation beside the term, and first hints until they have been followed.
"use strict";

const guidance = {
  DELAY: 450, // Milliseconds of hovering.
  term: null,

  explain(term) {
    clearTimeout(this.timer);
    const tip = byId("explanation");
    const text = term?.isConnected && document.querySelector(`[data-explains="${CSS.escape(term.dataset.term)}"]`);
    this.term?.removeAttribute("aria-describedby");
    this.term = text ? term : null;
    tip?.togglePopover(Boolean(text));
    if (!text) return;
    tip.replaceChildren(...text.cloneNode(true).childNodes);
    term.setAttribute("aria-describedby", tip.id);
    const { left, top, bottom } = term.getBoundingClientRect();
    tip.style.left = "0";
    tip.style.left = `${Math.max(Math.min(left, innerWidth - tip.offsetWidth - 8), 8)}px`;
    tip.style.top = `${bottom + tip.offsetHeight + 12 < innerHeight ? bottom + 4 : top - tip.offsetHeight - 4}px`;
  },

  /** On a phone the row of models scrolls, and each new masthead would start it from the left. */
  showChosenModel() {
    const row = document.querySelector("#masthead nav");
    if (!row || row === this.row) return;
    this.row = row;
    const chosen = row.querySelector('[aria-expanded="true"]') ?? row.querySelector("[aria-current]");
    if (chosen) row.scrollLeft = chosen.offsetLeft - row.offsetLeft - (row.clientWidth - chosen.offsetWidth) / 2;
  },

  placeDragHint() {
    const slider = document.querySelector("#headline [role=slider]");
    document.querySelector(".drag-hint")?.classList.toggle("left", slider.value - slider.min > slider.max - slider.value);
  },

  followed(hint) {
    if (document.documentElement.hasAttribute(`data-knows-${hint}`)) return;
    document.documentElement.toggleAttribute(`data-knows-${hint}`, true);
    memory.write(`knows-${hint}`, true);
  },
};

document.addEventListener("click", ({ target }) => guidance.explain(target.closest(".term")));
document.addEventListener("focusin", ({ target }) => guidance.explain(target.matches("[data-term]:focus-visible") ? target : null));
document.addEventListener("keydown", ({ key }) => key === "Escape" && guidance.explain(null));
document.addEventListener("scroll", () => guidance.term && guidance.explain(guidance.term.matches(":focus") ? guidance.term : null), true);
document.addEventListener("pointerover", ({ target, pointerType }) => {
  if (pointerType !== "mouse") return;
  const term = target.closest("[data-term]");
  clearTimeout(guidance.timer);
  if (term === guidance.term || target.closest("#explanation")) return;
  guidance.timer = setTimeout(() => guidance.explain(term), term ? guidance.DELAY : guidance.DELAY / 3);
});

document.addEventListener("ecophase:frame", () => {
  guidance.showChosenModel();
  guidance.placeDragHint();
});
document.addEventListener("ecophase:edit", ({ detail: control }) => {
  if (control.startsWith("par.")) guidance.followed("drag");
  if (control.endsWith("-start")) guidance.followed("start");
});
addEventListener("DOMContentLoaded", () => {
  for (const hint of ["drag", "start"]) if (memory.read(`knows-${hint}`)) guidance.followed(hint);
});
