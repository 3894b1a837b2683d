// The task or the person that has the focus: what the page says of them, their buttons and their keys.

import { $, h } from "./dom.js";
import { byStation, describe, opensAfter } from "./line_blocks.js";
import { markPerson, moveTask, postPerson, swapPeople, tasksOf } from "./line_subjects.js";

export function choose(subject, plan, page) {
  for (const element of $("#chart").querySelectorAll(".linked")) element.classList.remove("linked");
  const button = ({ text, key, action }) => h("button", {
    title: key && `Key: ${key.toUpperCase()}`, "aria-keyshortcuts": key, click: () => page.act(action),
  }, text);
  const lister = !subject.isAbsent && h("button", {
    class: "line-lister", title: "Key: M", "aria-keyshortcuts": "m",
    click: () => listPlaces(lister, subject, plan, page),
  }, "Move to…");
  const words = subject.task ? aboutTask(subject.task, plan) : aboutPerson(subject);
  page.choose(subject.key, h("span", {}, words), ...[lister, ...commands(subject, plan).map(button)].filter(Boolean));
}

// Its predecessors and successors are also marked in the chart.
function aboutTask(task, plan) {
  const all = [...new Map(tasksOf(plan).map((other) => [other.key, other])).values()];
  const before = all.filter((other) => task.before?.includes(other.key));
  const after = all.filter((other) => other.before?.includes(task.key));
  const linked = new Set([...before, ...after].map((other) => other.key));
  for (const element of $("#chart").querySelectorAll("[data-task]")) {
    if (linked.has(element.getAttribute("data-key"))) element.classList.add("linked");
  }
  const named = (word, tasks) => tasks.length > 0 && ` · ${word} ${tasks.map((x) => x.name).join(", ")}`;
  return [describe(task), named("after", before), named("before", after)];
}

function aboutPerson({ person, workstation, isAbsent }) {
  if (!workstation) return `${person} · ${isAbsent ? "absent" : "on the bench"}`;
  const work = workstation.tasks.map((task) => task.description ?? task.name).join(", ");
  return `${person} · at ${workstation.label} · ${work}`;
}

// Each has the text of its button, its action, and perhaps a key.
const commands = (subject, plan) => (subject.task ? taskCommands : personCommands)(subject, plan).filter(Boolean);

function taskCommands(subject, plan) {
  const { task, position, index } = subject;
  if (position === undefined) return [];
  const hasRoom = byStation(plan).get(position).length < plan.stations[position - 1].room && !task.unattended;
  const isGantt = plan.chart === "gantt";
  const hire = (text, more) => plan.hires && { text, action: { do: "workers", workstation: index, more } };
  return [
    { text: task.lock ? "Free task" : "Lock task", key: "l", action: { do: "lock", task: task.key } },
    hasRoom && { text: "New operator here", key: "o", action: moveTask(subject, { station: position }) },
    !plan.listed && {
      text: isGantt ? "New station" : "New workstation", key: "n",
      action: moveTask(subject, { gap: opensAfter(plan, position) ? position : plan.stations.length }),
    },
    hire("A worker more", 1),
    hire("A worker fewer", -1),
  ];
}

const personCommands = (subject) => [
  subject.workstation && { text: "To the bench", key: "b", action: postPerson(subject) },
  { text: subject.isAbsent ? "Mark present" : "Mark absent", key: "a", action: markPerson(subject, subject.isAbsent) },
];

// Every place that a task can take, in the order of the line.
function taskPlaces({ task }, plan) {
  const operators = byStation(plan);
  const places = plan.stations.flatMap(({ position, name, room }) => {
    const here = task.unattended ? [] : operators.get(position);
    const opening = here.length > 0 ? `${name}, new operator` : name;
    return [
      ...here.map(([x, index]) => ({ text: x.label, position, to: { workstation: index } })),
      here.length < room && { text: opening, position, to: { station: position }, isExtra: here.length > 0 },
    ];
  });
  const end = !plan.listed && { text: "A new one at the end", to: { gap: plan.stations.length } };
  return [...places, end].filter(Boolean);
}

