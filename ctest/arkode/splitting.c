// Splitting and forcing methods on a problem in parts that do not commute, against the unsplit one.

#include <arkode/arkode_erkstep.h>
#include <arkode/arkode_forcingstep.h>
#include <arkode/arkode_lsrkstep.h>
#include <arkode/arkode_splittingstep.h>

#include "check.h"
#include "opaque_vector.h"

static int parts, numbers[] = {0, 1, 2}, failing;
static void* inner[3];
static SUNStepper steppers[3];
static N_Vector y;

// One part, or without data their sum.
static int rhs(double t, N_Vector v, N_Vector f, void* data) {
  const double a = entries_of(v)[0], b = entries_of(v)[1];
  const double terms[3][2] = {{b, cos(t) / 4}, {-a / 8, -sin(a)}, {t * b / 4, -a * b / 4}};
  N_VConst(0, f);
  for (int k = 0; k < parts; k++)
    for (int i = 0; i < 2; i++)
      if (!data || k == *(int*)data) entries_of(f)[i] += terms[k][i];
  return -failing;
}

static void* accurate(void* data) {
  N_VConst(1, y);
  void* ark = ERKStepCreate(rhs, 0, y, ctx);
  MUST(ARKodeSetUserData(ark, data));
  MUST(ARKodeSetOrder(ark, 8));
  MUST(ARKodeSetFixedStep(ark, 0.125));
  return ark;
}

static void split_into(int count) {
  for (int k = 0; k < parts; k++) SUNStepper_Destroy(&steppers[k]), ARKodeFree(&inner[k]);
  parts = count;
  for (int k = 0; k < parts; k++) {
    inner[k] = accurate(&numbers[k]);
    MUST(ARKodeCreateSUNStepper(inner[k], &steppers[k]));
  }
}

// From the start again, so that anything a reset leaves behind shows as error.
static double error_of(void* ark, double end, int steps) {
  double t;
  void* whole = accurate(NULL);
  MUST(ARKodeReset(ark, 0, y));
  MUST(ARKodeSetFixedStep(whole, end / 16));
  MUST(ARKodeEvolve(whole, end, y, &t, ARK_NORMAL));
  ARKodeFree(&whole);
  const double a = entries_of(y)[0], b = entries_of(y)[1];
  MUST(ARKodeSetStepDirection(ark, end));
  MUST(ARKodeSetFixedStep(ark, end / steps));
  MUST(ARKodeSetStopTime(ark, end));
  MUST(ARKodeEvolve(ark, end, y, &t, ARK_NORMAL));
  CHECK(t == end);
  return hypot(entries_of(y)[0] - a, entries_of(y)[1] - b);
}

static void has_order(void* ark, int order) {
  const int steps = order > 4 ? 8 : 32;
  for (double end = -1; end < 2; end += 2)
    CHECK_CLOSE(log2(error_of(ark, end, steps) / error_of(ark, end, 2 * steps)), order, 0.3);
  ARKodeFree(&ark);
}

static void* splitting(void) { return SplittingStepCreate(steppers, parts, 0, y, ctx); }

static void scheme_has_order(SplittingStepCoefficients scheme, int order) {
  void* ark = splitting();
  CHECK_EQUAL(scheme->order, order);
  MUST(SplittingStepSetCoefficients(ark, scheme));
  SplittingStepCoefficients_Destroy(&scheme);
  has_order(ark, order);
}

static void orders(int count) {
  split_into(count);
  scheme_has_order(SplittingStepCoefficients_LieTrotter(parts), 1);
  scheme_has_order(SplittingStepCoefficients_Parallel(parts), 1);
  scheme_has_order(SplittingStepCoefficients_Strang(parts), 2);
  scheme_has_order(SplittingStepCoefficients_SymmetricParallel(parts), 2);
  scheme_has_order(SplittingStepCoefficients_ThirdOrderSuzuki(parts), 3);
  scheme_has_order(SplittingStepCoefficients_TripleJump(parts, 4), 4);
  scheme_has_order(SplittingStepCoefficients_SuzukiFractal(parts, 4), 4);
  void* ark = splitting();
  MUST(ARKodeSetOrder(ark, 5));
  has_order(ark, 6);
}

static int crossing(double t, N_Vector v, double* g, void* data) {
  g[0] = entries_of(v)[0] - 1.3;
  return 0;
}

static void inner_trouble_loses_no_time(void* ark) {
  double t;
  const double plain = error_of(ark, 1, 8);
  MUST(ARKodeRootInit(inner[0], 1, crossing));
  CHECK_CLOSE(error_of(ark, 1, 8), plain, 1e-12);
  MUST(ARKodeRootInit(inner[0], 0, NULL));
  failing = 1;
  CHECK_FAILS(ARKodeEvolve(ark, 2, y, &t, ARK_NORMAL), ARK_SUNSTEPPER_ERR, "partition 0");
  int flag;
  MUST(SUNStepper_GetLastFlag(steppers[0], &flag));
  CHECK(t == 1 && flag == ARK_RHSFUNC_FAIL);
  failing = 0;
  CHECK_CLOSE(error_of(ark, 1, 8), plain, 1e-14);
  ARKodeFree(&ark);
}

static int halve(double t, N_Vector v, void* data) {
  N_VScale(0.5, v, v);
  return 0;
}

