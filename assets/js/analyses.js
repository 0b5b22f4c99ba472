// The slow analyses. Each frame lists those it needs with a key, and a result shows only while its key is the frame's.

import { checkConnection } from "./connection.js";
import { all, find, mark, on, root, sentence } from "./dom.js";
import { frameArrived, reconnected, resultArrived, settled, slotFilled } from "./hooks.js";
import { amend, fill } from "./panels.js";
import { BLANK, PORTRAIT, decorateFigures, draw, drawPortrait } from "./plots.js";
import { describeScreen } from "./screen.js";
import { backOff, post, readStream } from "./server.js";
import { state } from "./state.js";

/** @import { Frame, Result, Trace, WantedAnalysis } from "./types.js" */

const PAUSE = 120; // Milliseconds at rest before starting, since a key that is held down rests between its steps.

/** @type {Map<string, Result>} */
const results = new Map();
/** @type {Map<string, WantedAnalysis & {controller: AbortController}>} By worker process: one request at a time in each. */
const runs = new Map();
/** @type {WeakMap<Element, Result | null>} By slot. */
const shown = new WeakMap();
/** @type {Map<string, Trace[]>} By graph. */
const drawn = new Map();
let model = "";
let timer = 0;

/** @param {string} name */
const wanted = (name) => state.frame?.analyses.find((analysis) => analysis.name === name);

/**
 * An analysis's result, if it is for the present values.
 * @param {string} name
 */
export function currentResult(name) {
  const result = results.get(name);
  return result && result.key === wanted(name)?.key ? result : null;
}

const currentResults = () => [...results.keys()].flatMap((name) => currentResult(name) ?? []);

/** @param {string} id */
const overlaysOn = (id) => currentResults().flatMap((result) => result.overlays?.[id] ?? []);

/** Called for every frame, so it touches only what has changed. */
function follow() {
  for (const { name, key, controller } of runs.values()) if (wanted(name)?.key !== key) controller.abort();
  for (const slot of all("[data-result]")) {
    const result = currentResult(slot.dataset.result ?? "");
    if (shown.get(slot) === result) continue;
    shown.set(slot, result);
    fill(slot, result?.slots?.[slot.id] ?? "");
  }
  amend(Object.assign({}, ...currentResults().map((result) => result.panels)));
  for (const element of all("[data-analysis]")) showStatus(element, element.dataset.analysis ?? "");
  root.toggleAttribute("data-analysing", Boolean(state.frame?.analyses.some(({ name }) => !currentResult(name))));
  drawFigures();
}

/**
 * @param {HTMLElement} element
 * @param {string} name
 */
function showStatus(element, name) {
  const result = currentResult(name);
  const status = !wanted(name) ? "off" : !result ? "pending" : result.refusal ? "refused" : "ready";
  if (element.dataset.status === status) return;
  element.dataset.status = status;
  mark(element, "aria-busy", status === "pending");
  element.style.removeProperty("--progress");
  remark(element, result?.refusal);
}

/**
 * @param {HTMLElement} element
 * @param {string} [text]
 */
function remark(element, text) {
  find(":scope > .remark", element)?.remove();
  if (text) element.append(Object.assign(document.createElement("p"), { className: "remark note warning", textContent: text }));
}

/** The figures that are results themselves, whenever they or their overlays have changed. */
function drawFigures() {
  for (const [id, figure] of currentResults().flatMap((result) => Object.entries(result.figures ?? {}))) {
    const [traces, before] = [[...figure.data, ...overlaysOn(id)], drawn.get(id)];
    if (before?.length === traces.length && before.every((trace, index) => trace === traces[index])) continue;
    drawn.set(id, traces);
    draw(id, structuredClone(figure)); // Plotly writes a zoom into the layout that it is given.
  }
}

/**
 * A faded figure helps to compare values of one model. For another model it would only mislead.
 * @param {Frame} frame
 */
function forgetOtherModel(frame) {
  const [named] = frame.link.split("&");
  if (named === model) return;
  model = named;
  for (const id of drawn.keys()) draw(id, structuredClone(BLANK));
  drawn.clear();
}

function startSoon(delay = PAUSE) {
  clearTimeout(timer);
  timer = setTimeout(start, delay);
}

function start() {
  if (!state.frame || !state.idle || state.dragging || state.preview || state.offline) return;
  for (const analysis of state.frame.analyses) {
    if (!currentResult(analysis.name) && !runs.has(analysis.process)) run(analysis);
  }
}

/** @param {WantedAnalysis} analysis */
async function run(analysis) {
  const { name, key, process } = analysis;
  const controller = new AbortController();
  const places = all(`[data-analysis="${name}"]`);
  let delay = 0;
  runs.set(process, { ...analysis, controller });
  try {
    const reply = await post("analysis", { name, link: state.link, screen: describeScreen() }, controller.signal);
    if (reply.status > 500) { // This server is busy, or a proxy has none to offer.
      if (reply.status === 503) for (const place of places) remark(place, sentence("busy"));
      delay = backOff();
    } else {
      for (const place of places) remark(place);
      /** @param {number} share */
      const progress = (share) => places.forEach((place) => place.style.setProperty("--progress", String(share)));
      accept(name, { ...(reply.ok ? await readStream(reply, progress) : { refusal: sentence("failed") }), key });
    }
  } catch {
    if (!controller.signal.aborted) {
      delay = 1000;
      checkConnection();
    }
  }
  runs.delete(process);
  startSoon(delay);
}

/**
 * @param {string} name
 * @param {Result} result
 */
function accept(name, result) {
  results.set(name, result);
  // While a frame is on its way, it will draw the overlays itself.
  if (result.overlays?.[PORTRAIT] && currentResult(name) && state.frame && state.idle) drawPortrait(state.frame);
  follow();
  if (currentResult(name)) resultArrived.fire(name, result);
}

decorateFigures((id, figure) => {
  const overlays = overlaysOn(id);
  return overlays.length ? { ...figure, data: [...figure.data, ...overlays] } : figure;
});
slotFilled.add(({ id }) => {
  if (id === "standby") for (const note of all(".stale-note")) note.textContent = sentence("stale");
});
frameArrived.add(forgetOtherModel);
frameArrived.add(follow);
settled.add(() => startSoon());
reconnected.add(startSoon);
on("click", "[data-again]", ({ dataset }) => {
  results.delete(dataset.again ?? "");
  follow();
  startSoon();
});
