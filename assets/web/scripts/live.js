// The bench's live view: the link's state, a trace and a readout for each channel, and the zero.

import { api } from "./api.js";
import { Chart, colour } from "./chart.js";
import { element, formatNumber, setText, t, toast } from "./page.js";
import { Readout } from "./readout.js";

/**
 * @typedef {import("./chart.js").Point} Point
 * @typedef {import("./readout.js").Reading} Reading
 *
 * @typedef {object} Status What `GET /api/v1/bench` answers.
 * @property {"off" | "connecting" | "streaming" | "silent" | "away"} link
 * @property {string} message
 * @property {{port: string | null, driver: string | null, baud: number | null} | null} settings
 * @property {{device: string} | null} origin
 * @property {number | null} rate_hz
 * @property {{samples: number, lost: number, rejected: number, gaps: number}} counters
 * @property {Reading[]} readings
 * @property {{name: string, date: string} | null} calibration
 * @property {string | null} zeroed
 * @property {{channel: string, level: number} | null} trigger
 * @property {{id: number | null, start_s: number | null, length_s: number, samples: number, lost: number} | null} recording
 * @property {{id: number, name: string} | null} finished
 * @property {string | null} error
 * @property {string[]} warnings
 * @property {{kind: string, message: string}[]} doubts They stand among the warnings too.
 * @property {boolean} simulated
 * @property {boolean} has_simulator
 * @property {boolean} [offline] Set by the page: the station does not answer, and may well be recording still.
 *
 * @typedef {object} LiveOptions
 * @property {string[]} [channels] By name; all of them if absent, or if the device has none of these.
 * @property {boolean} [controls] False hides the zero and peak buttons.
 * @property {number} [window_s]
 * @property {import("./chart.js").Span[]} [events] To mark and number, on the running recording's own time axis.
 * @property {(status: Status) => void} [onStatus] Called about five times a second.
 */

const LONGEST_WINDOW_S = 60;
/** A feed that says nothing for this long is no longer live, whatever its socket thinks. */
const STALE_MS = 3000;

/**
 * The lowest and highest point of each stretch from `start` on. Stretches are fixed in time, so
 * that the line does not shimmer as it moves.
 * @param {Point[]} points
 * @param {number} start
 * @param {number} stretch
 */
function thin(points, start, stretch) {
  /** @type {Point[]} */
  const kept = [];
  let first = Math.max(points.findIndex(([time]) => time >= start) - 1, 0);
  while (first < points.length) {
    const end = (Math.floor(points[first][0] / stretch) + 1) * stretch;
    let [low, high, next] = [first, first, first + 1];
    for (; points[first][1] !== null && next < points.length && points[next][0] < end; next++) {
      const value = points[next][1];
      if (value === null) break;
      if (value < Number(points[low][1])) low = next;
      if (value > Number(points[high][1])) high = next;
    }
    kept.push(points[Math.min(low, high)]);
    if (low !== high) kept.push(points[Math.max(low, high)]);
    first = next;
  }
  return kept;
}

export class Live {
  /** @type {Status | null} */
  status = null;
  /** @type {{index: number, reading: Reading, readout: Readout, points: Point[]}[]} */
  #shown = [];
  #layout = "";
  #now = 0;
  /** @type {EventSource | null} */
  #feed = null;
  #watchdog = 0;
  #link = element("span", "live-link", t("script.live.connecting"));
  #activity = element("span");
  #notices = element("div");
  #readouts = element("div", "readouts");
  #zero = element("button", "", t("script.live.zero"));
  #chart = new Chart(element("canvas"));

