//! Timing two things in turn.

use std::hint::black_box;
use std::time::{Duration, Instant};

/// The time that `work` takes. Its result is checked and dropped afterwards.
pub fn timed<T>(work: impl FnOnce() -> T, check: impl FnOnce(&T) -> bool) -> Duration {
    let start = Instant::now();
    let result = black_box(work());
    let time = start.elapsed();
    assert!(check(&result), "a wrong result");
    time
}

/// Runs both in turn, and gives their best times.
pub fn best_times(
    rounds: usize,
    mut ours: impl FnMut() -> Duration,
    mut theirs: impl FnMut() -> Duration,
) -> [Duration; 2] {
    (0..rounds).fold([Duration::MAX; 2], |[a, b], _| [a.min(ours()), b.min(theirs())])
}

/// Prints the ratio of their best times.
pub fn compare(name: &str, rounds: usize, ours: impl FnMut() -> Duration, theirs: impl FnMut() -> Duration) {
    let [ours, theirs] = best_times(rounds, ours, theirs);
    eprintln!("# {name}: {ours:.2?} over {theirs:.2?}");
    println!("{name} {:.3}", ours.div_duration_f64(theirs));
}

/// Prints the median of the ratios of some named pages, and says which is the worst.
pub fn print_median(name: &str, mut ratios: Vec<(f64, &str)>) {
    ratios.sort_by(|a, b| a.0.total_cmp(&b.0));
    let Some((worst, page)) = ratios.last() else { return };
    eprintln!("# {name}: {} pages, the worst {worst:.2} ({page})", ratios.len());
    println!("{name} {:.3}", (ratios[ratios.len() / 2].0 + ratios[(ratios.len() - 1) / 2].0) / 2.0);
}
