//! Putting texts into the gaps of some markup, each escaped for its place.

use crate::Syntax;
use crate::addresses::{Layer, Piece, Spelling, for_each_piece};
use crate::code::masked;
use crate::entities::Within;
use crate::write::escape::escaped;

/// Markup with gaps in it.
#[derive(Debug)]
pub struct Blanks {
    texts: Vec<String>,
    gaps: Vec<Gap>,
    syntax: Syntax,
}

#[derive(Clone, Copy, Debug)]
enum Gap {
    Text,
    Value(Option<u8>),
    /// All of a value without quotes.
    BareValue,
    /// A name, a comment or code, where there are no escapes to rely on.
    Other,
}

impl Blanks {
    /// There is a gap between each two of `texts`.
    pub fn new(texts: Vec<String>, syntax: Syntax) -> Self {
        let sample = texts.join("x");
        let ends =
            texts.iter().scan(0, |start, text| Some(std::mem::replace(start, *start + text.len() + 1) + text.len()));
        let positions: Vec<_> = ends.take(texts.len().saturating_sub(1)).collect();
        let mut gaps = vec![Gap::Other; positions.len()];
        let bytes = masked(&sample, syntax);
        let mut mark = |range: std::ops::Range<usize>, gap| {
            let inside = positions.iter().zip(&mut gaps).filter(|(at, _)| range.contains(at) && bytes[**at] == b'x');
            inside.for_each(|(_, own)| *own = gap);
        };
        for_each_piece(&sample, &bytes, syntax, |piece| match piece {
            Piece::Text(range) => mark(range, Gap::Text),
            Piece::Tag(tag) => {
                let is_code = |name: &str| name.starts_with("on") || name == "srcdoc";
                for own in tag.attributes.iter().filter(|own| !is_code(&tag.name_of(own))) {
                    let is_bare = own.quote.is_none() && own.value.len() == 1;
                    mark(own.value.clone(), if is_bare { Gap::BareValue } else { Gap::Value(own.quote) });
                }
            }
            _ => {}
        });
        Self { texts, gaps, syntax }
    }

    /// The markup with a value in each gap.
    ///
    /// # Errors
    /// A value that is not one word would stand where it could become markup or code. It is given back.
    pub fn filled<'v>(&self, values: impl IntoIterator<Item = &'v str>) -> Result<String, &'v str> {
        let source = Layer::source("", self.syntax);
        let mut html = self.texts.first().cloned().unwrap_or_default();
        for ((gap, value), text) in self.gaps.iter().zip(values).zip(self.texts.iter().skip(1)) {
            html += &match *gap {
                Gap::Text => escaped(value, Within::Text, self.syntax),
                Gap::Value(quote) => source.inner(0..0, Spelling::Attribute(quote)).spell(value),
                Gap::BareValue if value.is_empty() => "\"\"".into(),
                Gap::BareValue => source.inner(0..0, Spelling::Attribute(None)).spell(value),
                Gap::Other
                    if value.chars().all(|c| c.is_alphanumeric() || "_-.".contains(c)) && !value.contains("--") =>
                {
                    value.into()
                }
                Gap::Other => return Err(value),
            };
            html += text;
        }
        Ok(html)
    }
}
