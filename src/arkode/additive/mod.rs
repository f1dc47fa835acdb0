//! ARKStep: additive Runge-Kutta methods for M y′ = f_E(t, y) + f_I(t, y).
//!
//! f_E is treated by an explicit table and f_I by a diagonally implicit one. Either may be absent.

mod method;
mod recommended;
mod slopes;
mod step;

use std::cell::{Cell, RefCell};
use std::ffi::{c_int, c_long};

pub use self::method::{Pair, Split};
use self::slopes::Slopes;
use super::erk::ExplicitRk;
use super::implicit::StageSolver;
use super::{
    Abilities, Attempt, Error, Integrator, Method, Point, Previous, Resizer, Result, RhsFn, Start,
    Stepper,
};
use crate::runtime::options::Arguments;
use crate::runtime::{File, Held, Real, require};
use crate::solving::statistics::Statistics;
use crate::vector::{Slot, Vector};

const DEFAULT_ORDER: c_int = 4;

pub struct ArkStep {
    /// Has f_E and its count, and takes the steps if they are explicit and M = I.
    pub explicit: ExplicitRk,
    has_explicit: Cell<bool>,
    /// Has f_I and M.
    pub implicit: StageSolver,
    split: Cell<Split>,
    order: Cell<c_int>,
    /// Empty until tables are given, or chosen by order.
    pair: RefCell<Pair>,
    /// Absent while `explicit` takes the steps.
    slopes: Held<Slopes>,
    /// Holds one part of a right-hand side that no step needs.
    spare: Slot,
}

impl ArkStep {
    pub fn new(explicit: Option<RhsFn>, implicit: Option<RhsFn>) -> Result<Self> {
        let (split, any) = Split::of(explicit, implicit)?;
        Ok(Self {
            explicit: ExplicitRk::for_additive(any),
            has_explicit: Cell::new(explicit.is_some()),
            implicit: StageSolver::new(implicit),
            split: Cell::new(split),
            order: Cell::new(DEFAULT_ORDER),
            pair: RefCell::default(),
            slopes: Held::default(),
            spare: Slot::default(),
        })
    }

    pub fn reinit(
        &self,
        ark: &Integrator,
        (explicit, implicit): (Option<RhsFn>, Option<RhsFn>),
        t0: Real,
        y0: Vector,
    ) -> Result<()> {
        let (split, any) = Split::of(explicit, implicit)?;
        ark.reinit(t0, y0)?;
        self.split.set(split);
        self.has_explicit.set(explicit.is_some());
        self.explicit.rhs.set(any);
        self.explicit.evaluations.set(0);
        self.implicit.reinit(implicit);
        Ok(())
    }

    /// Chooses which parts of the right-hand side count.
    pub fn set_split(&self, ark: &Integrator, split: Split) -> Result<()> {
        require!(
            self.has_explicit.get() || !split.has_explicit(),
            "the problem has no explicit part"
        );
        let has_implicit = self.implicit.rhs.get().is_some();
        require!(has_implicit || !split.has_implicit(), "the problem has no implicit part");
        if self.split.replace(split) != split {
            ark.problem_changed();
        }
        Ok(())
    }

    /// Uses these tables, and the parts of the right-hand side that they are for.
    pub fn set_pair(&self, ark: &Integrator, pair: Pair) -> Result<()> {
        self.set_split(ark, pair.split().ok_or(Error::IllegalInput("no table is given"))?)?;
        self.order.set(pair.order);
        self.pair.replace(pair);
        ark.method_changed();
        Ok(())
    }

    pub fn pair(&self) -> Pair {
        self.pair.borrow().clone()
    }

    /// The calls of f_E and of f_I.
    pub fn evaluations(&self) -> [c_long; 2] {
        [self.explicit.evaluations.get(), self.implicit.counters.evaluations.get()]
    }

    fn is_plainly_explicit(&self) -> bool {
        self.split.get() == Split::Explicit && !self.implicit.mass.is_set()
    }
}

impl Stepper for ArkStep {
    fn abilities(&self) -> Abilities {
        Abilities {
            adaptive: true,
            relaxation: true,
            forcing: true,
            implicit: true,
            mass: true,
            ..Abilities::default()
        }
    }

    fn prepare(&self, ark: &Integrator, start: Start, _tout: Real) -> Result<Method> {
        let split = self.split.get();
        let pair = match self.pair().restricted_to(split) {
            Some(pair) => pair,
            None => {
                self.pair.replace(Pair::default_for(ark, split, self.order.get())?);
                self.pair()
            }
        };
        if let Some(slopes) = self.slopes.get().filter(|slopes| slopes.pair.is(&pair)) {
            slopes.forget_step();
        } else {
            pair.check()?;
            self.slopes.clear();
        }
        ark.check_relaxable(pair.order, pair.tables())?;
        self.implicit.prepare(ark, start, split.has_implicit())?;
        if let Some(tableau) = pair.explicit.as_ref().filter(|_| self.is_plainly_explicit()) {
            self.slopes.clear();
            return self.explicit.prepare(ark, tableau);
        }
        let (order, embedding_order) = (pair.order, pair.embedding_order);
        if !self.slopes.is_set() {
            self.explicit.release();
            self.slopes.set(Slopes::new(pair, ark.y())?);
        }
        Ok(Method { order, embedding_order, rereads_derivative: false })
    }

