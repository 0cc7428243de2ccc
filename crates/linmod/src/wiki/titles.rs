//! Titles as a wiki reads them.

use std::collections::HashMap;

use linmod_converter::wiki_plumbing::{title_of, unescaped};
use linmod_html::{Node, Page};

use crate::wikitext::without_comments;
use crate::{Error, Value};

pub(super) const CATEGORY: &str = "Category";
pub(super) const TEMPLATE: &str = "Template";
const FILE: &str = "File";

/// Every wiki knows these, and numbers them from 1.
const NUMBERED: [&str; 15] = [
    "Talk",
    "User",
    "User talk",
    "Project",
    "Project talk",
    FILE,
    "File talk",
    "MediaWiki",
    "MediaWiki talk",
    TEMPLATE,
    "Template talk",
    "Help",
    "Help talk",
    CATEGORY,
    "Category talk",
];

/// Other names that every wiki knows, or that Wikipedia does, each with its canonical one.
const OTHERS: [(&str, &str); 7] = [
    ("Special", "Special"),
    ("Media", "Media"),
    ("Image", FILE),
    ("Module", "Module"),
    ("Wikipedia", "Project"),
    ("Portal", "Portal"),
    ("Draft", "Draft"),
];

/// A page of the wiki, in a form that is equal for all its spellings.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(super) struct Title {
    /// Canonical, and empty for articles.
    pub(super) namespace: String,
    pub(super) name: String,
}

/// What is known of one wiki's titles.
#[derive(Default)]
pub(super) struct Titles {
    /// The canonical name for each name in lower case.
    canonical: HashMap<String, String>,
    /// The wiki's own name for each canonical one, where that is known.
    local: HashMap<String, String>,
    /// As on Wiktionary, where `tea` and `Tea` are two pages.
    minds_first_letter: bool,
    is_in_english: bool,
}

/// A title that a person gave, as a link would read it.
pub(super) fn checked(title: &str) -> Result<String, Error> {
    let title = unescaped(title.trim());
    checked_name(&title)?;
    if title.trim_matches([':', '_', ' ']).is_empty() { Err(Error::BadTitle(title)) } else { Ok(title) }
}

/// The name of a parameter.
pub(super) fn checked_name(name: &str) -> Result<&str, Error> {
    let is_valid = !name.trim().is_empty() && !name.contains(|c: char| c.is_control() || "<>[]{}|".contains(c));
    if is_valid { Ok(name.trim()) } else { Err(Error::BadTitle(name.into())) }
}

pub(super) fn spaced(text: &str) -> String {
    text.split(|c: char| c == '_' || c.is_whitespace()).filter(|word| !word.is_empty()).collect::<Vec<_>>().join(" ")
}

impl Titles {
    /// `given` has a wiki's own names, each with its canonical one.
    pub(super) fn of(page: &Page, given: &[(String, String)]) -> Self {
        let language = page.body().attribute("lang");
        let mut titles = Self { is_in_english: language.is_none_or(|own| own.starts_with("en")), ..Self::default() };
        for (name, canonical) in NUMBERED.map(|name| (name, name)).into_iter().chain(OTHERS) {
            titles.canonical.insert(name.to_lowercase(), canonical.into());
        }
        titles.learn_from(page);
        given.iter().for_each(|(local, canonical)| titles.learn(local, canonical));
        titles
    }

    fn learn(&mut self, local: &str, canonical: &str) {
        let canonical = self.namespace(canonical).unwrap_or(canonical).to_owned();
        self.canonical.insert(spaced(local).to_lowercase(), canonical.clone());
        self.local.entry(canonical).or_insert_with(|| spaced(local));
    }

