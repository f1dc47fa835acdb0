// Newton's and Picard's methods find known roots, and say why when there is none to find.
#include <kinsol/kinsol.h>
#include <kinsol/kinsol_bbdpre.h>
#include <sunlinsol/sunlinsol_dense.h>
#include <sunlinsol/sunlinsol_spgmr.h>
#include <sunmatrix/sunmatrix_dense.h>

#include "check.h"
#include "either_vector.h"

enum { N = 20 };

// L u + u^3 = 7, with L = tridiag(-1, 8, -1) on a ring. The root is all ones.
static int linear_part(N_Vector v, N_Vector product, N_Vector u, sunbooleantype* is_new,
                       void* data) {
  (void)u, (void)is_new, (void)data;
  const double* x = entries(v);
  for (int i = 0; i < N; i++) entries(product)[i] = 8 * x[i] - x[(i + 1) % N] - x[(i + N - 1) % N];
  return 0;
}

static int ring(N_Vector u, N_Vector f, void* data) {
  linear_part(u, f, u, NULL, data);
  for (int i = 0; i < N; i++) entries(f)[i] += pow(entries(u)[i], 3) - 7;
  return 0;
}

static int local_ring(sunindextype length, N_Vector u, N_Vector f, void* data) {
  return (void)length, ring(u, f, data);
}

static long counted(int (*get)(void*, long*), void* kin) {
  long count;
  MUST(get(kin, &count));
  return count;
}

enum { PLAIN, BLOCK_PRECONDITIONED };

static long solve_ring(int strategy, int forcing, int variant) {
  N_Vector u = vector_of(N, 0), scale = vector_of(N, 1);
  for (int i = 0; i < N; i++) entries(u)[i] = 0.8 + 0.6 * sin(i * i), entries(scale)[i] = 1 + i % 3;
  SUNLinearSolver gmres = SUNLinSol_SPGMR(u, variant ? SUN_PREC_RIGHT : SUN_PREC_NONE, N, ctx);
  void* kin = KINCreate(ctx);
  MUST(KINInit(kin, ring, u));
  MUST(KINSetLinearSolver(kin, gmres, NULL));
  MUST(KINSetEtaForm(kin, forcing));
  MUST(KINSetMaxSetupCalls(kin, 1));
  MUST(KINSetFuncNormTol(kin, 1e-10));
  if (variant) MUST(KINBBDPrecInit(kin, N, N - 1, N - 1, 1, 1, 0, local_ring, NULL));
  if (strategy == KIN_PICARD) {
    CHECK_FAILS(KINSol(kin, u, strategy, scale, scale), KIN_LINIT_FAIL, "KINSetJacTimesVecFn");
    MUST(KINSetJacTimesVecFn(kin, linear_part));
    MUST(KINSetMAA(kin, 3));
  }
  CHECK_EQUAL(KINSol(kin, u, strategy, scale, scale), KIN_SUCCESS);
  for (int i = 0; i < N; i++) CHECK_CLOSE(entries(u)[i], 1, 1e-10);
  long iterations = counted(KINGetNumLinIters, kin);
  if (variant) CHECK(counted(KINBBDPrecGetNumGfnEvals, kin) >= N);

  N_VConst(1, u);
  CHECK_EQUAL(KINSol(kin, u, strategy, scale, scale), KIN_INITIAL_GUESS_OK);
  KINFree(&kin);
  SUNLinSolFree(gmres);
  N_VDestroy(u), N_VDestroy(scale);
  return iterations;
}

// Problems in one unknown.
static double (*function)(double), least_seen;
static int refuses_negatives;

static int scalar(N_Vector u, N_Vector f, void* data) {
  (void)data;
  least_seen = fmin(least_seen, AT(u, 0));
  AT(f, 0) = function(AT(u, 0));
  return refuses_negatives && AT(u, 0) < 0;
}

static double without_root(double x) { return x * x + 1; }
static double flat(double x) { return (void)x, 1; }
static double far_root(double x) { return x - 1e6; }
static double vast(double x) { return 1e200 * (x * x - 2); }
static double square_less_two(double x) { return x * x - 2; }

static void* kin;
static N_Vector x, one;

static int solve(double (*f)(double), double guess, int strategy) {
  function = f, AT(x, 0) = least_seen = guess;
  return KINSol(kin, x, strategy, one, one);
}

