// The list of recordings: uploading, and ticking some to overlay.

const form = document.getElementById("overlay");

function allowOverlay() {
  const count = document.querySelectorAll("[form=overlay]:checked").length;
  form?.querySelector("button")?.toggleAttribute("disabled", count < 2);
}

document.addEventListener("change", allowOverlay);
addEventListener("pageshow", allowOverlay);

document.getElementById("upload")?.addEventListener("done", (event) => {
  const { id, notes, warnings } = /** @type {CustomEvent} */ (event).detail;
  // The recording's page says once what the reader understood.
  sessionStorage.setItem(`remarks ${id}`, JSON.stringify({ notes, warnings }));
  location.assign(`/recordings/${id}`);
});
