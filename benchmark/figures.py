"""What a row reports, and how it is timed."""

import os
import statistics
import time
from collections.abc import Callable
from dataclasses import dataclass

REPEATS = 5


class Wrong(Exception):
    """A result is wrong, so its speed means nothing."""


def require(holds: object, otherwise: str) -> None:
    if not holds:
        raise Wrong(otherwise)


@dataclass(frozen=True)
class Figure:
    name: str
    value: float
    unit: str = ""
    at_least: float | None = None
    under: float | None = None

    @property
    def is_met(self) -> bool:
        is_enough = self.at_least is None or self.value >= self.at_least
        return is_enough and (self.under is None or self.value < self.under)

    def __str__(self) -> str:
        bounds = (("at least", self.at_least), ("under", self.under))
        aim = " ".join(f"{words} {bound:g}" for words, bound in bounds if bound is not None)
        verdict = f"aim: {aim}, {'met' if self.is_met else 'MISSED'}" if aim else ""
        value = f"{self.value:.0f}" if self.value >= 100 else f"{self.value:.3g}"
        return f"  {self.name:<58}{value:>9} {self.unit:<10} {verdict}".rstrip()


def seconds(work: Callable[[], object]) -> float:
    # What earlier work left for the disk to do is not charged to this one.
    os.sync()
    began = time.perf_counter()
    work()
    return time.perf_counter() - began


def median_seconds(*works: Callable[[], object], before_round: Callable[[], None] = lambda: None) -> list[float]:
    """The works take turns, so that a change in the machine's load falls on all of them."""
    rounds = []
    for _ in range(REPEATS):
        before_round()
        rounds.append([seconds(work) for work in works])
    return [statistics.median(times) for times in zip(*rounds, strict=True)]
