// The stacked load chart of a line. The server says where a task may go, and what a move breaks.

import { $, classes, follow, h, number } from "./dom.js";

export const HELP = "Drag a task. Or choose one: ← → move it, N opens a workstation, L locks it.";
const HUES = [214, 168, 236, 192, 42];
const COLUMN_PIXELS = 46;

const endOf = (station) => Math.max(...station.tasks.map((task) => task.start + task.time)) / station.workers;

let shown = null; // the plan that can be edited
let columns = new Map(); // its elements by all that they show: an edit changes few of them

// Without `page`, the chart is a picture of a plan that is kept for comparison.
export function draw(into, plan, width, moved, page) {
  const stations = plan.workstations;
  const rows = Math.ceil((stations.length + 1) / Math.max(2, Math.floor(width / COLUMN_PIXELS)));
  const height = Math.max(120, Math.min(400, (innerHeight - 300) / rows - 46));
  const over = Math.max(...stations.map(endOf)) / (plan.cycle || 1);
  const top = (plan.cycle || 1) * 1.2 ** Math.max(1, Math.ceil(Math.log(over) / Math.log(1.2)));
  const pixels = (time) => `${(time / top) * height}px`;
  const tallness = (task, station) => (task.time / station.workers / top) * height;
  const hues = new Map(stations.flatMap((x) => x.tasks.map((task) => task.key)).sort()
    .map((key, index) => [key, HUES[index % HUES.length]]));

  const block = (task, station, index) => h("div", {
    class: classes({ task: true, faulty: task.faulty, locked: task.lock, moved: moved.has(task.key),
      thin: tallness(task, station) < 11, tall: tallness(task, station) > 44 }),
    style: { bottom: pixels(task.start / station.workers), height: pixels(task.time / station.workers),
      "--hue": hues.get(task.key) },
    title: describe(task),
    ...(page && {
      "data-task": task.id, "data-key": task.key, tabindex: 0, "aria-label": describe(task),
      focus: () => choose(shown, task, index, page),
      keydown: (event) => onKey(event, shown, task, index, page),
      pointerdown: (event) => drag(event, task, page),
    }),
  }, h("span", {}, marks(task, moved), h("b", {}, task.name), " ", task.description));

  const column = (station, index) => {
    const sealed = station.tasks.every((task) => task.lock === "workstation");
    const crew = station.staff.join(", ") || (station.workers > 1 ? `${station.workers} workers` : "");
    return h("div", { class: classes({ station: true, faulty: station.faulty, sealed }),
      "data-workstation": page && index + 1 },
      page && h("div", { class: "gap", "data-gap": index, title: "A new workstation here" }),
      h("div", { class: "stack" }, station.tasks.map((task) => block(task, station, index))),
      h("button", { class: "foot", disabled: !page, "aria-pressed": String(sealed),
        "aria-label": `Lock workstation ${station.label}`, title: "Lock or free this workstation",
        click: () => page.act({ do: "lock", workstation: index }) },
        h("b", {}, station.faulty && "⚠ ", sealed && "▣ ", station.label), h("span", {}, number(station.pace))),
      [crew, station.machines.join(", ")].map((text) => text && h("small", { title: text }, text)));
  };

  const last = () => h("div", { class: "station new", "data-gap": page && stations.length },
    h("div", { class: "stack" }, h("i", {}, `cycle ${number(plan.cycle)}`), page && h("span", {}, "new")));

  const built = new Map([...stations, null].map((station, index) => {
    const looks = JSON.stringify([station, index, top, height, station?.tasks.map((x) => moved.has(x.key))]);
    return [looks, (page && columns.get(looks)) || (station ? column(station, index) : last())];
  }));
  if (page) [shown, columns] = [plan, built];
  if (!into.querySelector(".line")) into.replaceChildren(h("div", { class: "line" }));
  const chart = into.firstChild;
  chart.style.cssText = `--height: ${height}px; --cycle: ${pixels(plan.cycle)}; --columns: ${Math.ceil(built.size / rows)}`;
  const wanted = [...built.values()];
  for (const old of [...chart.children]) if (!wanted.includes(old)) old.remove();
  wanted.forEach((element, index) => chart.children[index] === element || chart.insertBefore(element, chart.children[index] ?? null));
}

