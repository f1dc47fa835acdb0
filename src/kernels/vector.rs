//! Loops over the elements of vectors.
//!
//! An output may be one of the inputs: each run of elements is read before it is written. Sums are
//! taken in a fixed order, which depends only on the length.

// Iterator adapters are not always inlined into AVX2 code, and then nothing is vectorized.
#![allow(clippy::needless_range_loop)]

use std::ptr;

pub use super::runs::Cells;
use super::runs::{Extent, Start, across, add, in_runs, lane};
use super::simd::{Portable, Simd, dispatch, hold_in_wide_registers};
use crate::runtime::Real;

/// A coefficient and the elements that it multiplies.
pub type Term<'a> = (Real, Cells<'a>);

/// Compiles the body for each small number of terms, whose coefficients and addresses then stay in
/// registers, and once more for any number.
macro_rules! unrolled {
    ($terms:ident, $body:block) => {
        unrolled!(@ $terms, $body, 2, 3, 4, 5)
    };
    (@ $terms:ident, $body:block, $($count:literal),*) => {
        match $terms.len() {
            $($count => {
                let mut copy = [$terms[0]; $count];
                for k in 0..$count {
                    copy[k] = $terms[k];
                }
                let $terms = &copy[..];
                $body
            })*
            _ => $body,
        }
    };
}

impl Extent {
    #[inline(always)]
    fn of_terms(first: Cells, terms: &[Term]) -> Self {
        let extent = Self(first.len());
        for term in terms {
            extent.starts([term.1]);
        }
        extent
    }

    /// One run of Σ c x, kept in registers while the terms stream past.
    #[inline(always)]
    fn combination<S: Simd, const W: usize>(
        self,
        first: Term,
        rest: &[Term],
        start: usize,
    ) -> [Real; W] {
        let mut sum = self.load::<W>(first.1, start);
        for lane in &mut sum {
            *lane *= first.0;
        }
        for &(c, x) in rest {
            let run = self.load::<W>(x, start);
            for i in 0..W {
                sum[i] = S::mul_add(c, run[i], sum[i]);
            }
        }
        sum
    }
}

/// The larger number, or NaN if either is.
#[inline(always)]
pub fn larger(a: Real, b: Real) -> Real {
    or_nan(if b > a { b } else { a }, b)
}

/// The smaller number, or NaN if either is.
#[inline(always)]
pub fn smaller(a: Real, b: Real) -> Real {
    or_nan(if b < a { b } else { a }, b)
}

/// x, or NaN if y is. A chain of these waits only for an `or`, and not for the test.
#[inline(always)]
fn or_nan(x: Real, y: Real) -> Real {
    Real::from_bits(x.to_bits() | u64::from(y.is_nan()).wrapping_neg())
}

/// x / y, or `otherwise` where y is 0. Some programs trap a division by zero, and the compiler may
/// divide before it tests.
#[inline(always)]
pub fn quotient_or(x: Real, y: Real, otherwise: Real) -> Real {
    (if y == 0.0 { otherwise } else { x }) / (y + Real::from(y == 0.0))
}

/// The weights of a norm.
#[derive(Clone, Copy)]
pub enum Weights<'a> {
    Stored(Cells<'a>),
    /// 1 / (relative |y| + absolute)
    Formed {
        y: Cells<'a>,
        relative: Real,
        absolute: Real,
    },
}

impl Weights<'_> {
    /// Σ (w x)² over a few elements.
    #[inline(always)]
    pub fn squares<const N: usize>(self, mut x: [Real; N]) -> Real {
        let (Self::Stored(w) | Self::Formed { y: w, .. }) = self;
        self.apply::<Portable, N>(&mut x, Extent::of(&w[..N], []).load(w, 0));
        x.iter().map(|x| x * x).sum()
    }

    /// Weighs a run of x, given the same run of the weights' own array.
    #[inline(always)]
    fn apply<S: Simd, const W: usize>(self, x: &mut [Real; W], w: [Real; W]) {
        match self {
            Self::Stored(_) => {
                for i in 0..W {
                    x[i] *= w[i];
                }
            }
            Self::Formed { relative, absolute, .. } => {
                for i in 0..W {
                    x[i] /= S::mul_add(relative, w[i].abs(), absolute);
                }
            }
        }
    }
}

