//! Editing attributes as they are spelled.
//!
//! In a template, a tag can have an attribute once in each branch, and a value can have code in it. So the edits are made
//! one after the other on a copy of the start tag. Values that are written as typed take this way too.

use std::ops::Range;

use super::{Done, EditError, Edits, Refusal};
use crate::code::{self, Branch, Code, Turn, masked_by, unmatched};
use crate::entities::{Within, decode};
use crate::lex::tag::{Spelling, TagScanner};
use crate::write::patches::{Patch, Patches};
use crate::write::retag::{quoted, removal, text_patches};
use crate::{Node, Syntax, value};

/// How a new value is written.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Writing {
    /// So that it reads back as the same text, and is never code.
    #[default]
    Text,
    /// As it is typed, so that it can be template code. Only a quote that would end the value is escaped.
    Raw,
}

/// A stretch of a value between its code, for [`Edits::map_attribute`].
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

/// A start tag as the edits so far have left it.
struct Draft {
    tag: String,
    syntax: Syntax,
    code: Vec<Code>,
    /// Each spelling of the attribute that is being edited.
    found: Vec<Spelling>,
    /// Where a new attribute goes.
    end: usize,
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

impl Draft {
    fn quote(spelling: &Spelling) -> u8 {
        spelling.quote.unwrap_or(b'"')
    }

