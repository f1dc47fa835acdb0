//! Builds a Nordsieck array from values and slopes at past times.

use super::{Family, MAX_ORDER, Polynomial};
use crate::runtime::Real;

/// The array of order q as weights on q + 1 data.
///
/// The first datum is the one of its kind: y at the newest time for Adams, f there for BDF. The
/// others are the q newest slopes for Adams, and the q newest values for BDF.
#[derive(Debug)]
pub struct HistoryFit {
    order: usize,
    /// The polynomial that each datum contributes.
    cardinal: [Polynomial; MAX_ORDER + 1],
}

impl HistoryFit {
    /// `times` are distinct, newest first, and at least `order` many.
    pub fn new(family: Family, order: usize, times: &[Real], step: Real) -> Self {
        let nodes: Vec<Real> = times[..order].iter().map(|t| (t - times[0]) / step).collect();
        let mut cardinal = [Polynomial::power(0); MAX_ORDER + 1];
        for (i, basis) in cardinal[1..=order].iter_mut().enumerate() {
            *basis = lagrange(&nodes, i);
            match family {
                Family::Adams => *basis = basis.antiderivative(0.0, step),
                // One more factor levels each at x = 0, where the slope is given.
                Family::Bdf if i == 0 => {
                    basis.multiply(1.0, nodes[1..].iter().map(|x| 1.0 / x).sum())
                }
                Family::Bdf => basis.multiply(0.0, 1.0 / nodes[i]),
            }
        }
        if family == Family::Bdf {
            cardinal[0] = lagrange(&nodes, 0);
            cardinal[0].multiply(0.0, step);
        }
        Self { order, cardinal }
    }

    /// The weights of the data in column `j`.
    pub fn column(&self, j: usize) -> impl Iterator<Item = Real> {
        self.cardinal[..=self.order]
            .iter()
            .map(move |p| p.coefficients().get(j).map_or(0.0, |c| *c))
    }

    /// The weights of the data in the value one step ahead.
    pub fn prediction(&self) -> impl Iterator<Item = Real> {
        self.cardinal[..=self.order].iter().map(|p| p.at(1.0))
    }
}

/// One at node `i` and zero at the others.
fn lagrange(nodes: &[Real], i: usize) -> Polynomial {
    let mut basis = Polynomial::power(0);
    for (_, other) in nodes.iter().enumerate().filter(|&(j, _)| j != i) {
        let gap = nodes[i] - other;
        basis.multiply(-other / gap, 1.0 / gap);
    }
    basis
}
