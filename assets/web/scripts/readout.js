// One channel's large number, held peak and range bar.

import { decimalsFor } from "./chart.js";
import { element, formatNumber, setText, t } from "./page.js";

/**
 * @typedef {object} Reading
 * @property {string} name
 * @property {string} unit
 * @property {string} unit_text
 * @property {number | null} value
 * @property {number} peak
 * @property {number | null} range
 * @property {boolean} overloaded
 * @property {boolean} was_overloaded
 */

/** The share of the range from which the bar warns. */
const NEAR_LIMIT = 0.8;

export class Readout {
  #value = element("span", "readout-value");
  #peak = element("span");
  #alarm = element("span", "readout-alarm");
  #bar = element("div", "range", element("span"));

  /**
   * @param {Reading} reading
   * @param {string} colour
   */
  constructor({ name, unit_text }, colour) {
    const main = element("div", "readout-main", element("span", "readout-name", name), this.#value, element("span", "readout-unit", unit_text));
    this.root = element("div", "readout", main, this.#bar, element("div", "readout-notes", this.#peak, this.#alarm));
    this.root.dataset.channel = name;
    this.root.style.setProperty("--channel", colour);
  }

  /**
   * Follows every frame.
   * @param {Pick<Reading, "value" | "peak" | "range">} reading
   */
  showBar({ value, peak, range }) {
    this.#bar.hidden = !range;
    const share = (/** @type {number} */ load) => Math.min(Math.abs(load) / (range ?? 1), 1).toFixed(3);
    this.#bar.style.setProperty("--share", share(value ?? 0));
    this.#bar.style.setProperty("--peak", share(peak));
  }

  /**
   * Changes only a few times a second, so that it can be read.
   * @param {Reading} reading
   */
  showNumbers(reading) {
    const { value, peak, range, unit, overloaded, was_overloaded } = reading;
    const size = range ?? Math.max(Math.abs(peak), Math.abs(value ?? 0));
    const decimals = unit === "counts" && size >= 1000 ? 0 : Math.min(decimalsFor(size / 1e4), 6);
    const number = formatNumber(value, decimals);
    setText(this.#value, number);
    this.#value.classList.toggle("long", number.length > 7);
    setText(this.#peak, t("script.live.peak", { value: formatNumber(peak, decimals) }));
    const isNearLimit = range !== null && Math.abs(value ?? 0) >= NEAR_LIMIT * range;
    const alarm = overloaded ? "overload" : isNearLimit ? "near_limit" : was_overloaded ? "was_overloaded" : "";
    setText(this.#alarm, alarm ? t(`script.live.${alarm}`) : range ? t("script.live.range", { range: formatNumber(range, decimalsFor(range / 10)) }) : "");
    this.root.className = `readout ${overloaded ? "bad" : alarm ? "warning" : ""}`;
    this.showBar(reading);
  }
}
