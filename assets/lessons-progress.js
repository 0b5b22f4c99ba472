// What a student has done in each lesson. It stays in her browser, and leaves it only as her download.
"use strict";

const lessonProgress = {
  FORMAT: 1,

  /** What a newer Ecophase stored is left as it is, and this one keeps its own beside it. */
  key(id) {
    return memory.read(`lesson.${id}`)?.format > this.FORMAT ? `lesson-${this.FORMAT}.${id}` : `lesson.${id}`;
  },

  read(id) {
    const kept = memory.read(this.key(id));
    const sound = kept?.format === this.FORMAT && Array.isArray(kept.steps) && kept.steps.every((step) => step?.tasks);
    return sound ? kept : { format: this.FORMAT, steps: [] };
  },

  step(id, key) {
    return this.read(id).steps.find((step) => step.key === key) ?? { key, tasks: {} };
  },

  /** Reads afresh, since another tab may have written. */
  change(id, key, edit) {
    const [record, step] = [this.read(id), this.step(id, key)];
    edit(step, record);
    record.steps = [...record.steps.filter((other) => other.key !== key), step];
    memory.write(this.key(id), record);
  },

  erase(id) {
    memory.write(this.key(id), { format: this.FORMAT, steps: [] });
  },

  prediction: (asked, step) => (asked.choices.length ? asked.choices[step.choice] : step.answer) ?? "",

  /** The whole lesson as plain text, with what was answered. */
  report(sheet) {
    const say = (name) => sentence(`lesson-${name}`);
    const date = new Date().toLocaleString(document.documentElement.lang, { dateStyle: "long", timeStyle: "short" });
    const lines = [sheet.title, "=".repeat(sheet.title.length), [memory.read("student"), date].filter(Boolean).join(", ")];
    sheet.steps.forEach((asked, index) => {
      const step = this.step(sheet.id, asked.key);
      const heading = `${index + 1}. ${asked.title}`;
      lines.push("", heading, "-".repeat(heading.length));
      if (asked.question) {
        const given = `${say(asked.choices.length ? "prediction" : "answer")} ${this.prediction(asked, step)}`;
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
  },

  download(sheet) {
    // The byte-order mark and the line ends are for Notepad.
    const file = new Blob(["\ufeff", this.report(sheet).replaceAll("\n", "\r\n")], { type: "text/plain;charset=utf-8" });
    const name = [sheet.id, memory.read("student")].filter(Boolean).join("-").replace(/[^\p{L}\p{N}]+/gu, "-");
    const anchor = Object.assign(document.createElement("a"), { href: URL.createObjectURL(file), download: `${name}.txt` });
    anchor.click();
    setTimeout(() => URL.revokeObjectURL(anchor.href), 60000);
  },
};
