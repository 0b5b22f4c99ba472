// Keeps the link in the address bar.

import { state } from "./state.js";

const SHORTEST_GAP = 400; // Milliseconds. Safari refuses more than a few changes of address a second.

let damaged = false;
let changedAt = 0;
let timer = 0;

/**
 * A damaged link stays in the address bar, to be mended, until something else is done.
 * @param {boolean} edited
 * @param {boolean} troubled
 */
export function noteDamage(edited, troubled) {
  damaged = !edited && (damaged || troubled);
}

export function showAddress() {
  clearTimeout(timer);
  if (damaged) return;
  const wait = state.dragging ? changedAt + SHORTEST_GAP - performance.now() : 0;
  if (wait > 0) {
    timer = setTimeout(showAddress, wait);
  } else if (location.search !== `?${state.link}`) {
    changedAt = performance.now();
    try {
      history.replaceState(null, "", `?${state.link}`);
    } catch {
      timer = setTimeout(showAddress, 1000);
    }
  }
}
