//! The size and order of the next step: choosing them, and bringing the arrays to them.

use super::method::{Candidate, Formula};
use super::{Family, Group, Run, each_lane};
use crate::kernels::vector::larger;
use crate::runtime::{G, Real, log_debug};
use crate::solving::power;
use crate::solving::statistics::count;
use crate::vector::{ANY, Stretch, pass};

/// At the largest step, an order above this gains little, and lets a jump pass with a larger error.
const HIGHEST_WHEN_HELD: usize = 5;

impl Run<'_> {
    /// Chooses the next step after one with this local error.
    #[inline(always)]
    pub(super) fn plan<const N: usize>(&self, formula: &Formula, error: Real, has_failed: bool) {
        let (now, order) = (self.now, formula.order());
        let is_held =
            order >= HIGHEST_WHEN_HELD && now.h.get().abs() >= self.settings.max_step.get();
        let may_rise = order < self.settings.max_order.get() && !is_held;
        if now.wait.get() == 1 && may_rise {
            self.keep_corrections::<N>(formula);
        }
        let same = Candidate::new(order, error);
        let choice = if has_failed {
            now.wait.update(|wait| wait.max(2));
            None
        } else if now.wait.get() > 0 {
            self.settings.factors.best(same, [None; 2])
        } else {
            now.wait.set(2);
            let lower = (order > 1).then(|| self.lower_candidate::<N>(formula));
            let earlier_scale =
                Some(now.earlier_scale.take()).filter(|&scale| scale != 0.0 && may_rise);
            let higher = earlier_scale.map(|scale| self.higher_candidate::<N>(formula, scale));
            self.settings.factors.best(same, [lower, higher])
        };
        let (next_order, next_step) = match choice {
            Some((order, ratio)) => (order, self.bounded_step(ratio)),
            None => (order, now.h.get()),
        };
        now.next_order.set(next_order);
        now.next_step.set(next_step);
        log_debug!(
            self.log::<N>(),
            "cvPrepareNextStep",
            "return",
            "eta = {}, hprime = {}, qprime = {}, qwait = {}",
            G(now.next_step.get() / now.h.get()),
            G(now.next_step.get()),
            now.next_order.get(),
            now.wait.get()
        );
        if self.settings.detects_instability.get() {
            self.watch_stability(formula, error, has_failed);
        }
    }

    /// The step that is `ratio` times the last, as far as the options allow.
    fn bounded_step(&self, ratio: Real) -> Real {
        let (settings, h) = (&self.settings, self.now.h.get());
        let most = settings.factors.growth_limit(self.now.steps.get());
        let size = h.abs() * ratio.min(most).max(settings.factors.min.get());
        // The smallest size only limits a reduction.
        size.min(settings.max_step.get()).max(settings.min_step.get().min(h.abs())).copysign(h)
    }

    /// The largest of a measure over the groups in the error test.
    #[inline(always)]
    pub(super) fn largest_controlled(&self, measure: impl Fn(&Group) -> Real) -> Real {
        let mut largest = measure(self.state);
        for group in &self.groups[1..] {
            if self.is_controlled(group.kind) {
                largest = larger(largest, measure(group));
            }
        }
        largest
    }

    /// The error at the next higher order is estimated from two successive corrections.
    #[inline(always)]
    fn keep_corrections<const N: usize>(&self, formula: &Formula) {
        self.now.earlier_scale.set(formula.correction_scale());
        each_lane!(self, N, |part, lane| part.scaled(
            1.0,
            lane.correction,
            lane.earlier_correction()
        ));
    }

    #[inline]
    fn lower_candidate<const N: usize>(&self, formula: &Formula) -> Candidate {
        let order = formula.order();
        let norm = self.largest_controlled(|group| group.largest_norm::<N>(|lane| lane.z[order]));
        Candidate::new(order - 1, norm * formula.lower_error_constant())
    }

    #[inline]
    fn higher_candidate<const N: usize>(
        &self,
        formula: &Formula,
        earlier_scale: Real,
    ) -> Candidate {
        let (order, growth) = (formula.order(), self.now.h.get() / self.progress.past.get(1));
        let ratio = formula.correction_scale() / earlier_scale * power(growth, order + 1);
        let norm = self.largest_controlled(|group| {
            group.largest_norm_of_sum::<N>(-ratio, |lane| {
                [lane.correction, lane.earlier_correction()]
            })
        });
        Candidate::higher(order + 1, norm * formula.higher_error_constant())
    }

    /// Lowers the order if the step size is held back by the BDF's region of stability.
    #[inline(never)]
    fn watch_stability(&self, formula: &Formula, error: Real, has_failed: bool) {
        let (now, y, order) = (self.now, self.y, formula.order());
        if order < 3 {
            return;
        }
        let [below, top] = [order - 1, order].map(|j| self.state.norm::<ANY>(y.z[j], y.weights));
        // All three must be the state's, and the error may be another group's.
        let correction = match self.groups.len() {
            1 => error / formula.error_constant,
            _ => self.state.norm::<ANY>(y.correction, y.weights),
        };
        let above = correction / formula.correction_scale().max(1e-10);
        let mut detector = now.stability.get();
        detector.record(order, [below, top, above]);
        now.stability.set(detector);
        let is_steady = now.next_order.get() >= order && now.steady_steps.get() >= order + 5;
        if is_steady && detector.at_limit(order) {
            let ratio = self.lower_candidate::<ANY>(formula).ratio();
            now.next_order.set(order - 1);
            now.next_step.set(self.bounded_step(if has_failed { ratio.min(1.0) } else { ratio }));
            count(&self.counters.order_reductions);
        }
    }

    /// The chosen step, within the largest step size.
    #[inline(always)]
    pub(super) fn planned_step(&self) -> Real {
        let (chosen, most) = (self.now.next_step.get(), self.settings.max_step.get());
        if chosen.abs() > most { most.copysign(chosen) } else { chosen }
    }

    /// The planned step, short of the stop time.
    #[inline(always)]
    pub(super) fn next_step(&self) -> Real {
        let step = self.planned_step();
        self.stop_time.shortened(self.now.t.get(), step).unwrap_or(step)
    }

    /// Brings the arrays to the planned order and step size.
    #[inline(always)]
    pub(super) fn apply_plan(&self) {
        let now = self.now;
        let order = now.next_order.get().min(self.settings.max_order.get());
        if order > now.order.get() {
            self.raise_order();
        }
        while order < now.order.get() {
            self.lower_order();
        }
        let step = self.next_step();
        if step != now.h.get() {
            self.rescale(step);
        }
    }

    pub(super) fn rescale(&self, step: Real) {
        let (ratio, order) = (step / self.now.h.replace(step), self.now.order.get());
        self.now.next_step.set(step);
        self.now.steady_steps.set(0);
        each_lane!(self, ANY, |part, lane| lane.rescale(part, order, ratio));
    }

    fn raise_order(&self) {
        let order = self.now.order.get();
        let raising = self.family == Family::Bdf;
        let raising = raising.then(|| self.progress.past.bdf_raising(order, self.now.h.get()));
        for group in self.groups {
            for lane in &group.lanes {
                let top = lane.z[order + 1];
                match &raising {
                    None => group.space.fill(0.0, top),
                    Some((d, c)) => pass!(group.space.own::<ANY>(), |part| {
                        part.scaled(*c, lane.correction, top);
                        lane.add_inner(part, 1.0, d.coefficients(), top);
                    }),
                }
            }
        }
        self.set_order(order + 1);
    }

    pub(super) fn lower_order(&self) {
        let order = self.now.order.get();
        let d = &self.progress.past.lowering(self.family, order, self.now.h.get());
        each_lane!(self, ANY, |part, lane| lane.add_inner(
            part,
            -1.0,
            d.coefficients(),
            lane.z[order]
        ));
        self.set_order(order - 1);
    }

    pub(super) fn set_order(&self, order: usize) {
        self.now.order.set(order);
        self.now.next_order.set(order);
        self.now.wait.set(order + 1);
        self.now.steady_steps.set(0);
    }
}
