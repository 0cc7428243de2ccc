//! Prints the median of each ratio over a folder of pages. A job is the whole of it: read, edit, write.

use std::time::Duration;

use anyhow::{Context, Result};
use clap::Parser;
use linmod::build::{Edit, Position, WordList};
use linmod::html::{Options, Page};
use linmod::{Converter, Document, Editor, Item, ReadOptions, Search, WriteMode};
use linmod_bench::timing::{best_times, print_median, timed};
use linmod_bench::{Inputs, page};

const ROUNDS: usize = 9;
const LINKS: &str = "a[href^=http]";

type Job = fn(&Converter, &[u8]) -> Option<[Duration; 2]>;

fn main() -> Result<()> {
    let pages = page::load_folder(&Inputs::parse().pages.context("--pages names no folder")?)?;
    let converter = Converter::web();
    let ratios = |job: Job| -> Vec<_> {
        let times = pages.iter().filter_map(|(name, page)| Some((job(&converter, page)?, name.as_str())));
        times.map(|([ours, theirs], name)| (ours.div_duration_f64(theirs), name)).collect()
    };
    print_median("pages_load_vs_rcdom", ratios(load));
    let replacing = ratios(replace);
    let splitting = ratios(split);
    let worst = replacing.iter().chain(&splitting).map(|(ratio, _)| *ratio).fold(0.0, f64::max);
    print_median("pages_replace_vs_rcdom", replacing);
    print_median("pages_split_vs_rcdom", splitting);
    println!("pages_worst_vs_rcdom {worst:.3}");
    print_median("pages_attribute_vs_lolhtml", ratios(attribute));
    print_median("pages_attribute_with_undo_vs_lolhtml", ratios(attribute_with_undo));
    print_median("pages_attribute_opened_with_undo_vs_lolhtml", ratios(attribute_opened_with_undo));
    print_median("pages_ten_ops_vs_one", ratios(ten_ops));
    print_median("pages_list_vs_one", ratios(list));
    Ok(())
}

fn read(converter: &Converter, page: &[u8]) -> Document {
    converter.read(page, &ReadOptions::new()).expect("it is within the limits")
}

fn load(converter: &Converter, page: &[u8]) -> Option<[Duration; 2]> {
    let ours = || timed(|| read(converter, page), |document| converter.write(document, WriteMode::Source) == page);
    Some(best_times(ROUNDS, ours, || {
        timed(|| page::parse_rcdom(page), |dom| !dom.document.children.borrow().is_empty())
    }))
}

/// Both sides drop what they have made, as a job does.
fn beside_rcdom(
    converter: &Converter,
    page: &[u8],
    edit: impl Fn(&mut Editor),
    is_right: impl Fn(&Editor) -> bool,
) -> [Duration; 2] {
    let job = || {
        let mut editor = Editor::new(converter.clone(), read(converter, page));
        edit(&mut editor);
        editor.write()
    };
    let wanted = job();
    assert!(is_right(&Editor::new(converter.clone(), read(converter, &wanted))), "a wrong result");
    let theirs = || timed(|| page::serialize_rcdom(&page::parse_rcdom(page)), |output| !output.is_empty());
    best_times(ROUNDS, || timed(job, |output| *output == wanted), theirs)
}

fn replace(converter: &Converter, page: &[u8]) -> Option<[Duration; 2]> {
    let count = Editor::new(converter.clone(), read(converter, page)).find("the").len();
    let edit = |editor: &mut Editor| editor.replace_text("the", "Qzx").expect("text takes text");
    Some(beside_rcdom(converter, page, edit, |result| {
        result.find("Qzx").len() == count && result.find("the").is_empty()
    }))
}

fn split(converter: &Converter, page: &[u8]) -> Option<[Duration; 2]> {
    let document = read(converter, page);
    let is_word = |item: &Item<'_>| matches!(item, Item::Text(run) if run.text().len() > 8 && run.text().bytes().take(8).all(|byte| byte.is_ascii_graphic() || byte == b' '));
    let in_paragraph = |offset: &usize| document.node_around(*offset).is_ok_and(|node| node.name() == "paragraph");
    let offsets: Vec<_> = document
        .items()
        .with_offsets()
        .filter(|(_, item)| is_word(item))
        .map(|(offset, _)| offset + 4)
        .filter(in_paragraph)
        .collect();
    let offset = *offsets.get(offsets.len() / 2)?;
    let paragraphs = |document: &Document| document.nodes_of_type("paragraph").count();
    let edit = |editor: &mut Editor| editor.split_block(offset).expect("it is in a paragraph");
    Some(beside_rcdom(converter, page, edit, |result| paragraphs(result.document()) > paragraphs(&document)))
}

