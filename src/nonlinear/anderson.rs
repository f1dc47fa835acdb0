//! Anderson's acceleration of u ← G(u), as Walker and Ni (2011) arrange it.
//!
//! With f = G(u) − u, and the columns ΔF = Q R and ΔG of recent differences, the next iterate is
//!
//! G(u) − ΔG γ − (1 − β)(f − Q Qᵀf), where R γ = Qᵀf.
//!
//! No vector is copied: the buffers change roles instead. While ΔF is well conditioned, the default
//! method does not even form Q = ΔF R⁻¹, so that a step reads ΔF and ΔG once each and rewrites
//! neither. From the first column that is too near the others, Q is formed and updated.

#![forbid(unsafe_code)]

use std::cell::{Cell, RefCell};

use crate::kernels::vector::map_each;
use crate::linear::basis::{Basis, Coefficients, Method, zeros};
use crate::linear::givens::{Rotation, back_substitute, forward_substitute, sum_of_squares};
use crate::runtime::{Fault, Real, UNIT_ROUNDOFF};
use crate::vector::{Block, OwnedVector, Space, Terms, Vector};

/// A column that keeps less than this share of its length is dependent, to rounding.
const DEPENDENT: Real = 4.0 * UNIT_ROUNDOFF;

/// R alone serves while the columns, scaled to length 1, have about this condition number or less.
/// Its square multiplies the rounding errors, as it does in any least-squares problem whose
/// residual is not small.
const WELL_CONDITIONED: Real = 1e3;

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Plan {
    /// The greatest depth. With 0, this is plain fixed-point iteration.
    pub capacity: usize,
    /// Whether to keep ΔF up to date even beside Q, for a user to see.
    pub keeps_differences: bool,
}

pub struct Anderson {
    plan: Plan,
    space: Cell<Space>,
    /// Borrowed only within a method, so never across a call of G.
    history: RefCell<History>,
    _storage: Vec<OwnedVector>,
}

struct History {
    /// Where the next G(u) goes.
    image: Vector,
    /// The G(u) that was last recorded.
    recorded: Vector,
    /// The f that goes with it, if the iteration has begun.
    residual: Vector,
    has_begun: bool,
    scratch: Vector,
    /// Empty while it is implied by ΔF and R.
    q: Basis,
    q_is_implied: bool,
    /// By columns, each as long as the capacity.
    r: Vec<Real>,
    /// Qᵀf, which has an entry for each column in use.
    projections: Coefficients,
    /// Oldest first, and then the unused ones.
    delta_g: Vec<Vector>,
    delta_f: Vec<Vector>,
}

impl Anderson {
    pub fn new(template: Vector, plan: Plan) -> Result<Self, Fault> {
        let r = zeros(plan.capacity.checked_pow(2))?;
        let mut storage = Vec::new();
        let mut make = |count: usize| -> Result<Vec<Vector>, Fault> {
            let first = storage.len();
            storage.extend(template.duplicates(count)?);
            Ok(storage[first..].iter().map(|vector| **vector).collect())
        };
        // Plain iteration uses only the first of these.
        let work = make(if plan.capacity == 0 { 1 } else { 4 })?;
        let [image, recorded, residual, scratch] = [0, 1, 2, 3].map(|i| work[i % work.len()]);
        let history = History {
            image,
            recorded,
            residual,
            has_begun: false,
            scratch,
            q: Basis::new(make(plan.capacity)?, 0, Method::default())?,
            q_is_implied: false,
            r,
            projections: Coefficients::new(),
            delta_g: make(plan.capacity)?,
            delta_f: make(plan.capacity)?,
        };
        Ok(Self { plan, space: Cell::default(), history: history.into(), _storage: storage })
    }

    pub fn plan(&self) -> Plan {
        self.plan
    }

    /// Forgets all iterates.
    #[inline]
    pub fn restart(&self, space: Space, method: Method) {
        if self.plan.capacity == 0 {
            return;
        }
        self.space.set(space);
        let mut history = self.history.borrow_mut();
        history.has_begun = false;
        history.projections.clear();
        history.q.restart(space, method);
        history.q_is_implied = method == Method::Modified && space.is_host();
    }

    /// The number of columns in use.
    pub fn depth(&self) -> usize {
        self.history.borrow().depth()
    }

