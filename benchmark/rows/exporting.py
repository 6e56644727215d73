"""`udm export` to CSV, against polars and pandas writing the same rows from memory."""

import tomllib
from collections.abc import Iterator
from functools import partial

import numpy as np
import pandas as pd
import polars as pl

from figures import Figure, median_seconds, require, seconds
from program import Udm, watched
from sources import CALIBRATION, CHANNELS, simulated_recording

RATE_HZ = 10_000
ROWS = 5_000_000
PANDAS_ROWS = 200_000


def require_calibrated(loads: pl.DataFrame, counts: pl.DataFrame) -> None:
    calibration = tomllib.loads(CALIBRATION.read_text())
    zero = [calibration["zero"][name] for name in CHANNELS]
    matrix = np.array([[calibration["axes"][axis]["per_count"][name] for name in CHANNELS] for axis in CHANNELS])
    expected = (counts.to_numpy()[:, 1:] - zero) @ matrix.T
    require(np.array_equal(loads[:, 0], np.arange(ROWS) / RATE_HZ), "the times are not index / rate")
    require(
        np.allclose(loads.to_numpy()[:, 1:], expected, rtol=0, atol=1e-9), "the loads do not follow from the counts"
    )


def measure(udm: Udm) -> Iterator[Figure]:
    recording = simulated_recording(udm, RATE_HZ, ROWS)
    loads = udm.samples(recording)
    counts = udm.samples(recording, "--raw")
    counts = counts.cast(dict.fromkeys(counts.columns[1:], pl.Int32))
    require_calibrated(loads, counts)

    ours, theirs = udm.folder / "udm.csv", udm.folder / "baseline.csv"

    def remove_files() -> None:
        ours.unlink(missing_ok=True)
        theirs.unlink(missing_ok=True)

    for name, frame, options in (("loads", loads, []), ("counts", counts, ["--raw"])):
        export = partial(udm.run, "export", recording, *options, "-o", ours)
        udm_s, polars_s = median_seconds(export, partial(frame.write_csv, theirs), before_round=remove_files)
        require(pl.read_csv(ours, schema=frame.schema).equals(frame), f"the exported {name} differ")
        yield Figure(f"{name}: udm export", ROWS / udm_s / 1e6, "M rows/s")
        yield Figure(f"{name}: polars", ROWS / polars_s / 1e6, "M rows/s")
        yield Figure(f"{name}: udm over polars", polars_s / udm_s, at_least=0.7)

    remove_files()
    few = pd.DataFrame(loads.head(PANDAS_ROWS).to_numpy())
    yield Figure("loads: pandas", PANDAS_ROWS / seconds(lambda: few.to_csv(theirs, index=False)) / 1e6, "M rows/s")

    peaks_mb = []
    for rows, source in ((ROWS // 5, simulated_recording(udm, RATE_HZ, ROWS // 5)), (ROWS, recording)):
        done = watched(udm.command("export", source, "-o", ours))
        require(done.status == 0, done.stderr)
        peaks_mb.append(done.peak_mb)
        yield Figure(f"peak memory for {rows / 1e6:g} M rows", done.peak_mb, "MB")
    yield Figure("memory for five times the rows", peaks_mb[1] / peaks_mb[0], "times", under=1.25)
