//! Discrete adjoints of explicit Runge-Kutta runs: the exact gradient of the computed solution,
//! with its steps held fixed.

mod replay;
mod tape;
mod transpose;

use std::cell::Cell;
use std::ffi::c_long;
use std::rc::Rc;

use self::replay::Replay;
use self::tape::Position;
pub(super) use self::tape::Tape;
use self::transpose::{Transposed, state_part, with_dense_output};
use super::{Error, Integrator, Result};
use crate::adjoint::stepper::{AdjointRhsFn, SUNAdjointStepper_, Sweep};
use crate::runtime::codes::{SUN_ERR_ADJOINT_STEPPERFAILED, SUN_ERR_ADJOINT_STEPPERINVALIDSTOP};
use crate::runtime::{Context, Fault, G, Held, Mem, Opaque, Owned, Real, invalid, require};
use crate::solving::stop_time::{fuzz, has_reached};
use crate::vector::{N_Vector_ID, OwnedVector, Vector};

struct Reversal {
    context: Context,
    forward: Mem<Integrator>,
    tape: Rc<Tape>,
    rhs: AdjointRhsFn,
    user_data: Cell<Opaque>,
    /// The gradients by the state at time `t` and by the parameters.
    sens: OwnedVector,
    t: Cell<Real>,
    /// The revision of the tape that the sweep began on.
    revision: Cell<Option<u64>>,
    method: Held<Transposed>,
    /// The method that gives dense output.
    dense: Held<Transposed>,
    steps: Cell<c_long>,
    repeated: Cell<c_long>,
}

impl Integrator {
    /// An adjoint stepper that starts from the gradients `sf` at time `tf`.
    pub fn adjoint(
        &self,
        rhs: AdjointRhsFn,
        tf: Real,
        sf: Vector,
        context: Context,
    ) -> Result<Owned<SUNAdjointStepper_>> {
        Ok(SUNAdjointStepper_::new(Reversal::new(self, rhs, tf, sf)?, context)?)
    }
}

impl Reversal {
    fn new(ark: &Integrator, rhs: AdjointRhsFn, tf: Real, sf: Vector) -> Result<Self> {
        if let Some(obstacle) = ark.obstacle() {
            return Err(no_adjoint(obstacle).into());
        } else if ark.tape.scheme.get().is_none() {
            return Err(Error::IllegalInput("the forward integrator has no checkpoint scheme"));
        }
        require!(sf.id() == N_Vector_ID::SUNDIALS_NVEC_MANYVECTOR, "sf must be a ManyVector");
        ark.like_y(state_part(sf), "the first part of sf")?;
        let reversal = Self {
            context: ark.context,
            forward: Mem::of(ark),
            tape: ark.tape.clone(),
            rhs,
            user_data: ark.user_data.clone(),
            sens: sf.duplicate()?,
            t: Cell::default(),
            revision: Cell::default(),
            method: Held::default(),
            dense: Held::default(),
            steps: Cell::default(),
            repeated: Cell::default(),
        };
        reversal.restart(tf, sf)?;
        ark.tape.follow_user_data(ark.user_data.get());
        Ok(reversal)
    }

    fn restart(&self, tf: Real, sf: Vector) -> Result<(), Fault> {
        require!(tf.is_finite(), "the final time is {}", G(tf));
        self.check_shape(sf, "sf")?;
        self.sens.space().with(sf).copy(sf, *self.sens);
        self.t.set(tf);
        self.revision.set(None);
        self.steps.set(0);
        self.repeated.set(0);
        Ok(())
    }

    fn check_shape(&self, sens: Vector, name: &'static str) -> Result<(), Fault> {
        sens.check_like(*self.sens, name)?;
        state_part(sens).check_like(state_part(*self.sens), name)
    }

