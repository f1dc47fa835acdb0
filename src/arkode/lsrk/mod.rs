//! LSRKStep: explicit Runge-Kutta methods whose storage does not grow with their stages.

mod polynomial;
mod shu_osher;
pub mod spectrum;
mod stabilized;
mod strong;

use std::cell::{Cell, RefCell};
use std::ffi::{c_int, c_long};

use self::polynomial::Family;
use self::shu_osher::Scheme;
use self::spectrum::Spectrum;
use super::codes::ARK_UNREC_RHSFUNC_ERR;
use super::{
    Abilities, Attempt, Error, Integrator, Method, Point, Previous, Resizer, Result, RhsFn, Start,
    Stepper,
};
use crate::runtime::options::Arguments;
use crate::runtime::{File, Real, invalid, require};
use crate::solving::statistics::{Statistics, count};
use crate::vector::{Slot, Term, Terms, Vector};

const DEFAULT_STAGE_LIMIT: c_int = 200;

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    /// Super-time-stepping: as many stages as the stiffness needs.
    Stabilized(Family),
    /// Strong-stability-preserving.
    Strong(Scheme),
}

/// In the order of `ARKODE_LSRKMethodType`, with the default numbers of stages.
const METHODS: [(&str, Kind); 5] = [
    ("ARKODE_LSRK_RKC_2", Kind::STABILIZED),
    ("ARKODE_LSRK_RKL_2", Kind::Stabilized(Family::Legendre)),
    ("ARKODE_LSRK_SSP_S_2", Kind::STRONG),
    ("ARKODE_LSRK_SSP_S_3", Kind::Strong(Scheme::Third { root: 3 })),
    ("ARKODE_LSRK_SSP_10_4", Kind::Strong(Scheme::Fourth)),
];

impl Kind {
    /// The default of each kind.
    pub const STABILIZED: Self = Self::Stabilized(Family::Chebyshev);
    pub const STRONG: Self = Self::Strong(Scheme::Second { stages: 10 });

    fn is_like(self, other: Self) -> bool {
        std::mem::discriminant(&self) == std::mem::discriminant(&other)
    }

    /// The title, the order, and the order of the error estimate.
    fn describe(self) -> (&'static str, c_int, c_int) {
        match self {
            Self::Stabilized(Family::Chebyshev) => ("RKC", 2, 2),
            Self::Stabilized(Family::Legendre) => ("RKL", 2, 2),
            Self::Strong(Scheme::Second { .. }) => ("SSP(s,2)", 2, 1),
            Self::Strong(Scheme::Third { .. }) => ("SSP(s,3)", 3, 2),
            Self::Strong(Scheme::Fourth) => ("SSP(10,4)", 4, 3),
        }
    }
}

pub struct LsrkStep {
    rhs: Cell<RhsFn>,
    kind: Cell<Kind>,
    pub spectrum: Spectrum,
    stage_limit: Cell<c_int>,
    /// The most stages in any step so far.
    pub most_stages: Cell<c_int>,
    evaluations: Cell<c_long>,
    /// The embedded solution of an SSP method.
    embedded: Slot,
    /// The local error of the last attempt, as a combination.
    error: RefCell<Vec<Term>>,
}

impl LsrkStep {
    pub fn new(rhs: RhsFn, kind: Kind) -> Self {
        Self {
            rhs: Cell::new(rhs),
            kind: Cell::new(kind),
            spectrum: Spectrum::default(),
            stage_limit: Cell::new(DEFAULT_STAGE_LIMIT),
            most_stages: Cell::new(0),
            evaluations: Cell::new(0),
            embedded: Slot::default(),
            error: RefCell::default(),
        }
    }

    /// Keeps the method if it is like `kind`.
    pub fn reinit(
        &self,
        ark: &Integrator,
        kind: Kind,
        rhs: RhsFn,
        t0: Real,
        y0: Vector,
    ) -> Result<()> {
        ark.reinit(t0, y0)?;
        self.kind.update(|current| if current.is_like(kind) { current } else { kind });
        self.rhs.set(rhs);
        self.evaluations.set(0);
        self.most_stages.set(0);
        self.spectrum.restart();
        Ok(())
    }

    /// Takes up the method with this number, which must be like `kind`.
    pub fn set_method(&self, ark: &Integrator, kind: Kind, id: c_int) -> Result<()> {
        let method = usize::try_from(id).ok().and_then(|id| METHODS.get(id));
        let &(name, method) =
            method.ok_or_else(|| invalid!("no LSRK method has the number {id}"))?;
        let wanted = if kind.is_like(Kind::STRONG) { "an SSP method" } else { "RKC or RKL" };
        require!(method.is_like(kind), "{name} is not {wanted}");
        self.kind.set(method);
        ark.method_changed();
        Ok(())
    }

    pub fn set_method_by_name(&self, ark: &Integrator, kind: Kind, name: &str) -> Result<()> {
        let id = METHODS.iter().position(|&(known, _)| known == name);
        let id = id.ok_or_else(|| invalid!("no LSRK method is named {name}"))?;
        self.set_method(ark, kind, id as c_int)
    }

    pub fn set_stage_limit(&self, limit: c_int) {
        self.stage_limit.set(if limit >= 2 { limit } else { DEFAULT_STAGE_LIMIT });
    }

    /// Zero or less restores the default.
    pub fn set_ssp_stages(&self, stages: c_int) -> Result<()> {
        let Kind::Strong(scheme) = self.kind.get() else {
            return Err(Error::IllegalInput("only an SSP method has a set number of stages"));
        };
        let given = usize::try_from(stages).ok().filter(|&stages| stages > 0);
        self.kind.set(Kind::Strong(scheme.with_stages(given).map_err(Error::IllegalInput)?));
        Ok(())
    }

