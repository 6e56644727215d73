// What the mouse, a finger and the keyboard do on the trace viewer.

/** How near a pointer must come to a cursor or a sample to mean it, in pixels. */
const REACH = 7;

/**
 * The time of the drawn sample nearest to a pointer, so that a click near a peak means the peak.
 * @param {import("./chart.js").Chart} chart
 * @param {number} x
 * @param {number} y
 */
function snap(chart, x, y) {
  const lane = chart.frames.findIndex(({ bottom }) => y <= bottom);
  let nearest = { distance: Infinity, time: chart.timeAt(x) };
  for (const [time, value] of chart.picture.lanes[lane]?.lines[0]?.points ?? []) {
    if (value === null || Math.abs(chart.x(time) - x) > REACH) continue;
    const distance = Math.hypot((chart.x(time) - x) / 2, chart.frames[lane].y(value) - y);
    if (distance < nearest.distance) nearest = { distance, time };
  }
  return nearest.time;
}

/** @param {import("./viewer.js").Viewer} viewer */
function watchPointer(viewer) {
  const { chart } = viewer;
  const { canvas } = chart;
  /** @type {{x: number, lastX: number, anchor: number, pans: boolean, hasMoved: boolean} | null} */
  let drag = null;
  canvas.addEventListener("pointerdown", (event) => {
    if (event.button > 1) return;
    const x = event.offsetX;
    const held = viewer.cursors.findIndex((time) => Math.abs(chart.x(time) - x) < REACH);
    const pans = event.shiftKey || event.button === 1 || (viewer.mostCursors === 1 && held < 0);
    const anchor = (held < 0 ? undefined : viewer.cursors[1 - held]) ?? chart.timeAt(x);
    drag = { x, lastX: x, anchor, pans, hasMoved: false };
    canvas.setPointerCapture(event.pointerId);
  });
  canvas.addEventListener("pointermove", ({ offsetX: x }) => {
    if (!drag || (!drag.hasMoved && Math.abs(x - drag.x) < 4)) return;
    if (drag.pans) viewer.pan((drag.lastX - x) / chart.width);
    else viewer.setCursors([drag.anchor, chart.timeAt(x)]);
    Object.assign(drag, { lastX: x, hasMoved: true });
  });
  canvas.addEventListener("pointerup", ({ offsetX, offsetY }) => {
    if (drag && !drag.hasMoved) viewer.setCursors([snap(chart, offsetX, offsetY)]);
    drag = null;
  });
  canvas.addEventListener("pointercancel", () => (drag = null));
  canvas.addEventListener("dblclick", () => viewer.showAll());
  const turnWheel = (/** @type {WheelEvent} */ event) => {
    const pixels = (event.deltaX + event.deltaY) * (event.deltaMode ? 30 : 1);
    const pans = event.shiftKey || Math.abs(event.deltaX) > Math.abs(event.deltaY);
    // With nothing left to zoom out of, the wheel scrolls the page.
    if (!pans && pixels > 0 && viewer.showsAll) return;
    event.preventDefault();
    if (pans) viewer.pan(pixels / chart.width);
    else viewer.zoom(2 ** (pixels / 240), chart.timeAt(event.offsetX));
  };
  canvas.addEventListener("wheel", turnWheel, { passive: false });
}

/** @param {import("./viewer.js").Viewer} viewer */
function watchKeys(viewer) {
  viewer.chart.canvas.addEventListener("keydown", (event) => {
    const move = (/** @type {number} */ direction) => {
      const { start_s, end_s } = viewer.span;
      const from = viewer.cursors.at(-1) ?? (start_s + end_s) / 2;
      const to = from + (direction * (end_s - start_s)) / (event.ctrlKey ? viewer.chart.width : 100);
      viewer.setCursors(event.shiftKey ? [viewer.cursors[0] ?? from, to] : [to]);
      if (to < start_s || to > end_s) viewer.pan(((to < start_s ? to - start_s : to - end_s) / (end_s - start_s)) + direction * 0.1);
    };
    /** @type {Record<string, () => void>} */
    const plainKeys = {
      "+": () => viewer.zoom(0.5),
      "=": () => viewer.zoom(0.5),
      "-": () => viewer.zoom(2),
      PageUp: () => viewer.pan(-0.5),
      PageDown: () => viewer.pan(0.5),
      Home: () => viewer.showAll(),
      Enter: () => viewer.showSelection(),
      Escape: () => viewer.setCursors([]),
    };
    const direction = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
    const action = direction ? () => move(direction) : !event.ctrlKey && plainKeys[event.key];
    if (!action || event.altKey || event.metaKey) return;
    event.preventDefault();
    action();
  });
}

/** @param {import("./viewer.js").Viewer} viewer */
export function watchGestures(viewer) {
  watchPointer(viewer);
  watchKeys(viewer);
}
