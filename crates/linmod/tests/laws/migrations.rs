//! The laws of moving addresses, and of searching everywhere.

use fastrand::Rng;
use linmod::build::Edit;
use linmod::html::{Move, Options, Page, Resource};
use linmod::{Converter, Editor, Job, Part, Purpose, Search, Syntax};

use crate::{for_seeds, pick, soup};

/// Each is an old start, a new one, and the spellings of the old one.
const MOVES: [(&str, &str, &[&str]); 4] = [
    ("https://old.test", "https://new.test/a&b", &["https://old.test", "HTTPS://Old.Test", "https://old.test:443"]),
    ("//bücher.test/café", "//new.test", &["//bücher.test/café", "//xn--bcher-kva.test/caf%c3%A9"]),
    ("/old files", "/new", &["/old%20files", "/%6Fld%20files"]),
    ("http://", "https://", &["http://a.test", "HTTP://a.test"]),
];

const OTHERS: [&str; 5] =
    ["https://old.testing", "https://old.test:8443", "//cdn.test/old%20files", "/old%2520files", "ftp://a.test"];

const IN_PAGES: [&str; 11] = [
    "<a href='@'>a</a>",
    "<IMG SRC=@ alt=@>",
    "<img srcset='@ 1x, @ 2x'>",
    "<i style='background: url(@)'>b</i>",
    "<i data-images='@, @'>b</i>",
    "<style>@import '@'; a { content: '@' }</style>",
    r#"<script type=application/json>{"a": ["@"]}</script>"#,
    r#"<iframe srcdoc="<a href=&quot;@&quot;>"></iframe>"#,
    "<!--[if mso]><img src='@'><![endif]-->",
    "<p>[audio src=\"@\"] @</p>",
    "<script>go('@')</script>",
];

const IN_RESOURCES: [(&str, &str, &[&str]); 2] = [
    ("a.css", "", &["a { b: url(@) }", "a { b: URL( \"@\" ) }", "/* url(@) */"]),
    (
        "a.xml",
        "<rss>",
        &[
            "<link>@</link>",
            "<guid>@</guid>",
            "<enclosure url='@'/>",
            "<description><![CDATA[<a href=@>]]></description>",
            "<description>&lt;a href='@'></description>",
        ],
    ),
];

/// Some of `shapes`, each with an address that has the old start, or a like one.
fn filled(rng: &mut Rng, shapes: &[&str], spellings: &[&str]) -> String {
    let piece = |_| {
        let starts = if rng.bool() { spellings } else { &OTHERS };
        pick(rng, shapes)
            .replace("@import", "\0")
            .replace('@', &[pick(rng, starts), pick(rng, &["/", "/a.png", "/é/b?c"])].concat())
    };
    (0..6).map(piece).collect::<String>().replace('\0', "@import")
}

/// The text between the addresses, and those.
fn cut(text: &str, name: &str) -> (Vec<String>, Vec<String>) {
    let resource = Resource::read(text.as_bytes(), Some(name.as_ref()), &Options::new()).unwrap();
    let addresses = resource.map_or_else(|| Page::parse(text).unwrap().addresses(), |own| own.addresses());
    let starts = [0].into_iter().chain(addresses.iter().map(|own| own.range.end));
    let ends = addresses.iter().map(|own| own.range.start).chain([text.len()]);
    (
        starts.zip(ends).map(|(start, end)| text[start..end].into()).collect(),
        addresses.into_iter().map(|own| own.url).collect(),
    )
}

#[test]
fn a_move_changes_exactly_the_addresses_that_are_listed_with_its_start() {
    let mut moved = 0;
    for_seeds(1500, |rng| {
        let (from, to, spellings) = pick(rng, &MOVES);
        let (name, start, shapes) =
            if rng.bool() { ("a.html", "<p>é", &IN_PAGES[..]) } else { pick(rng, &IN_RESOURCES) };
        let end = if name == "a.html" { soup::soup(rng) } else { "/*é*/".into() };
        let text = [start, &filled(rng, shapes, spellings), &end].concat();
        let job = Job::new(Converter::web()).syntax(Syntax::Detect).edits([Edit::replace_url(from, to)]).unwrap();
        let report = job.run(text.as_bytes(), Some(name.as_ref())).unwrap();

        let (between, old) = cut(&text, name);
        let has_start =
            |url: &&String| spellings.iter().any(|own| url.strip_prefix(own).is_some_and(|rest| rest.starts_with('/')));
        let new: Vec<_> = old.iter().map(|url| Move::new(from, to).apply(url)).collect();
        assert!(old.iter().zip(&new).all(|(url, new)| has_start(&url) == new.is_some()), "{text}");
        assert_eq!(report.matches, [Some(old.iter().filter(has_start).count())], "{text}");
        let wanted = new.into_iter().zip(old).map(|(new, old)| new.unwrap_or(old)).collect();
        assert_eq!(cut(std::str::from_utf8(&report.bytes).unwrap(), name), (between, wanted), "{text}");
        moved += report.matches[0].unwrap();
    });
    assert!(moved > 0);
}

#[test]
fn a_search_everywhere_takes_each_word_of_a_segment_once_and_tells_of_the_rest() {
    const AROUND: [&str; 22] = [
        "div",
        "p",
        "b",
        "button",
        "label",
        "noscript",
        "template",
        "svg",
        "text",
        "desc",
        "foreignObject",
        "select",
        "option",
        "datalist",
        "video",
        "object",
        "math",
        "details",
        "my-card",
        "textarea",
        "title",
        "script",
    ];
    for_seeds(3000, |rng| {
        let mut html = pick(rng, &["Fern", "<img alt='Fern'/>", "<i data-x='Fern'></i>"]).to_owned();
        for _ in 0..rng.usize(..4) {
            let name = pick(rng, &AROUND);
            html = format!("<{name}>{html}</{name}>");
        }
        let job = Job::new(Converter::web())
            .syntax(pick(rng, &[Syntax::Detect, Syntax::Html, Syntax::Xhtml, Syntax::Jinja, Syntax::Vue]));
        let mut editor: Editor = job.open_text(&html, Purpose::Content).unwrap();
        let is_segment = editor.segments(&Part::all()).unwrap().iter().any(|own| own.text.contains("Fern"));
        let outcome = editor.search(Search::text("Fern").everywhere()).unwrap().replace("Fern2").unwrap();
        let is_left = editor.left_by(&outcome).unwrap().is_some();
        assert_eq!(outcome.matches, Some(usize::from(!is_left)), "{html} in {:?}", job.syntax_of(None));
        assert!(!(is_segment && is_left), "{html}");
    });
}
