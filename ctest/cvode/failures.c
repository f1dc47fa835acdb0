// Bad input and failing callbacks end in the documented code, with a message that names the cause.

#include <gnomon/gnomon_diagnosis.h>

#include "problems.h"

static double t;

// From this time on, the faulty callbacks return `flag` and spoil component 1 with `poison`.
static double onset, poison;
static int flag;

static int faulty(double t, N_Vector y, N_Vector f, void* data) {
  decay(t, y, f, data);
  if (t < onset) return 0;
  entries(f)[1] += poison;
  return flag;
}

static int run_faulty(int is_quadrature, int is_opaque, double from, int returned, double added) {
  onset = from, flag = returned, poison = added;
  N_Vector y = is_opaque ? opaque_vector(3, 1, ctx) : filled(3, 1);
  Solver s = solver_of(is_quadrature ? decay : faulty, y, CV_BDF, is_opaque ? KRYLOV : DENSE, 1e-6);
  if (is_quadrature) MUST(CVodeQuadInit(s.cv, faulty, y));
  const char* names[] = {"first", "second", "third"};
  MUST(GnomonSetComponentNames(s.cv, 3, names));
  MUST(CVodeSetMaxHnilWarns(s.cv, 0));
  int code = CVode(s.cv, 1, y, &t, CV_NORMAL);
  CHECK(isfinite(entries(y)[1]) && (t <= from || is_quadrature));
  release(s);
  return code;
}

static void failing_right_hand_sides(void) {
  CHECK_FAILS(run_faulty(0, 0, 0, 1, 0), CV_FIRST_RHSFUNC_ERR, "initial values");
  CHECK_FAILS(run_faulty(0, 0, 0, 0, NAN), CV_FIRST_RHSFUNC_ERR, "second (component 1");
  CHECK_FAILS(run_faulty(0, 0, 0.5, -1, 0), CV_RHSFUNC_FAIL, "negative flag");
  CHECK_FAILS(run_faulty(0, 0, 1e-300, 1, 0), CV_REPTD_RHSFUNC_ERR, "shorter step");
  CHECK_FAILS(run_faulty(0, 0, 0.5, 1, 0), CV_REPTD_RHSFUNC_ERR, "shorter step");
  CHECK_FAILS(run_faulty(0, 0, 0.5, 0, NAN), CV_CONV_FAILURE, "second (component 1");
  CHECK_FAILS(run_faulty(1, 0, 0, 1, 0), CV_FIRST_QRHSFUNC_ERR, "quadrature");
  CHECK_FAILS(run_faulty(1, 0, 0.5, -1, 0), CV_QRHSFUNC_FAIL, "quadrature");
  CHECK_FAILS(run_faulty(1, 0, 0.5, 0, NAN), CV_QRHSFUNC_FAIL, "second (component 1");
  for (int i = 0; i < 20; i++) {
    CHECK(run_faulty(i % 2, i % 3 == 0, uniform(0, 0.9), 0, i % 5 ? NAN : INFINITY) < 0);
    CHECK(run_faulty(i % 2, i % 3 == 0, uniform(0, 0.9), 1, 0) < 0);
  }
}

static int explosion(double t, N_Vector y, N_Vector f, void* data) {
  N_VProd(y, y, f);
  return 0;
}

static void a_pole_ends_even_an_unlimited_run(void) {
  Solver s = solver_of(explosion, filled(1, 1), CV_BDF, DENSE, 1e-6);
  MUST(CVodeSetMaxNumSteps(s.cv, -1));
  MUST(CVodeSetMaxHnilWarns(s.cv, 0));
  CHECK(CVode(s.cv, 2, s.y, &t, CV_NORMAL) < 0);
  CHECK_MESSAGE("pole");
  CHECK_CLOSE(t, 1, 1e-3);
  release(s);
}

