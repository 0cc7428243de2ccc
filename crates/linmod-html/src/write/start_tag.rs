//! The one editor of start tags. Edits by selector and edits of the model both go through it, in every syntax.
//!
//! It works on the tag as it is spelled. In a template, a tag can have an attribute once in each branch, and a value can
//! have code in it. A tag without code is the simplest case of that, and is edited alike whatever the syntax.

use std::borrow::Cow;
use std::ops::Range;

use super::patches::{Patch, Patches};
use super::retext::{Locator, changes};
use super::value::{Speller, Writing, with_quotes};
use crate::code::{self, Branch, Code, Turn, masked_by, unmatched};
use crate::entities::{self, Within, decode};
use crate::lex::tag::{Spelling, TagScanner};
use crate::{Refusal, Syntax, value};

/// A start tag as the edits so far have left it. Each edit costs the length of the tag.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct StartTag {
    text: String,
    syntax: Syntax,
    code: Vec<Code>,
    /// What leads from the tag that it began as.
    patches: Patches,
    /// The last piece of a new value that looked like code, and was written as text.
    escaped_code: Option<String>,
}

/// A stretch of a value between its code, for [`Edits::map_attribute`](crate::Edits::map_attribute).
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct ValuePart<'a> {
    /// Its text: decoded, or as it is spelled for [`Writing::Raw`].
    pub text: &'a str,
    /// Whether the value starts with it.
    pub is_first: bool,
    /// Whether the value ends with it.
    pub is_last: bool,
}

/// Reading.
impl StartTag {
    /// Begins with the tag that `html` is.
    pub fn new(html: &str, syntax: Syntax) -> Self {
        let code = code::scan(html, syntax);
        Self { text: html.into(), syntax, code, patches: Patches::default(), escaped_code: None }
    }

    /// How it is now spelled.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// Whether an edit has changed it.
    pub fn is_edited(&self) -> bool {
        !self.patches.is_empty()
    }

    /// The patches for a source that has the first tag at `start`.
    pub fn patches(&self, start: usize) -> impl Iterator<Item = Patch> {
        self.patches.as_slice().iter().map(move |(range, text)| (start + range.start..start + range.end, text.clone()))
    }

    /// The decoded value of an attribute, whose name may be in any case.
    pub fn value(&self, name: &str) -> Option<Cow<'_, str>> {
        self.spellings_of(name).first().map(|spelling| self.decoded(spelling))
    }

    /// Each attribute as its name is spelled, with its decoded value.
    pub fn attributes(&self) -> impl Iterator<Item = (&str, Cow<'_, str>)> {
        self.spellings().into_iter().map(|spelling| (&self.text[spelling.name.clone()], self.decoded(&spelling)))
    }

    pub(crate) fn escaped_code(&self) -> Option<&str> {
        self.escaped_code.as_deref()
    }

    fn decoded(&self, spelling: &Spelling) -> Cow<'_, str> {
        let raw = &self.text[spelling.value.clone()];
        if entities::is_coded(raw.as_bytes(), Within::Attribute) {
            decode(raw, Within::Attribute).into()
        } else {
            raw.into()
        }
    }

    fn spellings(&self) -> Vec<Spelling> {
        let mut all = Vec::with_capacity(8);
        all.extend(TagScanner::new(&masked_by(&self.text, &self.code), 0).into_iter().flatten());
        all
    }

    fn is_named(&self, spelling: &Spelling, name: &str) -> bool {
        self.text[spelling.name.clone()].eq_ignore_ascii_case(name)
    }

    /// Those that count. To a browser, that is only the first of two.
    fn spellings_of(&self, name: &str) -> Vec<Spelling> {
        let bytes = masked_by(&self.text, &self.code);
        let all = TagScanner::new(&bytes, 0).into_iter().flatten().filter(|spelling| self.is_named(spelling, name));
        all.take(if self.has_block() { usize::MAX } else { 1 }).collect()
    }

    fn has_block(&self) -> bool {
        // The generic syntax does not know which of its tags are those of blocks.
        self.code.iter().any(|code| code.role.is_of_block() || self.syntax == Syntax::Template)
    }

    /// Whether the output has one of `found` whichever branches are taken.
    fn always_has(&self, found: &[Spelling]) -> bool {
        let mut blocks = vec![Block { is_last: true, ..Block::OPENED }];
        let mut found = found.iter().peekable();
        for code in &self.code {
            while found.next_if(|spelling| spelling.name.start < code.range.start).is_some() {
                blocks.last_mut().into_iter().for_each(|block| block.this_has_it = true);
            }
            for turn in code.role.turns() {
                match (turn, &mut blocks[..]) {
                    (Turn::Open, _) => blocks.push(Block::OPENED),
                    (Turn::Branch(branch), [_, .., block]) => {
                        let is_last = branch == Branch::Last;
                        *block = Block { earlier_have_it: block.all_have_it(), this_has_it: false, is_last };
                    }
                    (Turn::Close, [.., outer, block]) => {
                        outer.this_has_it |= block.all_have_it() && block.is_last;
                        blocks.pop();
                    }
                    _ => {}
                }
            }
        }
        found.next().is_some() || blocks[0].this_has_it
    }

    /// Svelte's `{name}` and `bind:name`.
    fn is_bound(&self, name: &str) -> bool {
        let is_shorthand = |code: &Code| {
            self.text[code.range.clone()].strip_prefix('{').and_then(|rest| rest.strip_suffix('}')) == Some(name)
                && !self.text[..code.range.start].ends_with(['=', '"'])
        };
        self.syntax == Syntax::Svelte
            && (self.code.iter().any(is_shorthand) || !self.spellings_of(&format!("bind:{name}")).is_empty())
    }
}

