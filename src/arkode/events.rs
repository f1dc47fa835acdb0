//! Root finding along the dense output.

use std::cell::Cell;
use std::ffi::{c_int, c_long};

use super::callbacks::RootFn;
use super::codes::{ARK_ILL_INPUT, ARK_MEM_NULL, ARK_RTFUNC_FAIL};
use super::{Error, Integrator, Result};
use crate::runtime::{Array, Real, require};
use crate::solving::roots::{Path, RootError, Roots, Sample};
use crate::vector::Terms;

impl From<RootError> for Error {
    fn from(error: RootError) -> Self {
        let is_too_close = matches!(error, RootError::TooClose { .. });
        Self::new(if is_too_close { ARK_ILL_INPUT } else { ARK_RTFUNC_FAIL }, error.to_string())
    }
}

impl Path for Integrator {
    type Error = Error;

    fn position(&self) -> (Real, Real) {
        (self.t.get(), self.h.get())
    }

    fn events(&self, t: Real, sample: Sample, g: &[Cell<Real>]) -> Result<c_int> {
        let Some(function) = self.root_function.get() else { return Ok(0) };
        // Between steps, the vector for the next one is free.
        let (y, beyond) = (self.y_next(), t - self.t.get());
        if beyond == 0.0 {
            self.space().copy(self.y(), y);
        } else if sample == Sample::Interpolated {
            self.extrapolate(t, usize::MAX, y)?;
        } else {
            let mut tangent = Terms::new();
            self.append_slope(&mut tangent, beyond, self.derivative()?, self.t.get());
            tangent.push((1.0, self.y()));
            self.space().combine(&tangent, y);
        }
        Ok(function(t, y, Array::of(g), self.user_data.get()))
    }
}

impl Integrator {
    pub fn set_root_functions(&self, count: c_int, function: Option<RootFn>) -> Result<()> {
        require!(count <= 0 || function.is_some(), "the root function is NULL");
        self.roots.set_count(count.max(0) as usize)?;
        self.root_function.set(function.or(self.root_function.get()));
        Ok(())
    }

    /// The root finder exists once it has been given a function.
    fn roots(&self) -> Result<&Roots> {
        let missing = || Error::new(ARK_MEM_NULL, "no root function has been given");
        self.root_function.get().map(|_| &self.roots).ok_or_else(missing)
    }

    pub fn set_root_directions(&self, directions: Array<c_int>) -> Result<()> {
        Ok(self.roots()?.set_directions(directions.slice(self.roots.count())?)?)
    }

    pub fn silence_inactive_roots(&self) -> Result<()> {
        self.roots().map(|roots| roots.hides_inactive_warning.set(true))
    }

    pub fn root_evaluations(&self) -> Result<c_long> {
        self.roots().map(|roots| roots.evaluations.get())
    }

    pub fn report_roots(&self, signs: Array<c_int>) -> Result<()> {
        self.roots()?.write_found(signs.cells(self.roots.count())?);
        Ok(())
    }

    /// On entry: a root in the part of the last step that the user has not seen.
    pub(super) fn pending_root(&self, tout: Option<Real>) -> Result<Option<Real>> {
        require!(self.interpolant_degree().is_some(), "root finding needs dense output");
        if self.roots.needs_start() {
            self.roots.start(self, self.t_returned.get())?;
        }
        self.roots.pending(self, tout)
    }

    /// The first root in the step just taken.
    pub(super) fn root_in_step(&self, tout: Option<Real>) -> Result<Option<Real>> {
        let root = self.roots.search(self, tout)?;
        if root.is_none() && self.counters.steps.get() == 1 {
            self.roots.warn_of_dormant(self.context, "ARKodeEvolve");
        }
        Ok(root)
    }
}
