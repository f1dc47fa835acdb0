//! The parts of an integrator that one call works on, and what must hold before it starts.

use std::ops::Deref;

use super::integrator::Problem;
use super::quadrature::{Quadrature, QuadratureSensitivity};
use super::unknown::Unknown;
use super::{Group, History, Integrator, Result, Sensitivity};
use crate::runtime::{Reading, Real, invalid, require};
use crate::solving::linear::Interface;
use crate::solving::weights::WeightError;
use crate::vector::{N_Vector, Operation, Vector};

/// An integrator with its parts held, so that no callback can free them under a step.
pub struct Run<'a> {
    ida: &'a Integrator,
    pub(super) problem: Reading<'a, Problem>,
    pub(super) linear: Option<Reading<'a, Interface>>,
    pub(super) quadrature: Option<Reading<'a, Quadrature>>,
    /// These two are here only while sensitivities are switched on.
    pub(super) sensitivity: Option<Reading<'a, Sensitivity>>,
    pub(super) quadrature_sensitivity: Option<Reading<'a, QuadratureSensitivity>>,
}

impl Deref for Run<'_> {
    type Target = Integrator;

    #[inline]
    fn deref(&self) -> &Integrator {
        self.ida
    }
}

impl Integrator {
    pub fn run(&self) -> Result<Run<'_>> {
        let sensitivity = self.sensitivity.get().filter(|sensitivity| sensitivity.is_on.get());
        Ok(Run {
            ida: self,
            problem: self.problem()?,
            linear: self.linear.get(),
            quadrature: self.quadrature.get(),
            quadrature_sensitivity: self
                .quadrature_sensitivity
                .get()
                .filter(|part| sensitivity.is_some() && part.is_on.get()),
            sensitivity,
        })
    }
}

impl Run<'_> {
    #[inline]
    pub(super) fn state(&self) -> &Unknown {
        &self.problem.state
    }

    #[inline]
    pub(super) fn scratch(&self) -> [Vector; 3] {
        self.problem.scratch.each_ref().map(|vector| **vector)
    }

    #[inline]
    pub(super) fn sensitivities(&self) -> &[Unknown] {
        self.sensitivity.as_ref().map_or(&[], |sensitivity| &sensitivity.lanes)
    }

    pub(super) fn unknowns(&self, group: Group) -> impl Iterator<Item = &Unknown> + Clone {
        let state = (group != Group::Sensitivities).then(|| self.state());
        let others = if group == Group::State { &[] } else { self.sensitivities() };
        state.into_iter().chain(others)
    }

    /// The group that the state is solved in.
    #[inline]
    pub(super) fn leading_group(&self) -> Group {
        match &self.sensitivity {
            Some(sensitivity) if !sensitivity.is_staggered() => Group::Joint,
            _ => Group::State,
        }
    }

    pub(super) fn is_staggered(&self) -> bool {
        self.sensitivity.as_ref().is_some_and(|sensitivity| sensitivity.is_staggered())
    }

    /// Whether there is more to integrate than the state.
    #[inline]
    pub(super) fn has_extras(&self) -> bool {
        self.quadrature.is_some() || self.sensitivity.is_some()
    }

    pub(super) fn histories(&self) -> impl Iterator<Item = &History> {
        let unknowns = self.unknowns(Group::Joint).map(|unknown| &unknown.history);
        unknowns
            .chain(self.quadrature.iter().map(|quadrature| &quadrature.history))
            .chain(self.quadrature_sensitivity.iter().flat_map(|integrals| &integrals.lanes))
    }

    /// Leaves the algebraic components out of error norms, if the user wants that.
    #[inline]
    pub(super) fn error_mask(&self) -> N_Vector {
        self.differential.peek().filter(|_| self.settings().suppresses_algebraic)
    }

    /// Checks that the options go together, and readies the solvers.
    pub(super) fn prepare(&self) -> Result<()> {
        let history = &self.state().history;
        let y = history.phi(0);
        if self.settings().suppresses_algebraic {
            self.id_for("leaving algebraic components out of the error test")?;
            y.require(&[Operation::WrmsNormMask])?;
        }
        require!(
            self.constraints.get().is_none() || self.leading_group() == Group::State,
            "constraints cannot be kept while sensitivities are corrected simultaneously"
        );
        if self.is_fresh() {
            self.tolerances.check_fit(y)?;
            self.constraints.admit(&history.space, y, self.scratch()[0])?;
        }
        self.sensitivity.as_ref().map_or(Ok(()), |part| part.check())?;
        self.quadrature_sensitivity.as_ref().map_or(Ok(()), |part| part.check(self))?;
        self.prepare_solvers()
    }

    /// The marks of the differential components, which may date from a problem of another length.
    pub(super) fn id_for(&self, purpose: &str) -> Result<Vector> {
        let id = self.differential.peek();
        let id = id.ok_or_else(|| invalid!("{purpose} needs the vector from IDASetId"))?;
        id.check_like(*self.state().y, "the vector id")?;
        Ok(id)
    }

    /// Renews the error weights of all variables from their latest values.
    #[inline]
    pub(super) fn weigh(&self) -> std::result::Result<(), WeightError> {
        self.weigh_state()?;
        if self.has_extras() {
            self.weigh_sensitivities()?;
            self.weigh_integrals()?;
        }
        Ok(())
    }

    #[inline]
    pub(super) fn weigh_state(&self) -> std::result::Result<(), WeightError> {
        let History { space, weights, .. } = &self.state().history;
        self.tolerances.weigh_own(
            space,
            self.state().history.phi(0),
            **weights,
            self.user_data.get(),
        )
    }

    /// The largest norm of φⱼ among the controlled variables. At the start, φ₁ is the slope.
    pub(super) fn controlled_norm(&self, j: usize) -> Real {
        let group =
            if self.settings().controls_sensitivities { Group::Joint } else { Group::State };
        let unknowns = self.unknowns(group).map(|unknown| (&unknown.history, self.error_mask()));
        let integrals = self.controlled_integrals().map(|history| (history, None));
        let norms =
            unknowns.chain(integrals).map(|(history, mask)| history.norm(history.phi(j), mask));
        norms.fold(0.0, crate::kernels::vector::larger)
    }
}
