//! The right-hand sides at the stages of an additive method, and the sums that are made of them.
//!
//! They are M⁻¹ f if M varies, but f itself if M is fixed, so that one solve serves a whole sum.

use std::cell::Cell;
use std::ffi::c_long;
use std::rc::Rc;

use super::{ArkStep, Pair};
use crate::arkode::erk::tableau::{self, Row, Tableau};
use crate::arkode::{Error, Integrator, Result};
use crate::runtime::{Real, UNIT_ROUNDOFF, require};
use crate::vector::{OwnedVector, Slot, Terms, Vector};

const TINY: Real = 100.0 * UNIT_ROUNDOFF;

/// One part of the right-hand side.
pub(super) struct Part {
    pub tableau: Rc<Tableau>,
    /// One for each stage, then one for (t_n, y_n) unless that is the first stage.
    pub slopes: Box<[Cell<Vector>]>,
    start: usize,
    _own: Vec<OwnedVector>,
}

impl Part {
    fn new(tableau: &Rc<Tableau>, start: usize, y: Vector) -> Result<Self> {
        let own = y.duplicates(tableau.stages().max(start + 1))?;
        let slopes = own.iter().map(|vector| Cell::new(**vector)).collect();
        Ok(Self { tableau: tableau.clone(), slopes, start, _own: own })
    }

    #[inline]
    pub fn at_start(&self) -> Vector {
        self.slopes[self.start].get()
    }
}

pub(super) struct Slopes {
    pub pair: Pair,
    pub explicit: Option<Part>,
    pub implicit: Option<Part>,
    /// The first stage is (t_n, y_n).
    pub starts_at_y: bool,
    /// The last stage is the solution.
    pub is_stiffly_accurate: bool,
    /// The step for which the slopes at its start are known.
    started: Cell<Option<c_long>>,
    /// The step whose last slopes would be those at the start of the next.
    finished: Cell<Option<c_long>>,
    /// The stages themselves, kept for relaxation.
    states: Box<[Slot]>,
    pub errors: Slot,
    pub has_errors: Cell<bool>,
}

impl Slopes {
    pub fn new(pair: Pair, y: Vector) -> Result<Self> {
        let stages = pair.stages();
        let starts_at_y = pair.tables().all(|table| table.a[0].abs() <= TINY && table.c[0] == 0.0);
        let start = if starts_at_y { 0 } else { stages };
        let part =
            |tableau: &Option<_>| tableau.as_ref().map(|t| Part::new(t, start, y)).transpose();
        Ok(Self {
            explicit: part(&pair.explicit)?,
            implicit: part(&pair.implicit)?,
            starts_at_y,
            is_stiffly_accurate: stages > usize::from(starts_at_y)
                && pair.tables().all(|table| table.is_stiffly_accurate()),
            started: Cell::new(None),
            finished: Cell::new(None),
            states: (0..stages).map(|_| Slot::default()).collect(),
            errors: Slot::like(y)?,
            has_errors: Cell::new(false),
            pair,
        })
    }

    #[inline]
    pub fn parts(&self) -> impl Iterator<Item = &Part> {
        self.explicit.iter().chain(&self.implicit)
    }

    pub fn vector_count(&self) -> usize {
        let states = self.states.iter().filter_map(Slot::peek).count();
        1 + states + self.parts().map(|part| part.slopes.len()).sum::<usize>()
    }

    /// The weight of stage `i` in itself, if it is implicit.
    #[inline]
    pub fn diagonal(&self, i: usize) -> Option<Real> {
        Some(self.implicit.as_ref()?.tableau.table.row(i)[i]).filter(|a| a.abs() > TINY)
    }

    /// The table that gives the times of the stages.
    #[inline]
    pub fn leading(&self) -> &Tableau {
        let part = self.implicit.as_ref().or(self.explicit.as_ref());
        &part.expect("a method has a table").tableau
    }

    pub fn forget_step(&self) {
        self.started.set(None);
        self.finished.set(None);
    }

