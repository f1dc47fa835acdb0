//! The options of the stage solver, with their defaults and their command-line keys.

use std::ffi::c_int;

use super::StageSolver;
use crate::arkode::codes::ARK_NLS_OP_ERR;
use crate::arkode::tuning::or_default;
use crate::arkode::{Error, Result};
use crate::runtime::options::Arguments;
use crate::runtime::{File, G, Real, UNIT_ROUNDOFF, c_enum};
use crate::solving::linear::{self, Package};

c_enum! {
    /// The first guess at a stage. An unknown number means the trivial one.
    pub enum Predictor {
        /// y_n.
        Trivial,
        /// The last step's interpolant.
        MaximumOrder,
        /// The same, of lower degree the farther it must reach.
        VariableOrder,
        /// The same, but linear beyond half a step.
        CutoffOrder,
        /// A parabola through y_n, with the slopes there and at an earlier stage.
        Bootstrap,
        /// The stage without its implicit term.
        MinimumCorrection,
    }
}

#[derive(Clone, Copy)]
pub struct Options {
    pub predictor: Predictor,
    /// f is linear in y, so one Newton iteration is enough.
    pub is_linear: bool,
    /// The Jacobian of a linear f changes with time.
    pub is_time_dependent: bool,
    pub is_autonomous: bool,
    /// A stage's f is taken from its equation, without an evaluation.
    pub deduces_rhs: bool,
    /// The bound on the estimated error of the iteration, where 1 bounds a step's.
    pub tolerance: Real,
    pub max_iterations: c_int,
    /// The estimated rate of convergence falls by at most this factor in an iteration.
    pub rate_decay: Real,
    /// An update that grows by more than this factor means divergence.
    pub divergence_ratio: Real,
    /// The relative change of γ that calls for a linear setup.
    pub gamma_drift: Real,
    /// The steps between linear setups; negative for one at every stage.
    pub setup_interval: c_int,
}

const DEFAULTS: Options = Options {
    predictor: Predictor::Trivial,
    is_linear: false,
    is_time_dependent: true,
    is_autonomous: false,
    deduces_rhs: false,
    tolerance: 0.1,
    max_iterations: 3,
    rate_decay: 0.3,
    divergence_ratio: 2.3,
    gamma_drift: 0.2,
    setup_interval: 20,
};

impl Default for Options {
    fn default() -> Self {
        DEFAULTS
    }
}

impl StageSolver {
    #[inline]
    pub fn options(&self) -> Options {
        self.options.get()
    }

    pub fn configure(&self, change: impl FnOnce(&mut Options)) {
        let mut options = self.options();
        change(&mut options);
        self.options.set(options);
    }

    /// Restores the options, and goes back to Newton's method.
    pub fn set_defaults(&self) {
        self.options.take();
        self.user_predictor.set(None);
        self.nonlinear.set(None);
        self.is_ready.set(false);
    }

    /// Sets a positive option; any other number restores its default.
    pub fn tune(&self, field: fn(&mut Options) -> &mut Real, value: Real) -> Result<()> {
        let value = or_default(value, value > 0.0, *field(&mut Options::default()))?;
        self.configure(|options| *field(options) = value);
        Ok(())
    }

    /// No convergence test follows a linear solve, so its matrix must have the very γ.
    pub fn set_linear(&self, is_time_dependent: bool) {
        self.configure(|options| {
            (options.is_linear, options.is_time_dependent) = (true, is_time_dependent);
            options.gamma_drift = 100.0 * UNIT_ROUNDOFF;
        });
    }

    pub fn set_nonlinear(&self) {
        self.configure(|options| {
            (options.is_linear, options.is_time_dependent) = (false, true);
            options.gamma_drift = DEFAULTS.gamma_drift;
        });
    }

    /// The Jacobian of a linear problem that does not depend on time is constant.
    pub fn set_autonomous(&self, is_autonomous: bool) {
        self.configure(|options| {
            options.is_autonomous = is_autonomous;
            options.is_time_dependent &= !(is_autonomous && options.is_linear);
        });
    }

