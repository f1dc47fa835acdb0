//! One integrated vector: its divided differences, and the vector work of a step on them.

mod error_test;

use std::cell::{Cell, OnceCell};

pub(super) use self::error_test::ErrorTest;
use super::formula::{Formula, MAX_ORDER, Mesh, PerDifference};
use crate::kernels::differences::{Advance, Evaluate, at_once, in_runs};
use crate::kernels::vector::Cells;
use crate::runtime::{Fault, Real, Required};
use crate::vector::{ANY, Block, N_Vector, OwnedVector, Space, Term, Vector};

pub struct History {
    pub space: Space,
    /// φ₀ = yₙ, φ₁ = yₙ − yₙ₋₁, and so on up to the highest order allowed.
    phi: Vec<OwnedVector>,
    /// e, the corrected value less the predicted.
    pub correction: OwnedVector,
    pub weights: OwnedVector,
    /// Whether it holds initial values, φ₀ = y and φ₁ = y′, on [`Mesh::INITIAL`].
    pub(super) is_initial: Cell<bool>,
    /// The table of short vectors, which cost as much to look up as to work on. The correction and
    /// the weights are not kept so: a callback that fills one may give it another array.
    short: Option<Table<'static>>,
    /// Room for a sum whose norm a user's vector takes together with other histories'.
    spare: OnceCell<OwnedVector>,
}

/// The elements of each difference, and none beyond the highest order.
type Table<'a> = [Cells<'a>; MAX_ORDER + 2];

/// The elements of a history's vectors, or of one block of them.
struct Elements<'a> {
    phi: &'a Table<'a>,
    correction: Cells<'a>,
    weights: Cells<'a>,
}

impl<'a> Elements<'a> {
    #[inline(always)]
    fn of(history: &History, phi: &'a Table<'a>, cells: impl Fn(Vector) -> Cells<'a>) -> Self {
        Self { phi, correction: cells(*history.correction), weights: cells(*history.weights) }
    }

    #[inline(always)]
    fn length(&self) -> usize {
        self.correction.len()
    }

