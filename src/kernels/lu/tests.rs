//! Seeded random systems: whatever the size and the shape, the solves are backward stable.

use std::cell::Cell;

use super::{BandBlock, Block, Breakdown, band, dense};
use crate::kernels::tests::random;
use crate::runtime::Real;

/// ‖A x - b‖ / (‖A‖ ‖x‖) in the maximum norm.
fn backward_error(a: impl Fn(usize, usize) -> Real, x: &[Cell<Real>], b: &[Cell<Real>]) -> Real {
    let (mut residual, mut a_norm, mut x_norm) = (0.0, 0.0, 0.0);
    for i in 0..x.len() {
        let product: Real = (0..x.len()).map(|j| a(i, j) * x[j].get()).sum();
        assert!(product.is_finite());
        residual = (product - b[i].get()).abs().max(residual);
        a_norm = (0..x.len()).map(|j| a(i, j).abs()).sum::<Real>().max(a_norm);
        x_norm = x[i].get().abs().max(x_norm);
    }
    residual / (a_norm * x_norm)
}

#[test]
fn dense_solves_are_backward_stable() {
    for n in (1..=41).chain([53, 64, 97, 130]) {
        let (a, b) = (random(n * n, n), random(n, n + 1000));
        let (lu, x, pivots) = (a.clone(), b.clone(), vec![Cell::new(0); n]);
        dense::factor(Block::new(&lu, n, n), &pivots).unwrap();
        dense::solve(Block::new(&lu, n, n), &pivots, &x, &x);
        assert!(backward_error(|i, j| a[i + j * n].get(), &x, &b) < 1e-14, "size {n}");
    }
}

#[test]
fn skipping_zeros_loses_no_entry() {
    for (n, width) in [(20, 1), (53, 2), (97, 9), (130, 1), (200, 30)] {
        // A band, and a few strays anywhere.
        let (a, b, chance) = (random(n * n, n), random(n, 1), random(n * n, 2));
        for (place, entry) in a.iter().enumerate() {
            if (place % n).abs_diff(place / n) > width && chance[place].get() < 0.998 {
                entry.set(0.0);
            }
        }
        let (lu, x, pivots) = (a.clone(), b.clone(), vec![Cell::new(0); n]);
        dense::factor(Block::new(&lu, n, n), &pivots).unwrap();
        dense::solve(Block::new(&lu, n, n), &pivots, &x, &x);
        assert!(backward_error(|i, j| a[i + j * n].get(), &x, &b) < 1e-14, "size {n}");
    }
}

#[test]
fn band_solves_are_backward_stable() {
    const WIDTHS: [usize; 9] = [0, 1, 2, 3, 4, 7, 9, 16, 21];
    let shapes = WIDTHS.into_iter().flat_map(|upper| WIDTHS.map(|lower| (upper, lower)));
    for (seed, (upper, lower)) in shapes.enumerate() {
        // A heavy diagonal needs no exchanges, which the solves take advantage of.
        for (size, diagonal) in [(1, 0.0), (5, 0.0), (18, 0.0), (70, 0.0), (70, 1.5), (70, 50.0)] {
            let upper = upper.min(size - 1);
            let stored_upper = (upper + lower).min(size - 1);
            let (cells, b) = (random(size * (stored_upper + 1 + lower), seed), random(size, 7));
            let a = BandBlock { cells: &cells, size, upper, lower, stored_upper };
            (0..size).for_each(|k| a.at(k, k).set(a.at(k, k).get() + diagonal));

            let (factors, x, pivots) = (cells.clone(), random(size, 8), vec![Cell::new(0); size]);
            let lu = BandBlock { cells: &factors, ..a };
            band::factor(lu, &pivots).unwrap();
            band::solve(lu, &pivots, &x, &b);
            let entry = |i, j| if a.rows_of(j).contains(&i) { a.at(i, j).get() } else { 0.0 };
            assert!(backward_error(entry, &x, &b) < 1e-14, "{size} {upper} {lower} {diagonal}");
        }
    }
}

#[test]
fn a_breakdown_names_its_column() {
    for (n, column) in [(1, 0), (3, 1), (8, 7), (30, 0), (30, 17), (70, 41)] {
        for unusable in [0.0, Real::NAN, Real::INFINITY] {
            let (cells, pivots) = (random(n * n, n), vec![Cell::new(0); n]);
            let a = Block::new(&cells, n, n);
            a.column(column).iter().for_each(|entry| entry.set(unusable));
            assert_eq!(dense::factor(a, &pivots), Err(Breakdown { column }));

            let (lower, stored_upper) = (n / 3, n / 3 + n / 4);
            let cells = random(n * (stored_upper + 1 + lower), n);
            let a = BandBlock { cells: &cells, size: n, upper: n / 4, lower, stored_upper };
            a.column(column).iter().for_each(|entry| entry.set(unusable));
            assert_eq!(band::factor(a, &pivots), Err(Breakdown { column }));
        }
    }
}
