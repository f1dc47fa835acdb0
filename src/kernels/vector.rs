//! Loops over the elements of vectors.
//!
//! An output may be one of the inputs: each run of elements is read before it is written. Sums are
//! taken in a fixed order, which depends only on the length.

// Iterator adapters are not always inlined into AVX2 code, and then nothing is vectorized.
#![allow(clippy::needless_range_loop)]

use std::cell::Cell;
use std::ptr;

use super::simd::{Portable, Simd, dispatch};
use crate::runtime::Real;

pub type Cells<'a> = &'a [Cell<Real>];

/// A coefficient and the elements that it multiplies.
pub type Term<'a> = (Real, Cells<'a>);

/// Covers `0..n` with runs of 16, then 4, then single elements. The body is compiled for each
/// `WIDTH`, and gets the starts of its runs. It is skipped where there are none.
macro_rules! in_runs {
    ($n:expr, |$width:ident, $starts:ident| $body:block) => {{
        let (n, mut done) = ($n, 0);
        // A wide load stalls on the narrow stores that have just filled a very short vector.
        if n >= 8 {
            in_runs!(@ 16, n, done, $width, $starts, $body);
            in_runs!(@ 4, n, done, $width, $starts, $body);
        }
        in_runs!(@ 1, n, done, $width, $starts, $body);
        debug_assert_eq!(done, n);
    }};
    (@ $size:literal, $n:ident, $done:ident, $width:ident, $starts:ident, $body:block) => {{
        const $width: usize = $size;
        let (first, count) = ($done, ($n - $done) / $width);
        if count > 0 {
            let $starts = (0..count).map(|run| first + run * $width);
            $body
            $done += count * $width;
        }
    }};
}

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

/// Slices that are known to have a common length, so that runs within it need no checks.
#[derive(Clone, Copy)]
struct Extent(usize);

impl Extent {
    #[inline(always)]
    fn of<const K: usize>(first: Cells, others: [Cells; K]) -> Self {
        Self(first.len()).and(others)
    }

    #[inline(always)]
    fn and<const K: usize>(self, others: [Cells; K]) -> Self {
        for k in 0..K {
            assert!(others[k].len() == self.0, "the lengths differ");
        }
        self
    }

    #[inline(always)]
    fn of_terms(first: Cells, terms: &[Term]) -> Self {
        let extent = Self(first.len());
        for term in terms {
            extent.and([term.1]);
        }
        extent
    }

    /// `x` is one of the slices, and `start` comes from `in_runs!` over the extent.
    #[inline(always)]
    fn load<const W: usize>(self, x: Cells, start: usize) -> [Real; W] {
        debug_assert!(start + W <= x.len());
        // SAFETY: the run lies within the slice, and a cell has its value's layout.
        unsafe { x.as_ptr().add(start).cast::<[Real; W]>().read() }
    }

    #[inline(always)]
    fn store<const W: usize>(self, z: Cells, start: usize, run: [Real; W]) {
        debug_assert!(start + W <= z.len());
        // SAFETY: the run lies within the slice, and cells may be written through `&`.
        unsafe { z.as_ptr().add(start).cast::<[Real; W]>().cast_mut().write(run) }
    }

    #[inline(always)]
    fn load_each<const K: usize, const W: usize>(
        self,
        xs: [Cells; K],
        start: usize,
    ) -> [[Real; W]; K] {
        let mut runs = [[0.0; W]; K];
        for k in 0..K {
            runs[k] = self.load(xs[k], start);
        }
        runs
    }

