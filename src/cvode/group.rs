//! The four kinds of unknown, which all follow one formula.

use std::array::from_fn;
use std::cell::Cell;
use std::ffi::{c_int, c_long};

use super::codes::*;
use super::history::Lane;
use crate::kernels::vector::larger;
use crate::nonlinear::Setback;
use crate::runtime::{Fault, Real};
use crate::vector::{ANY, Operation, OwnedVector, Space, Stretch, Vector, sum};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    State,
    Quadrature,
    Sensitivity,
    QuadratureSensitivity,
}

/// The ways in which a right-hand side ends a run, in the order of their codes.
#[derive(Clone, Copy)]
pub enum Ending {
    Unrecoverable,
    AtFirstCall,
    Repeated,
    BeyondRecovery,
}

impl Kind {
    pub const ALL: [Self; 4] =
        [Self::State, Self::Quadrature, Self::Sensitivity, Self::QuadratureSensitivity];

    pub fn unknowns(self) -> &'static str {
        ["state variables", "quadratures", "sensitivities", "quadrature sensitivities"]
            [self as usize]
    }

    pub fn callback(self) -> &'static str {
        match self {
            Self::State => "the right-hand side",
            Self::Quadrature => "the quadrature right-hand side",
            Self::Sensitivity => "the sensitivity right-hand side",
            Self::QuadratureSensitivity => "the quadrature sensitivity right-hand side",
        }
    }

    pub fn code(self, ending: Ending) -> c_int {
        let first = [CV_RHSFUNC_FAIL, CV_QRHSFUNC_FAIL, CV_SRHSFUNC_FAIL, CV_QSRHSFUNC_FAIL];
        first[self as usize] - ending as c_int
    }

    /// How a recoverable failure of the right-hand side passes through a nonlinear solver.
    pub fn recoverable(self) -> Setback {
        Setback([10, 14, 15, 16][self as usize])
    }

    /// Reads the flag of a right-hand side.
    #[inline]
    pub fn check(self, flag: c_int) -> Result<(), Setback> {
        match flag {
            0 => Ok(()),
            1.. => Err(self.recoverable()),
            _ => Err(Setback(self.code(Ending::Unrecoverable))),
        }
    }

    /// Whose right-hand side caused a setback, if one did.
    pub fn behind(setback: Setback) -> Option<Self> {
        Self::ALL.into_iter().find(|kind| [kind.check(1), kind.check(-1)].contains(&Err(setback)))
    }
}

/// The lanes of one kind of unknown.
pub struct Group {
    pub kind: Kind,
    pub lanes: Box<[Lane]>,
    /// The highest order that the lanes have columns for.
    pub capacity: usize,
    pub space: Space,
    /// Each lane's vector of one role, side by side as C takes them.
    pub values: Vec<Vector>,
    pub rates: Vec<Vector>,
    /// A vector like the lanes', for use between two callbacks.
    pub scratch: Vector,
    pub evaluations: Cell<c_long>,
    pub error_failures: Cell<c_long>,
    _owned: Vec<OwnedVector>,
}

impl Group {
    /// One lane for each initial value.
    pub fn new(
        kind: Kind,
        template: Vector,
        initial: &[Vector],
        capacity: usize,
    ) -> Result<Self, Fault> {
        use Operation::*;

        template.require(&[Clone, Destroy, LinearSum, Const, Prod, Div, Scale, Abs, Inv])?;
        template.require(&[AddConst, MaxNorm, WrmsNorm, Min])?;
        let mut owned = Vec::new();
        owned.try_reserve_exact(initial.len() * (capacity + 5) + 1)?;
        let mut fresh = || {
            owned.push(template.duplicate()?);
            Ok::<_, Fault>(*owned[owned.len() - 1])
        };
        let mut lane = || {
            let columns = (0..=capacity).map(|_| fresh()).collect::<Result<Vec<_>, _>>()?;
            let z = from_fn(|j| columns[j.min(capacity)]);
            Ok(Lane { z, correction: fresh()?, weights: fresh()?, value: fresh()?, rate: fresh()? })
        };
        let lanes = initial.iter().map(|_| lane()).collect::<Result<Box<[Lane]>, Fault>>()?;
        let scratch = fresh()?;
        let group = Self {
            kind,
            capacity,
            // Users are never given these vectors to keep, so their tables stay as they are.
            space: scratch.space(),
            values: lanes.iter().map(|lane| lane.value).collect(),
            rates: lanes.iter().map(|lane| lane.rate).collect(),
            lanes,
            scratch,
            evaluations: Cell::new(0),
            error_failures: Cell::new(0),
            _owned: owned,
        };
        group.restart(initial)?;
        Ok(group)
    }

