// One recording's page: the viewer's selection, filter and calibration feed analysis and export.

import { decimalsFor } from "./chart.js";
import { element, find, formatNumber, t } from "./page.js";
import { mountViewer } from "./viewer.js";

const root = find("#viewer", HTMLElement);
const analysis = find("#analysis", HTMLFormElement);
const exporting = find("#export", HTMLFormElement);
const calibration = find("[name=calibration]", HTMLSelectElement, exporting);
const lowpass = find("[name=lowpass_hz]", HTMLInputElement);
const notch = find("[name=notch_hz]", HTMLSelectElement);

/** @param {import("./chart.js").Span | null} picked */
function useInterval(picked) {
  const span = picked && picked.end_s > picked.start_s ? picked : null;
  for (const form of [analysis, exporting]) {
    find("[name=start_s]", HTMLInputElement, form).value = String(span?.start_s ?? "");
    find("[name=end_s]", HTMLInputElement, form).value = String(span?.end_s ?? "");
  }
  find("#result", HTMLElement).classList.add("stale");
  const decimals = span ? decimalsFor((span.end_s - span.start_s) / 100) : 0;
  const ends = span && { start: formatNumber(span.start_s, decimals), end: formatNumber(span.end_s, decimals) };
  find("#interval", HTMLElement).textContent = ends ? t("script.recording.interval", ends) : t("script.recording.whole");
  find("button", HTMLElement, exporting).textContent = span ? t("script.recording.export_interval") : t("script.recording.export_whole");
}

/** A browser may restore the controls after a reload, so they are read rather than assumed. */
function reading() {
  find("[name=calibration]", HTMLInputElement, analysis).value = calibration.value;
  return { calibration: calibration.value, lowpass_hz: lowpass.value, notch_hz: notch.value };
}

const viewer = mountViewer(root, { recording: root.dataset.recording, query: reading(), onPick: useInterval });
useInterval(null);
addEventListener("pageshow", () => viewer.update({ query: reading() }));
for (const control of [calibration, lowpass, notch]) {
  control.addEventListener("change", () => {
    find("#result", HTMLElement).replaceChildren();
    viewer.update({ query: reading() });
  });
}

lowpass.addEventListener("keydown", (event) => {
  if (event.key !== "Enter") return;
  // Enter would press the form's first button, which is a download.
  event.preventDefault();
  lowpass.dispatchEvent(new Event("change"));
});

// The download buttons repeat the analysis last asked for.
analysis.addEventListener("submit", ({ submitter }) => {
  analysis.setAttribute("action", submitter?.getAttribute("formaction") ?? analysis.getAttribute("action") ?? "");
});

const remarksKey = `remarks ${root.dataset.recording}`;
/** @type {{notes?: string[], warnings?: string[]}} */
const { notes = [], warnings = [] } = JSON.parse(sessionStorage.getItem(remarksKey) ?? "{}");
sessionStorage.removeItem(remarksKey);
const remarks = warnings.map((warning) => element("p", "notice warning", warning));
if (notes.length) remarks.unshift(element("p", "notice", notes.join(" ")));
find("#remarks", HTMLElement).append(...remarks);
