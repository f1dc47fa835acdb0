//! Keeps no more than a given number of states, placed so that the fewest steps are repeated.

use std::cell::RefCell;
use std::ffi::c_long;

use super::placement::Placement;
use super::{Place, Store};
use crate::runtime::{Fault, Real, require};
use crate::vector::{OwnedVector, Vector};

pub struct Binomial {
    /// The length of a run, or zero if it is unknown.
    steps: c_long,
    placement: RefCell<Placement<(Real, OwnedVector)>>,
    /// Vectors that were given up, for use again.
    spare: RefCell<Vec<OwnedVector>>,
}

impl Binomial {
    pub fn new(checkpoints: c_long, steps: c_long) -> Result<Self, Fault> {
        require!(
            checkpoints > 0,
            "the number of checkpoints is {checkpoints}, and must be positive"
        );
        require!(steps >= 0, "the number of steps is {steps}; zero means that it is unknown");
        let placement = RefCell::new(Placement::new(checkpoints as usize, steps));
        Ok(Self { steps, placement, spare: RefCell::default() })
    }

    fn drop_from(&self, step: c_long) {
        let mut placement = self.placement.borrow_mut();
        self.spare.borrow_mut().extend(placement.drop_from(step).map(|(_, vector)| vector));
    }
}

impl Store for Binomial {
    fn wants(&self, place: Place) -> bool {
        place.stage == 0 && self.placement.borrow().wants(place.step)
    }

    fn insert(&self, place: Place, t: Real, y: Vector) -> Result<(), Fault> {
        require!(place.stage == 0, "this scheme keeps only stage 0, the start of a step");
        require!(place.step >= 0, "the step number {} is negative", place.step);
        self.drop_from(place.step);
        let (level, evicted) = self.placement.borrow_mut().make_room();
        let spare = evicted.map(|(_, vector)| vector).or_else(|| self.spare.borrow_mut().pop());
        let fitting = spare.filter(|spare| spare.check_like(y, "").is_ok());
        let copy = fitting.map_or_else(|| y.duplicate(), Ok)?;
        y.space().copy(y, *copy);
        self.placement.borrow_mut().push(place.step, level, (t, copy));
        Ok(())
    }

    fn load(&self, place: Place, _peek: bool, y: Vector) -> Result<Option<Real>, Fault> {
        let found = self.placement.borrow().get(place.step).map(|(t, kept)| (*t, **kept));
        let Some((t, kept)) = found.filter(|_| place.stage == 0) else { return Ok(None) };
        y.check_like(kept, "the vector for a checkpoint")?;
        kept.space().with(y).copy(kept, y);
        Ok(Some(t))
    }

    fn begin_run(&self, step: c_long) {
        self.drop_from(0);
        self.placement.borrow_mut().aim(step.saturating_add(self.steps));
    }

    fn end_before(&self, step: c_long) {
        self.drop_from(step);
        self.placement.borrow_mut().aim(step);
    }
}
