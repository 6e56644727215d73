// The trace viewer: stored recordings at any zoom, with cursors to pick a time or an interval.

import { api } from "./api.js";
import { Chart, colour, decimalsFor } from "./chart.js";
import { watchGestures } from "./gestures.js";
import { element, formatNumber, t } from "./page.js";

/**
 * @typedef {import("./chart.js").Span} Span
 * @typedef {import("./chart.js").Point} Point
 * @typedef {{name: string, heading: string}} Channel
 * @typedef {Span & {channels: Channel[], ranges: (number | null)[], lines: Point[][], filtered?: Point[][], unfiltered_because?: string, gaps: Span[], overloads: Span[][]}} Envelope
 * @typedef {{id: number, shift_s?: number}} Source A recording, moved along the time axis.
 *
 * @typedef {object} ViewerOptions
 * @property {number | string} [recording]
 * @property {Source[]} [overlay] Several recordings instead of one.
 * @property {string[]} [channels] By name; all of them if absent, or if a recording has none of these.
 * @property {Record<string, string>} [query] `calibration`, `lowpass_hz` and `notch_hz` of the API.
 * @property {Span[]} [marks] Stretches or moments to highlight.
 * @property {"time" | "interval"} [pick]
 * @property {(picked: Span | null) => void} [onPick] A time comes as a span of no length.
 */

const SHORTEST_SPAN_S = 1e-5;

/**
 * Runs `work` now or, if it is under way, once more afterwards: a drag never queues requests.
 * @param {() => Promise<void>} work
 */
function oneAtATime(work) {
  let [isRunning, isDue] = [false, false];
  return async () => {
    isDue = true;
    if (isRunning) return;
    isRunning = true;
    while (isDue) {
      isDue = false;
      await work();
    }
    isRunning = false;
  };
}

export class Viewer {
  /** @type {Span} */
  span = { start_s: 0, end_s: 1 };
  /** @type {number[]} */
  cursors = [];
  /** @type {Span | null} */
  #whole = null;
  /** @type {import("./chart.js").Lane[]} */
  #lanes = [];
  #fields = [element("input"), element("input")];
  #readings = element("div", "viewer-readings scroll");
  #problem = element("p", "notice bad sentence");
  #load = oneAtATime(() => this.#fetchLanes().catch((error) => this.#complain(error.message)));
  #read = oneAtATime(() => this.#fetchReadings().catch((error) => this.#complain(error.message)));

