//! The weights of stored points in an interpolant of the forward run, and in its derivative.

use smallvec::SmallVec;

use crate::runtime::Real;

/// One number for each point of a stencil; Adams' methods reach degree 12.
pub type PerPoint = SmallVec<[Real; 13]>;

/// The weights of y(a), y(b), y′(a) and y′(b) in the cubic through them, and in its derivative.
pub fn hermite(a: Real, b: Real, t: Real) -> [[Real; 4]; 2] {
    let h = b - a;
    let (s, r) = ((t - a) / h, (b - t) / h);
    let slope = 6.0 * s * r / h;
    [
        [r * r * (1.0 + 2.0 * s), s * s * (1.0 + 2.0 * r), h * s * r * r, -h * s * s * r],
        [-slope, slope, r * (r - 2.0 * s), s * (s - 2.0 * r)],
    ]
}

/// Lagrange's basis polynomials on `nodes` at `t`, and their derivatives.
pub fn lagrange(nodes: &[Real], t: Real) -> [PerPoint; 2] {
    let basis = |(i, &own): (usize, &Real)| {
        let others = nodes.iter().enumerate().filter(|&(j, _)| j != i);
        others.fold((1.0, 0.0), |(value, slope), (_, &node)| {
            let scale = 1.0 / (own - node);
            (value * (t - node) * scale, (slope * (t - node) + value) * scale)
        })
    };
    let (values, slopes) = nodes.iter().enumerate().map(basis).unzip();
    [values, slopes]
}

#[cfg(test)]
mod tests {
    use super::*;

    fn dot(weights: &[Real], data: &[Real]) -> Real {
        weights.iter().zip(data).map(|(w, y)| w * y).sum()
    }

    #[test]
    fn hermite_reproduces_a_cubic_in_either_direction() {
        for (a, b) in [(1.0, 3.0), (3.0, 1.0)] {
            let data = [a * a * a, b * b * b, 3.0 * a * a, 3.0 * b * b];
            let [value, slope] = hermite(a, b, 1.5);
            assert!((dot(&value, &data) - 3.375).abs() < 1e-13);
            assert!((dot(&slope, &data) - 6.75).abs() < 1e-13);
        }
    }

    #[test]
    fn lagrange_reproduces_a_quartic_between_and_on_its_nodes() {
        let nodes: [Real; 5] = [0.0, 0.3, 0.5, 1.1, 2.0];
        for t in [0.4, 1.1] {
            let [value, slope] = lagrange(&nodes, t);
            let data = nodes.map(|t| t.powi(4));
            assert!((dot(&value, &data) - t.powi(4)).abs() < 1e-13);
            assert!((dot(&slope, &data) - 4.0 * t.powi(3)).abs() < 1e-12);
        }
    }
}
