// Undo and redo. A link is the whole state, so the history is a list of links.

import { find, mark, on } from "./dom.js";
import { edit } from "./gate.js";
import { settled } from "./hooks.js";

const MOST = 200;

/** @type {string[]} */
let past = [];
/** @type {string[]} */
let future = [];
let present = "";
let travelling = false;

/**
 * @param {string[]} from
 * @param {string[]} to
 */
function go(from, to) {
  const link = from.pop();
  if (link === undefined) return;
  to.push(present);
  present = link;
  travelling = true;
  edit("link", link);
  show();
}

/** Not `disabled`, which would drop the keyboard's focus. */
const show = () => mark(find("#undo"), "aria-disabled", !past.length);

settled.add(({ link }) => {
  if (present && link !== present && !travelling) {
    past = [...past.slice(-MOST), present];
    future = [];
  }
  present = link;
  travelling = false;
  show();
});
on("click", "#undo", () => go(past, future));
on("keydown", "*", (target, event) => {
  const key = event.key?.toLowerCase();
  if (!(event.ctrlKey || event.metaKey) || target.matches("textarea, [data-typed]") || (key !== "z" && key !== "y")) return;
  event.preventDefault();
  if (key === "y" || event.shiftKey) go(future, past);
  else go(past, future);
});
