//! `CVodePrintAllStats` and `CVodeGetWorkSpace`.

use std::ffi::c_long;

use super::codes::Dialect;
use super::{Cvode, Equation, Kind, SolveCounts};
use crate::solving::statistics::Statistics;

impl Cvode {
    /// Calls of the right-hand side, but for those in difference quotients.
    pub fn evaluations(&self) -> c_long {
        self.problem.get().map_or(0, |problem| problem.state.evaluations.get())
    }

    pub fn error_failures(&self) -> c_long {
        self.problem.get().map_or(0, |problem| problem.state.error_failures.get())
    }

    pub fn print_statistics(&self, table: &mut Statistics) {
        let (now, solves, (next_step, next_order)) =
            (&self.progress.now, &self.solve_counts, self.plan());
        table.real("Current time", now.t.get());
        table.count("Steps", now.steps.get());
        table.count("Error test fails", self.error_failures());
        table.count("NLS step fails", solves.lost_steps.get());
        table.real("Initial step size", now.first_step.get());
        table.real("Last step size", now.last_step.get());
        table.real("Current step size", next_step);
        table.count("Last method order", now.last_order.get() as c_long);
        table.count("Current method order", next_order);
        table.count("Stab. lim. order reductions", self.counters.order_reductions.get());
        table.count("RHS fn evals", self.evaluations());
        table.count("NLS iters", solves.iterations.get());
        table.count("NLS fails", solves.failures.get());
        table.ratio("NLS iters per step", solves.iterations.get(), now.steps.get());
        table.count("LS setups", self.counters.setups.get());
        if let Some(linear) = self.linear.get() {
            linear.statistics(table, solves.iterations.get());
        }
        if let Some(diagonal) = self.diagonal.get() {
            table.count("LS RHS fn evals", diagonal.evaluations.get());
        }
        table.count("Root fn evals", self.roots.evaluations.get());
        if let Some(projection) = self.projection.get() {
            table.count("Projection fn evals", projection.evaluations.get());
            table.count("Projection fails", projection.failures.get());
        }
        if let Ok(part) = self.quadrature() {
            table.count("Quad fn evals", part.group.evaluations.get());
            table.count("Quad error test fails", part.group.error_failures.get());
        }
        self.print_sensitivity_statistics(table);
        if let Ok(part) = self.quadrature_sensitivity() {
            table.count("QuadSens fn evals", part.group.evaluations.get());
            table.count("QuadSens error test fails", part.group.error_failures.get());
        }
    }

    fn print_sensitivity_statistics(&self, table: &mut Statistics) {
        let Ok(part) = self.sensitivity() else { return };
        table.count("Sens fn evals", part.group.evaluations.get());
        table.count("Sens RHS fn evals", part.differences.get());
        table.count("Sens error test fails", part.group.error_failures.get());
        let rows: [(_, fn(&SolveCounts) -> &_); 3] = [
            ("iters", |counts| &counts.iterations),
            ("fails", |counts| &counts.failures),
            ("step fails", |counts| &counts.lost_steps),
        ];
        if part.method.get() != Equation::Simultaneous {
            for (name, which) in rows {
                table.count(&format!("Sens NLS {name}"), part.total(which));
            }
        }
        if part.method.get() == Equation::Single {
            for (name, which) in rows {
                let each = part.counts.iter().map(|counts| which(counts).get());
                table.counts(&format!("Sens stgr1 NLS {name}"), each);
            }
        }
        table.count("Sens LS setups", part.setups.get());
    }

    /// The reals and integers in use, by the manual's formula.
    pub fn workspace(&self) -> [c_long; 2] {
        let mut total = if self.dialect == Dialect::Cvode { [89, 40] } else { [96, 52] };
        let roots = 3 * self.roots.count() as c_long;
        total = total.map(|size| size + roots);
        let options = [self.tolerances.vector(), self.constraints.get()].iter().flatten().count();
        for (kind, beyond_order) in Kind::ALL.into_iter().zip([8 + options, 5, 6, 5]) {
            _ = self.with_group(kind, |group| {
                let vectors = ((group.capacity + beyond_order) * group.lanes.len()) as c_long;
                let (reals, integers) = group.scratch.storage();
                total[0] += vectors * c_long::from(reals);
                total[1] += vectors * c_long::from(integers);
                Ok(())
            });
        }
        total
    }
}
