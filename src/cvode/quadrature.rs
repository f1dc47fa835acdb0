//! Quadratures z′ = q(t, y), and those that depend on the sensitivities too.

use std::cell::Cell;
use std::ffi::c_int;
use std::rc::Rc;

use super::sensitivity::Differentiated;
use super::{Cvode, Error, Group, Kind, Result, Rhs, Run};
use crate::nonlinear::Setback;
use crate::runtime::{Array, Opaque, Reading, Real, Required, require};
use crate::solving::sensitivity::SensitivityTolerances;
use crate::solving::statistics::count;
use crate::solving::weights::{Tolerances, WeightError};
use crate::vector::{ANY, N_Vector, Vector, given};

pub type SensitivityRhs = extern "C-unwind" fn(
    c_int,
    Real,
    Vector,
    Array<Vector>,
    N_Vector,
    Array<Vector>,
    Opaque,
    Vector,
    Vector,
) -> c_int;

pub struct Quadrature {
    pub group: Group,
    pub tolerances: Rc<Tolerances>,
    rhs: Rhs,
}

pub struct QuadratureSensitivity {
    pub group: Group,
    pub is_on: Cell<bool>,
    pub tolerances: Rc<SensitivityTolerances>,
    /// Without it, the quadratures' right-hand side is differenced.
    rhs: Option<SensitivityRhs>,
}

impl Cvode {
    pub fn quadrature(&self) -> Result<Reading<'_, Quadrature>> {
        self.quadrature.get().ok_or(Error::Missing(Kind::Quadrature))
    }

    pub fn init_quadrature(&self, rhs: Rhs, initial: Vector) -> Result<()> {
        let group = Group::new(Kind::Quadrature, initial, &[initial], self.capacity())?;
        self.join(&group);
        let tolerances = self.quadrature_tolerances.lend(initial);
        self.quadrature.set(Quadrature { group, tolerances, rhs });
        Ok(())
    }

    /// The highest order that any step may have.
    fn capacity(&self) -> usize {
        self.problem.get().map_or(self.family.max_order(), |problem| problem.state.capacity)
    }

    /// The higher columns stay, since a quadrature's derivatives do not depend on its value.
    pub fn reinit_quadrature(&self, initial: N_Vector) -> Result<()> {
        Ok(self.quadrature()?.group.restart(&[initial.required("yQ0")?])?)
    }

    #[inline]
    pub fn quadrature_sensitivity(&self) -> Result<Reading<'_, QuadratureSensitivity>> {
        self.active_quadrature_sensitivity().ok_or(Error::Missing(Kind::QuadratureSensitivity))
    }

    #[inline]
    pub(super) fn active_quadrature_sensitivity(
        &self,
    ) -> Option<Reading<'_, QuadratureSensitivity>> {
        self.quadrature_sensitivity.get().filter(|part| part.is_on.get())
    }

    /// The quadrature sensitivities, even while they are switched off.
    pub fn stored_quadrature_sensitivity(&self) -> Result<Reading<'_, QuadratureSensitivity>> {
        self.stored_sensitivity()?;
        self.quadrature_sensitivity.get().ok_or(Error::Missing(Kind::QuadratureSensitivity))
    }

    fn sensitivity_count(&self) -> Result<usize> {
        let count = self.sensitivity().map_or(0, |part| part.group.lanes.len());
        require!(count > 0, "quadrature sensitivities need the sensitivities to be on");
        Ok(count)
    }

    pub fn init_quadrature_sensitivity(
        &self,
        rhs: Option<SensitivityRhs>,
        initial: Array<N_Vector>,
    ) -> Result<()> {
        let initial = given(initial, self.sensitivity_count()?)?;
        let group = Group::new(Kind::QuadratureSensitivity, initial[0], initial, self.capacity())?;
        let tolerances = self.quadrature_sensitivity_tolerances.lend(initial)?;
        self.join(&group);
        let is_on = Cell::new(true);
        self.quadrature_sensitivity.set(QuadratureSensitivity { group, is_on, tolerances, rhs });
        Ok(())
    }

    pub fn reinit_quadrature_sensitivity(&self, initial: Array<N_Vector>) -> Result<()> {
        let (part, count) = (self.stored_quadrature_sensitivity()?, self.sensitivity_count()?);
        require!(count == part.group.lanes.len(), "the number of sensitivities has changed");
        part.group.restart(given(initial, count)?)?;
        if !part.is_on.replace(true) {
            self.join(&part.group);
        }
        Ok(())
    }
}

impl Quadrature {
    pub(super) fn weigh(&self) -> std::result::Result<(), WeightError> {
        let lane = self.group.first();
        self.tolerances.weigh(&self.group.space, lane.z[0], lane.weights, Opaque::NULL)
    }

    pub(super) fn evaluate(&self, run: &Run, t: Real) -> std::result::Result<(), Setback> {
        count(&self.group.evaluations);
        Kind::Quadrature.check((self.rhs)(
            t,
            run.y.value,
            self.group.first().rate,
            run.user_data.get(),
        ))
    }
}

impl QuadratureSensitivity {
    pub(super) fn check(&self, run: &Run) -> Result<()> {
        let is_estimated = self.tolerances.is_estimated() && run.is_controlled(self.group.kind);
        if self.rhs.is_none() || is_estimated {
            let quadrature = run.quadrature.map(|part| part.group.scratch);
            let quadrature = quadrature.required("the quadrature that they are derived from")?;
            self.group.scratch.check_like(quadrature, "a quadrature sensitivity")?;
        }
        if let (None, Some(part)) = (self.rhs, run.sensitivity) {
            part.parameters.value(0)?;
        }
        Ok(())
    }

    pub(super) fn weigh(&self, run: &Run) -> std::result::Result<(), WeightError> {
        let unset = Tolerances::default();
        let base = run.quadrature.map_or(&unset, |part| &part.tolerances);
        let sensitivity = run.sensitivity.ok_or(WeightError::Unset)?;
        sensitivity.weigh_group::<ANY>(run, &self.group, &self.tolerances, base)
    }

    pub(super) fn evaluate(&self, run: &Run, t: Real) -> std::result::Result<(), Setback> {
        let Self { group, .. } = self;
        count(&group.evaluations);
        match (self.rhs, run.sensitivity, run.quadrature) {
            (Some(rhs), Some(sensitivity), quadrature) => group.kind.check(rhs(
                group.lanes.len() as c_int,
                t,
                run.y.value,
                Array::of_shared(&sensitivity.group.values),
                quadrature.map(|part| part.group.first().rate),
                Array::of_shared(&group.rates),
                run.user_data.get(),
                run.state.scratch,
                group.scratch,
            )),
            (None, Some(sensitivity), Some(quadrature)) => {
                (0..group.lanes.len()).try_for_each(|i| {
                    let function = Differentiated {
                        rhs: quadrature.rhs,
                        at_state: quadrature.group.first().rate,
                        target: group,
                        calls: &Cell::default(),
                    };
                    sensitivity.differentiate::<ANY>(
                        run,
                        t,
                        i,
                        function,
                        run.differencing.get().together(),
                    )
                })
            }
            _ => group.kind.check(-1),
        }
    }
}
