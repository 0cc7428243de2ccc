//! The laws of diff and merge.

use std::sync::atomic::{AtomicUsize, Ordering};

use fastrand::Rng;
use linmod::diff::{Diff, MergeOptions, merge};
use linmod::{Change, Converter, Editor, WarningKind, WriteMode};

use crate::{dom, edits, for_seeds, pick, soup};

fn edited(rng: &mut Rng, html: &str) -> String {
    let mut editor = Editor::parse(html).unwrap().force();
    for _ in 0..rng.usize(1..4) {
        if let Ok(transaction) = edits::edit(rng, editor.converter(), editor.document()) {
            editor.commit(transaction).unwrap();
        }
    }
    editor.render()
}

#[test]
fn applying_the_diff_gives_the_new_page() {
    for_seeds(3000, |rng| {
        let page = |rng: &mut Rng| {
            format!("<!doctype html><body>{}", if rng.bool() { soup::blocks(rng, 2) } else { soup::soup(rng) })
        };
        let old = page(rng);
        let new = if rng.u8(..4) == 0 { page(rng) } else { edited(rng, &old) };
        if [&old, &new].iter().any(|html| {
            html.contains("ve-ignore")
                || html.contains("<plaintext")
                || html.contains("</body>")
                || html.contains("<html")
        }) {
            return;
        }
        let mut editor = Editor::parse(&old).unwrap().force();
        let transaction =
            Diff::new(editor.document(), &Converter::web().parse(&new).unwrap()).transaction().expect(&old);
        let json = serde_json::to_string(&Change::new(0, [transaction], editor.document())).unwrap();
        editor.apply(&serde_json::from_str(&json).unwrap()).expect(&old);
        if editor.save().unwrap().warnings.iter().all(|warning| warning.kind != WarningKind::Inexpressible) {
            assert!(
                dom::parse(&editor.render()).atoms() == dom::parse(&new).atoms(),
                "{old:?} to {new:?} gave {:?}",
                editor.render()
            );
        }
    });
}

#[test]
fn a_respelled_page_has_no_differences() {
    for_seeds(1000, |rng| {
        let converter = Converter::web();
        let html = soup::blocks(rng, 3);
        let old = converter.parse(&html).unwrap();
        let normalized = converter.render_as(&old, WriteMode::Normalized);
        let respellings = [
            ("<p>", "<P\n>\n  "),
            ("</li>", ""),
            ("<br>", "<BR/>"),
            ("&amp;", "&#38;"),
            ("\"/x\"", "/x"),
            ("grey cat", "grey\n cat"),
        ];
        let respelled = respellings.iter().fold(normalized, |html, (old, new)| html.replace(old, new));
        let new = converter.parse(&respelled).unwrap();
        let diff = Diff::new(&old, &new);
        assert!(diff.transaction().unwrap().is_no_op() && diff.differences().is_empty(), "{html:?} and {respelled:?}");
    });
}

#[test]
fn merging_with_the_base_gives_the_other_side() {
    for_seeds(300, |rng| {
        let base = soup::soup(rng);
        let side = edited(rng, &base);
        for [ours, theirs] in [[&side, &base], [&base, &side]] {
            let merged = merge(base.as_bytes(), ours.as_bytes(), theirs.as_bytes(), &MergeOptions::new()).unwrap();
            assert_eq!((&*merged.bytes, merged.conflicts), (side.as_bytes(), 0));
        }
    });
}

#[test]
fn edits_of_different_blocks_merge() {
    for_seeds(3000, |rng| {
        let gap = pick(rng, &["", "\n", "\r\n  "]);
        let block = |index| format!("<p id=p{index}>one{index} <b>two</b> the three{index}.</p>{gap}");
        let edits = [
            ("one", "first "),
            ("<b>two</b>", "two"),
            ("<p", "<p class=k"),
            (".", ", and more."),
            (" the ", "\n"),
            ("</p>", "<br></p>"),
        ];
        let mut versions: [String; 4] = Default::default();
        for index in 0..rng.usize(2..7) {
            let (old, new) = pick(rng, &edits);
            let editor = rng.usize(..3);
            let changed = if rng.u8(..6) == 0 { String::new() } else { block(index).replace(old, new) };
            for (side, version) in versions.iter_mut().enumerate() {
                *version += &if editor > 0 && (side == editor || side == 3) { changed.clone() } else { block(index) };
            }
        }
        let [base, ours, theirs, wanted] = versions.each_ref().map(String::as_bytes);
        let merged = merge(base, ours, theirs, &MergeOptions::new()).unwrap();
        let [got, wanted] =
            [&*merged.bytes, wanted].map(|bytes| dom::parse(std::str::from_utf8(bytes).unwrap()).to_string());
        assert_eq!((got, merged.conflicts), (wanted, 0), "{versions:?}");
    });
}

