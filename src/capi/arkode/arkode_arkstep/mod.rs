//! ARKStep: explicit, diagonally implicit and IMEX Runge-Kutta methods, with a mass matrix.
//!
//! ```c before
//! #include <arkode/arkode.h>
//! #include <arkode/arkode_butcher_dirk.h>
//! #include <arkode/arkode_butcher_erk.h>
//! #include <arkode/arkode_ls.h>
//! #include <sunadaptcontroller/sunadaptcontroller_imexgus.h>
//! #include <sunadaptcontroller/sunadaptcontroller_soderlind.h>
//! ```

pub mod deprecated;

use std::ffi::{c_int, c_long};

use super::arkode::ARKRhsFn;
use super::arkode_butcher::{ARKodeButcherTable, ARKodeButcherTableMem};
use super::arkode_butcher_dirk::ARKODE_DIRKTableID;
use super::arkode_butcher_erk::ARKODE_ERKTableID;
use crate::arkode::Integrator;
use crate::arkode::additive::{ArkStep, Pair, Split};
use crate::capi::sundials::sundials_adjointstepper::{SUNAdjRhsFn, SUNAdjointStepper};
use crate::runtime::{Mem, Out, Real, Required, SUNContext, Text, require};
use crate::vector::N_Vector;

/// The default explicit method of order 1.
pub const ARKSTEP_DEFAULT_ERK_1: c_int = ARKODE_ERKTableID::ARKODE_FORWARD_EULER_1_1.0;
/// The default explicit method of order 2.
pub const ARKSTEP_DEFAULT_ERK_2: c_int = ARKODE_ERKTableID::ARKODE_RALSTON_3_1_2.0;
/// The default explicit method of order 3.
pub const ARKSTEP_DEFAULT_ERK_3: c_int = ARKODE_ERKTableID::ARKODE_BOGACKI_SHAMPINE_4_2_3.0;
/// The default explicit method of order 4.
pub const ARKSTEP_DEFAULT_ERK_4: c_int = ARKODE_ERKTableID::ARKODE_SOFRONIOU_SPALETTA_5_3_4.0;
/// The default explicit method of order 5.
pub const ARKSTEP_DEFAULT_ERK_5: c_int = ARKODE_ERKTableID::ARKODE_TSITOURAS_7_4_5.0;
/// The default explicit method of order 6.
pub const ARKSTEP_DEFAULT_ERK_6: c_int = ARKODE_ERKTableID::ARKODE_VERNER_9_5_6.0;
/// The default explicit method of order 7.
pub const ARKSTEP_DEFAULT_ERK_7: c_int = ARKODE_ERKTableID::ARKODE_VERNER_10_6_7.0;
/// The default explicit method of order 8.
pub const ARKSTEP_DEFAULT_ERK_8: c_int = ARKODE_ERKTableID::ARKODE_VERNER_13_7_8.0;
/// The default explicit method of order 9.
pub const ARKSTEP_DEFAULT_ERK_9: c_int = ARKODE_ERKTableID::ARKODE_VERNER_16_8_9.0;
/// The default implicit method of order 1.
pub const ARKSTEP_DEFAULT_DIRK_1: c_int = ARKODE_DIRKTableID::ARKODE_BACKWARD_EULER_1_1.0;
/// The default implicit method of order 2.
pub const ARKSTEP_DEFAULT_DIRK_2: c_int = ARKODE_DIRKTableID::ARKODE_ARK2_DIRK_3_1_2.0;
/// The default implicit method of order 3.
pub const ARKSTEP_DEFAULT_DIRK_3: c_int = ARKODE_DIRKTableID::ARKODE_ESDIRK325L2SA_5_2_3.0;
/// The default implicit method of order 4.
pub const ARKSTEP_DEFAULT_DIRK_4: c_int = ARKODE_DIRKTableID::ARKODE_ESDIRK436L2SA_6_3_4.0;
/// The default implicit method of order 5.
pub const ARKSTEP_DEFAULT_DIRK_5: c_int = ARKODE_DIRKTableID::ARKODE_ESDIRK547L2SA2_7_4_5.0;
/// The default IMEX pair's explicit table of order 2.
pub const ARKSTEP_DEFAULT_ARK_ETABLE_2: c_int = ARKODE_ERKTableID::ARKODE_ARK2_ERK_3_1_2.0;
/// The default IMEX pair's explicit table of order 3.
pub const ARKSTEP_DEFAULT_ARK_ETABLE_3: c_int = ARKODE_ERKTableID::ARKODE_ARK324L2SA_ERK_4_2_3.0;
/// The default IMEX pair's explicit table of order 4.
pub const ARKSTEP_DEFAULT_ARK_ETABLE_4: c_int = ARKODE_ERKTableID::ARKODE_ARK437L2SA_ERK_7_3_4.0;
/// The default IMEX pair's explicit table of order 5.
pub const ARKSTEP_DEFAULT_ARK_ETABLE_5: c_int = ARKODE_ERKTableID::ARKODE_ARK548L2SAb_ERK_8_4_5.0;
/// The default IMEX pair's implicit table of order 2.
pub const ARKSTEP_DEFAULT_ARK_ITABLE_2: c_int = ARKODE_DIRKTableID::ARKODE_ARK2_DIRK_3_1_2.0;
/// The default IMEX pair's implicit table of order 3.
pub const ARKSTEP_DEFAULT_ARK_ITABLE_3: c_int = ARKODE_DIRKTableID::ARKODE_ARK324L2SA_DIRK_4_2_3.0;
/// The default IMEX pair's implicit table of order 4.
pub const ARKSTEP_DEFAULT_ARK_ITABLE_4: c_int = ARKODE_DIRKTableID::ARKODE_ARK437L2SA_DIRK_7_3_4.0;
/// The default IMEX pair's implicit table of order 5.
pub const ARKSTEP_DEFAULT_ARK_ITABLE_5: c_int = ARKODE_DIRKTableID::ARKODE_ARK548L2SAb_DIRK_8_4_5.0;

