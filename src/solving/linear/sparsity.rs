//! A Jacobian's sparsity pattern, and its difference quotients in as few evaluations as we find.

use std::cell::Cell;
use std::ffi::c_int;

use super::colouring::{Lists, group_columns};
use super::difference::{Differences, Sample};
use crate::matrix::sparse::Sparse;
use crate::matrix::{Matrix, SUNMatrix_ID};
use crate::runtime::{Fault, Index, Real, require};

pub(super) struct Sparsity {
    /// The rows of each column, and the columns of each row, in rising order.
    columns: Lists,
    rows: Lists,
    /// Columns that share no row.
    groups: Lists,
}

impl Sparsity {
    /// Copies the structure of `pattern`, for Jacobians like `jacobian`, which has `size` rows.
    pub fn new(pattern: Matrix, size: usize, jacobian: Matrix) -> Result<Self, Fault> {
        require!(pattern.id() == SUNMatrix_ID::SUNMATRIX_SPARSE, "the pattern is no sparse matrix");
        let content = pattern.content::<Sparse>()?;
        let (height, width) = content.shape();
        require!(
            (height, width) == (size, size),
            "the pattern is {height} by {width}, but the Jacobian is {size} by {size}"
        );
        let entries = content.entries()?;
        let start = |line: usize| entries.starts[line].get() as usize;
        require!(start(size) > 0, "the pattern has no entries");
        let pairs = (0..size).flat_map(|line| {
            let indices = &entries.indices[start(line)..start(line + 1)];
            indices.iter().map(move |index| (index.get() as usize, line))
        });
        let across = Lists::gather(size, pairs)?.without_repeats()?;
        let along = across.transposed()?;
        let (columns, rows) = if content.is_by_rows() { (across, along) } else { (along, across) };
        if jacobian.id() == SUNMatrix_ID::SUNMATRIX_BAND {
            let band = jacobian.band()?;
            for (j, i) in columns.pairs() {
                let is_inside = band.rows_of(j).contains(&i);
                require!(
                    is_inside,
                    "the pattern's entry ({i}, {j}) lies outside the matrix's band"
                );
            }
        }
        Ok(Self { groups: group_columns(&columns, &rows)?, columns, rows })
    }

    pub fn size(&self) -> usize {
        self.columns.count()
    }

    /// Fills a dense, band or sparse matrix, and returns the function's flag.
    pub fn fill(&self, differences: &Differences, jacobian: Matrix) -> Result<c_int, Fault> {
        jacobian.zero()?;
        match jacobian.id() {
            SUNMatrix_ID::SUNMATRIX_DENSE => {
                let dense = jacobian.dense()?;
                self.scatter(differences, &|_, i, j| dense.at(i, j))
            }
            SUNMatrix_ID::SUNMATRIX_BAND => {
                let band = jacobian.band()?;
                self.scatter(differences, &|_, i, j| band.at(i, j))
            }
            _ => self.fill_sparse(differences, jacobian.content::<Sparse>()?),
        }
    }

    fn fill_sparse(&self, differences: &Differences, jacobian: &Sparse) -> Result<c_int, Fault> {
        let lines = if jacobian.is_by_rows() { &self.rows } else { &self.columns };
        let storage = jacobian.reserve(lines.items().len())?;
        for (to, from) in [(storage.starts, lines.starts()), (storage.indices, lines.items())] {
            to.iter().zip(from).for_each(|(to, &from)| to.set(from as Index));
        }
        if !jacobian.is_by_rows() {
            return self.scatter(differences, &|place, _, _| &storage.values[place]);
        }
        self.scatter(differences, &|_, i, j| {
            &storage.values[lines.starts()[i] + lines.list(i).partition_point(|&column| column < j)]
        })
    }

    /// Stores each quotient in `entry(place, row, column)`, with places counted down the columns.
    fn scatter<'a>(
        &self,
        differences: &Differences,
        entry: &dyn Fn(usize, usize, usize) -> &'a Cell<Real>,
    ) -> Result<c_int, Fault> {
        let groups = (0..self.groups.count()).map(|group| self.groups.list(group).iter().copied());
        differences.by_groups(groups, |j, scale, Sample { moved, f }| {
            for (place, &i) in (self.columns.starts()[j]..).zip(self.columns.list(j)) {
                entry(place, i, j).set(scale * (moved[i].get() - f[i].get()));
            }
        })
    }
}
