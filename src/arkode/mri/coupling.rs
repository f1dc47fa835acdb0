//! The coefficients that couple the slow stages of a multirate method to its fast problems.

use std::ffi::c_int;

use crate::arkode::butcher::{Table, adds_up_to};
use crate::runtime::Real;

/// A coefficient, or a gap between abscissae, up to this size counts as zero.
const NEGLIGIBLE: Real = 100.0 * Real::EPSILON;

pub fn is_negligible(value: Real) -> bool {
    value.abs() <= NEGLIGIBLE
}

/// How a method arranges its fast problems.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Family {
    /// MRI-GARK, in which each stage carries on from the one before.
    Explicit,
    Implicit,
    Imex,
    /// Each group of stages lies on one fast solution from the start of the step.
    Merk,
    /// Each stage has its own fast solution from the start of the step, and then a correction.
    StageRestart,
}

impl Family {
    pub fn has_omega(self) -> bool {
        self != Self::Implicit
    }

    pub fn has_gamma(self) -> bool {
        !matches!(self, Self::Explicit | Self::Merk)
    }

    pub fn is_gark(self) -> bool {
        !matches!(self, Self::Merk | Self::StageRestart)
    }
}

/// A matrix of polynomials in τ, indexed by `[power][row][column]`. It has a column for each
/// stage, and a row for each stage and for the embedding.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Polynomials(pub Vec<Vec<Vec<Real>>>);

impl Polynomials {
    /// The coefficient of τᵏ in entry (i, j), or zero if there is no such power.
    pub fn coefficient(&self, k: usize, i: usize, j: usize) -> Real {
        self.0.get(k).map_or(0.0, |matrix| matrix[i][j])
    }

    /// The integral of entry (i, j) over [0, 1].
    pub fn mean(&self, i: usize, j: usize) -> Real {
        self.0.iter().zip(1..).map(|(matrix, power)| matrix[i][j] / Real::from(power)).sum()
    }

    pub fn vanishes_at(&self, i: usize, j: usize) -> bool {
        self.0.iter().all(|matrix| is_negligible(matrix[i][j]))
    }

    fn is_finite(&self) -> bool {
        self.0.iter().flatten().flatten().all(|value| value.is_finite())
    }
}

/// A multirate infinitesimal method.
#[derive(Clone, Debug, PartialEq)]
pub struct Coupling {
    pub family: Family,
    pub order: c_int,
    /// Zero without an embedding.
    pub embedding_order: c_int,
    pub c: Vec<Real>,
    /// Ω, the weights of the explicit slow part; empty if the family has none.
    pub omega: Polynomials,
    /// Γ, likewise for the implicit slow part.
    pub gamma: Polynomials,
    /// For MERK, the rows that share a fast solution, in the order that it reaches them.
    pub groups: Vec<Vec<usize>>,
}

