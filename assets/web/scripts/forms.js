// Behaviour that every form gets: rows to add and remove, and sending through the API.
//
// `<form action="/api/v1/…" data-api="POST">` is sent by script, and errors appear beside their
// fields. On success, `data-into="#id"` shows the answering sheet there; `data-then="/path/{id}"`
// goes to that page, `data-then="stay"` only fires a `done` event, and otherwise the page reloads.
// `data-done` is a note to show. An answer that is a file is saved.

import { ApiError, request } from "./api.js";
import { element, find, toast } from "./page.js";

const LEAVING_MS = 5000;

/**
 * @param {Element | DocumentFragment} root
 * @param {string} from
 * @param {string} to
 */
function rename(root, from, to) {
  for (const inner of root.querySelectorAll("[name], [data-path], template")) {
    if (inner instanceof HTMLTemplateElement) rename(inner.content, from, to);
    for (const attribute of ["name", "data-path"]) {
      const path = inner.getAttribute(attribute);
      if (path !== null && `${path}.`.startsWith(`${from}.`)) inner.setAttribute(attribute, to + path.slice(from.length));
    }
  }
}

/** @param {HTMLFieldSetElement} list */
function renumber(list) {
  const rows = [...find("ol", HTMLElement, list).children];
  rows.forEach((row, index) => {
    const path = `${list.dataset.path}.${index + 1}`;
    rename(row, row.getAttribute("data-path") ?? "", path);
    row.setAttribute("data-path", path);
  });
  find(":scope > [data-add-row]", HTMLButtonElement, list).disabled = rows.length >= Number(list.dataset.most);
}

document.addEventListener("click", ({ target }) => {
  if (!(target instanceof HTMLElement)) return;
  if (target.matches("[data-back]")) history.back();
  const list = target.closest("fieldset[data-most]");
  if (!(list instanceof HTMLFieldSetElement)) return;
  if (target.matches("[data-add-row]")) {
    const rows = find("ol", HTMLElement, list);
    rows.append(find(":scope > template", HTMLTemplateElement, list).content.cloneNode(true));
    renumber(list);
    find(":scope > :last-child :is(input, select):not([type=hidden])", HTMLElement, rows).focus();
  } else if (target.matches("[data-remove-row]")) {
    target.closest("li")?.remove();
    renumber(list);
    list.dispatchEvent(new Event("input", { bubbles: true }));
    find(":scope > [data-add-row]", HTMLElement, list).focus();
  }
});

/**
 * The field of this path, or of the nearest thing that holds it.
 * @param {HTMLFormElement} form
 * @param {string} path
 * @returns {Element | null}
 */
function fieldAt(form, path) {
  if (!path) return null;
  const quoted = CSS.escape(path);
  const found = form.querySelector(`[name="${quoted}"]:not([type=hidden], :disabled), [data-path="${quoted}"]`);
  return found ?? fieldAt(form, path.split(".").slice(0, -1).join("."));
}

/**
 * Replaces the errors that a form shows.
 * @param {HTMLFormElement} form
 * @param {import("./api.js").FieldError[]} errors
 */
export function showErrors(form, errors) {
  form.querySelectorAll(".error").forEach((old) => old.remove());
  form.querySelectorAll("[aria-invalid]").forEach((old) => old.removeAttribute("aria-invalid"));
  for (const { field: path, message } of errors) {
    const place = fieldAt(form, path ?? "");
    const note = element("span", place ? "error" : "error notice bad sentence", message);
    note.setAttribute("role", "alert");
    if (place) {
      place.setAttribute("aria-invalid", "true");
      const field = place.closest(".field");
      (field?.querySelector(".notes") ?? field ?? place.querySelector(":scope > .form-row-body") ?? place).append(note);
      place.closest("details")?.setAttribute("open", "");
    } else if (form.querySelector(".field")) {
      form.append(note);
      note.scrollIntoView({ block: "nearest" });
    } else {
      toast(new Error(message));
    }
  }
  const first = form.querySelector("[aria-invalid]");
  if (first instanceof HTMLElement) first.focus();
}

/**
 * @param {HTMLFormElement} form
 * @param {HTMLElement | null} [submitter]
 */
export function fieldsOf(form, submitter) {
  const fields = new URLSearchParams();
  for (const [name, value] of new FormData(form, submitter)) fields.append(name, String(value));
  return fields;
}

/** @param {Response} response */
async function save(response) {
  const name = response.headers.get("Content-Disposition")?.split("UTF-8''")[1] ?? "";
  const link = Object.assign(element("a"), { href: URL.createObjectURL(await response.blob()), download: decodeURIComponent(name) });
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}

/**
 * @param {HTMLFormElement} form
 * @param {HTMLElement | null} submitter
 */
async function send(form, submitter) {
  const { api: method = "POST", into, then } = form.dataset;
  const action = submitter?.getAttribute("formaction") ?? form.getAttribute("action") ?? "";
  const body = form.enctype === "multipart/form-data" ? new FormData(form, submitter) : fieldsOf(form, submitter);
  const accept = into ? "text/html" : "application/json";
  const place = into ? find(into, HTMLElement) : null;
  const sent = String(fieldsOf(form));
  const wantsFile = submitter?.getAttribute("name") === "format";
  if (!wantsFile) place?.classList.add("stale");
  const response = await (method === "GET" ? request(method, `${action}?${body}`, undefined, accept) : request(method, action, body, accept));
  showErrors(form, []);
  if (response.headers.has("Content-Disposition")) return save(response);
  const answer = await (place ? response.text() : response.json());
  if (place) {
    place.innerHTML = answer;
    place.classList.toggle("stale", String(fieldsOf(form)) !== sent);
    const { top } = place.getBoundingClientRect();
    if (top > innerHeight * 0.7 || top < -innerHeight) (place.closest(".card") ?? place).scrollIntoView();
  }
  form.dispatchEvent(new CustomEvent("done", { detail: answer, bubbles: true }));
  if (form.dataset.done) toast(form.dataset.done);
  if (place || then === "stay") return;
  if (then) location.assign(then.replace(/\{(\w+)\}/g, (_, key) => encodeURIComponent(answer[key])));
  else location.reload();
  // The form stays busy while the page is being left, so that a second click sends nothing.
  await new Promise((resolve) => {
    addEventListener("pageshow", resolve, { once: true });
    setTimeout(resolve, LEAVING_MS);
  });
}

// An old result must not pass for the answer to new inputs.
document.addEventListener("input", ({ target }) => {
  const into = target instanceof Element && target.closest("form")?.dataset.into;
  if (into) document.querySelector(`${into}:has(.sheet)`)?.classList.add("stale");
});

document.addEventListener("submit", (event) => {
  const form = event.target;
  if (!(form instanceof HTMLFormElement) || !form.dataset.api || event.submitter?.hasAttribute("data-plain")) return;
  event.preventDefault();
  if (form.hasAttribute("aria-busy")) return;
  form.setAttribute("aria-busy", "true");
  send(form, event.submitter)
    .catch((error) => (error instanceof ApiError ? showErrors(form, error.errors) : reportError(error)))
    .finally(() => form.removeAttribute("aria-busy"));
});
document.documentElement.classList.add("wired");
