//! Loops over the columns of a basis: products, Gram–Schmidt and rotations.

// Iterator adapters are not always inlined into AVX2 code, and then nothing is vectorized.
#![allow(clippy::needless_range_loop)]

use super::runs::{Cells, Extent, Start, across, add, in_runs};
use super::simd::{Simd, dispatch};
use crate::runtime::Real;

impl Extent {
    /// Adds x · y for each x and y, over `pieces` runs from each start.
    #[inline(always)]
    fn add_dots<S: Simd, const X: usize, const K: usize, const W: usize>(
        self,
        (xs, ys): ([Start; X], [Start; K]),
        starts: impl Iterator<Item = usize>,
        pieces: usize,
        totals: &mut [[Real; K]; X],
    ) {
        let mut sums = [[[0.0; W]; K]; X];
        for start in starts {
            for piece in 0..pieces {
                let xs = self.load_each::<X, W>(xs, start + piece * W);
                for k in 0..K {
                    let y = self.load::<W>(ys[k], start + piece * W);
                    for j in 0..X {
                        for i in 0..W {
                            sums[j][k][i] = S::mul_add(xs[j][i], y[i], sums[j][k][i]);
                        }
                    }
                }
            }
        }
        for j in 0..X {
            for k in 0..K {
                totals[j][k] += across::<S, W>(sums[j][k], add);
            }
        }
    }

    /// w ← w − c q, and the new w's product with `next`, which may be w itself.
    #[inline(always)]
    fn subtract_and_dot<S: Simd>(self, w: Cells, (c, q): (Real, Cells), next: Cells) -> Real {
        self.starts([w, q, next]);
        let mut total = 0.0;
        in_runs!(self.0, |W, starts| {
            let mut sums = [0.0; W];
            for start in starts {
                let (mut rest, q) = (self.load::<W>(w, start), self.load::<W>(q, start));
                for i in 0..W {
                    rest[i] = S::mul_add(-c, q[i], rest[i]);
                }
                self.store(w, start, rest);
                let next = self.load::<W>(next, start);
                for i in 0..W {
                    sums[i] = S::mul_add(rest[i], next[i], sums[i]);
                }
            }
            total += across::<S, W>(sums, add);
        });
        total
    }
}

dispatch! {
    wide from Level::Avx512;

    /// x · y for each x and y, with one load of each element.
    pub fn dots<S, const X: usize, const K: usize>(xs: [Cells; X], ys: [Cells; K]) -> [[Real; K]; X] {
        let extent = Extent(xs[0].len());
        let (operands, mut totals) = ((extent.starts(xs), extent.starts(ys)), [[0.0; K]; X]);
        in_runs!(extent.0, |W, starts| {
            // Several sums take their runs in pieces, so that all fit the registers.
            const HALF: usize = if W > 8 { W / 2 } else { W };
            const QUARTER: usize = if W > 8 { W / 4 } else { W };
            match const { X * K } {
                1 => extent.add_dots::<S, X, K, W>(operands, starts, 1, &mut totals),
                ..=4 => extent.add_dots::<S, X, K, HALF>(operands, starts, W / HALF, &mut totals),
                _ => extent.add_dots::<S, X, K, QUARTER>(operands, starts, W / QUARTER, &mut totals),
            }
        });
        totals
    }

    /// (x, y) = (c x - s y, s x + c y) for each column x and the next, y, in turn. All the columns
    /// stream past together, and each is read and written once.
    pub fn rotate<S>(rotations: &[(Real, Real)], columns: &[Cells]) {
        let extent = Extent(columns[rotations.len()].len());
        for &column in columns {
            extent.starts([column]);
        }
        in_runs!(extent.0, |W, starts| {
            for start in starts {
                let mut x = extent.load::<W>(columns[0], start);
                for k in 0..rotations.len() {
                    let (c, s) = rotations[k];
                    let mut y = extent.load::<W>(columns[k + 1], start);
                    for i in 0..W {
                        (y[i], x[i]) = (S::mul_add(c, x[i], -s * y[i]), S::mul_add(s, x[i], c * y[i]));
                    }
                    extent.store(columns[k], start, y);
                }
                extent.store(columns[rotations.len()], start, x);
            }
        });
    }

    /// Modified Gram–Schmidt: takes from w its part h[k] along each column in turn, and
    /// returns the square of what is left. Each subtraction shares a loop with the next product.
    pub fn remove_parts<S>(w: Cells, columns: &[Cells], h: &mut [Real]) -> Real {
        let extent = Extent(w.len());
        let mut product = dots([w], [columns.first().unwrap_or(&w)])[0][0];
        for k in 0..columns.len() {
            h[k] = product;
            let next = columns.get(k + 1).unwrap_or(&w);
            product = extent.subtract_and_dot::<S>(w, (product, columns[k]), next);
        }
        product
    }
}
