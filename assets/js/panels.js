// Puts a frame's HTML on the page.

import { keepTyped, showValues } from "./boxes.js";
import { all, mark, one, root } from "./dom.js";
import { settled, slotFilled } from "./hooks.js";
import { noteProblems } from "./problems.js";

/** @import { Edit, Frame } from "./types.js" */

/** @type {Record<string, number>} By slot. The server sends a panel only if its checksum is not here. */
export const checksums = {};
/** @type {Record<string, string>} By slot, the last frame's HTML. */
const framed = {};
/** @type {Record<string, string | undefined>} By slot, what an analysis has put in its place. */
const amended = {};

/**
 * @param {Frame} frame
 * @param {Edit[]} edits Those that it answers.
 */
export function showPanels(frame, edits) {
  const paneBefore = root.dataset.pane;
  for (const [name, value] of Object.entries(frame.page)) mark(root, name, value);
  for (const [slot, { html, checksum }] of Object.entries(frame.panels)) {
    fill(one(`#${slot}`), html);
    framed[slot] = html;
    delete amended[slot];
    checksums[slot] = checksum;
  }
  if (edits.length && root.dataset.pane !== paneBefore) followPane(paneBefore);
  noteProblems(frame.problems, edits);
  showValues(frame.values);
  if (document.title !== frame.title) document.title = frame.title;
}

/**
 * Shows these slots' HTML in place of the frame's, and the frame's again in any other. An empty slot stays empty.
 * @param {Record<string, string>} amendments
 */
export function amend(amendments) {
  for (const slot of Object.keys({ ...amended, ...amendments })) {
    if (amended[slot] === amendments[slot] || !framed[slot]) continue;
    amended[slot] = amendments[slot];
    fill(one(`#${slot}`), amendments[slot] ?? framed[slot]);
    if (amendments[slot]) announce();
  }
}

function announce() {
  const verdict = one("#verdict").textContent.trim();
  if (one("#announcer").textContent !== verdict) one("#announcer").textContent = verdict;
}

/**
 * The keyboard follows a pane as it opens, and goes back to its button as it closes.
 * @param {string | undefined} before
 */
function followPane(before) {
  const pane = one("#pane");
  if (!pane.firstChild) {
    if (root.dataset.pane) return; // It has only uncovered the side.
    const buttons = /** @type {HTMLButtonElement[]} */ (all('#masthead [data-edit="pane"]'));
    (buttons.find((button) => button.value === before) ?? buttons[0])?.focus({ preventScroll: true });
  } else if (!pane.contains(document.activeElement)) {
    pane.tabIndex = -1;
    pane.focus({ preventScroll: true });
    pane.parentElement?.scrollTo(0, 0);
    scrollTo(0, 0);
  }
}

/**
 * What tells a control from the others in its slot, and stays the same when the slot is filled again.
 * @param {Element} element
 */
function identity(element) {
  const { tagName, type, name, value, id, title, dataset } = /** @type {HTMLInputElement} */ (element);
  const choice = element.matches("button:not([aria-expanded])") ? value : "";
  return [tagName, type, name, choice, id, title, dataset.edit, dataset.value, dataset.term, element.closest("details")?.id].join();
}

/**
 * Replaces a slot's content, keeping the focus, open menus and anything half typed.
 * @param {HTMLElement} slot
 * @param {string} html
 */
export function fill(slot, html) {
  const controls = () => /** @type {HTMLInputElement[]} */ (all("button, input, select, textarea, summary", slot));
  const active = document.activeElement;
  const focused = active && slot.contains(active) && identity(active);
  const open = all("details[open]", slot).map((details) => details.id);
  const typed = new Map(all("[data-typed]", slot).map((box) => [identity(box), /** @type {HTMLInputElement} */ (box).value]));
  slot.innerHTML = html;
  for (const id of open) document.getElementById(id)?.setAttribute("open", "");
  for (const control of typed.size ? controls() : []) {
    const text = typed.get(identity(control));
    if (text !== undefined) keepTyped(control, text);
  }
  if (focused) (controls().find((control) => identity(control) === focused) ?? controls().at(-1))?.focus({ preventScroll: true });
  slotFilled.fire(slot);
}

// Read out once a change has settled, and not for every frame of a drag.
settled.add(announce);
