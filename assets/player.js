// The play button: moves the big slider to its upper end, as a steady hand would.
"use strict";

const player = {
  SWEEP: 14000, // Milliseconds for the whole range.
  slider: null,

  start() {
    const slider = (this.slider = document.querySelector("#headline [type=range]"));
    const [low, high] = [Number(slider.min), Number(slider.max)];
    let value = Number(slider.value) < high ? Number(slider.value) : low;
    let before = performance.now();
    const step = (now) => {
      if (!slider.isConnected || connection.lost) return this.stop();
      // A slow frame must not skip a stretch of the range.
      value = Math.min(value + ((high - low) * Math.min(Math.max(now - before, 0), 100)) / this.SWEEP, high);
      before = now;
      slider.value = value;
      slider.dispatchEvent(new Event("input", { bubbles: true }));
      if (value < high) this.request = requestAnimationFrame(step);
      else this.stop();
    };
    byId("play").ariaPressed = "true";
    gate.setDragging(true);
    this.request = requestAnimationFrame(step);
  },

  stop() {
    if (!this.slider) return;
    this.slider = null;
    cancelAnimationFrame(this.request);
    if (byId("play")) byId("play").ariaPressed = "false";
    gate.setDragging(false);
  },
};

document.addEventListener("click", ({ target }) => {
  if (target.closest("#play")) player.slider ? player.stop() : player.start();
}, true);

// Taking hold of any other control ends the sweep.
for (const type of ["pointerdown", "keydown"]) {
  document.addEventListener(type, ({ target, key }) => {
    if (key === "Escape" || (target.closest?.("[data-edit], #undo, .sweep") && key !== "Tab")) player.stop();
  }, true);
}
