// A floor to scale. While a machine is dragged, the server judges each place that it passes.

import { classes, follow, h, number, svg } from "./dom.js";

export const HELP = "Drag a machine. Or choose one: arrows move it, T turns it, P pins it.";
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] };
const SNAP_PIXELS = 7;
let period = 0;

// Without `page`, the floor is a picture of a plan that is kept for comparison.
export function draw(into, plan, width, moved, page) {
  period = Math.min(period, plan.periods.length - 1);
  const { floor } = plan;
  const layout = plan.periods[period];
  const scale = Math.min((width - 40) / floor.length, Math.max(300, innerHeight - 340) / floor.width);
  const at = ({ x, y }) => `translate(${x * scale} ${(floor.width - y) * scale})`;
  const rectangle = ({ length, width: depth }) => svg("rect",
    { x: (-length * scale) / 2, y: (-depth * scale) / 2, width: length * scale, height: depth * scale });
  const heaviest = Math.max(...layout.flows.map((flow) => Math.abs(flow.flow)));

  const arrow = ({ flow, path }) => {
    const span = ([a, b]) => Math.hypot(a[0] - b[0], a[1] - b[1]);
    const [from, to] = path.slice(1).map((end, index) => [path[index], end]).sort((a, b) => span(b) - span(a))[0];
    const angle = (-180 / Math.PI) * Math.atan2(to[1] - from[1], to[0] - from[0]);
    const middle = at({ x: (from[0] + to[0]) / 2, y: (from[1] + to[1]) / 2 });
    return svg("g", { class: classes({ flow: true, apart: flow < 0 }) },
      svg("polyline", { points: path.map(([x, y]) => [x * scale, (floor.width - y) * scale]).join(" "),
        "stroke-width": 1 + (4 * Math.abs(flow)) / heaviest }),
      flow > 0 && svg("path", { d: "M6 0L-5 5V-5Z", transform: `${middle} rotate(${angle})` }),
      svg("text", { transform: middle, y: -9 }, number(flow)));
  };

  const machine = (box) => {
    const label = [box.faulty && "⚠", box.pinned && "▣", moved.has(box.id) && "⇄", box.id].filter(Boolean).join(" ");
    const size = Math.max(7, Math.min(13, (1.7 * box.length * scale) / label.length));
    return svg("g", { class: classes({ machine: true, faulty: box.faulty, locked: box.pinned }), transform: at(box),
      ...(page && {
        "data-machine": box.id, "data-key": box.id, tabindex: 0, "aria-label": describe(box),
        focus: () => choose(box, page),
        keydown: (event) => onKey(event, box, floor, page),
        pointerdown: (event) => drag(event, box, plan, scale, at, page),
      }) },
      rectangle(box), svg("text", { "font-size": size }, label), svg("title", {}, describe(box)));
  };

  const [length, depth] = [floor.length * scale, floor.width * scale];
  const periods = plan.periods.map((_, index) => h("button", { "aria-pressed": String(index === period),
    click: () => { period = index; page.redraw(); } }, `Period ${index + 1}`));
  into.replaceChildren(h("div", { class: "floor" },
    page && periods.length > 1 && h("p", {}, periods),
    svg("svg", { width: length + 40, height: depth + 34, viewBox: `-20 -10 ${length + 40} ${depth + 34}` },
      svg("rect", { class: "ground", width: length, height: depth }),
      svg("text", { x: length / 2, y: depth + 14 }, `${number(floor.length)} by ${number(floor.width)}, gap ${number(floor.gap)}`),
      plan.obstacles.map((box) => svg("g", { class: "obstacle", transform: at(box) },
        rectangle(box), svg("title", {}, box.id ?? "obstacle"))),
      layout.machines.map(machine),
      layout.flows.map(arrow),
      plan.points.map((point) => svg("g", { class: "point", transform: at(point) },
        svg("circle", { r: 5 }), svg("text", { y: 16 }, point.id))))));
}

const describe = (box) =>
  `${box.id} · ${number(box.length)} by ${number(box.width)} at (${number(box.x)}, ${number(box.y)})${box.pinned ? " · pinned" : ""}`;

const order = (box, verb, more) => ({ do: verb, machine: box.id, period, ...more });

function choose(box, page) {
  const button = (verb, text) => h("button", { click: () => page.act(order(box, verb)) }, text);
  page.choose(box.id, h("span", {}, describe(box)), button("turn", "Turn"), button("pin", box.pinned ? "Unpin" : "Pin"));
}

const stepOf = (floor) => 10 ** Math.round(Math.log10(Math.max(floor.length, floor.width) / 200));

function onKey(event, box, floor, page) {
  const verb = { t: "turn", r: "turn", p: "pin" }[event.key.toLowerCase()];
  const way = ARROWS[event.key];
  if (event.ctrlKey || event.metaKey || event.altKey || !(verb || way)) return;
  event.preventDefault();
  const step = stepOf(floor) * (event.shiftKey ? 10 : 1);
  page.act(verb ? order(box, verb) : order(box, "move", { x: box.x + way[0] * step, y: box.y + way[1] * step }));
}

// The nearest place that is in line with something or a gap away from it; or else a round one.
function snapped(value, box, plan, [axis, side], scale) {
  const { floor } = plan;
  const reach = box[side] / 2 + floor.gap;
  const places = [...plan.periods[period].machines, ...plan.obstacles].filter((other) => other !== box)
    .flatMap((other) => [0, 1, -1].map((sign) => other[axis] + sign * (other[side] / 2 + reach)));
  const nearest = [reach, floor[side] - reach, ...places]
    .reduce((a, b) => (Math.abs(a - value) <= Math.abs(b - value) ? a : b));
  const step = stepOf(floor);
  return Math.abs(nearest - value) * scale < SNAP_PIXELS ? nearest : +(Math.round(value / step) * step).toPrecision(12);
}

function drag(press, box, plan, scale, at, page) {
  const element = press.currentTarget;
  let place = box;
  let [asking, ended] = [false, false];
  const judge = async () => {
    const asked = place;
    asking = true;
    const found = await page.preview(order(box, "move", asked));
    asking = false;
    if (ended) return;
    if (found) page.showVerdict(found);
    element.classList.toggle("faulty", !found || found.periods[period].machines.some((x) => x.id === box.id && x.faulty));
    if (asked !== place) judge();
  };
  follow(press, {
    begin: page.hold,
    move(event) {
      const [dx, dy] = [event.clientX - press.clientX, press.clientY - event.clientY];
      place = { x: snapped(box.x + dx / scale, box, plan, ["x", "length"], scale),
        y: snapped(box.y + dy / scale, box, plan, ["y", "width"], scale) };
      element.setAttribute("transform", at(place));
      if (!asking) judge();
    },
    drop() {
      ended = true;
      page.act(order(box, "move", place));
    },
    cancel() {
      ended = true;
      page.redraw();
    },
  });
}
