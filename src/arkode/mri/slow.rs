//! The slow right-hand side fE + fI, and its values at the stages.

use std::cell::{Cell, RefCell};
use std::ffi::c_long;

use super::plan::Part;
use crate::arkode::implicit::StageSolver;
use crate::arkode::{Error, Integrator, Result, RhsFn};
use crate::runtime::Real;
use crate::solving::statistics::count;
use crate::vector::{OwnedVector, Vector};

#[derive(Default)]
pub struct Slow {
    explicit: Cell<Option<RhsFn>>,
    explicit_evaluations: Cell<c_long>,
    /// Has fI, and counts its calls.
    pub solver: StageSolver,
    /// In the order of a plan's slopes, so the first are always those at the start of the step.
    slopes: RefCell<Vec<OwnedVector>>,
}

impl Slow {
    pub fn check(explicit: Option<RhsFn>, implicit: Option<RhsFn>) -> Result<()> {
        explicit.or(implicit).map(drop).ok_or(Error::IllegalInput("fse and fsi are both NULL"))
    }

    /// Starts a new problem.
    pub fn set(&self, explicit: Option<RhsFn>, implicit: Option<RhsFn>) {
        self.explicit.set(explicit);
        self.explicit_evaluations.set(0);
        self.solver.reinit(implicit);
    }

    /// A part, and the count of its calls.
    fn function(&self, part: Part) -> (Option<RhsFn>, &Cell<c_long>) {
        match part {
            Part::Explicit => (self.explicit.get(), &self.explicit_evaluations),
            Part::Implicit => (self.solver.rhs.get(), &self.solver.counters.evaluations),
        }
    }

    pub fn has(&self, part: Part) -> bool {
        self.function(part).0.is_some()
    }

    pub fn parts(&self) -> impl Iterator<Item = Part> {
        [Part::Explicit, Part::Implicit].into_iter().filter(|&part| self.has(part))
    }

    pub fn evaluations(&self, part: Part) -> c_long {
        self.function(part).1.get()
    }

    pub fn evaluate(
        &self,
        ark: &Integrator,
        part: Part,
        t: Real,
        y: Vector,
        f: Vector,
    ) -> Result<()> {
        let (Some(function), calls) = self.function(part) else { return Ok(()) };
        count(calls);
        ark.call_rhs(function, t, y, f)
    }

    /// Evaluates the slopes at the start of the step.
    pub fn begin(&self, ark: &Integrator) -> Result<()> {
        self.reserve(self.parts().count(), ark.y())?;
        self.parts().enumerate().try_for_each(|(position, part)| {
            self.evaluate(ark, part, ark.t.get(), ark.y(), self.slope(position))
        })
    }

    /// The slopes at the start of the step, each with the weight 1.
    pub fn first_slopes(&self) -> impl Iterator<Item = (Real, Vector)> {
        (0..self.parts().count()).map(|position| (1.0, self.slope(position)))
    }

    pub fn slope(&self, position: usize) -> Vector {
        *self.slopes.borrow()[position]
    }

    pub fn vector_count(&self) -> usize {
        self.slopes.borrow().len()
    }

    pub fn reserve(&self, count: usize, template: Vector) -> Result<()> {
        while self.vector_count() < count {
            let vector = template.duplicate()?;
            self.slopes.borrow_mut().push(vector);
        }
        Ok(())
    }

    pub fn release(&self) {
        self.slopes.take();
    }
}
