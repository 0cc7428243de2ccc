//! Prints one `name ratio` line for each comparison, and the times behind it on standard error.

use std::time::Duration;

use anyhow::{Context, Result, ensure};
use clap::Parser;
use linmod::build::BuildError;
use linmod::{Annotation, Converter, Data, Document, Element, History, ReadOptions, Transaction, WriteMode, build};
use linmod_bench::timing::{compare, timed};
use linmod_bench::trace::{self, Trace};
use linmod_bench::{Inputs, page};

fn main() -> Result<()> {
    let inputs = Inputs::parse();
    let page = page::load(&inputs)?;
    let trace = Trace::load(&inputs)?;
    pages(&page)?;
    diff(&page)?;
    traces(&trace);
    keystrokes();
    growth(&trace)
}

fn pages(page: &[u8]) -> Result<()> {
    let converter = Converter::web();
    let options = ReadOptions::new();
    let dom = page::parse_rcdom(page);
    let document = converter.read(page, &options)?;
    let serialized = page::serialize_rcdom(&dom);
    ensure!(converter.write(&document, WriteMode::Source) == page, "the page does not come back");
    let load = || {
        timed(
            || converter.read(page, &options),
            |loaded| loaded.as_ref().is_ok_and(|loaded| loaded.len() == document.len()),
        )
    };
    compare("load_vs_rcdom", 15, load, || {
        timed(|| page::parse_rcdom(page), |dom| page::serialize_rcdom(dom) == serialized)
    });

    let offset = page::middle(&document).context("the page has too little text")?;
    let serialize = || timed(|| page::serialize_rcdom(&dom), |output| *output == serialized);
    // Each round loads the page anew, so that no write gains from what an earlier one has cached.
    let write = |edit: &dyn Fn(&Document) -> Result<Transaction, BuildError>, is_right: &dyn Fn(&str) -> bool| {
        let mut document = converter.read(page, &options).expect("it was read before");
        build::insert_text(&document, offset, "Qzxjv").expect("it is in text").commit(&mut document).expect("it fits");
        edit(&document).expect("it is in text").commit(&mut document).expect("it fits");
        timed(|| converter.write(&document, WriteMode::Source), |output| is_right(&String::from_utf8_lossy(output)))
    };
    let adds = |added: &'static str| {
        move |html: &str| html.contains(added) && html.replacen(added, "", 1) == String::from_utf8_lossy(page)
    };
    let typed = |document: &Document| Ok(Transaction::no_op(document));
    compare("write_vs_rcdom", 15, || write(&typed, &adds("Qzxjv")), serialize);
    let mark = Annotation::new("textStyle/highlight");
    let marked = |document: &Document| build::annotate(document, offset..offset + 5, &mark);
    compare("write_markup_vs_rcdom", 15, || write(&marked, &adds("<mark>Qzxjv</mark>")), serialize);
    let split =
        |document: &Document| build::insert(document, offset + 5, Data::node(Element::new("horizontalRule"), ""));
    compare(
        "write_split_vs_rcdom",
        15,
        || write(&split, &|html| html.contains("Qzxjv") && html.contains("<hr>")),
        serialize,
    );
    Ok(())
}

fn diff(page: &[u8]) -> Result<()> {
    let converter = Converter::web();
    let read = |bytes| converter.read(bytes, &ReadOptions::new());
    let mut edited = read(page)?;
    let words = edited.find(" and ");
    for range in words.iter().step_by(words.len().div_ceil(5).max(1)).rev() {
        build::set_text(&edited, *range, " plus ")?.commit(&mut edited)?;
    }
    let changed = converter.write(&edited, WriteMode::Source);
    let diff = || {
        let old = read(page).expect("it was read before");
        let new = read(&changed).expect("we wrote it");
        timed(
            || linmod::diff::Diff::new(&old, &new).transaction().expect("both have one schema"),
            |transaction| {
                let mut result = old.clone();
                transaction.commit(&mut result).is_ok() && converter.write(&result, WriteMode::Source) == changed
            },
        )
    };
    compare("diff_vs_load", 7, diff, || {
        timed(|| (read(page), read(&changed)), |(old, new)| old.is_ok() && new.is_ok())
    });
    Ok(())
}

