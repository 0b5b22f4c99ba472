// Requests to the server, under whatever path prefix it has.

import { one } from "./dom.js";

/** @param {string} route */
export const addressOf = (route) => JSON.parse(one("#_dash-config").textContent).requests_pathname_prefix + route;

/**
 * @param {string} route
 * @param {object} body
 * @param {AbortSignal} [signal]
 */
export const post = (route, body, signal) =>
  fetch(addressOf(route), { method: "POST", headers: { "Content-Type": "application/json" }, body: JSON.stringify(body), signal });

/**
 * Safari 15 has no `AbortSignal.timeout`.
 * @param {number} milliseconds
 */
export function timeout(milliseconds) {
  const controller = new AbortController();
  setTimeout(() => controller.abort(), milliseconds);
  return controller.signal;
}

/** Milliseconds before asking a busy server again. They vary, so that a class does not come back all at once. */
export const backOff = () => 700 + 1500 * Math.random();

/**
 * The answer at the end of a streamed reply, which has one JSON object on each line.
 * @param {Response} reply
 * @param {(share: number) => void} showProgress
 * @returns {Promise<any>}
 */
export async function readStream(reply, showProgress) {
  const reader = /** @type {ReadableStream} */ (reply.body).pipeThrough(new TextDecoderStream()).getReader();
  let rest = "";
  let answer = null;
  for (let chunk = await reader.read(); !chunk.done; chunk = await reader.read()) {
    const lines = (rest + chunk.value).split("\n");
    rest = lines.pop() ?? "";
    for (const line of lines.map((text) => JSON.parse(text))) {
      if ("progress" in line) showProgress(line.progress);
      else answer = line.answer ?? line;
    }
  }
  if (!answer) throw new Error("The reply was cut short.");
  return answer;
}
