//! Backward problems: integrators whose functions also see the forward solution.

use std::cell::Cell;
use std::ffi::c_int;

use super::bridge::{self, Callbacks};
use crate::adjoint::replay::{self, Backward, State};
use crate::ida::{Error, Integrator, Result, Task, Unknowns};
use crate::runtime::{Array, Mem, Reading, Real, Required, invalid};
use crate::vector::{N_Vector, Vector, given};

/// What makes an integrator a backward problem.
pub struct Role {
    forward: Mem<Integrator>,
    pub callbacks: Cell<Callbacks>,
    /// The forward solution as the user gave it, while initial values are sought.
    given: Cell<Option<State>>,
}

impl Role {
    pub(super) fn new(forward: Mem<Integrator>) -> Self {
        Self { forward, callbacks: Cell::default(), given: Cell::default() }
    }

    /// The forward solution at `t`.
    pub(super) fn forward_state(&self, t: Real, sensitivities: bool) -> Result<State> {
        match self.given.get() {
            Some(state) if sensitivities && state.sensitivities.is_null() => {
                Err(invalid!("a problem that depends on sensitivities needs IDACalcICBS").into())
            }
            Some(state) => Ok(state),
            None => Ok(self.forward.get()?.adjoint()?.tape.at(t, true, sensitivities)?),
        }
    }

    /// Checks an initial time against the forward run, if there has been one.
    pub fn check_start(&self, t: Real) -> Result<()> {
        Ok(self.forward.get()?.adjoint()?.tape.check_early_start(t)?)
    }
}

impl Integrator {
    pub fn role(&self) -> Result<Reading<'_, Role>> {
        Ok(self.role.get().ok_or_else(|| invalid!("this is no backward problem"))?)
    }

    pub fn init_backward(
        &self,
        function: Option<bridge::Residual>,
        t0: Real,
        y0: N_Vector,
        yp0: N_Vector,
    ) -> Result<()> {
        let function = function.required("the backward residual")?;
        self.role()?.check_start(t0)?;
        self.init(bridge::residual, t0, y0.required("yyB0")?, yp0.required("ypB0")?)?;
        self.set_callbacks(|user| user.residual = Some(function))
    }

    pub fn init_backward_quadrature(
        &self,
        function: Option<bridge::Integrand>,
        z: N_Vector,
    ) -> Result<()> {
        let function = function.required("the backward quadrature function")?;
        self.init_quadrature(bridge::integrand, z.required("yQB0")?)?;
        self.set_callbacks(|user| user.integrand = Some(function))
    }

    /// Corrects a backward problem's initial values, given the forward solution at their time.
    pub fn make_backward_consistent(
        &self,
        which: c_int,
        tout: Real,
        [y, yp]: [N_Vector; 2],
        sensitivities: Option<[Array<N_Vector>; 2]>,
    ) -> Result<()> {
        let backward = self.backward(which)?.get()?;
        let (role, run) = (backward.role()?, backward.run()?);
        let array = |i: usize| -> Result<Array<Vector>> {
            let Some(arrays) = sensitivities else { return Ok(Array::NULL) };
            let count = self.sensitivity().map_err(|error| invalid!("{error}"))?.lanes.len();
            Ok(Array::of_shared(given(arrays[i], count)?))
        };
        role.given.set(Some(State {
            y: y.required("yy0")?,
            yp: yp.required("yp0")?,
            sensitivities: array(0)?,
            sensitivity_slopes: array(1)?,
        }));
        let outcome = run.make_consistent(Unknowns::AlgebraicAndRates, tout);
        role.given.set(None);
        outcome
    }

    pub fn solve_backward(&self, Task { tout, one_step }: Task) -> Result<c_int> {
        let (adjoint, mut problems) = (self.adjoint()?, Vec::new());
        for problem in adjoint.problems.all() {
            let problem = problem.get()?;
            problem.problem()?;
            problem.role()?.given.set(None);
            problems.push(problem);
        }
        self.context
            .timed("IDASolveB", || replay::sweep(&adjoint.tape, self, &problems, tout, one_step))
    }
}

impl Backward for &Integrator {
    type Error = Error;

    fn time(&self) -> Real {
        self.stride().t
    }

    fn reported(&self) -> Real {
        self.reported.get()
    }

    fn is_fresh(&self) -> bool {
        Integrator::is_fresh(self)
    }

    fn covers(&self, t: Real) -> bool {
        self.is_interpolable(t)
    }

    fn advance(&self, stop: Real, tout: Real, one_step: bool) -> Result<c_int> {
        self.stop.restore(Some(stop));
        self.run()?.solve(Task { tout, one_step }, None)
    }
}
