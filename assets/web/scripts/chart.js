// Draws lanes of lines over one time axis on a canvas.

import { formatNumber, t } from "./page.js";

/**
 * @typedef {[number, number | null]} Point A time and a value; null breaks the line.
 * @typedef {{start_s: number, end_s: number}} Span
 * @typedef {{points: Point[], colour: string, faint?: boolean}} Line
 *
 * @typedef {object} Lane
 * @property {string} title
 * @property {Line[]} lines
 * @property {Span[]} [gaps]
 * @property {Span[]} [overloads]
 * @property {number} [leastHeight] The smallest range of values to show, so that noise looks small.
 * @property {{value: number, label: string}[]} [levels]
 *
 * @typedef {{span: Span, lanes: Lane[], cursors?: number[], marks?: (Span & {label?: string})[], origin_s?: number, note?: string}} Picture
 *   The axis counts from `origin_s`.
 */

const COLOURS = ["#1769aa", "#c4500f", "#1d7a52", "#7b4bb0", "#8a6d00", "#b0306a", "#0d7f8c", "#555f69"];
const INK = "#1d2730";
const MUTED = "#56626d";

/** @param {number} index */
export function colour(index) {
  return COLOURS[index % COLOURS.length];
}

/**
 * Enough decimals to tell values this far apart.
 * @param {number} step
 */
export function decimalsFor(step) {
  return step > 0 ? Math.min(Math.max(Math.ceil(-Math.log10(step) - 1e-9), 0), 12) : 0;
}

/**
 * At most about `count` round values between two others, with their labels.
 * @param {number} low
 * @param {number} high
 * @param {number} count
 */
function ticks(low, high, count) {
  const rough = (high - low) / Math.max(count, 2.5);
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = power * ([1, 2, 5].find((factor) => factor * power >= rough) ?? 10);
  const first = Math.ceil(low / step);
  const length = Math.min(Math.floor(high / step) - first + 1, 50) || 0;
  return Array.from({ length }, (_, index) => {
    const value = (first + index) * step;
    return { value, label: formatNumber(value, decimalsFor(step)) };
  });
}

/**
 * The values that a lane must show, with a margin.
 * @param {Lane} lane
 * @param {Span} span
 */
function extent(lane, span) {
  let [low, high] = [Infinity, -Infinity];
  const include = (/** @type {number} */ value) => ([low, high] = [Math.min(low, value), Math.max(high, value)]);
  for (const { points } of lane.lines) {
    for (const [time, value] of points) {
      if (value !== null && time >= span.start_s && time <= span.end_s) include(value);
    }
  }
  lane.levels?.forEach(({ value }) => include(value));
  if (low > high) include(0);
  const height = Math.max(high - low, lane.leastHeight ?? 0) || Math.abs(high) * 0.1 || 1;
  return { low: (low + high) / 2 - height * 0.6, high: (low + high) / 2 + height * 0.6 };
}

export class Chart {
  /** @type {Picture} */
  picture = { span: { start_s: 0, end_s: 1 }, lanes: [] };
  /** @type {{top: number, bottom: number, y: (value: number) => number}[]} */
  frames = [];
  left = 0;
  width = 1;
  /** @type {(() => Picture) | null} */
  #next = null;

