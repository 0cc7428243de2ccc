//! The laws, tried on seeded random documents and edits.
//!
//! `LINMOD_CASES` sets how many cases each test tries, and `LINMOD_SEED` the first seed. `LINMOD_PAGES` names a folder
//! of HTML files for the tests named `real_pages`.

#![cfg(all(feature = "builder", feature = "mediawiki"))]

mod algebra;
mod commands;
mod dom;
mod drawing;
mod editing;
mod edits;
mod elements;
mod engine;
mod gate;
mod keeping;
mod live;
mod merges;
mod migrations;
mod ops;
mod parsing;
mod protocol;
mod revisions;
mod routes;
mod search;
mod segments;
mod soup;
mod source;
mod syntaxes;

use fastrand::Rng;

/// Runs `case` with one seed after another, and names the smallest that fail.
fn for_seeds(default: u64, mut case: impl FnMut(&mut Rng)) {
    let number = |name: &str| std::env::var(name).ok().map(|text| text.parse::<u64>().expect("a number"));
    let first = number("LINMOD_SEED").unwrap_or(0);
    let mut failures = Vec::new();
    for seed in first..first + number("LINMOD_CASES").unwrap_or(default) {
        let outcome = std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| case(&mut Rng::with_seed(seed))));
        failures.extend(outcome.err().map(|panic| (panic.downcast_ref::<String>().cloned().unwrap_or_default(), seed)));
    }
    failures.sort_by_key(|(message, _)| message.len());
    let shown =
        failures.iter().take(3).map(|(message, seed)| format!("\nLINMOD_SEED={seed} LINMOD_CASES=1: {message:?}"));
    assert!(
        failures.is_empty(),
        "{} cases failed. To replay the shortest:{}",
        failures.len(),
        shown.collect::<String>()
    );
}

fn pick<T: Copy>(rng: &mut Rng, choices: &[T]) -> T {
    choices[rng.usize(..choices.len())]
}

/// The bytes of each HTML file under the folder that `LINMOD_PAGES` names.
fn real_pages() -> impl Iterator<Item = Vec<u8>> {
    let mut folders =
        vec![std::path::PathBuf::from(std::env::var("LINMOD_PAGES").expect("LINMOD_PAGES names a folder"))];
    let mut pages = Vec::new();
    while let Some(folder) = folders.pop() {
        for path in folder.read_dir().unwrap().map(|entry| entry.unwrap().path()) {
            let is_page = path.extension().is_some_and(|extension| extension == "html" || extension == "xhtml");
            if path.is_dir() { folders.push(path) } else { pages.extend(is_page.then_some(path)) }
        }
    }
    assert!(!pages.is_empty());
    pages.sort();
    pages.into_iter().inspect(|page| eprintln!("{}", page.display())).map(|page| std::fs::read(page).unwrap())
}
