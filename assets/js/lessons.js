// A lesson's step on the page. The server draws it from the link; this adds what the student has done.

import { all, find, mark, on, one, pause, root, sentence } from "./dom.js";
import { caughtUp, edit } from "./gate.js";
import { frameArrived, opening, settled } from "./hooks.js";
import { changeStep, downloadAnswers, eraseProgress, prediction, progressOf, stepOf } from "./lesson-progress.js";
import { recall, remember } from "./memory.js";
import { checksums } from "./panels.js";
import { describeScreen } from "./screen.js";
import { backOff, post, timeout } from "./server.js";
import { DISPLAY_KEYS, state } from "./state.js";

/** @import { Progress, StepProgress, Worksheet } from "./lesson-progress.js" */

const RETRIES = 8;
const ANSWERS = "[name=prediction], #lesson-answer";
/** @type {Worksheet} */
const NO_LESSON = { id: "", title: "", steps: [] };

/** @type {HTMLElement | null} */
let pane = null;
let sheet = NO_LESSON;
let number = 0;
let place = "";
let mainPlot = "";

const asked = () => sheet.steps[number - 1];
const currentStep = () => stepOf(sheet.id, asked().key);

/** @param {(step: StepProgress, progress: Progress) => unknown} change */
const record = (change) => changeStep(sheet.id, asked().key, change);

/**
 * @param {string} selector
 * @returns {HTMLInputElement[]}
 */
const inputs = (selector) => all(selector);

/** @param {HTMLElement} element */
const taskBox = (element) => /** @type {HTMLElement} */ (element.closest("[data-task]"));

/**
 * @param {HTMLElement} entry A lesson in the list.
 * @returns {[id: string, keys: string[]]}
 */
const listed = ({ dataset }) => [dataset.opens ?? "", JSON.parse(dataset.keys ?? "[]")];

/** A link shared after its reveal must not answer the question for someone who has not met it. */
function guardLink() {
  const pairs = new URLSearchParams(state.link);
  if (pairs.get("lesson-revealed") !== "1" || pairs.get("present") === "1") return;
  const shared = Number(pairs.get("step") ?? 1);
  if (progressOf(pairs.get("lesson") ?? "").steps.some((step) => step.number === shared && step.revealed)) return;
  state.link = String(new URLSearchParams([...pairs].filter(([key]) => DISPLAY_KEYS.includes(key))));
}

/** Called for every frame, and does nothing unless the pane was drawn anew. */
function follow() {
  const element = find("#lesson, #lesson-list");
  if (element === pane) return;
  pane = element;
  const before = place;
  sheet = element?.dataset.sheet ? JSON.parse(element.dataset.sheet) : NO_LESSON;
  number = Number(element?.dataset.number);
  place = sheet.id && `${sheet.id} ${number} ${root.dataset.lesson}`;
  const shows = root.dataset.shows?.split(" ");
  for (const card of all("[data-card]")) card.classList.toggle("unshown", !shows?.includes(card.dataset.card ?? ""));
  one("#layers").inert = Boolean(shows && !shows.includes("layers"));
  if (!sheet.id) return showList();
  showPlot(place === before ? mainPlot : (shows?.[0] ?? ""));
  restore();
  showProgress();
  if (place === before || state.opening) return;
  one("#side").scrollTop = 0;
  if (before === `${sheet.id} ${number} waiting`) lead(one("#lesson-result"));
  else one("#lesson-title").focus({ preventScroll: true });
}

/** @param {HTMLElement} element */
function lead(element) {
  element.focus({ preventScroll: true });
  element.scrollIntoView({ block: "start" });
}

function showList() {
  for (const entry of all("[data-opens]")) {
    const [id, keys] = listed(entry);
    one("[data-done]", entry).textContent = String(keys.filter((key) => stepOf(id, key).done).length);
  }
}