static void bad_requests_leave_the_solver_usable(void) {
  Solver s = decay_solver(2, 0, CV_BDF, DENSE);
  N_Vector longer = filled(3, 1);
  CHECK_FAILS(CVode(s.cv, INFINITY, s.y, &t, CV_NORMAL), CV_ILL_INPUT, "not finite");
  CHECK_FAILS(CVode(s.cv, NAN, s.y, &t, CV_ONE_STEP), CV_ILL_INPUT, "not finite");
  CHECK_FAILS(CVode(s.cv, 0, s.y, &t, CV_NORMAL), CV_TOO_CLOSE, "too close");
  CHECK_FAILS(CVode(s.cv, 1, s.y, &t, 7), CV_ILL_INPUT, "task");
  CHECK_FAILS(CVode(s.cv, 1, longer, &t, CV_NORMAL), CV_ILL_INPUT, "length 3");
  CHECK_FAILS(CVodeReInit(s.cv, 0, longer), CV_ILL_INPUT, "length 3");
  CHECK_FAILS(CVodeGetQuad(s.cv, &t, s.y), CV_NO_QUAD, "quadratures");
  CHECK_FAILS(CVodeB(s.cv, 0, CV_NORMAL), CV_NO_ADJ, "CVodeAdjInit");
  CHECK_FAILS(CVodeSetEpsProj(s.cv, 1), CV_PROJ_MEM_NULL, "projection");
  CHECK_FAILS(CVDiagGetLastFlag(s.cv, NULL), CVDIAG_LMEM_NULL, "diagonal");
  MUST(CVodeSStolerances(s.cv, 1e-20, 1e-20));
  CHECK_FAILS(CVode(s.cv, 1, s.y, &t, CV_NORMAL), CV_TOO_MUCH_ACC, "rounding");
  MUST(CVodeGetTolScaleFactor(s.cv, &t));
  CHECK(t > 1e4);
  MUST(CVodeSStolerances(s.cv, 1e-8, 1e-10));
  MUST(CVodeSetMaxNumSteps(s.cv, 5));
  CHECK_FAILS(CVode(s.cv, 1, s.y, &t, CV_NORMAL), CV_TOO_MUCH_WORK, "most to blame");
  MUST(CVodeSetMaxNumSteps(s.cv, 0));
  CHECK_EQUAL(CVode(s.cv, 1, s.y, &t, CV_NORMAL), CV_SUCCESS);
  CHECK_FAILS(CVodeGetDky(s.cv, 0.1, 0, s.y), CV_BAD_T, "outside");
  CHECK_FAILS(CVodeGetDky(s.cv, 1, 6, s.y), CV_BAD_K, "derivative 6");
  CHECK_FAILS(CVode(s.cv, 0.1, s.y, &t, CV_NORMAL), CV_ILL_INPUT, "behind");
  CHECK_EQUAL(CVode(s.cv, 2, s.y, &t, CV_NORMAL), CV_SUCCESS);
  CHECK(decay_error(s.y, 2) < 2e-7);
  MUST(CVodeSetMinStep(s.cv, 5));
  MUST(CVodeReInit(s.cv, 0, s.y));
  CHECK(CVode(s.cv, 20, s.y, &t, CV_NORMAL) < 0);
  CHECK_MESSAGE("smallest step size");
  N_VDestroy(longer);
  release(s);
}

static void missing_parts_are_named(void) {
  void* cv = CVodeCreate(CV_BDF, ctx);
  N_Vector y = filled(1, 1);
  CHECK_FAILS(CVode(cv, 1, y, &t, CV_NORMAL), CV_NO_MALLOC, "not been initialized");
  MUST(CVodeInit(cv, decay, 0, y));
  CHECK_FAILS(CVode(cv, 1, y, &t, CV_NORMAL), CV_NLS_INIT_FAIL, "linear solver");
  MUST(CVDiag(cv));
  CHECK_FAILS(CVode(cv, 1, y, &t, CV_NORMAL), CV_ILL_INPUT, "tolerances");
  MUST(CVodeSStolerances(cv, 1e-6, 1e-6));
  MUST(CVodeSensInit(cv, 1, CV_STAGGERED, NULL, &y));
  CHECK_FAILS(CVode(cv, 1, y, &t, CV_NORMAL), CV_ILL_INPUT, "parameter array");
  N_Vector longer = filled(2, 1);
  SUNNonlinearSolver misfit = SUNNonlinSol_Newton(y, ctx);
  MUST(CVodeInit(cv, decay, 0, longer));
  MUST(CVDiag(cv));
  CHECK_EQUAL(CVode(cv, 1, longer, &t, CV_NORMAL), CV_SUCCESS);
  MUST(CVodeSetNonlinearSolver(cv, misfit));
  CHECK_FAILS(CVode(cv, 2, longer, &t, CV_NORMAL), CV_ILL_INPUT, "nonlinear solver has length 1");
  SUNNonlinSolFree(misfit);
  N_VDestroy(longer);
  CVodeFree(&cv);
  CHECK(cv == NULL && CVodeCreate(3, ctx) == NULL);
  N_VDestroy(y);
}

// Euler's local error is h^2 y'' / 2, and here y'' = 4.5.
static void a_failed_first_step_shows_its_local_error(void) {
  Solver s = solver_of(decay, filled(1, 1), CV_BDF, DENSE, 1e-9);
  MUST(CVodeSetInitStep(s.cv, 1e-3));
  MUST(CVodeSetMaxErrTestFails(s.cv, 1));
  CHECK_FAILS(CVode(s.cv, 1, s.y, &t, CV_NORMAL), CV_ERR_FAILURE, "once");
  MUST(CVodeGetEstLocalErrors(s.cv, s.y));
  CHECK_CLOSE(entries(s.y)[0] / 2.25e-6, 1, 0.01);
  MUST(CVodeReInit(s.cv, 0, s.y));
  MUST(CVodeGetEstLocalErrors(s.cv, s.y));
  CHECK_CLOSE(entries(s.y)[0], 0, 0);
  release(s);
}

int main(void) {
  start();
  failing_right_hand_sides();
  a_pole_ends_even_an_unlimited_run();
  bad_requests_leave_the_solver_usable();
  missing_parts_are_named();
  a_failed_first_step_shows_its_local_error();
  CHECK_EQUAL(opaque_alive, 0);
  return finish();
}
