//! Loops over a table of modified divided differences φ₀ … φₖ, each a single pass.
//!
//! The table stays as the last step left it. A step reads it as φ*ⱼ = βⱼ φⱼ, so a rejected step
//! has nothing to undo.

use std::array::from_fn;

use super::simd::Simd;
use super::vector::Cells;
use crate::runtime::Real;

/// Runs the body for each run of `W` elements: wide ones, and then single elements.
macro_rules! in_runs {
    ($n:expr, |$width:ident, $start:ident| $body:block) => {{
        let wide = $n - $n % WIDE;
        for $start in (0..wide).step_by(WIDE) {
            const $width: usize = WIDE;
            $body
        }
        for $start in wide..$n {
            const $width: usize = 1;
            $body
        }
    }};
}

const WIDE: usize = 8;

#[inline(always)]
fn load<const W: usize>(x: Cells, start: usize) -> [Real; W] {
    let run = &x[start..start + W];
    from_fn(|i| run[i].get())
}

#[inline(always)]
fn store<const W: usize>(z: Cells, start: usize, values: [Real; W]) {
    z[start..start + W].iter().zip(values).for_each(|(place, value)| place.set(value));
}

/// c x + y
#[inline(always)]
fn add_scaled<S: Simd, const W: usize>(c: Real, x: [Real; W], y: [Real; W]) -> [Real; W] {
    from_fn(|i| S::mul_add(c, x[i], y[i]))
}

super::simd::dispatch! {
    /// y = Σ aⱼ φⱼ and y′ = Σ bⱼ φⱼ, the small terms first.
    pub fn evaluate<S>(phi: &[Cells], a: &[Real], b: &[Real], y: Cells, yp: Cells) {
        in_runs!(y.len(), |W, start| {
            let (mut value, mut slope) = ([0.0; W], [0.0; W]);
            for j in (0..phi.len()).rev() {
                let difference = load::<W>(phi[j], start);
                value = add_scaled::<S, W>(a[j], difference, value);
                slope = add_scaled::<S, W>(b[j], difference, slope);
            }
            store(y, start, value);
            store(yp, start, slope);
        });
    }

    /// The weighted sums of squares of e, e + φ*ₖ, e + φ*ₖ + φ*ₖ₋₁ and e − φₖ₊₁, where the mask
    /// is positive. `phi` is φₖ₋₁, φₖ and φₖ₊₁, and `beta` is βₖ₋₁ and βₖ.
    pub fn error_squares<S>(
        e: Cells,
        phi: [Cells; 3],
        beta: [Real; 2],
        weights: Cells,
        mask: Option<Cells>,
    ) -> [Real; 4] {
        let mut sums = [[0.0; WIDE]; 4];
        in_runs!(e.len(), |W, start| {
            let mut w = load::<W>(weights, start);
            if let Some(mask) = mask {
                let mask = load::<W>(mask, start);
                w = from_fn(|i| if mask[i] > 0.0 { w[i] } else { 0.0 });
            }
            let here = load::<W>(e, start);
            let below = add_scaled::<S, W>(beta[1], load(phi[1], start), here);
            let two_below = add_scaled::<S, W>(beta[0], load(phi[0], start), below);
            let above = add_scaled::<S, W>(-1.0, load(phi[2], start), here);
            for (sum, x) in sums.iter_mut().zip([here, below, two_below, above]) {
                (0..W).for_each(|i| sum[i] = S::mul_add(x[i] * w[i], x[i] * w[i], sum[i]));
            }
        });
        sums.map(|sum| if e.len() < WIDE { sum[0] } else { sum.iter().sum() })
    }

    /// Takes in an accepted step: φₖ₊₁ = e if there is a `top`, then φⱼ = φ*ⱼ + φⱼ₊₁ downwards.
    pub fn advance<S>(phi: &[Cells], beta: &[Real], e: Cells, top: Option<Cells>) {
        in_runs!(e.len(), |W, start| {
            let mut difference = load::<W>(e, start);
            if let Some(top) = top {
                store(top, start, difference);
            }
            for j in (0..phi.len()).rev() {
                difference = add_scaled::<S, W>(beta[j], load(phi[j], start), difference);
                store(phi[j], start, difference);
            }
        });
    }
}
