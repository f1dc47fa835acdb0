//! Statistics and options, as text. Programs parse both, so the labels are SUNDIALS'.

use std::ffi::{c_int, c_long};

use super::{Integrator, Result};
use crate::runtime::{File, G, SUNOutputFormat, invalid};
use crate::solving::statistics::Statistics;
use crate::solving::weights::Absolute;

impl Integrator {
    /// The calls of one part of the right-hand side, or of all for a negative index.
    pub fn rhs_evaluations(&self, partition: c_int) -> Result<c_long> {
        let counts = self.stepper.rhs_evaluations(self)?;
        let Ok(index) = usize::try_from(partition) else { return Ok(counts.iter().sum()) };
        let beyond = || invalid!("the right-hand side has no part {index}, only {}", counts.len());
        Ok(*counts.get(index).ok_or_else(beyond)?)
    }

    /// The reals and the integers in the vectors that are held now.
    pub fn storage(&self) -> (c_long, c_long) {
        let optional = [self.weights.peek(), self.tolerances.vector(), self.constraints.get()];
        let own = self.states.vector_count() + optional.iter().flatten().count();
        let (vectors, (reals, integers)) =
            ((own + self.stepper.vector_count()) as c_long, self.y().storage());
        (vectors * c_long::from(reals), vectors * c_long::from(integers))
    }

    pub fn print_statistics(&self, file: File, format: SUNOutputFormat) -> Result<()> {
        let (mut table, counters) = (Statistics::new(file, format)?, &self.counters);
        table.real("Current time", self.t_stage.get());
        table.count("Steps", counters.steps.get());
        table.count("Step attempts", counters.attempts.get());
        table.count("Stability limited steps", counters.stability_limited.get());
        table.count("Accuracy limited steps", counters.accuracy_limited.get());
        table.count("Error test fails", counters.error_test_failures.get());
        table.count("NLS step fails", counters.solve_failures.get());
        table.count("Inequality constraint fails", counters.constraint_failures.get());
        table.real("Initial step size", self.h_first.get());
        table.real("Last step size", self.h_last.get());
        table.real("Current step size", self.h_reported.get());
        if let Ok(evaluations) = self.root_evaluations() {
            table.count("Root fn evals", evaluations);
        }
        if self.is_relaxed() {
            let counters = &self.relaxation.counters;
            table.count("Relax fn evals", counters.entropies.get());
            table.count("Relax Jac evals", counters.gradients.get());
            table.count("Relax fails", counters.failures.get());
            table.count("Relax bound fails", counters.bound_failures.get());
            table.count("Relax NLS iters", counters.iterations.get());
            table.count("Relax NLS fails", counters.solve_failures.get());
        }
        self.stepper.statistics(self, &mut table);
        Ok(())
    }

    pub fn write_parameters(&self, file: File) -> Result<()> {
        let settings = self.settings();
        let number = |label: &str, value| writeln!(file, "  {label} = {}", G(value));
        let remark = |text: &str| writeln!(file, "  {text}");
        writeln!(file, "ARKODE solver parameters:");
        if settings.min_step > 0.0 {
            number("Minimum step size", settings.min_step);
        }
        if settings.max_step.is_finite() {
            number("Maximum step size", settings.max_step);
        }
        if settings.fixed {
            remark("Fixed time-stepping enabled");
        }
        if let Absolute::Function(_) = self.tolerances.absolute() {
            remark("User provided error weight function");
        } else {
            number("Solver relative tolerance", self.relative_tolerance());
            match self.tolerances.absolute() {
                Absolute::Scalar(absolute) => number("Solver absolute tolerance", absolute),
                _ => remark("Vector-valued solver absolute tolerance"),
            }
        }
        self.stepper.write_tolerances(file);
        if settings.given_step != 0.0 {
            number("Initial step size", settings.given_step);
        }
        writeln!(file);
        for (label, value) in [
            ("Maximum step increase (first step)", settings.max_first_growth),
            ("Step reduction factor on multiple error fails", settings.error_failure_factor),
            ("Minimum error fails before above factor is used", settings.few_error_failures.into()),
            (
                "Step reduction factor on nonlinear convergence failure",
                settings.solve_failure_factor,
            ),
            ("Explicit safety factor", settings.stability_fraction),
            ("Safety factor", settings.safety),
            ("Growth factor", settings.max_growth),
            ("Step growth lower bound", settings.dead_band.0),
            ("Step growth upper bound", settings.dead_band.1),
        ] {
            number(label, value);
        }
        remark(match settings.stability {
            Some(_) => "User provided explicit stability function",
            None => "No explicit stability function supplied",
        });
        self.controller()
            .map_or(Ok(()), |controller| controller.write(file))
            .map_err(super::Error::controller)?;
        number("Maximum number of error test failures", settings.max_error_failures.into());
        number("Maximum number of convergence test failures", settings.max_solve_failures.into());
        self.stepper.write_parameters(self, file);
        Ok(())
    }

    pub fn describe(&self, file: File) -> Result<()> {
        let method = self.method.get();
        writeln!(file, "Order {}, embedding order {}", method.order, method.embedding_order);
        if let Some(stop) = self.stop_time.get() {
            writeln!(file, "Stop time {}", G(stop));
        }
        self.print_statistics(file, SUNOutputFormat::Table)?;
        self.write_parameters(file)
    }
}
