// The simulation, at the foot of the page.

import { $, cards, changed, h } from "./dom.js";
import { button, field, fill, lackOfValidPlan, listing, refill, toolForm } from "./tools_parts.js";

const DEFAULTS = { cv: "0.2", buffers: "1", order: "" };

const section = h("section", { id: "simulation", hidden: true });
const notForFeeders = h("p", { class: "aside", hidden: true },
  "A line with a feeder cannot be simulated. The launch sequence shows where the day's pieces overload it.");
$("main").append(section, notForFeeders);

const simulationForm = (page) => toolForm("simulation", page, (fields) => page.act({ do: "simulate", ...fields }), [
  field("Variation of times", "cv", { size: 8, title: "The deviation over the mean, for tasks that have none of their own: 0.2 is 20%" }),
  field("Buffers in each gap", "buffers", { size: 12, title: "One number, or one for each gap between stations" }),
  h("label", { "data-field": "order" }, "Pieces come", h("select", { name: "order" },
    h("option", { value: "" }, "in the usual mix"), h("option", { value: "sequence" }, "in the launch sequence"))),
  h("button", {}, "Simulate"),
]);

export function drawSimulation(state, page) {
  notForFeeders.hidden = !state.has_feeders;
  section.hidden = !state.can_simulate;
  if (section.hidden) return;
  if (!section.firstChild) {
    section.append(h("h2", {}, "Will it make its rate? ", h("small", {}, "Runs the plan many times, with times that vary.")),
      simulationForm(page), h("div"));
  }
  const form = section.querySelector("form");
  const hasSequence = Boolean(state.sequence) && !state.sequence_outdated;
  fill(form, { ...DEFAULTS, ...state.forms.simulation, ...(hasSequence ? {} : { order: "" }) });
  form.querySelector("[data-field=order]").hidden = !hasSequence;
  form.querySelector("button").title = lackOfValidPlan(state);
  form.querySelector("button").disabled = Boolean(lackOfValidPlan(state));
  const { simulation } = state;
  if (!changed(section, simulation)) return;
  refill(section.lastChild, simulation ? [
    h("dl", { class: "cards" }, cards(simulation.figures)),
    listing({ headers: simulation.headers.map((header, index) => (index ? `>${header}` : header)), rows: simulation.rows }),
    h("p", { class: "buttons" }, button("Save simulation report", () => page.download("simulation-report"))),
  ] : []);
}
