// Once an input is edited, the old working must not pass for its answer.

import { find } from "../page.js";

find("#inputs", HTMLFormElement).addEventListener("input", () => {
  find("#working", HTMLElement).classList.add("stale");
  document.querySelector("#inputs a.primary")?.remove();
  find("#inputs .pinned button", HTMLElement).classList.add("primary");
});
