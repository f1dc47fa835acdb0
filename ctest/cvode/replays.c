// A recorded run is retraced rightly, whatever was done to the solver on the way.

#include "tracking.h"

static double t;
static int checkpoints;

// Retraces the forward solution, which it reads from the record. Given the forward solver, it first
// looks up another time.
static int retrace(double t, N_Vector y, N_Vector z, N_Vector f, void* cv) {
  if (cv) MUST(CVodeGetAdjY(cv, t / 2, f));
  return decay(t, y, f, NULL);
}

static int begin_retracing(Solver s, double from) {
  int which;
  set_decayed(s.y, from);
  MUST(CVodeCreateB(s.cv, CV_ADAMS, &which));
  MUST(CVodeInitB(s.cv, which, retrace, from, s.y));
  MUST(CVodeSStolerancesB(s.cv, which, 1e-8, 1e-8));
  MUST(CVodeSetMaxNumStepsB(s.cv, which, 20000));
  MUST(CVDiagB(s.cv, which));
  return which;
}

static void check_retraced(Solver s, int which, double to) {
  MUST(CVodeGetB(s.cv, which, &t, s.y));
  CHECK_CLOSE(t, to, 1e-15);
  CHECK_CLOSE(decay_error(s.y, to), 0, 2e-5);
}

static Solver recording_solver(int method, long interval) {
  Solver s = decay_solver(1, 0, method, DENSE);
  MUST(CVodeAdjInit(s.cv, interval, CV_HERMITE));
  return s;
}

static double worst_shown;

static int watch(double t, N_Vector y, N_Vector z, N_Vector f, void* data) {
  worst_shown = worse(worst_shown, tracking_error(t, y));
  return N_VConst(cos(20 * t), f), 0;
}

static void retrace_by_watching(Solver s) {
  int which;
  MUST(CVodeCreateB(s.cv, CV_ADAMS, &which));
  MUST(CVodeInitB(s.cv, which, watch, t, s.y));
  MUST(CVodeSStolerancesB(s.cv, which, 1e-6, 1e-6));
  MUST(CVDiagB(s.cv, which));
  MUST(CVodeB(s.cv, 0, CV_NORMAL));
}

static void polynomials_keep_clear_of_a_cluster_of_steps(double first) {
  rate = 1e3, cubic = 0, worst_shown = 0;
  Solver s = solver_of(tracking, filled(1, 2), CV_BDF, DENSE, 1e-6);
  MUST(CVodeAdjInit(s.cv, 10, CV_POLYNOMIAL));
  for (int i = 0; i < 3; i++) {
    MUST(CVodeSetStopTime(s.cv, first + (double[]){0, 1e-6, 0.5}[i]));
    MUST(CVodeF(s.cv, 9, s.y, &t, CV_NORMAL, &checkpoints));
  }
  retrace_by_watching(s);
  CHECK_CLOSE(worst_shown, 0, 1e-3);
  release(s);
}

// As in fitting data: a stop time at each observation, where the backward problem starts anew.
static void backward_problems_start_at_stop_times(int method, long interval) {
  Solver s = recording_solver(method, interval);
  for (int i = 1; i <= 11; i++) {
    MUST(CVodeSetStopTime(s.cv, 0.1 * i));
    CHECK_EQUAL(CVodeF(s.cv, 0.1 * i, s.y, &t, CV_NORMAL, &checkpoints), CV_SUCCESS);
  }
  int which = begin_retracing(s, 1);
  for (int i = 9; i >= 0; i--) {
    if (!CHECK(CVodeB(s.cv, 0.1 * i, CV_NORMAL) >= 0)) break;
    check_retraced(s, which, 0.1 * i);
    MUST(CVodeReInitB(s.cv, which, 0.1 * i, s.y));
  }
  release(s);
}

