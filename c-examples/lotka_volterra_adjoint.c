// The gradient of a cost by ARKStep's discrete adjoint, and how it converges.
//
//   y0' = p0 y0 - p1 y0 y1,  y1' = p3 y0 y1 - p2 y1,  y(0) = (1, 1),  g = |y(10) - 1|^2 / 2
//
// Each row has the norms of y(10), dg/dy(0) and dg/dp, and the largest of their relative errors.

#include <arkode/arkode_arkstep.h>
#include <math.h>
#include <nvector/nvector_manyvector.h>
#include <nvector/nvector_serial.h>
#include <stdio.h>
#include <stdlib.h>
#include <sunadjointcheckpointscheme/sunadjointcheckpointscheme_fixed.h>
#include <sunmemory/sunmemory_system.h>

// The library has already said what went wrong.
#define TRY(call) ((call) < 0 ? exit(EXIT_FAILURE) : (void)0)

static const double END = 10;
static const double EXACT[3] = {1.37146689335, 0.29993355811, 0.70311479342};

static int populations(sunrealtype t, N_Vector state, N_Vector slope, void* rates) {
  const double *p = rates, *y = N_VGetArrayPointer(state);
  NV_Ith_S(slope, 0) = y[0] * (p[0] - p[1] * y[1]);
  NV_Ith_S(slope, 1) = y[1] * (p[3] * y[0] - p[2]);
  return 0;
}

// The transposed Jacobians, by state and by rate, times the first part of `sens`.
static int pull_back(sunrealtype t, N_Vector state, N_Vector sens, N_Vector out, void* rates) {
  const double *p = rates, *y = N_VGetArrayPointer(state);
  const double* lambda = N_VGetSubvectorArrayPointer_ManyVector(sens, 0);
  double* by_state = N_VGetSubvectorArrayPointer_ManyVector(out, 0);
  double* by_rate = N_VGetSubvectorArrayPointer_ManyVector(out, 1);
  by_state[0] = (p[0] - p[1] * y[1]) * lambda[0] + p[3] * y[1] * lambda[1];
  by_state[1] = -p[1] * y[0] * lambda[0] + (p[3] * y[0] - p[2]) * lambda[1];
  by_rate[0] = y[0] * lambda[0];
  by_rate[1] = -y[0] * y[1] * lambda[0];
  by_rate[2] = -y[1] * lambda[1];
  by_rate[3] = y[0] * y[1] * lambda[1];
  return 0;
}

static double norm(N_Vector x) { return sqrt(N_VDotProd(x, x)); }

static void solve(SUNContext ctx, int order, double h, double norms[3]) {
  double rates[4] = {1.5, 1, 3, 1}, t;
  N_Vector y = N_VNew_Serial(2, ctx);
  N_VConst(1, y);
  void* ark = ARKStepCreate(populations, NULL, 0, y, ctx);
  TRY(ARKodeSetUserData(ark, rates));
  TRY(ARKodeSetOrder(ark, order));
  TRY(ARKodeSetFixedStep(ark, h));
  TRY(ARKodeSetMaxNumSteps(ark, -1));
  TRY(ARKodeSetStopTime(ark, END));

  // Forward, keeping every other step.
  SUNMemoryHelper memory = SUNMemoryHelper_Sys(ctx);
  SUNAdjointCheckpointScheme checkpoints;
  TRY(SUNAdjointCheckpointScheme_Create_Fixed(SUNDATAIOMODE_INMEM, memory, 2, (long)(END / h),
                                              SUNFALSE, ctx, &checkpoints));
  TRY(ARKodeSetAdjointCheckpointScheme(ark, checkpoints));
  TRY(ARKodeEvolve(ark, END, y, &t, ARK_NORMAL));

  // Backward, from dg/dy and dg/dp at the end.
  N_Vector parts[2] = {N_VClone(y), N_VNew_Serial(4, ctx)};
  N_VAddConst(y, -1, parts[0]);
  N_VConst(0, parts[1]);
  N_Vector sens = N_VNew_ManyVector(2, parts, ctx);
  SUNAdjointStepper adjoint;
  TRY(ARKStepCreateAdjointStepper(ark, pull_back, NULL, END, sens, ctx, &adjoint));
  TRY(SUNAdjointStepper_Evolve(adjoint, 0, sens, &t));
  norms[0] = norm(y), norms[1] = norm(parts[0]), norms[2] = norm(parts[1]);

  SUNAdjointStepper_Destroy(&adjoint);
  SUNAdjointCheckpointScheme_Destroy(&checkpoints);
  SUNMemoryHelper_Destroy(memory);
  ARKodeFree(&ark);
  N_VDestroy(sens), N_VDestroy(parts[0]), N_VDestroy(parts[1]), N_VDestroy(y);
}

int main(void) {
  SUNContext ctx;
  TRY(SUNContext_Create(SUN_COMM_NULL, &ctx));
  // The exact values have eleven decimals.
  const double resolution = 5e-11;
  int converges = 1;
  printf("order      h       |y(10)|      |dg/dy0|       |dg/dp|     error observed\n");
  for (int order = 3; order <= 5; order++) {
    double before = NAN;
    for (double h = 0.05; h > 1e-4; h /= 10) {
      double norms[3], error = 0;
      solve(ctx, order, h, norms);
      for (int i = 0; i < 3; i++) error = fmax(error, fabs(norms[i] / EXACT[i] - 1));
      const double observed = log10(before / error);
      printf("%5d %6g %13.11f %13.11f %13.11f %9.2e ", order, h, norms[0], norms[1], norms[2],
             error);
      const int shows_order = !isnan(before) && error > resolution;
      shows_order ? printf("%8.2f\n", observed) : printf("%8s\n", "-");
      converges &= !shows_order || observed > order - 0.5;
      before = error;
    }
  }
  SUNContext_Free(&ctx);
  return converges ? EXIT_SUCCESS : EXIT_FAILURE;
}
