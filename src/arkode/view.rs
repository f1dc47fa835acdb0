//! A method's coefficients in the form that C reads.

use std::any::Any;
use std::cell::OnceCell;

use crate::runtime::Fault;

/// Made when first asked for, and kept for as long as the method is.
#[derive(Default)]
pub struct View(OnceCell<Box<dyn Any>>);

impl View {
    pub fn get<T: Any>(&self, make: impl FnOnce() -> Result<T, Fault>) -> Result<&T, Fault> {
        if self.0.get().is_none() {
            _ = self.0.set(Box::new(make()?));
        }
        Ok(self.0.get().and_then(|view| view.downcast_ref()).expect("a method has one form"))
    }
}
