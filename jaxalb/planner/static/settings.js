// The settings in the side panel. The main ones and those that are set are in view.

import { $, changed, h } from "./dom.js";

const fields = new Map(); // by name. Each keeps its elements, so that no answer takes the cursor
const heading = h("h2");
const inView = h("div");
const folded = h("div");
const frame = [heading, inView, h("details", {}, h("summary", {}, "Limits and more"), folded)];

export function drawSettings(state, page) {
  const form = $("#settings");
  if (changed(form, Boolean(state.fields))) form.replaceChildren(...(state.fields ? frame : []));
  if (!state.fields || !changed(heading, state.name, state.fields, state.settings, state.marks)) return;
  heading.textContent = state.name;
  const places = new Map([[inView, []], [folded, []]]);
  for (const setting of state.fields) {
    const field = fieldFor(setting, page);
    const faults = state.marks.filter((mark) => !mark.table && mark.role === setting.name);
    field.stored = state.settings[setting.name] ?? "";
    drawField(field, setting, faults);
    const isWanted = setting.main || field.stored || faults.length > 0;
    const stays = field.label.contains(document.activeElement) && field.label.parentElement;
    places.get(stays || (isWanted ? inView : folded)).push(field.label);
  }
  for (const [parent, labels] of places) arrange(parent, labels);
}

// Moves no element that is in its place already, since that would take the cursor out of it.
function arrange(parent, children) {
  for (const child of [...parent.children]) if (!children.includes(child)) child.remove();
  children.forEach((child, index) => {
    if (parent.children[index] !== child) parent.insertBefore(child, parent.children[index] ?? null);
  });
}

function fieldFor({ name, choices }, page) {
  const shape = JSON.stringify(choices);
  if (fields.get(name)?.shape === shape) return fields.get(name);
  const input = choices.length
    ? h("select", { name }, choices.map(([value, text]) => h("option", { value }, text)))
    : h("input", { name, autocomplete: "off" });
  const [text, note] = [h("span"), h("span", { class: "note", id: `fault-of-${name}` })];
  const label = h("div", { "data-setting": name }, h("label", {}, text, input), note);
  const field = { shape, input, text, note, label, stored: "", isTyping: false, waiting: 0 };
  input.addEventListener("input", () => (field.isTyping = true));
  input.addEventListener("blur", () => showStored(field, true));
  input.addEventListener("keydown", (event) => event.key === "Escape" && showStored(field, true));
  input.addEventListener("change", async () => {
    field.isTyping = false;
    field.waiting += 1;
    await page.act({ do: "set", settings: { [name]: input.value } });
    field.waiting -= 1;
    showStored(field);
  });
  fields.set(name, field);
  return field;
}

function showStored(field, stopsTyping = false) {
  const { input, stored } = field;
  if (stopsTyping) field.isTyping = false;
  if (field.isTyping || field.waiting || input.value === stored) return;
  input.value = stored;
  if (input.selectedIndex < 0) input.selectedIndex = 0;
}

function drawField(field, { label, hint }, faults) {
  const { input, text, note } = field;
  text.textContent = label;
  if (!input.options) input.placeholder = hint;
  input.title = field.stored;
  input.setAttribute("aria-label", label);
  note.textContent = faults.map((fault) => fault.text).join(" ");
  for (const [name, value] of [["aria-invalid", "true"], ["aria-describedby", note.id]]) {
    if (faults.length) input.setAttribute(name, value);
    else input.removeAttribute(name);
  }
  showStored(field);
}