    fn learn_from(&mut self, page: &Page) {
        let mut number = None;
        let mut own_title = None;
        let mut links_to_lower_case = false;
        for node in page.root().descendants().filter(|node| node.is_element()) {
            let href = node.attribute("href").unwrap_or_default();
            match (node.attribute("rel").or(node.attribute("property")), node.attribute("resource")) {
                (Some("mw:PageProp/Category"), _) => self.learn_prefix(&title_of(href), CATEGORY),
                (Some("mw:pageNamespace"), _) => number = node.attribute("content").and_then(|own| own.parse().ok()),
                (Some("mw:WikiLink"), _) => links_to_lower_case |= is_lower_case_article(href),
                (None, Some(file)) if node.name() == "img" => self.learn_prefix(&title_of(file), FILE),
                _ if node.name() == "title" => own_title = own_title.or_else(|| Some(node.text())),
                _ => {}
            }
            if !self.local.contains_key(TEMPLATE) {
                template_title(node).inspect(|title| self.learn_prefix(title, TEMPLATE));
            }
        }
        // Only in a whole page can we count on it that a wiki has normalized the links.
        self.minds_first_letter = links_to_lower_case && number.is_some();
        if let (Some(number @ 1_usize..), Some((prefix, _))) =
            (number, own_title.as_ref().and_then(|own| own.split_once(':')))
        {
            self.learn(prefix, NUMBERED.get(number - 1).unwrap_or(&prefix));
        }
    }

    fn learn_prefix(&mut self, title: &str, canonical: &str) {
        if let Some((prefix, _)) = title.split_once(':') {
            self.learn(prefix, canonical);
        }
    }

    fn namespace(&self, name: &str) -> Option<&str> {
        self.canonical.get(&spaced(name).to_lowercase()).map(String::as_str)
    }

    fn title(&self, namespace: &str, name: &str) -> Title {
        let name = spaced(name);
        let mut letters = name.chars();
        let capitalized = letters.next().into_iter().flat_map(char::to_uppercase).chain(letters).collect();
        Title { namespace: namespace.into(), name: if self.minds_first_letter { name } else { capitalized } }
    }

    /// The page that `text` names, which is in the namespace `usual` unless it has one or starts with a colon.
    pub(super) fn read(&self, text: &str, usual: &str) -> Title {
        let text = text.split('#').next().unwrap_or(text).trim();
        let (text, usual) = text.strip_prefix(':').map_or((text, usual), |rest| (rest, ""));
        match text.split_once(':').and_then(|(prefix, name)| Some((self.namespace(prefix)?, name))) {
            Some((namespace, name)) => self.title(namespace, name),
            None => self.title(usual, text),
        }
    }

    /// The category that `text` names, with or without its namespace.
    pub(super) fn category(&self, text: &str) -> Title {
        let title = self.read(text, CATEGORY);
        if title.namespace == CATEGORY { title } else { self.title(CATEGORY, text.trim_start_matches(':')) }
    }

    /// The same for one that is about to be written, where a wrong guess at the namespace would do harm.
    pub(super) fn new_category(&self, text: &str) -> Result<Title, Error> {
        let may_be_namespace = |(prefix, name): &(&str, &str)| {
            !self.is_in_english
                && !self.local.contains_key(CATEGORY)
                && self.namespace(prefix).is_none()
                && !name.starts_with(' ')
        };
        match text.trim_start_matches(':').split_once(':').filter(may_be_namespace) {
            Some((prefix, _)) => Err(Error::UnknownNamespace(prefix.into())),
            None => Ok(self.category(text)),
        }
    }

    /// A title as this wiki spells it.
    pub(super) fn spell(&self, title: &Title) -> String {
        match self.local.get(&title.namespace).unwrap_or(&title.namespace) {
            namespace if namespace.is_empty() => title.name.clone(),
            namespace => format!("{namespace}:{}", title.name),
        }
    }
}

fn is_lower_case_article(href: &str) -> bool {
    href.strip_prefix("./")
        .is_some_and(|title| title.starts_with(|c: char| c.is_ascii_lowercase()) && !title.contains(':'))
}

/// The full title of a template that `node` calls without naming a namespace.
fn template_title(node: Node<'_>) -> Option<String> {
    let mw: Value = serde_json::from_str(node.attribute("data-mw")?).ok()?;
    let target = mw["parts"].as_array()?.iter().find_map(|part| part["template"].get("target"))?;
    let is_plain = !without_comments(target["wt"].as_str()?).contains([':', '/', '{']);
    Some(title_of(target["href"].as_str().filter(|_| is_plain)?))
}
