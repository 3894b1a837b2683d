// A floor to scale, with machines that can be dragged, turned and pinned.

import { $, classes, h, svg } from "./dom.js";
import { drag } from "./floor_dragging.js";
import { MARGIN, describe, doors, flows, hall, machineParts, moves, scaled, traffic } from "./floor_drawing.js";
import { sideParts } from "./floor_side.js";

export const HELP = "Drag a machine. Or choose one: arrows move it, T turns it, P pins it.";
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] };
const KEYS = { t: "turn", r: "turn", p: "pin", f: "face", b: "put_back" };
const LONG_STEP = 10; // steps, with Shift
const SIDE_PIXELS = 290;
const WIDE_ENOUGH_FOR_SIDE = 820;
const PIXELS_AROUND = 262; // of the window's height: the header, the tiles and the chosen machine
const LEAST_PIXELS = 300;
const MOST_BOLD_MOVES = 6; // of more, only that of the chosen machine stands out
const ZOOMS = [1, 1.5, 2, 3, 4];
let period = 0;
let zoom = 0;
let editedScene;

// Without `page`, the floor is a picture of a plan that is kept for comparison.
export function draw(into, plan, width, compared, page) {
  if (page) period = Math.min(period, plan.periods.length - 1);
  const index = Math.min(period, plan.periods.length - 1);
  const { floor } = plan;
  const isBeside = Boolean(page) && width >= WIDE_ENOUGH_FOR_SIDE;
  const room = [width - (isBeside ? SIDE_PIXELS : 0), innerHeight - PIXELS_AROUND - $("#front").offsetHeight]
    .map((pixels) => Math.max(LEAST_PIXELS, pixels));
  const fitted = Math.min((room[0] - 2 * MARGIN) / floor.length, (room[1] - 2 * MARGIN) / floor.width);
  const map = scaled(floor, fitted * (page ? ZOOMS[zoom] : 1));
  const layers = { traffic: svg("g", { class: "traffic" }), flows: svg("g"), moves: svg("g") };
  const side = h("div", { class: "floor-facts" });
  const building = hall(plan, map);
  const scene = { plan, layout: plan.periods[index], map, ground: building[0] };
  if (page) editedScene = scene;
  scene.machines = new Map(scene.layout.machines.map((box) =>
    [box.id, svg("g", { transform: map.at(box), ...(page && handles(box, scene, page)) })]));

  // All but the machines' places, so that a drag can show each answer under the pointer.
  function fill(shown) {
    const layout = shown.periods[index];
    layers.traffic.replaceChildren(...traffic(layout, map));
    layers.flows.replaceChildren(...flows(layout, map));
    layers.moves.replaceChildren(...(index ? [] : moves(shown, layout, map)));
    layers.moves.classList.toggle("many", shown.moves.length > MOST_BOLD_MOVES);
    lightMove(layers.moves);
    for (const box of layout.machines) {
      const element = scene.machines.get(box.id);
      element.setAttribute("class", classes({ machine: true, faulty: box.faulty, locked: box.pinned, moved: box.moved }));
      element.replaceChildren(...machineParts(box, map, compared.has(box.id)));
    }
    if (page) side.replaceChildren(...sideParts(shown, layout, page));
  }
  scene.show = (judged, dragged) => {
    choose(judged.periods[index].machines.find((box) => box.id === dragged), judged, page);
    page.showVerdict(judged);
    fill(judged);
  };
  fill(plan);

  const size = [floor.length * map.scale + 2 * MARGIN, floor.width * map.scale + 2 * MARGIN];
  const picture = svg("svg", { width: size[0], height: size[1], viewBox: `${-MARGIN} ${-MARGIN} ${size.join(" ")}` },
    building, layers.traffic, layers.moves, [...scene.machines.values()], layers.flows, doors(plan, map));
  const isZoomed = Boolean(page) && zoom > 0;
  const frame = h("div", { class: classes({ "floor-frame": true, zoomed: isZoomed }), style: isZoomed ? { height: `${room[1]}px` } : {} }, picture);
  const middle = middleShown(into.querySelector(".floor-frame.zoomed")) ?? middleOfMachines(scene);
  const height = isBeside ? { "max-height": `${Math.max(LEAST_PIXELS, Math.min(size[1], room[1]))}px` } : {};
  into.replaceChildren(h("div", { class: classes({ floor: true, beside: isBeside }) },
    frame, page && h("div", { class: "floor-side", style: height }, viewButtons(plan, page), side)));
  frame.scrollTo(middle[0] * frame.scrollWidth - frame.clientWidth / 2, middle[1] * frame.scrollHeight - frame.clientHeight / 2);
  frame.addEventListener("focusin", () => lightMove(layers.moves));
}

function lightMove(layer) {
  for (const move of layer.children) move.classList.toggle("lit", move.dataset.move === document.activeElement.dataset.machine);
}

// Both as shares of the picture, from its upper left corner.
const middleShown = (frame) => frame && [
  (frame.scrollLeft + frame.clientWidth / 2) / frame.scrollWidth,
  (frame.scrollTop + frame.clientHeight / 2) / frame.scrollHeight,
];

function middleOfMachines({ plan: { floor }, layout: { machines } }) {
  const mean = (axis) => machines.reduce((sum, box) => sum + box[axis], 0) / machines.length;
  return [mean("x") / floor.length, 1 - mean("y") / floor.width];
}

function viewButtons(plan, page) {
  const button = (text, attributes, change) => h("button", {
    ...attributes,
    "data-view": text,
    click() {
      change();
      page.redraw();
      ($(`[data-view="${text}"]:enabled`) ?? $("[data-view^=Zoom]:enabled")).focus({ preventScroll: true });
    },
  }, text);
  const periods = plan.periods.map((_, index) =>
    button(`Period ${index + 1}`, { "aria-pressed": String(index === period) }, () => (period = index)));
  return h("p", { class: "buttons" },
    periods.length > 1 && periods,
    button("Zoom in", { disabled: zoom === ZOOMS.length - 1 }, () => (zoom += 1)),
    button("Zoom out", { disabled: zoom === 0 }, () => (zoom -= 1)));
}

const order = (box, verb, more) => ({ do: verb, machine: box.id, period, ...more });

const handles = (box, scene, page) => ({
  "data-machine": box.id,
  "data-key": box.id,
  tabindex: 0,
  "aria-label": describe(box),
  focus: () => choose(box, scene.plan, page),
  keydown: (event) => onKey(event, box, scene.plan.step, page),
  pointerdown: (event) => drag(event, box, () => editedScene, page, (place) => order(box, "move", place)),
});

function choose(box, plan, page) {
  const button = (verb, text, key) => h("button", { title: `Key ${key}`, click: () => page.act(order(box, verb)) }, text);
  page.choose(box.id, ...[
    h("span", {}, describe(box)),
    box.turns && button("turn", "Turn", "T"),
    box.front && button("face", "Change front", "F"),
    button("pin", box.pinned ? "Unpin" : "Pin", "P"),
    plan.moves.some((move) => move.id === box.id) && button("put_back", "Put back", "B"),
  ].filter(Boolean));
}

function onKey(event, box, step, page) {
  const verb = KEYS[event.key.toLowerCase()];
  const way = ARROWS[event.key];
  if (event.ctrlKey || event.metaKey || event.altKey || !(verb || way)) return;
  event.preventDefault();
  const far = step * (event.shiftKey ? LONG_STEP : 1);
  page.act(verb ? order(box, verb) : order(box, "shift", { dx: way[0] * far, dy: way[1] * far }));
}
