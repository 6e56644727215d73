// A grid of dial readings. Enter moves on at once and the saving follows, so that an indicator's
// keyboard cable can type faster than the station answers.

import { api } from "../api.js";
import { element, find } from "../page.js";

/** Brings the plan and the list of points up to date, leaving the grid as it is. */
async function refresh() {
  const page = new DOMParser().parseFromString(await (await fetch(location.href)).text(), "text/html");
  for (const part of ["#plan", "#points"]) find(part, HTMLElement).replaceWith(page.querySelector(part) ?? find(part, HTMLElement));
}

/**
 * @param {HTMLElement} grid
 * @param {string} work
 */
export function mountDial(grid, work) {
  let queue = Promise.resolve();
  let unsaved = 0;
  const open = () => /** @type {HTMLInputElement[]} */ ([...grid.querySelectorAll("input[data-wanted]:not([readonly])")]);

  /** @param {HTMLInputElement} cell */
  function save(cell) {
    const row = cell.parentElement;
    if (!row || cell.readOnly || !cell.value.trim()) return;
    const error = find(".error", HTMLElement, row);
    cell.readOnly = true;
    cell.removeAttribute("aria-invalid");
    if (cell.nextElementSibling === error) {
      const spare = Object.assign(element("input"), { placeholder: "+", autocomplete: "off" });
      spare.setAttribute("aria-labelledby", cell.getAttribute("aria-labelledby") ?? "");
      cell.after(spare);
    }
    unsaved += 1;
    queue = queue.then(async () => {
      try {
        await api("POST", `/works/${work}/points`, { ...JSON.parse(row.dataset.point ?? "{}"), values: [cell.value] });
        cell.tabIndex = -1;
        if (!row.querySelector("[aria-invalid]")) error.textContent = "";
      } catch (/** @type {any} */ failure) {
        cell.readOnly = false;
        cell.setAttribute("aria-invalid", "true");
        error.textContent = failure.errors?.[0]?.message ?? failure.message;
      }
      unsaved -= 1;
      if (unsaved === 0) await refresh().catch(() => {});
    });
  }

  grid.addEventListener("keydown", (event) => {
    const cell = event.target;
    if (event.key !== "Enter" || !(cell instanceof HTMLInputElement) || !cell.value.trim()) return;
    save(cell);
    const later = open().find((other) => cell.compareDocumentPosition(other) & Node.DOCUMENT_POSITION_FOLLOWING);
    (later ?? cell.parentElement?.querySelector("input:last-of-type"))?.focus();
  });
  grid.addEventListener("change", ({ target }) => target instanceof HTMLInputElement && save(target));
  addEventListener("beforeunload", (event) => unsaved > 0 && event.preventDefault());
  open()[0]?.focus();
}
