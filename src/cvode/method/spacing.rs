//! The sizes of the latest steps, and the changes of order that depend on them.

use super::{Family, MAX_ORDER, Polynomial};
use crate::runtime::Real;
use std::cell::Cell;

/// The sizes of accepted steps, newest first.
#[derive(Clone, Debug, Default)]
pub struct PastSteps([Cell<Real>; MAX_ORDER + 1]);

impl PastSteps {
    /// Records a step of the given order, keeping as many as the next higher order looks back on.
    #[inline]
    pub fn push(&self, step: Real, order: usize) {
        let shift =
            |slots: &[Cell<Real>]| slots.iter().fold(step, |newer, slot| slot.replace(newer));
        // A fixed count makes no loop.
        _ = if order < 6 { shift(&self.0[..6]) } else { shift(&self.0) };
    }

    /// Takes the sizes from the ends of the steps, newest first.
    pub fn set_from_times(&self, times: &[Real]) {
        for (slot, pair) in self.0.iter().zip(times.windows(2)) {
            slot.set(pair[0] - pair[1]);
        }
    }

    pub fn copy_from(&self, other: &Self) {
        self.0.iter().zip(&other.0).for_each(|(mine, theirs)| mine.set(theirs.get()));
    }

    /// The size of the step `age` steps before the latest.
    #[inline]
    pub fn get(&self, age: usize) -> Real {
        self.0[age].get()
    }

    /// ξ₁, ξ₂, … of an array that stands at the end of the latest step and is scaled by `step`.
    fn nodes(&self, step: Real) -> impl Iterator<Item = Real> {
        self.0.iter().scan(0.0, move |span, past| {
            *span += past.get();
            Some(*span / step)
        })
    }

    /// The monic polynomial d of degree `order` such that z - z_q·d is the array of the next lower
    /// order: d vanishes wherever that array must still match the past.
    pub fn lowering(&self, family: Family, order: usize, step: Real) -> Polynomial {
        let mut d = Polynomial::power(if family == Family::Adams { 1 } else { 2 });
        self.nodes(step).take(order - 2).for_each(|node| d.multiply(node, 1.0));
        match family {
            Family::Adams => d.antiderivative(0.0, order as Real),
            Family::Bdf => d,
        }
    }

    /// The monic d of degree `order + 1` and the factor c such that z + c·Δₙ·d is the BDF array of
    /// the next higher order, Δₙ being the latest correction. An Adams array just gains a zero.
    pub fn bdf_raising(&self, order: usize, step: Real) -> (Polynomial, Real) {
        let mut d = Polynomial::power(2);
        self.nodes(step).take(order - 1).for_each(|node| d.multiply(node, 1.0));
        let (mut unevenness, mut product) = (0.0, 1.0);
        for (i, node) in self.nodes(step).take(order).enumerate() {
            unevenness += 1.0 / (i + 1) as Real - 1.0 / node;
            product *= node;
        }
        (d, unevenness / product)
    }
}
