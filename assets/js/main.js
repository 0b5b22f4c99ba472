// Starts the page. A feature is a module that attaches itself to the hooks, and is listed here.

import "./analyses.js";
import "./controls.js";
import "./cursors.js";
import "./editor.js";
import "./exports.js";
import "./fitting.js";
import "./guidance.js";
import "./herd.js";
import "./lessons.js";
import "./portrait.js";
import "./sharing.js";
import "./sweep.js";
import "./thresholds.js";
import "./tipping.js";
import "./trails.js";
import "./undo.js";
import "./webgl.js";
import "./workbench.js";

import { all, find } from "./dom.js";
import { refresh } from "./gate.js";
import { figureDrawn, frameArrived, opening } from "./hooks.js";
import { PORTRAIT, graphsReady } from "./plots.js";
import { measure } from "./screen.js";
import { state } from "./state.js";

// The server's picture stays until the live one can take its place.
const endPreview = () => find("#preview")?.remove();
frameArrived.add((frame) => PORTRAIT in frame.figures || endPreview());
figureDrawn.add((id) => id === PORTRAIT && state.frame && endPreview());

graphsReady().then(() => {
  const sizes = new ResizeObserver(() => measure() && refresh()); // Arrows are laid out in pixels.
  for (const plot of all(".plot")) sizes.observe(plot);
  matchMedia("(prefers-color-scheme: dark)").addEventListener("change", refresh);
  measure();
  opening.fire();
  refresh();
});
