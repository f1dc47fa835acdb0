//! Host vectors of one block, whose formulas are compiled in line, and for a few lengths unrolled.

use std::cell::Cell;
use std::ops::{Deref, RangeInclusive};

use super::block::Reach;
use super::combinations::combine;
use super::space::{BLOCK, Storage};
use super::{Block, Space, Stretch, Term, Vector, builtin};
use crate::kernels::simd::plain_range;
use crate::kernels::vector::{self as kernel, Cells};
use crate::runtime::{Level, Real};

/// The longest vector that plain loops serve better than SIMD kernels.
const TINY: usize = 7;

/// The lengths for which [`by_length!`] compiles code of their own. Each costs some build time.
const FIXED: RangeInclusive<usize> = 2..=4;

/// In the place of a length `N` that is known when compiling: any length.
pub const ANY: usize = 0;

/// All of a host vector that one block covers.
#[derive(Clone, Copy)]
pub struct Short<const N: usize = ANY> {
    length: usize,
    inverse_length: Real,
    is_own: bool,
}

/// A space for a solver's own clones of the vector that gave it. If they are very short, checking
/// each of them again would cost as much as its arithmetic, and so would a loop over the length.
#[derive(Clone, Copy)]
pub struct Own<'a, const N: usize = ANY>(&'a Space);

impl Space {
    #[inline(always)]
    pub fn short(&self) -> Option<Short> {
        let is_flat = matches!(self.storage, Storage::Whole(Reach::Flat));
        (is_flat && (1..=BLOCK).contains(&self.longest)).then_some(Short {
            length: self.longest,
            inverse_length: self.inverse_length,
            is_own: false,
        })
    }

    /// The same, if plain loops serve it better than SIMD kernels.
    #[inline(always)]
    pub fn tiny(&self) -> Option<Short> {
        self.short().filter(Short::is_tiny)
    }

    /// The `N` for which [`by_length!`] compiles work on this space.
    #[inline]
    pub fn fixed_length(&self) -> usize {
        self.short().map(|short| short.length).filter(|n| FIXED.contains(n)).unwrap_or(ANY)
    }

    /// The same for a whole step, which has places to log only in its code for [`ANY`] length.
    #[inline]
    pub fn unlogged_length(&self) -> usize {
        if Level::Info.may_be_on() { ANY } else { self.fixed_length() }
    }

    /// `N` is [`Self::fixed_length`], or [`ANY`].
    #[inline(always)]
    pub fn own<const N: usize>(&self) -> Own<'_, N> {
        const { assert!(N <= TINY) };
        assert!(N == ANY || self.short().is_some_and(|short| short.length == N));
        Own(self)
    }
}

impl<const N: usize> Own<'_, N> {
    #[inline(always)]
    pub fn short(&self) -> Option<Short<N>> {
        if N != ANY {
            return Some(Short { length: N, inverse_length: 1.0 / N as Real, is_own: true });
        }
        let Short { length, inverse_length, .. } = self.0.short()?;
        Some(Short { length, inverse_length, is_own: true })
    }

    #[doc(hidden)]
    #[inline(always)]
    pub fn in_blocks<R>(&self, work: impl FnOnce(&Space) -> R) -> R {
        if const { N == ANY } { self.0.in_blocks(work) } else { unreachable!("N is short") }
    }
}

impl<const N: usize> Deref for Own<'_, N> {
    type Target = Space;

    #[inline(always)]
    fn deref(&self) -> &Space {
        self.0
    }
}

impl<const N: usize> Short<N> {
    #[inline(always)]
    pub(super) fn length(&self) -> usize {
        if N == ANY { self.length } else { N }
    }

    #[inline(always)]
    fn is_tiny(&self) -> bool {
        self.length() <= TINY
    }

    #[inline(always)]
    pub fn cells<'a, const K: usize>(&self, vectors: [Vector; K]) -> [Cells<'a>; K] {
        let mut cells: [Cells; K] = [&[]; K];
        for k in 0..K {
            cells[k] = builtin::short_cells(vectors[k], self.length(), self.is_own);
        }
        cells
    }

    /// Calls `visit` for each element's index.
    #[inline(always)]
    fn each(&self, mut visit: impl FnMut(usize)) {
        if const { N == ANY } {
            for i in plain_range(self.length) {
                visit(i);
            }
            return;
        }
        for i in 0..N {
            visit(i);
        }
    }

    /// Turns a sum of squares into their mean.
    #[inline(always)]
    pub fn mean(&self, squares: Real) -> Real {
        squares * self.inverse_length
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

impl<const N: usize> Stretch for Short<N> {
    #[inline(always)]
    fn elements<'a>(&self, x: Vector) -> Option<Cells<'a>> {
        Some(self.cells([x])[0])
    }

    #[inline(always)]
    fn combined(&self, terms: &[Term], z: Vector) {
        combine(self.length(), terms.iter().copied(), z);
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
        if const { N == ANY } && !self.is_tiny() {
            return kernel::map_each(xs, zs, f);
        }
        self.each(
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
        if const { N == ANY } && !self.is_tiny() {
            return self.mean(kernel::sum(xs, |values| f(values).powi(2)));
        }
        let mut squares = -0.0;
        self.each(
            #[inline(always)]
            |i| squares += f(element(&xs, i)).powi(2),
        );
        squares * self.inverse_length
    }

    #[inline(always)]
    fn assign_and_measure<const K: usize, const M: usize>(
        &self,
        xs: [Vector; K],
        zs: [Vector; M],
        f: impl Fn([Real; K]) -> ([Real; M], Real),
        _: impl FnOnce(&Block) -> Real,
    ) -> Real {
        let (xs, zs) = (self.cells(xs), self.cells(zs));
        if const { N == ANY } && !self.is_tiny() {
            return self.mean(kernel::map_and_measure(xs, zs, f));
        }
        let mut squares = -0.0;
        self.each(
            #[inline(always)]
            |i| {
                let (values, measured) = f(element(&xs, i));
                squares += measured * measured;
                for m in 0..M {
                    at(zs[m], i).set(values[m]);
                }
            },
        );
        self.mean(squares)
    }
}

/// Compiles the body for each [`Space::fixed_length`], which it sees as the constant `N`.
#[macro_export]
macro_rules! by_length {
    ($length:expr, |$n:ident| $body:expr) => {
        $crate::by_length!(@ $length, $n, $body, 2 3 4)
    };
    (@ $length:expr, $n:ident, $body:expr, $($fixed:literal)*) => {
        match $length {
            $($fixed => {
                const $n: usize = $fixed;
                $body
            })*
            _ => {
                const $n: usize = $crate::vector::ANY;
                $body
            }
        }
    };
}
