// Every method, corrector and kind of vector against a known solution, and the ways to stop a run.

#include <cvodes/cvodes_bandpre.h>
#include <cvodes/cvodes_bbdpre.h>

#include "problems.h"

static double t;

static void every_combination(void) {
  const int lengths[] = {1, 3, 9, 1100};
  for (int method = CV_ADAMS; method <= CV_BDF; method++) {
    for (Corrector corrector = DENSE; corrector <= FIXED_POINT; corrector++) {
      for (int kind = 0; kind <= COUNT(lengths); kind++) {
        int is_opaque = kind == COUNT(lengths), n = is_opaque ? 3 : lengths[kind];
        if (corrector == DENSE && (is_opaque || n > 9)) continue;
        Solver s = decay_solver(n, is_opaque, method, corrector);
        CHECK_EQUAL(CVode(s.cv, 2, s.y, &t, CV_NORMAL), CV_SUCCESS);
        CHECK_THAT(t == 2 && decay_error(s.y, 2) < 2e-7, "method %d, corrector %d, n = %d: %g",
                   method, corrector, n, decay_error(s.y, 2));
        CHECK(counter(CVodeGetNumSteps, s.cv) < 250);
        MUST(CVodeGetDky(s.cv, 2, 1, s.y));
        CHECK_CLOSE(entries(s.y)[0], -1.5 / 16, 1e-6);
        MUST(CVodeGetDky(s.cv, 2, 2, s.y));
        CHECK_CLOSE(entries(s.y)[0], 4.5 / 64, 1e-4);
        release(s);
      }
    }
  }
  CHECK_EQUAL(opaque_alive, 0);
}

// Under error control, the steps at order q grow in number like tol^(-1/(q+1)).
static void observed_orders(void) {
  for (int method = CV_ADAMS; method <= CV_BDF; method++) {
    for (int order = 1; order <= 4; order++) {
      double steps[2];
      for (int fine = 0; fine < 2; fine++) {
        Solver s = decay_solver(1, 0, method, DENSE);
        MUST(CVodeSetMaxOrd(s.cv, order));
        MUST(CVodeSStolerances(s.cv, 0, pow(10, -2 - 2 * order - 3 * fine)));
        MUST(CVode(s.cv, 1, s.y, &t, CV_NORMAL));
        steps[fine] = counter(CVodeGetNumSteps, s.cv);
        release(s);
      }
      CHECK_CLOSE(log(1000) / log(steps[1] / steps[0]), order + 1, 0.15 * (order + 1));
    }
  }
}

static void a_new_start_repeats_the_run(void) {
  int (*getters[])(void*, long*) = {
      CVodeGetNumSteps,    CVodeGetNumRhsEvals,        CVodeGetNumLinSolvSetups,
      CVodeGetNumJacEvals, CVodeGetNumNonlinSolvIters, CVodeGetNumLinRhsEvals};
  Solver s = decay_solver(3, 0, CV_BDF, DENSE);
  MUST(CVode(s.cv, 2, s.y, &t, CV_NORMAL));
  double first = AT(s.y, 2);
  long counts[COUNT(getters)];
  for (int i = 0; i < COUNT(getters); i++) counts[i] = counter(getters[i], s.cv);
  set_decayed(s.y, 0);
  MUST(CVodeReInit(s.cv, 0, s.y));
  for (int i = 0; i < COUNT(getters); i++) CHECK_EQUAL(counter(getters[i], s.cv), 0);
  // Outputs on the way do not change the steps after the first.
  MUST(CVode(s.cv, 2, s.y, &t, CV_ONE_STEP));
  for (int i = 1; i <= 8; i++) MUST(CVode(s.cv, i / 4.0, s.y, &t, CV_NORMAL));
  CHECK(AT(s.y, 2) == first);
  for (int i = 0; i < COUNT(getters); i++) CHECK_EQUAL(counter(getters[i], s.cv), counts[i]);
  release(s);
}

static int levels(double t, N_Vector y, double* g, void* data) {
  g[0] = entries(y)[0] - 0.5, g[1] = t - 0.25;
  return 0;
}