/// Makes an integrator for M y' = fe(t, y) + fi(t, y); NULL on failure. One function may be NULL.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn ARKStepCreate(
    fe: ARKRhsFn,
    fi: ARKRhsFn,
    t0: Real,
    y0: N_Vector,
    sunctx: SUNContext,
) -> Mem<Integrator> {
    Mem::create(sunctx, |context| {
        Ok(Mem::new(Integrator::new(ArkStep::new(fe, fi)?, t0, y0.required("y0")?, context)?)?)
    })
}

/// Starts a new problem of the same size, with the same options.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn ARKStepReInit(
    arkode_mem: Mem<Integrator>,
    fe: ARKRhsFn,
    fi: ARKRhsFn,
    t0: Real,
    y0: N_Vector,
) -> c_int {
    arkode_mem
        .call(|ark| ark.stepper_as::<ArkStep>()?.reinit(ark, (fe, fi), t0, y0.required("y0")?))
}

/// Integrates the explicit part alone.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn ARKStepSetExplicit(arkode_mem: Mem<Integrator>) -> c_int {
    arkode_mem.call(|ark| ark.stepper_as::<ArkStep>()?.set_split(ark, Split::Explicit))
}

/// Integrates the implicit part alone.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn ARKStepSetImplicit(arkode_mem: Mem<Integrator>) -> c_int {
    arkode_mem.call(|ark| ark.stepper_as::<ArkStep>()?.set_split(ark, Split::Implicit))
}

/// Integrates both parts.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn ARKStepSetImEx(arkode_mem: Mem<Integrator>) -> c_int {
    arkode_mem.call(|ark| ark.stepper_as::<ArkStep>()?.set_split(ark, Split::Both))
}

