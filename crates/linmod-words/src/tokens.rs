//! Cutting text into words.

use unicode_segmentation::UnicodeSegmentation;

/// Whether `c` joins its neighbours into a word. Scripts without spaces have a word for each character.
pub fn is_in_word(c: char) -> bool {
    let stands_alone = matches!(c, '\u{3040}'..='\u{30ff}' | '\u{3400}'..='\u{9fff}' | '\u{20000}'..='\u{3ffff}');
    (c.is_alphanumeric() || c == '_') && !stands_alone
}

/// Whether `c` is of a script that is written without spaces between its words, or is one of its marks.
pub fn is_unspaced(c: char) -> bool {
    matches!(c, '\u{e00}'..='\u{eff}' | '\u{1000}'..='\u{109f}' | '\u{1780}'..='\u{17ff}' | '\u{3001}'..='\u{30ff}' | '\u{3400}'..='\u{9fff}' | '\u{ff01}'..='\u{ff9f}' | '\u{20000}'..='\u{3ffff}')
}

/// Whether a token is whitespace.
pub fn is_space(token: &str) -> bool {
    token.chars().all(char::is_whitespace)
}

/// Words, runs of whitespace, and single other grapheme clusters. Together they are the text. Linear.
pub fn tokens(mut text: &str) -> impl Iterator<Item = &str> {
    let cluster_len = |text: &str| match text.as_bytes() {
        [] => None,
        [first, rest @ ..] if first.is_ascii() && rest.first().is_none_or(u8::is_ascii) => Some(1),
        _ => text.graphemes(true).next().map(str::len),
    };
    let class = |cluster: &str| {
        let is_word = cluster.starts_with(|c| is_in_word(c) || c == '\u{ad}');
        (is_word || is_space(cluster)).then_some(is_word)
    };
    std::iter::from_fn(move || {
        // An accent may follow the last of some plain letters, but none of those before it.
        let letters = text.bytes().take_while(u8::is_ascii_alphanumeric).count().saturating_sub(1);
        let mut len = letters + cluster_len(&text[letters..])?;
        let own = class(&text[letters..len]);
        while own.is_some()
            && let Some(more) = cluster_len(&text[len..]).filter(|more| class(&text[len..len + more]) == own)
        {
            len += more;
        }
        let (token, rest) = text.split_at(len);
        text = rest;
        Some(token)
    })
}

/// As [`tokens`], where the whitespace that HTML collapses is apart from other whitespace, such as a no-break space.
pub fn html_tokens(text: &str) -> impl Iterator<Item = &str> {
    tokens(text).flat_map(|token| split_by(token, |c| c.is_ascii_whitespace()))
}

/// Cuts `text` wherever `test` changes its answer.
fn split_by(mut text: &str, test: impl Fn(char) -> bool) -> impl Iterator<Item = &str> {
    std::iter::from_fn(move || {
        let first = test(text.chars().next()?);
        let (part, rest) = text.split_at(text.find(|c| test(c) != first).unwrap_or(text.len()));
        text = rest;
        Some(part)
    })
}
