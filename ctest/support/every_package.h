// One problem, y' = rates(t, y), through every package and kind of method, on any kind of vector.
// Implicit methods use GMRES, so no matrix or host array is needed. KINSOL finds the steady state.

#ifndef GNOMON_TEST_EVERY_PACKAGE_H
#define GNOMON_TEST_EVERY_PACKAGE_H

#include <arkode/arkode_arkstep.h>
#include <arkode/arkode_erkstep.h>
#include <arkode/arkode_lsrkstep.h>
#include <cvode/cvode.h>
#include <ida/ida.h>
#include <kinsol/kinsol.h>
#include <sunlinsol/sunlinsol_spgmr.h>
#include <sunnonlinsol/sunnonlinsol_fixedpoint.h>

#include "check.h"

typedef enum { ERK, RKC, SSP, DIRK, ADAMS, BDF, DAE, NEWTON, ANDERSON, METHODS } Method;

static const char* const method_names[] = {"ERK", "RKC", "SSP",    "DIRK",    "Adams",
                                           "BDF", "DAE", "Newton", "Anderson"};

typedef struct {
  Method method;
  CVRhsFn rates;
  N_Vector y, slope, ones;
  void* mem;
  SUNLinearSolver linear;
  SUNNonlinearSolver nonlinear;
} Solver;

static inline int solver_residual(double t, N_Vector y, N_Vector slope, N_Vector r, void* solver) {
  int flag = ((Solver*)solver)->rates(t, y, r, NULL);
  N_VLinearSum(1, slope, -1, r, r);
  return flag;
}

// For Anderson's method, a short step of Euler's.
static inline int solver_system(N_Vector y, N_Vector f, void* data) {
  Solver* solver = data;
  int flag = solver->rates(INFINITY, y, f, NULL);
  if (solver->method == ANDERSON) N_VLinearSum(1, y, 0.2, f, f);
  return flag;
}

// The rates' Jacobian has its eigenvalues in [-5, 0].
static inline int solver_eigenvalue(double t, N_Vector y, N_Vector f, double* real,
                                    double* imaginary, void* data, N_Vector a, N_Vector b,
                                    N_Vector c) {
  *real = -5, *imaginary = 0;
  return 0;
}

static inline void solver_start_arkode(Solver* s, double tolerance) {
  s->mem = s->method == ERK   ? ERKStepCreate(s->rates, 0, s->y, ctx)
           : s->method == RKC ? LSRKStepCreateSTS(s->rates, 0, s->y, ctx)
           : s->method == SSP ? LSRKStepCreateSSP(s->rates, 0, s->y, ctx)
                              : ARKStepCreate(NULL, s->rates, 0, s->y, ctx);
  MUST(ARKodeSStolerances(s->mem, tolerance, tolerance));
  MUST(ARKodeSetMaxNumSteps(s->mem, 20000));
  if (s->method == RKC) MUST(LSRKStepSetDomEigFn(s->mem, solver_eigenvalue));
  if (s->linear) MUST(ARKodeSetLinearSolver(s->mem, s->linear, NULL));
}

// The solver starts from y at t = 0, and must stay where it is.
static inline void solver_start(Solver* s, Method method, CVRhsFn rates, N_Vector y,
                                double tolerance) {
  *s = (Solver){.method = method, .rates = rates, .y = y};
  if (method == DIRK || method == BDF || method == DAE || method == NEWTON)
    s->linear = SUNLinSol_SPGMR(y, SUN_PREC_NONE, 5, ctx);
  if (method <= DIRK) {
    solver_start_arkode(s, tolerance);
  } else if (method <= BDF) {
    s->mem = CVodeCreate(method == BDF ? CV_BDF : CV_ADAMS, ctx);
    MUST(CVodeInit(s->mem, rates, 0, y));
    MUST(CVodeSStolerances(s->mem, tolerance, tolerance));
    if (method == BDF) MUST(CVodeSetLinearSolver(s->mem, s->linear, NULL));
    else MUST(CVodeSetNonlinearSolver(s->mem, s->nonlinear = SUNNonlinSol_FixedPoint(y, 0, ctx)));
  } else if (method == DAE) {
    MUST(rates(0, y, s->slope = N_VClone(y), NULL));
    s->mem = IDACreate(ctx);
    MUST(IDAInit(s->mem, solver_residual, 0, y, s->slope));
    MUST(IDASetUserData(s->mem, s));
    MUST(IDASStolerances(s->mem, tolerance, tolerance));
    MUST(IDASetLinearSolver(s->mem, s->linear, NULL));
  } else {
    N_VConst(1, s->ones = N_VClone(y));
    s->mem = KINCreate(ctx);
    if (method == ANDERSON) MUST(KINSetMAA(s->mem, 3));
    MUST(KINInit(s->mem, solver_system, y));
    MUST(KINSetUserData(s->mem, s));
    MUST(KINSetFuncNormTol(s->mem, tolerance));
    MUST(KINSetMaxNewtonStep(s->mem, 1e4));
    if (s->linear) MUST(KINSetLinearSolver(s->mem, s->linear, NULL));
  }
}

static inline int solver_run(Solver* s, double end, N_Vector y) {
  double t;
  if (s->method <= DIRK) return ARKodeEvolve(s->mem, end, y, &t, ARK_NORMAL);
  if (s->method <= BDF) return CVode(s->mem, end, y, &t, CV_NORMAL);
  if (s->method == DAE) return IDASolve(s->mem, end, &t, y, s->slope, IDA_NORMAL);
  return KINSol(s->mem, y, s->method == NEWTON ? KIN_LINESEARCH : KIN_FP, s->ones, s->ones);
}

// Attempted steps, or iterations.
static inline long solver_steps(Solver* s) {
  long steps, failures = 0;
  MUST((s->method <= DIRK  ? ARKodeGetNumStepAttempts
        : s->method <= BDF ? CVodeGetNumSteps
        : s->method == DAE ? IDAGetNumSteps
                           : KINGetNumNonlinSolvIters)(s->mem, &steps));
  if (s->method > DIRK && s->method <= DAE)
    MUST((s->method == DAE ? IDAGetNumErrTestFails : CVodeGetNumErrTestFails)(s->mem, &failures));
  return steps + failures;
}

static inline void solver_free(Solver* s) {
  (s->method <= DIRK  ? ARKodeFree
   : s->method <= BDF ? CVodeFree
   : s->method == DAE ? IDAFree
                      : KINFree)(&s->mem);
  SUNLinSolFree(s->linear), SUNNonlinSolFree(s->nonlinear);
  N_VDestroy(s->slope), N_VDestroy(s->ones);
}

// Component i relaxes to 1 at the rate `relaxation_rate(i)`, from 0.
static inline double relaxation_rate(long i) { return 1 + (double)(i % 9) / 2; }

static inline double relaxed(Method method, long i, double t) {
  return method >= NEWTON ? 1 : -expm1(-relaxation_rate(i) * t);
}

#endif
