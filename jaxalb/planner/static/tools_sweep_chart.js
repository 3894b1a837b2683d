// One figure of a sweep over the values that were tried.

import { h, number, percent, svg } from "./dom.js";

const WIDTH = 250;
const HEIGHT = 130;
const MARGIN = { left: 46, right: 18, top: 10, bottom: 34 };
const INSET = 10; // keeps the lowest point off the axis, where the values without a plan are marked

// A function from the range of these values to that of the pixels.
function scale(values, from, to) {
  const [low, high] = [Math.min(...values), Math.max(...values)];
  return (value) => (high > low ? from + ((value - low) / (high - low)) * (to - from) : (from + to) / 2);
}

const ends = (values) => [...new Set([Math.min(...values), Math.max(...values)])];

export function sweepChart({ name, title }, rows, varied) {
  const planned = rows.filter((row) => row.figures?.[name] != null).sort((a, b) => a.value - b.value);
  const values = rows.map((row) => row.value);
  const heights = planned.map((row) => row.figures[name]);
  const bottom = HEIGHT - MARGIN.bottom;
  const x = scale(values, MARGIN.left + INSET, WIDTH - MARGIN.right);
  const y = scale(heights, bottom - INSET, MARGIN.top);
  const text = name === "efficiency" ? percent : number;
  const level = (height) => [
    svg("line", { class: "grid", x1: MARGIN.left, x2: WIDTH, y1: y(height), y2: y(height) }),
    svg("text", { x: MARGIN.left - 4, y: y(height) + 4, "text-anchor": "end" }, text(height))];
  const point = ({ value, efficient, figures }) => svg("circle",
    { class: efficient && "efficient", cx: x(value), cy: y(figures[name]), r: 4 },
    svg("title", {}, `${varied} ${number(value)}: ${text(figures[name])}`));
  const below = (at, words, dy, more) => svg("text", { x: at, y: bottom + dy, "text-anchor": "middle", ...more }, words);
  return h("figure", {}, h("figcaption", {}, title),
    svg("svg", { viewBox: `0 0 ${WIDTH} ${HEIGHT}`, role: "img", "aria-label": `${title} by ${varied.toLowerCase()}` },
      ends(heights).map(level),
      svg("line", { class: "axis", x1: MARGIN.left, x2: WIDTH, y1: bottom, y2: bottom }),
      svg("polyline", { points: planned.map((row) => `${x(row.value)},${y(row.figures[name])}`).join(" ") }),
      planned.map(point),
      rows.filter((row) => !row.figures).map((row) => below(x(row.value), "×", 4, { class: "failed" })),
      ends(values).map((value) => below(x(value), number(value), 16)),
      below((MARGIN.left + WIDTH) / 2, varied.toLowerCase(), 30)));
}