    fn attempt(&self, ark: &Integrator, previous: Previous) -> Result<Attempt> {
        match self.slopes.get() {
            Some(slopes) => step::attempt(self, ark, &slopes, previous),
            None => self.explicit.attempt(ark),
        }
    }

    fn rhs(&self, ark: &Integrator, t: Real, y: Vector, f: Vector, point: Point) -> Result<()> {
        if self.is_plainly_explicit() {
            return self.explicit.rhs(ark, t, y, f);
        }
        let mass = self.implicit.mass_at(ark, t);
        // With `map_or` here, Rust 1.95 loses a callback's exception while it cleans up.
        if let Some(mass) = &mass {
            mass.setup()?;
        }
        let is_solved = match self.slopes.get().filter(|_| point != Point::Other) {
            Some(slopes) => {
                slopes.start(self, ark, point == Point::End)?;
                ark.space().combine(&slopes.terms_at_start(), f);
                mass.as_ref().is_some_and(|mass| !mass.is_fixed())
            }
            None => {
                match self.split.get() {
                    Split::Explicit => self.explicit.rhs(ark, t, y, f)?,
                    Split::Implicit => self.implicit.evaluate(ark, t, y, f)?,
                    Split::Both => {
                        let part = self.spare.ensure(ark.y())?;
                        self.explicit.rhs(ark, t, y, part)?;
                        self.implicit.evaluate(ark, t, y, f)?;
                        ark.space().with(f).linear_sum(1.0, f, 1.0, part, f);
                    }
                }
                false
            }
        };
        match &mass {
            Some(mass) if !is_solved => mass.solve(f),
            _ => Ok(()),
        }
    }

    fn forget_slopes(&self) {
        self.slopes.get().inspect(|slopes| slopes.forget_step());
    }

    fn rhs_evaluations(&self, _ark: &Integrator) -> Result<Vec<c_long>> {
        Ok(self.evaluations().into())
    }

    fn set_defaults(&self, ark: &Integrator) -> Result<()> {
        self.implicit.set_defaults();
        self.set_order(ark, DEFAULT_ORDER)
    }

    fn resize(&self, _ark: &Integrator, _resizer: &Resizer) -> Result<()> {
        self.explicit.release();
        self.slopes.clear();
        self.spare.clear();
        self.implicit.resize();
        Ok(())
    }

    fn vector_count(&self) -> usize {
        let own = self.slopes.get().map_or(0, |slopes| slopes.vector_count())
            + self.spare.peek().iter().len();
        own + self.explicit.vector_count() + self.implicit.vector_count()
    }

    fn statistics(&self, ark: &Integrator, table: &mut Statistics) {
        let [explicit, implicit] = self.evaluations();
        table.count("Explicit RHS fn evals", explicit);
        table.count("Implicit RHS fn evals", implicit);
        self.implicit.statistics(ark, table);
    }

    fn write_parameters(&self, _ark: &Integrator, file: File) {
        writeln!(file, "ARKStep time step module parameters:\n  Method order {}", self.order.get());
        self.implicit.write_linearity(file);
        let kind = match self.split.get() {
            Split::Explicit => "Explicit",
            Split::Implicit => "Implicit",
            Split::Both => "ImEx",
        };
        writeln!(file, "  {kind} integrator");
        if self.split.get().has_implicit() {
            self.implicit.write_parameters(file);
        }
        writeln!(file);
    }

    fn write_tolerances(&self, file: File) {
        self.implicit.write_tolerances(file);
    }

    fn set_order(&self, ark: &Integrator, order: c_int) -> Result<()> {
        self.order.set(if order > 0 { order } else { DEFAULT_ORDER });
        self.pair.take();
        ark.method_changed();
        Ok(())
    }

    fn set_option(&self, ark: &Integrator, key: &str, values: &mut Arguments) -> Result<bool> {
        match key {
            "explicit" => self.set_split(ark, Split::Explicit)?,
            "implicit" => self.set_split(ark, Split::Implicit)?,
            "imex" => self.set_split(ark, Split::Both)?,
            "table_names" => self.set_pair(ark, Pair::by_names(values.text()?, values.text()?)?)?,
            _ => return self.implicit.set_option(key, values),
        }
        Ok(true)
    }

    fn local_errors(&self, ark: &Integrator, errors: Vector) -> Result<()> {
        match self.slopes.get() {
            Some(slopes) => slopes.local_errors(ark, errors),
            None => self.explicit.local_errors(ark, errors),
        }
    }

    fn entropy_change(
        &self,
        ark: &Integrator,
        gradient: &dyn Fn(Vector) -> Result<Option<Vector>>,
    ) -> Result<Option<Real>> {
        match self.slopes.get() {
            Some(slopes) => slopes.entropy_change(self, ark, gradient),
            None => self.explicit.entropy_change(ark, gradient),
        }
    }

    fn explicit(&self) -> Option<&ExplicitRk> {
        self.is_plainly_explicit().then_some(&self.explicit)
    }

    fn implicit(&self) -> Option<&StageSolver> {
        Some(&self.implicit)
    }
}
