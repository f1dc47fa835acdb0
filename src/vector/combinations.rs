//! Work on any number of short vectors at once.

use super::block::{with_cells, with_list};
use super::{Short, Term, Vector, Weighting, builtin};
use crate::kernels::columns::remove_parts;
use crate::kernels::vector as kernel;
use crate::runtime::Real;

/// Compiles the body for each length whose sums fit the registers, which it sees as `N`.
macro_rules! by_small_length {
    ($length:expr, |$n:ident| $body:expr, $otherwise:expr) => {
        by_small_length!(@ $length, $n, $body, $otherwise, 1 2 3 4 5 6 7 8 9 10 11 12 13 14 15 16)
    };
    (@ $length:expr, $n:ident, $body:expr, $otherwise:expr, $($small:literal)*) => {
        match $length {
            $($small => {
                const $n: usize = $small;
                $body
            })*
            _ => $otherwise,
        }
    };
}

/// Σ c x, which stays in registers since its length is known.
#[inline(always)]
fn combination<const N: usize>(terms: impl Iterator<Item = Term>) -> [Real; N] {
    let mut sums = [0.0; N];
    for (c, x) in terms {
        let x = builtin::short_cells(x, N, false);
        for i in 0..N {
            sums[i] += c * x[i].get();
        }
    }
    sums
}

#[inline(never)]
pub(super) fn combine(length: usize, terms: impl ExactSizeIterator<Item = Term>, z: Vector) {
    let cells = |x| builtin::short_cells(x, length, false);
    by_small_length!(
        length,
        |N| cells(z).iter().zip(combination::<N>(terms)).for_each(|(z, sum)| z.set(sum)),
        match terms.len() {
            0 => cells(z).iter().for_each(|z| z.set(0.0)),
            _ => with_cells(terms, cells, |terms| kernel::combine(terms, cells(z))),
        }
    );
}

impl Short {
    /// z = Σ c x, for terms that need not be listed first.
    #[inline(always)]
    pub fn combine(&self, terms: impl ExactSizeIterator<Item = Term>, z: Vector) {
        combine(self.length(), terms, z);
    }

    /// See [`remove_parts`].
    pub fn remove_parts(&self, w: Vector, columns: &[Vector], h: &mut [Real]) -> Real {
        let cells = |x: &Vector| builtin::short_cells(*x, self.length(), false);
        with_list(columns.iter().map(cells), |columns| remove_parts(cells(&w), columns, h))
    }

    /// See [`Block::mean_square_of`](super::Block::mean_square_of).
    pub(super) fn mean_square_of(&self, terms: &[Term], weighting: Weighting) -> Real {
        let cells = |x| builtin::short_cells(x, self.length(), false);
        let (terms, weights) = (terms.iter().copied(), weighting.on_host(cells));
        self.mean(by_small_length!(
            self.length(),
            |N| weights.squares(combination::<N>(terms)),
            with_cells(terms, cells, |terms| kernel::squares_of_combination(terms, weights))
        ))
    }
}
