// The pieces of which both of a line's charts are made.

import { classes, h } from "./dom.js";

const HEADROOM = 1.1; // the scale grows in steps of this factor, so most edits leave it alone
const MOST_REVEALED = 3; // more changed blocks than these are no single edit
const AXIS_PIXELS = 18;
const THREE_DIGITS = new Intl.NumberFormat("en", { maximumSignificantDigits: 3 });
const FOUR_DIGITS = new Intl.NumberFormat("en", { maximumSignificantDigits: 4 });

export const shortTime = (time) => (time < 1 ? THREE_DIGITS : FOUR_DIGITS).format(time);

export const personKey = (name) => `person:${name}`;

export const describe = (task) =>
  [
    task.name, task.description, `time ${shortTime(task.time)}`, task.zone && `zone ${task.zone}`,
    task.option && `option ${task.option}`, task.team && `${task.team} operators`,
    task.unattended && "needs nobody", task.back && "back leg", task.lock && "locked",
  ].filter(Boolean).join(" · ");

const marks = (task, moved) =>
  [task.faulty && "⚠", task.lock && "▣", moved && "⇄", task.back && "↩"].filter(Boolean).join("");

export function taskBlock(task, look, style, flags = {}) {
  const moved = look.hasMoved(task.key, task.moved);
  const title = describe(task);
  const handle = look.editable &&
    { "data-task": task.id, "data-key": task.key, tabindex: 0, role: "button", "aria-label": title };
  const marked = marks(task, moved);
  return h("div", {
    class: classes({ task: true, faulty: task.faulty, locked: task.lock, moved, team: task.team, ...flags }),
    style, title, ...handle,
  }, h("span", {}, h("b", {}, task.name), marked && [h("wbr"), marked], task.description && ` ${task.description}`));
}

export const taskChip = (task, look) => taskBlock(task, look, {}, { chip: true });

export function personChip(name, plan, look) {
  const { absent, moved, unskilled } = plan.people;
  const flags = {
    absent: absent.includes(name),
    faulty: unskilled.includes(name),
    moved: look.hasMoved(personKey(name), moved.includes(name)),
  };
  const title = [name, flags.absent && "absent", flags.faulty && "cannot do a task here", flags.moved && "moves"]
    .filter(Boolean).join(" · ");
  const handle = look.editable &&
    { "data-person": name, "data-key": personKey(name), tabindex: 0, role: "button", "aria-label": title };
  return h("span", { class: classes({ person: true, ...flags }), title, ...handle }, name);
}

// A workstation's people by name, or their number.
export function crew(workstation, plan, look) {
  if (!plan.people) return workstation.workers > 1 ? [h("small", {}, `${workstation.workers} workers`)] : [];
  if (workstation.staff.length === 0) return [h("span", { class: "person nobody", title: "Nobody is here" }, "none")];
  return workstation.staff.map((name) => personChip(name, plan, look));
}

export const lockButton = (workstation, look, ...children) =>
  h("button", {
    class: "line-lock", disabled: !look.editable, "aria-pressed": String(workstation.locked),
    "aria-label": `Lock workstation ${workstation.label}`, title: "Lock or free this workstation",
  }, ...children);

// All that a workstation's blocks show, but for its place in the line.
export const looksOf = ({ label, position, ...workstation }, plan, look) => [
  workstation,
  workstation.tasks.map((task) => look.hasMoved(task.key, task.moved)),
  plan.people && workstation.staff.map((name) =>
    [plan.people.unskilled.includes(name), look.hasMoved(personKey(name), plan.people.moved.includes(name))]),
];

export function endOf({ tasks, workers = 1 }) {
  return Math.max(0, ...tasks.map((task) => task.start + task.time + (task.setup ?? 0))) / workers;
}

// The time at the far end of the chart.
export function scaleFor(cycle, ends) {
  const unit = cycle || 1;
  const longest = ends.reduce((one, other) => Math.max(one, other), unit);
  return unit * HEADROOM ** Math.max(1, Math.ceil(Math.log(longest / unit) / Math.log(HEADROOM)));
}

export const cycleName = (plan) => `${plan.takt ? "takt" : "cycle"} ${shortTime(plan.cycle)}`;

const childrenByLooks = new WeakMap();

// Gives a parent these children, each a pair of its looks and a function that builds it.
// One that looks as it did is kept, so the browser has little to do after an edit.
// Returns the children.
export function renew(parent, children) {
  const earlier = childrenByLooks.get(parent) ?? new Map();
  const now = new Map(children.map(([looks, build]) => {
    const key = JSON.stringify(looks);
    return [key, earlier.get(key) ?? build()];
  }));
  childrenByLooks.set(parent, now);
  const wanted = new Set(now.values());
  for (const child of [...parent.children]) if (!wanted.has(child)) child.remove();
  let next = parent.firstChild;
  for (const child of wanted) {
    if (child === next) next = next.nextSibling;
    else parent.insertBefore(child, next);
  }
  const kept = new Set(earlier.values());
  const built = [...wanted].filter((child) => !kept.has(child));
  if (kept.size > 0 && built.length > 0 && built.length <= MOST_REVEALED) requestAnimationFrame(() => reveal(built));
  return [...wanted];
}

// Scrolls the chart, and never the page, to what an edit has changed.
function reveal(changed) {
  const scroller = changed[0].closest(".line-chart");
  if (!scroller || scroller.scrollHeight <= scroller.clientHeight) return;
  const frame = scroller.getBoundingClientRect();
  const focused = changed.filter((element) => element.contains(document.activeElement));
  const distances = (focused.length > 0 ? focused : changed).map((element) => {
    const { top, bottom } = element.getBoundingClientRect();
    return top < frame.top ? top - frame.top - AXIS_PIXELS : Math.max(0, bottom - frame.bottom);
  });
  if (!distances.includes(0)) scroller.scrollBy(0, distances[0]);
}

// The workstations of each position, each with its index in the plan.
export function byStation(plan) {
  const found = new Map(plan.stations.map((station) => [station.position, []]));
  plan.workstations.forEach((workstation, index) => found.get(workstation.position).push([workstation, index]));
  return found;
}

// Whether a station can be opened after this position. Bolted stations keep their numbers.
export const opensAfter = (plan, position) => !plan.listed && (!plan.bolted || position === plan.stations.length);
