"""The bench's page in headless Chromium, and when its live chart was drawn."""

import shutil
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from playwright.sync_api import Page, sync_playwright

from daemon import Daemon
from figures import require

# A callback asked for after the chart's own runs in the same frame, once the chart is drawn.
NOTE_DRAWINGS = """async () => {
  const script = performance.getEntriesByType("resource").find(({ name }) => name.includes("/chart.js"));
  const { prototype } = (await import(script.name)).Chart;
  const showLater = prototype.showLater;
  window.drawings = [];
  prototype.showLater = function (compose) {
    showLater.call(this, compose);
    requestAnimationFrame(() => {
      const points = this.picture.lanes[0]?.lines[0].points.slice(-2) ?? [];
      drawings.push([Date.now() / 1000, this.picture.span.end_s, Math.max(0, ...points.map(([, value]) => value))]);
    });
  };
}"""


@dataclass(frozen=True)
class Browser:
    page: Page

    def drawings(self) -> NDArray[np.float64]:
        """Three rows: the time of each by `time.time`, the chart's right edge, and the first channel's top there."""
        drawn, errors = self.page.evaluate("drawings"), self.page.page_errors()
        require(drawn and not errors, f"the page drew nothing, or failed: {errors}")
        return np.array(drawn, dtype=np.float64).T


@contextmanager
def watching(daemon: Daemon, count: int) -> Iterator[list[Browser]]:
    """Each is a browser process of its own."""
    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    require(chromium, "put chromium on PATH")
    with sync_playwright() as playwright, ExitStack() as stack:
        browsers = []
        for _ in range(count):
            process = playwright.chromium.launch(executable_path=chromium, args=["--disable-gpu"])
            stack.callback(process.close)
            browser = Browser(process.new_page(viewport={"width": 1366, "height": 768}))
            browser.page.goto(f"http://{daemon.address}/bench")
            browser.page.wait_for_selector("[data-link]")
            browser.page.evaluate(NOTE_DRAWINGS)
            browsers.append(browser)
        yield browsers
