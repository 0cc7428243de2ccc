"""What is safe without any option: between threads, in warnings, and for private files."""

import pickle
import threading
import warnings
from concurrent.futures import ThreadPoolExecutor

import pytest

import linmod

STYLED = "<p>Read <font size=2>our terms</font> first."


def lose_formatting(page):
    page.replace("Read our terms first", "Read first")


def test_threads_can_edit_and_save_one_page(tmp_path):
    path = tmp_path / "a.html"
    path.write_text("<p>a" * 40)
    page = linmod.open(path)

    def edit(paragraph):
        paragraph["id"] = "x"
        page.save()

    with ThreadPoolExecutor(8) as pool:
        list(pool.map(edit, page.select("p")))
    assert path.read_text() == '<p id="x">a' * 40


def test_a_failed_group_leaves_another_threads_edit():
    page = linmod.parse("<p>a<p>b")
    first, second = page.select("p")
    other = threading.Thread(target=second.add_class, args=["kept"])
    with pytest.raises(KeyError), page.group():
        first.add_class("lost")
        other.start()
        other.join(0.05)
        raise KeyError
    other.join()
    assert str(page) == '<p>a<p class="kept">b'


def test_each_page_gets_its_own_warning():
    with warnings.catch_warnings(record=True) as warned:
        warnings.simplefilter("default")
        for name in ["a.html", "b.html", None, None]:
            lose_formatting(linmod.parse(STYLED, name=name))
    assert [str(warning.message)[:6] for warning in warned] == ["a.html", "b.html", "line 1", "line 1"]


def test_a_warning_that_raises_takes_its_edit_back():
    page = linmod.parse(STYLED)
    with warnings.catch_warnings(), pytest.raises(linmod.EditWarning):
        warnings.simplefilter("error")
        lose_formatting(page)
    assert (str(page), page.undo(), page.redo()) == (STYLED, False, False)


def test_a_note_is_told_apart_and_never_refused():
    page = linmod.parse("<div>a</div>b", strict=True)
    with pytest.warns(linmod.EditNote, match="wrote a space"):
        page.select_one("div").unwrap()
    assert str(page) == "a b"


def test_a_copy_of_a_private_page_is_private(tmp_path):
    (tmp_path / "a.html").write_text(STYLED)
    (tmp_path / "a.html").chmod(0o600)
    linmod.open(tmp_path / "a.html").save(tmp_path / "b.html")
    assert (tmp_path / "b.html").stat().st_mode & 0o077 == 0


def test_a_word_list_can_be_pickled():
    page = linmod.parse("<p>colour")
    assert page.replace_list(pickle.loads(pickle.dumps(linmod.WordList.parse("colour, color")))) == 1


@pytest.mark.parametrize(
    ("encoding", "text"),
    [("latin_1", "é"), ("utf-8-sig", "é"), ("utf_16_be", "é"), ("mac_roman", "é"), ("iso8859_16", "ș")]
    + [(name, "茶") for name in ["cp932", "euc_jp", "iso2022_jp", "cp949", "cp950", "gbk"]],
)
def test_pythons_names_of_encodings_work(encoding, text):
    assert linmod.parse(f"<p>{text}".encode(encoding), encoding=encoding).text == text + "\n"


def test_advice_is_in_python_and_leaves_the_users_words():
    page = linmod.parse("<p>Run <a href=/push>it</a> with --force.")
    with pytest.raises(linmod.Error, match="; force=True makes it all the same$"):
        page.replace("Run it with", "Use that")
    with pytest.raises(linmod.Error, match="--force") as refusal:
        linmod.parse("<p>a", syntax="--force")
    assert "force=True" not in str(refusal.value)