  /**
   * @param {HTMLElement} root
   * @param {LiveOptions} options
   */
  constructor(root, options) {
    this.root = root;
    this.options = options;
    this.#link.setAttribute("role", "status");
    this.#notices.setAttribute("role", "alert");
    this.#chart.canvas.setAttribute("role", "img");
    this.#chart.canvas.setAttribute("aria-label", t("script.live.label"));
    const state = element("div", "live-state", this.#link, this.#activity);
    if (options.controls !== false) state.append(this.#controls());
    const body = element("div", "live-body", element("div", "live-plot", this.#chart.canvas), this.#readouts);
    root.classList.add("live");
    root.replaceChildren(state, body, this.#notices);
    // A browser allows a site six connections, so a tab out of sight gives its own up.
    document.addEventListener("visibilitychange", () => this.#listen(!document.hidden));
    addEventListener("pagehide", () => this.#listen(false));
    addEventListener("pageshow", ({ persisted }) => persisted && this.#listen(true));
    this.#listen(!document.hidden);
  }

  /** @param {LiveOptions} changes */
  update(changes) {
    Object.assign(this.options, changes);
    if (this.status) this.#showStatus(this.status);
  }

  #controls() {
    const peaks = element("button", "", t("script.live.reset_peaks"));
    peaks.type = this.#zero.type = "button";
    peaks.onclick = () => api("DELETE", "/bench/peaks").catch(toast);
    const report = (/** @type {Status} */ { doubts }) => {
      const moving = doubts.find(({ kind }) => kind === "zero_moving");
      toast(moving ? new Error(moving.message) : t("script.live.zeroed"));
    };
    this.#zero.onclick = () => api("POST", "/bench/zero").then(report, toast);
    return element("span", "actions", this.#zero, peaks);
  }

  /** @param {boolean} isWanted */
  #listen(isWanted) {
    this.#feed?.close();
    clearTimeout(this.#watchdog);
    this.#breakLines();
    this.#feed = isWanted ? new EventSource(`/api/v1/bench/events?lang=${document.documentElement.lang}`) : null;
    this.#feed?.addEventListener("frame", ({ data }) => this.#addFrame(JSON.parse(data)));
    this.#feed?.addEventListener("skipped", () => this.#breakLines());
    this.#feed?.addEventListener("error", () => this.#showOffline());
    this.#feed?.addEventListener("status", ({ data }) => {
      this.#expectStatus();
      this.#showStatus(JSON.parse(data));
    });
    if (isWanted) this.#expectStatus();
  }

  /** Also asks again for a feed that was refused, which a browser would not do by itself. */
  #expectStatus() {
    clearTimeout(this.#watchdog);
    this.#watchdog = setTimeout(() => {
      this.#showOffline();
      this.#listen(true);
    }, STALE_MS);
  }

  #breakLines() {
    for (const { points } of this.#shown) if (points.at(-1)?.[1] !== null) points.push([this.#now, null]);
  }

  #showOffline() {
    this.#breakLines();
    const message = t("script.offline");
    if (!this.status) return setText(this.#link, message);
    const readings = this.status.readings.map((reading) => ({ ...reading, value: null, overloaded: false }));
    this.#showStatus({ ...this.status, link: "away", message, readings, recording: null, trigger: null, offline: true });
  }

  /** @param {Status} status */
  #showStatus(status) {
    const { link, readings, recording, trigger } = status;
    this.status = status;
    this.root.dataset.link = link;
    this.#link.className = `live-link ${{ streaming: "good", silent: "bad", away: "bad", off: "", connecting: "" }[link]}`;
    setText(this.#link, link === "streaming" && status.has_simulator ? t("script.live.simulator") : status.message);
    this.#activity.className = recording ? "badge bad" : trigger ? "badge warning" : "";
    const length = formatNumber(recording?.length_s, 0);
    setText(this.#activity, recording ? t("script.live.recording", { length }) : trigger ? t("script.live.armed") : "");
    this.#zero.disabled = link !== "streaming" || recording !== null;
    document.getElementById("simulation")?.toggleAttribute("hidden", !status.simulated);
    const notices = status.warnings.map((warning) => element("p", "notice warning sentence", warning));
    if (status.error) notices.unshift(element("p", "notice bad sentence", status.error));
    if (notices.map((notice) => notice.textContent).join("") !== this.#notices.textContent) this.#notices.replaceChildren(...notices);
    this.#arrange(readings);
    for (const channel of this.#shown) channel.readout.showNumbers((channel.reading = readings[channel.index]));
    this.#draw();
    this.options.onStatus?.(status);
  }

  /** @param {Reading[]} readings */
  #arrange(readings) {
    const all = readings.map((reading, index) => ({ reading, index }));
    const wanted = all.filter(({ reading }) => this.options.channels?.includes(reading.name));
    const chosen = wanted.length ? wanted : all;
    const layout = JSON.stringify(chosen.map(({ reading, index }) => [index, reading.name, reading.unit]));
    if (layout === this.#layout) return;
    this.#layout = layout;
    this.#shown = chosen.map(({ reading, index }) => ({ reading, index, readout: new Readout(reading, colour(index)), points: [] }));
    this.#readouts.replaceChildren(...this.#shown.map(({ readout }) => readout.root));
    this.root.style.setProperty("--lanes", String(chosen.length));
  }

  /** @param {{start_s: number, end_s: number, lines: Point[][], readings: Reading[]}} frame */
  #addFrame({ start_s, end_s, lines, readings }) {
    // Another link, or a restarted station, has a clock of its own.
    if (start_s < this.#now) for (const channel of this.#shown) channel.points = [];
    this.#now = end_s;
    for (const { index, points, readout } of this.#shown) {
      if (index >= lines.length) continue;
      points.push(...lines[index]);
      const isOld = points.length > 0 && points[0][0] < end_s - 1.2 * LONGEST_WINDOW_S;
      if (isOld) points.splice(0, points.findIndex(([time]) => time >= end_s - LONGEST_WINDOW_S));
      readout.showBar(readings[index]);
    }
    this.#draw();
  }

  #draw() {
    const window_s = Math.min(this.options.window_s ?? 20, LONGEST_WINDOW_S);
    const span = { start_s: this.#now - window_s, end_s: this.#now };
    const trigger = this.status?.trigger;
    const lanes = () => this.#shown.map(({ index, reading: { name, unit_text, range }, points }) => ({
      title: unit_text ? `${name}, ${unit_text}` : name,
      lines: [{ points: thin(points, span.start_s, window_s / this.#chart.width), colour: colour(index) }],
      leastHeight: (range ?? 0) / 200,
      levels: trigger?.channel === name ? [{ value: trigger.level, label: t("script.live.level") }] : [],
    }));
    const start = this.status?.recording?.start_s ?? null;
    const marks = start === null ? [] : this.options.events?.map(({ start_s, end_s }, index) => ({ start_s: start + start_s, end_s: start + end_s, label: `${index + 1}` }));
    this.#chart.showLater(() => ({ span, lanes: lanes(), marks, origin_s: this.#now, note: this.#shown.length ? "" : t("script.live.no_data") }));
  }
}

/**
 * @param {HTMLElement} root
 * @param {LiveOptions} [options]
 */
export function mountLive(root, options = {}) {
  return new Live(root, options);
}
