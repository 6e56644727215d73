"""Finding events in 1 M and in 10 M samples, of which the longer holds ten times as many."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np
import polars as pl

from figures import Figure, median_seconds, require
from program import Udm

RATE_HZ = 1000
PERIOD_S = 10
LOAD = 100.0
SHORT, LONG = 1_000_000, 10_000_000
# The channel that each analysis reads, and the key that lists its events if it finds every one.
KINDS = {"slip": ("Py", None), "trip": ("Py", "clicks"), "steps": ("Pz", "steps"), "cut": ("Pz", None)}


def imported(udm: Udm, samples: int) -> int:
    """Py climbs and drops, and Pz is held, once a period; both have an offset, noise and hum."""
    time_s = np.arange(samples) / RATE_HZ
    shapes = {
        "Py [N]": np.interp(time_s % PERIOD_S, [3, 6, 6.01], [0, LOAD, 0]),
        "Pz [N]": np.interp(time_s % PERIOD_S, [3, 3.5, 7, 7.5], [0, LOAD, LOAD, 0]),
    }
    background = 12 + np.random.default_rng(1).normal(0, 0.3, samples) + 0.5 * np.sin(2 * np.pi * 50 * time_s)
    path = udm.folder / "events.csv"
    columns = {name: shape + background for name, shape in shapes.items()}
    pl.DataFrame({"time [s]": time_s, **columns}).write_csv(path, float_precision=3)
    return int(udm.run("import", path)["id"])


def find(udm: Udm, kind: str, recording: int, samples: int) -> None:
    channel, listed = KINDS[kind]
    result = udm.run("analyze", kind, recording, "--channel", channel)
    events: list[Any] = result[listed] if listed else [result]
    expected = samples // (RATE_HZ * PERIOD_S) if listed else 1
    require(len(events) == expected, f"{kind} found {len(events)} events of {expected}")
    worst = max(abs(event["peak" if channel == "Py" else "mean"] - LOAD) for event in events)
    require(worst < 0.01 * LOAD, f"{kind} is off by {worst:.2f} N in {LOAD} N")


def measure(udm: Udm) -> Iterator[Figure]:
    short, long = imported(udm, SHORT), imported(udm, LONG)
    for kind in KINDS:
        short_s, long_s = median_seconds(partial(find, udm, kind, short, SHORT), partial(find, udm, kind, long, LONG))
        yield Figure(f"{kind}: 1 M samples", short_s, "s")
        yield Figure(f"{kind}: 10 M samples", long_s, "s")
        # Linear is 10 and quadratic 100; the rest allows for the caches that the longer outgrows.
        yield Figure(f"{kind}: time for ten times the samples", long_s / short_s, "times", under=13)