static void roots_and_stops_come_in_order(void) {
  Solver s = decay_solver(2, 1, CV_BDF, KRYLOV);
  int found[2];
  MUST(CVodeRootInit(s.cv, 2, levels));
  MUST(CVodeSetStopTime(s.cv, 0.5));
  CHECK_EQUAL(CVode(s.cv, 1, s.y, &t, CV_NORMAL), CV_ROOT_RETURN);
  MUST(CVodeGetRootInfo(s.cv, found));
  CHECK(fabs(t - 0.25) < 1e-12 && found[0] == 0 && found[1] == 1);
  CHECK_EQUAL(CVode(s.cv, 1, s.y, &t, CV_NORMAL), CV_TSTOP_RETURN);
  CHECK(t == 0.5 && decay_error(s.y, t) < 2e-7);
  MUST(CVodeGetCurrentTime(s.cv, &t));
  CHECK(t <= 0.5);
  CHECK_EQUAL(CVode(s.cv, 1, s.y, &t, CV_NORMAL), CV_ROOT_RETURN);
  MUST(CVodeGetRootInfo(s.cv, found));
  CHECK(fabs(t - 2.0 / 3) < 1e-6 && found[0] == -1 && found[1] == 0);
  CHECK_EQUAL(CVode(s.cv, 1, s.y, &t, CV_NORMAL), CV_SUCCESS);

  set_decayed(s.y, 1);
  MUST(CVodeReInit(s.cv, 1, s.y));
  CHECK_EQUAL(CVode(s.cv, 0, s.y, &t, CV_NORMAL), CV_ROOT_RETURN);
  CHECK_CLOSE(t, 2.0 / 3, 1e-6);
  release(s);
}

static int local_decay(sunindextype n, double t, N_Vector y, N_Vector g, void* data) {
  return decay(t, y, g, data);
}

static void preconditioners_save_iterations(void) {
  long iterations[3];
  for (int kind = 0; kind < 3; kind++) {
    Solver s = decay_solver(20, 0, CV_BDF, KRYLOV);
    MUST(SUNLinSol_SPGMRSetPrecType(s.linear, kind ? SUN_PREC_LEFT : SUN_PREC_NONE));
    if (kind == 1) MUST(CVBandPrecInit(s.cv, 20, 1, 1));
    if (kind == 2) MUST(CVBBDPrecInit(s.cv, 20, 1, 1, 0, 0, 0, local_decay, NULL));
    MUST(CVodeSetEpsLin(s.cv, 1e-5));
    MUST(CVode(s.cv, 2, s.y, &t, CV_NORMAL));
    CHECK(decay_error(s.y, 2) < 2e-7);
    iterations[kind] = counter(CVodeGetNumLinIters, s.cv);
    CHECK(!kind || (counter(CVodeGetNumPrecSolves, s.cv) > 0 && iterations[kind] <= iterations[0]));
    release(s);
  }
}

static int rotation(double t, N_Vector y, N_Vector f, void* data) {
  AT(f, 0) = -AT(y, 1), AT(f, 1) = AT(y, 0);
  return 0;
}

static int onto_circle(double t, N_Vector y, N_Vector shift, double eps, N_Vector error, void* data) {
  double radius = hypot(AT(y, 0), AT(y, 1));
  N_VScale(1 / radius - 1, y, shift);
  if (error) N_VLinearSum(1, error, -N_VDotProd(error, y) / (radius * radius), y, error);
  return 0;
}

static void projection_keeps_the_invariant(void) {
  for (int interval = 0; interval <= 3; interval++) {
    Solver s = solver_of(rotation, filled(2, sqrt(0.5)), CV_BDF, DENSE, 1e-4);
    MUST(CVodeSetProjFn(s.cv, onto_circle));
    MUST(CVodeSetProjFrequency(s.cv, interval));
    MUST(CVodeSetStopTime(s.cv, 100));
    MUST(CVode(s.cv, 100, s.y, &t, CV_NORMAL));
    double drift = fabs(hypot(AT(s.y, 0), AT(s.y, 1)) - 1);
    CHECK(interval == 0 ? drift > 1e-3 : drift < (interval == 1 ? 1e-14 : 5e-4));
    long projections = counter(CVodeGetNumProjEvals, s.cv), steps = counter(CVodeGetNumSteps, s.cv);
    CHECK_CLOSE((double)projections * interval / steps, interval > 0, 0.2);
    release(s);
  }
}

