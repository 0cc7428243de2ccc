"""Walking and reshaping the tree. The laws for that are in Rust, so this is about what Python adds."""

import re

import pytest

import linmod

LIST = "<UL ID=a><LI>th&eacute; <!-- hot --><B LANG=fr>vert</B></LI><LI>jam</LI></UL><OL></OL>"


def test_it_walks_in_every_direction():
    page = linmod.parse(LIST)
    first, bold, second = page.select("li, b")
    assert (first.next, second.previous, first.previous, bold.closest("ul > *")) == (second, first, None, first)
    assert bold.matches(":lang(fr):contains(vert)") and not second.matches(":has(b)")
    assert [(type(node).__name__, node.text) for node in first.nodes] == [
        ("Text", "thé "),
        ("Comment", " hot "),
        ("Element", "vert"),
    ]


def test_a_text_and_a_comment_stay_themselves():
    page = linmod.parse(LIST)
    text, comment, _ = page.select_one("li").nodes
    for word in ["Du", "Un"]:
        text.text = f"{word} thé & "
        comment.text = word
    assert str(page) == LIST.replace("th&eacute; <!-- hot -->", "Un th&eacute; &amp; <!--Un-->")
    with pytest.raises(linmod.Error, match="end the comment"):
        comment.text = "-->"


def test_a_moved_element_and_all_in_it_stay_usable():
    page = linmod.parse(LIST + "<P>far</P><HR><OL ID=far></OL>")
    item, bold = page.select("li:first-child, b")
    for target in page.select("ol"):
        assert target.insert("end", item) == item
        assert (item.parent, bold.parent) == (target, item)
    page.replace("vert", "noir")
    assert bold.html == "<B LANG=fr>noir</B>"
    with pytest.raises(linmod.Error, match="another page"):
        linmod.parse("<p>").select_one("p").insert("end", bold)


def test_new_elements_are_returned():
    page = linmod.parse("<h2>A</h2>\n<p>a</p>\n<h2>B</h2>\n")
    section = page.select_one("h2").wrap("<section>", until="h2")
    section.insert("end", "<table><tr><td>").select_one("td").text = "x"
    assert str(page) == "<section><h2>A</h2>\n<p>a</p>\n<table><tr><td>x</td></tr></table></section>\n<h2>B</h2>\n"


def test_spans_count_the_characters_of_the_text():
    page = linmod.parse("\ufeff<p>🌲 <a href = 'x' hidden>y</a>")
    link = page.select_one("a")
    link.insert("before", "é")
    spans = [link.span, link.attribute_span("href"), link.attribute_span("hidden"), link.nodes[0].span]
    assert [str(page)[slice(*span)] for span in spans] == ["<a href = 'x' hidden>y</a>", "href = 'x'", "hidden", "y"]


def test_only_what_was_removed_can_be_removed_again():
    page = linmod.parse("<div><b>a</b></div><i>b</i>")
    outer, inner, italic = page.select("div, b, i")
    outer.remove()
    inner.remove()
    italic.unwrap()
    with pytest.raises(linmod.StaleElementError):
        italic.remove()


def test_a_compiled_pattern_has_pythons_syntax():
    page = linmod.parse("<p>🌲 tea <b>tea</b> pot<p>tea")
    assert [match["word"] for match in page.find(re.compile(r"(?P<word>\w+)(?= pot)"))] == ["tea"]
    assert page.replace(re.compile(r"^(t)ea$"), r"\1oast", expect=1) == 1
    assert page.wrap(re.compile("(?<=tea )pot"), "<i>") == 1
    assert str(page) == "<p>🌲 tea <b>tea</b> <i>pot</i><p>toast"
