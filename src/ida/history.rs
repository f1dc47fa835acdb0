//! One integrated vector: its divided differences, and the vector work of a step on them.

use std::cell::Cell;

use super::formula::{Formula, MAX_ORDER, Mesh, PerDifference};
use super::selection::Norms;
use crate::kernels::differences as kernel;
use crate::kernels::vector::Cells;
use crate::runtime::{Fault, Real, Required};
use crate::vector::{Block, N_Vector, OwnedVector, Space, Stretch, Terms, Vector, pass};

pub struct History {
    pub space: Space,
    /// φ₀ = yₙ, φ₁ = yₙ − yₙ₋₁, and so on up to the highest order allowed.
    phi: Vec<OwnedVector>,
    /// e, the corrected value less the predicted.
    pub correction: OwnedVector,
    pub weights: OwnedVector,
    /// Whether it holds initial values, φ₀ = y and φ₁ = y′, on [`Mesh::INITIAL`].
    pub(super) is_initial: Cell<bool>,
}

/// A vector like the template, and zero.
pub(super) fn zeros(template: Vector) -> Result<OwnedVector, Fault> {
    let vector = template.duplicate()?;
    vector.space().fill(0.0, *vector);
    Ok(vector)
}

impl History {
    pub(super) fn new(template: Vector, max_order: usize) -> Result<Self, Fault> {
        let correction = zeros(template)?;
        Ok(Self {
            space: correction.space(),
            phi: (0..=max_order).map(|_| zeros(template)).collect::<Result<_, _>>()?,
            correction,
            weights: zeros(template)?,
            is_initial: Cell::new(true),
        })
    }

    #[inline]
    pub fn phi(&self, j: usize) -> Vector {
        *self.phi[j]
    }

    pub fn max_order(&self) -> usize {
        self.phi.len() - 1
    }

    /// Checks one of the user's vectors, and gives the space for it together with ours.
    fn exchange(&self, theirs: Vector, name: &'static str) -> Result<Space, Fault> {
        theirs.check_like(self.phi(0), name)?;
        Ok(self.space.with(theirs))
    }

    /// Copies one of our vectors for the user.
    pub fn give(&self, ours: Vector, theirs: Vector) -> Result<(), Fault> {
        self.exchange(theirs, "the vector for the result")?.copy(ours, theirs);
        Ok(())
    }

    pub fn give_weights(&self, theirs: N_Vector) -> Result<(), Fault> {
        self.give(*self.weights, theirs.required("the vector for the weights")?)
    }

    /// Starts again from the user's initial values. An integral has no slope yet.
    pub(super) fn load(&self, y: Vector, yp: N_Vector) -> Result<(), Fault> {
        let space = self.exchange(y, "the initial value")?;
        match yp {
            Some(yp) => self.exchange(yp, "the initial derivative")?.copy(yp, self.phi(1)),
            None => self.space.fill(0.0, self.phi(1)),
        }
        space.copy(y, self.phi(0));
        self.is_initial.set(true);
        Ok(())
    }

    /// Keeps only the value and slope at the end of a run on `mesh`, as initial values.
    pub(super) fn leave(&self, mesh: &Mesh, order: usize) {
        if !self.is_initial.replace(true) {
            self.combine(&mesh.interpolation(0.0, order, 1)[..=order], self.phi(1), self.space);
        }
    }

    /// Turns initial values into a straight line on the mesh of a run that is under way.
    pub(super) fn join(&self, mesh: &Mesh) {
        if self.is_initial.replace(false) {
            self.space.scale(mesh.0[0], self.phi(1), self.phi(1));
            self.phi[2..].iter().for_each(|phi| self.space.fill(0.0, **phi));
        }
    }

    fn terms(&self, weights: &[Real]) -> Terms {
        weights.iter().zip(&self.phi).rev().map(|(&weight, phi)| (weight, **phi)).collect()
    }

    fn combine(&self, weights: &[Real], result: Vector, space: Space) {
        space.combine(&self.terms(weights), result);
    }

    /// Writes Σ wⱼ φⱼ to a vector of the user's.
    pub(super) fn give_combination(&self, weights: &[Real], theirs: Vector) -> Result<(), Fault> {
        self.combine(weights, theirs, self.exchange(theirs, "the vector for the result")?);
        Ok(())
    }