  /**
   * @param {HTMLElement} root
   * @param {ViewerOptions} options
   */
  constructor(root, options) {
    this.root = root;
    this.options = options;
    this.mostCursors = options.pick === "time" ? 1 : 2;
    const canvas = element("canvas");
    canvas.tabIndex = 0;
    canvas.setAttribute("role", "application");
    canvas.setAttribute("aria-label", t("script.viewer.label"));
    this.chart = new Chart(canvas);
    const help = element("details", "hint", element("summary", "", t("script.viewer.help")));
    help.append(element("p", "", t(`script.viewer.mouse_${this.mostCursors}`)), element("p", "", t("script.viewer.keys")));
    this.#readings.setAttribute("aria-live", "polite");
    this.#complain("");
    root.classList.add("viewer");
    root.replaceChildren(this.#toolbar(), this.#problem, canvas, this.#readings, help);
    watchGestures(this);
    this.#load();
  }

  get showsAll() {
    return !this.#whole || (this.span.start_s <= this.#whole.start_s && this.span.end_s >= this.#whole.end_s);
  }

  /** @returns {Span | null} */
  get picked() {
    return this.cursors.length ? { start_s: Math.min(...this.cursors), end_s: Math.max(...this.cursors) } : null;
  }

  /** @param {ViewerOptions} changes */
  update(changes) {
    Object.assign(this.options, changes);
    if (changes.overlay && this.showsAll) this.#whole = null;
    this.#load();
    this.#read();
  }

  /** @param {number[]} times */
  setCursors(times) {
    const { start_s, end_s } = this.#whole ?? { start_s: -Infinity, end_s: Infinity };
    this.cursors = times.slice(-this.mostCursors).map((time) => Math.min(Math.max(time, start_s), end_s));
    const decimals = decimalsFor((this.span.end_s - this.span.start_s) / this.chart.width) + 1;
    const ordered = [...this.cursors].sort((a, b) => a - b);
    if (!this.#fields.some((field) => field.matches(":focus"))) {
      this.#fields.forEach((field, index) => (field.value = index in ordered ? formatNumber(ordered[index], decimals) : ""));
    }
    this.#draw();
    this.#read();
    this.options.onPick?.(this.picked);
  }

  /**
   * @param {number} factor Below 1 to come closer.
   * @param {number} [centre] The time that stays in place: else a cursor in sight, or the middle.
   */
  zoom(factor, centre) {
    const { start_s, end_s } = this.span;
    const fixed = centre ?? this.cursors.find((time) => time >= start_s && time <= end_s) ?? (start_s + end_s) / 2;
    const allowed = Math.max(factor, SHORTEST_SPAN_S / (end_s - start_s));
    this.#show(fixed - (fixed - start_s) * allowed, (end_s - start_s) * allowed);
  }

  /** @param {number} share Of the visible width. */
  pan(share) {
    const length = this.span.end_s - this.span.start_s;
    this.#show(this.span.start_s + share * length, length);
  }

  showAll() {
    this.#show(0, Infinity);
  }

  showSelection() {
    const { start_s, end_s } = this.picked ?? this.span;
    if (end_s > start_s) this.#show(start_s - (end_s - start_s) * 0.05, (end_s - start_s) * 1.1);
    else this.zoom(0.1);
  }

  /**
   * @param {number} start
   * @param {number} length
   */
  #show(start, length) {
    if (!this.#whole) return;
    const { start_s: first, end_s: last } = this.#whole;
    const start_s = Math.max(Math.min(start, last - length), first);
    this.span = { start_s, end_s: Math.min(start_s + Math.max(length, SHORTEST_SPAN_S), last) };
    this.#draw();
    this.#load();
  }

  #draw() {
    this.chart.show({ span: this.span, lanes: this.#lanes, cursors: this.cursors, marks: this.options.marks });
  }

  /** @param {string} message */
  #complain(message) {
    [this.#problem.textContent, this.#problem.hidden] = [message, !message];
  }

  /** @returns {Source[]} */
  get #sources() {
    return this.options.overlay ?? [{ id: Number(this.options.recording) }];
  }

  /**
   * @param {Channel} channel
   * @param {Channel[]} all Those of its recording.
   */
  #isShown(channel, all) {
    const isWanted = (/** @type {Channel} */ { name }) => this.options.channels?.includes(name);
    return isWanted(channel) || !all.some(isWanted);
  }

  async #fetchLanes() {
    const sources = this.#sources;
    const span = this.#whole && this.span;
    const fetchOne = (/** @type {Source} */ { id, shift_s = 0 }) => {
      const query = new URLSearchParams({ ...this.options.query, buckets: String(Math.round(this.root.clientWidth * 1.2) || 1000) });
      if (span) {
        // A margin keeps the line whole up to the edges, and during a short drag.
        const margin = (span.end_s - span.start_s) / 10;
        query.set("start_s", String(span.start_s - margin - shift_s));
        query.set("end_s", String(span.end_s + margin - shift_s));
      }
      return /** @type {Promise<Envelope>} */ (api("GET", `/recordings/${id}/envelope?${query}`));
    };
    const envelopes = await Promise.all(sources.map(fetchOne));
    /** @type {Map<string, Required<Pick<import("./chart.js").Lane, "title" | "lines" | "gaps" | "overloads" | "leastHeight">>>} */
    const lanes = new Map();
    const wholes = envelopes.map((envelope, source) => {
      const shift = sources[source].shift_s ?? 0;
      const moved = (/** @type {Span} */ { start_s, end_s }) => ({ start_s: start_s + shift, end_s: end_s + shift });
      /** @type {(points: Point[]) => Point[]} */
      const shifted = (points) => points.map(([time, value]) => [time + shift, value]);
      envelope.channels.forEach((channel, index) => {
        if (!this.#isShown(channel, envelope.channels)) return;
        const leastHeight = (envelope.ranges[index] ?? 0) / 500;
        const lane = lanes.get(channel.heading) ?? { title: channel.heading, lines: [], gaps: [], overloads: [], leastHeight };
        const [ink, filtered] = [colour(this.options.overlay ? source : index), envelope.filtered?.[index]];
        lane.lines.push({ points: shifted(envelope.lines[index]), colour: ink, faint: Boolean(filtered) });
        if (filtered) lane.lines.push({ points: shifted(filtered), colour: ink });
        lane.gaps.push(...envelope.gaps.map(moved));
        lane.overloads.push(...envelope.overloads[index].map(moved));
        lanes.set(channel.heading, lane);
      });
      return moved(envelope);
    });
    if (!span) {
      const start_s = Math.min(...wholes.map((whole) => whole.start_s));
      this.#whole = this.span = { start_s, end_s: Math.max(...wholes.map((whole) => whole.end_s), start_s + SHORTEST_SPAN_S) };
    }
    this.#lanes = [...lanes.values()];
    this.root.style.setProperty("--lanes", String(lanes.size));
    this.root.dataset.span = `${this.span.start_s} ${this.span.end_s}`;
    this.#complain(envelopes[0].unfiltered_because ?? "");
    this.#draw();
  }

