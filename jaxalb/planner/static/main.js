// The page holds no plan of its own: it sends each action, and draws the state that comes back.

import { $, cards, h, percent, table } from "./dom.js";
import * as floor from "./floor.js";
import * as line from "./line.js";
import { drawReading, drawSettings } from "./settings.js";

const POLL_MILLISECONDS = 150;
let state = { version: -1 };
let queue = Promise.resolve();
let held = false; // a drag is under way, so the chart must not be drawn anew
let chosen = null;

async function ask(path, body) {
  const answer = await fetch(path, body === undefined ? {} : { method: "POST", body });
  if (!answer.ok) throw new Error(await answer.text());
  return answer;
}

function complain(error) {
  const cause = error instanceof TypeError ? "The planner does not answer. Is jaxalb open still running?" : error.message;
  $("#messages").replaceChildren(h("p", { class: "error" }, cause));
}

// Requests go one after another, so that Solve sees the setting that was typed just before it.
const inTurn = (work) => (queue = queue.then(work).catch(complain));

const send = (path, body) => inTurn(async () => {
  try {
    const answer = await (await ask(typeof path === "function" ? path() : path, body)).json();
    const changed = "version" in answer;
    if (changed && answer.touched !== state.touched && answer.family === "line") $("#close").checked = answer.touched;
    if (answer.examples) drawExamples(answer.examples);
    state = changed ? answer : { ...state, ...answer };
    if (changed && !held) draw();
  } finally {
    drawJob();
  }
});

const refresh = () => send(() => `state?version=${state.version}`);

const page = {
  act(action) {
    held = false;
    return send("action", JSON.stringify(action));
  },
  upload: (file, role = "") => file && send(`upload?${new URLSearchParams({ name: file.name, role })}`, file),
  preview: (action) => ask("preview", JSON.stringify(action)).then((answer) => answer.json(), () => null),
  hold() {
    held = true;
    if (state.job) send("action", JSON.stringify({ do: "stop", now: true }));
  },
  redraw() {
    held = false;
    draw();
  },
  choose(key, ...parts) {
    chosen = key;
    $("#chosen").replaceChildren(...parts);
  },
  showVerdict(plan) {
    const efficiency = "efficiency" in plan ? [["efficiency", percent(plan.efficiency), ""]] : [];
    const count = plan.faults.length;
    const rules = ["broken rules", String(count), count ? "⚠ listed below" : "✓ checked"];
    $("#figures").replaceChildren(...cards([...plan.figures, ...efficiency, rules]));
    $("#figures").lastChild.classList.toggle("faulty", count > 0);
    $("#rules").hidden = !count;
    $("#rules h2").textContent = "Broken rules";
    $("#faults").replaceChildren(...plan.faults.map((fault) => h("li", {}, fault)));
  },
};

let timer;

function drawJob() {
  const { job } = state;
  $("#job").textContent = job ? `${job.name}${job.seconds ? `, ${job.seconds.toFixed(1)} s` : "…"}` : "";
  $("#stop").hidden = !job;
  clearTimeout(timer);
  if (job) timer = setTimeout(refresh, POLL_MILLISECONDS);
}

function drawExamples(examples) {
  if ($("#example").length) return;
  $("#example").append(h("option", { value: "" }, "Choose…"), ...Object.entries(examples).map(([family, names]) =>
    h("optgroup", { label: `${family}s` }, names.map((name) => h("option", {}, name)))));
}

function draw() {
  const { plan } = state;
  $("#title").textContent = state.title ?? "jaxalb planner";
  $("#facts").textContent = (state.facts ?? []).join(" · ");
  $("#welcome").hidden = Boolean(state.name);
  $("#solve").disabled = !state.name;
  $("#undo").disabled = !state.undo;
  $("#redo").disabled = !state.redo;
  for (const button of document.querySelectorAll("#compare, [data-file]")) {
    button.disabled = !plan || (plan.faults.length > 0 && ["report", "drawing"].includes(button.dataset.file));
  }
  $("[data-file=drawing]").hidden = state.family !== "floor";
  $("#compare").setAttribute("aria-pressed", Boolean(state.comparison));
  $("#closeness").hidden = $("#plans").hidden = !plan;
  const errors = state.refusal.map((text) => `Error: ${text}`);
  const warnings = state.notes.filter((text) => text.startsWith("Warning"));
  $("#messages").replaceChildren(...[...new Set([...errors.slice(0, 6), ...state.messages, ...warnings])]
    .map((text) => h("p", { class: text.startsWith("Error") ? "error" : "" }, text)));
  drawSettings(state, page);
  drawReading(state, page);
  drawPlans();
  drawLists();
}

