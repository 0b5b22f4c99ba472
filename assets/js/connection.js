// Notices when the server is gone, says so, and announces when it is back.

import { find, root } from "./dom.js";
import { reconnected } from "./hooks.js";
import { addressOf, timeout } from "./server.js";
import { state } from "./state.js";

const USUAL = 8000; // Milliseconds between checks.
const EAGER = 1000;
const PATIENCE = 8000;

/** @type {Promise<boolean> | null} */
let checking = null;
let timer = 0;

/** Resolves to whether the server answers. */
export function checkConnection() {
  checking ??= ask().finally(() => (checking = null));
  return checking;
}

async function ask() {
  clearTimeout(timer);
  const reply = fetch(addressOf("healthz"), { cache: "no-store", signal: timeout(PATIENCE) });
  const alive = await reply.then(({ ok }) => ok, () => false);
  const recovered = alive && state.offline;
  state.offline = !alive;
  find("#offline")?.toggleAttribute("hidden", alive);
  root.toggleAttribute("data-offline", !alive);
  if (recovered) reconnected.fire();
  checkLater();
  return alive;
}

function checkLater() {
  timer = setTimeout(() => (document.hidden ? checkLater() : checkConnection()), state.offline ? EAGER : USUAL);
}

checkLater();
for (const type of ["online", "offline"]) addEventListener(type, checkConnection);
