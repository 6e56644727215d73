// The measuring step: the live chart, picking on a recording by hand, and the dial grid.

import { api } from "../api.js";
import { mountLive } from "../live.js";
import { find, toast } from "../page.js";
import { mountViewer } from "../viewer.js";
import { mountDial } from "./dial.js";
import { mountTally } from "./tally.js";

const work = find("#now", HTMLElement).dataset.work ?? "";

/** @param {HTMLElement} root */
function watch(root) {
  const recording = Number(root.dataset.recording);
  let hasRun = false;
  const view = mountLive(root, {
    channels: root.dataset.channels?.split(" "),
    controls: !recording,
    onStatus(status) {
      if (status.offline) return;
      // It may also end by its time limit, a full disk, a restart or another browser.
      const isRunning = status.recording?.id === recording;
      if (hasRun && !isRunning && !document.querySelector("#stop[aria-busy]")) location.reload();
      hasRun = isRunning;
    },
  });
  if (recording) mountTally(find("#tally", HTMLElement), work, view);
}

/** @param {HTMLElement} root */
function offerPicking(root) {
  const accept = find("#accept-pick", HTMLButtonElement);
  const value = find("#picked-value", HTMLOutputElement);
  const pick = root.dataset.pick === "time" ? "time" : "interval";
  /** @type {Record<string, string> | null} */
  let place = null;

  /** @param {import("../chart.js").Span | null} span */
  async function onPick(span) {
    /** @type {Record<string, string> | null} */
    const asked = span && (pick === "time" ? { pick_s: `${span.start_s}` } : { from_s: `${span.start_s}`, to_s: `${span.end_s}` });
    place = asked;
    accept.disabled = true;
    value.textContent = "";
    if (!asked) return;
    const answer = await api("GET", `/works/${work}/attempt?${new URLSearchParams(asked)}`).catch((failure) => failure);
    if (place !== asked) return;
    accept.disabled = answer instanceof Error;
    value.textContent = answer instanceof Error ? answer.message : [answer.summary, ...answer.warnings].join(" ");
  }

  accept.addEventListener("click", () => {
    accept.disabled = true;
    api("POST", `/works/${work}/attempt/accept`, place).then(() => location.assign(location.pathname), toast);
  });
  const { recording, channels, marks } = root.dataset;
  mountViewer(root, { recording, channels: channels?.split(" "), marks: JSON.parse(marks ?? "[]"), pick, onPick });
}

const live = document.getElementById("live");
if (live) watch(live);

const dial = document.getElementById("dial");
if (dial) mountDial(dial, work);

document.getElementById("perform")?.addEventListener("done", () => find("#stop button", HTMLElement).focus());

for (const ring of document.querySelectorAll("circle.ring")) {
  ring.addEventListener("click", () => find(`#${ring.getAttribute("data-form")}`, HTMLFormElement).requestSubmit());
}

const viewer = document.getElementById("viewer");
const byHand = document.getElementById("by-hand");
if (viewer && !byHand) offerPicking(viewer);
byHand?.addEventListener("click", () => {
  document.getElementById("found")?.remove();
  document.querySelector("form[action$='/accept']")?.remove();
  byHand.remove();
  find("#picking", HTMLElement).hidden = false;
  if (viewer) offerPicking(viewer);
});