function drawPlans() {
  const { plan, comparison } = state;
  const family = state.family === "floor" ? floor : line;
  const moved = new Set(comparison?.moves?.map((move) => move.key));
  const focused = $("#current").contains(document.activeElement);
  $("#kept").hidden = !comparison;
  $("#chosen").replaceChildren();
  if (!plan) {
    for (const part of ["#chart", "#figures", "#faults"]) $(part).replaceChildren();
    $("#rules").hidden = true;
    return;
  }
  const width = $("#chart").clientWidth;
  page.showVerdict(plan);
  $("#caption").textContent = state.family === "floor" ? "Floor" : "Loads";
  $("#help").textContent = family.HELP;
  family.draw($("#chart"), plan, width, moved, page);
  if (comparison) {
    $("#kept small").textContent = comparison.plan.figures.map(([name, value]) => `${name} ${value}`).join(" · ");
    family.draw($("#kept > div"), comparison.plan, width, moved);
  }
  const element = [...document.querySelectorAll("[data-key]")].find((x) => x.dataset.key === chosen);
  if (element === document.activeElement) element.dispatchEvent(new Event("focus"));
  else if (focused) element?.focus({ preventScroll: true });
}

function drawLists() {
  const { comparison, front, simulation } = state;
  const show = (section, shown, ...parts) => {
    $(section).hidden = !shown;
    $(section).replaceChildren(...(shown ? parts.map((part) => part()) : []));
  };
  show("#moves", comparison?.moves, () => h("h2", {}, `Moves from the kept plan: ${comparison.moves.length}`),
    () => table(["What", "From", "To"], comparison.moves.map((move) => [move.id, move.from, move.to])));
  const pick = (index) => h("button", { click: () => page.act({ do: "pick", index }) }, `Plan ${index + 1}`);
  show("#front", front?.rows.length > 1,
    () => h("h2", {}, "The front ", h("small", {}, "No plan here is better than another on every count.")),
    () => table(["", ...front.names], front.rows.map((row, index) => [pick(index), ...row])));
  $("#simulation").hidden = !state.straight;
  const shares = (station) => ["busy", "blocked", "starved"].map((name) => percent(station[name]));
  $("#simulation > div").replaceChildren(...(simulation ? [h("dl", { class: "cards" }, cards(simulation.figures)),
    table(["Workstation", "Busy", "Blocked", "Starved"], simulation.workstations.map((x) => [x.position, ...shares(x)]))] : []));
}

const download = (kind) => inTurn(async () => {
  const answer = await ask(`download/${kind}`);
  const name = answer.headers.get("Content-Disposition").match(/"(.*)"/)[1];
  const address = URL.createObjectURL(await answer.blob());
  h("a", { href: address, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(address), 60000);
  if (state.plan.faults.length) complain(new Error("This plan breaks rules, so it was saved only as a table to edit."));
});

const on = (selector, name, handle) => $(selector).addEventListener(name, handle);
const paste = (text) => text.trim() && page.upload(new File([text], "pasted cells"));

on("#solve", "click", () => page.act({ do: "solve", close: $("#close").checked }));
for (const name of ["stop", "undo", "redo"]) on(`#${name}`, "click", () => page.act({ do: name }));
on("#compare", "click", () => page.act({ do: "compare", on: !state.comparison }));
on("#example", "change", ({ target }) => {
  if (target.value) page.act({ do: "example", name: target.value });
  target.value = "";
});
on("#file", "change", ({ target }) => page.upload(target.files[0])?.then(() => (target.value = "")));
on("#paste", "change", ({ target }) => paste(target.value));
on("#settings", "submit", (event) => event.preventDefault());
on("#simulation form", "submit", (event) => {
  event.preventDefault();
  page.act({ do: "simulate", ...Object.fromEntries(new FormData(event.target)) });
});
for (const button of document.querySelectorAll("[data-file]")) {
  button.addEventListener("click", () => download(button.dataset.file));
}
addEventListener("paste", (event) => {
  const text = event.clipboardData.getData("text/plain");
  if (event.target.matches?.("input") || !text.trim().includes("\n")) return;
  event.preventDefault();
  paste(text);
});
addEventListener("dragover", (event) => event.preventDefault());
addEventListener("drop", (event) => {
  event.preventDefault();
  page.upload(event.dataTransfer.files[0]);
});
addEventListener("keydown", (event) => {
  const key = (event.ctrlKey || event.metaKey) && !event.target.matches("input, textarea") && event.key.toLowerCase();
  if (key === "z" || key === "y") page.act({ do: key === "y" || event.shiftKey ? "redo" : "undo" });
});
addEventListener("resize", () => state.name && !held && drawPlans());
refresh();
