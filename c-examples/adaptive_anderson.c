// Anderson acceleration that adapts its damping or its depth, on the p-Laplace equation
//
//   -(k(u') u')' = 2,   k(s) = sqrt(epsilon + s^2),   u(0) = u(1) = 0.
//
// The fixed-point map freezes k at the last iterate and solves the linear problem. It overshoots,
// and its steps are nearly parallel, so a deep, undamped history does poorly. Each ready callback
// mends that with no constant to tune.
#include <gnomon/gnomon_kinsol.h>
#include <kinsol/kinsol.h>
#include <math.h>
#include <nvector/nvector_serial.h>
#include <stdio.h>

enum { CELLS = 200, NODES = CELLS - 1, DEPTH = 10 };
static const double h = 1.0 / CELLS, epsilon = 1e-4;

static int frozen_solve(N_Vector iterate, N_Vector image, void* data) {
  (void)data;
  const double* u = N_VGetArrayPointer(iterate);
  double compliance[CELLS], moment = 0, total = 0;
  for (int i = 0; i < CELLS; i++) {
    double slope = ((i < NODES ? u[i] : 0) - (i > 0 ? u[i - 1] : 0)) / h;
    compliance[i] = 1 / sqrt(epsilon + slope * slope);
    moment += i * h * compliance[i];
    total += compliance[i];
  }
  // The flux k u' falls linearly, through zero at the place that brings u back to 0.
  double value = 0;
  for (int i = 0; i < NODES; i++) {
    value += h * 2 * (moment / total - i * h) * compliance[i];
    N_VGetArrayPointer(image)[i] = value;
  }
  return 0;
}

// By symmetry the flux is 1 - 2x, which gives each cell's slope.
static double error_of(const double* u) {
  double exact = 0, error = 0;
  for (int i = 0; i < NODES; i++) {
    double flux = 1 - 2 * (i + 0.5) * h;
    exact += h * copysign(sqrt((hypot(epsilon, 2 * flux) - epsilon) / 2), flux);
    error += h * fabs(u[i] - exact);
  }
  return error;
}

// Returns the iterations, or -1 if the answer is wrong.
static long solve(SUNContext context, const char* name, KINDampingFn damping, KINDepthFn depth) {
  N_Vector u = N_VNew_Serial(NODES, context), scale = N_VClone(u);
  N_VConst(1, scale);
  for (int i = 0; i < NODES; i++) NV_Ith_S(u, i) = (i + 1) * h * (1 - (i + 1) * h);

  void* kinsol = KINCreate(context);
  KINInit(kinsol, frozen_solve, u);
  KINSetMAA(kinsol, DEPTH);
  KINSetFuncNormTol(kinsol, 1e-10);
  KINSetDampingFn(kinsol, damping);
  KINSetDepthFn(kinsol, depth);
  int flag = KINSol(kinsol, u, KIN_FP, scale, scale);

  long iterations;
  KINGetNumNonlinSolvIters(kinsol, &iterations);
  double error = error_of(N_VGetArrayPointer(u));
  printf("%-24s %3ld iterations, error %.1e\n", name, iterations, error);
  KINFree(&kinsol);
  N_VDestroy(u);
  N_VDestroy(scale);
  return flag == KIN_SUCCESS && error < 1e-8 ? iterations : -1;
}

int main(void) {
  SUNContext context;
  if (SUNContext_Create(SUN_COMM_NULL, &context)) return 1;
  long fixed = solve(context, "depth 10, no damping", NULL, NULL);
  long damped = solve(context, "damping from the gain", GnomonKINGainDamping, NULL);
  long filtered = solve(context, "depth by filtering", NULL, GnomonKINFilterDepth);
  SUNContext_Free(&context);
  return !(0 < damped && damped < fixed && 0 < filtered && filtered < fixed);
}
