//! The differences of two revisions, for a terminal.

use std::fmt::Write;

use anstyle::{AnsiColor, Style};
use linmod::diff::{Difference, DifferenceKind, Passage};

use crate::show::visible;
use crate::unified::Colour;

/// Markup with more bytes than this is shown by the words that differ.
const LONG: usize = 160;

pub(crate) struct Listing(pub(crate) Colour);

impl Listing {
    pub(crate) fn header(&self, [from, to]: [&str; 2]) -> String {
        self.styled(Style::new().bold(), &format!("--- {from}\n+++ {to}")) + "\n"
    }

    /// Some notes and the differences under their header, or nothing if there are none.
    pub(crate) fn under(&self, names: [&str; 2], notes: &str, differences: &[Difference]) -> String {
        let lines = notes.to_owned() + &self.lines(differences);
        if lines.is_empty() { lines } else { self.header(names) + &lines }
    }

    /// A line for each block whose words changed, and one for each other change.
    fn lines(&self, differences: &[Difference]) -> String {
        let mut lines = Vec::<(String, &str)>::new();
        let mut last_content = 0;
        for difference in differences {
            let [before, after] = &difference.context;
            let change = self.change(difference);
            let body = match (difference.kind, &difference.since_last) {
                (_, Some(between)) if let Some((line, end)) = lines.get_mut(last_content) => {
                    let _ = write!(line, "{}{change}", visible(between));
                    *end = after;
                    continue;
                }
                (DifferenceKind::Move, _) => format!("moved «{}»", visible(&difference.summary())),
                (DifferenceKind::Formatting, _) => format!("{change} around «{}»", visible(before)),
                _ => visible(before) + &change,
            };
            if difference.kind == DifferenceKind::Content {
                last_content = lines.len();
            }
            lines.push((format!("{} {body}", self.place(difference)), after));
        }
        lines.into_iter().map(|(line, end)| line + &visible(end) + "\n").collect()
    }

    fn place(&self, difference: &Difference) -> String {
        let [was, is] = difference.lines.map(|line| line.map_or("?".into(), |line| line.to_string()));
        let place = match difference.kind {
            DifferenceKind::Head => "head:".into(),
            _ if was == is => format!("{is}:"),
            _ => format!("{was}→{is}:"),
        };
        self.styled(AnsiColor::Cyan.on_default(), &place)
    }

    fn change(&self, difference: &Difference) -> String {
        let Difference { kind, old, new, whitespace, .. } = difference;
        if let Some(words) = whitespace {
            return self.styled(AnsiColor::Yellow.on_default(), &format!("⟨{words}⟩"));
        }
        let passages = if *kind != DifferenceKind::Content && old.len().max(new.len()) > LONG {
            difference.passages()
        } else {
            vec![Passage::Removed(old.clone()), Passage::Added(new.clone())]
        };
        let marked = |passage| match passage {
            Passage::Removed(text) | Passage::Added(text) if text.is_empty() => text,
            Passage::Removed(text) => self.styled(AnsiColor::Red.on_default(), &format!("[-{}-]", visible(&text))),
            Passage::Added(text) => self.styled(AnsiColor::Green.on_default(), &format!("{{+{}+}}", visible(&text))),
            Passage::Same(text) => visible(&text),
        };
        passages.into_iter().map(marked).collect()
    }

    fn styled(&self, style: Style, text: &str) -> String {
        if self.0 == Colour::On { format!("{style}{text}{style:#}") } else { text.into() }
    }
}
