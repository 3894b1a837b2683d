// Dragging a task or a person. Places that suit are marked, but any place takes the drop.

import { $, follow, h } from "./dom.js";
import { markPerson, moveTask, postPerson, swapPeople } from "./line_subjects.js";

const TASK_TARGETS = "[data-gap], [data-station], [data-workstation]";
const PERSON_TARGETS = "[data-person]:not(.absent), [data-workstation], [data-bench], [data-absent]";
const MARKS = ["allowed", "barred", "over", "lifted", "drop-before", "drop-after"];
const EDGE_PIXELS = 24; // within which a drag scrolls
const SCROLL_PIXELS = 12;

export function drag(press, subject, plan, page) {
  const chart = $("#chart");
  const ghost = h("div", { class: "ghost" }, subject.person ?? subject.task.name);
  const dropAt = (event) => {
    const under = document.elementFromPoint(event.clientX, event.clientY);
    return chart.contains(under) && (subject.task ? taskDrop : personDrop)(under, event, subject, plan);
  };
  const unmark = (names) => {
    for (const marked of chart.querySelectorAll(names.map((name) => `.${name}`).join())) marked.classList.remove(...names);
  };
  const end = (action) => {
    ghost.remove();
    unmark(MARKS);
    chart.classList.remove("moving-task");
    if (action) page.act(action);
    else page.redraw();
  };
  follow(press, {
    async begin() {
      page.hold();
      subject.element.classList.add("lifted");
      chart.classList.toggle("moving-task", Boolean(subject.task));
      document.body.append(ghost);
      if (subject.isAbsent) return;
      const asked = subject.task ? { do: "places", task: subject.key } : { do: "posts", person: subject.person };
      const suitable = await page.preview(asked);
      if (suitable && ghost.isConnected) markPlaces(chart, suitable);
    },
    move(event) {
      ghost.style.translate = `${event.clientX + 10}px ${event.clientY + 10}px`;
      unmark(["over", "drop-before", "drop-after"]);
      const { target, beside, mark } = dropAt(event) || {};
      target?.classList.add("over");
      beside?.classList.add(mark);
      scrollAtEdges(chart.querySelector(".line-chart"), event.clientY);
    },
    drop: (event) => end(dropAt(event)?.action),
    cancel: () => end(),
  });
}

function markPlaces(chart, { workstations, stations, gaps }) {
  const suitable = { workstation: new Set(workstations.map((x) => x + 1)), station: new Set(stations), gap: new Set(gaps) };
  for (const [kind, numbers] of Object.entries(suitable)) {
    for (const place of chart.querySelectorAll(`[data-${kind}]`)) {
      place.classList.add(numbers.has(Number(place.dataset[kind])) ? "allowed" : "barred");
    }
  }
}

function scrollAtEdges(scroller, y) {
  const { top, bottom } = scroller.getBoundingClientRect();
  if (Math.abs(y - top) < EDGE_PIXELS) scroller.scrollBy(0, -SCROLL_PIXELS);
  if (Math.abs(y - bottom) < EDGE_PIXELS) scroller.scrollBy(0, SCROLL_PIXELS);
  if (y > innerHeight - EDGE_PIXELS) scrollBy(0, SCROLL_PIXELS);
}

// What a drop on this element would do: its `action`, and the elements that show it.
function taskDrop(under, event, subject, plan) {
  const target = under.closest(TASK_TARGETS);
  if (!target) return null;
  const { gap, station, workstation } = target.dataset;
  if (gap) return { target, action: moveTask(subject, { gap: Number(gap) }) };
  if (station) return { target, action: moveTask(subject, { station: Number(station) }) };
  const place = { workstation: workstation - 1 };
  const isGantt = plan.chart === "gantt";
  const namesATurn = isGantt ? under.closest(".track") : place.workstation === subject.index;
  if (!namesATurn) return { target, action: moveTask(subject, place) };
  const others = [...target.querySelectorAll("[data-task]")].filter((x) => x.dataset.key !== subject.key);
  const following = others.find((other) => {
    const { left, right, top, bottom } = other.getBoundingClientRect();
    return isGantt ? event.clientX < (left + right) / 2 : event.clientY > (top + bottom) / 2;
  });
  const action = moveTask(subject, { ...place, ...(following ? { before: following.dataset.key } : { last: true }) });
  return { target, action, beside: following ?? others.at(-1), mark: following ? "drop-before" : "drop-after" };
}

function personDrop(under, _, subject, plan) {
  const target = under.closest(subject.isAbsent ? "[data-workstation], [data-bench]" : PERSON_TARGETS);
  if (!target || target === subject.element) return null;
  const { person, workstation, absent } = target.dataset;
  const index = workstation ? workstation - 1 : undefined;
  if (subject.isAbsent) return { target, action: { ...markPerson(subject, true), workstation: index } };
  if (absent !== undefined) return { target, action: markPerson(subject, false) };
  // Where a workstation holds one person, there is only one thing that a drop on it can mean.
  const other = person ?? (plan.most_workers === 1 ? plan.workstations[index]?.staff[0] : undefined);
  return { target, action: other === undefined ? postPerson(subject, index) : swapPeople(subject, other) };
}
