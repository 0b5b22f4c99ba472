// What this browser remembers. Storage may be refused, as in an embedded page, and the page works without it.

/** @type {Map<string, unknown>} */
const kept = new Map();

/**
 * @param {string} key
 * @returns {any}
 */
export function recall(key) {
  try {
    return JSON.parse(localStorage.getItem(`ecophase.${key}`) ?? "null") ?? kept.get(key);
  } catch {
    return kept.get(key);
  }
}

/**
 * @param {string} key
 * @param {unknown} value
 */
export function remember(key, value) {
  kept.set(key, value);
  try {
    localStorage.setItem(`ecophase.${key}`, JSON.stringify(value));
  } catch {
    // It lasts as long as the page, then.
  }
}
