//! Forward sensitivities: sᵢ′ = (∂f/∂y) sᵢ + ∂f/∂pᵢ.

use std::cell::Cell;
use std::ffi::{c_int, c_long};

use super::codes::{CV_SIMULTANEOUS, CV_STAGGERED, CV_STAGGERED1};
use super::group::Ending;
use super::history::Lane;
use super::{Cvode, Equation, Error, Group, Kind, Result, Rhs, Run, SolveCounts};
use crate::nonlinear::{Bundle, Setback};
use crate::runtime::{Array, Fault, Opaque, Reading, Real, invalid, require};
use crate::solving::sensitivity::{
    Differencing, Estimate, Parameters, Probe, SensitivityTolerances,
};
use crate::solving::statistics::count;
use crate::solving::weights::{Tolerances, WeightError};
use crate::vector::{ANY, N_Vector, Slot, Stretch, Vector, given, pass};

pub type AllRhs = extern "C-unwind" fn(
    c_int,
    Real,
    Vector,
    Vector,
    Array<Vector>,
    Array<Vector>,
    Opaque,
    Vector,
    Vector,
) -> c_int;

pub type OneRhs = extern "C-unwind" fn(
    c_int,
    Real,
    Vector,
    Vector,
    c_int,
    Vector,
    Vector,
    Opaque,
    Vector,
    Vector,
) -> c_int;

/// The right-hand side; without a function, difference quotients.
#[derive(Clone, Copy)]
pub enum SensitivityRhs {
    All(Option<AllRhs>),
    One(Option<OneRhs>),
}

pub struct Sensitivity {
    pub group: Group,
    pub method: Cell<Equation>,
    pub is_on: Cell<bool>,
    pub parameters: Parameters,
    pub tolerances: SensitivityTolerances,
    rhs: SensitivityRhs,
    /// The columns z₀ and z₁ of all lanes, for a user's nonlinear solver.
    pub columns: [Vec<Vector>; 2],
    /// The predictions, corrections and weights of the method's equation, each as one vector.
    bundles: [Slot; 3],
    /// For each lane if they are solved one by one, and otherwise all in the first.
    pub counts: Vec<SolveCounts>,
    pub setups: Cell<c_long>,
    /// Calls of f for difference quotients.
    pub differences: Cell<c_long>,
}

impl Cvode {
    #[inline]
    pub fn sensitivity(&self) -> Result<Reading<'_, Sensitivity>> {
        self.active_sensitivity().ok_or(Error::Missing(Kind::Sensitivity))
    }

    #[inline]
    pub(super) fn active_sensitivity(&self) -> Option<Reading<'_, Sensitivity>> {
        self.sensitivity.get().filter(|part| part.is_on.get())
    }

    /// The sensitivities, even while they are switched off.
    pub fn stored_sensitivity(&self) -> Result<Reading<'_, Sensitivity>> {
        self.sensitivity.get().ok_or(Error::Missing(Kind::Sensitivity))
    }

    pub fn init_sensitivity(
        &self,
        count: c_int,
        method: c_int,
        rhs: SensitivityRhs,
        initial: Array<N_Vector>,
    ) -> Result<()> {
        let problem = self.problem()?;
        require!(!self.sensitivity.is_set(), "sensitivities are already initialized");
        require!(count > 0, "the number of sensitivities must be positive, not {count}");
        let initial = given(initial, count as usize)?;
        initial[0].check_like(problem.template(), "an initial sensitivity")?;
        let group =
            Group::new(Kind::Sensitivity, problem.template(), initial, problem.state.capacity)?;
        let part = Sensitivity {
            method: Cell::default(),
            is_on: Cell::new(false),
            parameters: Parameters::new(initial.len())?,
            tolerances: SensitivityTolerances::new(initial.len())?,
            rhs,
            columns: [0, 1].map(|j| group.lanes.iter().map(|lane| lane.z[j]).collect()),
            bundles: Default::default(),
            counts: vec![SolveCounts::default(); initial.len()],
            setups: Cell::new(0),
            differences: Cell::new(0),
            group,
        };
        part.parameters.set(self.parameters.get(), Array::NULL, Array::NULL)?;
        part.switch_on(self, method)?;
        self.sensitivity.set(part);
        Ok(())
    }

    pub fn reinit_sensitivity(&self, method: c_int, initial: Array<N_Vector>) -> Result<()> {
        let part = self.stored_sensitivity()?;
        part.group.restart(given(initial, part.group.lanes.len())?)?;
        part.clear_counters();
        part.switch_on(self, method)
    }

    pub fn switch_sensitivity_off(&self) {
        self.sensitivity.get().inspect(|part| part.is_on.set(false));
        self.quadrature_sensitivity.get().inspect(|part| part.is_on.set(false));
        self.solvers.nonlinear_ready.set(false);
    }

    pub fn free_sensitivity(&self) {
        self.switch_sensitivity_off();
        self.sensitivity.get().inspect(|part| self.parameters.set(part.parameters.array()));
        self.sensitivity.clear();
        for equation in [Equation::Simultaneous, Equation::Staggered, Equation::Single] {
            self.solvers.detach(equation);
        }
    }

    /// Notes that a group has new values. In mid-run, its history must be built again.
    pub(super) fn join(&self, group: &Group) {
        if self.progress.now.steps.get() > 0 {
            self.lacks_history.set(true);
            let columns = group.lanes.iter().flat_map(|lane| &lane.z[1..=group.capacity]);
            columns.for_each(|&z| group.space.fill(0.0, z));
        }
    }
}

