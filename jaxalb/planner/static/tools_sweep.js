// A sweep: its form, its table with a row for each value, and its charts.

import { changed, classes, h } from "./dom.js";
import { aside, button, field, fill, outdated, refill, toolForm } from "./tools_parts.js";
import { sweepChart } from "./tools_sweep_chart.js";

const EMPTY = "A sweep balances the line once for each value. For a takt or a demand it finds the fewest operators, "
  + "and for stations or a headcount the shortest takt. Your plan stays as it is.";

export const sweepPanel = (state) => state.sweep_settings?.length > 0 && { id: "sweep", title: "Sweep", draw };

function draw(element, state, page) {
  if (!element.firstChild) element.append(sweepForm(page), h("div"));
  fillForm(element.firstChild, state);
  if (changed(element, state.sweep, state.sweep_outdated, state.locked)) {
    refill(element.lastChild, [
      state.sweep ? outcome(state.sweep, state.sweep_outdated, page) : aside(EMPTY),
      state.locked && aside("A sweep does not keep your locks."),
    ]);
  }
}

// The values are kept under the name of what is varied, so each setting has its own.
function sweepForm(page) {
  const setting = h("select", { name: "setting" });
  return toolForm("sweep", page, (fields) => page.act({ do: "sweep", ...fields }), [
    h("label", {}, "Vary", setting),
    field("Values", "values", { placeholder: "267, 280  or  250 to 280 by 10" }),
    h("button", { class: "primary" }, "Run sweep"),
    aside("A list, as 267, 280. Or a range, as 250 to 280 by 10."),
  ], (name, value) => ({ [name === "values" ? setting.value : name]: value }));
}

function fillForm(form, { sweep_settings: settings, forms }) {
  const typed = forms.sweep ?? {};
  const select = form.elements.namedItem("setting");
  if (changed(select, settings.map(({ name }) => name).join())) {
    select.replaceChildren(...settings.map(({ name, label }) => h("option", { value: name }, label)));
  }
  const setting = settings.find(({ name }) => name === typed.setting) ?? settings[0];
  fill(form, { setting: setting.name, values: typed[setting.name] || setting.values });
}

function outcome({ headers, rows, charts, remarks, interrupted }, isOutdated, page) {
  const row = ({ value, efficient, cells, figures }) => {
    const act = (text, action, disabled) =>
      button(text, () => page.act({ do: action, value }), { disabled, "data-focus": `${action} ${value}` });
    const rest = figures
      ? [...cells.slice(1, -1).map((text) => h("td", { class: "figure" }, text)), h("td", {}, cells.at(-1)),
        h("td", { class: "acts" }, act("Use", "use_row", isOutdated), " ", act("Keep as scenario", "keep_row"))]
      : h("td", { colspan: cells.length, class: "reason" }, cells.at(-1));
    return h("tr", { class: classes({ efficient }), "data-value": value },
      h("td", { title: efficient && "An efficient choice" }, efficient && "★"), h("td", { class: "figure" }, cells[0]), rest);
  };
  const save = (text, name) => button(text, () => page.download(name), { disabled: isOutdated });
  return [
    isOutdated && outdated("The tables or the settings have changed since this sweep. Run it again."),
    interrupted && aside("The sweep was stopped. These are the values that were done."),
    h("div", { class: classes({ swept: true, stale: isOutdated }) },
      h("div", { class: "scrolls" }, h("table", { id: "sweep" },
        h("tr", {}, h("th"), headers.map((text, index) => h("th", { class: index < headers.length - 1 && "figure" }, text)), h("th")),
        rows.map(row))),
      aside(remarks.join(" ").replace(/^\*/, "★")),
      h("div", { class: "small-charts" }, charts.map((chart) => sweepChart(chart, rows, headers[0])))),
    h("p", { class: "buttons" }, save("Save sweep workbook", "sweep-workbook"), save("Save sweep report", "sweep-report")),
  ];
}
