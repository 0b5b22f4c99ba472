// The editor: sends the text as it is typed, points at errors, opens files, and loses no draft.
"use strict";

const editor = {
  PAUSE: 350, // Milliseconds after the last key.
  LARGEST_FILE: 150000,

  send() {
    if (!this.timer) return;
    this.timer = clearTimeout(this.timer);
    if (byId("model-text")) gate.edit("text", byId("model-text").value);
  },

  typed(area) {
    clearTimeout(this.timer);
    this.timer = setTimeout(() => this.send(), this.PAUSE);
    memory.write("draft", { over: gate.frame.values.text, text: area.value });
  },

  follow(frame) {
    // A lesson's model is typed too, but is not hers.
    if (frame.link.startsWith("text=") && !document.documentElement.dataset.lesson) memory.write("own-model", frame.link);
    const [area, back] = [byId("model-text"), byId("last-own")];
    if (back) {
      const kept = memory.read("own-model");
      back.value = kept ? this.reopening(kept, frame.link) : "";
      back.hidden = !back.value || frame.link.startsWith("text=");
    }
    if (!area) return;
    this.keepDraft(area, frame.values.text);
    const problem = frame.problems.find(({ control }) => control === "text");
    if (problem || !panels.problems.has("text")) this.pointAt(area, problem);
  },

  /** The kept model in the editor, displayed as the page is now. */
  reopening(kept, current) {
    const pairs = (link, display) => [...new URLSearchParams(link)].filter(([key]) => lesson.DISPLAY_KEYS.includes(key) === display);
    const link = new URLSearchParams([...pairs(kept, false), ...pairs(current, true)]);
    link.set("pane", "editor");
    return String(link);
  },

  /** A text that does not parse is in no link, so it is kept beside the last one that did. */
  keepDraft(area, text) {
    const draft = memory.read("draft");
    if (!area.opened && draft?.over === text && !("typed" in area.dataset)) {
      panels.keep(area, draft.text);
      gate.edit("text", draft.text);
    } else if ("typed" in area.dataset) {
      memory.write("draft", { over: text, text: area.value });
    } else if (draft && [draft.over, draft.text].includes(text)) {
      memory.write("draft", null);
    }
    area.opened = true;
  },

  pointAt(area, problem) {
    const place = byId("error-place");
    const lines = area.value.split("\n");
    place.hidden = !problem?.line || problem.line > lines.length;
    if (place.hidden) return;
    const letters = [...lines[problem.line - 1]]; // Columns count characters, not UTF-16 units.
    const at = (problem.column ?? 1) - 1;
    const mark = Object.assign(document.createElement("mark"), { textContent: letters[at] ?? " " });
    const before = `${at > 28 ? "…" : ""}${letters.slice(Math.max(at - 28, 0), at).join("")}`;
    place.replaceChildren(`${problem.line}│ ${before}`, mark, letters.slice(at + 1).join(""));
    const offset = [...lines.slice(0, problem.line - 1), letters.slice(0, at).join("")].join("\n").length;
    place.onclick = () => {
      area.focus();
      area.setSelectionRange(offset, offset + (letters[at]?.length ?? 0));
    };
  },

  open(file) {
    if (!file) return;
    if (file.size > this.LARGEST_FILE) return panels.complain("open-file", sentence("too-large"));
    const reader = new FileReader();
    reader.onload = () => gate.edit("open-file", { name: file.name.slice(-200), data: reader.result.split("base64,")[1] ?? "" });
    reader.onerror = () => panels.complain("open-file", reader.error.message);
    reader.readAsDataURL(file);
  },
};

document.addEventListener("ecophase:frame", ({ detail }) => editor.follow(detail));
document.addEventListener("input", ({ target }) => target.id === "model-text" && editor.typed(target));
document.addEventListener("focusout", ({ target }) => target.id === "model-text" && editor.send());
document.addEventListener("click", ({ target }) => target.closest("#open-file") && byId("file-picker").click());
document.addEventListener("change", ({ target }) => {
  if (target.id !== "file-picker") return;
  editor.open(target.files[0]);
  target.value = ""; // So that the same file can be opened again.
});
for (const type of ["dragover", "drop"]) {
  document.addEventListener(type, (event) => {
    if (!event.dataTransfer.types.includes("Files")) return;
    event.preventDefault();
    if (type === "drop") editor.open(event.dataTransfer.files[0]);
  });
}
