//! A regex's groups in what replaces its matches.

use std::sync::Arc;

use regex::Regex;
use regex_automata::util::interpolate;

use super::{Found, group_index};
use crate::BuildError;

/// A replacement in which a regex's groups may stand.
#[derive(Debug)]
pub struct Template<'a> {
    pub(super) text: &'a str,
    /// `None` after a phrase, where a dollar sign is only that.
    pub(super) regex: Option<Arc<Regex>>,
}

impl Template<'_> {
    /// Refuses a group that the regex lacks. `${}` stands for nothing, and can part a backslash from a digit.
    pub(super) fn checked(self) -> Result<Self, BuildError> {
        let Some(regex) = &self.regex else { return Ok(self) };
        let mut bad_number = None;
        let mut bad_name = None;
        let by_number =
            |index: usize, _: &mut String| bad_number = bad_number.or((index >= regex.captures_len()).then_some(index));
        let by_name = |name: &str| {
            let index = group_index(regex, name);
            bad_name = bad_name.take().or_else(|| (index.is_none() && !name.is_empty()).then(|| name.to_owned()));
            index
        };
        interpolate::string(self.text, by_number, by_name, &mut String::new());
        match bad_name.or(bad_number.map(|index| index.to_string())) {
            Some(name) => Err(BuildError::UnknownGroup { name }),
            None => Ok(self),
        }
    }

    /// The first group that it names in the way of sed, as `\1`.
    pub fn backslash_group(&self) -> Option<usize> {
        let groups = 1..self.regex.as_ref()?.captures_len();
        let digits = self.text.split('\\').skip(1).filter_map(|rest| rest.chars().next()?.to_digit(10));
        digits.map(|digit| digit as usize).find(|number| groups.contains(number))
    }

    /// The replacement of a match.
    pub fn expand(&self, found: &Found) -> String {
        let Some(regex) = &self.regex else { return self.text.into() };
        let mut text = String::new();
        let by_number = |index, text: &mut String| text.push_str(found.group(index).unwrap_or_default());
        interpolate::string(self.text, by_number, |name| group_index(regex, name), &mut text);
        text
    }

    /// It as markup: the text around its groups, and their numbers. Markup has prices and code, so a dollar sign that names no
    /// group is only that.
    pub fn as_markup(&self) -> (Vec<String>, Vec<usize>) {
        let mut pieces = self.text.split('$');
        let (mut texts, mut groups) = (Vec::new(), Vec::new());
        let mut text = pieces.next().unwrap_or_default().to_owned();
        let mut follows_dollar = false;
        for piece in pieces {
            match self.group_at(piece) {
                Some(_) if follows_dollar => text += piece,
                Some((group, rest)) => {
                    texts.push(std::mem::replace(&mut text, rest.into()));
                    groups.push(group);
                }
                None => text.extend(["$", piece]),
            }
            follows_dollar = piece.is_empty() && !follows_dollar;
        }
        texts.push(text);
        (texts, groups)
    }

    /// The group that the text after a dollar sign names, and the rest of that text.
    fn group_at<'t>(&self, text: &'t str) -> Option<(usize, &'t str)> {
        let regex = self.regex.as_ref()?;
        let is_numbered = text.starts_with(|c: char| c.is_ascii_digit());
        let ends_name = |c: char| if is_numbered { !c.is_ascii_digit() } else { !c.is_alphanumeric() && c != '_' };
        let (name, rest) = match text.strip_prefix('{') {
            Some(inside) => inside.split_once('}')?,
            None => text.split_at(text.find(ends_name).unwrap_or(text.len())),
        };
        let group = name.parse().ok().or_else(|| group_index(regex, name))?;
        (group < regex.captures_len()).then_some((group, rest))
    }
}
