//! Operator-splitting schemes: weighted sums of compositions of the partitions' flows.
//!
//! The higher orders compose the Lie-Trotter sweep L, which follows each flow in turn, with its
//! adjoint L*, which takes them in reverse (Blanes, Casas and Murua, Acta Numerica 33, 2024).

use std::f64::consts::FRAC_1_SQRT_2;
use std::ffi::{CStr, c_int};

use crate::arkode::butcher::{adds_up_to, write_row};
use crate::runtime::{Fault, File, Real, invalid};

/// In the order of `ARKODE_SplittingCoefficientsID`. A name ends in stages, order and partitions.
pub static NAMES: [&CStr; 7] = [
    c"ARKODE_SPLITTING_LIE_TROTTER_1_1_2",
    c"ARKODE_SPLITTING_STRANG_2_2_2",
    c"ARKODE_SPLITTING_BEST_2_2_2",
    c"ARKODE_SPLITTING_SUZUKI_3_3_2",
    c"ARKODE_SPLITTING_RUTH_3_3_2",
    c"ARKODE_SPLITTING_YOSHIDA_4_4_2",
    c"ARKODE_SPLITTING_YOSHIDA_8_6_2",
];

/// Stages grow exponentially with the order; no scheme with more nodes than this is built.
const MOST_NODES: usize = 1 << 26;

/// `y_{n+1} = Σ_i α_i y_i`, where sequence i goes through its stages j and within each through the
/// partitions k, following flow k from `t + β_ijk h` to `t + β_{i,j+1,k} h`.
#[derive(Clone)]
pub struct Scheme {
    pub order: c_int,
    pub stages: usize,
    pub partitions: usize,
    pub alpha: Vec<Real>,
    /// With k varying fastest.
    pub beta: Vec<Real>,
}

impl Scheme {
    /// A scheme in which nothing moves; `None` if a size is zero or the whole too large.
    pub fn zero(sequences: usize, stages: usize, partitions: usize) -> Option<Scheme> {
        let nodes = sequences.checked_mul(stages.checked_add(1)?)?.checked_mul(partitions)?;
        (stages > 0 && (1..=MOST_NODES).contains(&nodes)).then(|| Scheme {
            order: 0,
            stages,
            partitions,
            alpha: vec![0.0; sequences],
            beta: vec![0.0; nodes],
        })
    }

    /// Where each partition stands after `stage` stages of `sequence`.
    pub fn nodes(&self, sequence: usize, stage: usize) -> &[Real] {
        &self.beta[(sequence * (self.stages + 1) + stage) * self.partitions..][..self.partitions]
    }

    pub fn by_id(id: usize) -> Option<Scheme> {
        let two_partitions = |order, beta: &[Real]| {
            let stages = beta.len() / 2 - 1;
            Some(Scheme { order, stages, partitions: 2, alpha: vec![1.0], beta: beta.to_vec() })
        };
        match id {
            0 => Scheme::lie_trotter(2),
            1 => Scheme::jumps(2, 2, 3),
            // Auzinger, Hofstätter, Ketcheson and Koch, BIT 57 (2017).
            2 => two_partitions(2, &[0.0, 0.0, 1.0 - FRAC_1_SQRT_2, FRAC_1_SQRT_2, 1.0, 1.0]),
            3 => Scheme::third_order_suzuki(2),
            4 => two_partitions(3, &[0., 0., 1., -1. / 24., 1. / 3., 17. / 24., 1., 1.]),
            5 => Scheme::jumps(2, 4, 3),
            6 => Scheme::jumps(2, 6, 3),
            _ => None,
        }
    }

    pub fn by_name(name: &str) -> Result<Scheme, Fault> {
        let id = NAMES.iter().position(|known| known.to_bytes() == name.as_bytes());
        id.and_then(Scheme::by_id).ok_or_else(|| invalid!("no splitting is named {name}"))
    }

    /// The default scheme of at least this order.
    pub fn of_order(partitions: usize, order: c_int) -> Option<Scheme> {
        match order {
            ..=1 => Scheme::lie_trotter(partitions),
            3 => Scheme::third_order_suzuki(partitions),
            _ => Scheme::jumps(partitions, order.checked_add(order % 2)?, 3),
        }
    }

    pub fn lie_trotter(partitions: usize) -> Option<Scheme> {
        Scheme::alternating(partitions, 1, 1, [1.0])
    }

    /// `Σ_k φ_k(y) - (P - 1) y`.
    pub fn parallel(partitions: usize) -> Option<Scheme> {
        let mut scheme = Scheme { order: 1, ..Scheme::zero(partitions + 1, 1, partitions)? };
        scheme.alpha.fill(1.0);
        scheme.alpha[partitions] = 1.0 - partitions as Real;
        (0..partitions).for_each(|k| scheme.compose(k, [(k, 1.0)]));
        Some(scheme)
    }

