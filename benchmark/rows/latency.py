"""From a sample's entering the port to its being drawn on the live chart, during a recording."""

import os
import time
from collections.abc import Iterator

import numpy as np

from browsers import watching
from daemon import serving
from figures import Figure, require
from program import Udm
from sources import pseudo_terminal

RATE_HZ = 1000
SETTLING = 1 * RATE_HZ
MEASURED = 20 * RATE_HZ
TRAILING = RATE_HZ // 2


def send(device: int, numbers: range) -> list[float]:
    """Each scan holds its own number, by which it is known on the chart. Gives the times of sending."""
    began, sent = time.perf_counter(), []
    for index, number in enumerate(numbers):
        time.sleep(max(0.0, began + index / RATE_HZ - time.perf_counter()))
        sent.append(time.time())
        os.write(device, b"%d,0,0,0\n" % number)
    return sent


def measure(udm: Udm) -> Iterator[Figure]:
    numbers = range(SETTLING, SETTLING + MEASURED)
    with pseudo_terminal() as (device, port), serving(udm, port, "--driver", "lines") as daemon:
        with watching(daemon, 1) as (browser,):
            send(device, range(SETTLING))
            daemon.api("/bench/recording", "POST", {})
            sent = send(device, range(SETTLING, numbers.stop + TRAILING))[:MEASURED]
            drawn_s, _, newest = browser.drawings()
        recording = daemon.api("/bench/recording", "DELETE")

    require(newest.max() >= numbers.stop, "the last samples were never drawn")
    delays_ms = 1000 * (drawn_s[np.searchsorted(np.maximum.accumulate(newest), numbers)] - sent)
    require(np.all(delays_ms > -1), "a sample was drawn before it was sent")
    stored = udm.samples(recording["id"], "--raw")[:, 1]
    require(np.isin(numbers, stored).all(), "some samples were not stored")
    yield Figure("sample to the live chart, median", float(np.median(delays_ms)), "ms")
    yield Figure(f"sample to the live chart, worst of {MEASURED}", delays_ms.max(), "ms", under=100)
