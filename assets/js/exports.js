// The export pane's buttons. The server sends a file's text, or a figure that Plotly renders here.

import { checkConnection } from "./connection.js";
import { all, download, mark, on, one } from "./dom.js";
import { caughtUp } from "./gate.js";
import { frameArrived } from "./hooks.js";
import { describeScreen } from "./screen.js";
import { post, readStream } from "./server.js";
import { state } from "./state.js";
import { plotly } from "./vendors.js";

/** @import { Figure } from "./types.js" */

const PNG_SCALE = 4; // About 480 dots an inch on a figure 16 cm wide.

/** @type {string | null} */
let exportedLink = null;

/** @param {HTMLElement} button */
async function run(button) {
  const row = /** @type {HTMLElement} */ (button.closest(".export"));
  const { busy, failed } = one("#exports").dataset;
  if (row.dataset.status) return;
  showWork(row, true);
  say(row, "");
  try {
    await caughtUp(); // A value that was typed just before the click belongs in the file.
    exportedLink = state.link;
    const address = location.origin + location.pathname;
    const reply = await post("export", { name: button.dataset.export, link: state.link, screen: describeScreen(), address });
    /** @param {number} share */
    const progress = (share) => row.style.setProperty("--progress", String(share));
    const file = reply.ok ? await readStream(reply, progress) : { refusal: reply.status === 503 ? busy : failed };
    if (file.figure) await saveFigure(file.name, file.figure, button.dataset.format ?? "svg");
    else if (!file.refusal) download(file.name, file.text);
    say(row, file.refusal ?? file.notes.join(" "));
  } catch {
    say(row, failed);
    checkConnection();
  }
  showWork(row, false);
}

/**
 * @param {HTMLElement} row
 * @param {boolean} working
 */
function showWork(row, working) {
  mark(row, "data-status", working ? "pending" : null);
  row.style.removeProperty("--progress");
  for (const button of all("button", row)) mark(button, "aria-disabled", working || null);
}

/** @param {HTMLElement} row */
function say(row, text = "") {
  const place = one(".outcome", row);
  place.classList.toggle("warning", Boolean(text));
  place.textContent = text;
}

/**
 * @param {string} name
 * @param {Figure} figure
 * @param {string} format
 */
async function saveFigure(name, figure, format) {
  const { width, height } = figure.layout;
  const scale = format === "png" ? PNG_SCALE : 1;
  const config = { plotGlPixelRatio: PNG_SCALE };
  const image = await plotly().toImage({ ...figure, config }, { format, width, height, scale, imageDataOnly: true });
  download(name.replace(/svg$/, format), format === "png" ? Uint8Array.from(atob(image), (byte) => byte.charCodeAt(0)) : image);
}

on("click", "[data-export]", run);
// A note is about the state that was exported.
frameArrived.add(() => {
  if (exportedLink === null || exportedLink === state.link) return;
  exportedLink = null;
  for (const row of all(".export")) say(row, "");
});
