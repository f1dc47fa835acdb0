//! Continues a run on vectors of another size, from the user's history at that size.

use std::ffi::c_int;

use super::method::HistoryFit;
use super::{Cvode, Family, Problem, Result};
use crate::runtime::{Array, Real, require};
use crate::solving::stop_time::has_reached;
use crate::vector::{N_Vector, Terms, Vector, given};

/// Values and slopes at past times, newest first.
struct Past<'a> {
    times: &'a [Real],
    values: &'a [Vector],
    slopes: &'a [Vector],
}

impl Past<'_> {
    /// The data that a fit starting `age` steps back takes, each with its weight.
    fn terms(&self, family: Family, age: usize, weights: impl Iterator<Item = Real>) -> Terms {
        let (single, series) = match family {
            Family::Adams => (self.values, self.slopes),
            Family::Bdf => (self.slopes, self.values),
        };
        weights.zip([single[age]].into_iter().chain(series[age..].iter().copied())).collect()
    }
}

impl Cvode {
    pub fn resize(
        &self,
        times: Array<Real>,
        (values, value_count): (Array<N_Vector>, c_int),
        (slopes, slope_count): (Array<N_Vector>, c_int),
    ) -> Result<()> {
        let (old, now) = (self.problem()?, &self.progress.now);
        require!(
            !(self.sensitivity.is_set() || self.adjoint.is_set()),
            "a problem with sensitivities or adjoints cannot be resized"
        );
        require!(now.steps.get() > 0, "there is no history before the first step");
        // An earlier resize may have raised the order already.
        let (h, order) = (now.h.get(), now.order.get().min(now.last_order.get()));
        let depth = (order + 1).min(self.settings.max_order.get());
        let needed = if self.family == Family::Adams { [2, depth] } else { [depth, 2] };
        let [y_count, f_count] = needed.map(|count| count.min(depth));
        require!(
            value_count >= y_count as c_int && slope_count >= f_count as c_int,
            "the history needs {y_count} values and {f_count} slopes, not {value_count} and {slope_count}"
        );
        let (values, slopes) = (given(values, y_count)?, given(slopes, f_count)?);
        let past = Past { times: times.slice(depth)?, values, slopes };
        require!(
            past.times.iter().all(|t| t.is_finite())
                && past.times.windows(2).all(|pair| !has_reached(pair[1], pair[0], h)),
            "the times of the history must be distinct, and run from the newest back"
        );
        values
            .iter()
            .chain(slopes)
            .try_for_each(|x| x.check_like(values[0], "a vector of the history"))?;

        let problem = Problem::new(old.rhs, values[0], old.state.capacity)?;
        problem.state.evaluations.set(old.state.evaluations.get());
        problem.state.error_failures.set(old.state.error_failures.get());
        self.fit_state_solver(values[0])?;
        problem.iteration_rhs.set(old.iteration_rhs.get());
        self.fit_history(&problem, &past, order);
        self.problem.set(problem);
        self.set_constraints(None)?;
        self.projection.get().inspect(|projection| projection.forget_size());
        self.solvers.linear_ready.set(false);
        Ok(())
    }

    /// Builds the array at the planned order, and what a later rise in order will look back on.
    fn fit_history(&self, problem: &Problem, past: &Past, last_order: usize) {
        let (now, family, y) = (&self.progress.now, self.family, problem.state.first());
        let (h, planned) = (now.h.get(), now.next_order.get().min(past.times.len()));
        // Quadratures keep their arrays, so the next step must change the order for all.
        let order =
            if self.quadrature.is_set() { last_order.min(past.times.len()) } else { planned };
        let given = past.values.iter().chain(past.slopes);
        let space = given.fold(problem.state.space, |space, &x| space.with(x));
        if last_order < past.times.len() {
            let earlier = HistoryFit::new(family, last_order, &past.times[1..], h);
            space.combine(&past.terms(family, 1, earlier.prediction()), y.correction);
            space.linear_sum(1.0, past.values[0], -1.0, y.correction, y.correction);
        } else {
            space.fill(0.0, y.correction);
        }
        space.copy(y.correction, y.earlier_correction());
        let fit = HistoryFit::new(family, order, past.times, h);
        for j in 1..=order {
            space.combine(&past.terms(family, 0, fit.column(j)), y.z[j]);
        }
        if order != last_order {
            now.wait.set(order + 1);
        }
        now.order.set(order);
        now.next_order.set(planned);
        now.steady_steps.set(0);
        now.t.set(past.times[0]);
        self.progress.past.set_from_times(past.times);
    }
}
