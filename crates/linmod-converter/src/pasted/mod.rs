//! Reducing HTML from a clipboard to its text, its structure and its plain markup.

mod office;

use linmod_core::Document;
use linmod_html::plumbing::{Visit, is_block};
use linmod_html::{Kind, Node};

use self::office::Lists;
use crate::{Converter, Html, ReadError, ReadOptions, Syntax, Tag};

const MARKS: [&str; 18] = [
    "abbr", "b", "code", "del", "dfn", "em", "i", "ins", "kbd", "mark", "q", "s", "samp", "strong", "sub", "sup", "u",
    "var",
];
const LINES: [&str; 8] = ["p", "h1", "h2", "h3", "h4", "h5", "h6", "pre"];
/// Their first line needs no tags.
const HOLDERS: [&str; 6] = ["li", "dt", "dd", "td", "th", "caption"];
const FRAMES: [&str; 9] = ["blockquote", "ul", "ol", "dl", "table", "thead", "tbody", "tfoot", "tr"];
/// They go with all that is in them.
const DROPPED: [&str; 19] = [
    "applet", "audio", "canvas", "embed", "head", "iframe", "math", "noembed", "noframes", "noscript", "object",
    "script", "select", "style", "svg", "template", "textarea", "title", "xml",
];

impl Converter {
    /// Reads HTML from a clipboard, for an editor's paste command. Linear.
    ///
    /// It keeps paragraphs, headings, quotations, lists, tables, rules, line breaks, links, images, and plain markup such as
    /// bold and code. Of attributes it keeps only `href`, `src`, `alt`, an image's size and a cell's spans. Scripts, styles,
    /// handlers, comments and addresses such as `javascript:` go. Word's lists become real ones.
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
        let options = ReadOptions::new().encoding("utf-8").syntax(Syntax::Html);
        // Spreadsheets copy rows without their table.
        let start = html.trim_start().get(..3).unwrap_or_default().to_ascii_lowercase();
        let table = if matches!(&*start, "<tr" | "<td") { "<table>" } else { "" };
        let page = self.open([table, html].concat().as_bytes(), &options)?;
        let mut cleaner = Cleaner::default();
        let body = page.body();
        let mut next = Some(Visit::Enter(body));
        while let Some(visit) = next {
            next = match visit {
                Visit::Enter(node) if is_dropped(node) => body.step(Visit::Leave(node)),
                _ => {
                    cleaner.visit(visit);
                    body.step(visit)
                }
            };
        }
        cleaner.end_line();
        cleaner.lists.end(&mut cleaner.html);
        self.read(cleaner.html.as_bytes(), &options)
    }
}

fn is_dropped(node: Node<'_>) -> bool {
    DROPPED.contains(&node.name()) || office::is_clutter(node)
}

/// Whether an address leads to a page or a picture, and runs nothing.
fn is_plain_address(address: &str, other_starts: &[&str]) -> bool {
    // Browsers pass over these in a scheme.
    let plain: String =
        address.chars().filter(|c| !c.is_control() && *c != ' ').take(64).collect::<String>().to_ascii_lowercase();
    let has_scheme = plain.find([':', '/', '?', '#']).is_some_and(|at| plain[at..].starts_with(':'));
    !has_scheme || ["http:", "https:"].iter().chain(other_starts).any(|start| plain.starts_with(start))
}

fn with_attributes(element: Node<'_>, names: &[&str]) -> Tag {
    names.iter().fold(Tag::new(element.name()), |tag, name| tag.with(name, element.attribute(name)))
}

fn mark_of(element: Node<'_>) -> Option<Tag> {
    match element.name() {
        "a" if is_plain_address(element.attribute("href")?, &["mailto:", "tel:", "ftp:"]) => {
            Some(with_attributes(element, &["href"]))
        }
        name => (MARKS.contains(&name) && !office::is_false_bold(element)).then(|| Tag::new(name)),
    }
}

/// Writes lines and their marks only once they have content, so nothing is left empty or around a block.
#[derive(Default)]
struct Cleaner<'a> {
    html: String,
    marks: Vec<(Node<'a>, Tag)>,
    /// How many of the marks are written.
    open_marks: usize,
    /// The line elements that are open in the input.
    lines: Vec<Node<'a>>,
    /// The end tag of the line that is being written.
    line_end: Option<String>,
    starts_holder: bool,
    /// Whether whitespace has come since the last content.
    has_space: bool,
    lists: Lists,
}

