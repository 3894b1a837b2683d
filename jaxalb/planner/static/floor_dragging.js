// Dragging a machine. The server judges each place that it passes, as fast as it can answer.

import { follow } from "./dom.js";

const SNAP_PIXELS = 5;

// The nearest place that is in line with something or a gap away from it; or else a round one.
function snapped(value, box, { plan, layout, map }, [axis, side]) {
  const { floor, step } = plan;
  const beside = (other, gap) => [1, -1].map((sign) => other[axis] + sign * ((other[side] + box[side]) / 2 + gap));
  const across = axis === "x" ? ["y", "width"] : ["x", "length"];
  const isNear = (other) =>
    Math.abs(other[across[0]] - box[across[0]]) <= other[across[1]] / 2 + 2 * box[across[1]] + floor.gap;
  const solids = [...layout.machines, ...plan.obstacles].filter((other) => other.id !== box.id && isNear(other));
  const today = plan.moves.find((move) => move.id === box.id)?.today ?? layout.machines.find((x) => x.id === box.id);
  const fromWall = box[side] / 2 + floor.gap;
  const places = [
    today[axis], fromWall, floor[side] - fromWall,
    ...solids.flatMap((other) => [other[axis], ...beside(other, floor.gap)]),
    ...plan.aisles.flatMap((aisle) => beside(aisle, 0)),
  ];
  const nearest = places.reduce((a, b) => (Math.abs(a - value) <= Math.abs(b - value) ? a : b));
  return Math.abs(nearest - value) * map.scale < SNAP_PIXELS ? nearest : Math.round(value / step) * step;
}

// `sceneNow` gives the floor as it was last drawn: the plan, its layout and map, the elements of
// the ground and the machines, and `show` for a judged plan.
export function drag(press, box, sceneNow, page, action) {
  let scene = sceneNow();
  // The floor may shift on the page during a drag, so places are taken from its own corner.
  const pointed = (event) => {
    const { left, top } = scene.ground.getBoundingClientRect();
    return { x: (event.clientX - left) / scene.map.scale, y: (top - event.clientY) / scene.map.scale };
  };
  const grip = pointed(press);
  let place = { x: box.x, y: box.y };
  let [asking, ended] = [false, false];

  async function judge() {
    const asked = place;
    asking = true;
    const judged = await page.preview(action(asked));
    asking = false;
    if (ended) return;
    if (judged) scene.show(judged, box.id);
    else scene.machines.get(box.id).classList.add("faulty");
    if (asked !== place) judge();
  }

  function drawBackIfRefused() {
    if (sceneNow() === scene && !document.body.classList.contains("dragging")) page.redraw();
  }

  follow(press, {
    begin() {
      scene = sceneNow(); // an answer may have come since the press
      page.hold();
    },
    move(event) {
      const { x, y } = pointed(event);
      const free = { ...box, x: box.x + x - grip.x, y: box.y + y - grip.y };
      const next = { x: snapped(free.x, free, scene, ["x", "length"]), y: snapped(free.y, free, scene, ["y", "width"]) };
      if (next.x === place.x && next.y === place.y) return;
      place = next;
      scene.machines.get(box.id).setAttribute("transform", scene.map.at(place));
      if (!asking) judge();
    },
    drop() {
      ended = true;
      if (place.x === box.x && place.y === box.y) page.redraw();
      else page.act(action(place)).then(drawBackIfRefused);
    },
    cancel() {
      ended = true;
      page.redraw();
    },
  });
}
