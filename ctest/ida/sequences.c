// Calls in an unusual but legal order give the same answers as the usual one.

#include "problems.h"

static int alarm_clock(double t, N_Vector y, N_Vector yp, double* g, void* when) {
  *g = t - *(double*)when;
  return 0;
}

static void an_event_at_the_stop_time_is_found(double stop) {
  // The last step must be long, or rounding ends it at the stop time anyway.
  Run run = begin_decay(decay, 0.1);
  double reached;
  MUST(IDASetUserData(run.ida, &stop));
  MUST(IDARootInit(run.ida, 1, alarm_clock));
  MUST(IDASetStopTime(run.ida, stop));
  CHECK_EQUAL(solve(&run, stop), IDA_ROOT_RETURN);
  MUST(IDAGetCurrentTime(run.ida, &reached));
  CHECK(reached == stop);
  end_run(run);
}

static int past_one(double t, N_Vector y, N_Vector yp, double* g, void* data) {
  *g = E(y, 1) - 1;
  return 0;
}

static void corrected_initial_values_are_no_event(void) {
  Run run = begin_run(decay, pair(1, 0), pair(0, 0), 1e-6);
  set_differential(run, 1);
  MUST(IDARootInit(run.ida, 1, past_one));
  CHECK(solve(&run, 0.1) < 0);
  MUST(IDACalcIC(run.ida, IDA_YA_YDP_INIT, 0.1));
  CHECK_EQUAL(solve(&run, 0.1), IDA_SUCCESS);
  end_run(run);
}

static void a_refused_call_moves_nothing(void) {
  Run run = begin_decay(decay, 1e-6);
  MUST(solve(&run, 1));
  CHECK_FAILS(solve(&run, 0.1), IDA_ILL_INPUT, "behind");
  CHECK(run.t == 1);
  CHECK_CLOSE(E(run.y, 0), decay_u(1), 1e-5);
  end_run(run);
}

static int ripple(double t, N_Vector y, N_Vector yp, N_Vector q, void* data) {
  E(q, 0) = cos(40 * t);
  return 0;
}

static void options_outlast_the_parts_that_they_are_for(void) {
  Run run = begin_decay(decay, 1e-5);
  N_Vector z = make(1, NULL), s = pair(0, 0), sp = pair(-p[1], -2 * p[1] * p[1]);
  MUST(IDAQuadInit(run.ida, ripple, z));
  MUST(IDAQuadSStolerances(run.ida, 1e-7, 1e-7));
  MUST(IDASetQuadErrCon(run.ida, SUNTRUE));
  MUST(IDASensInit(run.ida, 1, IDA_STAGGERED, NULL, &s, &sp));
  MUST(IDASetSensParams(run.ida, p, NULL, NULL));
  IDAQuadFree(run.ida), IDASensFree(run.ida);
  MUST(IDAQuadInit(run.ida, ripple, z));
  MUST(IDASensInit(run.ida, 1, IDA_STAGGERED, NULL, &s, &sp));
  CHECK_EQUAL(solve(&run, 2), IDA_SUCCESS);
  MUST(IDAGetQuad(run.ida, &run.t, z));
  MUST(IDAGetSens(run.ida, &run.t, &s));
  CHECK_CLOSE(E(z, 0), sin(80) / 40, 2e-5);
  CHECK_CLOSE(E(s, 0), decay_slope(2, 0), 1e-4);
  N_VDestroy(z), N_VDestroy(s), N_VDestroy(sp);
  end_run(run);
}

static void a_given_first_step_needs_no_horizon_and_outlasts_a_restart(void) {
  Run run = begin_decay(decay, 1e-6);
  double first;
  MUST(IDASetInitStep(run.ida, 1e-7));
  for (run.t = 0; run.t < 1;) MUST(IDASolve(run.ida, INFINITY, &run.t, run.y, run.yp, IDA_ONE_STEP));
  CHECK_CLOSE(E(run.y, 0), decay_u(run.t), 1e-5);
  MUST(IDAReInit(run.ida, run.t, run.y, run.yp));
  MUST(IDAGetActualInitStep(run.ida, &first));
  CHECK(first == 1e-7);
  end_run(run);
}

int main(void) {
  start();
  for (int i = 0; i < 30; i++) an_event_at_the_stop_time_is_found(uniform(0.1, 3));
  corrected_initial_values_are_no_event();
  a_refused_call_moves_nothing();
  options_outlast_the_parts_that_they_are_for();
  a_given_first_step_needs_no_horizon_and_outlasts_a_restart();
  return finish();
}
