//! The state that the driver shares with a stepper, and the calls that set it.

use std::any::Any;
use std::cell::Cell;
use std::ffi::c_long;
use std::rc::Rc;

use super::accumulation::Accumulation;
use super::adapt::Adaptivity;
use super::adjoint::Tape;
use super::callbacks::{ResizeFn, RhsFn, RootFn};
use super::codes::*;
use super::dense::{Dense, Interpolant};
use super::forcing::Forcing;
use super::relaxation::Relaxation;
use super::settings::{DEFAULTS, Postprocessing, Settings};
use super::states::States;
use super::{Error, Method, Point, Result, Start, Stepper};
use crate::runtime::{Context, G, Opaque, Package, Real, require};
use crate::solving::constraints::Constraints;
use crate::solving::diagnosis::{Diagnosed, Diagnostics};
use crate::solving::roots::Roots;
use crate::solving::stop_time::StopTime;
use crate::solving::weights::Tolerances;
use crate::vector::{Operation, Slot, Space, Vector};

pub struct Integrator {
    pub context: Context,
    pub stepper: Box<dyn Stepper>,
    pub user_data: Cell<Opaque>,
    pub counters: Counters,
    pub forcing: Forcing,
    pub postprocessing: Cell<Postprocessing>,
    pub tolerances: Tolerances,
    /// By how much the tolerances should grow, if they are below rounding.
    pub tolerance_scale: Cell<Real>,
    pub diagnostics: Diagnostics,

    /// The time of `y()`.
    pub t: Cell<Real>,
    /// The time of the stage at hand, which steppers set for callbacks to ask for.
    pub t_stage: Cell<Real>,
    /// What rounding has added to `t`, under compensated sums.
    pub(super) t_rounding: Cell<Real>,
    /// The time that the user last saw.
    pub(super) t_returned: Cell<Real>,
    /// The step being attempted, or else the last that was.
    pub h: Cell<Real>,
    /// The last accepted step; zero before the first.
    pub h_last: Cell<Real>,
    /// The first step; zero while one must be chosen.
    pub h_first: Cell<Real>,
    /// What `ARKodeGetCurrentStep` gives.
    pub h_reported: Cell<Real>,
    pub(super) h_next: Cell<Real>,
    /// The most that the step after this one may be, over this one.
    pub(super) growth_limit: Cell<Real>,

    /// Why the state is new, until a step has been taken from it.
    pub(super) start: Cell<Option<Start>>,
    pub(super) phase: Cell<Phase>,
    pub(super) method: Cell<Method>,
    pub(super) method_is_stale: Cell<bool>,
    /// Whether the interpolant, and the slope at `t`, still belong to the last step's method and
    /// problem. They serve any output within that step first.
    pub(super) method_is_new: Cell<bool>,
    pub(super) problem_is_new: Cell<bool>,
    pub(super) space: Cell<Space>,
    pub(super) states: States,
    pub(super) weights: Slot,
    pub(super) weights_are_current: Cell<bool>,

