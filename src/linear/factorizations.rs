//! Gram–Schmidt and Givens factorizations on a user's own arrays, for solvers that users write.

#![forbid(unsafe_code)]

use std::cell::Cell;
use std::ffi::c_int;

use super::basis::{Basis, Coefficients, Method};
use super::givens::{Rotation, back_substitute, triangulate};
use crate::runtime::{Array, Fault, Real, Required, invalid, require};
use crate::vector::{N_Vector, Space, Vector, given};

/// A matrix, as an array of its rows.
#[derive(Clone, Copy)]
pub struct Rows(pub Array<Array<Real>>);

impl Rows {
    fn entry<'a>(self, row: usize, column: usize) -> Result<&'a Cell<Real>, Fault> {
        Ok(&self.0.slice(row + 1)?[row].cells(column + 1)?[column])
    }

    /// The first `count` entries of a column.
    fn column(self, column: usize, count: usize) -> Result<Vec<Real>, Fault> {
        (0..count).map(|row| self.entry(row, column).map(Cell::get)).collect()
    }

    fn set_column(self, column: usize, first_row: usize, values: &[Real]) -> Result<(), Fault> {
        for (row, &value) in (first_row..).zip(values) {
            self.entry(row, column)?.set(value);
        }
        Ok(())
    }
}

fn count(value: c_int, name: &str) -> Result<usize, Fault> {
    value.try_into().map_err(|_| invalid!("{name} is {value}, but cannot be negative"))
}

fn common_space(vectors: &[Vector]) -> Result<Space, Fault> {
    vectors.iter().try_fold(vectors[0].space(), |space, &vector| {
        vector.check_like(vectors[0], "a column").map(|()| space.with(vector))
    })
}

/// Makes `v[k]` orthogonal to the `p` vectors before it, and returns its new length.
pub fn orthogonalize(
    method: Method,
    v: Array<N_Vector>,
    h: Rows,
    k: c_int,
    p: c_int,
) -> Result<Real, Fault> {
    let k = count(k, "k")?;
    let first = k.saturating_sub(count(p, "p")?);
    let vectors = given(Array::of_shared(&v.slice(k + 1)?[first..]), k + 1 - first)?;
    let mut basis = Basis::new(vectors.to_vec(), k - first, method)?;
    let mut column = Coefficients::from_elem(0.0, vectors.len());
    basis.orthogonalize(common_space(vectors)?, &|_| {}, &mut column, None);
    h.set_column(k.saturating_sub(1), first, &column[..k - first])?;
    Ok(column[k - first])
}

/// Makes `f` column `m` of Q R, where R is stored by columns of length `capacity`.
pub fn add_column(
    method: Method,
    q: Array<N_Vector>,
    r: Array<Real>,
    f: N_Vector,
    m: c_int,
    capacity: c_int,
) -> Result<(), Fault> {
    let (m, capacity, f) = (count(m, "m")?, count(capacity, "mMax")?, f.required("df")?);
    require!(m < capacity, "there is no column {m} where mMax is {capacity}");
    let (vectors, place) = (given(q, m + 1)?, &r.cells(m * capacity + m + 1)?[m * capacity..]);
    f.check_like(vectors[0], "df")?;
    let space = common_space(vectors)?.with(f);
    let mut basis = Basis::new(vectors.to_vec(), m, method)?;
    if method == Method::Compact {
        basis.measure_overlaps(space);
    }
    let mut column = Coefficients::from_elem(0.0, m + 1);
    basis.extend(space, &|block| block.copy(f, vectors[m]), &mut column, None);
    basis.pass(space, &|_| {});
    place.iter().zip(column).for_each(|(entry, value)| entry.set(value));
    Ok(())
}

/// The first rotations, from their cosines and sines in turn.
fn rotations(q: &[Cell<Real>]) -> Vec<Rotation> {
    q.chunks(2).map(|pair| Rotation { cosine: pair[0].get(), sine: pair[1].get() }).collect()
}

/// Factors the n + 1 by n matrix, or only its last column. Returns 0, or the last column, counted
/// from 1, that has a zero pivot.
pub fn factor_hessenberg(
    n: c_int,
    h: Rows,
    q: Array<Real>,
    only_last: bool,
) -> Result<c_int, Fault> {
    let n = count(n, "n")?;
    let q = q.cells(2 * n)?;
    let first = if only_last { n.saturating_sub(1) } else { 0 };
    let (mut earlier, mut singular) = (rotations(&q[..2 * first]), 0);
    for k in first..n {
        let mut column = h.column(k, k + 2)?;
        let rotation = triangulate(&earlier, &mut column);
        h.set_column(k, 0, &column[..=k])?;
        q[2 * k].set(rotation.cosine);
        q[2 * k + 1].set(rotation.sine);
        earlier.push(rotation);
        if column[k] == 0.0 {
            singular = k + 1;
        }
    }
    Ok(singular as c_int)
}

/// Minimizes ‖b − H y‖ with the factors, and leaves y in `b`. Returns as the factorization does.
pub fn solve_hessenberg(n: c_int, h: Rows, q: Array<Real>, b: Array<Real>) -> Result<c_int, Fault> {
    let n = count(n, "n")?;
    let b = b.cells(n + 1)?;
    let r = (0..n).map(|k| h.column(k, k + 1)).collect::<Result<Vec<_>, _>>()?;
    if let Some(singular) = (0..n).rfind(|&k| r[k][k] == 0.0) {
        return Ok(singular as c_int + 1);
    }
    let mut y: Vec<_> = b.iter().map(Cell::get).collect();
    for (row, rotation) in rotations(q.cells(2 * n)?).into_iter().enumerate() {
        rotation.turn(&mut y, row);
    }
    back_substitute(|row, column| r[column][row], &mut y[..n]);
    b.iter().zip(y).for_each(|(entry, value)| entry.set(value));
    Ok(0)
}
