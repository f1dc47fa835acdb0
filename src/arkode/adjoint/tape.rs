//! The record of a forward run: each accepted step's start and size, and which have checkpoints.

use std::cell::{Cell, RefCell};
use std::ffi::c_long;
use std::rc::Rc;

use crate::adjoint::checkpoints::{Place, Scheme, WeakScheme};
use crate::arkode::codes::ARK_ADJ_CHECKPOINT_FAIL;
use crate::arkode::erk::ExplicitRk;
use crate::arkode::erk::tableau::Tableau;
use crate::arkode::{Error, Integrator, Interpolant, Result, RhsFn, Start};
use crate::runtime::{Fault, G, Opaque, Real, require};
use crate::solving::stop_time::{fuzz, has_reached};
use crate::vector::{OwnedVector, Vector};

/// The forward integrator writes it, and its adjoint steppers read it.
#[derive(Default)]
pub struct Tape {
    pub scheme: Cell<Option<Scheme>>,
    /// The number that the scheme knows the next step by, less the integrator's count of steps.
    pub renumbering: Cell<c_long>,
    pub run: RefCell<Run>,
    /// The integrator's user data as it is now.
    pub user_data: Cell<Opaque>,
    /// How often recorded steps have been overwritten.
    pub revision: Cell<u64>,
}

/// Steps that follow one another in time. Node n is the start of step n, or the end of the last.
#[derive(Default)]
pub struct Run {
    /// The scheme's number for step 0.
    pub first: c_long,
    /// The start and the size of each step.
    steps: Vec<(Real, Real)>,
    end: Real,
    /// Whether the scheme was given any stage of the step. What else it has is another run's.
    pub is_saved: Vec<bool>,
    /// The states that the user set on the way, with their nodes. No step leads to them.
    jumps: Vec<(usize, OwnedVector)>,
    /// The scheme that has the checkpoints, though the integrator may since have let it go.
    pub scheme: Option<WeakScheme>,
    pub problem: Option<Problem>,
    /// Why the steps cannot be differentiated.
    pub obstacle: Option<&'static str>,
}

/// What it takes to repeat the steps.
#[derive(Clone)]
pub struct Problem {
    pub tableau: Rc<Tableau>,
    pub rhs: RhsFn,
    pub user_data: Opaque,
    /// The degree of the dense output, if that is Hermite's.
    pub hermite_degree: Option<usize>,
}

/// Where a time lies in a run.
#[derive(Clone, Copy, PartialEq)]
pub enum Position {
    Node(usize),
    Within(usize),
}

impl Tape {
    /// Data that both the integrator and an adjoint stepper are given is that of the run, which
    /// the user may have moved.
    pub(super) fn follow_user_data(&self, data: Opaque) {
        if data == self.user_data.get()
            && data != Opaque::NULL
            && let Some(problem) = &mut self.run.borrow_mut().problem
        {
            problem.user_data = data;
        }
    }
}

impl Run {
    pub fn step(&self, n: usize) -> (Real, Real) {
        self.steps[n]
    }

    pub fn time(&self, node: usize) -> Real {
        self.steps.get(node).map_or(self.end, |&(t, _)| t)
    }

    pub fn jump(&self, node: usize) -> Option<Vector> {
        let index = self.jumps.binary_search_by_key(&node, |jump| jump.0).ok()?;
        Some(*self.jumps[index].1)
    }

    /// `None` outside the run.
    pub fn locate(&self, t: Real) -> Option<Position> {
        let &(_, direction) = self.steps.first()?;
        let n =
            self.steps.partition_point(|&(start, _)| has_reached(t, start, direction)).max(1) - 1;
        let (start, h) = self.steps[n];
        match [n, n + 1]
            .into_iter()
            .find(|&node| (t - self.time(node)).abs() <= fuzz(self.time(node), h))
        {
            Some(node) => Some(Position::Node(node)),
            None => (has_reached(t, start, h) && !has_reached(t, self.end, h))
                .then_some(Position::Within(n)),
        }
    }

    pub fn span(&self) -> String {
        match self.steps.first() {
            Some(&(start, _)) => {
                format!("the recorded steps run from {} to {}", G(start), G(self.end))
            }
            None => "no step has been recorded".into(),
        }
    }

    /// The node from which a step with this number, start and size would go on.
    fn joint(&self, number: c_long, t: Real, h: Real) -> Option<usize> {
        let node = usize::try_from(number - self.first).ok()?;
        let &(_, before) = self.steps.get(node.checked_sub(1)?)?;
        ((t - self.time(node)).abs() <= fuzz(t, h) && (h < 0.0) == (before < 0.0)).then_some(node)
    }
}

impl Integrator {
    pub fn set_user_data(&self, data: Opaque) {
        self.user_data.set(data);
        self.tape.user_data.set(data);
    }

    pub fn set_checkpoint_scheme(&self, scheme: Option<Scheme>) {
        if self.tape.scheme.replace(scheme) != scheme && scheme.is_some() {
            self.tape.run.take();
            self.tape.revision.update(|revision| revision + 1);
        }
    }

