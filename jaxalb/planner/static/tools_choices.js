// The plans of the last search as buttons, and the tab that lists the changes from today.

import { $, changed, h } from "./dom.js";
import { aside, button, listing, refill } from "./tools_parts.js";

export function drawChoices({ choices }, page) {
  const section = $("#front");
  if (!changed(section, choices)) return;
  section.hidden = !choices;
  if (!choices) return section.replaceChildren();
  const choice = ({ index, title, text, shown }) => button([h("b", {}, title), " ", h("span", {}, text)],
    () => page.act({ do: "pick", index }), { "aria-pressed": String(shown), "data-choice": index, "data-focus": `plan ${index}` });
  const plans = choices.plans.length > 1 ? choices.plans : [];
  refill(section, [
    plans.length > 0 && h("div", { class: "choices", role: "group", "aria-label": "Plans to choose from" }, plans.map(choice)),
    aside(choices.remark),
  ]);
  const row = section.querySelector(".choices");
  const shown = section.querySelector("[aria-pressed=true]");
  if (shown) row.scrollLeft = shown.offsetLeft - row.offsetLeft - (row.clientWidth - shown.offsetWidth) / 2;
}

export const changesPanel = ({ changes }) => changes && { id: "changes", title: "Changes", draw: drawChanges };

function drawChanges(element, { changes }) {
  if (!changed(element, changes)) return;
  refill(element, [h("div", { class: "listings" }, changes.lists.map(listing)), changes.remarks.map(aside)]);
}
