//! Formulas on single elements, written once for vectors of two elements or of millions.
//!
//! On a handful of elements, finding a kernel costs more than running it. So [`pass!`] and
//! [`sum!`] compile their body twice: in line for such vectors, and for the blocks of all others.

use std::cell::Cell;

use super::block::Reach;
use super::space::Storage;
use super::{Block, Space, Term, Vector, builtin};
use crate::kernels::simd::plain_loop;
use crate::kernels::vector::{self as kernel, Cells};
use crate::runtime::Real;

/// The longest vector that plain loops serve better than SIMD kernels.
const SHORT: usize = 7;

/// The elements that a pass is at. `by_table` does the same by a block's operations.
pub trait Stretch {
    /// zs = f(xs), element by element.
    fn assign<const K: usize, const M: usize>(
        &self,
        xs: [Vector; K],
        zs: [Vector; M],
        f: impl Fn([Real; K]) -> [Real; M],
        by_table: impl FnOnce(&Block),
    );

    /// The share of the mean of f(xs)².
    fn mean_square_by<const K: usize>(
        &self,
        xs: [Vector; K],
        f: impl Fn([Real; K]) -> Real,
        by_table: impl FnOnce(&Block) -> Real,
    ) -> Real;

    /// z = Σ c x, added in the order given.
    fn combined(&self, terms: &[Term], z: Vector);

    /// z = x + c y
    #[inline(always)]
    fn add_scaled(&self, x: Vector, c: Real, y: Vector, z: Vector) {
        self.assign([x, y], [z], |[x, y]| [x + c * y], |block| block.linear_sum(1.0, x, c, y, z));
    }

    /// z = c x
    #[inline(always)]
    fn scaled(&self, c: Real, x: Vector, z: Vector) {
        self.assign([x], [z], |[x]| [c * x], |block| block.scale(c, x, z));
    }

    /// z += x, and the share of the mean of (w x)².
    #[inline(always)]
    fn add_and_measure(&self, z: Vector, x: Vector, w: Vector) -> Real {
        self.add_scaled(z, 1.0, x, z);
        self.weighted_mean_square(x, w)
    }

    /// The share of the mean of (w x)².
    #[inline(always)]
    fn weighted_mean_square(&self, x: Vector, w: Vector) -> Real {
        self.mean_square_by([x, w], |[x, w]| x * w, |block| block.mean_square(x, w))
    }
}

/// All of a very short host vector.
#[derive(Clone, Copy)]
pub struct Short {
    length: usize,
    inverse_length: Real,
    is_own: bool,
}

impl Space {
    #[inline(always)]
    pub fn short(&self) -> Option<Short> {
        let is_flat = matches!(self.storage, Storage::Whole(Reach::Flat));
        (is_flat && (1..=SHORT).contains(&self.longest)).then_some(Short {
            length: self.longest,
            inverse_length: self.inverse_length,
            is_own: false,
        })
    }

    /// [`Self::short`], for a solver's own clones of the vector that gave the space. Checking each
    /// of those again would cost as much as its arithmetic.
    #[inline(always)]
    pub fn short_own(&self) -> Option<Short> {
        self.short().map(|short| Short { is_own: true, ..short })
    }
}

impl Short {
    #[inline(always)]
    pub fn cells<'a, const K: usize>(&self, vectors: [Vector; K]) -> [Cells<'a>; K] {
        let mut cells: [Cells; K] = [&[]; K];
        for k in 0..K {
            cells[k] = builtin::short_cells(vectors[k], self.length, self.is_own);
        }
        cells
    }

    /// Turns a sum of squares into their mean.
    #[inline(always)]
    pub fn mean(&self, squares: Real) -> Real {
        squares * self.inverse_length
    }

    /// Keeps the sums in registers, since their number is known.
    #[inline(always)]
    fn combine_exactly<const N: usize>(terms: &[Term], z: Vector) {
        let mut sums = [0.0; N];
        for &(c, x) in terms {
            let x = &builtin::flat_cells(x, N)[..N];
            (0..N).for_each(|i| sums[i] += c * x[i].get());
        }
        let z = &builtin::flat_cells(z, N)[..N];
        (0..N).for_each(|i| z[i].set(sums[i]));
    }
}

/// Element `i` of a slice from [`Short::cells`], within a loop over the length.
#[inline(always)]
fn at(cells: Cells<'_>, i: usize) -> &Cell<Real> {
    debug_assert!(i < cells.len());
    // SAFETY: every such slice has that length.
    unsafe { cells.get_unchecked(i) }
}

