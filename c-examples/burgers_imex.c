// A viscous shock of Burgers' equation, u_t + (u^2 / 2)_x = nu u_xx, on 4000 points.
//
// Diffusion on so fine a grid is stiff, and advection is not. So an IMEX method treats only the
// diffusion implicitly, which takes one tridiagonal solve in each stage. The shock keeps its shape
// and moves at speed 1/2, which gives the exact answer.

#include <arkode/arkode_arkstep.h>
#include <math.h>
#include <nvector/nvector_serial.h>
#include <sunlinsol/sunlinsol_band.h>
#include <sunmatrix/sunmatrix_band.h>

#include "example.h"

enum { N = 4000 };
static const double NU = 0.01, DX = 1.0 / (N + 1), END = 0.8;

// The solution at point i. Points -1 and N are the walls.
static double exact(double t, int i) {
  return 1 / (1 + exp(((i + 1) * DX - 0.3 - t / 2) / (2 * NU)));
}

static double value(double t, const double* u, int i) {
  return i < 0 || i == N ? exact(t, i) : u[i];
}

static int advection(double t, N_Vector state, N_Vector rates, void* data) {
  (void)data;
  const double* u = N_VGetArrayPointer(state);
  double* rate = N_VGetArrayPointer(rates);
  for (int i = 0; i < N; i++) {
    const double left = value(t, u, i - 1), right = value(t, u, i + 1);
    rate[i] = (left * left - right * right) / (4 * DX);
  }
  return 0;
}

static int diffusion(double t, N_Vector state, N_Vector rates, void* data) {
  (void)data;
  const double* u = N_VGetArrayPointer(state);
  double* rate = N_VGetArrayPointer(rates);
  for (int i = 0; i < N; i++)
    rate[i] = NU / (DX * DX) * (value(t, u, i - 1) - 2 * u[i] + value(t, u, i + 1));
  return 0;
}

static int diffusion_jacobian(double t, N_Vector state, N_Vector rates, SUNMatrix jacobian,
                              void* data, N_Vector spare1, N_Vector spare2, N_Vector spare3) {
  (void)t, (void)state, (void)rates, (void)data, (void)spare1, (void)spare2, (void)spare3;
  for (int i = 0; i < N; i++) {
    SM_ELEMENT_B(jacobian, i, i) = -2 * NU / (DX * DX);
    if (i > 0) SM_ELEMENT_B(jacobian, i, i - 1) = SM_ELEMENT_B(jacobian, i - 1, i) = NU / (DX * DX);
  }
  return 0;
}

int main(void) {
  SUNContext context;
  TRY(SUNContext_Create(SUN_COMM_NULL, &context));
  N_Vector u = N_VNew_Serial(N, context);
  for (int i = 0; i < N; i++) NV_Ith_S(u, i) = exact(0, i);

  void* ark = ARKStepCreate(advection, diffusion, 0, u, context);
  SUNMatrix matrix = SUNBandMatrix(N, 1, 1, context);
  SUNLinearSolver solver = SUNLinSol_Band(u, matrix, context);
  TRY(ARKodeSStolerances(ark, 1e-6, 1e-8));
  TRY(ARKodeSetOrder(ark, 5));
  TRY(ARKodeSetLinearSolver(ark, solver, matrix));
  TRY(ARKodeSetJacFn(ark, diffusion_jacobian));
  TRY(ARKodeSetLinear(ark, 0));

  double t, error = 0;
  long steps;
  TRY(ARKodeEvolve(ark, END, u, &t, ARK_NORMAL));
  TRY(ARKodeGetNumSteps(ark, &steps));
  for (int i = 0; i < N; i++) error = fmax(error, fabs(NV_Ith_S(u, i) - exact(t, i)));
  printf("%ld steps, where Euler's method needs %.0f to be stable; largest error %.1e\n", steps,
         END * 2 * NU / (DX * DX), error);
  require(error < 2e-5, "the shock is not where it should be");

  ARKodeFree(&ark);
  SUNLinSolFree(solver);
  SUNMatDestroy(matrix);
  N_VDestroy(u);
  SUNContext_Free(&context);
  return 0;
}