static void backward_problems_come_and_go(void) {
  Solver s = recording_solver(CV_BDF, 20);
  N_Vector q = filled(1, 0);
  int early = begin_retracing(s, 2);
  set_decayed(s.y, 0);
  MUST(CVodeF(s.cv, 1, s.y, &t, CV_NORMAL, &checkpoints));
  MUST(CVodeQuadInit(s.cv, integrand, q));
  MUST(CVodeF(s.cv, 2, s.y, &t, CV_NORMAL, &checkpoints));
  MUST(CVodeB(s.cv, 0, CV_NORMAL));
  check_retraced(s, early, 0);
  CHECK_FAILS(CVodeB(s.cv, 1.5, CV_NORMAL), CV_ILL_INPUT, "behind");

  int late = begin_retracing(s, 2);
  MUST(CVodeB(s.cv, 1.5, CV_NORMAL));
  check_retraced(s, late, 1.5);
  check_retraced(s, early, 0);
  release(s), N_VDestroy(q);
}

static int retrace_for_products(double t, N_Vector z, N_Vector f, void* cv) {
  MUST(CVodeGetAdjY(cv, t, f));
  return decay(t, f, f, NULL);
}

static void callbacks_may_look_up_the_forward_solution(void) {
  Solver s = recording_solver(CV_BDF, 1000);
  MUST(CVodeF(s.cv, 1, s.y, &t, CV_NORMAL, &checkpoints));
  int which = begin_retracing(s, 1);
  SUNLinearSolver gmres = SUNLinSol_SPGMR(s.y, SUN_PREC_NONE, 0, ctx);
  MUST(CVodeSetLinearSolverB(s.cv, which, gmres, NULL));
  MUST(CVodeSetJacTimesRhsFnB(s.cv, which, retrace_for_products));
  MUST(CVodeSetUserDataB(s.cv, which, s.cv));
  MUST(CVodeB(s.cv, 0, CV_NORMAL));
  check_retraced(s, which, 0);
  release(s), SUNLinSolFree(gmres);
}

static int calls_at_stop;

static int watched_decay(double t, N_Vector y, N_Vector f, void* data) {
  calls_at_stop += fabs(t - 0.5) < 1e-12;
  return decay(t, y, f, data);
}

static void a_replay_honours_a_stop_time_that_replaced_a_later_one(void) {
  Solver s = solver_of(watched_decay, filled(1, 1), CV_BDF, DENSE, 1e-8);
  MUST(CVodeAdjInit(s.cv, 100, CV_HERMITE));
  MUST(CVodeSetStopTime(s.cv, 100));
  MUST(CVodeF(s.cv, 0.4, s.y, &t, CV_NORMAL, &checkpoints));
  MUST(CVodeSetStopTime(s.cv, 0.5));
  MUST(CVodeF(s.cv, 0.5, s.y, &t, CV_NORMAL, &checkpoints));
  CHECK_EQUAL(checkpoints, 0);
  MUST(CVodeF(s.cv, 100, s.y, &t, CV_NORMAL, &checkpoints));
  calls_at_stop = 0;
  begin_retracing(s, 100);
  MUST(CVodeB(s.cv, 0, CV_NORMAL));
  CHECK(calls_at_stop > 0);
  release(s);
}

// The first checkpoints are then closer together than the backward solver's rounding.
static void a_tiny_first_step_is_retraced(long interval) {
  Solver s = recording_solver(CV_BDF, interval);
  MUST(CVodeSetInitStep(s.cv, 1e-55));
  MUST(CVodeF(s.cv, 2, s.y, &t, CV_NORMAL, &checkpoints));
  int which = begin_retracing(s, 2);
  MUST(CVodeB(s.cv, 0, CV_NORMAL));
  check_retraced(s, which, 0);
  release(s);
}

