//! One explicit Runge-Kutta step, forward and transposed.
//!
//! With λ the gradient by the step's result, each stage from the last gives
//! K_i = f'(z_i)ᵀ h (b_i λ + Σ_j a_ji K_j), and λ + Σ K_i is the gradient by the step's start.
//! The same sum gathers the gradient by the parameters. Sanz-Serna, SIAM Review 58 (2016).

use std::cell::Cell;
use std::ffi::c_int;
use std::rc::Rc;

use super::tape::Problem;
use crate::adjoint::stepper::AdjointRhsFn;
use crate::arkode::butcher::Table;
use crate::arkode::dense::hermite::{self, INNER_NODES};
use crate::arkode::erk::tableau::{self, Row, Tableau};
use crate::runtime::codes::SUN_ERR_USER_FCN_FAIL;
use crate::runtime::{Fault, G, Opaque, Real, invalid};
use crate::vector::builtin::Many;
use crate::vector::{OwnedVector, Space, Terms, Vector};

/// A method, with the vectors for one step in either direction.
pub struct Transposed {
    pub tableau: Rc<Tableau>,
    /// The nonzero a_ji of each stage i, or `None` if the result does not depend on its slope.
    columns: Vec<Option<Box<Row>>>,
    /// The stages, then the result.
    pub stages: Vec<Cell<Vector>>,
    slopes: Vec<Cell<Vector>>,
    /// Each K_i, and its part for the state, which holds the slope on the way forward.
    pulled: Vec<Vector>,
    seed: Vector,
    spaces: [Space; 2],
    _owned: Vec<OwnedVector>,
}

pub fn state_part(sens: Vector) -> Vector {
    Many::parts(sens)[0]
}

impl Transposed {
    pub fn new(tableau: Rc<Tableau>, sens: Vector) -> Result<Self, Fault> {
        let (count, table, y) = (tableau.stages(), &tableau.table, state_part(sens));
        let mut columns: Vec<Option<Box<Row>>> = vec![None; count];
        for i in (0..count).rev() {
            let later = (i + 1..count).filter(|&j| columns[j].is_some() && table.row(j)[i] != 0.0);
            let column: Box<Row> = later.map(|j| (table.row(j)[i], j)).collect();
            columns[i] = (table.b[i] != 0.0 || !column.is_empty()).then_some(column);
        }
        let (states, wholes) = (y.duplicates(count + 1)?, sens.duplicates(count + 1)?);
        wholes.iter().for_each(|whole| sens.space().fill(0.0, **whole));
        let pulled: Vec<Vector> = wholes[..count].iter().map(|whole| **whole).collect();
        Ok(Self {
            columns,
            stages: states.iter().map(|state| Cell::new(**state)).collect(),
            slopes: pulled.iter().map(|&whole| Cell::new(state_part(whole))).collect(),
            pulled,
            seed: *wholes[count],
            spaces: [y.space(), sens.space()],
            _owned: states.into_iter().chain(wholes).collect(),
            tableau,
        })
    }

    pub fn start(&self) -> Vector {
        self.stages[0].get()
    }

    /// Makes the result the start of the next step.
    pub fn follow(&self) {
        self.stages[0].swap(&self.stages[self.tableau.stages()]);
    }

    /// Forms the stages and the result from the start, by the forward integrator's arithmetic.
    pub fn forward(&self, problem: &Problem, t: Real, h: Real) -> Result<(), Fault> {
        let (tableau, last) = (&self.tableau, self.tableau.stages());
        for (i, stage) in self.stages.iter().enumerate() {
            if i > 0 {
                let mut terms = Terms::new();
                terms.push((1.0, self.start()));
                let row = if i < last { tableau.row(i) } else { &tableau.solution };
                tableau::append(&mut terms, h, row, &self.slopes);
                self.spaces[0].combine(&terms, stage.get());
            }
            if i + 1 < last || (i < last && self.columns[i].is_some()) {
                let t = tableau.time(i, t, h);
                let flag = (problem.rhs)(t, stage.get(), self.slopes[i].get(), problem.user_data);
                check(flag, "the right-hand side", t)?;
            }
        }
        Ok(())
    }

    /// Carries `sens` back through the stages that are in place, into `out`.
    pub fn backward(
        &self,
        (rhs, data): (AdjointRhsFn, Opaque),
        t: Real,
        h: Real,
        sens: Vector,
        out: Vector,
    ) -> Result<(), Fault> {
        let (lambda, seed, mut total) = (state_part(sens), state_part(self.seed), Terms::new());
        for (i, column) in self.columns.iter().enumerate().rev() {
            let Some(column) = column else { continue };
            let mut terms = Terms::new();
            terms.push((h * self.tableau.table.b[i], lambda));
            tableau::append(&mut terms, h, column, &self.slopes);
            self.spaces[0].combine(&terms, seed);
            let t = self.tableau.time(i, t, h);
            check(
                rhs(t, self.stages[i].get(), self.seed, self.pulled[i], data),
                "the adjoint right-hand side",
                t,
            )?;
            total.push((1.0, self.pulled[i]));
        }
        total.push((1.0, sens));
        self.spaces[1].combine(&total, out);
        Ok(())
    }
}

#[inline]
fn check(flag: c_int, callback: &str, t: Real) -> Result<(), Fault> {
    match flag {
        0 => Ok(()),
        _ => Err(Fault::Coded(
            SUN_ERR_USER_FCN_FAIL,
            format!("at t = {}, {callback} returned {flag}", G(t)),
        )),
    }
}

/// Hermite dense output at τ ∈ (−1, 0), written as a Runge-Kutta step: each slope that the
/// interpolant needs is one more stage.
pub fn with_dense_output(method: &Table, degree: usize, tau: Real) -> Result<Tableau, Fault> {
    let (count, bootstrap) = (method.stages(), hermite::bootstrap(degree));
    let size = count + 1 + bootstrap.len();
    let mut table = Table::zero(size, false).ok_or(Fault::OutOfMemory)?;
    table.order = method.order;
    for i in 0..=count {
        let (row, c) = if i < count { (method.row(i), method.c[i]) } else { (&method.b[..], 1.0) };
        table.a[i * size..][..count].copy_from_slice(row);
        table.c[i] = c;
    }
    let weights = |degree, tau, inner: [usize; 2]| {
        let (mut row, weights) = (vec![0.0; size], hermite::weights(degree, tau, 0, 1.0));
        row.iter_mut().zip(&method.b).for_each(|(sum, b)| *sum = weights.new_state * b);
        row[0] += weights.old_slope;
        row[count] += weights.new_slope;
        inner.into_iter().zip(weights.inner_slopes).for_each(|(stage, w)| row[stage] += w);
        row
    };
    let mut inner = [0; 2];
    for (stage, &(lower, i)) in (count + 1..).zip(bootstrap) {
        table.a[stage * size..][..size].copy_from_slice(&weights(lower, INNER_NODES[i], inner));
        table.c[stage] = 1.0 + INNER_NODES[i];
        inner[i] = stage;
    }
    table.b = weights(degree, tau, inner);
    Tableau::new(table).map_err(|error| invalid!("{error}"))
}
