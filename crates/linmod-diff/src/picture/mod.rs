//! The picture of a diff. It is made from the model with a fixed set of tags, so nothing of the pages can run or load.

mod body;
mod markup;
mod notes;
mod tags;

use linmod_html::Syntax;
use linmod_html::plumbing::{Within, escaped};

use crate::reading::Reading;
use crate::{Diff, differences};

fn text(text: &str) -> String {
    escaped(text, Within::Attribute, Syntax::Html)
}

pub(crate) fn page(diff: &Diff<'_>, title: &str) -> String {
    let reading = Reading::of(diff);
    let differences = differences::list(diff, &reading);
    let count = differences.len();
    let summary = match count {
        0 => "No changes".into(),
        1 => "<a href=\"#c0\">1 change</a>".into(),
        _ => format!("<a href=\"#c0\">{count} changes</a>"),
    };
    let stops = differences
        .iter()
        .enumerate()
        .filter_map(|(index, (offset, _))| Some(((*offset)?, stop(index, count))))
        .collect();
    let notes = notes::list(&differences);
    let aside = if notes.is_empty() { notes } else { format!("<aside><h2>Markup</h2><ul>{notes}</ul></aside>") };
    format!(
        "<!doctype html>\n<html lang=\"en\"><head><meta charset=\"utf-8\">\
        <meta http-equiv=\"Content-Security-Policy\" content=\"default-src 'none'; style-src 'unsafe-inline'\">\
        <meta name=\"viewport\" content=\"width=device-width\"><title>{title}</title><style>{style}</style></head>\n\
        <body><header><h1>{title}</h1><span>{summary}</span><label><input type=\"checkbox\" id=\"all\"> Show all</label></header>\n\
        <main dir=\"auto\">{body}</main>\n{aside}</body></html>\n",
        title = text(title),
        style = include_str!("style.css"),
        body = body::paint(diff, &reading, stops),
    )
}

/// The place of a change. While it is the page's target, the style shows its links to the changes before and after it.
fn stop(index: usize, count: usize) -> String {
    let [previous, next] = [count - 1, 1].map(|step| (index + step) % count);
    format!(
        "<span class=\"stop\" id=\"c{index}\"><a href=\"#c{previous}\" aria-label=\"Previous\"></a>\
        <a href=\"#c{next}\" aria-label=\"Next\"></a></span>"
    )
}
