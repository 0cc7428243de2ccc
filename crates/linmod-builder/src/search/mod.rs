//! Finding text as the page reads, and replacing it word by word.
//!
//! `stretch` gathers the text between the things that end a match, and `view` says how that reads. `matcher` counts
//! the matches that `haystack` finds in a view, `words` compares each with its replacement, and `rewriter` makes
//! operations of the differences.

mod capitals;
mod clues;
mod groups;
mod guard;
mod haystack;
mod list;
mod matcher;
mod nearest;
mod overrun;
mod phrases;
mod placing;
mod plain;
mod replace;
mod rewriter;
mod stretch;
mod surroundings;
mod table;
mod view;
mod words;

use std::ops;
use std::sync::Arc;

use linmod_core::{Document, Range};

pub use self::groups::Template;
pub use self::guard::{Doubts, Guard, Guess};
pub use self::list::{ListError, WordList};
pub use self::matcher::Matcher;
pub use self::plain::{PlainText, Shown};
pub use self::replace::{replace_matches, replace_text, set_text};
use crate::aim::{Aim, Pick};
use crate::script::fields::Object;
use crate::{BuildError, Expected, Part};

/// What to look for in the text as a browser shows it.
///
/// Any whitespace between two words matches any other, except in `pre`. A match passes over markup, soft hyphens,
/// comments and empty elements. Unless it is a regex or exact, it also passes over word joiners, direction marks and ruby
/// readings, and a typed `'` or `"` finds the curly ones too. A block's edge, a line break, an image or anything opaque ends it. Canonically
/// equivalent text matches, and no match splits a grapheme cluster. A search takes linear time.
///
/// ```
/// use linmod_builder::Search;
/// use linmod_core::{Data, Document, Element, Schema};
///
/// let document = Document::new(&Schema::new(), Data::node(Element::new("paragraph"), "Green\n  tea, 4 cups"))?;
/// assert_eq!(Search::text("green tea").ignore_case().find(&document)?[0].range(), (1..12).into());
/// assert_eq!(Search::regex(r"(\d+) cups").find(&document)?[0].group(1), Some("4"));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Default, PartialEq, Eq)]
pub struct Search {
    pattern: String,
    list: Option<WordList>,
    finder: Option<Finder>,
    is_regex: bool,
    keeps_case: bool,
    ignores_accents: bool,
    is_everywhere: bool,
    ignores_case: bool,
    is_whole_word: bool,
    is_exact: bool,
    reaches_messages: bool,
    pub(crate) aim: Aim,
    needles: Compiled,
}

/// Gives the matches in a text, in order, each with a number of its own choosing.
type Find = dyn Fn(&str) -> Vec<(ops::Range<usize>, usize)> + Send + Sync;

#[derive(Clone)]
struct Finder(Arc<Find>);

impl PartialEq for Finder {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

impl Eq for Finder {}

/// What a pattern or a list is compiled to, which the clones of its search share.
#[derive(Clone, Debug, Default)]
struct Compiled(Arc<matcher::Needles>);

impl PartialEq for Compiled {
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl Eq for Compiled {}

/// A match of a [`Search`].
#[derive(Clone, Debug)]
pub struct Found {
    range: Range,
    text: String,
    /// In `text`, from the first on.
    groups: Vec<Option<ops::Range<usize>>>,
    regex: Option<Arc<regex::Regex>>,
    /// The index of its pair in a list.
    pair: usize,
    source: Option<ops::Range<usize>>,
}

impl Search {
    /// Looks for `text`. An empty one matches nothing, and one of nothing but whitespace matches exactly.
    pub fn text(text: &str) -> Self {
        Self { pattern: text.into(), ..Self::default() }
    }

    /// Looks for a [regex](https://docs.rs/regex/latest/regex/#syntax) in the text with its whitespace collapsed.
    /// Empty matches do not count. A bad pattern is refused when the search runs.
    pub fn regex(pattern: &str) -> Self {
        Self { is_regex: true, ..Self::text(pattern) }
    }

