#include <float.h>
#include <stddef.h>
#include <stdint.h>
#include <sundials/sundials_config.h>

// Programs test for it.
#define _SUNDIALS_TYPES_H

#if SUNDIALS_MPI_ENABLED
#include <mpi.h>
typedef MPI_Comm SUNComm;
#define SUN_COMM_NULL MPI_COMM_NULL
#else
typedef int SUNComm;
#define SUN_COMM_NULL 0
#endif

typedef double sunrealtype;
typedef SUNDIALS_INDEX_TYPE sunindextype;

#ifndef sunbooleantype
#define sunbooleantype int
#endif
#ifndef SUNFALSE
#define SUNFALSE 0
#endif
#ifndef SUNTRUE
#define SUNTRUE 1
#endif

// A literal of type sunrealtype, and that type's limits.
#define SUN_RCONST(literal) literal
#define SUN_BIG_REAL DBL_MAX
#define SUN_SMALL_REAL DBL_MIN
#define SUN_UNIT_ROUNDOFF DBL_EPSILON

// printf conversions that show 15 digits of a sunrealtype.
#define SUN_FORMAT_E "% .15e"
#define SUN_FORMAT_G "%.15g"
#define SUN_FORMAT_SG "%+.15g"

// What a macro expands to, as a string literal.
#define SUN_STRING(macro) SUN_STRING_HELPER(macro)
#define SUN_STRING_HELPER(tokens) #tokens

#define _SUNDIALS_STRUCT_ struct