    /// Whether the output has the attribute whichever branches are taken.
    fn always_has_it(&self) -> bool {
        let mut blocks = vec![Block { is_last: true, ..Block::OPENED }];
        let mut found = self.found.iter().peekable();
        for code in &self.code {
            while found.next_if(|own| own.name.start < code.range.start).is_some() {
                blocks.last_mut().into_iter().for_each(|block| block.this_has_it = true);
            }
            for turn in code.role.turns() {
                match (turn, &mut blocks[..]) {
                    (Turn::Open, _) => blocks.push(Block::OPENED),
                    (Turn::Branch(branch), [_, .., block]) => {
                        *block = Block {
                            earlier_have_it: block.all_have_it(),
                            this_has_it: false,
                            is_last: branch == Branch::Last,
                        }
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

    fn written(&self, value: &str, quote: u8, writing: Writing) -> String {
        if writing == Writing::Text {
            return quoted(value, quote, self.syntax);
        }
        let reference = if quote == b'"' { "&quot;" } else { "&#39;" };
        let code = code::scan(value, self.syntax);
        let quotes = value::texts(0..value.len(), &code).flat_map(|text| {
            memchr::memchr_iter(quote, &value.as_bytes()[text.clone()])
                .map(move |at| (text.start + at..text.start + at + 1, reference.into()))
        });
        Patches::new(quotes.collect()).apply(value)
    }

    /// Adds the quotes that a value needs once it has got `patches`.
    fn with_quotes(&self, spelling: &Spelling, mut patches: Vec<Patch>) -> Vec<Patch> {
        if patches.is_empty() {
            return patches;
        }
        let Spelling { name, value, quote, end } = spelling.clone();
        let new = Patches::new(patches.clone()).apply_within(&self.tag, value.clone());
        let ends_it = |(_, text): &Patch| text.contains(|c: char| c.is_ascii_whitespace() || "'\"=`>{".contains(c));
        match quote {
            Some(_) => {}
            None if value.is_empty() => patches = vec![(name.end..end, format!("=\"{new}\""))],
            None if new.is_empty() || self.syntax == Syntax::Xhtml || patches.iter().any(ends_it) => {
                patches.insert(0, (value.start..value.start, "\"".into()));
                patches.push((value.end..value.end, "\"".into()));
            }
            None => {}
        }
        patches
    }

    /// The patches that make a stretch of a value without code say `new`.
    fn retext(&self, spelling: &Spelling, range: Range<usize>, new: &str, writing: Writing) -> Vec<Patch> {
        match writing {
            Writing::Text => text_patches(&self.tag, range, new, Self::quote(spelling), self.syntax),
            Writing::Raw => vec![(range, self.written(new, Self::quote(spelling), writing))],
        }
    }
}

impl<'a> Edits<'a> {
    /// Sets an attribute to a value as it is typed; see [`Writing::Raw`].
    pub fn set_raw_attribute(&mut self, element: Node<'a>, name: &str, value: &str) -> Done {
        self.check_attribute(element, name)?;
        self.set_as_spelled(element, name, Some(value), Writing::Raw)
    }

    /// Gives an attribute the value that `map` makes of the old one. In a template, `map` gets each stretch between the
    /// code, in every branch that has the attribute. Nothing happens if the element lacks it.
    pub fn map_attribute<E: From<EditError>>(
        &mut self,
        element: Node<'a>,
        name: &str,
        writing: Writing,
        mut map: impl FnMut(ValuePart<'_>) -> Result<String, E>,
    ) -> Result<(), E> {
        self.check_element(element)?;
        if writing == Writing::Text && !self.goes_by_spelling(element) {
            let Some(text) = self.attribute(element, name) else { return Ok(()) };
            let new = map(ValuePart { text, is_first: true, is_last: true })?;
            return Ok(self.set_attribute(element, name, &new)?);
        }
        let draft = self.draft(element, name);
        let mut patches = Vec::new();
        for spelling in &draft.found {
            let mut own = Vec::new();
            for range in value::texts(spelling.value.clone(), &draft.code) {
                let spelled = &draft.tag[range.clone()];
                let old = if writing == Writing::Raw { spelled.into() } else { decode(spelled, Within::Attribute) };
                let new = map(ValuePart {
                    text: &old,
                    is_first: range.start == spelling.value.start,
                    is_last: range.end == spelling.value.end,
                })?;
                own.extend((new != old).then(|| draft.retext(spelling, range, &new, writing)).into_iter().flatten());
            }
            patches.extend(draft.with_quotes(spelling, own));
        }
        Ok(self.keep(element, draft, patches)?)
    }

    /// Adds a class, unless it is there.
    pub fn add_class(&mut self, element: Node<'a>, name: &str) -> Done {
        check_class(element, name)?;
        let gap = |old: &str| if old.is_empty() || old.ends_with(|c: char| c.is_ascii_whitespace()) { "" } else { " " };
        if !self.goes_by_spelling(element) {
            let old = self.attribute(element, "class").unwrap_or_default();
            let is_there = old.split_ascii_whitespace().any(|own| own == name);
            return if is_there {
                Ok(())
            } else {
                self.set_attribute(element, "class", &[old, gap(old), name].concat())
            };
        }

        let draft = self.draft(element, "class");
        if !draft.always_has_it() {
            return self.set_attribute(element, "class", name);
        }
        let mut patches = Vec::new();
        for spelling @ Spelling { value, .. } in &draft.found {
            let is_sure =
                |word: &Range<usize>| unmatched(code::within(&draft.code, value.start..word.start)).is_empty();
            if !value::words(&draft.tag, value.clone(), &draft.code)
                .iter()
                .any(|word| draft.tag[word.clone()] == *name && is_sure(word))
            {
                let added = gap(&draft.tag[value.clone()]).to_owned()
                    + &draft.written(name, Draft::quote(spelling), Writing::Text);
                patches.extend(draft.with_quotes(spelling, vec![(value.end..value.end, added)]));
            }
        }
        self.keep(element, draft, patches)
    }

    /// Takes a class away, and the attribute with the last of them.
    pub fn remove_class(&mut self, element: Node<'a>, name: &str) -> Done {
        check_class(element, name)?;
        if !self.goes_by_spelling(element) {
            let old = self.attribute(element, "class").unwrap_or_default();
            let parts = old.split_inclusive(|c: char| c.is_ascii_whitespace());
            let new: String = parts.filter(|part| part.trim_ascii() != name).collect();
            return match if old.ends_with(name) { new.trim_ascii_end() } else { &new } {
                _ if new == old => Ok(()),
                rest if rest.trim_ascii().is_empty() => self.remove_attribute(element, "class"),
                rest => self.set_attribute(element, "class", rest),
            };
        }

        let draft = self.draft(element, "class");
        let mut patches = Vec::new();
        for spelling @ Spelling { value, .. } in &draft.found {
            let words = value::words(&draft.tag, value.clone(), &draft.code)
                .into_iter()
                .filter(|word| draft.tag[word.clone()] == *name);
            let own = Patches::new(words.map(|word| (with_gap(&draft.tag, value, word), String::new())).collect());
            if !own.is_empty() && own.apply_within(&draft.tag, value.clone()).trim_ascii().is_empty() {
                patches.push(removal(&draft.tag, spelling, false));
            } else {
                patches.extend(own.into_vec());
            }
        }
        self.keep(element, draft, patches)
    }

    /// Puts `to`, which may be several classes, in the place of the class `from`. None of them is added twice.
    pub fn rename_class(&mut self, element: Node<'a>, from: &str, to: &str) -> Done {
        check_class(element, from)?;
        check_class(element, to.split_ascii_whitespace().next().unwrap_or_default())?;
        let old = self.attribute(element, "class").unwrap_or_default();
        let has_code = self.syntax().is_template() && !code::scan(old, self.syntax()).is_empty();
        // Code may decide whether a class is there.
        let is_there = |name: &&str| *name != from && !has_code && old.split_ascii_whitespace().any(|own| own == *name);
        let new = to.split_ascii_whitespace().filter(|name| !is_there(name)).collect::<Vec<_>>().join(" ");
        if new.is_empty() {
            return self.remove_class(element, from);
        }
        if !self.goes_by_spelling(element) {
            let parts = old.split_inclusive(|c: char| c.is_ascii_whitespace());
            let renamed =
                |part: &str| if part.trim_ascii() == from { part.replacen(from, &new, 1) } else { part.into() };
            return self.set_attribute(element, "class", &parts.map(renamed).collect::<String>());
        }

        let draft = self.draft(element, "class");
        let mut patches = Vec::new();
        for spelling in &draft.found {
            let words = value::words(&draft.tag, spelling.value.clone(), &draft.code).into_iter();
            let written = draft.written(&new, Draft::quote(spelling), Writing::Text);
            let own: Vec<_> =
                words.filter(|word| draft.tag[word.clone()] == *from).map(|word| (word, written.clone())).collect();
            patches.extend(draft.with_quotes(spelling, own));
        }
        self.keep(element, draft, patches)
    }

    /// Gives an attribute another name. Its place and its value keep their bytes.
    ///
    /// # Errors
    /// The element has both attributes.
    pub fn rename_attribute(&mut self, element: Node<'a>, from: &str, to: &str) -> Done {
        self.check_element(element)?;
        self.check_name(element, to)?;
        let draft = self.draft(element, from);
        if !draft.found.is_empty() && !from.eq_ignore_ascii_case(to) && !self.draft(element, to).found.is_empty() {
            return Err(EditError::new(element, Refusal::Taken { from: from.into(), to: to.into() }));
        }
        let patches = draft.found.iter().map(|spelling| (spelling.name.clone(), to.to_owned())).collect();
        self.keep(element, draft, patches)
    }

    pub(super) fn goes_by_spelling(&self, element: Node<'_>) -> bool {
        let has_draft = || self.nodes.get(&element.id).is_some_and(|edit| edit.retag.respelled.is_some());
        (self.syntax().is_template() && element.start_tag().is_some()) || has_draft()
    }

    pub(super) fn set_as_spelled(
        &mut self,
        element: Node<'a>,
        name: &str,
        value: Option<&str>,
        writing: Writing,
    ) -> Done {
        let draft = self.draft(element, name);
        let Some(value) = value else {
            let patches = draft.found.iter().map(|spelling| removal(&draft.tag, spelling, false)).collect();
            return self.keep(element, draft, patches);
        };
        let is_shorthand = |code: &Code| {
            draft.tag[code.range.clone()].strip_prefix('{').and_then(|rest| rest.strip_suffix('}')) == Some(name)
                && !draft.tag[..code.range.start].ends_with(['=', '"'])
        };
        let is_bound = self.syntax() == Syntax::Svelte
            && (draft.code.iter().any(is_shorthand) || element.attribute(&format!("bind:{name}")).is_some());
        if is_bound || !(draft.found.is_empty() || draft.always_has_it()) {
            return Err(EditError::new(element, Refusal::Conditional { name: name.into() }));
        }

        let mut patches = Vec::new();
        for spelling in &draft.found {
            let own = match code::within(&draft.code, spelling.value.clone()) {
                [] => draft.retext(spelling, spelling.value.clone(), value, writing),
                _ => vec![(spelling.value.clone(), draft.written(value, Draft::quote(spelling), writing))],
            };
            patches.extend(draft.with_quotes(spelling, own));
        }
        if draft.found.is_empty() {
            patches.push((draft.end..draft.end, format!(" {name}=\"{}\"", draft.written(value, b'"', writing))));
        }
        self.keep(element, draft, patches)
    }

    fn draft(&self, element: Node<'a>, name: &str) -> Draft {
        let syntax = self.syntax();
        let own =
            element.start_tag().map_or_else(|| format!("<{}>", element.name()), |range| self.dom.source[range].into());
        let tag = self.nodes.get(&element.id).map(|edit| edit.retag.with_attributes(&own, syntax)).unwrap_or(own);
        let code = code::scan(&tag, syntax);
        let bytes = masked_by(&tag, &code);
        let mut found = Vec::new();
        let mut end = 0;
        if let Some(mut scanner) = TagScanner::new(&bytes, 0) {
            found.extend(scanner.by_ref().filter(|own| tag[own.name.clone()].eq_ignore_ascii_case(name)));
            let last = scanner.finish().map_or(tag.len(), |end| end - 1 - usize::from(scanner.is_self_closing()));
            // At the end of a tag that ends inside a block, it would stand under a condition.
            end = if unmatched(&code).is_empty() { tag[..last].trim_ascii_end().len() } else { scanner.name.end };
        }
        // To a browser, only the first of two counts.
        found.truncate(if code.is_empty() { 1 } else { usize::MAX });
        Draft { syntax, code, found, end, tag }
    }

    fn keep(&mut self, element: Node<'a>, draft: Draft, patches: Vec<Patch>) -> Done {
        if !patches.is_empty() {
            self.spend(element, patches.iter().map(|(_, text)| text.len()).sum())?;
            let retag = &mut self.of(element).retag;
            retag.attributes.clear();
            retag.respelled = Some(Patches::new(patches).apply(&draft.tag));
        }
        Ok(())
    }
}

fn check_class(element: Node<'_>, name: &str) -> Done {
    let is_bad = name.is_empty() || name.contains(|c: char| c.is_ascii_whitespace());
    if is_bad { Err(EditError::new(element, Refusal::BadName { name: name.into() })) } else { Ok(()) }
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