static void globalization(void) {
  MUST(KINSetMaxSetupCalls(kin, 1));
  MUST(KINSetFuncNormTol(kin, 1e-12));
  CHECK_EQUAL(solve(square_less_two, 1, KIN_NONE), KIN_SUCCESS);
  CHECK_EQUAL(counted(KINGetNumNonlinSolvIters, kin), 5);
  CHECK_CLOSE(AT(x, 0), sqrt(2), 1e-12);

  // The square of this residual overflows.
  MUST(KINSetFuncNormTol(kin, 1e188));
  for (int strategy = KIN_NONE; strategy <= KIN_LINESEARCH; strategy++) {
    CHECK_EQUAL(solve(vast, 1, strategy), KIN_SUCCESS);
    CHECK_CLOSE(AT(x, 0), sqrt(2), 1e-12);
  }
  MUST(KINSetFuncNormTol(kin, 1e-12));

  // Full steps diverge on the arctangent from here.
  CHECK(solve(atan, 3, KIN_NONE) < 0);
  CHECK_EQUAL(solve(atan, 3, KIN_LINESEARCH), KIN_SUCCESS);
  CHECK(fabs(AT(x, 0)) < 1e-12 && counted(KINGetNumBacktrackOps, kin) > 0);

  // A full step leaves the logarithm's domain, whether it says so or only gives a NaN.
  for (int strategy = KIN_NONE; strategy <= KIN_LINESEARCH; strategy++) {
    for (refuses_negatives = 1; refuses_negatives >= 0; refuses_negatives--) {
      CHECK_EQUAL(solve(log, 10, strategy), KIN_SUCCESS);
      CHECK(least_seen < 0 && fabs(AT(x, 0) - 1) < 1e-11);
    }
    refuses_negatives = 0;
    N_VConst(2, x);
    MUST(KINSetConstraints(kin, x));
    CHECK_EQUAL(solve(log, 10, strategy), KIN_SUCCESS);
    CHECK(least_seen > 0 && fabs(AT(x, 0) - 1) < 1e-11);
    CHECK_FAILS(solve(log, 0, strategy), KIN_ILL_INPUT, "breaks a constraint");
    CHECK_FAILS(solve(log, 1, KIN_FP), KIN_ILL_INPUT, "takes constraints");
    MUST(KINSetConstraints(kin, NULL));
  }
}

static SUNLinearSolver_Type iterative(SUNLinearSolver solver) { return SUNLINEARSOLVER_ITERATIVE; }
static SUNErrCode ignore(SUNLinearSolver solver, void* data, SUNATimesFn product) { return 0; }
static int third(SUNLinearSolver solver, SUNMatrix a, N_Vector step, N_Vector b, double tolerance) {
  return N_VScale(1.0 / 3, b, step), 0;
}

static void picard_takes_a_solver_that_knows_its_matrix(void) {
  SUNLinearSolver own = SUNLinSolNewEmpty(ctx);
  own->ops->gettype = iterative, own->ops->setatimes = ignore, own->ops->solve = third;
  MUST(KINSetLinearSolver(kin, own, NULL));
  MUST(KINSetFuncNormTol(kin, 1e-12));
  MUST(KINSetNumMaxIters(kin, 50));
  CHECK_EQUAL(solve(square_less_two, 1, KIN_PICARD), KIN_SUCCESS);
  CHECK_CLOSE(AT(x, 0), sqrt(2), 1e-12);
  SUNLinSolFreeEmpty(own);
}

static void failures(void) {
  CHECK_FAILS(solve(without_root, 0.5, KIN_LINESEARCH), KIN_LINESEARCH_NONCONV, "component 0");
  CHECK_FAILS(solve(flat, 1, KIN_NONE), KIN_LSETUP_FAIL, "singular");
  CHECK_FAILS(solve(far_root, 1, KIN_NONE), KIN_MXNEWT_5X_EXCEEDED, "KINSetMaxNewtonStep");
  CHECK_FAILS(solve(log, -1, KIN_NONE), KIN_FIRST_SYSFUNC_ERR, "not finite");
  CHECK_FAILS(solve(atan, INFINITY, KIN_NONE), KIN_ILL_INPUT, "guess is not finite");
  CHECK_FAILS(solve(log, 1e30, KIN_NONE), KIN_REPTD_SYSFUNC_ERR, "ever shorter steps");
  CHECK(AT(x, 0) == 1e30);
  MUST(KINSetFuncNormTol(kin, 1e-300));
  CHECK_EQUAL(solve(square_less_two, 1, KIN_NONE), KIN_STEP_LT_STPTOL);
  MUST(KINSetNumMaxIters(kin, 2));
  CHECK_FAILS(solve(square_less_two, 1, KIN_NONE), KIN_MAXITER_REACHED, "after 2 iterations");
  CHECK_CLOSE(AT(x, 0), 17.0 / 12, 1e-7);
}

