//! What an element's `style` and `role` mean, where other pages would have a tag.

use linmod_html::Node;
use linmod_html::plumbing::is_block;

fn declared(element: Node<'_>, property: &str) -> Option<String> {
    linmod_html::plumbing::declared(element.attribute("style")?, property)
}

/// `None` if it says nothing of that.
pub(super) fn is_bold(element: Node<'_>) -> Option<bool> {
    let weight = declared(element, "font-weight")?;
    Some(weight.starts_with("bold") || weight.parse::<u16>().is_ok_and(|weight| weight >= 600))
}

/// The marks that its style stands for. Each comes with the other name that means the same.
pub(super) fn marks(element: Node<'_>) -> impl Iterator<Item = [&'static str; 2]> {
    let says = |property, word| declared(element, property).is_some_and(|value| value.contains(word));
    // Word Online raises text by a class, with a `vertical-align` of its own.
    let has_class = |class| element.attribute("class").is_some_and(|all| all.split(' ').any(|own| own == class));
    let all = [
        (is_bold(element) == Some(true), ["b", "strong"]),
        (says("font-style", "italic"), ["i", "em"]),
        (says("text-decoration", "line-through") || says("text-decoration-line", "line-through"), ["s", "del"]),
        (says("vertical-align", "super") || has_class("Superscript"), ["sup"; 2]),
        (says("vertical-align", "sub") || has_class("Subscript"), ["sub"; 2]),
    ];
    all.into_iter().filter_map(|(is_on, names)| is_on.then_some(names))
}

/// The name of the line that it is, if it is one. Editors of code give theirs as a block with a style.
pub(super) fn line_name(element: Node<'_>) -> Option<&'static str> {
    const LINES: [&str; 8] = ["p", "h1", "h2", "h3", "h4", "h5", "h6", "pre"];
    let name = element.name();
    if element.attribute("role") == Some("heading") && is_block(name) {
        let level = element.attribute("aria-level").and_then(|level| level.trim().parse::<usize>().ok());
        return Some(LINES[level.unwrap_or(2).clamp(1, 6)]);
    }
    let is_code = name == "div" && declared(element, "white-space").is_some_and(|value| value == "pre");
    LINES.into_iter().find(|&own| own == name).or(is_code.then_some("pre"))
}

pub(super) fn is_hidden(element: Node<'_>) -> bool {
    element.attribute("hidden").is_some() || declared(element, "display").is_some_and(|value| value == "none")
}

/// The `type` of a list that counts in letters or in Roman numerals. Google Docs says that on the items.
pub(super) fn numbering(list: Node<'_>) -> Option<&'static str> {
    const TYPES: [(&str, &str); 4] =
        [("lower-alpha", "a"), ("upper-alpha", "A"), ("lower-roman", "i"), ("upper-roman", "I")];
    let first = list.children().find(|child| child.name() == "li");
    let style = first.into_iter().chain([list]).find_map(|node| declared(node, "list-style-type"));
    let is_meant = |&(name, letter): &(&str, &str)| {
        style.as_deref().map_or(list.attribute("type") == Some(letter), |own| own == name)
    };
    TYPES.into_iter().find(is_meant).map(|(_, letter)| letter)
}
