//! Reducing HTML from a clipboard to its text, its structure and its plain markup.

mod cleaner;
mod office;
mod styles;

use linmod_core::{Data, Document};
use linmod_html::plumbing::{Visit, is_block};
use linmod_html::{Kind, Node};

use self::cleaner::{Cleaner, is_plain_image};
use crate::{Converter, ReadError, ReadOptions, Syntax};

/// They go with all that is in them.
const UNSEEN: [&str; 10] =
    ["head", "noembed", "noframes", "noscript", "rp", "script", "style", "template", "title", "xml"];
/// So do these, which one could see.
const SEEN: [&str; 12] =
    ["applet", "audio", "canvas", "embed", "iframe", "input", "math", "object", "select", "svg", "textarea", "video"];

/// What is left of a clipboard's HTML.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Pasted {
    /// What to paste.
    pub document: Document,
    /// The name of each element that one could see, and that is not in it.
    pub dropped: Vec<String>,
}

impl Converter {
    /// Reads HTML from a clipboard, for an editor's paste command. Linear.
    ///
    /// It keeps paragraphs, headings, quotations, lists, tables, rules, line breaks, links, images, and plain markup such as
    /// bold and code. Of attributes it keeps only `href`, `src`, `alt`, an image's size, a list's numbers and a cell's spans.
    /// Scripts, styles, handlers, comments and addresses such as `javascript:` go. Word's lists become real ones, and so do
    /// headings and marks that are given as roles and styles.
    ///
    /// It is not a sanitizer: it has had no review as one, and a page can get markup in many other ways.
    ///
    /// ```
    /// let converter = linmod_converter::Converter::web();
    /// let pasted = converter.parse_pasted("<div onclick=a()><span style='color: red'>Hot</span> <b class=b>tea</b></div>")?;
    /// assert_eq!(converter.render(&pasted), "<p>Hot <b>tea</b></p>");
    /// # Ok::<(), linmod_converter::ReadError>(())
    /// ```
    ///
    /// # Errors
    /// The HTML is past a limit.
    pub fn parse_pasted(&self, html: &str) -> Result<Document, ReadError> {
        self.read_pasted(html).map(|pasted| pasted.document)
    }

    /// As [`parse_pasted`](Self::parse_pasted), with what it has dropped.
    pub fn read_pasted(&self, html: &str) -> Result<Pasted, ReadError> {
        let options = ReadOptions::new().encoding("utf-8").syntax(Syntax::Html);
        // Spreadsheets copy rows without their table.
        let start = html.trim_start().get(..3).unwrap_or_default().to_ascii_lowercase();
        let table = if matches!(&*start, "<tr" | "<td") { "<table>" } else { "" };
        let page = self.open([table, html].concat().as_bytes(), &options)?;
        let mut cleaner = Cleaner::default();
        let mut dropped = Vec::new();
        let body = page.body();
        let mut next = Some(Visit::Enter(body));
        while let Some(visit) = next {
            next = match visit {
                Visit::Enter(node) if is_unseen(node) || is_unfit(node) => {
                    dropped.extend((!is_unseen(node)).then(|| node.name().to_owned()));
                    body.step(Visit::Leave(node))
                }
                _ => {
                    cleaner.visit(visit);
                    body.step(visit)
                }
            };
        }
        let document = self.read(cleaner.finish().as_bytes(), &options)?;
        Ok(Pasted { document: with_edge_spaces(&document, edge_spaces(body)).unwrap_or(document), dropped })
    }
}

fn is_unseen(node: Node<'_>) -> bool {
    let is_hidden_field = node.name() == "input" && node.attribute("type") == Some("hidden");
    UNSEEN.contains(&node.name()) || is_hidden_field || office::is_clutter(node) || styles::is_hidden(node)
}

fn is_unfit(node: Node<'_>) -> bool {
    SEEN.contains(&node.name()) || (node.name() == "img" && !is_plain_image(node))
}

/// Whether some words were copied with a space before them, and with one after. The lines of the markup do not count.
fn edge_spaces(body: Node<'_>) -> [bool; 2] {
    if body.descendants().skip(1).any(|node| is_block(node.name())) {
        return [false; 2];
    }
    let is_shown = |node: &Node<'_>| node.kind() == Kind::Text && !node.ancestors().any(is_unseen);
    let is_layout = |text: &&str| text.contains('\n') && text.trim_ascii().is_empty();
    let texts: Vec<_> = body.descendants().filter(is_shown).map(Node::data).filter(|text| !is_layout(text)).collect();
    let is_space = |edge: &str| !edge.is_empty() && !edge.contains('\n');
    [
        texts.first().is_some_and(|text| is_space(&text[..text.len() - text.trim_start().len()])),
        texts.last().is_some_and(|text| is_space(&text[text.trim_end().len()..])),
    ]
}

/// HTML cannot say that a paragraph starts or ends with a space, so they are put in its model.
fn with_edge_spaces(document: &Document, [before, after]: [bool; 2]) -> Option<Document> {
    let line = document.node_at(0).filter(|line| line.spec().holds_content() && (before || after))?;
    let space = |is_there| Data::from(if is_there { " " } else { "" });
    let mut content = space(before);
    content.append(&document.data(line.inner_range()).ok()?);
    content.append(&space(after));
    Document::new(document.schema(), Data::node(line.element()?.clone(), content)).ok()
}
