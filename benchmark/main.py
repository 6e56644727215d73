"""Measures udm's speed aims beside their baselines. Exits 1 if an aim is missed or a result is wrong."""

import argparse
import os
import re
import shutil
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import ExitStack
from pathlib import Path

from figures import Figure, Wrong
from program import Udm
from rows import events, exporting, group, importing, latency, limits, record, soak, zoom

Row = Callable[[Udm], Iterator[Figure]]


def rows(soak_s: int) -> dict[str, Row]:
    return {
        "record": record.measure,
        "soak": lambda udm: soak.measure(udm, soak_s),
        "latency": latency.measure,
        "zoom": zoom.measure,
        "export": exporting.measure,
        "import": importing.measure,
        "events": events.measure,
        "group": group.measure,
        "limits": limits.measure,
    }


def machine() -> str:
    model = re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    memory = os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE") / 2**30
    return f"{model[1] if model else os.uname().machine}, {os.cpu_count()} cores, {memory:.0f} GiB"


def stolen_and_all_ticks() -> tuple[int, int]:
    """Stolen time is what a virtual machine's host gave to others while this one wanted to run."""
    ticks = [int(count) for count in Path("/proc/stat").read_text().split()[1:9]]
    return ticks[7], sum(ticks)


def passes(name: str, row: Row, udm: Udm) -> bool:
    print(f"\n{name} (load average {os.getloadavg()[0]:.1f})", flush=True)
    all_met = True
    stolen_before, all_before = stolen_and_all_ticks()
    try:
        for figure in row(udm):
            print(figure, flush=True)
            all_met &= figure.is_met
    except Wrong as wrong:
        print(f"  WRONG: {wrong}", flush=True)
        return False
    stolen, total = stolen_and_all_ticks()
    print(Figure("the cores' time taken by the host", 100 * (stolen - stolen_before) / (total - all_before), "%"))
    return all_met


def main() -> int:
    names = list(rows(0))
    parser = argparse.ArgumentParser(prog="benchmark/run", description=__doc__)
    parser.add_argument("rows", nargs="*", metavar="ROW", help=f"{', '.join(names)} (default: all)")
    parser.add_argument("--soak", type=int, default=600, metavar="S", help="the soak's length (default: 600)")
    parser.add_argument("--binary", type=Path, required=True, help=argparse.SUPPRESS)
    parser.add_argument("--scratch", type=Path, required=True, metavar="DIR", help="a folder on the disk to measure")
    parser.add_argument("--keep", action="store_true", help="leave each row's files there, for profiling")
    options = parser.parse_args()
    if unknown := [name for name in options.rows if name not in names]:
        parser.error(f"no row is called {unknown[0]}; there are {', '.join(names)}")
    if options.soak < 1:
        parser.error("--soak takes at least 1 second")

    print(machine())
    failed = []
    for name in options.rows or names:
        row, prefix = rows(options.soak)[name], f"benchmark-{name}-"
        with ExitStack() as stack:
            folder = Path(tempfile.mkdtemp(prefix=prefix, dir=options.scratch)).resolve()
            if not options.keep:
                stack.callback(shutil.rmtree, folder)
            if not passes(name, row, Udm(options.binary.resolve(), folder)):
                failed.append(name)
    print(f"\nMissed or wrong: {', '.join(failed)}" if failed else "\nEvery aim was met.")
    return 1 if failed else 0


if __name__ == "__main__":
    sys.exit(main())