    pub fn set_setup_interval(&self, steps: c_int) {
        let steps = if steps == 0 { DEFAULTS.setup_interval } else { steps };
        self.configure(|options| options.setup_interval = steps);
    }

    pub fn set_max_iterations(&self, limit: c_int) -> Result<()> {
        if self.rhs.get().is_none() && self.nonlinear.get().is_none() {
            return Err(Error::IllegalInput("the problem has no nonlinear solver to limit"));
        }
        let limit = if limit > 0 { limit } else { DEFAULTS.max_iterations };
        self.configure(|options| options.max_iterations = limit);
        match self.nonlinear.get().map_or(0, |solver| solver.set_max_iterations(limit)) {
            0 => Ok(()),
            flag => {
                Err(Error::new(ARK_NLS_OP_ERR, format!("SUNNonlinSolSetMaxIters returned {flag}")))
            }
        }
    }

    /// Takes a command-line option; false if `key` is none of the implicit solvers'.
    pub fn set_option(&self, key: &str, values: &mut Arguments) -> Result<bool> {
        match key {
            "linear" => self.set_linear(values.int()? == 1),
            "nonlinear" => self.set_nonlinear(),
            "autonomous" => self.set_autonomous(values.int()? != 0),
            "deduce_implicit_rhs" | "predictor_method" => {
                let value = values.int()?;
                self.configure(|options| match key {
                    "deduce_implicit_rhs" => options.deduces_rhs = value != 0,
                    _ => options.predictor = Predictor(value),
                });
            }
            "lsetup_frequency" => self.set_setup_interval(values.int()?),
            "max_nonlin_iters" => self.set_max_iterations(values.int()?)?,
            "nonlin_crdown" => self.tune(|options| &mut options.rate_decay, values.real()?)?,
            "nonlin_rdiv" => self.tune(|options| &mut options.divergence_ratio, values.real()?)?,
            "delta_gamma_max" => self.tune(|options| &mut options.gamma_drift, values.real()?)?,
            "nonlin_conv_coef" => self.tune(|options| &mut options.tolerance, values.real()?)?,
            _ => return Ok(self.set_linear_option(key, values)?),
        }
        Ok(true)
    }

    fn set_linear_option(&self, key: &str, values: &mut Arguments) -> linear::Result<bool> {
        let linear = || self.linear.require(Package::Arkode);
        match key {
            "linear_solution_scaling" => linear()?.set_solution_scaling(values.int()? != 0)?,
            "jac_eval_frequency" => linear()?.set_jacobian_frequency(values.long()?)?,
            "eps_lin" => linear()?.set_tolerance_factor(values.real()?)?,
            "ls_norm_factor" => linear()?.set_norm_factor(values.real()?)?,
            "mass_eps_lin" => self.mass_solver()?.set_tolerance_factor(values.real()?)?,
            "mass_ls_norm_factor" => self.mass_solver()?.set_norm_factor(values.real()?)?,
            _ => return Ok(false),
        }
        Ok(true)
    }

    /// Says whether the problem was declared linear.
    pub fn write_linearity(&self, file: File) {
        let options = self.options();
        if options.is_linear {
            let kind = if options.is_time_dependent { "dependent" } else { "independent" };
            writeln!(file, "  Linear implicit problem (time-{kind} Jacobian)");
        }
    }

    pub fn write_parameters(&self, file: File) {
        let options = self.options();
        writeln!(file, "  Implicit predictor method = {}", options.predictor.0);
        writeln!(file, "  Implicit solver tolerance coefficient = {}", G(options.tolerance));
        writeln!(file, "  Maximum number of nonlinear corrections = {}", options.max_iterations);
        writeln!(file, "  Nonlinear convergence rate constant = {}", G(options.rate_decay));
        writeln!(file, "  Nonlinear divergence tolerance = {}", G(options.divergence_ratio));
        writeln!(file, "  Gamma factor LSetup tolerance = {}", G(options.gamma_drift));
        writeln!(file, "  Number of steps between LSetup calls = {}", options.setup_interval);
    }
}
