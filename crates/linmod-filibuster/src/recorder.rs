//! The state behind the layer. It is locked only for these methods, none of which runs a user's code.

use std::collections::HashMap;
use std::sync::Arc;
use std::thread::{self, ThreadId};
use std::time::{Duration, Instant};

use tracing::span::Id;

use crate::{Call, Log, Observation, Outcome, Phase};

/// The most bytes of observed values that a log holds.
const MAX_OBSERVED: usize = 256 << 20;

pub(crate) type Callback = Arc<dyn Fn() -> Seen + Send + Sync>;

/// What an observer says.
pub(crate) enum Seen {
    Value(String),
    /// The part that has changed since it was last asked, as it was and as it is.
    Change(Option<[String; 2]>),
}

pub(crate) struct Observer {
    pub(crate) name: String,
    pub(crate) callback: Callback,
    pub(crate) last: Option<Arc<str>>,
    /// No thread waits for another to finish with an observer, as that one may be waiting for it.
    pub(crate) is_running: bool,
}

pub(crate) struct Frame {
    pub(crate) span: Id,
    name: String,
    /// Its place in the log, unless it was dropped.
    index: Option<usize>,
    started: Instant,
    /// The time that observers took while it ran.
    overhead: Duration,
    pub(crate) outcome: Outcome,
    was_panicking: bool,
}

#[derive(Default)]
pub(crate) struct Recorder {
    pub(crate) log: Log,
    pub(crate) cap: usize,
    pub(crate) observers: Vec<Observer>,
    /// The threads that are in an observer or a `Debug` of ours. What they call is not logged.
    pub(crate) busy: Vec<ThreadId>,
    stacks: HashMap<ThreadId, Vec<Frame>>,
    number: u64,
    observed: usize,
}

impl Recorder {
    pub(crate) fn clear(&mut self) {
        (self.log, self.number, self.observed) = (Log::default(), 0, 0);
        self.stacks.values_mut().flatten().for_each(|frame| frame.index = None);
    }

    pub(crate) fn abandon_calls(&mut self) {
        self.stacks.clear();
    }

    pub(crate) fn next_number(&mut self) -> u64 {
        self.number += 1;
        self.number
    }

    fn stack(&self) -> &[Frame] {
        self.stacks.get(&thread::current().id()).map_or(&[], Vec::as_slice)
    }

    pub(crate) fn frame(&mut self, span: &Id) -> Option<&mut Frame> {
        self.stacks.get_mut(&thread::current().id())?.iter_mut().rfind(|frame| frame.span == *span)
    }

    fn innermost_logged(&self) -> Option<usize> {
        self.stack().iter().rev().find_map(|frame| frame.index)
    }

    pub(crate) fn enter(&mut self, span: Id, call: Call, number: u64) {
        let thread = thread::current();
        let name = call.name.clone();
        let index = (self.log.calls.len() < self.cap).then_some(self.log.calls.len());
        if index.is_some() {
            let label = thread.name().map_or_else(|| format!("{:?}", thread.id()), Into::into);
            self.log.calls.push(Call { number, parent: self.innermost_logged(), thread: label, ..call });
        } else {
            self.log.dropped_calls += 1;
        }
        let started = Instant::now();
        let outcome = Outcome::Returned(None);
        let was_panicking = thread::panicking();
        let frame = Frame { span, name, index, started, overhead: Duration::ZERO, outcome, was_panicking };
        self.stacks.entry(thread.id()).or_default().push(frame);
    }

    pub(crate) fn add_arguments(&mut self, span: &Id, arguments: &[(String, String)]) {
        if let Some(index) = self.frame(span).and_then(|frame| frame.index) {
            self.log.calls[index].arguments.extend_from_slice(arguments);
        }
    }

    /// Notes how a call ended. It stays on the stack for the observers.
    pub(crate) fn finish(&mut self, span: &Id) -> Option<Phase> {
        let frame = self.frame(span)?;
        let outcome =
            if thread::panicking() && !frame.was_panicking { Outcome::Panicked } else { frame.outcome.clone() };
        let phase = if matches!(outcome, Outcome::Returned(_)) { Phase::Return } else { Phase::Throw };
        if let (Some(index), duration) = (frame.index, frame.started.elapsed().saturating_sub(frame.overhead)) {
            (self.log.calls[index].outcome, self.log.calls[index].duration) = (outcome, duration);
        }
        Some(phase)
    }

    pub(crate) fn leave(&mut self, span: &Id) {
        let thread = thread::current().id();
        let Some(stack) = self.stacks.get_mut(&thread) else { return };
        if let Some(index) = stack.iter().rposition(|frame| frame.span == *span) {
            stack.remove(index);
        }
        if stack.is_empty() {
            self.stacks.remove(&thread);
        }
    }

    pub(crate) fn add_overhead(&mut self, time: Duration) {
        self.stacks.get_mut(&thread::current().id()).into_iter().flatten().for_each(|frame| frame.overhead += time);
    }

    /// Takes what the observer at `index` returned. Without `seen_at`, that is only its new starting point.
    pub(crate) fn observed(&mut self, index: usize, seen: Seen, seen_at: Option<(u64, Phase)>) {
        let observer = &mut self.observers[index];
        observer.is_running = false;
        let value = match seen {
            Seen::Value(value) => value,
            Seen::Change(None) => return,
            Seen::Change(Some([old, new])) => {
                observer.last = Some(old.into());
                new
            }
        };
        if observer.last.as_deref() == Some(&value) {
            return;
        }
        let new = Arc::<str>::from(value);
        let name = observer.name.clone();
        let Some((old, (number, phase))) = observer.last.replace(new.clone()).zip(seen_at) else { return };
        self.observed += new.len();
        if self.log.observations.len() >= self.cap || self.observed > MAX_OBSERVED {
            self.log.dropped_observations += 1;
            return;
        }
        let stack = self.stack().iter().map(|frame| frame.name.clone()).collect();
        let call = self.innermost_logged();
        self.log.observations.push(Observation { number, phase, observer: name, old, new, stack, call });
    }
}
