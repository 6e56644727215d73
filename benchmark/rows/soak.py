"""Four channels at 50 kHz in real time, recorded by the daemon while three browsers watch."""

import time
from collections.abc import Iterator
from contextlib import ExitStack

import numpy as np

from browsers import watching
from daemon import serving
from figures import Figure, require
from program import Udm, cpu_seconds, peak_mb
from sources import require_whole, simulator

RATE_HZ = 50_000
WATCHERS = 3


def measure(udm: Udm, duration_s: int) -> Iterator[Figure]:
    samples = duration_s * RATE_HZ
    with ExitStack() as stack:
        port = stack.enter_context(simulator(udm, RATE_HZ))
        daemon = stack.enter_context(serving(udm, port, "--driver", "udm"))
        daemon.wait_for("samples", lambda status: status["link"] == "streaming")
        browsers = stack.enter_context(watching(daemon, WATCHERS))
        began, cpu_before = time.perf_counter(), cpu_seconds(daemon.pid)
        started = daemon.api("/bench/recording", "POST", {"samples": samples})
        time.sleep(duration_s)
        daemon.wait_for("the recording's end", lambda status: status["recording"] is None)
        elapsed_s, cpu_s = time.perf_counter() - began, cpu_seconds(daemon.pid) - cpu_before
        memory_mb = peak_mb(daemon.pid)
        recording = daemon.api(f"/recordings/{started['id']}")
        drawings = [browser.drawings() for browser in browsers]

    require_whole(recording, samples)
    require(elapsed_s < 1.01 * duration_s + 1, f"{duration_s} s of samples took {elapsed_s:.1f} s")
    for _, edges_s, _ in drawings:
        require(np.ptp(edges_s) > duration_s - 1, f"a chart moved on by only {np.ptp(edges_s):.1f} s")
    udm.run("check")
    yield Figure(f"scans stored in {duration_s} s, none lost", samples / 1e6, "M")
    yield Figure("the daemon's peak memory", memory_mb, "MB", under=100)
    yield Figure("the daemon's share of a core", 100 * cpu_s / elapsed_s, "%", under=15)
    pause_s = max(np.diff(edges_s).max() for _, edges_s, _ in drawings)
    yield Figure("the longest step of a chart between two drawings", 1000 * pause_s, "ms")