    pub(super) settings: Cell<Settings>,
    pub(super) adaptivity: Adaptivity,
    pub(super) accumulation: Accumulation,
    pub(super) dense: Dense,
    pub(super) relaxation: Relaxation,
    pub(super) stop_time: StopTime,
    pub(super) constraints: Constraints,
    pub(super) tape: Rc<Tape>,
    pub(super) roots: Roots,
    pub(super) root_function: Cell<Option<RootFn>>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Phase {
    /// No method has been chosen for this problem.
    New,
    Settled,
    Attempting,
    /// An attempt was the last thing done, and it was not accepted.
    Failed,
}

#[derive(Default)]
pub struct Counters {
    pub steps: Cell<c_long>,
    pub attempts: Cell<c_long>,
    pub error_test_failures: Cell<c_long>,
    pub solve_failures: Cell<c_long>,
    pub constraint_failures: Cell<c_long>,
    pub stability_limited: Cell<c_long>,
    pub accuracy_limited: Cell<c_long>,
    /// Steps too short to change the time.
    pub stalls: Cell<c_long>,
}

impl Counters {
    fn clear(&self) {
        let Self { steps, attempts, stability_limited, accuracy_limited, stalls, .. } = self;
        let failures = [&self.error_test_failures, &self.solve_failures, &self.constraint_failures];
        let others = [steps, attempts, stability_limited, accuracy_limited, stalls];
        failures.into_iter().chain(others).for_each(|counter| counter.set(0));
    }
}

/// Gives vectors the shape of a new state.
pub struct Resizer {
    pub template: Vector,
    pub function: Option<ResizeFn>,
    pub data: Opaque,
}

impl Resizer {
    /// Reshapes the slot's vector, if it has one. Its elements are then unset.
    pub fn apply(&self, slot: &Slot) -> Result<()> {
        match (slot.peek(), self.function) {
            (None, _) => {}
            (Some(_), None) => slot.set(self.template.duplicate()?),
            (Some(vector), Some(function)) => match function(vector, self.template, self.data) {
                0 => vector.check_reshaped(self.template, "a vector from the resize function")?,
                flag => {
                    return Err(Error::new(
                        ARK_MEM_FAIL,
                        format!("the resize function returned {flag}"),
                    ));
                }
            },
        }
        Ok(())
    }
}

impl Package for Integrator {
    const NAME: &str = "ARKODE memory";

    type Error = Error;

    fn context(&self) -> Context {
        self.context
    }
}

impl Diagnosed for Integrator {
    fn diagnostics(&self) -> &Diagnostics {
        &self.diagnostics
    }
}

impl Integrator {
    /// Copies `y0`, and applies the defaults.
    pub fn new(stepper: impl Stepper, t0: Real, y0: Vector, context: Context) -> Result<Self> {
        Self::with_boxed(Box::new(stepper), t0, y0, context)
    }

    fn with_boxed(
        stepper: Box<dyn Stepper>,
        t0: Real,
        y0: Vector,
        context: Context,
    ) -> Result<Self> {
        use Operation::{Abs, Clone, Const, Destroy, Div, Inv, LinearSum, Scale, WrmsNorm};
        y0.require(&[Clone, Destroy, LinearSum, Const, Div, Scale, Abs, Inv, WrmsNorm])?;
        let lagrange = stepper.abilities().prefers_lagrange;
        let ark = Self {
            context,
            stepper,
            user_data: Cell::default(),
            counters: Counters::default(),
            forcing: Forcing::default(),
            postprocessing: Cell::default(),
            tolerances: Tolerances::default(),
            tolerance_scale: Cell::new(1.0),
            diagnostics: Diagnostics::default(),
            t: Cell::default(),
            t_stage: Cell::default(),
            t_rounding: Cell::default(),
            t_returned: Cell::default(),
            h: Cell::default(),
            h_last: Cell::default(),
            h_first: Cell::default(),
            h_reported: Cell::default(),
            h_next: Cell::default(),
            growth_limit: Cell::default(),
            start: Cell::default(),
            phase: Cell::new(Phase::New),
            method: Cell::default(),
            method_is_stale: Cell::default(),
            method_is_new: Cell::default(),
            problem_is_new: Cell::default(),
            space: Cell::default(),
            states: States::new(y0)?,
            weights: Slot::default(),
            weights_are_current: Cell::default(),
            settings: Cell::new(DEFAULTS),
            adaptivity: Adaptivity::default(),
            accumulation: Accumulation::new(),
            dense: Dense::new(if lagrange { Interpolant::Lagrange } else { Interpolant::Hermite }),
            relaxation: Relaxation::new(),
            stop_time: StopTime::default(),
            constraints: Constraints::default(),
            tape: Rc::default(),
            roots: Roots::default(),
            root_function: Cell::default(),
        };
        ark.set_defaults()?;
        ark.reinit(t0, y0)?;
        Ok(ark)
    }

    #[inline]
    pub fn stepper_as<S: Stepper>(&self) -> Result<&S> {
        let stepper: &dyn Any = &*self.stepper;
        match stepper.downcast_ref() {
            Some(stepper) => Ok(stepper),
            None => Err(Error::new(ARK_MEM_NULL, "the integrator was made for another stepper")),
        }
    }