/// `Ok` if the condition `holds`, and otherwise what is wrong.
fn require(holds: bool, fault: &'static str) -> Result<(), &'static str> {
    if holds { Ok(()) } else { Err(fault) }
}

impl Coupling {
    /// A table of zeros, for polynomials with this many `powers`.
    pub fn blank(family: Family, powers: usize, stages: usize) -> Self {
        let zeros = |present: bool| {
            Polynomials(vec![vec![vec![0.0; stages]; stages + 1]; if present { powers } else { 0 }])
        };
        Self {
            family,
            order: 0,
            embedding_order: 0,
            c: vec![0.0; stages],
            omega: zeros(family.has_omega()),
            gamma: zeros(family.has_gamma()),
            groups: Vec::new(),
        }
    }

    /// The MIS method on a Runge-Kutta table, whose rows are the differences of that table's
    /// (Schlegel, Knoth, Arnold and Wolke, J. Comput. Appl. Math. 226, 2009).
    pub fn mis(table: &Table, order: c_int, embedding_order: c_int) -> Result<Self, &'static str> {
        let last = table.stages() - 1;
        let is_zero = |row: &[Real]| row.iter().copied().all(is_negligible);
        require(is_negligible(table.c[0]) && is_zero(table.row(0)), "the first stage is implicit")?;
        require(is_sorted(&table.c), "the abscissae decrease")?;
        require(table.c[last] <= 1.0 + NEGLIGIBLE, "the last abscissa is beyond 1")?;
        require(table.is_lower_triangular(), "a stage depends on a later one")?;
        let embedding = table.d.as_deref().filter(|_| embedding_order > 0);
        require(embedding.is_some() || embedding_order <= 0, "there is no embedding")?;

        let difference =
            |a: &[Real], b: &[Real]| -> Vec<Real> { a.iter().zip(b).map(|(a, b)| a - b).collect() };
        // The last stage can be the solution unless the embedding needs its slope.
        let ends_at_solution = is_negligible(table.c[last] - 1.0)
            && is_zero(&difference(table.row(last), &table.b))
            && embedding.is_none_or(|d| is_zero(&[d[last], table.row(last)[last]]));
        let mut rows: Vec<_> = (0..=last).map(|i| table.row(i)).collect();
        let mut c = table.c.clone();
        if !ends_at_solution {
            rows.push(&table.b);
            c.push(1.0);
        }

        let explicit = table.is_explicit();
        let family = if explicit { Family::Explicit } else { Family::Implicit };
        let stages = rows.len();
        let mut method = Self { order, embedding_order, c, ..Self::blank(family, 1, stages) };
        let matrix = if explicit { &mut method.omega.0[0] } else { &mut method.gamma.0[0] };
        for i in 1..stages {
            matrix[i][..=last].copy_from_slice(&difference(rows[i], rows[i - 1]));
        }
        if let Some(d) = embedding {
            matrix[stages][..=last].copy_from_slice(&difference(d, rows[stages - 2]));
        }
        Ok(method)
    }

    /// The number of abscissae, which is also the row of the embedding.
    pub fn stages(&self) -> usize {
        self.c.len()
    }

    /// The number of coefficients in each polynomial.
    pub fn powers(&self) -> usize {
        self.omega.0.len().max(self.gamma.0.len())
    }

    /// The abscissa of row `i`.
    pub fn end_of(&self, i: usize) -> Real {
        if i + 1 < self.stages() { self.c[i] } else { 1.0 }
    }

    /// The column by which row `i` would depend on itself. The embedding of an MRI-GARK method is
    /// another version of its last stage.
    pub fn diagonal_of(&self, i: usize) -> usize {
        if self.family.is_gark() { i.min(self.stages() - 1) } else { i }
    }

    /// Whether row `i` takes in either slope of stage `j`.
    pub fn uses(&self, i: usize, j: usize) -> bool {
        !(self.omega.vanishes_at(i, j) && self.gamma.vanishes_at(i, j))
    }

    /// Whether row `i` has a weight on its own implicit slope.
    pub fn is_implicit(&self, i: usize) -> bool {
        let own = self.diagonal_of(i);
        own < self.stages() && !self.gamma.vanishes_at(i, own)
    }

    /// Says what, if anything, keeps these coefficients from being a method.
    pub fn check(&self) -> Result<(), &'static str> {
        let stages = self.stages();
        require(stages >= 2, "it has fewer than two stages")?;
        require(self.order >= 1, "its order is less than 1")?;
        let finite = self.omega.is_finite() && self.gamma.is_finite();
        require(finite && self.c.iter().all(|c| c.is_finite()), "a coefficient is not finite")?;
        let starts_at_rest = is_negligible(self.c[0]) && !(0..stages).any(|j| self.uses(0, j));
        require(starts_at_rest, "its first stage is not the start of the step")?;
        require(is_negligible(self.c[stages - 1] - 1.0), "its last abscissa is not 1")?;
        for i in 1..stages + usize::from(self.embedding_order > 0) {
            self.check_row(i)?;
        }
        match self.family {
            Family::Merk => self.check_groups()?,
            Family::StageRestart => require(self.c.iter().all(|&c| c >= 0.0), "c is negative")?,
            _ => require(is_sorted(&self.c), "its abscissae decrease")?,
        }
        require(self.is_consistent(), "the weights of a step do not add up to 1")
    }

    fn check_row(&self, i: usize) -> Result<(), &'static str> {
        let (own, stages) = (self.diagonal_of(i), self.stages());
        require((own..stages).all(|j| self.omega.vanishes_at(i, j)), "W is not explicit")?;
        require(!(own + 1..stages).any(|j| self.uses(i, j)), "G has weights above the diagonal")?;
        let coupled = self.family.is_gark()
            && self.is_implicit(i)
            && !is_negligible(self.c[own] - self.c[own - 1]);
        require(!coupled, "an implicit stage also advances the fast part")
    }

    fn check_groups(&self) -> Result<(), &'static str> {
        let mut done = vec![false; self.stages() + 1];
        done[0] = true;
        for group in &self.groups {
            require(group.iter().all(|&i| i < done.len()), "a group names no such stage")?;
            let ends: Vec<_> = group.iter().map(|&i| self.end_of(i)).collect();
            require(is_sorted(&ends), "the abscissae of a group decrease")?;
            let is_ready = |&i: &usize| (0..self.stages()).all(|j| done[j] || !self.uses(i, j));
            require(group.iter().all(is_ready), "a group needs a stage that comes later")?;
            for &i in group {
                require(!std::mem::replace(&mut done[i], true), "a stage is in two groups")?;
            }
        }
        let needed = self.stages() + usize::from(self.embedding_order > 0);
        require(!done[..needed].contains(&false), "a stage is in no group")?;
        let last = self.groups.iter().flatten().rfind(|&&i| i < self.stages());
        require(last == Some(&(self.stages() - 1)), "the groups do not end with the last stage")
    }

    /// The first-order condition: a constant slow part is integrated exactly.
    fn is_consistent(&self) -> bool {
        let stages = self.stages();
        let rows = if self.family.is_gark() { 1..stages } else { stages - 1..stages };
        let adds_up = |weights: &Polynomials, total: Real| {
            let all = rows.clone().flat_map(|i| (0..stages).map(move |j| weights.mean(i, j)));
            weights.0.is_empty() || adds_up_to(total, all.sum())
        };
        let gamma_total = if self.family.is_gark() { 1.0 } else { 0.0 };
        adds_up(&self.omega, 1.0) && adds_up(&self.gamma, gamma_total)
    }
}

fn is_sorted(abscissae: &[Real]) -> bool {
    abscissae.is_sorted_by(|earlier, later| later - earlier >= -NEGLIGIBLE)
}
