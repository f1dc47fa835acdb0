//! An orthonormal basis that grows by Gram–Schmidt, in two passes over memory for each column.
//!
//! Work on the columns that can wait, such as normalizing the last one, joins the next pass.

#![forbid(unsafe_code)]

use smallvec::{SmallVec, smallvec};

use super::givens::{Rotation, sum_of_squares};
use crate::runtime::{Fault, Real, UNIT_ROUNDOFF};
use crate::vector::{Block, Space, Term, Terms, Vector};

/// A number for each column. With more in line, each move would be a call of `memcpy`.
pub type Coefficients = SmallVec<[Real; 15]>;

type Vectors = SmallVec<[Vector; 15]>;

/// How a new column w is made orthogonal to Q: w ← w − Q h.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Method {
    /// Modified Gram–Schmidt, which takes its compact form on long host vectors.
    #[default]
    Modified,
    /// Modified Gram–Schmidt, one column at a time.
    Sequential,
    /// Its inverse compact WY form: h = (I + L)⁻¹ Qᵀw, where L is the strict lower triangle of QᵀQ
    /// (Świrydowicz, Langou, Ananthan, Yang and Thomas, 2021).
    Compact,
    /// h = Qᵀw, repeated if three digits cancel.
    Classical,
    /// h = Qᵀw, always repeated.
    Twice,
    /// The same, but the second subtraction waits for the next pass and needs no reduction.
    Delayed,
}

enum Deferred {
    Scale(Real, Vector),
    Combine(Vec<Term>, Vector),
    /// Of neighbouring columns, from the `first` on.
    Rotate {
        first: usize,
        rotations: Vec<(Real, Real)>,
        scratch: Vector,
    },
}

/// A vector to project on the basis, and the place for its product with each column.
pub type Companion<'a> = Option<(Vector, &'a mut [Real])>;

pub struct Basis {
    /// The columns and then the room for more. The basis does not own them.
    vectors: Vec<Vector>,
    length: usize,
    method: Method,
    /// QᵀQ − I by rows, for the compact form.
    overlaps: Vec<Real>,
    deferred: Vec<Deferred>,
}

/// `count` zeros, if there is memory for them. Their pages stay untouched until they are used.
pub fn zeros(count: Option<usize>) -> Result<Vec<Real>, Fault> {
    let count = count.ok_or(Fault::OutOfMemory)?;
    Vec::<Real>::new().try_reserve_exact(count)?;
    Ok(vec![0.0; count])
}

impl Basis {
    /// A basis in the given vectors, of which the first `length` are orthonormal already.
    pub fn new(vectors: Vec<Vector>, length: usize, method: Method) -> Result<Self, Fault> {
        let overlaps = zeros(vectors.len().checked_pow(2))?;
        Ok(Self { vectors, length, method, overlaps, deferred: Vec::new() })
    }

    /// Empties the basis.
    pub fn restart(&mut self, space: Space, method: Method) {
        self.length = 0;
        self.deferred.clear();
        self.method = match method {
            Method::Modified if space.is_host() && space.short().is_none() => Method::Compact,
            method => method,
        };
    }

    /// The columns, which hold their values only within or after a [`pass`](Self::pass).
    pub fn columns(&self) -> &[Vector] {
        &self.vectors[..self.length]
    }

    /// Where the next column is to be written.
    pub fn vacancy(&self) -> Vector {
        self.vectors[self.length]
    }

    /// Measures QᵀQ, in one pass, for columns that were not made here.
    pub fn measure_overlaps(&mut self, space: Space) {
        let (columns, start) = (self.columns(), |index: usize| index * index.saturating_sub(1) / 2);
        let mut products = vec![0.0; start(columns.len())];
        space.accumulate(&mut products, |block, sums| {
            for i in 1..columns.len() {
                block.add_dots([columns[i]], &columns[..i], &mut sums[start(i)..][..i]);
            }
        });
        for i in 1..self.length {
            self.set_overlaps(i, products[start(i)..][..i].iter().copied());
        }
    }

    /// Records the products of column `index` with those before it.
    fn set_overlaps(&mut self, index: usize, products: impl IntoIterator<Item = Real>) {
        let stride = self.vectors.len();
        self.overlaps[index * stride + index] = 0.0;
        for (other, product) in products.into_iter().enumerate() {
            self.overlaps[index * stride + other] = product;
            self.overlaps[other * stride + index] = product;
        }
    }

    /// Brings the columns up to date, and runs the work in the same pass.
    #[inline]
    pub fn pass(&mut self, space: Space, work: &dyn Fn(&Block)) {
        if self.deferred.is_empty() {
            return space.pass(work);
        }
        self.accumulate(space, &mut [], &|block, _| work(block));
    }

