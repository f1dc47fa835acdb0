// The nonlinear solvers on their own, on x_i = cos(x_i) / (i + 1).
#include <sunnonlinsol/sunnonlinsol_fixedpoint.h>
#include <sunnonlinsol/sunnonlinsol_newton.h>

#include "check.h"
#include "either_vector.h"

enum { N = 4 };
static double slopes[N];
static N_Vector iterate;
static int setups, bad_setups;

static int map(N_Vector x, N_Vector g, void* memory) {
  (void)memory;
  for (int i = 0; i < N; i++) entries(g)[i] = cos(entries(x)[i]) / (i + 1);
  return 0;
}

static int residual(N_Vector x, N_Vector f, void* memory) {
  map(x, f, memory);
  N_VLinearSum(1, x, -1, f, f);
  return 0;
}

static int setup(sunbooleantype is_bad, sunbooleantype* is_current, void* memory) {
  (void)memory;
  for (int i = 0; i < N; i++) slopes[i] = 1 + sin(entries(iterate)[i] + 0.5) / (i + 1);
  setups++, bad_setups += is_bad;
  *is_current = SUNTRUE;
  return 0;
}

static int forgetful_setup(sunbooleantype is_bad, sunbooleantype* is_current, void* memory) {
  setup(is_bad, is_current, memory);
  *is_current = SUNFALSE;
  return 0;
}

static int divide(N_Vector b, void* memory) {
  (void)memory;
  for (int i = 0; i < N; i++) entries(b)[i] /= slopes[i];
  return 0;
}

static int test(SUNNonlinearSolver solver, N_Vector x, N_Vector update, double tolerance,
                N_Vector weights, void* data) {
  (void)solver, (void)x, (void)data;
  return N_VWrmsNorm(update, weights) < tolerance ? 0 : SUN_NLS_CONTINUE;
}

static int solve(SUNNonlinearSolver solver, int needs_setup, double tolerance) {
  N_Vector weights = vector_of(N, 1), f = N_VClone(weights);
  N_VConst(0, iterate);
  int flag = SUNNonlinSolSolve(solver, weights, iterate, weights, tolerance, needs_setup, NULL);
  residual(iterate, f, NULL);
  if (flag == 0) CHECK_CLOSE(N_VL1Norm(f), 0, 1e-10);
  N_VDestroy(weights), N_VDestroy(f);
  return flag;
}

static long counted(SUNErrCode (*get)(SUNNonlinearSolver, long*), SUNNonlinearSolver solver) {
  long count;
  MUST(get(solver, &count));
  return count;
}

static void newton(void) {
  SUNNonlinearSolver solver = SUNNonlinSol_Newton(iterate, ctx);
  CHECK_FAILS(solve(solver, 1, 1e-12), SUN_ERR_ARG_CORRUPT, "system function");
  CHECK_FAILS(SUNNonlinSolSetMaxIters(solver, 0), SUN_ERR_ARG_OUTOFRANGE, "at least 1");
  CHECK_FAILS(SUNNonlinSolSetDamping_FixedPoint(solver, 0.5), SUN_ERR_ARG_WRONGTYPE, "fixed-point");
  MUST(SUNNonlinSolSetSysFn(solver, residual));
  MUST(SUNNonlinSolSetLSetupFn(solver, setup));
  MUST(SUNNonlinSolSetLSolveFn(solver, divide));
  MUST(SUNNonlinSolSetConvTestFn(solver, test, NULL));
  char* words[] = {"program", "sunnonlinearsolver.max_iters", "30"};
  MUST(SUNNonlinSolSetOptions(solver, NULL, NULL, COUNT(words), words));
  setups = bad_setups = 0;
  CHECK_EQUAL(solve(solver, 1, 1e-12), 0);
  CHECK(setups == 1 && bad_setups == 0);

  // A useless old Jacobian costs one attempt.
  for (int i = 0; i < N; i++) slopes[i] = 100;
  CHECK_EQUAL(solve(solver, 0, 1e-12), 0);
  CHECK(setups == 2 && bad_setups == 1);
  CHECK_EQUAL(counted(SUNNonlinSolGetNumConvFails, solver), 1);

  // A setup that never owns up to a current Jacobian does not make the solver loop.
  MUST(SUNNonlinSolSetLSetupFn(solver, forgetful_setup));
  CHECK_EQUAL(solve(solver, 1, 0), SUN_NLS_CONV_RECVR);
  CHECK_EQUAL(counted(SUNNonlinSolGetNumIters, solver), 60);
  SUNNonlinSolFree(solver);
}

static long fixed_point(int depth, double damping) {
  SUNNonlinearSolver solver = SUNNonlinSol_FixedPoint(iterate, depth, ctx);
  CHECK_EQUAL(SUNNonlinSolGetType(solver), SUNNONLINEARSOLVER_FIXEDPOINT);
  MUST(SUNNonlinSolSetSysFn(solver, map));
  MUST(SUNNonlinSolSetConvTestFn(solver, test, NULL));
  MUST(SUNNonlinSolSetDamping_FixedPoint(solver, damping));
  CHECK_EQUAL(solve(solver, 0, 1e-12), SUN_NLS_CONV_RECVR);
  MUST(SUNNonlinSolSetMaxIters(solver, 100));
  CHECK_EQUAL(solve(solver, 0, 1e-12), 0);
  long iterations = counted(SUNNonlinSolGetNumIters, solver);
  SUNNonlinSolFree(solver);
  return iterations;
}

static int third_is_good(SUNNonlinearSolver solver, N_Vector x, N_Vector update, double tolerance,
                         N_Vector weights, void* data) {
  CHECK(weights == NULL);
  return counted(SUNNonlinSolGetNumIters, solver) == 3 ? 0 : SUN_NLS_CONTINUE;
}

static void a_test_may_count_instead_of_weighing(void) {
  SUNNonlinearSolver solver = SUNNonlinSol_FixedPoint(iterate, 0, ctx);
  MUST(SUNNonlinSolSetSysFn(solver, map));
  MUST(SUNNonlinSolSetConvTestFn(solver, third_is_good, NULL));
  N_VConst(0, iterate);
  CHECK_EQUAL(SUNNonlinSolSolve(solver, NULL, iterate, NULL, 0, 0, NULL), 0);
  CHECK_CLOSE(entries(iterate)[0], cos(cos(1)), 1e-15);
  SUNNonlinSolFree(solver);
}

int main(void) {
  start();
  for (use_opaque = 0; use_opaque < 2; use_opaque++) {
    iterate = vector_of(N, 0);
    newton();
    a_test_may_count_instead_of_weighing();
    long plain = fixed_point(0, 1);
    CHECK(fixed_point(3, 1) < plain / 3);
    CHECK(fixed_point(3, 0.7) < plain / 2);
    CHECK(fixed_point(3 * N, 1) < plain / 2);
    CHECK(SUNNonlinSol_FixedPoint(iterate, -1, ctx) == NULL);
    CHECK(SUNNonlinSol_NewtonSens(0, iterate, ctx) == NULL);
    MUST(SUNNonlinSolFree(SUNNonlinSol_FixedPointSens(3, iterate, 2, ctx)));
    N_VDestroy(iterate);
  }
  CHECK_EQUAL(opaque_alive, 0);
  return finish();
}
