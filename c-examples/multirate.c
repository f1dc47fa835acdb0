// A fast oscillator drives the slow cooling of a body, solved by a multirate method:
//
//   x' = -w v,   v' = w x,   T' = -(x^2 + v^2) T^2.
//
// The amplitude stays 1, so T = 1 / (1 + t). MRIStep evaluates the cooling far less often than an
// inner ERKStep does the oscillation, whose tolerance the outer controller adjusts as it goes.

#include <arkode/arkode_erkstep.h>
#include <arkode/arkode_mristep.h>
#include <math.h>
#include <nvector/nvector_serial.h>
#include <sunadaptcontroller/sunadaptcontroller_mrihtol.h>

static const double W = 50, END = 10, TOLERANCE = 1e-6;

static int oscillate(double t, N_Vector y, N_Vector ydot, void* data) {
  const double* s = N_VGetArrayPointer(y);
  double* rate = N_VGetArrayPointer(ydot);
  rate[0] = -W * s[1], rate[1] = W * s[0], rate[2] = 0;
  return 0;
}

static int cool(double t, N_Vector y, N_Vector ydot, void* data) {
  const double* s = N_VGetArrayPointer(y);
  double* rate = N_VGetArrayPointer(ydot);
  rate[0] = rate[1] = 0, rate[2] = -(s[0] * s[0] + s[1] * s[1]) * s[2] * s[2];
  return 0;
}

int main(void) {
  SUNContext ctx;
  SUNContext_Create(SUN_COMM_NULL, &ctx);
  N_Vector y = N_VNew_Serial(3, ctx);
  double* s = N_VGetArrayPointer(y);
  s[0] = 1, s[1] = 0, s[2] = 1;

  void* fast = ERKStepCreate(oscillate, 0, y, ctx);
  ARKodeSStolerances(fast, TOLERANCE, 1e-12);
  ARKodeSetMaxNumSteps(fast, -1);
  ARKodeSetAccumulatedErrorType(fast, ARK_ACCUMERROR_SUM);
  MRIStepInnerStepper inner;
  ARKodeCreateMRIStepInnerStepper(fast, &inner);

  void* slow = MRIStepCreate(cool, NULL, 0, y, inner, ctx);
  ARKodeSStolerances(slow, TOLERANCE, 1e-12);
  SUNAdaptController step = SUNAdaptController_I(ctx), tolerance = SUNAdaptController_I(ctx);
  SUNAdaptController both = SUNAdaptController_MRIHTol(step, tolerance, ctx);
  ARKodeSetAdaptController(slow, both);

  double t;
  ARKodeSetStopTime(slow, END);
  const int flag = ARKodeEvolve(slow, END, y, &t, ARK_NORMAL);
  const double slow_error = fabs(s[2] - 1 / (1 + t));
  const double fast_error = hypot(s[0] - cos(W * t), s[1] - sin(W * t));
  long slow_calls, fast_calls;
  ARKodeGetNumRhsEvals(slow, 0, &slow_calls);
  ARKodeGetNumRhsEvals(fast, 0, &fast_calls);
  printf("cooling:     %6ld calls, error %.1e\n", slow_calls, slow_error);
  printf("oscillation: %6ld calls, error %.1e\n", fast_calls, fast_error);

  ARKodeFree(&slow), MRIStepInnerStepper_Free(&inner), ARKodeFree(&fast);
  SUNAdaptController_Destroy(both), SUNAdaptController_Destroy(step);
  SUNAdaptController_Destroy(tolerance), N_VDestroy(y), SUNContext_Free(&ctx);
  return !(flag >= 0 && slow_error < 1e-5 && fast_error < 1e-4 && 10 * slow_calls < fast_calls);
}
