//! Anderson's acceleration of u ← G(u), as Walker and Ni (2011) arrange it.
//!
//! With f = G(u) − u, and the columns ΔF = Q R and ΔG of recent differences, the next iterate is
//!
//! G(u) − ΔG γ − (1 − β)(f − Q Qᵀf), where R γ = Qᵀf.
//!
//! A step reads Q twice and ΔG once. No vector is copied: the buffers change roles instead.

#![forbid(unsafe_code)]

use std::cell::{Cell, RefCell};

use crate::kernels::vector::map_each;
use crate::linear::basis::{Basis, Coefficients, Method, zeros};
use crate::linear::givens::{Rotation, back_substitute, sum_of_squares};
use crate::runtime::{Fault, Real, UNIT_ROUNDOFF};
use crate::vector::{Block, OwnedVector, Space, Terms, Vector};

/// A column that keeps less than this share of its length is dependent, to rounding.
const DEPENDENT: Real = 4.0 * UNIT_ROUNDOFF;

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Plan {
    /// The greatest depth. With 0, this is plain fixed-point iteration.
    pub capacity: usize,
    /// Whether to keep ΔF beside its factors, for a user to see.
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
    q: Basis,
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
            r,
            projections: Coefficients::new(),
            delta_g: make(plan.capacity)?,
            delta_f: make(if plan.keeps_differences { plan.capacity } else { 0 })?,
        };
        Ok(Self { plan, space: Cell::default(), history: history.into(), _storage: storage })
    }

    pub fn plan(&self) -> Plan {
        self.plan
    }

    /// Forgets all iterates.
    pub fn restart(&self, space: Space, method: Method) {
        self.space.set(space);
        let mut history = self.history.borrow_mut();
        history.has_begun = false;
        history.projections.clear();
        history.q.restart(space, method);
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
        history.append(space, u);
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
        back_substitute(|row, column| history.r[column * self.plan.capacity + row], &mut gamma);

        let mut terms = Terms::new();
        terms.push((damping, history.recorded));
        terms.extend(gamma.iter().zip(&history.delta_g).map(|(&gamma, &delta)| (-gamma, delta)));
        if damping < 1.0 {
            history.q.pass(self.space.get(), &|_| {});
            let along_q = history.projections.iter().zip(history.q.columns());
            terms.push((1.0 - damping, u));
            terms.extend(along_q.map(|(&projection, &q)| ((1.0 - damping) * projection, q)));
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

    /// ΔF if it is kept, and R by columns as long as the capacity.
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

    fn append(&mut self, space: Space, u: Vector) {
        let Self { image: g, recorded: old_g, residual: f, scratch, .. } = *self;
        let (k, stride, delta) = (self.depth(), self.capacity(), self.q.vacancy());
        let kept = self.delta_f.get(k).copied();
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
            kept.inspect(|&kept| block.copy(delta, kept));
        };
        let column = self.q.extend(space, &differences, Some(f));
        let place = &mut self.r[k * stride..][..stride];
        place.fill(0.0);
        place[..=k].copy_from_slice(&column.coefficients);
        self.projections = column.projections;
        self.image = std::mem::replace(&mut self.delta_g[k], old_g);
        self.recorded = g;
    }

    /// Drops old columns until the newest no longer depends on the rest, so that R is regular.
    fn restore_rank(&mut self) {
        while let Some(last) = self.depth().checked_sub(1) {
            let column = &self.r[last * self.capacity()..][..=last];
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
        self.q.rotate(column, &rotations, self.scratch);
        self.q.pop();
        self.projections.pop();
        self.delta_g[column..depth].rotate_left(1);
        if let Some(columns) = self.delta_f.get_mut(column..depth) {
            columns.rotate_left(1);
        }
    }
}
