"""`udm record --driver lines` from a pseudo-terminal, against merely draining the port."""

import os
import subprocess
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import polars as pl
import serial

from figures import Figure, median_seconds, require, seconds
from program import Udm
from sources import pseudo_terminal, require_whole

SCANS = 5_000_000
LOGGER_SCANS = 10_000


@contextmanager
def playing(path: Path) -> Iterator[str]:
    """A port that gives the file as fast as it is read."""
    with pseudo_terminal() as (device, port), subprocess.Popen(["cat", path], stdout=device) as player:
        try:
            yield port
        finally:
            player.kill()


def drain(path: Path) -> None:
    left, buffer = path.stat().st_size, bytearray(1 << 16)
    with playing(path) as port, open(os.open(port, os.O_RDONLY | os.O_NOCTTY), "rb", buffering=0) as line:
        while left > 0:
            left -= line.readinto(buffer)


def log_with_pyserial(path: Path) -> None:
    with playing(path) as port, serial.Serial(port, timeout=5) as line, path.with_suffix(".log").open("wb") as log:
        for _ in range(LOGGER_SCANS):
            log.write(line.readline())


def measure(udm: Udm) -> Iterator[Figure]:
    counts = np.random.default_rng(1).integers(-8_000_000, 8_000_000, (1 + SCANS, 4))
    path = udm.folder / "lines.txt"
    pl.DataFrame(counts).write_csv(path, include_header=False)
    recordings = []

    def record() -> None:
        with playing(path) as port:
            recordings.append(udm.run("record", "--port", port, "--driver", "lines", "--samples", SCANS))

    recording_s, draining_s = median_seconds(record, lambda: drain(path))
    for recording in recordings:
        require_whole(recording, SCANS)
        stored = udm.samples(recording["id"], "--raw").to_numpy()[:, 1:]
        # The driver drops the first line, which may lack its start.
        require(np.array_equal(stored, counts[1:]), "the stored counts are not those that were sent")
    yield Figure("udm record", SCANS / recording_s / 1e6, "M scans/s")
    yield Figure("draining the port", SCANS / draining_s / 1e6, "M scans/s")
    logging_s = seconds(lambda: log_with_pyserial(path))
    yield Figure("a pyserial readline logger", LOGGER_SCANS / logging_s / 1e6, "M scans/s")
    yield Figure("udm over draining", draining_s / recording_s, at_least=0.5)
