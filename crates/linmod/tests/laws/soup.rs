//! Random HTML.

use fastrand::Rng;
use linmod::Converter;

use crate::pick;

const TEXT: &[&str] = &[
    "tea",
    "grey cat",
    " ",
    "\n",
    "\r\n",
    "\r",
    "\t",
    "é",
    "🌲",
    "&amp;",
    "&lt",
    "&eacute;",
    "&#233;",
    "&#x1F332;",
    "&not",
    "&",
    "&am",
    "p;",
    "<",
    "< b",
    ">",
    "&#10;",
    "&#13;",
    "&NotEqualTilde;",
    "\u{200b}",
    "\0",
    "x",
    "in;",
    "&nbsp;",
];
const TAGS: &[&str] = &[
    "p",
    "P",
    "p class=a",
    "p id='x'",
    "div",
    "h2",
    "H3 title=\"t\"",
    "ul",
    "ol",
    "li",
    "dl",
    "dt",
    "dd",
    "pre",
    "blockquote",
    "table",
    "tbody",
    "tr",
    "td",
    "th colspan=2",
    "caption",
    "b",
    "B",
    "i",
    "em",
    "strong id=s",
    "a href=/x",
    "a href='/y' id=l",
    "a name=n",
    "span",
    "span lang=fr",
    "font color=red",
    "nobr",
    "main",
    "form",
    "button",
    "x-chip",
    "figure",
    "figcaption",
    "section",
    "select",
    "svg",
    "template",
    "object",
    "colgroup",
    "listing",
];
const WHOLE: &[&str] = &[
    "<br>",
    "</br>",
    "<hr>",
    "<img src=a.png alt='a'>",
    "<meta k=1>",
    "<link rel=x>",
    "<!--a-b-->",
    "<!---->",
    "<?pi?>",
    "</>",
    "<script>a<b</script>",
    "<style>p{}</style>",
    "<textarea>\n<b></textarea>",
    "<title>t</title>",
    "<xmp><i></xmp>",
    "<input>",
    "<i></i>",
    "<button>OK</button><button>OK</button>",
    "<b>e</b><b>e</b>",
    "<a id=top></a>",
    "ee",
    "<figure><img src=f><figcaption>cap</figcaption></figure>",
    "<figure> <img src=g> </figure>",
    "<col>",
    "<span about=#a typeof=mw:Transclusion>t</span><span about=#a>u</span>",
    "<span data-ve-ignore>ign</span>",
    "<a rel=mw:WikiLink href=./A_b>wiki</a>",
    "<span typeof=mw:Entity>&ndash;</span>",
    "</body>",
    "<html lang=en>",
    r#"<sup typeof=mw:Extension/ref data-mw='{"body":{"html":"a <b>note</b>"}}'>[1]</sup>"#,
    r#"<sup typeof=mw:Extension/ref data-mw='{"body":{"id":"n"}}'>[2]</sup><ol typeof=mw:Extension/references><li><span id=n>listed</span></ol>"#,
];
const STARTS: &[&str] =
    &["", "", "", "", "<!DOCTYPE html>", "<!doctype html><title>t</title>\n", "<html><head></head><body class=b>\n"];
const ENDS: &[&str] =
    &["", "", "", "", "", "\n", "</body></html>\n", "<a href", "<!--open", "<plaintext>p", "<script>s"];

pub(crate) fn converter(rng: &mut Rng) -> &'static Converter {
    static ALL: std::sync::LazyLock<[Converter; 3]> =
        std::sync::LazyLock::new(|| [Converter::web(), Converter::visualeditor(), Converter::mediawiki()]);
    &ALL[rng.usize(..3)]
}

/// Misnested formatting, omitted and stray end tags, text in tables, broken references and raw text.
pub(crate) fn soup(rng: &mut Rng) -> String {
    let mut html = pick(rng, STARTS).to_owned();
    let mut open = Vec::new();
    let name = |tag: &'static str| tag.split(' ').next().unwrap_or(tag);
    for _ in 0..rng.usize(1..30) {
        html += &match rng.u8(..12) {
            0..=4 => pick(rng, TEXT).to_owned(),
            5..=7 => {
                let tag = pick(rng, TAGS);
                open.push(name(tag));
                format!("<{tag}>")
            }
            8 | 9 => open.pop().map(|name| format!("</{name}>")).unwrap_or_default(),
            10 => format!("</{}>", name(pick(rng, TAGS))),
            _ => pick(rng, WHOLE).to_owned(),
        };
    }
    html + pick(rng, ENDS)
}

/// Well-formed blocks.
pub(crate) fn blocks(rng: &mut Rng, depth: usize) -> String {
    let block = |rng: &mut Rng| match rng.u8(..if depth == 0 { 5 } else { 9 }) {
        0..=2 => format!("<p>{}</p>", content(rng)),
        3 => format!("<h2>{}</h2>", content(rng)),
        4 => pick(rng, &["<hr>", "<meta k=1>", "<pre> a\n</pre>", "<aside>x</aside>"]).to_owned(),
        5 | 6 => format!("<ul><li>{}</li><li>{}</li></ul>", blocks(rng, depth - 1), content(rng)),
        7 => format!("<table><tbody><tr><td>{}</td></tr></tbody></table>", blocks(rng, depth - 1)),
        _ => format!("<div>{}</div>", blocks(rng, depth - 1)),
    };
    (0..rng.usize(1..4)).map(|_| block(rng) + pick(rng, &["", "\n"])).collect()
}

/// Long runs of blocks, in ancestors that change how they parse, with a little soup between them.
pub(crate) fn long_page(rng: &mut Rng) -> String {
    const AROUND: &[[&str; 2]] = &[
        ["<div>", "</div>"],
        ["<a href=/z>", "</a>"],
        ["<b>", "</b>"],
        ["<form>", "</form>"],
        ["<button>", "</button>"],
        ["<ul><li>", "</ul>"],
        ["<table><td>", "</table>"],
        ["<figure><img src=f><figcaption>", "</figcaption></figure>"],
    ];
    let mut html = String::new();
    for _ in 0..rng.usize(8..30) {
        html = match rng.u8(..24) {
            0 => pick(rng, AROUND).join(&html),
            1 => html + &soup(rng),
            2 => html + "<p>" + pick(rng, &["<b>open", "<form>", "<a href=/o>open"]) + "</p>",
            3..=5 => html + "<p>" + &content(rng) + pick(rng, WHOLE),
            6 => html + &content(rng),
            7..=9 => blocks(rng, 0) + &html,
            _ => html + &blocks(rng, 1),
        };
    }
    pick(rng, STARTS).to_owned() + &html
}

fn content(rng: &mut Rng) -> String {
    let parts = [
        "tea",
        " grey cat",
        "🌲",
        "<b>bold</b>",
        "<a href=\"/x\">a <i>link</i></a>",
        "<br>",
        "<img src=\"a\">",
        "&amp;",
    ];
    (0..rng.usize(..4)).map(|_| pick(rng, &parts)).collect()
}
