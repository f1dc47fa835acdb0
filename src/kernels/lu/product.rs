//! The update C -= A B, in which a blocked factorization spends nearly all its time.
//!
//! A tile of C stays in registers, a strip of B in the first cache, and a packed slab of A in the
//! second (Goto and van de Geijn, ACM Trans. Math. Softw. 34, 2008).

// Iterator adapters are not always inlined into AVX2 code, and then nothing is vectorized.
#![allow(clippy::needless_range_loop)]

use std::cell::Cell;

use super::block::{Block, load, store};
use crate::kernels::simd::{Simd, dispatch, subtract_multiple};
use crate::runtime::Real;

/// A tile fills twelve of sixteen vector registers, and four tiles fill 24 of 32 wide ones.
const TILE_ROWS: usize = 8;
const TILE_COLUMNS: usize = 6;
const TALLEST_STACK: usize = 4;
const STACK_ROWS: usize = TALLEST_STACK * TILE_ROWS;
/// The most entries and columns in a slab of A.
const SLAB: usize = 1 << 14;
const SLAB_DEPTH: usize = 192;
/// Up to so many entries, A stays in the first cache as it lies.
const UNPACKED: usize = 1024;

/// One column of a tile's rows of A, on one cache line.
#[derive(Clone, Copy)]
#[repr(align(64))]
struct Line([Real; TILE_ROWS]);

/// `c -= a b`, where `c` shares no entry with `a` or `b`.
pub fn subtract_product(c: Block, a: Block, b: Block) {
    assert!(a.rows() == c.rows() && b.columns() == c.columns() && a.columns() == b.rows());
    // Jacobians are often sparse, and many of their zeros outlast the elimination.
    let (m, k, n) = (a.occupied_rows(), a.columns(), c.columns());
    let (a, c) = (a.split_rows(m).0, c.split_rows(m).0);
    let mut lines = Vec::new();
    let is_worth_packing = m * k > UNPACKED && m >= TILE_ROWS && k > 8 && n > 2 * TILE_COLUMNS;
    if !is_worth_packing || lines.try_reserve_exact((m * k).min(SLAB) / TILE_ROWS).is_err() {
        return subtract_in_tiles(c, a, b, &[]);
    }
    let depth = k.div_ceil(k.div_ceil(SLAB_DEPTH));
    let height = SLAB / depth / STACK_ROWS * STACK_ROWS;
    for j in (0..k).step_by(depth) {
        for i in (0..m).step_by(height) {
            let (height, depth) = (height.min(m - i), depth.min(k - j));
            let slab = a.part((i, j), height, depth);
            pack(slab, &mut lines);
            subtract_in_tiles(c.part((i, 0), height, n), slab, b.part((j, 0), depth, n), &lines);
        }
    }
}

dispatch! {
    wide from Level::Avx512;

    /// Lists the entries of `a` in the order in which its whole tiles read them.
    fn pack<S>(a: Block, lines: &mut Vec<Line>) {
        lines.clear();
        for tile in 0..a.rows() / TILE_ROWS {
            let rows = a.part((tile * TILE_ROWS, 0), TILE_ROWS, a.columns());
            for k in 0..rows.columns() {
                lines.push(Line(load(rows.column(k))));
            }
        }
    }
}

dispatch! {
    // Less than a whole stack of tiles does not make up for a lower clock.
    wide from if c.rows() < STACK_ROWS { Level::Avx512 } else { Level::ThrottledAvx512 };

    /// `packed` is empty, or else [`pack`] has filled it from `a`.
    fn subtract_in_tiles<S>(c: Block, a: Block, b: Block, packed: &[Line]) {
        let mut j = 0;
        while j + TILE_COLUMNS <= c.columns() {
            subtract_strip::<S, TILE_COLUMNS>(c, a, b, packed, j);
            j += TILE_COLUMNS;
        }
        match c.columns() - j {
            1 => subtract_strip::<S, 1>(c, a, b, packed, j),
            2 => subtract_strip::<S, 2>(c, a, b, packed, j),
            3 => subtract_strip::<S, 3>(c, a, b, packed, j),
            4 => subtract_strip::<S, 4>(c, a, b, packed, j),
            5 => subtract_strip::<S, 5>(c, a, b, packed, j),
            _ => {}
        }
    }
}

