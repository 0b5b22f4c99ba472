// Finding elements, and listening to those that a frame may replace.

export const root = document.documentElement;

/**
 * @template {Element} [T=HTMLElement]
 * @param {string} selector
 * @param {ParentNode} [within]
 * @returns {T[]}
 */
export const all = (selector, within = document) => /** @type {T[]} */ ([...within.querySelectorAll(selector)]);

/**
 * An element that may be absent.
 * @template {Element} [T=HTMLElement]
 * @param {string} selector
 * @param {ParentNode} [within]
 * @returns {T | null}
 */
export const find = (selector, within = document) => within.querySelector(selector);

/**
 * An element that must be there.
 * @template {Element} [T=HTMLElement]
 * @param {string} selector
 * @param {ParentNode} [within]
 * @returns {T}
 */
export function one(selector, within = document) {
  const element = within.querySelector(selector);
  if (!element) throw new Error(`The page has no ${selector}.`);
  return /** @type {T} */ (element);
}

/**
 * Listens on the document, for events in any element that matches, now or later.
 * @template {keyof HTMLElementEventMap} K
 * @template {Element} [T=HTMLElement]
 * @param {K} type
 * @param {string} selector
 * @param {(element: T, event: HTMLElementEventMap[K]) => unknown} listener
 * @param {{capture?: boolean}} [options]
 */
export function on(type, selector, listener, options) {
  document.addEventListener(type, (event) => {
    const element = event.target instanceof Element && event.target.closest(selector);
    if (element) listener(/** @type {T} */ (element), /** @type {HTMLElementEventMap[K]} */ (event));
  }, options);
}

/**
 * Sets an attribute if it differs. Null removes it.
 * @param {Element | null} element
 * @param {string} name
 * @param {string | boolean | null} value
 */
export function mark(element, name, value) {
  if (value === null) element?.removeAttribute(name);
  else if (element?.getAttribute(name) !== String(value)) element?.setAttribute(name, String(value));
}

/**
 * One of the few sentences that scripts need, in the page's language.
 * @param {string} name
 */
export const sentence = (name) => find(`[data-sentence="${name}"]`)?.textContent ?? "";

/** @param {number} [milliseconds] */
export const pause = (milliseconds) => new Promise((resolve) => setTimeout(resolve, milliseconds));

export const prefersStillness = () => matchMedia("(prefers-reduced-motion: reduce)").matches;

/**
 * Offers a file to the user.
 * @param {string} name
 * @param {BlobPart} content
 */
export function download(name, content) {
  // With a type such as text/plain, some browsers would add a suffix of their own.
  const href = URL.createObjectURL(new Blob([content], { type: "application/octet-stream" }));
  Object.assign(document.createElement("a"), { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60000);
}
