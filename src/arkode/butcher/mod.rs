//! Runge-Kutta methods as Butcher tables.

#![forbid(unsafe_code)]

pub mod order;
pub mod tables;

use std::ffi::c_int;

pub use tables::{EXPLICIT, IMPLICIT, Method, Registry};

use crate::runtime::{E, File, Real};

/// Coefficients that differ by no more than this are taken to be the same.
const ROUNDING: Real = 100.0 * Real::EPSILON;

/// Whether a method's weights add up to their `total`, as nearly as those that people type in.
pub fn adds_up_to(total: Real, sum: Real) -> bool {
    (sum - total).abs() <= 1e-5
}

/// `z_i = y + h Σ_j a_ij f(t + c_j h, z_j)`, with the weights `b` for the solution and `d` for its
/// embedding.
#[derive(Clone, PartialEq)]
pub struct Table {
    pub order: c_int,
    /// Zero without an embedding.
    pub embedding_order: c_int,
    pub c: Vec<Real>,
    /// The square matrix, by rows.
    pub a: Vec<Real>,
    pub b: Vec<Real>,
    pub d: Option<Vec<Real>>,
}

impl Table {
    /// A table of zeros; `None` without stages or without the memory for them.
    pub fn zero(stages: usize, embedded: bool) -> Option<Table> {
        let entries = stages.checked_mul(stages).filter(|&entries| entries > 0)?;
        let mut a = Vec::new();
        a.try_reserve_exact(entries).ok()?;
        a.resize(entries, 0.0);
        let zeros = || vec![0.0; stages];
        let d = embedded.then(zeros);
        Some(Table { order: 0, embedding_order: 0, c: zeros(), a, b: zeros(), d })
    }

    pub fn stages(&self) -> usize {
        self.b.len()
    }

    pub fn row(&self, i: usize) -> &[Real] {
        &self.a[i * self.stages()..][..self.stages()]
    }

    pub fn is_finite(&self) -> bool {
        let parts = [&self.c, &self.a, &self.b].into_iter().chain(&self.d);
        parts.flatten().all(|x| x.is_finite())
    }

    /// Each stage depends on earlier ones only.
    pub fn is_explicit(&self) -> bool {
        (0..self.stages()).all(|i| is_zero(&self.row(i)[i..]))
    }

    /// No stage depends on a later one.
    pub fn is_lower_triangular(&self) -> bool {
        (0..self.stages()).all(|i| is_zero(&self.row(i)[i + 1..]))
    }

    /// The last stage is the solution.
    pub fn is_stiffly_accurate(&self) -> bool {
        let last = self.row(self.stages() - 1);
        last.iter().zip(&self.b).all(|(a, b)| (a - b).abs() <= ROUNDING)
    }

    pub fn write(&self, file: File) {
        writeln!(file, "  A = ");
        (0..self.stages()).for_each(|i| write_row(file, "      ", self.row(i)));
        write_row(file, "  c = ", &self.c);
        write_row(file, "  b = ", &self.b);
        self.d.iter().for_each(|d| write_row(file, "  d = ", d));
    }
}

/// One line of coefficients, as every kind of table prints them.
pub fn write_row(file: File, label: &str, row: &[Real]) {
    let numbers: String = row.iter().map(|&x| format!("{}  ", E(x))).collect();
    writeln!(file, "{label}{numbers}");
}

fn is_zero(coefficients: &[Real]) -> bool {
    coefficients.iter().all(|a| a.abs() <= ROUNDING)
}

impl From<&Method> for Table {
    fn from(method: &Method) -> Table {
        let padded = |row: &'static [Real]| row.iter().copied().chain(std::iter::repeat(0.0));
        Table {
            order: method.order,
            embedding_order: method.embedding_order,
            c: method.c.to_vec(),
            a: method.a.iter().flat_map(|row| padded(row).take(method.b.len())).collect(),
            b: method.b.to_vec(),
            d: (!method.d.is_empty()).then(|| method.d.to_vec()),
        }
    }
}
