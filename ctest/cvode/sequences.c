// Calls in an unusual but legal order give the same answers as the usual one.

#include "tracking.h"

static double t;

// Returns the end of a step, whose first tenth has been reported.
static double stop_within_a_step(Solver s, double* h) {
  double end;
  MUST(CVode(s.cv, 1, s.y, &t, CV_NORMAL));
  MUST(CVodeGetCurrentTime(s.cv, &end));
  MUST(CVode(s.cv, end * (1 + 1e-9), s.y, &t, CV_NORMAL));
  MUST(CVodeGetCurrentTime(s.cv, &end));
  MUST(CVodeGetLastStep(s.cv, h));
  MUST(CVode(s.cv, end - 0.9 * *h, s.y, &t, CV_NORMAL));
  return end;
}

static void a_late_quadrature_leaves_the_last_step_whole(void) {
  Solver s = decay_solver(1, 0, CV_ADAMS, DENSE);
  N_Vector q = filled(1, 0);
  double h, end = stop_within_a_step(s, &h);
  MUST(CVodeQuadInit(s.cv, integrand, q));
  MUST(CVode(s.cv, end - 0.8 * h, s.y, &t, CV_NORMAL));
  CHECK_CLOSE(decay_error(s.y, t), 0, 2e-7);
  MUST(CVode(s.cv, 2, s.y, &t, CV_NORMAL));
  MUST(CVodeGetQuad(s.cv, &t, q));
  CHECK_CLOSE(AT(q, 0), log(decayed(0, 1, end) / decayed(0, 1, 2)) / (p[0] * p[1]), 1e-6);
  release(s), N_VDestroy(q);
}

static int alarm_clock(double t, N_Vector y, double* g, void* when) {
  *g = t - *(double*)when;
  return 0;
}

static void a_refused_call_hides_no_root(void) {
  Solver s = decay_solver(1, 0, CV_BDF, DENSE);
  double when = 100, h;
  MUST(CVodeSetUserData(s.cv, &when));
  MUST(CVodeRootInit(s.cv, 1, alarm_clock));
  double end = stop_within_a_step(s, &h);
  when = end - 0.5 * h;
  CHECK_FAILS(CVode(s.cv, 0, s.y, &t, CV_NORMAL), CV_ILL_INPUT, "behind");
  CHECK_EQUAL(CVode(s.cv, end - 0.2 * h, s.y, &t, CV_NORMAL), CV_ROOT_RETURN);
  CHECK_CLOSE(t, when, 1e-12);
  release(s);
}

static void an_event_at_the_stop_time_is_found(double stop) {
  Solver s = decay_solver(1, 0, CV_ADAMS, DENSE);
  // The last step must be long, or rounding ends it at the stop time anyway.
  MUST(CVodeSStolerances(s.cv, 0.1, 0.1));
  MUST(CVodeSetUserData(s.cv, &stop));
  MUST(CVodeRootInit(s.cv, 1, alarm_clock));
  MUST(CVodeSetStopTime(s.cv, stop));
  CHECK_EQUAL(CVode(s.cv, stop, s.y, &t, CV_NORMAL), CV_ROOT_RETURN);
  MUST(CVodeGetCurrentTime(s.cv, &t));
  CHECK(t == stop);
  release(s);
}

static void tolerances_outlast_their_quadrature(void) {
  Solver s = decay_solver(1, 0, CV_BDF, DENSE);
  N_Vector q = filled(1, 0);
  MUST(CVodeQuadInit(s.cv, integrand, q));
  MUST(CVodeQuadSStolerances(s.cv, 1e-8, 1e-8));
  MUST(CVodeSetQuadErrCon(s.cv, SUNTRUE));
  CVodeQuadFree(s.cv);
  MUST(CVodeQuadInit(s.cv, integrand, q));
  CHECK_EQUAL(CVode(s.cv, 1, s.y, &t, CV_NORMAL), CV_SUCCESS);
  release(s), N_VDestroy(q);
}

static void a_resize_keeps_the_users_solver(void) {
  Solver s = decay_solver(1, 0, CV_ADAMS, FIXED_POINT);
  double times[2] = {0, 0};
  MUST(CVode(s.cv, 1, s.y, &times[0], CV_ONE_STEP));
  N_Vector *values = N_VCloneVectorArray(2, s.y), *slopes = N_VCloneVectorArray(2, s.y);
  for (int i = 0; i < 2; i++) set_decayed(values[i], times[i]), decay(0, values[i], slopes[i], NULL);
  MUST(CVodeResizeHistory(s.cv, times, values, slopes, 2, 2));
  CHECK_EQUAL(CVode(s.cv, 1, s.y, &t, CV_NORMAL), CV_SUCCESS);
  CHECK_CLOSE(decay_error(s.y, 1), 0, 2e-7);
  N_VDestroyVectorArray(values, 2), N_VDestroyVectorArray(slopes, 2);
  release(s);
}

