/* Lotka-Volterra from (1, 1), and by ERKStep's discrete adjoint (order 4) the gradient of
 * g = |y(10) - 1|^2 / 2 with respect to the four rates. */
#include <arkode/arkode_erkstep.h>
#include <sunadjointcheckpointscheme/sunadjointcheckpointscheme_fixed.h>
#include <sunmemory/sunmemory_system.h>
#include <nvector/nvector_manyvector.h>

#include "workload.h"

static const double P[4] = {1.5, 1.0, 3.0, 1.0};

static int populations(double t, N_Vector y, N_Vector ydot, void* data) {
  const double prey = NV_Ith_S(y, 0), hunters = NV_Ith_S(y, 1);
  NV_Ith_S(ydot, 0) = prey * (P[0] - P[1] * hunters);
  NV_Ith_S(ydot, 1) = hunters * (P[3] * prey - P[2]);
  return 0;
}

/* The transposed Jacobians, by state and by rate, times the state's adjoint. */
static int pull_back(double t, N_Vector y, N_Vector sens, N_Vector out, void* data) {
  const double prey = NV_Ith_S(y, 0), hunters = NV_Ith_S(y, 1);
  const double* l = N_VGetSubvectorArrayPointer_ManyVector(sens, 0);
  double* by_state = N_VGetSubvectorArrayPointer_ManyVector(out, 0);
  double* by_rate = N_VGetSubvectorArrayPointer_ManyVector(out, 1);
  by_state[0] = (P[0] - P[1] * hunters) * l[0] + P[3] * hunters * l[1];
  by_state[1] = -P[1] * prey * l[0] + (P[3] * prey - P[2]) * l[1];
  by_rate[0] = prey * l[0];
  by_rate[1] = -prey * hunters * l[0];
  by_rate[2] = -hunters * l[1];
  by_rate[3] = prey * hunters * l[1];
  return 0;
}

static SUNAdjointCheckpointScheme every_other(long steps) {
  SUNAdjointCheckpointScheme checkpoints;
  TRY(SUNAdjointCheckpointScheme_Create_Fixed(SUNDATAIOMODE_INMEM, SUNMemoryHelper_Sys(ctx), 2,
                                              steps, SUNTRUE, ctx, &checkpoints));
  return checkpoints;
}

/* The gradient's norm. It takes over the scheme, and counts the steps that were repeated. */
static double gradient_by_rates(long steps, SUNAdjointCheckpointScheme checkpoints,
                                long* repeated) {
  N_Vector y = N_VNew_Serial(2, ctx);
  N_VConst(1.0, y);
  void* ark = ERKStepCreate(populations, 0.0, y, ctx);
  TRY(ARKodeSetFixedStep(ark, 10.0 / steps));
  TRY(ARKodeSetMaxNumSteps(ark, -1));
  TRY(ARKodeSetAdjointCheckpointScheme(ark, checkpoints));
  double t;
  TRY(ARKodeEvolve(ark, 10.0, y, &t, ARK_NORMAL));

  N_Vector parts[2] = {N_VClone(y), N_VNew_Serial(4, ctx)};
  N_VAddConst(y, -1.0, parts[0]);
  N_VConst(0.0, parts[1]);
  N_Vector sens = N_VNew_ManyVector(2, parts, ctx);
  SUNAdjointStepper adjoint;
  TRY(ERKStepCreateAdjointStepper(ark, pull_back, 10.0, sens, ctx, &adjoint));
  TRY(SUNAdjointStepper_Evolve(adjoint, 0.0, sens, &t));
  TRY(SUNAdjointStepper_GetNumRecompute(adjoint, repeated));
  TRY(SUNAdjointStepper_Destroy(&adjoint));
  TRY(SUNAdjointCheckpointScheme_Destroy(&checkpoints));
  ARKodeFree(&ark);
  return 2.0 * rms(parts[1], 0, 1);
}
