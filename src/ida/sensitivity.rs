//! Forward sensitivities sᵢ = ∂y/∂pᵢ, which solve F_y sᵢ + F_y′ sᵢ′ + ∂F/∂pᵢ = 0.

use std::cell::{Cell, OnceCell};
use std::ffi::{c_int, c_long};

use super::callbacks::{Callback, Function, SensitivityResidual, Vectors};
use super::error::{Attempted, Trouble};
use super::progress::Counters;
use super::run::Run;
use super::solvers::{Corrector, Group};
use super::unknown::Unknown;
use super::{Error, Integrator, Result};
use crate::nonlinear::Bundle;
use crate::runtime::{Array, Reading, Real, require};
use crate::solving::sensitivity::{
    Differencing, Estimate, Parameters, Probe, SensitivityTolerances,
};
use crate::solving::statistics::count;
use crate::solving::weights::WeightError;
use crate::vector::{ANY, N_Vector, OwnedVector, Stretch, Vector, given, pass};

pub struct Sensitivity {
    pub lanes: Vec<Unknown>,
    pub parameters: Parameters,
    pub tolerances: SensitivityTolerances,
    pub counters: Counters,
    /// Calls of the state's residual for difference quotients.
    pub differenced: Cell<c_long>,
    pub is_on: Cell<bool>,
    /// The lanes' vectors, as the arrays that C is shown.
    pub arrays: Arrays,
    /// `None` for difference quotients.
    function: Option<SensitivityResidual>,
    is_staggered: Cell<bool>,
    /// The simultaneous method and the staggered one, each made when first chosen.
    methods: [OnceCell<Method>; 2],
}

pub struct Arrays {
    pub y: Vec<Vector>,
    pub yp: Vec<Vector>,
    pub predicted_y: Vec<Vector>,
    pub predicted_yp: Vec<Vector>,
}

struct Method {
    corrector: Corrector,
    /// The group's predictions, corrections and weights.
    bundles: [OwnedVector; 3],
}

impl Sensitivity {
    #[inline]
    pub fn is_staggered(&self) -> bool {
        self.is_staggered.get()
    }

    #[inline]
    fn method(&self) -> &Method {
        self.methods[usize::from(self.is_staggered())].get().expect("a method is made when chosen")
    }

    #[inline]
    pub(super) fn corrector(&self) -> &Corrector {
        &self.method().corrector
    }

    pub(super) fn bundles(&self) -> [Vector; 3] {
        self.method().bundles.each_ref().map(|bundle| **bundle)
    }

    pub fn lane(&self, index: c_int) -> Result<&Unknown> {
        pick(&self.lanes, index)
    }

    /// [`Unknown::give_corrected`] for each lane.
    pub fn give_corrected(
        &self,
        cj: Option<Real>,
        e: Array<N_Vector>,
        results: Array<N_Vector>,
    ) -> Result<()> {
        let count = self.lanes.len();
        let mut triples = self.lanes.iter().zip(e.slice(count)?).zip(results.slice(count)?);
        Ok(triples.try_for_each(|((lane, &e), &result)| lane.give_corrected(cj, e, result))?)
    }

    pub fn set_max_iterations(&self, limit: c_int) -> Result<()> {
        require!(
            self.is_staggered(),
            "only staggered sensitivities have an iteration of their own"
        );
        self.corrector().set_max_iterations(limit)
    }

    /// Difference quotients need the user's parameters.
    pub(super) fn check(&self) -> Result<()> {
        if self.function.is_none() {
            self.parameters.value(0)?;
        }
        Ok(())
    }

