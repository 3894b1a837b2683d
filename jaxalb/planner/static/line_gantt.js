// The Gantt chart of a line with stations: a row for each operator, with time running to the right.

import { classes, h } from "./dom.js";
import {
  byStation, crew, cycleName, endOf, lockButton, looksOf, opensAfter, renew, scaleFor, shortTime, taskBlock,
} from "./line_blocks.js";

const ZONE_HUES = [145, 50, 320, 180, 85, 250]; // none is the orange of set-ups
const WORK_HUE = 212;
const MOST_ROWS_IN_ONE_COLUMN = 14;
const LEAST_WIDTH_OF_TWO = 860;
const MOST_ROWS_DRAWN_AT_ONCE = 80;
const NOISE = 1e-9; // a share of the cycle that is only the error of floats
const BETWEEN_WORK = { setup: "set-up", back: "way back", waiting: "waiting" };

let prefersOneColumn = false; // which is wide enough for the tasks' descriptions

const allTasks = (plan) =>
  [...plan.workstations.flatMap((x) => x.tasks), ...plan.stations.flatMap((x) => x.unattended ?? [])];

// A hue for each zone, unless they are too many to tell apart.
function zoneHues(plan) {
  const zones = [...new Set(allTasks(plan).map((task) => task.zone).filter(Boolean))].sort();
  return new Map(zones.length > ZONE_HUES.length ? [] : zones.map((zone, index) => [zone, ZONE_HUES[index]]));
}

// What an operator does between tasks. A way back that outlasts the cycle goes on at its start.
function pauses({ tasks, workers }, cycle) {
  const last = tasks.at(-1);
  const [window, end] = [cycle * workers, last.start + last.time];
  const noise = NOISE * window;
  const beyond = end + (last.setup ?? 0) - window;
  const wrapped = end <= window + noise && beyond > 0 && beyond <= tasks[0].start + noise ? beyond : 0;
  const found = [{ kind: "back", start: 0, time: wrapped }];
  let clock = wrapped;
  for (const task of tasks) {
    const [done, setup] = [task.start + task.time, task.setup ?? 0];
    found.push({ kind: "waiting", start: clock, time: task.start - clock });
    found.push(task === last ? { kind: "back", start: done, time: setup - wrapped } : { kind: "setup", start: done, time: setup });
    clock = done + setup;
  }
  return found.filter((pause) => pause.time > noise);
}

// Tasks that need nobody, in as few rows as keep them apart.
function lanesOf(station) {
  const lanes = [];
  for (const task of [...(station.unattended ?? [])].sort((one, other) => one.start - other.start)) {
    const free = lanes.find((tasks) => endOf({ tasks }) <= task.start);
    if (free) free.push(task);
    else lanes.push([task]);
  }
  return lanes;
}

export function drawGantt(into, plan, width, look) {
  if (!into.querySelector(".line-gantt")) into.replaceChildren(h("div", { class: "line-gantt" }, h("div"), h("div")));
  const chart = into.firstChild;
  const [operators, hues] = [byStation(plan), zoneHues(plan)];
  const rowsOf = (station) => Math.max(1, operators.get(station.position).length + lanesOf(station).length);
  const rows = plan.stations.reduce((sum, station) => sum + rowsOf(station), 0);
  const isLong = rows > MOST_ROWS_DRAWN_AT_ONCE;
  const canSplit = rows > MOST_ROWS_IN_ONE_COLUMN && !isLong && width >= LEAST_WIDTH_OF_TWO;
  const isSplit = canSplit && !prefersOneColumn;
  const ends = [...plan.workstations, ...plan.stations.map((x) => ({ tasks: x.unattended ?? [] }))].map(endOf);
  const scale = scaleFor(plan.cycle, ends);
  chart.className = classes({
    "line-gantt": true, splittable: canSplit, split: isSplit, long: isLong, staffed: plan.people || plan.hires,
  });
  chart.style.setProperty("--unit", `${100 / scale}%`);
  chart.style.setProperty("--cycle", `${(100 * plan.cycle) / scale}%`);

  const halves = [[], []];
  let above = 0;
  for (const station of plan.stations) {
    const here = operators.get(station.position);
    const looks = [
      station, here.map(([x, index]) => [index, looksOf(x, plan, look)]), [...hues], plan.cycle, plan.manned,
      opensAfter(plan, station.position - 1), station.unattended?.map((x) => look.hasMoved(x.key, x.moved)),
    ];
    const half = isSplit && above + rowsOf(station) / 2 > rows / 2 ? 1 : 0;
    halves[half].push([looks, () => stationBlock(station, here, hues, plan, look)]);
    above += rowsOf(station);
  }
  if (look.editable && !plan.listed) halves[isSplit ? 1 : 0].push([plan.stations.length, () => newStation(plan)]);
  halves.forEach((half, index) =>
    renew(chart.children[index], half.length > 0 ? [[cycleName(plan), () => axis(plan)], ...half] : []));
}