impl Sensitivity {
    fn switch_on(&self, cvode: &Cvode, method: c_int) -> Result<()> {
        let method = match (method, self.rhs) {
            (CV_SIMULTANEOUS, _) => Equation::Simultaneous,
            (CV_STAGGERED, _) => Equation::Staggered,
            (CV_STAGGERED1, SensitivityRhs::One(_)) => Equation::Single,
            (CV_STAGGERED1, _) => Err(invalid!("CV_STAGGERED1 needs CVodeSensInit1"))?,
            _ => Err(invalid!("{method} is not a sensitivity method"))?,
        };
        if method != self.method.get() {
            let problem = cvode.problem()?;
            let state = (method == Equation::Simultaneous).then(|| problem.state.first());
            let lanes = || state.into_iter().chain(&self.group.lanes);
            let roles: [fn(&Lane) -> Vector; 3] = [|l| l.z[0], |l| l.correction, |l| l.weights];
            let parts = roles.map(|role| lanes().map(role).collect::<Vec<_>>());
            let bundles = parts.iter().map(|parts| Bundle::wrap(parts));
            let bundles = bundles.collect::<std::result::Result<Vec<_>, Fault>>()?;
            if !cvode.solvers.has(method) {
                cvode.use_newton(method, &parts[0])?;
            }
            self.bundles.iter().zip(bundles).for_each(|(slot, bundle)| slot.set(bundle));
            self.method.set(method);
        }
        self.is_on.set(true);
        cvode.solvers.nonlinear_ready.set(false);
        cvode.join(&self.group);
        Ok(())
    }

    pub(super) fn clear_counters(&self) {
        self.group.clear_counters();
        self.counts.iter().for_each(|counts| counts.assign(&Default::default()));
        self.setups.set(0);
        self.differences.set(0);
    }

    /// One of the counts, summed over the lanes.
    pub fn total(&self, which: fn(&SolveCounts) -> &Cell<c_long>) -> c_long {
        self.counts.iter().map(|counts| which(counts).get()).sum()
    }

    /// Writes one of the counts for each lane, if the lanes are solved one by one.
    pub fn write_each(
        &self,
        which: fn(&SolveCounts) -> &Cell<c_long>,
        out: Array<c_long>,
    ) -> Result<()> {
        if self.method.get() == Equation::Single {
            let places = out.cells(self.counts.len())?;
            places
                .iter()
                .zip(&self.counts)
                .for_each(|(place, counts)| place.set(which(counts).get()));
        }
        Ok(())
    }

    #[inline]
    pub(super) fn bundles(&self) -> [Vector; 3] {
        self.bundles.each_ref().map(Slot::get)
    }

    pub(super) fn check(&self) -> Result<()> {
        if let SensitivityRhs::All(None) | SensitivityRhs::One(None) = self.rhs {
            self.parameters.value(0)?;
        }
        Ok(())
    }

    #[inline]
    pub(super) fn weigh<const N: usize>(&self, run: &Run) -> std::result::Result<(), WeightError> {
        self.weigh_group::<N>(run, &self.group, &self.tolerances, &run.tolerances)
    }

    /// Weighs the sensitivities of a quantity whose own tolerances are `base`.
    #[inline]
    pub(super) fn weigh_group<const N: usize>(
        &self,
        run: &Run,
        group: &Group,
        tolerances: &SensitivityTolerances,
        base: &Tolerances,
    ) -> std::result::Result<(), WeightError> {
        let (user_data, scratch) = (run.user_data.get(), group.scratch);
        for (i, lane) in group.lanes.iter().enumerate() {
            let estimate = Estimate { base, scale: self.parameters.scale(i), user_data, scratch };
            tolerances.weigh(i, group.space.own::<N>(), [lane.z[0], lane.weights], estimate)?;
        }
        Ok(())
    }

    pub(super) fn evaluate<const N: usize>(
        &self,
        run: &Run,
        t: Real,
    ) -> std::result::Result<(), Setback> {
        let (group, y) = (&self.group, run.y);
        let mut lanes = 0..group.lanes.len();
        let SensitivityRhs::All(rhs) = self.rhs else {
            return lanes.try_for_each(|i| self.evaluate_one::<N>(run, t, i));
        };
        count(&group.evaluations);
        let Some(rhs) = rhs else {
            return lanes.try_for_each(|i| self.approximate::<N>(run, t, i));
        };
        let (values, rates) = (Array::of_shared(&group.values), Array::of_shared(&group.rates));
        let ([_, a, b], data) = (run.problem.scratch(), run.user_data.get());
        Kind::Sensitivity.check(rhs(
            lanes.end as c_int,
            t,
            y.value,
            y.rate,
            values,
            rates,
            data,
            a,
            b,
        ))
    }

