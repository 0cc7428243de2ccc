"""Reading and editing elements."""

import copy
import pickle

import jinja2
import pytest

import linmod

LINK = "<P>See <A HREF=/t CLASS='a b'>caf&eacute;</A>."


def check(html, selector, edit):
    """The page after an edit of each match. It has to undo to its bytes."""
    page = linmod.parse(html)
    for element in page.select(selector):
        edit(element)
    edited = str(page)
    while page.undo():
        pass
    assert str(page) == html
    return edited


@pytest.mark.parametrize(
    ("edit", "wanted"),
    [
        (lambda a: a.attrs.update(title='"&'), LINK.replace("b'>", 'b\' title="&quot;&amp;">')),
        (lambda a: a.attrs.pop("HREF"), LINK.replace(" HREF=/t", "")),
        (lambda a: a.attrs.clear(), "<P>See <A>caf&eacute;</A>."),
        (lambda a: a.add_class("c"), LINK.replace("a b", "a b c")),
        (lambda a: a.remove_class("a"), LINK.replace("a b", "b")),
        (lambda a: setattr(a, "name", "b"), "<P>See <b HREF=/t CLASS='a b'>caf&eacute;</b>."),
        (lambda a: setattr(a, "text", "café <b>"), LINK.replace("</A>", " &lt;b&gt;</A>")),
        (lambda a: setattr(a, "inner_html", "<i>x"), LINK.replace("caf&eacute;", "<i>x</i>")),
        (lambda a: a.insert("before", "<br>"), LINK.replace("<A", "<br><A")),
        (lambda a: a.insert("replace", "tea"), "<P>See tea."),
        (lambda a: a.wrap("<em>"), LINK.replace("<A", "<em><A").replace("</A>", "</A></em>")),
        (lambda a: a.unwrap(), "<P>See caf&eacute;."),
        (lambda a: a.remove(), "<P>See ."),
    ],
)
@pytest.mark.parametrize("count", [1, 100])
def test_an_edit_changes_only_its_bytes(edit, wanted, count):
    assert check(LINK * count, "a", edit) == wanted * count


@pytest.mark.parametrize(
    "edit",
    [
        lambda a: a.attrs.update({"a b": "c"}),
        lambda a: setattr(a, "name", "script"),
        lambda a: a.insert("after", "<div>x</div>"),
        lambda a: a.insert("beside", "x"),
        lambda a: a.wrap("em"),
    ],
)
def test_a_refused_edit_changes_nothing(edit):
    page = linmod.parse(LINK)
    with pytest.raises(linmod.Error):
        edit(page.select_one("a"))
    assert (str(page), page.undo()) == (LINK, False)


@pytest.mark.parametrize(
    ("edit", "wanted"),
    [
        (lambda p: (setattr(p, "text", "b"), p.unwrap()), "x\nb\n"),
        (lambda p: (p.insert("after", "b"), p.remove()), "x\nb\n"),
        (lambda p: (p.children[0].wrap("<u>"), setattr(p, "inner_html", "b"), p.unwrap()), "x\nb\n"),
        (lambda p: p.remove(), "x\n"),
    ],
)
def test_two_edits_of_one_element_act_as_one_after_the_other(edit, wanted):
    assert check("x\n<p><i>a</i></p>\n" * 100, "p", edit) == wanted * 100


def test_a_refusal_comes_at_its_call_however_many_edits_came_before():
    page = linmod.parse("<div><b>a</b></div>" * 99 + "<p><b>a</b></p>")
    *fitting, last = page.select("b")
    for bold in fitting:
        bold.insert("after", "<hr>")
    with pytest.raises(linmod.Error, match="no way to nest"):
        last.insert("after", "<hr>")
    assert str(page) == "<div><b>a</b><hr></div>" * 99 + "<p><b>a</b></p>"


def test_an_element_is_gone_with_its_parent_and_back_after_undo():
    page = linmod.parse(LINK)
    link = page.select_one("a")
    link.parent.remove()
    with pytest.raises(linmod.StaleElementError):
        link.get("href")
    assert repr(link) == "<linmod.Element, no longer in its page>"
    page.undo()
    assert repr(link) == "<linmod.Element a href='/t' class='a b'>"


def test_objects_for_one_element_are_equal_across_edits():
    page = linmod.parse(LINK)
    link = page.select_one("a")
    page.replace("See", "Please see")
    assert {link} == set(page.select("a")) and link != linmod.parse(LINK).select_one("a")
    assert (link.classes, "href" in link, bool(link)) == (("a", "b"), True, True)


def test_a_value_is_text_in_a_template_unless_it_is_raw():
    page = linmod.parse("{% if on %}<a>x</a>{% endif %}", force=True)
    link = page.select_one("a")
    link.set_raw("href", "{{ url }}")
    with pytest.warns(linmod.EditWarning, match="looks like template code"):
        link["title"] = "{{ url }}"
    rendered = linmod.parse(jinja2.Template(str(page)).render(on=True, url="/t"), syntax="html")
    assert dict(rendered.select_one("a").attrs) == {"href": "/t", "title": "{{ url }}"}


@pytest.mark.parametrize("duplicate", [copy.copy, copy.deepcopy, pickle.dumps])
def test_a_page_cannot_be_copied_in_a_way_that_would_share_its_edits(duplicate):
    with pytest.raises(TypeError):
        duplicate(linmod.parse(LINK))
