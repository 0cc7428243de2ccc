//! Watching a single closure.

use std::fmt::Debug;

/// The field that names a span whose name is not known at compile time.
pub(crate) const NAME_FIELD: &str = "call.name";

/// Runs `body` as a watched call of this name, with its value logged.
///
/// ```
/// let filibuster = linmod_filibuster::Filibuster::new();
/// filibuster.run(|| linmod_filibuster::call("double", 21, |n| n * 2));
/// assert_eq!(filibuster.log().calls[0].name, "double");
/// ```
pub fn call<A: Debug, T: Debug>(name: &str, arguments: A, body: impl FnOnce(A) -> T) -> T {
    span(name, &arguments).in_scope(|| {
        let value = body(arguments);
        tracing::info!(r#return = ?value);
        value
    })
}

/// As [`call`], with an `Err` logged as a throw.
pub fn try_call<A: Debug, T: Debug, E: Debug>(
    name: &str,
    arguments: A,
    body: impl FnOnce(A) -> Result<T, E>,
) -> Result<T, E> {
    span(name, &arguments).in_scope(|| {
        body(arguments).inspect(|value| tracing::info!(r#return = ?value)).inspect_err(|error| tracing::info!(?error))
    })
}

fn span(name: &str, arguments: &dyn Debug) -> tracing::Span {
    tracing::info_span!("call", { NAME_FIELD } = name, ?arguments)
}
