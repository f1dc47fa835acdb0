//! Restarted GMRES (Saad and Schultz, 1986), and its flexible form (Saad, 1993).
//!
//! Arnoldi's process gives Ã Vₖ = Vₖ₊₁ H, and x̃ = Vₖ y minimizes ‖ ‖r̃‖ e₁ − H y ‖.

#![forbid(unsafe_code)]

use std::cell::RefCell;
use std::slice::from_mut;

use super::SUN_PREC_RIGHT;
use super::product::Product;
use super::run::{Flagged, Run};
use crate::linear::SUNLS_QRFACT_FAIL;
use crate::linear::basis::{Basis, Coefficients, Method, zeros};
use crate::linear::givens::{Rotation, back_substitute, triangulate};
use crate::runtime::{Fault, Real};
use crate::vector::{Block, OwnedVector, Terms, Vector};

/// The basis, and the least-squares problem in triangular form.
pub struct Arnoldi {
    size: usize,
    basis: Basis,
    rotations: Vec<Rotation>,
    /// H, rotated, by columns of length `size + 1`.
    triangle: Vec<Real>,
    /// ‖r̃‖ e₁, rotated. Its last entry is the norm of the residual, up to sign.
    right_side: Vec<Real>,
    /// The flexible form's P⁻¹ S₂⁻¹ v, for each column.
    directions: Vec<OwnedVector>,
    _columns: Vec<OwnedVector>,
}

impl Arnoldi {
    pub fn new(template: Vector, size: usize, flexible: bool) -> Result<Self, Fault> {
        let triangle = zeros(size.checked_mul(size + 1))?;
        let columns = template.duplicates(size + 1)?;
        Ok(Self {
            size,
            basis: Basis::new(
                columns.iter().map(|column| **column).collect(),
                0,
                Method::Modified,
            )?,
            rotations: Vec::with_capacity(size),
            triangle,
            right_side: Vec::with_capacity(size + 1),
            directions: template.duplicates(if flexible { size } else { 0 })?,
            _columns: columns,
        })
    }

    /// Starts from the residual that `prepare` writes to the given vector, and returns its norm.
    fn begin(&mut self, run: &Run, prepare: &dyn Fn(&Block, Vector)) -> Real {
        self.basis.restart(run.space, run.solver.orthogonalization.get());
        let (first, mut norm) = (self.basis.vacancy(), 0.0);
        self.basis.extend(run.space, &|block| prepare(block, first), from_mut(&mut norm), None);
        self.rotations.clear();
        self.right_side.clear();
        self.right_side.push(norm);
        norm
    }

    /// The newest column, the factor that it still lacks, and the place of the next.
    fn newest(&mut self) -> (Vector, Real, Vector) {
        let v = self.basis.columns()[self.rotations.len()];
        (v, self.basis.take_normalization(), self.basis.vacancy())
    }

    fn directions(&self, run: &Run) -> &[OwnedVector] {
        if run.preconditions_right { &self.directions } else { &[] }
    }

    /// Adds the column that `prepare` writes, and returns the new residual's norm.
    fn extend(&mut self, run: &Run, prepare: &dyn Fn(&Block)) -> Flagged<Real> {
        let k = self.rotations.len();
        let column = &mut self.triangle[k * (self.size + 1)..][..k + 2];
        self.basis.extend(run.space, prepare, column, None);
        let rotation = triangulate(&self.rotations, column);
        if column[k] == 0.0 {
            return Err(SUNLS_QRFACT_FAIL);
        }
        self.rotations.push(rotation);
        self.right_side.push(0.0);
        rotation.turn(&mut self.right_side, k);
        Ok(self.right_side[k + 1].abs())
    }

    /// Ends a cycle, and appends the terms of its correction.
    fn solve(&mut self, run: &Run, terms: &mut Terms) {
        let k = self.rotations.len();
        let entry = |row, column| self.triangle[column * (self.size + 1) + row];
        back_substitute(entry, &mut self.right_side[..k]);
        let (directions, columns) = (self.directions(run), self.basis.columns());
        for (j, &y) in self.right_side[..k].iter().enumerate() {
            terms.push((y, directions.get(j).map_or(columns[j], |z| **z)));
        }
    }

    /// Starts again from the residual, which lies in the span of the basis.
    fn restart(&mut self, run: &Run) {
        let mut weights = Coefficients::from_elem(0.0, self.size);
        weights.push(self.right_side[self.size]);
        for (row, rotation) in self.rotations.iter().enumerate().rev() {
            rotation.inverse().turn(&mut weights, row);
        }
        let terms: Terms = weights.into_iter().zip(self.basis.columns().iter().copied()).collect();
        self.basis.pass(run.space, &|_| {});
        self.begin(run, &|block, first| block.combine(&terms, first));
    }
}

impl Run<'_> {
    pub(super) fn gmres(&self, x: Vector, b: Vector) -> Flagged<()> {
        let arnoldi = self.solver.arnoldi.as_ref().expect("GMRES has a basis");
        let [total] = self.vectors();
        let residual = self.first_residual(x, b, total)?;
        let norm = arnoldi.borrow_mut().begin(self, &|block, v| self.scale(block, residual, v));
        if !self.start(norm, residual, x) {
            return Ok(());
        }

        let terms = &mut Terms::new();
        for restarts in 0.. {
            self.cycle(arnoldi)?;
            arnoldi.borrow_mut().solve(self, terms);
            if restarts > 0 {
                terms.push((1.0, total));
            }
            if !self.goes_on() || restarts >= self.solver.max_restarts.get() {
                break;
            }
            self.space.combine(terms, total);
            terms.clear();
            arnoldi.borrow_mut().restart(self);
        }

        if !self.has_gained() {
            return Ok(());
        }
        if arnoldi.borrow().directions(self).is_empty() {
            return self.correct(terms, total, x);
        }
        if !self.guess_is_zero {
            terms.push((1.0, x));
        }
        self.space.combine(terms, x);
        Ok(())
    }

    fn cycle(&self, arnoldi: &RefCell<Arnoldi>) -> Flagged<()> {
        for k in 0..self.solver.max_iterations.get() as usize {
            self.begin_iteration();
            let (v, factor, w) = arnoldi.borrow_mut().newest();
            let direction = arnoldi.borrow().directions(self).get(k).map(|z| **z);
            let product = match direction {
                None => self.normalize_and_apply(factor, v, w)?,
                Some(z) => {
                    self.normalize_and_stage(factor, v);
                    self.precondition(SUN_PREC_RIGHT, self.scratch, z)?;
                    self.multiply(z, w).map(|()| Product::Unscaled(w))?
                }
            };
            let prepare = |block: &Block| self.finish(block, &product, w);
            self.end_iteration(arnoldi.borrow_mut().extend(self, &prepare)?);
            if !self.goes_on() {
                break;
            }
        }
        Ok(())
    }
}