/// What is known of an attribute in a block of code, up to the branch that is being read.
struct Block {
    earlier_have_it: bool,
    this_has_it: bool,
    /// Whether this branch is taken if no other is.
    is_last: bool,
}

impl Block {
    const OPENED: Self = Self { earlier_have_it: true, this_has_it: false, is_last: false };

    fn all_have_it(&self) -> bool {
        self.earlier_have_it && self.this_has_it
    }
}

/// Editing.
impl StartTag {
    pub(crate) fn rename(&mut self, name: &str) {
        let bytes = masked_by(&self.text, &self.code);
        // XML's `<br></br>` counts as one tag.
        let end_tag = self.text.rfind("></").map(|at| at + 1).filter(|_| self.syntax == Syntax::Xhtml);
        let tags = [0].into_iter().chain(end_tag).filter_map(|start| TagScanner::new(&bytes, start));
        let patches = tags.map(|tag| (tag.name, name.to_owned())).collect();
        self.apply(patches);
    }

    /// As [`set`](Self::set), unless the template's code decides whether the tag has the attribute.
    pub(crate) fn set_for_all_cases(&mut self, name: &str, value: &str, writing: Writing) -> Result<(), Refusal> {
        let is_conditional = || {
            let found = self.spellings_of(name);
            !found.is_empty() && !self.always_has(&found)
        };
        if self.is_bound(name) || (self.has_block() && is_conditional()) {
            return Err(Refusal::Conditional { name: name.into() });
        }
        self.set(name, value, writing);
        Ok(())
    }

    /// An attribute keeps its place, its quotes, and the bytes of its words and of its code. A new one comes last.
    pub(crate) fn set(&mut self, name: &str, value: &str, writing: Writing) {
        let found = self.spellings_of(name);
        if found.is_empty() {
            return self.add(name, value, writing);
        }
        let mut patches = Vec::new();
        for spelling in &found {
            let changes = self.retext(spelling, spelling.value.clone(), value, writing);
            patches.extend(with_quotes(&self.text, &self.code, spelling, changes, self.syntax));
        }
        self.apply(patches);
    }

    fn add(&mut self, name: &str, value: &str, writing: Writing) {
        let mut speller = Speller::new(self.syntax, writing, b'"');
        let (position, stop) = self.place_for_attribute();
        let attribute = [stop, " ", name, "=\"", &speller.spell(value), "\""].concat();
        self.escaped_code = speller.escaped_code.or(self.escaped_code.take());
        self.apply(vec![(position..position, attribute)]);
    }

    /// Where a new attribute goes, and what has to come first so that the one before does not take it for its value.
    fn place_for_attribute(&self) -> (usize, &'static str) {
        let bytes = masked_by(&self.text, &self.code);
        let Some(mut scanner) = TagScanner::new(&bytes, 0) else { return (self.text.len(), "") };
        let mut last = None;
        let mut parameters = None;
        for spelling in scanner.by_ref() {
            // Ember's `as |item|` has to stay last.
            let is_parameter = self.syntax == Syntax::Handlebars && bytes[spelling.name.start] == b'|';
            let keyword = last.replace(spelling).filter(|last| is_parameter && self.is_named(last, "as"));
            parameters = parameters.or(keyword.map(|keyword| keyword.name.start));
        }
        // At the end of a tag that ends inside a block, it would stand under a condition.
        if !unmatched(&self.code).is_empty() {
            return (scanner.name.end, "");
        }
        let end = scanner.finish().map_or(self.text.len(), |end| end - 1 - usize::from(scanner.is_self_closing()));
        let lacks_value = |last: Spelling| last.quote.is_none() && last.value.is_empty() && last.end > last.name.end;
        let stop = if parameters.is_none() && last.is_some_and(lacks_value) { "\"\"" } else { "" };
        (self.text[..parameters.unwrap_or(end)].trim_ascii_end().len(), stop)
    }

