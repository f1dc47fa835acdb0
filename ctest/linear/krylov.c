// The Krylov solvers keep their promise on the residual, on seeded random systems.
#include <sunlinsol/sunlinsol_pcg.h>
#include <sunlinsol/sunlinsol_spbcgs.h>
#include <sunlinsol/sunlinsol_spfgmr.h>
#include <sunlinsol/sunlinsol_spgmr.h>
#include <sunlinsol/sunlinsol_sptfqmr.h>

#include "check.h"
#include "either_vector.h"

enum { N = 41, GMRES = 0, FGMRES, BICGSTAB, TFQMR, CG, METHODS };
static SUNLinearSolver (*const make[METHODS])(N_Vector, int, int, SUNContext) = {
    SUNLinSol_SPGMR, SUNLinSol_SPFGMR, SUNLinSol_SPBCGS, SUNLinSol_SPTFQMR, SUNLinSol_PCG};

static double a[N][N];
static int multiply_flag, precondition_flag, preconditionings;

static void draw_matrix(int symmetric) {
  for (int i = 0; i < N; i++)
    for (int j = 0; j < N; j++)
      a[i][j] = i == j ? uniform(4, 9) : symmetric && j < i ? a[j][i] : uniform(-0.4, 0.4);
}

static int multiply(void* data, N_Vector v, N_Vector z) {
  (void)data;
  for (int i = 0; i < N; i++) {
    entries(z)[i] = 0;
    for (int j = 0; j < N; j++) entries(z)[i] += a[i][j] * entries(v)[j];
  }
  return multiply_flag;
}

static int precondition(void* data, N_Vector r, N_Vector z, double tolerance, int side) {
  (void)data, (void)tolerance, (void)side;
  preconditionings++;
  for (int i = 0; i < N; i++) entries(z)[i] = entries(r)[i] / sqrt(a[i][i]);
  return precondition_flag;
}

static N_Vector drawn(double low, double high) {
  N_Vector x = vector_of(N, 0);
  for (int i = 0; i < N; i++) entries(x)[i] = uniform(low, high);
  return x;
}

// The 2-norm of S1 P1^-1 (b - A x).
static double residual_norm(N_Vector x, N_Vector b, N_Vector scale, int on_left) {
  N_Vector product = N_VClone(x);
  multiply(NULL, x, product);
  double sum = 0;
  for (int i = 0; i < N; i++) {
    double r = (entries(b)[i] - entries(product)[i]) / (on_left ? sqrt(a[i][i]) : 1);
    sum += pow(r * (scale ? entries(scale)[i] : 1), 2);
  }
  N_VDestroy(product);
  return sqrt(sum);
}

static SUNLinearSolver ready(int method, N_Vector x, int sides, int limit) {
  SUNLinearSolver solver = make[method](x, sides, limit, ctx);
  MUST(SUNLinSolSetATimes(solver, NULL, multiply));
  MUST(SUNLinSolSetPreconditioner(solver, NULL, NULL, precondition));
  MUST(SUNLinSolInitialize(solver));
  return solver;
}

static void solve_one(int method, int sides, int scaled, int from_zero, int classical) {
  draw_matrix(method == CG);
  N_Vector x = drawn(-1, 1), b = drawn(-1, 1), s1 = drawn(0.5, 2), s2 = drawn(0.5, 2);
  int is_gmres = method <= FGMRES;
  SUNLinearSolver solver = ready(method, x, sides, is_gmres ? 7 : 100);
  if (is_gmres) {
    MUST(SUNLinSol_SPGMRSetMaxRestarts(solver, 30));
    MUST(SUNLinSol_SPGMRSetGSType(solver, classical ? SUN_CLASSICAL_GS : SUN_MODIFIED_GS));
  }
  if (scaled) MUST(SUNLinSolSetScalingVectors(solver, s1, s2));
  if (from_zero) N_VConst(NAN, x);
  MUST(SUNLinSolSetZeroGuess(solver, from_zero));

  const double tolerance = 1e-10;
  int flag = SUNLinSolSolve(solver, NULL, x, b, tolerance);
  int on_left = (sides & SUN_PREC_LEFT) && method != FGMRES && method != CG;
  double norm = residual_norm(x, b, scaled ? s1 : NULL, on_left);
  // TFQMR stops on an estimate, which may be short by the root of its half steps.
  double slack = method == TFQMR ? sqrt(2.0 * SUNLinSolNumIters(solver) + 1) : 1.001;
  CHECK_THAT(flag == 0 && norm <= slack * tolerance, "method %d, sides %d: flag %d, residual %g",
             method, sides, flag, norm);
  if (method != TFQMR) CHECK_CLOSE(SUNLinSolResNorm(solver), norm, 1e-13);

  CHECK_EQUAL(SUNLinSolSolve(solver, NULL, x, b, 10 * slack * tolerance), 0);
  CHECK_EQUAL(SUNLinSolNumIters(solver), 0);
  SUNLinSolFree(solver);
  N_VDestroy(x), N_VDestroy(b), N_VDestroy(s1), N_VDestroy(s2);
}

static int from_zero(SUNLinearSolver solver, N_Vector x, N_Vector b, double tolerance) {
  MUST(SUNLinSolSetZeroGuess(solver, SUNTRUE));
  return SUNLinSolSolve(solver, NULL, x, b, tolerance);
}

