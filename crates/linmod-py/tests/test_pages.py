"""The edits that find their own targets, and what a page lists."""

import threading

import pytest

import linmod

SHOP = "<title>Grey</title><P>Grey <A HREF='//old.test/t'>tea</A>, greyish caf&eacute;. <code>grey</code>"


def check(edit, html=SHOP, **options):
    """What an edit returns, and the page after it. It has to be one step that undoes to the bytes."""
    page = linmod.parse(html, **options)
    result = edit(page)
    edited = str(page)
    assert page.undo() and str(page) == html
    return result, edited


@pytest.mark.parametrize(
    ("target", "options", "wanted"),
    [
        ("grey", {}, ["grey", "grey"]),
        ("grey", {"ignore_case": True, "whole_word": True}, ["Grey", "grey"]),
        ("Grey", {"everywhere": True}, ["Grey", "Grey"]),
        ("cafe", {"ignore_accents": True}, ["café"]),
        ("Grey  tea", {}, ["Grey tea"]),
        ("Grey  tea", {"exact": True}, []),
        (r"gr\w+", {"regex": True, "exclude": "code"}, ["greyish"]),
        (r"gr\w+", {"regex": True, "within": "code"}, ["grey"]),
        ("grey", {"first": True}, ["grey"]),
    ],
)
def test_search_options(target, options, wanted):
    assert [match.text for match in linmod.parse(SHOP).find(target, **options)] == wanted


def test_columns_count_characters():
    [match] = linmod.parse("<p>😀😀 tea").find(r"(?<first>t)(x)?", regex=True)
    assert (match.line, match.column, match["first"], match.groups()) == (1, 7, "t", ("t", None))


@pytest.mark.parametrize("new", [r"\2 \1", r"\g<2> \g<1>", "$2 $1", lambda match: f"{match[2]} {match[1]}"])
def test_groups_in_a_replacement(new):
    assert check(lambda page: page.replace(r"(\w+) (tea)", new, regex=True), "<P>hot tea") == (1, "<P>tea hot")


def test_a_computed_replacement_is_text():
    edit = lambda page: page.replace("t(ea)", lambda match: r"$1 \1 <b>", regex=True)  # noqa: E731
    assert check(edit, "<P>tea") == (1, r"<P>$1 \1 &lt;b&gt;")


def test_a_callback_that_edits_the_page_is_refused():
    page = linmod.parse("<p>tea<p>tea")
    with pytest.raises(linmod.Error, match="was edited"):
        page.replace("tea", lambda match: page.select_one("p").remove() or "jam")


def test_a_list_keeps_case_and_replaces_nothing_twice():
    words = linmod.WordList.parse("grey\tgreen\ngreen\tblack\n")
    edit = lambda page: page.replace_list(words, keep_case=True)  # noqa: E731
    assert check(edit, "<P>Grey, GREEN") == (2, "<P>Green, BLACK")


def test_a_phrase_gets_a_link_and_a_neighbour():
    assert check(lambda page: page.wrap("tea", "<a href=/t>"), "<P>a tea")[1] == "<P>a <a href=/t>tea</a>"
    assert check(lambda page: page.insert("tea", "after", "<br>"), "<P>tea, a")[1] == "<P>tea<br>, a"


def test_addresses():
    moved = SHOP.replace("old", "new")
    assert linmod.parse(SHOP).addresses() == [linmod.Address("//old.test/t", "a@href", 1)]
    assert check(lambda page: page.replace_url("//old.test", "//new.test")) == (1, moved)
    assert check(lambda page: page.map_addresses(lambda own: own.url.replace("old", "new"))) == (1, moved)


def test_text_comes_back_as_segments_as_xliff_and_as_plain_text():
    html = "<P>Hot <B>tea</B>."
    [segment] = linmod.parse(html).segments()
    target = '</source><target><g id="1">Tee</g>, heiß.</target>'
    xliff = linmod.parse(html).xliff().replace("</source>", target)
    translated = "<P><B>Tee</B>, heiß."
    assert check(lambda page: page.take_segments({segment.id: "<b1>Tee</b1>, heiß."}), html)[1] == translated
    assert check(lambda page: page.take_segments(xliff), html)[1] == translated
    assert check(lambda page: page.take_text(page.text.replace("tea", "jam")), html)[1] == "<P>Hot <B>jam</B>."


def test_a_script_is_made_whole_or_not_at_all():
    script = [{"op": "remove", "select": "code"}, {"op": "replaceText", "find": "tea", "with": "jam", "expect": 1}]
    assert check(lambda page: page.run(script)) == ([1, 1], SHOP.replace("tea", "jam").split("<code>")[0])
    page = linmod.parse(SHOP)
    with pytest.raises(linmod.Error, match="edit 3"):
        page.run([*script, script[1]])
    assert str(page) == SHOP


