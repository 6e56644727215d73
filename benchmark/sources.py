"""Where samples come from: a bare pseudo-terminal, or the simulator behind one."""

import os
import tty
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from figures import require
from program import Udm

CHANNELS = ["Px", "Py", "Pz", "M"]
CALIBRATION = Path(__file__).parents[1] / "calibrations" / "simulator.toml"


@contextmanager
def pseudo_terminal() -> Iterator[tuple[int, str]]:
    """The device's end, and the name of the port."""
    device, host = os.openpty()
    try:
        tty.setraw(host)
        yield device, os.ttyname(host)
    finally:
        os.close(device)
        os.close(host)


@contextmanager
def simulator(udm: Udm, rate_hz: int, speed: int = 1) -> Iterator[str]:
    """The port of a simulator that cuts and drills over and over, which loads all four channels."""
    scenes = ("--play", "cut", "--play", "drill", "--repeat")
    with udm.running("simulate", "--rate", rate_hz, "--speed", speed, *scenes) as (_, started):
        yield started["port"]


def simulated_recording(udm: Udm, rate_hz: int, samples: int) -> int:
    with simulator(udm, rate_hz, speed=1000) as port:
        recording = udm.run("record", "--port", port, "--driver", "udm", "--samples", samples)
    require_whole(recording, samples)
    return int(recording["id"])


def require_whole(recording: Any, samples: int) -> None:
    wanted = {"samples": samples, "lost": 0, "rejected": 0, "outcome": "complete"}
    found = {key: recording[key] for key in wanted}
    require(found == wanted, f"the recording has {found}, not {wanted}")
