//! The Nordsieck array of one vector of unknowns, and the passes that a step makes over it.

use std::array::from_fn;

use super::method::MAX_ORDER;
use crate::kernels::nordsieck::{add_multiples, shifted, taylor_shift};
use crate::kernels::vector::Cells;
use crate::runtime::Real;
use crate::solving::derivative_factor;
use crate::vector::{Block, Own, Space, Stretch, Vector, pass};

/// Calls a method for `order + 1` columns, which stay in registers up to order 5.
macro_rules! by_order {
    ($order:expr, $lane:ident.$fused:ident($($argument:expr),*), $otherwise:expr) => {
        match $order {
            1 => $lane.$fused::<2>($($argument),*),
            2 => $lane.$fused::<3>($($argument),*),
            3 => $lane.$fused::<4>($($argument),*),
            4 => $lane.$fused::<5>($($argument),*),
            5 => $lane.$fused::<6>($($argument),*),
            _ => $otherwise,
        }
    };
}

/// The solution, the quadratures, or one sensitivity of either.
pub struct Lane {
    /// zⱼ = hʲ y⁽ʲ⁾/j!. Those beyond the highest order repeat the last.
    pub z: [Vector; MAX_ORDER + 1],
    /// Δₙ, the corrected value less the predicted.
    pub correction: Vector,
    pub weights: Vector,
    /// The iterate that the user's functions are shown, and the derivative that they return.
    pub value: Vector,
    pub rate: Vector,
}

impl Lane {
    /// Δₙ₋₁, which borrows the last column: it matters only below the highest order.
    pub fn earlier_correction(&self) -> Vector {
        self.z[MAX_ORDER]
    }

    /// Moves the polynomial's origin one step ahead, and starts the iteration there.
    #[inline(always)]
    pub fn predict(&self, part: &impl Stretch, order: usize) {
        by_order!(order, self.predict_fused(part), self.shift(part, order, 1.0));
        let Self { z: [predicted, ..], correction, value, .. } = *self;
        let by_table = |block: &Block| {
            block.fill(0.0, correction);
            block.copy(predicted, value);
        };
        part.assign([predicted], [correction, value], |[predicted]| [0.0, predicted], by_table);
    }

    /// Undoes the prediction.
    #[inline(always)]
    pub fn retract(&self, part: &impl Stretch, order: usize) {
        self.shift(part, order, -1.0);
    }

    #[inline(always)]
    fn predict_fused<const K: usize>(&self, part: &impl Stretch) {
        let columns: [Vector; K] = from_fn(|j| self.z[j]);
        let by_table = |_: &Block| self.shift(part, K - 1, 1.0);
        part.assign(
            columns,
            columns,
            #[inline(always)]
            |z| shifted(z, |z, above| z + above),
            by_table,
        );
    }

