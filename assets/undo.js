// Undo and redo. A link is the whole state, so the history is a list of links.
"use strict";

const undo = {
  MOST: 200,
  past: [],
  future: [],
  link: null,
  travelling: false,

  note(link) {
    if (this.link !== null && link !== this.link && !this.travelling) {
      this.past = [...this.past.slice(-this.MOST), this.link];
      this.future = [];
    }
    this.link = link;
    this.travelling = false;
    this.show();
  },

  go(from, to) {
    if (!from.length) return;
    to.push(this.link);
    this.link = from.pop();
    this.travelling = true;
    gate.edit("link", this.link);
    this.show();
  },

  show() {
    // Not `disabled`, which would drop the keyboard's focus.
    if (byId("undo")) byId("undo").ariaDisabled = String(!this.past.length);
  },
};

document.addEventListener("ecophase:settled", ({ detail }) => undo.note(detail.link));
document.addEventListener("click", ({ target }) => target.closest("#undo") && undo.go(undo.past, undo.future));
document.addEventListener("keydown", (event) => {
  const key = event.key?.toLowerCase();
  const typing = event.target.matches("textarea, [data-typed]");
  if (!(event.ctrlKey || event.metaKey) || typing || (key !== "z" && key !== "y")) return;
  event.preventDefault();
  if (key === "y" || event.shiftKey) undo.go(undo.future, undo.past);
  else undo.go(undo.past, undo.future);
});
