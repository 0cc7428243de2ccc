//! Giving a replacement the capitals of its match, word by word.

use linmod_words::{Hunk, differences, words};

fn is_cased(c: char) -> bool {
    c.is_uppercase() || c.is_lowercase()
}

fn cased_words(text: &str) -> Vec<&str> {
    words(text).into_iter().filter(|word| word.contains(is_cased)).collect()
}

fn has_capital(word: &str) -> bool {
    word.chars().find(|&c| is_cased(c)).is_some_and(char::is_uppercase)
}

fn is_all_capitals(text: &str) -> bool {
    !text.contains(char::is_lowercase) && text.chars().filter(|c| c.is_uppercase()).nth(1).is_some()
}

fn with_first<I: Iterator<Item = char>>(word: &str, change: fn(char) -> I) -> String {
    let Some((at, first)) = word.char_indices().find(|&(_, c)| is_cased(c)) else { return word.into() };
    word[..at].chars().chain(change(first)).chain(word[at + first.len_utf8()..].chars()).collect()
}

/// What a new word stands for, as the index of an old one.
#[derive(Clone, Copy)]
enum Source {
    Same(usize),
    Replaced(usize),
    Added,
}

fn sources(old: &[&str], new: &[&str]) -> Vec<Source> {
    let [was, is] = [old, new].map(|words| words.iter().map(|word| word.to_lowercase()).collect::<Vec<_>>());
    let mut sources = Vec::new();
    let mut reached = 0;
    for Hunk { old, new } in differences(&was, &is) {
        sources.extend((reached..old.start).map(Source::Same));
        sources.extend(old.clone().map(Source::Replaced).chain(std::iter::repeat(Source::Added)).take(new.len()));
        reached = old.end;
    }
    sources.extend((reached..was.len()).map(Source::Same));
    sources
}

/// `new` with the capitals of `found`, which is a match of `typed`. Capitals inside a new word stay as they were typed.
pub(super) fn like(found: &str, typed: &str, new: &str) -> String {
    if is_all_capitals(found) {
        return new.to_uppercase();
    }
    let [old, typed, fresh] = [found, typed, new].map(cased_words);
    // An acronym does not tell how the words around it are written.
    let is_capitalised = |word: &&str| has_capital(word) && !is_all_capitals(word);
    let is_title = old.len() > 1 && old.iter().all(|word| has_capital(word)) && old[1..].iter().any(is_capitalised);
    let was_typed_with_capital = |index: usize| {
        typed.get(index).filter(|_| index == 0 || typed.len() == old.len()).is_some_and(|own| has_capital(own))
    };

    let mut text = String::with_capacity(new.len());
    let mut copied = 0;
    for (index, (word, source)) in fresh.iter().zip(sources(&old, &fresh)).enumerate() {
        let cased = match source {
            // Capitals that were typed only in the new text are asked for.
            Source::Same(own) if typed.contains(word) || !word.contains(char::is_uppercase) => old[own].to_owned(),
            Source::Same(own) | Source::Replaced(own) if is_capitalised(&old[own]) => {
                with_first(word, char::to_uppercase)
            }
            Source::Replaced(own)
                if !has_capital(old[own]) && was_typed_with_capital(own) && !is_all_capitals(word) =>
            {
                with_first(word, char::to_lowercase)
            }
            _ if is_title => with_first(word, char::to_uppercase),
            _ => (*word).to_owned(),
        };
        let starts_sentence = index == 0 && old.first().is_some_and(is_capitalised);
        let start = word.as_ptr().addr() - new.as_ptr().addr();
        text += &new[copied..start];
        text += &if starts_sentence { with_first(&cased, char::to_uppercase) } else { cased };
        copied = start + word.len();
    }
    text + &new[copied..]
}

#[cfg(test)]
mod tests {
    use test_case::test_case;

    #[test_case("Menu Button", "menu button", "menu trigger" => "Menu Trigger")]
    #[test_case("Menu button", "menu button", "pop-up trigger" => "Pop-up trigger")]
    #[test_case("Side Panel", "side panel", "left tool drawer" => "Left Tool Drawer")]
    #[test_case("Terms of Service", "terms of service", "rules of use" => "Rules of Use")]
    #[test_case("DNS resolver", "dns resolver", "dns server" => "DNS server")]
    #[test_case("DNS resolver", "dns resolver", "name server" => "name server")]
    #[test_case("DNS Resolver", "dns resolver", "name server" => "Name Server")]
    #[test_case("Side panel", "side panel", "panel" => "Panel")]
    #[test_case("Panel", "panel", "side drawer" => "Side drawer")]
    #[test_case("github", "github", "GitHub" => "GitHub")]
    #[test_case("grey tea", "Grey Tea", "Green Soup" => "green soup")]
    #[test_case("SIDE PANEL", "side panel", "drawer" => "DRAWER")]
    fn check(found: &str, typed: &str, new: &str) -> String {
        super::like(found, typed, new)
    }
}
