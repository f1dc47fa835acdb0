//! Loops over a table of modified divided differences φ₀ … φₖ, each a single pass.
//!
//! The table stays as the last step left it. A step reads it as φ*ⱼ = βⱼ φⱼ, so a rejected step
//! has nothing to undo.

use super::simd::{Portable, Simd, plain_steps};
use super::vector::Cells;
use crate::runtime::Real;

const WIDE: usize = 8;

/// One number for each difference, up to the fifth.
pub type Weights = [Real; 6];

/// One operation, written for a run of any `W` elements.
pub trait Operation {
    fn apply<S: Simd, const W: usize>(&mut self, start: usize);
}

/// Applies an operation to all of a short vector: up to 7 elements, in line and with no loop.
/// `N` is that length, or 0 if it is not known when compiling.
#[inline(always)]
pub fn at_once<const N: usize>(length: usize, operation: &mut impl Operation) {
    if const { N != 0 } {
        return operation.apply::<Portable, N>(0);
    }
    match length {
        1 => operation.apply::<Portable, 1>(0),
        2 => operation.apply::<Portable, 2>(0),
        3 => operation.apply::<Portable, 3>(0),
        4 => operation.apply::<Portable, 4>(0),
        5 => operation.apply::<Portable, 5>(0),
        6 => operation.apply::<Portable, 6>(0),
        7 => operation.apply::<Portable, 7>(0),
        _ => in_runs(length, operation),
    }
}

super::simd::dispatch! {
    wide from Level::Avx512;

    /// Applies an operation to any number of elements.
    pub fn in_runs<S>(length: usize, operation: &mut impl Operation) {
        let mut start = length / WIDE * WIDE;
        for start in plain_steps(0..start, WIDE) {
            operation.apply::<S, WIDE>(start);
        }
        if start + 4 <= length {
            operation.apply::<S, 4>(start);
            start += 4;
        }
        for start in plain_steps(start..length, 1) {
            operation.apply::<S, 1>(start);
        }
    }
}

#[inline(always)]
fn load<const W: usize>(x: Cells, start: usize) -> [Real; W] {
    let (run, mut values) = (&x[start..start + W], [0.0; W]);
    for i in 0..W {
        values[i] = run[i].get();
    }
    values
}

#[inline(always)]
fn store<const W: usize>(z: Cells, start: usize, values: [Real; W]) {
    let run = &z[start..start + W];
    for i in 0..W {
        run[i].set(values[i]);
    }
}

/// c x + y
#[inline(always)]
fn add_scaled<S: Simd, const W: usize>(c: Real, x: [Real; W], mut y: [Real; W]) -> [Real; W] {
    for i in 0..W {
        y[i] = S::mul_add(c, x[i], y[i]);
    }
    y
}

/// Σ (w x)², kept in the lanes of a register until all runs are in.
#[derive(Clone, Copy)]
pub struct Squares([Real; 4]);

impl Squares {
    /// Unlike 0, the compiler need not add −0.
    pub const NONE: Self = Self([-0.0; 4]);

    #[inline(always)]
    fn add<const W: usize>(&mut self, x: [Real; W], w: [Real; W]) {
        for i in 0..W {
            self.0[i % 4] += (x[i] * w[i]) * (x[i] * w[i]);
        }
    }

    #[inline(always)]
    pub fn total(self) -> Real {
        (self.0[0] + self.0[2]) + (self.0[1] + self.0[3])
    }
}

/// y = φ₀ + Σ aⱼ φⱼ and y′ = Σ bⱼ φⱼ, the small terms first. Clears e, if one is given.
pub struct Evaluate<'a> {
    pub phi: &'a [Cells<'a>],
    pub weights: [&'a Weights; 2],
    pub results: [Cells<'a>; 2],
    pub e: Option<Cells<'a>>,
}

impl Operation for Evaluate<'_> {
    #[inline(always)]
    fn apply<S: Simd, const W: usize>(&mut self, start: usize) {
        let Self { phi, weights: [a, b], results: [y, yp], e } = *self;

        let (mut value, mut slope) = ([0.0; W], [0.0; W]);
        // A fixed count unrolls.
        for j in (1..a.len()).rev() {
            if j < phi.len() {
                let difference = load::<W>(phi[j], start);
                value = add_scaled::<S, W>(a[j], difference, value);
                slope = add_scaled::<S, W>(b[j], difference, slope);
            }
        }
        store(y, start, add_scaled::<S, W>(1.0, load(phi[0], start), value));
        store(yp, start, slope);
        if let Some(e) = e {
            store(e, start, [0.0; W]);
        }
    }
}

/// y = ŷ + e and y′ = ŷ′ + cⱼ e.
pub struct Correct<'a> {
    pub predicted: [Cells<'a>; 2],
    pub e: Cells<'a>,
    pub cj: Real,
    pub results: [Cells<'a>; 2],
}

impl Operation for Correct<'_> {
    #[inline(always)]
    fn apply<S: Simd, const W: usize>(&mut self, start: usize) {
        let e = load::<W>(self.e, start);
        let y = add_scaled::<S, W>(1.0, e, load(self.predicted[0], start));
        let yp = add_scaled::<S, W>(self.cj, e, load(self.predicted[1], start));
        store(self.results[0], start, y);
        store(self.results[1], start, yp);
    }
}

/// Adds up the weighted squares of e, e + φ*ₖ, e + φ*ₖ + φ*ₖ₋₁ and e − φₖ₊₁, where the mask is
/// positive.
pub struct Measure<'a> {
    pub e: Cells<'a>,
    /// φₖ₋₁, φₖ and φₖ₊₁
    pub phi: [Cells<'a>; 3],
    /// βₖ₋₁ and βₖ
    pub beta: [Real; 2],
    pub weights: Cells<'a>,
    pub mask: Option<Cells<'a>>,
    pub sums: [Squares; 4],
}

impl Operation for Measure<'_> {
    #[inline(always)]
    fn apply<S: Simd, const W: usize>(&mut self, start: usize) {
        let mut w = load::<W>(self.weights, start);
        if let Some(mask) = self.mask {
            let mask = load::<W>(mask, start);
            for i in 0..W {
                w[i] = if mask[i] > 0.0 { w[i] } else { 0.0 };
            }
        }
        let here = load::<W>(self.e, start);
        let below = add_scaled::<S, W>(self.beta[1], load(self.phi[1], start), here);
        let two_below = add_scaled::<S, W>(self.beta[0], load(self.phi[0], start), below);
        let above = add_scaled::<S, W>(-1.0, load(self.phi[2], start), here);
        self.sums[0].add(here, w);
        self.sums[1].add(below, w);
        self.sums[2].add(two_below, w);
        self.sums[3].add(above, w);
    }
}

/// Takes in an accepted step: φₖ₊₁ = e if there is a `top`, then φⱼ = φ*ⱼ + φⱼ₊₁ downwards.
pub struct Advance<'a> {
    pub phi: &'a [Cells<'a>],
    pub beta: &'a Weights,
    pub e: Cells<'a>,
    pub top: Option<Cells<'a>>,
}

impl Operation for Advance<'_> {
    #[inline(always)]
    fn apply<S: Simd, const W: usize>(&mut self, start: usize) {
        let (phi, beta) = (self.phi, self.beta);

        let mut difference = load::<W>(self.e, start);
        if let Some(top) = self.top {
            store(top, start, difference);
        }
        for j in (0..beta.len()).rev() {
            if j < phi.len() {
                difference = add_scaled::<S, W>(beta[j], load(phi[j], start), difference);
                store(phi[j], start, difference);
            }
        }
    }
}
