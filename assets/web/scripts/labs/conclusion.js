// Saves the student's conclusion and answers as they are typed, and always before a report is made.

import { api } from "../api.js";
import { find, t, toast } from "../page.js";

const PAUSE_MS = 1500;

const conclusion = find("#conclusion", HTMLTextAreaElement);
const replies = [...document.querySelectorAll("textarea")].filter((field) => field.matches(".reply"));
const note = find("#saved", HTMLElement);
const address = `/works/${conclusion.dataset.work}/conclusion`;

/** @param {"value" | "defaultValue"} which */
function words(which) {
  return { conclusion: conclusion[which], replies: replies.map((field) => field[which]) };
}

// The browser may restore what was typed but not yet saved.
let saved = words("defaultValue");
let saving = Promise.resolve();
let timer = 0;

function isSaved() {
  return JSON.stringify(words("value")) === JSON.stringify(saved);
}

function save() {
  clearTimeout(timer);
  const done = saving.then(async () => {
    if (isSaved()) return;
    const typed = words("value");
    await api("PUT", address, typed);
    saved = typed;
    note.textContent = isSaved() ? t("script.labs.saved") : "";
  });
  saving = done.catch(toast);
  return done;
}

for (const field of [conclusion, ...replies]) {
  field.addEventListener("input", () => {
    note.textContent = "";
    clearTimeout(timer);
    timer = setTimeout(save, PAUSE_MS);
  });
  field.addEventListener("blur", save);
}

addEventListener("pagehide", () => {
  if (isSaved()) return;
  fetch(`/api/v1${address}`, { method: "PUT", body: JSON.stringify(words("value")), keepalive: true });
});

find("#downloads", HTMLElement).addEventListener("click", (event) => {
  const link = event.target;
  if (!(link instanceof HTMLAnchorElement) || isSaved()) return;
  event.preventDefault();
  save().then(() => location.assign(link.href), () => {});
});