    fn accumulate(&mut self, space: Space, sums: &mut [Real], work: &dyn Fn(&Block, &mut [Real])) {
        space.accumulate(sums, |block, sums| {
            for task in &self.deferred {
                match *task {
                    Deferred::Scale(factor, x) => block.scale(factor, x, x),
                    Deferred::Combine(ref terms, z) => block.combine(terms, z),
                    Deferred::Rotate { first, ref rotations, scratch } => {
                        block.rotate(
                            rotations,
                            &self.vectors[first..=first + rotations.len()],
                            scratch,
                        );
                    }
                }
            }
            work(block, sums);
        });
        self.deferred.clear();
    }

    /// Rotates each column from the `first` on with the next, in turn.
    ///
    /// Only table operations write to the scratch vector.
    pub fn rotate(&mut self, first: usize, rotations: &[Rotation], scratch: Vector) {
        let stride = self.vectors.len();
        for (index, rotation) in (first..).zip(rotations) {
            for row in self.overlaps.chunks_mut(stride).take(self.length) {
                rotation.turn(row, index);
            }
            let (upper, lower) = self.overlaps[index * stride..].split_at_mut(stride);
            for (a, b) in upper.iter_mut().zip(lower).take(self.length) {
                (*a, *b) = rotation.apply(*a, *b);
            }
        }
        if !rotations.is_empty() {
            let rotations = rotations.iter().map(|turn| (turn.cosine, turn.sine)).collect();
            self.deferred.push(Deferred::Rotate { first, rotations, scratch });
        }
    }

    /// Forgets the last column.
    pub fn pop(&mut self) {
        self.take_normalization();
        self.length -= 1;
    }

    /// The factor that the last column still lacks, and which is now the caller's to apply.
    pub fn take_normalization(&mut self) -> Real {
        match self.deferred.last() {
            Some(&Deferred::Scale(factor, x)) if Some(&x) == self.columns().last() => {
                self.deferred.pop();
                factor
            }
            _ => 1.0,
        }
    }

    /// Adds the column w that `prepare` leaves in the vacancy, and writes its factors as
    /// [`orthogonalize`](Self::orthogonalize) does. A column of which nothing is left becomes zero.
    #[inline]
    pub fn extend(
        &mut self,
        space: Space,
        prepare: &dyn Fn(&Block),
        column: &mut [Real],
        companion: Companion,
    ) {
        let factor = self.orthogonalize(space, prepare, column, companion);
        self.deferred.push(Deferred::Scale(factor, self.vacancy()));
        self.length += 1;
    }

    /// Removes from the vacancy w its parts along the columns, and returns the factor that would
    /// normalize the rest. `column` gets Qᵀw, followed by the length of the rest.
    pub fn orthogonalize(
        &mut self,
        space: Space,
        prepare: &dyn Fn(&Block),
        column: &mut [Real],
        companion: Companion,
    ) -> Real {
        let (k, (f, projections)) = (self.length, companion.unzip());
        let (h, projections) = (&mut column[..k], projections.unwrap_or_default());
        let mut rest = Remainder::default();
        match space.short().filter(|_| self.is_sequential() && f.is_none()) {
            Some(short) => {
                self.pass(space, prepare);
                rest.square = short.remove_parts(self.vacancy(), self.columns(), h);
            }
            None if k == 0 => rest = self.subtract(space, prepare, &[], Products::sizes(f)),
            None => {
                self.project(space, prepare, h, f, projections);
                rest = self.first_subtraction(space, h, f);
            }
        }
        let trusted: Real = match self.method {
            Method::Twice | Method::Delayed => Real::INFINITY,
            Method::Classical => 1e-3,
            _ => 1e3 * UNIT_ROUNDOFF,
        };
        let is_sound = k == 0 || rest.square >= trusted.powi(2) * sum_of_squares(h);
        if !is_sound {
            self.second_subtraction(space, h, projections, &mut rest, f);
        }

        column[k] = rest.square.sqrt();
        let factor = if column[k] == 0.0 { 0.0 } else { 1.0 / column[k] };
        self.set_overlaps(k, rest.overlaps.iter().map(|overlap| overlap * factor));
        rest.projection.inspect(|last| projections[k] = last * factor);
        factor
    }

    fn is_sequential(&self) -> bool {
        matches!(self.method, Method::Modified | Method::Sequential)
    }

    /// Prepares w. The same pass gives Qᵀf and, unless the method goes in sequence, h = Qᵀw.
    fn project(
        &mut self,
        space: Space,
        prepare: &dyn Fn(&Block),
        h: &mut [Real],
        f: Option<Vector>,
        projections: &mut [Real],
    ) {
        let (w, columns) = (self.vacancy(), Vectors::from_slice(self.columns()));
        let own = if self.is_sequential() { 0 } else { h.len() };
        let others = if f.is_some() { h.len() } else { 0 };
        let mut sums: Coefficients = smallvec![0.0; own + others];
        self.accumulate(space, &mut sums, &|block, sums| {
            prepare(block);
            match f {
                Some(f) if own > 0 => block.add_dots([w, f], &columns, sums),
                None if own == 0 => {}
                _ => block.add_dots([f.unwrap_or(w)], &columns, sums),
            }
        });
        h[..own].copy_from_slice(&sums[..own]);
        projections[..others].copy_from_slice(&sums[own..]);
    }

