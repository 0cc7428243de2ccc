//! What Word and Google Docs put on the clipboard.

use linmod_html::Node;

/// Word has nine levels of lists.
const DEEPEST: usize = 9;

/// An element's `style`, in lower case and without whitespace.
fn style_of(element: Node<'_>) -> String {
    element.attribute("style").unwrap_or_default().split_whitespace().collect::<String>().to_ascii_lowercase()
}

fn is_list_marker(element: Node<'_>) -> bool {
    style_of(element).contains("mso-list:ignore")
}

/// Whether it is a drawing in Word's own markup, a bullet that is typed out, or hidden.
pub(super) fn is_clutter(element: Node<'_>) -> bool {
    element.name().starts_with("v:") || is_list_marker(element) || style_of(element).contains("display:none")
}

/// Google Docs puts all that it copies in such an element.
pub(super) fn is_false_bold(element: Node<'_>) -> bool {
    matches!(element.name(), "b" | "strong") && style_of(element).contains("font-weight:normal")
}

/// The lists that are open for Word's paragraphs, which have a level and a typed marker in place of a list.
#[derive(Default)]
pub(super) struct Lists(Vec<&'static str>);

impl Lists {
    /// Writes the tags that lead to the place of a line, and says whether it starts an item.
    pub(super) fn go_to(&mut self, line: Option<Node<'_>>, html: &mut String) -> bool {
        let Some((level, name)) = line.and_then(item_of) else {
            self.end(html);
            return false;
        };
        self.leave(level, html);
        if self.0.len() == level && self.0.last() != Some(&name) {
            self.leave(level - 1, html);
        }
        if self.0.len() == level {
            html.push_str("</li><li>");
        } else {
            html.extend(["<", name, "><li>"]);
            self.0.push(name);
        }
        true
    }

    pub(super) fn end(&mut self, html: &mut String) {
        self.leave(0, html);
    }

    fn leave(&mut self, level: usize, html: &mut String) {
        for name in self.0.drain(level.min(self.0.len())..).rev() {
            html.extend(["</li></", name, ">"]);
        }
    }
}

/// The level of a paragraph that stands for an item, and the name of its list.
fn item_of(paragraph: Node<'_>) -> Option<(usize, &'static str)> {
    let style = style_of(paragraph);
    let digit = style.split_once("mso-list:l")?.1.split_once("level")?.1.chars().next()?.to_digit(10)?;
    let marker = paragraph.descendants().find(|&node| is_list_marker(node)).map(Node::text).unwrap_or_default();
    let is_numbered = marker.trim().ends_with(['.', ')']) || marker.contains(|c: char| c.is_ascii_digit());
    (paragraph.name() == "p").then_some(((digit as usize).clamp(1, DEEPEST), if is_numbered { "ol" } else { "ul" }))
}
