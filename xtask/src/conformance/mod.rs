//! Running cases that were recorded from VisualEditor: one JSON object a line, with an `id` and a `kind`.

mod case;
mod compare;
mod kinds;
mod session;

use std::fs;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::PathBuf;

use anyhow::{Context, Result, anyhow};
use linmod::{Converter, Match, NodeKind, NodeRule, NodeSpec};

use self::case::Case;

/// Prints each failure and the totals, and exits with status 1 if anything failed.
pub(crate) fn run(files: &[PathBuf]) -> Result<()> {
    let converter = converter();
    let mut tally = kinds::Rejections::default();
    let mut passed = 0;
    let mut failed = 0;
    for file in files {
        let text = fs::read_to_string(file).with_context(|| file.display().to_string())?;
        for (index, line) in text.lines().enumerate().filter(|(_, line)| !line.trim().is_empty()) {
            let case = Case::parse(&converter, line);
            let id = case.as_ref().ok().and_then(|case| case.get("id").ok());
            let mut check = |case| catch_unwind(AssertUnwindSafe(|| kinds::check(&case, &mut tally)));
            match case.and_then(|case| check(case).unwrap_or_else(|_| Err(anyhow!("panicked")))) {
                Ok(()) => passed += 1,
                Err(error) => {
                    println!("{}: {error:#}", id.unwrap_or_else(|| format!("{}:{}", file.display(), index + 1)));
                    failed += 1;
                }
            }
        }
    }
    if tally.cases > 0 {
        println!("of {} rebase cases, Spans rejects {} and Items {}", tally.cases, tally.by_spans, tally.by_items);
    }
    println!("{passed} passed, {failed} failed");
    if failed > 0 || passed == 0 {
        std::process::exit(1);
    }
    Ok(())
}

/// VisualEditor's types, and those that only its tests have.
fn converter() -> Converter {
    let unboldable = NodeSpec::new("exampleUnboldable", NodeKind::Inline).refuse_annotation("textStyle/bold");
    let ignoring = NodeSpec::new("exampleIgnoreChildren", NodeKind::Branch).ignore_children();
    Converter::visualeditor()
        .with_node(NodeRule::new(unboldable, Match::nothing()))
        .with_node(NodeRule::new(ignoring, Match::nothing()))
        .with_node(NodeRule::new(NodeSpec::new("stubReference", NodeKind::Inline), Match::tags(["ref"])).opaque())
}