static void bad_input(void) {
  CHECK_EQUAL(KINSol(NULL, x, KIN_NONE, one, one), KIN_MEM_NULL);
  CHECK_FAILS(KINSol(kin, x, 9, one, one), KIN_ILL_INPUT, "not a strategy");
  CHECK_FAILS(KINSol(kin, x, KIN_NONE, NULL, one), KIN_ILL_INPUT, "u_scale");
  N_Vector longer = filled(2, 1), zero = filled(1, 0);
  CHECK_FAILS(KINSol(kin, longer, KIN_NONE, one, one), KIN_ILL_INPUT, "length 2");
  CHECK_FAILS(KINSol(kin, x, KIN_NONE, one, zero), KIN_ILL_INPUT, "f_scale must be positive");
  CHECK_FAILS(KINSetFuncNormTol(kin, NAN), KIN_ILL_INPUT, "fnormtol");
  CHECK_FAILS(KINSetMAA(kin, -1), KIN_ILL_INPUT, "maa");
  CHECK_FAILS(KINSetEtaParams(kin, 0.5, 3), KIN_ILL_INPUT, "alpha");
  CHECK_FAILS(KINSetResMonParams(kin, 0.95, 0), KIN_ILL_INPUT, "omega");
  CHECK_FAILS(KINSetDampingAA(kin, 0), KIN_ILL_INPUT, "damping");
  char* words[] = {"program", "kinsol.orth_aa", "4"};
  CHECK_FAILS(KINSetOptions(kin, NULL, NULL, COUNT(words), words), KIN_ILL_INPUT, "KIN_ORTH");
  N_VDestroy(longer), N_VDestroy(zero);
}

static void a_solver_that_cannot_scale_needs_no_mean_norm(void) {
  N_Vector u = filled(N, 2), scale = filled(N, 1);
  u->ops->nvwrmsnorm = scale->ops->nvwrmsnorm = NULL;
  SUNLinearSolver gmres = SUNLinSol_SPGMR(u, SUN_PREC_NONE, 0, ctx);
  gmres->ops->setscalingvectors = NULL;
  void* solver = KINCreate(ctx);
  MUST(KINInit(solver, ring, u));
  MUST(KINSetLinearSolver(solver, gmres, NULL));
  CHECK_EQUAL(KINSol(solver, u, KIN_NONE, scale, scale), KIN_SUCCESS);
  CHECK_CLOSE(AT(u, 0), 1, 1e-5);
  KINFree(&solver), SUNLinSolFree(gmres), N_VDestroy(u), N_VDestroy(scale);
}

int main(void) {
  start();
  for (use_opaque = 1; use_opaque >= 0; use_opaque--)
    for (int strategy = KIN_NONE; strategy <= KIN_PICARD; strategy++)
      for (int forcing = KIN_ETACHOICE1; forcing <= KIN_ETACONSTANT; forcing++)
        solve_ring(strategy, forcing, PLAIN);
  use_opaque = 0;
  CHECK(solve_ring(KIN_NONE, KIN_ETACONSTANT, BLOCK_PRECONDITIONED) <
        solve_ring(KIN_NONE, KIN_ETACONSTANT, PLAIN));

  x = filled(1, 1), one = filled(1, 1), kin = KINCreate(ctx);
  SUNMatrix jacobian = SUNDenseMatrix(1, 1, ctx);
  SUNLinearSolver dense = SUNLinSol_Dense(x, jacobian, ctx);
  CHECK_FAILS(solve(atan, 1, KIN_NONE), KIN_NO_MALLOC, "KINInit");
  MUST(KINInit(kin, scalar, x));
  CHECK_FAILS(solve(atan, 1, KIN_NONE), KIN_ILL_INPUT, "KINSetLinearSolver");
  MUST(KINSetLinearSolver(kin, dense, jacobian));
  globalization();
  failures();
  bad_input();
  picard_takes_a_solver_that_knows_its_matrix();
  a_solver_that_cannot_scale_needs_no_mean_norm();
  KINFree(&kin);
  CHECK(kin == NULL);
  SUNLinSolFree(dense), SUNMatDestroy(jacobian), N_VDestroy(x), N_VDestroy(one);
  return finish();
}
