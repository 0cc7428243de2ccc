//! Values as text, which later changes cannot alter.

use std::any::Any;
use std::fmt::{self, Write};
use std::panic::{AssertUnwindSafe, catch_unwind};

use tracing::field::{Field, Visit};

/// The most bytes kept of an argument or a result. Formatting stops there, so a huge value costs no more.
const MAX_VALUE: usize = 2000;

/// The fields of a span or an event, by name.
#[derive(Default)]
pub(crate) struct Fields(pub(crate) Vec<(String, String)>);

impl Visit for Fields {
    fn record_str(&mut self, field: &Field, value: &str) {
        if field.name() == crate::closure::NAME_FIELD {
            self.0.push((field.name().into(), value.into()));
        } else {
            self.record_debug(field, &value);
        }
    }

    fn record_debug(&mut self, field: &Field, value: &dyn fmt::Debug) {
        let mut text = Bounded(String::new());
        let value = match catch_unwind(AssertUnwindSafe(|| write!(text, "{value:?}"))) {
            Ok(Ok(())) => text.0,
            Ok(Err(_)) => text.0 + "…",
            Err(panic) => panicked(&*panic),
        };
        self.0.push((field.name().trim_start_matches("r#").into(), value));
    }
}

struct Bounded(String);

impl Write for Bounded {
    fn write_str(&mut self, text: &str) -> fmt::Result {
        let fitting = &text[..text.floor_char_boundary(MAX_VALUE - self.0.len())];
        self.0.push_str(fitting);
        if fitting.len() == text.len() { Ok(()) } else { Err(fmt::Error) }
    }
}

/// What stands in for a value whose making panicked.
pub(crate) fn panicked(payload: &(dyn Any + Send)) -> String {
    let message = payload.downcast_ref::<String>().map(String::as_str).or(payload.downcast_ref::<&str>().copied());
    format!("(panicked: {})", message.unwrap_or("no message"))
}
