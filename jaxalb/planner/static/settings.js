// The side panel, and the table that shows how a file was read.

import { $, classes, h } from "./dom.js";

// A label; then the choices, or a hint. The first ones are always in view.
// The server describes a line's options. Those that are not placed here go before `MORE`.
const FIELDS = {
  line: ["Kind of line", ["straight", "u", "two-sided", "parallel", "parallel-u"]],
  cycle_time: null,
  demand: ["Or demand", "pieces"],
  available_time: ["in the time", "7.5 h"],
  stations: null,
  floor: ["Floor", "30x20"],
  gap: ["Gap", ""],
  arrange: ["Arrange", ["", "rows", "free", "blocks"]],
  distance: ["Distance", ["", "aisle", "rectilinear", "euclidean"]],
};
const MORE = {
  sheet: ["Sheet", "found by itself"],
  seconds: ["Seconds of search", "up to 10"],
};
const OTHERS = {
  line: { staff: "Staff", precedence: "Precedence", second: "Second line" },
  floor: { sizes: "Sizes or areas" },
};

const select = (attributes, choices, value, blank) =>
  h("select", attributes, choices.map((x) => h("option", { value: x, selected: x === value }, x || blank)));

let drawn = "";

export function drawSettings(state, page) {
  const form = $("#settings");
  const field = ([name, described]) => {
    const [label, hint] = described ?? state.options[name];
    const own = { name, change: (event) => page.act({ do: "set", settings: { [name]: event.target.value } }) };
    return name in state.settings && h("label", { "data-setting": name }, label,
      Array.isArray(hint) ? select(own, hint, "", "automatic") : h("input", { ...own, placeholder: hint }));
  };
  const unplaced = Object.fromEntries(Object.entries(state.options).filter(([name]) => !(name in FIELDS)));
  const other = ([role, label]) => h("label", { class: "file" }, `${label}: ${state.others[role] ?? "add a file"}`,
    h("input", { type: "file", change: (event) => page.upload(event.target.files[0], role) }));
  // The fields are built once for a source, so that no answer takes the cursor out of one.
  const shape = JSON.stringify([state.name, state.family, state.others, Object.keys(state.settings)]);
  if (shape !== drawn && state.family) {
    const rival = state.family === "line" ? "floor" : "line";
    form.replaceChildren(h("h2", {}, state.name), ...Object.entries(FIELDS).map(field).filter(Boolean),
      h("details", {}, h("summary", {}, "Limits and more"), Object.entries({ ...unplaced, ...MORE }).map(field),
        Object.entries(OTHERS[state.family]).map(other),
        h("button", { type: "button", click: () => page.act({ do: "family", name: rival }) }, `Read it as a ${rival}`)));
  }
  drawn = shape;
  for (const input of form.querySelectorAll("[name]")) {
    if (input !== document.activeElement) input.value = state.settings[input.name] || input.options?.[0].value || "";
  }
}

// The value of --columns once a column has another role.
function withRole(columns, roles, index, role) {
  const pairs = columns.split(/,(?=[^,=]*=)/).filter(Boolean).map((pair) => pair.split(/=(.*)/, 2));
  const wishes = new Map(pairs);
  const old = roles[index];
  wishes.delete(old);
  if (old && !old.startsWith("time")) wishes.set(old, "");
  roles.forEach((own, column) => {
    if (old.startsWith("time ") && own.startsWith("time ") && column !== index) wishes.set(own, `#${column + 1}`);
  });
  if (role) wishes.set(role, `#${index + 1}`);
  return [...wishes].map((pair) => pair.join("=")).join(",");
}

let shown = "";

export function drawReading(state, page) {
  const { table, notes } = state;
  const details = $("#reading");
  details.hidden = !table && !notes.length;
  details.open ||= !state.plan || state.refusal.length > 0;
  if (shown === (shown = JSON.stringify([table, notes, state.settings.columns]))) return;
  const chooser = (role, index) => h("th", {}, select({
    "aria-label": `Column ${index + 1}`, class: classes({ used: role }),
    change: (event) => page.act({ do: "set",
      settings: { columns: withRole(state.settings.columns, table.roles, index, event.target.value) } }),
  }, ["", ...table.choices], role, "not used"));
  const row = ({ number, cells, notes: own }) => h("tr", { class: classes({ faulty: own.length }) },
    h("th", {}, number), table.roles.map((_, index) => h("td", {}, cells[index])),
    h("td", { class: "note" }, own.map((note) => h("div", {}, `⚠ ${note}`))));
  details.lastElementChild.replaceChildren(h("div", {},
    notes.map((note) => h("p", { class: "aside" }, note)),
    table && h("div", { class: "scrolls" }, h("table", {},
      h("tr", {}, h("th", {}, "Row"), table.roles.map(chooser), h("th")), table.rows.map(row))),
    table?.more > 0 && h("p", { class: "aside" }, `and ${table.more} more rows`)));
}
