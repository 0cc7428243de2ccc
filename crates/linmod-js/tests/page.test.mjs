import assert from "node:assert/strict";
import { createRequire } from "node:module";
import { test } from "node:test";

import { diff, diffHtml, LinmodError, merge, parse, Resource, WordList } from "linmod";

function check(name, html, edit, expected, options) {
  test(name, () => {
    const page = parse(html, options);
    edit(page);
    assert.equal(String(page), expected);
    while (page.undo());
    assert.equal(String(page), html);
  });
}

function refused(name, html, edit, expected, options) {
  test(`${name} is refused`, () => {
    const page = parse(html, options);
    assert.throws(() => edit(page), expected);
    assert.equal(String(page), html);
  });
}

const LINK = "<P>See <A HREF=/t>our terms</A>.";
const link = (page) => page.selectOne("a");

check(
  "a number is a value",
  LINK,
  (page) => link(page).setAttribute("tabindex", 2),
  LINK.replace("/t>", '/t tabindex="2">'),
);
check("text stays text", LINK, (page) => (link(page).text = "<b>&"), "<P>See <A HREF=/t>&lt;b&gt;&amp;</A>.");
check(
  "an element moves",
  "<P><B>a</B> <I>b</I>",
  (page) => page.selectOne("i").insert("after", page.selectOne("b")),
  "<P> <I>b</I><B>a</B>",
);
check(
  "a run is wrapped",
  "<H2>a</H2><P>b</P><H2>c</H2>",
  (page) => page.selectOne("h2").wrap("<div>", { until: "h2" }).addClass("x"),
  '<div class="x"><H2>a</H2><P>b</P></div><H2>c</H2>',
);
check(
  "texts and comments are edited",
  "<P>a<!--b-->c",
  (page) => {
    page.selectOne("p").nodes[0].text = "x";
    page.comments[0].remove();
  },
  "<P>xc",
);
check(
  "code is written raw",
  "<a>{{ a }}</a>",
  (page) => link(page).setRawAttribute("id", "{{ b }}"),
  '<a id="{{ b }}">{{ a }}</a>',
  { syntax: "jinja" },
);
check("a byte-order mark stays", "\ufeff<P>a", (page) => page.replace("a", "b"), "\ufeff<P>b");
check("a phrase is replaced by plain text", "<P>a a", (page) => page.replace("a", "$&"), "<P>$&amp; $&amp;");
check("a RegExp without g has one match", "<P>a a<P>a", (page) => page.replace(/a/, "b"), "<P>b a<P>a");
check(
  "its template is JavaScript's",
  "<P>😀 ab <B>cd</B>",
  (page) => page.replace(/(?<one>[a-z])(\w)/g, "$2$<one>$$"),
  "<P>😀 ba$ <B>dc$</B>",
);
check("its function gets the index", "<P>a a", (page) => page.replace(/a/g, (_, index) => `n${index}`), "<P>n0 n2");
check(
  "a RegExp keeps to its part",
  "<P>a <B>a</B>",
  (page) => page.replace(/A/gi, "b", { exclude: "b" }),
  "<P>b <B>a</B>",
);
check(
  "a RegExp reaches the title",
  "<title>a1</title><P>a2",
  (page) => page.replace(/a(?=\d)/g, "b", { everywhere: true }),
  "<title>b1</title><P>b2",
);
check("a RegExp is wrapped", "<P>No 12", (page) => page.wrap(/(?<=No )\d+/g, "<b>"), "<P>No <b>12</b>");
check(
  "a regex gives HTML its groups",
  "<P>No 12",
  (page) => page.wrap("(\\d+)", "<a href='/$1'>", { regex: true }),
  "<P>No <a href='/12'>12</a>",
);
check(
  "a list replaces once",
  "<P>a b",
  (page) =>
    page.replaceList(
      new Map([
        ["a", "b"],
        ["b", "a"],
      ]),
    ),
  "<P>b a",
);
check(
  "a list file is read",
  "<P>Colour",
  (page) => page.replaceList(WordList.parse("colour\tcolor\n"), { keepCase: true }),
  "<P>Color",
);
check("addresses move", LINK, (page) => page.replaceUrl("/t", "/terms"), LINK.replace("/t>", "/terms>"));
check("addresses are mapped", LINK, (page) => page.mapAddresses(({ url }) => `${url}2`), LINK.replace("/t>", "/t2>"));
check(
  "plain text is taken over",
  LINK,
  (page) => page.takeText(page.text.replace("our", "the")),
  LINK.replace("our", "the"),
);
check(
  "a copy is taken over",
  LINK,
  (page) => page.takeOver('<p>Read <a href="/t">our terms</a>.</p>'),
  LINK.replace("See", "Read"),
);
check(
  "XLIFF comes back as bytes",
  "<P>Tea",
  (page) =>
    page.takeSegments(
      Buffer.from(
        `\ufeff${page.xliff({ lang: "de" }).replace("</source>", "</source><target>Tee</target>")}`,
        "utf16le",
      ),
    ),
  "<P>Tee",
);

refused("a lone surrogate in a value", LINK, (page) => link(page).setAttribute("id", "\udc00"), /lone surrogate/);
refused(
  "a lone surrogate in a script",
  LINK,
  (page) => page.run([{ op: "setText", select: "a", text: "\ud800" }]),
  /lone surrogate/,
);
refused("half a character", "<P>😀", (page) => page.replace(/./g, "x"), /flag u/);
refused(
  "a misspelled option",
  LINK,
  (page) => page.replace("our", "the", { wholeword: true }),
  /nearest is `wholeWord`/,
);
refused("a function without a result", LINK, (page) => page.replace("our", () => {}), TypeError);
refused("a group of a RegExp in HTML", LINK, (page) => page.wrap(/(See)/, "<a href=$1>"), { kind: "regex" });
refused(
  "another count than expected",
  LINK,
  (page) => page.replace(/e/g, "a", { expect: 1 }),
  /is 3, not the expected 1/,
);
refused("the loss of a link", LINK, (page) => page.replace("See our terms.", "No."), {
  kind: "harm",
  message: /option force/,
});
refused("another page's element", LINK, (page) => link(page).insert("after", link(parse(LINK))), /another page/);
refused(
  "a group that throws",
  LINK,
  (page) =>
    page.group(() => {
      link(page).remove();
      page.select("[");
    }),
  { kind: "selector" },
);
refused("an async group", LINK, (page) => page.group(async () => link(page).remove()), TypeError);

