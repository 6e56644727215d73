"""Four channels at 50 kHz in real time, recorded by the daemon while three readers watch its feed."""

import time
from collections.abc import Iterator
from contextlib import ExitStack
from dataclasses import dataclass
from typing import Any

from daemon import serving
from figures import Figure, require
from program import Udm, cpu_seconds, peak_mb
from sources import require_whole, simulator

RATE_HZ = 50_000
WATCHERS = 3


@dataclass
class Watcher:
    scans: int = 0

    def take(self, _came: float, frame: Any) -> None:
        self.scans += round((frame["end_s"] - frame["start_s"]) * RATE_HZ) + 1


def measure(udm: Udm, duration_s: int) -> Iterator[Figure]:
    samples = duration_s * RATE_HZ
    watchers = [Watcher() for _ in range(WATCHERS)]
    with ExitStack() as stack:
        port = stack.enter_context(simulator(udm, RATE_HZ))
        daemon = stack.enter_context(serving(udm, port, "--driver", "udm"))
        daemon.wait_for("samples", lambda status: status["link"] == "streaming")
        for watcher in watchers:
            stack.enter_context(daemon.watching(watcher.take))
        began, cpu_before = time.perf_counter(), cpu_seconds(daemon.pid)
        started = daemon.api("/bench/recording", "POST", {"samples": samples})
        time.sleep(duration_s)
        daemon.wait_for("the recording's end", lambda status: status["recording"] is None)
        elapsed_s, cpu_s = time.perf_counter() - began, cpu_seconds(daemon.pid) - cpu_before
        memory_mb = peak_mb(daemon.pid)
        recording = daemon.api(f"/recordings/{started['id']}")
        # The last frame is still on its way.
        time.sleep(0.2)

    require_whole(recording, samples)
    require(elapsed_s < 1.01 * duration_s + 1, f"{duration_s} s of samples took {elapsed_s:.1f} s")
    require(all(watcher.scans >= samples for watcher in watchers), f"the feed missed scans: {watchers}")
    udm.run("check")
    yield Figure(f"scans stored in {duration_s} s, none lost", samples / 1e6, "M")
    yield Figure("the daemon's peak memory", memory_mb, "MB", under=100)
    yield Figure("the daemon's share of a core", 100 * cpu_s / elapsed_s, "%", under=15)
