//! The layer, and the handle that controls it.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};
use std::time::Instant;
use std::{fmt, thread};

use tracing::span::{Attributes, Id, Record};
use tracing::{Event, Subscriber};
use tracing_subscriber::layer::{Context, Layer, SubscriberExt};
use tracing_subscriber::registry::LookupSpan;

use crate::closure::NAME_FIELD;
use crate::recorder::{Callback, Observer, Recorder, Seen};
use crate::snapshot::{Fields, panicked};
use crate::{Call, Log, Outcome, Phase, Watch};

/// A `tracing` layer that logs calls and changes of state. Its clones share one log: give one to a subscriber and
/// keep one, or let [`run`](Self::run) do that. It filters nothing out for other layers.
///
/// ```
/// use linmod_filibuster::{Filibuster, Watch};
/// use tracing_subscriber::prelude::*;
///
/// let filibuster = Filibuster::new().watch(Watch::module("shop")).exclude(Watch::function("hash"));
/// tracing_subscriber::registry().with(filibuster.clone()).init();
/// filibuster.start();
/// ```
#[derive(Clone)]
pub struct Filibuster {
    watched: Vec<Watch>,
    excluded: Vec<Watch>,
    shared: Arc<Shared>,
}

struct Shared {
    is_on: AtomicBool,
    recorder: Mutex<Recorder>,
}

/// On a span: the call that it stands for, for each filibuster that watches it.
struct Watched(Vec<(usize, Call)>);

impl Filibuster {
    /// A filibuster that watches every span once it is started, and keeps up to a million calls.
    pub fn new() -> Self {
        let shared = Arc::new(Shared { is_on: AtomicBool::new(false), recorder: Mutex::default() });
        Self { watched: Vec::new(), excluded: Vec::new(), shared }.with_cap(1_000_000)
    }

    /// Watches these calls. Once any are named, others are not watched.
    pub fn watch(mut self, calls: Watch) -> Self {
        self.watched.push(calls);
        self
    }

    /// Does not watch these calls, whatever else is.
    pub fn exclude(mut self, calls: Watch) -> Self {
        self.excluded.push(calls);
        self
    }

    /// Keeps this many calls, and as many observations up to 256 MiB of values, and counts the rest. An observation
    /// has its stack even when those calls were dropped.
    pub fn with_cap(self, cap: usize) -> Self {
        self.recorder().cap = cap;
        self
    }

    /// Adds an observer, or replaces the one of that name. It is asked at each entry and exit of a watched call.
    ///
    /// It may call watched code, which is then not logged. If it panics, that is its value. It runs inside the watched
    /// code, so it should not wait for a lock which that may hold: use `try_lock`. While one thread is in an observer,
    /// the others skip it.
    pub fn observe(&self, name: &str, observer: impl Fn() -> String + Send + Sync + 'static) -> &Self {
        self.add_observer(name, Arc::new(move || Seen::Value(observer())))
    }

    /// As [`observe`](Self::observe), for a state that is too large to print at every call. The observer gives only the
    /// part that has changed since it was last asked, as it was and as it is.
    pub fn observe_changes(
        &self,
        name: &str,
        observer: impl Fn() -> Option<[String; 2]> + Send + Sync + 'static,
    ) -> &Self {
        self.add_observer(name, Arc::new(move || Seen::Change(observer())))
    }

    fn add_observer(&self, name: &str, callback: Callback) -> &Self {
        let mut recorder = self.recorder();
        let new = Observer { name: name.into(), callback, last: None, is_running: false };
        let replaced = match recorder.observers.iter_mut().find(|old| old.name == name) {
            Some(old) => Some(std::mem::replace(old, new)),
            None => {
                recorder.observers.push(new);
                None
            }
        };
        drop(recorder);
        drop(replaced);
        self
    }

    /// Starts logging. What changed while it was stopped is not an observation.
    pub fn start(&self) {
        if !self.is_on() {
            self.ask_observers(None);
            self.shared.is_on.store(true, Ordering::Release);
        }
    }

    /// Stops logging. Calls that are still running stay unfinished.
    pub fn stop(&self) {
        if self.shared.is_on.swap(false, Ordering::AcqRel) {
            let number = self.recorder().next_number();
            self.ask_observers(Some((number, Phase::Stop)));
            self.recorder().abandon_calls();
        }
    }

    /// Empties the log. The observers stay.
    pub fn clear(&self) {
        self.recorder().clear();
    }

    /// Runs `body` with this as the thread's only subscriber, started.
    pub fn run<T>(&self, body: impl FnOnce() -> T) -> T {
        self.start();
        let value = tracing::subscriber::with_default(tracing_subscriber::registry().with(self.clone()), body);
        self.stop();
        value
    }

    /// A copy of the log so far.
    pub fn log(&self) -> Log {
        self.recorder().log.clone()
    }

    fn is_on(&self) -> bool {
        self.shared.is_on.load(Ordering::Acquire)
    }

    fn key(&self) -> usize {
        Arc::as_ptr(&self.shared).addr()
    }

