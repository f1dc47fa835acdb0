//! SplittingStep: for `y' = f_1 + ... + f_P`, compositions of the flows of the single terms.

pub mod forcing;
mod partitions;
pub mod scheme;

use std::cell::Cell;
use std::ffi::{c_int, c_long};

use self::partitions::{Need, Partition, status};
use self::scheme::Scheme;
use super::{
    Abilities, Attempt, Error, Integrator, Method, Point, Previous, Resizer, Result, Start, Stepper,
};
use crate::flow::SUNStepper;
use crate::runtime::options::Arguments;
use crate::runtime::{File, G, Held, Reading, Real, invalid, log_info, require};
use crate::solving::statistics::Statistics;
use crate::vector::Vector;

const DEFAULT_ORDER: c_int = 1;
const STEP_SCOPE: &str = "splittingStep_TakeStep";
const SEQUENCE_SCOPE: &str = "splittingStep_SequentialMethod";

pub struct SplittingStep {
    partitions: Held<Vec<Partition>>,
    order: Cell<c_int>,
    /// Empty until it is given, or chosen by order.
    scheme: Held<Scheme>,
}

fn partitions_of(steppers: &[SUNStepper]) -> Result<Vec<Partition>> {
    const DIRECTION: Need = ("SetStepDirection", |ops| ops.set_direction.get().is_some());
    require!(steppers.len() > 1, "a splitting needs at least two partitions");
    let partition = |(number, &stepper)| Partition::new(number, stepper, Some(DIRECTION));
    steppers.iter().enumerate().map(partition).collect()
}

impl SplittingStep {
    pub fn new(steppers: &[SUNStepper]) -> Result<Self> {
        let partitions = Held::new(partitions_of(steppers)?);
        Ok(Self { partitions, order: Cell::new(DEFAULT_ORDER), scheme: Held::default() })
    }

    /// Keeps the scheme if the number of partitions is the same.
    pub fn reinit(
        &self,
        ark: &Integrator,
        steppers: &[SUNStepper],
        t0: Real,
        y0: Vector,
    ) -> Result<()> {
        let partitions = partitions_of(steppers)?;
        ark.reinit(t0, y0)?;
        if partitions.len() != self.partitions().len() {
            self.scheme.clear();
        }
        self.partitions.set(partitions);
        Ok(())
    }

    pub fn set_scheme(&self, ark: &Integrator, scheme: Scheme) -> Result<()> {
        let (given, needed) = (scheme.partitions, self.partitions().len());
        require!(given == needed, "the coefficients are for {given} partitions, not {needed}");
        if let Some(cause) = scheme.inconsistency() {
            return Err(invalid!("the coefficients are inconsistent: {cause}").into());
        }
        self.scheme.set(scheme);
        ark.method_changed();
        Ok(())
    }

    pub fn evolves(&self, partition: c_int) -> Result<c_long> {
        partitions::evolves(&self.partitions(), partition)
    }

    fn partitions(&self) -> Reading<'_, Vec<Partition>> {
        self.partitions.get().expect("the partitions are given at creation")
    }

    fn scheme(&self) -> Result<Reading<'_, Scheme>> {
        let order = self.order.get();
        if !self.scheme.is_set() {
            self.scheme.replace(Scheme::of_order(self.partitions().len(), order).map(Box::new));
        }
        Ok(self
            .scheme
            .get()
            .ok_or_else(|| invalid!("a splitting of order {order} is too large"))?)
    }

    /// Goes through the stages of one sequence, and returns the vector that holds its result.
    fn sequence(
        &self,
        ark: &Integrator,
        scheme: &Scheme,
        sequence: usize,
        room: Vector,
    ) -> Result<Vector> {
        let (t, h, partitions) = (ark.t.get(), ark.h.get(), self.partitions());
        (0..scheme.stages).try_fold(ark.y(), |z, j| {
            log_info!(ark.context, SEQUENCE_SCOPE, "begin-stage", "stage = {j}");
            let nodes = scheme.nodes(sequence, j).iter().zip(scheme.nodes(sequence, j + 1));
            let outcome = partitions.iter().zip(nodes).try_fold(z, |z, (partition, (from, to))| {
                substep(ark, partition, t + from * h, t + to * h, z, room)
            });
            let status = || status(&outcome, "partition, err");
            log_info!(ark.context, SEQUENCE_SCOPE, "end-stage", "status = {}", status());
            outcome
        })
    }
}

