// The plan: its tiles, its chart and the rules that it breaks.

import { $, cards, changed, h } from "./dom.js";
import * as floor from "./floor.js";
import * as line from "./line.js";

const MOST_FAULTS_LISTED = 200;
const LEAST_WIDTH = 300; // pixels; a hidden window has none
let chosen = null; // the key of the task or machine that the user last chose

export const chartOf = (state) => (state.family === "floor" ? floor : line);

export function choose(key, ...parts) {
  chosen = key;
  $("#chosen").replaceChildren(...parts);
}

export function showVerdict({ figures, faults }) {
  const count = faults.length;
  const rules = ["broken rules", String(count), count ? "⚠ listed below" : "✓ checked"];
  $("#figures").replaceChildren(...cards([...figures, rules]));
  $("#figures").lastChild.classList.toggle("faulty", count > 0);
  $("#rules").hidden = !count;
  const listed = faults.slice(0, MOST_FAULTS_LISTED);
  if (count > listed.length) listed.push(`and ${count - listed.length} more`);
  $("#faults").replaceChildren(...listed.map((fault) => h("li", {}, fault)));
}

export function drawPlan(state, page, again = false) {
  const { plan, comparison } = state;
  const chart = $("#chart");
  // While the tables have faults, the plan is that of their last sound state.
  for (const part of ["#plans", "#figures"]) $(part).classList.toggle("stale", state.refusal?.length > 0);
  if (!changed(chart, plan, comparison) && !again) return;
  $("#plans").hidden = !plan;
  $("#chosen").replaceChildren();
  if (!plan) {
    for (const part of ["#chart", "#figures", "#faults"]) $(part).replaceChildren();
    $("#rules").hidden = true;
    return;
  }
  const hadFocus = $("#current").contains(document.activeElement);
  const width = Math.max(LEAST_WIDTH, chart.clientWidth);
  showVerdict(plan);
  $("#caption").textContent = plan.caption ?? "Floor";
  $("#help").textContent = plan.help ?? chartOf(state).HELP;
  const moved = new Set(comparison?.moves?.map((move) => move.key));
  chartOf(state).draw(chart, plan, width, moved, page);
  const element = chosen !== null && chart.querySelector(`[data-key="${CSS.escape(chosen)}"]`);
  if (element && element === document.activeElement) element.dispatchEvent(new Event("focus"));
  else if (element && hadFocus) element.focus({ preventScroll: true });
}
