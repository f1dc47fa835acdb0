//! Integrals z′ = q(t, y, y′), and those that also depend on the sensitivities.
//!
//! Since q does not depend on z, the corrector equation is solved outright.

use std::cell::Cell;
use std::ffi::c_int;
use std::rc::Rc;

use super::attempt::{Attempt, Verdict};
use super::callbacks::{Callback, Function, SensitivityIntegrand};
use super::codes::*;
use super::error::{Attempted, Trouble};
use super::history::zeros;
use super::progress::Counters;
use super::run::Run;
use super::sensitivity::{Differentiated, pick};
use super::{Error, Group, History, Integrator, Result};
use crate::runtime::{Array, Reading, Real, invalid};
use crate::solving::diagnosis::Blame;
use crate::solving::sensitivity::{Estimate, SensitivityTolerances};
use crate::solving::statistics::count;
use crate::solving::weights::{Tolerances, WeightError};
use crate::vector::{ANY, N_Vector, OwnedVector, Vector, given};

pub struct Quadrature {
    pub history: History,
    pub tolerances: Rc<Tolerances>,
    pub counters: Counters,
    function: Function,
    /// q at the state's `y` and `yp`.
    integrand: OwnedVector,
    scratch: OwnedVector,
}

pub struct QuadratureSensitivity {
    pub lanes: Vec<History>,
    pub tolerances: Rc<SensitivityTolerances>,
    pub counters: Counters,
    /// They go off with the sensitivities, but need new values of their own to come on again.
    pub is_on: Cell<bool>,
    /// `None` for difference quotients.
    function: Option<SensitivityIntegrand>,
    /// The lanes' corrections, in which the integrands are first put.
    integrands: Vec<Vector>,
    scratch: OwnedVector,
}

impl Quadrature {
    pub fn start(&self, z: Vector, is_under_way: bool) -> Result<()> {
        self.history.rebase(z, is_under_way)?;
        self.counters.reset();
        Ok(())
    }
}

impl QuadratureSensitivity {
    pub fn start(&self, z: Array<N_Vector>, is_under_way: bool) -> Result<()> {
        let mut pairs = self.lanes.iter().zip(given(z, self.lanes.len())?);
        pairs.try_for_each(|(lane, &z)| lane.rebase(z, is_under_way && self.is_on.get()))?;
        self.is_on.set(true);
        self.counters.reset();
        Ok(())
    }

    pub fn lane(&self, index: c_int) -> Result<&History> {
        pick(&self.lanes, index)
    }

    /// Difference quotients and estimated tolerances derive from the quadratures.
    pub(super) fn check(&self, run: &Run) -> Result<()> {
        let is_estimated =
            self.tolerances.is_estimated() && run.settings().controls_quadrature_sensitivities;
        if self.function.is_none() || is_estimated {
            let quadrature = run.quadrature.as_ref().ok_or_else(|| {
                invalid!(
                    "these quadrature sensitivities derive from the quadratures of IDAQuadInit"
                )
            })?;
            self.scratch.check_like(*quadrature.scratch, "a quadrature sensitivity")?;
        }
        if let (None, Some(sensitivity)) = (self.function, &run.sensitivity) {
            sensitivity.parameters.value(0)?;
        }
        Ok(())
    }
}

impl Integrator {
    pub fn init_quadrature(&self, function: Function, z: Vector) -> Result<()> {
        let quadrature = Quadrature {
            history: History::new(z, self.problem()?.state.history.max_order())?,
            tolerances: self.quadrature_tolerances.lend(z),
            counters: Counters::default(),
            function,
            integrand: zeros(z)?,
            scratch: zeros(z)?,
        };
        quadrature.start(z, false)?;
        self.quadrature.set(quadrature);
        Ok(())
    }

    pub fn init_quadrature_sensitivity(
        &self,
        function: Option<SensitivityIntegrand>,
        z: Array<N_Vector>,
    ) -> Result<()> {
        let initial = given(z, self.active_sensitivity()?.lanes.len())?;
        let max_order = self.problem()?.state.history.max_order();
        let lanes = initial.iter().map(|_| Ok(History::new(initial[0], max_order)?));
        let lanes = lanes.collect::<Result<Vec<_>>>()?;
        let integrals = QuadratureSensitivity {
            integrands: lanes.iter().map(|lane| *lane.correction).collect(),
            tolerances: self.quadrature_sensitivity_tolerances.lend(initial)?,
            lanes,
            counters: Counters::default(),
            is_on: Cell::default(),
            function,
            scratch: zeros(initial[0])?,
        };
        integrals.start(z, false)?;
        self.quadrature_sensitivity.set(integrals);
        Ok(())
    }