static int one(double t, N_Vector y, N_Vector q, void* data) { return N_VConst(1, q), 0; }

// Twice after each step, so also where a rise in order is planned.
static void resizes_may_follow_each_other(int has_quadrature) {
  enum { STEPS = 30 };
  Solver s = decay_solver(1, 0, CV_BDF, DIAGONAL);
  N_Vector q = filled(1, 0), *values = N_VCloneVectorArray(5, s.y), *slopes = N_VCloneVectorArray(5, s.y);
  if (has_quadrature) MUST(CVodeQuadInit(s.cv, one, q));
  double times[STEPS + 5] = {0};
  for (int step = STEPS - 1, order; step >= 0; step--) {
    MUST(CVode(s.cv, 2, s.y, times + step, CV_ONE_STEP));
    MUST(CVodeGetLastOrder(s.cv, &order));
    const int depth = order < 5 ? order + 1 : 5;
    for (int i = 0; i < depth; i++)
      set_decayed(values[i], times[step + i]), decay(0, values[i], slopes[i], NULL);
    for (int again = 0; again < 2; again++)
      CHECK_EQUAL(CVodeResizeHistory(s.cv, times + step, values, slopes, depth, 2), CV_SUCCESS);
    attach(&s, DIAGONAL);
  }
  MUST(CVode(s.cv, 1, s.y, &t, CV_NORMAL));
  CHECK_CLOSE(decay_error(s.y, 1), 0, 2e-7);
  if (has_quadrature) CHECK(CVodeGetQuad(s.cv, &t, q) == 0 && fabs(AT(q, 0) - 1) < 1e-12);
  N_VDestroyVectorArray(values, 5), N_VDestroyVectorArray(slopes, 5);
  release(s), N_VDestroy(q);
}

static int ramp(double t, N_Vector y, N_Vector f, void* data) { return N_VConst(t - 50, f), 0; }

// Order 2 is exact here, so its steps are far too long for order 1. And y(100) is 0.
static void a_restart_finds_a_step_for_order_one(void) {
  Solver s = solver_of(ramp, filled(1, 0), CV_BDF, DIAGONAL, 1e-6);
  MUST(CVodeSStolerances(s.cv, 1e-6, 1e-10));
  MUST(CVodeSetStopTime(s.cv, 100));
  MUST(CVode(s.cv, 100, s.y, &t, CV_NORMAL));
  MUST(CVodeSetMinStep(s.cv, 1e-3));
  MUST(CVodeQuadInit(s.cv, one, s.y));
  CHECK_EQUAL(CVode(s.cv, 200, s.y, &t, CV_NORMAL), CV_SUCCESS);
  CHECK_CLOSE(AT(s.y, 0) / 1e4, 1, 1e-5);
  release(s);
}

static void a_late_smallest_step_lets_the_steps_grow_to_it(void) {
  Solver s = decay_solver(1, 0, CV_BDF, DENSE);
  MUST(CVode(s.cv, 1e-5, s.y, &t, CV_NORMAL));
  MUST(CVodeSetMinStep(s.cv, 5e-4));
  CHECK_EQUAL(CVode(s.cv, 1, s.y, &t, CV_NORMAL), CV_SUCCESS);
  CHECK_CLOSE(decay_error(s.y, 1), 0, 2e-7);
  release(s);
}

static void adams_recovers_from_close_stop_times(double first) {
  rate = 1, cubic = 0;
  Solver s = solver_of(tracking, filled(1, 2), CV_ADAMS, DENSE, 1e-10);
  for (int i = 0; i < 3; i++) {
    MUST(CVodeSetStopTime(s.cv, first + (double[]){0, 1e-9, 1}[i]));
    MUST(CVode(s.cv, 9, s.y, &t, CV_NORMAL));
  }
  CHECK_CLOSE(tracking_error(t, s.y), 0, 1e-8);
  release(s);
}

static void the_diagonal_solver_probes_nearby(double tolerance) {
  rate = 1e6, cubic = 1;
  Solver s = solver_of(tracking, filled(1, 2), CV_BDF, DIAGONAL, tolerance);
  double error = 0;
  for (t = 0; t < 4; error = worse(error, tracking_error(t, s.y)))
    MUST(CVode(s.cv, 4, s.y, &t, CV_ONE_STEP));
  CHECK_CLOSE(error, 0, 100 * tolerance);
  release(s);
}

