//! SPRKStep: symplectic partitioned Runge-Kutta methods for `p' = f1(t, q)`, `q' = f2(t, p)`.
//!
//! Each stage is a kick, `p += h â_i f1`, and a drift, `q += h a_i f2`. Both functions see the whole
//! vector and write their own part of a zeroed one, so the stepper need not know which is which.

mod methods;
mod step;
mod table;

use std::cell::Cell;
use std::ffi::{c_int, c_long};

pub use self::methods::Method;
pub use self::table::Table;
use super::{
    Abilities, Attempt, Error, Integrator, Point, Previous, Resizer, Result, RhsFn, Start, Stepper,
};
use crate::runtime::options::Arguments;
use crate::runtime::{File, Held, Reading, Real};
use crate::solving::statistics::{Statistics, count};
use crate::vector::{Slot, Vector};

const DEFAULT_ORDER: c_int = 4;

pub struct SprkStep {
    /// f1 and f2.
    parts: Cell<[RhsFn; 2]>,
    evaluations: [Cell<c_long>; 2],
    table: Held<Table>,
    /// What f1 and f2 write to. Whatever reads it also zeroes it.
    slope: Slot,
    slope_is_zero: Cell<bool>,
    /// What rounding has added to the solution, for compensated sums.
    rounding: Slot,
    increment: Slot,
    /// The table as C last asked to see it.
    pub shown: Held<dyn std::any::Any>,
}

impl SprkStep {
    pub fn new(f1: RhsFn, f2: RhsFn) -> Self {
        Self {
            parts: Cell::new([f1, f2]),
            evaluations: Default::default(),
            table: Held::default(),
            slope: Slot::default(),
            slope_is_zero: Cell::new(false),
            rounding: Slot::default(),
            increment: Slot::default(),
            shown: Held::default(),
        }
    }

    pub fn reinit(&self, ark: &Integrator, parts: [RhsFn; 2], t0: Real, y0: Vector) -> Result<()> {
        ark.reinit(t0, y0)?;
        self.parts.set(parts);
        self.evaluations.iter().for_each(|evaluations| evaluations.set(0));
        Ok(())
    }

    #[inline]
    pub fn table(&self) -> Reading<'_, Table> {
        self.table.get().expect("the defaults include a table")
    }

    pub fn set_table(&self, ark: &Integrator, table: Table) -> Result<()> {
        table.check()?;
        self.table.set(table);
        self.shown.clear();
        ark.method_changed();
        Ok(())
    }

    #[inline(always)]
    fn evaluate(&self, ark: &Integrator, part: usize, t: Real, y: Vector, f: Vector) -> Result<()> {
        count(&self.evaluations[part]);
        let flag = self.parts.get()[part](t, y, f, ark.user_data.get());
        Error::check(flag, super::codes::ARK_RHSFUNC_FAIL, ["f1", "f2"][part], t)
    }

    fn vectors(&self) -> [&Slot; 3] {
        [&self.slope, &self.rounding, &self.increment]
    }
}

impl Stepper for SprkStep {
    fn abilities(&self) -> Abilities {
        Abilities { prefers_lagrange: true, ..Abilities::default() }
    }

    fn prepare(&self, ark: &Integrator, _start: Start, _tout: Real) -> Result<super::Method> {
        self.slope.ensure(ark.y())?;
        self.rounding.peek().inspect(|&rounding| ark.space().fill(0.0, rounding));
        Ok(super::Method { order: self.table().order, ..Default::default() })
    }

    fn attempt(&self, ark: &Integrator, _previous: Previous) -> Result<Attempt> {
        self.step(ark)
    }

    fn rhs(&self, ark: &Integrator, t: Real, y: Vector, f: Vector, _point: Point) -> Result<()> {
        let (space, other) = (ark.space().with(f), ark.scratch(2)?);
        for (part, result) in [f, other].into_iter().enumerate() {
            space.fill(0.0, result);
            self.evaluate(ark, part, t, y, result)?;
        }
        space.linear_sum(1.0, f, 1.0, other, f);
        Ok(())
    }

    fn rhs_evaluations(&self, _ark: &Integrator) -> Result<Vec<c_long>> {
        Ok(self.evaluations.iter().map(Cell::get).collect())
    }

    fn set_defaults(&self, ark: &Integrator) -> Result<()> {
        self.set_order(ark, DEFAULT_ORDER)
    }

    fn resize(&self, _ark: &Integrator, _resizer: &Resizer) -> Result<()> {
        self.slope_is_zero.set(false);
        self.vectors().into_iter().for_each(Slot::clear);
        Ok(())
    }

    fn vector_count(&self) -> usize {
        self.vectors().into_iter().filter_map(Slot::peek).count()
    }

    fn statistics(&self, _ark: &Integrator, table: &mut Statistics) {
        table.count("f1 RHS fn evals", self.evaluations[0].get());
        table.count("f2 RHS fn evals", self.evaluations[1].get());
    }

    fn write_parameters(&self, _ark: &Integrator, file: File) {
        let table = self.table();
        writeln!(file, "SPRKStep time step module parameters:");
        writeln!(file, "  Method order {}\n  Method stages {}", table.order, table.a.len());
    }

    fn set_order(&self, ark: &Integrator, order: c_int) -> Result<()> {
        self.set_table(ark, Method::of_order(order).into())
    }

    fn set_option(&self, ark: &Integrator, key: &str, values: &mut Arguments) -> Result<bool> {
        if key == "method_name" {
            self.set_table(ark, Table::by_name(&values.word()?)?)?;
        }
        Ok(key == "method_name")
    }
}