    /// Starts again from the user's initial values.
    fn start(
        &self,
        ida: &Integrator,
        group: Group,
        y: Array<N_Vector>,
        yp: Array<N_Vector>,
    ) -> Result<()> {
        let (y, yp) = (given(y, self.lanes.len())?, given(yp, self.lanes.len())?);
        let is_staggered = group == Group::Sensitivities;
        let place = &self.methods[usize::from(is_staggered)];
        if place.get().is_none() {
            let state = &ida.problem()?.state;
            let members: Vec<_> =
                (!is_staggered).then_some(state).into_iter().chain(&self.lanes).collect();
            let bundle = |part: fn(&Unknown) -> Vector| {
                Bundle::wrap(&members.iter().map(|member| part(member)).collect::<Vec<_>>())
            };
            let bundles = [
                bundle(|member| *member.predicted_y)?,
                bundle(|member| *member.history.correction)?,
                bundle(|member| *member.history.weights)?,
            ];
            let corrector = Corrector::new(ida, group, members.len(), *state.y)?;
            place.get_or_init(|| Method { corrector, bundles });
        }
        for (lane, (&y, &yp)) in self.lanes.iter().zip(y.iter().zip(yp)) {
            lane.history.load(y, Some(yp))?;
        }
        self.is_staggered.set(is_staggered);
        self.counters.reset();
        self.differenced.set(0);
        self.is_on.set(true);
        Ok(())
    }
}

/// The lane that the user asks for by its index.
pub(super) fn pick<T>(lanes: &[T], index: c_int) -> Result<&T> {
    let lane = usize::try_from(index).ok().and_then(|index| lanes.get(index));
    lane.ok_or(Error::NoSuchSensitivity { asked: index, count: lanes.len() })
}

impl Integrator {
    /// `group` is the one in which the sensitivities are to be corrected.
    pub fn init_sensitivity(
        &self,
        count: c_int,
        group: Group,
        function: Option<SensitivityResidual>,
        y: Array<N_Vector>,
        yp: Array<N_Vector>,
    ) -> Result<()> {
        require!(count > 0, "the number of sensitivities must be positive, not {count}");
        let state = &self.problem()?.state;
        let count = given(y, count as usize)?.len();
        let mut lanes = Vec::new();
        lanes.try_reserve_exact(count).map_err(crate::runtime::Fault::from)?;
        for _ in 0..count {
            lanes.push(Unknown::new(*state.y, state.history.max_order())?);
        }
        let array = |part: fn(&Unknown) -> Vector| lanes.iter().map(part).collect();
        let sensitivity = Sensitivity {
            arrays: Arrays {
                y: array(|lane| *lane.y),
                yp: array(|lane| *lane.yp),
                predicted_y: array(|lane| *lane.predicted_y),
                predicted_yp: array(|lane| *lane.predicted_yp),
            },
            parameters: Parameters::new(lanes.len())?,
            tolerances: SensitivityTolerances::new(lanes.len())?,
            lanes,
            counters: Counters::default(),
            differenced: Cell::default(),
            is_on: Cell::default(),
            function,
            is_staggered: Cell::default(),
            methods: Default::default(),
        };
        sensitivity.tolerances.set_estimated();
        sensitivity.start(self, group, y, yp)?;
        self.free_sensitivity();
        sensitivity.parameters.set(self.parameters.get(), Array::NULL, Array::NULL)?;
        self.sensitivity.set(sensitivity);
        Ok(())
    }

    pub fn reinit_sensitivity(
        &self,
        group: Group,
        y: Array<N_Vector>,
        yp: Array<N_Vector>,
    ) -> Result<()> {
        self.sensitivity()?.start(self, group, y, yp)
    }

    /// The quadratures that depend on the sensitivities go with them.
    pub fn free_sensitivity(&self) {
        self.sensitivity.get().inspect(|part| self.parameters.set(part.parameters.array()));
        self.sensitivity.clear();
        self.quadrature_sensitivity.clear();
    }

    /// The sensitivities, even while switched off.
    pub fn sensitivity(&self) -> Result<Reading<'_, Sensitivity>> {
        self.sensitivity.get().ok_or(Error::NoSensitivity)
    }

    /// Switches the sensitivities, and those of the quadratures, on or off.
    pub fn switch_sensitivities(&self, own: bool, integrated: bool) {
        self.sensitivity.get().inspect(|part| part.is_on.set(own));
        self.quadrature_sensitivity.get().inspect(|part| part.is_on.set(own && integrated));
    }

    pub fn active_sensitivity(&self) -> Result<Reading<'_, Sensitivity>> {
        self.sensitivity.get().filter(|part| part.is_on.get()).ok_or(Error::NoSensitivity)
    }
}

/// A function of (t, y, y′, p) to be differentiated along the sensitivities.
pub(super) struct Differentiated<'a> {
    pub function: Function,
    /// Its value at the state's `y` and `yp`.
    pub value: Vector,
    /// A vector like its value.
    pub scratch: Vector,
    pub differencing: Differencing,
    pub calls: &'a Cell<c_long>,
}