fn substep(
    ark: &Integrator,
    partition: &Partition,
    start: Real,
    end: Real,
    z: Vector,
    room: Vector,
) -> Result<Vector> {
    if start == end {
        return Ok(z);
    }
    let (context, number) = (ark.context, partition.number);
    log_info!(
        context,
        SEQUENCE_SCOPE,
        "begin-partition",
        "partition = {number}, t_start = {}, t_end = {}",
        G(start),
        G(end)
    );
    let outcome = partition
        .restart(start, partition.hand_over(ark, z, room), end)
        .and_then(|()| partition.follow(start, end, room))
        .inspect(|&z| ark.log_vector(SEQUENCE_SCOPE, "partition state", "y_par", z));
    let status = || status(&outcome, "evolve, err");
    log_info!(context, SEQUENCE_SCOPE, "end-partition", "status = {}", status());
    outcome.map_err(|fault| partition.failure(fault, start, end))
}

impl Stepper for SplittingStep {
    fn abilities(&self) -> Abilities {
        Abilities { prefers_lagrange: true, ..Abilities::default() }
    }

    fn prepare(&self, ark: &Integrator, _start: Start, _tout: Real) -> Result<Method> {
        partitions::prepare(&self.partitions(), ark)?;
        Ok(Method { order: self.scheme()?.order.max(1), ..Method::default() })
    }

    fn attempt(&self, ark: &Integrator, _previous: Previous) -> Result<Attempt> {
        let (scheme, mut solution) = (self.scheme()?, ark.y_next());
        for (i, &alpha) in scheme.alpha.iter().enumerate() {
            log_info!(
                ark.context,
                STEP_SCOPE,
                "begin-sequential-method",
                "sequential method = {i}"
            );
            let room = if i == 0 { ark.y_next() } else { ark.scratch(0)? };
            let outcome = self
                .sequence(ark, &scheme, i, room)
                .inspect(|&z| ark.log_vector(STEP_SCOPE, "sequential state", "y_seq", z));
            let status = || status(&outcome, "sequential method, retval");
            log_info!(ark.context, STEP_SCOPE, "end-sequential-method", "status = {}", status());
            match outcome? {
                z if scheme.alpha.len() == 1 => solution = z,
                z if i == 0 => ark.space().with(z).scale(alpha, z, solution),
                z => ark.space().with(z).linear_sum(1.0, solution, alpha, z, solution),
            }
        }
        ark.log_vector(STEP_SCOPE, "current state", "y_cur", solution);
        Ok(partitions::conclude(ark, solution))
    }

    fn rhs(&self, ark: &Integrator, t: Real, y: Vector, f: Vector, _point: Point) -> Result<()> {
        partitions::sum_of_rhs(&self.partitions(), ark, t, y, f)
    }

    fn rhs_evaluations(&self, _ark: &Integrator) -> Result<Vec<c_long>> {
        Err(Error::Unsupported("a count of right-hand sides"))
    }

    fn set_defaults(&self, ark: &Integrator) -> Result<()> {
        self.set_order(ark, DEFAULT_ORDER)
    }

    fn resize(&self, _ark: &Integrator, _resizer: &Resizer) -> Result<()> {
        Ok(())
    }

    fn statistics(&self, _ark: &Integrator, table: &mut Statistics) {
        partitions::statistics(&self.partitions(), table);
    }

    fn write_parameters(&self, _ark: &Integrator, file: File) {
        writeln!(
            file,
            "SplittingStep time step module parameters:\n  Method order {}\n",
            self.order.get()
        );
    }

    fn set_order(&self, ark: &Integrator, order: c_int) -> Result<()> {
        self.order.set(order.max(DEFAULT_ORDER));
        self.scheme.clear();
        ark.method_changed();
        Ok(())
    }

    fn set_option(&self, ark: &Integrator, key: &str, values: &mut Arguments) -> Result<bool> {
        if key != "splitting_coefficients_name" {
            return Ok(false);
        }
        self.set_scheme(ark, Scheme::by_name(&values.word()?)?).map(|()| true)
    }
}
