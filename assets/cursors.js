// Marks the current values on the plots whose axes are parameters, without a redraw, and makes a click set them.
"use strict";

const cursors = {
  GRAPHS: ["bifurcation-diagram", "regime-map"],
  JOURNEY: 7000, // Milliseconds.

  /** Pixels from the plot's corner, or null out of sight. */
  pixel(id, axis, value) {
    const { margin, xaxis, yaxis } = plots.graph(id).layout;
    const [width, height] = plots.sizes[id];
    const { range: [low, high], domain: [bottom, top] = [0, 1] } = axis ? yaxis : xaxis;
    const share = (value - low) / (high - low);
    if (!(share >= 0 && share <= 1)) return null;
    if (!axis) return margin.l + share * (width - margin.l - margin.r);
    return height - margin.b - (bottom + share * (top - bottom)) * (height - margin.t - margin.b);
  },

  place(id) {
    const { meta, margin } = plots.graph(id).layout;
    all(".cursor", byId(id).parentElement).forEach((cursor, axis) => {
      const name = meta?.parameters[axis];
      const at = name ? this.pixel(id, axis, Number(gate.frame.values[`par.${name}`])) : null;
      cursor.hidden = at === null;
      if (at === null) return;
      cursor.style.margin = axis ? `0 ${margin.r}px 0 ${margin.l}px` : `${margin.t}px 0 ${margin.b}px`;
      cursor.style.translate = axis ? `0 ${at}px` : `${at}px 0`;
    });
  },

  drawn(id) {
    const graph = plots.graph(id);
    graph.followsZoom ??= graph.on("plotly_relayout", () => this.place(id)) ?? true;
    this.place(id);
    this.travel(id, graph.data.find((trace) => trace.meta?.journey)?.meta.journey ?? []);
  },

  /** Sends a dot along the tipping experiment's path. */
  travel(id, journey) {
    const dot = byId(id).parentElement.querySelector(".traveller");
    for (const animation of dot.getAnimations()) animation.cancel();
    const stops = journey.map((point) => point.map((value, axis) => this.pixel(id, axis, value)));
    const frames = stops.filter((stop) => !stop.includes(null)).map(([x, y]) => ({ translate: `${x}px ${y}px`, opacity: 1 }));
    if (frames.length > 1 && !matchMedia("(prefers-reduced-motion: reduce)").matches) dot.animate(frames, this.JOURNEY);
  },

  choose(id, point) {
    const names = plots.graph(id).layout.meta?.parameters;
    if (names) gate.edit("values", Object.fromEntries(names.map((name, axis) => [name, point[axis]])));
  },
};

document.addEventListener("ecophase:frame", () => cursors.GRAPHS.forEach((id) => cursors.place(id)));
// The dot's path is in pixels.
addEventListener("resize", () => all(".traveller").flatMap((dot) => dot.getAnimations()).forEach((journey) => journey.cancel()));
