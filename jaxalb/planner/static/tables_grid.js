// The rows of a table, with an input for each cell. Only what has changed is drawn again.

import { changed, h } from "./dom.js";
import { Cell, blockIn } from "./tables_cells.js";

const ROWS_ALL_LAID_OUT = 150;
const ROWS_IN_GROUP = 25; // in a longer table, a group that is out of view is not laid out
const ROWS_MEASURED = 200;
const WIDTHS = { least: 6, most: 34, list: 14, tick: 9, padding: 3 }; // in characters
let grids = 0;

export class Grid {
  constructor(page) {
    this.page = page;
    this.number = grids++;
    this.lines = []; // one for each row: its element, its cells, and what it was drawn from
    this.marked = [];
    this.wanted = "";
    this.onGrowing = () => {};
    this.element = h("div", { class: "grid", role: "table" });
    const on = (name, handle) => this.element.addEventListener(name, (event) => {
      if (event.target.cell) handle.call(this, event.target.cell, event);
    }, true);
    on("change", this.commit);
    on("keydown", this.pressKey);
    on("paste", this.paste);
    on("input", (cell) => (cell.typedFor ??= this.placeOf(cell)));
    on("focusout", (cell) => cell.leave());
  }

  draw(table, rows, marks) {
    const roles = JSON.stringify([table.name, table.columns.map((column) => [column.role, column.kind])]);
    const isAnother = changed(this.element, roles);
    this.table = table;
    if (isAnother) this.startAfresh(rows);
    if (changed(this.head, JSON.stringify(table.columns))) this.drawHead();
    if (rows !== this.rows || isAnother) this.drawRows(rows);
    this.drawMarks(marks);
    if (isAnother && this.resume) this.resume();
  }

  // The columns are others. The cell that has the cursor comes back with its text.
  startAfresh(rows) {
    const typing = this.element.contains(document.activeElement) && document.activeElement.cell;
    const { value, selectionStart, selectionEnd } = document.activeElement;
    const wasDirty = typing && typing.isDirty;
    if (typing) typing.shown = value; // so that removing it commits nothing
    this.resume = typing && (() => {
      const cell = this.lines[typing.row]?.cells.find((one) => one.role === typing.role);
      cell?.input.focus();
      if (cell && wasDirty) cell.input.value = value;
      if (cell && !cell.isTick) cell.input.setSelectionRange(selectionStart, selectionEnd);
    });
    [this.lines, this.marked] = [[], []];
    this.head = h("div", { class: "grid-row grid-head", role: "row" });
    this.body = h("div");
    this.element.replaceChildren(this.head, this.body);
    this.element.style.setProperty("--columns", widths(this.table.columns, rows));
  }

  drawHead() {
    const { name, columns } = this.table;
    const remove = ({ role, title }) => h("button", {
      class: "remove", "aria-label": `Remove the column ${title}`, title: "Remove this column",
      click: () => this.page.act({ do: "remove_column", table: name, role }),
    }, "✕");
    const header = (column, index) => h("div", { role: "columnheader", class: column.kind, title: column.hint || column.title },
      h("span", {}, column.title), !column.needed && remove(column),
      h("datalist", { id: this.listOf(index) }, column.choices.map((choice) => h("option", { value: choice }))));
    this.head.replaceChildren(h("div"), ...columns.map(header), h("div"));
  }

  listOf(index) {
    return `choices-${this.number}-${index}`;
  }

  drawRows(rows) {
    this.rows = rows;
    this.element.classList.toggle("long", rows.length > ROWS_ALL_LAID_OUT);
    while (this.lines.length > rows.length) this.lines.pop().element.remove();
    while (this.body.lastChild?.childElementCount === 0) this.body.lastChild.remove();
    const key = this.table.columns.findIndex((column) => column.role === this.table.key);
    rows.forEach((texts, row) => {
      const line = this.lines[row] ?? this.newLine(row);
      if (line.texts?.every((text, index) => text === texts[index])) return;
      const id = key < 0 ? String(row + 1) : texts[key];
      line.cells.forEach((cell, index) => {
        if (id !== line.id) cell.name(this.table.prefix + id, `${this.table.rowName} ${id}`);
        if (texts[index] !== line.texts?.[index]) cell.take(texts[index]);
      });
      if (id !== line.id) line.remove.setAttribute("aria-label", `Delete ${this.table.rowName} ${id}`);
      Object.assign(line, { id, texts });
    });
    if (this.wanted) this.filter(this.wanted);
  }

  newLine(row) {
    const cells = this.table.columns.map((column, index) => new Cell(row, index, column, column.choices.length && this.listOf(index)));
    const remove = h("button", { class: "remove", tabindex: -1, title: "Delete this row (Ctrl+Delete)", click: () => this.deleteRow(row) }, "✕");
    const element = h("div", { class: "grid-row", role: "row" }, h("small", {}, row + 1), cells.map((cell) => cell.input), remove);
    if (row % ROWS_IN_GROUP === 0) this.body.append(h("div", { class: "grid-group", role: "rowgroup" }));
    this.body.lastChild.append(element);
    this.lines.push({ element, cells, remove });
    return this.lines[row];
  }