static void projecting_now_and_then_costs_no_steps(void) {
  for (double rtol = 1e-5; rtol > 1e-11; rtol /= 10) {
    long unprojected = 0;
    for (int interval = 0; interval <= 5; interval += interval ? 1 : 2) {
      Solver s = solver_of(rotation, filled(2, sqrt(0.5)), CV_BDF, DENSE, rtol);
      MUST(CVodeSetProjFn(s.cv, onto_circle));
      MUST(CVodeSetProjFrequency(s.cv, interval));
      CHECK_EQUAL(CVode(s.cv, 10, s.y, &t, CV_NORMAL), CV_SUCCESS);
      long steps = counter(CVodeGetNumSteps, s.cv);
      if (interval == 0) unprojected = steps;
      CHECK_THAT(steps < 1.5 * unprojected, "%ld steps against %ld", steps, unprojected);
      release(s);
    }
  }
}

// The sensitivity to the speed of rotation.
static int turning(int count, double t, N_Vector y, N_Vector f, int which, N_Vector s, N_Vector out,
                   void* data, N_Vector a, N_Vector b) {
  rotation(t, s, out, data);
  return N_VLinearSum(1, out, 1, f, out), 0;
}

static void projection_leaves_sensitivities_in_the_error_test(void) {
  Solver s = solver_of(rotation, filled(2, sqrt(0.5)), CV_BDF, DENSE, 1e-3);
  N_Vector x = filled(2, 0);
  MUST(CVodeSetProjFn(s.cv, onto_circle));
  MUST(CVodeSensInit1(s.cv, 1, CV_SIMULTANEOUS, turning, &x));
  MUST(CVodeSensSStolerances(s.cv, 1e-9, (double[]){1e-9}));
  MUST(CVodeSetSensErrCon(s.cv, SUNTRUE));
  MUST(CVode(s.cv, 6, s.y, &t, CV_NORMAL));
  MUST(CVodeGetSens(s.cv, &t, &x));
  CHECK_CLOSE(AT(x, 0), -6 * sin(6 + atan(1)), 1e-6);
  release(s), N_VDestroy(x);
}

// A fast, weakly damped oscillation beside a slow decay.
static int ringing(double t, N_Vector y, N_Vector f, void* data) {
  AT(f, 0) = -80 * AT(y, 0) + 1000 * AT(y, 1);
  AT(f, 1) = -1000 * AT(y, 0) - 80 * AT(y, 1);
  AT(f, 2) = -0.1 * AT(y, 2);
  return 0;
}

static void a_stability_limit_is_left_behind(int has_quadrature) {
  long steps[2];
  N_Vector q = filled(1, 0);
  for (int detects = 0; detects < 2; detects++) {
    Solver s = solver_of(ringing, filled(3, 1), CV_BDF, DENSE, 1e-3);
    if (has_quadrature) {
      MUST(CVodeQuadInit(s.cv, integrand, q));
      MUST(CVodeQuadSStolerances(s.cv, 1e-9, 1e-9));
      MUST(CVodeSetQuadErrCon(s.cv, SUNTRUE));
    }
    MUST(CVodeSetStabLimDet(s.cv, detects));
    MUST(CVodeSetMaxNumSteps(s.cv, -1));
    MUST(CVode(s.cv, 20, s.y, &t, CV_NORMAL));
    CHECK_CLOSE(AT(s.y, 2), exp(-2), 2e-3);
    CHECK_EQUAL(counter(CVodeGetNumStabLimOrderReds, s.cv) > 0, detects);
    steps[detects] = counter(CVodeGetNumSteps, s.cv);
    release(s);
  }
  const long gain = has_quadrature ? 2 : 10;
  CHECK_THAT(gain * steps[1] < steps[0], "%ld steps against %ld", steps[1], steps[0]);
  N_VDestroy(q);
}

