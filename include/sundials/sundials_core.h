// Everything in the core library.

#ifndef GNOMON_SUNDIALS_SUNDIALS_CORE_H
#define GNOMON_SUNDIALS_SUNDIALS_CORE_H

#if __has_include(<sundials/sundials_adaptcontroller.h>)
#include <sundials/sundials_adaptcontroller.h>
#endif
#if __has_include(<sundials/sundials_adjointcheckpointscheme.h>)
#include <sundials/sundials_adjointcheckpointscheme.h>
#endif
#if __has_include(<sundials/sundials_adjointstepper.h>)
#include <sundials/sundials_adjointstepper.h>
#endif
#if __has_include(<sundials/sundials_config.h>)
#include <sundials/sundials_config.h>
#endif
#if __has_include(<sundials/sundials_context.h>)
#include <sundials/sundials_context.h>
#endif
#if __has_include(<sundials/sundials_domeigestimator.h>)
#include <sundials/sundials_domeigestimator.h>
#endif
#if __has_include(<sundials/sundials_errors.h>)
#include <sundials/sundials_errors.h>
#endif
#if __has_include(<sundials/sundials_iterative.h>)
#include <sundials/sundials_iterative.h>
#endif
#if __has_include(<sundials/sundials_linearsolver.h>)
#include <sundials/sundials_linearsolver.h>
#endif
#if __has_include(<sundials/sundials_logger.h>)
#include <sundials/sundials_logger.h>
#endif
#if __has_include(<sundials/sundials_math.h>)
#include <sundials/sundials_math.h>
#endif
#if __has_include(<sundials/sundials_matrix.h>)
#include <sundials/sundials_matrix.h>
#endif
#if __has_include(<sundials/sundials_memory.h>)
#include <sundials/sundials_memory.h>
#endif
#if __has_include(<sundials/sundials_nonlinearsolver.h>)
#include <sundials/sundials_nonlinearsolver.h>
#endif
#if __has_include(<sundials/sundials_nvector.h>)
#include <sundials/sundials_nvector.h>
#endif
#if __has_include(<sundials/sundials_profiler.h>)
#include <sundials/sundials_profiler.h>
#endif
#if __has_include(<sundials/sundials_stepper.h>)
#include <sundials/sundials_stepper.h>
#endif
#if __has_include(<sundials/sundials_types.h>)
#include <sundials/sundials_types.h>
#endif
#if __has_include(<sundials/sundials_version.h>)
#include <sundials/sundials_version.h>
#endif

#if SUNDIALS_MPI_ENABLED
#include <sundials/sundials_mpi_errors.h>
#endif

#endif