    /// Starts a new problem. The stepper zeroes its own counters.
    pub fn reinit(&self, t0: Real, y0: Vector) -> Result<()> {
        self.set_state(t0, y0, Start::First)?;
        self.stop_time.clear();
        self.phase.set(Phase::New);
        self.counters.clear();
        self.tape.renumbering.set(0);
        [&self.h, &self.h_first, &self.h_last, &self.h_reported].iter().for_each(|h| h.set(0.0));
        self.tolerance_scale.set(1.0);
        self.accumulation.restart(t0);
        self.relaxation.reinit();
        self.roots.evaluations.set(0);
        self.diagnostics.clear();
        self.reset_controller()
    }

    /// Goes on from another state, with the step size and the counters as they are.
    pub fn reset(&self, t: Real, y: Vector) -> Result<()> {
        self.reset_nearby(t, y).inspect(|()| self.stepper.leave_trajectory())
    }

    /// The same, for a state that is only a substep away.
    pub fn reset_nearby(&self, t: Real, y: Vector) -> Result<()> {
        self.set_state(t, y, Start::Reset)?;
        self.stop_time.clear();
        self.stepper.reset(self, t, y)
    }

    pub fn resize(&self, t: Real, step_scale: Real, resizer: &Resizer) -> Result<()> {
        require!(t.is_finite(), "the time is {}", G(t));
        require!(step_scale.is_finite(), "the factor for the step is {}", G(step_scale));
        self.weights.clear();
        self.constraints.set(None, resizer.template)?;
        if self.tolerances.vector().is_some() {
            self.tolerances.clear();
        }
        self.forcing.set(0.0, 1.0, &[]);
        self.start.set(Some(if self.is_prepared() { Start::Resize } else { Start::First }));
        self.states.resize(resizer)?;
        self.set_state(t, resizer.template, Start::Resize)?;
        if step_scale > 0.0 {
            self.h_next.update(|h| step_scale * h);
        }
        self.stepper.resize(self, resizer)
    }

    #[inline]
    fn set_state(&self, t: Real, y: Vector, why: Start) -> Result<()> {
        require!(t.is_finite(), "the time is {}", G(t));
        self.like_y(y, "the new state")?;
        self.space.set(self.y().space());
        self.space().with(y).copy(y, self.y());
        [&self.t, &self.t_stage, &self.t_returned].iter().for_each(|time| time.set(t));
        self.t_rounding.set(0.0);
        self.states.restart(t);
        self.roots.restart();
        self.weights_are_current.set(false);
        if !self.is_prepared() {
            self.start.set(Some(Start::First));
            return Ok(());
        }
        self.phase.set(Phase::Settled);
        // A reset does not undo what an earlier resize still asks of the stepper.
        self.start.update(|pending| pending.filter(|_| why == Start::Reset).or(Some(why)));
        Ok(())
    }

    /// Has `prepare` called again before the next step, even if the state is not new.
    pub fn method_changed(&self) {
        self.method_is_stale.set(true);
    }

    /// Like [`Self::method_changed`], where the right-hand side has changed too.
    pub fn problem_changed(&self) {
        self.problem_is_new.set(true);
        self.method_changed();
    }

    /// Checks that a user's vector has the state's kind and length.
    #[inline]
    pub fn like_y(&self, vector: Vector, name: &'static str) -> Result<Vector> {
        Ok(vector.check_like(self.y(), name).map(|()| vector)?)
    }

    /// Whether a method has been chosen since the problem began.
    #[inline]
    pub fn is_prepared(&self) -> bool {
        self.phase.get() != Phase::New
    }

    /// Whether no step has been accepted since the state was last set.
    #[inline]
    pub fn is_first_step(&self) -> bool {
        self.states.steps() == 0
    }

    #[inline]
    pub fn is_fixed(&self) -> bool {
        self.settings().fixed
    }

