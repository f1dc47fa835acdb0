//! MRIStep: multirate infinitesimal methods for y' = fE(t, y) + fI(t, y) + fF(t, y).
//!
//! The slow parts fE and fI are evaluated a few times in a step. Between the stages, an inner
//! stepper follows the fast part, forced by a polynomial that stands in for the slow ones.

pub mod adapters;
mod attempt;
pub mod coupling;
pub mod inner;
mod plan;
mod slow;
pub mod tables;

use std::cell::{Cell, RefCell};
use std::ffi::{c_int, c_long};
use std::rc::Rc;

use self::attempt::Step;
use self::coupling::Coupling;
use self::inner::{Inner, NO_EVOLVE};
use self::plan::{Part, Plan};
use self::slow::Slow;
use super::codes::{ARK_ILL_INPUT, ARK_RHSFUNC_FAIL};
use super::implicit::StageSolver;
use super::view::View;
use super::{
    Abilities, Attempt, Error, Integrator, Method, Point, Previous, Resizer, Result, RhsFn, Start,
    Stepper,
};
use crate::control::{Controller, SUNAdaptController_Type};
use crate::runtime::options::Arguments;
use crate::runtime::{Array, File, Held, Op, Opaque, Reading, Real, invalid, require};
use crate::solving::diagnosis::Blame;
use crate::solving::statistics::Statistics;
use crate::solving::stop_time::fuzz;
use crate::vector::{N_Vector, Slot, Terms, Vector};

const DEFAULT_ORDER: c_int = 3;

pub type BeforeInnerFn =
    extern "C-unwind" fn(t: Real, f: Array<N_Vector>, nvecs: c_int, user_data: Opaque) -> c_int;
pub type AfterInnerFn = extern "C-unwind" fn(t: Real, y: Vector, user_data: Opaque) -> c_int;

/// The coupling in use.
pub struct Chosen {
    pub coupling: Coupling,
    pub view: View,
    is_default: bool,
}

impl Chosen {
    fn new(coupling: Coupling, is_default: bool) -> Rc<Self> {
        Rc::new(Self { coupling, view: View::default(), is_default })
    }
}

pub struct MriStep {
    pub inner: Inner,
    pub inner_failures: Cell<c_long>,
    pub before_inner: Op<BeforeInnerFn>,
    pub after_inner: Op<AfterInnerFn>,
    slow: Slow,
    order: Cell<c_int>,
    /// `None` until it is given, or chosen by order.
    chosen: RefCell<Option<Rc<Chosen>>>,
    plan: Held<Plan>,
    /// The number of the step whose result the inner stepper holds, if it holds one.
    inner_step: Cell<Option<c_long>>,
    /// The embedded solution, and then the solution minus it.
    error: Slot,
    /// For a value of a slow part that is not kept.
    spare: Slot,

    /// The inner tolerance over ours, now and if this attempt is accepted.
    tolerance_factor: Cell<Real>,
    next_factor: Cell<Real>,
    /// What the inner stepper has accumulated in this attempt, in units of our tolerance.
    inner_error: Cell<Real>,
}

impl MriStep {
    pub fn new(explicit: Option<RhsFn>, implicit: Option<RhsFn>, inner: Inner) -> Result<Self> {
        Slow::check(explicit, implicit)?;
        inner.ops.evolve.get().ok_or(Error::IllegalInput(NO_EVOLVE))?;
        let mri = Self {
            inner,
            inner_failures: Cell::new(0),
            before_inner: Cell::new(None),
            after_inner: Cell::new(None),
            slow: Slow::default(),
            order: Cell::new(DEFAULT_ORDER),
            chosen: RefCell::new(None),
            plan: Held::default(),
            inner_step: Cell::new(None),
            error: Slot::default(),
            spare: Slot::default(),
            tolerance_factor: Cell::new(1.0),
            next_factor: Cell::new(1.0),
            inner_error: Cell::new(0.0),
        };
        mri.slow.set(explicit, implicit);
        Ok(mri)
    }

    pub fn reinit(
        &self,
        ark: &Integrator,
        explicit: Option<RhsFn>,
        implicit: Option<RhsFn>,
        t0: Real,
        y0: Vector,
    ) -> Result<()> {
        Slow::check(explicit, implicit)?;
        ark.reinit(t0, y0)?;
        let has_other_parts = explicit.is_some() != self.slow.has(Part::Explicit)
            || implicit.is_some() != self.slow.has(Part::Implicit);
        self.slow.set(explicit, implicit);
        self.chosen.borrow_mut().take_if(|chosen| chosen.is_default && has_other_parts);
        self.inner_failures.set(0);
        self.plan.clear();
        Ok(())
    }

    pub fn chosen(&self) -> Option<Rc<Chosen>> {
        self.chosen.borrow().clone()
    }

