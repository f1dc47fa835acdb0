//! The memory of any package, for the additions that serve them all.

use crate::runtime::{Context, Fault, Mem, Opaque, Package};
use crate::solving::diagnosis::{Diagnosed, Diagnostics};
use crate::solving::linear::{self, Attached};

#[derive(Clone, Copy)]
pub(crate) struct AnySolver<'a> {
    pub context: Context,
    pub package: linear::Package,
    /// Its place for a linear solver, if it has one.
    pub linear: Option<&'a Attached>,
    pub diagnostics: &'a Diagnostics,
}

impl<'a> AnySolver<'a> {
    pub fn find(mem: Opaque) -> Result<Self, Fault> {
        let candidates = [
            #[cfg(feature = "arkode")]
            Self::of(mem, linear::Package::Arkode, |ark: &crate::arkode::Integrator| {
                ark.stepper.implicit().map(|solver| &solver.linear)
            }),
            #[cfg(feature = "cvode")]
            Self::of(mem, linear::Package::Cvode, |cvode: &crate::cvode::Cvode| {
                Some(&cvode.linear)
            }),
            #[cfg(feature = "ida")]
            Self::of(mem, linear::Package::Ida, |ida: &crate::ida::Integrator| Some(&ida.linear)),
            #[cfg(feature = "kinsol")]
            Self::of(mem, linear::Package::Kinsol, |kinsol: &crate::kinsol::Kinsol| {
                Some(&kinsol.linear)
            }),
        ];
        let fault = if mem.is_null() { Fault::NullObject } else { Fault::WrongObject };
        candidates.into_iter().flatten().next().ok_or(fault("solver memory"))
    }

    /// Where a failure on this memory is reported.
    pub fn context_of(mem: Opaque) -> Option<Context> {
        Self::find(mem).ok().map(|solver| solver.context)
    }

    fn of<T: Package + Diagnosed + 'a>(
        mem: Opaque,
        package: linear::Package,
        linear: fn(&T) -> Option<&Attached>,
    ) -> Option<Self> {
        let state = Mem::<T>::from(mem).get().ok()?;
        Some(Self {
            context: state.context(),
            package,
            linear: linear(state),
            diagnostics: state.diagnostics(),
        })
    }
}
