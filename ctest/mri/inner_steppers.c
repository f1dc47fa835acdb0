// Inner steppers of every origin, their failures, and the callbacks around them.

#include "kpr.h"
#include "opaque_vector.h"

static int next_flag, calls_before, calls_after;

// The midpoint rule, which keeps no state of its own.
static int midpoint(MRIStepInnerStepper inner, double t, double tout, N_Vector y) {
  const int flag = next_flag, steps = 200;
  next_flag = 0;
  if (flag) return N_VConst(NAN, y), flag;
  const double h = (tout - t) / steps;
  N_Vector f = N_VClone(y), z = N_VClone(y);
  for (int i = 0; i < steps; i++, t += h) {
    fast(t, y, f, NULL), MUST(MRIStepInnerStepper_AddForcing(inner, t, f));
    N_VLinearSum(1, y, h / 2, f, z);
    fast(t + h / 2, z, f, NULL), MUST(MRIStepInnerStepper_AddForcing(inner, t + h / 2, f));
    N_VLinearSum(1, y, h, f, y);
  }
  N_VDestroy(f), N_VDestroy(z);
  return 0;
}

static int before(double t, N_Vector* forcing, int count, void* data) {
  CHECK(count == 2 && AT(forcing[0], 1) == 0);
  return calls_before++, 0;
}

static int after(double t, N_Vector y, void* data) { return ++calls_after == 1000 ? -1 : 0; }

static void check_users_stepper(void) {
  N_Vector y = state_at(0);
  MRIStepInnerStepper inner;
  double t;
  MUST(MRIStepInnerStepper_Create(ctx, &inner));
  CHECK(MRIStepCreate(slow, NULL, 0, y, inner, ctx) == NULL);
  CHECK_MESSAGE("no evolve");
  MUST(MRIStepInnerStepper_SetEvolveFn(inner, midpoint));
  Level level = level_on(NULL, inner, slow, NULL, 0, y, 1e-6);
  CHECK_FAILS(ARKodeEvolve(level.ark, 1, y, &t, ARK_NORMAL), ARK_RHSFUNC_FAIL, "Hermite");

  MUST(MRIStepReInit(level.ark, slow, NULL, 0, y));
  MUST(ARKodeSetInterpolantType(level.ark, ARK_INTERP_LAGRANGE));
  MUST(MRIStepSetPreInnerFn(level.ark, before));
  MUST(MRIStepSetPostInnerFn(level.ark, after));
  next_flag = 1;
  CHECK_CLOSE(error_after(level.ark, 0.5, y), 0, 3e-5);
  long failures;
  MUST(MRIStepGetNumInnerStepperFails(level.ark, &failures));
  CHECK_EQUAL(failures, 1);
  MUST(ARKodeGetNumStepSolveFails(level.ark, &failures));
  CHECK_EQUAL(failures, 0);
  CHECK_EQUAL(calls_before, calls_after + 1);

  int flag;
  next_flag = -7;
  CHECK_FAILS(ARKodeEvolve(level.ark, 1, y, &t, ARK_NORMAL), ARK_INNERSTEP_FAIL, "returned -7");
  MUST(MRIStepGetLastInnerStepFlag(level.ark, &flag));
  CHECK(flag == -7 && t == 0.5);
  calls_after = 999;
  CHECK_FAILS(ARKodeEvolve(level.ark, 1, y, &t, ARK_NORMAL), ARK_INNERTOOUTER_FAIL, "post-inner");
  CHECK_CLOSE(error_after(level.ark, 1, y), 0, 3e-5);
  next_flag = 1;
  MUST(ARKodeSetFixedStep(level.ark, 0.1));
  CHECK_FAILS(ARKodeEvolve(level.ark, 2, y, &t, ARK_NORMAL), ARK_CONV_FAILURE, "inner stepper");
  steer(&level);
  CHECK_FAILS(ARKodeEvolve(level.ark, 2, y, &t, ARK_NORMAL), ARK_ILL_INPUT, "step-and-tolerance");
  release(level), N_VDestroy(y);
}

// Makes `stepper` from the integrator, and an inner stepper from that.
static MRIStepInnerStepper inner_through(SUNStepper* stepper, void* ark) {
  MRIStepInnerStepper inner;
  MUST(ARKodeCreateSUNStepper(ark, stepper));
  MUST(MRIStepInnerStepper_CreateFromSUNStepper(*stepper, &inner));
  return inner;
}

static int crossing(double t, N_Vector y, double* g, void* data) { return *g = sin(9 * t - 1), 0; }