  /** The stored samples nearest to the cursors: what is drawn is only each pixel's extremes. */
  async #fetchReadings() {
    const times = [...this.cursors].sort((a, b) => a - b);
    const tables = (times.length ? this.#sources : []).map(async ({ id, shift_s = 0 }) => {
      const query = (/** @type {number} */ time) => new URLSearchParams({ calibration: this.options.query?.calibration ?? "", time_s: String(time - shift_s) });
      /** @type {{time_s: number, channels: Channel[], values: (number | null)[]}[]} */
      const samples = await Promise.all(times.map((time) => api("GET", `/recordings/${id}/sample?${query(time)}`)));
      const shown = (/** @type {unknown} */ _, /** @type {number} */ index) => this.#isShown(samples[0].channels[index], samples[0].channels);
      const rows = samples.map(({ time_s, values }) => [time_s, ...values.filter(shown).map((value) => value ?? NaN)]);
      if (rows.length === 2) rows.push(rows[1].map((value, column) => value - rows[0][column]));
      const headings = [t("script.chart.time"), ...samples[0].channels.filter(shown).map(({ heading }) => heading)];
      const head = element("tr", "", element("th", "", t("script.viewer.recording", { id })), ...headings.map((text) => element("th", "number", text)));
      const body = rows.map((row, index) => {
        const cells = row.map((value, column) => formatNumber(value, column ? decimalsFor(Math.abs(value) / 1e4) : 5));
        return element("tr", "", element("td", "", ["A", "B", "B − A"][index]), ...cells.map((text) => element("td", "number", text)));
      });
      return element("table", "table", element("thead", "", head), element("tbody", "", ...body));
    });
    this.#readings.replaceChildren(...(await Promise.all(tables)));
  }

  #toolbar() {
    /** @type {[string, string, () => void][]} */
    const actions = [
      ["+", "zoom_in", () => this.zoom(0.5)],
      ["−", "zoom_out", () => this.zoom(2)],
      ["←", "earlier", () => this.pan(-0.5)],
      ["→", "later", () => this.pan(0.5)],
      ["", "selection", () => this.showSelection()],
      ["", "all", () => this.showAll()],
    ];
    const buttons = actions.map(([sign, name, onclick]) => {
      const title = t(`script.viewer.${name}`);
      return Object.assign(element("button", "", sign || title), { type: "button", title, ariaLabel: title, onclick });
    });
    const labels = this.#fields.slice(0, this.mostCursors).map((field, index) => {
      field.addEventListener("input", () => {
        const typed = this.#fields.map(({ value }) => value.trim().replace(",", ".").replace("−", "-"));
        this.setCursors(typed.filter(Boolean).map(Number).filter(Number.isFinite));
      });
      return element("label", "", t("script.viewer.cursor", { name: "AB"[index] }), field);
    });
    return element("div", "actions viewer-tools", ...buttons, element("span", "actions", ...labels));
  }
}

/**
 * @param {HTMLElement} root
 * @param {ViewerOptions} options
 */
export function mountViewer(root, options) {
  return new Viewer(root, options);
}