/// Uses copies of these tables; NULL leaves a part out. The orders are read from the tables.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn ARKStepSetTables(
    arkode_mem: Mem<Integrator>,
    q: c_int,
    p: c_int,
    implicit: ARKodeButcherTable,
    explicit: ARKodeButcherTable,
) -> c_int {
    _ = (q, p);
    arkode_mem.call(|ark| {
        let read = |table: ARKodeButcherTable| table.map(|table| table.read()).transpose();
        ark.stepper_as::<ArkStep>()?.set_pair(ark, Pair::new(read(explicit)?, read(implicit)?))
    })
}

/// Uses the built-in tables with these numbers; a negative one leaves a part out.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn ARKStepSetTableNum(
    arkode_mem: Mem<Integrator>,
    itable: ARKODE_DIRKTableID,
    etable: ARKODE_ERKTableID,
) -> c_int {
    arkode_mem
        .call(|ark| ark.stepper_as::<ArkStep>()?.set_pair(ark, Pair::by_ids(itable.0, etable.0)?))
}

/// Uses the built-in tables with these names; `ARKODE_DIRK_NONE` and `ARKODE_ERK_NONE` are none.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn ARKStepSetTableName(
    arkode_mem: Mem<Integrator>,
    itable: Text,
    etable: Text,
) -> c_int {
    arkode_mem
        .call(|ark| ark.stepper_as::<ArkStep>()?.set_pair(ark, Pair::by_names(itable, etable)?))
}

/// Lends the tables in use, or NULL for a part that has none. Changing them has no effect.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn ARKStepGetCurrentButcherTables(
    arkode_mem: Mem<Integrator>,
    implicit: Out<ARKodeButcherTable>,
    explicit: Out<ARKodeButcherTable>,
) -> c_int {
    arkode_mem.call(|ark| {
        let pair = ark.stepper_as::<ArkStep>()?.pair();
        for (out, tableau) in [(implicit, pair.implicit), (explicit, pair.explicit)] {
            let view =
                tableau.map(|tableau| tableau.view(ARKodeButcherTableMem::new).map(|view| **view));
            out.set(view.transpose()?)?;
        }
        Ok(())
    })
}

/// Counts steps limited by stability and by accuracy, attempts, calls, setups and failed error tests.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn ARKStepGetTimestepperStats(
    arkode_mem: Mem<Integrator>,
    expsteps: Out<c_long>,
    accsteps: Out<c_long>,
    step_attempts: Out<c_long>,
    nfe_evals: Out<c_long>,
    nfi_evals: Out<c_long>,
    nlinsetups: Out<c_long>,
    netfails: Out<c_long>,
) -> c_int {
    arkode_mem.call(|ark| {
        let stepper = ark.stepper_as::<ArkStep>()?;
        let [explicit, implicit] = stepper.evaluations();
        expsteps.set(ark.counters.stability_limited.get())?;
        accsteps.set(ark.counters.accuracy_limited.get())?;
        step_attempts.set(ark.counters.attempts.get())?;
        nfe_evals.set(explicit)?;
        nfi_evals.set(implicit)?;
        nlinsetups.set(stepper.implicit.counters.setups.get())?;
        Ok(netfails.set(ark.counters.error_test_failures.get())?)
    })
}

/// Makes the discrete adjoint of the recorded steps, starting from the gradients `sf` at `tf`.
/// The method must be explicit, so `adj_fi` must be NULL.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn ARKStepCreateAdjointStepper(
    arkode_mem: Mem<Integrator>,
    adj_fe: SUNAdjRhsFn,
    adj_fi: SUNAdjRhsFn,
    tf: Real,
    sf: N_Vector,
    sunctx: SUNContext,
    adj_stepper_ptr: Out<SUNAdjointStepper>,
) -> c_int {
    arkode_mem.call(|ark| {
        adj_stepper_ptr.set(None)?;
        require!(
            adj_fi.is_none(),
            "there is no discrete adjoint of implicit stages, so adj_fi must be NULL"
        );
        let adjoint = ark.adjoint(
            adj_fe.required("adj_fe")?,
            tf,
            sf.required("sf")?,
            sunctx.required("sunctx")?,
        )?;
        Ok(adj_stepper_ptr.set(Some(adjoint.release()))?)
    })
}
