//! The spectral radius of the Jacobian, from the user's function or from an estimator.

use std::cell::Cell;
use std::ffi::{c_int, c_long};

use super::LsrkStep;
use crate::arkode::codes::{ARK_DEE_FAIL, ARK_DOMEIG_FAIL};
use crate::arkode::{Error, Integrator, Previous, Result};
use crate::linear::dominant::{Eigenvalue, SUNDomEigEstimator};
use crate::runtime::{Fault, File, G, Mem, Opaque, Out, Real, Required, log_info, require};
use crate::solving::stop_time::are_opposed;
use crate::vector::{N_Vector, Vector};

/// Gives the real and imaginary parts of the Jacobian's eigenvalue of largest modulus at `(t, y)`.
#[allow(non_snake_case)]
pub type ARKDomEigFn = Option<
    extern "C-unwind" fn(
        t: Real,
        y: N_Vector,
        f: N_Vector,
        lambdaR: Out<Real>,
        lambdaI: Out<Real>,
        user_data: Opaque,
        temp1: N_Vector,
        temp2: N_Vector,
        temp3: N_Vector,
    ) -> c_int,
>;

/// How often a difference quotient tries, each time nearer, a right-hand side that refuses.
const QUOTIENT_TRIES: i32 = 3;

#[derive(Clone, Copy)]
pub struct Options {
    /// The steps that a radius serves; zero if it never changes.
    frequency: c_long,
    safety: Real,
    /// Negative for the estimator's own default.
    first_warmups: c_int,
    later_warmups: c_int,
}

impl Default for Options {
    fn default() -> Self {
        Self { frequency: 25, safety: 1.01, first_warmups: -1, later_warmups: 0 }
    }
}

#[derive(Clone, Copy, Default)]
pub struct Tally {
    pub updates: c_long,
    pub iterations: c_long,
    pub rhs_evaluations: c_long,
    pub largest_radius: Real,
    pub smallest_radius: Real,
}

#[derive(Default)]
pub struct Spectrum {
    function: Cell<ARKDomEigFn>,
    /// Takes precedence over the function.
    pub(super) estimator: Cell<SUNDomEigEstimator>,
    pub(super) options: Cell<Options>,
    pub tally: Cell<Tally>,
    /// The radius in use, and the step at which it was found.
    known: Cell<Option<(Real, c_long)>>,
    /// The estimator starts from its last result.
    is_warm: Cell<bool>,
}

impl Spectrum {
    pub fn set_function(&self, function: ARKDomEigFn) {
        self.function.set(function);
        self.forget();
    }

    pub fn set_estimator(&self, ark: &Integrator, estimator: SUNDomEigEstimator) -> Result<()> {
        if let Some(estimator) = estimator {
            let can_estimate = estimator.operation(|ops| &ops.estimate).is_some();
            require!(can_estimate, "the estimator lacks the operation estimate");
            estimator.set_product(Mem::of(ark).opaque(), Some(jacobian_times)).map_err(failed)?;
        }
        self.estimator.set(estimator);
        self.is_warm.set(false);
        self.forget();
        Ok(())
    }

    pub fn set_frequency(&self, steps: c_long) {
        let frequency = if steps < 0 { Options::default().frequency } else { steps };
        self.options.update(|options| Options { frequency, ..options });
    }

    pub fn set_safety(&self, factor: Real) -> Result<()> {
        require!(factor.is_finite(), "the safety factor must be finite");
        let safety = if factor < 1.0 { Options::default().safety } else { factor };
        self.options.update(|options| Options { safety, ..options });
        Ok(())
    }

    pub fn set_first_warmups(&self, first_warmups: c_int) {
        self.options.update(|options| Options { first_warmups, ..options });
    }

    pub fn set_later_warmups(&self, count: c_int) {
        self.options.update(|options| Options { later_warmups: count.max(0), ..options });
    }

    pub fn forget(&self) {
        self.known.set(None);
    }

    /// For a new problem.
    pub(super) fn restart(&self) {
        self.forget();
        self.tally.take();
        self.is_warm.set(false);
    }

    /// For a state on another trajectory, to which only a constant radius carries over.
    pub(super) fn leave_trajectory(&self) {
        if self.options.get().frequency > 0 {
            self.forget();
        }
    }

    pub(super) fn check_source(&self) -> Result<()> {
        let has_source = self.function.get().is_some() || self.estimator.get().is_some();
        if has_source { Ok(()) } else { Err(no_source()) }
    }

    /// The radius for the attempt at hand. It is renewed when it is old, or suspect after a failure.
    pub(super) fn radius(&self, ark: &Integrator, previous: Previous) -> Result<Real> {
        let (options, step) = (self.options.get(), ark.counters.steps.get());
        let lifetime = if previous == Previous::None { options.frequency } else { 1 };
        match self.known.get() {
            Some((radius, found)) if options.frequency == 0 || step - found < lifetime => {
                Ok(radius)
            }
            _ => {
                let radius = options.safety * self.admit(ark, self.dominant_eigenvalue(ark)?)?;
                self.tally.update(|tally| Tally {
                    largest_radius: tally.largest_radius.max(radius),
                    smallest_radius: if step == 0 {
                        radius
                    } else {
                        tally.smallest_radius.min(radius)
                    },
                    ..tally
                });
                self.known.set(Some((radius, step)));
                Ok(radius)
            }
        }
    }

