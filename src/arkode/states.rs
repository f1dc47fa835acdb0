//! The driver's vectors. Accepting a step renames them, and copies nothing.

use std::cell::Cell;

use super::dense::MAX_DEGREE;
use super::dense::lagrange::is_sliver;
use super::{Resizer, Result};
use crate::runtime::Real;
use crate::vector::{Slot, Vector};

/// All but the solution and `next` are allocated on first use.
#[derive(Default)]
pub(super) struct States {
    /// Where the step under way leaves its result.
    pub next: Slot,
    /// The solution, then `depth - 1` of those before it.
    history: [Slot; MAX_DEGREE + 1],
    times: [Cell<Real>; MAX_DEGREE + 1],
    depth: Cell<usize>,
    /// How many of those solutions there have been since the state was set or the depth grew.
    known: Cell<usize>,
    /// The steps since the state was last set.
    steps: Cell<usize>,

    pub slope: Slot,
    pub old_slope: Slot,
    pub next_slope: Slot,
    pub has_slope: Cell<bool>,
    pub has_next_slope: Cell<bool>,
    /// Whether an output has shown the last step's interpolant to be finite.
    pub has_finite_interpolant: Cell<bool>,

    pub scratch: [Slot; 3],
    /// For dense output, which a callback may ask for while `scratch` is in use.
    pub dense_scratch: [Slot; 3],
}

impl States {
    pub fn new(template: Vector) -> Result<Self> {
        let states = Self { next: Slot::like(template)?, depth: 1.into(), ..Self::default() };
        states.history[0].ensure(template)?;
        Ok(states)
    }

    /// The solution `age` steps ago.
    #[inline]
    pub fn y(&self, age: usize) -> Vector {
        self.history[age].get()
    }

    /// The solution before the last step, until the next is attempted.
    pub fn y_before(&self) -> Option<Vector> {
        let kept = if self.depth.get() > 1 { &self.history[1] } else { &self.next };
        kept.peek().filter(|_| self.steps.get() > 0)
    }

    #[inline]
    pub fn steps(&self) -> usize {
        self.steps.get()
    }

    /// The times of the solutions that are known, newest first.
    pub fn times(&self) -> &[Cell<Real>] {
        &self.times[..self.known.get()]
    }

    #[inline]
    pub fn filled(&self, slot: &Slot) -> Result<Vector> {
        slot.peek().map_or_else(|| Ok(slot.ensure(self.y(0))?), Ok)
    }

    /// Makes room for at least this many solutions.
    #[inline]
    pub fn deepen(&self, depth: usize) -> Result<()> {
        for age in self.depth.get()..depth {
            self.filled(&self.history[age])?;
            self.depth.set(age + 1);
        }
        Ok(())
    }

    /// Forgets all that came before the solution, which is now that of time `t`.
    pub fn restart(&self, t: Real) {
        self.times[0].set(t);
        self.known.set(1);
        self.steps.set(0);
        self.has_slope.set(false);
        self.has_next_slope.set(false);
        self.has_finite_interpolant.set(false);
    }

    /// Makes `next` the solution, at time `t`.
    #[inline]
    pub fn advance(&self, mut t: Real, keep_slope: bool) {
        // The start of a sliver is of no use to an interpolant, so it goes instead of the oldest.
        let [end, start] = [0, 1].map(|age| self.times[age].get());
        let moved = if self.known.get() > 2 && is_sliver(end - start, t - end) {
            2
        } else {
            self.known.set(self.depth.get().min(self.known.get() + 1));
            self.depth.get()
        };
        for (state, time) in self.history.iter().zip(&self.times).take(moved) {
            state.swap(&self.next);
            t = time.replace(t);
        }
        self.steps.set(self.steps.get() + 1);
        self.has_finite_interpolant.set(false);

        if keep_slope {
            self.slope.swap(&self.old_slope);
        }
        self.has_slope.set(self.has_next_slope.take());
        if self.has_slope.get() {
            self.slope.swap(&self.next_slope);
        }
    }

    /// Reshapes the two vectors that always exist, and frees the rest.
    pub fn resize(&self, resizer: &Resizer) -> Result<()> {
        self.depth.set(1);
        self.restart(self.times[0].get());
        self.optional().for_each(Slot::clear);
        resizer.apply(&self.next)?;
        resizer.apply(&self.history[0])
    }

    pub fn vector_count(&self) -> usize {
        2 + self.optional().filter_map(Slot::peek).count()
    }

    fn optional(&self) -> impl Iterator<Item = &Slot> {
        let slopes = [&self.slope, &self.old_slope, &self.next_slope];
        self.history[1..].iter().chain(slopes).chain(&self.scratch).chain(&self.dense_scratch)
    }
}
