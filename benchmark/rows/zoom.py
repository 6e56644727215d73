"""The viewer's request for a span of an hour at 10 kHz, from the whole of it down to 10 ms."""

import json
import statistics
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import polars as pl

from daemon import Daemon, serving
from figures import Figure, require
from program import Udm
from sources import CALIBRATION, simulated_recording

RATE_HZ = 10_000
HOUR_S = 3600
PIXELS = 1920
WIDTHS = 40
PLACES = 5


def envelope(daemon: Daemon, recording: int, query: str) -> tuple[float, Any]:
    began = time.perf_counter()
    body = daemon.fetch(f"/api/v1/recordings/{recording}/envelope?buckets={PIXELS}&{query}")
    return 1000 * (time.perf_counter() - began), json.loads(body)


def require_extremes(drawn: Any, exported: Path) -> None:
    start_s, end_s = drawn["start_s"], drawn["end_s"]
    samples = pl.scan_parquet(exported)
    time_s, *channels = samples.collect_schema().names()
    within = samples.filter(pl.col(time_s).is_between(start_s, end_s))
    bounds = within.select(low=pl.concat_list(pl.col(channels).min()), high=pl.concat_list(pl.col(channels).max()))
    lowest, highest = bounds.collect(engine="streaming").row(0)
    for line, low, high in zip(drawn["lines"], lowest, highest, strict=True):
        values = [value for _, value in line]
        require((min(values), max(values)) == (low, high), f"a peak is missing from {start_s} to {end_s} s")
        require(len(values) >= min(PIXELS, (end_s - start_s) * RATE_HZ - 1), f"{start_s} to {end_s} s is too coarse")


def zoom_about(daemon: Daemon, recording: int, view: str) -> tuple[list[float], list[Any]]:
    """The time of every zoom, and a drawing of each width."""
    random = np.random.default_rng(1)
    times_ms, drawings = [], []
    for width_s in np.geomspace(HOUR_S, 0.01, WIDTHS):
        for start_s in random.uniform(0, HOUR_S - width_s, PLACES):
            time_ms, drawn = envelope(daemon, recording, f"start_s={start_s}&end_s={start_s + width_s}&{view}")
            times_ms.append(time_ms)
        drawings.append(drawn)
    return times_ms, drawings


def measure(udm: Udm) -> Iterator[Figure]:
    recording = simulated_recording(udm, RATE_HZ, HOUR_S * RATE_HZ)
    exported = udm.folder / "hour.parquet"
    other = udm.data / "calibrations" / "other.toml"
    other.parent.mkdir(exist_ok=True)
    other.write_text(CALIBRATION.read_text().replace("Px = 1.25e-3", "Px = 1.26e-3"))
    view = f"calibration={other.name}"
    with serving(udm) as daemon:
        own = zoom_about(daemon, recording, "")
        choosing_ms, _ = envelope(daemon, recording, view)
        recalibrated = zoom_about(daemon, recording, view)

    views = (("own", own, ()), ("another", recalibrated, ("--calibration", str(other))))
    for name, (times_ms, drawings), options in views:
        udm.run("export", recording, *options, "-o", exported)
        for drawn in drawings:
            require_extremes(drawn, exported)
        yield Figure(f"{name} calibration: a zoom, median", statistics.median(times_ms), "ms")
        yield Figure(f"{name} calibration: a zoom, worst of {len(times_ms)}", max(times_ms), "ms", under=50)
    yield Figure("choosing another calibration, once", choosing_ms, "ms")
