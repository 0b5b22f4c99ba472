// Orbits as the server sends them for playing, and their state at any time. app/figures/motion.py is the other side.

/** @import { Motion, PackedRow } from "./types.js" */

/** @typedef {ArrayLike<number>[]} Path The times, and then each variable. */

/** @type {WeakMap<Motion, Path[]>} */
const decoded = new WeakMap();

/** @param {PackedRow} row */
function numbers(row) {
  if (Array.isArray(row)) return row;
  const { buffer } = Uint8Array.from(atob(row.bdata), (character) => character.charCodeAt(0));
  return row.dtype === "f4" ? new Float32Array(buffer) : new Float64Array(buffer);
}

/** @param {Motion} motion */
export function pathsOf(motion) {
  const paths = decoded.get(motion) ?? motion.orbits.map((rows) => rows.map(numbers));
  decoded.set(motion, paths);
  return paths;
}

/**
 * The last point of a path that is not later than a time.
 * @param {Path} path
 * @param {number} time
 */
export function indexAt([times], time) {
  let [low, high] = [0, times.length - 1];
  while (low < high) {
    const middle = Math.ceil((low + high) / 2);
    if (times[middle] <= time) low = middle;
    else high = middle - 1;
  }
  return low;
}

/**
 * The variables at a time. An orbit that has stopped stays at its last point, and a map jumps from step to step.
 * @param {Motion} motion
 * @param {Path} path
 * @param {number} time
 */
export function stateAt(motion, path, time) {
  const [[times, ...rows], index] = [path, indexAt(path, time)];
  const between = !motion.steps && index + 1 < times.length && times[index + 1] > times[index];
  const share = between ? Math.max(time - times[index], 0) / (times[index + 1] - times[index]) : 0;
  return rows.map((row) => {
    const [before, after] = [row[index], row[index + 1]];
    if (!share) return before;
    return motion.logarithmic && before > 0 && after > 0 ? before * (after / before) ** share : before + share * (after - before);
  });
}
