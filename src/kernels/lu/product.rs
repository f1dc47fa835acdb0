//! The update C -= A B, in which a blocked factorization spends nearly all its time.

use std::cell::Cell;

use super::block::{Block, load, scale, store};
use crate::kernels::simd::{Simd, dispatch, plain_loop};
use crate::runtime::Real;

/// From this inner dimension, a product that packs both operands is the faster one.
const PACKED_FROM: usize = 48;
/// The number of entries of A that stay in the first cache beside the strips of B and C.
const SLAB: usize = 2048;
/// With four columns, twelve of the sixteen vector registers.
const TILE_ROWS: usize = 8;

/// `c -= a b`, where `c` shares no entry with `a` or `b`.
pub fn subtract_product(c: Block, a: Block, b: Block) {
    assert!(a.rows() == c.rows() && b.columns() == c.columns() && a.columns() == b.rows());
    let (m, k, n) = (c.rows(), a.columns(), c.columns());
    if k <= 8 || n < 8 || m * k <= SLAB {
        subtract_in_tiles(c, a, b);
    } else if k < PACKED_FROM {
        subtract_in_slabs(c, a, b);
    } else {
        subtract_packed(c, a, b);
    }
}

fn subtract_packed(c: Block, a: Block, b: Block) {
    let (m, k, n) = (c.rows(), a.columns(), c.columns());
    let [(a, a_stride), (b, b_stride), (c, c_stride)] = [a, b, c].map(Block::raw_parts);
    // SAFETY: the shapes agree, and each block's entries are valid to read and write.
    unsafe {
        matrixmultiply::dgemm(m, k, n, -1.0, a, 1, a_stride, b, 1, b_stride, 1.0, c, 1, c_stride)
    }
}

/// Takes as many rows at a time as keep `a` in the first cache, and copies them together, since
/// columns that lie a power of two apart would evict each other.
fn subtract_in_slabs(mut c: Block, mut a: Block, b: Block) {
    let buffer = [const { Cell::new(0.0) }; SLAB];
    let height = SLAB / a.columns() / TILE_ROWS * TILE_ROWS;
    while c.rows() > 0 {
        let (c_slab, a_slab);
        (c_slab, c) = c.split_rows(height.min(c.rows()));
        (a_slab, a) = a.split_rows(c_slab.rows());
        let copy = Block::new(&buffer, a_slab.rows(), a_slab.columns());
        for j in 0..copy.columns() {
            scale(copy.column(j), 1.0, a_slab.column(j));
        }
        subtract_in_tiles(c_slab, copy, b);
    }
}

dispatch! {
    fn subtract_in_tiles<S>(c: Block, a: Block, b: Block) {
        let (mut c, mut b) = (c, b);
        subtract_strips::<S, 6>(&mut c, a, &mut b);
        subtract_strips::<S, 4>(&mut c, a, &mut b);
        subtract_strips::<S, 2>(&mut c, a, &mut b);
        subtract_strips::<S, 1>(&mut c, a, &mut b);
    }
}

/// Updates all whole strips of `COLUMNS` columns, and leaves the other columns in `c` and `b`.
#[inline(always)]
fn subtract_strips<S: Simd, const COLUMNS: usize>(c: &mut Block, a: Block, b: &mut Block) {
    let (rows, depth) = (c.rows(), a.columns());
    let a = a.part((0, 0), rows, depth);
    while c.columns() >= COLUMNS {
        let (strip, factors) = (c.split_columns(COLUMNS).0, b.part((0, 0), depth, COLUMNS));
        let mut i = 0;
        subtract_tiles::<S, TILE_ROWS, COLUMNS>(strip, a, factors, &mut i);
        subtract_tiles::<S, 4, COLUMNS>(strip, a, factors, &mut i);
        subtract_tiles::<S, 2, COLUMNS>(strip, a, factors, &mut i);
        subtract_tiles::<S, 1, COLUMNS>(strip, a, factors, &mut i);
        (*c, *b) = (c.split_columns(COLUMNS).1, b.split_columns(COLUMNS).1);
    }
}

/// Updates all whole tiles of `ROWS` rows from row `i` down, and advances `i` past them.
#[inline(always)]
fn subtract_tiles<S: Simd, const ROWS: usize, const COLUMNS: usize>(
    c: Block,
    a: Block,
    b: Block,
    i: &mut usize,
) {
    while ROWS <= c.rows() && *i <= c.rows() - ROWS {
        subtract_tile::<S, ROWS, COLUMNS>(
            c.part((*i, 0), ROWS, COLUMNS),
            a.part((*i, 0), ROWS, a.columns()),
            b,
        );
        *i += ROWS;
    }
}

/// Keeps the tile `c` in registers while the columns of `a` pass by.
#[inline(always)]
fn subtract_tile<S: Simd, const ROWS: usize, const COLUMNS: usize>(c: Block, a: Block, b: Block) {
    let mut tile = [[0.0; ROWS]; COLUMNS];
    for (j, column) in tile.iter_mut().enumerate() {
        *column = load(c.column(j));
    }
    for k in 0..a.columns() {
        let a = load::<ROWS>(a.column(k));
        for (j, column) in tile.iter_mut().enumerate() {
            subtract_multiple::<S, ROWS>(column, b.at(k, j).get(), a);
        }
    }
    for (j, column) in tile.into_iter().enumerate() {
        store(c.column(j), column);
    }
}

/// `y -= Σ factors[j] columns[j]`.
#[inline(always)]
pub(super) fn subtract_columns<S: Simd, const COUNT: usize>(
    y: &[Cell<Real>],
    factors: [Real; COUNT],
    columns: [&[Cell<Real>]; COUNT],
) {
    let n = y.len();
    assert!(columns.iter().all(|column| column.len() >= n));
    // SAFETY: rows i to i + N lie within `y`, and no column is shorter.
    plain_loop(
        n / 4,
        #[inline(always)]
        |i| unsafe { subtract_rows::<S, COUNT, 4>(y, factors, columns, 4 * i) },
    );
    if n & 2 != 0 {
        // SAFETY: as above.
        unsafe { subtract_rows::<S, COUNT, 2>(y, factors, columns, n & !3) };
    }
    if n & 1 != 0 {
        // SAFETY: as above.
        unsafe { subtract_rows::<S, COUNT, 1>(y, factors, columns, n - 1) };
    }
}

/// [`subtract_columns`] in the `N` rows from `i` on.
///
/// # Safety
/// `y` and every column have those rows.
#[inline(always)]
unsafe fn subtract_rows<S: Simd, const COUNT: usize, const N: usize>(
    y: &[Cell<Real>],
    factors: [Real; COUNT],
    columns: [&[Cell<Real>]; COUNT],
    i: usize,
) {
    // SAFETY: as the caller promises.
    let y = unsafe { y.get_unchecked(i..i + N) };
    let mut sum = load::<N>(y);
    for j in 0..COUNT {
        // SAFETY: as the caller promises.
        let column = unsafe { columns[j].get_unchecked(i..i + N) };
        subtract_multiple::<S, N>(&mut sum, factors[j], load(column));
    }
    store(y, sum);
}

#[inline(always)]
fn subtract_multiple<S: Simd, const N: usize>(y: &mut [Real; N], factor: Real, x: [Real; N]) {
    for i in 0..N {
        y[i] = S::mul_add(-factor, x[i], y[i]);
    }
}
