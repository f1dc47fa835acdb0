//! Says why a solve failed: when, in which callback, and which components are most to blame.
//!
//! Nothing here runs before a failure, and nothing here communicates: each rank blames its own.

use std::cell::RefCell;
use std::ffi::{CString, c_int, c_long};
use std::fmt::{Display, Write};

use crate::kernels::vector::Cells;
use crate::runtime::{G, Printf, Real, c_string};
use crate::vector::Vector;

/// How many components a diagnosis names.
pub const MOST_BLAMED: usize = 5;

/// "once", or "3 times".
pub fn so_often(times: c_int) -> String {
    if times == 1 { "once".into() } else { format!("{times} times") }
}

/// The evidence against each component.
#[derive(Clone, Copy)]
pub enum Blame {
    Nobody,
    /// Its share of the norm of an error estimate, a correction or a residual.
    Weighted {
        x: Vector,
        weights: Vector,
    },
    /// That it is NaN or infinite.
    NonFinite(Vector),
}

/// What a package knows at a failure.
pub struct Incident {
    /// The time and the step size; `None` in KINSOL.
    pub position: Option<(Real, Real)>,
    /// The steps or iterations that were completed.
    pub step: c_long,
    /// As in "the right-hand side".
    pub callback: Option<&'static str>,
    pub blame: Blame,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Culprit {
    /// Its place among this rank's elements.
    pub index: usize,
    /// Its |w x|, or the value that is not finite.
    pub size: Real,
}

/// The last failure of a solver.
pub struct Diagnosis {
    pub message: CString,
    pub position: Option<(Real, Real)>,
    pub step: c_long,
    pub callback: Option<CString>,
    pub culprits: Vec<Culprit>,
}

/// A solver's component names and last diagnosis.
#[derive(Default)]
pub struct Diagnostics {
    names: RefCell<Vec<String>>,
    last: RefCell<Option<Diagnosis>>,
}

/// A package's state, for the getters that serve all packages.
pub trait Diagnosed {
    fn diagnostics(&self) -> &Diagnostics;
}

impl Diagnostics {
    pub fn set_names(&self, names: Vec<String>) {
        self.names.replace(names);
    }

    pub fn with_last<R>(&self, read: impl FnOnce(Option<&Diagnosis>) -> R) -> R {
        read(self.last.borrow().as_ref())
    }

    /// Forgets the last failure, as a reinitialization should.
    pub fn clear(&self) {
        self.last.take();
    }

    /// Records a failure, and returns its whole message. `cause` is a clause with no full stop.
    #[cold]
    pub fn explain(&self, cause: impl Display, incident: Incident) -> String {
        let Incident { position, step, callback, blame } = incident;
        let mut message = match position {
            Some((t, h)) => format!("at t = {} (step {}, h = {}), {cause}", G(t), step + 1, G(h)),
            None => format!("after {step} iterations, {cause}"),
        };
        if position.is_some_and(|(t, h)| h != 0.0 && t + h == t) {
            message += "; steps this short suggest a pole or a jump in the solution";
        }
        if let Some(callback) = callback.filter(|callback| !message.contains(callback)) {
            _ = write!(message, "; the callback at fault is {callback}");
        }
        let culprits = blame.culprits();
        if !culprits.is_empty() {
            let listed: Vec<_> = culprits.iter().map(|culprit| self.describe(culprit)).collect();
            _ = write!(message, "; most to blame: {}", listed.join(", "));
        }
        let callback = callback.map(c_string);
        self.last.replace(Some(Diagnosis {
            message: c_string(&message),
            position,
            step,
            callback,
            culprits,
        }));
        message
    }

    fn describe(&self, &Culprit { index, size }: &Culprit) -> String {
        let size = Printf::new(c"%.3g", size);
        match self.names.borrow().get(index).filter(|name| !name.is_empty()) {
            Some(name) => format!("{name} (component {index}: {size})"),
            None => format!("component {index} ({size})"),
        }
    }
}

impl Blame {
    /// The worst first. Those that are not finite come before all others, and alone.
    fn culprits(self) -> Vec<Culprit> {
        let mut worst: Vec<Culprit> = Vec::new();
        let rank = |size: Real| if size.is_finite() { size } else { Real::INFINITY };
        let mut accuse = |(index, size): (usize, Real)| {
            let place = worst.partition_point(|other| rank(other.size) >= rank(size));
            if place < MOST_BLAMED && size != 0.0 {
                worst.insert(place, Culprit { index, size });
                worst.truncate(MOST_BLAMED);
            }
        };
        match self {
            Self::Nobody => {}
            Self::Weighted { x, weights } => {
                elements(x)
                    .zip(elements(weights))
                    .map(|(x, w)| (x * w).abs())
                    .enumerate()
                    .for_each(&mut accuse);
            }
            Self::NonFinite(x) => {
                elements(x).enumerate().filter(|(_, x)| !x.is_finite()).for_each(&mut accuse)
            }
        }
        // One that is a hundredth of the worst is no suspect.
        let least = worst.first().map_or(0.0, |first| 0.01 * rank(first.size));
        worst.retain(|culprit| rank(culprit.size) >= least);
        worst
    }
}

/// This rank's elements; none if we cannot be sure that a host array is current.
fn elements(x: Vector) -> impl Iterator<Item = Real> {
    let arrays: Vec<Cells> = x.space().host_arrays(x);
    arrays.into_iter().flatten().map(std::cell::Cell::get)
}
