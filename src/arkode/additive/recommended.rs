//! The tuned parameters of `ARKStepSetOptimalParams`, by kind of method and order.

use std::ffi::c_int;

use super::{ArkStep, Split};
use crate::arkode::implicit::Options;
use crate::arkode::settings::{ControllerOrder, DEFAULTS};
use crate::arkode::{Integrator, Result};
use crate::control::soderlind::{self, Gains};
use crate::runtime::Real;

/// The controller's gains and error bias, then the safety factor, the largest growth, and the
/// largest factor after repeated failures of the error test.
type Control = (Gains, Option<Real>, [Real; 3]);

fn control(split: Split, order: c_int) -> Option<Control> {
    let pid = Gains::pid;
    let (gains, bias, factors) = match (split, order) {
        (Split::Explicit, _) => (Gains::PI, 1.2, [0.99, 25.0, 0.3]),
        (_, 2) => {
            let factors = [DEFAULTS.safety, DEFAULTS.max_growth, DEFAULTS.error_failure_factor];
            return Some((Gains::PID, None, factors));
        }
        (Split::Implicit, 3) => (Gains::I, 1.9, [0.957, 17.6, 0.45]),
        (Split::Implicit, 4) => (pid(0.535, -0.209, 0.148), 1.2, [0.988, 31.5, 0.33]),
        (Split::Implicit, 5) => (pid(0.56, -0.338, 0.14), 3.3, [0.937, 22.0, 0.44]),
        (Split::Both, 3) => (pid(0.54, -0.36, 0.14), 1.42, [0.965, 28.7, 0.46]),
        (Split::Both, 4) => (pid(0.543, -0.297, 0.14), 1.35, [0.97, 25.0, 0.47]),
        (Split::Both, 5) => (pid(0.8, -0.35, 0.0), 1.15, [0.993, 28.5, 0.3]),
        _ => return None,
    };
    Some((gains, Some(bias), factors))
}

impl ArkStep {
    /// Changes nothing for an order that has no tuned parameters.
    pub fn use_recommended_parameters(&self, ark: &Integrator) -> Result<()> {
        let (split, order) = (self.split.get(), self.order.get());
        let Some((gains, bias, factors)) = control(split, order) else { return Ok(()) };
        ark.adopt_controller(soderlind::new(ark.context, gains)?)?;
        bias.map_or(Ok(()), |bias| ark.set_error_bias(bias))?;
        ark.configure(|settings| {
            [settings.safety, settings.max_growth, settings.error_failure_factor] = factors;
            settings.controller_order = ControllerOrder::Embedding;
            if split.has_implicit() {
                settings.few_error_failures = DEFAULTS.few_error_failures;
                settings.solve_failure_factor = DEFAULTS.solve_failure_factor;
            }
        });
        if !split.has_implicit() {
            return Ok(());
        }
        let defaults = Options::default();
        self.implicit.configure(|options| {
            options.divergence_ratio = defaults.divergence_ratio;
            let drift;
            (options.tolerance, options.rate_decay, drift, options.setup_interval) = match order {
                2 => (0.001, defaults.rate_decay, defaults.gamma_drift, defaults.setup_interval),
                3 => (0.22, 0.17, 0.19, 60),
                4 => (0.24, 0.26, 0.16, 31),
                _ => (0.25, 0.4, 0.32, 31),
            };
            // A linear problem has no convergence test to notice a stale γ.
            if !options.is_linear {
                options.gamma_drift = drift;
            }
        });
        if order == 2 { self.implicit.set_max_iterations(5) } else { Ok(()) }
    }
}