    /// Turns Qᵀw into the method's h, and subtracts Q h.
    fn first_subtraction(&mut self, space: Space, h: &mut [Real], f: Option<Vector>) -> Remainder {
        match self.method {
            Method::Modified | Method::Sequential => {
                let w = self.vacancy();
                for (h, &q) in h.iter_mut().zip(self.columns()) {
                    *h = space.dot(q, w);
                    space.linear_sum(1.0, w, -*h, q, w);
                }
                return self.subtract(space, &|_| {}, &[], Products::sizes(f));
            }
            Method::Compact => {
                for (i, row) in self.overlaps.chunks(self.vectors.len()).take(h.len()).enumerate() {
                    h[i] -= dot(&row[..i], h);
                }
            }
            // The second subtraction measures what is left.
            Method::Twice => return self.subtract(space, &|_| {}, h, Products::OVERLAPS),
            Method::Classical | Method::Delayed => {}
        }
        let overlaps = self.method != Method::Classical;
        self.subtract(space, &|_| {}, h, Products { overlaps, ..Products::sizes(f) })
    }

    /// Removes what the first subtraction left along Q.
    fn second_subtraction(
        &mut self,
        space: Space,
        h: &mut [Real],
        projections: &[Real],
        rest: &mut Remainder,
        companion: Option<Vector>,
    ) {
        let mut again = std::mem::take(&mut rest.overlaps);
        if again.is_empty() {
            again.resize(h.len(), 0.0);
            space.dots(self.vacancy(), self.columns(), &mut again);
        }
        h.iter_mut().zip(&again).for_each(|(h, more)| *h += more);

        // Pythagoras gives the new length, unless most of it goes.
        let removed = sum_of_squares(&again);
        if self.method == Method::Delayed && removed < 0.5 * rest.square {
            rest.square -= removed;
            rest.projection = rest.projection.map(|product| product - dot(&again, projections));
            self.deferred
                .push(Deferred::Combine(self.difference(&again).into_vec(), self.vacancy()));
        } else {
            let overlaps = self.method == Method::Compact;
            *rest = self.subtract(
                space,
                &|_| {},
                &again,
                Products { overlaps, ..Products::sizes(companion) },
            );
        }
    }

    /// The terms of w − Q h.
    #[inline(always)]
    fn difference(&self, h: &[Real]) -> Terms {
        let mut terms = Terms::new();
        terms.push((1.0, self.vacancy()));
        h.iter().zip(self.columns()).for_each(|(&h, &q)| terms.push((-h, q)));
        terms
    }

    /// w ← w − Q h, and its products, in one pass.
    fn subtract(
        &mut self,
        space: Space,
        prepare: &dyn Fn(&Block),
        h: &[Real],
        wanted: Products,
    ) -> Remainder {
        let (w, terms) = (self.vacancy(), self.difference(h));
        let k = if wanted.overlaps { self.length } else { 0 };
        let mut partners = Vectors::from_slice(&self.vectors[..k]);
        if wanted.square {
            partners.push(w);
        }
        wanted.companion.inspect(|&f| partners.push(f));
        let mut sums: Coefficients = smallvec![0.0; partners.len()];
        let space = if h.is_empty() { space } else { space.forward() };
        self.accumulate(space, &mut sums, &|block, sums| {
            prepare(block);
            if !h.is_empty() {
                block.combine(&terms, w);
            }
            block.add_dots([w], &partners, sums);
        });
        let (square, projection) =
            (if wanted.square { sums[k] } else { 0.0 }, wanted.companion.and(sums.last().copied()));
        sums.truncate(k);
        Remainder { overlaps: sums, square, projection }
    }
}

/// Which parts of a [`Remainder`] to form.
struct Products {
    overlaps: bool,
    square: bool,
    companion: Option<Vector>,
}

impl Products {
    const OVERLAPS: Self = Self { overlaps: true, square: false, companion: None };

    fn sizes(companion: Option<Vector>) -> Self {
        Self { overlaps: false, square: true, companion }
    }
}

/// The products of what is left of w.
#[derive(Default)]
struct Remainder {
    overlaps: Coefficients,
    square: Real,
    projection: Option<Real>,
}

fn dot(x: &[Real], y: &[Real]) -> Real {
    x.iter().zip(y).map(|(x, y)| x * y).sum()
}
