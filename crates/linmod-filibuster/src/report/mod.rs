//! The log as one HTML page. The page holds it as JSON and builds only the rows that are open.

mod diff;

use serde::Serialize;

use crate::{Call, Log, Phase};

#[derive(Serialize)]
#[serde(rename_all = "camelCase")]
struct ReportData<'a> {
    /// With their indexes in the log.
    calls: Vec<(usize, &'a Call)>,
    observations: Vec<Shown<'a>>,
    dropped_calls: u64,
    dropped_observations: u64,
}

#[derive(Serialize)]
struct Shown<'a> {
    number: u64,
    phase: Phase,
    observer: &'a str,
    stack: &'a [String],
    call: Option<usize>,
    parts: Vec<(diff::Kind, String)>,
}

impl Log {
    /// The report: one page that uses no network, opened at each observation. Long unchanged text is left out of it.
    pub fn to_html(&self) -> String {
        self.page(None)
    }

    /// The report of one call and all below it. `path` picks a top call, then one of its children, and so on, each
    /// counted from 0. `None` if there is no such call.
    pub fn branch_to_html(&self, path: &[usize]) -> Option<String> {
        let child = |parent: Option<usize>, &nth: &usize| {
            self.calls
                .iter()
                .enumerate()
                .filter(|(_, call)| call.parent == parent)
                .nth(nth)
                .map(|(index, _)| Some(index))
        };
        Some(self.page(path.iter().try_fold(None, child)?))
    }

    fn page(&self, root: Option<usize>) -> String {
        let mut is_shown = Vec::with_capacity(self.calls.len());
        let is_below = |call: Option<usize>, is_shown: &[bool]| {
            root.is_none() || call.is_some_and(|index| is_shown.get(index) == Some(&true))
        };
        for (index, call) in self.calls.iter().enumerate() {
            is_shown.push(root == Some(index) || is_below(call.parent, &is_shown));
        }
        let observations = self.observations.iter().filter(|seen| is_below(seen.call, &is_shown)).map(|seen| Shown {
            number: seen.number,
            phase: seen.phase,
            observer: &seen.observer,
            stack: &seen.stack,
            call: seen.call,
            parts: diff::parts(&seen.old, &seen.new),
        });
        let page = ReportData {
            calls: self.calls.iter().enumerate().filter(|(index, _)| is_shown[*index]).collect(),
            observations: observations.collect(),
            dropped_calls: self.dropped_calls,
            dropped_observations: self.dropped_observations,
        };
        // With no `<` in it, nothing in the data can end its script element.
        let data = serde_json::to_string(&page).expect("all keys are strings").replace('<', "\\u003c");
        format!(
            include_str!("page.html"),
            style = include_str!("page.css"),
            script = include_str!("page.js"),
            data = data
        )
    }
}