    /// Makes sure of the slopes at (t_n, y_n). The last step's last stage may have them.
    pub fn start(&self, stepper: &ArkStep, ark: &Integrator, follows_step: bool) -> Result<()> {
        let (step, t, y) = (ark.counters.steps.get(), ark.t.get(), ark.y());
        self.started.set(None);
        if self.finished.take() == Some(step - 1) && follows_step {
            let last = self.pair.stages() - 1;
            self.parts().for_each(|part| part.slopes[part.start].swap(&part.slopes[last]));
        } else {
            if let Some(part) = &self.explicit {
                stepper.explicit.rhs(ark, t, y, part.at_start())?;
            }
            if let Some(part) = &self.implicit {
                stepper.implicit.evaluate(ark, t, y, part.at_start())?;
            }
            if let Some(mass) = stepper.implicit.mass_at(ark, t).filter(|mass| !mass.is_fixed()) {
                mass.setup()?;
                self.parts().try_for_each(|part| mass.solve(part.at_start()))?;
            }
        }
        self.started.set(Some(step));
        Ok(())
    }

    /// Like [`Self::start`], but only if the driver has not yet asked for them.
    #[inline]
    pub fn ensure_start(&self, stepper: &ArkStep, ark: &Integrator) -> Result<()> {
        if self.started.get() == Some(ark.counters.steps.get()) {
            return Ok(());
        }
        self.start(stepper, ark, !ark.is_first_step())
    }

    pub fn terms_at_start(&self) -> Terms {
        self.parts().map(|part| (1.0, part.at_start())).collect()
    }

    /// Says whether the attempt has left the slopes at its end in its last stage.
    #[inline]
    pub fn set_finished(&self, ark: &Integrator, is_finished: bool) {
        let ends_step =
            |part: &Part| part.tableau.table.c.last().is_some_and(|c| (c - 1.0).abs() <= TINY);
        let can_go_on = is_finished
            && self.is_stiffly_accurate
            && ark.keeps_result()
            && self.parts().all(ends_step);
        self.finished.set(can_go_on.then(|| ark.counters.steps.get()));
    }

    /// Appends h Σ w_j f_j for both parts, each with its own `weights`.
    #[inline]
    pub fn append(&self, terms: &mut Terms, h: Real, weights: impl Fn(&Tableau) -> &Row) {
        for part in self.parts() {
            tableau::append(terms, h, weights(&part.tableau), &part.slopes);
        }
    }

    /// Appends the like sum of the forcing, which goes with the explicit part if there is one.
    #[inline]
    pub fn append_forcing(
        &self,
        terms: &mut Terms,
        ark: &Integrator,
        weights: impl Fn(&Tableau) -> &Row,
        diagonal: Option<(Real, usize)>,
    ) {
        let Some(part) = self.parts().next().filter(|_| !ark.forcing.is_empty()) else { return };
        let (t, h, c) = (ark.t.get(), ark.h.get(), &part.tableau.table.c);
        let own = diagonal.filter(|_| self.explicit.is_none());
        let nodes = weights(&part.tableau).iter().copied().chain(own);
        ark.forcing.append(terms, nodes.map(|(weight, j)| (h * weight, t + c[j] * h)));
    }

    #[inline]
    pub fn keep_state(&self, ark: &Integrator, i: usize, z: Vector) -> Result<()> {
        if ark.is_relaxed() {
            ark.space().copy(z, self.states[i].ensure(z)?);
        }
        Ok(())
    }

    pub fn local_errors(&self, ark: &Integrator, errors: Vector) -> Result<()> {
        if !ark.estimates_error() || self.pair.embedding_order == 0 {
            return Err(Error::Unsupported("local errors without estimating them"));
        }
        require!(self.has_errors.get(), "no step has been completed");
        ark.space().with(errors).copy(self.errors.get(), errors);
        Ok(())
    }

    /// See [`crate::arkode::Stepper::entropy_change`].
    pub fn entropy_change(
        &self,
        stepper: &ArkStep,
        ark: &Integrator,
        gradient: &dyn Fn(Vector) -> Result<Option<Vector>>,
    ) -> Result<Option<Real>> {
        let (space, slope) = (ark.space(), stepper.spare.ensure(ark.y())?);
        let mass = stepper.implicit.mass_at(ark, ark.t.get()).filter(|mass| mass.is_fixed());
        let mut rate = 0.0;
        for (i, state) in self.states.iter().enumerate() {
            let weighted = |part: &Part| (part.tableau.table.b[i], part.slopes[i].get());
            space.combine(&self.parts().map(weighted).collect::<Terms>(), slope);
            mass.as_ref().map_or(Ok(()), |mass| mass.solve(slope))?;
            let Some(gradient) = gradient(state.get())? else { return Ok(None) };
            rate += space.dot(gradient, slope);
        }
        Ok(Some(ark.h.get() * rate))
    }
}
