//! A borrow that callbacks can reach, though C stands between them and the lender.

use std::cell::Cell;
use std::ptr::NonNull;

/// Names a type that borrows, whatever its lifetime.
pub trait Borrowing {
    type For<'a>;
}

pub struct Lent<T: Borrowing>(Cell<Option<NonNull<T::For<'static>>>>);

impl<T: Borrowing> Default for Lent<T> {
    fn default() -> Self {
        Self(Cell::new(None))
    }
}

impl<T: Borrowing> Lent<T> {
    /// Lends the value while the work runs.
    #[inline]
    pub fn during<R>(&self, value: &T::For<'_>, work: impl FnOnce() -> R) -> R {
        struct End<'a, T: Borrowing>(&'a Lent<T>);

        impl<T: Borrowing> Drop for End<'_, T> {
            fn drop(&mut self) {
                self.0.0.set(None);
            }
        }

        self.0.set(Some(NonNull::from(value).cast()));
        let _end = End(self);
        work()
    }

    /// Runs the work on the value, if one is lent.
    #[inline]
    pub fn with<R>(&self, work: impl for<'a> FnOnce(&T::For<'a>) -> R) -> Option<R> {
        // SAFETY: the pointer is set only within `during`, which borrows the value and outlasts
        // this call. The work suits any lifetime, so it can keep nothing that the value borrows.
        self.0.get().map(|value| work(unsafe { value.as_ref() }))
    }
}
