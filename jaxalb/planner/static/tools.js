// The tools: their panels, and what they show around the plan.

import { changesPanel, drawChoices } from "./tools_choices.js";
import { drawNoPlan } from "./tools_no_plan.js";
import { drawComparison, scenariosPanel } from "./tools_scenarios.js";
import { sequencePanel } from "./tools_sequence.js";
import { sheetsPanel } from "./tools_sheets.js";
import { drawSimulation } from "./tools_simulation.js";
import { sweepPanel } from "./tools_sweep.js";

export const panels = (state) =>
  [changesPanel, scenariosPanel, sweepPanel, sequencePanel, sheetsPanel].map((panel) => panel(state)).filter(Boolean);

export function drawTools(state, page) {
  drawNoPlan(state, page);
  drawChoices(state, page);
  drawComparison(state, page);
  drawSimulation(state, page);
}
