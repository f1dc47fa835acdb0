//! AVX-512 gives the bits that AVX2 gives.

use std::cell::Cell;

use super::columns::{dots, remove_parts};
use super::lu::{BandBlock, Block, band, dense};
use super::simd::{Level, has, limit_to};
use super::vector::{Weights, combine, map_and_measure, squares_of_combination};
use crate::runtime::Real;

/// Seeded numbers between −1 and 1.
pub(super) fn random(count: usize, seed: usize) -> Vec<Cell<Real>> {
    let mut state = seed as u64;
    let next = |_| {
        state = state.wrapping_mul(6364136223846793005).wrapping_add(1442695040888963407);
        Cell::new((state >> 11) as Real / (1u64 << 52) as Real - 1.0)
    };
    (0..count).map(next).collect()
}

fn results_on_vectors(n: usize) -> Vec<Real> {
    let vectors = Vec::from_iter((0..9).map(|seed| random(n, seed)));
    let [x, y, z] = [0, 1, 2].map(|k| &vectors[k][..]);
    let terms = Vec::from_iter(vectors.iter().map(|x| (0.3, &x[..])));
    let weights = Weights::Formed { y, relative: 0.1, absolute: 0.2 };
    let mut results = dots([x], [y, z])[0].to_vec();
    for count in 1..terms.len() {
        combine(&terms[..count], z);
        results.push(squares_of_combination(&terms[..count], weights));
    }
    results.push(map_and_measure([x, y], [y], |[x, y]| ([x / y], x)));
    results.push(remove_parts(z, &[x, y], &mut [0.0; 2]));
    results.extend(z.iter().map(Cell::get));
    results
}

fn solutions(size: usize) -> Vec<Real> {
    let (a, x, pivots) = (random(size * size, 1), random(size, 2), vec![Cell::new(0); size]);
    dense::factor(Block::new(&a, size, size), &pivots).unwrap();
    dense::solve(Block::new(&a, size, size), &pivots, &x, &x);
    let (upper, lower) = (size / 5, size / 3);
    let cells = random(size * (upper + 1 + 2 * lower), 3);
    let a = BandBlock { cells: &cells, size, upper, lower, stored_upper: upper + lower };
    band::factor(a, &pivots).unwrap();
    band::solve(a, &pivots, &x, &x);
    x.iter().map(Cell::get).collect()
}

#[test]
fn wide_registers_change_no_result() {
    if !has(Level::ThrottledAvx512) {
        return eprintln!("skipped: AVX-512 is not in use");
    }
    let results = |level: Level| {
        limit_to(level);
        let of_vectors = (1..100).flat_map(results_on_vectors);
        Vec::from_iter(of_vectors.chain([60, 97, 131, 190].into_iter().flat_map(solutions)))
    };
    assert!(results(Level::Avx2) == results(Level::Avx512));
}
