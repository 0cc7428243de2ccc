//! Criterion benchmarks on generated inputs, for comparing one version of linmod with the next.

use criterion::{Criterion, criterion_group, criterion_main};
use linmod::{Annotation, Converter, Document, Transaction, WriteMode, build};
use linmod_bench::page;
use linmod_bench::trace::{self, Trace};

fn pages(criterion: &mut Criterion) {
    let (converter, html) = (Converter::web(), page::generated(300));
    let (document, dom) = (converter.parse(&html).unwrap(), page::parse_rcdom(html.as_bytes()));
    let (mut typed, json) = (document.clone(), document.to_json());
    build::insert_text(&document, page::middle(&document).unwrap(), "x").unwrap().commit(&mut typed).unwrap();
    criterion
        .bench_function("load/linmod", |b| b.iter_with_large_drop(|| converter.parse(&html)))
        .bench_function("load/rcdom", |b| b.iter_with_large_drop(|| page::parse_rcdom(html.as_bytes())))
        .bench_function("write/source", |b| b.iter(|| converter.render(&typed)))
        .bench_function("write/normalized", |b| b.iter(|| converter.render_as(&typed, WriteMode::Normalized)))
        .bench_function("write/rcdom", |b| b.iter(|| page::serialize_rcdom(&dom)))
        .bench_function("annotate all", |b| {
            b.iter(|| build::annotate(&document, document.body_range(), &Annotation::italic()))
        })
        .bench_function("replace all", |b| b.iter(|| build::replace_text(&document, "tea", "coffee")))
        .bench_function("json/out", |b| b.iter(|| document.to_json()))
        .bench_function("json/in", |b| b.iter(|| Document::from_json(converter.schema(), &json)));
}

fn traces(criterion: &mut Criterion) {
    let trace = Trace::generated(20_000);
    let edits = trace.edits();
    let transactions = trace::transactions(&edits);
    criterion
        .bench_function("trace/linmod", |b| b.iter(|| trace::replay_linmod(&edits)))
        .bench_function("trace/loro", |b| b.iter(|| trace.replay_loro()))
        .bench_function("trace/ropey", |b| b.iter(|| trace.replay_ropey()))
        .bench_function("trace/squash", |b| b.iter(|| Transaction::squash(&transactions)));
}

criterion_group!(benches, pages, traces);
criterion_main!(benches);
