// Adjoint gradients of the integral of u, against analytic ones, whatever the checkpoints.

#include "problems.h"

static const double END = 4;

// With multipliers (l, m) on the two equations: l' = -1 - 2 b u m, and m = -a l.
static int adjoint(double t, N_Vector y, N_Vector yp, N_Vector l, N_Vector lp, N_Vector r,
                   void* data) {
  E(r, 0) = E(lp, 0) + 1 + 2 * p[1] * E(y, 0) * E(l, 1);
  E(r, 1) = E(l, 1) + p[0] * E(l, 0);
  return 0;
}

static int jacobian(double t, double cj, N_Vector y, N_Vector yp, N_Vector l, N_Vector lp,
                    N_Vector r, SUNMatrix J, void* data, N_Vector a, N_Vector b, N_Vector c) {
  SM_ELEMENT_D(J, 0, 0) = cj, SM_ELEMENT_D(J, 0, 1) = 2 * p[1] * E(y, 0);
  SM_ELEMENT_D(J, 1, 0) = p[0], SM_ELEMENT_D(J, 1, 1) = 1;
  return data == p ? 0 : -1;
}

// A solver that the integrand asks for its last output, which must disturb nothing.
static void* asked;

// The multipliers times dF/dp, of which the first is taken from u' to try the slopes too.
static int gradient(double t, N_Vector y, N_Vector yp, N_Vector l, N_Vector lp, N_Vector q,
                    void* data) {
  if (asked) IDAGetB(asked, 0, &t, q, q);
  E(q, 0) = -E(l, 0) * E(yp, 0) / p[0];
  E(q, 1) = -E(l, 1) * E(y, 0) * E(y, 0);
  return 0;
}

// The same gradient, straight from the forward sensitivities.
static int gradient_by_sensitivities(double t, N_Vector y, N_Vector yp, N_Vector* s, N_Vector* sp,
                                     N_Vector l, N_Vector lp, N_Vector q, void* data) {
  for (int i = 0; i < 2; i++) E(q, i) = -E(s[i], 0);
  return 0;
}

typedef struct {
  int which;
  N_Vector l, lp, q;
  Linear linear;
} Backward;

static void control_quadrature(Run run, Backward b) {
  MUST(IDAQuadSStolerancesB(run.ida, b.which, 1e-8, 1e-8));
  MUST(IDASetQuadErrConB(run.ida, b.which, SUNTRUE));
}

static Backward begin_backward(Run run, double t, int by_sensitivities) {
  Backward b = {0, pair(0, 0), pair(-1, p[0]), pair(0, 0), {NULL, NULL}};
  b.linear = linear_for(b.l);
  MUST(IDACreateB(run.ida, &b.which));
  MUST(IDAInitB(run.ida, b.which, adjoint, t, b.l, b.lp));
  MUST(IDASStolerancesB(run.ida, b.which, 1e-8, 1e-8));
  MUST(IDASetMaxNumStepsB(run.ida, b.which, 5000));
  MUST(IDASetUserDataB(run.ida, b.which, p));
  MUST(IDASetLinearSolverB(run.ida, b.which, b.linear.solver, b.linear.matrix));
  if (!is_opaque) MUST(IDASetJacFnB(run.ida, b.which, jacobian));
  MUST(by_sensitivities ? IDAQuadInitBS(run.ida, b.which, gradient_by_sensitivities, b.q)
                        : IDAQuadInitB(run.ida, b.which, gradient, b.q));
  control_quadrature(run, b);
  return b;
}

static void end_backward(Run run, Backward b, double from) {
  double t;
  MUST(IDAGetQuadB(run.ida, b.which, &t, b.q));
  CHECK(t == 0);
  for (int i = 0; i < 2; i++) CHECK_CLOSE(E(b.q, i), integral_slope(from, i), 2e-5);
  // The multiplier at the start is the derivative with respect to u(0).
  MUST(IDAGetB(run.ida, b.which, &t, b.l, b.lp));
  CHECK_CLOSE(E(b.l, 0), from * decay_u(from), 2e-6);
  N_VDestroy(b.l), N_VDestroy(b.lp), N_VDestroy(b.q);
  free_linear(b.linear);
}

static int forward(Run* run, double tout) {
  int checkpoints;
  MUST(IDASolveF(run->ida, tout, &run->t, run->y, run->yp, IDA_NORMAL, &checkpoints));
  return checkpoints;
}

