// Lays out the labels under the big slider, which may stand closer together than they are wide.

import { showValues } from "./boxes.js";
import { all, find, on } from "./dom.js";
import { frameArrived, slotFilled } from "./hooks.js";
import { state } from "./state.js";

const GAP = 4;
const OVERHANG = 14; // Pixels past each end of the rail.
const CORNER = 6; // A leader meets its label at least this far from a corner.

/** The sizes of a label that changes the outcome and of one that does not, from the roomiest to the tightest. */
const SIZES = [["full", "full"], ["full", "dot"], ["wrapped", "dot"], ["dot", "dot"], ["speck", "speck"]];

function arrange() {
  const rail = find("#thresholds");
  const leaders = rail && find(".leaders", rail);
  if (!rail?.clientWidth || !leaders) return;
  hideCramped(rail);
  const room = rail.clientWidth;
  const labels = all(".threshold, .beyond", rail).filter((label) => label.offsetWidth);
  const widths = fitted(labels, room + 2 * OVERHANG);
  const places = labels.map((label) => Number(label.dataset.share) * room);
  const lefts = spread(places, widths, room);
  const { left: edge, height } = leaders.getBoundingClientRect();
  const paths = labels.flatMap((label, index) => {
    const [left, width] = [lefts[index], widths[index] - GAP];
    label.style.left = `${left}px`;
    label.style.setProperty("--inset", `${edge + left}px`);
    if (label.matches(".beyond")) return [];
    const inset = Math.min(CORNER, width / 2);
    const foot = Math.min(Math.max(places[index], left + inset), left + width - inset);
    const path = document.createElementNS("http://www.w3.org/2000/svg", "path");
    path.setAttribute("d", `M${places[index]} 0V1L${foot} ${height}`);
    return [path];
  });
  leaders.replaceChildren(...paths);
}

/**
 * Gives the labels the largest size at which they fit side by side.
 * @param {HTMLElement[]} labels
 * @param {number} room
 */
function fitted(labels, room) {
  /** @type {number[]} */
  let widths = [];
  for (const [major, minor] of SIZES) {
    for (const label of labels) {
      label.dataset.size = label.matches(".minor") ? minor : major;
      if (label.dataset.size === "wrapped") wrap(label);
    }
    widths = labels.map((label) => label.getBoundingClientRect().width + GAP);
    if (widths.reduce((sum, width) => sum + width, 0) <= room) break;
  }
  return widths;
}

/**
 * Makes a label as narrow as two lines allow.
 * @param {HTMLElement} label
 */
function wrap(label) {
  const text = find("strong", label);
  const lineHeight = text ? parseFloat(getComputedStyle(text).lineHeight) : 0;
  for (let ems = 2; text && ems < 30; ems += 0.5) {
    label.style.setProperty("--wrapped", `${ems}em`);
    if (text.scrollWidth <= text.clientWidth && text.clientHeight < 2.5 * lineHeight) break;
  }
}

/**
 * Labels that would overlap form a block, centred on the middle of their places. They keep their order, so no leaders cross.
 * @param {number[]} centres
 * @param {number[]} widths
 * @param {number} room
 */
function spread(centres, widths, room) {
  /** @type {{members: number[], width: number, left: number}[]} */
  const blocks = [];
  centres.forEach((_, index) => {
    let block = { members: [index], width: widths[index], left: 0 };
    for (;;) {
      const middle = (centres[block.members[0]] + centres[index]) / 2;
      block.left = Math.max(Math.min(middle - block.width / 2, room - block.width + OVERHANG), -OVERHANG);
      const last = blocks.at(-1);
      if (!last || last.left + last.width <= block.left) break;
      blocks.pop();
      block = { members: [...last.members, ...block.members], width: last.width + block.width, left: 0 };
    }
    blocks.push(block);
  });
  return blocks.flatMap(({ members, left }) => members.map((index) => (left += widths[index]) - widths[index] + GAP / 2));
}

/**
 * A regime's words are shown whole or not at all.
 * @param {HTMLElement} within
 */
function hideCramped(within) {
  const texts = all(".regime > span", within);
  const cramped = texts.map(({ offsetWidth, offsetHeight, parentElement: band }) => !band || offsetWidth > band.clientWidth || offsetHeight > band.clientHeight);
  texts.forEach((text, index) => text.classList.toggle("cramped", cramped[index]));
}

function showMagnified() {
  for (const slider of /** @type {HTMLInputElement[]} */ (all(".threshold[open] input"))) {
    const value = Number(state.frame?.values[slider.dataset.value ?? ""]);
    slider.classList.toggle("away", !(Number(slider.min) <= value && value <= Number(slider.max)));
  }
}

// The rail changes its width with the window, with presenter mode, and when a lesson shows it.
const resizing = new ResizeObserver(arrange);

slotFilled.add((slot) => {
  if (slot.id !== "thresholds") return;
  if (state.frame && slot.firstElementChild) showValues(state.frame.values);
  resizing.disconnect();
  resizing.observe(slot);
  arrange();
});
frameArrived.add(showMagnified);
document.fonts.addEventListener("loadingdone", arrange);

on("toggle", ".threshold[open]", (card) => {
  for (const other of all(".threshold[open]")) if (other !== card) other.removeAttribute("open");
  hideCramped(card);
  showMagnified();
}, { capture: true });
