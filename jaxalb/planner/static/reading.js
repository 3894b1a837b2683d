// The panel that shows how a file was read, and lets the user say how it should be.

import { changed, classes, h } from "./dom.js";

const TICKS = { in_order: "Each row follows the row above", keep_rows: "Keep rows that look like totals" };

export const readingPanel = ({ reading }) =>
  ({ id: "reading", title: "How the file was read", alarm: Boolean(reading.question), draw });

// While there are no tables, it stands in their place.
export const panels = (state) => (state.tables?.length ? [readingPanel(state)] : []);

// The wishes for the columns, once one of them has another role.
function withRole(columns, roles, index, role) {
  const pairs = columns.split(/,(?=[^,=]*=)/).filter(Boolean).map((pair) => pair.split(/=(.*)/, 2));
  const wishes = new Map(pairs.filter(([, column]) => column !== `#${index + 1}`));
  const old = roles[index];
  wishes.delete(old);
  if (old && !old.startsWith("time")) wishes.set(old, "");
  roles.forEach((own, column) => {
    if (old.startsWith("time ") && own.startsWith("time ") && column !== index) wishes.set(own, `#${column + 1}`);
  });
  if (role) wishes.set(role, `#${index + 1}`);
  return [...wishes].map((pair) => pair.join("=")).join(",");
}

const select = (attributes, choices, value, blank) =>
  h("select", attributes, ["", ...choices].map((x) => h("option", { value: x, selected: x === value }, x || blank)));

function draw(element, state, page) {
  const { reading, notes } = state;
  if (!changed(element, reading, notes, state.messages)) return;
  const read = (how) => page.act({ do: "read_again", reading: how });
  const offer = ({ text, reading: how }) => h("button", { class: "offered", click: () => read(how) }, text);
  element.replaceChildren(h("div", { class: "reading" },
    reading.question && h("p", { class: "note question" }, reading.question),
    reading.offers.length > 0 && h("p", { class: "buttons" },
      h("b", {}, reading.question ? "Choose how to read it:" : "It could also be read:"), reading.offers.map(offer)),
    reading.files.main && controls(state, read, page),
    notes.map((note) => h("p", { class: "aside" }, note)),
    reading.rows.length > 0 && cells(reading, read),
    reading.more_rows > 0 && h("p", { class: "aside" }, `and ${reading.more_rows.toLocaleString("en")} more rows`)));
}

function controls({ reading: { sheets, how, rows }, family }, read, page) {
  const other = family === "line" ? "floor" : "line";
  const tick = ([name, label]) => h("label", {},
    h("input", { type: "checkbox", checked: name in how, change: ({ target }) => read({ [name]: target.checked ? "true" : "" }) }), label);
  return h("p", { class: "buttons" },
    sheets.length > 1 && h("label", {}, "Sheet ",
      select({ change: ({ target }) => read({ sheet: target.value, columns: "" }) }, sheets, how.sheet, "found by itself")),
    rows.length > 0 && Object.entries(TICKS).map(tick),
    how.columns && h("button", { click: () => read({ columns: "" }) }, "Find the columns by itself"),
    h("button", { click: () => page.act({ do: "family", name: other }) }, `Read it as a ${other}`));
}

function cells({ roles, choices, rows, how }, read) {
  // While there is a question the reader has given no roles, and only the user's own are known.
  const wished = (index) => (how.columns ?? "").split(",").find((pair) => pair.endsWith(`=#${index + 1}`))?.split("=")[0];
  const shown = roles.map((role, index) => role || wished(index) || "");
  const chooser = (role, index) => h("th", {}, select({
    "aria-label": `Column ${index + 1}`, class: classes({ used: role }),
    change: ({ target }) => read({ columns: withRole(how.columns ?? "", shown, index, target.value) }),
  }, choices, role, "not used"));
  const row = ({ number, cells: texts, notes }) => h("tr", { class: classes({ faulty: notes.length }) },
    h("th", {}, number), roles.map((_, index) => h("td", {}, texts[index])),
    h("td", { class: "note" }, notes.map((note) => h("div", {}, `⚠ ${note}`))));
  return h("div", { class: "scrolls" }, h("table", {},
    h("tr", {}, h("th", {}, "Row"), shown.map(chooser), h("th")), rows.map(row)));
}
