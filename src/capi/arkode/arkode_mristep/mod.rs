//! MRIStep: multirate methods for y' = fE(t, y) + fI(t, y) + fF(t, y), where only fF is fast.
//!
//! ```c before
//! #include <arkode/arkode.h>
//! #include <arkode/arkode_butcher_dirk.h>
//! #include <arkode/arkode_butcher_erk.h>
//! #include <arkode/arkode_ls.h>
//! #include <sunadaptcontroller/sunadaptcontroller_soderlind.h>
//! #include <sundials/sundials_stepper.h>
//! ```

pub mod coupling;
pub mod deprecated;
pub mod inner_stepper;

use std::ffi::{c_int, c_long};

use self::coupling::{ARKODE_MRITableID, MRIStepCoupling, MRIStepCouplingMem};
use super::arkode::ARKRhsFn;
use crate::arkode::Integrator;
use crate::arkode::mri::inner::MRIStepInnerStepper;
use crate::arkode::mri::{AfterInnerFn, BeforeInnerFn, MriStep};
use crate::runtime::{Mem, Out, Real, Required, SUNContext};
use crate::vector::N_Vector;

/// The default explicit method of order 1.
pub const MRISTEP_DEFAULT_EXPL_1: c_int = ARKODE_MRITableID::ARKODE_MRI_GARK_FORWARD_EULER.0;
/// The default explicit method of order 2.
pub const MRISTEP_DEFAULT_EXPL_2: c_int = ARKODE_MRITableID::ARKODE_MRI_GARK_ERK22b.0;
/// The default explicit method of order 3.
pub const MRISTEP_DEFAULT_EXPL_3: c_int = ARKODE_MRITableID::ARKODE_MIS_KW3.0;
/// The default explicit method of order 4.
pub const MRISTEP_DEFAULT_EXPL_4: c_int = ARKODE_MRITableID::ARKODE_MRI_GARK_ERK45a.0;
/// The default explicit method of order 2, with an error estimate.
pub const MRISTEP_DEFAULT_EXPL_2_AD: c_int = ARKODE_MRITableID::ARKODE_MRI_GARK_ERK22b.0;
/// The default explicit method of order 3, with an error estimate.
pub const MRISTEP_DEFAULT_EXPL_3_AD: c_int = ARKODE_MRITableID::ARKODE_MRI_GARK_ERK33a.0;
/// The default explicit method of order 4, with an error estimate.
pub const MRISTEP_DEFAULT_EXPL_4_AD: c_int = ARKODE_MRITableID::ARKODE_MRI_GARK_ERK45a.0;
/// The default explicit method of order 5, with an error estimate.
pub const MRISTEP_DEFAULT_EXPL_5_AD: c_int = ARKODE_MRITableID::ARKODE_MERK54.0;
/// The default implicit method of order 1.
pub const MRISTEP_DEFAULT_IMPL_SD_1: c_int = ARKODE_MRITableID::ARKODE_MRI_GARK_BACKWARD_EULER.0;
/// The default implicit method of order 2.
pub const MRISTEP_DEFAULT_IMPL_SD_2: c_int = ARKODE_MRITableID::ARKODE_MRI_GARK_IRK21a.0;
/// The default implicit method of order 3.
pub const MRISTEP_DEFAULT_IMPL_SD_3: c_int = ARKODE_MRITableID::ARKODE_MRI_GARK_ESDIRK34a.0;
/// The default implicit method of order 4.
pub const MRISTEP_DEFAULT_IMPL_SD_4: c_int = ARKODE_MRITableID::ARKODE_MRI_GARK_ESDIRK46a.0;
/// The default IMEX method of order 1.
pub const MRISTEP_DEFAULT_IMEX_SD_1: c_int = ARKODE_MRITableID::ARKODE_IMEX_MRI_GARK_EULER.0;
/// The default IMEX method of order 2.
pub const MRISTEP_DEFAULT_IMEX_SD_2: c_int = ARKODE_MRITableID::ARKODE_IMEX_MRI_GARK_TRAPEZOIDAL.0;
/// The default IMEX method of order 3.
pub const MRISTEP_DEFAULT_IMEX_SD_3: c_int = ARKODE_MRITableID::ARKODE_IMEX_MRI_GARK3b.0;
/// The default IMEX method of order 4.
pub const MRISTEP_DEFAULT_IMEX_SD_4: c_int = ARKODE_MRITableID::ARKODE_IMEX_MRI_GARK4.0;
/// The default IMEX method of order 2, with an error estimate.
pub const MRISTEP_DEFAULT_IMEX_SD_2_AD: c_int = ARKODE_MRITableID::ARKODE_IMEX_MRI_SR21.0;
/// The default IMEX method of order 3, with an error estimate.
pub const MRISTEP_DEFAULT_IMEX_SD_3_AD: c_int = ARKODE_MRITableID::ARKODE_IMEX_MRI_SR32.0;
/// The default IMEX method of order 4, with an error estimate.
pub const MRISTEP_DEFAULT_IMEX_SD_4_AD: c_int = ARKODE_MRITableID::ARKODE_IMEX_MRI_SR43.0;

