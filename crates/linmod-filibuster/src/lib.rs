//! Finds the call that changed the state. A [`Filibuster`] is a [`tracing`] layer that logs every watched call as a
//! tree, asks its observers for the state at each entry and exit, and reports where that changed. It follows the design
//! of VisualEditor's tool of the same name, and works in any program.
//!
//! ```
//! use std::sync::atomic::{AtomicI32, Ordering::Relaxed};
//! use linmod_filibuster::Filibuster;
//!
//! static STOCK: AtomicI32 = AtomicI32::new(3);
//!
//! #[tracing::instrument(ret)]
//! fn count(shelf: &str) -> i32 {
//!     STOCK.fetch_sub(1, Relaxed)
//! }
//!
//! let filibuster = Filibuster::new();
//! filibuster.observe("stock", || STOCK.load(Relaxed).to_string());
//! filibuster.run(|| count("tea"));
//!
//! let log = filibuster.log();
//! assert_eq!(log.observations[0].stack, ["count"]);
//! assert!(log.to_html().starts_with("<!DOCTYPE html>"));
//! ```

mod closure;
mod layer;
mod log;
mod recorder;
mod report;
mod snapshot;
mod watch;

pub use self::closure::{call, try_call};
pub use self::layer::Filibuster;
pub use self::log::{Call, Log, Observation, Outcome, Phase};
pub use self::watch::Watch;
