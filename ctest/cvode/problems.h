// Problems with known solutions, on serial and on opaque vectors.

#ifndef GNOMON_TEST_CVODE_PROBLEMS_H
#define GNOMON_TEST_CVODE_PROBLEMS_H

#include <cvodes/cvodes.h>
#include <cvodes/cvodes_diag.h>
#include <sunlinsol/sunlinsol_dense.h>
#include <sunlinsol/sunlinsol_spgmr.h>
#include <sunmatrix/sunmatrix_dense.h>
#include <sunnonlinsol/sunnonlinsol_fixedpoint.h>
#include <sunnonlinsol/sunnonlinsol_newton.h>

#include "check.h"
#include "opaque_vector.h"

static inline double* entries(N_Vector x) {
  int is_opaque = N_VGetVectorID(x) == SUNDIALS_NVEC_CUSTOM;
  return is_opaque ? ((OpaqueContent*)x->content)->entries : N_VGetArrayPointer(x);
}

// y_i' = -a y_i^2 from y_i(0) = 1 + i/n has the solution y_i(0) / (1 + a y_i(0) t).
// The rate a is p[0] * p[1], so that there are two parameters.
static double p[2] = {0.5, 3};

static inline double initial(int i, int n) { return 1 + (double)i / n; }

static inline double decayed(int i, int n, double t) {
  return initial(i, n) / (1 + p[0] * p[1] * initial(i, n) * t);
}

static inline int decay(double t, N_Vector y, N_Vector f, void* data) {
  for (int i = 0; i < N_VGetLength(y); i++) entries(f)[i] = -p[0] * p[1] * pow(entries(y)[i], 2);
  return 0;
}

static inline int integrand(double t, N_Vector y, N_Vector q, void* data) {
  entries(q)[0] = entries(y)[0];
  return 0;
}

static inline void set_decayed(N_Vector y, double t) {
  for (int i = 0; i < N_VGetLength(y); i++) entries(y)[i] = decayed(i, N_VGetLength(y), t);
}

static inline double decay_error(N_Vector y, double t) {
  double error = 0;
  for (int i = 0; i < N_VGetLength(y); i++) {
    error = worse(error, fabs(entries(y)[i] - decayed(i, N_VGetLength(y), t)));
  }
  return error;
}

typedef enum { DENSE, KRYLOV, DIAGONAL, FIXED_POINT } Corrector;

// An integrator with all that it is attached to.
typedef struct {
  void* cv;
  N_Vector y;
  SUNMatrix matrix;
  SUNLinearSolver linear;
  SUNNonlinearSolver nonlinear;
} Solver;

static inline void attach(Solver* s, Corrector corrector) {
  sunindextype n = N_VGetLength(s->y);
  if (corrector == DENSE) {
    s->matrix = SUNDenseMatrix(n, n, ctx);
    s->linear = SUNLinSol_Dense(s->y, s->matrix, ctx);
  }
  if (corrector == KRYLOV) s->linear = SUNLinSol_SPGMR(s->y, SUN_PREC_NONE, 0, ctx);
  if (s->linear) MUST(CVodeSetLinearSolver(s->cv, s->linear, s->matrix));
  if (corrector == DIAGONAL) MUST(CVDiag(s->cv));
  if (corrector == FIXED_POINT) {
    s->nonlinear = SUNNonlinSol_FixedPoint(s->y, 0, ctx);
    MUST(CVodeSetNonlinearSolver(s->cv, s->nonlinear));
  }
}

// Takes over y.
static inline Solver solver_of(CVRhsFn f, N_Vector y, int method, Corrector corrector, double rtol) {
  Solver s = {CVodeCreate(method, ctx), y, NULL, NULL, NULL};
  MUST(CVodeInit(s.cv, f, 0, y));
  MUST(CVodeSStolerances(s.cv, rtol, rtol / 100));
  MUST(CVodeSetMaxNumSteps(s.cv, 20000));
  attach(&s, corrector);
  return s;
}

static inline Solver decay_solver(int n, int is_opaque, int method, Corrector corrector) {
  N_Vector y = is_opaque ? opaque_vector(n, 0, ctx) : filled(n, 0);
  set_decayed(y, 0);
  return solver_of(decay, y, method, corrector, 1e-8);
}

static inline void release(Solver s) {
  CVodeFree(&s.cv);
  SUNNonlinSolFree(s.nonlinear);
  SUNLinSolFree(s.linear);
  SUNMatDestroy(s.matrix);
  N_VDestroy(s.y);
}

static inline long counter(int (*get)(void*, long*), void* cv) {
  long count;
  MUST(get(cv, &count));
  return count;
}

#endif
