// Plays the tipping experiment. The slider, the portrait, the series and the headline all follow one clock.

import { currentResult } from "./analyses.js";
import { clock, play, substitute } from "./clock.js";
import { find, mark, on, prefersStillness, root } from "./dom.js";
import { preview } from "./gate.js";
import { editMade, frameArrived, resultArrived, timeMoved } from "./hooks.js";
import { pathsOf, stateAt } from "./motion.js";
import { checksums } from "./panels.js";
import { SERIES, decorateFigures } from "./plots.js";

/** @import { Experiment } from "./types.js" */

const LAST_LOOK = 3000; // Milliseconds for which the end stays before the page is as it was.
const LOOKING = ["tab", "full-window", "present"];

/** @type {Experiment | null} The one that is on show. */
let experiment = null;
let timer = 0;

/** The parameter, the variables, and the diagram's variable at the time shown. Null unless the experiment is on show. */
export function moment() {
  if (!experiment) return null;
  const { motion, schedule, measure } = experiment;
  const [value] = stateAt({ ...motion, steps: false, logarithmic: false }, schedule, clock.time);
  const variables = stateAt(motion, pathsOf(motion)[0], clock.time);
  return { value, variables, measured: variables[measure] };
}

function begin() {
  experiment = currentResult("tipping")?.experiment ?? null;
  if (!experiment) return;
  substitute(experiment.motion);
  if (!prefersStillness()) play();
}

function end() {
  if (!experiment) return;
  experiment = null;
  clearTimeout(timer);
  delete checksums.verdict; // Its sentence was written over, so the server must send it again.
  substitute(null);
  preview(null);
}

function follow() {
  mark(root, "data-tipping", experiment ? "" : null);
  const button = find("#play-tipping");
  mark(button, "aria-pressed", experiment !== null);
  mark(button, "disabled", currentResult("tipping")?.experiment ? null : "");
  const now = moment();
  if (!experiment || !now) return;
  preview({ [experiment.parameter]: Number(now.value.toPrecision(experiment.digits)) });
  const { names, stages, conclusion } = experiment;
  const numbers = names.map((name, row) => `${name}\u00a0=\u00a0${Number(now.variables[row].toPrecision(2))}`).join(", ");
  const stage = stages[experiment.schedule[0].slice(1, -1).filter((time) => time <= clock.time).length];
  const [sentence, text] = [find("#verdict span"), clock.share < 1 ? `${stage} ${numbers}.` : conclusion];
  if (sentence && sentence.textContent !== text) sentence.textContent = text;
}

timeMoved.add(() => {
  clearTimeout(timer);
  if (experiment && clock.share >= 1 && !prefersStillness()) timer = setTimeout(end, LAST_LOOK);
  follow();
});
frameArrived.add(follow);
resultArrived.add((name) => name === "tipping" && (prefersStillness() ? follow() : begin()));
// Looking round does not end the experiment, but any change to the model or its orbits does.
editMade.add((control) => LOOKING.includes(control) || end());
decorateFigures((id, figure) => (experiment && id === SERIES ? structuredClone(experiment.series) : figure));
on("click", "#play-tipping", () => (experiment ? end() : begin()));
on("keydown", "*", (_, { key }) => key === "Escape" && end());