/**
 * The main plot: the largest on a wide screen, and the only one on a phone.
 * @param {string} name
 */
function showPlot(name) {
  mainPlot = name;
  for (const card of all("#stage .card")) card.classList.toggle("lesson-main", card.dataset.card === name);
  for (const tab of inputs("#lesson-plots button")) mark(tab, "aria-pressed", tab.value === name);
}

function restore() {
  const step = currentStep();
  for (const radio of inputs("[name=prediction]")) radio.checked = Number(radio.value) === step.choice;
  const texts = { answer: step.answer, notes: step.notes, student: recall("student") };
  for (const [name, text] of Object.entries(texts)) for (const box of inputs(`#lesson-${name}`)) box.value = text ?? "";
  for (const box of all("[data-task]")) {
    const task = step.tasks[Number(box.dataset.task)] ?? {};
    all(".lesson-hint", box).forEach((hint, index) => hint.toggleAttribute("open", index < (task.hints ?? 0) && !task.solved));
    if (task.solved) showFeedback(box, "solved", `${sentence("lesson-solved")} ${task.state}`);
  }
}

function showProgress() {
  const step = currentStep();
  /** @param {string} action */
  const button = (action) => one(`#lesson [data-lesson-action=${action}]`);
  const findings = find("#lesson-findings");
  if (findings) {
    const explain = find("#lesson [data-lesson-action=explain]");
    if (explain) [findings.hidden, explain.hidden] = [!step.explained, Boolean(step.explained)];
    showOutcome(step, !findings.hidden);
  } else {
    const free = step.committed || "present" in root.dataset; // A class answers by show of hands.
    [button("commit").hidden, button("reveal").hidden] = [free, !free];
    button("reveal").classList.add("primary");
    for (const input of inputs(ANSWERS)) input.disabled = Boolean(step.committed);
  }
  one("#lesson-next").classList.toggle("primary", Boolean(findings && currentStep().done));
  all(".lesson-steps button").forEach((dot, index) => {
    const { done } = stepOf(sheet.id, sheet.steps[index].key);
    dot.classList.toggle("done", Boolean(done));
    mark(dot, "aria-label", `${dot.dataset.label}${done ? ` (${sentence("lesson-done")})` : ""}`);
  });
}

/**
 * @param {StepProgress} step
 * @param {boolean} explained
 */
function showOutcome(step, explained) {
  const choice = step.committed ? String(step.choice) : null;
  for (const reply of all("[data-choice]")) reply.hidden = reply.dataset.choice !== choice || !reply.textContent.trim();
  const right = find(`[data-choice="${choice}"]`)?.dataset.right;
  for (const answer of all("[data-unless-choice]")) answer.hidden = right === "1";
  const predicted = find("#lesson-predicted");
  if (step.committed && predicted) {
    predicted.textContent = prediction(asked(), step);
    predicted.parentElement?.removeAttribute("hidden");
  }
  record((kept) => {
    if (explained && right) kept.right = right === "1";
    kept.revealed = true;
    kept.done = explained && asked().tasks.every((_, index) => kept.tasks[index]?.solved);
  });
}

/**
 * @param {HTMLElement} box
 * @param {string} kind
 * @param {string} text
 */
function showFeedback(box, kind, text) {
  const feedback = one(".lesson-feedback", box);
  [feedback.dataset.kind, feedback.textContent] = [kind, text];
  if (kind !== "solved") return;
  one(".lesson-solved", box).hidden = false;
  one("[data-lesson-action=check]", box).classList.remove("primary");
}

function keepLink() {
  if (!sheet.id) return;
  record((step, progress) => {
    [step.link, step.number, progress.current] = [state.link, number, step.key];
  });
}

/**
 * @param {string} id
 * @param {string[]} keys
 * @param {number} step
 */
function openStep(id, keys, step) {
  keepLink();
  edit("lesson-go", { lesson: id, step: String(step), link: stepOf(id, keys[step - 1]).link ?? "" });
}

