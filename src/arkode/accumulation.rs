//! The local errors of many steps, summed up for an outer method.

use std::cell::Cell;

use super::{Integrator, Result};
use crate::runtime::{Real, c_enum, require};

c_enum! {
    /// How local errors are accumulated.
    pub enum ARKAccumError {
        #[doc(alias = "ARK_ACCUMERROR_NONE")]
        Off = 0,
        #[doc(alias = "ARK_ACCUMERROR_MAX")]
        Largest = 1,
        #[doc(alias = "ARK_ACCUMERROR_SUM")]
        Sum = 2,
        #[doc(alias = "ARK_ACCUMERROR_AVG")]
        Average = 3,
    }
}

pub(super) struct Accumulation {
    kind: Cell<ARKAccumError>,
    total: Cell<Real>,
    since: Cell<Real>,
}

impl Accumulation {
    pub fn new() -> Self {
        Self { kind: Cell::new(ARKAccumError::Off), total: Cell::new(0.0), since: Cell::new(0.0) }
    }

    #[inline]
    pub fn is_on(&self) -> bool {
        self.kind.get() != ARKAccumError::Off
    }

    pub fn restart(&self, t: Real) {
        self.total.set(0.0);
        self.since.set(t);
    }

    #[inline]
    pub fn add(&self, h: Real, error: Real) {
        match self.kind.get() {
            ARKAccumError::Largest => self.total.update(|total| total.max(error)),
            ARKAccumError::Sum => self.total.update(|total| total + error),
            ARKAccumError::Average => self.total.update(|total| total + h * error),
            _ => {}
        }
    }
}

impl Integrator {
    pub fn set_accumulation(&self, kind: ARKAccumError) -> Result<()> {
        let known = ARKAccumError::Off..=ARKAccumError::Average;
        require!(known.contains(&kind), "{} is no way to accumulate errors", kind.0);
        self.reset_accumulated_error()?;
        self.accumulation.kind.set(kind);
        Ok(())
    }

    pub fn reset_accumulated_error(&self) -> Result<()> {
        self.require_adaptive()?;
        self.accumulation.restart(self.t.get());
        Ok(())
    }

    /// A relative error, or `None` if errors are not accumulated.
    pub fn accumulated_error(&self) -> Result<Option<Real>> {
        self.require_adaptive()?;
        let Accumulation { kind, total, since } = &self.accumulation;
        let (error, span) = (total.get() * self.relative_tolerance(), self.t.get() - since.get());
        Ok(match kind.get() {
            ARKAccumError::Off => None,
            ARKAccumError::Average if span != 0.0 => Some(error / span),
            _ => Some(error),
        })
    }
}
