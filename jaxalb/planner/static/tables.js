// A panel for each editable table: its buttons, its filter and its grid.

import { changed, h } from "./dom.js";
import { readingPanel } from "./reading.js";
import { Grid } from "./tables_grid.js";

const ROWS_WORTH_A_FILTER = 15;
const FILE_LABELS = {
  precedence: "Precedence from a file…",
  sizes: "Sizes from a file…",
};

const marksOf = (state) => [...(state.marks ?? []), ...(state.order_marks ?? [])];

export function panels(state) {
  if (state.tables?.length === 0) return [readingPanel(state)];
  const marked = new Set(marksOf(state).map((mark) => mark.table));
  return (state.tables ?? []).map(({ name, title }) =>
    ({ id: name, title, alarm: marked.has(name), draw: (element, now, page) => draw(element, name, now, page) }));
}

const views = new WeakMap();

function draw(element, name, state, page) {
  const table = state.tables.find((one) => one.name === name);
  if (!views.has(element)) views.set(element, makeView(element, page));
  const { grid, bar, filter, notes } = views.get(element);
  const rows = state[`rows of ${name}`];
  const marks = marksOf(state).filter((mark) => mark.table === name);
  const { columns, ...outline } = table;
  const offersStaff = state.tables[0] === table && state.reading.staff_sheet;
  if (changed(bar, JSON.stringify([outline, state.missing, offersStaff]))) {
    bar.replaceChildren(...buttons(table, state, grid, page), offersStaff ? staffButton(offersStaff, page) : "");
  }
  filter.hidden = rows.length < ROWS_WORTH_A_FILTER && !filter.value;
  const texts = marks.filter((mark) => !(mark.row in rows)).map((mark) => `⚠ ${mark.text}`);
  notes.replaceChildren(
    h("span", { class: "aside" }, table.tooLarge ? "This table is too large to edit here. It is in use." : summary(table, rows)),
    ...texts.map((text) => h("span", { class: "note" }, text)));
  grid.draw(table, rows, marks);
}

function makeView(element, page) {
  const grid = new Grid(page);
  const filter = h("input", {
    type: "search", placeholder: "Find", "aria-label": "Show only the rows with this text",
    input: () => grid.filter(filter.value),
  });
  grid.onGrowing = () => grid.filter((filter.value = ""));
  const bar = h("div", { class: "buttons" });
  const notes = h("p", { class: "table-notes" });
  element.append(h("div", { class: "table-bar" }, bar, filter), notes, grid.element);
  return { grid, bar, filter, notes };
}

function summary({ columns, hint }, rows) {
  const tick = columns.findIndex((column) => column.role === "present");
  const count = tick < 0
    ? `${rows.length.toLocaleString("en")} ${rows.length === 1 ? "row" : "rows"}.`
    : `${rows.filter((row) => row[tick] === "yes").length} of ${rows.length} present.`;
  return `${count} ${hint || "Type in a cell, or paste a block from a spreadsheet."}`;
}

const withArticle = (noun) => `${/^[aeiou]/.test(noun) ? "an" : "a"} ${noun}`;

function buttons(table, state, grid, page) {
  const { name, title, rowName, needed, upload, tooLarge } = table;
  return [
    !tooLarge && h("button", { click: () => grid.addRow() }, `Add ${withArticle(rowName)}`),
    ...columnMenu(table, page),
    tableMenu(state.missing, page),
    upload && fileButton(FILE_LABELS[upload] ?? "From a file…", upload, page),
    !needed && h("button", { click: () => page.act({ do: "remove_table", table: name }) }, `Remove ${title}`),
  ].filter(Boolean);
}

const staffButton = (sheet, page) => h("button", {
  class: "offered", click: () => page.act({ do: "use_staff_sheet" }).then(() => page.showPanel("staff")),
}, `Use the staff on sheet “${sheet}”`);

// A list that acts as a menu. Its choices are pairs of a label and what to do.
function menu(label, choices) {
  const choose = ({ target }) => {
    const index = target.selectedIndex - 1;
    target.selectedIndex = 0;
    choices[index]?.[1]();
  };
  return choices.length > 0 && h("select", { class: "menu", "aria-label": label, change: choose },
    h("option", { value: "" }, label), choices.map(([text]) => h("option", {}, text)));
}

function columnMenu({ name, addable, series }, page) {
  const add = (role) => page.act({ do: "add_column", table: name, role });
  const field = h("input", { "aria-label": "Name of the new column", required: true });
  const naming = h("form", { class: "buttons", hidden: true, keydown: (event) => (naming.hidden = event.key === "Escape") },
    field, h("button", {}, "Add the column"));
  const askForName = (prefix, title) => {
    naming.hidden = false;
    naming.onsubmit = (event) => {
      event.preventDefault();
      naming.hidden = true;
      add(prefix + field.value.trim());
    };
    field.value = "";
    field.placeholder = `${title}: its name`;
    field.focus();
  };
  return [menu("Add a column", [
    ...addable.map(([role, title]) => [title, () => add(role)]),
    ...series.map(([prefix, title]) => [`${title}…`, () => askForName(prefix, title)]),
  ]), naming];
}

function tableMenu(missing, page) {
  const start = (name) => page.act({ do: "start_table", table: name }).then(() => page.showPanel(name));
  // One file of set-ups serves whichever column it goes by.
  const byUpload = new Map(missing.filter((table) => table.upload).map((table) => [table.upload, table]));
  return menu("Add a table", [
    ...missing.map(({ name, title }) => [title, () => start(name)]),
    ...[...byUpload].map(([role, { name, title }]) =>
      [`${title.split(" by ")[0]}, from a file…`, () => chooseFile(role, page, name)]),
  ]);
}

const fileButton = (label, role, page) => h("button", { click: () => chooseFile(role, page) }, label);

function chooseFile(role, page, panel) {
  const chosen = ({ target }) => page.upload(target.files[0], role)?.then(() => panel && page.showPanel(panel));
  h("input", { type: "file", change: chosen }).click();
}
