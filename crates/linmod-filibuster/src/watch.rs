//! Choosing the calls to watch.

use crate::Call;

/// Some calls, to [watch](crate::Filibuster::watch) or to [exclude](crate::Filibuster::exclude).
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Watch(Kind, String);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Kind {
    Function,
    Type,
    Module,
}

impl Watch {
    /// The function of this name: `pay` takes the spans `pay` and `Cart::pay`, and `shop::pay` only that module's.
    pub fn function(name: &str) -> Self {
        Self(Kind::Function, name.into())
    }

    /// The methods of `T`: spans named `T::method`, and those whose `self` argument prints as a `T`.
    pub fn methods_of<T: ?Sized>() -> Self {
        let path = std::any::type_name::<T>().split('<').next().unwrap_or_default();
        Self(Kind::Type, path.rsplit("::").next().unwrap_or(path).into())
    }

    /// Everything in a module, or a crate, and in the modules below it.
    pub fn module(path: &str) -> Self {
        Self(Kind::Module, path.into())
    }

    pub(crate) fn takes(&self, call: &Call) -> bool {
        let Self(kind, name) = self;
        let ends_path =
            |path: &str| path.strip_suffix(name.as_str()).is_some_and(|rest| rest.is_empty() || rest.ends_with("::"));
        match kind {
            Kind::Function => ends_path(&format!("{}::{}", call.module, call.name)),
            Kind::Module => {
                call.module.strip_prefix(name.as_str()).is_some_and(|rest| rest.is_empty() || rest.starts_with("::"))
            }
            Kind::Type => {
                let is_ours =
                    |value: &str| value.split(|c: char| !c.is_alphanumeric() && c != '_').next() == Some(name);
                call.name.rsplit_once("::").is_some_and(|(owner, _)| ends_path(owner))
                    || call.arguments.iter().any(|(field, value)| field == "self" && is_ours(value))
            }
        }
    }
}
