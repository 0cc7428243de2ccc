//! Writing the text, the structure and the plain markup of a DOM as new HTML.

use linmod_html::plumbing::{Visit, is_block};
use linmod_html::{Kind, Node};

use super::office::{self, Lists};
use super::styles;
use crate::{Html, Tag};

const MARKS: [&str; 20] = [
    "abbr", "b", "code", "del", "dfn", "em", "i", "ins", "kbd", "mark", "q", "rt", "ruby", "s", "samp", "strong",
    "sub", "sup", "u", "var",
];
/// Their first line needs no tags.
const HOLDERS: [&str; 6] = ["li", "dt", "dd", "td", "th", "caption"];
const FRAMES: [&str; 9] = ["blockquote", "ul", "ol", "dl", "table", "thead", "tbody", "tfoot", "tr"];

/// Whether an address leads to a page or a picture, and runs nothing.
fn is_plain_address(address: &str, other_starts: &[&str]) -> bool {
    // Browsers pass over these in a scheme.
    let plain: String =
        address.chars().filter(|c| !c.is_control() && *c != ' ').take(64).collect::<String>().to_ascii_lowercase();
    let has_scheme = plain.find([':', '/', '?', '#']).is_some_and(|at| plain[at..].starts_with(':'));
    !has_scheme || ["http:", "https:"].iter().chain(other_starts).any(|start| plain.starts_with(start))
}

pub(super) fn is_plain_image(image: Node<'_>) -> bool {
    let kinds = ["data:image/png", "data:image/jpeg", "data:image/gif", "data:image/webp"];
    image.attribute("src").is_some_and(|src| is_plain_address(src, &kinds))
}

fn is_kept(element: Node<'_>) -> bool {
    (HOLDERS.contains(&element.name()) || FRAMES.contains(&element.name())) && !office::is_loose(element)
}

fn is_list(node: Node<'_>) -> bool {
    matches!(node.name(), "ul" | "ol")
}

fn with_attributes(element: Node<'_>, names: &[&str]) -> Tag {
    names.iter().fold(Tag::new(element.name()), |tag, name| tag.with(name, element.attribute(name)))
}

fn mark_of(element: Node<'_>) -> Option<Tag> {
    match element.name() {
        "a" if is_plain_address(element.attribute("href")?, &["mailto:", "tel:", "ftp:"]) => {
            Some(with_attributes(element, &["href"]))
        }
        "strike" => Some(Tag::new("s")),
        "tt" => Some(Tag::new("code")),
        name => (MARKS.contains(&name) && !office::is_false_bold(element)).then(|| Tag::new(name)),
    }
}

/// Writes lines and their marks only once they have content, so nothing is left empty or around a block.
#[derive(Default)]
pub(super) struct Cleaner<'a> {
    html: String,
    marks: Vec<(Node<'a>, Tag)>,
    /// How many of the marks are written.
    open_marks: usize,
    /// The line elements that are open in the input, with the names that they get.
    lines: Vec<(Node<'a>, &'static str)>,
    /// The lists that stood straight in a list, and were put in the item before them.
    sublists: Vec<Node<'a>>,
    /// The end tag of the line that is being written.
    line_end: Option<String>,
    starts_holder: bool,
    /// Whether whitespace has come since the last content.
    has_space: bool,
    /// The same for the edge of a block in preformatted text.
    has_newline: bool,
    lists: Lists,
}

impl<'a> Cleaner<'a> {
    pub(super) fn visit(&mut self, visit: Visit<'a>) {
        match visit {
            Visit::Enter(node) if node.kind() == Kind::Text => self.text(node.data()),
            Visit::Enter(node) if node.is_element() => self.enter(node),
            Visit::Leave(node) if node.is_element() => self.leave(node),
            _ => {}
        }
    }

    pub(super) fn finish(mut self) -> String {
        self.end_line();
        self.lists.end(&mut self.html);
        self.html
    }

    fn is_preformatted(&self) -> bool {
        self.lines.last().is_some_and(|(_, name)| *name == "pre")
    }

