//! The problem's parameters, and which of them each sensitivity belongs to.

use std::cell::Cell;
use std::ffi::c_int;

use crate::runtime::{Array, Fault, Real, require};

pub struct Parameters {
    /// The user's own array, which the user's functions read.
    values: Cell<Array<Real>>,
    chosen: Vec<Cell<Choice>>,
}

#[derive(Clone, Copy)]
struct Choice {
    index: usize,
    /// |p̄|, the parameter's order of magnitude.
    scale: Real,
}

impl Parameters {
    /// The first `count` parameters, each of magnitude one.
    pub fn new(count: usize) -> Result<Self, Fault> {
        let mut chosen = Vec::new();
        chosen.try_reserve_exact(count)?;
        chosen.extend((0..count).map(|index| Cell::new(Choice { index, scale: 1.0 })));
        Ok(Self { values: Cell::default(), chosen })
    }

    /// `*SetSensParams`. A null array stands for its default.
    pub fn set(&self, p: Array<Real>, pbar: Array<Real>, plist: Array<c_int>) -> Result<(), Fault> {
        let count = self.chosen.len();
        let (scales, indices) = (pbar.slice(count).ok(), plist.slice(count).ok());
        for (i, scale) in scales.into_iter().flatten().enumerate() {
            require!(scale.is_finite() && *scale != 0.0, "pbar[{i}] = {scale} is no usable scale");
        }
        for (i, index) in indices.into_iter().flatten().enumerate() {
            require!(*index >= 0, "plist[{i}] = {index} is negative");
        }
        self.values.set(p);
        for (i, choice) in self.chosen.iter().enumerate() {
            choice.set(Choice {
                index: indices.map_or(i, |indices| indices[i] as usize),
                scale: scales.map_or(1.0, |scales| scales[i].abs()),
            });
        }
        Ok(())
    }

    /// The user's array, or null.
    pub fn array(&self) -> Array<Real> {
        self.values.get()
    }

    /// |p̄| of sensitivity `i`.
    #[inline]
    pub fn scale(&self, i: usize) -> Real {
        self.chosen[i].get().scale
    }

    /// The parameter of sensitivity `i`, in the user's array.
    #[inline]
    pub fn value(&self, i: usize) -> Result<&Cell<Real>, Fault> {
        let (values, index) = (self.values.get(), self.chosen[i].get().index);
        require!(
            !values.is_null(),
            "sensitivities by difference quotients need the parameter array p, which is not set"
        );
        Ok(&values.cells(index + 1)?[index])
    }
}
