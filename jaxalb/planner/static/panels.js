// The tabs below the plan. A panel is {id, title, alarm, draw(element, state, page)}.
// It keeps its element while it exists, and is drawn only while it is shown.

import { $, changed, classes, h } from "./dom.js";
import * as reading from "./reading.js";
import * as tables from "./tables.js";
import * as tools from "./tools.js";

const elements = new Map();
let wanted = null;

export function showPanel(id, state, page) {
  wanted = id;
  drawPanels(state, page);
}

export function drawPanels(state, page) {
  const panels = state.name ? [tables, tools, reading].flatMap((module) => module.panels(state)) : [];
  const shown = panels.find((panel) => panel.id === wanted) ?? panels[0];
  $("#panels").hidden = !shown;
  drawTabs(panels, shown, page);
  for (const [id, element] of elements) {
    element.hidden = id !== shown?.id;
    if (!panels.some((panel) => panel.id === id)) {
      element.remove();
      elements.delete(id);
    }
  }
  if (!shown) return;
  if (!elements.has(shown.id)) {
    elements.set(shown.id, h("div", { role: "tabpanel", "data-panel": shown.id, "aria-label": shown.title }));
    $("#panels").append(elements.get(shown.id));
  }
  shown.draw(elements.get(shown.id), state, page);
}

function drawTabs(panels, shown, page) {
  const tabs = $("#tabs");
  if (changed(tabs, JSON.stringify(panels))) {
    tabs.replaceChildren(...panels.map(({ id, title, alarm }) => h("button",
      { role: "tab", "data-tab": id, class: classes({ note: alarm }), click: () => page.showPanel(id) },
      alarm && "⚠ ", title)));
  }
  for (const tab of tabs.children) tab.setAttribute("aria-selected", tab.dataset.tab === shown.id);
}
