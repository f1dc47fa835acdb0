//! Formulas on single elements, written once for vectors of two elements or of millions.
//!
//! On a few elements, setting up a pass costs more than running it. So [`pass!`] and [`sum!`]
//! compile their body in line for vectors of one block, and aside for foreign vectors and for the
//! blocks of all others.

use super::block::Reach;
use super::space::Storage;
use super::{Block, Space, Term, Vector};
use crate::kernels::vector::{self as kernel, Cells};
use crate::runtime::Real;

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

    /// Sets zs to the first results of f(xs), and returns the share of the second's mean square.
    fn assign_and_measure<const K: usize, const M: usize>(
        &self,
        xs: [Vector; K],
        zs: [Vector; M],
        f: impl Fn([Real; K]) -> ([Real; M], Real),
        by_table: impl FnOnce(&Block) -> Real,
    ) -> Real;

    /// The elements, for a kernel of the caller's own; `None` off the host.
    fn elements<'a>(&self, x: Vector) -> Option<Cells<'a>>;

    /// z = Σ c x, added in the order given.
    fn combined(&self, terms: &[Term], z: Vector);

    /// See [`Block::non_finite`].
    #[inline(always)]
    fn flaw(&self, x: Vector) -> Real {
        self.mean_square_by([x], |[x]| 0.0 * x, |block| block.non_finite(x))
    }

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
        let by_table = |block: &Block| {
            block.linear_sum(1.0, z, 1.0, x, z);
            block.mean_square(x, w)
        };
        self.assign_and_measure([z, x, w], [z], |[z, x, w]| ([z + x], x * w), by_table)
    }

    /// change = x − z, and then z = x.
    #[inline(always)]
    fn replace(&self, z: Vector, x: Vector, change: Vector) {
        let by_table = |block: &Block| {
            block.linear_sum(1.0, x, -1.0, z, change);
            block.copy(x, z);
        };
        self.assign([x, z], [change, z], |[x, z]| [x - z, x], by_table);
    }

    /// [`replace`](Self::replace), and the share of the mean of (w change)².
    #[inline(always)]
    fn replace_and_measure(&self, z: Vector, x: Vector, change: Vector, w: Vector) -> Real {
        let by_table = |block: &Block| {
            block.replace(z, x, change);
            block.mean_square(change, w)
        };
        self.assign_and_measure(
            [x, z, w],
            [change, z],
            |[x, z, w]| ([x - z, x], (x - z) * w),
            by_table,
        )
    }

    /// The share of the mean of (w x)².
    #[inline(always)]
    fn weighted_mean_square(&self, x: Vector, w: Vector) -> Real {
        self.mean_square_by([x, w], |[x, w]| x * w, |block| block.mean_square(x, w))
    }
}

impl Space {
    /// The one block of a foreign vector, as a type that tells the compiler so.
    #[doc(hidden)]
    #[inline(always)]
    pub fn foreign(&self) -> Option<Foreign> {
        (self.storage == Storage::Whole(Reach::Foreign)).then_some(Foreign)
    }

    /// The general branch of [`pass!`] and [`sum!`], kept from crowding the short one.
    #[doc(hidden)]
    #[inline(never)]
    pub fn in_blocks<R>(&self, work: impl FnOnce(&Self) -> R) -> R {
        work(self)
    }
}

impl Stretch for Block<'_> {
    #[inline]
    fn elements<'a>(&self, x: Vector) -> Option<Cells<'a>> {
        self.cells([x]).map(|[x]| x)
    }

    #[inline]
    fn combined(&self, terms: &[Term], z: Vector) {
        self.combine(terms, z);
    }

    #[inline(always)]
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

    #[inline(always)]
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

    #[inline(always)]
    fn assign_and_measure<const K: usize, const M: usize>(
        &self,
        xs: [Vector; K],
        zs: [Vector; M],
        f: impl Fn([Real; K]) -> ([Real; M], Real),
        by_table: impl FnOnce(&Block) -> Real,
    ) -> Real {
        match self.cells(xs).zip(self.cells(zs)) {
            Some((xs, zs)) => self.mean(kernel::map_and_measure(xs, zs, f)),
            None => by_table(self),
        }
    }
}

/// All of a vector that only its table can work on.
pub struct Foreign;

impl Stretch for Foreign {
    #[inline(always)]
    fn elements<'a>(&self, _: Vector) -> Option<Cells<'a>> {
        None
    }

    #[inline(always)]
    fn combined(&self, terms: &[Term], z: Vector) {
        Block::FOREIGN.combine(terms, z);
    }

    #[inline(always)]
    fn assign<const K: usize, const M: usize>(
        &self,
        _: [Vector; K],
        _: [Vector; M],
        _: impl Fn([Real; K]) -> [Real; M],
        by_table: impl FnOnce(&Block),
    ) {
        by_table(&Block::FOREIGN);
    }

    #[inline(always)]
    fn mean_square_by<const K: usize>(
        &self,
        _: [Vector; K],
        _: impl Fn([Real; K]) -> Real,
        by_table: impl FnOnce(&Block) -> Real,
    ) -> Real {
        by_table(&Block::FOREIGN)
    }

    #[inline(always)]
    fn assign_and_measure<const K: usize, const M: usize>(
        &self,
        _: [Vector; K],
        _: [Vector; M],
        _: impl Fn([Real; K]) -> ([Real; M], Real),
        by_table: impl FnOnce(&Block) -> Real,
    ) -> Real {
        by_table(&Block::FOREIGN)
    }
}

/// [`Space::pass`], whose body sees a [`Stretch`]: `pass!(space, |part| part.scaled(c, x, z))`.
/// The space may be an [`Own`](super::Own).
#[macro_export]
macro_rules! pass {
    (@$kind:ident $space:expr, |$part:ident| $body:expr) => {
        match $space.short() {
            Some(ref $part) => $body,
            None => $space.in_blocks(move |space| match space.foreign() {
                Some(ref $part) => $body,
                None => space.$kind(|$part| $body),
            }),
        }
    };
    ($($arguments:tt)*) => { $crate::pass!(@pass $($arguments)*) };
}

/// [`Space::sum`], whose body sees a [`Stretch`].
#[macro_export]
macro_rules! sum {
    ($($arguments:tt)*) => { $crate::pass!(@sum $($arguments)*) };
}
