/* A user splits y' = -y - y and leaves a root function on one partition, which is not supported.
   The splitting may finish the substep or report an error, but success
   at t = 1 must come with exp(-2), as it does without the root function. */
#include "case.h"
#include <arkode/arkode_erkstep.h>
#include <arkode/arkode_splittingstep.h>

static int decay(sunrealtype t, N_Vector y, N_Vector f, void* data)
{
  AT(f, 0) = -AT(y, 0);
  return 0;
}

static int half(sunrealtype t, N_Vector y, sunrealtype* g, void* data)
{
  g[0] = AT(y, 0) - 0.5;
  return 0;
}

static double error_with(int roots, int* rc)
{
  double t;
  N_Vector y = filled(1, 1);
  SUNStepper stepper[2];
  for (int k = 0; k < 2; k++)
  {
    void* part = ERKStepCreate(decay, 0, y, ctx);
    MUST(ARKodeSStolerances(part, 1e-10, 1e-12));
    if (roots && k == 0) MUST(ARKodeRootInit(part, 1, half));
    MUST(ARKodeCreateSUNStepper(part, &stepper[k]));
  }
  void* ark = SplittingStepCreate(stepper, 2, 0, y, ctx);
  MUST(ARKodeSetFixedStep(ark, 0.25));
  *rc = ARKodeEvolve(ark, 1, y, &t, ARK_NORMAL);
  ARKodeFree(&ark);
  return fabs(AT(y, 0) / exp(-2 * t) - 1);
}

int main(void)
{
  start();
  int rc0, rc;
  double plain = error_with(0, &rc0), err = error_with(1, &rc);
  return verdict(rc0 == 0 && plain < 1e-7 && (rc < 0 || err < 1e-7), "flag %d, relative error %.3g (no root function: %.3g)", rc, err, plain);
}
