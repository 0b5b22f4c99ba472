// The latest-wins gate. One request is in flight, and edits made meanwhile wait, merged, until its picture is painted.
// Left to itself, Dash drops a reply that a newer request overtook, so a drag would show nothing.

import { noteDamage, showAddress } from "./address.js";
import { checkConnection } from "./connection.js";
import { pause, root, sentence } from "./dom.js";
import { editMade, frameArrived, reconnected, settled } from "./hooks.js";
import { checksums, showPanels } from "./panels.js";
import { drawOthers, drawPortrait } from "./plots.js";
import { complain } from "./problems.js";
import { describeScreen } from "./screen.js";
import { post } from "./server.js";
import { state } from "./state.js";

/** @import { EditValue, Frame, FrameRequest } from "./types.js" */

const SHORTEST_GAP = 25; // Milliseconds between requests.
const PATIENCE = 3000; // Milliseconds before a reply counts as lost.
const LONGEST_EDIT = 205000; // Bytes. The server takes 256 kB.
const MOST_EDITS = 50;
const ATTEMPTS = 4;

/** @type {FrameRequest | null} */
let flight = null;
let answered = false;
let wanted = false;
let sentAt = 0;
let patience = PATIENCE;
let failures = 0;
let timer = 0;

/**
 * Sends an edit. app/state/edits.py says what each means.
 * @param {string} control
 * @param {EditValue} value
 */
export function edit(control, value) {
  if (new Blob([JSON.stringify(value)]).size > LONGEST_EDIT) return complain(control, sentence("too-large"));
  editMade.fire(control);
  if ((control.startsWith("par.") || control === "text") && state.queue.at(-1)?.[0] === control) state.queue.pop();
  state.queue.push([control, value]);
  refresh();
}

/** Asks for a frame, with or without edits. */
export function refresh() {
  wanted = true;
  state.idle = false;
  root.dataset.state = "busy";
  send();
}

/**
 * During a drag the axes are held and the slow analyses wait.
 * @param {boolean} dragging
 */
export function setDragging(dragging) {
  if (dragging === state.dragging) return;
  state.dragging = dragging;
  if (!dragging) refresh(); // Lets the axes follow the result.
}

/**
 * Draws other values without changing the link, until it is called with null.
 * @param {Record<string, number> | null} values
 */
export function preview(values) {
  if (JSON.stringify(values) === JSON.stringify(state.preview)) return;
  state.preview = values;
  refresh();
}

/** Resolves once the link holds every edit made so far, or the server is found to be away. */
export async function caughtUp() {
  while (!state.idle && !state.offline) await pause(30);
}

function send() {
  if (flight || !wanted) return;
  const wait = sentAt + SHORTEST_GAP - performance.now();
  clearTimeout(timer);
  if (wait > 0) {
    timer = setTimeout(send, wait);
    return;
  }
  const edits = state.queue.splice(0, MOST_EDITS);
  wanted = state.queue.length > 0;
  sentAt = performance.now();
  answered = false;
  const held = ((state.dragging || state.preview) && state.frame?.spans) || {};
  flight = { link: state.link, edits, held, preview: state.preview ?? {}, have: checksums, screen: describeScreen() };
  watch(patience);
  call(flight);
}

/**
 * Posts to the Dash callback itself, in Dash's private format, because through Dash's scheduler a frame takes about twice
 * as long to arrive. benchmarks/page.py measures that, and tests/browser/test_gate.py holds the format.
 * @param {FrameRequest} request
 */
async function call(request) {
  const [input, outputs] = ["request", "frame"].map((id) => ({ id, property: "data" }));
  const body = { output: "frame.data", outputs, inputs: [{ ...input, value: request }] };
  const answer = await post("_dash-update-component", body).then((reply) => reply.ok && reply.json()).catch(() => null);
  if (request !== flight) return;
  if (answer) receive(request, answer.response.frame.data);
  else watch(patience / 4);
}

/** @param {number} milliseconds */
function watch(milliseconds) {
  clearTimeout(timer);
  timer = setTimeout(overdue, milliseconds);
}

/** While the server is away, the request waits for `reconnected`. An edit that it never answers is given up. */
async function overdue() {
  const request = flight;
  if (!(await checkConnection()) || !request || request !== flight || answered) return;
  if (++failures >= ATTEMPTS && request.edits.length) {
    request.edits = [];
    complain("server", sentence("unanswered"));
  }
  patience = Math.min(2 * patience, 20000);
  resend();
}

/** The server keeps nothing, so asking twice is harmless. */
function resend() {
  if (!flight || answered) return;
  state.queue.unshift(...flight.edits);
  flight = null;
  refresh();
}

/**
 * @param {FrameRequest} request
 * @param {Frame} frame
 */
async function receive(request, frame) {
  answered = true;
  clearTimeout(timer);
  patience = PATIENCE;
  failures = 0;
  Object.assign(state, { link: frame.link, opening: !state.frame, frame });
  try {
    showPanels(frame, request.edits);
    noteDamage(request.edits.length > 0, frame.problems.length > 0);
    frameArrived.fire(frame);
    await drawPortrait(frame);
  } finally {
    showAddress(); // Only now, since it would delay the picture.
    flight = null;
    state.idle = !wanted;
    send();
  }
  await drawOthers(frame);
  if (!state.idle || state.frame !== frame) return;
  root.dataset.state = "ready";
  if (!state.dragging && !state.preview) settled.fire(frame);
}

reconnected.add(resend);