/**
 * The server's judgement of the state on screen, or null.
 * @param {number} task
 * @returns {Promise<{solved: boolean, state: string, text: string, link: string} | null>}
 */
async function judge(task) {
  await caughtUp();
  const link = state.link;
  for (let attempt = 0; attempt < RETRIES; attempt++) {
    const reply = await post("task", { task, link, screen: describeScreen() }, timeout(60000));
    if (reply.status !== 503) return reply.ok ? { ...(await reply.json()), link } : null;
    await pause(backOff());
  }
  return null;
}

/** @type {Record<string, (button: HTMLButtonElement) => unknown>} */
const ACTIONS = {
  go: ({ value }) => openStep(sheet.id, sheet.steps.map((step) => step.key), Number(value)),
  plot: ({ value }) => showPlot(value),
  reveal: () => edit("lesson-reveal", ""),
  download: () => downloadAnswers(sheet),

  commit() {
    const given = prediction(asked(), currentStep()).trim();
    one("#lesson-unanswered").hidden = Boolean(given);
    if (!given) return one(ANSWERS).focus();
    record((step) => (step.committed = true));
    edit("lesson-reveal", "");
  },

  explain(button) {
    record((step) => (step.explained = true));
    showProgress();
    lead(one("#lesson-findings"));
    if ("scene" in button.dataset) edit("lesson-explain", "");
  },

  async check(button) {
    if (button.hasAttribute("aria-disabled")) return;
    const box = taskBox(button);
    const [id, key, index] = [sheet.id, asked().key, Number(box.dataset.task)];
    mark(button, "aria-disabled", true);
    showFeedback(box, "checking", sentence("lesson-checking"));
    const result = await judge(index).catch(() => null);
    mark(button, "aria-disabled", null);
    changeStep(id, key, ({ tasks }) => {
      const task = (tasks[index] ??= {});
      if (result && !task.solved) Object.assign(task, { checks: (task.checks ?? 0) + 1, solved: result.solved, state: result.state, link: result.link });
    });
    if (!box.isConnected) return;
    if (result?.solved) showFeedback(box, "solved", `${sentence("lesson-solved")} ${result.state}`);
    else showFeedback(box, "open", result?.text ?? sentence("lesson-unchecked"));
    one(".lesson-feedback", box).scrollIntoView({ block: result?.solved ? "start" : "nearest" });
    showProgress();
  },

  erase() {
    if (!confirm(sentence("lesson-erase"))) return;
    eraseProgress(sheet.id);
    remember("student", "");
    delete checksums.pane; // So that it is drawn anew even if this is the first step.
    edit("lesson-go", { lesson: sheet.id, step: "1" });
  },
};

opening.add(guardLink);
frameArrived.add(follow);
settled.add(keepLink);

on("click", "[data-lesson-action]", (/** @type {HTMLButtonElement} */ button) => ACTIONS[button.dataset.lessonAction ?? ""](button));
on("click", "[data-opens]", (entry) => {
  const [id, keys] = listed(entry);
  openStep(id, keys, keys.indexOf(progressOf(id).current ?? "") + 1 || 1);
});

on("input", "#lesson :is(input, textarea)", (/** @type {HTMLInputElement} */ { name, id, value }) => {
  if (name === "prediction") record((step) => (step.choice = Number(value)));
  if (id === "lesson-answer") record((step) => (step.answer = value));
  if (id === "lesson-notes") record((step) => (step.notes = value));
  if (id === "lesson-student") remember("student", value);
});

on("toggle", "#lesson .lesson-hint[open]", (hint) => {
  const box = taskBox(hint);
  record(({ tasks }) => {
    const task = (tasks[Number(box.dataset.task)] ??= {});
    task.hints = Math.max(task.hints ?? 0, all(".lesson-hint", box).indexOf(hint) + 1);
  });
}, { capture: true });
