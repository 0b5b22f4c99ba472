// What the page shows and waits for. The gate writes it, and any module may read it.

/** @import { Edit, Frame } from "./types.js" */

export const state = {
  link: location.search.slice(1),
  /** @type {Frame | null} */
  frame: null,
  /** Whether the frame is the page's first. */
  opening: true,
  /** Whether a slider is held, by a hand or by an animation. */
  dragging: false,
  /** @type {Record<string, number> | null} Values that are drawn in place of the link's. They count as a drag. */
  preview: null,
  /** Whether no request is waiting or in flight. */
  idle: false,
  /** Whether the server cannot be reached. */
  offline: false,
  /** @type {Edit[]} Edits that have not been sent yet. */
  queue: [],
};

/** The keys of a link that say how the page is displayed, and nothing about the model. */
export const DISPLAY_KEYS = ["lesson", "step", "lang", "theme", "present", "embed"];
