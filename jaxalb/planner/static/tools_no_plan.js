// Why the last search found no plan, and what may be changed so that there is one.

import { $, changed, h, show } from "./dom.js";
import { aside, button } from "./tools_parts.js";

function heading({ proved, interrupted, has_locks: hasLocks }) {
  if (proved) return [hasLocks ? "No plan keeps these rules and your locks" : "No plan keeps these rules", "That is proved."];
  if (interrupted) return ["No plan was found before you stopped", "A longer search may find one."];
  return ["No plan was found", "It is not proved that there is none: a longer search may find one."];
}

export function drawNoPlan({ no_plan: found }, page) {
  const section = $("#no-plan");
  if (!changed(section, found)) return;
  if (!found) return show(section, null);
  const [title, certainty] = heading(found);
  const [introduction, ...doubts] = found.remarks;
  const offers = found.offers.map((offer, index) => ({ ...offer, index }));
  const buttons = (hasPlan, lead) => {
    const own = offers.filter((offer) => offer.has_plan === hasPlan);
    return own.length > 0 && h("div", { class: "buttons" }, h("span", {}, lead),
      own.map(({ text, index }) => button(text, () => page.act({ do: "offer", index }), { "data-offer": index })));
  };
  section.setAttribute("role", "alert");
  show(section, [
    h("h2", {}, title, " ", h("small", {}, certainty)),
    h("p", {}, found.reason),
    introduction && h("p", {}, introduction),
    found.rules.length > 0 && h("ul", {}, found.rules.map((rule) => h("li", {}, rule))),
    ...doubts.map(aside),
    buttons(true, "Each of these gives a plan:"),
    buttons(false, "You could try:"),
    offers.length === 0 && !found.interrupted && aside("No single change was found that gives a plan."),
  ]);
  section.scrollIntoView({ block: "nearest" });
}