    /// Lends the work a reader of the recorded run.
    fn with_replay<R>(&self, work: impl FnOnce(&Replay) -> Result<R, Fault>) -> Result<R, Fault> {
        let (recorded, obstacle) = {
            let run = self.tape.run.borrow();
            (run.problem.clone().zip(run.scheme.clone()), run.obstacle)
        };
        obstacle.map_or(Ok(()), |obstacle| Err(no_adjoint(obstacle)))?;
        let (problem, scheme) = recorded.ok_or_else(|| invalid!("no step has been recorded"))?;
        let scheme = scheme.get().ok_or(Fault::NullArgument("the checkpoint scheme"))?;
        if !self.method.get().is_some_and(|method| Rc::ptr_eq(&method.tableau, &problem.tableau)) {
            self.method.set(Transposed::new(problem.tableau.clone(), *self.sens)?);
        }
        let method = self.method.get().expect("it has just been set");
        let (context, tape, repeated) = (self.context, &*self.tape, &self.repeated);
        work(&Replay { context, tape, scheme, problem: &problem, method: &method, repeated })
    }

    fn locate(&self, t: Real, name: &str) -> Result<Position, Fault> {
        let run = self.tape.run.borrow();
        let outside = || format!("{name} is {}, but {}", G(t), run.span());
        run.locate(t).ok_or_else(|| Fault::Coded(SUN_ERR_ADJOINT_STEPPERINVALIDSTOP, outside()))
    }

    /// Sweeps back to `tout`, or over one step, and leaves the gradients there in `out`.
    fn sweep(&self, replay: &Replay, tout: Option<Real>, out: Vector) -> Result<Real, Fault> {
        let mut here = self.locate(self.t.get(), "the adjoint's time")?;
        let (_, h) = self.tape.run.borrow().step(0);
        let (tout, goal) = match (tout, here) {
            (Some(tout), _) => (tout, self.locate(tout, "tout")?),
            (None, Position::Node(0)) => {
                return Err(bad_stop("the adjoint is at the start of the run"));
            }
            (None, Position::Node(after)) => {
                (self.tape.run.borrow().time(after - 1), Position::Node(after - 1))
            }
            (None, Position::Within(n)) => (self.tape.run.borrow().time(n), Position::Node(n)),
        };
        let has_arrived = || (tout - self.t.get()).abs() <= fuzz(tout, h);
        if !has_arrived()
            && has_reached(tout, self.t.get(), h)
            && (here != goal || matches!(goal, Position::Within(_)))
        {
            return Err(bad_stop(
                "tout lies after the adjoint's time; SUNAdjointStepper_ReInit starts over",
            ));
        }
        while !has_arrived() {
            let n = match here {
                Position::Node(_) if here == goal => break,
                Position::Node(after) => after - 1,
                Position::Within(n) => n,
            };
            if goal == Position::Within(n) {
                return self.reverse_fragment(replay, n, tout, out).map(|()| tout);
            }
            self.reverse(replay, n, here == Position::Within(n))?;
            here = Position::Node(n);
        }
        self.sens.space().with(out).copy(*self.sens, out);
        Ok(tout)
    }

    /// Goes back to the start of step `n`: from its end, or from dense output within it.
    fn reverse(&self, replay: &Replay, n: usize, is_within: bool) -> Result<(), Fault> {
        let (t, h) = self.tape.run.borrow().step(n);
        replay.fetch(n, false)?;
        if is_within {
            self.reverse_dense_output(replay, t, h)?;
        } else {
            replay.method.backward(self.callback(), t, h, *self.sens, *self.sens)?;
        }
        self.t.set(t);
        self.steps.update(|steps| steps + 1);
        Ok(())
    }

