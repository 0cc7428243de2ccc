//! What has to hold for each kind of case.

use std::collections::HashMap;

use anyhow::{Context, Result, bail, ensure};
use linmod::build::Edit;
use linmod::{
    Change, Document, Editor, Insertions, Modifications, Operation, Policy, Range, Side, Transaction, WriteMode,
};
use serde_json::value::RawValue;
use serde_json::{Value, json};

use super::case::Case;
use super::compare;

/// How many rebase cases each policy rejects a transaction of.
#[derive(Default)]
pub(super) struct Rejections {
    pub(super) cases: usize,
    pub(super) by_spans: usize,
    pub(super) by_items: usize,
}

pub(super) fn check(case: &Case<'_>, rejections: &mut Rejections) -> Result<()> {
    match case.get("kind")? {
        "convert" => convert(case),
        "select" => select(case),
        "edit" => edit(case),
        "commit" => commit(case),
        "transaction" => transaction(case),
        "squash" => squash(case),
        "rebase" => rebase(case, rejections),
        "editor" => editor(case),
        "session" => super::session::check(case),
        other => bail!("cannot run a case of kind {other}"),
    }
}

fn convert(case: &Case<'_>) -> Result<()> {
    let document = case.document()?;
    case.expect("data", document.items())?;
    let json = document.to_json();
    let ours = Case::parse(case.converter, &json)?;
    let mut whitespace: Vec<Value> = case.get("innerWhitespace")?;
    whitespace.resize(2, Value::Null);
    ours.expect("innerWhitespace", whitespace)?;
    let store: HashMap<String, &RawValue> = ours.get("store")?;
    for (hash, theirs) in case.get::<HashMap<String, &RawValue>>("annotations")? {
        compare::json(store.get(&hash).with_context(|| format!("the store lacks {hash}"))?.get(), theirs.get())?;
    }
    let render = |mode| case.converter.render_as(&document, mode);
    compare::html(&render(WriteMode::Normalized), &[case.get("rendered")?, case.get("html")?])?;
    if case.has("renderedForClipboard") {
        compare::html(&render(WriteMode::Clipboard), &[case.get("renderedForClipboard")?])
            .context("for the clipboard")?;
    }
    Ok(())
}

fn select(case: &Case<'_>) -> Result<()> {
    let document = case.document()?;
    let selected = document.select(case.get::<Range>("range")?, case.get("mode")?)?;
    let nodes = selected
        .iter()
        .map(|one| json!({"type": one.node.name().as_str(), "outerRange": one.node.range(), "range": one.part}));
    case.expect("nodes", nodes.collect::<Vec<_>>())
}

fn edit(case: &Case<'_>) -> Result<()> {
    let before = case.document()?;
    let mut editor = Editor::new(case.converter.clone(), before.clone());
    let script = Edit::parse_script(&format!("[{}]", case.raw("edit")?));
    let result = script.map_err(anyhow::Error::from).and_then(|script| Ok(editor.edit(&script[0])?));
    let after = editor.document();
    match result {
        Err(_) if case.has("error") || case.has("validOrError") => unchanged(&before, after),
        Ok(_) if case.has("error") => bail!("accepted, but must be refused"),
        Ok(_) if case.has("validOrError") => {
            let allowed =
                |node: linmod::Node<'_>| node.children().all(|child| before.allows(node.spec(), child.spec()));
            ensure!(after.nodes().chain([after.root()]).all(allowed), "the edit made an invalid tree");
            Ok(())
        }
        result => {
            let transaction = result?;
            case.expect("transaction", &transaction)?;
            case.expect("modifiedRange", transaction.modified_range(&before, Modifications::default()))?;
            outcome(case, after)?;
            restores(&transaction, &before, after)
        }
    }
}

fn commit(case: &Case<'_>) -> Result<()> {
    let before = case.document()?;
    let mut after = before.clone();
    let result = case.get::<Transaction>("transaction").and_then(|transaction| {
        transaction.commit(&mut after)?;
        Ok(transaction)
    });
    if case.has("error") {
        ensure!(result.is_err(), "accepted, but must be refused");
        return unchanged(&before, &after);
    }
    let transaction = result?;
    outcome(case, &after)?;
    restores(&transaction, &before, &after)
}

