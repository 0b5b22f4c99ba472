// The export pane's buttons. The server sends a file's text, or a figure that Plotly renders here.
"use strict";

const downloads = {
  PNG_SCALE: 4, // About 480 dots an inch on a figure 16 cm wide.
  link: null,

  async run(button) {
    const row = button.closest(".export");
    const { busy, failed } = byId("exports").dataset;
    if (row.dataset.status) return;
    this.showWork(row, true);
    this.say(row, "");
    try {
      await this.settled();
      this.link = gate.link;
      const address = location.origin + location.pathname;
      const reply = await post("export", { name: button.dataset.export, link: gate.link, screen: plots.screen(), address });
      const progress = (share) => row.style.setProperty("--progress", share);
      const file = reply.ok ? await analyses.read(reply, progress) : { refusal: reply.status === 503 ? busy : failed };
      if (file.figure) await this.saveFigure(file, button.dataset.format);
      else if (!file.refusal) this.save(file.name, file.text);
      this.say(row, file.refusal ?? file.notes.join(" "));
    } catch {
      this.say(row, failed);
      connection.check();
    }
    this.showWork(row, false);
  },

  /** A value that was typed just before the click belongs in the file. */
  async settled() {
    while (!gate.idle && !connection.lost) await new Promise((resolve) => setTimeout(resolve, 30));
  },

  showWork(row, working) {
    if (working) row.dataset.status = "pending";
    else delete row.dataset.status;
    row.style.removeProperty("--progress");
    for (const button of all("button", row)) button.ariaDisabled = working ? "true" : null;
  },

  say(row, text) {
    const place = row.querySelector(".outcome");
    place.classList.toggle("warning", Boolean(text));
    place.textContent = text;
  },

  async saveFigure({ name, figure }, format) {
    const { width, height } = figure.layout;
    const scale = format === "png" ? this.PNG_SCALE : 1;
    const config = { plotGlPixelRatio: this.PNG_SCALE };
    const image = await Plotly.toImage({ ...figure, config }, { format, width, height, scale, imageDataOnly: true });
    const content = format === "png" ? Uint8Array.from(atob(image), (byte) => byte.charCodeAt(0)) : image;
    this.save(name.replace(/svg$/, format), content);
  },

  save(name, content) {
    // With a type such as text/plain, some browsers would add a suffix of their own.
    const href = URL.createObjectURL(new Blob([content], { type: "application/octet-stream" }));
    Object.assign(document.createElement("a"), { href, download: name }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60000);
  },
};

document.addEventListener("click", ({ target }) => {
  if (target.matches("[data-export]")) downloads.run(target);
});
// A note is about the state that was exported.
document.addEventListener("ecophase:frame", () => {
  if (downloads.link === null || downloads.link === gate.link) return;
  downloads.link = null;
  for (const row of all(".export")) downloads.say(row, "");
});
