// The editor: sends the text as it is typed, points at errors, opens files, and loses no draft.

import { keepTyped } from "./boxes.js";
import { find, on, one, root, sentence } from "./dom.js";
import { edit } from "./gate.js";
import { editMade, frameArrived } from "./hooks.js";
import { recall, remember } from "./memory.js";
import { complain, hasProblem } from "./problems.js";
import { DISPLAY_KEYS, state } from "./state.js";

/** @import { Frame, Problem } from "./types.js" */

const PAUSE = 350; // Milliseconds after the last key.
const LARGEST_FILE = 150000;
const AUTHORING = ["text", "time", "as-populations", "open-file", "builder"];

/** @type {WeakSet<HTMLTextAreaElement>} Those that have been offered the draft. */
const opened = new WeakSet();
let timer = 0;
let authoring = false;

/** @returns {HTMLTextAreaElement | null} */
const textArea = () => find("#model-text");

function send() {
  if (!timer) return;
  clearTimeout(timer);
  timer = 0;
  const area = textArea();
  if (area) edit("text", area.value);
}

/**
 * A model that a lesson left on the page, or that came in a link, is typed too. It must not replace the user's.
 * @param {string} link
 */
function keepModel(link) {
  const [text, kept] = [link, recall("own-model") ?? link].map((each) => new URLSearchParams(each).get("text"));
  if (authoring || text === kept) remember("own-model", link);
}

/** @param {Frame} frame */
function follow(frame) {
  const own = frame.link.startsWith("text=");
  if (root.dataset.lesson) authoring = false;
  else if (own) keepModel(frame.link);
  const back = /** @type {HTMLButtonElement | null} */ (find("#last-own"));
  if (back) {
    const kept = recall("own-model");
    back.value = kept ? reopening(kept, frame.link) : "";
    back.hidden = !back.value || own;
  }
  const area = textArea();
  if (!area) return;
  keepDraft(area, frame.values.text);
  const problem = frame.problems.find(({ control }) => control === "text");
  if (problem || !hasProblem("text")) pointAt(area, problem);
}

/**
 * The kept model in the editor, displayed as the page is now.
 * @param {string} kept
 * @param {string} current
 */
function reopening(kept, current) {
  /** @type {(link: string, display: boolean) => string[][]} */
  const pairs = (link, display) => [...new URLSearchParams(link)].filter(([key]) => DISPLAY_KEYS.includes(key) === display);
  const link = new URLSearchParams([...pairs(kept, false), ...pairs(current, true)]);
  link.set("pane", "editor");
  return String(link);
}

/**
 * A text that does not parse is in no link, so it is kept beside the last one that did.
 * @param {HTMLTextAreaElement} area
 * @param {string} text
 */
function keepDraft(area, text) {
  const draft = recall("draft");
  if (!opened.has(area) && draft?.over === text && !("typed" in area.dataset)) {
    keepTyped(area, draft.text);
    edit("text", draft.text);
  } else if ("typed" in area.dataset) {
    remember("draft", { over: text, text: area.value });
  } else if (draft && [draft.over, draft.text].includes(text)) {
    remember("draft", null);
  }
  opened.add(area);
}

/**
 * @param {HTMLTextAreaElement} area
 * @param {Problem} [problem]
 */
function pointAt(area, problem) {
  const place = one("#error-place");
  const lines = area.value.split("\n");
  const line = problem?.line ?? 0;
  place.hidden = !line || line > lines.length;
  if (place.hidden) return;
  const letters = [...lines[line - 1]]; // Columns count characters, not UTF-16 units.
  const at = (problem?.column ?? 1) - 1;
  const culprit = Object.assign(document.createElement("mark"), { textContent: letters[at] ?? " " });
  const before = `${at > 28 ? "…" : ""}${letters.slice(Math.max(at - 28, 0), at).join("")}`;
  place.replaceChildren(`${line}│ ${before}`, culprit, letters.slice(at + 1).join(""));
  const offset = [...lines.slice(0, line - 1), letters.slice(0, at).join("")].join("\n").length;
  place.onclick = () => {
    area.focus();
    area.setSelectionRange(offset, offset + (letters[at]?.length ?? 0));
  };
}

/** @param {File} [file] */
function openFile(file) {
  if (!file) return;
  if (file.size > LARGEST_FILE) return complain("open-file", sentence("too-large"));
  const reader = new FileReader();
  reader.onload = () => edit("open-file", { name: file.name.slice(-200), data: String(reader.result).split("base64,")[1] ?? "" });
  reader.onerror = () => complain("open-file", reader.error?.message ?? "");
  reader.readAsDataURL(file);
}

frameArrived.add(follow);
editMade.add((control) => (authoring ||= AUTHORING.includes(control)));
on("input", "#model-text", (/** @type {HTMLTextAreaElement} */ area) => {
  clearTimeout(timer);
  timer = setTimeout(send, PAUSE);
  remember("draft", { over: state.frame?.values.text, text: area.value });
});
on("focusout", "#model-text", send);
on("click", "#open-file", () => one("#file-picker").click());
on("change", "#file-picker", (/** @type {HTMLInputElement} */ picker) => {
  openFile(picker.files?.[0]);
  picker.value = ""; // So that the same file can be opened again.
});
for (const type of /** @type {const} */ (["dragover", "drop"])) {
  document.addEventListener(type, (event) => {
    if (!event.dataTransfer?.types.includes("Files")) return;
    event.preventDefault();
    if (type === "drop") openFile(event.dataTransfer.files[0]);
  });
}
