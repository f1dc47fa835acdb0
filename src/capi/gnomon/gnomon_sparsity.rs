//! Sparse Jacobians without a callback. `mem` is the memory of ARKODE, CVODE(S), IDA(S) or KINSOL.
//!
//! ```c before
//! #include <sundials/sundials_matrix.h>
//! ```

use std::ffi::c_int;

use super::any_solver::AnySolver;
use crate::matrix::SUNMatrix;
use crate::runtime::{Opaque, attempt_as, invalid};
use crate::solving::linear::Error;

/// Copies the structure of a sparse matrix as that of the Jacobian, whose difference quotients then
/// take one evaluation for each group of columns that share no row. NULL undoes that. Call it after
/// attaching a linear solver with a sparse, band or dense matrix. It returns the package's
/// linear-solver codes.
#[unsafe(no_mangle)]
pub extern "C-unwind" fn GnomonSetJacSparsity(mem: Opaque, pattern: SUNMatrix) -> c_int {
    attempt_as(AnySolver::context_of(mem), || -> Result<(), Error> {
        let AnySolver { package, linear, .. } = AnySolver::find(mem)?;
        let linear = linear.ok_or_else(|| invalid!("this stepper has no linear solver"))?;
        linear.require(package)?.set_sparsity(pattern)
    })
}