#[inline(always)]
fn element<const K: usize>(cells: &[Cells; K], i: usize) -> [Real; K] {
    let mut values = [0.0; K];
    for k in 0..K {
        values[k] = at(cells[k], i).get();
    }
    values
}

impl Stretch for Short {
    fn combined(&self, terms: &[Term], z: Vector) {
        match self.length {
            0 => {}
            1 => Self::combine_exactly::<1>(terms, z),
            2 => Self::combine_exactly::<2>(terms, z),
            3 => Self::combine_exactly::<3>(terms, z),
            4 => Self::combine_exactly::<4>(terms, z),
            5 => Self::combine_exactly::<5>(terms, z),
            6 => Self::combine_exactly::<6>(terms, z),
            _ => Self::combine_exactly::<SHORT>(terms, z),
        }
    }

    #[inline(always)]
    fn assign<const K: usize, const M: usize>(
        &self,
        xs: [Vector; K],
        zs: [Vector; M],
        f: impl Fn([Real; K]) -> [Real; M],
        _: impl FnOnce(&Block),
    ) {
        let (xs, zs) = (self.cells(xs), self.cells(zs));
        plain_loop(
            self.length,
            #[inline(always)]
            |i| {
                let values = f(element(&xs, i));
                for m in 0..M {
                    at(zs[m], i).set(values[m]);
                }
            },
        );
    }

    #[inline(always)]
    fn mean_square_by<const K: usize>(
        &self,
        xs: [Vector; K],
        f: impl Fn([Real; K]) -> Real,
        _: impl FnOnce(&Block) -> Real,
    ) -> Real {
        let xs = self.cells(xs);
        let mut squares = 0.0;
        plain_loop(
            self.length,
            #[inline(always)]
            |i| squares += f(element(&xs, i)).powi(2),
        );
        squares * self.inverse_length
    }

    #[inline(always)]
    fn add_and_measure(&self, z: Vector, x: Vector, w: Vector) -> Real {
        let [z, x, w] = self.cells([z, x, w]);
        let mut squares = 0.0;
        plain_loop(
            self.length,
            #[inline(always)]
            |i| {
                let [old, x, w] = element(&[z, x, w], i);
                squares += (x * w).powi(2);
                at(z, i).set(old + x);
            },
        );
        squares * self.inverse_length
    }
}

impl Stretch for Block {
    #[inline]
    fn combined(&self, terms: &[Term], z: Vector) {
        self.combine(terms, z);
    }

    #[inline]
    fn assign<const K: usize, const M: usize>(
        &self,
        xs: [Vector; K],
        zs: [Vector; M],
        f: impl Fn([Real; K]) -> [Real; M],
        by_table: impl FnOnce(&Block),
    ) {
        match self.cells(xs).zip(self.cells(zs)) {
            Some((xs, zs)) => kernel::map_each(xs, zs, f),
            None => by_table(self),
        }
    }

    #[inline]
    fn mean_square_by<const K: usize>(
        &self,
        xs: [Vector; K],
        f: impl Fn([Real; K]) -> Real,
        by_table: impl FnOnce(&Block) -> Real,
    ) -> Real {
        match self.cells(xs) {
            Some(xs) => self.mean(kernel::sum(xs, |values| f(values).powi(2))),
            None => by_table(self),
        }
    }
}

/// Keeps the general path from crowding the short one.
#[doc(hidden)]
#[inline(never)]
pub fn apart<R>(work: impl FnOnce() -> R) -> R {
    work()
}

/// [`Space::pass`], whose body sees a [`Stretch`]: `pass!(space, |part| part.scaled(c, x, z))`.
///
/// `pass!(own: space, ..)` is for the vectors of [`Space::short_own`].
#[macro_export]
macro_rules! pass {
    (@$short:ident $space:expr, |$part:ident| $body:expr) => {
        match $space.$short() {
            Some(ref $part) => $body,
            None => $crate::vector::apart(move || $space.pass(|$part| $body)),
        }
    };
    (own: $($rest:tt)+) => { $crate::pass!(@short_own $($rest)+) };
    ($($rest:tt)+) => { $crate::pass!(@short $($rest)+) };
}

/// [`Space::sum`], whose body sees a [`Stretch`].
#[macro_export]
macro_rules! sum {
    (@$short:ident $space:expr, |$part:ident| $body:expr) => {
        match $space.$short() {
            Some(ref $part) => $body,
            None => $crate::vector::apart(move || $space.sum(|$part| $body)),
        }
    };
    (own: $($rest:tt)+) => { $crate::sum!(@short_own $($rest)+) };
    ($($rest:tt)+) => { $crate::sum!(@short $($rest)+) };
}