  drawMarks(marks) {
    const key = JSON.stringify([marks, this.lines.length]);
    if (!changed(this.body, key)) return;
    for (const undo of this.marked) undo();
    this.marked = marks.filter((mark) => this.lines[mark.row]).map((mark, index) => {
      const { element, cells } = this.lines[mark.row];
      const { input } = cells.find((cell) => cell.role === mark.role) ?? cells[0];
      const note = h("p", { class: "note", id: `fault-${this.number}-${index}` }, `⚠ ${mark.text}`);
      input.setAttribute("aria-invalid", "true");
      input.setAttribute("aria-describedby", note.id);
      element.append(note);
      return () => {
        note.remove();
        input.removeAttribute("aria-invalid");
        input.removeAttribute("aria-describedby");
      };
    });
    // Bring the first fault into the table's view, unless somebody is at work in it.
    const first = this.element.querySelector("[aria-invalid]");
    if (first && !this.element.contains(document.activeElement)) {
      const top = first.getBoundingClientRect().top - this.body.getBoundingClientRect().top;
      this.element.scrollTop = top - this.element.clientHeight / 3;
    }
  }

  filter(text) {
    this.wanted = text.trim().toLowerCase();
    for (const { element, texts } of this.lines) {
      const isOut = !texts.some((cell) => cell.toLowerCase().includes(this.wanted)) && !element.contains(document.activeElement);
      if (element.hidden !== isOut) element.hidden = isOut;
    }
    this.element.classList.toggle("filtered", Boolean(this.wanted));
  }

  placeOf({ row, role }) {
    return { table: this.table.name, row, role, id: this.table.key ? this.lines[row].id : "" };
  }

  commit(cell) {
    if (!cell.isDirty) return;
    const place = cell.typedFor ?? this.placeOf(cell);
    cell.sending(this.page.act({ do: "cells", ...place, cells: [[cell.text]] }));
  }

  paste(cell, event) {
    const text = event.clipboardData.getData("text/plain");
    if (!/[\t\n]/.test(text.trim()) && !cell.isTick) return; // it goes in as typing does
    event.preventDefault();
    cell.revert();
    const cells = blockIn(text);
    if (this.wanted && cells.length > 1) this.onGrowing(); // the rows that it fills must be seen
    this.page.act({ do: "cells", ...this.placeOf(cell), cells });
  }

  async addRow(at) {
    const count = this.lines.length;
    this.onGrowing();
    await this.page.act({ do: "add_row", table: this.table.name, ...(at === undefined ? {} : { at }) });
    const isTyping = document.activeElement.cell?.isDirty;
    if (this.lines.length <= count || isTyping) return;
    const { cells } = this.lines[at ?? this.lines.length - 1];
    (cells.find((cell) => !cell.text) ?? cells[0]).enter();
  }

  deleteRow(row) {
    this.page.act({ do: "delete_rows", table: this.table.name, rows: [row], ids: [this.lines[row].id] });
  }

  pressKey(cell, event) {
    if (event.isComposing || event.altKey) return;
    const step = event.ctrlKey || event.metaKey ? this.command(cell, event) : this.move(cell, event);
    if (!step) return;
    event.preventDefault();
    step();
  }

  command(cell, { key, shiftKey }) {
    if (key === "Enter") return () => (this.commit(cell), this.addRow(cell.row + 1));
    if (cell.isDirty) return null; // the keys are the input's own
    if (key === "Delete") return () => this.deleteRow(cell.row);
    if (!"zZyY".includes(key)) return null;
    return () => this.page.act({ do: key.toLowerCase() === "y" || shiftKey ? "redo" : "undo" });
  }

  move(cell, { key, shiftKey }) {
    const go = (rows, columns) => () => {
      this.commit(cell);
      let row = cell.row + rows;
      while (this.lines[row]?.element.hidden) row += rows;
      this.lines[row]?.cells[cell.index + columns]?.enter();
    };
    if (key === "Escape") return () => (cell.revert(), cell.enter());
    if (key === "Enter") return go(shiftKey ? -1 : 1, 0);
    if (shiftKey) return null;
    if (key === "ArrowDown" || key === "ArrowUp") return go(key === "ArrowUp" ? -1 : 1, 0);
    if (key === "ArrowLeft" && cell.isAtStart) return go(0, -1);
    return key === "ArrowRight" && cell.isAtEnd ? go(0, 1) : null;
  }
}

// They are set once, so that no edit lays out the whole table again.
function widths(columns, rows) {
  const sample = rows.slice(0, ROWS_MEASURED);
  const width = ({ kind, title, several }, index) => {
    if (kind === "tick") return WIDTHS.tick;
    const longest = Math.max(0, ...sample.map((row) => row[index].length));
    let text = longest || WIDTHS.list;
    if (several) text = WIDTHS.list;
    if (kind === "number") text = Math.min(longest, WIDTHS.least);
    return Math.min(WIDTHS.most, WIDTHS.padding + Math.max(WIDTHS.least, title.length, text));
  };
  return `5ch ${columns.map((column, index) => `${width(column, index)}ch`).join(" ")} 4ch`;
}