/// Sees the coefficients of the forcing before each fast problem.
pub type MRIStepPreInnerFn = Option<BeforeInnerFn>;
/// Sees the solution of each fast problem.
pub type MRIStepPostInnerFn = Option<AfterInnerFn>;

/// Makes an integrator from `(t0, y0)`; NULL on failure. One of the slow parts may be NULL.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn MRIStepCreate(
    fse: ARKRhsFn,
    fsi: ARKRhsFn,
    t0: Real,
    y0: N_Vector,
    stepper: MRIStepInnerStepper,
    sunctx: SUNContext,
) -> Mem<Integrator> {
    Mem::create(sunctx, |context| {
        let mri = MriStep::new(fse, fsi, stepper.required("the inner stepper")?)?;
        Ok(Mem::new(Integrator::new(mri, t0, y0.required("y0")?, context)?)?)
    })
}

/// Starts a new problem of the same size, with the same options.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn MRIStepReInit(
    arkode_mem: Mem<Integrator>,
    fse: ARKRhsFn,
    fsi: ARKRhsFn,
    t0: Real,
    y0: N_Vector,
) -> c_int {
    arkode_mem
        .call(|ark| ark.stepper_as::<MriStep>()?.reinit(ark, fse, fsi, t0, y0.required("y0")?))
}

/// Uses a copy of this table.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn MRIStepSetCoupling(
    arkode_mem: Mem<Integrator>,
    MRIC: MRIStepCoupling,
) -> c_int {
    arkode_mem.call(|ark| {
        let (mri, method) = (ark.stepper_as::<MriStep>()?, MRIC.required("MRIC")?.read()?);
        mri.set_coupling(ark, Some(method));
        Ok(())
    })
}

/// Sets the function to call before each fast problem.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn MRIStepSetPreInnerFn(
    arkode_mem: Mem<Integrator>,
    prefn: MRIStepPreInnerFn,
) -> c_int {
    arkode_mem.call(|ark| ark.stepper_as::<MriStep>().map(|mri| mri.before_inner.set(prefn)))
}

/// Sets the function to call after each fast problem.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn MRIStepSetPostInnerFn(
    arkode_mem: Mem<Integrator>,
    postfn: MRIStepPostInnerFn,
) -> c_int {
    arkode_mem.call(|ark| ark.stepper_as::<MriStep>().map(|mri| mri.after_inner.set(postfn)))
}

/// Lends the table in use, or NULL before one is chosen.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn MRIStepGetCurrentCoupling(
    arkode_mem: Mem<Integrator>,
    MRIC: Out<MRIStepCoupling>,
) -> c_int {
    arkode_mem.call(|ark| {
        let Some(chosen) = ark.stepper_as::<MriStep>()?.chosen() else {
            return Ok(MRIC.set(None)?);
        };
        Ok(MRIC.set(Some(**chosen.view.get(|| MRIStepCouplingMem::new(&chosen.coupling))?))?)
    })
}

/// Gives what the inner stepper's last function returned.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn MRIStepGetLastInnerStepFlag(
    arkode_mem: Mem<Integrator>,
    flag: Out<c_int>,
) -> c_int {
    arkode_mem.call(|ark| Ok(flag.set(ark.stepper_as::<MriStep>()?.inner.last_flag.get())?))
}

/// Counts the inner stepper's failures that led to a shorter slow step.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn MRIStepGetNumInnerStepperFails(
    arkode_mem: Mem<Integrator>,
    inner_fails: Out<c_long>,
) -> c_int {
    arkode_mem.call(|ark| Ok(inner_fails.set(ark.stepper_as::<MriStep>()?.inner_failures.get())?))
}
