//! ERKStep: explicit Runge-Kutta methods for y' = f(t, y).

mod explicit;
pub mod tableau;

use std::cell::{Cell, RefCell};
use std::ffi::{c_int, c_long};
use std::rc::Rc;

pub use self::explicit::ExplicitRk;
use self::tableau::Tableau;
use super::butcher::{EXPLICIT, Table, tables};
use super::{
    Abilities, Attempt, Integrator, Method, Point, Previous, Resizer, Result, RhsFn, Start, Stepper,
};
use crate::runtime::options::Arguments;
use crate::runtime::{File, Real, invalid, log_warning};
use crate::solving::statistics::Statistics;
use crate::vector::Vector;

const DEFAULT_ORDER: c_int = 4;

/// The default method of each order, from the first.
pub const DEFAULT_METHODS: [&tables::Method; 9] = [
    &tables::FORWARD_EULER_1_1,
    &tables::RALSTON_3_1_2,
    &tables::BOGACKI_SHAMPINE_4_2_3,
    &tables::SOFRONIOU_SPALETTA_5_3_4,
    &tables::TSITOURAS_7_4_5,
    &tables::VERNER_9_5_6,
    &tables::VERNER_10_6_7,
    &tables::VERNER_13_7_8,
    &tables::VERNER_16_8_9,
];

pub struct ErkStep {
    pub method: ExplicitRk,
    order: Cell<c_int>,
    /// `None` until it is given, or chosen by order.
    tableau: RefCell<Option<Rc<Tableau>>>,
}

impl ErkStep {
    pub fn new(rhs: RhsFn) -> Self {
        Self { method: ExplicitRk::new(rhs), order: DEFAULT_ORDER.into(), tableau: None.into() }
    }

    pub fn reinit(&self, ark: &Integrator, rhs: RhsFn, t0: Real, y0: Vector) -> Result<()> {
        ark.reinit(t0, y0)?;
        self.method.rhs.set(rhs);
        self.method.evaluations.set(0);
        Ok(())
    }

    pub fn tableau(&self) -> Option<Rc<Tableau>> {
        self.tableau.borrow().clone()
    }

    pub fn set_table(&self, ark: &Integrator, table: Table) -> Result<()> {
        let tableau = Tableau::new(table)?;
        self.order.set(tableau.table.order);
        self.tableau.replace(Some(Rc::new(tableau)));
        ark.method_changed();
        Ok(())
    }

    pub fn set_table_by_name(&self, ark: &Integrator, name: &[u8]) -> Result<()> {
        let unknown = || invalid!("no explicit table is named {}", name.escape_ascii());
        self.set_table(ark, EXPLICIT.by_name(name).ok_or_else(unknown)?.into())
    }

    pub fn set_table_by_id(&self, ark: &Integrator, id: c_int) -> Result<()> {
        let unknown = || invalid!("no explicit table has the number {id}");
        self.set_table(ark, EXPLICIT.by_id(id).ok_or_else(unknown)?.into())
    }

    fn default_tableau(&self, ark: &Integrator) -> Result<Rc<Tableau>> {
        let order = self.order.get();
        let used = DEFAULT_METHODS.len().min(order as usize);
        if used != order as usize {
            warn_of_other_order(ark, order, used as c_int);
        }
        let method = DEFAULT_METHODS[used - 1];
        Ok(Rc::new(Tableau::new(method.into())?))
    }
}

pub fn warn_of_other_order(ark: &Integrator, asked: c_int, used: c_int) {
    log_warning!(
        ark.context,
        "ARKodeEvolve",
        "no method of order {asked} is built in, so order {used} is used"
    );
}

impl Stepper for ErkStep {
    fn abilities(&self) -> Abilities {
        Abilities { adaptive: true, relaxation: true, forcing: true, ..Abilities::default() }
    }

    fn prepare(&self, ark: &Integrator, _start: Start, _tout: Real) -> Result<Method> {
        let tableau = self.tableau().map_or_else(|| self.default_tableau(ark), Ok)?;
        self.tableau.replace(Some(tableau.clone()));
        self.method.prepare(ark, &tableau)
    }

    fn attempt(&self, ark: &Integrator, _previous: Previous) -> Result<Attempt> {
        self.method.attempt(ark)
    }

    fn rhs(&self, ark: &Integrator, t: Real, y: Vector, f: Vector, _point: Point) -> Result<()> {
        self.method.rhs(ark, t, y, f)
    }

    fn rhs_evaluations(&self, _ark: &Integrator) -> Result<Vec<c_long>> {
        Ok(vec![self.method.evaluations.get()])
    }

    fn set_defaults(&self, ark: &Integrator) -> Result<()> {
        ark.configure(|settings| (settings.safety, settings.max_growth) = (0.99, 25.0));
        self.set_order(ark, DEFAULT_ORDER)
    }

    fn resize(&self, _ark: &Integrator, _resizer: &Resizer) -> Result<()> {
        self.method.release();
        Ok(())
    }

    fn vector_count(&self) -> usize {
        self.method.vector_count()
    }

    fn statistics(&self, _ark: &Integrator, table: &mut Statistics) {
        table.count("RHS fn evals", self.method.evaluations.get());
    }

    fn write_parameters(&self, _ark: &Integrator, file: File) {
        writeln!(
            file,
            "ERKStep time step module parameters:\n  Method order {}\n",
            self.order.get()
        );
    }

    fn set_order(&self, ark: &Integrator, order: c_int) -> Result<()> {
        self.order.set(if order > 0 { order } else { DEFAULT_ORDER });
        self.tableau.take();
        ark.method_changed();
        Ok(())
    }

    fn set_option(&self, ark: &Integrator, key: &str, values: &mut Arguments) -> Result<bool> {
        if key == "table_name" {
            self.set_table_by_name(ark, values.word()?.as_bytes())?;
        }
        Ok(key == "table_name")
    }

    fn local_errors(&self, ark: &Integrator, errors: Vector) -> Result<()> {
        self.method.local_errors(ark, errors)
    }

    fn entropy_change(
        &self,
        ark: &Integrator,
        gradient: &dyn Fn(Vector) -> Result<Option<Vector>>,
    ) -> Result<Option<Real>> {
        self.method.entropy_change(ark, gradient)
    }

    fn explicit(&self) -> Option<&ExplicitRk> {
        Some(&self.method)
    }
}
