// The launch sequence: its form, its figures, the drift of each operator, and its lists.

import { cards, changed, classes, h, svg } from "./dom.js";
import { aside, button, field, fill, lackOfValidPlan, listing, outdated, refill, toolForm } from "./tools_parts.js";

const EMPTY = "Finds the order in which to launch the day's pieces onto this plan, so that helpers are needed least.";

export const sequencePanel = (state) => state.sequence_defaults && { id: "sequence", title: "Launch sequence", draw };

function draw(element, state, page) {
  if (!element.firstChild) element.append(sequenceForm(page), h("div"));
  const lack = lackOfValidPlan(state);
  fillForm(element.firstChild, state, lack);
  if (changed(element, state.sequence, state.sequence_outdated, lack)) {
    refill(element.lastChild, [aside(lack), state.sequence ? outcome(state.sequence, state.sequence_outdated, page) : aside(EMPTY)]);
  }
}

const sequenceForm = (page) => toolForm("sequence", page, (fields) => page.act({ do: "sequence", ...fields }), [
  h("label", {}, "Pieces", h("select", { name: "pieces" },
    h("option", { value: "orders" }, "The day's orders"), h("option", { value: "count" }, "A count, in the usual mix"))),
  field("How many", "count", { size: 6, inputmode: "numeric" }),
  field("Drift, % of the takt", "drift", { size: 6, title: "How far an operator may follow a piece beyond the takt" }),
  field("Spacing rules", "rules"),
  h("button", { class: "primary" }, "Find sequence"),
]);

function fillForm(form, { sequence_defaults: defaults, forms }, lack) {
  const fields = { ...defaults.fields, ...forms.sequence };
  if (!defaults.has_orders) fields.pieces = "count";
  form.querySelector("[value=orders]").disabled = !defaults.has_orders;
  fill(form, fields);
  form.querySelector("[data-field=count]").hidden = fields.pieces === "orders";
  form.querySelector("button").disabled = Boolean(lack);
  const rules = form.elements.namedItem("rules");
  rules.placeholder = `${defaults.names[0] ?? "NAV"}=1/3: at most 1 in any 3`;
  rules.title = `For an option or a model, with commas between rules: ${defaults.names.join(", ")}`;
}

function outcome({ facts, figures, comparison, listings, drift }, cause, page) {
  const save = (text, name) => button(text, () => page.download(name), { disabled: Boolean(cause) });
  return [
    cause && outdated(`${cause} Find it again.`),
    h("div", { id: "sequence", class: classes({ stale: cause }) },
      h("div", { class: "buttons" }, aside(facts.join(" · ")),
        save("Save launch list", "launch-list"), save("Save sequence report", "sequence-report")),
      h("div", { class: "listings" }, h("dl", { class: "cards" }, cards(figures)), listing({ ...comparison, title: "" })),
      driftChart(drift),
      h("div", { class: "listings" }, listings.map(listing))),
  ];
}

// A lane for each operator. Its height is the limit of drift, and its width the day.
function driftChart({ lanes, step, limit, left_out: leftOut }) {
  const lane = ({ label, drift, helped, overload }) => [
    h("span", {}, label),
    svg("svg", { viewBox: `0 0 ${drift.length} 100`, preserveAspectRatio: "none", role: "img", "aria-label": `Drift of ${label}` },
      svg("path", { d: `M0 100${drift.map((share) => `V${100 - share}h1`).join("")}V100z` }),
      svg("path", { class: "helped", d: helped.map((launch) => `M${launch} 0h1v100h-1z`).join("") })),
    h("span", { class: "figure" }, overload),
  ];
  const remarks = [
    step > 1 && `A column shows the worst of ${step} pieces.`,
    leftOut > 0 && `The ${leftOut} least busy are left out.`,
  ];
  return h("figure", { class: "drift" },
    h("figcaption", {}, h("h3", {}, "Drift through the day"),
      h("span", { class: "key" }, `drift, up to the limit of ${limit}`), h("span", { class: "key helped" }, "a helper is needed")),
    h("div", {}, h("span"), h("span", { class: "ends" }, h("span", {}, "first piece"), h("span", {}, "last piece")),
      h("span", { class: "figure" }, "overload"), lanes.map(lane)),
    remarks.map(aside));
}