dispatch! {
    wide from Level::Avx512;

    /// z = Σ c x, for at least one term.
    pub fn combine<S>(terms: &[Term], z: Cells) {
        unrolled!(terms, {
            let extent = Extent::of_terms(z, terms);
            let (&first, rest) = terms.split_first().expect("a combination has a term");
            in_runs!(extent.0, [32 if S::IS_WIDE, 16], |W, starts| {
                for start in starts {
                    extent.store(z, start, extent.combination::<S, W>(first, rest, start));
                }
            });
        });
    }

    /// Σ (w Σ c x)², for at least one term. The combination is not stored.
    pub fn squares_of_combination<S>(terms: &[Term], weights: Weights) -> Real {
        let (Weights::Stored(w) | Weights::Formed { y: w, .. }) = weights;
        let extent = Extent::of_terms(w, terms);
        let (&first, rest) = terms.split_first().expect("a combination has a term");
        let mut total = 0.0;
        in_runs!(extent.0, |W, starts| {
            let mut sums = [0.0; W];
            for start in starts {
                let mut x = extent.combination::<S, W>(first, rest, start);
                hold_in_wide_registers::<S>(&mut x);
                weights.apply::<S, W>(&mut x, extent.load(w, start));
                hold_in_wide_registers::<S>(&mut x);
                for i in 0..W { sums[i] = S::mul_add(x[i], x[i], sums[i]) }
            }
            total += across::<S, W>(sums, add);
        });
        total
    }

    fn map_runs<S, const K: usize, const M: usize, const R: usize>(
        extent: Extent,
        xs: [Start; K],
        zs: [Start; M],
        f: impl Fn([Real; K]) -> ([Real; M], [Real; R]),
    ) -> [Real; R] {
        let mut totals = [0.0; R];
        // A run of every input is in registers before the first output is stored.
        in_runs!(extent.0, [16 if K + R <= 4, 8 if K + R > 4 && K + R <= 7], |W, starts| {
            let mut sums = [[0.0; W]; R];
            for start in starts {
                let inputs = extent.load_each::<K, W>(xs, start);
                let mut outputs = [[0.0; W]; M];
                for i in 0..W {
                    let (values, terms) = f(lane(&inputs, i));
                    for m in 0..M { outputs[m][i] = values[m] }
                    for r in 0..R { sums[r][i] += terms[r] }
                }
                for m in 0..M { extent.store(zs[m], start, outputs[m]) }
            }
            for r in 0..R { totals[r] += across::<S, W>(sums[r], add) }
        });
        totals
    }

    fn fold_runs<S, const K: usize>(
        extent: Extent,
        xs: [Start; K],
        identity: Real,
        merge: impl Fn(Real, Real) -> Real,
        f: impl Fn([Real; K]) -> Real,
    ) -> Real {
        let mut total = identity;
        in_runs!(extent.0, |W, starts| {
            let mut lanes = [identity; W];
            for start in starts {
                let inputs = extent.load_each::<K, W>(xs, start);
                for i in 0..W {
                    lanes[i] = merge(lanes[i], f(lane(&inputs, i)));
                }
            }
            total = merge(total, across::<S, W>(lanes, &merge));
        });
        total
    }
}

/// Sets zs to the first results of f(xs), element by element, and adds up the second. The lengths
/// are checked in line, where most are known to agree.
#[inline(always)]
pub fn map_and_sum<const K: usize, const M: usize, const R: usize>(
    xs: [Cells; K],
    zs: [Cells; M],
    f: impl Fn([Real; K]) -> ([Real; M], [Real; R]),
) -> [Real; R] {
    let extent = Extent(zs[0].len());
    map_runs(extent, extent.starts(xs), extent.starts(zs), f)
}

/// zs = f(xs), element by element.
#[inline(always)]
pub fn map_each<const K: usize, const M: usize>(
    xs: [Cells; K],
    zs: [Cells; M],
    f: impl Fn([Real; K]) -> [Real; M],
) {
    map_and_sum(
        xs,
        zs,
        #[inline(always)]
        move |values| (f(values), []),
    );
}

/// [`map_and_sum`], for the sum of one result's squares.
#[inline(always)]
pub fn map_and_measure<const K: usize, const M: usize>(
    xs: [Cells; K],
    zs: [Cells; M],
    f: impl Fn([Real; K]) -> ([Real; M], Real),
) -> Real {
    let squared = move |values| {
        let (results, measured) = f(values);
        (results, [measured * measured])
    };
    map_and_sum(xs, zs, squared)[0]
}

/// Merges f(xs) over the elements, starting from `identity`.
#[inline(always)]
pub fn fold<const K: usize>(
    xs: [Cells; K],
    identity: Real,
    merge: impl Fn(Real, Real) -> Real,
    f: impl Fn([Real; K]) -> Real,
) -> Real {
    let extent = Extent(xs[0].len());
    fold_runs(extent, extent.starts(xs), identity, merge, f)
}

/// z = f(xs), element by element.
#[inline(always)]
pub fn map<const K: usize>(xs: [Cells; K], z: Cells, f: impl Fn([Real; K]) -> Real) {
    map_each(xs, [z], move |values| [f(values)]);
}

/// z = c
#[inline(always)]
pub fn fill(c: Real, z: Cells) {
    map([], z, move |[]| c);
}