    /// The elements of the columns up to this order, on the host.
    #[inline(always)]
    fn elements<'a>(
        &self,
        part: &impl Stretch,
        order: usize,
    ) -> Option<[Cells<'a>; MAX_ORDER + 1]> {
        let mut columns = [&[][..]; MAX_ORDER + 1];
        for (column, &z) in columns.iter_mut().zip(&self.z[..order + 1]) {
            *column = part.elements(z)?;
        }
        Some(columns)
    }

    /// Taylor's shift of the polynomial by `by` steps: multiplication by Pascal's triangle.
    #[inline(never)]
    fn shift(&self, part: &impl Stretch, order: usize, by: Real) {
        if let Some(columns) = self.elements(part, order) {
            return taylor_shift(&columns[..=order], by);
        }
        for first in 0..order {
            for j in (first..order).rev() {
                part.add_scaled(self.z[j], by, self.z[j + 1], self.z[j]);
            }
        }
    }

    /// zⱼ += lⱼ x
    #[inline(always)]
    pub fn add(&self, part: &impl Stretch, l: &[Real], x: Vector) {
        by_order!(l.len() - 1, self.add_fused(part, l, x), self.add_to_many(part, l, x));
    }

    #[inline(never)]
    fn add_to_many(&self, part: &impl Stretch, l: &[Real], x: Vector) {
        match self.elements(part, l.len() - 1).zip(part.elements(x)) {
            Some((columns, x)) => add_multiples(l, x, &columns[..l.len()]),
            None => l.iter().zip(&self.z).for_each(|(&l, &z)| part.add_scaled(z, l, x, z)),
        }
    }

    #[inline(always)]
    fn add_fused<const K: usize>(&self, part: &impl Stretch, l: &[Real], x: Vector) {
        let columns: [Vector; K] = from_fn(|j| self.z[j]);
        let l: [Real; K] = from_fn(|j| l[j]);
        // A const parameter allows no K + 1, so x fills the places after the columns.
        let inputs: [Vector; 7] = from_fn(|j| if j < K { columns[j] } else { x });
        let by_table = |block: &Block| block.scale_add_multi(&l, x, &columns, &columns);
        part.assign(
            inputs,
            columns,
            #[inline(always)]
            move |z| {
                let mut sums = l;
                for j in 0..K {
                    sums[j] = z[j] + l[j] * z[K];
                }
                sums
            },
            by_table,
        );
    }

    /// Scales the array to a step `ratio` times as long.
    #[inline(always)]
    pub fn rescale(&self, part: &impl Stretch, order: usize, ratio: Real) {
        let mut power = 1.0;
        for &z in &self.z[1..=order] {
            power *= ratio;
            part.scaled(power, z, z);
        }
    }

    /// zⱼ += c dⱼ x for 2 ≤ j < deg d: how a change of order leaves y and y′ alone.
    #[inline(always)]
    pub fn add_inner(&self, part: &impl Stretch, c: Real, d: &[Real], x: Vector) {
        for (&z, d) in self.z.iter().zip(&d[..d.len() - 1]).skip(2) {
            part.add_scaled(z, c * d, x, z);
        }
    }

    /// value = z₀ + correction
    #[inline(always)]
    pub fn form_value<const N: usize>(&self, space: Own<N>, correction: Vector) {
        pass!(space, |part| part.add_scaled(self.z[0], 1.0, correction, self.value));
    }

    /// out = γ·rate - β z₁: the correction that the formula asks for at this derivative.
    #[inline(always)]
    pub fn implied_correction<const N: usize>(
        &self,
        space: Own<N>,
        gamma: Real,
        beta: Real,
        out: Vector,
    ) {
        let (rate, slope) = (self.rate, self.z[1]);
        pass!(space, |part| part.assign(
            [rate, slope],
            [out],
            |[rate, slope]| [gamma * rate - beta * slope],
            |block| block.linear_sum(gamma, rate, -beta, slope, out)
        ));
    }

    /// out = sign·(correction + β z₁ - γ·rate)
    #[inline(always)]
    pub fn residual<const N: usize>(
        &self,
        space: Own<N>,
        [gamma, beta, sign]: [Real; 3],
        x: Vector,
        out: Vector,
    ) {
        let (rate, slope) = (self.rate, self.z[1]);
        pass!(space, |part| part.assign(
            [x, slope, rate],
            [out],
            |[x, slope, rate]| [sign * (beta * slope + x - gamma * rate)],
            |block| block.combine(&[(sign, x), (sign * beta, slope), (-sign * gamma, rate)], out)
        ));
    }

    /// The k-th derivative at x steps of size h from the polynomial's origin.
    pub fn interpolate(&self, space: Space, order: usize, h: Real, x: Real, k: usize, out: Vector) {
        if x == 0.0 && k == 0 {
            return space.copy(self.z[0], out);
        }
        // The smallest terms come first.
        let (mut terms, mut power) = ([(0.0, out); MAX_ORDER + 1], 1.0);
        for j in k..order + 1 {
            terms[order - j] = (derivative_factor(j, k, h) * power, self.z[j]);
            power *= x;
        }
        space.combine(&terms[..(order + 1).saturating_sub(k)], out);
    }
}
