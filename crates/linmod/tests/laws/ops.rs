//! An edit of each op, for the pages that the laws of the gate make.

use std::collections::BTreeSet;

use fastrand::Rng;
use linmod::build::Edit;
use linmod::{Editor, Search};

use crate::pick;

/// What an op may take away.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Names {
    Nothing,
    /// Tags, but not what is in them.
    Tags,
    /// Elements or a range, with all that is in them.
    Content,
}

/// The script of one edit, without its brackets, where these stand for something in the page:
///
/// `SEL` is a selector, `FIND` a phrase, and `NEW` a text. `AT` is an offset in text, and `RANGE` starts there. `BLOCK` is the
/// range of a paragraph.
const OPS: &[(Names, &str)] = &[
    (Names::Nothing, r#""op": "insert", "offset": AT, "data": ["{"]"#),
    (Names::Nothing, r#""op": "insertText", "offset": AT, "text": NEW"#),
    (Names::Content, r#""op": "remove", "range": RANGE"#),
    (Names::Content, r#""op": "replace", "range": RANGE, "data": ["%"]"#),
    (Names::Nothing, r#""op": "attributes", "offset": HEADING, "set": {"level": 3}"#),
    (
        Names::Nothing,
        r#""op": "annotate", "range": RANGE, "method": "set", "annotation": {"type": "textStyle/italic"}"#,
    ),
    (Names::Tags, r#""op": "convert", "range": RANGE, "type": "heading", "attributes": {"level": 4}"#),
    (Names::Nothing, r#""op": "wrap", "range": BLOCK, "wrapOuter": [{"type": "div"}]"#),
    (Names::Nothing, r#""op": "insertDocument", "offset": AT, "document": {"html": "<p>new"}"#),
    (Names::Nothing, r#""op": "replaceText", "find": FIND, "with": NEW"#),
    (Names::Nothing, r#""op": "replaceText", "find": "tea", "with": NEW, "everywhere": true"#),
    (Names::Nothing, r#""op": "replaceList", "pairs": [["tea", NEW], ["cup", "mug"]]"#),
    (Names::Content, r#""op": "remove", "find": FIND"#),
    (Names::Nothing, r#""op": "annotate", "find": FIND, "annotation": {"type": "textStyle/underline"}"#),
    (Names::Nothing, r#""op": "wrapIn", "find": FIND, "html": "<mark>""#),
    (Names::Nothing, r#""op": "insertHtml", "find": FIND, "at": "after", "html": "<br>""#),
    (Names::Nothing, r#""op": "setAttribute", "select": SEL, "name": "lang", "value": NEW"#),
    (Names::Nothing, r#""op": "removeAttribute", "select": "[class]", "name": "class""#),
    (Names::Nothing, r#""op": "replaceInAttribute", "select": "[title]", "name": "title", "find": "tea", "with": NEW"#),
    (Names::Nothing, r#""op": "addClass", "select": SEL, "name": "new""#),
    (Names::Nothing, r#""op": "removeClass", "select": ".old", "name": "old""#),
    (Names::Nothing, r#""op": "renameClass", "from": "old", "to": "new""#),
    (Names::Nothing, r#""op": "renameAttribute", "from": "title", "to": "data-title""#),
    (Names::Nothing, r#""op": "removeComments""#),
    (Names::Nothing, r#""op": "replaceUrl", "from": "//old.test", "to": "//new.test""#),
    (Names::Nothing, r#""op": "rename", "select": "b, h2", "tag": "span""#),
    (Names::Tags, r#""op": "unwrap", "select": SEL"#),
    (Names::Content, r#""op": "remove", "select": SEL, "first": true"#),
    (Names::Content, r#""op": "setText", "select": "h2", "text": NEW"#),
    (Names::Nothing, r#""op": "insertHtml", "select": "p", "at": "end", "html": "<i>new&nbsp;</i><br>""#),
    (Names::Nothing, r#""op": "wrapIn", "select": "p, b", "html": "<span>", "first": true"#),
    (Names::Nothing, r##""op": "move", "select": "h2", "to": "#last", "at": "after", "first": true"##),
    (Names::Content, r#""op": "type", "text": NEW, "range": RANGE"#),
    (Names::Nothing, r#""op": "enter", "range": [AT, AT]"#),
    (Names::Content, r#""op": "backspace", "range": RANGE"#),
    (Names::Content, r#""op": "delete", "range": RANGE"#),
    (Names::Content, r#""op": "backspace", "unit": "word", "range": RANGE"#),
    (Names::Nothing, r#""op": "lineBreak", "range": [AT, AT]"#),
    (Names::Tags, r#""op": "toggleAnnotation", "annotation": {"type": "textStyle/bold"}, "range": RANGE"#),
    (Names::Content, r#""op": "setLink", "href": NEW, "range": RANGE"#),
    (Names::Tags, r#""op": "setBlock", "type": "heading", "attributes": {"level": 3}, "range": RANGE"#),
    (Names::Nothing, r#""op": "indent", "range": [ITEM, ITEM]"#),
    (Names::Tags, r#""op": "outdent", "range": [ITEM, ITEM]"#),
    (Names::Content, r#""op": "paste", "text": NEW, "range": RANGE"#),
    (Names::Nothing, r#""op": "paste", "html": "<b>{{ new }}</b>", "range": [AT, AT]"#),
    (Names::Tags, r#""op": "toggleList", "style": "number", "range": RANGE"#),
    (Names::Nothing, r##""op": "insertRow", "select": "#a", "at": "after""##),
    (Names::Nothing, r##""op": "insertColumn", "select": "#a", "at": "after""##),
    (Names::Content, r##""op": "removeRow", "select": "#a""##),
    (Names::Content, r##""op": "removeColumn", "select": "#a""##),
    (Names::Nothing, r#""op": "splitCell", "select": "[colspan]""#),
    (Names::Tags, r##""op": "mergeCells", "select": "#a", "to": "#b""##),
];

/// The same for the ops that need a wiki page.
const WIKI_OPS: &[(Names, &str)] = &[
    (Names::Nothing, r#""op": "retargetLink", "from": "Assam", "to": "Ceylon""#),
    (Names::Nothing, r#""op": "addCategory", "title": "Drinks""#),
    (Names::Nothing, r#""op": "removeCategory", "title": "Plants""#),
    (Names::Nothing, r#""op": "replaceCategory", "from": "Plants", "to": "Shrubs""#),
    (Names::Nothing, r#""op": "setParameter", "template": "Lang", "name": "1", "value": "fr""#),
    (Names::Nothing, r#""op": "renameParameter", "template": "Lang", "from": "1", "to": "code""#),
    (Names::Nothing, r#""op": "renameTemplate", "from": "Lang", "to": "Language""#),
    (Names::Nothing, r#""op": "removeTemplate", "template": "Lang""#),
    (Names::Nothing, r#""op": "insertTemplate", "find": "tea", "template": "Fact", "first": true"#),
    (Names::Nothing, r#""op": "insertReference", "find": "tea", "html": "<i>Book</i>", "first": true"#),
];

/// What the ops above need to find in a page.
pub(crate) const FURNITURE: &str = "<h2 class=\"old\" title=\"tea\">heading</h2><!-- remark --><ul><li>first</li><li>item</li></ul>\
    <table><tbody><tr><td id=\"a\">left</td><td id=\"b\">right</td></tr><tr><td colspan=\"2\">wide</td></tr></tbody></table>\
    <p id=\"last\">tea <b>cup</b> <a href=\"//old.test/\">shop</a></p>";

pub(crate) const WIKI_FURNITURE: &str = r##"<p><a rel="mw:WikiLink" href="./Assam" title="Assam">leaf</a> <span about="#mwt1" typeof="mw:Transclusion" data-mw='{"parts":[{"template":{"target":{"wt":"Lang","href":"./Template:Lang"},"params":{"1":{"wt":"de"}},"i":0}}]}'>Tee</span></p><link rel="mw:PageProp/Category" href="./Category:Plants"/>"##;

pub(crate) fn all(is_wiki: bool) -> Vec<(Names, &'static str)> {
    [OPS, if is_wiki { WIKI_OPS } else { &[] }].concat()
}

fn name_of(op: &str) -> &str {
    op.split('"').nth(3).unwrap()
}

/// One of the ops above, with its blanks filled at random. `editor` counts the offsets.
pub(crate) fn filled(rng: &mut Rng, op: &str, editor: &mut Editor, texts: &[&str]) -> Edit {
    let mut start_of = |word: &str| {
        editor.search(Search::text(word)).unwrap().list().unwrap().iter().map(|found| found.range().start()).collect()
    };
    let [heading, item, teas]: [Vec<usize>; 3] = ["heading", "item", "tea"].map(&mut start_of);
    let at = pick(rng, &teas) + rng.usize(..4);
    let end = (at + pick(rng, &[0, 0, 1, 4, 9, 20])).min(teas[teas.len() - 1] + 3).max(at);
    let blanks = [
        ("SEL", format!("{:?}", pick(rng, &["p", "b", "span", "div", "li", "a", "br"]))),
        ("FIND", format!("{:?}", pick(rng, &["tea", "tea", "tea cup", "cup", "pot tea"]))),
        ("HEADING", (heading[0] - 1).to_string()),
        ("BLOCK", format!("[{}, {}]", heading[0] - 1, heading[0] + 8)),
        ("RANGE", format!("[{at}, {end}]")),
        ("ITEM_END", (item[0] + 2).to_string()),
        ("ITEM", item[0].to_string()),
        ("AT", at.to_string()),
        ("NEW", serde_json::to_string(pick(rng, texts)).unwrap()),
    ];
    let entry = blanks.iter().fold(op.to_owned(), |entry, (blank, value)| entry.replace(blank, value));
    Edit::parse_script(&format!("[{{{entry}}}]")).expect(&entry).remove(0)
}

#[test]
fn no_op_is_left_out() {
    let mut tried: BTreeSet<_> = all(true).into_iter().map(|(_, op)| name_of(op)).collect();
    // These only go back to pages that have passed.
    tried.extend(["undo", "redo"]);
    assert_eq!(tried, Edit::OPS.iter().copied().collect());
}
