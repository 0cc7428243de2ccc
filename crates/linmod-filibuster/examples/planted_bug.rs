//! A shop's stock is wrong after a customer has only looked around. Which call did it?
//!
//! Give a file name to get the report too.

use std::collections::BTreeMap;
use std::sync::Mutex;

use linmod_filibuster::Filibuster;
use tracing::instrument;

static STOCK: Mutex<BTreeMap<&str, u32>> = Mutex::new(BTreeMap::new());

#[instrument(ret)]
fn price(item: &str) -> u32 {
    item.len() as u32 * 50
}

#[instrument(ret, err)]
fn is_available(item: &str) -> Result<bool, String> {
    let mut stock = STOCK.lock().map_err(|error| error.to_string())?;
    let count = stock.get_mut(item).ok_or(format!("we do not sell {item}"))?;
    // The bug: the last one is held back for a customer who has not asked for it.
    Ok(if *count == 1 { std::mem::take(count) > 0 } else { *count > 0 })
}

#[instrument(ret)]
fn quote(items: &[&str]) -> u32 {
    items.iter().filter(|item| is_available(item) == Ok(true)).map(|item| price(item)).sum()
}

fn main() -> std::io::Result<()> {
    STOCK.lock().expect("nothing has panicked").extend([("tea", 12), ("scones", 1), ("jam", 4)]);

    let filibuster = Filibuster::new();
    filibuster.observe("stock", || format!("{:?}", STOCK.try_lock().ok()));
    filibuster.run(|| quote(&["tea", "jam"]) + quote(&["coffee", "scones", "tea"]));

    let log = filibuster.log();
    for seen in &log.observations {
        let arguments = seen.call.map(|index| &log.calls[index].arguments);
        println!(
            "{} changed in {} {arguments:?}\n  from {}\n  to   {}",
            seen.observer,
            seen.stack.join(" > "),
            seen.old,
            seen.new
        );
    }
    std::env::args().nth(1).map_or(Ok(()), |path| std::fs::write(path, log.to_html()))
}