fn beside_lol_html(page: &[u8], job: impl Fn() -> Vec<u8>) -> Option<[Duration; 2]> {
    let theirs = || {
        let mut output = Vec::with_capacity(page.len());
        let handler = lol_html::element!(LINKS, |link| Ok(link.set_attribute("data-qz", "1")?));
        let settings = lol_html::Settings::new().with_strict(false).append_element_content_handler(handler);
        let mut rewriter = lol_html::HtmlRewriter::new(settings, |chunk: &[u8]| output.extend_from_slice(chunk));
        rewriter.write(page).and_then(|()| rewriter.end()).expect("it is not strict");
        output
    };
    let marked = |output: &[u8]| {
        let page = Page::read(output, &Options::new()).expect("it is within the limits");
        ["a[href^=http]:not([data-qz], noscript *)", "[data-qz]:not(a)"]
            .map(|selector| page.select(&selector.parse().expect("it is valid")).len())
    };
    assert_eq!([marked(&job()), marked(&theirs())], [[0; 2]; 2], "a wrong result");
    let is_whole = |output: &Vec<u8>| output.len() > page.len() / 2;
    Some(best_times(ROUNDS, || timed(&job, is_whole), || timed(theirs, is_whole)))
}

/// As the command does it.
fn attribute(converter: &Converter, page: &[u8]) -> Option<[Duration; 2]> {
    let job =
        linmod::Job::new(converter.clone()).edits([Edit::set_attribute(LINKS, "data-qz", "1")]).expect("it is valid");
    beside_lol_html(page, || job.run(page, None).expect("it is within the limits").bytes)
}

/// On an `Editor` that starts from a loaded document.
fn attribute_with_undo(converter: &Converter, page: &[u8]) -> Option<[Duration; 2]> {
    beside_lol_html(page, || {
        let mut editor = Editor::new(converter.clone(), read(converter, page));
        editor.select(LINKS).and_then(|links| links.set_attribute("data-qz", "1")).expect("the name is valid");
        editor.write()
    })
}

/// On an `Editor` that makes no model.
fn attribute_opened_with_undo(converter: &Converter, page: &[u8]) -> Option<[Duration; 2]> {
    beside_lol_html(page, || {
        let mut editor = Editor::open(converter.clone(), page, &ReadOptions::new()).expect("it is within the limits");
        editor.select(LINKS).and_then(|links| links.set_attribute("data-qz", "1")).expect("the name is valid");
        editor.write()
    })
}

/// A migration's ten edits, of which every other changes the tree, over its first alone. Both are the job of
/// [`attribute_with_undo`].
fn ten_ops(converter: &Converter, page: &[u8]) -> Option<[Duration; 2]> {
    let edits = [
        Edit::set_attribute(LINKS, "data-qz", "1"),
        Edit::remove("script"),
        Edit::add_class("img", "fluid"),
        Edit::rename("b", "strong"),
        Edit::remove_attribute("[style]", "style"),
        Edit::insert_html("h2", Position::End, "<a class=anchor></a>"),
        Edit::replace_in_attribute("img", "src", Search::text("//"), "//cdn."),
        Edit::unwrap("font, center"),
        Edit::set_attribute("html", "lang", "en-GB"),
        Edit::wrap_in("h3", "<header>"),
    ];
    let job = |edits: &[Edit]| {
        let mut editor = Editor::new(converter.clone(), read(converter, page));
        edits.iter().try_for_each(|edit| editor.run(edit).map(drop)).ok().map(|()| editor.write())
    };
    let by_one_run_each = edits.iter().try_fold(page.to_vec(), |page, edit| {
        Some(linmod::Job::new(converter.clone()).edits([edit.clone()]).ok()?.run(&page, None).ok()?.bytes)
    });
    // A page on which HTML cannot express one of the edits is left out.
    let wanted = by_one_run_each?;
    let ten = || timed(|| job(&edits), |output| output.as_ref() == Some(&wanted));
    Some(best_times(ROUNDS, ten, || timed(|| job(&edits[..1]), Option::is_some)))
}

/// A list of 1,500 pairs, of which three can match, over one pair. As in the command, each is compiled once for all pages.
fn list(converter: &Converter, page: &[u8]) -> Option<[Duration; 2]> {
    const STARTS: [&str; 15] =
        ["re", "con", "th", "in", "pro", "st", "de", "an", "wh", "ex", "ma", "for", "be", "col", "un"];
    const SYLLABLES: [&str; 10] = ["or", "iz", "ter", "al", "en", "og", "el", "is", "ur", "ad"];
    let made_up =
        (0..1497).map(|index| [STARTS[index % 15], SYLLABLES[index / 15 % 10], SYLLABLES[index / 150], "q"].concat());
    let old = ["color", "center", "gray"].map(String::from).into_iter().chain(made_up);
    let pairs = WordList::new(old.map(|old| (old, "Qzx".to_owned()))).expect("each has one replacement");
    let [many, one] = [Edit::replace_list(Search::list(pairs)), Edit::replace_text("color", "Qzx")]
        .map(|edit| linmod::Job::new(converter.clone()).edits([edit]).expect("it is valid"));

    let editor = Editor::new(converter.clone(), read(converter, page));
    let counts = ["color", "center", "gray"].map(|word| editor.find(word).len());
    let run = |job: &linmod::Job, count: usize| {
        timed(|| job.run(page, None).expect("it is within the limits"), |report| report.matches == [Some(count)])
    };
    Some(best_times(ROUNDS, || run(&many, counts.iter().sum()), || run(&one, counts[0])))
}
