// The moments at which a feature can act. The core announces them, and knows nothing of who listens.

/** @import { Frame, Result } from "./types.js" */

/** @template {unknown[]} Details */
class Hook {
  /** @type {((...details: Details) => unknown)[]} */
  #listeners = [];

  /** @param {(...details: Details) => unknown} listener */
  add(listener) {
    this.#listeners.push(listener);
  }

  /** @param {Details} details */
  fire(...details) {
    for (const listener of this.#listeners) {
      try {
        listener(...details);
      } catch (error) {
        reportError(error); // One feature's fault must not stop the picture.
      }
    }
  }
}

/** @type {Hook<[]>} The page exists, and is about to ask for its first frame. */
export const opening = new Hook();

/** @type {Hook<[control: string]>} An edit is about to be sent. */
export const editMade = new Hook();

/** @type {Hook<[frame: Frame]>} A frame's panels are on the page. Its figures follow. */
export const frameArrived = new Hook();

/** @type {Hook<[graph: string]>} Plotly has drawn a figure, or has moved its axes for a zoom or a new size. */
export const figureDrawn = new Hook();

/** @type {Hook<[frame: Frame]>} The page shows all that was asked for, and no slider is held. */
export const settled = new Hook();

/** @type {Hook<[analysis: string, result: Result]>} A slow analysis has answered for the present values. */
export const resultArrived = new Hook();

/** @type {Hook<[slot: HTMLElement]>} A slot has new HTML, from a frame or from a result. */
export const slotFilled = new Hook();

/** @type {Hook<[]>} The time shown has changed, or the orbits that it runs along have. */
export const timeMoved = new Hook();

/** @type {Hook<[]>} The server answers again. */
export const reconnected = new Hook();