// Doubles the number of unknowns after 40 steps, from the exact past.
static void resizing_keeps_order_and_accuracy(int method) {
  enum { DEPTH = 13, STEPS = 40 };
  Solver s = decay_solver(2, 0, method, DIAGONAL);
  double times[STEPS];
  for (int i = STEPS - 1; i >= 0; i--) MUST(CVode(s.cv, 2, s.y, &times[i], CV_ONE_STEP));
  N_VDestroy(s.y);
  s.y = filled(4, 0);
  N_Vector *values = N_VCloneVectorArray(DEPTH, s.y), *slopes = N_VCloneVectorArray(DEPTH, s.y);
  for (int i = 0; i < DEPTH; i++) {
    set_decayed(values[i], times[i]);
    decay(times[i], values[i], slopes[i], NULL);
  }
  CHECK_FAILS(CVodeResizeHistory(s.cv, times, values, slopes, 1, 1), CV_ILL_INPUT, "history");
  long calls = counter(CVodeGetNumRhsEvals, s.cv);
  MUST(CVodeResizeHistory(s.cv, times, values, slopes, DEPTH, DEPTH));
  CHECK_EQUAL(counter(CVodeGetNumRhsEvals, s.cv), calls);
  CHECK_FAILS(CVode(s.cv, 2, s.y, &t, CV_ONE_STEP), CV_ILL_INPUT, "length");
  attach(&s, DIAGONAL);
  int order;
  MUST(CVode(s.cv, 2, s.y, &t, CV_ONE_STEP));
  MUST(CVodeGetLastOrder(s.cv, &order));
  CHECK(order >= 4 && decay_error(s.y, t) < 5e-8);
  MUST(CVode(s.cv, 2, s.y, &t, CV_NORMAL));
  CHECK(decay_error(s.y, 2) < 2e-7);
  N_VDestroyVectorArray(values, DEPTH);
  N_VDestroyVectorArray(slopes, DEPTH);
  release(s);
}

static int monitored;

static int monitor(void* cv, void* data) {
  N_Vector y;
  MUST(CVodeGetCurrentTime(cv, &t));
  MUST(CVodeGetCurrentState(cv, &y));
  CHECK(decay_error(y, t) < 2e-7 && decay_error(data, t) < 2e-7);
  return monitored++, 0;
}

static void options_from_the_command_line(void) {
  Solver s = decay_solver(2, 0, CV_BDF, DENSE);
  char* words[] = {"program", "cvode.max_order", "2", "cvodes.stop_time", "0.5",
                   "cvode.monitor_frequency", "100"};
  MUST(CVodeSetOptions(s.cv, NULL, NULL, COUNT(words), words));
  MUST(CVodeSetMonitorFn(s.cv, monitor));
  MUST(CVodeSetUserData(s.cv, s.y));
  MUST(CVodeSStolerances(s.cv, 1e-10, 1e-10));
  CHECK_EQUAL(CVode(s.cv, 1, s.y, &t, CV_NORMAL), CV_TSTOP_RETURN);
  int order;
  MUST(CVodeGetLastOrder(s.cv, &order));
  CHECK_EQUAL(order, 2);
  CHECK_EQUAL(monitored, counter(CVodeGetNumSteps, s.cv) / 100);
  release(s);
}

// A solver of the user's, which forms the fixed-point map from the integrator's data.
static int own_solve(SUNNonlinearSolver solver, N_Vector guess, N_Vector correction, N_Vector weights,
                     double tolerance, int needs_setup, void* cv) {
  N_Vector predicted, y, f, slope;
  double t, gamma, beta;
  void* data;
  MUST(CVodeGetNonlinearSystemData(cv, &t, &predicted, &y, &f, &gamma, &beta, &slope, &data));
  for (int i = 0; i < 10; i++) {
    MUST(CVodeComputeState(cv, correction, y));
    decay(t, y, f, data);
    N_VLinearSum(gamma, f, -beta, slope, correction);
  }
  return 0;
}

