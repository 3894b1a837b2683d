// The stacked load chart of a plain line: a column for each workstation.

import { classes, h } from "./dom.js";
import {
  byStation, crew, cycleName, endOf, lockButton, looksOf, opensAfter, renew, scaleFor, shortTime, taskBlock,
} from "./line_blocks.js";

const HUES = [214, 168, 236, 192, 42];
const NARROWEST_PIXELS = 40;
const WIDEST_FOR_NAMES = 72;
const LETTER_PIXELS = 6;
const SCROLLBAR_PIXELS = 16;
const PIXELS_FOR_THE_REST = 540; // of the window's height: the header, the tiles, the top of the tables
const LEAST_HEIGHT = 96;
const MOST_HEIGHT = 380;
const TEXT_PIXELS = 11; // a lower block has no room for its name
const WRAPPING_PIXELS = 44;
const UPRIGHT_TEXT_PIXELS = 56; // a narrower column would cut most words, so its text runs upwards
const MOST_DRAWN_AT_ONCE = 80; // columns; of more, the browser lays out only those in sight

function hueOf(key) {
  let sum = 0;
  for (const letter of key) sum += letter.codePointAt(0);
  return HUES[sum % HUES.length];
}

function narrowest(plan) {
  const letters = Math.max(0, ...plan.workstations.flatMap((x) => x.staff).map((name) => name.length));
  return Math.min(WIDEST_FOR_NAMES, Math.max(NARROWEST_PIXELS, (letters + 1) * LETTER_PIXELS));
}

// Each workstation, and each place that stands empty, in the order of the line.
function slotsOf(plan) {
  return [...byStation(plan)].flatMap(([position, here]) => {
    const slots = here.map(([workstation, index]) => ({ workstation, index, position }));
    if (plan.sided && here.length === 1) {
      const isLeftFree = here[0][0].operator === "R";
      slots.splice(isLeftFree ? 0 : 1, 0, { position, label: `${position}${isLeftFree ? "L" : "R"}` });
    }
    if (slots.length === 0) slots.push({ position, label: `${position}` });
    slots[0].isFirst = true;
    return slots;
  });
}

export function drawLoads(into, plan, width, look) {
  if (!into.querySelector(".line-loads")) into.replaceChildren(h("div", { class: "line-loads" }));
  const chart = into.firstChild;
  const slots = slotsOf(plan);
  const rows = Math.ceil((slots.length + 1) / Math.max(2, Math.floor((width - SCROLLBAR_PIXELS) / narrowest(plan))));
  const height = Math.round(Math.max(LEAST_HEIGHT, Math.min(MOST_HEIGHT, (innerHeight - PIXELS_FOR_THE_REST) / rows)));
  const unit = height / scaleFor(plan.cycle, plan.workstations.map(endOf));
  chart.classList.toggle("long", slots.length > MOST_DRAWN_AT_ONCE);
  const hasWords = plan.workstations.some(({ tasks }) => tasks.some((task) => task.description));
  chart.classList.toggle("narrow", hasWords && width / Math.ceil((slots.length + 1) / rows) < UPRIGHT_TEXT_PIXELS);
  chart.style.setProperty("--height", `${height}px`);
  chart.style.setProperty("--unit", `${unit}px`);
  chart.style.setProperty("--cycle", `${plan.cycle * unit}px`);
  chart.style.setProperty("--columns", Math.ceil((slots.length + 1) / rows));

  const sizeOf = (pixels) => ({ thin: pixels < TEXT_PIXELS, tall: pixels > WRAPPING_PIXELS });
  const sizesIn = ({ tasks, workers }) => tasks.map((task) => sizeOf((task.time / workers) * unit));
  const columns = renew(chart, [
    ...slots.map(({ workstation, position, label }) => {
      if (!workstation) return [label, () => emptyColumn(position, label, look)];
      const sizes = sizesIn(workstation);
      const looks = [looksOf(workstation, plan, look), sizes.map(({ thin, tall }) => thin - tall)];
      return [looks, () => column(workstation, sizes, plan, look)];
    }),
    [[plan.stations.length, cycleName(plan)], () => newColumn(plan, look)],
  ]);
  slots.forEach((slot, at) => renumber(columns[at], slot, plan, look));
}

function column(workstation, sizes, plan, look) {
  const { tasks, workers, machines } = workstation;
  const block = (task, row) => taskBlock(task, look,
    { "--start": task.start / workers, "--time": task.time / workers, "--hue": hueOf(task.key) }, sizes[row]);
  return h("div", { class: classes({ station: true, faulty: workstation.faulty, sealed: workstation.locked }) },
    gap(),
    h("div", { class: "stack" }, tasks.map(block)),
    lockButton(workstation, look,
      h("b", {}, workstation.faulty && "⚠", workstation.locked && "▣", h("span", { class: "label" })),
      h("span", {}, shortTime(workstation.pace))),
    machines.length > 0 && h("small", { title: machines.join(", ") }, machines.join(", ")),
    crew(workstation, plan, look));
}

const gap = () => h("div", { class: "gap", title: "A new workstation here" });

const emptyColumn = (position, label, look) =>
  h("div", { class: "station vacant", "data-station": look.editable && position },
    gap(), h("div", { class: "stack" }, h("span", {}, "empty")), h("small", {}, label));

const newColumn = (plan, look) =>
  h("div", { class: "station vacant new", "data-gap": look.editable && plan.stations.length },
    h("div", { class: "stack" }, h("i", {}, cycleName(plan)), look.editable && h("span", {}, "new")));

// A column is kept when only its number changes, as all do after one that opens or closes.
function renumber(element, { workstation, index, position, isFirst }, plan, look) {
  const gapBefore = isFirst && look.editable && opensAfter(plan, position - 1) ? position - 1 : null;
  const numbers = `${workstation?.label} ${index} ${gapBefore}`;
  if (element.numbers === numbers) return;
  element.numbers = numbers;
  if (gapBefore === null) delete element.firstChild.dataset.gap;
  else element.firstChild.dataset.gap = gapBefore;
  if (!workstation) return;
  if (look.editable) element.dataset.workstation = index + 1;
  element.querySelector(".label").textContent = workstation.label;
  element.querySelector(".line-lock").setAttribute("aria-label", `Lock workstation ${workstation.label}`);
}