    /// The block's elements of φ₀ … φ_order, and empty slices beyond.
    #[inline(always)]
    fn table(&self, block: &Block, order: usize) -> [Cells<'_>; MAX_ORDER + 1] {
        let mut table: [Cells; MAX_ORDER + 1] = Default::default();
        for (cells, phi) in table.iter_mut().zip(&self.phi[..=order]) {
            *cells = block.host_cells(**phi);
        }
        table
    }

    /// y = Σ aⱼ φⱼ and y′ = Σ bⱼ φⱼ up to j = `order`, where a₀ = 1 and b₀ = 0.
    #[inline]
    pub(super) fn evaluate(
        &self,
        order: usize,
        [a, b]: [&PerDifference; 2],
        y: Vector,
        yp: Vector,
    ) {
        self.space.pass(|block| match block.cells([y, yp]) {
            Some([y, yp]) => kernel::evaluate(&self.table(block, order)[..=order], a, b, y, yp),
            None => {
                block.combine(&self.terms(&a[..=order]), y);
                block.combine(&self.terms(&b[..=order])[..order], yp);
            }
        });
    }

    /// The value and slope at tₙ + `offset`, after a step of this order.
    pub(super) fn interpolate(
        &self,
        mesh: &Mesh,
        order: usize,
        offset: Real,
        y: Vector,
        yp: Vector,
    ) {
        let (mesh, order) = if self.is_initial.get() { (&Mesh::INITIAL, 1) } else { (mesh, order) };
        let [value, slope] = [0, 1].map(|derivative| mesh.interpolation(offset, order, derivative));
        self.evaluate(order, [&value, &slope], y, yp);
    }

    /// The correction of an integral: e = (y′ − predicted y′) / cⱼ. `slope` may be e itself.
    pub(super) fn correct_by(&self, slope: Vector, formula: &Formula) {
        let weights = formula.slope_weights().map(|weight| -weight / formula.cj);
        let mut terms = self.terms(&weights[..=formula.order]);
        // In the place of φ₀, whose weight is 0.
        terms[formula.order] = (1.0 / formula.cj, slope);
        terms.reverse();
        self.space.combine(&terms, *self.correction);
    }

    /// The norm of `x`, over the components where the mask is positive.
    pub(super) fn norm(&self, x: Vector, mask: N_Vector) -> Real {
        self.space.sum(|block| self.mean_square(block, x, mask)).sqrt()
    }

    fn mean_square(&self, block: &Block, x: Vector, mask: N_Vector) -> Real {
        match mask {
            Some(mask) => block.masked_mean_square(x, *self.weights, mask),
            None => block.mean_square(x, *self.weights),
        }
    }

    /// The norms that judge the corrected step. The last is 0 unless the order `may_rise`.
    #[inline]
    pub(super) fn errors(
        &self,
        formula: &Formula,
        may_rise: bool,
        mask: N_Vector,
        scratch: Vector,
    ) -> Norms {
        let (k, e) = (formula.order, *self.correction);
        let beta = [formula.beta[k - 1], formula.beta[k]];
        let phi = [self.phi(k - 1), self.phi(k), if may_rise { self.phi(k + 1) } else { e }];
        let means = self.space.sums(|block| {
            if let (Some([e, weights]), Some(phi)) =
                (block.cells([e, *self.weights]), block.cells(phi))
            {
                let mask = mask.map(|mask| block.host_cells(mask));
                return kernel::error_squares(e, phi, beta, weights, mask)
                    .map(|sum| block.mean(sum));
            }
            let measure = |is_wanted: bool, c: Real, x: Vector, y: Vector| {
                if !is_wanted {
                    return 0.0;
                }
                block.linear_sum(c, x, 1.0, y, scratch);
                self.mean_square(block, scratch, mask)
            };
            [
                self.mean_square(block, e, mask),
                measure(k > 1, beta[1], phi[1], e),
                measure(k > 2, beta[0], phi[0], scratch),
                measure(may_rise, -1.0, phi[2], e),
            ]
        });
        means.map(Real::sqrt)
    }

