// Counts the events of a lab's recording as they are found, so that the student knows when to stop.

import { api } from "../api.js";
import { setText, t } from "../page.js";

const PAUSE_MS = 400;

/**
 * Keeps asking until the page is left.
 * @param {HTMLElement} output
 * @param {string} work
 * @param {import("../live.js").Live} live
 */
export async function mountTally(output, work, live) {
  for (;;) {
    if (live.status?.recording && !document.hidden) {
      // The live view already tells of a station that does not answer.
      /** @type {{events: import("../chart.js").Span[], wanted: number} | null} */
      const tally = await api("GET", `/works/${work}/attempt/events`).catch(() => null);
      if (tally) {
        const { events, wanted } = tally;
        const count = t(`script.labs.tally.${output.dataset.event}`, { found: events.length, wanted });
        const isComplete = events.length >= wanted;
        setText(output, isComplete ? `${count} ${t("script.labs.enough")}` : count);
        output.classList.toggle("complete", isComplete);
        live.update({ events });
      }
    }
    await new Promise((resume) => setTimeout(resume, PAUSE_MS));
  }
}
