//! The values of `SUNErrCode`, and what each means.

use std::ffi::CStr;

use super::SUNErrCode;

pub const SUN_SUCCESS: SUNErrCode = 0;
pub const SUN_ERR_MINIMUM: SUNErrCode = -10000;
pub const SUN_ERR_ARG_CORRUPT: SUNErrCode = -9999;
pub const SUN_ERR_ARG_INCOMPATIBLE: SUNErrCode = -9998;
pub const SUN_ERR_ARG_OUTOFRANGE: SUNErrCode = -9997;
pub const SUN_ERR_ARG_WRONGTYPE: SUNErrCode = -9996;
pub const SUN_ERR_ARG_DIMSMISMATCH: SUNErrCode = -9995;
pub const SUN_ERR_GENERIC: SUNErrCode = -9994;
pub const SUN_ERR_CORRUPT: SUNErrCode = -9993;
pub const SUN_ERR_OUTOFRANGE: SUNErrCode = -9992;
pub const SUN_ERR_FILE_OPEN: SUNErrCode = -9991;
pub const SUN_ERR_OP_FAIL: SUNErrCode = -9990;
pub const SUN_ERR_MEM_FAIL: SUNErrCode = -9989;
pub const SUN_ERR_MALLOC_FAIL: SUNErrCode = -9988;
pub const SUN_ERR_EXT_FAIL: SUNErrCode = -9987;
pub const SUN_ERR_DESTROY_FAIL: SUNErrCode = -9986;
pub const SUN_ERR_NOT_IMPLEMENTED: SUNErrCode = -9985;
pub const SUN_ERR_USER_FCN_FAIL: SUNErrCode = -9984;
pub const SUN_ERR_DATANODE_NODENOTFOUND: SUNErrCode = -9983;
pub const SUN_ERR_PROFILER_MAPFULL: SUNErrCode = -9982;
pub const SUN_ERR_PROFILER_MAPGET: SUNErrCode = -9981;
pub const SUN_ERR_PROFILER_MAPINSERT: SUNErrCode = -9980;
pub const SUN_ERR_PROFILER_MAPKEYNOTFOUND: SUNErrCode = -9979;
pub const SUN_ERR_PROFILER_MAPSORT: SUNErrCode = -9978;
pub const SUN_ERR_ADJOINT_STEPPERFAILED: SUNErrCode = -9977;
pub const SUN_ERR_ADJOINT_STEPPERINVALIDSTOP: SUNErrCode = -9976;
pub const SUN_ERR_CHECKPOINT_NOT_FOUND: SUNErrCode = -9975;
pub const SUN_ERR_CHECKPOINT_MISMATCH: SUNErrCode = -9974;
pub const SUN_ERR_SUNCTX_CORRUPT: SUNErrCode = -9973;
pub const SUN_ERR_MPI_FAIL: SUNErrCode = -9972;
pub const SUN_ERR_UNREACHABLE: SUNErrCode = -9971;
pub const SUN_ERR_UNKNOWN: SUNErrCode = -9970;
pub const SUN_ERR_MAXIMUM: SUNErrCode = -1000;

pub(crate) fn meaning(code: SUNErrCode) -> &'static CStr {
    match code {
        SUN_SUCCESS => c"success",
        SUN_ERR_ARG_CORRUPT => c"an argument is NULL or damaged",
        SUN_ERR_ARG_INCOMPATIBLE => c"an argument does not go with the others",
        SUN_ERR_ARG_OUTOFRANGE => c"an argument lies outside its range",
        SUN_ERR_ARG_WRONGTYPE => c"an argument has the wrong type",
        SUN_ERR_ARG_DIMSMISMATCH => c"the sizes of the arguments differ",
        SUN_ERR_GENERIC => c"the call failed",
        SUN_ERR_CORRUPT => c"an object is NULL or damaged",
        SUN_ERR_OUTOFRANGE => c"a value lies outside its range",
        SUN_ERR_FILE_OPEN => c"a file could not be opened",
        SUN_ERR_OP_FAIL => c"an operation did not succeed",
        SUN_ERR_MEM_FAIL => c"memory could not be used",
        SUN_ERR_MALLOC_FAIL => c"memory could not be allocated",
        SUN_ERR_EXT_FAIL => c"another library reported a failure",
        SUN_ERR_DESTROY_FAIL => c"an object could not be destroyed",
        SUN_ERR_NOT_IMPLEMENTED => c"the object lacks this operation",
        SUN_ERR_USER_FCN_FAIL => c"a callback reported a failure",
        SUN_ERR_DATANODE_NODENOTFOUND => c"the stored item does not exist",
        SUN_ERR_PROFILER_MAPFULL => c"the profiler has no room for another timer",
        SUN_ERR_PROFILER_MAPGET => c"a timer could not be read",
        SUN_ERR_PROFILER_MAPINSERT => c"a timer could not be added",
        SUN_ERR_PROFILER_MAPKEYNOTFOUND => c"no timer has this name",
        SUN_ERR_PROFILER_MAPSORT => c"the timers could not be sorted",
        SUN_ERR_ADJOINT_STEPPERFAILED => c"a stepper failed in the adjoint run",
        SUN_ERR_ADJOINT_STEPPERINVALIDSTOP => c"a stepper stopped early in the adjoint run",
        SUN_ERR_CHECKPOINT_NOT_FOUND => c"the checkpoint does not exist",
        SUN_ERR_CHECKPOINT_MISMATCH => c"the checkpoint belongs to another time",
        SUN_ERR_SUNCTX_CORRUPT => c"the context is NULL or damaged",
        SUN_ERR_MPI_FAIL => c"an MPI call failed",
        SUN_ERR_UNREACHABLE => c"the library has an internal fault",
        _ => c"the cause is not known",
    }
}
