//! ERKStep: explicit Runge-Kutta methods.
//!
//! ```c before
//! #include <arkode/arkode.h>
//! #include <arkode/arkode_butcher_erk.h>
//! #include <sunadaptcontroller/sunadaptcontroller_imexgus.h>
//! #include <sunadaptcontroller/sunadaptcontroller_soderlind.h>
//! ```

pub mod deprecated;

use std::ffi::{c_int, c_long};

use super::arkode::{ARK_MEM_NULL, ARKRhsFn};
use super::arkode_butcher::{ARKodeButcherTable, ARKodeButcherTableMem};
use super::arkode_butcher_erk::ARKODE_ERKTableID;
use crate::arkode::erk::ErkStep;
use crate::arkode::{Error, Integrator};
use crate::capi::sundials::sundials_adjointstepper::{SUNAdjRhsFn, SUNAdjointStepper};
use crate::runtime::{Mem, Out, Real, Required, SUNContext, Text};
use crate::vector::N_Vector;

/// The default method of order 1.
pub const ERKSTEP_DEFAULT_1: c_int = ARKODE_ERKTableID::ARKODE_FORWARD_EULER_1_1.0;
/// The default method of order 2.
pub const ERKSTEP_DEFAULT_2: c_int = ARKODE_ERKTableID::ARKODE_RALSTON_3_1_2.0;
/// The default method of order 3.
pub const ERKSTEP_DEFAULT_3: c_int = ARKODE_ERKTableID::ARKODE_BOGACKI_SHAMPINE_4_2_3.0;
/// The default method of order 4.
pub const ERKSTEP_DEFAULT_4: c_int = ARKODE_ERKTableID::ARKODE_SOFRONIOU_SPALETTA_5_3_4.0;
/// The default method of order 5.
pub const ERKSTEP_DEFAULT_5: c_int = ARKODE_ERKTableID::ARKODE_TSITOURAS_7_4_5.0;
/// The default method of order 6.
pub const ERKSTEP_DEFAULT_6: c_int = ARKODE_ERKTableID::ARKODE_VERNER_9_5_6.0;
/// The default method of order 7.
pub const ERKSTEP_DEFAULT_7: c_int = ARKODE_ERKTableID::ARKODE_VERNER_10_6_7.0;
/// The default method of order 8.
pub const ERKSTEP_DEFAULT_8: c_int = ARKODE_ERKTableID::ARKODE_VERNER_13_7_8.0;
/// The default method of order 9.
pub const ERKSTEP_DEFAULT_9: c_int = ARKODE_ERKTableID::ARKODE_VERNER_16_8_9.0;

/// Makes an integrator for y' = f(t, y) from `(t0, y0)`; NULL on failure.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn ERKStepCreate(
    f: ARKRhsFn,
    t0: Real,
    y0: N_Vector,
    sunctx: SUNContext,
) -> Mem<Integrator> {
    Mem::create(sunctx, |context| {
        let stepper = ErkStep::new(f.required("f")?);
        Ok(Mem::new(Integrator::new(stepper, t0, y0.required("y0")?, context)?)?)
    })
}

/// Starts a new problem of the same size, with the same options.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn ERKStepReInit(
    arkode_mem: Mem<Integrator>,
    f: ARKRhsFn,
    t0: Real,
    y0: N_Vector,
) -> c_int {
    arkode_mem.call(|ark| {
        ark.stepper_as::<ErkStep>()?.reinit(ark, f.required("f")?, t0, y0.required("y0")?)
    })
}

/// Uses a copy of this explicit table.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn ERKStepSetTable(
    arkode_mem: Mem<Integrator>,
    table: ARKodeButcherTable,
) -> c_int {
    arkode_mem.call(|ark| {
        let table = table.ok_or_else(|| Error::new(ARK_MEM_NULL, "the table is NULL"))?;
        ark.stepper_as::<ErkStep>()?.set_table(ark, table.read()?)
    })
}

/// Uses the built-in table with this number.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn ERKStepSetTableNum(
    arkode_mem: Mem<Integrator>,
    etable: ARKODE_ERKTableID,
) -> c_int {
    arkode_mem.call(|ark| ark.stepper_as::<ErkStep>()?.set_table_by_id(ark, etable.0))
}

/// Uses the built-in table with this name.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn ERKStepSetTableName(arkode_mem: Mem<Integrator>, etable: Text) -> c_int {
    arkode_mem.call(|ark| {
        ark.stepper_as::<ErkStep>()?
            .set_table_by_name(ark, etable.c_str().required("etable")?.to_bytes())
    })
}

/// Lends the table in use, or NULL while none is chosen. Changing it has no effect.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn ERKStepGetCurrentButcherTable(
    arkode_mem: Mem<Integrator>,
    table: Out<ARKodeButcherTable>,
) -> c_int {
    arkode_mem.call(|ark| {
        let Some(tableau) = ark.stepper_as::<ErkStep>()?.tableau() else {
            return Ok(table.set(None)?);
        };
        Ok(table.set(Some(**tableau.view(ARKodeButcherTableMem::new)?))?)
    })
}

/// Counts steps limited by stability and by accuracy, attempts, calls of `f` and failed error
/// tests.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn ERKStepGetTimestepperStats(
    arkode_mem: Mem<Integrator>,
    expsteps: Out<c_long>,
    accsteps: Out<c_long>,
    step_attempts: Out<c_long>,
    nfevals: Out<c_long>,
    netfails: Out<c_long>,
) -> c_int {
    arkode_mem.call(|ark| {
        nfevals.set(ark.stepper_as::<ErkStep>()?.method.evaluations.get())?;
        expsteps.set(ark.counters.stability_limited.get())?;
        accsteps.set(ark.counters.accuracy_limited.get())?;
        step_attempts.set(ark.counters.attempts.get())?;
        Ok(netfails.set(ark.counters.error_test_failures.get())?)
    })
}

/// Makes the discrete adjoint of the recorded steps, starting from the gradients `sf` at `tf`.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn ERKStepCreateAdjointStepper(
    arkode_mem: Mem<Integrator>,
    adj_f: SUNAdjRhsFn,
    tf: Real,
    sf: N_Vector,
    sunctx: SUNContext,
    adj_stepper_ptr: Out<SUNAdjointStepper>,
) -> c_int {
    arkode_mem.call(|ark| {
        adj_stepper_ptr.set(None)?;
        let adjoint = ark.adjoint(
            adj_f.required("adj_f")?,
            tf,
            sf.required("sf")?,
            sunctx.required("sunctx")?,
        )?;
        Ok(adj_stepper_ptr.set(Some(adjoint.release()))?)
    })
}