    fn recorder(&self) -> MutexGuard<'_, Recorder> {
        self.shared.recorder.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn is_listening(&self) -> bool {
        self.is_on() && !self.recorder().busy.contains(&thread::current().id())
    }

    /// Runs a user's code, which catches its own panics, without logging what that calls.
    fn unwatched<T>(&self, body: impl FnOnce() -> T) -> T {
        let thread = thread::current().id();
        let started = Instant::now();
        self.recorder().busy.push(thread);
        let value = body();
        let mut recorder = self.recorder();
        if let Some(index) = recorder.busy.iter().position(|other| *other == thread) {
            recorder.busy.swap_remove(index);
        }
        recorder.add_overhead(started.elapsed());
        value
    }

    fn snapshot(&self, record: impl FnOnce(&mut Fields)) -> Vec<(String, String)> {
        let mut fields = Fields::default();
        self.unwatched(|| record(&mut fields));
        fields.0
    }

    fn ask_observers(&self, seen_at: Option<(u64, Phase)>) {
        let count = self.recorder().observers.len();
        for index in 0..count {
            let callback = {
                let observer = &mut self.recorder().observers[index];
                (!std::mem::replace(&mut observer.is_running, true)).then(|| observer.callback.clone())
            };
            let Some(callback) = callback else { continue };
            let value = self.unwatched(|| {
                catch_unwind(AssertUnwindSafe(&*callback)).unwrap_or_else(|panic| Seen::Value(panicked(&*panic)))
            });
            self.recorder().observed(index, value, seen_at);
        }
    }
}

impl<S: Subscriber + for<'a> LookupSpan<'a>> Layer<S> for Filibuster {
    fn on_new_span(&self, attributes: &Attributes<'_>, id: &Id, cx: Context<'_, S>) {
        let Some(span) = cx.span(id).filter(|_| self.is_listening()) else { return };
        let mut arguments = self.snapshot(|fields| attributes.record(fields));
        let given_name =
            arguments.iter().position(|(field, _)| field == NAME_FIELD).map(|index| arguments.remove(index).1);
        let module = span.metadata().module_path().unwrap_or(span.metadata().target()).into();
        let call =
            Call { name: given_name.unwrap_or_else(|| span.name().into()), module, arguments, ..Call::default() };
        let is_in = |list: &[Watch]| list.iter().any(|watch| watch.takes(&call));
        if (self.watched.is_empty() || is_in(&self.watched)) && !is_in(&self.excluded) {
            let mut extensions = span.extensions_mut();
            let mut watched = extensions.remove().unwrap_or(Watched(Vec::new()));
            watched.0.push((self.key(), call));
            extensions.insert(watched);
        }
    }

    fn on_record(&self, id: &Id, values: &Record<'_>, cx: Context<'_, S>) {
        let Some(span) = cx.span(id).filter(|_| self.is_listening()) else { return };
        let arguments = self.snapshot(|fields| values.record(fields));
        self.recorder().add_arguments(id, &arguments);
        if let Some(Watched(calls)) = span.extensions_mut().get_mut() {
            calls
                .iter_mut()
                .filter(|(key, _)| *key == self.key())
                .for_each(|(_, call)| call.arguments.extend_from_slice(&arguments));
        }
    }

    fn on_enter(&self, id: &Id, cx: Context<'_, S>) {
        let call = cx.span(id).filter(|_| self.is_listening()).and_then(|span| {
            let extensions = span.extensions();
            extensions.get::<Watched>()?.0.iter().find(|(key, _)| *key == self.key()).map(|(_, call)| call.clone())
        });
        if let Some(call) = call {
            let number = self.recorder().next_number();
            self.ask_observers(Some((number, Phase::Call)));
            self.recorder().enter(id.clone(), call, number);
        }
    }

    /// `#[instrument(ret, err)]` reports a result as an event with one field.
    fn on_event(&self, event: &Event<'_>, cx: Context<'_, S>) {
        let mut names = event.fields().map(|field| field.name().trim_start_matches("r#"));
        let (Some(name @ ("return" | "error")), None) = (names.next(), names.next()) else { return };
        let span = cx.event_span(event).map(|span| span.id());
        let Some(span) = span.filter(|span| self.is_listening() && self.recorder().frame(span).is_some()) else {
            return;
        };
        let value = self.snapshot(|fields| event.record(fields)).pop().map(|(_, value)| value);
        if let Some(frame) = self.recorder().frame(&span) {
            frame.outcome =
                if name == "error" { Outcome::Failed(value.unwrap_or_default()) } else { Outcome::Returned(value) };
        }
    }

    fn on_exit(&self, id: &Id, _: Context<'_, S>) {
        let Some(phase) = self.is_listening().then(|| self.recorder().finish(id)).flatten() else { return };
        let number = self.recorder().next_number();
        self.ask_observers(Some((number, phase)));
        self.recorder().leave(id);
    }
}

impl Default for Filibuster {
    fn default() -> Self {
        Self::new()
    }
}

impl fmt::Debug for Filibuster {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Filibuster")
            .field("watched", &self.watched)
            .field("excluded", &self.excluded)
            .finish_non_exhaustive()
    }
}