    /// Takes in the corrected step.
    #[inline]
    pub(super) fn advance(&self, formula: &Formula) {
        let (k, e) = (formula.order, *self.correction);
        let top = self.phi.get(k + 1).map(|phi| **phi);
        self.is_initial.set(false);
        self.space.pass(|block| {
            if let Some([e]) = block.cells([e]) {
                let top = top.map(|top| block.host_cells(top));
                return kernel::advance(&self.table(block, k)[..=k], &formula.beta, e, top);
            }
            top.inspect(|&top| block.copy(e, top));
            for j in (0..=k).rev() {
                let above = if j == k { e } else { self.phi(j + 1) };
                block.linear_sum(formula.beta[j], self.phi(j), 1.0, above, self.phi(j));
            }
        });
    }

    /// A copy of what the steps after one of this order can read.
    pub(super) fn save(&self, order: usize) -> Result<Saved, Fault> {
        let copy = |phi: &OwnedVector| {
            phi.duplicate().inspect(|copy: &OwnedVector| self.space.copy(**phi, **copy))
        };
        let phi = self.phi.iter().take(order + 2).map(copy).collect::<Result<_, _>>()?;
        Ok(Saved { phi, is_initial: self.is_initial.get() })
    }

    pub(super) fn restore(&self, saved: &Saved) -> Result<(), Fault> {
        saved.phi[0].check_like(self.phi(0), "a checkpoint's vector")?;
        saved.phi.iter().zip(&self.phi).for_each(|(from, to)| self.space.copy(**from, **to));
        self.is_initial.set(saved.is_initial);
        Ok(())
    }
}

pub struct Saved {
    phi: Vec<OwnedVector>,
    is_initial: bool,
}

/// A vector that is solved for implicitly: the state, or one of its sensitivities.
pub struct Unknown {
    pub history: History,
    pub predicted_y: OwnedVector,
    pub predicted_yp: OwnedVector,
    /// The values that callbacks are shown.
    pub y: OwnedVector,
    pub yp: OwnedVector,
}

impl Unknown {
    pub(super) fn new(template: Vector, max_order: usize) -> Result<Self, Fault> {
        Ok(Self {
            history: History::new(template, max_order)?,
            predicted_y: zeros(template)?,
            predicted_yp: zeros(template)?,
            y: zeros(template)?,
            yp: zeros(template)?,
        })
    }

    #[inline]
    pub(super) fn predict(&self, formula: &Formula) {
        let weights = [&formula.beta, &formula.slope_weights()];
        self.history.evaluate(formula.order, weights, *self.predicted_y, *self.predicted_yp);
        let (space, e) = (&self.history.space, *self.history.correction);
        pass!(space, |part| part.assign([], [e], |[]| [0.0], |block| block.fill(0.0, e)));
    }

    /// y = predicted y + e, and y′ = predicted y′ + cⱼ e.
    #[inline]
    pub(super) fn correct(&self, e: Vector, cj: Real) {
        let (from, to) = ([*self.predicted_y, *self.predicted_yp, e], [*self.y, *self.yp]);
        let (space, by_table) = (&self.history.space, move |block: &Block| {
            block.linear_sum(1.0, from[0], 1.0, e, to[0]);
            block.linear_sum(1.0, from[1], cj, e, to[1]);
        });
        pass!(space, |part| part.assign(from, to, |[y, yp, e]| [y + e, yp + cj * e], by_table));
    }

    /// Writes the y that a correction gives, or with cⱼ the y′. Both vectors are the user's.
    pub fn give_corrected(
        &self,
        cj: Option<Real>,
        e: N_Vector,
        result: N_Vector,
    ) -> Result<(), Fault> {
        let (e, result) =
            (e.required("the correction")?, result.required("the vector for the result")?);
        self.history.exchange(e, "the correction")?;
        let space = self.history.exchange(result, "the vector for the result")?.with(e);
        let predicted = if cj.is_some() { *self.predicted_yp } else { *self.predicted_y };
        space.linear_sum(1.0, predicted, cj.unwrap_or(1.0), e, result);
        Ok(())
    }

    /// Writes the solution at tₙ + `offset` to `y` and `yp`.
    pub(super) fn interpolate(&self, mesh: &Mesh, order: usize, offset: Real) {
        self.history.interpolate(mesh, order, offset, *self.y, *self.yp);
    }
}