    /// `None` leaves the choice to the order.
    pub fn set_coupling(&self, ark: &Integrator, coupling: Option<Coupling>) {
        self.order.update(|order| coupling.as_ref().map_or(order, |coupling| coupling.order));
        self.chosen.replace(coupling.map(|coupling| Chosen::new(coupling, false)));
        self.plan.clear();
        ark.method_changed();
    }

    fn choose(&self, ark: &Integrator) -> Result<Rc<Chosen>> {
        let (order, embedded) = (self.order.get(), ark.estimates_error());
        if let Some(chosen) = self.chosen()
            && !(chosen.is_default && embedded && chosen.coupling.embedding_order == 0)
        {
            return Ok(chosen);
        }
        let parts = [Part::Explicit, Part::Implicit].map(|part| self.slow.has(part));
        let kind = if embedded { " with an error estimate" } else { "" };
        let coupling = tables::default(order, parts, embedded).ok_or_else(|| {
            invalid!("no multirate method of order {order}{kind} is built in for this problem")
        })?;
        Ok(self.chosen.borrow_mut().insert(Chosen::new(coupling, true)).clone())
    }

    /// The plan for the method and the options as they are now, with its vectors.
    fn plan(&self, ark: &Integrator) -> Result<Reading<'_, Plan>> {
        let powers = self.inner.coefficients().vectors.len();
        let is_current = |plan: &Reading<Plan>| {
            plan.is_embedded == ark.estimates_error() && plan.powers == powers
        };
        if let Some(plan) = self.plan.get().filter(is_current) {
            return Ok(plan);
        }
        let coupling = &self.choose(ark)?.coupling;
        coupling.check().map_err(|cause| {
            Error::new(ARK_ILL_INPUT, format!("the coupling is not valid: {cause}"))
        })?;
        require!(
            coupling.family.has_omega() || !self.slow.has(Part::Explicit),
            "the coupling has no weights for fse"
        );
        require!(
            coupling.family.has_gamma() || !self.slow.has(Part::Implicit),
            "the coupling has no weights for fsi"
        );
        require!(
            coupling.embedding_order > 0 || !ark.estimates_error(),
            "the coupling has no error estimate, so it needs a fixed step and cannot accumulate errors"
        );
        let plan =
            Plan::new(coupling, &self.slow.parts().collect::<Vec<_>>(), ark.estimates_error());
        self.slow.reserve(plan.slopes.len(), ark.y())?;
        self.inner.allocate_forcing(plan.powers, ark.y())?;
        if plan.is_embedded {
            self.error.ensure(ark.y())?;
        }
        self.plan.set(plan);
        Ok(self.plan.get().expect("it was just set"))
    }

    /// Whether the controller also chooses the inner tolerance.
    fn is_steered(&self, ark: &Integrator) -> bool {
        ark.controller().is_some_and(steers)
    }
}

fn steers(controller: Controller) -> bool {
    controller.kind() == SUNAdaptController_Type::StepAndTolerance
}

impl Stepper for MriStep {
    fn abilities(&self) -> Abilities {
        Abilities {
            adaptive: true,
            forcing: true,
            implicit: true,
            multirate: true,
            ..Abilities::default()
        }
    }

    fn prepare(&self, ark: &Integrator, start: Start, _tout: Real) -> Result<Method> {
        self.plan(ark)?;
        self.inner_step.set(None);
        if start != Start::Reset {
            self.tolerance_factor.set(1.0);
            self.next_factor.set(1.0);
        }
        self.slow.solver.prepare(ark, start, self.slow.has(Part::Implicit))?;
        let Coupling { order, embedding_order, .. } = self.choose(ark)?.coupling;
        Ok(Method { order, embedding_order, ..Method::default() })
    }

    fn attempt(&self, ark: &Integrator, previous: Previous) -> Result<Attempt> {
        Step::new(self, ark, &*self.plan(ark)?, previous).attempt()
    }

    fn rhs(&self, ark: &Integrator, t: Real, y: Vector, f: Vector, point: Point) -> Result<()> {
        let space = ark.space().with(f);
        if point != Point::Other {
            self.slow.begin(ark)?;
            self.inner.rhs(t, y, f)?;
            space.combine(
                &[(1.0, f)].into_iter().chain(self.slow.first_slopes()).collect::<Terms>(),
                f,
            );
            return Ok(());
        }
        self.inner.rhs(t, y, f)?;
        let spare = self.spare.ensure(ark.y())?;
        self.slow.parts().try_for_each(|part| {
            self.slow
                .evaluate(ark, part, t, y, spare)
                .map(|()| space.linear_sum(1.0, f, 1.0, spare, f))
        })
    }

    fn forget_slopes(&self) {
        adapters::note_change(self.inner);
    }

    fn rhs_evaluations(&self, _ark: &Integrator) -> Result<Vec<c_long>> {
        Ok([Part::Explicit, Part::Implicit].map(|part| self.slow.evaluations(part)).into())
    }