    fn enter(&mut self, element: Node<'a>) {
        let name = element.name();
        if self.is_preformatted() && (is_block(name) || name == "br") {
            return if name == "br" { self.content("\n") } else { self.end_row() };
        }
        if is_block(name) || is_kept(element) {
            self.end_line();
        }
        match (name, styles::line_name(element)) {
            ("br", _) if self.line_end.is_some() => self.content("<br>"),
            ("img", _) => self.content(&with_attributes(element, &["src", "alt", "width", "height"]).to_string()),
            (_, Some(line)) => self.lines.push((element, line)),
            ("li", _) if office::is_loose(element) => self.lines.push((element, "p")),
            _ if is_kept(element) || name == "hr" => self.start_frame(element),
            _ => self.marks.extend(mark_of(element).map(|tag| (element, tag))),
        }
        // A heading is bold by itself.
        let is_in_heading = name == "th" || self.lines.last().is_some_and(|(_, line)| line.starts_with('h'));
        for names in styles::marks(element).filter(|_| !FRAMES.contains(&name)) {
            let is_said =
                (is_in_heading && names[0] == "b") || self.marks.iter().any(|(_, tag)| names.contains(&tag.name()));
            self.marks.extend((!is_said).then(|| (element, Tag::new(names[0]))));
        }
    }

    fn start_frame(&mut self, element: Node<'a>) {
        self.lists.end(&mut self.html);
        if is_list(element) && element.parent().is_some_and(is_list) {
            match self.html.strip_suffix("</li>") {
                Some(rest) => self.html.truncate(rest.len()),
                None => self.html += "<li>",
            }
            self.sublists.push(element);
        }
        let kept: &[&str] = match element.name() {
            "td" | "th" => &["colspan", "rowspan"],
            "ol" if element.attribute("start") != Some("1") => &["start", "reversed"],
            "li" => &["value"],
            _ => &[],
        };
        let numbering = (element.name() == "ol").then(|| styles::numbering(element)).flatten();
        self.html += &with_attributes(element, kept).with("type", numbering).to_string();
        self.starts_holder = HOLDERS.contains(&element.name());
    }

    fn leave(&mut self, element: Node<'a>) {
        let name = element.name();
        while self.marks.last().is_some_and(|(own, _)| *own == element) {
            self.close_marks(self.marks.len() - 1);
            self.marks.pop();
        }
        self.lines.pop_if(|(line, _)| *line == element);
        if self.is_preformatted() {
            return if is_block(name) {
                self.end_row()
            };
        }
        if is_block(name) || is_kept(element) {
            self.end_line();
        }
        if is_kept(element) {
            self.lists.end(&mut self.html);
            self.html += &Tag::new(name).end_tag();
            self.html.extend(self.sublists.pop_if(|list| *list == element).map(|_| "</li>"));
            self.starts_holder = false;
        }
    }

    /// Ends a line of preformatted text.
    fn end_row(&mut self) {
        self.has_newline = self.line_end.is_some() && !self.html.ends_with('\n');
    }

    fn text(&mut self, text: &str) {
        if self.is_preformatted() {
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
        self.html.extend(std::mem::take(&mut self.has_newline).then_some('\n'));
        self.html.extend(std::mem::take(&mut self.has_space).then_some(' '));
        self.html.extend(self.marks[self.open_marks..].iter().map(|(_, tag)| tag.to_string()));
        self.open_marks = self.marks.len();
        self.html += html;
    }

    fn start_line(&mut self) {
        let line = self.lines.last().copied();
        let name = line.map_or("p", |(_, name)| name);
        let starts_item = self.lists.go_to(line.map(|(element, _)| element), &mut self.html);
        let is_bare = (std::mem::take(&mut self.starts_holder) || starts_item) && name == "p";
        // A parser drops the first newline of a `pre`.
        self.html +=
            &if is_bare { String::new() } else { format!("<{name}>{}", if name == "pre" { "\n" } else { "" }) };
        self.line_end = Some(if is_bare { String::new() } else { format!("</{name}>") });
        (self.has_space, self.has_newline) = (false, false);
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
