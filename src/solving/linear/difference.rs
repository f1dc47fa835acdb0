//! Jacobians by forward differences. Columns that share no row share one evaluation.

use std::ffi::c_int;

use super::{Package, Point};
use crate::kernels::lu::{BandBlock, Block};
use crate::kernels::simd::plain_range;
use crate::kernels::vector::{Cells, map};
use crate::runtime::{Fault, Real, UNIT_ROUNDOFF};
use crate::solving::stop_time::are_opposed;
use crate::vector::{Space, Vector};

/// So few do not repay the call of a kernel.
const FEW_ROWS: usize = 8;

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
    scratch: Scratch,
    evaluate: Evaluate<'a>,
}

/// Room for the moved y and y′, the function's value there, and each column's increment σ_j.
#[derive(Clone, Copy)]
pub(super) struct Scratch {
    pub y: Vector,
    pub yp: Vector,
    pub value: Vector,
    pub increments: Vector,
}

/// One evaluation: column j of the Jacobian is (moved − f) / σ_j, in the rows that are its own.
#[derive(Clone, Copy)]
pub(super) struct Sample<'a> {
    pub moved: Cells<'a>,
    pub f: Cells<'a>,
}

impl Sample<'_> {
    /// Writes the entries of a column from row `first` down, given 1 / σ_j.
    #[inline(always)]
    fn write(self, scale: Real, first: usize, entries: Cells) {
        let rows = first..first + entries.len();
        let (moved, f) = (&self.moved[rows.clone()], &self.f[rows]);
        if entries.len() > FEW_ROWS {
            return map([moved, f], entries, move |[moved, f]| scale * (moved - f));
        }
        for i in plain_range(entries.len()) {
            entries[i].set(scale * (moved[i].get() - f[i].get()));
        }
    }
}

impl<'a> Differences<'a> {
    pub fn new(
        package: Package,
        space: Space,
        at: Point,
        size: usize,
        scratch: Scratch,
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

    /// A vector's elements, without calls through its table if the space knows them.
    #[inline(always)]
    fn cells(&self, vector: Vector) -> Result<Cells<'a>, Fault> {
        match self.space.cells(vector).and_then(|cells| cells.get(..self.size)) {
            Some(cells) => Ok(cells),
            None => self.foreign_cells(vector),
        }
    }

    #[inline(never)]
    fn foreign_cells(&self, vector: Vector) -> Result<Cells<'a>, Fault> {
        vector.host_cells(self.size)
    }

    fn increments(&self) -> Result<Cells<'a>, Fault> {
        let Point { relative_increment: relative, h, yp, constraints, .. } = self.at;
        let cells = |vector: Vector| self.cells(vector);
        let (y, w, increments) =
            (cells(self.at.y)?, cells(self.at.weights)?, cells(self.scratch.increments)?);
        match self.rule {
            Rule::Ode { floor } => {
                map([y, w], increments, move |[y, w]| (relative * y.abs()).max(floor / w))
            }
            Rule::Dae { floor } => {
                map([y, yp.map_or(Ok(y), cells)?, w], increments, move |[y, yp, w]| {
                    let size = (relative * y.abs().max((h * yp).abs())).max(floor / w);
                    (y + if are_opposed(h, yp) { -size } else { size }) - y
                })
            }
            Rule::Algebraic { is_outward } => {
                map([y, w], increments, move |[y, w]| {
                    let size = relative * y.abs().max(1.0 / w.abs());
                    if is_outward && y < 0.0 { -size } else { size }
                });
                return Ok(increments);
            }
        }
        if let Some(signs) = constraints {
            map([y, increments, cells(signs)?], increments, |[y, increment, sign]| {
                let margin = (y + increment) * sign;
                if margin < 0.0 || margin == 0.0 && sign.abs() == 2.0 {
                    -increment
                } else {
                    increment
                }
            });
        }
        Ok(increments)
    }

    /// Evaluates the function once for each group of columns, and calls `store(j, 1 / σ_j, ..)`
    /// for each column. Returns the first flag that is not 0.
    #[inline]
    pub fn by_groups<G: Iterator<Item = usize> + Clone>(
        &self,
        groups: impl Iterator<Item = G>,
        mut store: impl FnMut(usize, Real, Sample),
    ) -> Result<c_int, Fault> {
        let (at, Scratch { y, yp, value, .. }) = (&self.at, self.scratch);
        let cells = |vector: Vector| self.cells(vector);
        self.space.copy(at.y, y);
        at.yp.inspect(|&from| self.space.copy(from, yp));
        let (increments, state) = (self.increments()?, cells(at.y)?);
        let slope = at.yp.map(cells).transpose()?;
        let (moved_y, moved_yp) = (cells(y)?, if slope.is_some() { cells(yp)? } else { &[] });
        for group in groups {
            for j in group.clone() {
                moved_y[j].set(state[j].get() + increments[j].get());
                slope.inspect(|from| {
                    moved_yp[j].set(from[j].get() + at.gamma * increments[j].get())
                });
            }
            let flag = (self.evaluate)(y, at.yp.and(Some(yp)), value);
            if flag != 0 {
                return Ok(flag);
            }
            let sample = Sample { moved: cells(value)?, f: cells(at.f)? };
            for j in group {
                moved_y[j].set(state[j].get());
                slope.inspect(|from| moved_yp[j].set(from[j].get()));
                store(j, 1.0 / increments[j].get(), sample);
            }
        }
        Ok(0)
    }

    pub fn fill_dense(&self, jacobian: Block) -> Result<c_int, Fault> {
        let groups = (0..self.size).map(std::iter::once);
        self.by_groups(groups, |j, scale, sample| sample.write(scale, 0, jacobian.column(j)))
    }

    /// Fills the matrix as far as it meets the band that the function is taken to have.
    pub fn fill_band(
        mut self,
        jacobian: BandBlock,
        (upper, lower): (usize, usize),
    ) -> Result<c_int, Fault> {
        let width = upper + lower + 1;
        let (upper, lower) = (upper.min(jacobian.upper), lower.min(jacobian.lower));
        let filled = BandBlock { size: self.size, upper, lower, ..jacobian };
        if let Rule::Algebraic { is_outward } = &mut self.rule {
            *is_outward = false;
        }
        let groups = (0..width.min(self.size)).map(|first| (first..self.size).step_by(width));
        self.by_groups(groups, move |j, scale, sample| {
            let rows = filled.rows_of(j);
            sample.write(scale, rows.start, jacobian.segment(rows, j));
        })
    }
}
