//! Order conditions, by rooted trees.
//!
//! A method has order q when `b·Φ(t) = 1/γ(t)` for every rooted tree t of at most q nodes, where Φ
//! is the elementary weight and γ the density (Hairer, Nørsett and Wanner, Solving Ordinary
//! Differential Equations I, II.2). An additive method must meet them for every way of colouring
//! the nodes by its tables (Araújo, Murua and Sanz-Serna, SIAM J. Numer. Anal. 34, 1997).

use std::ffi::c_int;

use super::Table;
use crate::runtime::Real;

/// The square root of the unit roundoff.
const TOLERANCE: Real = 1.0 / (1u64 << 26) as Real;

/// The highest order that is examined. Beyond it, 1/γ falls towards the tolerance for a single
/// table, and the number of coloured trees grows too large for a pair.
pub fn highest_examined(parts: &[&Table]) -> c_int {
    if parts.len() == 1 { 10 } else { 6 }
}

/// The order of the additive method made of `parts`, which have equally many stages.
pub fn of_method(parts: &[&Table]) -> c_int {
    let weights: Vec<&[Real]> = parts.iter().map(|table| &table.b[..]).collect();
    order(parts, &weights)
}

/// The order of the embedding, if every part has one.
pub fn of_embedding(parts: &[&Table]) -> Option<c_int> {
    let weights: Option<Vec<&[Real]>> = parts.iter().map(|table| table.d.as_deref()).collect();
    Some(order(parts, &weights?))
}

struct Tree {
    nodes: c_int,
    density: Real,
    /// Φ at each stage.
    weight: Vec<Real>,
    /// Branches are grafted in the order of their indices, so that each tree arises once.
    last_branch: usize,
}

/// A tree seen from the node that it hangs on: its weight is `A Φ`.
struct Branch {
    nodes: c_int,
    density: Real,
    weight: Vec<Real>,
}

impl Tree {
    fn graft(&self, index: usize, branch: &Branch) -> Tree {
        let nodes = self.nodes + branch.nodes;
        Tree {
            nodes,
            density: self.density * branch.density * Real::from(nodes) / Real::from(self.nodes),
            weight: self.weight.iter().zip(&branch.weight).map(|(x, y)| x * y).collect(),
            last_branch: index,
        }
    }

    fn hang(&self, table: &Table) -> Branch {
        let weight = (0..table.stages()).map(|i| dot(table.row(i), &self.weight)).collect();
        Branch { nodes: self.nodes, density: self.density, weight }
    }
}

/// -1 if the nodes are not the row sums, which the conditions take for granted.
fn order(parts: &[&Table], weights: &[&[Real]]) -> c_int {
    if !parts.iter().all(|table| nodes_are_row_sums(table)) {
        return -1;
    }
    let root = Tree { nodes: 1, density: 1.0, weight: vec![1.0; weights[0].len()], last_branch: 0 };
    let (mut trees, mut branches) = (Vec::new(), Vec::new());
    let mut newest = vec![root];
    let highest = highest_examined(parts);
    for nodes in 1..=highest {
        let holds = |tree: &Tree| {
            weights.iter().all(|b| (dot(b, &tree.weight) - 1.0 / tree.density).abs() <= TOLERANCE)
        };
        if !newest.iter().all(holds) {
            return nodes - 1;
        }
        branches.extend(newest.iter().flat_map(|tree| parts.iter().map(|table| tree.hang(table))));
        trees.append(&mut newest);
        newest = trees_of_size(nodes + 1, &trees, &branches);
    }
    highest
}

fn trees_of_size(nodes: c_int, smaller: &[Tree], branches: &[Branch]) -> Vec<Tree> {
    let mut trees = Vec::new();
    for tree in smaller {
        for (index, branch) in branches.iter().enumerate().skip(tree.last_branch) {
            if tree.nodes + branch.nodes == nodes {
                trees.push(tree.graft(index, branch));
            }
        }
    }
    trees
}

fn nodes_are_row_sums(table: &Table) -> bool {
    let row_sum = |i| table.row(i).iter().sum::<Real>();
    table.c.iter().enumerate().all(|(i, c)| (row_sum(i) - c).abs() <= TOLERANCE)
}

fn dot(x: &[Real], y: &[Real]) -> Real {
    x.iter().zip(y).map(|(x, y)| x * y).sum()
}

#[cfg(test)]
mod tests {
    use super::super::{EXPLICIT, IMPLICIT, tables};
    use super::*;

    #[test]
    fn every_table_has_exactly_its_stated_orders() {
        for method in EXPLICIT.methods.iter().chain(IMPLICIT.methods) {
            let table = Table::from(method);
            let measured = (of_method(&[&table]), of_embedding(&[&table]).unwrap_or(0));
            assert_eq!(measured, (method.order, method.embedding_order), "{:?}", method.name);
        }
    }

    #[test]
    fn halves_of_different_pairs_lose_order() {
        let explicit = Table::from(&tables::ARK548L2SA_ERK_8_4_5);
        assert_eq!(of_method(&[&explicit, &Table::from(&tables::ARK548L2SA_DIRK_8_4_5)]), 5);
        assert_eq!(of_method(&[&explicit, &Table::from(&tables::ARK548L2SAB_DIRK_8_4_5)]), 1);
    }

    #[test]
    fn each_rooted_tree_arises_once() {
        let table = Table::from(&tables::FORWARD_EULER_1_1);
        let mut newest = vec![Tree { nodes: 1, density: 1.0, weight: vec![1.0], last_branch: 0 }];
        let (mut trees, mut branches) = (Vec::new(), Vec::new());
        for (nodes, count) in (2..).zip([1, 2, 4, 9, 20, 48, 115, 286, 719]) {
            branches.extend(newest.iter().map(|tree| tree.hang(&table)));
            trees.append(&mut newest);
            newest = trees_of_size(nodes, &trees, &branches);
            assert_eq!(newest.len(), count);
        }
    }
}
