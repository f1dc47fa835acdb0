/* A user integrates a stiff relaxation towards cos(t) and allows RKC at most 10 stages.
   A low limit only means shorter steps: the run must end at cos(1),
   as it does with a limit of 50. */
#include "case.h"
#include <arkode/arkode_lsrkstep.h>
static double rate;

static int relax(sunrealtype t, N_Vector y, N_Vector f, void* data)
{
  AT(f, 0) = rate * (AT(y, 0) - cos(t)) - sin(t);
  return 0;
}

static int eig(sunrealtype t, N_Vector y, N_Vector f, sunrealtype* re, sunrealtype* im, void* data, N_Vector a, N_Vector b, N_Vector c)
{
  *re = rate;
  *im = 0;
  return 0;
}

static double error_at(double end, int stages, int* rc)
{
  double t;
  rate       = -1e4 * end;
  N_Vector y = filled(1, 1);
  void* ark  = LSRKStepCreateSTS(relax, 0, y, ctx);
  MUST(LSRKStepSetDomEigFn(ark, eig));
  MUST(LSRKStepSetMaxNumStages(ark, stages));
  MUST(ARKodeSStolerances(ark, 1e-4, 1e-8));
  MUST(ARKodeSetMaxNumSteps(ark, 20000));
  *rc = ARKodeEvolve(ark, end, y, &t, ARK_NORMAL);
  ARKodeFree(&ark);
  return fabs(AT(y, 0) - cos(1));
}

int main(void)
{
  start();
  int r50, r10;
  double roomy = error_at(1, 50, &r50);
  printf("limit 50: flag %d, error %.3g\n", r50, roomy);
  double tight = error_at(1, 10, &r10);
  return verdict(r50 == 0 && r10 == 0 && worse(roomy, tight) < 1e-3, "limit 10: flag %d, error %.3g", r10, tight);
}
