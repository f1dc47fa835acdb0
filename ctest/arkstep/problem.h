// A nonlinear problem of two unknowns whose solution is u(t) = (2 + sin t, 2 + cos 2t), whatever its
// stiffness and its mass matrix M(t):
//
//   M y' = M (u' + coupling(y) - coupling(u)) + M stiffness (u^2 - y^2) / 4.

#ifndef GNOMON_TEST_ARKSTEP_PROBLEM_H
#define GNOMON_TEST_ARKSTEP_PROBLEM_H

#include <arkode/arkode_arkstep.h>
#include <sunlinsol/sunlinsol_dense.h>
#include <sunlinsol/sunlinsol_spgmr.h>
#include <sunmatrix/sunmatrix_dense.h>

#include "check.h"
#include "opaque_vector.h"

typedef enum { EXPLICIT = 1, IMPLICIT = 2, BOTH = 3 } Parts;
typedef enum { IDENTITY, FIXED, VARYING } Mass;

typedef struct {
  Parts parts;
  Mass mass;
  double stiffness;
  int is_matrix_free;  // then the vectors are opaque too
  void* ark;
  N_Vector y;
  SUNMatrix matrices[2];
  SUNLinearSolver solvers[2];
} Problem;

static inline double exact(double t, int i) { return 2 + (i ? cos(2 * t) : sin(t)); }

static inline double mass_entry(const Problem* p, double t, int i, int j) {
  const double fixed[2][2] = {{2, 0.5}, {-0.3, 1}};
  if (p->mass == IDENTITY) return i == j;
  return fixed[i][j] + (p->mass == VARYING && i == j ? 0.5 * sin(t + i) : 0);
}

static inline int times_mass(const Problem* p, double t, const double* v, N_Vector product) {
  for (int i = 0; i < 2; i++)
    entries_of(product)[i] = mass_entry(p, t, i, 0) * v[0] + mass_entry(p, t, i, 1) * v[1];
  return 0;
}

static inline int terms(Parts parts, double t, N_Vector state, N_Vector f, const Problem* p) {
  const double *y = entries_of(state), u[2] = {exact(t, 0), exact(t, 1)};
  double rate[2] = {0, 0};
  if (parts & EXPLICIT) {
    rate[0] = cos(t) + 0.3 * (y[0] * y[1] - u[0] * u[1]);
    rate[1] = -2 * sin(2 * t) - 0.4 * (y[0] * y[0] - u[0] * u[0]);
  }
  for (int i = 0; i < 2 && (parts & IMPLICIT); i++)
    rate[i] += p->stiffness * (u[i] * u[i] - y[i] * y[i]) / 4;
  return times_mass(p, t, rate, f);
}

static inline int gentle(double t, N_Vector y, N_Vector f, void* p) {
  return terms(EXPLICIT, t, y, f, p);
}
static inline int stiff(double t, N_Vector y, N_Vector f, void* p) {
  return terms(IMPLICIT, t, y, f, p);
}
static inline int whole(double t, N_Vector y, N_Vector f, void* p) {
  return terms(BOTH, t, y, f, p);
}

static inline int fill_mass(double t, SUNMatrix m, void* p, N_Vector a, N_Vector b, N_Vector c) {
  for (int k = 0; k < 4; k++) SM_ELEMENT_D(m, k / 2, k % 2) = mass_entry(p, t, k / 2, k % 2);
  return 0;
}

static inline int mass_product(N_Vector v, N_Vector product, double t, void* p) {
  return times_mass(p, t, entries_of(v), product);
}

static inline void attach_solver(Problem* p, int is_mass) {
  SUNMatrix a = p->matrices[is_mass] = p->is_matrix_free ? NULL : SUNDenseMatrix(2, 2, ctx);
  SUNLinearSolver solver = p->solvers[is_mass] =
      a ? SUNLinSol_Dense(p->y, a, ctx) : SUNLinSol_SPGMR(p->y, SUN_PREC_NONE, 2, ctx);
  if (!is_mass) {
    MUST(ARKodeSetLinearSolver(p->ark, solver, a));
    return;
  }
  MUST(ARKodeSetMassLinearSolver(p->ark, solver, a, p->mass == VARYING));
  MUST(a ? ARKodeSetMassFn(p->ark, fill_mass) : ARKodeSetMassTimes(p->ark, NULL, mass_product, p));
}

static inline void set_to_start(N_Vector y) {
  for (int i = 0; i < 2; i++) entries_of(y)[i] = exact(0, i);
}

// Makes the integrator of a problem whose first four fields are set.
static inline void* pose(Problem* p, double tolerance) {
  p->y = p->is_matrix_free ? opaque_vector(2, 0, ctx) : filled(2, 0);
  set_to_start(p->y);
  const ARKRhsFn fe[] = {NULL, whole, NULL, gentle}, fi[] = {NULL, NULL, whole, stiff};
  p->ark = ARKStepCreate(fe[p->parts], fi[p->parts], 0, p->y, ctx);
  MUST(ARKodeSetUserData(p->ark, p));
  MUST(ARKodeSStolerances(p->ark, tolerance, tolerance));
  MUST(ARKodeSetMaxNumSteps(p->ark, 20000));
  if (p->parts & IMPLICIT) attach_solver(p, 0);
  if (p->mass != IDENTITY) attach_solver(p, 1);
  return p->ark;
}

static inline double error_at(const Problem* p, double t) {
  return hypot(entries_of(p->y)[0] - exact(t, 0), entries_of(p->y)[1] - exact(t, 1));
}

// The error after stepping to exactly `end`.
static inline double run(Problem* p, double end) {
  double t;
  MUST(ARKodeSetStopTime(p->ark, end));
  MUST(ARKodeEvolve(p->ark, end, p->y, &t, ARK_NORMAL));
  return error_at(p, t);
}

static inline long counted(int (*getter)(void*, long*), void* ark) {
  long count = -1;
  MUST(getter(ark, &count));
  return count;
}

static inline void release(Problem* p) {
  ARKodeFree(&p->ark);
  N_VDestroy(p->y);
  for (int k = 0; k < 2; k++) SUNLinSolFree(p->solvers[k]), SUNMatDestroy(p->matrices[k]);
}

#endif
