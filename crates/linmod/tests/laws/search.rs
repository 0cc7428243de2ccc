//! Replacing text does to the page what it does to a plain string.

use linmod::{Editor, Search};

use crate::{for_seeds, pick, soup};

const WORDS: &[&str] = &["tea", "grey", "cat", "é", "e\u{301}", "🌲", ",", "&amp;", "Tee&shy;k"];
const GAPS: &[&str] =
    &[" ", " ", "\n  ", "&nbsp;", "", " <!--c--> ", "<i></i> ", "<b> ", "</b> ", " <a href=u>", "</a> ", "<br>", "<p>"];
const PHRASES: &[&str] = &["tea", "grey cat", "tea tea", "é", "a", "cat, ", "green", "a b c", "", "<&>", "Teek"];

fn prose(rng: &mut fastrand::Rng) -> String {
    (0..rng.usize(1..16)).flat_map(|_| [pick(rng, WORDS), pick(rng, GAPS)]).collect()
}

fn tidied(text: &str) -> Vec<String> {
    let lines = text.lines().map(|line| line.split_whitespace().collect::<Vec<_>>().join(" "));
    lines.filter(|line| !line.is_empty()).collect()
}

#[test]
fn replacing_text_by_itself_changes_no_byte() {
    for_seeds(2000, |rng| {
        let html = if rng.bool() { soup::soup(rng) } else { prose(rng) };
        let mut editor = Editor::parse(&html).unwrap();
        let phrase = pick(rng, PHRASES);
        editor.replace_text(phrase, phrase).unwrap();
        editor.search(Search::regex(pick(rng, &[".+", r"\w+ \w+", "."]))).unwrap().replace("$0").unwrap();
        editor.take_over_text(&editor.text()).unwrap();
        assert_eq!(editor.render(), html);
    });
}

#[test]
fn the_text_afterwards_is_that_of_a_plain_replacement() {
    for_seeds(4000, |rng| {
        let html = prose(rng);
        let mut editor = Editor::parse(&html).unwrap().force();
        let find = pick(rng, &PHRASES[..5]);
        let with = pick(rng, PHRASES);
        let wanted = editor.text().replace(find, with);
        editor.replace_text(find, with).unwrap();
        assert_eq!(
            tidied(&Editor::parse(&editor.render()).unwrap().text()),
            tidied(&wanted),
            "{find:?} by {with:?} in {html:?}"
        );
    });
}

#[test]
fn any_text_that_is_taken_over_is_the_text() {
    for_seeds(2000, |rng| {
        let html = prose(rng);
        let mut editor = Editor::parse(&html).unwrap().force();
        let text = editor.text();
        let mut reword = |word| pick(rng, &[word, word, word, "new", "", "a, b"]);
        let lines: Vec<_> =
            text.lines().map(|line| line.split(' ').map(&mut reword).collect::<Vec<_>>().join(" ") + "\n").collect();
        editor.take_over_text(&lines.concat()).unwrap();
        assert_eq!(tidied(&Editor::parse(&editor.render()).unwrap().text()), tidied(&lines.concat()), "{html:?}");
    });
}