fn traces(trace: &Trace) {
    let edits = trace.edits();
    let is_right = |text: &String| *text == trace.end_content;
    eprintln!("# {} edits", edits.len());
    let ours = || timed(|| trace::replay_linmod(&edits), is_right);
    compare("trace_vs_loro", 4, ours, || timed(|| trace.replay_loro(), is_right));
    compare("trace_vs_ropey", 10, ours, || timed(|| trace.replay_ropey(), is_right));
}

/// Each round has a new document, so that the small one does not grow by much.
fn keystrokes() {
    const COUNT: usize = 20_000;
    let round = |items: usize| {
        let mut document = page::paragraphs(items);
        let mut history = History::new();
        // From the places of the loaded document, each shifted by the keystrokes before it.
        let mut typed = Vec::new();
        let mut offsets = Vec::new();
        for _ in 0..COUNT {
            let place = fastrand::usize(..items / 100) * 100 + fastrand::usize(1..100);
            let before = typed.partition_point(|&other| other < place);
            typed.insert(before, place);
            offsets.push(place + before);
        }
        let work = || {
            for offset in offsets {
                let transaction = build::insert_text(&document, offset, "x").expect("it is in text");
                history.commit(&mut document, transaction).expect("a built transaction commits");
            }
            document.len()
        };
        timed(work, |len| *len == items + COUNT) / COUNT as u32
    };
    fastrand::seed(1);
    compare("keystroke_growth", 7, || round(10_000_000), || round(100_000));
}

/// How the time for each unit of input changes when there is ten times as much. Linear work gives about 1.
fn growth(trace: &Trace) -> Result<()> {
    let converter = Converter::web();
    let large = page::generated(2000);
    let small = page::generated(200);
    let per_unit = |name: &str, work: &dyn Fn(Document) -> Duration| {
        let load = |html: &str| converter.parse(html).expect("it is within the limits");
        compare(name, 3, || work(load(&large)) / 10, || work(load(&small)));
    };
    let commit = |mut document: Document, edit: &dyn Fn(&Document) -> Option<Transaction>| {
        timed(
            || edit(&document).filter(|edit| !edit.is_no_op()).map(|edit| edit.commit(&mut document)),
            |done| *done == Some(Ok(())),
        )
    };
    per_unit("annotate_growth", &|document| {
        commit(document, &|all| build::annotate(all, all.body_range(), &Annotation::italic()).ok())
    });
    per_unit("replace_all_growth", &|document| commit(document, &|all| build::replace_text(all, "tea", "coffee").ok()));
    per_unit("normalize_growth", &|document| {
        timed(|| converter.render_as(&document, WriteMode::Normalized), |html| html.len() > document.len())
    });
    per_unit("json_out_growth", &|document| timed(|| document.to_json(), |json| json.len() > document.len()));
    per_unit("json_in_growth", &|document| {
        let json = document.to_json();
        timed(|| Document::from_json(converter.schema(), &json).ok(), |read| read.as_ref() == Some(&document))
    });

    let all = trace::transactions(&trace.edits());
    let squash = |some: &[Transaction]| timed(|| Transaction::squash(some), Result::is_ok);
    compare(
        "squash_growth",
        3,
        || squash(&all) / 10,
        || all.chunks(all.len().div_ceil(10)).map(squash).sum::<Duration>() / 10,
    );
    let mut document = trace::blank();
    Transaction::squash(&all)?.commit(&mut document)?;
    ensure!(trace::text_of(&document) == trace.end_content, "the squashed trace gives another text");
    Ok(())
}
