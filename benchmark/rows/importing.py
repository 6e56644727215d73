"""`udm import` of a CSV file into the store, against `pandas.read_csv` into memory."""

from collections.abc import Iterator

import numpy as np
import pandas as pd
import polars as pl

from figures import Figure, median_seconds, require
from program import Udm

ROWS = 5_000_000
HEADINGS = ["time [s]", "Px [N]", "Py [N]", "Pz [N]", "M [N·m]"]


def measure(udm: Udm) -> Iterator[Figure]:
    loads = np.random.default_rng(1).normal(0, [500, 500, 500, 10], (ROWS, 4)).round(4)
    table = pl.DataFrame(np.column_stack([np.arange(ROWS) / 10_000, loads]), schema=HEADINGS)
    path = udm.folder / "trace.csv"
    table.write_csv(path, float_precision=4)

    recordings = []
    udm_s, pandas_s = median_seconds(lambda: recordings.append(udm.run("import", path)), lambda: pd.read_csv(path))
    for recording in recordings:
        require(recording["samples"] == ROWS, f"udm import gave {recording}")
        require(udm.samples(recording["id"]).equals(table), "the stored rows are not the file's")
    yield Figure("udm import", ROWS / udm_s / 1e6, "M rows/s")
    yield Figure("pandas.read_csv", ROWS / pandas_s / 1e6, "M rows/s")
    yield Figure("udm over pandas", pandas_s / udm_s, at_least=0.5)
