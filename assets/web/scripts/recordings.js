// The list of recordings: uploading after a preview, and ticking some to overlay.

import { ApiError, request } from "./api.js";
import { element, find } from "./page.js";

const form = document.getElementById("overlay");

function allowOverlay() {
  const count = document.querySelectorAll("[form=overlay]:checked").length;
  form?.querySelector("button")?.toggleAttribute("disabled", count < 2);
}

document.addEventListener("change", allowOverlay);
addEventListener("pageshow", allowOverlay);

const upload = document.querySelector("form#upload");
let changes = 0;

/**
 * Shows what the reader makes of the chosen file under the form's options.
 * @param {HTMLFormElement} upload
 */
async function preview(upload) {
  const place = find("#preview", HTMLElement);
  const change = ++changes;
  if (!find("[name=file]", HTMLInputElement, upload).value) return place.replaceChildren();
  place.classList.add("stale");
  const answer = await request("POST", "/api/v1/inspect", new FormData(upload), "text/html")
    .then((response) => response.text())
    .catch((error) => (error instanceof ApiError ? error : Promise.reject(error)));
  // A slow answer must not replace that to a later change.
  if (change !== changes) return;
  place.classList.remove("stale");
  if (answer instanceof ApiError) place.replaceChildren(element("p", "notice bad sentence", answer.message));
  else place.innerHTML = answer;
}

if (upload instanceof HTMLFormElement) {
  upload.addEventListener("change", () => preview(upload));
  // Removing a row of options fires only this, on the list.
  upload.addEventListener("input", ({ target }) => target instanceof HTMLFieldSetElement && preview(upload));
}

upload?.addEventListener("done", (event) => {
  const { id, notes, warnings } = /** @type {CustomEvent} */ (event).detail;
  // The recording's page says once what the reader understood.
  sessionStorage.setItem(`remarks ${id}`, JSON.stringify({ notes, warnings }));
  location.assign(`/recordings/${id}`);
});