test("import and require give one package", () => {
  assert.equal(createRequire(import.meta.url)("linmod").LinmodError, LinmodError);
});

test("bad input is named", () => {
  assert.throws(() => parse("a\ud800"), /lone surrogate at index 1/);
  assert.throws(() => parse(null), TypeError);
  assert.throws(() => parse("", { sintax: "html" }), /unknown field `sintax`/);
  assert.throws(() => parse("", { syntax: "django2" }), /no syntax "django2"/);
  assert.throws(() => parse("a".repeat((8 << 20) + 1)), { kind: "limit", message: /option limits/ });
  assert.equal(parse("a".repeat((8 << 20) + 1), { limits: { inputBytes: 9 << 20 } }).encoding, "UTF-8");
});

test("a node has one object, until it is gone", () => {
  const page = parse(LINK);
  const element = link(page);
  assert.equal(element.parent.children[0], element);
  assert.deepEqual(
    [element.attributes, element.parent.nodes.map(({ kind }) => kind)],
    [{ href: "/t" }, ["text", "element", "text"]],
  );
  element.unwrap();
  assert.throws(() => element.text, { kind: "gone" });
});

test("positions count UTF-16 units", () => {
  const page = parse("\ufeff<H1>😀</H1>\r\n<P>😀 <A TITLE=😀 HREF=/t>tea</A>");
  page.selectOne("h1").text = "🌿🌿";
  const [match] = page.find("tea");
  const spans = [
    link(page).span,
    link(page).attributeSpan("href"),
    match.span,
    page.addresses()[0].span,
    page.headings()[0].span,
  ];
  const texts = ["<A TITLE=😀 HREF=/t>tea</A>", "HREF=/t", "tea", "/t", "<H1>🌿🌿</H1>"];
  assert.deepEqual(
    spans.map((span) => String(page).slice(...span)),
    texts,
  );
  assert.deepEqual([match.line, match.column], [2, String(page).split("\n")[1].indexOf("tea") + 1]);
});

test("an edit inside a replacing function is found out", () => {
  const page = parse("<P>a b");
  assert.throws(() => page.replace("b", () => String(page.replace("a", "b"))), /was edited while/);
  assert.equal(String(page), "<P>b b");
});

test("what is left is listed", () => {
  const page = parse("<script>Acme()</script><P>Acme");
  page.replace("Acme", "Apex");
  assert.deepEqual(
    page.left().map(({ place, count }) => [place, count]),
    [["scripts", 1]],
  );
});

test("a wiki has its verbs", () => {
  const page = parse('<html><body><p><a rel="mw:WikiLink" href="./Tea">tea</a> is hot</p></body></html>', {
    schema: "parsoid",
  });
  const { wiki } = page;
  assert.deepEqual([wiki.retargetLink("Tea", "Chai"), wiki.insertTemplate("hot", "Cn", { date: "May" })], [1, 1]);
  wiki.addCategory("Drinks", "T");
  wiki.setParameter("Cn", "date", "June", { where: { date: "May" } });
  wiki.insertReference("is", "A book", { name: "b" });
  assert.deepEqual(wiki.links(), [{ title: "Chai", text: "tea" }]);
  assert.deepEqual(wiki.categories(), [{ title: "Category:Drinks", sortKey: "T" }]);
  assert.deepEqual(wiki.templates(), [{ name: "Cn", parameters: { date: "June" } }]);
  assert.deepEqual(wiki.references(), [{ name: "b", group: null, text: "A book" }]);
});

test("resources keep their bytes", () => {
  const sheet = new Resource(Buffer.from("a{background:URL( '/old/a.png' )}"), { name: "a.css" });
  assert.deepEqual([sheet.replaceUrl("/old/", "/new/"), sheet.addresses()[0].url], [1, "/new/a.png"]);
  const feed = new Resource(Buffer.from("<rss><d><![CDATA[<P>grey]]></d><d>&lt;P>red</d></rss>"));
  assert.equal(
    feed.editHtml("d", (page) => page.replace("grey", "green")),
    1,
  );
  assert.equal(Buffer.from(feed.bytes()).toString(), "<rss><d><![CDATA[<P>green]]></d><d>&lt;P>red</d></rss>");
});

test("versions are compared and merged in their encoding", () => {
  const latin = (text) => Buffer.from(`<meta charset=latin1><p>${text}`, "latin1");
  const merged = merge(latin("café one two"), latin("café ONE two"), parse(latin("café one TWO")));
  assert.deepEqual([Buffer.from(merged.bytes()), merged.text.slice(-12)], [latin("café ONE TWO"), "café ONE TWO"]);
  assert.equal(merge("<p>a", "<p>b", "<p>c").conflicts, 1);
  assert.deepEqual(
    diff(parse("<p>a"), "<p>b").map(({ kind, newLine }) => [kind, newLine]),
    [["content", 1]],
  );
  assert.match(diffHtml("<p>a", "<p>b", { title: "<T>" }), /&lt;T&gt;/);
  assert.throws(() => diff("<p>a", latin("a")), TypeError);
});
