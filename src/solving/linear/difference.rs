//! Jacobians by forward differences. Columns that share no row share one evaluation.

use std::ffi::c_int;

use super::{Package, Point};
use crate::kernels::lu::{BandBlock, Block};
use crate::kernels::vector::{Cells, map};
use crate::runtime::{Fault, Real, UNIT_ROUNDOFF};
use crate::vector::{Space, Vector};

/// Evaluates the function at (y, y′), and returns its flag.
pub(super) type Evaluate<'a> = &'a dyn Fn(Vector, Option<Vector>, Vector) -> c_int;

/// How far to move a component y, whose weight is w and whose relative increment is r.
#[derive(Clone, Copy)]
enum Rule {
    /// max(r |y|, floor / w)
    Ode { floor: Real },
    /// max(r max(|y|, |h y′|), floor / w), in the direction of h y′
    Dae { floor: Real },
    /// r max(|y|, 1 / w), away from 0 or else upwards
    Algebraic { is_outward: bool },
}

/// The difference quotients of one function at one point.
pub(super) struct Differences<'a> {
    at: Point,
    space: Space,
    size: usize,
    rule: Rule,
    /// The moved y, the function's value there, and the moved y′.
    scratch: [Vector; 3],
    evaluate: Evaluate<'a>,
}

/// The elements of a [`Point`].
struct Elements<'a> {
    y: Cells<'a>,
    yp: Option<Cells<'a>>,
    weights: Cells<'a>,
    constraints: Option<Cells<'a>>,
}

/// One evaluation: column j of the Jacobian is (moved − f) / σ_j, in the rows that are its own.
#[derive(Clone, Copy)]
pub(super) struct Sample<'a> {
    pub moved: Cells<'a>,
    pub f: Cells<'a>,
}

impl<'a> Differences<'a> {
    pub fn new(
        package: Package,
        space: Space,
        at: Point,
        size: usize,
        scratch: [Vector; 3],
        evaluate: Evaluate<'a>,
    ) -> Self {
        let rule = match package {
            Package::Arkode | Package::Cvode => {
                // Rounding in f then makes an error of about a thousandth in h J.
                let norm = space.wrms_norm(at.f, at.residual_weights);
                let floor = 1000.0 * at.h.abs() * UNIT_ROUNDOFF * size as Real * norm;
                Rule::Ode { floor: if norm == 0.0 { 1.0 } else { floor } }
            }
            Package::Ida => Rule::Dae { floor: 1.0 },
            Package::Kinsol => Rule::Algebraic { is_outward: true },
        };
        Self { at, space, size, rule, scratch, evaluate }
    }

    /// The rule of the band-block-diagonal preconditioners, where the floor is relative too.
    pub fn for_block(mut self) -> Self {
        if let Rule::Dae { floor } = &mut self.rule {
            *floor = self.at.relative_increment;
        }
        self
    }

    #[inline]
    fn increment(&self, elements: &Elements, j: usize) -> Real {
        let (y, w) = (elements.y[j].get(), elements.weights[j].get());
        let relative = self.at.relative_increment;
        let increment = match self.rule {
            Rule::Ode { floor } => (relative * y.abs()).max(floor / w),
            Rule::Dae { floor } => {
                let change = self.at.h * elements.yp.map_or(0.0, |yp| yp[j].get());
                let size = (relative * y.abs().max(change.abs())).max(floor / w);
                (y + if change < 0.0 { -size } else { size }) - y
            }
            Rule::Algebraic { is_outward } => {
                let size = relative * y.abs().max(1.0 / w.abs());
                return if is_outward && y < 0.0 { -size } else { size };
            }
        };
        let sign = elements.constraints.map_or(0.0, |signs| signs[j].get());
        let margin = (y + increment) * sign;
        if margin < 0.0 || margin == 0.0 && sign.abs() == 2.0 { -increment } else { increment }
    }

    /// Evaluates the function once for each group of columns, and calls `store(j, 1 / σ_j, ..)`
    /// for each column. Returns the first flag that is not 0.
    #[inline]
    pub fn by_groups<G: Iterator<Item = usize> + Clone>(
        &self,
        groups: impl Iterator<Item = G>,
        mut store: impl FnMut(usize, Real, Sample),
    ) -> Result<c_int, Fault> {
        let (at, [y, value, yp]) = (&self.at, self.scratch);
        let cells = |vector: Vector| vector.host_cells(self.size);
        let yp = at.yp.and(Some(yp));
        self.space.copy(at.y, y);
        at.yp.zip(yp).inspect(|&(from, to)| self.space.copy(from, to));
        let elements = Elements {
            y: cells(at.y)?,
            yp: at.yp.map(cells).transpose()?,
            weights: cells(at.weights)?,
            constraints: at.constraints.map(cells).transpose()?,
        };
        let (moved_y, moved_yp) = (cells(y)?, yp.map(cells).transpose()?.zip(elements.yp));
        let (f, gamma) = (cells(at.f)?, at.gamma);
        let shift = |j: usize, increment: Real| {
            moved_y[j].set(elements.y[j].get() + increment);
            moved_yp.inspect(|(moved, yp)| moved[j].set(yp[j].get() + gamma * increment));
        };
        for group in groups {
            group.clone().for_each(|j| shift(j, self.increment(&elements, j)));
            let flag = (self.evaluate)(y, yp, value);
            if flag != 0 {
                return Ok(flag);
            }
            let sample = Sample { moved: cells(value)?, f };
            for j in group {
                shift(j, 0.0);
                store(j, 1.0 / self.increment(&elements, j), sample);
            }
        }
        Ok(0)
    }

    pub fn fill_dense(&self, jacobian: Block) -> Result<c_int, Fault> {
        self.by_groups((0..self.size).map(std::iter::once), |j, scale, Sample { moved, f }| {
            map([moved, f], jacobian.column(j), |[moved, f]| scale * (moved - f));
        })
    }

    /// Fills the band, for a function whose own Jacobian has at most `width` diagonals.
    pub fn fill_band(mut self, jacobian: BandBlock, width: usize) -> Result<c_int, Fault> {
        if let Rule::Algebraic { is_outward } = &mut self.rule {
            *is_outward = false;
        }
        let groups = (0..width.min(self.size)).map(|first| (first..self.size).step_by(width));
        self.by_groups(groups, |j, scale, Sample { moved, f }| {
            let rows = jacobian.rows_of(j);
            let changes = moved[rows.clone()].iter().zip(&f[rows]);
            for (entry, (moved, f)) in jacobian.column(j).iter().zip(changes) {
                entry.set(scale * (moved.get() - f.get()));
            }
        })
    }
}