static void a_late_quadrature_outlasts_a_backward_solve(void) {
  Solver s = recording_solver(CV_BDF, 10);
  N_Vector q = filled(1, 0);
  double from;
  MUST(CVodeF(s.cv, 1, s.y, &t, CV_NORMAL, &checkpoints));
  MUST(CVodeGetCurrentTime(s.cv, &from));
  MUST(CVodeQuadInit(s.cv, integrand, q));
  MUST(CVodeF(s.cv, 1.5, s.y, &t, CV_NORMAL, &checkpoints));
  begin_retracing(s, 1.5);
  MUST(CVodeB(s.cv, 0, CV_NORMAL));
  MUST(CVodeF(s.cv, 2, s.y, &t, CV_NORMAL, &checkpoints));
  MUST(CVodeGetQuad(s.cv, &t, q));
  CHECK_CLOSE(AT(q, 0), log(decayed(0, 1, from) / decayed(0, 1, 2)) / (p[0] * p[1]), 1e-6);
  release(s), N_VDestroy(q);
}

static void a_new_problem_follows_a_backward_solve(int is_recorded_at_once) {
  Solver s = recording_solver(CV_BDF, 10);
  MUST(CVodeF(s.cv, 2, s.y, &t, CV_NORMAL, &checkpoints));
  int which = begin_retracing(s, 2);
  MUST(CVodeB(s.cv, 0, CV_NORMAL));
  set_decayed(s.y, 0);
  MUST(CVodeReInit(s.cv, 1, s.y));
  if (!is_recorded_at_once) MUST(CVode(s.cv, 1.5, s.y, &t, CV_NORMAL));
  MUST(CVodeF(s.cv, 4, s.y, &t, CV_NORMAL, &checkpoints));
  CHECK_CLOSE(decay_error(s.y, 3), 0, 1e-6);
  MUST(CVodeReInitB(s.cv, which, 4, s.y));
  MUST(CVodeB(s.cv, 2, CV_NORMAL));
  MUST(CVodeGetB(s.cv, which, &t, s.y));
  CHECK_CLOSE(decay_error(s.y, 1), 0, 2e-5);
  release(s);
}

// A program whose run fits one interval counts on there being no replay, and may change its own data.
static void close_stop_times_add_no_checkpoint(double first, long interval) {
  rate = 1, cubic = 0, worst_shown = 0;
  Solver s = solver_of(tracking, filled(1, 2), CV_ADAMS, DENSE, 1e-10);
  MUST(CVodeSetMaxNumSteps(s.cv, 5000));
  MUST(CVodeAdjInit(s.cv, interval, CV_HERMITE));
  for (int i = 0; i < 3; i++) {
    MUST(CVodeSetStopTime(s.cv, first + (double[]){0, 1e-9, 1}[i]));
    MUST(CVodeF(s.cv, 9, s.y, &t, CV_NORMAL, &checkpoints));
  }
  long steps;
  MUST(CVodeGetNumSteps(s.cv, &steps));
  CHECK_EQUAL(checkpoints, (steps - 1) / interval);
  retrace_by_watching(s);
  // A cubic through such long steps is off by h^4 / 384.
  CHECK_CLOSE(worst_shown, 0, 1e-5);
  release(s);
}

int main(void) {
  start();
  for (int i = 0; i < 10; i++) close_stop_times_add_no_checkpoint(0.5 + 0.11 * i, i % 2 ? 9999 : 60);
  for (int i = 0; i < 20; i++) polynomials_keep_clear_of_a_cluster_of_steps(0.5 + 0.11 * i);
  for (long interval = 1; interval <= 10; interval++) {
    backward_problems_start_at_stop_times(CV_ADAMS, interval);
    backward_problems_start_at_stop_times(CV_BDF, interval);
  }
  backward_problems_come_and_go();
  callbacks_may_look_up_the_forward_solution();
  a_replay_honours_a_stop_time_that_replaced_a_later_one();
  for (long interval = 10; interval <= 20; interval += 2) a_tiny_first_step_is_retraced(interval);
  a_late_quadrature_outlasts_a_backward_solve();
  a_new_problem_follows_a_backward_solve(0), a_new_problem_follows_a_backward_solve(1);
  return finish();
}
