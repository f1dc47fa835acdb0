/* A user integrates y' = -y^3 from y = 10 and collects the result in a separate,
   zeroed vector. The eigenvalue callback must be shown the solver's state,
   so its first call sees y = 10, and y(1) is 1/sqrt(2.01). */
#include "case.h"
#include <arkode/arkode_lsrkstep.h>
static double first_seen;
static int calls;

static int cubic(sunrealtype t, N_Vector y, N_Vector f, void* data)
{
  AT(f, 0) = -pow(AT(y, 0), 3);
  return 0;
}

static int eig(sunrealtype t, N_Vector y, N_Vector f, sunrealtype* re, sunrealtype* im, void* data, N_Vector a, N_Vector b, N_Vector c)
{
  if (calls++ == 0) first_seen = AT(y, 0);
  *re = -3 * AT(y, 0) * AT(y, 0);
  *im = 0;
  return 0;
}

int main(void)
{
  start();
  double t;
  N_Vector y0 = filled(1, 10), out = filled(1, 0);
  void* ark = LSRKStepCreateSTS(cubic, 0, y0, ctx);
  MUST(LSRKStepSetDomEigFn(ark, eig));
  MUST(ARKodeSStolerances(ark, 1e-6, 1e-10));
  MUST(ARKodeSetInitStep(ark, 1e-5));
  MUST(ARKodeSetMaxNumSteps(ark, 20000));
  MUST(ARKodeEvolve(ark, 1, out, &t, ARK_NORMAL));
  double err = fabs(AT(out, 0) - 1 / sqrt(2.01));
  ARKodeFree(&ark);
  return verdict(first_seen == 10 && err < 1e-3, "callback first saw y = %g (state 10), final error %.3g", first_seen, err);
}
