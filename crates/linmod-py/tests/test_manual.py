"""The examples in the manual and in the docstrings run, and do what they say."""

import doctest
import re
import shutil
from pathlib import Path
from xml.etree import ElementTree

import pytest

import linmod

ROOT = Path(__file__).parents[3]
INPUTS = ["shop.html", "recipes/wordpress.xml", "recipes/products.csv"]


@pytest.fixture
def run_examples(tmp_path, monkeypatch):
    def run(page, inputs=()):
        for name in INPUTS:
            shutil.copy(ROOT / "fixtures" / name, tmp_path)
        for name, text in dict(inputs).items():
            (tmp_path / name).write_bytes(text.encode())
        monkeypatch.chdir(tmp_path)
        examples = re.findall(r"```python\n(.*?)```", (ROOT / page).read_text(encoding="utf-8"), re.DOTALL)
        assert examples
        exec("\n".join(examples), {})
        return tmp_path

    return run


def test_the_manual_changes_only_the_edited_bytes_of_its_files(run_examples):
    folder = run_examples("docs/python.md")
    shop = (ROOT / "fixtures/shop.html").read_bytes()
    edited = shop.replace(b"read our", b"read the").replace(b">terms<", b">rules<")
    assert (folder / "shop.html").read_bytes() == edited.replace(b".test'>", b'.test\' rel="noopener">')

    export = (folder / "wordpress.xml").read_bytes()
    assert (folder / "edited.xml").read_bytes() == export.replace(b"old.test", b"new.test").replace(b"grey", b"green")
    assert "kinds[0]]> 2" in "".join(ElementTree.parse(folder / "edited.xml").getroot().itertext())

    table = (folder / "products.csv").read_bytes()
    assert (folder / "edited.csv").read_bytes() == table.replace(b"colour", b"color")


def test_the_recipes_lose_nothing_of_untidy_files(run_examples):
    bodies = ["", "<![CDATA[]]>", "\r\n  <![CDATA[grey tea]]>\r\n", "<![CDATA[grey tea]]> ", "<![CDATA[<b>grey tea]]>"]
    items = [f"<item><content:encoded>{body}</content:encoded><by><![CDATA[Tea & Co]]></by></item>" for body in bodies]
    export = "<rss>" + "<item><content:encoded/></item>".join(items) + "</rss>"
    table = f"\ufeffTag,Tag,Body (HTML)\r\na,b,<p>colour\r\n\r\nshort\r\nc,d,{'colour ' * 30000},more\r\n"

    folder = run_examples("docs/python.md", {"wordpress.xml": export, "products.csv": table})
    assert (folder / "edited.xml").read_bytes().decode() == export.replace("grey", "green")
    assert (folder / "edited.csv").read_bytes().decode() == table.replace("colour", "color")


@pytest.mark.parametrize("page", ["README.md", "crates/linmod-py/README.md"])
def test_a_front_page(run_examples, page):
    run_examples(page)


def test_the_docstring_of_the_package():
    results = doctest.testmod(linmod)
    assert results.attempted > 0 and results.failed == 0


def test_all_that_is_public_has_a_docstring():
    classes = [own for own in map(vars(linmod).get, linmod.__all__) if isinstance(own, type)]
    members = [member for own in classes for name, member in vars(own).items() if not name.startswith("_")]
    functions = [member for member in members if isinstance(member, property) or callable(member)]
    assert [own for own in classes + functions if not own.__doc__] == []
