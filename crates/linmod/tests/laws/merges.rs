//! The laws of the merge.

use std::sync::atomic::{AtomicUsize, Ordering};

use fastrand::Rng;
use linmod::diff::{MergeOptions, merge};
use linmod::{At, Converter, Editor, Error, ReadOptions, Syntax};

use crate::revisions::any_page;
use crate::{dom, for_seeds, pick};

/// An op, and the index of its element in the base.
type Step = (u8, usize);

const RESHAPING: std::ops::Range<u8> = 0..5;
const SMALL: std::ops::Range<u8> = 5..8;

fn editor(html: &str, syntax: Syntax) -> Result<Editor, Error> {
    Editor::open(Converter::web(), html.as_bytes(), &ReadOptions::new().encoding("utf-8").syntax(syntax))
}

fn after(base: &str, syntax: Syntax, steps: &[Step]) -> Result<String, Error> {
    let mut editor = editor(base, syntax)?;
    let handles: Vec<_> = editor.select("body *")?.list()?.iter().map(|element| element.handle()).collect();
    for &(op, index) in steps {
        let element = editor.element(&handles[index])?;
        match op {
            0 => element.wrap_in("<x-row>"),
            1 => element.remove(),
            2 => element.unwrap(),
            3 => element.insert_html(At::Before, "<x-new>fresh words</x-new>"),
            4 => element.move_to("body", At::End),
            5 | 6 => element.set_attribute("data-z", "1"),
            7 => element.insert_html(At::End, "<x-more>zz</x-more>"),
            _ => element.insert_html(At::After, "<x-more>zz</x-more>"),
        }?;
    }
    Ok(editor.render())
}

/// Whether the merge was clean; `None` if the edits could not be made, or if it cannot be told which element was meant.
fn check_two_edits(rng: &mut Rng, base: &str, syntax: Syntax) -> Option<bool> {
    let mut editor = editor(base, syntax).ok()?;
    let all = editor.select("body *").ok()?;
    let all: Vec<_> = all.list().ok()?.iter().map(|element| element.outer_html().to_owned()).collect();
    let reshaped = rng.choice(0..all.len())?;
    let touched = (reshaped + rng.usize(..4)).saturating_sub(1).min(all.len() - 1);
    let [big, small] = [(rng.u8(RESHAPING), reshaped), (rng.u8(SMALL), touched)];
    all.iter().filter(|&other| *other == all[touched]).nth(1).is_none().then_some(())?;
    let [ours, theirs] = [big, small].map(|step| after(base, syntax, &[step]).ok());
    let (ours, theirs) = (ours?, theirs?);

    let options = MergeOptions::new().encoding("utf-8").syntax(syntax);
    let [merged, swapped] = [[&ours, &theirs], [&theirs, &ours]]
        .map(|[one, other]| merge(base.as_bytes(), one.as_bytes(), other.as_bytes(), &options).unwrap());
    assert_eq!(merged.conflicts == 0, swapped.conflicts == 0, "swapped: {base:?} {ours:?} {theirs:?}");
    if merged.conflicts == 0 {
        assert_eq!(merged.bytes, swapped.bytes, "swapped: {base:?} {ours:?} {theirs:?}");
        let text = String::from_utf8(merged.bytes).unwrap();
        let both = after(base, syntax, &[small, big]).ok()?;
        // The end of an element is also the place after its last child, which may have moved.
        let behind = (8, reshaped);
        let is_behind = after(base, syntax, &[behind]).is_ok_and(|html| html == theirs);
        let followed = is_behind.then(|| after(base, syntax, &[big, behind]).ok()).flatten();
        let is_right = followed.iter().chain([&both]).any(|html| dom::parse(html).atoms() == dom::parse(&text).atoms());
        assert!(is_right, "{base:?} {ours:?} {theirs:?} gave {text:?}");
    }
    Some(merged.conflicts == 0)
}

#[test]
fn two_edits_merge_to_both_or_conflict_from_either_side() {
    let mut tally = [0; 2];
    for_seeds(3000, |rng| {
        let (base, syntax) = any_page(rng);
        check_two_edits(rng, &base, syntax).into_iter().for_each(|is_clean| tally[usize::from(is_clean)] += 1);
    });
    let [marked, clean] = tally;
    assert!(marked <= clean, "{marked} conflicts, and {clean} clean merges");
}

#[test]
#[ignore = "needs a folder of pages in LINMOD_PAGES"]
fn real_pages() {
    for html in crate::real_pages().filter_map(|bytes| String::from_utf8(bytes).ok()) {
        for_seeds(5, |rng| _ = check_two_edits(rng, &html, Syntax::Html));
    }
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
