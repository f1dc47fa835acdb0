//! What every step asks of the parts of a run: that they go together, their rates and their weights.

use smallvec::SmallVec;

use super::codes::CV_ILL_INPUT;
use super::explain::NO_SUSPECTS;
use super::{Cvode, Equation, Error, Group, Kind, Result, Run};
use crate::nonlinear::Setback;
use crate::runtime::{Real, require};
use crate::solving::statistics::count;
use crate::solving::weights::WeightError;
use crate::vector::{ANY, by_length};

impl Cvode {
    pub fn run<R>(&self, work: impl FnOnce(&Run) -> Result<R>) -> Result<R> {
        let problem = self.problem()?;
        let (linear, diagonal) = (self.linear.get(), self.diagonal.get());
        let quadrature = self.quadrature.get();
        let sensitivity = self.active_sensitivity();
        let quadrature_sensitivity = self.active_quadrature_sensitivity();
        let mut groups = SmallVec::<[&Group; 4]>::new();
        groups.push(&problem.state);
        quadrature.iter().for_each(|part| groups.push(&part.group));
        sensitivity.iter().for_each(|part| groups.push(&part.group));
        quadrature_sensitivity.iter().for_each(|part| groups.push(&part.group));
        let length = problem.state.space.unlogged_length();
        let is_common = groups.iter().all(|group| group.space.fixed_length() == length);
        work(&Run {
            length: if is_common { length } else { ANY },
            cvode: self,
            now: &self.progress.now,
            problem: &problem,
            state: &problem.state,
            y: problem.state.first(),
            groups: &groups,
            quadrature: quadrature.as_deref(),
            sensitivity: sensitivity.as_deref(),
            quadrature_sensitivity: quadrature_sensitivity.as_deref(),
            linear: linear.as_deref(),
            diagonal: diagonal.as_deref(),
        })
    }
}

impl<'a> Run<'a> {
    pub(super) fn group(&self, kind: Kind) -> &'a Group {
        self.groups.iter().find(|group| group.kind == kind).expect("the group is in use")
    }

    pub(super) fn is_simultaneous(&self) -> bool {
        self.sensitivity.is_some_and(|part| part.method.get() == Equation::Simultaneous)
    }

    /// Evaluates a group's rates from the values, and rates, of the groups up to it.
    pub(super) fn evaluate(&self, kind: Kind, t: Real) -> std::result::Result<(), Setback> {
        match kind {
            Kind::State => {
                count(&self.state.evaluations);
                kind.check((self.problem.rhs)(t, self.y.value, self.y.rate, self.user_data.get()))
            }
            Kind::Quadrature => self.quadrature.map_or(Ok(()), |part| part.evaluate(self, t)),
            Kind::Sensitivity => {
                self.sensitivity.map_or(Ok(()), |part| part.evaluate::<ANY>(self, t))
            }
            Kind::QuadratureSensitivity => {
                self.quadrature_sensitivity.map_or(Ok(()), |part| part.evaluate(self, t))
            }
        }
    }

    /// Forms the weights of every lane that is measured.
    #[inline(always)]
    pub(super) fn weigh(&self) -> Result<()> {
        let (y, data) = (self.y, self.user_data.get());
        let weighed = self.tolerances.weigh_own(&self.state.space, y.z[0], y.weights, data);
        weighed.map_err(|error| self.weight_failure(Kind::State, error))?;
        if self.groups.len() == 1 {
            return Ok(());
        }
        by_length!(self.length, |N| self.weigh_dependents::<N>())
    }

    #[inline(never)]
    fn weigh_dependents<const N: usize>(&self) -> Result<()> {
        let failed = |kind: Kind| move |error| self.weight_failure(kind, error);
        if let Some(part) = self.quadrature.filter(|_| self.is_controlled(Kind::Quadrature)) {
            part.weigh().map_err(failed(Kind::Quadrature))?;
        }
        if let Some(part) = self.sensitivity {
            part.weigh::<N>(self).map_err(failed(Kind::Sensitivity))?;
        }
        let kind = Kind::QuadratureSensitivity;
        let part = self.quadrature_sensitivity.filter(|_| self.is_controlled(kind));
        part.map_or(Ok(()), |part| part.weigh(self).map_err(failed(kind)))
    }

    #[cold]
    fn weight_failure(&self, kind: Kind, error: WeightError) -> Error {
        let cause = format!("the {} cannot be weighted: {error}", kind.unknowns());
        self.failure(CV_ILL_INPUT, cause, NO_SUSPECTS)
    }

    /// Checks that the parts go together, and initializes what is new.
    pub(super) fn prepare(&self) -> Result<()> {
        require!(
            self.constraints.get().is_none() || !self.is_simultaneous(),
            "constraints cannot be combined with the simultaneous corrector"
        );
        self.tolerances.check_fit(self.y.value)?;
        self.sensitivity.map_or(Ok(()), |part| part.check())?;
        self.quadrature_sensitivity.map_or(Ok(()), |part| part.check(self))?;
        self.projection.get().map_or(Ok(()), |part| part.prepare(self.state.scratch))?;
        self.prepare_solvers()
    }
}