static int chatter(double t, N_Vector y, N_Vector f, void* data) {
  return N_VConst(AT(y, 0) > 0 ? -1 : 1, f), 0;
}

static void the_smallest_step_still_ends_a_run_after_a_sliver(void) {
  Solver s = solver_of(chatter, filled(1, 1), CV_BDF, FIXED_POINT, 1e-6);
  MUST(CVodeSStolerances(s.cv, 1e-6, 1e-10));
  for (int i = 0; i < 2; i++) {
    MUST(CVodeSetStopTime(s.cv, 1 - 1e-5 + i * 1e-8));
    MUST(CVode(s.cv, 2, s.y, &t, CV_NORMAL));
    MUST(CVodeSetMinStep(s.cv, 1e-4));
  }
  MUST(CVodeSetMaxNumSteps(s.cv, 2000));
  const int flag = CVode(s.cv, 2, s.y, &t, CV_NORMAL);
  CHECK_THAT(flag == CV_ERR_FAILURE || flag == CV_CONV_FAILURE, "flag %d at t = %g", flag, t);
  release(s);
}

static void an_infinite_output_time_gives_a_direction(void) {
  Solver s = decay_solver(1, 0, CV_BDF, DENSE);
  MUST(CVodeSetInitStep(s.cv, 1e-5));
  for (t = 0; t < 1;) MUST(CVode(s.cv, INFINITY, s.y, &t, CV_ONE_STEP));
  CHECK_CLOSE(decay_error(s.y, t), 0, 1e-6);
  release(s);
}

static int inquisitive_decay(double t, N_Vector y, N_Vector f, void* cv) {
  CHECK_EQUAL(CVodeGetDky(cv, t, 1, f), CV_BAD_K);
  return decay(t, y, f, NULL);
}

static void the_slope_is_known_before_the_first_step(void) {
  Solver s = solver_of(inquisitive_decay, filled(1, 1), CV_BDF, DENSE, 1e-8);
  MUST(CVodeSetUserData(s.cv, s.cv));
  MUST(CVodeGetDky(s.cv, 0, 1, s.y));
  CHECK_CLOSE(AT(s.y, 0), -p[0] * p[1], 1e-15);
  release(s);
}

static double jump_time;

static int jumping(double t, N_Vector y, N_Vector f, void* data) {
  return AT(f, 0) = (t < jump_time ? 1 : -1) - AT(y, 0), 0;
}

// The error soon after the jump, or NaN if the run fails.
static double error_past_a_jump(int method, double smallest, double largest) {
  Solver s = solver_of(jumping, filled(1, 0.5), method, DENSE, 1e-6);
  MUST(CVodeSetMinStep(s.cv, smallest));
  MUST(CVodeSetMaxStep(s.cv, largest));
  const int flag = CVode(s.cv, jump_time + 0.2, s.y, &t, CV_NORMAL);
  const double error = fabs(AT(s.y, 0) + 1 - (2 - exp(-jump_time) / 2) * exp(-0.2));
  release(s);
  return flag < 0 ? NAN : error;
}

static void bounded_steps_cross_a_jump(void) {
  enum { RUNS = 100 };
  double failures = 0, digits = 0;
  for (int i = 0; i < RUNS; i++) {
    jump_time = 1 + 0.0101 * i;
    failures += !(error_past_a_jump(CV_BDF, 8e-6, 0) < 1e-3);
    digits -= log10(error_past_a_jump(CV_ADAMS, 0, 0.02)) / RUNS;
  }
  CHECK_CLOSE(failures, 0, 15);
  CHECK_THAT(digits > 4.5, "%g digits", digits);
}

int main(void) {
  start();
  a_late_quadrature_leaves_the_last_step_whole();
  a_refused_call_hides_no_root();
  for (int i = 0; i < 30; i++) an_event_at_the_stop_time_is_found(uniform(0.1, 3));
  tolerances_outlast_their_quadrature();
  a_resize_keeps_the_users_solver();
  resizes_may_follow_each_other(0), resizes_may_follow_each_other(1);
  a_restart_finds_a_step_for_order_one();
  the_smallest_step_still_ends_a_run_after_a_sliver();
  for (int i = 0; i < 20; i++) {
    adams_recovers_from_close_stop_times(0.5 + 0.11 * i);
    the_diagonal_solver_probes_nearby(pow(10, -3 - 0.15 * i));
  }
  a_late_smallest_step_lets_the_steps_grow_to_it();
  an_infinite_output_time_gives_a_direction();
  bounded_steps_cross_a_jump();
  the_slope_is_known_before_the_first_step();
  return finish();
}
