//! The choice of each step from the errors of those before it.

use std::cell::Cell;
use std::ffi::c_int;

use super::callbacks::AdaptFn;
use super::codes::{ARK_CONTROLLER_ERR, ARK_ILL_INPUT, ARK_MEM_NULL};
use super::settings::ControllerOrder;
use super::{Error, Integrator, Result};
use crate::control::soderlind::{self, Gains};
use crate::control::{
    _generic_SUNAdaptController, Controller, SUNAdaptController_Type, imex_gustafsson,
};
use crate::runtime::{G, Held, Opaque, Out, Owned, Real, invalid, log_debug, require};
use crate::solving::statistics::count;

/// How near two steps must be to count as the same.
pub(super) const SAME_STEP: Real = 1e-6;

/// Who proposes steps.
#[derive(Default)]
pub(super) struct Adaptivity {
    controller: Cell<Option<Controller>>,
    /// The controller, if it is ours to destroy.
    owned: Held<Owned<_generic_SUNAdaptController>>,
    /// Takes the controller's place.
    rule: Cell<Option<UserRule>>,
}

#[derive(Clone, Copy)]
struct UserRule {
    function: AdaptFn,
    data: Opaque,
    /// The last two accepted steps and their errors, newest first.
    past: [(Real, Real); 2],
}

const NO_PAST: [(Real, Real); 2] = [(0.0, 1.0); 2];

impl Integrator {
    pub fn controller(&self) -> Option<Controller> {
        self.adaptivity.controller.get()
    }

    /// Borrows the user's controller, or goes back to the default.
    pub fn set_controller(&self, controller: Option<Controller>) -> Result<()> {
        self.require_adaptive()?;
        let Some(controller) = controller else {
            return self.adopt_controller(soderlind::new(self.context, Gains::I)?);
        };
        let suits = match controller.kind() {
            SUNAdaptController_Type::StepAndTolerance => self.stepper.abilities().multirate,
            kind => kind == SUNAdaptController_Type::Step,
        };
        require!(suits, "this stepper cannot use a controller of that type");
        if self.adaptivity.controller.replace(Some(controller)) != Some(controller) {
            self.adaptivity.owned.clear();
        }
        self.adaptivity.rule.set(None);
        Ok(())
    }

    pub fn adopt_controller(&self, controller: Owned<_generic_SUNAdaptController>) -> Result<()> {
        self.set_controller(Some(*controller))?;
        self.adaptivity.owned.set(controller);
        Ok(())
    }

    pub fn set_controller_by_name(&self, name: &str) -> Result<()> {
        let gains = match name {
            "ImExGus" => return self.adopt_controller(imex_gustafsson::new(self.context)?),
            "Soderlind" | "H0321" => Gains::H0321,
            "PID" => Gains::PID,
            "PI" => Gains::PI,
            "I" => Gains::I,
            "ExpGus" => Gains::EXPLICIT_GUSTAFSSON,
            "ImpGus" => Gains::IMPLICIT_GUSTAFSSON,
            "H0211" => Gains::H0211,
            "H211" => Gains::H211,
            "H312" => Gains::H312,
            _ => return Err(invalid!("no controller is named {name:?}").into()),
        };
        self.adopt_controller(soderlind::new(self.context, gains)?)
    }

    /// The older choice, by an `ARK_ADAPT_` number. `order` is 0 for the embedding's, 1 for the
    /// method's, and otherwise asks for the lower.
    pub fn set_controller_by_number(
        &self,
        number: c_int,
        gains: Option<&[Real]>,
        order: c_int,
    ) -> Result<()> {
        let names = ["PID", "PI", "I", "ExpGus", "ImpGus", "ImExGus"];
        let name = names
            .get(number as usize)
            .ok_or_else(|| invalid!("there is no controller {number}"))?;
        self.set_controller_by_name(name)?;
        if let (Some(&[k1, k2, k3]), Some(controller)) = (gains, self.controller()) {
            let set = |gains| soderlind::set_gains(controller, gains);
            match *name {
                "PID" => set(Gains::pid(k1, -k2, k3)),
                "PI" => set(Gains::pid(k1, -k2, 0.0)),
                "I" => set(Gains::pid(k1, 0.0, 0.0)),
                "ExpGus" => set(Gains::explicit_gustafsson(k1, k2)),
                "ImpGus" => set(Gains::implicit_gustafsson(k1, k2)),
                _ => imex_gustafsson::set_gains(controller, [k1, k2, k3, k3]),
            }?;
        }
        self.tune(|settings| {
            settings.controller_order = match order {
                0 => ControllerOrder::Embedding,
                1 => ControllerOrder::Method,
                _ => ControllerOrder::Lower,
            }
        })
    }

