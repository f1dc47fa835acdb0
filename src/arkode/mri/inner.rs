//! `MRIStepInnerStepper`: whatever advances the fast problem v' = fF(t, v) + r(t).

use std::cell::Cell;
use std::ffi::c_int;

use crate::arkode::codes::{ARK_INNERSTEP_FAIL, ARK_RHSFUNC_FAIL};
use crate::arkode::forcing::Forcing;
use crate::arkode::{Error, Result};
use crate::flow::SUNStepper;
use crate::runtime::{
    Context, Destroy, Fault, G, Handle, Held, Op, Opaque, Out, Reading, Real, log_debug,
};
use crate::vector::{OwnedVector, Vector};

pub type Inner = Handle<InnerStepper>;
pub type MRIStepInnerStepper = Option<Handle<InnerStepper>>;

pub type EvolveFn = extern "C-unwind" fn(stepper: Inner, t0: Real, tout: Real, y: Vector) -> c_int;
pub type FullRhsFn =
    extern "C-unwind" fn(stepper: Inner, t: Real, y: Vector, f: Vector, mode: c_int) -> c_int;
pub type ResetFn = extern "C-unwind" fn(stepper: Inner, t: Real, y: Vector) -> c_int;
pub type GetErrorFn = extern "C-unwind" fn(stepper: Inner, accum_error: Out<Real>) -> c_int;
pub type ResetErrorFn = extern "C-unwind" fn(stepper: Inner) -> c_int;
pub type SetToleranceFn = extern "C-unwind" fn(stepper: Inner, rtol: Real) -> c_int;

/// The mode of a right-hand side that is wanted apart from any step.
const AT_ANY_POINT: c_int = 2;

pub(super) const NO_EVOLVE: &str = "the inner stepper has no evolve function";
const NOT_STEERABLE: &str = "step-and-tolerance control needs an inner stepper that can give and \
                             reset its accumulated error, and change its tolerance";

/// Only `evolve` is required.
#[derive(Default)]
pub struct Operations {
    pub evolve: Op<EvolveFn>,
    pub full_rhs: Op<FullRhsFn>,
    pub reset: Op<ResetFn>,
    pub get_error: Op<GetErrorFn>,
    pub reset_error: Op<ResetErrorFn>,
    pub set_tolerance: Op<SetToleranceFn>,
}

/// The integrator of the fast part of a multirate problem.
#[repr(C)]
#[doc(alias = "_MRIStepInnerStepper")]
pub struct InnerStepper {
    pub(crate) content: Cell<Opaque>,
    pub(crate) context: Context,
    pub(crate) ops: Operations,
    /// What the last operation returned.
    pub(crate) last_flag: Cell<c_int>,
    /// What it was made from, if that was a `SUNStepper`.
    pub(super) flow: Cell<SUNStepper>,
    /// The way that it was last sent.
    pub(super) goes_backward: Cell<bool>,
    /// The start and the length of the interval on which τ runs from 0 to 1.
    interval: Cell<(Real, Real)>,
    coefficients: Held<Coefficients>,
    /// How many of them come before those that are zero.
    terms: Cell<usize>,
    forcing: Forcing,
}

/// The vectors rₖ of the forcing Σ τᵏ rₖ.
#[derive(Default)]
pub struct Coefficients {
    pub vectors: Vec<Vector>,
    _owners: Vec<OwnedVector>,
}

impl Destroy for InnerStepper {}

impl InnerStepper {
    pub fn new(content: Opaque, context: Context) -> Self {
        Self {
            content: Cell::new(content),
            context,
            ops: Operations::default(),
            last_flag: Cell::new(0),
            flow: Cell::new(None),
            goes_backward: Cell::new(false),
            interval: Cell::new((0.0, 1.0)),
            coefficients: Held::new(Coefficients::default()),
            terms: Cell::new(0),
            forcing: Forcing::default(),
        }
    }

    /// Hands it to C.
    pub fn give(self, place: Out<MRIStepInnerStepper>) -> Result<(), Fault> {
        place.required("the pointer for the inner stepper")?.set(Some(Handle::allocate(self)?))
    }

    /// The shift and the scale of τ.
    pub fn interval(&self) -> (Real, Real) {
        self.interval.get()
    }

