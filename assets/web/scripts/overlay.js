// Several recordings in one viewer, each of which can be moved in time.

import { colour } from "./chart.js";
import { find } from "./page.js";
import { mountViewer } from "./viewer.js";

const list = find("#sources", HTMLElement);
const shifts = [...list.querySelectorAll("input")];
const sources = () => shifts.map((field) => ({ id: Number(field.dataset.id), shift_s: field.valueAsNumber || 0 }));
const viewer = mountViewer(find("#viewer", HTMLElement), { overlay: sources() });

list.addEventListener("input", () => viewer.update({ overlay: sources() }));
list.querySelectorAll(".legend").forEach((swatch, index) => {
  if (swatch instanceof HTMLElement) swatch.style.background = colour(index);
});