impl Run<'_> {
    pub(super) fn weigh_sensitivities(&self) -> std::result::Result<(), WeightError> {
        let Some(sensitivity) = &self.sensitivity else { return Ok(()) };
        let (base, user_data, scratch) =
            (&self.tolerances, self.user_data.get(), self.scratch()[0]);
        for (i, Unknown { history, .. }) in sensitivity.lanes.iter().enumerate() {
            let estimate =
                Estimate { base, scale: sensitivity.parameters.scale(i), user_data, scratch };
            sensitivity.tolerances.weigh(
                i,
                history.space.own::<ANY>(),
                [history.phi(0), *history.weights],
                estimate,
            )?;
        }
        Ok(())
    }

    /// Evaluates the sensitivities' residuals at each unknown's `y` and `yp`.
    pub(super) fn call_sensitivity_residual(&self, out: Vectors) -> Attempted {
        let Some(sensitivity) = &self.sensitivity else { return Ok(()) };
        let (state, residual, [a, b, c]) = (self.state(), *self.problem.residual, self.scratch());
        count(&sensitivity.counters.evaluations);
        let flag = match sensitivity.function {
            Some(function) => {
                let [s, sp] =
                    [&sensitivity.arrays.y, &sensitivity.arrays.yp].map(|x| Array::of_shared(x));
                let (count, t, data) =
                    (sensitivity.lanes.len() as c_int, self.now.get(), self.callback_data());
                function(count, t, *state.y, *state.yp, residual, s, sp, out, data, a, b, c)
            }
            None => self.differentiate(
                sensitivity,
                out,
                Differentiated {
                    function: self.problem.function,
                    value: residual,
                    scratch: c,
                    differencing: self.settings().differencing,
                    calls: &sensitivity.differenced,
                },
            ),
        };
        Trouble::Callback(Callback::SensitivityResidual).check(flag)
    }

    /// Writes the derivative along each sensitivity, and returns the function's first complaint.
    pub(super) fn differentiate(
        &self,
        sensitivity: &Sensitivity,
        out: Vectors,
        what: Differentiated,
    ) -> c_int {
        let (state, [y, yp, _]) = (self.state(), self.scratch());
        let (space, value_space) = (&state.history.space, &what.value.space());
        let increment = Differencing::increment(self.tolerances.relative());
        let Ok(out) = out.slice(sensitivity.lanes.len()) else { return -1 };
        for (i, (lane, &out)) in sensitivity.lanes.iter().zip(out).enumerate() {
            let Ok(parameter) = sensitivity.parameters.value(i) else { return -1 };
            let evaluate = |probe: Probe, value: Vector| {
                pass!(space, |part| {
                    part.add_scaled(*state.y, probe.state, *lane.y, y);
                    part.add_scaled(*state.yp, probe.state, *lane.yp, yp);
                });
                count(what.calls);
                let call = || (what.function)(self.now.get(), y, yp, value, self.callback_data());
                Some(probe.with_moved(parameter, call)).filter(|&flag| flag != 0)
            };
            let norm = state.history.norm(*lane.y, None);
            let quotient =
                what.differencing.quotient(increment, sensitivity.parameters.scale(i), norm);
            // The first difference is formed whole. A second is added side by side.
            let Probe { weight, .. } = quotient.first;
            let behind = if quotient.one_sided { what.value } else { what.scratch };
            let reverse =
                |probe: Probe| (!quotient.one_sided).then(|| evaluate(probe.reversed(), behind))?;
            if let Some(flag) = evaluate(quotient.first, out).or_else(|| reverse(quotient.first)) {
                return flag;
            }
            value_space.linear_sum(weight, out, -weight, behind, out);
            if let Some(probe) = quotient.second {
                if let Some(flag) = evaluate(probe, what.scratch) {
                    return flag;
                }
                value_space.linear_sum(1.0, out, probe.weight, what.scratch, out);
                if let Some(flag) = reverse(probe) {
                    return flag;
                }
                value_space.linear_sum(1.0, out, -probe.weight, behind, out);
            }
        }
        0
    }
}
