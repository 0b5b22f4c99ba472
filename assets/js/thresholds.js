// Lays out the threshold labels under the big slider, which may stand closer together than they are wide.

import { all, find } from "./dom.js";
import { slotFilled } from "./hooks.js";

const GAP = 4;
const OVERHANG = 20; // Pixels past each end of the rail.

function arrange() {
  const rail = find("#thresholds");
  const labels = rail ? all(".threshold", rail) : [];
  if (!rail || !labels.length) return;
  const room = rail.clientWidth;
  const widths = () => labels.map((label) => label.offsetWidth + GAP);
  const fits = () => widths().reduce((sum, width) => sum + width) <= room + 2 * OVERHANG;
  for (const size of ["full", "short", "dot"]) {
    rail.dataset.size = size;
    if (fits()) break;
  }
  const lefts = spread(labels.map((label) => Number(label.dataset.share) * room), widths(), room);
  const edge = rail.getBoundingClientRect().left;
  labels.forEach((label, index) => {
    label.style.left = `${lefts[index]}px`;
    label.style.setProperty("--inset", `${edge + lefts[index]}px`); // Its card opens at the page's edge, clear of the plots.
  });
}

/**
 * Labels that would overlap form a block, centred on the middle of their places.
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

slotFilled.add(({ id }) => id === "thresholds" && arrange());
addEventListener("resize", arrange);
document.fonts.addEventListener("loadingdone", arrange);
