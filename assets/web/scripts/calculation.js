// A calculation's page: its address keeps the inputs, and the sweep follows the form's rows.

import { request } from "./api.js";
import { fieldsOf } from "./forms.js";
import { find, toast } from "./page.js";

const form = find("#calculation", HTMLFormElement);
const swept = form.querySelector("[name='sweep.input']");

async function listVariables() {
  if (!(swept instanceof HTMLSelectElement)) return;
  const answer = await request("POST", `${form.getAttribute("action")}/variables`, fieldsOf(form), "application/json");
  /** @type {{path: string, label: string}[]} */
  const variables = await answer.json();
  if (variables.map(({ path }) => path).join() === [...swept.options].slice(1).map(({ value }) => value).join()) return;
  const options = variables.map(({ path, label }) => new Option(label, path, false, path === swept.value));
  swept.replaceChildren(swept.options[0], ...options);
}

for (const event of ["focus", "pointerenter"]) swept?.addEventListener(event, () => listVariables().catch(toast));

form.addEventListener("done", () => {
  // A blank input is kept too: it may stand where a default or a bench's constant would.
  const kept = [...fieldsOf(form)].filter(([name, value]) => value || !/^(sweep|measured)\./.test(name));
  history.replaceState(null, "", `?${new URLSearchParams(kept)}`);
  find("[name=next]", HTMLInputElement).value = location.pathname + location.search;
});

if (form.hasAttribute("data-filled")) form.requestSubmit();
