// The workbench's tabs, and the plot that fills the window. The link says which; this shows it.

import { all, mark, on, root } from "./dom.js";
import { edit } from "./gate.js";
import { frameArrived } from "./hooks.js";

let shown = "";

frameArrived.add(() => {
  const tabs = "lesson" in root.dataset ? [] : all("#tabs [role=tab]");
  const state = `${root.dataset.tab} ${tabs.length}`;
  if (state === shown) return;
  shown = state;
  for (const card of all("[data-card]")) {
    const tab = tabs.find(({ id }) => id === `tab-${card.dataset.card}`);
    card.classList.toggle("tabbed", Boolean(tab));
    card.classList.toggle("behind", Boolean(tab) && card.dataset.card !== root.dataset.tab);
    mark(card, "role", tab ? "tabpanel" : null);
    mark(card, "aria-labelledby", tab?.id ?? null);
    mark(card, "tabindex", tab && card.matches(".written") ? "0" : null); // It may scroll.
  }
});

// An arrow moves the focus and opens nothing, since a tab may start slow work.
on("keydown", "#tabs [role=tab]", (tab, event) => {
  const tabs = all("#tabs [role=tab]");
  const here = tabs.indexOf(tab);
  const there = { ArrowLeft: here - 1, ArrowRight: (here + 1) % tabs.length, Home: 0, End: -1 }[event.key];
  if (there === undefined) return;
  event.preventDefault();
  tabs.at(there)?.focus();
});

document.addEventListener("keydown", ({ key }) => {
  const somethingToClose = all(".menu[open], dialog[open], #explanation:not([hidden])").length;
  if (key === "Escape" && root.dataset.full && !somethingToClose) edit("full-window", "");
}, { capture: true });