static void failures(int method) {
  draw_matrix(1);
  N_Vector x = drawn(-1, 1), b = drawn(-1, 1), longer = vector_of(N + 1, 1);
  SUNLinearSolver solver = make[method](x, SUN_PREC_RIGHT, 2, ctx);
  CHECK_FAILS(from_zero(solver, x, b, 0), SUNLS_ATIMES_NULL, "multiplies");
  MUST(SUNLinSolSetATimes(solver, NULL, multiply));
  CHECK_FAILS(from_zero(solver, x, b, 0), SUNLS_PSOLVE_NULL, "precondition");
  MUST(SUNLinSolSetPreconditioner(solver, NULL, NULL, precondition));
  CHECK_FAILS(from_zero(solver, x, longer, 0), SUN_ERR_ARG_DIMSMISMATCH, "length 42");
  CHECK_FAILS(SUNLinSol_SPGMRSetPrecType(solver, 7), SUN_ERR_ARG_OUTOFRANGE, "SUN_PREC_");

  CHECK_EQUAL(from_zero(solver, x, b, 0), SUNLS_RES_REDUCED);
  CHECK_CLOSE(SUNLinSolResNorm(solver), residual_norm(x, b, NULL, 0), 1e-12);
  for (int sign = -1; sign <= 1; sign += 2) {
    multiply_flag = sign;
    CHECK_EQUAL(from_zero(solver, x, b, 0),
                sign > 0 ? SUNLS_ATIMES_FAIL_REC : SUNLS_ATIMES_FAIL_UNREC);
    multiply_flag = 0, precondition_flag = sign;
    CHECK_EQUAL(from_zero(solver, x, b, 0),
                sign > 0 ? SUNLS_PSOLVE_FAIL_REC : SUNLS_PSOLVE_FAIL_UNREC);
    precondition_flag = 0;
  }
  a[3][4] = NAN;
  CHECK_EQUAL(from_zero(solver, x, b, 1e-3), SUNLS_CONV_FAIL);
  CHECK_EQUAL(SUNLinSolLastFlag(solver), SUNLS_CONV_FAIL);

  N_VConst(0, b), N_VConst(NAN, x);
  CHECK_EQUAL(from_zero(solver, x, b, 0), 0);
  CHECK(N_VDotProd(x, x) == 0);
  SUNLinSolFree(solver);
  N_VDestroy(x), N_VDestroy(b), N_VDestroy(longer);
}

// With eigenvalues over eight decades, only a basis that stays orthogonal ends within N steps.
static void full_gmres_is_direct(void) {
  memset(a, 0, sizeof a);
  for (int i = 0; i < N; i++) a[i][i] = pow(1e8, -(double)i / (N - 1));
  N_Vector x = drawn(-1, 1), b = N_VClone(x);
  multiply(NULL, x, b);
  SUNLinearSolver solver = ready(GMRES, x, SUN_PREC_NONE, N);
  CHECK_EQUAL(from_zero(solver, x, b, 1e-13), 0);
  CHECK(residual_norm(x, b, NULL, 0) < 2e-13);
  SUNLinSolFree(solver);
  N_VDestroy(x), N_VDestroy(b);
}

// Two for the right side, two in each iteration, and one for each of its true residuals.
static void tfqmr_preconditions_as_often_as_sundials(void) {
  draw_matrix(0);
  N_Vector x = drawn(-1, 1), b = drawn(-1, 1);
  SUNLinearSolver solver = ready(TFQMR, x, SUN_PREC_LEFT, 3);
  preconditionings = 0;
  CHECK_EQUAL(from_zero(solver, x, b, 0), SUNLS_RES_REDUCED);
  CHECK_EQUAL(preconditionings, 2 + 4 * 3);
  SUNLinSolFree(solver);
  N_VDestroy(x), N_VDestroy(b);
}

// A double integrator's matrix: one iteration solves it exactly, and half of one not at all.
static void a_jordan_block_is_solved_whole(int method) {
  memset(a, 0, sizeof a);
  for (int i = 0; i < N; i++) a[i][i] = 1;
  a[0][1] = 1;
  N_Vector x = vector_of(N, 0), b = vector_of(N, 0);
  entries(b)[1] = 1;
  SUNLinearSolver solver = ready(method, x, SUN_PREC_NONE, 5);
  CHECK_EQUAL(from_zero(solver, x, b, 1e-10), SUN_SUCCESS);
  CHECK_CLOSE(residual_norm(x, b, NULL, 0), 0, 1e-10);
  SUNLinSolFree(solver);
  N_VDestroy(x), N_VDestroy(b);
}

int main(void) {
  start();
  for (use_opaque = 0; use_opaque < 2; use_opaque++) {
    for (int method = 0; method < METHODS; method++) {
      for (int sides = SUN_PREC_NONE; sides <= SUN_PREC_BOTH; sides++)
        for (int bits = 0; bits < (method <= FGMRES ? 8 : 4); bits++)
          solve_one(method, sides, bits & 1, bits >> 1 & 1, bits >> 2);
      failures(method);
      if (method != CG) a_jordan_block_is_solved_whole(method);
    }
    full_gmres_is_direct();
    tfqmr_preconditions_as_often_as_sundials();
  }
  CHECK_EQUAL(opaque_alive, 0);
  return finish();
}
