// What stands beside the floor: its faults, the moves from today's places, and the key.

import { h, number } from "./dom.js";

const MOST_FAULTS = 3; // the whole list is below the floor

function moveList(plan, page) {
  const back = ({ id }) => h("button", { "aria-label": `Put ${id} back`, click: () => page.act({ do: "put_back", machine: id }) }, "Put back");
  return [
    h("h3", {}, "Moves from today"),
    h("ul", { class: "floor-moves" }, plan.moves.map((move) =>
      h("li", {}, h("span", {}, h("b", {}, move.id), " ", move.text), back(move)))),
  ];
}

function key(plan, layout) {
  const entry = (kind, text) => h("li", {}, h("i", { class: `key-${kind}` }), text);
  return h("ul", { class: "floor-key" },
    plan.vehicle ? entry("traffic", "Traffic, thicker where heavier") : entry("traffic", "The heaviest flows"),
    plan.vehicle && entry("front", "Front"),
    plan.aisles.length > 0 && entry("aisle", "Aisle"),
    layout.machines.some((box) => box.pinned) && entry("pinned", "Pinned"),
    layout.machines.some((box) => box.moved) && entry("moved", layout === plan.periods[0] ? "Moved" : "Moved for this period"),
    plan.moves.length > 0 && entry("today", "Today's place"));
}

export function sideParts(plan, layout, page) {
  const button = (verb, text) => h("button", { click: () => page.act({ do: verb }) }, text);
  const { floor, faults, moves } = plan;
  return [
    faults.length > 0 && h("ul", { class: "floor-faults note" },
      faults.slice(0, MOST_FAULTS).map((fault) => h("li", {}, fault)),
      faults.length > MOST_FAULTS && h("li", {}, `and ${faults.length - MOST_FAULTS} more, listed below`)),
    plan.is_today && h("p", {}, h("b", {}, "This is today's layout."), " Drag a machine to see what moving it saves, or press Solve."),
    moves.length > 0 && moveList(plan, page),
    !plan.is_today && h("p", { class: "buttons" },
      button("make_today", "Make this today's layout"), plan.has_today && moves.length > 1 && button("put_all_back", "Put all back")),
    plan.remarks.map((remark) => h("p", { class: "aside" }, remark)),
    key(plan, layout),
    h("p", { class: "aside" }, `The floor is ${number(floor.length)} by ${number(floor.width)}. An arrow key moves by ${number(plan.step)}.`),
  ].flat().filter(Boolean);
}
