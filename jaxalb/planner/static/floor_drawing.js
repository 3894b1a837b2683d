// The shapes of a floor to scale: the hall, the traffic, the machines and their moves.

import { classes, number, svg } from "./dom.js";

export const MARGIN = 14; // pixels round the hall
const OUTWARDS = { south: [0, -1], north: [0, 1], west: [-1, 0], east: [1, 0] };
const THINNEST = 1;
const THICKEST = 9;
const SMALLEST_NAME = 10;
const LARGEST_NAME = 13;
const LETTER_WIDTH = 0.68; // of the font's size
const LABEL_SHARES = [0.5, 0.3, 0.7]; // of a leg of a flow's path
const LABEL_ROOM = 22; // pixels

// Turns the floor's places, whose y runs upwards, into pixels.
export function scaled(floor, scale) {
  const point = (x, y) => [x * scale, (floor.width - y) * scale];
  return {
    scale,
    point,
    at: ({ x, y }) => `translate(${point(x, y).join(" ")})`,
    rectangle: ({ length, width }) => svg("rect",
      { x: (-length * scale) / 2, y: (-width * scale) / 2, width: length * scale, height: width * scale }),
  };
}

export function hall(plan, map) {
  const fixture = (kind) => (box) => {
    const hasRoom = box.id && box.width * map.scale > 16 && box.length * map.scale > 8 * box.id.length;
    const corner = kind === "aisle" ? { x: (box.length * map.scale) / 2 - 4, y: (box.width * map.scale) / 2 - 8, class: "at-end" } : {};
    return svg("g", { class: kind, transform: map.at(box) },
      map.rectangle(box), hasRoom && svg("text", corner, box.id), svg("title", {}, box.id ?? kind));
  };
  const size = { width: plan.floor.length * map.scale, height: plan.floor.width * map.scale };
  return [
    svg("rect", { class: "ground", ...size }),
    // Obstacles may reach beyond the walls.
    svg("svg", size, plan.aisles.map(fixture("aisle")), plan.obstacles.map(fixture("obstacle"))),
    svg("rect", { class: "walls", ...size }),
  ];
}

export const doors = (plan, map) => plan.points.map((point) => {
  const isLeft = point.x < plan.floor.length / 2;
  return svg("g", { class: "point", transform: map.at(point) },
    svg("path", { d: "M-7 0L0 7L7 0L0-7Z" }),
    svg("text", { x: isLeft ? 6 : -6, y: -13, class: isLeft ? "at-start" : "at-end" }, point.id));
});

export function traffic(layout, map) {
  const most = Math.max(...layout.traffic.map(([, , loads]) => loads));
  return layout.traffic.map(([from, to, loads]) => svg("polyline",
    { points: [map.point(...from), map.point(...to)].join(" "), "stroke-width": THINNEST + ((THICKEST - THINNEST) * loads) / most },
    svg("title", {}, `${number(loads)} loads`)));
}

const between = (from, to, share) => from.map((start, axis) => start + share * (to[axis] - start));

function head(from, to, share) {
  const angle = (180 / Math.PI) * Math.atan2(to[1] - from[1], to[0] - from[0]);
  return svg("path", { d: "M0 0L-10 4.5V-4.5Z", transform: `translate(${between(from, to, share).join(" ")}) rotate(${angle})` });
}

// Without a vehicle, flows take the straight way. An arrowhead and a quantity go where the path is
// furthest from all other text, and the quantity is left out where there is no room.
export function flows(layout, map) {
  const heaviest = Math.max(...layout.flows.map(({ flow }) => Math.abs(flow)));
  const taken = layout.machines.map(({ x, y }) => map.point(x, y));
  const roomAt = ([x, y]) => Math.min(...taken.map((other) => Math.hypot(x - other[0], y - other[1])));
  return layout.flows.map(({ flow, path }) => {
    const corners = path.map((corner) => map.point(...corner));
    const spots = corners.slice(1).flatMap((to, leg) => LABEL_SHARES.map((share) =>
      ({ from: corners[leg], to, share, room: roomAt(between(corners[leg], to, share)) })));
    const { from, to, share, room } = spots.reduce((best, spot) => (spot.room > best.room ? spot : best));
    const [x, y] = between(from, to, share);
    taken.push([x, y]);
    const label = from[0] === to[0] ? { x: x + 7, y, class: "at-start" } : { x, y: y - 10 };
    return svg("g", { class: classes({ flow: true, apart: flow < 0 }) },
      svg("polyline", { points: corners.join(" "), "stroke-width": 1 + (4 * Math.abs(flow)) / heaviest }),
      flow > 0 && head(from, to, share),
      room > LABEL_ROOM && svg("text", label, number(flow)));
  });
}

// Today's place of each machine that has left it, and an arrow to the edge of the machine.
export const moves = (plan, layout, map) => plan.moves.map(({ id, today }) => {
  const box = layout.machines.find((machine) => machine.id === id);
  const [dx, dy] = [Math.abs(box.x - today.x), Math.abs(box.y - today.y)];
  const share = 1 - Math.min(box.length / 2 / dx, box.width / 2 / dy);
  const [from, to] = [map.point(today.x, today.y), map.point(box.x, box.y)];
  return svg("g", { class: "move", "data-move": id },
    svg("g", { transform: map.at(today) }, map.rectangle(today), share > 0 && nameOn({ ...today, id }, map)),
    share > 0 && [svg("polyline", { points: [from, between(from, to, share)].join(" ") }), head(from, to, share)]);
});

function frontMark(box, map) {
  const [east, north] = OUTWARDS[box.front];
  const [x, y] = [(east * box.length * map.scale) / 2, (-north * box.width * map.scale) / 2];
  const angle = (180 / Math.PI) * Math.atan2(-north, east);
  return svg("path", { class: "front", d: "M0-5L6 0L0 5Z", transform: `translate(${x} ${y}) rotate(${angle})` });
}

// A name runs upwards in a tall, narrow machine. One that is far too long is cut.
function nameOn(box, map) {
  const [length, width] = [box.length * map.scale, box.width * map.scale];
  const fitting = (room) => room / (LETTER_WIDTH * box.id.length);
  const isUpright = fitting(length) < SMALLEST_NAME && width > length;
  const room = isUpright ? width : length;
  const size = Math.max(SMALLEST_NAME, Math.min(LARGEST_NAME, fitting(room - 4)));
  const letters = Math.max(4, Math.floor((1.3 * room) / (LETTER_WIDTH * size)));
  const text = box.id.length > letters ? `${box.id.slice(0, letters - 1)}…` : box.id;
  return svg("text", { "font-size": size, transform: isUpright && "rotate(-90)" }, text);
}

export function machineParts(box, map, isCompared) {
  const marks = [box.faulty && "⚠", isCompared && "⇄"].filter(Boolean).join(" ");
  const corner = { x: (box.length * map.scale) / 2, y: (-box.width * map.scale) / 2 };
  return [
    map.rectangle(box),
    box.front && frontMark(box, map),
    nameOn(box, map),
    marks && svg("text", { class: "marks", ...corner }, marks),
    svg("title", {}, describe(box)),
  ].filter(Boolean);
}

export const describe = (box) => [
  box.id,
  `${number(box.length)} by ${number(box.width)} at (${number(box.x)}, ${number(box.y)})`,
  box.front && `front to the ${box.front}`,
  box.pinned && "pinned",
].filter(Boolean).join(" · ");