    #[inline(always)]
    fn advance(&'a self, formula: &'a Formula) -> Advance<'a> {
        let (k, e) = (formula.order, self.correction);
        let top = Some(self.phi[k + 1]).filter(|top| !top.is_empty());
        Advance { phi: &self.phi[..k + 1], beta: &formula.beta, e, top }
    }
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
        let mut history = Self {
            space: correction.space(),
            phi: (0..=max_order).map(|_| zeros(template)).collect::<Result<_, _>>()?,
            correction,
            weights: zeros(template)?,
            is_initial: Cell::new(true),
            short: None,
            spare: OnceCell::new(),
        };
        history.short = history.space.short().map(|short| history.table(|x| short.cells([x])[0]));
        Ok(history)
    }

    #[inline(always)]
    fn table<'a>(&self, cells: impl Fn(Vector) -> Cells<'a>) -> Table<'a> {
        let mut table: Table = [&[]; MAX_ORDER + 2];
        for (elements, difference) in table.iter_mut().zip(&self.phi) {
            *elements = cells(**difference);
        }
        table
    }

    #[inline(always)]
    fn short<const N: usize>(&self) -> Option<Elements<'_>> {
        let short = self.space.own::<N>().short()?;
        Some(Elements::of(self, self.short.as_ref()?, |x| short.cells([x])[0]))
    }

    #[inline(always)]
    fn with_block<R>(&self, block: &Block, work: impl FnOnce(Elements) -> R) -> R {
        let cells = |x| block.host_cells(x);
        work(Elements::of(self, &self.table(cells), cells))
    }

    #[inline]
    pub fn phi(&self, j: usize) -> Vector {
        *self.phi[j]
    }

    pub fn max_order(&self) -> usize {
        self.phi.len() - 1
    }

    /// Checks one of the user's vectors, and gives the space for it together with ours.
    pub(super) fn exchange(&self, theirs: Vector, name: &'static str) -> Result<Space, Fault> {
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

    /// Gives an integral a new value. Amid a run its differences stay, as they do not depend on it.
    pub(super) fn rebase(&self, z: Vector, is_under_way: bool) -> Result<(), Fault> {
        if self.is_initial.get() || !is_under_way {
            return self.load(z, None);
        }
        self.exchange(z, "the initial value")?.copy(z, self.phi(0));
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

    /// Lends the terms of Σ wⱼ φⱼ from j = `first` on, the smallest first.
    #[inline(always)]
    fn with_terms(&self, weights: &[Real], first: usize, work: impl FnOnce(&mut [Term])) {
        let mut terms = [(0.0, self.phi(0)); MAX_ORDER + 1];
        for (term, (j, &weight)) in terms.iter_mut().zip(weights.iter().enumerate().rev()) {
            *term = (weight, self.phi(j));
        }
        work(&mut terms[..weights.len() - first]);
    }

    fn combine(&self, weights: &[Real], result: Vector, space: Space) {
        self.with_terms(weights, 0, |terms| space.combine(terms, result));
    }

    /// Writes Σ wⱼ φⱼ to a vector of the user's.
    pub(super) fn give_combination(&self, weights: &[Real], theirs: Vector) -> Result<(), Fault> {
        self.combine(weights, theirs, self.exchange(theirs, "the vector for the result")?);
        Ok(())
    }

    /// y = Σ aⱼ φⱼ and y′ = Σ bⱼ φⱼ up to j = `order`, where a₀ = 1 and b₀ = 0.
    #[inline(always)]
    fn evaluate<const N: usize>(
        &self,
        order: usize,
        weights: [&PerDifference; 2],
        results: [Vector; 2],
        short: Option<[Cells; 2]>,
        clears: bool,
    ) {
        match self.short::<N>().zip(short) {
            Some((own, results)) => {
                let (phi, e) = (&own.phi[..order + 1], clears.then_some(own.correction));
                at_once::<N>(own.length(), &mut Evaluate { phi, weights, results, e });
            }
            None => self.evaluate_in_blocks(order, weights, results, clears),
        }
    }

    #[inline(never)]
    fn evaluate_in_blocks(
        &self,
        order: usize,
        [a, b]: [&PerDifference; 2],
        [y, yp]: [Vector; 2],
        clears: bool,
    ) {
        self.space.pass(|block| {
            if let Some(results) = block.cells([y, yp]) {
                return self.with_block(block, |own| {
                    let (phi, e) = (&own.phi[..order + 1], clears.then_some(own.correction));
                    in_runs(own.length(), &mut Evaluate { phi, weights: [a, b], results, e });
                });
            }
            self.with_terms(&a[..=order], 0, |terms| block.combine(terms, y));
            self.with_terms(&b[..=order], 1, |terms| block.combine(terms, yp));
            if clears {
                block.fill(0.0, *self.correction);
            }
        });
    }

    /// Predicts y and y′, and clears the correction.
    #[inline(always)]
    pub(super) fn predict<const N: usize>(&self, formula: &Formula, results: [Vector; 2]) {
        let short = self.space.own::<N>().short().map(|short| short.cells(results));
        self.evaluate::<N>(formula.order, [&formula.beta, &formula.slope], results, short, true);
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
        let [value, slope] = &mesh.interpolation_up_to(offset, order, 1);
        let short = self.space.short().map(|short| short.cells([y, yp]));
        self.evaluate::<ANY>(order, [value, slope], [y, yp], short, false);
    }

    /// The correction of an integral: e = (y′ − predicted y′) / cⱼ. `slope` may be e itself.
    pub(super) fn correct_by(&self, slope: Vector, formula: &Formula) {
        let weights = formula.slope.map(|weight| -weight / formula.cj);
        self.with_terms(&weights[..=formula.order], 0, |terms| {
            // In the place of φ₀, whose weight is 0.
            terms[formula.order] = (1.0 / formula.cj, slope);
            terms.reverse();
            self.space.combine(terms, *self.correction);
        });
    }

    /// The norm of `x`, over the components where the mask is positive.
    pub(super) fn norm(&self, x: Vector, mask: N_Vector) -> Real {
        self.space.sum(|block| self.mean_square(block, x, mask)).sqrt()
    }

    fn mean_square(&self, block: &Block, x: Vector, mask: N_Vector) -> Real {
        block.mean_square_where(x, *self.weights, mask)
    }

    /// Takes in the corrected step.
    #[inline(always)]
    pub(super) fn advance<const N: usize>(&self, formula: &Formula) {
        self.is_initial.set(false);
        match &self.short::<N>() {
            Some(own) => at_once::<N>(own.length(), &mut own.advance(formula)),
            None => self.advance_in_blocks(formula),
        }
    }

    #[inline(never)]
    fn advance_in_blocks(&self, formula: &Formula) {
        let (k, e) = (formula.order, *self.correction);
        self.space.pass(|block| {
            if block.is_host() {
                return self
                    .with_block(block, |own| in_runs(own.length(), &mut own.advance(formula)));
            }
            self.phi.get(k + 1).inspect(|top| block.copy(e, ***top));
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
