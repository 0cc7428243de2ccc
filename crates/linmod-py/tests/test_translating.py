"""Translations in rounds, and books."""

import shutil
from pathlib import Path

import pytest

import linmod

BOOK = Path(__file__).parents[3] / "fixtures/recipes/tea.epub"


def test_a_second_round():
    done = {segment.id: segment.text.upper() for segment in linmod.parse("<p>Tea<p>Milk").segments()}
    page = linmod.parse("<html><p>Sugar<p>Tea")
    assert [segment.text for segment in page.segments(untranslated=done)] == ["Sugar"]
    with pytest.raises(linmod.Error, match="skip_stale=True"):
        page.take_segments(done)
    with pytest.warns(linmod.EditNote, match="1 translation whose source text is gone"):
        assert page.take_segments(done, skip_stale=True, lang="de") == 1
    assert str(page) == '<html lang="de"><p>Sugar<p>TEA'
    assert page.undo() and not page.undo()


@pytest.mark.parametrize("version", ["1.2", "2.0"])
def test_a_book_goes_through_xliff(version):
    book = linmod.Book(BOOK.read_bytes())
    xliff = book.xliff(version=version, lang="de").replace("source>", "target>").replace("Tea", "Tee")
    book.take_segments(xliff.encode("utf-16"), lang="de")
    texts = {segment.id.split("#")[0]: segment.text for segment in book.segments()}
    assert texts["book/package.opf"] == "Tee"
    assert {page.select_one("html")["lang"] for page in book.pages().values()} == {"de"}


def test_a_book_is_edited_whole_or_not_at_all(tmp_path):
    path = Path(shutil.copy(BOOK, tmp_path))
    path.chmod(0o644)
    book = linmod.open_book(path)
    with pytest.raises(linmod.Error, match="not the expected 99"):
        book.replace("Tea", "Mate", everywhere=True, expect=99)
    assert not book.save()
    assert book.replace("milk", "cream", keep_case=True, everywhere=True, expect="1+") > 1
    assert book.save()
    assert any("Cream" in page.text for page in linmod.open_book(path).pages().values())