    pub fn quadrature(&self) -> Result<Reading<'_, Quadrature>> {
        self.quadrature.get().ok_or(Error::NoQuadrature)
    }

    pub fn quadrature_sensitivity(&self) -> Result<Reading<'_, QuadratureSensitivity>> {
        self.sensitivity()?;
        self.quadrature_sensitivity.get().ok_or(Error::NoQuadratureSensitivity)
    }

    pub fn active_quadrature_sensitivity(&self) -> Result<Reading<'_, QuadratureSensitivity>> {
        self.active_sensitivity()?;
        let part = Some(self.quadrature_sensitivity()?).filter(|part| part.is_on.get());
        part.ok_or(Error::NoQuadratureSensitivity)
    }

    pub fn free_quadrature(&self) {
        self.quadrature.clear();
    }

    pub fn free_quadrature_sensitivity(&self) {
        self.quadrature_sensitivity.clear();
    }
}

impl Run<'_> {
    fn controlled_quadrature(&self) -> Option<&Quadrature> {
        self.quadrature.as_deref().filter(|_| self.settings().controls_quadratures)
    }

    fn controlled_quadrature_sensitivity(&self) -> Option<&QuadratureSensitivity> {
        self.quadrature_sensitivity
            .as_deref()
            .filter(|_| self.settings().controls_quadrature_sensitivities)
    }

    pub(super) fn controlled_integrals(&self) -> impl Iterator<Item = &History> {
        let others =
            self.controlled_quadrature_sensitivity().into_iter().flat_map(|part| &part.lanes);
        self.controlled_quadrature().map(|part| &part.history).into_iter().chain(others)
    }

    /// The least relative tolerance of the controlled integrals.
    pub(super) fn finest_integral_tolerance(&self) -> Real {
        let base = self.quadrature.as_ref().map_or(0.0, |part| part.tolerances.relative());
        let own = self.controlled_quadrature().map(|_| base);
        let others =
            self.controlled_quadrature_sensitivity().map(|part| part.tolerances.relative(base));
        own.into_iter().chain(others).fold(Real::INFINITY, Real::min)
    }

    pub(super) fn weigh_integrals(&self) -> std::result::Result<(), WeightError> {
        let user_data = self.user_data.get();
        if let Some(Quadrature { history, tolerances, .. }) = self.controlled_quadrature() {
            tolerances.weigh(&history.space, history.phi(0), *history.weights, user_data)?;
        }
        if let (Some(part), Some(sensitivity)) =
            (self.controlled_quadrature_sensitivity(), &self.sensitivity)
        {
            let unset = Tolerances::default();
            let base = self.quadrature.as_ref().map_or(&unset, |quadrature| &quadrature.tolerances);
            for (i, lane) in part.lanes.iter().enumerate() {
                let scale = sensitivity.parameters.scale(i);
                let estimate = Estimate { base, scale, user_data, scratch: *part.scratch };
                part.tolerances.weigh(
                    i,
                    lane.space.own::<ANY>(),
                    [lane.phi(0), *lane.weights],
                    estimate,
                )?;
            }
        }
        Ok(())
    }

    /// Gives their slopes to the integrals that have only initial values.
    pub(super) fn start_integrals(&self) -> Result<()> {
        let is_new = |history: &History| history.is_initial.get();
        let dependent = self.quadrature_sensitivity.as_ref().filter(|part| is_new(&part.lanes[0]));
        let needed = |part: &&Reading<Quadrature>| is_new(&part.history) || dependent.is_some();
        let quadrature = self.quadrature.as_ref().filter(needed);
        if quadrature.is_none() && dependent.is_none() {
            return Ok(());
        }
        let stride = self.stride();
        self.unknowns(Group::Joint)
            .for_each(|lane| lane.interpolate(&self.mesh.get(), stride.last_order, 0.0));
        if let Some(part) = quadrature {
            let outcome = self.call_integrand(part);
            self.check_first(outcome, Callback::Integrand, &[*part.integrand])?;
            if is_new(&part.history) {
                part.history.space.copy(*part.integrand, part.history.phi(1));
            }
        }
        if let Some(part) = dependent {
            self.weigh_state().map_err(|error| self.bad_weights(error))?;
            let outcome = self.call_sensitivity_integrand(part);
            self.check_first(outcome, Callback::SensitivityIntegrand, &part.integrands)?;
            part.lanes.iter().for_each(|lane| lane.space.copy(*lane.correction, lane.phi(1)));
        }
        Ok(())
    }

    /// At the initial values, there is no shorter step to retreat to.
    fn check_first(&self, outcome: Attempted, callback: Callback, values: &[Vector]) -> Result<()> {
        let code =
            if callback == Callback::Integrand { IDA_FIRST_QRHS_ERR } else { IDA_FIRST_QSRHS_ERR };
        let (how, blame) = match outcome {
            Err(setback) if !setback.is_recoverable() => return Err(self.fatal(setback)),
            Err(_) => ("refused", Blame::Nobody),
            Ok(()) => {
                let value = values.iter().copied().find(|&value| !value.space().is_finite(value));
                if !self.state().y.on_any_rank(value.is_some(), values[0]) {
                    return Ok(());
                }
                ("is not finite at", value.map_or(Blame::Nobody, Blame::NonFinite))
            }
        };
        let cause = format!("{} {how} the initial values", callback.name());
        Err(self.failure(code, cause, Some(callback.name()), blame))
    }

    fn call_integrand(&self, part: &Quadrature) -> Attempted {
        let (state, data) = (self.state(), self.callback_data());
        count(&part.counters.evaluations);
        let flag = (part.function)(self.now.get(), *state.y, *state.yp, *part.integrand, data);
        Trouble::Callback(Callback::Integrand).check(flag)
    }

    fn call_sensitivity_integrand(&self, part: &QuadratureSensitivity) -> Attempted {
        let Some(sensitivity) = &self.sensitivity else { return Ok(()) };
        let (state, out) = (self.state(), Array::of_shared(&part.integrands));
        count(&part.counters.evaluations);
        let flag = match (part.function, &self.quadrature) {
            (Some(function), quadrature) => {
                let [s, sp] =
                    [&sensitivity.arrays.y, &sensitivity.arrays.yp].map(|x| Array::of_shared(x));
                let (q, [a, b, c]) =
                    (quadrature.as_ref().map(|part| *part.integrand), self.scratch());
                let (count, t, data) =
                    (part.lanes.len() as c_int, self.now.get(), self.callback_data());
                function(count, t, *state.y, *state.yp, s, sp, q, out, data, a, b, c)
            }
            (None, Some(quadrature)) => self.differentiate(
                sensitivity,
                out,
                Differentiated {
                    function: quadrature.function,
                    value: *quadrature.integrand,
                    scratch: *part.scratch,
                    differencing: self.settings().differencing.together(),
                    calls: &Cell::default(),
                },
            ),
            (None, None) => -1,
        };
        Trouble::Callback(Callback::SensitivityIntegrand).check(flag)
    }

    pub(super) fn try_quadrature(&self, attempt: &mut Attempt) -> Verdict {
        let Some(part) = &self.quadrature else { return Ok(()) };
        self.call_integrand(part)?;
        part.history.correct_by(*part.integrand, &attempt.formula);
        let lanes = std::slice::from_ref(&part.history);
        self.judge_integrals(
            attempt,
            lanes,
            self.settings().controls_quadratures,
            *part.scratch,
            Callback::Integrand,
        )
    }

    pub(super) fn try_quadrature_sensitivity(&self, attempt: &mut Attempt) -> Verdict {
        let Some(part) = &self.quadrature_sensitivity else { return Ok(()) };
        self.call_sensitivity_integrand(part)?;
        part.lanes.iter().for_each(|lane| lane.correct_by(*lane.correction, &attempt.formula));
        self.judge_integrals(
            attempt,
            &part.lanes,
            self.settings().controls_quadrature_sensitivities,
            *part.scratch,
            Callback::SensitivityIntegrand,
        )
    }

    /// Tests the error of integrals that are under control. An integrand that is not finite counts as
    /// a refusal, whether they are or not.
    fn judge_integrals(
        &self,
        attempt: &mut Attempt,
        lanes: &[History],
        is_controlled: bool,
        scratch: Vector,
        callback: Callback,
    ) -> Verdict {
        let verdict =
            if is_controlled { attempt.test::<ANY>(lanes, None, scratch) } else { Ok(()) };
        let is_sound = (is_controlled && verdict.is_ok())
            || lanes.iter().all(|lane| lane.space.is_finite(*lane.correction));
        let is_spoilt = self.state().y.on_any_rank(!is_sound, scratch);
        if is_spoilt { Err(Trouble::Callback(callback).setback(true).into()) } else { verdict }
    }
}