fn transaction(case: &Case<'_>) -> Result<()> {
    let transaction: Transaction = case.get("transaction")?;
    case.expect("transaction", &transaction)?;
    case.expect("reversed", transaction.reversed())?;
    case.expect("isNoOp", transaction.is_no_op())?;
    let diff = transaction.len_change();
    let active = transaction.active_range().map_or(json!({"diff": diff}), |active| {
        let range = active.range;
        let operations = active.operations;
        json!({"start": range.from, "end": range.to, "startOpIndex": operations.start, "endOpIndex": operations.end, "diff": diff})
    });
    case.expect("active", active)?;
    for (key, side) in [("offsets", Side::After), ("offsetsExcludingInsertion", Side::Before)] {
        let offsets = (0..=transaction.len_before()).map(|offset| transaction.translate_offset(offset, side));
        case.expect(key, offsets.collect::<Vec<_>>())?;
    }
    let translate = |given: Value| {
        let range: Range = serde_json::from_value(given["range"].clone())?;
        Ok(json!({
            "range": range,
            "translated": transaction.translate_range(range, Insertions::Include),
            "excludingInsertion": transaction.translate_range(range, Insertions::Exclude),
            "byAuthor": ([1, 2, 3].map(|author| transaction.translate_selection(range, Some(author)))),
        }))
    };
    case.expect("ranges", case.get::<Vec<Value>>("ranges")?.into_iter().map(translate).collect::<Result<Vec<_>>>()?)
}

fn squash(case: &Case<'_>) -> Result<()> {
    let before = case.document()?;
    let squashed = Transaction::squash(&case.get::<Vec<_>>("transactions")?)?;
    let mut after = before.clone();
    squashed.commit(&mut after)?;
    outcome(case, &after)?;
    let size = |transaction: &Transaction| -> usize {
        let replacements =
            transaction.operations().iter().filter(|operation| matches!(operation, Operation::Replace(_)));
        replacements.map(|operation| operation.len_before() + operation.len_after()).sum()
    };
    let ours = size(&squashed);
    let theirs = size(&case.get("squashed")?);
    ensure!(ours <= theirs, "it removes and inserts {ours} items, and VisualEditor's {theirs}");
    restores(&squashed, &before, &after)
}

fn rebase(case: &Case<'_>, rejections: &mut Rejections) -> Result<()> {
    let base = case.document()?;
    let change = |key| case.get::<Vec<Transaction>>(key).map(|transactions| Change::new(0, transactions, &base));
    let history = change("history")?;
    let uncommitted = change("uncommitted")?;
    let merge = |policy| -> Result<_> {
        let result = uncommitted.rebase(&history, policy)?;
        let mut server = base.clone();
        let mut client = base.clone();
        history.apply(&mut server).and_then(|()| result.rebased.apply(&mut server))?;
        uncommitted
            .slice(..result.rebased.len())
            .apply(&mut client)
            .and_then(|()| result.transposed_history.apply(&mut client))?;
        ensure!(server == client, "the two orders give different documents");
        Ok((result, server))
    };
    let (result, merged) = merge(Policy::Spans)?;
    case.expect("rebased", result.rebased.transactions())?;
    case.expect("transposedHistory", result.transposed_history.transactions())?;
    case.expect("rejected", result.rejected.as_ref().map(|(rejected, _)| rejected.transactions()))?;
    let (finer, _) = merge(Policy::Items(&base)).context("by items")?;
    ensure!(finer.rebased.len() >= result.rebased.len(), "the finer policy keeps less");
    rejections.cases += 1;
    rejections.by_spans += usize::from(result.rejected.is_some());
    rejections.by_items += usize::from(finer.rejected.is_some());
    outcome(case, &merged)
}

fn editor(case: &Case<'_>) -> Result<()> {
    let mut document = case.document()?;
    case.get::<Change>("change")?.apply(&mut document)?;
    outcome(case, &document)
}

pub(super) fn outcome(case: &Case<'_>, document: &Document) -> Result<()> {
    case.expect("data", document.items())?;
    if case.has("rendered") {
        compare::html(&case.converter.render_as(document, WriteMode::Normalized), &[case.get("rendered")?])?;
    }
    Ok(())
}

fn restores(transaction: &Transaction, before: &Document, after: &Document) -> Result<()> {
    let mut undone = after.clone();
    transaction.reversed().commit(&mut undone).context("the reverse")?;
    unchanged(before, &undone).context("after the reverse")
}

fn unchanged(before: &Document, after: &Document) -> Result<()> {
    compare::json(&serde_json::to_string(&after.items())?, &serde_json::to_string(&before.items())?)
}
