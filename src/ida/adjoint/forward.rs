//! The forward run: recorded on a tape, and repeated from its checkpoints.

use std::cell::Cell;
use std::ffi::c_int;

use super::Tape;
use crate::adjoint::replay::Forward;
use crate::ida::attempt::Attempt;
use crate::ida::codes::{IDA_SUCCESS, IDA_TSTOP_RETURN};
use crate::ida::formula::Mesh;
use crate::ida::history::Saved;
use crate::ida::progress::Stride;
use crate::ida::run::Run;
use crate::ida::{Error, Group, History, Integrator, Result, Task};
use crate::runtime::{Real, require};
use crate::solving::stop_time::has_reached;
use crate::vector::{N_Vector, Vector};

/// The integrator at a checkpoint.
pub struct Snapshot {
    pub stride: Stride,
    mesh: Mesh,
    /// What Newton's iteration remembers when there is no Jacobian to renew.
    error_per_update: [Real; 2],
    /// The state, the quadratures, the sensitivities and theirs; empty where there were none.
    parts: [Vec<Saved>; 4],
}

impl Run<'_> {
    /// Solves like [`Run::solve`], and records the steps.
    pub fn solve_forward(&self, task: Task) -> Result<c_int> {
        let tape = &self.adjoint()?.tape;
        let flag = self.context.timed("IDASolveF", || self.solve(task, Some(tape)))?;
        // Unlike `IDASolve`, it reports an output time that is also the stop time as the former.
        let is_output =
            !task.one_step && has_reached(self.reported.get(), task.tout, self.stride().h);
        if flag != IDA_TSTOP_RETURN || !is_output {
            return Ok(flag);
        }
        self.reported.set(task.tout);
        Ok(IDA_SUCCESS)
    }

    pub(in crate::ida) fn recorded_step(&self, tape: &Tape, attempt: &mut Attempt) -> Result<()> {
        tape.before_step(&**self, self.stop.get())?;
        self.step(attempt)?;
        tape.after_step(&**self)
    }

    fn parts(&self) -> [Vec<&History>; 4] {
        [
            vec![&self.state().history],
            self.quadrature.iter().map(|part| &part.history).collect(),
            self.sensitivities().iter().map(|lane| &lane.history).collect(),
            self.quadrature_sensitivity.iter().flat_map(|part| &part.lanes).collect(),
        ]
    }
}

impl Forward for Integrator {
    type Snapshot = Snapshot;
    type Error = Error;

    fn time(&self) -> Real {
        self.stride().t
    }

    fn last_order(&self) -> usize {
        self.stride().last_order
    }

    fn lanes(&self) -> usize {
        1 + self.active_sensitivity().map_or(0, |sensitivity| sensitivity.lanes.len())
    }

    fn template(&self) -> Vector {
        *self.problem.get().expect("only a problem can have been run").residual
    }

    fn sample(&self, lane: usize, value: Vector, slope: N_Vector) -> Result<()> {
        let (run, stride) = (self.run()?, self.stride());
        let unknown = run.unknowns(Group::Joint).nth(lane).ok_or(Error::NoSensitivity)?;
        let history = &unknown.history;
        match slope {
            Some(slope) => {
                history.interpolate(&self.mesh.get(), stride.last_order, 0.0, value, slope)
            }
            None => history.space.copy(history.phi(0), value),
        }
        Ok(())
    }

    fn snapshot(&self) -> Result<Snapshot> {
        let (run, stride) = (self.run()?, self.stride());
        let mut parts: [Vec<Saved>; 4] = Default::default();
        for (saved, histories) in parts.iter_mut().zip(run.parts()) {
            for history in histories {
                saved.push(history.save(stride.last_order)?);
            }
        }
        self.newton.must_set_up.set(true);
        let error_per_update = self.newton.error_per_update.each_ref().map(Cell::get);
        Ok(Snapshot { stride, mesh: self.mesh.get(), error_per_update, parts })
    }

    fn restore(&self, snapshot: &Snapshot) -> Result<()> {
        let [_, _, sensitivities, integrated] = &snapshot.parts;
        let fits =
            self.sensitivity.get().is_some_and(|part| part.lanes.len() == sensitivities.len());
        self.switch_sensitivities(fits, !integrated.is_empty());
        let (run, before) = (self.run()?, self.stride());
        let mut is_incomplete = false;
        for (saved, histories) in snapshot.parts.iter().zip(run.parts()) {
            // An integral that was added later starts from its present value.
            for history in histories.iter().filter(|_| saved.is_empty()) {
                history.leave(&self.mesh.get(), before.last_order);
                is_incomplete = true;
            }
            require!(saved.is_empty() || histories.len() <= saved.len(), "the problem has changed");
            saved.iter().zip(histories).try_for_each(|(saved, history)| history.restore(saved))?;
        }
        self.stride.set(snapshot.stride);
        self.mesh.set(snapshot.mesh);
        self.now.set(snapshot.stride.t);
        for (factor, saved) in self.newton.error_per_update.iter().zip(snapshot.error_per_update) {
            factor.set(saved);
        }
        self.newton.must_set_up.set(true);
        run.prepare_solvers()?;
        if is_incomplete {
            run.admit_initial_values()?;
        }
        Ok(())
    }

    fn replay_step(&self, stop: Option<Real>) -> Result<Real> {
        let run = self.run()?;
        run.weigh().map_err(|error| run.bad_weights(error))?;
        self.stop.replaced_by(stop, || run.step(&mut Attempt::default()))?;
        Ok(self.stride().t)
    }
}
