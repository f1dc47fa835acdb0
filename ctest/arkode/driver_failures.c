// Mistakes and failing callbacks get their code and their cause, and leave the integrator usable.

#include <arkode/arkode_erkstep.h>
#include <setjmp.h>

#include "check.h"

static N_Vector y;
static void* ark;
static double t;

static enum { REFUSE, FAIL, GIVE_NAN, GIVE_INFINITY, JUMP, FAULTS } fault;
// The calls from this one on go wrong.
static long calls, first_bad;
static jmp_buf escape;

static int decay(double time, N_Vector state, N_Vector slope, void* data) {
  double seen;
  MUST(ARKodeGetCurrentTime(ark, &seen));
  N_VScale(-1, state, slope);
  if (first_bad == 0 || ++calls < first_bad) return 0;
  if (fault == JUMP) longjmp(escape, 1);
  AT(slope, 1) = fault == GIVE_NAN ? NAN : INFINITY;
  return fault == REFUSE ? 1 : fault == FAIL ? -1 : 0;
}

static int blow_up(double time, N_Vector state, N_Vector slope, void* data) {
  AT(slope, 0) = 0, AT(slope, 1) = AT(state, 1) * AT(state, 1);
  return 0;
}

static void begin(ARKRhsFn f) {
  y = filled(2, 1), calls = first_bad = 0;
  ark = ERKStepCreate(f, 0, y, ctx);
}

static void end(void) { ARKodeFree(&ark), N_VDestroy(y); }

static int evolve(double tout) { return ARKodeEvolve(ark, tout, y, &t, ARK_NORMAL); }

static void check_failing_rhs(int order, double h, long call) {
  begin(decay);
  MUST(ARKodeSetOrder(ark, order));
  MUST(ARKodeSetFixedStep(ark, h));
  first_bad = call;
  if (!setjmp(escape)) {
    const int code = evolve(1);
    CHECK_THAT((code < 0) == (calls >= call), "fault %d at call %ld gives %d", fault, call, code);
    if (code < 0) CHECK_MESSAGE("right-hand side");
  }
  first_bad = 0;
  N_VConst(1, y);
  MUST(ERKStepReInit(ark, decay, 0, y));
  CHECK_EQUAL(evolve(1), ARK_SUCCESS);
  CHECK_CLOSE(AT(y, 1), exp(-1), 1e-3);
  end();
}

static void check_hopeless_problems(void) {
  begin(blow_up);
  MUST(ARKodeSetMaxNumSteps(ark, 5));
  CHECK_FAILS(evolve(2), ARK_TOO_MUCH_WORK, "component 1");
  MUST(ARKodeSetMaxNumSteps(ark, -1));
  CHECK_FAILS(evolve(2), ARK_ERR_FAILURE, "component 1");
  CHECK_CLOSE(t, 1, 1e-3);

  N_VConst(1, y);
  MUST(ERKStepReInit(ark, decay, 1e20, y));
  MUST(ARKodeSetFixedStep(ark, 1));
  CHECK_FAILS(evolve(2e20), ARK_ERR_FAILURE, "no longer advances");

  MUST(ERKStepReInit(ark, decay, 0, y));
  MUST(ARKodeSetFixedStep(ark, 0));
  MUST(ARKodeSStolerances(ark, 1e-20, 1e-20));
  CHECK_FAILS(evolve(1), ARK_TOO_MUCH_ACC, "below rounding");
  MUST(ARKodeSStolerances(ark, 1e-10, 1e-10));
  MUST(ARKodeSetMinStep(ark, 0.5));
  MUST(ERKStepReInit(ark, decay, 0, y));
  CHECK_FAILS(evolve(1), ARK_ERR_FAILURE, "shortest");
  end();
}

// A method of two stages and order 2 multiplies y by 1 - h + h^2 / 2.
static void an_infinite_step_goes_from_one_stop_time_to_the_next(void) {
  begin(decay);
  MUST(ARKodeSetOrder(ark, 2));
  MUST(ARKodeSetFixedStep(ark, INFINITY));
  double exact = 1;
  for (double h = 0.125, stop = h; h < 1; h *= 2, stop += h) {
    CHECK_FAILS(evolve(stop), ARK_ILL_INPUT, "needs a stop time");
    MUST(ARKodeSetStopTime(ark, stop));
    CHECK_EQUAL(evolve(stop), ARK_TSTOP_RETURN);
    CHECK_CLOSE(AT(y, 0), exact *= 1 - h + h * h / 2, 1e-14);
  }
  end();
}

static void check_arguments(void) {
  N_Vector longer = filled(3, 1);
  CHECK(ERKStepCreate(NULL, 0, longer, ctx) == NULL);
  CHECK(ERKStepCreate(decay, NAN, longer, ctx) == NULL);
  CHECK_EQUAL(ARKodeEvolve(NULL, 1, longer, &t, ARK_NORMAL), ARK_MEM_NULL);
  begin(decay);
  CHECK_FAILS(ARKodeEvolve(ark, 1, longer, &t, ARK_NORMAL), ARK_ILL_INPUT, "length 3");
  CHECK_FAILS(ARKodeReset(ark, 0, longer), ARK_ILL_INPUT, "length 3");
  CHECK_FAILS(ARKodeSStolerances(ark, -1, 0), ARK_ILL_INPUT, "relative");
  CHECK_FAILS(ARKodeGetDky(ark, 0, 0, y), ARK_MEM_NULL, "no step");
  CHECK_FAILS(ARKodeSetRelaxMaxIters(ark, 3), ARK_RELAX_MEM_NULL, "relaxation");
  CHECK_FAILS(ARKodeSetMaxConvFails(ark, 3), ARK_STEPPER_UNSUPPORTED, "implicit");
  CHECK_FAILS(ERKStepSetTableName(ark, "%s"), ARK_ILL_INPUT, "%s");
  CHECK_FAILS(evolve(0), ARK_TOO_CLOSE, "too near");
  CHECK_FAILS(evolve(NAN), ARK_ILL_INPUT, "NaN");
  MUST(ARKodeSetOrder(ark, 1));
  CHECK_FAILS(evolve(1), ARK_ILL_INPUT, "fixed step");

  char* words[] = {"program", "arkode.table_name", "ARKODE_CASH_KARP_6_4_5", "arkode.fixed_step",
                   "0.25"};
  MUST(ARKodeSetOptions(ark, NULL, NULL, COUNT(words), words));
  CHECK_FAILS(ARKodeSetOptions(ark, NULL, NULL, 4, words), ARK_ILL_INPUT, "lacks a value");
  CHECK_EQUAL(evolve(1), ARK_SUCCESS);
  long evaluations;
  MUST(ARKodeGetNumRhsEvals(ark, 0, &evaluations));
  CHECK_EQUAL(evaluations, 4 * 6 + 2);
  CHECK_FAILS(evolve(0.5), ARK_ILL_INPUT, "behind");
  CHECK_FAILS(ARKodeSetStopTime(ark, 0.5), ARK_ILL_INPUT, "behind");
  N_VDestroy(longer), end();
}

int main(void) {
  start();
  for (fault = REFUSE; fault < FAULTS; fault++) {
    for (long call = 1; call <= 32; call++) {
      check_failing_rhs(4, 0, call);
      check_failing_rhs(4, 0.3, call);
      check_failing_rhs(6, 0.4, call);
    }
  }
  check_hopeless_problems();
  an_infinite_step_goes_from_one_stop_time_to_the_next();
  check_arguments();
  return finish();
}
