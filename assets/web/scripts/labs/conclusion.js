// Saves the student's conclusion as it is typed, and always before a report is made.

import { api } from "../api.js";
import { find, t, toast } from "../page.js";

const PAUSE_MS = 1500;

const field = find("#conclusion", HTMLTextAreaElement);
const note = find("#saved", HTMLElement);
// The browser may restore what was typed but not yet saved.
let saved = field.defaultValue;
let saving = Promise.resolve();
let timer = 0;

function save() {
  clearTimeout(timer);
  const done = saving.then(async () => {
    const conclusion = field.value;
    if (conclusion === saved) return;
    await api("PUT", `/works/${field.dataset.work}/conclusion`, { conclusion });
    saved = conclusion;
    note.textContent = field.value === saved ? t("script.labs.saved") : "";
  });
  saving = done.catch(toast);
  return done;
}

field.addEventListener("input", () => {
  note.textContent = "";
  clearTimeout(timer);
  timer = setTimeout(save, PAUSE_MS);
});
field.addEventListener("blur", save);

addEventListener("pagehide", () => {
  if (field.value === saved) return;
  const body = JSON.stringify({ conclusion: field.value });
  fetch(`/api/v1/works/${field.dataset.work}/conclusion`, { method: "PUT", body, keepalive: true });
});

find("#downloads", HTMLElement).addEventListener("click", (event) => {
  const link = event.target;
  if (!(link instanceof HTMLAnchorElement) || field.value === saved) return;
  event.preventDefault();
  save().then(() => location.assign(link.href), () => {});
});
