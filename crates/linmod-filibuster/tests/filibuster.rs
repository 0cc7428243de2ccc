//! What the layer logs, and what its report holds.

use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::SeqCst;
use std::sync::{Arc, Barrier};
use std::time::Duration;

use linmod_filibuster::{Filibuster, Log, Outcome, Phase, Watch, call, try_call};
use tracing::instrument;
use tracing_subscriber::prelude::*;

#[instrument(ret, err)]
fn halve(n: u32) -> Result<u32, String> {
    if n.is_multiple_of(2) { Ok(n / 2) } else { Err(format!("{n} is odd")) }
}

#[derive(Debug)]
struct Cart(Vec<u32>);

impl Cart {
    #[instrument]
    fn add(&mut self, n: u32) {
        self.0.extend(halve(n));
        shelf::restock();
    }
}

mod shelf {
    #[tracing::instrument]
    pub(crate) fn restock() {}
}

fn counter(filibuster: &Filibuster) -> Arc<AtomicUsize> {
    let count = Arc::new(AtomicUsize::new(0));
    let seen = count.clone();
    filibuster.observe("count", move || seen.load(SeqCst).to_string());
    count
}

/// Each call as `parent>name`.
fn tree(log: &Log) -> Vec<String> {
    log.calls
        .iter()
        .map(|call| format!("{}>{}", call.parent.map_or("", |index| &log.calls[index].name), call.name))
        .collect()
}

#[track_caller]
fn check_watched(filibuster: Filibuster, expected: &[&str]) {
    filibuster.run(|| Cart(Vec::new()).add(2));
    assert_eq!(tree(&filibuster.log()), expected);
}

#[test]
fn calls_have_numbers_snapshots_outcomes_and_durations() {
    let filibuster = Filibuster::new();
    filibuster.run(|| {
        let mut cart = Cart(Vec::new());
        cart.add(4);
        cart.add(3);
        try_call("nap", (), |()| Err::<(), _>(()).inspect_err(|()| std::thread::sleep(Duration::from_millis(2))))
            .unwrap_err();
        std::panic::catch_unwind(|| call("crash", (), |()| panic!("on purpose"))).unwrap_err();
    });
    let calls = filibuster.log().calls;
    assert_eq!(calls.iter().map(|call| call.number).collect::<Vec<_>>(), [1, 2, 4, 7, 8, 10, 13, 15]);
    assert_eq!(calls[0].arguments, [("self".into(), "Cart([])".into()), ("n".into(), "4".into())]);
    assert_eq!(
        [&calls[0].outcome, &calls[1].outcome],
        [&Outcome::Returned(None), &Outcome::Returned(Some("2".into()))]
    );
    assert_eq!(
        [&calls[4].outcome, &calls[6].outcome],
        [&Outcome::Failed("3 is odd".into()), &Outcome::Failed("()".into())]
    );
    assert!(calls[6].duration > Duration::ZERO);
    assert_eq!(calls[7].outcome, Outcome::Panicked);
}

#[test]
fn calls_are_chosen_by_function_type_and_module() {
    check_watched(Filibuster::new(), &[">add", "add>halve", "add>restock"]);
    check_watched(Filibuster::new().watch(Watch::function("halve")), &[">halve"]);
    check_watched(Filibuster::new().watch(Watch::methods_of::<Cart>()), &[">add"]);
    check_watched(Filibuster::new().watch(Watch::module("filibuster::shelf")), &[">restock"]);
    check_watched(
        Filibuster::new().watch(Watch::module("filibuster")).exclude(Watch::function("halve")),
        &[">add", "add>restock"],
    );
    check_watched(Filibuster::new().watch(Watch::module("fili")), &[]);
}

#[test]
fn a_change_is_laid_to_the_call_that_made_it() {
    let filibuster = Filibuster::new();
    let count = counter(&filibuster);
    filibuster.run(|| {
        call("outer", (), |()| {
            count.store(1, SeqCst);
            call("inner", (), |()| count.store(2, SeqCst));
        });
        count.store(3, SeqCst);
    });
    let log = filibuster.log();
    let seen: Vec<_> = log
        .observations
        .iter()
        .map(|seen| (&*seen.old, &*seen.new, seen.stack.join(">"), seen.phase, seen.number))
        .collect();
    assert_eq!(
        seen,
        [
            ("0", "1", "outer".into(), Phase::Call, 2),
            ("1", "2", "outer>inner".into(), Phase::Return, 3),
            ("2", "3", String::new(), Phase::Stop, 5)
        ]
    );
}

