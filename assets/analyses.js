// The slow analyses. Each frame lists those it needs with a key, and a result shows only while its key is the frame's.
"use strict";

const analyses = {
  PAUSE: 120, // Milliseconds at rest before starting, since a key that is held down rests between its steps.
  results: new Map(),
  runs: new Map(), // By lane: one request at a time in each.

  wanted: (name) => gate.frame?.analyses.find((analysis) => analysis.name === name),

  current(name) {
    const result = this.results.get(name);
    return result && result.key === this.wanted(name)?.key ? result : null;
  },

  /** A figure with what the current results lay over it. */
  decorated(id, figure) {
    const overlays = [...this.results.keys()].flatMap((name) => this.current(name)?.overlays?.[id] ?? []);
    return overlays.length ? { ...figure, data: [...figure.data, ...overlays] } : figure;
  },

  /** Called for every frame, so it touches only what has changed. */
  follow() {
    for (const { name, key, controller } of this.runs.values()) if (this.wanted(name)?.key !== key) controller.abort();
    for (const slot of all("[data-result]")) {
      const result = this.current(slot.dataset.result);
      if (slot.shownResult === result) continue;
      slot.shownResult = result;
      panels.fill(slot, result?.slots?.[slot.id] ?? "");
      if (slot.id === "thresholds") thresholds.arrange();
    }
    panels.amend(Object.assign({}, ...[...this.results.keys()].map((name) => this.current(name)?.panels)));
    for (const element of all("[data-analysis]")) this.showStatus(element, element.dataset.analysis);
    const pending = gate.frame.analyses.some(({ name }) => !this.current(name));
    document.documentElement.toggleAttribute("data-analysing", pending);
    this.drawFigures();
  },

  showStatus(element, name) {
    const result = this.current(name);
    const status = !this.wanted(name) ? "off" : !result ? "pending" : result.refusal ? "refused" : "ready";
    if (element.dataset.status === status) return;
    element.dataset.status = status;
    element.ariaBusy = String(status === "pending");
    element.style.removeProperty("--progress");
    this.remark(element, result?.refusal);
  },

  remark(element, text) {
    element.querySelector(":scope > .remark")?.remove();
    if (text) element.append(Object.assign(document.createElement("p"), { className: "remark note warning", textContent: text }));
  },

  /** The figures that are results themselves, whenever they or their overlays have changed. */
  drawFigures() {
    for (const result of [...this.results.keys()].map((name) => this.current(name))) {
      for (const [id, plain] of Object.entries(result?.figures ?? {})) {
        const figure = this.decorated(id, plain);
        const drawn = byId(id).drawnTraces;
        if (drawn?.length === figure.data.length && drawn.every((trace, index) => trace === figure.data[index])) continue;
        byId(id).drawnTraces = figure.data;
        plots.draw(id, structuredClone(figure)).then(() => cursors.drawn(id));
      }
    }
  },

  startSoon(pause = this.PAUSE) {
    clearTimeout(this.timer);
    this.timer = setTimeout(() => this.start(), pause);
  },

  start() {
    if (!gate.frame || !gate.idle || gate.dragging || connection.lost) return;
    for (const analysis of gate.frame.analyses) {
      if (!this.current(analysis.name) && !this.runs.has(analysis.lane)) this.run(analysis);
    }
  },

  async run({ name, key, lane }) {
    const controller = new AbortController();
    const places = all(`[data-analysis="${name}"]`);
    let pause = 0;
    this.runs.set(lane, { name, key, controller });
    try {
      const reply = await post("analysis", { name, link: gate.link, screen: plots.screen() }, controller.signal);
      if (reply.status > 500) { // This server is busy, or a proxy has none to offer.
        if (reply.status === 503) for (const place of places) this.remark(place, sentence("busy"));
        pause = 700 + 1500 * Math.random();
      } else {
        for (const place of places) this.remark(place, "");
        const progress = (share) => places.forEach((place) => place.style.setProperty("--progress", share));
        this.accept(name, key, reply.ok ? await this.read(reply, progress) : { refusal: sentence("failed") });
      }
    } catch {
      if (!controller.signal.aborted) {
        pause = 1000;
        connection.check();
      }
    }
    this.runs.delete(lane);
    this.startSoon(pause);
  },

  async read(reply, showProgress) {
    const reader = reply.body.pipeThrough(new TextDecoderStream()).getReader();
    let rest = "";
    let result = null;
    for (let chunk = await reader.read(); !chunk.done; chunk = await reader.read()) {
      const lines = (rest + chunk.value).split("\n");
      rest = lines.pop();
      for (const line of lines.map((text) => JSON.parse(text))) {
        if ("progress" in line) showProgress(line.progress);
        else result = line.answer ?? line;
      }
    }
    if (!result) throw new Error("The reply was cut short.");
    return result;
  },

  accept(name, key, result) {
    this.results.set(name, { ...result, key });
    // While a frame is on its way, it will draw the overlays itself.
    if (result.overlays?.[plots.PORTRAIT] && this.current(name) && gate.idle) plots.drawPortrait(gate.frame);
    this.follow();
  },
};

document.addEventListener("ecophase:frame", () => analyses.follow());
document.addEventListener("ecophase:settled", () => analyses.startSoon());
document.addEventListener("click", ({ target }) => {
  const name = target.closest("[data-again]")?.dataset.again;
  if (!name) return;
  analyses.results.delete(name);
  analyses.follow();
  analyses.startSoon();
});
