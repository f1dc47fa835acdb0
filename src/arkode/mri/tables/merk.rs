//! Multirate exponential Runge-Kutta methods (Luan, Chinomona and Reynolds, SIAM J. Sci. Comput.
//! 42, 2020). Their abscissae and groups determine them: a group is forced by the polynomial that
//! interpolates the slow part at the start of the step and at the stages of the group before.

use std::ffi::c_int;

use crate::arkode::mri::coupling::{Coupling, Family};
use crate::runtime::Real;

pub fn merk21() -> Coupling {
    merk(2, &[0.0, 0.5, 1.0], &[&[1, 3], &[2]])
}

pub fn merk32() -> Coupling {
    merk(3, &[0.0, 0.5, 2.0 / 3.0, 1.0], &[&[1], &[2, 4], &[3]])
}

pub fn merk43() -> Coupling {
    let c = [0.0, 0.5, 0.5, 1.0 / 3.0, 5.0 / 6.0, 1.0 / 3.0, 1.0];
    merk(4, &c, &[&[1], &[3, 2], &[5, 4, 7], &[6]])
}

pub fn merk54() -> Coupling {
    let c = [0.0, 0.5, 0.5, 1.0 / 3.0, 0.5, 1.0 / 3.0, 0.25, 0.7, 0.5, 2.0 / 3.0, 1.0];
    merk(5, &c, &[&[1], &[3, 2], &[6, 5, 4], &[8, 9, 7, 11], &[10]])
}

fn merk(order: c_int, c: &[Real], groups: &[&[usize]]) -> Coupling {
    let nodes_after = |group: &[usize]| -> Vec<usize> {
        [0].iter().chain(group).copied().filter(|&j| j < c.len()).collect()
    };
    let powers = groups.iter().map(|group| nodes_after(group).len()).fold(0, usize::max);
    let mut method = Coupling {
        order,
        embedding_order: order - 1,
        c: c.to_vec(),
        groups: groups.iter().map(|group| group.to_vec()).collect(),
        ..Coupling::blank(Family::Merk, powers, c.len())
    };
    let mut nodes = vec![0];
    for group in groups {
        for &j in &nodes {
            let roots = nodes.iter().filter(|&&other| other != j).map(|&other| c[other]);
            for (matrix, coefficient) in method.omega.0.iter_mut().zip(lagrange(c[j], roots)) {
                group.iter().for_each(|&i| matrix[i][j] = coefficient);
            }
        }
        nodes = nodes_after(group);
    }
    method
}

/// The coefficients of the polynomial that is one at `node` and zero at the `roots`.
fn lagrange(node: Real, roots: impl Iterator<Item = Real>) -> Vec<Real> {
    roots.fold(vec![1.0], |product, root| {
        let (raised, kept) = ([0.0].iter().chain(&product), product.iter().chain(&[0.0]));
        // Adding zero turns -0 into 0, for whoever prints the table.
        raised
            .zip(kept)
            .map(|(raised, kept)| (raised - root * kept) / (node - root) + 0.0)
            .collect()
    })
}
