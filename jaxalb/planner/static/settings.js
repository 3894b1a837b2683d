// The settings in the side panel.

export function drawSettings(state, page) {}
