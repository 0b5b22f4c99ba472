// How long each stretch of the span takes to play. Time runs evenly, but slows down where the populations change fast:
// a collapse can take a hundredth of the span, and would be over in a blink.

/** @import { Path } from "./motion.js" */
/** @import { Motion } from "./types.js" */

const STRETCHES = 4096;
const PER_MARK = 120; // Milliseconds added for a change by one mark of a herd, about a thirtieth of its axis.

/**
 * The most that any one orbit changes in each stretch, in marks.
 * @param {Motion} motion
 * @param {Path[]} paths
 */
function changes({ span: [from, to], units }, paths) {
  const most = new Float64Array(STRETCHES);
  /** @param {number} time */
  const stretchAt = (time) => Math.min(Math.max(Math.floor((STRETCHES * (time - from)) / (to - from)), 0), STRETCHES - 1);
  for (const [times, ...rows] of paths) {
    const own = new Float64Array(STRETCHES);
    for (let index = 1; index < times.length; index++) {
      const change = Math.hypot(...rows.map((row, which) => (row[index] - row[index - 1]) / units[which]));
      const [first, last] = [stretchAt(times[index - 1]), stretchAt(times[index])];
      // An orbit that runs away must not take all the time for itself.
      if (change > 0) for (let at = first; at <= last; at++) own[at] += Math.min(change, 30) / (last - first + 1);
    }
    own.forEach((change, at) => (most[at] = Math.max(most[at], change)));
  }
  return most;
}

/**
 * Milliseconds for each of many equal stretches of the span.
 * @param {Motion} motion
 * @param {Path[]} paths
 * @param {number} even Milliseconds that are spread evenly.
 * @param {number} slow The most milliseconds that fast changes may add.
 */
export function pace(motion, paths, even, slow) {
  const found = changes(motion, paths);
  const perMark = Math.min(PER_MARK, slow / found.reduce((sum, change) => sum + change));
  return found.map((change) => even / STRETCHES + perMark * change);
}

/**
 * The share of the span that is reached some milliseconds later.
 * @param {Float64Array} durations
 * @param {number} share
 * @param {number} passed
 */
export function advanced(durations, share, passed) {
  let [at, left] = [share * durations.length, passed];
  for (let stretch = Math.floor(at); stretch < durations.length; at = ++stretch) {
    const rest = (stretch + 1 - at) * durations[stretch];
    if (rest > left) return (at + left / durations[stretch]) / durations.length;
    left -= rest;
  }
  return 1;
}
