//! Writing an edited JSON string with the escapes that it had.

use std::collections::HashMap;
use std::ops::Range;

use linmod::words::differences;

/// `new` as a JSON string. All that it shares with `old` is spelled as in `spelled`, which is `old` in JSON.
pub(crate) fn respelled(spelled: &str, old: &str, new: &str) -> serde_json::Result<String> {
    if !spelled.contains("\\u") && !spelled.contains("\\/") {
        return serde_json::to_string(new);
    }
    let content = &spelled[1..spelled.len() - 1];
    let style = Style::of(old, content);
    let mut rest = content;
    let mut take = |text: &str| {
        let (taken, after) = rest.split_at(spelled_len(text, rest));
        rest = after;
        taken
    };
    let mut json = String::from('"');
    let mut reached = 0;
    // Most tags are unchanged, so only the others are compared by words.
    let stretches = changes(old, new, &['>']);
    for (gone, is) in stretches.into_iter().flat_map(|(gone, is)| changes(gone, is, &[' ', '\n', '>', '"'])) {
        let start = shared_len(gone.chars(), is.chars());
        let end = shared_len(gone[start..].chars().rev(), is[start..].chars().rev());
        let position = gone.as_ptr().addr() - old.as_ptr().addr();
        json += take(&old[reached..position + start]);
        take(&gone[start..gone.len() - end]);
        is[start..is.len() - end].chars().try_for_each(|c| style.push(c, &mut json))?;
        reached = position + gone.len() - end;
    }
    Ok(json + rest + "\"")
}

/// The parts in which two texts differ, when they are cut after each of `ends`.
fn changes<'a>(old: &'a str, new: &'a str, ends: &[char]) -> Vec<(&'a str, &'a str)> {
    let [was, is] = [old, new].map(|text| text.split_inclusive(ends).collect::<Vec<_>>());
    let part = |text: &'a str, pieces: &[&str], indexes: Range<usize>| {
        let start_of =
            |index| pieces.get(index).map_or(text.len(), |piece: &&str| piece.as_ptr().addr() - text.as_ptr().addr());
        &text[start_of(indexes.start)..start_of(indexes.end)]
    };
    differences(&was, &is).into_iter().map(|hunk| (part(old, &was, hunk.old), part(new, &is, hunk.new))).collect()
}

/// How many bytes at the start of `json` spell `text`.
fn spelled_len(mut text: &str, json: &str) -> usize {
    let mut len = 0;
    loop {
        let plain = json.as_bytes()[len..][..text.len()].iter().position(|&byte| byte == b'\\').unwrap_or(text.len());
        let mut rest = text[plain..].chars();
        let Some(escaped) = rest.next() else { return len + plain };
        len += plain + spelling(escaped, &json[len + plain..]).len();
        text = rest.as_str();
    }
}

fn shared_len(a: impl Iterator<Item = char>, b: impl Iterator<Item = char>) -> usize {
    a.zip(b).take_while(|(a, b)| a == b).map(|(c, _)| c.len_utf8()).sum()
}

/// How `c` is spelled at the start of `json`.
fn spelling(c: char, json: &str) -> &str {
    match json.as_bytes() {
        [b'\\', b'u', ..] => &json[..6 * c.len_utf16()],
        [b'\\', ..] => &json[..2],
        _ => &json[..c.len_utf8()],
    }
}

/// How the program that wrote a string would spell new characters.
struct Style<'a> {
    escapes: HashMap<char, &'a str>,
    is_ascii_only: bool,
}

impl<'a> Style<'a> {
    fn of(text: &str, json: &'a str) -> Self {
        let mut escapes = HashMap::new();
        let (mut rest, mut unread) = (json, text);
        while let Some(plain) = rest.find('\\') {
            let mut characters = unread[plain..].chars();
            let Some(c) = characters.next() else { break };
            let spelled = spelling(c, &rest[plain..]);
            (rest, unread) = (&rest[plain + spelled.len()..], characters.as_str());
            if spelled.starts_with("\\u") {
                escapes.entry(c).or_insert(spelled);
            }
        }
        let first_slash = text.find('/').map(|at| spelling('/', &json[spelled_len(&text[..at], json)..]));
        escapes.extend(first_slash.map(|spelled| ('/', spelled)));
        Self { escapes, is_ascii_only: json.is_ascii() && !text.is_ascii() }
    }

    fn push(&self, c: char, json: &mut String) -> serde_json::Result<()> {
        match self.escapes.get(&c) {
            Some(spelled) => json.push_str(spelled),
            None if self.is_ascii_only && !c.is_ascii() => {
                json.extend(c.encode_utf16(&mut [0; 2]).iter().map(|unit| format!("\\u{unit:04x}")));
            }
            None => {
                let quoted = serde_json::to_string(&c)?;
                json.push_str(&quoted[1..quoted.len() - 1]);
            }
        }
        Ok(())
    }
}
