"""From a sample's entering the port to its reaching a reader of the live feed, during a recording."""

import os
import time
from collections.abc import Iterator
from typing import Any

import numpy as np

from daemon import serving
from figures import Figure, require
from program import Udm
from sources import pseudo_terminal

RATE_HZ = 1000
SETTLING = 1 * RATE_HZ
MEASURED = 20 * RATE_HZ
TRAILING = RATE_HZ // 2


def send(device: int, numbers: range) -> list[float]:
    """Each scan holds its own number, by which it is known in the feed. Gives the times of sending."""
    began, sent = time.perf_counter(), []
    for index, number in enumerate(numbers):
        time.sleep(max(0.0, began + index / RATE_HZ - time.perf_counter()))
        sent.append(time.perf_counter())
        os.write(device, b"%d,0,0,0\n" % number)
    return sent


def measure(udm: Udm) -> Iterator[Figure]:
    numbers = range(SETTLING, SETTLING + MEASURED)
    came = np.full(numbers.stop + TRAILING, np.nan)

    def take(now: float, frame: Any) -> None:
        drawn = [int(value) for _, value in frame["lines"][0] if value is not None]
        came[min(drawn) : max(drawn) + 1] = now

    with (
        pseudo_terminal() as (device, port),
        serving(udm, port, "--driver", "lines") as daemon,
        daemon.watching(take),
    ):
        send(device, range(SETTLING))
        daemon.api("/bench/recording", "POST", {})
        sent = send(device, range(SETTLING, len(came)))[:MEASURED]
        recording = daemon.api("/bench/recording", "DELETE")

    delays_ms = 1000 * (came[numbers] - sent)
    require(np.all(delays_ms > 0), "some samples never reached the feed")
    stored = udm.samples(recording["id"], "--raw")[:, 1]
    require(np.isin(numbers, stored).all(), "some samples were not stored")
    yield Figure("sample to the feed's reader, median", float(np.median(delays_ms)), "ms")
    yield Figure(f"sample to the feed's reader, worst of {MEASURED}", delays_ms.max(), "ms", under=100)
