//! The polynomial that an outer method adds to the right-hand side of an inner one.

use std::cell::{Cell, RefCell};

use crate::runtime::Real;
use crate::vector::{Space, Terms, Vector};

/// r(t) = Σ_k τ^k R_k, where τ = (t − shift)/scale. The vectors R_k are the outer method's.
#[derive(Default)]
pub struct Forcing {
    shift: Cell<Real>,
    per_time: Cell<Real>,
    coefficients: RefCell<Vec<Vector>>,
}

impl Forcing {
    pub(super) fn set(&self, shift: Real, scale: Real, coefficients: &[Vector]) {
        self.shift.set(shift);
        self.per_time.set(scale.recip());
        coefficients.clone_into(&mut self.coefficients.borrow_mut());
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        self.coefficients.borrow().is_empty()
    }

    /// Appends the terms of Σ weight r(time) over the `(weight, time)` of `nodes`.
    #[inline(always)]
    pub fn append(&self, terms: &mut Terms, nodes: impl IntoIterator<Item = (Real, Real)>) {
        if !self.is_empty() {
            self.append_powers(terms, nodes);
        }
    }

    #[inline]
    fn append_powers(&self, terms: &mut Terms, nodes: impl IntoIterator<Item = (Real, Real)>) {
        let coefficients = self.coefficients.borrow();
        let first = terms.len();
        coefficients.iter().for_each(|&vector| terms.push((0.0, vector)));
        let added = &mut terms[first..];
        for (mut weight, time) in nodes {
            let tau = (time - self.shift.get()) * self.per_time.get();
            for (sum, _) in &mut *added {
                *sum += weight;
                weight *= tau;
            }
        }
    }

    /// f ← f + r(t)
    pub fn add_to(&self, space: Space, t: Real, f: Vector) {
        if !self.is_empty() {
            let mut terms = Terms::new();
            terms.push((1.0, f));
            self.append(&mut terms, [(1.0, t)]);
            space.combine(&terms, f);
        }
    }
}