const marks = (task, moved) =>
  [task.faulty && "⚠", task.lock && "▣", moved.has(task.key) && "⇄", task.leg === "back" && "↩"]
    .filter(Boolean).map((mark) => `${mark} `).join("");

const describe = (task) =>
  [task.name, task.description, `time ${number(task.time)}`, task.leg === "back" && "back leg",
    task.lock && "locked"].filter(Boolean).join(" · ");

function choose(plan, task, index, page) {
  const all = plan.workstations.flatMap((station) => station.tasks);
  const before = all.filter((other) => task.before.includes(other.key));
  const after = all.filter((other) => other.before.includes(task.key));
  const linked = new Set([...before, ...after].map((other) => other.key));
  for (const element of document.querySelectorAll("[data-task]")) {
    element.classList.toggle("linked", linked.has(element.dataset.key));
  }
  const named = (word, tasks) => tasks.length > 0 && ` · ${word} ${tasks.map((x) => x.name).join(", ")}`;
  const hire = (more, text) =>
    h("button", { click: () => page.act({ do: "workers", workstation: index, more }) }, text);
  page.choose(task.key, h("span", {}, describe(task), named("after", before), named("before", after)),
    h("button", { click: () => page.act({ do: "lock", task: task.key }) }, task.lock ? "Free task" : "Lock task"),
    ...(plan.hires ? [hire(1, "A worker more"), hire(-1, "A worker fewer")] : []));
}

function onKey(event, plan, task, index, page) {
  const count = plan.workstations.length;
  const to = (place) => (place < 0 ? { gap: 0 } : place < count ? { workstation: place } : { gap: count });
  const action = { arrowleft: to(index - 1), arrowright: to(index + 1), n: { gap: index + 1 },
    l: { do: "lock" } }[event.key.toLowerCase()];
  const neighbour = { ArrowUp: "nextElementSibling", ArrowDown: "previousElementSibling" }[event.key];
  if (event.ctrlKey || event.metaKey || event.altKey || !(action || neighbour)) return;
  event.preventDefault();
  if (action) page.act({ do: "move", task: task.key, ...action });
  else event.currentTarget[neighbour]?.focus();
}

function drag(press, task, page) {
  const element = press.currentTarget;
  const ghost = h("div", { class: "ghost" }, task.name);
  const placeAt = (event) =>
    document.elementFromPoint(event.clientX, event.clientY)?.closest("[data-gap], [data-workstation]");
  let over = null;
  const end = () => {
    ghost.remove();
    for (const marked of document.querySelectorAll(".allowed, .barred, .over, .lifted")) {
      marked.classList.remove("allowed", "barred", "over", "lifted");
    }
  };
  const cancel = () => {
    end();
    page.redraw();
  };
  follow(press, {
    async begin() {
      page.hold();
      element.classList.add("lifted");
      document.body.append(ghost);
      const allowed = await page.preview({ do: "places", task: task.key });
      for (const place of ghost.isConnected ? $("#chart").querySelectorAll("[data-gap], [data-workstation]") : []) {
        const { gap, workstation } = place.dataset;
        const open = gap ? allowed.gaps.includes(+gap) : allowed.workstations.includes(workstation - 1);
        place.classList.add(open ? "allowed" : "barred");
      }
    },
    move(event) {
      ghost.style.translate = `${event.clientX + 10}px ${event.clientY + 10}px`;
      over?.classList.remove("over");
      (over = placeAt(event))?.classList.add("over");
      if (event.clientY > innerHeight - 30) scrollBy(0, 16);
    },
    drop(event) {
      const { gap, workstation } = placeAt(event)?.dataset ?? {};
      if (!gap && !workstation) return cancel();
      end();
      page.act({ do: "move", task: task.key, ...(gap ? { gap: +gap } : { workstation: workstation - 1 }) });
    },
    cancel,
  });
}
