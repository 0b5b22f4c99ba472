// The populations at the time shown, as herds of marks: one meadow for each of the newest orbits.

import { cleared, colour, orbitColour } from "./canvases.js";
import { clock } from "./clock.js";
import { find } from "./dom.js";
import { timeMoved } from "./hooks.js";
import { pathsOf, stateAt } from "./motion.js";

const MOST_MARKS = 80; // Of one species. A "+" says that there are more.
const NARROWEST = 120; // Pixels for a meadow.
const GAP = 6;
const BADGE = 20;
// The corners of each species' mark, as in motion.css. None is a circle.
const CORNERS = [0, 3, 4, 5, 6, 8];
const CANDIDATES = 12;

/** The meadow's shape, the places chosen in it so far, and the state of the generator that proposed them. */
let meadow = { aspect: 0, spots: /** @type {number[][]} */ ([]), seed: 1 };

/**
 * Where the mark of this number stands, from 0 to 1 both ways. Each takes the roomiest of a few seeded candidates,
 * so a herd of any size looks scattered, and no mark ever moves.
 * @param {number} index
 * @param {number} aspect Width over height.
 */
function spot(index, aspect) {
  if (meadow.aspect !== aspect) meadow = { aspect, spots: [], seed: 1 };
  const { spots } = meadow;
  const random = () => (meadow.seed = (meadow.seed * 48271) % 2147483647) / 2147483647;
  /** @param {number[]} place */
  const room = ([x, y]) => Math.min(...spots.map((other) => Math.hypot((x - other[0]) * aspect, y - other[1])));
  while (spots.length <= index) {
    const candidates = Array.from({ length: CANDIDATES }, () => [random(), random()]);
    const rooms = candidates.map(room);
    spots.push(candidates[rooms.indexOf(Math.max(...rooms))]);
  }
  return spots[index];
}

/**
 * @param {CanvasRenderingContext2D} context
 * @param {number} x
 * @param {number} y
 * @param {number} radius
 * @param {number} corners
 */
function outline(context, x, y, radius, corners) {
  const reach = corners ? radius * (1 + 1.2 / corners) : radius;
  context.moveTo(corners ? x : x + radius, corners ? y - reach : y);
  if (!corners) context.arc(x, y, radius, 0, 2 * Math.PI);
  for (let corner = 1; corner <= corners; corner++) {
    const angle = (2 * Math.PI * corner) / corners;
    context.lineTo(x + reach * Math.sin(angle), y - reach * Math.cos(angle));
  }
}

/**
 * @param {CanvasRenderingContext2D} context
 * @param {number[]} counts Of marks, for each species. The last mark is smaller for a fraction, and all are hollow below 0.
 * @param {number} left
 * @param {number} width
 * @param {number} height
 */
function drawHerds(context, counts, left, width, height) {
  const radius = Math.min(Math.max(Math.sqrt((width * height) / (counts.length * 40)) * 0.32, 2), 7);
  const margin = 1.5 * radius + 1;
  counts.forEach((count, species) => {
    const size = Math.min(Math.abs(count), MOST_MARKS);
    context.beginPath();
    for (let index = 0; index < size - 0.02; index++) {
      const [across, up] = spot(index * counts.length + species, width / height);
      const [x, y] = [left + margin + across * (width - 2 * margin), margin + up * (height - 2 * margin)];
      outline(context, x, y, radius * Math.sqrt(Math.min(size - index, 1)), CORNERS[species % CORNERS.length]);
    }
    context.fillStyle = context.strokeStyle = colour(`species-${species % CORNERS.length}`);
    if (count < 0) context.stroke();
    else context.fill();
  });
}

function draw() {
  const [canvas, { motion }] = [/** @type {HTMLCanvasElement | null} */ (find("#herd canvas")), clock];
  const sheet = canvas && cleared(canvas, draw);
  if (!sheet || !motion) return;
  const { context, width, height } = sheet;
  const paths = [...pathsOf(motion).entries()].slice(-Math.max(Math.floor(width / NARROWEST), 1));
  const each = (width + GAP) / paths.length;
  Object.assign(context, { font: "600 11px Inter, system-ui, sans-serif", textAlign: "center", textBaseline: "middle" });
  paths.forEach(([index, path], place) => {
    const time = clock.only === null || clock.only === index ? clock.time : motion.span[1];
    const counts = stateAt(motion, path, time).map((value, row) => value / motion.units[row]);
    const left = place * each;
    context.fillStyle = colour("ground");
    context.fillRect(left, 0, each - GAP, height);
    drawHerds(context, counts, left + BADGE, each - GAP - BADGE, height);
    context.beginPath();
    context.arc(left + 11, 11, 8, 0, 2 * Math.PI);
    context.fillStyle = orbitColour(index);
    context.fill();
    context.fillStyle = colour("paper");
    context.fillText(String(index + 1), left + 11, 11.5);
    context.fillStyle = colour("ink");
    if (counts.some((count) => Math.abs(count) > MOST_MARKS)) context.fillText("+", left + 11, height - 10);
  });
}

timeMoved.add(draw);