    /// Adds x · y over `pieces` runs from each start.
    #[inline(always)]
    fn add_dots<S: Simd, const K: usize, const W: usize>(
        self,
        x: Cells,
        ys: [Cells; K],
        starts: impl Iterator<Item = usize>,
        pieces: usize,
        totals: &mut [Real; K],
    ) {
        let mut sums = [[0.0; W]; K];
        for start in starts {
            for piece in 0..pieces {
                let x = self.load::<W>(x, start + piece * W);
                for k in 0..K {
                    let y = self.load::<W>(ys[k], start + piece * W);
                    for i in 0..W {
                        sums[k][i] = S::mul_add(x[i], y[i], sums[k][i]);
                    }
                }
            }
        }
        for k in 0..K {
            totals[k] += across(sums[k], add);
        }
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

/// Merges lanes pairwise, as SIMD registers can.
#[inline(always)]
fn across<const W: usize>(lanes: [Real; W], merge: impl Fn(Real, Real) -> Real) -> Real {
    // Seeing the lanes stored in order, the compiler keeps them so in whole registers.
    let mut lanes = if W > 1 { std::hint::black_box(lanes) } else { lanes };
    let mut half = W / 2;
    while half > 0 {
        for i in 0..half {
            lanes[i] = merge(lanes[i], lanes[i + half]);
        }
        half /= 2;
    }
    lanes[0]
}

/// Lane `i` of each run.
#[inline(always)]
fn lane<const K: usize, const W: usize>(runs: &[[Real; W]; K], i: usize) -> [Real; K] {
    let mut values = [0.0; K];
    for k in 0..K {
        values[k] = runs[k][i];
    }
    values
}

#[inline(always)]
fn add(a: Real, b: Real) -> Real {
    a + b
}

/// The larger number, or NaN if either is.
#[inline(always)]
pub fn larger(a: Real, b: Real) -> Real {
    if b > a || b.is_nan() { b } else { a }
}

/// The smaller number, or NaN if either is.
#[inline(always)]
pub fn smaller(a: Real, b: Real) -> Real {
    if b < a || b.is_nan() { b } else { a }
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
    /// z = Σ c x, for at least one term.
    pub fn combine<S>(terms: &[Term], z: Cells) {
        unrolled!(terms, {
            let extent = Extent::of_terms(z, terms);
            let (&first, rest) = terms.split_first().expect("a combination has a term");
            in_runs!(extent.0, |W, starts| {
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
                weights.apply::<S, W>(&mut x, extent.load(w, start));
                for i in 0..W { sums[i] = S::mul_add(x[i], x[i], sums[i]) }
            }
            total += across(sums, add);
        });
        total
    }

    /// x · y for several y, which share each load of x.
    pub fn dots<S, const K: usize>(x: Cells, ys: [Cells; K]) -> [Real; K] {
        let extent = Extent::of(x, ys);
        let mut totals = [0.0; K];
        in_runs!(extent.0, |W, starts| {
            // Several sums take their runs in halves, so that all fit the registers.
            const HALF: usize = if W > 8 { W / 2 } else { W };
            if K == 1 {
                extent.add_dots::<S, K, W>(x, ys, starts, 1, &mut totals);
            } else {
                extent.add_dots::<S, K, HALF>(x, ys, starts, W / HALF, &mut totals);
            }
        });
        totals
    }

    /// (x, y) = (c x - s y, s x + c y) for each column x and the next, y, in turn. All the columns
    /// stream past together, and each is read and written once.
    pub fn rotate<S>(rotations: &[(Real, Real)], columns: &[Cells]) {
        let extent = Extent(columns[rotations.len()].len());
        for &column in columns {
            extent.and([column]);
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

    /// Moves the origin of the polynomials Σ zⱼ xʲ to x = `by`, by Horner's rule over and over.
    pub fn taylor_shift<S>(z: &[Cells], by: Real) {
        let (&leading, lower) = z.split_last().expect("a polynomial has a coefficient");
        let extent = Extent(leading.len());
        for &column in lower {
            extent.and([column]);
        }
        in_runs!(extent.0, |W, starts| {
            for start in starts {
                for first in 0..lower.len() {
                    let mut sum = extent.load::<W>(leading, start);
                    for j in (first..lower.len()).rev() {
                        let coefficient = extent.load::<W>(lower[j], start);
                        for i in 0..W { sum[i] = S::mul_add(by, sum[i], coefficient[i]) }
                        extent.store(lower[j], start, sum);
                    }
                }
            }
        });
    }

    /// zs = f(xs), element by element.
    pub fn map_each<S, const K: usize, const M: usize>(
        xs: [Cells; K],
        zs: [Cells; M],
        f: impl Fn([Real; K]) -> [Real; M],
    ) {
        let extent = Extent::of(zs[0], xs).and(zs);
        in_runs!(extent.0, |W, starts| {
            for start in starts {
                let inputs = extent.load_each::<K, W>(xs, start);
                let mut outputs = [[0.0; W]; M];
                for i in 0..W {
                    let values = f(lane(&inputs, i));
                    for m in 0..M { outputs[m][i] = values[m] }
                }
                for m in 0..M { extent.store(zs[m], start, outputs[m]) }
            }
        });
    }

    /// Merges f(xs) over the elements, starting from `identity`.
    pub fn fold<S, const K: usize>(
        xs: [Cells; K],
        identity: Real,
        merge: impl Fn(Real, Real) -> Real,
        f: impl Fn([Real; K]) -> Real,
    ) -> Real {
        let extent = Extent::of(xs[0], xs);
        let mut total = identity;
        in_runs!(extent.0, |W, starts| {
            let mut lanes = [identity; W];
            for start in starts {
                let inputs = extent.load_each::<K, W>(xs, start);
                for i in 0..W {
                    lanes[i] = merge(lanes[i], f(lane(&inputs, i)));
                }
            }
            total = merge(total, across(lanes, &merge));
        });
        total
    }
}

/// z = f(xs), element by element.
#[inline]
pub fn map<const K: usize>(xs: [Cells; K], z: Cells, f: impl Fn([Real; K]) -> Real) {
    map_each(xs, [z], |values| [f(values)]);
}

/// Σ f(xs) over the elements.
#[inline]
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
            assert_eq!(dots(&x, [&y, &w]), [dot(&y), dot(&w)]);
            combine(&terms, &y);
            assert!(y.iter().map(Cell::get).eq(exact));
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
