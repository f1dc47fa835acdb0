/* A user refines the mesh from 2 to 5 unknowns before the first step is taken.
   The resize must succeed, and y' = -y then gives 1/e in all five at t = 1. */
#include "case.h"
#include <arkode/arkode_erkstep.h>

static int decay(sunrealtype t, N_Vector y, N_Vector f, void* data)
{
  N_VScale(-1, y, f);
  return 0;
}

int main(void)
{
  start();
  double t, err = 0;
  N_Vector coarse = filled(2, 1), fine = filled(5, 1);
  void* ark = ERKStepCreate(decay, 0, coarse, ctx);
  MUST(ARKodeSStolerances(ark, 1e-8, 1e-10));
  MUST(ARKodeResize(ark, fine, 1, 0, NULL, NULL));
  MUST(ARKodeEvolve(ark, 1, fine, &t, ARK_NORMAL));
  for (int i = 0; i < 5; i++) err = worse(err, fabs(AT(fine, i) - exp(-1)));
  ARKodeFree(&ark);
  return verdict(err < 1e-6, "error %.3g", err);
}
