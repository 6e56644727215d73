"""`udm import` of a CSV file into the store, against pandas and polars reading it into memory."""

import json
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd
import polars as pl

from daemon import serving
from figures import Figure, median_seconds, require
from program import Udm, peak_mb, watched

ROWS = 5_000_000
HEADINGS = ["time [s]", "Px [N]", "Py [N]", "Pz [N]", "M [N·m]"]
PARQUET_GROUP_ROWS = 100_000


def write(table: pl.DataFrame, path: Path) -> None:
    if path.suffix == ".parquet":
        table.write_parquet(path, row_group_size=PARQUET_GROUP_ROWS)
    else:
        table.write_csv(path, float_precision=4)


def import_peak_mb(udm: Udm, path: Path, rows: int) -> float:
    done = watched(udm.command("import", path, "--json"))
    require(done.status == 0 and json.loads(done.stdout)["samples"] == rows, f"udm import said {done.stderr}")
    return done.peak_mb


def upload_peak_mb(udm: Udm, path: Path, rows: int) -> float:
    with serving(udm) as daemon:
        recording = daemon.upload(path)
        require(recording["samples"] == rows, f"the upload gave {recording}")
        return peak_mb(daemon.pid)


def measure(udm: Udm) -> Iterator[Figure]:
    loads = np.random.default_rng(1).normal(0, [500, 500, 500, 10], (ROWS, 4)).round(4)
    table = pl.DataFrame(np.column_stack([np.arange(ROWS) / 10_000, loads]), schema=HEADINGS)
    path = udm.folder / "trace.csv"
    write(table, path)

    recordings = []
    udm_s, pandas_s, polars_s = median_seconds(
        lambda: recordings.append(udm.run("import", path)), lambda: pd.read_csv(path), lambda: pl.read_csv(path)
    )
    for recording in recordings:
        require(recording["samples"] == ROWS, f"udm import gave {recording}")
        require(udm.samples(recording["id"]).equals(table), "the stored rows are not the file's")
    yield Figure("udm import", ROWS / udm_s / 1e6, "M rows/s")
    yield Figure("pandas.read_csv", ROWS / pandas_s / 1e6, "M rows/s")
    yield Figure("polars.read_csv", ROWS / polars_s / 1e6, "M rows/s")
    yield Figure("udm over pandas", pandas_s / udm_s, at_least=1.0)
    yield Figure("udm over polars", polars_s / udm_s)

    for suffix in ("csv", "parquet"):
        files = {rows: udm.folder / f"{rows}.{suffix}" for rows in (ROWS // 10, ROWS)}
        for rows, file in files.items():
            write(table.head(rows), file)
        for way, peak_of in (("import", import_peak_mb), ("upload", upload_peak_mb)):
            peaks_mb = [peak_of(udm, file, rows) for rows, file in files.items()]
            for file, peak in zip(files.values(), peaks_mb, strict=True):
                yield Figure(f"{way}: peak memory for {file.stat().st_size / 1e6:.0f} MB of {suffix}", peak, "MB")
            yield Figure(f"{way}: memory for ten times the {suffix}", peaks_mb[1] / peaks_mb[0], "times", under=1.5)
