// The plans of the last search as buttons, and the tab that lists the changes from today.

import { $, changed, classes, h } from "./dom.js";
import { aside, button, listing, refill } from "./tools_parts.js";

const BUTTON_PADDING = 30;
const LETTER_PIXELS = 6.4;
let showsAll = false;

// The choices take one row. If they are too many, those that buy only more even loads are left
// out, and then only the shown one keeps its text, until the user asks for all.
export function drawChoices(state, page) {
  const { choices } = state;
  const section = $("#front");
  if (!changed(section, choices, showsAll)) return;
  section.hidden = !choices;
  if (!choices) return section.replaceChildren();
  const fit = (plans) => plans.reduce((sum, { text }) => sum + text.length * LETTER_PIXELS + BUTTON_PADDING, 0) < section.clientWidth;
  const plans = choices.plans.length > 1 ? choices.plans : [];
  const listed = showsAll || fit(plans) ? plans : plans.filter(({ minor, shown }) => shown || !minor);
  const isBrief = !showsAll && !fit(listed);
  const choice = ({ index, title, text, shown }) => {
    const [head, ...rest] = isBrief && !shown ? title.split(" ") : [title, text];
    return button([h("b", {}, head), " ", h("span", {}, rest.join(" "))], () => page.act({ do: "pick", index }), {
      title: text, "aria-label": `${title}: ${text}`, "aria-pressed": String(shown), "data-choice": index, "data-focus": `plan ${index}`,
    });
  };
  const toggle = button(showsAll ? "Less" : `All ${plans.length}`, () => {
    showsAll = !showsAll;
    drawChoices(state, page);
  }, { "aria-expanded": String(showsAll), "data-focus": "all" });
  const row = h("div", { class: classes({ choices: true, all: showsAll, brief: isBrief }) }, listed.map(choice));
  refill(section, [
    plans.length > 0 && h("div", { role: "group", "aria-label": "Plans to choose from" }, row, !fit(plans) && toggle),
    aside(choices.remark),
  ]);
  const shown = row.querySelector("[aria-pressed=true]");
  if (shown) row.scrollLeft = shown.offsetLeft - row.offsetLeft + shown.offsetWidth - row.clientWidth;
}

export const changesPanel = ({ changes }) => changes && { id: "changes", title: "Changes", draw: drawChanges };

function drawChanges(element, { changes }) {
  if (!changed(element, changes)) return;
  refill(element, [h("div", { class: "listings" }, changes.lists.map(listing)), changes.remarks.map(aside)]);
}
