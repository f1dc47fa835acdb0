// Every integrator copes with a trapping processor, and with steps that are too short to move t.

#define _GNU_SOURCE
#include <fenv.h>
#include <sunlinsol/sunlinsol_dense.h>

#include "every_package.h"

static int relaxing(double t, N_Vector y, N_Vector f, void* data) {
  for (long i = 0; i < N_VGetLength(y); i++) AT(f, i) = relaxation_rate(i) * (1 - AT(y, i));
  return 0;
}

// A trap ends the test by a signal. From 1 the problem is at rest, so its norms and errors are 0.
static void nothing_traps(Method method, sunindextype length, double from) {
  Solver solver;
  N_Vector y = filled(length, from);
  const int traps = FE_DIVBYZERO | FE_INVALID | FE_OVERFLOW;
  feenableexcept(traps);
  solver_start(&solver, method, relaxing, y, 1e-6);
  MUST(solver_run(&solver, 1, y));
  fedisableexcept(traps);
  CHECK_CLOSE(AT(y, 0), from + (1 - from) * relaxed(method, 0, 1), 1e-4);
  solver_free(&solver), N_VDestroy(y);
}

// Van der Pol's oscillator jumps in a time of 1/mu, at t near mu, where times are 1e-8 apart.
static const double mu = 1e8;

static int van_der_pol(double t, N_Vector y, N_Vector f, void* data) {
  AT(f, 0) = AT(y, 1);
  AT(f, 1) = mu * (1 - AT(y, 0) * AT(y, 0)) * AT(y, 1) - AT(y, 0);
  return 0;
}

static void a_jump_within_the_rounding_of_time_is_crossed(Method method) {
  Solver solver;
  N_Vector y = filled(2, 2);
  AT(y, 1) = -2 / (3 * mu);
  solver_start(&solver, method, van_der_pol, y, 1e-9);
  SUNMatrix matrix = SUNDenseMatrix(2, 2, ctx);
  SUNLinearSolver direct = SUNLinSol_Dense(y, matrix, ctx);
  MUST((method == BDF ? CVodeSetLinearSolver : IDASetLinearSolver)(solver.mem, direct, matrix));
  MUST((method == BDF ? CVodeSetMaxNumSteps : IDASetMaxNumSteps)(solver.mem, 100000));
  CHECK_EQUAL(solver_run(&solver, mu, y), 0);
  // On a slow branch ln|y| - y^2/2 grows as t/mu. The first ends at y = 1, and the second starts at -2.
  const double x = AT(y, 0), branch = 1.5 - log(2);
  CHECK(x < 0);
  CHECK_CLOSE(log(fabs(x) / 2) - x * x / 2 + 2, 1 - branch, 1e-4);
  solver_free(&solver), SUNLinSolFree(direct), SUNMatDestroy(matrix), N_VDestroy(y);
}

// The product of this step and this distance underflows.
static void a_tiny_step_away_from_the_output_is_refused(Method method) {
  Solver solver;
  N_Vector y = filled(2, 0);
  solver_start(&solver, method, relaxing, y, 1e-6);
  MUST((method == ERK   ? ARKodeSetInitStep
        : method == BDF ? CVodeSetInitStep
                        : IDASetInitStep)(solver.mem, -1e-200));
  CHECK_FAILS(solver_run(&solver, 1e-190, y), CV_ILL_INPUT, "leads away");
  solver_free(&solver), N_VDestroy(y);
}

int main(void) {
  start();
  SUNLogger logger;
  MUST(SUNContext_GetLogger(ctx, &logger));
  MUST(SUNLogger_SetWarningFilename(logger, ""));
  for (Method method = ERK; method < METHODS; method++)
    for (sunindextype length = 1; length < 200; length = 3 * length + 1)
      nothing_traps(method, length, 0), nothing_traps(method, length, 1);
  a_jump_within_the_rounding_of_time_is_crossed(BDF);
  a_jump_within_the_rounding_of_time_is_crossed(DAE);
  a_tiny_step_away_from_the_output_is_refused(ERK);
  a_tiny_step_away_from_the_output_is_refused(BDF);
  a_tiny_step_away_from_the_output_is_refused(DAE);
  return finish();
}