// Each step must start from what the postprocessor left, in every partition.
static void obeys_the_postprocessor(void* ark) {
  double t, ends[2];
  MUST(ARKodeSetFixedStep(ark, 0.25));
  for (int by_reset = 0; by_reset < 2; by_reset++) {
    N_VConst(1, y);
    MUST(ARKodeReset(ark, 0, y));
    MUST(ARKodeSetPostprocessStepFn(ark, by_reset ? NULL : halve));
    for (int step = 0; step < 3; step++) {
      MUST(ARKodeEvolve(ark, 1, y, &t, ARK_ONE_STEP));
      if (by_reset) halve(t, y, NULL), MUST(ARKodeReset(ark, t, y));
    }
    ends[by_reset] = entries_of(y)[0];
  }
  CHECK_CLOSE(ends[0], ends[1], 1e-14);
  ARKodeFree(&ark);
}

static void interpolates_by_hermite(void* ark) {
  double t;
  MUST(ARKodeSetInterpolantType(ark, ARK_INTERP_HERMITE));
  MUST(ARKodeSetOrder(ark, 4));
  CHECK(error_of(ark, 1, 16) < 1e-5);
  N_Vector slope = N_VClone(y), exact = N_VClone(y);
  MUST(ARKodeGetCurrentTime(ark, &t));
  MUST(ARKodeGetDky(ark, t, 1, slope));
  rhs(t, y, exact, NULL);
  for (int i = 0; i < 2; i++) CHECK_CLOSE(entries_of(slope)[i], entries_of(exact)[i], 1e-12);
  N_VDestroy(slope), N_VDestroy(exact);
  ARKodeFree(&ark);
}

static SUNErrCode stall(SUNStepper stepper, double tout, N_Vector v, double* reached) {
  *reached = tout - 0.05;
  return SUN_SUCCESS;
}

// Stands still, and reports the sum of its many steps as the time.
static SUNErrCode adds_up_its_steps(SUNStepper stepper, double tout, N_Vector v, double* reached) {
  *reached = tout - 0.1;
  for (int i = 0; i < 5000; i++) *reached += 0.1 / 5000;
  return SUN_SUCCESS;
}

static void refusals(void) {
  double t, alpha = 1, beta[] = {0, 0, 1, 0.5};
  SUNStepper pair[2] = {steppers[0]};
  MUST(SUNStepper_Create(ctx, &pair[1]));
  CHECK(!SplittingStepCreate(pair, 2, 0, y, ctx));
  CHECK_MESSAGE("partition 1 lacks");
  CHECK_EQUAL(SUNStepper_Reset(pair[1], 0, y), SUN_ERR_NOT_IMPLEMENTED);
  MUST(SUNStepper_Destroy(&pair[1]));
  void* unforced = LSRKStepCreateSSP(rhs, 0, y, ctx);
  MUST(ARKodeCreateSUNStepper(unforced, &pair[1]));
  CHECK(!ForcingStepCreate(pair[0], pair[1], 0, y, ctx));
  CHECK_MESSAGE("SetForcing");
  MUST(SUNStepper_Destroy(&pair[1]));
  ARKodeFree(&unforced);

  void* ark = splitting();
  SplittingStepCoefficients scheme = SplittingStepCoefficients_Create(1, 1, 2, 1, &alpha, beta);
  CHECK_FAILS(SplittingStepSetCoefficients(ark, scheme), ARK_ILL_INPUT, "add up");
  SplittingStepCoefficients_Destroy(&scheme);
  scheme = SplittingStepCoefficients_Strang(3);
  CHECK_FAILS(SplittingStepSetCoefficients(ark, scheme), ARK_ILL_INPUT, "partitions");
  SplittingStepCoefficients_Destroy(&scheme);
  CHECK(!SplittingStepCoefficients_TripleJump(2, 3) && !SplittingStepCoefficients_Strang(-1));
  CHECK(!SplittingStepCoefficients_SuzukiFractal(2, 1000));
  CHECK_FAILS(ARKodeEvolve(ark, 1, y, &t, ARK_NORMAL), ARK_ILL_INPUT, "fixed");
  MUST(ARKodeSetFixedStep(ark, 0.1));
  MUST(SUNStepper_SetEvolveFn(steppers[1], adds_up_its_steps));
  CHECK_EQUAL(ARKodeEvolve(ark, 1, y, &t, ARK_NORMAL), ARK_SUCCESS);
  MUST(SUNStepper_SetEvolveFn(steppers[1], stall));
  CHECK_FAILS(ARKodeEvolve(ark, 2, y, &t, ARK_NORMAL), ARK_SUNSTEPPER_ERR, "stopped at");
  ARKodeFree(&ark);
}

int main(void) {
  start();
  const int named_orders[] = {1, 2, 2, 3, 3, 4, 6};
  for (int opaque = 0; opaque < 2; opaque++) {
    y = opaque ? opaque_vector(2, 1, ctx) : filled(2, 1);
    if (!opaque) orders(3);
    orders(2);
    for (int id = 0; !opaque && id <= ARKODE_MAX_SPLITTING_NUM; id++) {
      const char* name = SplittingStepCoefficients_IDToName(id);
      scheme_has_order(SplittingStepCoefficients_LoadCoefficientsByName(name), named_orders[id]);
    }
    split_into(2);
    has_order(ForcingStepCreate(steppers[0], steppers[1], 0, y, ctx), 1);
    inner_trouble_loses_no_time(splitting());
    inner_trouble_loses_no_time(ForcingStepCreate(steppers[0], steppers[1], 0, y, ctx));
    obeys_the_postprocessor(splitting());
    obeys_the_postprocessor(ForcingStepCreate(steppers[0], steppers[1], 0, y, ctx));
    interpolates_by_hermite(splitting());
    refusals();
    split_into(0);
    N_VDestroy(y);
  }
  return finish();
}