static void two_problems_share_a_run(long spacing, int interpolation) {
  Run run = begin_decay(decay, 1e-9);
  MUST(IDAAdjInit(run.ida, spacing, interpolation));
  int checkpoints = forward(&run, END);
  CHECK_EQUAL(checkpoints, (count_of(IDAGetNumSteps, run.ida) - 1) / spacing);
  double middle = uniform(0.5, 3);
  Backward whole = begin_backward(run, END, 0), part = begin_backward(run, middle, 0);
  for (double t = END; (t -= uniform(0, 1)) > 0;) {
    MUST(IDASolveB(run.ida, t, IDA_NORMAL));
    MUST(IDAGetB(run.ida, whole.which, &run.t, whole.l, whole.lp));
    CHECK(run.t == t);
  }
  MUST(IDASolveB(run.ida, 0, IDA_NORMAL));
  end_backward(run, whole, END);
  end_backward(run, part, middle);
  end_run(run);
}

static void a_finished_problem_lets_the_others_go_on(void) {
  Run run = begin_decay(decay, 1e-9);
  MUST(IDAAdjInit(run.ida, 20, IDA_HERMITE));
  forward(&run, END);
  Backward early = begin_backward(run, END, 0);
  MUST(IDASolveB(run.ida, 0, IDA_NORMAL));
  Backward late = begin_backward(run, 3, 0);
  CHECK_EQUAL(IDASolveB(run.ida, 2, IDA_NORMAL), IDA_SUCCESS);
  MUST(IDASolveB(run.ida, 0, IDA_NORMAL));
  end_backward(run, early, END);
  end_backward(run, late, 3);
  end_run(run);
}

// The first step leaves from corrected values and is bounded by a quadrature, and stop times
// shorten others. A replay must take just the same steps.
static void a_replay_repeats_the_run(void) {
  Run run = begin_run(decay, pair(1, 0), pair(0, 0), 1e-9);
  N_Vector z = make(1, NULL);
  set_differential(run, 1);
  MUST(IDAQuadInit(run.ida, integrand, z));
  MUST(IDAQuadSStolerances(run.ida, 1e-11, 1e-11));
  MUST(IDASetQuadErrCon(run.ida, SUNTRUE));
  MUST(IDACalcIC(run.ida, IDA_YA_YDP_INIT, END));
  MUST(IDAAdjInit(run.ida, 60, IDA_HERMITE));
  double times[61], values[61];
  for (int i = 1, checkpoints; i <= 60; i++) {
    if (i == 50) MUST(IDASetStopTime(run.ida, 1.1 * times[49]));
    MUST(IDASolveF(run.ida, END, &times[i], run.y, run.yp, IDA_ONE_STEP, &checkpoints));
    values[i] = E(run.y, 0);
  }
  IDAadjCheckPointRec records[100];
  int checkpoints = forward(&run, END);
  MUST(IDAGetAdjCheckPointsInfo(run.ida, records));
  CHECK(checkpoints > 1 && records[checkpoints].t0 == 0 && records[checkpoints].next_addr == NULL);
  CHECK(records[checkpoints - 1].t0 == times[60] && records[checkpoints - 1].nstep == 60);

  Backward b = begin_backward(run, END, 0);
  do MUST(IDASolveB(run.ida, 0, IDA_ONE_STEP));
  while (MUST(IDAGetB(run.ida, b.which, &run.t, b.l, b.lp)), run.t > 0);
  for (int i = 1; i <= 60; i++) {
    MUST(IDAGetAdjDataPointHermite(run.ida, i, &run.t, run.y, run.yp));
    CHECK_CLOSE(run.t, times[i], 1e-14 * times[i]);
    CHECK_CLOSE(E(run.y, 0), values[i], 1e-15);
  }
  CHECK_FAILS(IDAGetAdjY(run.ida, END, run.y, run.yp), IDA_GETY_BADT, "outside");
  end_backward(run, b, END);

  // The forward run can still go on from where it was.
  forward(&run, 2 * END);
  MUST(IDAGetQuad(run.ida, &run.t, z));
  CHECK_CLOSE(E(z, 0), integral(2 * END), 1e-6);
  N_VDestroy(z);
  end_run(run);
}

static void the_forward_run_may_change_or_restart(void) {
  Run run = begin_decay(decay, 1e-9);
  MUST(IDAAdjInit(run.ida, 20, IDA_POLYNOMIAL));
  forward(&run, 1);
  MUST(IDAReInit(run.ida, 1, run.y, run.yp));
  forward(&run, 3);
  MUST(IDASetMaxStep(run.ida, 0.005));
  forward(&run, END);
  Backward b = begin_backward(run, END, 0);
  N_VConst(0, b.lp), E(b.l, 1) = 7;
  N_Vector id = first_differential(2, 1);
  MUST(IDAReInitB(run.ida, b.which, END, b.l, b.lp));
  MUST(IDASetIdB(run.ida, b.which, id));
  CHECK_EQUAL(IDACalcICB(run.ida, b.which, 0, run.y, run.yp), IDA_SUCCESS);
  MUST(IDAGetConsistentICB(run.ida, b.which, b.l, b.lp));
  CHECK_CLOSE(E(b.l, 1), 0, 1e-9);
  CHECK_CLOSE(E(b.lp, 0), -1, 1e-6);
  MUST(IDASolveB(run.ida, 0, IDA_NORMAL));
  end_backward(run, b, END);
  N_VDestroy(id);
  end_run(run);
}

