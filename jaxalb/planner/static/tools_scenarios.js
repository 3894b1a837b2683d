// Named scenarios: their table, and the one that is drawn beside the plan.

import { $, changed, classes, h, show, table } from "./dom.js";
import { chartOf } from "./plan.js";
import { aside, button, field, refill } from "./tools_parts.js";

const MOST_MOVES_LISTED = 500;
const EMPTY = "A scenario keeps the tables, the settings, the locks and the plan as they are now. "
  + "Scenarios stand side by side here, and in the saved report.";
let latest = null; // the state and the page, for the button and for a change of the window's size

$("#compare").addEventListener("click", () => latest?.page.act({ do: "compare", on: !latest.state.comparison }));
addEventListener("resize", () => latest?.state.comparison && drawKept(latest.state, latest.page));

export function drawComparison(state, page) {
  const { comparison } = state;
  latest = { state, page };
  $("#compare").disabled = !state.plan;
  $("#compare").title = comparison ? "Stop comparing" : "Keep this plan beside whatever you do next";
  $("#compare").setAttribute("aria-pressed", Boolean(comparison));
  if (!changed($("#kept"), comparison)) return;
  show($("#moves"), comparison && moves(comparison));
  if (comparison) drawKept(state, page);
  else show($("#kept"), null);
}

function drawKept(state, page) {
  const { name, plan, moves: moved } = state.comparison;
  const chart = h("div");
  const figures = plan.figures.map(([label, value]) => `${label} ${value}`).join(" · ");
  $("#plans").hidden = false;
  show($("#kept"), [
    h("h2", { title: figures }, name, " ", h("small", {}, figures)),
    chart,
    h("p", { class: "buttons" }, button("Stop comparing", () => page.act({ do: "compare", on: false }))),
  ]);
  chartOf(state).draw(chart, plan, chart.clientWidth, new Set(moved?.map((move) => move.key)));
}

function moves({ name, moves: moved }) {
  if (!moved) return [aside(`“${name}” is too unlike this plan for a list of moves.`)];
  const rows = moved.slice(0, MOST_MOVES_LISTED).map((move) => [move.id, move.description, move.from, move.to]);
  return [
    h("h2", {}, `Moves from “${name}”: ${moved.length}`),
    rows.length > 0 && table(["What", "", "From", "To"], rows),
    moved.length > rows.length && aside(`and ${moved.length - rows.length} more`),
  ];
}

export const scenariosPanel = () => ({ id: "scenarios", title: "Scenarios", draw: drawScenarios });

function drawScenarios(element, state, page) {
  if (!element.firstChild) element.append(keepingForm(page), h("div"));
  const { scenarios } = state;
  const compared = state.comparison?.name;
  if (!changed(element, scenarios, compared, Boolean(state.plan))) return;
  refill(element.lastChild, [scenarios ? sideBySide(scenarios, compared, Boolean(state.plan), page) : aside(EMPTY)]);
}

const keepingForm = (page) => h("form", {
  class: "tool",
  submit(event) {
    event.preventDefault();
    page.act({ do: "keep_scenario", name: event.target.elements.namedItem("name").value });
    event.target.reset();
  },
}, field("Name", "name", { maxlength: 60, placeholder: "such as Monday" }), h("button", { class: "primary" }, "Keep as scenario"));

function sideBySide({ columns, groups, present }, compared, hasPlan, page) {
  const heading = ({ name, has_plan: canBeDrawn }, index) => {
    const act = (action, more) => () => page.act({ do: action, name, ...more });
    const about = (verb) => ({ "aria-label": `${verb} ${name}`, "data-focus": `${verb} ${index}` });
    return h("th", { scope: "col", "data-scenario": name },
      h("input", {
        value: name, maxlength: 60, title: "Type to rename", ...about("Rename"),
        change: ({ target }) => page.act({ do: "rename_scenario", name, to: target.value }).then(() => (target.value = name)),
      }),
      h("div", { class: "buttons" },
        button("Open", act("open_scenario"), { ...about("Open"), disabled: name === present }),
        button("Beside", () => act("compare", { on: name !== compared })().then(() => $("#plans").scrollIntoView({ block: "nearest" })), {
          ...about("Beside"), title: "Draw it beside the present plan",
          "aria-pressed": String(name === compared), disabled: !canBeDrawn || !hasPlan,
        }),
        button("Delete", act("delete_scenario"), about("Delete"))));
  };
  const row = ([title, ...texts]) => h("tr", { class: classes({ alike: texts.every((text) => text === texts[0]) }) },
    h("th", { scope: "row" }, title),
    texts.map((text, index) => h("td", { class: classes({ present: index === columns.length }) }, text || "–")));
  const group = ({ title, rows }, index) => [
    index > 0 && h("tr", { class: "group" }, h("th", { colspan: columns.length + 2 }, title)), ...rows.map(row)];
  return h("div", { class: "side-by-side" }, h("table", {},
    h("tr", {}, h("th"), columns.map(heading),
      h("th", { scope: "col", class: "present" }, h("b", {}, "Present plan"), aside(present ? `the same as “${present}”` : "not kept yet"))),
    groups.map(group)));
}
