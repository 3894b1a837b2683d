// One cell of a table, and a block of cells as a spreadsheet copies it.

const LONG_NUMBER = /^(-?\d+\.\d{5,}(?:e-?\d+)?)(%?)$/;
const DIGITS_SHOWN = 4;

// The server keeps the full number until the cell is edited.
function short(text) {
  const [, digits, percent] = text.match(LONG_NUMBER) ?? [];
  if (!digits) return text;
  const value = Number(digits);
  return `${Math.abs(value) < 100 ? Number(value.toPrecision(DIGITS_SHOWN)) : Number(value.toFixed(2))}${percent}`;
}

export class Cell {
  constructor(row, index, { role, title, kind }, list) {
    Object.assign(this, { row, index, role, title, kind, isTick: kind === "tick" });
    this.stored = this.shown = ""; // the server's text, and what the input had when it was last in step
    this.waiting = 0; // for answers to its own edits
    this.typedFor = null; // the row in which typing began, since rows may move meanwhile
    this.input = document.createElement("input");
    this.input.cell = this;
    this.input.className = kind;
    this.input.spellcheck = false;
    this.input.autocomplete = "off";
    if (this.isTick) this.input.type = "checkbox";
    if (list) this.input.setAttribute("list", list);
  }

  name(id, row) {
    this.input.dataset.cell = `${id}:${this.role}`;
    this.input.setAttribute("aria-label", `${row}: ${this.title}`);
  }

  get text() {
    return this.isTick ? (this.input.checked ? "yes" : "no") : this.input.value;
  }

  get isDirty() {
    return this.text !== this.shown;
  }

  get isAtStart() {
    return this.isTick || (this.input.selectionStart === 0 && (!this.isDirty || this.input.selectionEnd === 0));
  }

  get isAtEnd() {
    const { selectionStart, selectionEnd, value } = this.input;
    return this.isTick || (selectionEnd === value.length && (!this.isDirty || selectionStart === selectionEnd));
  }

  // The server's text. It is shown once nobody types here, and no edit is on its way.
  take(text) {
    this.stored = text;
    if (!this.waiting && !(this.typedFor && this.isDirty)) this.revert();
  }

  revert() {
    const text = this.kind === "number" ? short(this.stored) : this.stored;
    if (this.isTick) this.input.checked = text === "yes";
    else if (this.input.value !== text) this.input.value = text;
    if (text !== this.stored || this.input.title) this.input.title = text === this.stored ? "" : this.stored;
    this.shown = this.text;
    this.typedFor = null;
  }

  async sending(answer) {
    this.shown = this.text;
    this.typedFor = null;
    this.waiting += 1;
    await answer;
    this.waiting -= 1;
    this.take(this.stored);
  }

  enter() {
    this.input.focus();
    if (!this.isTick) this.input.select();
  }

  // Text that was put back by a redrawing raises no `change` of its own.
  leave() {
    if (this.isDirty) this.input.dispatchEvent(new Event("change"));
    else this.take(this.stored);
  }
}

// Rows of cells between tabs. A cell that holds a tab or a line break is in quotes.
export function blockIn(text) {
  const rows = [[]];
  const cells = /(?:"((?:[^"]|"")*)"(?=\t|\n|$)|([^\t\n]*))(\t|\n|$)/gy;
  for (const [, quoted, plain, end] of text.replace(/\r\n?/g, "\n").replace(/\n+$/, "").matchAll(cells)) {
    rows.at(-1).push(quoted?.replaceAll('""', '"') ?? plain);
    if (!end) break;
    if (end === "\n") rows.push([]);
  }
  return rows;
}
