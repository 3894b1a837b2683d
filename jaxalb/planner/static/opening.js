// What can be opened: the examples, earlier work, and a file with faults that waits for an answer.

import { $, changed, h, show } from "./dom.js";

const MOST_FAULTS_SHOWN = 4;
const MOST_PROJECTS_BESIDE_WORK = 1;
let declined = false;

export function drawOpening(state, page) {
  if (changed($("#example"), state.examples)) drawExamples(state.examples);
  if (changed($("#asking"), state.refused)) show($("#asking"), state.refused && question(state.refused, page));
  if (changed($("#earlier"), state.earlier)) show($("#earlier"), state.earlier.length > 0 && earlier(state.earlier, page));
  const offered = offeredProjects(state);
  if (changed($("#recent"), JSON.stringify(offered))) show($("#recent"), offered.length > 0 && recent(offered, state, page));
}

function drawExamples(examples) {
  const group = ([family, names]) => h("optgroup", { label: `${family}s` }, names.map((name) => h("option", {}, name)));
  $("#example").replaceChildren(h("option", { value: "" }, "Choose…"), ...Object.entries(examples).map(group));
}

const question = ({ name, faults }, page) => [
  h("h2", {}, `${name} has faults, so your work is still open`),
  h("ul", {}, faults.slice(0, MOST_FAULTS_SHOWN).map((fault) => h("li", {}, fault))),
  h("p", { class: "buttons" },
    h("button", { click: () => page.act({ do: "answer", open: true }) }, "Open it, and mend it here"),
    h("button", { click: () => page.act({ do: "answer", open: false }) }, "Leave it")),
];

const earlier = (works, page) => [
  h("h2", {}, "Earlier work"),
  ...works.map(({ name, facts }, index) => h("p", { class: "buttons" },
    h("button", { title: facts.join(" · "), click: () => page.act({ do: "earlier", index }) }, name),
    h("button", { "aria-label": `Forget the work on ${name}`, click: () => page.act({ do: "forget", index }) }, "✕"))),
];

// Beside an open file, only the last project is offered, or the last one of that file.
function offeredProjects({ recent: projects, name, undo }) {
  if (declined || undo) return [];
  if (!name) return projects;
  const alike = projects.filter((project) => project.title === name);
  return (alike.length ? alike : projects).slice(0, MOST_PROJECTS_BESIDE_WORK);
}

function recent(projects, state, page) {
  const when = (seconds) => new Date(1000 * seconds).toLocaleString(undefined, { dateStyle: "medium", timeStyle: "short" });
  const decline = () => {
    declined = true;
    drawOpening(state, page);
  };
  return [h("p", { class: "buttons" }, h("b", {}, "Continue your earlier work?"),
    projects.map(({ file, title, saved }) =>
      h("button", { click: () => page.act({ do: "recent", file }) }, `Continue ${title}, of ${when(saved)}`)),
    state.name && h("button", { click: decline }, "No, start afresh"))];
}