    /// The vector in which to evaluate G, before [`record`](Self::record) or [`skip`](Self::skip).
    pub fn image(&self) -> Vector {
        self.history.borrow().image
    }

    /// Takes the image for the next step, but not into the history.
    pub fn skip(&self) {
        let history = &mut *self.history.borrow_mut();
        std::mem::swap(&mut history.image, &mut history.recorded);
    }

    /// Takes the image of `u` into the history, in place of the oldest column if there is no room.
    pub fn record(&self, u: Vector) {
        if self.plan.capacity == 0 {
            return;
        }
        let (history, space) = (&mut *self.history.borrow_mut(), self.space.get());
        if !history.has_begun {
            space.linear_sum(1.0, history.image, -1.0, u, history.residual);
            history.has_begun = true;
            return std::mem::swap(&mut history.image, &mut history.recorded);
        }
        if history.depth() == self.plan.capacity {
            history.remove(0);
        }
        history.append(space, u, self.plan.keeps_differences);
        history.restore_rank();
    }

    /// Drops a column, counted from the oldest.
    pub fn remove(&self, column: usize) {
        self.history.borrow_mut().remove(column);
    }

    /// The terms of the iterate after `u`, whose image was the last one taken.
    pub fn step(&self, u: Vector, damping: Real) -> Terms {
        let history = &mut *self.history.borrow_mut();
        let mut gamma = history.projections.clone();
        back_substitute(history.triangle(), &mut gamma);

        let mut terms = Terms::new();
        terms.push((damping, history.recorded));
        terms.extend(gamma.iter().zip(&history.delta_g).map(|(&gamma, &delta)| (-gamma, delta)));
        if damping < 1.0 {
            // Q Qᵀf = ΔF γ
            let fit = if history.q_is_implied {
                gamma.iter().zip(&history.delta_f[..])
            } else {
                history.q.pass(self.space.get(), &|_| {});
                history.projections.iter().zip(history.q.columns())
            };
            terms.push((1.0 - damping, u));
            terms.extend(fit.map(|(&weight, &column)| ((1.0 - damping) * weight, column)));
        }
        terms
    }

    /// A copy of what a callback may look at.
    pub fn view(&self) -> View {
        let history = self.history.borrow();
        View {
            image: history.recorded,
            residual: history.residual,
            projections: history.projections.clone(),
        }
    }

    /// ΔF, which is current if the plan keeps it, and R by columns as long as the capacity.
    pub fn factored(&self) -> (Vec<Vector>, Vec<Real>) {
        let history = self.history.borrow();
        (history.delta_f.clone(), history.r.clone())
    }
}

pub struct View {
    /// G(u).
    pub image: Vector,
    /// G(u) − u, once an image has been recorded.
    pub residual: Vector,
    /// Qᵀf.
    pub projections: Coefficients,
}

impl History {
    fn depth(&self) -> usize {
        self.projections.len()
    }

    fn capacity(&self) -> usize {
        self.delta_g.len()
    }

    /// The entries of R, by row and column.
    fn triangle(&self) -> impl Fn(usize, usize) -> Real {
        |row, column| self.r[column * self.capacity() + row]
    }

    /// The entries of a column of R, down to the diagonal.
    fn column(&self, index: usize) -> &[Real] {
        &self.r[index * self.capacity()..][..=index]
    }

    /// Adds to Q R the column that `prepare` leaves in the vacancy, and projects f on Q if given.
    fn extend_q(&mut self, space: Space, prepare: &dyn Fn(&Block), f: Option<Vector>) {
        let (k, stride) = (self.q.columns().len(), self.capacity());
        let column = &mut self.r[k * stride..][..stride];
        column.fill(0.0);
        self.projections.resize(k + 1, 0.0);
        self.q.extend(space, prepare, column, f.zip(Some(&mut self.projections)));
    }

