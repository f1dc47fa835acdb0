//! Lagrange interpolation through the latest solutions.

use super::MAX_DEGREE;
use crate::runtime::Real;

/// Two solutions this close, beside the last step, would only magnify their rounding.
const SLIVER: Real = 1e-6;
/// Times further apart than this share of the last step cannot magnify it by 1 / `SLIVER`.
const WELL_SPACED: Real = 0.1;

#[inline]
pub fn is_sliver(gap: Real, last_step: Real) -> bool {
    gap.abs() <= SLIVER * last_step.abs()
}

/// The weights of the solutions at `times`, newest first, in the `k`-th derivative of their
/// interpolant at `t`, each with its index.
pub fn weights(times: &[Real], t: Real, k: usize) -> impl Iterator<Item = (Real, usize)> {
    basis(times, usable(times), t, k)
}

/// A bit for each time, but for those that are only rounding or a sliver away from the one before,
/// and the closest of a cluster, such as fast growth from a short step leaves.
fn usable(times: &[Real]) -> u32 {
    let h = times.get(1).map_or(0.0, |start| times[0] - start);
    let (mut kept, mut latest, mut is_uneven) = (1_u32, times[0], false);
    for (j, &time) in times.iter().enumerate().skip(1) {
        let gap = (time - latest).abs();
        if !is_sliver(gap, h) && gap > 100.0 * Real::EPSILON * time.abs() {
            (kept, latest) = (kept | 1 << j, time);
            is_uneven |= gap < WELL_SPACED * h.abs();
        }
    }
    let magnification =
        |kept| basis(times, kept, times[0] - 0.5 * h, 0).map(|(w, _)| w.abs()).sum::<Real>();
    while is_uneven && SLIVER * magnification(kept) > 1.0 {
        let nodes = || (1..times.len()).filter(|j| kept >> j & 1 != 0);
        let gaps = nodes().zip(nodes().skip(1)).map(|(i, j)| ((times[i] - times[j]).abs(), j));
        let Some((_, nearest)) = gaps.min_by(|a, b| a.0.total_cmp(&b.0)) else { break };
        kept ^= 1 << nearest;
    }
    kept
}

fn basis(times: &[Real], kept: u32, t: Real, k: usize) -> impl Iterator<Item = (Real, usize)> {
    let nodes = (0..times.len()).filter(move |j| kept >> j & 1 != 0);
    nodes.clone().map(move |j| {
        // Leibniz's rule carries the derivatives of Π (t − t_l)/(t_j − t_l) from factor to factor.
        let mut derivatives = [0.0; MAX_DEGREE + 1];
        derivatives[0] = 1.0;
        for l in nodes.clone().filter(|&l| l != j) {
            for d in (0..=k).rev() {
                let lower = if d == 0 { 0.0 } else { d as Real * derivatives[d - 1] };
                derivatives[d] = (derivatives[d] * (t - times[l]) + lower) / (times[j] - times[l]);
            }
        }
        (derivatives[k], j)
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_cubic_and_its_derivatives_are_reproduced_despite_repeated_times() {
        let times = [2.0, 1.5, 1.5 - Real::EPSILON, 1.5 - 1e-12, 1.2, 0.1];
        let t: Real = 1.7;
        for (k, exact) in [t.powi(3), 3.0 * t * t, 6.0 * t, 6.0].into_iter().enumerate() {
            let sum: Real = weights(&times, t, k).map(|(w, j)| w * times[j].powi(3)).sum();
            assert!((sum - exact).abs() < 1e-12, "derivative {k}");
        }
    }

    #[test]
    fn steps_that_grow_fast_do_not_magnify_rounding() {
        let times = [5, 4, 3, 2, 1, 0].map(|n| 1.0 + 1e-9 * Real::powi(20.0, n));
        let t: Real = 1.002;
        let sum: Real = weights(&times, t, 0).map(|(w, j)| w * times[j].sin()).sum();
        assert!((sum - t.sin()).abs() < 1e-9);
    }

    #[test]
    fn the_times_beyond_a_cluster_are_kept() {
        let times: [Real; 6] = [1.1, 1.00002, 1.00001, 1.0, 0.9, 0.8];
        let sum: Real = weights(&times, 1.05, 0).map(|(w, j)| w * times[j].sin()).sum();
        assert!((sum - Real::sin(1.05)).abs() < 1e-7);
    }
}
