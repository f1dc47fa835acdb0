//! Loops over all the columns of a Nordsieck array: the coefficients zⱼ of polynomials Σ zⱼ xʲ.

// Iterator adapters are not always inlined into AVX2 code, and then nothing is vectorized.
#![allow(clippy::needless_range_loop)]

use super::runs::{Cells, Extent, Start, in_runs};
use super::simd::{Simd, dispatch};
use crate::runtime::Real;

/// Horner's rule over and over, which moves a polynomial's origin to x. `step(a, b)` is a + x b.
#[inline(always)]
pub fn shifted<T: Copy, const K: usize>(mut z: [T; K], step: impl Fn(T, T) -> T) -> [T; K] {
    for first in 0..K - 1 {
        for j in (first..K - 1).rev() {
            z[j] = step(z[j], z[j + 1]);
        }
    }
    z
}

/// Shifts one run of `K` columns, each in a register.
#[inline(always)]
fn shift_run<S: Simd, const K: usize, const W: usize>(
    extent: Extent,
    z: [Start; K],
    by: Real,
    start: usize,
) {
    let runs = shifted(
        extent.load_each::<K, W>(z, start),
        #[inline(always)]
        |mut sum, above| {
            for i in 0..W {
                sum[i] = S::mul_add(by, above[i], sum[i]);
            }
            sum
        },
    );
    for j in 0..K {
        extent.store(z[j], start, runs[j]);
    }
}

#[inline(always)]
fn shift_columns<S: Simd, const K: usize>(z: &[Cells], by: Real) {
    let z = *z.first_chunk::<K>().expect("there are K columns");
    let extent = Extent(z[0].len());
    let z = extent.starts(z);
    in_runs!(extent.0, [8 if S::IS_WIDE], |W, starts| {
        for start in starts {
            shift_run::<S, K, W>(extent, z, by, start);
        }
    });
}

dispatch! {
    wide from Level::Avx512;

    /// Moves the origin of polynomials of degree 1 to 12 to x = `by`.
    pub fn taylor_shift<S>(z: &[Cells], by: Real) {
        macro_rules! by_count {
            ($($count:literal)*) => {
                match z.len() {
                    $($count => shift_columns::<S, $count>(z, by),)*
                    count => unreachable!("no method has {count} columns"),
                }
            };
        }
        by_count!(2 3 4 5 6 7 8 9 10 11 12 13)
    }

    /// zⱼ += lⱼ x
    pub fn add_multiples<S>(l: &[Real], x: Cells, z: &[Cells]) {
        let (extent, l) = (Extent(x.len()), &l[..z.len()]);
        for &column in z {
            extent.starts([column]);
        }
        in_runs!(extent.0, |W, starts| {
            for start in starts {
                let x = extent.load::<W>(x, start);
                for j in 0..z.len() {
                    let mut sum = extent.load::<W>(z[j], start);
                    for i in 0..W { sum[i] = S::mul_add(l[j], x[i], sum[i]) }
                    extent.store(z[j], start, sum);
                }
            }
        });
    }
}

#[cfg(test)]
mod tests {
    use std::cell::Cell;

    use super::*;

    #[test]
    fn shifting_a_power_gives_the_binomial_coefficients() {
        for (degree, length) in (1..=12).zip(1..) {
            let columns = vec![vec![Cell::new(0.0); length]; degree + 1];
            let z: Vec<Cells> = columns.iter().map(Vec::as_slice).collect();
            let x: Vec<_> = (0..length).map(|i| Cell::new(i as Real + 1.0)).collect();
            let power: Vec<_> = (0..=degree).map(|j| Real::from(j == degree)).collect();
            add_multiples(&power, &x, &z);
            taylor_shift(&z, -1.0);
            let mut coefficient = 1.0;
            for j in (0..=degree).rev() {
                assert!(z[j].iter().zip(&x).all(|(z, x)| z.get() == coefficient * x.get()));
                coefficient = -coefficient * j as Real / (degree + 1 - j) as Real;
            }
        }
    }
}
