/* A user takes fixed RKC steps on y' = -y and supplies the exact eigenvalue.
   The stepper picks the number of stages to be stable, so for every step
   size from 0.1 to 60 the solution must not have grown after 40 steps. */
#include "case.h"
#include <arkode/arkode_lsrkstep.h>

static int decay(sunrealtype t, N_Vector y, N_Vector f, void* data)
{
  AT(f, 0) = -AT(y, 0);
  return 0;
}

static int eig(sunrealtype t, N_Vector y, N_Vector f, sunrealtype* re, sunrealtype* im, void* data, N_Vector a, N_Vector b, N_Vector c)
{
  *re = -1;
  *im = 0;
  return 0;
}

static double largest(ARKODE_LSRKMethodType method, double* where)
{
  double top = 0, t;
  N_Vector y = filled(1, 1);
  for (int k = 1; k <= 600; k++)
  {
    AT(y, 0)  = 1;
    void* ark = LSRKStepCreateSTS(decay, 0, y, ctx);
    MUST(LSRKStepSetSTSMethod(ark, method));
    MUST(LSRKStepSetDomEigFn(ark, eig));
    MUST(ARKodeSetFixedStep(ark, 0.1 * k));
    for (int n = 0; n < 40; n++) MUST(ARKodeEvolve(ark, 1e6, y, &t, ARK_ONE_STEP));
    if (!(fabs(AT(y, 0)) <= top)) *where = 0.1 * k;
    top = worse(top, fabs(AT(y, 0)));
    ARKodeFree(&ark);
  }
  return top;
}

int main(void)
{
  start();
  double h = 0, rkl = largest(ARKODE_LSRK_RKL_2, &h), rkc = largest(ARKODE_LSRK_RKC_2, &h);
  return verdict(rkc <= 1 && rkl <= 1, "RKC largest |y| %.3g at h = %.1f (RKL: %.3g)", rkc, h, rkl);
}
