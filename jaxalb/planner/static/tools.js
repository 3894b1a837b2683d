// The tools: their panels, and what they show around the plan.

export const panels = (state) => [];

export function drawTools(state, page) {}
