//! A solver's own vector, behind `&self`.

use std::cell::Cell;

use super::{N_Vector, OwnedVector, Vector};
use crate::runtime::{Fault, Owned};

/// Owns a vector or is empty. Swapping two slots takes the place of copying their elements.
#[derive(Default)]
#[repr(transparent)]
pub struct Slot(Cell<N_Vector>);

impl Slot {
    /// A slot with a vector like the template.
    pub fn like(template: Vector) -> Result<Self, Fault> {
        template.duplicate().map(Self::from)
    }

    /// The vector of a slot that has been filled.
    #[inline]
    #[track_caller]
    pub fn get(&self) -> Vector {
        self.0.get().expect("the slot is filled before it is used")
    }

    #[inline]
    pub fn peek(&self) -> N_Vector {
        self.0.get()
    }

    /// The vector, made like the template if there is none yet.
    #[inline]
    pub fn ensure(&self, template: Vector) -> Result<Vector, Fault> {
        if self.peek().is_none() {
            self.set(template.duplicate()?);
        }
        Ok(self.get())
    }

    pub fn set(&self, vector: OwnedVector) {
        drop(self.0.replace(Some(vector.release())).map(Owned::adopt));
    }

    pub fn take(&self) -> Option<OwnedVector> {
        self.0.take().map(Owned::adopt)
    }

    pub fn clear(&self) {
        drop(self.take());
    }

    #[inline]
    pub fn swap(&self, other: &Self) {
        self.0.set(other.0.replace(self.0.get()));
    }
}

impl From<OwnedVector> for Slot {
    fn from(vector: OwnedVector) -> Self {
        Self(Cell::new(Some(vector.release())))
    }
}

impl Drop for Slot {
    fn drop(&mut self) {
        self.clear();
    }
}
