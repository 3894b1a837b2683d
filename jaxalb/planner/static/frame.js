// The header, and the messages below it.

import { $, changed, h } from "./dom.js";

const MOST_FAULTS_SHOWN = 6;
const dismissed = new Set(); // warnings about the file, which stay under "How the file was read"

export function drawFrame(state) {
  const { plan, saved } = state;
  $("#title").textContent = state.title ?? "jaxalb planner";
  document.title = state.name ? `${state.name} · jaxalb planner` : "jaxalb planner";
  $("#facts").textContent = $("#facts").title = (state.facts ?? []).join(" · ");
  $("#saved").textContent = saved.trouble ? "⚠ not saved" : saved.path && "✓ saved";
  $("#saved").title = saved.path;
  $("#saved").classList.toggle("note", Boolean(saved.trouble));
  $("#welcome").hidden = Boolean(state.name);
  $("#solve").disabled = $("#project").hidden = !state.name;
  $("#undo").disabled = !state.undo;
  $("#redo").disabled = !state.redo;
  for (const button of document.querySelectorAll("header [data-file]")) {
    const needsValidPlan = ["report", "drawing"].includes(button.dataset.file);
    button.disabled = !plan || (needsValidPlan && plan.faults.length + state.refusal.length > 0);
  }
  $("[data-file=drawing]").hidden = state.family !== "floor";
  $("#closeness").hidden = !plan;
}

export function drawJob(job) {
  const time = job?.seconds ? `, ${job.seconds.toFixed(1)} s` : "…";
  $("#job").textContent = job ? job.name + time : "";
  $("#stop").hidden = !job;
}

export function drawMessages(state, remark) {
  const faults = state.refusal ?? [];
  const isRepeated = (fault) => [remark, ...(state.messages ?? [])].some((text) => text?.endsWith?.(fault));
  const errors = [remark, ...faults.slice(0, MOST_FAULTS_SHOWN).filter((fault) => !isRepeated(fault))].filter(Boolean);
  if (faults.length > MOST_FAULTS_SHOWN) errors.push(`and ${faults.length - MOST_FAULTS_SHOWN} more, at their cells`);
  if (state.saved?.trouble) errors.unshift(`Your work is not saved: ${state.saved.trouble}. Use “Save project as…”.`);
  const warnings = (state.notes ?? []).filter((text) => text.startsWith("Warning") && !dismissed.has(text));
  const texts = [...new Set([...errors.map((text) => `Error: ${text}`), ...(state.messages ?? []), ...warnings])];
  if (!changed($("#messages"), texts.join("\n"))) return;
  const dismiss = (text) => {
    dismissed.add(text);
    drawMessages(state, remark);
  };
  $("#messages").replaceChildren(...texts.map((text) => h("p", { class: text.startsWith("Error") && "error" }, text,
    warnings.includes(text) && h("button", { "aria-label": "Hide this warning", click: () => dismiss(text) }, "✕"))));
}
