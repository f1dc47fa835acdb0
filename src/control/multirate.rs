//! Step-and-tolerance control of a multirate method. One single-rate controller chooses the slow
//! step. Another chooses the factor on the fast tolerance, in which the fast error is linear.

#![allow(non_snake_case)]

use std::cell::Cell;
use std::ffi::{c_int, c_long};

use super::{
    _generic_SUNAdaptController, _generic_SUNAdaptController_Ops, Controller, SUNAdaptController,
    SUNAdaptController_Type,
};
use crate::runtime::options::CommandLine;
use crate::runtime::{
    Array, Context, Fault, File, Object, Out, Owned, Printf, Real, SUNErrCode, Text, TextMut,
    require,
};

/// The two controllers are the user's to destroy.
#[repr(C)]
pub struct Multirate {
    pub step: Controller,
    pub tolerance: Controller,
    bounds: Cell<Bounds>,
}

/// On the factor on the tolerance.
#[derive(Clone, Copy)]
#[repr(C)]
struct Bounds {
    /// The most that it may grow or shrink in one step.
    change: Real,
    least: Real,
    most: Real,
}

const DEFAULT: Bounds = Bounds { change: 20.0, least: 1e-5, most: 1.0 };

pub fn new(
    step: Controller,
    tolerance: Controller,
    context: Context,
) -> Result<Owned<_generic_SUNAdaptController>, Fault> {
    if [step, tolerance].iter().any(|part| part.kind() != SUNAdaptController_Type::Step) {
        return Err(Fault::Incompatible("both parts must be single-rate step controllers".into()));
    }
    let operations = _generic_SUNAdaptController_Ops {
        gettype: Cell::new(Some(SUNAdaptController_GetType_MRIHTol)),
        estimatesteptol: Cell::new(Some(SUNAdaptController_EstimateStepTol_MRIHTol)),
        reset: Cell::new(Some(SUNAdaptController_Reset_MRIHTol)),
        setoptions: Cell::new(Some(set_options)),
        setdefaults: Cell::new(Some(SUNAdaptController_SetDefaults_MRIHTol)),
        write: Cell::new(Some(SUNAdaptController_Write_MRIHTol)),
        seterrorbias: Cell::new(Some(SUNAdaptController_SetErrorBias_MRIHTol)),
        updatemrihtol: Cell::new(Some(SUNAdaptController_UpdateMRIHTol_MRIHTol)),
        space: Cell::new(Some(SUNAdaptController_Space_MRIHTol)),
        ..Default::default()
    };
    let content = Multirate { step, tolerance, bounds: Cell::new(DEFAULT) };
    _generic_SUNAdaptController::with_content(context, operations, content)
}

impl Multirate {
    pub fn of<'a>(controller: Controller) -> Result<&'a Self, Fault> {
        controller.content_as("MRIHTol")
    }

    /// A value out of range stands for the default.
    pub fn set_bounds(&self, change: Real, least: Real, most: Real) -> Result<(), Fault> {
        let change = if change >= 1.0 { change } else { DEFAULT.change };
        let least = if least > 0.0 { least } else { DEFAULT.least };
        let most = if most > 0.0 { most } else { DEFAULT.most };
        require!(
            least <= most,
            "the least tolerance factor, {least}, exceeds the greatest, {most}"
        );
        self.bounds.set(Bounds { change, least, most });
        Ok(())
    }

    fn next_factor(&self, factor: Real, fast_error: Real) -> Result<Real, Fault> {
        let Bounds { change, least, most } = self.bounds.get();
        let wanted = self.tolerance.estimate_step(factor, 0, fast_error)?;
        Ok(wanted.max(factor / change).min(factor * change).clamp(least, most))
    }

    fn both(&self, work: impl Fn(Controller) -> Result<(), Fault>) -> Result<(), Fault> {
        work(self.step).and_then(|()| work(self.tolerance))
    }
}

