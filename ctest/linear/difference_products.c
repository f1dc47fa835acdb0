// GMRES merges an ODE's difference quotients into its passes over host vectors. It must then do
// what it does through a foreign vector's table, whatever the scaling and preconditioning.

#include <arkode/arkode_arkstep.h>
#include <sunlinsol/sunlinsol_spgmr.h>

#include "either_vector.h"

static const double STEP = 0.1;
static long calls, refusal_interval;

// GMRES needs several iterations, and meets its tolerance long before rounding matters.
static double rate(long i) { return 1 + (double)(i % 97) / 4; }

static int decay(double t, N_Vector y, N_Vector f, void* data) {
  for (long i = 0; i < N_VGetLength(y); i++) entries(f)[i] = -rate(i) * entries(y)[i];
  return 0;
}

static int reluctant_decay(double t, N_Vector y, N_Vector f, void* data) {
  if (refusal_interval && ++calls % refusal_interval == 0) return 1;
  return decay(t, y, f, data);
}

static int precondition(double t, N_Vector y, N_Vector f, N_Vector r, N_Vector z, double gamma,
                        double delta, int side, void* data) {
  for (long i = 0; i < N_VGetLength(y); i++) entries(z)[i] = entries(r)[i] / sqrt(rate(i));
  return 0;
}

static int refuse_product(void* data, N_Vector v, N_Vector product) { return -1; }

typedef struct {
  int flag;
  long iterations, evaluations;
} Work;

// One step of backward Euler, whose result is y / (1 + h rate).
static Work step(long length, int side, int weighs_residual, SUNATimesFn product) {
  N_Vector y = vector_of(length, 1);
  for (long i = 0; i < length; i++) entries(y)[i] += (double)(i % 3);
  void* ark = ARKStepCreate(NULL, decay, 0, y, ctx);
  SUNLinearSolver gmres = SUNLinSol_SPGMR(y, side, 40, ctx);
  MUST(ARKStepSetTableNum(ark, ARKODE_BACKWARD_EULER_1_1, ARKODE_ERK_NONE));
  MUST(ARKodeSetFixedStep(ark, STEP));
  MUST(ARKodeSStolerances(ark, 1e-4, 1e-6));
  if (weighs_residual) MUST(ARKodeResStolerance(ark, 1e-4));
  MUST(ARKodeSetLinearSolver(ark, gmres, NULL));
  MUST(ARKodeSetJacTimesRhsFn(ark, reluctant_decay));
  if (side != SUN_PREC_NONE) MUST(ARKodeSetPreconditioner(ark, NULL, precondition));
  if (product) MUST(SUNLinSolSetATimes(gmres, NULL, product));

  double t, error = 0;
  calls = 0;
  Work work = {.flag = ARKodeEvolve(ark, STEP, y, &t, ARK_ONE_STEP)};
  for (long i = 0; i < length; i++)
    error = worse(error, fabs(entries(y)[i] - (double)(1 + i % 3) / (1 + STEP * rate(i))));
  CHECK_THAT(product || error < 1e-4, "length %ld, side %d: the error is %g", length, side, error);
  MUST(ARKodeGetNumLinIters(ark, &work.iterations));
  MUST(ARKodeGetNumLinRhsEvals(ark, &work.evaluations));
  ARKodeFree(&ark), SUNLinSolFree(gmres), N_VDestroy(y);
  return work;
}

static void compare(long length, int side, int weighs_residual) {
  Work work[2];
  for (use_opaque = 0; use_opaque < 2; use_opaque++)
    work[use_opaque] = step(length, side, weighs_residual, NULL);
  CHECK_EQUAL(work[0].flag, ARK_SUCCESS);
  CHECK(work[0].iterations >= 4);
  CHECK_EQUAL(work[0].iterations, work[1].iterations);
  CHECK_EQUAL(work[0].evaluations, work[1].evaluations);
  CHECK_EQUAL(work[0].evaluations > work[0].iterations, refusal_interval > 0);
}

int main(void) {
  start();
  for (refusal_interval = 0; refusal_interval <= 3; refusal_interval += 3)
    for (long length = 50; length < 2000; length *= 30)
      for (int side = SUN_PREC_NONE; side <= SUN_PREC_BOTH; side++)
        for (int weighs_residual = 0; weighs_residual < 2; weighs_residual++)
          compare(length, side, weighs_residual);
  use_opaque = 0;
  CHECK_EQUAL(step(50, SUN_PREC_NONE, 0, refuse_product).flag, ARK_LSOLVE_FAIL);
  return finish();
}
