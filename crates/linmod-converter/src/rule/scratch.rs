//! Values that rules keep for the length of one conversion.

use std::any::Any;

/// One value of each type.
#[derive(Default)]
pub(crate) struct Scratch(Vec<Box<dyn Any>>);

impl Scratch {
    pub(crate) fn get_or_insert_with<T: Any>(&mut self, make: impl FnOnce() -> T) -> &mut T {
        let index = self.0.iter().position(|value| value.is::<T>()).unwrap_or_else(|| {
            self.0.push(Box::new(make()));
            self.0.len() - 1
        });
        self.0[index].downcast_mut().expect("the value was found by its type")
    }
}