    fn set_defaults(&self, ark: &Integrator) -> Result<()> {
        self.slow.solver.set_defaults();
        self.set_order(ark, DEFAULT_ORDER)
    }

    fn resize(&self, _ark: &Integrator, resizer: &Resizer) -> Result<()> {
        self.plan.clear();
        self.slow.release();
        self.error.clear();
        self.spare.clear();
        self.slow.solver.resize();
        self.inner.allocate_forcing(0, resizer.template)
    }

    fn vector_count(&self) -> usize {
        let own = [&self.error, &self.spare].into_iter().filter_map(Slot::peek).count();
        own + self.slow.vector_count() + self.slow.solver.vector_count()
    }

    fn statistics(&self, ark: &Integrator, table: &mut Statistics) {
        table.count("Explicit slow RHS fn evals", self.slow.evaluations(Part::Explicit));
        table.count("Implicit slow RHS fn evals", self.slow.evaluations(Part::Implicit));
        table.count("Inner stepper failures", self.inner_failures.get());
        self.slow.solver.statistics(ark, table);
    }

    fn write_parameters(&self, _ark: &Integrator, file: File) {
        writeln!(file, "MRIStep time step module parameters:\n  Method order {}", self.order.get());
        self.slow.solver.write_linearity(file);
        let kind = match [Part::Explicit, Part::Implicit].map(|part| self.slow.has(part)) {
            [true, true] => "ImEx",
            [true, false] => "Explicit",
            [false, _] => "Implicit",
        };
        writeln!(file, "  {kind} slow time scale");
        if self.slow.has(Part::Implicit) {
            self.slow.solver.write_parameters(file);
        }
        writeln!(file);
    }

    fn set_order(&self, ark: &Integrator, order: c_int) -> Result<()> {
        self.order.set(if order > 0 { order } else { DEFAULT_ORDER });
        self.set_coupling(ark, None);
        Ok(())
    }

    /// The step in which the slow part alone moves the solution by half a tolerance.
    fn first_step(&self, ark: &Integrator, tout: Real) -> Result<Option<Real>> {
        let t = ark.t.get();
        self.slow.begin(ark)?;
        let mut slope: Terms = self.slow.first_slopes().collect();
        ark.forcing.append(&mut slope, [(1.0, t)]);
        let rate = ark.error_norm(&slope)?;
        if !rate.is_finite() {
            let cause = "the slow right-hand side, or its size in tolerances, is not finite";
            return Err(ark.failure(ARK_RHSFUNC_FAIL, cause, None, Blame::NonFinite(slope[0].1)));
        }
        // The fast problems within it must outlast the rounding of t.
        let shortest = (100.0 * fuzz(t, 0.0)).min((tout - t).abs());
        let length = (2.0 * rate).max(10.0 / (tout - t).abs()).recip().max(shortest);
        Ok(Some(length.copysign(tout - t)))
    }

    fn propose_step(
        &self,
        ark: &Integrator,
        controller: Controller,
        order: c_int,
        error: Real,
    ) -> Result<Real> {
        let (h, factor) = (ark.h.get(), self.tolerance_factor.get());
        if !steers(controller) {
            return controller.estimate_step(h, order, error).map_err(Error::controller);
        }
        let proposal =
            controller.estimate_step_tol(h, factor, order, error, self.inner_error.get());
        let (h, factor) = proposal.map_err(Error::controller)?;
        self.next_factor.set(factor);
        Ok(h)
    }

    fn record_step(&self, ark: &Integrator, controller: Controller, error: Real) -> Result<()> {
        let h = ark.h.get();
        if !steers(controller) {
            return controller.update_h(h, error).map_err(Error::controller);
        }
        let factor = self.tolerance_factor.replace(self.next_factor.get());
        controller
            .update_mri_h_tol(h, factor, error, self.inner_error.get())
            .map_err(Error::controller)
    }

    fn reset(&self, _ark: &Integrator, t: Real, y: Vector) -> Result<()> {
        self.inner.reset(t, y)
    }

    fn set_option(&self, ark: &Integrator, key: &str, values: &mut Arguments) -> Result<bool> {
        if key != "coupling_table_name" {
            return self.slow.solver.set_option(key, values);
        }
        let name = values.word()?;
        let coupling = tables::by_name(name.as_bytes())
            .ok_or_else(|| invalid!("there is no coupling table {name}"))?;
        self.set_coupling(ark, Some(coupling));
        Ok(true)
    }

    fn local_errors(&self, ark: &Integrator, errors: Vector) -> Result<()> {
        let estimate = self.error.peek().filter(|_| ark.estimates_error());
        let estimate = estimate.ok_or(Error::Unsupported("local error estimates"))?;
        ark.space().with(errors).copy(estimate, errors);
        Ok(())
    }

    fn implicit(&self) -> Option<&StageSolver> {
        Some(&self.slow.solver)
    }
}
