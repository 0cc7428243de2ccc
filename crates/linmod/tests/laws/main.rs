//! The laws, tried on seeded random documents and edits.
//!
//! `LINMOD_CASES` sets how many cases each test tries, and `LINMOD_SEED` the first seed. `LINMOD_PAGES` names a folder
//! of HTML files for `source::real_pages`.

#![cfg(all(feature = "builder", feature = "mediawiki"))]

mod algebra;
mod editing;
mod edits;
mod parsing;
mod soup;
mod source;

use fastrand::Rng;

/// Runs `case` with one seed after another, and names the one that fails.
fn for_seeds(default: u64, mut case: impl FnMut(&mut Rng)) {
    let number = |name: &str| std::env::var(name).ok().map(|text| text.parse::<u64>().expect("a number"));
    let first = number("LINMOD_SEED").unwrap_or(0);
    for seed in first..first + number("LINMOD_CASES").unwrap_or(default) {
        let outcome = std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| case(&mut Rng::with_seed(seed))));
        assert!(outcome.is_ok(), "replay with LINMOD_SEED={seed} LINMOD_CASES=1");
    }
}

fn pick<T: Copy>(rng: &mut Rng, choices: &[T]) -> T {
    choices[rng.usize(..choices.len())]
}