    pub(crate) fn remove(&mut self, name: &str) {
        self.remove_where(|tag, spelling| tag.is_named(spelling, name));
    }

    fn remove_where(&mut self, is_meant: impl Fn(&Self, &Spelling) -> bool) {
        // One at a time, as each has to keep apart the neighbours that it then has.
        loop {
            let all = self.spellings();
            let Some(index) = all.iter().rposition(|spelling| is_meant(self, spelling)) else { return };
            let is_last = !all[..index].iter().any(|spelling| is_meant(self, spelling));
            self.apply(vec![self.removal(&all[index], all[..index].last())]);
            if is_last {
                return;
            }
        }
    }

    /// Takes an attribute away with the whitespace before it, unless its neighbours need that to stay apart.
    fn removal(&self, spelling: &Spelling, previous: Option<&Spelling>) -> Patch {
        let (before, after) = (&self.text[..spelling.name.start], &self.text[spelling.end..]);
        // A slash that came to stand last would close the tag.
        let is_gap = |c: char| c.is_ascii_whitespace() || (c == '/' && after.starts_with('>'));
        let start = before.trim_end_matches(is_gap).len().max(previous.map_or(0, |previous| previous.end));
        let stays_apart = match after.as_bytes().first() {
            Some(b'/') => previous.is_none_or(|previous| previous.quote.is_some()),
            Some(byte) => byte.is_ascii_whitespace() || *byte == b'>',
            None => true,
        };
        (start..spelling.end, if stays_apart { String::new() } else { " ".into() })
    }

    pub(crate) fn rename_attribute(&mut self, from: &str, to: &str) -> Result<(), Refusal> {
        let found = self.spellings().into_iter().filter(|spelling| self.is_named(spelling, from));
        let patches: Vec<_> = found.map(|spelling| (spelling.name, to.to_owned())).collect();
        if !patches.is_empty() && !from.eq_ignore_ascii_case(to) && self.value(to).is_some() {
            return Err(Refusal::Taken { from: from.into(), to: to.into() });
        }
        self.apply(patches);
        Ok(())
    }

    /// Gives each stretch of a value between its code the text that `map` makes of it.
    pub(crate) fn map<E>(
        &mut self,
        name: &str,
        writing: Writing,
        mut map: impl FnMut(ValuePart<'_>) -> Result<String, E>,
    ) -> Result<(), E> {
        let mut patches = Vec::new();
        for spelling in &self.spellings_of(name) {
            let mut changes = Vec::new();
            for range in value::texts(spelling.value.clone(), &self.code).collect::<Vec<_>>() {
                let spelled = &self.text[range.clone()];
                let old = if writing == Writing::Raw { spelled.into() } else { decode(spelled, Within::Attribute) };
                let (is_first, is_last) = (range.start == spelling.value.start, range.end == spelling.value.end);
                let new = map(ValuePart { text: &old, is_first, is_last })?;
                if new != old {
                    changes.extend(self.retext(spelling, range, &new, writing));
                }
            }
            patches.extend(with_quotes(&self.text, &self.code, spelling, changes, self.syntax));
        }
        self.apply(patches);
        Ok(())
    }

    /// The patches that make a stretch of a value say `new`.
    fn retext(&mut self, spelling: &Spelling, range: Range<usize>, new: &str, writing: Writing) -> Vec<Patch> {
        let code = code::within(&self.code, range.clone()).iter().map(|code| &self.text[code.range.clone()]);
        let mut speller = Speller::new(self.syntax, writing, spelling.quote.unwrap_or(b'"')).keeping(code);
        let spelled = &self.text[range.clone()];
        let old = if writing == Writing::Raw { spelled.into() } else { decode(spelled, Within::Attribute) };
        let mut locator =
            Locator::new(entities::segments(&self.text, range.clone().into(), Within::Attribute), range.start);
        let mut locate = |at: usize| if writing == Writing::Raw { Some(range.start + at) } else { locator.locate(at) };
        let by_words = changes(&old, new, self.syntax)
            .into_iter()
            .map(|(changed, text)| Some((locate(changed.start)?..locate(changed.end)?, speller.spell(text))));
        // New text can make a reference with what it comes to stand beside.
        let reads_right = |patches: &Patches| {
            writing == Writing::Raw
                || decode(&patches.apply_within(&self.text, range.clone()), Within::Attribute) == new
        };
        let by_words = by_words.collect::<Option<_>>().map(Patches::new).filter(reads_right);
        let patches = by_words.map_or_else(|| vec![(range, speller.spell(new))], Patches::into_vec);
        self.escaped_code = speller.escaped_code.or(self.escaped_code.take());
        patches
    }

    fn apply(&mut self, patches: Vec<Patch>) {
        let patches = Patches::new(patches);
        if patches.is_empty() {
            return;
        }
        self.text = patches.apply(&self.text);
        self.code = code::scan(&self.text, self.syntax);
        self.patches = if self.patches.is_empty() { patches } else { self.patches.then(&patches) };
    }
}

/// Classes.
impl StartTag {
    pub(crate) fn add_class(&mut self, name: &str) -> Result<(), Refusal> {
        let found = self.class_lists();
        if !self.always_has(&found) {
            return self.set_for_all_cases("class", name, Writing::Text);
        }
        let mut patches = Vec::new();
        for spelling in found.iter().filter(|spelling| !self.surely_has_class(spelling, name)) {
            let end = spelling.value.end;
            let is_apart = spelling.value.is_empty() || self.text[..end].ends_with(|c: char| c.is_ascii_whitespace());
            let added = [if is_apart { "" } else { " " }, &self.spelled_class(spelling, name)].concat();
            patches.extend(with_quotes(&self.text, &self.code, spelling, vec![(end..end, added)], self.syntax));
        }
        self.apply(patches);
        Ok(())
    }

