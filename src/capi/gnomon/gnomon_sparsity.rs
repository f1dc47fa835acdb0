//! Sparse Jacobians without a callback. `mem` is the memory of ARKODE, CVODE(S), IDA(S) or KINSOL.
//!
//! ```c before
//! #include <sundials/sundials_matrix.h>
//! ```

use std::ffi::c_int;

use crate::matrix::SUNMatrix;
use crate::runtime::{Context, Fault, Mem, Opaque, Package as _, attempt_as, invalid};
use crate::solving::linear::{Attached, Error, Package};

/// The solver's context and package, and its place for a linear solver if it has one.
fn find<'a>(mem: Opaque) -> Option<(Context, Package, Option<&'a Attached>)> {
    #[cfg(feature = "arkode")]
    if let Ok(ark) = Mem::<crate::arkode::Integrator>::from(mem).get() {
        let linear = ark.stepper.implicit().map(|solver| &solver.linear);
        return Some((ark.context(), Package::Arkode, linear));
    }
    #[cfg(feature = "cvode")]
    if let Ok(cvode) = Mem::<crate::cvode::Cvode>::from(mem).get() {
        return Some((cvode.context(), Package::Cvode, Some(&cvode.linear)));
    }
    #[cfg(feature = "ida")]
    if let Ok(ida) = Mem::<crate::ida::Integrator>::from(mem).get() {
        return Some((ida.context(), Package::Ida, Some(&ida.linear)));
    }
    #[cfg(feature = "kinsol")]
    if let Ok(kinsol) = Mem::<crate::kinsol::Kinsol>::from(mem).get() {
        return Some((kinsol.context(), Package::Kinsol, Some(&kinsol.linear)));
    }
    None
}

/// Copies the structure of a sparse matrix as that of the Jacobian, whose difference quotients then
/// take one evaluation for each group of columns that share no row. NULL undoes that. Call it after
/// attaching a linear solver with a sparse, band or dense matrix. It returns the package's
/// linear-solver codes.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn GnomonSetJacSparsity(mem: Opaque, pattern: SUNMatrix) -> c_int {
    let found = find(mem);
    attempt_as(found.map(|(context, ..)| context), || -> Result<(), Error> {
        let fault = if mem.is_null() { Fault::NullObject } else { Fault::WrongObject };
        let (_, package, linear) = found.ok_or(fault("solver memory"))?;
        let linear = linear.ok_or_else(|| invalid!("this stepper has no linear solver"))?;
        linear.require(package)?.set_sparsity(pattern)
    })
}
