/* A user couples a fast rotation with a slow decay and lets the step-and-tolerance
   controller adapt both scales. The solution is exp(-t)(cos 50t, sin 50t); forward
   and backward in time the error must stay within 100 times the tolerance 1e-6. */
#include "case.h"
#include <arkode/arkode_erkstep.h>
#include <arkode/arkode_mristep.h>
#include <sunadaptcontroller/sunadaptcontroller_mrihtol.h>
#include <sunadaptcontroller/sunadaptcontroller_soderlind.h>

static int slow(sunrealtype t, N_Vector y, N_Vector f, void* data)
{
  N_VScale(-1, y, f);
  return 0;
}

static int fast(sunrealtype t, N_Vector y, N_Vector f, void* data)
{
  AT(f, 0) = -50 * AT(y, 1);
  AT(f, 1) = 50 * AT(y, 0);
  return 0;
}

static double error_at(double end)
{
  double t;
  MRIStepInnerStepper stepper;
  N_Vector y  = filled(2, 0);
  AT(y, 0)    = 1;
  void* inner = ERKStepCreate(fast, 0, y, ctx);
  MUST(ARKodeSStolerances(inner, 1e-6, 1e-9));
  MUST(ARKodeSetMaxNumSteps(inner, 100000));
  MUST(ARKodeSetAccumulatedErrorType(inner, ARK_ACCUMERROR_MAX));
  MUST(ARKodeCreateMRIStepInnerStepper(inner, &stepper));
  void* ark = MRIStepCreate(slow, NULL, 0, y, stepper, ctx);
  MUST(ARKodeSStolerances(ark, 1e-6, 1e-9));
  MUST(ARKodeSetMaxNumSteps(ark, 100000));
  MUST(ARKodeSetAdaptController(ark, SUNAdaptController_MRIHTol(SUNAdaptController_I(ctx), SUNAdaptController_I(ctx), ctx)));
  MUST(ARKodeSetStopTime(ark, end));
  MUST(ARKodeEvolve(ark, end, y, &t, ARK_NORMAL));
  ARKodeFree(&ark);
  return hypot(AT(y, 0) * exp(end) - cos(50 * end), AT(y, 1) * exp(end) - sin(50 * end));
}

int main(void)
{
  start();
  double forward = error_at(1), backward = error_at(-1);
  return verdict(forward < 1e-4 && backward < 1e-4, "relative error %.3g forward, %.3g backward", forward, backward);
}