extern "C-unwind" fn set_options(
    C: SUNAdaptController,
    id: Text,
    file_name: Text,
    argc: c_int,
    argv: Array<TextMut>,
) -> SUNErrCode {
    C.call(|controller| {
        let parts = Multirate::of(controller)?;
        controller.take_options(CommandLine { id, file_name, argc, argv }, |key, values| {
            let is_known = key == "params_mrihtol";
            if is_known {
                parts.set_bounds(values.real()?, values.real()?, values.real()?)?;
            }
            Ok(is_known || key == "write_parameters")
        })
    })
}

/// Always `SUN_ADAPTCONTROLLER_MRI_H_TOL`.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNAdaptController_GetType_MRIHTol(
    _C: SUNAdaptController,
) -> SUNAdaptController_Type {
    SUNAdaptController_Type::StepAndTolerance
}

/// The next step and factor, from the slow error `DSM` of order `P` and the fast error `dsm`.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNAdaptController_EstimateStepTol_MRIHTol(
    C: SUNAdaptController,
    H: Real,
    tolfac: Real,
    P: c_int,
    DSM: Real,
    dsm: Real,
    Hnew: Out<Real>,
    tolfacnew: Out<Real>,
) -> SUNErrCode {
    C.call(|controller| {
        let parts = Multirate::of(controller)?;
        Hnew.set(parts.step.estimate_step(H, P, DSM)?)?;
        tolfacnew.set(parts.next_factor(tolfac, dsm)?)
    })
}

/// Records an accepted step, its factor and its errors.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNAdaptController_UpdateMRIHTol_MRIHTol(
    C: SUNAdaptController,
    H: Real,
    tolfac: Real,
    DSM: Real,
    dsm: Real,
) -> SUNErrCode {
    C.call(|controller| {
        let parts = Multirate::of(controller)?;
        parts.step.update_h(H, DSM)?;
        parts.tolerance.update_h(tolfac, dsm)
    })
}

/// Forgets the steps so far.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNAdaptController_Reset_MRIHTol(C: SUNAdaptController) -> SUNErrCode {
    C.call(|controller| Multirate::of(controller)?.both(Controller::reset))
}

/// Restores the default parameters, in both parts too.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNAdaptController_SetDefaults_MRIHTol(
    C: SUNAdaptController,
) -> SUNErrCode {
    C.call(|controller| {
        let parts = Multirate::of(controller)?;
        parts.bounds.set(DEFAULT);
        parts.both(Controller::set_defaults)
    })
}

/// Sets the factor on the errors in both parts.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNAdaptController_SetErrorBias_MRIHTol(
    C: SUNAdaptController,
    bias: Real,
) -> SUNErrCode {
    C.call(|controller| Multirate::of(controller)?.both(|part| part.set_error_bias(bias)))
}

/// Prints the bounds and both parts.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNAdaptController_Write_MRIHTol(
    C: SUNAdaptController,
    fptr: File,
) -> SUNErrCode {
    C.call(|controller| {
        let (parts, file) = (Multirate::of(controller)?, fptr.required()?);
        let Bounds { change, least, most } = parts.bounds.get();
        writeln!(file, "Multirate H-Tol SUNAdaptController module:");
        for (name, value) in [("max_relch", change), ("min_tolfac", least), ("max_tolfac", most)] {
            writeln!(file, "  inner_{name:10} = {}", Printf::new(c"%16g", value));
        }
        writeln!(file, "\nSlow step controller:");
        parts.step.write(file)?;
        writeln!(file, "\nFast tolerance controller:");
        parts.tolerance.write(file)
    })
}

/// The storage of both parts, in reals and integers.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn SUNAdaptController_Space_MRIHTol(
    C: SUNAdaptController,
    lenrw: Out<c_long>,
    leniw: Out<c_long>,
) -> SUNErrCode {
    C.call(|controller| {
        let parts = Multirate::of(controller)?;
        let (step, tolerance) = (parts.step.space()?, parts.tolerance.space()?);
        lenrw.set(step.0 + tolerance.0)?;
        leniw.set(step.1 + tolerance.1)
    })
}
