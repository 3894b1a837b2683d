// Building elements. Text only ever goes in as text.

export const $ = (selector) => document.querySelector(selector);

function filled(element, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") element.addEventListener(name, value);
    else if (name === "style") for (const pair of Object.entries(value)) element.style.setProperty(...pair);
    else if (value !== false && value != null) element.setAttribute(name, value === true ? "" : value);
  }
  element.append(...children.flat(2).filter((child) => child || child === 0));
  return element;
}

export const h = (tag, attributes = {}, ...children) =>
  filled(document.createElement(tag), attributes, children);

export const svg = (tag, attributes = {}, ...children) =>
  filled(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

export const classes = (flags) => Object.keys(flags).filter((name) => flags[name]).join(" ");

export const number = (value) => value.toLocaleString("en", { maximumSignificantDigits: 4 });

export const percent = (share) => `${(100 * share).toFixed(1)}%`;

export const table = (headers, rows) =>
  h("div", { class: "scrolls" }, h("table", {},
    h("tr", {}, headers.map((header) => h("th", {}, header))),
    rows.map((row) => h("tr", {}, row.map((cell) => h("td", {}, cell))))));

export const cards = (figures) =>
  figures.map(([name, value, remark]) =>
    h("div", {}, h("dt", {}, name), h("dd", {}, value),
      h("dd", { class: classes({ remark: true, proved: remark === "optimal" }) }, remark)));

// Follows one press of the pointer. It becomes a drag once it has gone a few pixels.
export function follow(press, { begin, move, drop, cancel }) {
  if (press.button) return;
  const listeners = new AbortController();
  const on = (name, handle) => addEventListener(name, handle, { signal: listeners.signal });
  let begun = false;
  const end = (handle, event) => {
    listeners.abort();
    document.body.classList.remove("dragging");
    if (begun) handle(event);
  };
  on("pointermove", (event) => {
    if (!begun && Math.hypot(event.clientX - press.clientX, event.clientY - press.clientY) < 4) return;
    if (!begun) begin();
    begun = true;
    document.body.classList.add("dragging");
    move(event);
  });
  on("pointerup", (event) => end(drop, event));
  on("pointercancel", () => end(cancel));
  on("keydown", (event) => event.key === "Escape" && end(cancel));
}

const drawnFrom = new WeakMap();

// Whether an element was last drawn from other values than these, which are then remembered.
export function changed(element, ...values) {
  const before = drawnFrom.get(element);
  drawnFrom.set(element, values);
  return !before || values.some((value, index) => value !== before[index]);
}

// Fills an element, or hides it if there are no children.
export function show(element, children) {
  element.hidden = !children;
  element.replaceChildren(...(children || []).filter(Boolean));
}
