// The Fit page: reads the table as it is pasted, and lets its columns be given their roles.

import { api } from "./api.js";
import { showErrors } from "./forms.js";
import { element, find, t } from "./page.js";

/** @typedef {{name: string, heading: string, numeric: boolean}} Column */

const form = find("#fit", HTMLFormElement);
const pasted = find("[name=text]", HTMLTextAreaElement);
const file = find("[name=file]", HTMLInputElement);
const method = find("[name=method]", HTMLSelectElement);
const understood = find("#understood", HTMLElement);
/** A column that only counts the rows is no factor. */
const COUNTER = /^(№|#|n|no\.?|nr\.?|id|index|номер|опыт|образец)(\s|$)/i;
/** @type {{key: string, role: HTMLSelectElement, at: HTMLInputElement}[]} */
let choices = [];
let [layout, readings, timer] = ["", 0, 0];

function showChoices() {
  for (const { role, at } of choices) at.hidden = role.value !== "x";
  const has = (/** @type {string} */ wanted) => choices.some(({ role }) => role.value === wanted);
  find("#solve", HTMLButtonElement).disabled = !has("x") || !has("y");
  find("#degree", HTMLElement).hidden = method.value !== "poly";
}

/** @param {Column[]} columns */
function listColumns(columns) {
  if (JSON.stringify(columns) === layout) return;
  layout = JSON.stringify(columns);
  const numeric = columns.filter((column) => column.numeric);
  choices = [];
  const rows = numeric.map((column) => {
    const [role, at] = [element("select"), element("input")];
    role.append(new Option("—", ""), new Option(t("script.fit.factor"), "x"), new Option(t("script.fit.response"), "y"));
    const isCounter = column === columns[0] && numeric.length > 2 && COUNTER.test(column.name);
    role.value = column === numeric.at(-1) ? "y" : isCounter || numeric.length > 5 ? "" : "x";
    role.ariaLabel = t("script.fit.role", { name: column.heading });
    role.onchange = () => {
      for (const other of choices) if (other.role !== role && other.role.value === "y" && role.value === "y") other.role.value = "";
    };
    Object.assign(at, { size: 6, ariaLabel: t("script.fit.at", { name: column.heading }) });
    const isUnique = columns.filter(({ name }) => name === column.name).length === 1;
    choices.push({ key: isUnique ? column.name : String(columns.indexOf(column) + 1), role, at });
    return element("tr", "", element("td", "wraps", column.heading), element("td", "", role), element("td", "", at));
  });
  find("#columns tbody", HTMLElement).replaceChildren(...rows);
  find("#columns", HTMLElement).hidden = !rows.length;
  showChoices();
}

async function readTable() {
  const reading = ++readings;
  const nothing = { columns: [], notes: [], warnings: [] };
  const isEmpty = !pasted.value.trim() && !file.value;
  const failed = (/** @type {Error} */ error) => ({ ...nothing, warnings: [error.message] });
  /** @type {{columns: Column[], notes: string[], warnings: string[]}} */
  const table = isEmpty ? nothing : await api("POST", "/fit/columns", new FormData(form)).catch(failed);
  if (reading !== readings) return;
  showErrors(form, []);
  const warnings = table.warnings.map((warning) => element("p", "notice warning sentence", warning));
  understood.replaceChildren(...warnings, element("div", "hint", table.notes.join(" ")));
  listColumns(table.columns);
}

find("#table", HTMLElement).addEventListener("input", ({ target }) => {
  if (target === pasted) file.value = "";
  if (target === file) pasted.value = "";
  clearTimeout(timer);
  timer = setTimeout(readTable, 250);
});
form.addEventListener("change", showChoices);
form.addEventListener("formdata", ({ formData }) => {
  formData.set("y", choices.find(({ role }) => role.value === "y")?.key ?? "");
  choices.filter(({ role }) => role.value === "x").forEach(({ key, at }, index) => {
    formData.set(`x.${index + 1}`, key);
    formData.set(`predict.${index + 1}`, at.value);
  });
});
addEventListener("pageshow", () => readTable().then(showChoices));
