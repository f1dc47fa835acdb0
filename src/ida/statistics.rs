//! What the integrator reports of its work and its storage.

use std::ffi::c_long;

use super::run::Run;
use super::{Group, Integrator};
use crate::solving::statistics::Statistics;
use crate::vector::Vector;

impl Integrator {
    pub fn write_statistics(&self, table: &mut Statistics) {
        let (stride, counters) = (self.stride(), &self.counters);
        table.real("Current time", self.now.get());
        table.count("Steps", stride.steps);
        table.count("Error test fails", counters.error_failures.get());
        table.count("NLS step fails", counters.solve_failures.get());
        table.real("Initial step size", stride.first_h);
        table.real("Last step size", stride.last_h);
        table.real("Current step size", stride.h);
        table.count("Last method order", stride.last_order as c_long);
        table.count("Current method order", stride.order as c_long);
        table.count("Residual fn evals", counters.evaluations.get());
        table.count("IC linesearch backtrack ops", counters.backtracks.get());
        table.count("NLS iters", counters.iterations.get());
        table.count("NLS fails", counters.iteration_failures.get());
        // Under this label IDA has always given the residual evaluations.
        table.ratio("NLS iters per step", counters.evaluations.get(), stride.steps);
        table.count("LS setups", counters.setups.get());
        if let Some(linear) = self.linear.get() {
            linear.statistics(table, counters.iterations.get());
        }
        table.count("Root fn evals", self.roots.evaluations.get());
        if let Some(part) = self.quadrature.get() {
            table.count("Quad fn evals", part.counters.evaluations.get());
            table.count("Quad error test fails", part.counters.error_failures.get());
        }
        if let Ok(part) = self.active_sensitivity() {
            table.count("Sens fn evals", part.counters.evaluations.get());
            table.count("Sens residual fn evals", part.differenced.get());
            table.count("Sens error test fails", part.counters.error_failures.get());
            if part.is_staggered() {
                table.count("Sens NLS iters", part.counters.iterations.get());
                table.count("Sens NLS fails", part.counters.iteration_failures.get());
                table.count("Sens NLS step fails", part.counters.solve_failures.get());
            }
            table.count("Sens LS setups", part.counters.setups.get());
        }
        if let Some(part) = self.quadrature_sensitivity.get() {
            table.count("QuadSens residual evals", part.counters.evaluations.get());
            table.count("QuadSens error test fails", part.counters.error_failures.get());
        }
    }
}

impl Run<'_> {
    /// The reals and integers in use, with the manual's allowance for scalars.
    pub fn workspace(&self) -> (c_long, c_long) {
        let roots = self.roots.count() as c_long;
        let mut total = (55 + 3 * roots, 38 + roots);
        let mut add = |like: Vector, count: usize| {
            let (reals, integers) = like.storage();
            total.0 += count as c_long * c_long::from(reals);
            total.1 += count as c_long * c_long::from(integers);
        };
        self.histories().for_each(|history| add(history.phi(0), history.max_order() + 3));
        let optional = [self.tolerances.vector(), self.constraints.get(), self.differential.peek()];
        let shared = 1 + self.scratch().len() + optional.iter().flatten().count();
        add(*self.state().y, shared + 4 * self.unknowns(Group::Joint).count());
        total
    }
}
