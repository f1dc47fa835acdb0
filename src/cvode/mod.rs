//! CVODE and CVODES: variable-order Adams and BDF methods for y′ = f(t, y), with quadratures,
//! forward sensitivities and adjoints.
//!
//! [`Cvode`] is what lasts between calls. A [`Run`] borrows its parts for one call, and takes the
//! steps: `driver` decides when to stop, `step` takes one, `corrector` solves its equation, and
//! `method` holds the mathematics.

#![forbid(unsafe_code)]

pub mod adjoint;
pub mod codes;
mod corrector;
pub mod diagonal;
mod driver;
mod error;
mod explain;
mod group;
mod history;
mod joint;
mod log;
mod method;
mod order;
mod output;
mod progress;
pub mod projection;
pub mod quadrature;
mod recovery;
mod resize;
mod run;
pub mod sensitivity;
pub mod settings;
mod setup;
mod solvers;
mod start;
mod statistics;
mod step;

use std::cell::Cell;
use std::ffi::c_int;
use std::ops::Deref;

pub use error::{Error, Result};
pub use group::{Group, Kind};
pub use method::Family;
pub use progress::SolveCounts;
pub use solvers::Equation;

use self::adjoint::Adjoint;
use self::codes::Dialect;
use self::corrector::Iteration;
use self::diagonal::Diagonal;
use self::history::Lane;
use self::progress::{Counters, Position, Progress};
use self::projection::Projection;
use self::quadrature::{Quadrature, QuadratureSensitivity};
use self::sensitivity::Sensitivity;
use self::settings::Settings;
use self::solvers::Solvers;
use crate::runtime::{Array, Context, Held, Opaque, Package, Real};
use crate::solving::constraints::Constraints;
use crate::solving::diagnosis::{Diagnosed, Diagnostics};
use crate::solving::linear::{Attached, Interface};
use crate::solving::roots::Roots;
use crate::solving::sensitivity::{Differencing, LastingSensitivityTolerances};
use crate::solving::stop_time::StopTime;
use crate::solving::weights::{LastingTolerances, Tolerances};
use crate::vector::{ANY, OwnedVector, Vector};

pub type Rhs = extern "C-unwind" fn(Real, Vector, Vector, Opaque) -> c_int;
pub type Events = extern "C-unwind" fn(Real, Vector, Array<Real>, Opaque) -> c_int;
pub type Monitor = extern "C-unwind" fn(Opaque, Opaque) -> c_int;

pub struct Cvode {
    pub context: Context,
    pub dialect: Dialect,
    pub family: Family,
    pub settings: Settings,
    pub user_data: Cell<Opaque>,
    pub problem: Held<Problem>,
    pub tolerances: Tolerances,
    pub progress: Progress,
    pub counters: Counters,
    pub solve_counts: SolveCounts,
    /// The time of the last output.
    pub reported: Cell<Real>,
    /// By how much the tolerances must grow to be attainable.
    pub tolerance_factor: Cell<Real>,

    pub solvers: Solvers,
    pub iteration: Iteration,
    /// At most one of these two is set.
    pub linear: Attached,
    pub diagonal: Held<Diagonal>,

    pub stop_time: StopTime,
    pub interpolates_stop: Cell<bool>,
    pub roots: Roots,
    pub events: Cell<Option<Events>>,
    pub constraints: Constraints,
    pub projection: Held<Projection>,
    pub monitor: Cell<Option<Monitor>>,

    pub quadrature: Held<Quadrature>,
    quadrature_tolerances: LastingTolerances,
    quadrature_sensitivity_tolerances: LastingSensitivityTolerances,
    pub sensitivity: Held<Sensitivity>,
    pub quadrature_sensitivity: Held<QuadratureSensitivity>,
    pub differencing: Cell<Differencing>,
    /// The parameter array of sensitivities that were freed, which the next ones take over.
    parameters: Cell<Array<Real>>,
    pub adjoint: Held<Adjoint>,
    /// Some lanes have a value but no history, so the next step starts from order 1.
    lacks_history: Cell<bool>,
    /// The right-hand side is giving the first slope, and must not be asked again from within.
    is_finding_slope: Cell<bool>,
    diagnostics: Diagnostics,
}

/// What `CVodeInit` sets up.
pub struct Problem {
    pub rhs: Rhs,
    /// Stands in for `rhs` in the nonlinear iteration.
    pub iteration_rhs: Cell<Rhs>,
    pub state: Group,
    /// Lent to callbacks, beside the group's scratch vector.
    spare: [OwnedVector; 2],
}

impl Package for Cvode {
    const NAME: &str = "CVODE memory";

    type Error = Error;

    fn context(&self) -> Context {
        self.context
    }
}

impl Diagnosed for Cvode {
    fn diagnostics(&self) -> &Diagnostics {
        &self.diagnostics
    }
}

/// The parts that are in use, kept alive for one call whatever its callbacks replace.
pub struct Run<'a> {
    cvode: &'a Cvode,
    now: &'a Position,
    problem: &'a Problem,
    state: &'a Group,
    y: &'a Lane,
    /// The state first, and each group before those that depend on it.
    groups: &'a [&'a Group],
    quadrature: Option<&'a Quadrature>,
    sensitivity: Option<&'a Sensitivity>,
    quadrature_sensitivity: Option<&'a QuadratureSensitivity>,
    linear: Option<&'a Interface>,
    diagonal: Option<&'a Diagonal>,
    /// The length `N` of every lane, for which a step is compiled, or else [`ANY`].
    length: usize,
}

/// Makes one pass over each lane of a run, whose lanes all have the length `N`.
macro_rules! each_lane {
    ($run:expr, $n:expr, |$part:ident, $lane:ident| $body:expr) => {
        for group in $run.groups {
            let space = group.space.own::<{ $n }>();
            for $lane in &group.lanes {
                $crate::pass!(space, |$part| $body);
            }
        }
    };
}
use each_lane;

impl Deref for Run<'_> {
    type Target = Cvode;

    #[inline(always)]
    fn deref(&self) -> &Cvode {
        self.cvode
    }
}

impl Cvode {
    /// Where a step that is compiled for the length `N` logs.
    #[inline(always)]
    fn log<const N: usize>(&self) -> Option<Context> {
        (N == ANY).then_some(self.context)
    }

    #[inline]
    pub fn is_controlled(&self, kind: Kind) -> bool {
        self.settings.controlled[kind as usize].get()
    }
}