    /// The attribute goes with its last class.
    pub(crate) fn remove_class(&mut self, name: &str) {
        let first_word = |tag: &mut Self| {
            tag.class_lists().into_iter().find_map(|list| Some((tag.classes_named(&list, name).next()?, list.clone())))
        };
        while let Some((word, spelling)) = first_word(self) {
            let is_all = self.text[spelling.value.clone()].trim_ascii().len() == word.len();
            if is_all && self.has_block() {
                let all = self.spellings();
                let previous = all.iter().take_while(|other| other.end <= spelling.name.start).last();
                self.apply(vec![self.removal(&spelling, previous)]);
            } else if is_all {
                self.remove("class");
            } else {
                self.apply(vec![(with_gap(&self.text, &spelling.value, word), String::new())]);
            }
        }
    }

    /// `to` may be several classes. None of them is added twice.
    pub(crate) fn rename_class(&mut self, from: &str, to: &str) {
        let found = self.class_lists();
        let is_there = |name: &str| name != from && found.iter().all(|spelling| self.surely_has_class(spelling, name));
        let new = to.split_ascii_whitespace().filter(|name| !is_there(name)).collect::<Vec<_>>().join(" ");
        if new.is_empty() {
            return self.remove_class(from);
        }
        let mut patches = Vec::new();
        for spelling in &found {
            let changes = self.classes_named(spelling, from).map(|word| (word, self.spelled_class(spelling, &new)));
            patches.extend(with_quotes(&self.text, &self.code, spelling, changes.collect(), self.syntax));
        }
        self.apply(patches);
    }

    /// The spellings of `class`, once the whitespace in them that was given by references is spelled as itself.
    fn class_lists(&mut self) -> Vec<Spelling> {
        let found = self.spellings_of("class");
        let count = |text: &str| text.split_ascii_whitespace().count();
        let hides_words = |spelling: &&Spelling| {
            self.code.is_empty() && count(&self.decoded(spelling)) != count(&self.text[spelling.value.clone()])
        };
        let Some(spelling) = found.iter().find(hides_words) else { return found };
        let plain = vec![(spelling.value.clone(), self.spelled_class(spelling, &self.decoded(spelling)))];
        self.apply(with_quotes(&self.text, &self.code, spelling, plain, self.syntax));
        self.spellings_of("class")
    }

    fn classes_named(&self, spelling: &Spelling, name: &str) -> impl Iterator<Item = Range<usize>> {
        let words = value::words(&self.text, spelling.value.clone(), &self.code).into_iter();
        words.filter(move |word| decode(&self.text[word.clone()], Within::Attribute) == name)
    }

    /// Whether it has the class under no condition.
    fn surely_has_class(&self, spelling: &Spelling, name: &str) -> bool {
        let is_sure =
            |word: Range<usize>| unmatched(code::within(&self.code, spelling.value.start..word.start)).is_empty();
        self.classes_named(spelling, name).any(is_sure)
    }

    fn spelled_class(&self, spelling: &Spelling, name: &str) -> String {
        Speller::new(self.syntax, Writing::Text, spelling.quote.unwrap_or(b'"')).spell(name)
    }
}

/// A word of a value with the whitespace on one side of it, where the other side has some too, or is the value's edge.
fn with_gap(tag: &str, value: &Range<usize>, word: Range<usize>) -> Range<usize> {
    let start = value.start + tag[value.start..word.start].trim_ascii_end().len();
    let end = value.end - tag[word.end..value.end].trim_ascii_start().len();
    match () {
        () if word.end == value.end => start..word.end,
        () if word.start == value.start || start < word.start => word.start..end,
        () => word,
    }
}