    fn dominant_eigenvalue(&self, ark: &Integrator) -> Result<Eigenvalue> {
        self.tally.update(|tally| Tally { updates: tally.updates + 1, ..tally });
        if let Some(estimator) = self.estimator.get() {
            let Options { first_warmups, later_warmups, .. } = self.options.get();
            if !self.is_warm.get() {
                estimator.initialize().map_err(failed)?;
            }
            let warmups = if self.is_warm.get() { later_warmups } else { first_warmups };
            estimator.set_warmups(warmups).map_err(failed)?;
            let found = estimator.estimate().map_err(failed)?;
            let spent = estimator.iterations().map_err(failed)?;
            self.tally.update(|tally| Tally { iterations: tally.iterations + spent, ..tally });
            self.is_warm.set(true);
            return Ok(found);
        }
        let function = self.function.get().ok_or_else(no_source)?;
        let (t, y, f, data) =
            (ark.t.get(), Some(ark.y()), Some(ark.derivative()?), ark.user_data.get());
        let [a, b, c] = [ark.y_next(), ark.f_next()?, ark.scratch(0)?].map(Some);
        let mut found = Eigenvalue::default();
        let flag = function(
            t,
            y,
            f,
            Out::to(&mut found.real),
            Out::to(&mut found.imaginary),
            data,
            a,
            b,
            c,
        );
        Error::check(flag, ARK_DOMEIG_FAIL, "the eigenvalue function", t).map(|()| found)
    }

    /// The modulus of an eigenvalue for which the methods can be stable.
    fn admit(&self, ark: &Integrator, eigenvalue: Eigenvalue) -> Result<Real> {
        let Eigenvalue { real, imaginary } = eigenvalue;
        let complaint = if !eigenvalue.modulus().is_finite() {
            "is not finite"
        } else if are_opposed(-real, ark.h.get()) {
            "belongs to a mode that grows in the direction of the steps"
        } else if real == 0.0 && imaginary != 0.0 {
            "is imaginary, where RKC and RKL are unstable"
        } else {
            return Ok(eigenvalue.modulus());
        };
        let (t, real, imaginary) = (G(ark.t.get()), G(real), G(imaginary));
        let message =
            format!("at t = {t}, the dominant eigenvalue ({real}, {imaginary}) {complaint}");
        Err(Error::new(ARK_DOMEIG_FAIL, message))
    }

    pub(super) fn write(&self, file: File) {
        let Options { frequency, safety, first_warmups, later_warmups } = self.options.get();
        let estimator = self.estimator.get();
        if estimator.is_some() {
            writeln!(file, "  Number of fe calls for DEE = {}", self.tally.get().rhs_evaluations);
        }
        writeln!(file, "  Current spectral radius = {}", G(self.known.get().unwrap_or_default().0));
        writeln!(file, "  Safety factor for the dom eig = {}", G(safety));
        writeln!(
            file,
            "  Max num of successful steps before new dom eig update = {}",
            frequency.max(1)
        );
        writeln!(file, "  Number of first preprocessing warmups = {first_warmups}");
        writeln!(file, "  Number of subsequent preprocessing warmups = {later_warmups}");
        writeln!(file, "  Flag to indicate Jacobian is constant = {}", u8::from(frequency == 0));
        estimator.map(|estimator| estimator.write(file));
    }
}

fn no_source() -> Error {
    Error::new(ARK_DOMEIG_FAIL, "RKC and RKL need an eigenvalue function or an estimator")
}

fn failed(fault: Fault) -> Error {
    Error::new(ARK_DEE_FAIL, format!("the eigenvalue estimator failed: {fault}"))
}

extern "C-unwind" fn jacobian_times(data: Opaque, v: N_Vector, product: N_Vector) -> c_int {
    Mem::<Integrator>::from(data).call(|ark| {
        let (v, product) = (v.required("v")?, product.required("the product")?);
        v.check_like(ark.y(), "the estimator's vector")?;
        ark.stepper_as::<LsrkStep>()?.difference_quotient(ark, v, product)
    })
}

impl LsrkStep {
    /// `J v ≈ (f(y + σ v) - f(y)) / σ`, where `σ v` is as large as the tolerance. Returns the
    /// right-hand side's last flag.
    fn difference_quotient(&self, ark: &Integrator, v: Vector, product: Vector) -> Result<c_int> {
        const SCOPE: &str = "lsrkStep_DQJtimes";
        let (space, f, moved) = (ark.space().with(v), ark.derivative()?, ark.y_next());
        ark.log_vector(SCOPE, "DomEig JvTimes RHS", "F_n", f);
        let unit = 1.0 / space.wrms_norm(v, ark.weights()?);
        let mut flag = 0;
        for sigma in (0..QUOTIENT_TRIES).map(|tries| unit / 4.0_f64.powi(tries)) {
            space.linear_sum(1.0, ark.y(), sigma, v, moved);
            self.spectrum
                .tally
                .update(|tally| Tally { rhs_evaluations: tally.rhs_evaluations + 1, ..tally });
            flag = self.rhs.get()(ark.t.get(), moved, product, ark.user_data.get());
            if flag == 0 {
                space.linear_sum(1.0 / sigma, product, -1.0 / sigma, f, product);
            }
            if flag <= 0 {
                break;
            }
        }
        if flag != 0 {
            log_info!(
                ark.context,
                SCOPE,
                "DomEig JvTimes",
                "status = failed rhs eval, retval = {flag}"
            );
        }
        Ok(flag)
    }
}
