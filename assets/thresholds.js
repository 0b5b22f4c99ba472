// Lays out the threshold labels under the big slider, which may stand closer together than they are wide.
"use strict";

const thresholds = {
  GAP: 4,
  OVERHANG: 20, // Pixels past each end of the rail.

  arrange() {
    const rail = byId("thresholds");
    const labels = rail ? all(".threshold", rail) : [];
    if (!labels.length) return;
    const room = rail.clientWidth;
    const widths = () => labels.map((label) => label.offsetWidth + this.GAP);
    const fits = () => widths().reduce((sum, width) => sum + width) <= room + 2 * this.OVERHANG;
    for (const size of ["full", "short", "dot"]) {
      rail.dataset.size = size;
      if (fits()) break;
    }
    const lefts = this.spread(labels.map((label) => label.dataset.share * room), widths(), room);
    const edge = rail.getBoundingClientRect().left;
    labels.forEach((label, index) => {
      label.style.left = `${lefts[index]}px`;
      label.style.setProperty("--inset", `${edge + lefts[index]}px`); // Its card opens at the page's edge, clear of the plots.
    });
  },

  /** Labels that would overlap form a block, centred on the middle of their places. */
  spread(centres, widths, room) {
    const blocks = [];
    centres.forEach((centre, index) => {
      let block = { members: [index], width: widths[index] };
      for (;;) {
        const middle = (centres[block.members[0]] + centres[block.members.at(-1)]) / 2;
        block.left = Math.max(Math.min(middle - block.width / 2, room - block.width + this.OVERHANG), -this.OVERHANG);
        const last = blocks.at(-1);
        if (!last || last.left + last.width <= block.left) break;
        block = { members: [...blocks.pop().members, ...block.members], width: last.width + block.width };
      }
      blocks.push(block);
    });
    return blocks.flatMap(({ members, left }) => members.map((index) => (left += widths[index]) - widths[index] + this.GAP / 2));
  },
};

addEventListener("resize", () => thresholds.arrange());
document.fonts.addEventListener("loadingdone", () => thresholds.arrange());