def test_a_warning_points_to_the_caller_and_names_no_flag():
    with pytest.warns(linmod.EditWarning) as caught:
        linmod.parse("<p>Do <b>not</b> open <i>it</i> now").replace("Do not open it now", "Jetzt bitte nie mehr")
    assert {own.filename for own in caught} == {__file__}
    assert not any("--" in str(own.message) for own in caught)


def test_diff_and_merge():
    [change] = linmod.diff("<p>a grey tea", "<P>a green tea</P>")
    assert (change.kind, change.old, change.new, change.new_line) == ("content", "grey", "green", 1)
    assert "<ins>green</ins>" in linmod.diff_html("<p>a grey tea", "<P>a green tea</P>")

    base = b"<meta charset=latin1><p>caf\xe9 au lait"
    merged = linmod.merge(base, base.replace(b"caf", b"th"), base.replace(b"lait", b"miel"))
    assert (bytes(merged), merged.text[-11:]) == (b"<meta charset=latin1><p>th\xe9 au miel", "thé au miel")
    assert linmod.merge("<p>a\n", "<p>b\n", "<p>c\n", labels=("0", "1", "2")).text.startswith("<<<<<<< 1\n<p>b")


def test_the_verbs_of_a_wiki():
    wiki = linmod.parse("<p>Tea and jam.</p>", schema="parsoid").wiki
    wiki.insert_template("Tea", "Cn", {"date": "May"})
    wiki.insert_template("jam", "Cn")
    assert wiki.set_parameter("Cn", "date", "June", where={"date": None}) == 1
    assert wiki.rename_parameter("Cn", "date", "when", first=True) == 1
    assert wiki.rename_template("Cn", "Fact", where={"date": "June"}) == 1
    assert wiki.templates() == [linmod.Template("Cn", {"when": "May"}), linmod.Template("Fact", {"date": "June"})]
    assert (wiki.remove_template("Cn"), len(wiki.templates())) == (1, 1)

    wiki.insert_reference("and", "A <i>book</i>", "book")
    wiki.add_category("Tea", "T")
    wiki.replace_category("Tea", "Drinks")
    assert wiki.references() == [linmod.Reference("book", None, "A book")]
    assert wiki.categories() == [linmod.Category("Category:Drinks", "T")]
    with pytest.raises(linmod.Error, match="parsoid"):
        linmod.parse("<p>Tea").wiki.links()


def test_threads_can_share_a_page():
    page = linmod.parse("<p>a</p>" * 200)
    elements = page.select("p")

    def edit(share):
        for element in share:
            element.add_class("x")
            assert page.find("a", first=True)

    threads = [threading.Thread(target=edit, args=(elements[start::4],)) for start in range(4)]
    for thread in threads:
        thread.start()
    for thread in threads:
        thread.join()
    assert str(page) == '<p class="x">a</p>' * 200


def test_the_nth_match_and_a_count():
    assert check(lambda page: page.replace("grey", "x", nth=2, expect="2+"))[1].endswith("<code>x</code>")
    with pytest.raises(linmod.Error, match='the nearest text is "greyish"'):
        linmod.parse(SHOP).replace("greysih", "x", expect="1+")


def test_what_is_left():
    page = linmod.parse(SHOP + "<script>'//old.test'</script>")
    page.replace("Grey", "Green")
    assert page.left() == [linmod.Left('"Grey"', "the head", 1, 1)]
    with pytest.warns(linmod.EditNote, match=r"is left in scripts \(1, line 1\)"):
        page.replace_url("//old.test", "//new.test")


def test_a_part_binds_addresses_text_and_headings():
    page = linmod.parse("<nav><h2>É</h2><a href=/a>a</a></nav><main><h2>B</h2><a href=/a>b</a></main>")
    assert page.replace_url("/a", "/b", exclude="nav") == 1
    [address], [heading] = page.addresses(within="main"), page.headings(within="main")
    assert (str(page)[slice(*address.span)], page.text_in("main")) == ("/b", "B\nb\n")
    assert page.select_one(heading.selector).span == heading.span


def test_groups_in_markup_and_a_literal_backslash():
    wrapped = check(lambda page: page.wrap(r"#(\d)", "<a href=/$1>", regex=True), "<p>#7")
    assert wrapped[1] == "<p><a href=/7>#7</a>"
    assert check(lambda page: page.replace(r"(\d)", r"\\1\1", regex=True), "<p>7")[1] == r"<p>\17"


def test_a_resource():
    feed = linmod.Resource(b"<rss><link>//a.test/</link><description>&lt;P>Grey</description></rss>")
    assert feed.replace_url("//a.test", "//b.test") == 1
    assert feed.edit_html("description", lambda page: page.replace("Grey", "A&B")) == 1
    assert bytes(feed) == b"<rss><link>//b.test/</link><description>&lt;P>A&amp;amp;B</description></rss>"
    assert [address.url for address in linmod.Resource(b"a{b:url(/c)}", name="a.css").addresses()] == ["/c"]
