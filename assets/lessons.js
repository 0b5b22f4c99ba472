// A lesson's step on the page. The server draws it from the link; this adds what the student has done.
"use strict";

const lesson = {
  DISPLAY_KEYS: ["lesson", "step", "lang", "theme", "present", "embed"],
  CARDS: { eigenvalues: "spectrum", derivation: "work" },
  RETRIES: 8,
  element: null,
  sheet: null,
  number: 0,
  place: null,

  get asked() {
    return this.sheet.steps[this.number - 1];
  },

  get step() {
    return lessonProgress.step(this.sheet.id, this.asked.key);
  },

  change(edit) {
    lessonProgress.change(this.sheet.id, this.asked.key, edit);
  },

  /** A link shared after its reveal must not answer the question for someone who has not met it. */
  guardLink() {
    const pairs = new URLSearchParams(gate.link);
    if (pairs.get("lesson-revealed") !== "1" || pairs.get("present") === "1") return;
    const number = Number(pairs.get("step") ?? 1);
    if (lessonProgress.read(pairs.get("lesson")).steps.some((step) => step.number === number && step.revealed)) return;
    gate.link = String(new URLSearchParams([...pairs].filter(([key]) => this.DISPLAY_KEYS.includes(key))));
  },

  /** Called for every frame, and does nothing unless the pane was drawn anew. */
  follow() {
    const element = byId("lesson") ?? byId("lesson-list");
    if (element === this.element) return;
    this.element = element;
    const [root, before] = [document.documentElement, this.place];
    this.sheet = element?.id === "lesson" ? JSON.parse(element.dataset.sheet) : null;
    this.number = Number(element?.dataset.number);
    this.place = this.sheet && `${this.sheet.id} ${this.number} ${root.dataset.lesson}`;
    const shows = root.dataset.shows?.split(" ");
    byId("layers").inert = Boolean(shows && !shows.includes("layers"));
    if (!this.sheet) return this.showList();
    this.showPlot(this.place === before ? this.plot : shows[0]);
    this.restore();
    this.showProgress();
    if (this.place === before || gate.opening) return;
    const revealed = before === `${this.sheet.id} ${this.number} waiting`;
    byId("side").scrollTop = 0;
    if (revealed) this.lead(byId("lesson-result"), "start");
    else byId("lesson-title").focus({ preventScroll: true });
  },

  lead(element, block) {
    element.focus({ preventScroll: true });
    element.scrollIntoView({ block });
  },

  showList() {
    for (const entry of all("[data-opens]")) {
      const done = JSON.parse(entry.dataset.keys).filter((key) => lessonProgress.step(entry.dataset.opens, key).done);
      entry.querySelector("[data-done]").textContent = done.length;
    }
  },

  /** The main plot: the largest on a wide screen, and the only one on a phone. */
  showPlot(name) {
    this.plot = name;
    for (const card of all("#stage > .card")) card.classList.toggle("lesson-main", card.id === `${this.CARDS[name] ?? name}-card`);
    for (const tab of all("#lesson-plots button")) tab.ariaPressed = String(tab.value === name);
  },

  restore() {
    const step = this.step;
    for (const radio of all("[name=prediction]")) radio.checked = Number(radio.value) === step.choice;
    if (byId("lesson-answer")) byId("lesson-answer").value = step.answer ?? "";
    byId("lesson-notes").value = step.notes ?? "";
    byId("lesson-student").value = memory.read("student") ?? "";
    for (const box of all("[data-task]")) {
      const task = step.tasks[box.dataset.task];
      all(".lesson-hint", box).forEach((hint, index) => (hint.open = index < task?.hints && !task.solved));
      if (task?.solved) this.showFeedback(box, "solved", `${sentence("lesson-solved")} ${task.state}`);
    }
  },

  showProgress() {
    const step = this.step;
    const button = (action) => this.element.querySelector(`[data-lesson-action=${action}]`);
    const findings = byId("lesson-findings");
    if (findings) {
      if (button("explain")) [findings.hidden, button("explain").hidden] = [!step.explained, Boolean(step.explained)];
      this.showOutcome(step, !findings.hidden);
    } else {
      const free = step.committed || "present" in document.documentElement.dataset; // A class answers by show of hands.
      [button("commit").hidden, button("reveal").hidden] = [Boolean(free), !free];
      button("reveal").classList.add("primary");
      for (const input of all("[name=prediction], #lesson-answer")) input.disabled = Boolean(step.committed);
    }
    byId("lesson-next").classList.toggle("primary", Boolean(findings && this.step.done));
    all(".lesson-steps button").forEach((dot, index) => {
      const { done } = lessonProgress.step(this.sheet.id, this.sheet.steps[index].key);
      dot.classList.toggle("done", Boolean(done));
      dot.ariaLabel = done ? `${dot.dataset.label} (${sentence("lesson-done")})` : dot.dataset.label;
    });
  },

  showOutcome(step, explained) {
    const choice = step.committed ? String(step.choice) : null;
    for (const reply of all("[data-choice]")) reply.hidden = reply.dataset.choice !== choice || !reply.textContent.trim();
    const right = document.querySelector(`[data-choice="${choice}"]`)?.dataset.right;
    for (const answer of all("[data-unless-choice]")) answer.hidden = right === "1";
    if (step.committed && byId("lesson-predicted")) {
      byId("lesson-predicted").textContent = lessonProgress.prediction(this.asked, step);
      byId("lesson-predicted").parentElement.hidden = false;
    }
    this.change((kept) => {
      if (explained && right) kept.right = right === "1";
      kept.revealed = true;
      kept.done = explained && this.asked.tasks.every((_, index) => kept.tasks[index]?.solved);
    });
  },

  showFeedback(box, kind, text) {
    const feedback = box.querySelector(".lesson-feedback");
    [feedback.dataset.kind, feedback.textContent] = [kind, text];
    if (kind !== "solved") return;
    box.querySelector(".lesson-solved").hidden = false;
    box.querySelector("[data-lesson-action=check]").classList.remove("primary");
  },

  keepLink() {
    if (!this.sheet) return;
    this.change((step, record) => {
      [step.link, step.number, record.current] = [gate.link, this.number, step.key];
    });
  },

  open(id, keys, number) {
    this.keepLink();
    gate.edit("lesson-go", { lesson: id, step: String(number), link: lessonProgress.step(id, keys[number - 1]).link ?? "" });
  },

  /** The server's judgement of the state on screen, or null. */
  async judge(task) {
    while (!gate.idle && !connection.lost) await new Promise((resolve) => setTimeout(resolve, 30));
    const link = gate.link;
    for (let attempt = 0; attempt < this.RETRIES; attempt++) {
      const reply = await post("task", { task, link, screen: plots.screen() }, AbortSignal.timeout(60000));
      if (reply.status !== 503) return reply.ok ? { ...(await reply.json()), link } : null;
      await new Promise((resolve) => setTimeout(resolve, 700 + 1500 * Math.random()));
    }
    return null;
  },

  actions: {
    go({ value }) {
      this.open(this.sheet.id, this.sheet.steps.map((step) => step.key), Number(value));
    },

    plot({ value }) {
      this.showPlot(value);
    },

    commit() {
      const given = lessonProgress.prediction(this.asked, this.step).trim();
      byId("lesson-unanswered").hidden = Boolean(given);
      if (!given) return this.element.querySelector("[name=prediction], #lesson-answer").focus();
      this.change((step) => (step.committed = true));
      gate.edit("lesson-reveal", "");
    },

    reveal: () => gate.edit("lesson-reveal", ""),

    explain() {
      this.change((step) => (step.explained = true));
      this.showProgress();
      this.lead(byId("lesson-findings"), "start");
    },

    async check(button) {
      if (button.ariaDisabled === "true") return;
      const box = button.closest("[data-task]");
      const [id, key, index] = [this.sheet.id, this.asked.key, Number(box.dataset.task)];
      button.ariaDisabled = "true";
      this.showFeedback(box, "checking", sentence("lesson-checking"));
      const result = await this.judge(index).catch(() => null);
      button.ariaDisabled = null;
      lessonProgress.change(id, key, ({ tasks }) => {
        const task = (tasks[index] ??= {});
        if (result && !task.solved) Object.assign(task, { checks: (task.checks ?? 0) + 1, solved: result.solved, state: result.state, link: result.link });
      });
      if (!box.isConnected) return;
      if (result?.solved) this.showFeedback(box, "solved", `${sentence("lesson-solved")} ${result.state}`);
      else this.showFeedback(box, "open", result?.text ?? sentence("lesson-unchecked"));
      box.querySelector(".lesson-feedback").scrollIntoView({ block: result?.solved ? "start" : "nearest" });
      this.showProgress();
    },

    download() {
      lessonProgress.download(this.sheet);
    },

    erase() {
      if (!confirm(sentence("lesson-erase"))) return;
      lessonProgress.erase(this.sheet.id);
      memory.write("student", "");
      delete panels.checksums.pane; // So that it is drawn anew even if this is the first step.
      gate.edit("lesson-go", { lesson: this.sheet.id, step: "1" });
    },
  },
};