static void sensitivities_are_replayed(int interpolation, int are_kept) {
  Run run = begin_decay(decay, 1e-9);
  N_Vector s[2] = {pair(0, 0), pair(0, 1)}, sp[2] = {pair(-p[1], 0), pair(-p[0], 0)};
  MUST(IDASensInit(run.ida, 2, IDA_STAGGERED, sensitivity, s, sp));
  MUST(IDAAdjInit(run.ida, 30, interpolation));
  if (!are_kept) MUST(IDAAdjSetNoSensi(run.ida));
  forward(&run, END);
  Backward b = begin_backward(run, END, 1);
  if (!are_kept) {
    CHECK(IDASolveB(run.ida, 0, IDA_NORMAL) < 0);
    MUST(IDAQuadInitB(run.ida, b.which, gradient, b.q));
    control_quadrature(run, b);
  }
  MUST(IDASolveB(run.ida, 0, IDA_NORMAL));
  end_backward(run, b, END);
  for (int i = 0; i < 2; i++) N_VDestroy(s[i]), N_VDestroy(sp[i]);
  end_run(run);
}

static void calls_out_of_order_are_refused(void) {
  Run run = begin_decay(decay, 1e-9);
  CHECK_FAILS(IDASolveB(run.ida, 0, IDA_NORMAL), IDA_NO_ADJ, "IDAAdjInit");
  CHECK_FAILS(IDAAdjInit(run.ida, 0, IDA_HERMITE), IDA_ILL_INPUT, "positive");
  MUST(IDAAdjInit(run.ida, 50, IDA_HERMITE));
  CHECK_FAILS(IDASolveB(run.ida, 0, IDA_NORMAL), IDA_NO_BCK, "no backward problem");
  Backward b = begin_backward(run, END, 0);
  CHECK_FAILS(IDASolveB(run.ida, 0, IDA_NORMAL), IDA_NO_FWD, "no forward run");
  forward(&run, END);
  CHECK_FAILS(IDAReInitB(run.ida, b.which, 99, b.l, b.lp), IDA_BAD_TB0, "outside");
  CHECK_FAILS(IDASolveB(run.ida, -1, IDA_NORMAL), IDA_ILL_INPUT, "outside");
  CHECK_FAILS(IDASolveB(run.ida, NAN, IDA_NORMAL), IDA_ILL_INPUT, "outside");
  CHECK_FAILS(IDASetMaxOrdB(run.ida, 1, 3), IDA_ILL_INPUT, "problem 1");
  MUST(IDASolveB(run.ida, 0, IDA_NORMAL));
  end_backward(run, b, END);
  end_run(run);
}

static void a_callback_may_ask_for_the_last_output(void) {
  Run run = begin_decay(decay, 1e-8);
  int checkpoints;
  MUST(IDAAdjInit(run.ida, 50, IDA_HERMITE));
  MUST(IDASetStopTime(run.ida, END));
  CHECK_EQUAL(IDASolveF(run.ida, END, &run.t, run.y, run.yp, IDA_NORMAL, &checkpoints), IDA_SUCCESS);
  Backward b = begin_backward(run, END, 0);
  asked = run.ida;
  MUST(IDASolveB(run.ida, 0, IDA_NORMAL));
  asked = NULL;
  end_backward(run, b, END);
  end_run(run);
}

static void a_new_problem_follows_a_backward_solve(int is_recorded_at_once) {
  Run run = begin_decay(decay, 1e-9);
  N_Vector y0 = pair(0, 0), yp0 = pair(0, 0);
  N_VScale(1, run.y, y0), N_VScale(1, run.yp, yp0);
  MUST(IDAAdjInit(run.ida, 20, IDA_HERMITE));
  forward(&run, END);
  Backward b = begin_backward(run, END, 0);
  MUST(IDASolveB(run.ida, 0, IDA_NORMAL));
  end_backward(run, b, END);
  MUST(solve(&run, END + 1));
  CHECK_CLOSE(E(run.y, 0), decay_u(END + 1), 1e-7);
  MUST(IDAReInit(run.ida, 2, y0, yp0));
  if (!is_recorded_at_once) MUST(solve(&run, 2.5));
  forward(&run, 9);
  CHECK_CLOSE(E(run.y, 0), decay_u(7), 1e-7);
  N_VDestroy(y0), N_VDestroy(yp0);
  end_run(run);
}