    fn append(&mut self, space: Space, u: Vector, keeps_differences: bool) {
        let Self { image: g, recorded: old_g, residual: f, scratch, .. } = *self;
        let (k, kept) = (self.depth(), self.delta_f[self.depth()]);
        let delta = if self.q_is_implied { kept } else { self.q.vacancy() };
        // Δg takes the place of the old g.
        let differences = |block: &Block| {
            if let Some([g, u, f, old_g, delta]) = block.cells([g, u, f, old_g, delta]) {
                map_each([g, u, f, old_g], [f, delta, old_g], |[g, u, old_f, old_g]| {
                    [g - u, (g - u) - old_f, g - old_g]
                });
            } else {
                block.linear_sum(1.0, g, -1.0, u, scratch);
                block.linear_sum(1.0, scratch, -1.0, f, delta);
                block.copy(scratch, f);
                block.linear_sum(1.0, g, -1.0, old_g, old_g);
            }
            if keeps_differences {
                block.copy(delta, kept);
            }
        };
        if !self.q_is_implied {
            self.extend_q(space, &differences, Some(f));
        } else if !self.extend_by_products(space, &differences) {
            self.form_q(space, k + 1);
        }
        self.image = std::mem::replace(&mut self.delta_g[k], old_g);
        self.recorded = g;
    }

    /// Extends R as the Cholesky factor of ΔFᵀΔF, and says whether it is still well conditioned.
    fn extend_by_products(&mut self, space: Space, differences: &dyn Fn(&Block)) -> bool {
        let k = self.depth();
        let columns = &self.delta_f[..=k];
        let mut products = Coefficients::from_elem(0.0, 2 * (k + 1));
        space.accumulate(&mut products, |block, sums| {
            differences(block);
            block.add_dots([columns[k], self.residual], columns, sums);
        });
        let (h, with_residual) = products.split_at_mut(k + 1);
        forward_substitute(self.triangle(), &mut h[..k]);
        let rest = h[k] - sum_of_squares(&h[..k]);
        let stands_clear = rest > h[k] / (WELL_CONDITIONED * WELL_CONDITIONED);
        if !stands_clear {
            return false;
        }
        h[k] = rest.sqrt();
        let stride = self.capacity();
        self.r[k * stride..][..stride].fill(0.0);
        self.r[k * stride..][..=k].copy_from_slice(h);
        forward_substitute(self.triangle(), with_residual);
        self.projections = with_residual[..].into();

        // The new column of R⁻¹. Dropping others later can only improve the condition.
        let mut inverse = Coefficients::from_elem(0.0, k);
        inverse.push(1.0);
        back_substitute(self.triangle(), &mut inverse);
        let scaled =
            inverse.iter().enumerate().map(|(j, x)| x * x * sum_of_squares(self.column(j)));
        scaled.sum::<Real>() <= WELL_CONDITIONED * WELL_CONDITIONED
    }

    /// Factors the first columns of ΔF anew, by Gram–Schmidt.
    fn form_q(&mut self, space: Space, depth: usize) {
        self.q_is_implied = false;
        for j in 0..depth {
            let (source, place) = (self.delta_f[j], self.q.vacancy());
            let residual = (j + 1 == depth).then_some(self.residual);
            self.extend_q(space, &|block| block.copy(source, place), residual);
        }
    }

    /// Drops old columns until the newest no longer depends on the rest, so that R is regular.
    fn restore_rank(&mut self) {
        while let Some(last) = self.depth().checked_sub(1) {
            let column = self.column(last);
            let length = sum_of_squares(column).sqrt();
            if length == 0.0 {
                return self.remove(last);
            }
            // A NaN stays, and so reaches the caller's test of the next iterate.
            let is_dependent = column[last].abs() <= DEPENDENT * length && length.is_finite();
            if !is_dependent {
                return;
            }
            self.remove(0);
        }
    }

    /// Without the column R is a Hessenberg matrix, which rotations make triangular again.
    fn remove(&mut self, column: usize) {
        let (depth, stride) = (self.depth(), self.capacity());
        self.r.copy_within((column + 1) * stride..depth * stride, column * stride);
        self.r[(depth - 1) * stride..depth * stride].fill(0.0);
        let mut rotations = Vec::with_capacity(depth);
        for i in column..depth - 1 {
            let diagonal = i * stride + i;
            let rotation = Rotation::zeroing_upright(self.r[diagonal], self.r[diagonal + 1]);
            for later in self.r.chunks_mut(stride).take(depth - 1).skip(i) {
                rotation.turn(later, i);
            }
            self.r[diagonal + 1] = 0.0;
            rotation.turn(&mut self.projections, i);
            rotations.push(rotation);
        }
        if !self.q_is_implied {
            self.q.rotate(column, &rotations, self.scratch);
            self.q.pop();
        }
        self.projections.pop();
        self.delta_g[column..depth].rotate_left(1);
        self.delta_f[column..depth].rotate_left(1);
    }
}
