// What the tools' panels are made of.

import { classes, h } from "./dom.js";

export const button = (text, click, more = {}) => h("button", { type: "button", click, ...more }, text);

export const aside = (text) => text && h("p", { class: "aside" }, text);

export const outdated = (text) => text && h("p", { class: "outdated", role: "status" }, `⚠ ${text}`);

export const field = (label, name, more = {}) =>
  h("label", { "data-field": name }, label, h("input", { name, autocomplete: "off", ...more }));

export const fieldsOf = (form) => Object.fromEntries(new FormData(form));

// A field in which the user is typing is left alone.
export function fill(form, values) {
  for (const [name, value] of Object.entries(values)) {
    const control = form.elements.namedItem(name);
    if (control && !(control === document.activeElement && control.dataset.typing)) control.value = value;
  }
}

// A form whose fields are kept with the work as they change. `fieldsToKeep` may rename them.
export function toolForm(tool, page, run, children, fieldsToKeep = (name, value) => ({ [name]: value })) {
  return h("form", {
    class: "tool",
    input: ({ target }) => (target.dataset.typing = "yes"),
    change: ({ target }) => page.act({ do: "form", tool, fields: fieldsToKeep(target.name, target.value) })
      .then(() => delete target.dataset.typing),
    submit(event) {
      event.preventDefault();
      run(fieldsOf(event.target));
    },
  }, children);
}

// Why a tool that needs a valid plan cannot be used; or nothing.
export function lackOfValidPlan({ plan, refusal }) {
  if (refusal.length) return "Mend the faults in the tables and settings first.";
  if (!plan) return "There is no plan yet: press Solve.";
  return plan.faults.length ? "This plan breaks rules: mend them first, or press Solve." : "";
}

// A header that starts with > marks a column of numbers.
export function listing({ title, headers, rows, more, empty }) {
  const cell = (tag) => (text, index) =>
    h(tag, { class: classes({ figure: headers[index].startsWith(">") }) }, tag === "th" ? text.replace(/^>/, "") : text);
  return h("div", { class: "listing" },
    title && h("h3", {}, title),
    rows.length === 0 ? aside(empty) : h("div", { class: "scrolls", tabindex: 0 }, h("table", {},
      h("tr", {}, headers.map(cell("th"))), rows.map((row) => h("tr", {}, row.map(cell("td")))))),
    more > 0 && aside(`and ${more.toLocaleString("en")} more, which the saved workbook lists`));
}

// Replaces an element's children. The control that had the focus has it again, if it is still there.
export function refill(element, children) {
  const key = element.contains(document.activeElement) && document.activeElement.dataset.focus;
  element.replaceChildren(...children.flat().filter(Boolean));
  if (key) element.querySelector(`[data-focus="${CSS.escape(key)}"]`)?.focus({ preventScroll: true });
}
