// What a student has done in each lesson. It stays in her browser, and leaves it only as her download.

import { download, root, sentence } from "./dom.js";
import { recall, remember } from "./memory.js";

/**
 * @typedef {{key: string, title: string, question: string, choices: string[], tasks: string[]}} AskedStep
 * @typedef {{id: string, title: string, steps: AskedStep[]}} Worksheet A lesson's questions, as plain text.
 * @typedef {{solved?: boolean, state?: string, link?: string, checks?: number, hints?: number}} TaskProgress
 * @typedef {{format: number, steps: StepProgress[], current?: string}} Progress
 */

/**
 * @typedef {object} StepProgress
 * @property {string} key
 * @property {Record<string, TaskProgress>} tasks By index.
 * @property {number} [number]
 * @property {string} [link]
 * @property {number} [choice]
 * @property {string} [answer]
 * @property {string} [notes]
 * @property {boolean} [committed]
 * @property {boolean} [revealed]
 * @property {boolean} [explained]
 * @property {boolean} [right]
 * @property {boolean} [done]
 */

const FORMAT = 1;

/**
 * What a newer Ecophase stored is left as it is, and this one keeps its own beside it.
 * @param {string} id
 */
const storageKey = (id) => (recall(`lesson.${id}`)?.format > FORMAT ? `lesson-${FORMAT}.${id}` : `lesson.${id}`);

/**
 * @param {string} id
 * @returns {Progress}
 */
export function progressOf(id) {
  const kept = recall(storageKey(id));
  const sound = kept?.format === FORMAT && Array.isArray(kept.steps) && kept.steps.every((/** @type {any} */ step) => step?.tasks);
  return sound ? kept : { format: FORMAT, steps: [] };
}

/**
 * @param {string} id
 * @param {string} key
 * @returns {StepProgress}
 */
export const stepOf = (id, key) => progressOf(id).steps.find((step) => step.key === key) ?? { key, tasks: {} };

/**
 * Reads afresh, since another tab may have written.
 * @param {string} id
 * @param {string} key
 * @param {(step: StepProgress, progress: Progress) => unknown} change
 */
export function changeStep(id, key, change) {
  const [progress, step] = [progressOf(id), stepOf(id, key)];
  change(step, progress);
  progress.steps = [...progress.steps.filter((other) => other.key !== key), step];
  remember(storageKey(id), progress);
}

/** @param {string} id */
export const eraseProgress = (id) => remember(storageKey(id), { format: FORMAT, steps: [] });

/**
 * @param {AskedStep} asked
 * @param {StepProgress} step
 */
export const prediction = (asked, step) => (asked.choices.length ? asked.choices[step.choice ?? -1] : step.answer) ?? "";

/**
 * The whole lesson as plain text, with what was answered.
 * @param {Worksheet} sheet
 */
function report(sheet) {
  /** @param {string} name */
  const say = (name) => sentence(`lesson-${name}`);
  const date = new Date().toLocaleString(root.lang, { dateStyle: "long", timeStyle: "short" });
  const lines = [sheet.title, "=".repeat(sheet.title.length), [recall("student"), date].filter(Boolean).join(", ")];
  sheet.steps.forEach((asked, index) => {
    const step = stepOf(sheet.id, asked.key);
    const heading = `${index + 1}. ${asked.title}`;
    lines.push("", heading, "-".repeat(heading.length));
    if (asked.question) {
      const given = `${say(asked.choices.length ? "prediction" : "answer")} ${prediction(asked, step)}`;
      lines.push(asked.question, `  ${step.committed ? given : say("unanswered")}`);
      if (typeof step.right === "boolean") lines.push(`  ${say(step.right ? "right" : "wrong")}`);
    }
    asked.tasks.forEach((text, number) => {
      const { solved, state, link, checks = 0, hints = 0 } = step.tasks[number] ?? {};
      lines.push(`${say("task")}: ${text}`, `  ${say(solved ? "solved" : "unsolved")} ${state ?? ""}`.trimEnd());
      lines.push(`  ${say("checks")} ${checks}. ${say("hints")} ${hints}.`);
      if (solved) lines.push(`  ${location.origin}${location.pathname}?${link}`);
    });
    if (step.notes) lines.push(`${say("notes")}: ${step.notes}`);
  });
  return `${lines.join("\n")}\n`;
}

/** @param {Worksheet} sheet */
export function downloadAnswers(sheet) {
  const name = [sheet.id, recall("student")].filter(Boolean).join("-").replace(/[^\p{L}\p{N}]+/gu, "-");
  // The byte-order mark and the line ends are for Notepad.
  download(`${name}.txt`, `\ufeff${report(sheet).replaceAll("\n", "\r\n")}`);
}
