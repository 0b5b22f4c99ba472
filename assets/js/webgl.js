// Without WebGL, Plotly would draw three variables as a grey box. They get two axes instead.

import { all } from "./dom.js";
import { edit } from "./gate.js";
import { slotFilled } from "./hooks.js";
import { BLANK, PORTRAIT, decorateFigures } from "./plots.js";
import { state } from "./state.js";

/** @type {boolean | undefined} */
let supported;

/** Asked only once it matters, since making a context is slow. */
function hasWebGL() {
  if (supported === undefined) {
    const context = document.createElement("canvas").getContext("webgl");
    supported = Boolean(context);
    context?.getExtension("WEBGL_lose_context")?.loseContext();
  }
  return supported;
}

decorateFigures((id, figure) => {
  const [first, , last] = state.frame?.axes ?? [];
  if (id !== PORTRAIT || !last || hasWebGL()) return figure;
  edit("axes", `${first},${last}`);
  return structuredClone(BLANK);
});

slotFilled.add((slot) => {
  if (supported === false) for (const option of all("option[data-webgl]", slot)) option.remove();
});