/// Updates the `COLUMNS` columns from `j` on.
#[inline(always)]
fn subtract_strip<S: Simd, const COLUMNS: usize>(
    c: Block,
    a: Block,
    b: Block,
    packed: &[Line],
    j: usize,
) {
    let (rows, depth) = (c.rows(), a.columns());
    let (c, b) = (c.part((0, j), rows, COLUMNS), b.part((0, j), depth, COLUMNS));
    if b.is_zero() {
        return;
    }
    let tiles = rows / TILE_ROWS;
    let mut done = 0;
    if S::IS_WIDE {
        done = subtract_tiles::<S, TALLEST_STACK, COLUMNS>(c, (a, packed), b, done);
        done = subtract_tiles::<S, 3, COLUMNS>(c, (a, packed), b, done);
        done = subtract_tiles::<S, 2, COLUMNS>(c, (a, packed), b, done);
    }
    subtract_tiles::<S, 1, COLUMNS>(c, (a, packed), b, done);
    // The last tile reaches back over rows that are done.
    match rows - tiles * TILE_ROWS {
        0 => {}
        left @ ..=4 if rows >= 4 => {
            subtract_tile_at::<S, 4, 1, COLUMNS>(c, a, b, rows - 4, 4 - left)
        }
        left if tiles > 0 => {
            subtract_tile_at::<S, TILE_ROWS, 1, COLUMNS>(
                c,
                a,
                b,
                rows - TILE_ROWS,
                TILE_ROWS - left,
            );
        }
        _ => {
            for i in 0..rows {
                subtract_tile_at::<S, 1, 1, COLUMNS>(c, a, b, i, 0);
            }
        }
    }
}

/// Takes `STACK` tiles at a time from row `i` on, and returns the first row that is left.
#[inline(always)]
fn subtract_tiles<S: Simd, const STACK: usize, const COLUMNS: usize>(
    c: Block,
    (a, packed): (Block, &[Line]),
    b: Block,
    mut i: usize,
) -> usize {
    let depth = b.rows();
    while i + STACK * TILE_ROWS <= c.rows() {
        if packed.is_empty() {
            subtract_tile_at::<S, TILE_ROWS, STACK, COLUMNS>(c, a, b, i, 0);
        } else {
            let mut lines = [packed; STACK];
            for tile in 0..STACK {
                lines[tile] = &packed[(i / TILE_ROWS + tile) * depth..][..depth];
            }
            let c = c.part((i, 0), STACK * TILE_ROWS, COLUMNS);
            subtract_tile::<S, TILE_ROWS, STACK, COLUMNS>(c, |tile, k| lines[tile][k].0, b, 0);
        }
        i += STACK * TILE_ROWS;
    }
    i
}

/// [`subtract_tile`] from row `i` down, for an `a` that is not packed.
#[inline(always)]
fn subtract_tile_at<S: Simd, const ROWS: usize, const STACK: usize, const COLUMNS: usize>(
    c: Block,
    a: Block,
    b: Block,
    i: usize,
    done: usize,
) {
    let (c, a) = (c.part((i, 0), STACK * ROWS, COLUMNS), a.part((i, 0), STACK * ROWS, b.rows()));
    subtract_tile::<S, ROWS, STACK, COLUMNS>(
        c,
        #[inline(always)]
        |tile, k| load(&a.column(k)[tile * ROWS..]),
        b,
        done,
    );
}

/// Keeps `c`, a stack of tiles, in registers while the columns of A pass by. A tile's first `done`
/// rows stay as they are.
#[inline(always)]
fn subtract_tile<S: Simd, const ROWS: usize, const STACK: usize, const COLUMNS: usize>(
    c: Block,
    a: impl Fn(usize, usize) -> [Real; ROWS],
    b: Block,
    done: usize,
) {
    let mut tiles = [[[0.0; ROWS]; COLUMNS]; STACK];
    for j in 0..COLUMNS {
        for tile in 0..STACK {
            tiles[tile][j] = load(&c.column(j)[tile * ROWS..]);
        }
    }
    for k in 0..b.rows() {
        let mut column = [[0.0; ROWS]; STACK];
        for tile in 0..STACK {
            column[tile] = a(tile, k);
        }
        for j in 0..COLUMNS {
            let factor = b.at(k, j).get();
            for tile in 0..STACK {
                subtract_multiple::<S, ROWS>(&mut tiles[tile][j], factor, column[tile]);
            }
        }
    }
    for j in 0..COLUMNS {
        for tile in 0..STACK {
            store_from(&c.column(j)[tile * ROWS..], tiles[tile][j], done);
        }
    }
}

/// Sets those of the first `N` cells that come from `first` on, in one wide store.
#[inline(always)]
fn store_from<const N: usize>(cells: &[Cell<Real>], mut values: [Real; N], first: usize) {
    const MASKS: [u64; 16] = [0, 0, 0, 0, 0, 0, 0, 0, !0, !0, !0, !0, !0, !0, !0, !0];
    if first > 0 {
        let (old, is_new) = (load::<N>(cells), &MASKS[8 - first..][..N]);
        for i in 0..N {
            let bits = values[i].to_bits() & is_new[i] | old[i].to_bits() & !is_new[i];
            values[i] = Real::from_bits(bits);
        }
    }
    store(cells, values);
}