// A root stops the inner integrator early, and that must lose no time.
static void check_roots(int through_sunstepper) {
  N_Vector y = state_at(0);
  void* inner_ark = fast_integrator(fast, 0, y, 1e-9);
  MUST(ARKodeRootInit(inner_ark, 1, crossing));
  SUNStepper stepper = NULL;
  MRIStepInnerStepper inner = through_sunstepper ? inner_through(&stepper, inner_ark) : NULL;
  Level level = level_on(inner_ark, inner, slow, NULL, 0, y, 1e-8);
  MUST(ARKodeSetFixedStep(level.ark, 0.01));
  CHECK_CLOSE(error_after(level.ark, 1, y), 0, 1e-6);
  MUST(ARKodeReset(level.ark, 1, y));
  MUST(ARKodeSetStepDirection(level.ark, -1));
  CHECK_CLOSE(error_after(level.ark, 0.95, y), 0, 1e-5);
  release(level), SUNStepper_Destroy(&stepper), N_VDestroy(y);
}

static double speed, distance, departure;

static int at_rest(double t, N_Vector y, N_Vector f, void* data) { return N_VConst(0, f), 0; }
static int cruising(double t, N_Vector y, N_Vector f, void* data) { return N_VConst(speed, f), 0; }
static int depart(double t, N_Vector* r, int count, void* data) { return speed = departure = t, 0; }
static int arrive(double t, N_Vector y, void* data) { return distance += speed * (t - departure), 0; }

// The fast part is constant over each of its intervals, so only a slope from the last could be wrong.
static void check_fast_part_set_by_callbacks(int through_sunstepper) {
  N_Vector y = filled(2, speed = distance = 0);
  void* inner_ark = fast_integrator(cruising, 0, y, 1e-6);
  SUNStepper stepper = NULL;
  MRIStepInnerStepper inner = through_sunstepper ? inner_through(&stepper, inner_ark) : NULL;
  Level level = level_on(inner_ark, inner, at_rest, NULL, 0, y, 1e-6);
  MUST(ARKodeSetFixedStep(level.ark, 0.125));
  MUST(MRIStepSetPreInnerFn(level.ark, depart));
  MUST(MRIStepSetPostInnerFn(level.ark, arrive));
  double t;
  MUST(ARKodeEvolve(level.ark, 1, y, &t, ARK_NORMAL));
  CHECK(distance > 0.4);
  CHECK_CLOSE(AT(y, 0), distance, 1e-13);
  release(level), SUNStepper_Destroy(&stepper), N_VDestroy(y);
}

static SUNErrCode stall(SUNStepper stepper, double tout, N_Vector y, double* t) { return *t = 0, 0; }
static SUNErrCode take_time(SUNStepper stepper, double t) { return 0; }
static SUNErrCode take_state(SUNStepper stepper, double t, N_Vector y) { return 0; }
static SUNErrCode take_forcing(SUNStepper stepper, double shift, double scale, N_Vector* r, int n) {
  return 0;
}

static void check_stalled_stepper(void) {
  N_Vector y = state_at(0);
  SUNStepper stepper;
  MRIStepInnerStepper inner;
  double t;
  MUST(SUNStepper_Create(ctx, &stepper));
  MUST(SUNStepper_SetEvolveFn(stepper, stall));
  MUST(SUNStepper_SetStopTimeFn(stepper, take_time));
  MUST(SUNStepper_SetResetFn(stepper, take_state));
  MUST(MRIStepInnerStepper_CreateFromSUNStepper(stepper, &inner));
  Level level = level_on(NULL, inner, slow, NULL, 0, y, 1e-6);
  MUST(ARKodeSetInterpolantType(level.ark, ARK_INTERP_LAGRANGE));
  CHECK_EQUAL(ARKodeEvolve(level.ark, 1, y, &t, ARK_NORMAL), ARK_INNERSTEP_FAIL);
  MUST(SUNStepper_SetForcingFn(stepper, take_forcing));
  CHECK_EQUAL(ARKodeEvolve(level.ark, 1, y, &t, ARK_NORMAL), ARK_INNERSTEP_FAIL);
  CHECK(t == 0);
  release(level), SUNStepper_Destroy(&stepper), N_VDestroy(y);
}

static int damp(double t, N_Vector y, N_Vector f, void* data) { return N_VScale(-1, y, f), 0; }
static int grow(double t, N_Vector y, N_Vector f, void* data) { return N_VScale(3, y, f), 0; }
static int halve(double t, N_Vector y, void* data) { return N_VScale(0.5, y, y), 0; }