impl<'a> Cleaner<'a> {
    fn visit(&mut self, visit: Visit<'a>) {
        match visit {
            Visit::Enter(node) if node.kind() == Kind::Text => self.text(node.data()),
            Visit::Enter(node) if node.is_element() => self.enter(node),
            Visit::Leave(node) if node.is_element() => self.leave(node),
            _ => {}
        }
    }

    fn enter(&mut self, element: Node<'a>) {
        let name = element.name();
        let is_kept = HOLDERS.contains(&name) || FRAMES.contains(&name) || name == "hr";
        if is_block(name) || is_kept {
            self.end_line();
        }
        match name {
            "br" if self.line_end.is_some() => self.content("<br>"),
            "img"
                if element.attribute("src").is_some_and(|src| {
                    is_plain_address(src, &["data:image/png", "data:image/jpeg", "data:image/gif", "data:image/webp"])
                }) =>
            {
                self.content(&with_attributes(element, &["src", "alt", "width", "height"]).to_string());
            }
            _ if LINES.contains(&name) => self.lines.push(element),
            _ if is_kept => {
                self.lists.end(&mut self.html);
                let spans: &[&str] = if matches!(name, "td" | "th") { &["colspan", "rowspan"] } else { &[] };
                self.html += &with_attributes(element, spans).to_string();
                self.starts_holder = HOLDERS.contains(&name);
            }
            _ => self.marks.extend(mark_of(element).map(|tag| (element, tag))),
        }
    }

    fn leave(&mut self, element: Node<'a>) {
        let name = element.name();
        if self.marks.last().is_some_and(|(own, _)| *own == element) {
            self.close_marks(self.marks.len() - 1);
            self.marks.pop();
        }
        let is_kept = HOLDERS.contains(&name) || FRAMES.contains(&name);
        if is_block(name) || is_kept {
            self.end_line();
        }
        self.lines.pop_if(|line| *line == element);
        if is_kept {
            self.lists.end(&mut self.html);
            self.html += &Tag::new(name).end_tag();
            self.starts_holder = false;
        }
    }

    fn text(&mut self, text: &str) {
        if self.lines.last().is_some_and(|line| line.name() == "pre") {
            return self.content(Html::text(text).as_str());
        }
        // Word fills an empty paragraph with a no-break space.
        if self.line_end.is_none() && text.trim().is_empty() {
            return;
        }
        for (index, word) in text.split(|c: char| c.is_ascii_whitespace()).enumerate() {
            self.has_space |= index > 0;
            if !word.is_empty() {
                self.content(Html::text(word).as_str());
            }
        }
    }

    fn content(&mut self, html: &str) {
        if self.line_end.is_none() {
            self.start_line();
        }
        self.html.extend(std::mem::take(&mut self.has_space).then_some(' '));
        self.html.extend(self.marks[self.open_marks..].iter().map(|(_, tag)| tag.to_string()));
        self.open_marks = self.marks.len();
        self.html += html;
    }

    fn start_line(&mut self) {
        let line = self.lines.last().copied();
        let name = line.map_or("p", Node::name);
        let starts_item = self.lists.go_to(line, &mut self.html);
        let is_bare = (std::mem::take(&mut self.starts_holder) || starts_item) && name == "p";
        // A parser drops the first newline of a `pre`.
        self.html +=
            &if is_bare { String::new() } else { format!("<{name}>{}", if name == "pre" { "\n" } else { "" }) };
        self.line_end = Some(if is_bare { String::new() } else { format!("</{name}>") });
        self.has_space = false;
    }

    fn close_marks(&mut self, kept: usize) {
        let open = self.marks.get(kept..self.open_marks).unwrap_or_default();
        self.html.extend(open.iter().rev().map(|(_, tag)| tag.end_tag()));
        self.open_marks = self.open_marks.min(kept);
    }

    fn end_line(&mut self) {
        self.close_marks(0);
        self.html.extend(self.line_end.take());
    }
}
