//! Writing an edited JSON string with the escapes that it had.

use std::collections::HashMap;

use linmod::words::{Hunk, differences};

/// `new` as a JSON string. All that it shares with `old` is spelled as in `spelled`, which is `old` in JSON.
pub(crate) fn respelled(spelled: &str, old: &str, new: &str) -> serde_json::Result<String> {
    if !spelled.contains("\\u") && !spelled.contains("\\/") {
        return serde_json::to_string(new);
    }
    let content = &spelled[1..spelled.len() - 1];
    let style = Style::of(old, content);
    let [old, new] = [old, new].map(|text| text.split_inclusive([' ', '\n', '>', '"']).collect::<Vec<_>>());
    let mut rest = content;
    let mut take = |words: &[&str]| {
        let len = words.iter().flat_map(|word| word.chars()).fold(0, |len, c| len + spelling(c, &rest[len..]).len());
        let (taken, after) = rest.split_at(len);
        rest = after;
        taken
    };
    let mut json = String::from('"');
    let mut reached = 0;
    for Hunk { old: gone, new: come } in differences(&old, &new) {
        json += take(&old[reached..gone.start]);
        let [was, is] = [old[gone.clone()].concat(), new[come].concat()];
        let start = shared_len(was.chars(), is.chars());
        let end = shared_len(was[start..].chars().rev(), is[start..].chars().rev());
        json += take(&[&was[..start]]);
        take(&[&was[start..was.len() - end]]);
        is[start..is.len() - end].chars().try_for_each(|c| style.push(c, &mut json))?;
        json += take(&[&was[was.len() - end..]]);
        reached = gone.end;
    }
    Ok(json + rest + "\"")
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
        let mut rest = json;
        for c in text.chars() {
            let spelled = spelling(c, rest);
            rest = &rest[spelled.len()..];
            if spelled.starts_with("\\u") || c == '/' {
                escapes.entry(c).or_insert(spelled);
            }
        }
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