// y' = -y + 3 y, on a vector without a host array. The inner stepper must see each new state.
static void check_new_states(void) {
  N_Vector y = opaque_vector(5, 1, ctx);
  double t;
  Level level = level_on(fast_integrator(grow, 0, y, 1e-11), NULL, damp, NULL, 0, y, 1e-9);
  MUST(ARKodeSetOrder(level.ark, 5));
  MUST(ARKodeSetFixedStep(level.ark, 0.0625));
  MUST(ARKodeSetPostprocessStepFn(level.ark, halve));
  MUST(ARKodeEvolve(level.ark, 0.25, y, &t, ARK_NORMAL));
  CHECK_CLOSE(N_VMaxNorm(y), exp(0.5) / 16, 1e-7);

  MUST(ARKodeSetPostprocessStepFn(level.ark, NULL));
  N_VConst(2, y);
  MUST(ARKodeReset(level.ark, 3, y));
  MUST(ARKodeSetStepDirection(level.ark, -1));
  MUST(ARKodeEvolve(level.ark, 2, y, &t, ARK_NORMAL));
  CHECK_CLOSE(N_VMaxNorm(y), 2 * exp(-2), 1e-7);

  N_VConst(1, y);
  MUST(MRIStepReInit(level.ark, damp, NULL, 0, y));
  MUST(ARKodeSetFixedStep(level.ark, 0));
  MUST(ARKodeEvolve(level.ark, 1, y, &t, ARK_NORMAL));
  CHECK_CLOSE(N_VMaxNorm(y), exp(2), 1e-6);

  N_VDestroy(y);
  y = opaque_vector(9, 1, ctx);
  MUST(ARKodeResize(level.inner_ark, y, 1, 0, NULL, NULL));
  MUST(ARKodeResize(level.ark, y, 1, 0, NULL, NULL));
  MUST(ARKodeEvolve(level.ark, 0.5, y, &t, ARK_NORMAL));
  CHECK_CLOSE(N_VMaxNorm(y), exp(1), 1e-6);
  release(level), N_VDestroy(y);
}

static void check_refusal(MRIStepCoupling coupling, double h, const char* words) {
  N_Vector y = state_at(0);
  double t;
  Level level = level_on(fast_integrator(fast, 0, y, 1e-6), NULL, slow, NULL, 0, y, 1e-6);
  use_coupling(level, coupling);
  MUST(ARKodeSetFixedStep(level.ark, h));
  CHECK_FAILS(ARKodeEvolve(level.ark, 1, y, &t, ARK_NORMAL), ARK_ILL_INPUT, words);
  MUST(ARKodeSetOrder(level.ark, 4));
  CHECK_CLOSE(error_after(level.ark, 0.2, y), 0, 1e-3);
  release(level), N_VDestroy(y);
}

static void check_bad_couplings(void) {
  MRIStepCoupling c;
  check_refusal(MRIStepCoupling_LoadTable(ARKODE_MIS_KW3), 0, "no error estimate");
  check_refusal(MRIStepCoupling_LoadTable(ARKODE_MRI_GARK_IRK21a), 0.1, "no weights for fse");
  c = MRIStepCoupling_LoadTable(ARKODE_MIS_KW3), c->W[0][2][1] += 0.1;
  check_refusal(c, 0.1, "do not add up");
  c = MRIStepCoupling_LoadTable(ARKODE_MIS_KW3), c->W[0][2][2] = 1;
  check_refusal(c, 0.1, "not explicit");
  c = MRIStepCoupling_LoadTable(ARKODE_MIS_KW3), c->c[1] = 0.9;
  check_refusal(c, 0.1, "abscissae decrease");
  c = MRIStepCoupling_LoadTable(ARKODE_MERK32), c->group[1][0] = 9;
  check_refusal(c, 0.1, "no such stage");
  CHECK(MRIStepCoupling_Alloc(0, 3, MRISTEP_MERK) == NULL);
  CHECK(MRIStepCoupling_LoadTableByName("none such") == NULL);
}

static int filling(double t, N_Vector y, N_Vector f, void* data) { return N_VConst(1, f), 0; }
static int draining(double t, N_Vector y, N_Vector f, void* data) { return N_VScale(-1, y, f), 0; }

// From y = 0, the absolute tolerance asks for a first step below the rounding of t.
static void check_late_start(void) {
  N_Vector y = filled(3, 0);
  Level level = level_on(fast_integrator(draining, 1e6, y, 1e-8), NULL, filling, NULL, 1e6, y, 1e-9);
  error_after(level.ark, 1e6 + 1, y);
  CHECK_CLOSE(AT(y, 0), 1 - exp(-1), 1e-6);
  release(level), N_VDestroy(y);
}

static void check_default_follows_the_problem(void) {
  N_Vector y = state_at(0), start = state_at(0);
  Level level = level_on(fast_integrator(fast, 0, y, 1e-9), NULL, NULL, slow, 0, y, 1e-7);
  CHECK_CLOSE(error_after(level.ark, 0.1, y), 0, 1e-5);
  MUST(MRIStepReInit(level.ark, slow, NULL, 0, start));
  MUST(ARKodeSetFixedStep(level.ark, 0.01));
  CHECK_CLOSE(error_after(level.ark, 0.1, y), 0, 1e-5);
  MUST(ARKodeSetFixedStep(level.ark, 0));
  CHECK_CLOSE(error_after(level.ark, 0.2, y), 0, 1e-5);
  release(level), N_VDestroy(y), N_VDestroy(start);
}

int main(void) {
  start();
  check_users_stepper();
  check_roots(0);
  check_roots(1);
  check_fast_part_set_by_callbacks(0);
  check_fast_part_set_by_callbacks(1);
  check_stalled_stepper();
  check_new_states();
  check_bad_couplings();
  check_late_start();
  check_default_follows_the_problem();
  return finish();
}
