//! A Butcher table, arranged for stepping.

use std::any::Any;
use std::cell::Cell;

use crate::arkode::butcher::Table;
use crate::arkode::codes::ARK_INVALID_TABLE;
use crate::arkode::view::View;
use crate::arkode::{Error, Result};
use crate::runtime::{Fault, Real, UNIT_ROUNDOFF};
use crate::vector::{Terms, Vector};

/// The nonzero weights of a combination of slopes, each with its stage.
pub type Row = [(Real, usize)];

pub struct Tableau {
    pub table: Table,
    rows: Vec<Box<Row>>,
    /// The solution's weights, b.
    pub solution: Box<Row>,
    /// The local error's weights, b − d.
    pub error: Box<Row>,
    /// The last stage is the solution, so its slope is the first of the next step.
    pub first_same_as_last: bool,
    view: View,
}

impl Tableau {
    pub fn new(table: Table) -> Result<Self> {
        if table.order < 1 || !table.is_finite() || !table.is_explicit() {
            let cause = "the table must be explicit and finite, and have an order of at least 1";
            return Err(Error::new(ARK_INVALID_TABLE, cause));
        }
        Ok(Self::arrange(table))
    }

    /// Takes any table, of whose matrix the rows hold what is below the diagonal.
    pub fn arrange(mut table: Table) -> Self {
        if table.d.is_none() {
            table.embedding_order = 0;
        }
        let last = table.stages() - 1;
        let ends_the_step = (table.c[last] - 1.0).abs() <= 100.0 * UNIT_ROUNDOFF;
        Self {
            rows: (0..=last).map(|i| nonzero(table.row(i)[..i].iter().copied())).collect(),
            solution: nonzero(table.b.iter().copied()),
            error: nonzero(table.b.iter().zip(table.d.iter().flatten()).map(|(b, d)| b - d)),
            first_same_as_last: last > 0 && ends_the_step && table.is_stiffly_accurate(),
            table,
            view: View::default(),
        }
    }

    /// The table in the form that C reads, made once and kept for as long as the method is.
    pub fn view<T: Any>(&self, make: fn(&Table) -> Result<T, Fault>) -> Result<&T> {
        Ok(self.view.get(|| make(&self.table))?)
    }

    #[inline]
    pub fn stages(&self) -> usize {
        self.rows.len()
    }

    /// The time of a stage in a step of size `h` from `t`.
    #[inline]
    pub fn time(&self, stage: usize, t: Real, h: Real) -> Real {
        if stage == 0 { t } else { t + self.table.c[stage] * h }
    }

    #[inline]
    pub fn row(&self, stage: usize) -> &Row {
        &self.rows[stage]
    }
}

fn nonzero(weights: impl Iterator<Item = Real>) -> Box<Row> {
    weights.zip(0..).filter(|&(weight, _)| weight != 0.0).collect()
}

/// Appends h Σ w_j f_j.
#[inline(always)]
pub fn append(terms: &mut Terms, h: Real, row: &Row, slopes: &[Cell<Vector>]) {
    row.iter().for_each(|&(weight, j)| terms.push((h * weight, slopes[j].get())));
}