    /// `(L + L*) / 2`.
    pub fn symmetric_parallel(partitions: usize) -> Option<Scheme> {
        let mut scheme = Scheme { order: 2, ..Scheme::zero(2, partitions, partitions)? };
        scheme.alpha.fill(0.5);
        // L takes a single stage, and makes it the last.
        scheme.beta[partitions * partitions..][..partitions].fill(1.0);
        scheme.compose(1, (0..partitions).rev().map(|k| (k, 1.0)));
        Some(scheme)
    }

    /// Suzuki, J. Phys. Soc. Japan 61 (1992).
    pub fn third_order_suzuki(partitions: usize) -> Option<Scheme> {
        let (outer, inner) = (0.2683300957817599, 0.6513314272356399);
        let fractions = [outer, inner, 1.0 - 2.0 * (outer + inner), inner, outer];
        Scheme::alternating(partitions, 3, fractions.len(), fractions)
    }

    /// Strang's `L* L` at order 2. Each further two orders take `jumps` steps of the scheme before,
    /// the middle one backward: three for the triple jump, five for Suzuki's fractal.
    pub fn jumps(partitions: usize, order: c_int, jumps: usize) -> Option<Scheme> {
        let levels = u32::try_from(order / 2 - 1).ok().filter(|_| order % 2 == 0)?;
        let sweeps = jumps.checked_pow(levels)?.checked_mul(2)?;
        let others = (jumps - 1) as Real;
        // The digits of a Strang step's number in base `jumps` say which jump it is at each level.
        let fraction = |sweep: usize| {
            let factors = (0..levels).map(|level| {
                let forward = 1.0 / (others - others.powf(1.0 / Real::from(2 * level + 3)));
                let middle = sweep / 2 / jumps.pow(level) % jumps == jumps / 2;
                if middle { 1.0 - others * forward } else { forward }
            });
            0.5 * factors.product::<Real>()
        };
        Scheme::alternating(partitions, order, sweeps, (0..sweeps).map(fraction))
    }

    /// L and L* in turn, for these fractions of the step.
    fn alternating(
        partitions: usize,
        order: c_int,
        sweeps: usize,
        fractions: impl IntoIterator<Item = Real>,
    ) -> Option<Scheme> {
        let stages = (sweeps / 2).checked_mul(partitions.checked_sub(1)?)?.checked_add(1)?;
        let mut scheme = Scheme { order, alpha: vec![1.0], ..Scheme::zero(1, stages, partitions)? };
        let flows = fractions.into_iter().enumerate().flat_map(|(sweep, fraction)| {
            let place = move |k| if sweep % 2 == 0 { k } else { partitions - 1 - k };
            (0..partitions).map(move |k| (place(k), fraction))
        });
        scheme.compose(0, flows);
        scheme.round_ends_to_one();
        Some(scheme)
    }

    /// Lays flows, each a partition and a fraction of the step, out in as few stages as possible.
    fn compose(&mut self, sequence: usize, flows: impl IntoIterator<Item = (usize, Real)>) {
        let (width, size) = (self.partitions, (self.stages + 1) * self.partitions);
        let beta = &mut self.beta[sequence * size..][..size];
        let (mut row, mut last) = (width, 0);
        for (partition, fraction) in flows {
            if partition < last {
                beta.copy_within(row..row + width, row + width);
                row += width;
            }
            beta[row + partition] += fraction;
            last = partition;
        }
        (row + width..size).for_each(|i| beta[i] = beta[i - width]);
    }

    /// Sums of fractions miss 1 by rounding, and a step must end exactly at `t + h`.
    fn round_ends_to_one(&mut self) {
        for k in 0..self.partitions {
            let end = self.nodes(0, self.stages)[k];
            let column = self.beta.iter_mut().skip(k).step_by(self.partitions).rev();
            column.take_while(|node| **node == end).for_each(|node| *node = 1.0);
        }
    }

    pub fn write(&self, file: File) {
        let Scheme { order, stages, partitions, alpha, .. } = self;
        writeln!(file, "  sequential methods = {}\n  stages = {stages}", alpha.len());
        writeln!(file, "  partitions = {partitions}\n  order = {order}");
        write_row(file, "  alpha = ", alpha);
        for i in 0..alpha.len() {
            writeln!(file, "  beta[{i}] = ");
            (0..=*stages).for_each(|j| write_row(file, "      ", self.nodes(i, j)));
            writeln!(file);
        }
    }

    /// Why the scheme would not converge, if it would not: it must keep a constant solution and
    /// follow each flow for one step in all.
    pub fn inconsistency(&self) -> Option<&'static str> {
        let is_one = |sum: Real| adds_up_to(1.0, sum);
        let travel = |k: usize| {
            let length = |i| self.nodes(i, self.stages)[k] - self.nodes(i, 0)[k];
            self.alpha.iter().enumerate().map(|(i, alpha)| alpha * length(i)).sum()
        };
        if !self.alpha.iter().chain(&self.beta).all(|x| x.is_finite()) {
            Some("one of them is not finite")
        } else if !is_one(self.alpha.iter().sum()) {
            Some("the weights alpha do not sum to 1")
        } else if !(0..self.partitions).all(|k| is_one(travel(k))) {
            Some("the substeps of a partition do not add up to one step")
        } else {
            None
        }
    }
}
