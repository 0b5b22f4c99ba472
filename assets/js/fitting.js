// Sizes that a style sheet cannot work out by itself.

import { one, root } from "./dom.js";
import { opening, slotFilled } from "./hooks.js";

const SHRINKING = [1, 0.92, 0.84, 0.77];

/** A long headline gets smaller type, so that the plots under it stay still. Only then does it take more room. */
function fitVerdict() {
  const verdict = one("#verdict");
  verdict.classList.remove("overlong");
  const fits = SHRINKING.some((factor) => {
    verdict.style.setProperty("--shrink", String(factor));
    return (verdict.firstElementChild?.clientHeight ?? 0) <= verdict.clientHeight;
  });
  verdict.classList.toggle("overlong", !fits);
}

slotFilled.add(({ id }) => id === "verdict" && fitVerdict());
document.fonts.addEventListener("loadingdone", () => document.getElementById("verdict") && fitVerdict());

opening.add(() => {
  // On a phone the portrait sticks just under the big slider.
  new ResizeObserver(() => {
    root.style.setProperty("--headline-height", `${one("#headline").offsetHeight}px`);
    requestAnimationFrame(fitVerdict);
  }).observe(one("#headline"));
});
