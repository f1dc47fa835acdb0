/* A user solves y' = -y + cos(t) with the forcing method, stops between two steps,
   resets to the start and solves again. The second run must repeat the first,
   and both approximate (cos t + sin t + exp(-t))/2 to first order. */
#include "case.h"
#include <arkode/arkode_erkstep.h>
#include <arkode/arkode_forcingstep.h>

static int drive(sunrealtype t, N_Vector y, N_Vector f, void* data)
{
  AT(f, 0) = cos(t);
  return 0;
}

static int decay(sunrealtype t, N_Vector y, N_Vector f, void* data)
{
  AT(f, 0) = -AT(y, 0);
  return 0;
}

int main(void)
{
  start();
  double t, got[2], end = 1.005;
  N_Vector y    = filled(1, 1);
  void* part[2] = {ERKStepCreate(drive, 0, y, ctx), ERKStepCreate(decay, 0, y, ctx)};
  SUNStepper stepper[2];
  for (int k = 0; k < 2; k++)
  {
    MUST(ARKodeSStolerances(part[k], 1e-10, 1e-12));
    MUST(ARKodeCreateSUNStepper(part[k], &stepper[k]));
  }
  void* ark = ForcingStepCreate(stepper[0], stepper[1], 0, y, ctx);
  MUST(ARKodeSetFixedStep(ark, 0.01));
  for (int run = 0; run < 2; run++)
  {
    MUST(ARKodeSetStopTime(ark, end));
    MUST(ARKodeEvolve(ark, end, y, &t, ARK_NORMAL));
    got[run] = AT(y, 0);
    AT(y, 0) = 1;
    MUST(ARKodeReset(ark, 0, y));
  }
  double err = fabs(got[1] - (cos(end) + sin(end) + exp(-end)) / 2), gap = fabs(got[1] - got[0]);
  ARKodeFree(&ark);
  return verdict(err < 1e-3 && gap < 1e-8, "error %.3g, runs differ by %.3g", err, gap);
}