const row = (attributes, head, track, load) =>
  h("div", { class: "line-row", ...attributes }, h("div", { class: "head" }, head), h("div", { class: "track" }, track),
    h("span", { class: "load" }, load));

const axis = (plan) =>
  h("div", { class: "line-place axis" }, h("span"), row({}, [], h("i", {}, `${cycleName(plan)} ${plan.unit}`), "load"));

const newStation = (plan) =>
  h("div", { class: "line-place" }, h("span"), row({ "data-gap": plan.stations.length }, [], h("small", {}, "new station")));

function stationBlock(station, operators, hues, plan, look) {
  const { position } = station;
  const block = (task, workers = 1) => taskBlock(task, look,
    { "--start": task.start / workers, "--time": task.time / workers, "--hue": hues.get(task.zone) ?? WORK_HUE });
  const rows = [
    ...operators.map(([workstation, index]) => operatorRow(workstation, index, block, plan, look)),
    ...lanesOf(station).map((lane) => row({ class: "line-row unattended", title: "Runs without an operator" },
      h("small", {}, "–"), lane.map((task) => block(task)))),
  ];
  if (rows.length === 0) rows.push(row({ "data-station": look.editable && position }, [], h("small", {}, "empty")));
  const hasRoom = operators.length < station.room;
  const facts = [
    station.name, plan.manned && `room for ${station.room}`, station.equipment?.join(", "),
    station.line && `feeder ${station.line}`, station.feeds && `feeds ${station.feeds}`,
  ];
  const isCrowded = operators.length > station.room;
  return h("div", { class: classes({ "line-place": true, feeder: station.line, faulty: isCrowded }) },
    h("div", { class: "name", title: facts.filter(Boolean).join(" · "), "data-station": look.editable && hasRoom && position },
      h("b", {}, isCrowded && "⚠ ", station.name),
      station.feeds && h("small", {}, `→ ${station.feeds}`),
      look.editable && hasRoom && h("span", { class: "invite" }, "+")),
    h("div", {}, rows),
    look.editable && opensAfter(plan, position - 1) && h("div", { class: "gap", "data-gap": position - 1 }));
}

function operatorRow(workstation, index, block, plan, look) {
  const { workers, faulty, locked } = workstation;
  const pause = ({ kind, start, time }) => h("div", {
    class: `pause ${kind}`, title: `${BETWEEN_WORK[kind]} ${shortTime(time)}`,
    style: { "--start": start / workers, "--time": time / workers },
  });
  return row(
    { class: classes({ "line-row": true, faulty, sealed: locked }), "data-workstation": look.editable && index + 1 },
    [lockButton(workstation, look, locked && "▣", workstation.operator || (!locked && "▢")), crew(workstation, plan, look)],
    [pauses(workstation, plan.cycle).map(pause), workstation.tasks.map((task) => block(task, workers))],
    [faulty && "⚠", shortTime(workstation.pace)],
  );
}

export function widthButton(page) {
  const toggle = () => {
    prefersOneColumn = !prefersOneColumn;
    page.redraw();
    document.querySelector(".line-width")?.focus();
  };
  return h("button", { class: "line-width", click: toggle }, prefersOneColumn ? "Show all stations" : "Show descriptions");
}

// What the colours stand for.
export function ganttKey(plan) {
  const hues = zoneHues(plan);
  const work = [...hues].map(([zone, hue]) => [`zone ${zone}`, hue]);
  if (allTasks(plan).some((task) => !hues.has(task.zone))) work.push([hues.size > 0 ? "no zone" : "work", WORK_HUE]);
  const kinds = new Set(plan.workstations.flatMap((x) => pauses(x, plan.cycle)).map((pause) => pause.kind));
  const entry = (text, swatch, style = {}) => h("span", {}, h("i", { class: swatch, style }), text);
  return h("div", { class: "line-key" },
    work.map(([text, hue]) => entry(text, "work", { "--hue": hue })),
    allTasks(plan).some((task) => task.team) && entry("several operators", "work team", { "--hue": WORK_HUE }),
    Object.keys(BETWEEN_WORK).filter((kind) => kinds.has(kind)).map((kind) => entry(BETWEEN_WORK[kind], kind)));
}