    pub fn coefficients(&self) -> Reading<'_, Coefficients> {
        self.coefficients.get().expect("they are replaced, and never cleared")
    }

    /// f ← f + r(t)
    pub fn add_forcing(&self, t: Real, f: Vector) -> Result<()> {
        if let Some(&first) = self.coefficients().vectors.first() {
            f.check_like(first, "f")?;
            self.forcing.add_to(first.space().with(f), t, f);
        }
        Ok(())
    }

    /// Says where τ runs, and that only the first `terms` coefficients will differ from zero.
    pub(super) fn shape_forcing(&self, shift: Real, scale: Real, terms: usize) {
        self.interval.set((shift, scale));
        self.terms.set(terms);
        self.with_forcing(|shift, scale, terms| self.forcing.set(shift, scale, terms));
    }

    /// Lends the shift, the scale and those coefficients.
    pub(super) fn with_forcing<R>(&self, work: impl FnOnce(Real, Real, &[Vector]) -> R) -> R {
        let (shift, scale) = self.interval();
        work(shift, scale, &self.coefficients().vectors[..self.terms.get()])
    }

    /// Makes the forcing zero, with `count` coefficients like `template`.
    pub(super) fn allocate_forcing(&self, count: usize, template: Vector) -> Result<()> {
        let owners = (0..count).map(|_| template.duplicate()).collect::<Result<Vec<_>, _>>()?;
        let vectors: Vec<_> = owners.iter().map(|owner| **owner).collect();
        vectors.iter().for_each(|&vector| template.space().fill(0.0, vector));
        self.coefficients.set(Coefficients { vectors, _owners: owners });
        self.shape_forcing(0.0, 1.0, 0);
        Ok(())
    }

    fn judge(&self, flag: c_int, operation: &'static str, t: Real) -> Result<()> {
        self.last_flag.set(flag);
        Error::check(flag, ARK_INNERSTEP_FAIL, operation, t)
    }
}

impl Inner {
    /// Advances `y`. Returns false after a failure that a shorter interval may cure.
    pub(super) fn evolve(self, t0: Real, tout: Real, y: Vector) -> Result<bool> {
        let evolve = self.ops.evolve.get().ok_or(Error::IllegalInput(NO_EVOLVE))?;
        let flag = evolve(self, t0, tout, y);
        match self.judge(flag, "the inner stepper", t0) {
            Err(_) if flag > 0 => Ok(false),
            outcome => outcome.map(|()| true),
        }
    }

    /// f = fF(t, y), without the forcing.
    pub(super) fn rhs(self, t: Real, y: Vector, f: Vector) -> Result<()> {
        let Some(rhs) = self.ops.full_rhs.get() else {
            let cause = "Hermite interpolation needs the inner stepper's right-hand side; \
                         provide it, or choose another interpolant";
            return Err(Error::new(ARK_RHSFUNC_FAIL, cause));
        };
        self.last_flag.set(rhs(self, t, y, f, AT_ANY_POINT));
        Error::check(self.last_flag.get(), ARK_RHSFUNC_FAIL, "the fast right-hand side", t)
    }

    pub(super) fn reset(self, t: Real, y: Vector) -> Result<()> {
        log_debug!(self.context, "mriStepInnerStepper_Reset", "reset-inner-state", "tR = {}", G(t));
        let Some(reset) = self.ops.reset.get() else { return Ok(()) };
        self.judge(reset(self, t, y), "the inner stepper's reset", t)
    }

    /// Sets the relative tolerance, and starts to accumulate errors afresh.
    pub(super) fn steer(self, t: Real, tolerance: Real) -> Result<()> {
        let reset = self.ops.reset_error.get().ok_or(Error::IllegalInput(NOT_STEERABLE))?;
        let set = self.ops.set_tolerance.get().ok_or(Error::IllegalInput(NOT_STEERABLE))?;
        self.judge(reset(self), "the inner stepper's reset of its accumulated error", t)?;
        self.judge(set(self, tolerance), "the inner stepper's change of tolerance", t)
    }

    pub(super) fn accumulated_error(self, t: Real) -> Result<Real> {
        let get = self.ops.get_error.get().ok_or(Error::IllegalInput(NOT_STEERABLE))?;
        let operation = "the inner stepper's accumulated error \
                         (which ARKodeSetAccumulatedErrorType turns on)";
        let mut error = 0.0;
        self.judge(get(self, Out::to(&mut error)), operation, t).map(|()| error)
    }
}