// Started again from zero at t = 1, the sensitivities are those of a run from there.
static void a_replay_restarts_the_sensitivities_too(void) {
  Run run = begin_decay(decay, 1e-9);
  N_Vector s[2] = {pair(0, 0), pair(0, 1)}, sp[2] = {pair(-p[1], 0), pair(-p[0], 0)};
  MUST(IDASensInit(run.ida, 2, IDA_STAGGERED, sensitivity, s, sp));
  MUST(IDAAdjInit(run.ida, 100, IDA_HERMITE));
  MUST(IDASetStopTime(run.ida, 1));
  forward(&run, 1);
  const double u = decay_u(1), rate = p[0] * p[1] * u;
  E(sp[0], 0) *= u * u, E(sp[1], 0) *= u * u, E(s[1], 1) = u * u;
  MUST(IDASensReInit(run.ida, IDA_STAGGERED, s, sp));
  forward(&run, END);
  Backward b = begin_backward(run, END, 1);
  MUST(IDASolveB(run.ida, 1, IDA_NORMAL));
  MUST(IDAGetQuadB(run.ida, b.which, &run.t, b.q));
  const double x = rate * (END - 1);
  CHECK_CLOSE(E(b.q, 0), u / (rate * p[0]) * (x / (1 + x) - log1p(x)), 2e-5);
  N_VDestroy(b.l), N_VDestroy(b.lp), N_VDestroy(b.q), free_linear(b.linear);
  for (int i = 0; i < 2; i++) N_VDestroy(s[i]), N_VDestroy(sp[i]);
  end_run(run);
}

// Runs away in less time than the rounding of t.
static int explosion(double t, N_Vector y, N_Vector yp, N_Vector r, void* data) {
  E(r, 0) = E(yp, 0) - 1e-8 * (1e-8 + E(y, 0) * E(y, 0)) * (1e12 - E(y, 0));
  return 0;
}

static int at_rest(double t, N_Vector y, N_Vector yp, N_Vector l, N_Vector lp, N_Vector r,
                   void* data) {
  E(r, 0) = E(lp, 0);
  return 0;
}

static void steps_that_leave_the_time_as_it_is_are_replayed(void) {
  Run run = begin_run(explosion, make(1, NULL), make(1, (double[]){1e-4}), 1e-5);
  Linear linear = linear_for(run.y);
  int which;
  MUST(IDAReInit(run.ida, 1e6, run.y, run.yp));
  MUST(IDASStolerances(run.ida, 1e-5, 1e-8));
  MUST(IDAAdjInit(run.ida, 150, IDA_HERMITE));
  forward(&run, 1e6 + 2);
  CHECK_CLOSE(E(run.y, 0), 1e12, 1e8);
  N_VConst(1, run.y), N_VConst(0, run.yp);
  MUST(IDACreateB(run.ida, &which));
  MUST(IDAInitB(run.ida, which, at_rest, run.t, run.y, run.yp));
  MUST(IDASStolerancesB(run.ida, which, 1e-5, 1e-5));
  MUST(IDASetLinearSolverB(run.ida, which, linear.solver, linear.matrix));
  CHECK(IDASolveB(run.ida, 1e6, IDA_NORMAL) >= 0);
  end_run(run), free_linear(linear);
}

int main(void) {
  start();
  const long spacings[] = {1, 3, 17, 1000};
  for (int interpolation = IDA_HERMITE; interpolation <= IDA_POLYNOMIAL; interpolation++) {
    for (int i = 0; i < COUNT(spacings); i++) two_problems_share_a_run(spacings[i], interpolation);
    sensitivities_are_replayed(interpolation, 1);
  }
  sensitivities_are_replayed(IDA_HERMITE, 0);
  a_finished_problem_lets_the_others_go_on();
  a_replay_repeats_the_run();
  the_forward_run_may_change_or_restart();
  a_new_problem_follows_a_backward_solve(0), a_new_problem_follows_a_backward_solve(1);
  a_replay_restarts_the_sensitivities_too();
  steps_that_leave_the_time_as_it_is_are_replayed();
  calls_out_of_order_are_refused();
  is_opaque = 1;
  two_problems_share_a_run(25, IDA_POLYNOMIAL);
  CHECK_EQUAL(opaque_alive, 0);
  a_callback_may_ask_for_the_last_output();
  return finish();
}
