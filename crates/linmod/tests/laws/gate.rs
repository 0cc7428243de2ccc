//! With default settings, each op in each syntax conserves what it does not name. The judges are html5ever's DOM, an XML
//! parser, and a search for the pieces of code that the page was made of.

use std::collections::BTreeSet;

use fastrand::Rng;
use linmod::{Converter, ErrorKind, Job, Purpose, Syntax};

use crate::dom::{self, Tree};
use crate::ops::{self, Names};
use crate::{for_seeds, pick};

/// A syntax, and its pieces of code: one that prints, and the two ends of a block.
pub(crate) struct Dialect(pub(crate) Syntax, pub(crate) [&'static str; 3]);

const WORDS: &[&str] = &["tea", "cup", "pot"];

pub(crate) const DIALECTS: &[Dialect] = &[
    Dialect(Syntax::Detect, ["*|tea|*", "", ""]),
    Dialect(Syntax::Html, ["", "", ""]),
    Dialect(Syntax::Xhtml, ["", "", ""]),
    Dialect(Syntax::Scripted, ["", "", ""]),
    Dialect(Syntax::Template, ["{{ tea }}", "{% if tea %}", "{% endif %}"]),
    Dialect(Syntax::Jinja, ["{{ tea }}", "{% if tea %}", "{% endif %}"]),
    Dialect(Syntax::Handlebars, ["{{tea}}", "{{#if tea}}", "{{/if}}"]),
    Dialect(Syntax::Go, ["{{ .tea }}", "{{ if .tea }}", "{{ end }}"]),
    Dialect(Syntax::Erb, ["<%= tea %>", "<% if tea %>", "<% end %>"]),
    Dialect(Syntax::Php, ["<?= $tea ?>", "<?php if ($tea): ?>", "<?php endif; ?>"]),
    Dialect(Syntax::Blade, ["{{ $tea }}", "@if($tea)", "@endif"]),
    Dialect(Syntax::Smarty, ["{$tea}", "{if $tea}", "{/if}"]),
    Dialect(Syntax::Jsp, ["${tea}", "<% if (tea) { %>", "<% } %>"]),
    Dialect(Syntax::Freemarker, ["${tea}", "<#if tea>", "</#if>"]),
    Dialect(Syntax::Razor, ["@(tea)", "", ""]),
    Dialect(Syntax::Vue, ["{{ tea }}", "", ""]),
    Dialect(Syntax::Svelte, ["{tea}", "{#if tea}", "{/if}"]),
    Dialect(Syntax::Angular, ["{{ tea }}", "", ""]),
];

impl Dialect {
    fn inline(&self, rng: &mut Rng, depth: usize) -> String {
        let [print, open, close] = self.1;
        let part = |rng: &mut Rng| match rng.u8(..if depth == 0 { 9 } else { 13 }) {
            0..5 => pick(rng, &["tea", "tea", "cup", "pot"]).to_owned(),
            5 | 6 => print.to_owned(),
            7 => pick(rng, &["<img src=\"i\"/>", "<input name=\"n\"/>", "pot<br/>cup"]).to_owned(),
            8 => format!("<a href=\"/{}\">{}</a>", rng.u32(..), pick(rng, &["tea", "cup pot"])),
            9 => format!("<b>{}</b>", self.inline(rng, depth - 1)),
            10 => format!("<span title=\"tea {print}\">{}</span>", self.inline(rng, depth - 1)),
            _ => format!("{open} {} {close}", self.inline(rng, depth - 1)),
        };
        (0..rng.usize(1..5)).map(|_| part(rng)).collect::<Vec<_>>().join(" ")
    }

    pub(crate) fn page(&self, rng: &mut Rng, furniture: &str) -> String {
        let [_, open, close] = self.1;
        let block = |rng: &mut Rng| match rng.u8(..5) {
            0 => format!("\n{open}\n<p>{}</p>\n{close}\n", self.inline(rng, 1)),
            1 => format!("<div>pot</div><div>{}</div>", self.inline(rng, 2)),
            _ => format!("<p>{}</p>\n", self.inline(rng, 2)),
        };
        let blocks: String = (0..rng.usize(1..4)).map(|_| block(rng)).collect();
        let body = format!("<p><span id=\"top\">pot</span> <a href=\"#top\">up</a></p>{blocks}{furniture}");
        match self.0 {
            Syntax::Xhtml => format!("<html xmlns=\"http://www.w3.org/1999/xhtml\"><body>{body}</body></html>"),
            Syntax::Vue => format!("<template>{body}</template>"),
            _ => body,
        }
    }

    /// New texts. Nothing can keep the code of an unknown dialect from running, and whoever types it means it.
    fn texts(&self) -> Vec<&'static str> {
        let code = self.1.into_iter().filter(|piece| !piece.is_empty() && self.0 != Syntax::Detect);
        ["mug", "big mug", "é", "mug", "<&>"].into_iter().chain(code).collect()
    }

    /// Which of its pieces `html` has, in order.
    fn pieces(&self, html: &str) -> Vec<usize> {
        let places = |(kind, piece): (usize, &'static str)| html.match_indices(piece).map(move |(at, _)| (at, kind));
        let found: BTreeSet<_> =
            self.1.into_iter().enumerate().filter(|(_, piece)| !piece.is_empty()).flat_map(places).collect();
        found.into_iter().map(|(_, kind)| kind).collect()
    }

    /// How often `html` has something that starts its code.
    fn openers(&self, html: &str) -> usize {
        let openers: BTreeSet<_> =
            self.1.iter().filter_map(|piece| piece.get(..if piece.starts_with("</") { 3 } else { 2 })).collect();
        openers.into_iter().map(|opener| html.matches(opener).count()).sum()
    }

    /// `html` as a browser gets it, if each piece of code writes nothing but a space.
    fn run(&self, html: &str) -> Tree {
        let html = self
            .1
            .iter()
            .filter(|piece| !piece.is_empty())
            .fold(html.to_owned(), |html, piece| html.replace(piece, " "));
        dom::parse(&html.replace("template>", "div>"))
    }

    fn check(&self, names: Names, [before, after]: [&str; 2]) -> Result<(), &'static str> {
        let require = |holds: bool, fault| if holds { Ok(()) } else { Err(fault) };
        let [old, new] = [before, after].map(|html| self.pieces(html));
        let depth = new.iter().try_fold(0_usize, |depth, kind| depth.checked_add_signed([0, 1, -1][*kind]));
        require(depth == Some(0), "a block is broken")?;
        let is_unknown = self.0 == Syntax::Detect;
        require(
            is_unknown || self.openers(after) - new.len() <= self.openers(before) - old.len(),
            "there is new code",
        )?;
        // An element that is split has its attributes twice.
        let [fewer, more] =
            [after, before].map(|html| self.pieces(&html.replace(&format!("{}\"", self.1[0]), "")).len());
        require(fewer <= more, "there is more code")?;
        require(names != Names::Nothing || is_unknown || new.len() >= old.len(), "code is gone")?;
        require(self.0 != Syntax::Xhtml || roxmltree::Document::parse(after).is_ok(), "it is not XML")?;

        let [old, new] = [before, after].map(|html| Inventory::of(self.run(html)));
        require(names != Names::Nothing || old.links.is_subset(&new.links), "a link is gone")?;
        require(names == Names::Content || new.fields >= old.fields, "an image or a field is gone")?;
        require(names == Names::Content || new.has_target, "a target is gone")?;
        require(names == Names::Content || new.joined_words <= old.joined_words, "two words are one")
    }
}

#[derive(Default)]
struct Inventory {
    links: BTreeSet<String>,
    fields: usize,
    has_target: bool,
    joined_words: usize,
}

impl Inventory {
    fn text(tree: &Tree) -> String {
        match tree {
            Tree::Text(text) => text.clone(),
            Tree::Comment(_) => String::new(),
            Tree::Element(name, _, children) => {
                let edge = if ["a", "b", "i", "u", "span", "mark"].contains(&&**name) { "" } else { " " };
                format!("{edge}{}{edge}", children.iter().map(Self::text).collect::<String>())
            }
        }
    }

    fn of(tree: Tree) -> Self {
        let text = Self::text(&tree);
        let pairs = WORDS.iter().flat_map(|first| WORDS.iter().map(move |second| [*first, *second].concat()));
        let mut own = Self { joined_words: pairs.map(|pair| text.matches(&pair).count()).sum(), ..Self::default() };
        tree.map(&mut |node| {
            if let Tree::Element(name, attributes, children) = &node {
                let value =
                    |wanted: &str| attributes.iter().find(|(name, _)| name == wanted).map(|(_, value)| value.clone());
                own.links.extend(
                    value("href")
                        .filter(|href| href.chars().nth(1).is_some_and(char::is_numeric) && !children.is_empty()),
                );
                own.fields += usize::from(name == "img" || name == "input");
                own.has_target |= value("id").is_some_and(|id| id == "top");
            }
            vec![node]
        });
        own
    }
}

#[test]
fn each_op_in_each_syntax_conserves_what_it_does_not_name() {
    let (mut tried, mut refused, mut changed) = (0, 0, BTreeSet::new());
    for_seeds(6, |rng| {
        let wiki = (&DIALECTS[1], true);
        for (dialect, is_wiki) in DIALECTS.iter().map(|dialect| (dialect, false)).chain([wiki]) {
            let job = Job::new(if is_wiki { Converter::parsoid() } else { Converter::web() }).syntax(dialect.0);
            let furniture = [ops::FURNITURE, if is_wiki { ops::WIKI_FURNITURE } else { "" }].concat();
            for (names, op) in ops::all(is_wiki) {
                let html = dialect.page(rng, &furniture);
                let texts = dialect.texts();
                let edit = ops::filled(rng, op, &mut job.open_text(&html, Purpose::Offsets).unwrap(), &texts);
                tried += 1;
                let output = match job.clone().edits([edit.clone()]).unwrap().run_on_text(&html) {
                    Ok(report) => String::from_utf8(report.bytes).unwrap(),
                    Err(error) => {
                        refused += usize::from(error.kind() == ErrorKind::Harm);
                        continue;
                    }
                };
                changed.extend((output != html).then_some(op));
                if let Err(fault) = dialect.check(names, [&html, &output]) {
                    panic!("{fault}: {:?} {edit:?} on {html} gave {output}", dialect.0);
                }
            }
        }
    });
    let idle: Vec<_> = ops::all(true).into_iter().filter(|(_, op)| !changed.contains(op)).collect();
    assert!(idle.is_empty(), "these never changed a page: {idle:?}");
    eprintln!("{refused} of {tried} edits were refused");
    assert!(refused * 10 < tried, "{refused} of {tried} edits were refused");
}
