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

/// Whether it is a drawing in Word's own markup, or a bullet that is typed out.
pub(super) fn is_clutter(element: Node<'_>) -> bool {
    element.name().starts_with("v:") || is_list_marker(element)
}

/// Google Docs puts all that it copies in such an element.
pub(super) fn is_false_bold(element: Node<'_>) -> bool {
    matches!(element.name(), "b" | "strong") && super::styles::is_bold(element) == Some(false)
}

/// Word Online gives each item a list of its own, and says in attributes where it belongs.
pub(super) fn is_loose(element: Node<'_>) -> bool {
    let is_loose_item = |node: Node<'_>| node.name() == "li" && node.attribute("data-listid").is_some();
    is_loose_item(element) || element.children().find(|child| child.is_element()).is_some_and(is_loose_item)
}

/// What a paragraph stands for.
struct Item {
    level: usize,
    list: &'static str,
    number: Option<u32>,
}

/// The lists that are open for Word's paragraphs, which have a level and a typed marker in place of a list.
#[derive(Default)]
pub(super) struct Lists(Vec<&'static str>);

impl Lists {
    /// Writes the tags that lead to the place of a line, and says whether it starts an item.
    pub(super) fn go_to(&mut self, line: Option<Node<'_>>, html: &mut String) -> bool {
        let Some(Item { level, list: name, number }) =
            line.and_then(|line| item_of(line).or_else(|| loose_item_of(line)))
        else {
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
            let start =
                number.filter(|&number| number != 1 && name == "ol").map(|number| format!(" start=\"{number}\""));
            html.extend(["<", name, &start.unwrap_or_default(), "><li>"]);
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

fn item_of(paragraph: Node<'_>) -> Option<Item> {
    let style = style_of(paragraph);
    let digit = style.split_once("mso-list:l")?.1.split_once("level")?.1.chars().next()?.to_digit(10)?;
    let marker = paragraph.descendants().find(|&node| is_list_marker(node)).map(Node::text).unwrap_or_default();
    let is_numbered = marker.trim().ends_with(['.', ')']) || marker.contains(|c: char| c.is_ascii_digit());
    let number =
        marker.trim().trim_end_matches(['.', ')']).rsplit(['.', '(']).next().and_then(|last| last.parse().ok());
    let list = if is_numbered { "ol" } else { "ul" };
    (paragraph.name() == "p").then_some(Item { level: (digit as usize).clamp(1, DEEPEST), list, number })
}

fn loose_item_of(line: Node<'_>) -> Option<Item> {
    let item = std::iter::once(line).chain(line.parent()).find(|&node| node.name() == "li" && is_loose(node))?;
    let list = item.parent()?;
    Some(Item {
        level: item.attribute("data-aria-level").and_then(|level| level.parse().ok()).unwrap_or(1).clamp(1, DEEPEST),
        list: if list.name() == "ol" { "ol" } else { "ul" },
        number: list.attribute("start").and_then(|start| start.parse().ok()),
    })
}
