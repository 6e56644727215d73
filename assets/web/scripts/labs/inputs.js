// Once an input is edited, the old working must not pass for its answer.

import { find } from "../page.js";

find("#inputs", HTMLFormElement).addEventListener("input", () => {
  find("#working", HTMLElement).classList.add("stale");
  document.querySelector("#inputs a.primary")?.remove();
  find("#inputs .pinned button", HTMLElement).classList.add("primary");
});

// Nor may a mark pass for that of a changed answer.
document.querySelector("#answers")?.addEventListener("input", ({ target }) => {
  if (target instanceof Element) target.closest(".answer")?.querySelectorAll(".badge, .slip").forEach((old) => old.remove());
});