#[test]
fn an_edit_follows_its_item_or_conflicts() {
    const SHAPES: [[&str; 3]; 7] = [
        ["<table>", "<tr>|<td>NAME</td>|<td>TEAM</td>|<td>STATE</td>|</tr>", "</table>"],
        ["<main>", "<section>|<h2>NAME</h2>|<p>Works in TEAM.</p>|<p>Status: STATE.</p>|</section>", "</main>"],
        ["<main>", "<h2>NAME</h2>|<p>Works in TEAM.</p>|<p>Status: STATE.</p>", "</main>"],
        ["<dl>", "<dt>NAME|<dd>TEAM|<dd>STATE", "</dl>"],
        ["<ul>", "<li>|<b>NAME</b>,|TEAM,|STATE|</li>", "</ul>"],
        ["<div>", "<a class='card STATE'>|<img alt=NAME>|<span>TEAM</span>|</a>", "</div>"],
        ["<ol>", "<li id=NAME>|<i>TEAM</i>|<i>STATE</i>|</li>", "</ol>"],
    ];
    let tally = [const { AtomicUsize::new(0) }; 2];
    for_seeds(3000, |rng| {
        let mut names = ["Ann", "Bob", "Cy", "Dee", "Eve", "Flo", "Gus", "Hal", "Ida"];
        rng.shuffle(&mut names);
        let rows =
            names.map(|name| [name, pick(rng, &["Sales", "Design", "Care"]), pick(rng, &["active", "active", "away"])]);
        let (base, spare) = rows.split_at(rng.usize(2..7));
        let mut ours = base.to_vec();
        for &new in &spare[..rng.usize(1..4)] {
            match rng.u8(..4) {
                0 => rng.shuffle(&mut ours),
                1 if ours.len() > 1 => _ = ours.remove(rng.usize(..ours.len())),
                2 if ours.len() > 1 => *ours.get_mut(rng.usize(..2)).unwrap() = new,
                _ => ours.insert(rng.usize(..=ours.len()), new),
            }
        }
        let chosen = base[rng.usize(..base.len())];
        let edited = |rows: &[[&'static str; 3]]| -> Vec<_> {
            rows.iter().map(|&row| if row == chosen { [row[0], row[1], "banned"] } else { row }).collect()
        };

        let [start, item, end] = SHAPES[rng.usize(..SHAPES.len())];
        let [within, between] = [["\n", "\n"], [" ", "\n"], [" ", ""]][rng.usize(..3)];
        let page = |rows: &[[&str; 3]]| {
            let filled = |[name, team, state]: &[&str; 3]| {
                item.replace("NAME", name).replace("TEAM", team).replace("STATE", state)
            };
            let items: String = rows.iter().map(|row| filled(row).replace('|', within) + between).collect();
            format!("{start}{between}{items}{end}\n")
        };
        let mut sides = [page(base), page(&ours), page(&edited(base))];
        if rng.bool() {
            sides.swap(1, 2);
        }
        let merged =
            merge(sides[0].as_bytes(), sides[1].as_bytes(), sides[2].as_bytes(), &MergeOptions::new()).unwrap();
        let text = String::from_utf8(merged.bytes).unwrap();
        if ours.contains(&chosen) {
            assert!(merged.conflicts > 0 || text == page(&edited(&ours)), "{sides:?} gave {text:?}");
            tally[merged.conflicts.min(1)].fetch_add(1, Ordering::Relaxed);
        } else {
            assert!(merged.conflicts > 0, "{sides:?} gave {text:?}");
        }
    });
    let [clean, marked] = tally.map(AtomicUsize::into_inner);
    assert!(marked <= clean / 10, "{marked} conflicts, and {clean} clean merges");
}
