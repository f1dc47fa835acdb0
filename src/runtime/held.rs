//! A part of a solver that can be read across a callback, though the callback may replace it.

use std::cell::{Cell, RefCell};
use std::ops::Deref;
use std::ptr::NonNull;

/// An optional value that is dropped once replaced and no longer read.
///
/// A `longjmp` past a reader only delays that until the `Held` itself is dropped.
pub struct Held<T: ?Sized> {
    current: Cell<Option<NonNull<T>>>,
    readers: Cell<usize>,
    retired: RefCell<Vec<NonNull<T>>>,
}

/// Keeps the value of a [`Held`] alive.
pub struct Reading<'a, T: ?Sized> {
    value: &'a T,
    readers: &'a Cell<usize>,
}

impl<T> Held<T> {
    pub fn new(value: T) -> Self {
        let held = Self::default();
        held.set(value);
        held
    }

    pub fn set(&self, value: T) {
        self.replace(Some(Box::new(value)));
    }
}

impl<T: ?Sized> Held<T> {
    #[inline]
    pub fn get(&self) -> Option<Reading<'_, T>> {
        // SAFETY: the value is not dropped while it has a reader.
        let value = unsafe { self.current.get()?.as_ref() };
        self.readers.set(self.readers.get() + 1);
        Some(Reading { value, readers: &self.readers })
    }

    #[inline]
    pub fn is_set(&self) -> bool {
        self.current.get().is_some()
    }

    pub fn clear(&self) {
        self.replace(None);
    }

    pub fn replace(&self, value: Option<Box<T>>) {
        let old = self.current.replace(value.map(|value| NonNull::from(Box::leak(value))));
        self.retired.borrow_mut().extend(old);
        if self.readers.get() == 0 {
            for value in self.retired.take() {
                // SAFETY: it came from a box, and nobody reads it.
                drop(unsafe { Box::from_raw(value.as_ptr()) });
            }
        }
    }
}

impl<T: ?Sized> Default for Held<T> {
    fn default() -> Self {
        Self { current: Cell::new(None), readers: Cell::new(0), retired: RefCell::default() }
    }
}

impl<T: ?Sized> Drop for Held<T> {
    fn drop(&mut self) {
        // Readers borrow `self`, so any that are still counted were skipped by a `longjmp`.
        self.readers.set(0);
        self.clear();
    }
}

impl<T: ?Sized> Deref for Reading<'_, T> {
    type Target = T;

    #[inline]
    fn deref(&self) -> &T {
        self.value
    }
}

impl<T: ?Sized> Drop for Reading<'_, T> {
    #[inline]
    fn drop(&mut self) {
        self.readers.set(self.readers.get() - 1);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::rc::Rc;

    #[test]
    fn a_value_outlives_its_reader_and_a_skipped_reader_leaks_nothing() {
        let value = Rc::new(5);
        let held = Held::new(value.clone());
        let reading = held.get().unwrap();
        held.clear();
        assert_eq!((**reading, Rc::strong_count(&value)), (5, 2));
        std::mem::forget(reading);
        drop(held);
        assert_eq!(Rc::strong_count(&value), 1);
    }
}
