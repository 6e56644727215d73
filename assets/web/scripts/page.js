// What every script needs: messages, numbers, elements and passing notes.

/** @type {Record<string, string>} */
const messages = JSON.parse(document.getElementById("messages")?.textContent ?? "{}");

/**
 * A message whose key begins with `script.`.
 * @param {string} key
 * @param {Record<string, string | number>} [values]
 */
export function t(key, values = {}) {
  return (messages[key] ?? `⟦${key}⟧`).replace(/\{(\w+)\}/g, (_, name) => String(values[name]));
}

/**
 * A number with the page's decimal mark and a true minus.
 * @param {number | null | undefined} value
 * @param {number} decimals
 */
export function formatNumber(value, decimals) {
  if (typeof value !== "number" || !Number.isFinite(value)) return "—";
  const digits = Math.abs(value).toFixed(Math.min(Math.max(decimals, 0), 20));
  const sign = value < 0 && Number(digits) !== 0 ? "−" : "";
  return sign + (document.documentElement.lang === "ru" ? digits.replace(".", ",") : digits);
}

/**
 * The element that must be there.
 * @template {Element} T
 * @param {string} selector
 * @param {new () => T} type
 * @param {ParentNode} [root]
 * @returns {T}
 */
export function find(selector, type, root = document) {
  const found = root.querySelector(selector);
  if (!(found instanceof type)) throw new Error(`the page lacks ${selector}`);
  return found;
}

/**
 * A new element. Strings among its children stay text.
 * @template {keyof HTMLElementTagNameMap} K
 * @param {K} tag
 * @param {string} [className]
 * @param {(Node | string)[]} children
 */
export function element(tag, className = "", ...children) {
  const made = document.createElement(tag);
  made.className = className;
  made.append(...children);
  return made;
}

/**
 * Changes text only when it differs, so that a screen reader does not repeat it.
 * @param {Element} target
 * @param {string} text
 */
export function setText(target, text) {
  if (target.textContent !== text) target.textContent = text;
}

/**
 * Shows a passing note, or an error.
 * @param {unknown} note
 */
export function toast(note) {
  const failed = note instanceof Error;
  const shown = element("p", `notice sentence ${failed ? "bad" : "good"}`, failed ? note.message : String(note));
  find("#toasts", HTMLElement).replaceChildren(shown);
  setTimeout(() => shown.remove(), failed ? 12000 : 4000);
}