static SUNNonlinearSolver_Type own_type(SUNNonlinearSolver solver) { return SUNNONLINEARSOLVER_FIXEDPOINT; }

static int own_system(SUNNonlinearSolver solver, SUNNonlinSolSysFn system) { return 0; }

static void a_users_nonlinear_solver(void) {
  Solver s = decay_solver(3, 0, CV_ADAMS, DIAGONAL);
  s.nonlinear = SUNNonlinSolNewEmpty(ctx);
  s.nonlinear->ops->gettype = own_type;
  s.nonlinear->ops->solve = own_solve;
  s.nonlinear->ops->setsysfn = own_system;
  MUST(CVodeSetNonlinearSolver(s.cv, s.nonlinear));
  MUST(CVode(s.cv, 2, s.y, &t, CV_NORMAL));
  CHECK(decay_error(s.y, 2) < 2e-7);
  release(s);
}

static void a_stop_time_leaves_the_current_step_usable(void) {
  Solver s = decay_solver(2, 0, CV_BDF, DENSE);
  MUST(CVodeSetStopTime(s.cv, 0.5));
  MUST(CVode(s.cv, 0.5 - 1e-9, s.y, &t, CV_NORMAL));
  double last, next;
  MUST(CVodeGetLastStep(s.cv, &last)), MUST(CVodeGetCurrentStep(s.cv, &next));
  CHECK(last > 0 && next >= last);
  release(s);
}

static int jacobians_at_the_start;

static int decay_jacobian(double t, N_Vector y, N_Vector f, SUNMatrix J, void* data, N_Vector a,
                          N_Vector b, N_Vector c) {
  jacobians_at_the_start++;
  SM_ELEMENT_D(J, 0, 0) = -2 * p[0] * p[1] * AT(y, 0);
  return 0;
}

static void each_try_at_the_first_step_has_its_own_jacobian(void) {
  Solver s = decay_solver(1, 0, CV_BDF, DENSE);
  MUST(CVodeSetJacFn(s.cv, decay_jacobian));
  MUST(CVodeSetInitStep(s.cv, 1e-2));
  MUST(CVode(s.cv, 1, s.y, &t, CV_ONE_STEP));
  const long failures = counter(CVodeGetNumErrTestFails, s.cv);
  CHECK(failures > 0 && jacobians_at_the_start > failures);
  release(s);
}

// A tank whose outflow halves at once. After a long first step, the prediction lies further below
// zero than the correction does.
static int tank(double t, N_Vector y, N_Vector f, void* data) {
  return AT(f, 0) = t > 0 ? -0.5 : -1, 0;
}

static void a_prediction_outside_the_constraints_cuts_the_step(void) {
  Solver s = solver_of(tank, filled(1, 1), CV_BDF, DENSE, 1);
  N_Vector positive = filled(1, 1);
  MUST(CVodeSetConstraints(s.cv, positive));
  MUST(CVodeSetInitStep(s.cv, 100));
  MUST(CVode(s.cv, 200, s.y, &t, CV_ONE_STEP));
  CHECK(t > 0 && AT(s.y, 0) >= 0);
  CHECK_CLOSE(AT(s.y, 0), 1 - 0.5 * t, 1e-12);
  N_VDestroy(positive), release(s);
}

int main(void) {
  start();
  a_stop_time_leaves_the_current_step_usable();
  each_try_at_the_first_step_has_its_own_jacobian();
  a_prediction_outside_the_constraints_cuts_the_step();
  every_combination();
  observed_orders();
  a_new_start_repeats_the_run();
  roots_and_stops_come_in_order();
  preconditioners_save_iterations();
  projection_keeps_the_invariant();
  projecting_now_and_then_costs_no_steps();
  projection_leaves_sensitivities_in_the_error_test();
  a_stability_limit_is_left_behind(0), a_stability_limit_is_left_behind(1);
  resizing_keeps_order_and_accuracy(CV_ADAMS);
  resizing_keeps_order_and_accuracy(CV_BDF);
  options_from_the_command_line();
  a_users_nonlinear_solver();
  return finish();
}
