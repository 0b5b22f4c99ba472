// Hands figures to the graphs, and turns clicks and zooms on them into edits.
"use strict";

const plots = {
  PORTRAIT: "phase-portrait",
  sizes: {},
  visible: new Set(),
  waiting: new Map(),

  graph: (id) => byId(id).querySelector(".js-plotly-plot"),

  /** Resolves once Plotly has loaded and every graph exists. */
  async ready() {
    const ids = () => all(".plot").map((element) => element.id);
    while (!byId(this.PORTRAIT) || !ids().every((id) => this.graph(id)?.on)) {
      await new Promise((resolve) => setTimeout(resolve, 15));
    }
    const sight = new IntersectionObserver((entries) => this.sighted(entries));
    const size = new ResizeObserver(() => this.resized());
    for (const id of ids()) {
      sight.observe(byId(id));
      size.observe(byId(id));
    }
    this.measure();
    matchMedia("(prefers-color-scheme: dark)").addEventListener("change", () => gate.refresh());
    this.graph(this.PORTRAIT).on("plotly_relayout", (change) => this.zoomed(change));
    document.addEventListener("ecophase:settled", () => this.drawWaiting(() => true));
  },

  measure() {
    const before = JSON.stringify(this.sizes);
    for (const plot of all(".plot")) this.sizes[plot.id] = [plot.clientWidth, plot.clientHeight];
    return JSON.stringify(this.sizes) !== before;
  },

  screen() {
    const [touch, dark] = ["pointer: coarse", "prefers-color-scheme: dark"].map((query) => matchMedia(`(${query})`).matches);
    return { sizes: this.sizes, touch, dark, languages: navigator.languages.slice(0, 20) };
  },

  resized() {
    if (this.measure()) gate.refresh(); // Arrows are laid out in pixels.
  },

  sighted(entries) {
    for (const { target, isIntersecting } of entries) this.visible[isIntersecting ? "add" : "delete"](target.id);
    this.drawWaiting((id) => this.visible.has(id));
  },

  /** Resolves when Plotly has drawn the figure. */
  draw(id, figure) {
    this.waiting.delete(id);
    return new Promise((resolve) => {
      const timer = setTimeout(resolve, 1500);
      this.graph(id).once("plotly_react", () => resolve(clearTimeout(timer)));
      dash_clientside.set_props(id, { figure });
    });
  },

  painted: () => new Promise((resolve) => {
    requestAnimationFrame(() => setTimeout(resolve));
    setTimeout(resolve, 100); // A hidden tab paints nothing.
  }),

  async drawPortrait(frame) {
    await this.draw(this.PORTRAIT, analyses.decorated(this.PORTRAIT, frame.figures[this.PORTRAIT]));
    await this.painted();
  },

  /** During a drag, a graph that is out of sight waits. */
  async drawOthers(frame) {
    for (const [id, figure] of Object.entries(frame.figures)) if (id !== this.PORTRAIT) this.waiting.set(id, figure);
    await new Promise((resolve) => setTimeout(resolve)); // Lets the next request leave first.
    await this.drawWaiting((id) => this.visible.has(id) || (gate.idle && !gate.dragging));
  },

  async drawWaiting(due) {
    for (const [id, figure] of this.waiting) if (due(id)) await this.draw(id, figure);
  },

  zoomed(change) {
    const eye = change["scene.camera"]?.eye;
    if (eye) return gate.edit("camera", [eye.x, eye.y, eye.z].map((value) => value.toFixed(3)).join());
    if (!Object.keys(change).some((key) => key.includes("axis.range"))) return;
    const layout = this.graph(this.PORTRAIT).layout;
    const boxes = {};
    gate.frame.axes.forEach((name, index) => {
      const [low, high] = layout[index ? "yaxis" : "xaxis"].range;
      boxes[`${name}.low`] = this.rounded(low, high - low);
      boxes[`${name}.high`] = this.rounded(high, high - low);
    });
    gate.edit("window", boxes);
  },

  /** As text, with no more digits than a pixel of a range this wide can tell. */
  rounded(value, width) {
    const unit = 10 ** Math.floor(Math.log10(width) - 2.7);
    return String(Number((Math.round(value / unit) * unit).toPrecision(14)));
  },

  /** The coordinates under a pointer, as text. */
  pointAt(id, event) {
    const area = this.graph(id).querySelector(".nsewdrag").getBoundingClientRect();
    const { xaxis, yaxis } = this.graph(id).layout;
    const along = ({ range: [low, high] }, share) => this.rounded(low + share * (high - low), high - low);
    return [along(xaxis, (event.clientX - area.left) / area.width), along(yaxis, (area.bottom - event.clientY) / area.height)];
  },

  clicked: {
    "phase-portrait"(point) {
      const entries = gate.frame.axes.map((name, index) => [name, point[index]]);
      gate.edit("click-start", Object.fromEntries(entries));
    },
    "bifurcation-diagram": (point) => cursors.choose("bifurcation-diagram", point),
    "regime-map": (point) => cursors.choose("regime-map", point),
  },
};

// Plotly's own click event reports where the pointer last hovered, which after a quick move is somewhere else.
document.addEventListener("pointerdown", (down) => {
  const id = down.target.matches(".nsewdrag") && down.button === 0 && down.target.closest(".plot").id;
  if (!(id in plots.clicked)) return;
  const done = new AbortController();
  const finish = (up) => {
    done.abort();
    const still = Math.hypot(up.clientX - down.clientX, up.clientY - down.clientY) < 8;
    if (up.type === "pointerup" && still) plots.clicked[id](plots.pointAt(id, down));
  };
  for (const type of ["pointerup", "pointercancel"]) addEventListener(type, finish, { capture: true, signal: done.signal });
}, true);
