"""Runs udm as its users do, with a folder of its own."""

import json
import os
import re
import subprocess
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import polars as pl

from figures import require

Argument = str | int | Path
PATIENCE_S = 300


@dataclass(frozen=True)
class Udm:
    binary: Path
    folder: Path

    @property
    def data(self) -> Path:
        return self.folder / "data"

    def command(self, *arguments: Argument) -> list[str]:
        return [str(word) for word in (self.binary, *arguments, "--data", self.data, "--lang", "en")]

    def run(self, *arguments: Argument) -> Any:
        return json.loads(self.output(*arguments, "--json"))

    def output(self, *arguments: Argument) -> str:
        """What a command prints, which must succeed."""
        command = self.command(*arguments)
        done = subprocess.run(command, capture_output=True, text=True, timeout=PATIENCE_S, check=False)
        require(done.returncode == 0, f"udm {arguments[0]} exited {done.returncode}: {done.stderr}")
        return done.stdout

    def samples(self, recording: int, *options: Argument) -> pl.DataFrame:
        """Time, then the channels."""
        path = self.folder / "samples.parquet"
        self.run("export", recording, *options, "-o", path)
        return pl.read_parquet(path.read_bytes())

    @contextmanager
    def running(self, *arguments: Argument) -> Iterator[tuple[int, Any]]:
        """The process id of a command that runs until it is stopped, and the JSON that it opens with."""
        command = self.command(*arguments, "--json")
        pipe = subprocess.PIPE
        with (
            (self.folder / f"{arguments[0]}.log").open("w+") as log,
            subprocess.Popen(command, stdin=pipe, stdout=pipe, stderr=log, text=True) as process,
        ):
            try:
                document = ""
                for line in process.stdout or ():
                    document += line
                    if line.startswith(("}", '{"')):
                        break
                require(document, f"udm {arguments[0]} did not start: {Path(log.name).read_text()}")
                yield process.pid, json.loads(document)
            finally:
                process.terminate()


@dataclass(frozen=True)
class Watched:
    status: int
    stdout: str
    stderr: str
    seconds: float
    peak_mb: float


def watched(command: Sequence[str]) -> Watched:
    """Polls for the peak of memory, since the one that `wait` reports counts the parent's too."""
    began, peak = time.perf_counter(), 0.0
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as process:
        while True:
            peak = max(peak, peak_mb(process.pid))
            try:
                stdout, stderr = process.communicate(timeout=0.01)
                return Watched(process.returncode, stdout, stderr, time.perf_counter() - began, peak)
            except subprocess.TimeoutExpired:
                if time.perf_counter() - began > PATIENCE_S:
                    process.kill()


def peak_mb(pid: int) -> float:
    """The most that has been resident; 0 once the process has ended."""
    found = re.search(r"VmHWM:\s*(\d+)", Path(f"/proc/{pid}/status").read_text())
    return int(found[1]) * 1024 / 1e6 if found else 0.0


def cpu_seconds(pid: int) -> float:
    user, system = Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()[11:13]
    return (int(user) + int(system)) / os.sysconf("SC_CLK_TCK")