addEventListener("DOMContentLoaded", () => lesson.guardLink());
document.addEventListener("ecophase:frame", () => lesson.follow());
document.addEventListener("ecophase:settled", () => lesson.keepLink());

document.addEventListener("click", ({ target }) => {
  const button = target.closest("[data-lesson-action], [data-opens]");
  if (button?.dataset.lessonAction) return lesson.actions[button.dataset.lessonAction].call(lesson, button);
  if (!button) return;
  const [id, keys] = [button.dataset.opens, JSON.parse(button.dataset.keys)];
  lesson.open(id, keys, keys.indexOf(lessonProgress.read(id).current) + 1 || 1);
});

document.addEventListener("input", ({ target }) => {
  if (target.name === "prediction") lesson.change((step) => (step.choice = Number(target.value)));
  if (target.id === "lesson-answer") lesson.change((step) => (step.answer = target.value));
  if (target.id === "lesson-notes") lesson.change((step) => (step.notes = target.value));
  if (target.id === "lesson-student") memory.write("student", target.value);
});

document.addEventListener("toggle", ({ target }) => {
  const box = target.matches(".lesson-hint[open]") && target.closest("#lesson [data-task]");
  if (!box?.isConnected) return;
  lesson.change(({ tasks }) => {
    const task = (tasks[box.dataset.task] ??= {});
    task.hints = Math.max(task.hints ?? 0, all(".lesson-hint", box).indexOf(target) + 1);
  });
}, true);