    /// Looks for `pattern` with another engine. `find` gets each text that a [regex](Self::regex) would, and gives the matches
    /// in it in order, each with a number that [`Found::number`] gives back.
    pub fn with_engine(
        pattern: &str,
        find: impl Fn(&str) -> Vec<(ops::Range<usize>, usize)> + Send + Sync + 'static,
    ) -> Self {
        Self { finder: Some(Finder(Arc::new(find))), ..Self::regex(pattern) }
    }

    /// Looks for the old texts of a list, in one pass. Where several match at one place, the longest counts.
    pub fn list(list: WordList) -> Self {
        Self {
            pattern: format!("any of {} phrases", list.len()),
            needles: list.compiled.clone(),
            list: Some(list),
            ..Self::default()
        }
    }

    /// Matches in any case, and gives a replacement the capitals of its match, word by word.
    pub fn keep_case(self) -> Self {
        Self { keeps_case: true, ..self.ignore_case() }
    }

    /// Passes over combining marks, such as accents and the vowels of Hebrew and Arabic.
    pub fn ignore_accents(self) -> Self {
        Self { ignores_accents: true, ..self }
    }

    /// Also looks in the title, in options, in the attributes that people read, in `noscript`, `template` and SVG's text, and in
    /// Outlook's conditional comments. Like [`within`](Self::within), it works only through `Editor`.
    pub fn everywhere(self) -> Self {
        Self { is_everywhere: true, ..self }
    }

    #[doc(hidden)]
    pub fn is_everywhere(&self) -> bool {
        self.is_everywhere
    }

    /// Also looks in a template's gettext strings and blocks, whose catalogues then have to follow. It works only through `Editor`.
    pub fn in_messages(self) -> Self {
        Self { reaches_messages: true, ..self }
    }

    #[doc(hidden)]
    pub fn reaches_messages(&self) -> bool {
        self.reaches_messages
    }

    /// What its list has for a match; the match's own text if it has no list.
    pub fn replacement<'a>(&'a self, found: &'a Found) -> &'a str {
        self.list.as_ref().and_then(|list| list.pairs().get(found.pair)).map_or(&found.text, |(_, new)| new)
    }

    /// What was typed to find a match.
    fn typed(&self, found: &Found) -> &str {
        self.list.as_ref().and_then(|list| list.pairs().get(found.pair)).map_or(&self.pattern, |(old, _)| old)
    }

    /// Matches letters of either case. In Turkish text, as its `lang` says, I pairs with ı and İ with i.
    pub fn ignore_case(self) -> Self {
        Self { ignores_case: true, ..self }
    }

    /// Passes over a match that starts or ends inside a word.
    pub fn whole_word(self) -> Self {
        Self { is_whole_word: true, ..self }
    }

    /// Matches character for character, as [`Document::find`] does.
    pub fn exact(self) -> Self {
        Self { is_exact: true, ..self }
    }

    /// Takes only the first match.
    pub fn first(mut self) -> Self {
        self.aim.quota.pick = Pick::First;
        self
    }

    /// Takes only the match with this number, from 1, and refuses fewer matches.
    pub fn nth(mut self, number: usize) -> Self {
        self.aim.quota.pick = Pick::Nth(number);
        self
    }

    /// Refuses any other number of matches than `2`, or than `2..`. They are counted before one is picked.
    pub fn expect(mut self, count: impl Into<Expected>) -> Self {
        self.aim.quota.expect = Some(count.into());
        self
    }

    /// Looks only in the elements that a CSS selector matches. The text of a `title`, an `option`, a `textarea`,
    /// a `script` or a `style` is searched if it names that element, and the last two exactly.
    /// This needs the page's HTML, so it works only through `Editor`.
    pub fn within(mut self, selector: &str) -> Self {
        self.aim.part.within = Some(selector.into());
        self
    }

    /// Leaves out the elements that a CSS selector matches; see [`within`](Self::within).
    pub fn except(mut self, selector: &str) -> Self {
        self.aim.part.except = Some(selector.into());
        self
    }

