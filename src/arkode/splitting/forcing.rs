//! ForcingStep: for `y' = f_1 + f_2`, a first-order splitting with a stronger coupling.
//!
//! The first term's flow goes from `y` to `v`. The step is then the flow of `f_2 + (v - y) / h`
//! from `y`.

use std::cell::Cell;
use std::ffi::{c_int, c_long};

use super::partitions::{self, Need, Partition, status};
use crate::arkode::{
    Abilities, Attempt, Error, Integrator, Method, Point, Previous, Resizer, Result, Start, Stepper,
};
use crate::flow::SUNStepper;
use crate::runtime::{Fault, Held, Reading, Real, log_info};
use crate::solving::statistics::Statistics;
use crate::vector::Vector;

const SCOPE: &str = "forcingStep_TakeStep";

pub struct ForcingStep {
    partitions: Held<[Partition; 2]>,
    /// The step, and the sign of h, for which the second stepper already stands at the solution.
    ready_for: Cell<Option<(c_long, Real)>>,
}

fn partitions_of([first, second]: [SUNStepper; 2]) -> Result<[Partition; 2]> {
    const FORCING: Need = ("SetForcing", |ops| ops.set_forcing.get().is_some());
    Ok([Partition::new(0, first, None)?, Partition::new(1, second, Some(FORCING))?])
}

impl ForcingStep {
    pub fn new(steppers: [SUNStepper; 2]) -> Result<Self> {
        Ok(Self { partitions: Held::new(partitions_of(steppers)?), ready_for: Cell::new(None) })
    }

    pub fn reinit(
        &self,
        ark: &Integrator,
        steppers: [SUNStepper; 2],
        t0: Real,
        y0: Vector,
    ) -> Result<()> {
        let partitions = partitions_of(steppers)?;
        ark.reinit(t0, y0)?;
        self.partitions.set(partitions);
        Ok(())
    }

    pub fn evolves(&self, partition: c_int) -> Result<c_long> {
        partitions::evolves(&*self.partitions(), partition)
    }

    fn partitions(&self) -> Reading<'_, [Partition; 2]> {
        self.partitions.get().expect("the partitions are given at creation")
    }
}

/// Logs the work of one partition, and names it in a failure.
fn logged(
    ark: &Integrator,
    partition: &Partition,
    work: impl FnOnce() -> Result<Vector, Fault>,
) -> Result<Vector> {
    log_info!(ark.context, SCOPE, "begin-partition", "partition = {}", partition.number);
    let outcome = work().inspect(|&z| ark.log_vector(SCOPE, "partition state", "y_par", z));
    let shown = &outcome;
    log_info!(ark.context, SCOPE, "end-partition", "status = {}", status(shown, "evolve, err"));
    outcome.map_err(|fault| partition.failure(fault, ark.t.get(), ark.t.get() + ark.h.get()))
}

impl Stepper for ForcingStep {
    fn abilities(&self) -> Abilities {
        Abilities { prefers_lagrange: true, ..Abilities::default() }
    }

    fn prepare(&self, ark: &Integrator, _start: Start, _tout: Real) -> Result<Method> {
        self.ready_for.set(None);
        partitions::prepare(&*self.partitions(), ark)?;
        Ok(Method { order: 1, ..Method::default() })
    }

    fn attempt(&self, ark: &Integrator, _previous: Previous) -> Result<Attempt> {
        let (t, h, space, step) = (ark.t.get(), ark.h.get(), ark.space(), ark.counters.steps.get());
        let (y, room, tendency) = (ark.y(), ark.y_next(), [ark.scratch(0)?]);
        let is_ready = self.ready_for.take() == Some((step, h.signum()));
        let [first, second] = &*self.partitions();
        let v = logged(ark, first, || {
            first.restart(t, first.hand_over(ark, y, room), t + h)?;
            first.follow(t, t + h, room)
        })?;
        let solution = logged(ark, second, || {
            space.with(v).linear_sum(1.0 / h, v, -1.0 / h, y, tendency[0]);
            ark.log_vector(SCOPE, "forcing", "forcing", tendency[0]);
            let start = second.hand_over(ark, y, room);
            if !is_ready {
                second.restart(t, start, t + h)?;
            }
            second.flow.set_forcing(t, h, &tendency)?;
            let outcome = second.follow(t, t + h, room);
            second.flow.set_forcing(t, h, &[]).and(outcome)
        })?;
        self.ready_for.set(ark.keeps_result().then_some((step + 1, h.signum())));
        ark.log_vector(SCOPE, "current state", "y_cur", solution);
        Ok(partitions::conclude(ark, solution))
    }

    fn rhs(&self, ark: &Integrator, t: Real, y: Vector, f: Vector, _point: Point) -> Result<()> {
        partitions::sum_of_rhs(&*self.partitions(), ark, t, y, f)
    }

    fn rhs_evaluations(&self, _ark: &Integrator) -> Result<Vec<c_long>> {
        Err(Error::Unsupported("a count of right-hand sides"))
    }

    fn set_defaults(&self, _ark: &Integrator) -> Result<()> {
        Ok(())
    }

    fn resize(&self, _ark: &Integrator, _resizer: &Resizer) -> Result<()> {
        Ok(())
    }

    fn statistics(&self, _ark: &Integrator, table: &mut Statistics) {
        partitions::statistics(&*self.partitions(), table);
    }
}
