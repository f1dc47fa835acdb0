/* A user takes steps of 1/16 on y' = -y^2, y(0) = 1, up to a stop time that the step
   does not divide, and asks the discrete adjoint for dy(T)/dy(0) = 1/(1 + T)^2.
   The solver may refuse the short last step, but must not return a wrong gradient. */
#include "case.h"
#include <arkode/arkode_erkstep.h>
#include <nvector/nvector_manyvector.h>
#include <sunadjointcheckpointscheme/sunadjointcheckpointscheme_fixed.h>
#include <sunmemory/sunmemory_system.h>

static int square(sunrealtype t, N_Vector y, N_Vector f, void* data)
{
  AT(f, 0) = -AT(y, 0) * AT(y, 0);
  return 0;
}

static int transposed(sunrealtype t, N_Vector y, N_Vector in, N_Vector out, void* data)
{
  AT(N_VGetSubvector_ManyVector(out, 0), 0) = -2 * AT(y, 0) * AT(N_VGetSubvector_ManyVector(in, 0), 0);
  return 0;
}

static int gradient_error(double end, double* err)
{
  double t;
  SUNAdjointCheckpointScheme store;
  SUNAdjointStepper back;
  N_Vector y = filled(1, 1), lambda = filled(1, 1), sens = N_VNew_ManyVector(1, &lambda, ctx);
  void* ark = ERKStepCreate(square, 0, y, ctx);
  *err      = NAN;
  MUST(ARKodeSetFixedStep(ark, 1.0 / 16));
  MUST(SUNAdjointCheckpointScheme_Create_Fixed(SUNDATAIOMODE_INMEM, SUNMemoryHelper_Sys(ctx), 1, 32, SUNTRUE, ctx, &store));
  MUST(ARKodeSetAdjointCheckpointScheme(ark, store));
  MUST(ARKodeSetStopTime(ark, end));
  MUST(ARKodeEvolve(ark, end, y, &t, ARK_NORMAL));
  int rc = ERKStepCreateAdjointStepper(ark, transposed, end, sens, ctx, &back);
  if (rc == 0) rc = SUNAdjointStepper_Evolve(back, 0, sens, &t);
  if (rc == 0) *err = fabs(AT(lambda, 0) * (1 + end) * (1 + end) - 1);
  return rc;
}

int main(void)
{
  start();
  double even, uneven;
  MUST(gradient_error(1, &even));
  int rc = gradient_error(1.02, &uneven);
  return verdict(even < 1e-5 && (rc < 0 || uneven < 1e-5), "flag %d, relative gradient error %.3g (dividing step: %.3g)", rc, uneven, even);
}
