// The panel that shows how a file was read.

import { $, classes, h } from "./dom.js";

export const panels = (state) => [];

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
