//! Restarted GMRES (Saad and Schultz, 1986), and its flexible form (Saad, 1993).
//!
//! Arnoldi's process gives Ã Vₖ = Vₖ₊₁ H, and x̃ = Vₖ y minimizes ‖ ‖r̃‖ e₁ − H y ‖.

#![forbid(unsafe_code)]

use std::cell::RefCell;

use super::SUN_PREC_RIGHT;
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
    /// H, rotated, by columns of length `size`.
    triangle: Vec<Real>,
    /// ‖r̃‖ e₁, rotated. Its last entry is the norm of the residual, up to sign.
    right_side: Vec<Real>,
    /// The flexible form's P⁻¹ S₂⁻¹ v, for each column.
    directions: Vec<OwnedVector>,
    _columns: Vec<OwnedVector>,
}

impl Arnoldi {
    pub fn new(template: Vector, size: usize, flexible: bool) -> Result<Self, Fault> {
        let triangle = zeros(size.checked_pow(2))?;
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
        let first = self.basis.vacancy();
        let norm =
            self.basis.extend(run.space, &|block| prepare(block, first), None).coefficients[0];
        self.rotations.clear();
        self.right_side.clear();
        self.right_side.push(norm);
        norm
    }

    /// Stages the newest column. Returns it, the place of the next, and its direction if flexible.
    fn stage(&mut self, run: &Run) -> (Vector, Vector, Option<Vector>) {
        let k = self.rotations.len();
        let v = self.basis.columns()[k];
        let factor = self.basis.take_normalization();
        self.basis.pass(run.space, &|block| run.normalize_and_stage(block, factor, v));
        (v, self.basis.vacancy(), self.directions(run).get(k).map(|direction| **direction))
    }

    fn directions(&self, run: &Run) -> &[OwnedVector] {
        if run.preconditions_right { &self.directions } else { &[] }
    }

    /// Adds the column S₁ `product`, and returns the new residual's norm.
    fn extend(&mut self, run: &Run, product: Vector) -> Flagged<Real> {
        let (k, w) = (self.rotations.len(), self.basis.vacancy());
        let prepare = |block: &Block| run.scale(block, product, w);
        let mut column = self.basis.extend(run.space, &prepare, None).coefficients;
        let rotation = triangulate(&self.rotations, &mut column);
        if column[k] == 0.0 {
            return Err(SUNLS_QRFACT_FAIL);
        }
        self.rotations.push(rotation);
        self.triangle[k * self.size..][..=k].copy_from_slice(&column[..=k]);
        self.right_side.push(0.0);
        rotation.turn(&mut self.right_side, k);
        Ok(self.right_side[k + 1].abs())
    }

    /// The terms of this cycle's correction.
    fn solution(&self, run: &Run) -> Terms {
        let mut y = Coefficients::from_slice(&self.right_side[..self.rotations.len()]);
        back_substitute(|row, column| self.triangle[column * self.size + row], &mut y);
        match self.directions(run) {
            [] => y.into_iter().zip(self.basis.columns().iter().copied()).collect(),
            directions => y.into_iter().zip(directions.iter().map(|z| **z)).collect(),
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

        let mut restarts = 0;
        let mut terms = loop {
            self.cycle(arnoldi)?;
            let mut terms = arnoldi.borrow().solution(self);
            if restarts > 0 {
                terms.push((1.0, total));
            }
            if !self.goes_on() || restarts >= self.solver.max_restarts.get() {
                break terms;
            }
            self.space.combine(&terms, total);
            arnoldi.borrow_mut().restart(self);
            restarts += 1;
        };

        if !self.has_gained() {
            return Ok(());
        }
        if arnoldi.borrow().directions(self).is_empty() {
            return self.correct(&terms, total, x);
        }
        if !self.guess_is_zero {
            terms.push((1.0, x));
        }
        self.space.combine(&terms, x);
        Ok(())
    }

    fn cycle(&self, arnoldi: &RefCell<Arnoldi>) -> Flagged<()> {
        for _ in 0..self.solver.max_iterations.get() {
            self.begin_iteration();
            let (v, w, direction) = arnoldi.borrow_mut().stage(self);
            let product = match direction {
                None => self.apply(v, w)?,
                Some(z) => {
                    self.precondition(SUN_PREC_RIGHT, self.scratch, z)?;
                    self.multiply(z, w).map(|()| w)?
                }
            };
            self.end_iteration(arnoldi.borrow_mut().extend(self, product)?);
            if !self.goes_on() {
                break;
            }
        }
        Ok(())
    }
}