function personChoices(subject, plan) {
  const others = [...plan.workstations.flatMap((x) => x.staff), ...plan.people.bench].filter((x) => x !== subject.person);
  return [
    ...plan.workstations.map((x, index) => [`${x.label} (${x.staff.join(", ") || "nobody"})`, postPerson(subject, index)]),
    ...others.map((other) => [`Swap with ${other}`, swapPeople(subject, other)]),
  ];
}

// A list takes the button's place only now, since a long line has hundreds of places.
function listPlaces(button, subject, plan, page) {
  const choices = subject.task
    ? taskPlaces(subject, plan).map(({ text, to }) => [text, moveTask(subject, to)])
    : personChoices(subject, plan);
  const move = () => {
    subject.element.focus({ preventScroll: true });
    page.act(choices[list.selectedIndex][1]);
  };
  const onListKey = (event) => {
    if (event.key !== "Enter" && event.key !== "Escape") return;
    event.preventDefault();
    if (event.key === "Enter") move();
    else subject.element.focus();
  };
  const list = h("select", { "aria-label": "Move to", keydown: onListKey }, choices.map(([text]) => h("option", {}, text)));
  list.selectedIndex = Math.max(0, choices.findIndex(([, action]) => action.workstation === subject.index));
  button.replaceWith(list, h("button", { click: move }, "Move"));
  list.focus();
}

export function onKey(event, subject, plan, page) {
  if (event.ctrlKey || event.metaKey || event.altKey) return;
  const key = event.key.toLowerCase();
  const { along, across } = ARROWS[plan.chart];
  let action = commands(subject, plan).find((command) => command.key === key)?.action;
  if (key in along) action = (subject.task ? taskStep : personStep)(subject, plan, along[key]);
  else if (key in across && subject.task && plan.chart === "gantt") action = turnStep(subject, across[key]);
  else if (key in across) focusNeighbour(subject.element, across[key]);
  else if (key === "m" || key === "enter") $("#chosen .line-lister")?.click();
  else if (key === "escape") $("#chosen button")?.focus(); // the way out of a chart of many tasks
  else if (!action) return;
  event.preventDefault();
  if (action) page.act(action);
}

// The keys that go along the line, and those that go through one workstation's work.
const ARROWS = {
  loads: { along: { arrowleft: -1, arrowright: 1 }, across: { arrowdown: -1, arrowup: 1 } },
  gantt: { along: { arrowup: -1, arrowdown: 1 }, across: { arrowleft: -1, arrowright: 1 } },
};

function focusNeighbour(element, step) {
  (step > 0 ? element.nextElementSibling : element.previousElementSibling)?.focus();
}

// To the next workstation or empty station. Beyond either end of the line, a new one opens.
function taskStep(subject, plan, step) {
  const { index, position, key } = subject;
  const isOwn = ({ to }) => (index >= 0 ? to.workstation === index : to.station === position);
  const isPartner = ({ to }) => plan.workstations[to.workstation]?.tasks.some((task) => task.key === key);
  const places = taskPlaces(subject, plan).filter((place) => !place.isExtra && (isOwn(place) || !isPartner(place)));
  if (position === undefined) return moveTask(subject, places.at(step > 0 ? 0 : -1).to);
  const next = places[places.findIndex(isOwn) + step];
  if (next) return moveTask(subject, next.to);
  return step < 0 && opensAfter(plan, 0) && moveTask(subject, { gap: 0 });
}

// Earlier or later in its operator's order.
function turnStep(subject, step) {
  const tasks = subject.workstation?.tasks ?? [];
  const turn = tasks.indexOf(subject.task) + step;
  if (turn < 0 || turn >= tasks.length) return null;
  const following = tasks[step > 0 ? turn + 1 : turn];
  return moveTask(subject, { workstation: subject.index, ...(following ? { before: following.key } : { last: true }) });
}

function personStep(subject, plan, step) {
  if (subject.isAbsent) return null;
  const count = plan.workstations.length;
  const next = subject.index < 0 && step < 0 ? count - 1 : subject.index + step;
  return postPerson(subject, next >= 0 && next < count ? next : undefined);
}
