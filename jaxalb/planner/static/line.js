// A line's plan: the tray of tasks without a place, the chart, and the people who are off the line.
// The server says where a task may go, and what a move breaks.

import { h, show } from "./dom.js";
import { personChip, taskChip } from "./line_blocks.js";
import { choose, onKey } from "./line_choosing.js";
import { drag } from "./line_dragging.js";
import { drawGantt, ganttKey, widthButton } from "./line_gantt.js";
import { drawLoads } from "./line_loads.js";
import { subjectOf } from "./line_subjects.js";

const MOST_IN_TRAY = 200;
let shown = null; // the plan that can be edited

// Without `page`, the chart is a picture of a plan that is kept for comparison.
export function draw(into, plan, width, moved, page) {
  if (!into.querySelector(".line-view")) into.replaceChildren(frame(page));
  if (page) shown = plan;
  const [tray, chart, foot] = into.firstChild.children;
  // What the blocks need to know. A comparison's moves take the place of those from today.
  const look = {
    editable: Boolean(page),
    hasMoved: (key, sinceToday) => (moved?.size ? moved.has(key) : Boolean(sinceToday)),
  };
  show(tray, plan.unplaced.length > 0 && waitingTasks(plan.unplaced, look));
  (plan.chart === "gantt" ? drawGantt : drawLoads)(chart, plan, width, look);
  chart.classList.toggle("of-a-long-line", chart.firstChild.classList.contains("long"));
  const below = [
    ...(plan.people ? offTheLine(plan, look) : []),
    plan.chart === "gantt" && ganttKey(plan),
    page && chart.querySelector(".splittable") && widthButton(page),
    page && !plan.is_today && todayButton(page),
  ].filter(Boolean);
  show(foot, below.length > 0 && below);
}

// The blocks have no listeners of their own, so those that an edit leaves alone can be kept.
function frame(page) {
  const on = (handle) => (event) => {
    const subject = subjectOf(event.target, shown);
    if (subject) handle(event, subject, shown, page);
  };
  const lock = ({ target }) => {
    const workstation = target.closest(".line-lock")?.closest("[data-workstation]")?.dataset.workstation;
    if (workstation) page.act({ do: "lock", workstation: workstation - 1 });
  };
  const view = h("div", { class: "line-view" },
    h("div", { class: "line-tray" }), h("div", { class: "line-chart" }), h("div", { class: "line-foot" }));
  const listeners = { focus: on((_, ...rest) => choose(...rest)), keydown: on(onKey), pointerdown: on(drag), click: lock };
  for (const [name, listener] of Object.entries(page ? listeners : {})) {
    view.addEventListener(name, listener, { capture: true }); // since `focus` does not bubble
  }
  return view;
}

function waitingTasks(tasks, look) {
  const more = tasks.length - MOST_IN_TRAY;
  return [
    h("b", {}, "No place yet"),
    ...tasks.slice(0, MOST_IN_TRAY).map((task) => taskChip(task, look)),
    h("small", {}, more > 0 && `and ${more} more. `, "Drag each onto the line, or press Solve."),
  ];
}

function offTheLine(plan, look) {
  const group = (name, title, people, hint) =>
    h("div", { class: "line-people", [`data-${name}`]: look.editable, role: "group", "aria-label": title },
      h("b", {}, title),
      people.map((person) => personChip(person, plan, look)),
      people.length === 0 && h("small", {}, look.editable ? hint : "nobody"));
  return [
    group("bench", "Bench", plan.people.bench, "Drop here who is present without a post"),
    group("absent", "Absent", plan.people.absent, "Drop here who is absent"),
  ];
}

const todayButton = (page) =>
  h("button", {
    class: "line-today",
    title: "Writes this plan into the table's columns about today, so that changes count from it",
    click: () => page.act({ do: "today" }),
  }, "Make this today's line");