    #[inline]
    pub(super) fn evaluate_one<const N: usize>(
        &self,
        run: &Run,
        t: Real,
        i: usize,
    ) -> std::result::Result<(), Setback> {
        count(&self.group.evaluations);
        let SensitivityRhs::One(Some(rhs)) = self.rhs else {
            return self.approximate::<N>(run, t, i);
        };
        let (total, y, s) = (self.group.lanes.len() as c_int, run.y, &self.group.lanes[i]);
        let ([_, a, b], data) = (run.problem.scratch(), run.user_data.get());
        Kind::Sensitivity
            .check(rhs(total, t, y.value, y.rate, i as c_int, s.value, s.rate, data, a, b))
    }

    #[inline(always)]
    fn approximate<const N: usize>(
        &self,
        run: &Run,
        t: Real,
        i: usize,
    ) -> std::result::Result<(), Setback> {
        let function = Differentiated {
            rhs: run.problem.rhs,
            at_state: run.y.rate,
            target: &self.group,
            calls: &self.differences,
        };
        self.differentiate::<N>(run, t, i, function, run.differencing.get())
    }

    /// Writes the derivative of a function along sensitivity `i` to that lane's rate in its target.
    #[inline(always)]
    pub(super) fn differentiate<const N: usize>(
        &self,
        run: &Run,
        t: Real,
        i: usize,
        function: Differentiated,
        differencing: Differencing,
    ) -> std::result::Result<(), Setback> {
        let (target, s) = (function.target, self.group.lanes[i].value);
        let failed = |_| Setback(target.kind.code(Ending::Unrecoverable));
        let parameter = self.parameters.value(i).map_err(failed)?;
        let increment = Differencing::increment(run.tolerances.relative());
        let norm = run.state.norm::<N>(s, run.y.weights);
        let quotient = differencing.quotient(increment, self.parameters.scale(i), norm);
        let line = Line { run, t, s, parameter, one_sided: quotient.one_sided };
        let rate = target.lanes[i].rate;
        function.difference::<N>(line, quotient.first, rate)?;
        quotient.second.map_or(Ok(()), |probe| function.add_difference(line, probe, rate))
    }
}

/// The state, and the sensitivity and parameter along which probes move it.
#[derive(Clone, Copy)]
struct Line<'a> {
    run: &'a Run<'a>,
    t: Real,
    s: Vector,
    parameter: &'a Cell<Real>,
    one_sided: bool,
}

/// A function of y and p whose sensitivities are approximated.
#[derive(Clone, Copy)]
pub(super) struct Differentiated<'a> {
    pub rhs: Rhs,
    /// Its value at the unperturbed state.
    pub at_state: Vector,
    pub target: &'a Group,
    pub calls: &'a Cell<c_long>,
}

impl Differentiated<'_> {
    /// Writes one probe's difference quotient to `out`.
    #[inline(always)]
    fn difference<const N: usize>(
        self,
        line: Line,
        probe: Probe,
        out: Vector,
    ) -> std::result::Result<(), Setback> {
        let behind = if line.one_sided { self.at_state } else { self.target.scratch };
        self.sample::<N>(line, probe, out)?;
        if !line.one_sided {
            self.sample::<N>(line, probe.reversed(), behind)?;
        }
        let weight = probe.weight;
        pass!(self.target.space.own::<N>(), |part| part.assign(
            [out, behind],
            [out],
            |[ahead, behind]| [weight * (ahead - behind)],
            |block| block.linear_sum(weight, out, -weight, behind, out)
        ));
        Ok(())
    }

    #[inline(never)]
    fn add_difference(
        self,
        line: Line,
        probe: Probe,
        sum: Vector,
    ) -> std::result::Result<(), Setback> {
        // Only the state's own sensitivities are ever differenced in two parts, so `spare` fits.
        let [_, _, spare] = line.run.problem.scratch();
        self.difference::<ANY>(line, probe, spare)?;
        self.target.space.linear_sum(1.0, sum, 1.0, spare, sum);
        Ok(())
    }

    #[inline(always)]
    fn sample<const N: usize>(
        self,
        line: Line,
        probe: Probe,
        value: Vector,
    ) -> std::result::Result<(), Setback> {
        let Line { run, t, s, parameter, .. } = line;
        let (y, [_, moved, _], data) = (run.y.value, run.problem.scratch(), run.user_data.get());
        pass!(run.state.space.own::<N>(), |part| part.add_scaled(y, probe.state, s, moved));
        count(self.calls);
        self.target.kind.check(probe.with_moved(parameter, || (self.rhs)(t, moved, value, data)))
    }
}