    /// Sets the number that the scheme knows the next step by.
    pub fn set_checkpoint_index(&self, index: c_long) -> Result<()> {
        require!(index >= 0, "the step number {index} is negative");
        self.tape.renumbering.set(index - self.counters.steps.get());
        Ok(())
    }

    /// What keeps the integrator's steps from being those of an explicit Runge-Kutta method.
    pub(super) fn obstacle(&self) -> Option<&'static str> {
        if self.stepper.explicit().is_none() {
            Some("a method that is not explicit Runge-Kutta, or has a mass matrix")
        } else if self.is_relaxed() {
            Some("relaxation")
        } else if self.postprocesses_stages() || !self.keeps_result() {
            Some("postprocessing")
        } else {
            (!self.forcing.is_empty()).then_some("an outer method's forcing")
        }
    }

    /// Records the attempt that is being accepted, which ends at `end`.
    pub(in crate::arkode) fn record_on_tape(&self, scheme: Scheme, end: Real) -> Result<()> {
        let Some(method) = self.stepper.explicit() else {
            self.tape.run.borrow_mut().obstacle = self.obstacle();
            return Ok(());
        };
        let number = self.counters.steps.get() + self.tape.renumbering.get();
        let recorded = self.extend_run(scheme, method, number, end);
        recorded.and_then(|()| self.offer_stages(scheme, method, number, end)).map_err(|cause| {
            self.tape.run.borrow_mut().obstacle = Some("a step whose checkpoints were lost");
            Error::new(ARK_ADJ_CHECKPOINT_FAIL, format!("at t = {}, {cause}", G(self.t.get())))
        })
    }

    fn extend_run(
        &self,
        scheme: Scheme,
        method: &ExplicitRk,
        number: c_long,
        end: Real,
    ) -> Result<()> {
        let (t, h) = (self.t.get(), self.h.get());
        let joint = self.tape.run.borrow().joint(number, t, h);
        let joint = joint.filter(|_| self.start.get() != Some(Start::Resize));
        let jump = if number > 0 && (joint.is_none() || self.is_first_step()) {
            Some(self.y().duplicate().inspect(|copy| self.space().copy(self.y(), **copy))?)
        } else {
            None
        };
        let problem = Problem {
            tableau: method.stages()?.tableau.clone(),
            rhs: method.rhs.get(),
            user_data: self.user_data.get(),
            hermite_degree: self
                .interpolant_degree()
                .filter(|_| self.dense.kind.get() == Interpolant::Hermite),
        };

        let (mut run, node) = (self.tape.run.borrow_mut(), joint.unwrap_or(0));
        if node < run.steps.len() || joint.is_none() {
            self.tape.revision.update(|revision| revision + 1);
            run.steps.truncate(node);
            run.is_saved.truncate(node);
            run.jumps.retain(|jump| jump.0 < node);
            if let Some(store) = &scheme.store {
                if node == 0 { store.begin_run(number) } else { store.end_before(number) }
            }
        }
        if node == 0 {
            (run.first, run.problem, run.obstacle) = (number, Some(problem), None);
            run.scheme = Some(scheme.weak());
        } else if !run.problem.as_ref().is_some_and(|first| first.is_same(&problem)) {
            run.obstacle = Some("a change of table, right-hand side or user data on the way");
        }
        run.obstacle = run.obstacle.or(self.obstacle());
        run.steps.try_reserve(1).and(run.is_saved.try_reserve(1)).map_err(Fault::from)?;
        run.steps.push((t, h));
        run.is_saved.push(false);
        run.jumps.extend(jump.map(|state| (node, state)));
        run.end = end;
        Ok(())
    }

    /// The stages were overwritten one by the next, so those that are wanted are formed again.
    fn offer_stages(
        &self,
        scheme: Scheme,
        method: &ExplicitRk,
        step: c_long,
        end: Real,
    ) -> Result<()> {
        let stages = method.stages()?;
        let (tableau, t, h) = (&stages.tableau, self.t.get(), self.h.get());
        for i in 0..=tableau.stages() {
            let place = Place { step, stage: i as c_long };
            let time = if i < tableau.stages() { tableau.time(i, t, h) } else { end };
            if !scheme.wants(place, time)? {
                continue;
            }
            let z = match i {
                0 => self.y(),
                _ if i == tableau.stages() => self.y_next(),
                _ => self.scratch(0).inspect(|&z| stages.advance(self, tableau.row(i), z))?,
            };
            scheme.insert(place, time, z)?;
            self.tape
                .run
                .borrow_mut()
                .is_saved
                .last_mut()
                .into_iter()
                .for_each(|saved| *saved = true);
        }
        Ok(())
    }
}

impl Problem {
    fn is_same(&self, other: &Self) -> bool {
        (Rc::ptr_eq(&self.tableau, &other.tableau) || self.tableau.table == other.tableau.table)
            && std::ptr::fn_addr_eq(self.rhs, other.rhs)
            && self.user_data == other.user_data
    }
}