    #[inline]
    pub fn estimates_error(&self) -> bool {
        !self.is_fixed() || self.accumulation.is_on()
    }

    #[inline]
    pub fn space(&self) -> Space {
        self.space.get()
    }

    /// The solution at `t`. A stepper only reads it.
    #[inline]
    pub fn y(&self) -> Vector {
        self.states.y(0)
    }

    /// Where an attempt leaves its result, and may hold its stages. It changes from step to step.
    #[inline]
    pub fn y_next(&self) -> Vector {
        self.states.next.get()
    }

    pub fn current_state(&self) -> Vector {
        if self.phase.get() == Phase::Attempting { self.y_next() } else { self.y() }
    }

    /// One of three vectors that hold nothing from one attempt to the next.
    #[inline]
    pub fn scratch(&self, index: usize) -> Result<Vector> {
        self.states.filled(&self.states.scratch[index])
    }

    /// What [`Stepper::rhs`] gives at `(t, y())`, evaluated at most once a step.
    #[inline]
    pub fn derivative(&self) -> Result<Vector> {
        let slope = self.states.filled(&self.states.slope)?;
        if !self.has_derivative() {
            let point = if self.is_first_step() { Point::Start } else { Point::End };
            self.stepper.rhs(self, self.t.get(), self.y(), slope, point)?;
            self.states.has_slope.set(true);
            self.states.has_finite_interpolant.set(false);
        }
        Ok(slope)
    }

    /// The right-hand side may have changed a little: Jacobians stay, but no slope does.
    pub fn forget_slopes(&self) {
        self.states.has_slope.set(false);
        self.stepper.forget_slopes();
    }

    #[inline]
    pub fn has_derivative(&self) -> bool {
        self.states.has_slope.get()
    }

    /// Room for the derivative at the end of the attempt, and free for other use until then.
    #[inline]
    pub fn f_next(&self) -> Result<Vector> {
        self.states.filled(&self.states.next_slope)
    }

    /// Says that `f_next()` holds the derivative at `y_next()`, so the next step can start from it.
    #[inline]
    pub fn offer_derivative(&self) {
        self.states.has_next_slope.set(true);
    }

    /// False if relaxation or a postprocessor may alter an attempt's result.
    #[inline]
    pub fn keeps_result(&self) -> bool {
        !self.is_relaxed() && self.postprocessing.get().step.is_none()
    }

    #[inline]
    pub fn postprocesses_stages(&self) -> bool {
        self.postprocessing.get().stage.is_some()
    }

    #[inline]
    pub fn postprocess_stage(&self, t: Real, z: Vector) -> Result<()> {
        let Some(postprocess) = self.postprocessing.get().stage else { return Ok(()) };
        let flag = postprocess(t, z, self.user_data.get());
        Error::check(flag, ARK_POSTPROCESS_STAGE_FAIL, "the stage postprocessor", t)
    }

    /// Calls a user's right-hand side where a shorter step would not help.
    #[inline]
    pub fn call_rhs(&self, rhs: RhsFn, t: Real, y: Vector, f: Vector) -> Result<()> {
        let flag = rhs(t, y, f, self.user_data.get());
        let code = if flag < 0 { ARK_RHSFUNC_FAIL } else { ARK_UNREC_RHSFUNC_ERR };
        Error::check(flag, code, "the right-hand side", t)
    }

    /// y' at any point, with the forcing.
    pub fn full_rhs(&self, t: Real, y: Vector, f: Vector) -> Result<()> {
        self.stepper.rhs(self, t, y, f, Point::Other)?;
        self.forcing.add_to(self.space().with(f), t, f);
        Ok(())
    }

    /// Adds Σ ((t − shift)/scale)^k R_k to the right-hand side. The vectors are borrowed.
    pub fn set_forcing(&self, shift: Real, scale: Real, coefficients: &[Vector]) -> Result<()> {
        if !self.stepper.abilities().forcing {
            return Err(Error::Unsupported("forcing"));
        }
        self.forcing.set(shift, scale, coefficients);
        Ok(())
    }
}
