"""The instructor's table of 5,000 lab works, spread evenly over the six labs, with the demonstration's recordings."""

import os
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path
from typing import Any

import polars as pl

from daemon import serving
from figures import Figure, median_seconds, require
from program import Udm

WORKS = 5000
GROUP_SIZE = 25
COMPARED = ("student", "lab", "calculated", "measured", "uncertainty", "verdict")


def hand_in(udm: Udm, examples: list[Path], number: int) -> Any:
    student, lab = divmod(number, len(examples))
    text = examples[lab].read_text().replace('"Student 1"', f'"Student {student + 1}"')
    worksheet = udm.folder / f"{number}.toml"
    worksheet.write_text(text.replace('"DEMO"', f'"Group {student // GROUP_SIZE + 1}"'))
    work = udm.run("lab", examples[lab].stem, worksheet)
    worksheet.unlink()
    return work


def by_id(rows: list[Any]) -> dict[int, list[Any]]:
    return {row["id"]: [row[key] for key in COMPARED] for row in rows}


def measure(udm: Udm) -> Iterator[Figure]:
    reports = udm.folder / "reports"
    udm.run("demo", "--batch", "-o", reports)
    examples = sorted(reports.glob("*.toml"))
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        works = by_id(list(pool.map(partial(hand_in, udm, examples), range(len(examples), WORKS))))
    works |= by_id(udm.run("report", "--group", "DEMO")["rows"])
    require(by_id(udm.run("report", "--all")["rows"]) == works, "the table's rows are not the works' own results")

    for extension in ("csv", "xlsx", "html"):
        path = udm.folder / f"table.{extension}"
        (table_s,) = median_seconds(partial(udm.output, "report", "--all", "-o", path))
        yield Figure(f"udm report --all -o {path.name}", table_s, "s", under=1)
    require(pl.read_csv(udm.folder / "table.csv", infer_schema=False).height == WORKS, "the CSV lacks rows")

    with serving(udm) as daemon:
        require(by_id(daemon.api("/results")["rows"]) == works, "the API's rows are not the works' own results")
        for route in ("/api/v1/results", "/instructor"):
            (answer_s,) = median_seconds(partial(daemon.fetch, route))
            yield Figure(f"GET {route}", answer_s, "s", under=1)
