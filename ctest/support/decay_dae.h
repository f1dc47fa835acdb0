// y' = -y for IDAS on any kind of vector, with a linear solver that makes no reduction of its own.

#ifndef GNOMON_TEST_DECAY_DAE_H
#define GNOMON_TEST_DECAY_DAE_H

#include <idas/idas.h>

#include "check.h"

static inline int decay_residual(double t, N_Vector y, N_Vector yp, N_Vector r, void* data) {
  N_VLinearSum(1, yp, 1, y, r);
  return 0;
}

// From y = 1, sensitivity i is -(i + 1) t exp(-t).
static inline int residuals_by_rate(int count, double t, N_Vector y, N_Vector yp, N_Vector r,
                                    N_Vector* s, N_Vector* sp, N_Vector* out, void* data,
                                    N_Vector a, N_Vector b, N_Vector c) {
  for (int i = 0; i < count; i++)
    N_VLinearCombination(3, (double[]){1, 1, i + 1}, (N_Vector[]){sp[i], s[i], y}, out[i]);
  return 0;
}

static inline SUNLinearSolver_Type embedded_(SUNLinearSolver solver) {
  return SUNLINEARSOLVER_MATRIX_EMBEDDED;
}

static inline SUNErrCode any_scaling_(SUNLinearSolver solver, N_Vector left, N_Vector right) {
  return 0;
}

static inline int divide_(SUNLinearSolver solver, SUNMatrix a, N_Vector x, N_Vector b, double tol) {
  double cj;
  MUST(IDAGetCurrentCj(solver->content, &cj));
  N_VScale(1 / (1 + cj), b, x);
  return 0;
}

// Starts from y = 1, and fills in the empty `solver`.
static inline void* decay_dae(N_Vector y, N_Vector yp, SUNLinearSolver solver) {
  N_VConst(1, y), N_VConst(-1, yp);
  void* ida = IDACreate(ctx);
  solver->content = ida, solver->ops->gettype = embedded_, solver->ops->solve = divide_;
  solver->ops->setscalingvectors = any_scaling_;
  MUST(IDAInit(ida, decay_residual, 0, y, yp));
  MUST(IDASStolerances(ida, 1e-7, 1e-9));
  MUST(IDASetLinearSolver(ida, solver, NULL));
  return ida;
}

typedef struct {
  long steps, reductions;
} Cost;

// Solves with `count` sensitivities in the error test, and checks the last. `id` is null or
// masks the error test, and `reductions` is the vectors' counter.
static inline Cost decay_dae_cost(N_Vector y, N_Vector id, int count, int method, long* reductions) {
  N_Vector yp = N_VClone(y), *s = N_VCloneVectorArray(count, y), *sp = N_VCloneVectorArray(count, y);
  for (int i = 0; i < count; i++) N_VConst(0, s[i]), N_VConst(-(i + 1), sp[i]);
  SUNLinearSolver solver = SUNLinSolNewEmpty(ctx);
  void* ida = decay_dae(y, yp, solver);
  if (id) MUST(IDASetId(ida, id)), MUST(IDASetSuppressAlg(ida, SUNTRUE));
  MUST(IDASensInit(ida, count, method, residuals_by_rate, s, sp));
  MUST(IDASensEEtolerances(ida));
  MUST(IDASetSensErrCon(ida, SUNTRUE));
  double t;
  Cost cost;
  *reductions = 0;
  MUST(IDASolve(ida, 5, &t, y, yp, IDA_NORMAL));
  MUST(IDAGetNumSteps(ida, &cost.steps));
  cost.reductions = *reductions;
  MUST(IDAGetSens(ida, &t, s));
  CHECK_CLOSE(N_VMin(s[count - 1]) / count, -t * exp(-t), 1e-6);
  IDAFree(&ida), SUNLinSolFreeEmpty(solver), N_VDestroy(yp);
  N_VDestroyVectorArray(s, count), N_VDestroyVectorArray(sp, count);
  return cost;
}

#endif
