//! The parts of a split problem, each followed by a stepper of its own.

use std::cell::Cell;
use std::ffi::{c_int, c_long};

use crate::arkode::codes::{ARK_RHSFUNC_FAIL, ARK_SUNSTEPPER_ERR};
use crate::arkode::{Attempt, Error, Integrator, Interpolant, Result, as_flow};
use crate::flow::{Flow, Operations, SUNFullRhsMode, SUNStepper};
use crate::runtime::{Fault, G, Real, invalid, require};
use crate::solving::statistics::{Statistics, count};
use crate::vector::Vector;

/// An operation that a method needs: its name, and whether a stepper has it.
pub type Need = (&'static str, fn(&Operations) -> bool);

const BASIC_NEEDS: [Need; 3] = [
    ("Evolve", |ops| ops.evolve.get().is_some()),
    ("Reset", |ops| ops.reset.get().is_some()),
    ("SetStopTime", |ops| ops.set_stop_time.get().is_some()),
];

pub struct Partition {
    pub number: usize,
    pub flow: Flow,
    evolves: Cell<c_long>,
    /// Whether the stepper has been started since the outer state was last set.
    is_underway: Cell<bool>,
}

impl Partition {
    pub fn new(number: usize, stepper: SUNStepper, further: Option<Need>) -> Result<Self> {
        let flow = stepper.ok_or_else(|| invalid!("the stepper of partition {number} is NULL"))?;
        for (name, is_met) in BASIC_NEEDS.into_iter().chain(further) {
            require!(
                is_met(&flow.ops),
                "the stepper of partition {number} lacks SUNStepper_{name}"
            );
        }
        Ok(Self { number, flow, evolves: Cell::new(0), is_underway: Cell::new(false) })
    }

    /// The vector from which to start the stepper at the state `y`. A user's stepper may work in
    /// place, so it gets a copy in the `room` that it will evolve.
    pub fn hand_over(&self, ark: &Integrator, y: Vector, room: Vector) -> Vector {
        if as_flow::is_native(self.flow) {
            return y;
        }
        ark.space().with(y).copy(y, room);
        room
    }

    /// Moves the stepper to `(t, y)`, facing `end`.
    pub fn restart(&self, t: Real, y: Vector, end: Real) -> Result<(), Fault> {
        if self.is_underway.replace(true) && as_flow::is_native(self.flow) {
            let code = as_flow::operate(Some(self.flow), |ark| ark.reset_nearby(t, y));
            Fault::check(code, "SUNStepper_Reset")?;
        } else {
            self.flow.reset(t, y)?;
        }
        self.flow.face(end - t)
    }

    /// Follows the flow from `t`, where it stands, all the way to `end`. Returns the vector that
    /// holds the solution: `room`, or one that the stepper lends.
    pub fn follow(&self, t: Real, end: Real, room: Vector) -> Result<Vector, Fault> {
        count(&self.evolves);
        as_flow::follow(self.flow, t, end, || as_flow::evolve_or_lend(self.flow, end, room))
    }

    #[cold]
    pub fn failure(&self, fault: Fault, start: Real, end: Real) -> Error {
        let (number, flag, start, end) = (self.number, self.flow.last_flag.get(), G(start), G(end));
        let message = format!(
            "partition {number} failed between t = {start} and {end}, with the last flag {flag}: {fault}"
        );
        Error::new(ARK_SUNSTEPPER_ERR, message)
    }
}

/// The `status` of a log line.
pub fn status<E>(outcome: &Result<Vector, E>, failed: &str) -> String {
    if outcome.is_ok() { "success".into() } else { format!("failed {failed} = -1") }
}

/// Ends an attempt whose result is in `solution`.
pub fn conclude(ark: &Integrator, solution: Vector) -> Attempt {
    Attempt::Estimated(ark.space().with(solution).sum(|block| {
        block.copy(solution, ark.y_next());
        block.non_finite(solution)
    }))
}

/// Writes the sum of the partitions' right-hand sides.
pub fn sum_of_rhs(
    partitions: &[Partition],
    ark: &Integrator,
    t: Real,
    y: Vector,
    f: Vector,
) -> Result<()> {
    for Partition { number, flow, .. } in partitions {
        let term = if *number == 0 { f } else { ark.scratch(2)? };
        flow.full_rhs(t, y, term, SUNFullRhsMode::Other).map_err(|fault| {
            let message =
                format!("at t = {}, partition {number} gave no right-hand side: {fault}", G(t));
            Error::new(ARK_RHSFUNC_FAIL, message)
        })?;
        if term != f {
            ark.space().with(f).linear_sum(1.0, f, 1.0, term, f);
        }
    }
    Ok(())
}

/// Readies the partitions for a new state. Hermite's dense output needs all their right-hand sides.
pub fn prepare(partitions: &[Partition], ark: &Integrator) -> Result<()> {
    partitions.iter().for_each(|partition| partition.is_underway.set(false));
    let lacking = partitions.iter().find(|partition| partition.flow.ops.full_rhs.get().is_none());
    match lacking.filter(|_| ark.dense.kind.get() == Interpolant::Hermite) {
        Some(Partition { number, .. }) => Err(invalid!(
            "the stepper of partition {number} lacks SUNStepper_FullRhs, which Hermite output needs"
        )
        .into()),
        None => Ok(()),
    }
}

/// The substeps of one partition, or of all if `which` is negative.
pub fn evolves(partitions: &[Partition], which: c_int) -> Result<c_long> {
    let Ok(which) = usize::try_from(which) else {
        return Ok(partitions.iter().map(|partition| partition.evolves.get()).sum());
    };
    require!(which < partitions.len(), "there is no partition {which} among {}", partitions.len());
    Ok(partitions[which].evolves.get())
}

pub fn statistics(partitions: &[Partition], table: &mut Statistics) {
    for Partition { number, evolves, .. } in partitions {
        table.count(&format!("Partition {} evolves", number + 1), evolves.get());
    }
}
