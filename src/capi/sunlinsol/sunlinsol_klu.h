#include <sundials/sundials_linearsolver.h>
#include <sunmatrix/sunmatrix_sparse.h>

#ifndef _KLU_H
#include <klu.h>
#endif

// KLU's types and functions for the size of sunindextype.
#ifdef SUNDIALS_INT64_T
#define GNOMON_KLU(name) klu_l_##name
#else
#define GNOMON_KLU(name) klu_##name
#endif
#define sun_klu_symbolic GNOMON_KLU(symbolic)
#define sun_klu_numeric GNOMON_KLU(numeric)
#define sun_klu_common GNOMON_KLU(common)
#define sun_klu_analyze GNOMON_KLU(analyze)
#define sun_klu_factor GNOMON_KLU(factor)
#define sun_klu_refactor GNOMON_KLU(refactor)
#define sun_klu_rcond GNOMON_KLU(rcond)
#define sun_klu_condest GNOMON_KLU(condest)
#define sun_klu_defaults GNOMON_KLU(defaults)
#define sun_klu_free_symbolic GNOMON_KLU(free_symbolic)
#define sun_klu_free_numeric GNOMON_KLU(free_numeric)

// KLU's solve with the matrix (CSC) or with its transpose (CSR).
typedef sunindextype (*KLUSolveFn)(sun_klu_symbolic*, sun_klu_numeric*, sunindextype, sunindextype,
                                   double*, sun_klu_common*);

// While `first_factorize` is set, the next setup analyses its matrix anew.
struct _SUNLinearSolverContent_KLU {
  int last_flag;
  int first_factorize;
  sun_klu_symbolic* symbolic;
  sun_klu_numeric* numeric;
  sun_klu_common common;
  KLUSolveFn klu_solver;
};
typedef struct _SUNLinearSolverContent_KLU* SUNLinearSolverContent_KLU;