    /// Hermite's interpolant is itself a Runge-Kutta step. For any other, a short step stands in.
    fn reverse_dense_output(&self, replay: &Replay, t: Real, h: Real) -> Result<(), Fault> {
        let (problem, part, sens) = (replay.problem, self.t.get() - t, *self.sens);
        let (tableau, h) = match problem.hermite_degree {
            Some(degree) => {
                (Rc::new(with_dense_output(&problem.tableau.table, degree, part / h - 1.0)?), h)
            }
            None => (problem.tableau.clone(), part),
        };
        // Held, so that a longjmp from a callback leaks nothing.
        self.dense.set(Transposed::new(tableau, sens)?);
        let outcome = self.dense.get().map_or(Ok(()), |dense| {
            dense.start().space().copy(replay.method.start(), dense.start());
            dense.forward(problem, t, h)?;
            dense.backward(self.callback(), t, h, sens, sens)
        });
        self.dense.clear();
        outcome
    }

    /// The gradients at a time within step `n`, by cutting that step in two there. The sweep
    /// itself stays where it is, so that it can go on exactly.
    fn reverse_fragment(
        &self,
        replay: &Replay,
        n: usize,
        tout: Real,
        out: Vector,
    ) -> Result<(), Fault> {
        let (method, t) = (replay.method, self.tape.run.borrow().time(n));
        replay.fetch(n, true)?;
        method.forward(replay.problem, t, tout - t)?;
        method.follow();
        method.forward(replay.problem, tout, self.t.get() - tout)?;
        method.backward(self.callback(), tout, self.t.get() - tout, *self.sens, out)
    }

    fn callback(&self) -> (AdjointRhsFn, Opaque) {
        (self.rhs, self.user_data.get())
    }
}

fn no_adjoint(obstacle: &str) -> Fault {
    Fault::Incompatible(format!("there is no discrete adjoint with {obstacle}"))
}

fn bad_stop(cause: &str) -> Fault {
    Fault::Coded(SUN_ERR_ADJOINT_STEPPERINVALIDSTOP, cause.into())
}

impl Sweep for Reversal {
    fn evolve(&self, tout: Real, one_step: bool, sens: Vector) -> Result<Real, Fault> {
        self.check_shape(sens, "sens")?;
        let revision = self.tape.revision.get();
        require!(
            self.steps.get() == 0 || self.revision.get() == Some(revision),
            "the forward steps changed during the sweep; SUNAdjointStepper_ReInit starts over"
        );
        self.revision.set(Some(revision));
        let t = self.with_replay(|replay| self.sweep(replay, (!one_step).then_some(tout), sens))?;
        if !sens.space().is_finite(sens) {
            let cause = format!("the gradient at t = {} is not finite", G(t));
            return Err(Fault::Coded(SUN_ERR_ADJOINT_STEPPERFAILED, cause));
        }
        Ok(t)
    }

    fn reinit(&self, (t0, y0): (Real, Vector), (tf, sf): (Real, Vector)) -> Result<(), Fault> {
        self.restart(tf, sf)?;
        let ark = self.forward.get()?;
        ark.reinit(t0, y0).map_err(|error| invalid!("{error}"))?;
        ark.stepper.explicit().inspect(|method| method.evaluations.set(0));
        Ok(())
    }

    fn recompute(&self, step: c_long, t0: Real, y: Vector, tf: Real) -> Result<(), Fault> {
        y.check_like(state_part(*self.sens), "y0")?;
        let (Position::Node(from), Position::Node(to)) =
            (self.locate(t0, "t0")?, self.locate(tf, "tf")?)
        else {
            return Err(bad_stop("t0 and tf must be ends of recorded steps"));
        };
        let number = self.tape.run.borrow().first + from as c_long;
        require!(step == number && from < to, "t0 starts step {number}, and tf must come after it");
        self.with_replay(|replay| {
            let (method, space) = (replay.method, replay.method.start().space().with(y));
            space.copy(y, method.start());
            replay.repeat(from..to)?;
            method.follow();
            space.copy(method.start(), y);
            Ok(())
        })
    }

    fn set_user_data(&self, data: Opaque) {
        self.user_data.set(data);
        self.tape.follow_user_data(data);
    }

    fn steps(&self) -> Result<c_long, Fault> {
        Ok(self.steps.get())
    }

    fn recomputed_steps(&self) -> c_long {
        self.repeated.get()
    }
}
