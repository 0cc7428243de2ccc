//! Which elements nobody sees, and which keep their lines to themselves. All built-in schemas share this.

use linmod_core::{Original, Presence};
use linmod_html::plumbing::declared;

use crate::{Syntax, Tag};

const UNSEEN: [&str; 9] = ["script", "style", "template", "noscript", "datalist", "title", "meta", "link", "map"];
const ISOLATING: [&str; 11] =
    ["form", "fieldset", "details", "dialog", "main", "nav", "aside", "header", "footer", "search", "menu"];
const ISOLATING_ROLES: [&str; 10] = [
    "banner",
    "complementary",
    "contentinfo",
    "form",
    "main",
    "navigation",
    "region",
    "search",
    "dialog",
    "alertdialog",
];
const OF_ONE_LINE: [&str; 4] = ["button", "label", "legend", "summary"];

/// By its start tag alone.
pub(super) fn presence(original: &Original) -> Presence {
    let html = original.spelling().map(Into::into).or_else(|| original.html()).unwrap_or_default();
    let Some((tag, _)) = Tag::parse(&html, Syntax::Html) else { return Presence::Plain };
    let says = |name: &str, value: &str| tag.get(name).is_some_and(|own| own.trim().eq_ignore_ascii_case(value));
    let name = tag.name();
    let is_hidden = tag.get("hidden").is_some()
        || tag.get("style").and_then(|style| declared(style, "display")).is_some_and(|display| display == "none")
        || (name == "input" && says("type", "hidden"))
        || (name == "dialog" && tag.get("open").is_none());
    match () {
        () if is_hidden || UNSEEN.contains(&name) => Presence::Unseen,
        () if OF_ONE_LINE.contains(&name) => Presence::OneLine,
        () if ISOLATING.contains(&name) || ISOLATING_ROLES.iter().any(|role| says("role", role)) => Presence::Isolating,
        () if tag.get("id").is_some() => Presence::Named,
        () => Presence::Plain,
    }
}
