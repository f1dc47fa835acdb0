//! The Nordsieck array of one vector of unknowns, and the passes that a step makes over it.

use std::array::from_fn;

use super::method::MAX_ORDER;
use crate::kernels::vector::taylor_shift;
use crate::runtime::Real;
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

    /// Moves the polynomial's origin one step ahead, and starts the correction at zero.
    #[inline(always)]
    pub fn predict(&self, part: &impl Stretch, order: usize) {
        by_order!(order, self.shift_fused(part, 1.0), self.shift(part, order, 1.0));
        part.assign([], [self.correction], |[]| [0.0], |block| block.fill(0.0, self.correction));
    }

    /// Undoes the prediction.
    #[inline(always)]
    pub fn retract(&self, part: &impl Stretch, order: usize) {
        by_order!(order, self.shift_fused(part, -1.0), self.shift(part, order, -1.0));
    }

    #[inline(always)]
    fn shift_fused<const K: usize>(&self, part: &impl Stretch, by: Real) {
        let columns: [Vector; K] = from_fn(|j| self.z[j]);
        let by_table = |block: &Block| self.shift(block, K - 1, by);
        part.assign(
            columns,
            columns,
            #[inline(always)]
            |mut z| {
                for first in 0..K - 1 {
                    for j in (first..K - 1).rev() {
                        z[j] += by * z[j + 1];
                    }
                }
                z
            },
            by_table,
        );
    }

    /// Taylor's shift of the polynomial by `by` steps: multiplication by Pascal's triangle.
    #[inline(never)]
    fn shift(&self, part: &impl Stretch, order: usize, by: Real) {
        if let Some(value) = part.elements(self.z[0]) {
            let mut columns = [value; MAX_ORDER + 1];
            (1..=order).for_each(|j| columns[j] = part.elements(self.z[j]).unwrap_or_default());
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
        by_order!(l.len() - 1, self.add_fused(part, l, x), {
            l.iter().zip(&self.z).for_each(|(&l, &z)| part.add_scaled(z, l, x, z));
        });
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
        // The weight of zⱼ is j!/(j - k)! xʲ⁻ᵏ/hᵏ. The smallest terms come first.
        let mut terms = [(0.0, out); MAX_ORDER + 1];
        let mut power = (0..k).fold(1.0, |power, _| power / h);
        for j in k..=order {
            let falling: usize = (j - k + 1..j + 1).product();
            terms[order - j] = (falling as Real * power, self.z[j]);
            power *= x;
        }
        space.combine(&terms[..(order + 1).saturating_sub(k)], out);
    }
}