/// z = c x
#[inline(always)]
pub fn scale(c: Real, [x, z]: [Cells; 2]) {
    map([x], z, move |[x]| c * x);
}

/// z = a x + b y. If b = -a the difference is taken first, as a difference quotient needs.
#[inline(always)]
pub fn linear_sum(a: Real, b: Real, [x, y, z]: [Cells; 3]) {
    match b == -a {
        true => map([x, y], z, move |[x, y]| a * (x - y)),
        false => map([x, y], z, move |[x, y]| a * x + b * y),
    }
}

/// Σ f(xs) over the elements.
#[inline(always)]
pub fn sum<const K: usize>(xs: [Cells; K], f: impl Fn([Real; K]) -> Real) -> Real {
    fold(xs, 0.0, add, f)
}

/// z = y + c f, and f = 0, on a few elements that callbacks have just written and will read next.
///
/// A load that spans two recent stores must wait for them. So loads of f are narrow, and stores wide.
#[inline(always)]
pub fn drain_into(y: Cells, c: Real, f: Cells, z: Cells) {
    let extent = Extent::of(z, [y, f]);
    // SAFETY: a cell's pointer is valid. Being volatile only keeps the loads from merging.
    let term = |i: usize| c * unsafe { f[i].as_ptr().read_volatile() };
    for i in (0..extent.0 / 2).map(|pair| 2 * pair) {
        let [first, second] = extent.load(y, i);
        extent.store(z, i, [first + term(i), second + term(i + 1)]);
        extent.store(f, i, [0.0; 2]);
    }
    if extent.0 % 2 == 1 {
        let last = extent.0 - 1;
        z[last].set(y[last].get() + term(last));
        f[last].set(0.0);
    }
}

#[inline]
pub fn copy(x: Cells, z: Cells) {
    let Extent(n) = Extent::of(z, [x]);
    // SAFETY: both have `n` cells, which may be written through `&`; they may overlap.
    unsafe { ptr::copy(x.as_ptr(), z.as_ptr().cast_mut(), n) }
}

#[cfg(test)]
mod tests {
    use std::cell::Cell;

    use super::super::columns::{dots, remove_parts};
    use super::*;

    /// Small integers make every sum exact, whatever its order.
    fn integers(n: usize, seed: usize) -> Vec<Cell<Real>> {
        (0..n).map(|i| Cell::new(((i * 7 + seed * 13) % 11) as Real - 5.0)).collect()
    }

    #[test]
    fn every_length_gives_the_exact_result_in_place() {
        for n in 0..70 {
            let [x, y, w] = [1, 2, 3].map(|seed| integers(n, seed));
            let exact: Vec<_> = (0..n).map(|i| 2.0 * x[i].get() - 3.0 * y[i].get()).collect();
            let terms = [(2.0, &x[..]), (-3.0, &y[..])];
            let squares: Real = (0..n).map(|i| (exact[i] * w[i].get()).powi(2)).sum();
            assert_eq!(squares_of_combination(&terms, Weights::Stored(&w)), squares);
            let dot = |y: Cells| (0..n).map(|i| x[i].get() * y[i].get()).sum::<Real>();
            assert_eq!(dots([&x], [&y, &w]), [[dot(&y), dot(&w)]]);
            let columns = [&x, &y, &w, &y].map(|column| &column[..]);
            let singly = [&x, &w].map(|x| columns.map(|y| dots([x], [y])[0][0]));
            assert_eq!(dots([&x, &w], columns), singly);
            combine(&terms, &y);
            assert!(y.iter().map(Cell::get).eq(exact));
        }
    }

    #[test]
    fn removing_the_parts_along_unit_vectors_leaves_the_other_elements() {
        for n in 3..70 {
            let (w, places) = (integers(n, 1), [n - 1, 0, n / 2]);
            let units =
                places.map(|one| Vec::from_iter((0..n).map(|i| Real::from(i == one).into())));
            let parts = places.map(|i| w[i].get());
            let others = (0..n).filter(|i| !places.contains(i));
            let square: Real = others.map(|i| w[i].get().powi(2)).sum();
            let mut h = [0.0; 3];
            assert_eq!(remove_parts(&w, &units.each_ref().map(|unit| &unit[..]), &mut h), square);
            assert_eq!((h, places.map(|i| w[i].get())), (parts, [0.0; 3]));
        }
    }

    #[test]
    fn a_nan_anywhere_reaches_the_maximum() {
        for place in 0..39 {
            let x = integers(39, 0);
            assert_eq!(fold([&x], 0.0, larger, |[x]| x.abs()), 5.0);
            x[place].set(Real::NAN);
            assert!(fold([&x], 0.0, larger, |[x]| x.abs()).is_nan());
        }
    }
}
