// The work sheets of the plan, in a frame.

import { changed, h } from "./dom.js";
import { address } from "./server.js";
import { aside, button, lackOfValidPlan, refill } from "./tools_parts.js";

export const sheetsPanel = (state) => state.family === "line" && state.plan && { id: "sheets", title: "Work sheets", draw };

function draw(element, state, page) {
  const lack = lackOfValidPlan(state) || (state.job?.name === "Searching" ? "They are made when the search has ended." : "");
  // The sheets also show columns that the chart does not, so any edit of the tables counts.
  const sources = [state.plan, state.settings, state["rows of tasks"], state["rows of second tasks"]];
  if (!changed(element, lack, ...sources)) return;
  if (lack) return refill(element, [aside(lack)]);
  const print = button("Print", () => frame.contentWindow.print(), { class: "primary", disabled: true });
  const frame = h("iframe", {
    id: "sheets", title: "Work sheets", src: address("show/sheets", state.version), load: () => (print.disabled = false),
  });
  refill(element, [
    h("p", { class: "buttons" }, print, button("Save work sheets", () => page.download("sheets")),
      h("span", { class: "aside" }, "One landscape page for each operator.")),
    h("div", { class: "sheets" }, frame),
  ]);
}