  /** @param {HTMLCanvasElement} canvas */
  constructor(canvas) {
    this.canvas = canvas;
    new ResizeObserver(() => this.showLater(this.#next ?? (() => this.picture))).observe(canvas);
  }

  /** @param {Picture} picture */
  show(picture) {
    this.picture = picture;
    this.showLater(() => picture);
  }

  /**
   * Composes a picture only if it is still the latest when the screen can take one.
   * @param {() => Picture} compose
   */
  showLater(compose) {
    const isDue = this.#next !== null;
    this.#next = compose;
    if (isDue) return;
    requestAnimationFrame(() => {
      this.picture = this.#next?.() ?? this.picture;
      this.#next = null;
      this.#draw();
    });
  }

  /** @param {number} time */
  x(time) {
    const { start_s, end_s } = this.picture.span;
    return this.left + ((time - start_s) / (end_s - start_s)) * this.width;
  }

  /** @param {number} x */
  timeAt(x) {
    const { start_s, end_s } = this.picture.span;
    return start_s + Math.min(Math.max((x - this.left) / this.width, 0), 1) * (end_s - start_s);
  }

  #draw() {
    const { canvas, picture } = this;
    const pen = canvas.getContext("2d");
    if (!pen || !canvas.clientWidth) return;
    const [width, height] = [canvas.clientWidth, canvas.clientHeight];
    [canvas.width, canvas.height] = [width * devicePixelRatio, height * devicePixelRatio];
    pen.scale(devicePixelRatio, devicePixelRatio);
    const style = getComputedStyle(canvas);
    const em = parseFloat(style.fontSize);
    pen.font = `${em}px ${style.fontFamily}`;
    pen.textBaseline = "middle";
    const bottom = height - 1.8 * em;
    const pitch = bottom / picture.lanes.length;
    const scales = picture.lanes.map((lane) => {
      const { low, high } = extent(lane, picture.span);
      return { low, high, marks: ticks(low, high, pitch / (2.2 * em)) };
    });
    const labelWidths = scales.flatMap(({ marks }) => marks.map(({ label }) => pen.measureText(label).width));
    this.left = Math.max(3.2 * em, ...labelWidths) + 0.6 * em;
    this.width = width - this.left - 1;
    const origin = picture.origin_s ?? 0;
    const times = ticks(picture.span.start_s - origin, picture.span.end_s - origin, this.width / (6.5 * em));
    times.forEach((tick) => (tick.value += origin));
    this.frames = picture.lanes.map((lane, index) => {
      const { low, high, marks } = scales[index];
      const [top, end] = [index * pitch + 0.4 * em, (index + 1) * pitch];
      const frame = { top, bottom: end, y: (/** @type {number} */ value) => end - ((value - low) / (high - low)) * (end - top) };
      pen.fillStyle = "#e9ebec";
      for (const { value } of times) pen.fillRect(Math.round(this.x(value)), top, 1, end - top);
      for (const { value } of marks) pen.fillRect(this.left, Math.round(frame.y(value)), this.width, 1);
      [pen.fillStyle, pen.textAlign] = [MUTED, "right"];
      for (const { value, label } of marks) pen.fillText(label, this.left - 0.4 * em, frame.y(value));
      this.#drawLane(pen, lane, frame, em);
      return frame;
    });
    [pen.fillStyle, pen.textAlign] = [MUTED, "right"];
    if (picture.lanes.length) {
      pen.fillText(t("script.chart.time"), width, bottom + em);
      pen.textAlign = "center";
      for (const { value, label } of times) {
        if (this.x(value) + pen.measureText(label).width / 2 < width - 2.6 * em) pen.fillText(label, this.x(value), bottom + em);
      }
    }
    pen.textAlign = "center";
    if (picture.note) pen.fillText(picture.note, width / 2, height / 2, width);
  }

  /**
   * @param {CanvasRenderingContext2D} pen
   * @param {Lane} lane
   * @param {Chart["frames"][number]} frame
   * @param {number} em
   */
  #drawLane(pen, lane, { top, bottom, y }, em) {
    const { cursors = [], marks = [] } = this.picture;
    /** @type {(spans: Span[] | undefined, fill: string, height?: number) => void} */
    const shade = (spans, fill, height = bottom - top) => {
      pen.fillStyle = fill;
      for (const { start_s, end_s } of spans ?? []) {
        const [from, to] = [Math.max(this.x(start_s), -9), Math.min(this.x(end_s), this.left + this.width + 9)];
        pen.fillRect(from - 0.75, top, Math.max(to - from, 0) + 1.5, height);
      }
    };
    pen.save();
    pen.beginPath();
    pen.rect(this.left, top, this.width, bottom - top);
    [pen.strokeStyle, pen.lineWidth] = ["#b9c0c8", 1];
    pen.stroke();
    pen.clip();
    shade(lane.gaps, "#56626d33");
    shade(lane.overloads, "#ad2a2022");
    shade(lane.overloads, "#ad2a20", 3);
    shade(marks, "#e0a10066");
    if (cursors.length === 2) shade([{ start_s: Math.min(...cursors), end_s: Math.max(...cursors) }], "#17566e1c");
    for (const line of lane.lines) this.#drawLine(pen, line, y);
    pen.globalAlpha = 1;
    shade(cursors.map((time) => ({ start_s: time, end_s: time })), INK);
    pen.textAlign = "right";
    for (const { value, label } of lane.levels ?? []) {
      pen.fillStyle = "#855400";
      for (let x = this.left; x < this.left + this.width; x += 10) pen.fillRect(x, y(value), 6, 1);
      pen.fillText(label, this.left + this.width - 0.4 * em, y(value) + 0.8 * em);
    }
    [pen.font, pen.textAlign, pen.fillStyle] = [`bold ${pen.font}`, "left", "#ffffffd8"];
    pen.fillRect(this.left + 1, top + 3, pen.measureText(lane.title).width + 0.9 * em, 1.4 * em);
    pen.fillStyle = INK;
    pen.fillText(lane.title, this.left + 0.45 * em, top + em);
    pen.textAlign = "center";
    for (const { start_s, end_s, label } of marks) {
      if (!label) continue;
      const middle = this.x((start_s + end_s) / 2);
      pen.fillStyle = "#855400";
      pen.beginPath();
      pen.arc(middle, bottom - em, 0.8 * em, 0, 2 * Math.PI);
      pen.fill();
      pen.fillStyle = "#fff";
      pen.fillText(label, middle, bottom - 0.95 * em);
    }
    pen.restore();
  }

  /**
   * @param {CanvasRenderingContext2D} pen
   * @param {Line} line
   * @param {(value: number) => number} y
   */
  #drawLine(pen, { points, colour, faint }, y) {
    const isSparse = this.x(points.at(-1)?.[0] ?? 0) - this.x(points[0]?.[0] ?? 0) > 8 * points.length;
    // Dense noise under a line wider than a pixel is slow to draw without a graphics card.
    pen.lineWidth = points.length > this.width ? 1 / devicePixelRatio : 1.5;
    [pen.strokeStyle, pen.fillStyle, pen.globalAlpha, pen.lineJoin] = [colour, colour, faint ? 0.3 : 1, "bevel"];
    pen.beginPath();
    points.forEach(([time, value], index) => {
      if (value === null) return;
      const begins = (points[index - 1]?.[1] ?? null) === null;
      const ends = (points[index + 1]?.[1] ?? null) === null;
      if (begins) pen.moveTo(this.x(time), y(value));
      else pen.lineTo(this.x(time), y(value));
      if (isSparse || (begins && ends)) pen.fillRect(this.x(time) - 2, y(value) - 2, 4, 4);
    });
    pen.stroke();
  }
}
