// Problems with known solutions, on serial or opaque vectors.

#ifndef GNOMON_TEST_IDA_PROBLEMS_H
#define GNOMON_TEST_IDA_PROBLEMS_H

#include <idas/idas.h>
#include <sunlinsol/sunlinsol_dense.h>
#include <sunlinsol/sunlinsol_spgmr.h>
#include <sunmatrix/sunmatrix_dense.h>

#include "check.h"
#include "opaque_vector.h"

#define E(vector, i) (entries_of(vector)[i])

static int is_opaque;

static inline N_Vector make(sunindextype length, const double* values) {
  N_Vector x = is_opaque ? opaque_vector(length, 0, ctx) : filled(length, 0);
  for (sunindextype i = 0; values && i < length; i++) E(x, i) = values[i];
  return x;
}

static inline N_Vector pair(double a, double b) { return make(2, (double[]){a, b}); }

// Dense on serial vectors, and GMRES on opaque ones.
typedef struct {
  SUNLinearSolver solver;
  SUNMatrix matrix;
} Linear;

static inline Linear linear_for(N_Vector y) {
  sunindextype n = N_VGetLength(y);
  if (is_opaque) return (Linear){SUNLinSol_SPGMR(y, SUN_PREC_NONE, (int)n, ctx), NULL};
  SUNMatrix matrix = SUNDenseMatrix(n, n, ctx);
  return (Linear){SUNLinSol_Dense(y, matrix, ctx), matrix};
}

static inline void free_linear(Linear linear) {
  SUNLinSolFree(linear.solver);
  SUNMatDestroy(linear.matrix);
}

typedef struct {
  void* ida;
  N_Vector y, yp;
  Linear linear;
  double t;
} Run;

// Takes over the two vectors.
static inline Run begin_run(IDAResFn residual, N_Vector y, N_Vector yp, double tolerance) {
  Run run = {IDACreate(ctx), y, yp, linear_for(y), 0};
  MUST(IDAInit(run.ida, residual, 0, y, yp));
  MUST(IDASStolerances(run.ida, tolerance, tolerance));
  MUST(IDASetLinearSolver(run.ida, run.linear.solver, run.linear.matrix));
  MUST(IDASetMaxNumSteps(run.ida, 20000));
  return run;
}

static inline int solve(Run* run, double tout) {
  return IDASolve(run->ida, tout, &run->t, run->y, run->yp, IDA_NORMAL);
}

static inline void end_run(Run run) {
  IDAFree(&run.ida);
  free_linear(run.linear);
  N_VDestroy(run.y);
  N_VDestroy(run.yp);
}

// Marks the first `count` components as the differential ones.
static inline N_Vector first_differential(sunindextype length, int count) {
  N_Vector id = make(length, NULL);
  for (int i = 0; i < count; i++) E(id, i) = 1;
  return id;
}

static inline void set_differential(Run run, int count) {
  N_Vector id = first_differential(N_VGetLength(run.y), count);
  MUST(IDASetId(run.ida, id));
  N_VDestroy(id);
}

// u' = -a v and v = b u^2, of index 1. From u = 1 it gives u = 1 / (1 + a b t).
static double p[2] = {0.5, 3};

static inline int decay(double t, N_Vector y, N_Vector yp, N_Vector r, void* data) {
  E(r, 0) = E(yp, 0) + p[0] * E(y, 1);
  E(r, 1) = E(y, 1) - p[1] * E(y, 0) * E(y, 0);
  return 0;
}

static inline int sensitivity(int count, double t, N_Vector y, N_Vector yp, N_Vector r,
                              N_Vector* s, N_Vector* sp, N_Vector* out, void* data, N_Vector a,
                              N_Vector b, N_Vector c) {
  for (int i = 0; i < count; i++) {
    E(out[i], 0) = E(sp[i], 0) + p[0] * E(s[i], 1) + (i == 0) * E(y, 1);
    E(out[i], 1) = E(s[i], 1) - E(y, 0) * (2 * p[1] * E(s[i], 0) + (i == 1) * E(y, 0));
  }
  return 0;
}

static inline double decay_u(double t) { return 1 / (1 + p[0] * p[1] * t); }

static inline Run begin_decay(IDAResFn residual, double tolerance) {
  double rate = -p[0] * p[1];
  return begin_run(residual, pair(1, p[1]), pair(rate, 2 * p[1] * rate), tolerance);
}

// The integral of u up to t is log(1 + a b t) / (a b).
static inline int integrand(double t, N_Vector y, N_Vector yp, N_Vector q, void* data) {
  E(q, 0) = E(y, 0);
  return 0;
}

static inline double integral(double t) { return -log(decay_u(t)) / (p[0] * p[1]); }

// The derivatives of u and of its integral with respect to p[i].
static inline double decay_slope(double t, int i) { return -p[1 - i] * t * pow(decay_u(t), 2); }
static inline double integral_slope(double t, int i) {
  return (t * decay_u(t) - integral(t)) / p[i];
}

static inline long count_of(int (*getter)(void*, long*), void* ida) {
  long count;
  MUST(getter(ida, &count));
  return count;
}

#endif
