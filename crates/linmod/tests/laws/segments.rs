//! The laws of segments.

use fastrand::Rng;
use linmod::html::Page;
use linmod::{Change, Editor, Part, Translation, segments};

use crate::{dom, for_seeds, pick, soup};

#[test]
fn segments_that_come_back_unchanged_change_no_byte() {
    for_seeds(2000, |rng| {
        let html = if rng.bool() { soup::blocks(rng, 2) } else { soup::soup(rng) };
        let mut editor = Editor::parse(&html).unwrap();
        let listed = editor.segments(&Part::all()).unwrap();
        let file = match rng.bool() {
            true => segments::to_json_lines(&listed),
            false => segments::to_xliff(&listed, "a.html", "en").replace("source>", "target>"),
        };
        let mut translations = segments::read(&file).unwrap();
        assert_eq!(translations.len(), listed.len());
        rng.shuffle(&mut translations);
        editor.take_over_segments(&translations, &Part::all()).unwrap();
        assert_eq!(editor.render(), html);
    });
}

/// Some of the `tags` in a random nesting, as a segment's XML and as text. Each element's text goes into `texts`.
fn nested(rng: &mut Rng, tags: &mut Vec<(usize, String)>, texts: &mut [String]) -> [String; 2] {
    let word = |rng: &mut Rng| pick(rng, &["tea ", "é", "a & b", " ", "<", "&amp;", "茶"]);
    let mut both = [String::new(), String::new()];
    loop {
        let own = format!("{}x", word(rng));
        both[0] += &own.replace('&', "&amp;").replace('<', "&lt;");
        both[1] += &own;
        let Some((index, label)) = tags.pop_if(|_| rng.u8(..3) > 0) else { return both };
        let [xml, text] = nested(rng, tags, texts);
        both[0] += &format!("<{label}>{xml}</{label}>");
        both[1] += &text;
        texts[index] = text;
    }
}

#[test]
fn each_element_holds_the_words_that_were_put_inside_its_tag() {
    for_seeds(1500, |rng| {
        let mut names = ["a", "B", "i", "span", "span", "sup", "x-y"];
        rng.shuffle(&mut names);
        let names = &names[..rng.usize(1..6)];
        let element = |(name, index)| format!("<{name} ID='e{index}'>caf&eacute;\n tea</{name}> ");
        let content: String = names.iter().zip(0..).map(element).collect();
        let html = pick(rng, &["<p>Hi §ho", "<ul><li>Hi §ho<li>next</ul>", "<table><tr><td>Hi §ho</table>"])
            .replace('§', &content);
        let mut editor = Editor::parse(&html).unwrap();
        let original = editor.document().clone();
        let id = editor.segments(&Part::all()).unwrap()[0].id.clone();

        let mut tags: Vec<_> = names
            .iter()
            .zip(0..)
            .map(|(name, index)| (index, format!("{}{}", name.to_lowercase(), index + 1)))
            .collect();
        rng.shuffle(&mut tags);
        let mut texts = vec![String::new(); names.len()];
        let mut xml = String::new();
        while !tags.is_empty() {
            xml += &nested(rng, &mut tags, &mut texts)[0];
        }
        let outcome = editor.take_over_segments(&[Translation::new(id, &xml)], &Part::all()).unwrap();
        assert_eq!(outcome.notes, []);

        let output = editor.render();
        let page = Page::parse(&output).unwrap();
        for (index, text) in texts.iter().enumerate() {
            let found = page.select(&format!("#e{index}").parse().unwrap());
            // A space that stays keeps its bytes.
            assert_eq!(
                found.iter().map(|element| element.text().replace("\n ", " ")).collect::<Vec<_>>(),
                [&**text],
                "{xml:?} gave {output:?}"
            );
            assert!(output.contains(&format!("<{} ID='e{index}'>", names[index])), "{xml:?} gave {output:?}");
        }

        let json = serde_json::to_string(&Change::new(0, [outcome.transaction], &original)).unwrap();
        let mut other = Editor::parse(&html).unwrap();
        other.apply(&serde_json::from_str(&json).unwrap()).unwrap();
        assert!(
            dom::parse(&other.render()).atoms() == dom::parse(&output).atoms(),
            "{output:?} and {:?}",
            other.render()
        );
        editor.undo().unwrap();
        assert_eq!(editor.render(), html);
    });
}