    /// Takes new initial values, and clears the counters.
    pub fn restart(&self, initial: &[Vector]) -> Result<(), Fault> {
        initial.iter().try_for_each(|y| y.check_like(self.scratch, "an initial value"))?;
        for (lane, &y) in self.lanes.iter().zip(initial) {
            self.space.with(y).copy(y, lane.z[0]);
        }
        self.clear_counters();
        Ok(())
    }

    pub fn clear_counters(&self) {
        self.evaluations.set(0);
        self.error_failures.set(0);
    }

    #[inline(always)]
    pub fn first(&self) -> &Lane {
        &self.lanes[0]
    }

    /// The space for the lanes together with a vector that the user wants filled.
    #[inline(always)]
    pub fn space_with(&self, out: Vector) -> Result<Space, Fault> {
        out.check_like(self.scratch, "the output vector")?;
        Ok(self.space.with(out))
    }

    /// The norm of one of the lanes' vectors.
    #[inline(always)]
    pub fn norm<const N: usize>(&self, x: Vector, weights: Vector) -> Real {
        sum!(self.space.own::<N>(), |part| part.weighted_mean_square(x, weights)).sqrt()
    }

    /// The norm of x + c y.
    #[inline(always)]
    fn norm_of_sum<const N: usize>(&self, x: Vector, c: Real, y: Vector, weights: Vector) -> Real {
        let mean_square = sum!(self.space.own::<N>(), |part| part.mean_square_by(
            [x, y, weights],
            |[x, y, w]| (x + c * y) * w,
            |block| {
                block.linear_sum(1.0, x, c, y, self.scratch);
                block.mean_square(self.scratch, weights)
            }
        ));
        mean_square.sqrt()
    }

    /// The largest of a measure over the lanes; NaN if any is.
    #[inline(always)]
    pub fn largest(&self, measure: impl Fn(&Lane) -> Real) -> Real {
        let mut largest = measure(self.first());
        for lane in &self.lanes[1..] {
            largest = larger(largest, measure(lane));
        }
        largest
    }

    /// Whether the lanes' norms are worth taking together, in one global reduction.
    #[inline(always)]
    fn pools_norms<const N: usize>(&self) -> bool {
        N == ANY && self.lanes.len() > 1 && !self.space.reduces_cheaply()
    }

    #[inline(never)]
    fn pooled_norm(&self, role: &dyn Fn(&Lane) -> Vector) -> Real {
        let (xs, ws): (Vec<_>, Vec<_>) =
            self.lanes.iter().map(|lane| (role(lane), lane.weights)).unzip();
        self.space.largest_wrms_norm(&xs, &ws, None)
    }

    /// The largest norm of the lanes' vectors in one role.
    #[inline(always)]
    pub fn largest_norm<const N: usize>(&self, role: impl Fn(&Lane) -> Vector) -> Real {
        if self.pools_norms::<N>() {
            return self.pooled_norm(&role);
        }
        self.largest(
            #[inline(always)]
            |lane| self.norm::<N>(role(lane), lane.weights),
        )
    }

    /// The largest norm of x + c y, for the lanes' vectors in two roles. It may spoil their values.
    #[inline(always)]
    pub fn largest_norm_of_sum<const N: usize>(
        &self,
        c: Real,
        roles: impl Fn(&Lane) -> [Vector; 2],
    ) -> Real {
        if self.pools_norms::<N>() {
            return self.pooled_norm(&|lane| {
                let [x, y] = roles(lane);
                self.space.linear_sum(1.0, x, c, y, lane.value);
                lane.value
            });
        }
        self.largest(
            #[inline(always)]
            |lane| {
                let [x, y] = roles(lane);
                self.norm_of_sum::<N>(x, c, y, lane.weights)
            },
        )
    }

    pub fn correction_norm<const N: usize>(&self) -> Real {
        self.largest_norm::<N>(|lane| lane.correction)
    }
}