    /// Lets a function of the user's propose steps, or goes back to the default controller.
    pub fn set_step_rule(&self, function: Option<AdaptFn>, data: Opaque) -> Result<()> {
        self.set_controller(None)?;
        self.adaptivity.rule.set(function.map(|function| UserRule {
            function,
            data,
            past: NO_PAST,
        }));
        Ok(())
    }

    pub fn set_error_bias(&self, bias: Real) -> Result<()> {
        self.require_adaptive()?;
        require!(bias.is_finite(), "the error bias is {bias}");
        let controller =
            self.controller().ok_or_else(|| Error::new(ARK_MEM_NULL, "there is no controller"))?;
        controller.set_error_bias(if bias < 1.0 { -1.0 } else { bias }).map_err(Error::controller)
    }

    pub(super) fn reset_controller(&self) -> Result<()> {
        self.adaptivity.rule.update(|rule| rule.map(|rule| UserRule { past: NO_PAST, ..rule }));
        self.controller().map_or(Ok(()), |controller| controller.reset().map_err(Error::controller))
    }

    /// Tells whoever proposes steps that the attempt was accepted.
    #[inline]
    pub(super) fn record_step(&self, error: Real) -> Result<()> {
        if let Some(rule) = self.adaptivity.rule.get() {
            let past = [(self.h.get(), error), rule.past[0]];
            self.adaptivity.rule.set(Some(UserRule { past, ..rule }));
        } else if let Some(controller) = self.controller() {
            self.stepper.record_step(self, controller, error)?;
        }
        Ok(())
    }

    /// The length of the step to follow an attempt with this error, before the user's bounds.
    #[inline]
    pub(super) fn next_length(&self, error: Real) -> Result<Real> {
        let h = self.h.get().abs();
        let t = self.t.get() + if error <= 1.0 { self.h.get() } else { 0.0 };
        let proposed = self.proposal(t, error)?;
        log_debug!(self.context, "arkAdapt", "new-step-before-bounds", "h_acc = {}", G(proposed));
        if proposed.is_nan() {
            return Err(Error::new(ARK_CONTROLLER_ERR, "the step controller proposed NaN"));
        }
        let settings = self.settings();
        let accurate = (settings.safety * proposed.abs())
            .min(self.growth_limit.get() * h)
            .max(settings.min_reduction * h);

        let stable = self.stable_length(t)?;
        let counters = &self.counters;
        count(if stable < accurate {
            &counters.stability_limited
        } else {
            &counters.accuracy_limited
        });
        let length = accurate.min(stable);
        log_debug!(
            self.context,
            "arkAdapt",
            "new-step-after-max-min-bounds",
            "h_acc = {}",
            G(length)
        );

        let (low, high) = settings.dead_band;
        let is_near = low * h * (1.0 - SAME_STEP) < length && length < high * h * (1.0 + SAME_STEP);
        let length = if is_near && error <= 1.0 { h } else { length };
        log_debug!(
            self.context,
            "arkAdapt",
            "new-step-eta",
            "eta = {}",
            G(self.bounded(length) / h)
        );
        Ok(length)
    }

    /// The nearest length that the user allows.
    #[inline]
    pub(super) fn bounded(&self, length: Real) -> Real {
        length.max(self.settings().min_step).min(self.settings().max_step)
    }

    #[inline]
    fn proposal(&self, t: Real, error: Real) -> Result<Real> {
        let (q, p) = (self.method.get().order, self.method.get().embedding_order);
        if let Some(UserRule { function, data, past }) = self.adaptivity.rule.get() {
            let [(h2, e2), (h3, e3)] = past;
            let (y, h, mut next) = (self.y_next(), self.h.get(), 0.0);
            let flag = function(y, t, h, h2, h3, error, e2, e3, q, p, Out::to(&mut next), data);
            return Error::check(flag, ARK_CONTROLLER_ERR, "the adaptivity function", t)
                .map(|()| next);
        }
        let order: c_int = match self.settings().controller_order {
            ControllerOrder::Embedding => p,
            ControllerOrder::Method => q,
            ControllerOrder::Lower => p.min(q),
        };
        let order = order.saturating_add(self.settings().order_adjustment);
        match self.controller() {
            Some(controller) => self.stepper.propose_step(self, controller, order, error),
            None => Ok(self.h.get()),
        }
    }

    #[inline]
    fn stable_length(&self, t: Real) -> Result<Real> {
        let Some((function, data)) = self.settings().stability else { return Ok(Real::INFINITY) };
        let mut limit = 0.0;
        let flag = function(self.y_next(), t, Out::to(&mut limit), data);
        Error::check(flag, ARK_ILL_INPUT, "the stability function", t)?;
        require!(!limit.is_nan(), "at t = {}, the stability function gave NaN", G(t));
        limit *= self.settings().stability_fraction;
        log_debug!(self.context, "arkAdapt", "new-step-cfl", "h_cfl = {}", G(limit));
        Ok(if limit > 0.0 { limit } else { Real::INFINITY })
    }
}