    /// Looks only where both it and a part of the page do.
    pub fn in_part(mut self, part: &Part) -> Self {
        self.aim.part = part.and(&self.aim.part);
        self
    }

    /// The text or the regex.
    pub fn pattern(&self) -> &str {
        &self.pattern
    }

    #[doc(hidden)]
    pub fn aim(&self) -> &Aim {
        &self.aim
    }

    #[doc(hidden)]
    pub fn aimed(self, aim: Aim) -> Self {
        Self { aim, ..self }
    }

    /// The matches, in order and without overlaps.
    ///
    /// # Errors
    ///
    /// The regex is bad, the number of matches is not the expected one, or the search has selectors.
    pub fn find(&self, document: &Document) -> Result<Vec<Found>, BuildError> {
        let mut matcher = self.without_selectors()?;
        let found = matcher.find(document, None)?;
        matcher.finish().map(|_| found)
    }

    fn without_selectors(&self) -> Result<Matcher, BuildError> {
        if self.aim.part == Part::all() && !self.is_everywhere && !self.reaches_messages {
            Matcher::new(self)
        } else {
            Err(BuildError::NeedsEditor)
        }
    }
}

impl Search {
    /// The fields that a script has for it.
    pub(crate) fn fields(&self) -> Object {
        let target = match &self.list {
            Some(list) => Object::default().with("pairs", list.pairs()),
            None => Object::default().with(if self.is_regex { "regex" } else { "find" }, &self.pattern),
        };
        target
            .with_flag("keepCase", self.keeps_case)
            .with_flag("ignoreCase", self.ignores_case && !self.keeps_case)
            .with_flag("ignoreAccents", self.ignores_accents)
            .with_flag("wholeWord", self.is_whole_word)
            .with_flag("exact", self.is_exact)
            .with_flag("everywhere", self.is_everywhere)
            .with_flag("messages", self.reaches_messages)
            .with_aim(&self.aim)
    }
}

impl Found {
    /// The index of its pair in a [list](Search::list), or the number that an [engine](Search::with_engine) has given it.
    pub fn number(&self) -> usize {
        self.pair
    }

    /// A match that has no place and no groups yet.
    fn of(text: &str) -> Self {
        Self { range: Range::at(0), text: text.into(), groups: Vec::new(), regex: None, pair: 0, source: None }
    }

    /// Its offsets. In a `title`, an `option` or a `textarea`, whose text has none, the range is empty.
    pub fn range(&self) -> Range {
        self.range
    }

    /// Its text as it reads: unless the search is exact, with whitespace collapsed and accents composed.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// The text of a regex's group. Group 0 is the whole match.
    pub fn group(&self, index: usize) -> Option<&str> {
        let Some(index) = index.checked_sub(1) else { return Some(&self.text) };
        self.text.get(self.groups.get(index)?.clone()?)
    }

    /// The name and the text of each of a regex's groups, from the first on.
    pub fn groups(&self) -> impl Iterator<Item = (Option<&str>, Option<&str>)> {
        let names = self.regex.iter().flat_map(|regex| regex.capture_names()).enumerate().skip(1);
        names.map(|(index, name)| (name, self.group(index)))
    }

    /// The text of a regex's named group.
    pub fn named(&self, name: &str) -> Option<&str> {
        self.group(group_index(self.regex.as_ref()?, name)?)
    }

    /// Where the page's text has it, if it has no offsets.
    #[doc(hidden)]
    pub fn source(&self) -> Option<ops::Range<usize>> {
        self.source.clone()
    }

    #[doc(hidden)]
    pub fn with_source(self, source: ops::Range<usize>) -> Self {
        Self { source: Some(source), ..self }
    }

    /// The same at other offsets.
    #[doc(hidden)]
    pub fn at(self, range: Range) -> Self {
        Self { range, ..self }
    }
}

fn group_index(regex: &regex::Regex, name: &str) -> Option<usize> {
    regex.capture_names().position(|other| other == Some(name))
}