    #[inline]
    fn evaluate(&self, ark: &Integrator, t: Real, y: Vector, f: Vector) -> Result<()> {
        count(&self.evaluations);
        ark.call_rhs(self.rhs.get(), t, y, f)
    }

    /// Ends an attempt whose local error is this combination.
    fn estimate(&self, ark: &Integrator, error: &[Term]) -> Result<Attempt> {
        error.clone_into(&mut self.error.borrow_mut());
        ark.error_norm(error).map(Attempt::Estimated)
    }
}

impl Stepper for LsrkStep {
    fn abilities(&self) -> Abilities {
        Abilities {
            adaptive: true,
            prefers_lagrange: true,
            interpolates_fully: true,
            ..Abilities::default()
        }
    }

    fn prepare(&self, _ark: &Integrator, _start: Start, _tout: Real) -> Result<Method> {
        self.error.borrow_mut().clear();
        if let Kind::Stabilized(_) = self.kind.get() {
            self.spectrum.check_source()?;
        }
        let (_, order, embedding_order) = self.kind.get().describe();
        Ok(Method { order, embedding_order, ..Method::default() })
    }

    fn leave_trajectory(&self) {
        self.spectrum.leave_trajectory();
    }

    fn attempt(&self, ark: &Integrator, previous: Previous) -> Result<Attempt> {
        self.error.borrow_mut().clear();
        ark.derivative()?;
        // Only the choice of a first step has needed them.
        ark.spare_weights();
        let outcome = match self.kind.get() {
            Kind::Stabilized(family) => self.stabilized_step(ark, family, previous),
            Kind::Strong(scheme) => self.strong_step(ark, scheme),
        };
        match outcome {
            Err(Error::Callback { code: ARK_UNREC_RHSFUNC_ERR, .. }) if !ark.is_fixed() => {
                Ok(Attempt::RhsRefused)
            }
            outcome => outcome,
        }
    }

    fn rhs(&self, ark: &Integrator, t: Real, y: Vector, f: Vector, _point: Point) -> Result<()> {
        self.evaluate(ark, t, y, f)
    }

    fn rhs_evaluations(&self, _ark: &Integrator) -> Result<Vec<c_long>> {
        Ok(vec![self.evaluations.get()])
    }

    fn set_defaults(&self, _ark: &Integrator) -> Result<()> {
        self.stage_limit.set(DEFAULT_STAGE_LIMIT);
        self.spectrum.options.take();
        Ok(())
    }

    fn resize(&self, _ark: &Integrator, _resizer: &Resizer) -> Result<()> {
        self.error.borrow_mut().clear();
        self.embedded.clear();
        self.spectrum.forget();
        Ok(())
    }

    fn vector_count(&self) -> usize {
        self.embedded.peek().iter().len()
    }

    fn statistics(&self, _ark: &Integrator, table: &mut Statistics) {
        table.count("RHS fn evals", self.evaluations.get());
        if let Kind::Strong(scheme) = self.kind.get() {
            return table.count("Number of stages used", scheme.stages() as c_long);
        }
        let tally = self.spectrum.tally.get();
        table.count("Number of dom_eig updates", tally.updates);
        if self.spectrum.estimator.get().is_some() {
            table.count("Number of fe calls for DEE", tally.rhs_evaluations);
            table.count("Number of iterations for DEE", tally.iterations);
        }
        table.count("Max. num. of stages used", self.most_stages.get());
        table.count("Max. num. of stages allowed", self.stage_limit.get());
        table.real("Max. spectral radius", tally.largest_radius);
        table.real("Min. spectral radius", tally.smallest_radius);
    }

    fn write_parameters(&self, _ark: &Integrator, file: File) {
        let (title, order, embedding_order) = self.kind.get().describe();
        writeln!(file, "LSRKStep {title} time step module parameters:");
        writeln!(file, "  Method order {order}\n  Embedding order {embedding_order}");
        if let Kind::Strong(scheme) = self.kind.get() {
            writeln!(file, "  Number of stages used = {}", scheme.stages());
        } else {
            writeln!(file, "  Maximum number of stages allowed = {}", self.stage_limit.get());
            self.spectrum.write(file);
        }
        writeln!(file);
    }

    fn set_option(&self, ark: &Integrator, key: &str, values: &mut Arguments) -> Result<bool> {
        match key {
            "sts_method_name" => self.set_method_by_name(ark, Kind::STABILIZED, &values.word()?)?,
            "ssp_method_name" => self.set_method_by_name(ark, Kind::STRONG, &values.word()?)?,
            "max_num_stages" => self.set_stage_limit(values.int()?),
            "num_ssp_stages" => self.set_ssp_stages(values.int()?)?,
            "dom_eig_frequency" => self.spectrum.set_frequency(values.long()?),
            "dom_eig_safety_factor" => self.spectrum.set_safety(values.real()?)?,
            "num_dom_eig_est_init_preprocess_iters" => {
                self.spectrum.set_first_warmups(values.int()?)
            }
            "num_dom_eig_est_preprocess_iters" => self.spectrum.set_later_warmups(values.int()?),
            _ => return Ok(false),
        }
        Ok(true)
    }

    fn local_errors(&self, ark: &Integrator, errors: Vector) -> Result<()> {
        if !ark.estimates_error() {
            return Err(Error::Unsupported("local errors without estimating them"));
        }
        let terms = Terms::from_slice(&self.error.borrow());
        require!(!terms.is_empty(), "no step has been completed");
        ark.space().with(errors).combine(&terms, errors);
        Ok(())
    }
}