#[test]
fn an_observer_may_call_watched_code_read_the_log_and_panic() {
    let filibuster = Filibuster::new();
    let handle = filibuster.clone();
    let count = counter(&filibuster);
    filibuster.observe("busy", move || format!("{:?} {}", halve(2), handle.log().dropped_calls));
    let seen = count.clone();
    filibuster.observe("fragile", move || if seen.load(SeqCst) == 0 { "fine".into() } else { panic!("broken") });
    filibuster.run(|| call("work", (), |()| count.store(1, SeqCst)));
    let log = filibuster.log();
    assert_eq!(tree(&log), [">work"]);
    assert_eq!(log.observations.iter().map(|seen| &*seen.new).collect::<Vec<_>>(), ["1", "(panicked: broken)"]);
}

#[test]
fn stop_pauses_and_clear_keeps_the_observers() {
    let filibuster = Filibuster::new();
    let count = counter(&filibuster);
    filibuster.run(|| {
        call("cleared", (), |()| count.store(1, SeqCst));
        filibuster.clear();
        filibuster.stop();
        call("unseen", (), |()| count.store(2, SeqCst));
        filibuster.start();
        call("seen", (), |()| count.store(3, SeqCst));
    });
    let log = filibuster.log();
    assert_eq!(tree(&log), [">seen"]);
    assert_eq!(log.observations.iter().map(|seen| (&*seen.old, &*seen.new)).collect::<Vec<_>>(), [("2", "3")]);
}

#[test]
fn threads_have_their_own_stacks_and_other_layers_see_everything() {
    let filibuster = Filibuster::new().exclude(Watch::function("halve"));
    let other = Filibuster::new();
    let dispatch = tracing::Dispatch::new(tracing_subscriber::registry().with(filibuster.clone()).with(other.clone()));
    filibuster.start();
    other.start();
    let barrier = &Barrier::new(2);
    let dispatch = &dispatch;
    std::thread::scope(|scope| {
        for [outer, inner] in [["a", "x"], ["b", "y"]] {
            let work = move |()| (barrier.wait(), call(inner, 2, halve), barrier.wait());
            scope.spawn(move || tracing::dispatcher::with_default(dispatch, || call(outer, (), work)));
        }
    });
    let mut calls = tree(&filibuster.log());
    calls.sort();
    assert_eq!(calls, [">a", ">b", "a>x", "b>y"]);
    assert_eq!(other.log().calls.len(), 6);
}

#[test]
fn a_full_log_says_what_it_dropped() {
    let filibuster = Filibuster::new().with_cap(2);
    let count = counter(&filibuster);
    filibuster.run(|| (0..5).for_each(|n| call("step", n, |n| count.store(n / 2 * 2 + n / 3, SeqCst))));
    let log = filibuster.log();
    assert_eq!((log.calls.len(), log.dropped_calls, log.observations.len(), log.dropped_observations), (2, 3, 2, 1));
    assert_eq!(log.observations[0].stack, ["step"]);
    assert!(log.to_html().contains(r#""droppedCalls":3"#) && log.to_json().contains(r#""droppedObservations":1"#));
}

#[test]
fn the_report_is_small_escaped_and_can_show_one_branch() {
    let filibuster = Filibuster::new();
    let count = counter(&filibuster);
    let seen = count.clone();
    filibuster.observe("page", move || format!("{0} word{1} {0}", "same ".repeat(100_000), seen.load(SeqCst)));
    filibuster.run(|| {
        call("first", "</script><img>", |_| ());
        call("second", (), |()| call("below", (), |()| count.store(1, SeqCst)));
    });
    let log = filibuster.log();
    let html = log.to_html();
    assert!(html.len() < 15_000 && !html.contains("<img>") && !html.contains("://"));
    assert!(html.contains(r#"["del","word0"],["ins","word1"]"#));
    let branch = log.branch_to_html(&[1, 0]).unwrap();
    assert!(branch.contains(r#""name":"below""#) && !branch.contains(r#""name":"first""#));
    assert_eq!(log.branch_to_html(&[0, 0]), None);
}
