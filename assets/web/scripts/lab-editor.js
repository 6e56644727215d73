// A lab file beside what it gives, brought up to date whenever the typing pauses.

import { request } from "./api.js";
import { fieldsOf } from "./forms.js";
import { element, find, t } from "./page.js";

const PAUSE_MS = 400;

const form = find("#editor", HTMLFormElement);
const editor = find("textarea", HTMLTextAreaElement, form);
const fault = find("#fault", HTMLElement);
const preview = find("#preview", HTMLElement);
let saved = editor.value;
let timer = 0;

/** @param {number} number From 1. */
function selectLine(number) {
  const text = editor.value;
  const lines = text.split("\n");
  const start = lines.slice(0, number - 1).reduce((sum, line) => sum + line.length + 1, 0);
  // A browser scrolls to the caret as the field takes the focus, but not to a selection.
  editor.setSelectionRange(start, start);
  editor.focus();
  editor.setSelectionRange(start, start + (lines[number - 1]?.length ?? 0));
}

/** @param {string} message */
function tell(message) {
  const note = element("p", "notice bad sentence", message, " ");
  const line = /^\p{L}+ (\d+)/u.exec(message)?.[1];
  if (line) {
    const button = note.appendChild(element("button", "quiet", t("script.lab_file.go_to_line")));
    button.addEventListener("click", () => selectLine(Number(line)));
  }
  fault.replaceChildren(note);
}

async function refresh() {
  const sent = editor.value;
  try {
    const sheet = await (await request("POST", "/api/v1/lab-files/preview", fieldsOf(form), "text/html")).text();
    if (sent !== editor.value) return;
    preview.innerHTML = sheet;
    preview.classList.remove("stale");
    fault.replaceChildren();
  } catch (/** @type {any} */ failure) {
    if (sent === editor.value) tell(failure.message);
  }
}

editor.addEventListener("input", () => {
  preview.classList.add("stale");
  clearTimeout(timer);
  timer = setTimeout(refresh, PAUSE_MS);
});
form.addEventListener("done", () => (saved = editor.value));
addEventListener("beforeunload", (event) => saved !== editor.value && event.preventDefault());
refresh();
