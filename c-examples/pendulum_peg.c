// A DAE with events, on IDA: Galileo's pendulum, whose string catches on a peg below the pivot.
//
// The bob's position and velocity are tied to the circle by two multipliers (Gear, Gupta and
// Leimkuhler's form, of index 2). Each time that the bob passes the bottom, the circle changes and
// the integration starts again. As Galileo saw, the bob still rises to the height that it left.

#include <ida/ida.h>
#include <math.h>
#include <nvector/nvector_serial.h>
#include <stdio.h>
#include <stdlib.h>
#include <sunlinsol/sunlinsol_dense.h>
#include <sunmatrix/sunmatrix_dense.h>

#define TRY(call) \
  if ((call) < 0) exit(1)

// The origin is the lowest point, so a circle of radius r has its centre at (0, r).
enum { X, Y, VX, VY, TENSION, DRIFT, UNKNOWNS };
enum { AT_BOTTOM, AT_REST, EVENTS };

static const double GRAVITY = 9.81, STRING = 1, BELOW_PEG = 0.4, HEIGHT = 0.2;

static int residual(double t, N_Vector state, N_Vector rate, N_Vector result, void* data) {
  const double *s = N_VGetArrayPointer(state), *d = N_VGetArrayPointer(rate);
  const double radius = *(double*)data, x = s[X], y = s[Y] - radius;
  double* f = N_VGetArrayPointer(result);
  f[X] = d[X] - s[VX] + s[DRIFT] * x;
  f[Y] = d[Y] - s[VY] + s[DRIFT] * y;
  f[VX] = d[VX] + s[TENSION] * x / radius;
  f[VY] = d[VY] + s[TENSION] * y / radius + GRAVITY;
  f[TENSION] = x * s[VX] + y * s[VY];
  f[DRIFT] = x * x + y * y - radius * radius;
  return 0;
}

static int events(double t, N_Vector state, N_Vector rate, double* g, void* data) {
  g[AT_BOTTOM] = NV_Ith_S(state, X);
  g[AT_REST] = NV_Ith_S(state, VX);
  return 0;
}

// Consistent values for the bob at (x, y), moving level with this speed.
static void place(double x, double y, double speed, double radius, N_Vector state, N_Vector rate) {
  double *s = N_VGetArrayPointer(state), *d = N_VGetArrayPointer(rate);
  N_VConst(0, state), N_VConst(0, rate);
  s[X] = x, s[Y] = y, s[VX] = d[X] = speed;
  s[TENSION] = (speed * speed + GRAVITY * (radius - y)) / radius;
  d[VX] = -s[TENSION] * x / radius;
  d[VY] = s[TENSION] * (radius - y) / radius - GRAVITY;
}

// The time from rest to the bottom: an elliptic integral, by the arithmetic-geometric mean.
static double quarter_period(double radius) {
  double a = 1, b = sqrt(1 - HEIGHT / (2 * radius));
  for (int i = 0; i < 6; i++) {
    const double mean = (a + b) / 2;
    b = sqrt(a * b), a = mean;
  }
  return acos(0) / a * sqrt(radius / GRAVITY);
}

int main(void) {
  SUNContext context;
  TRY(SUNContext_Create(SUN_COMM_NULL, &context));
  N_Vector state = N_VNew_Serial(UNKNOWNS, context), rate = N_VClone(state), id = N_VClone(state);
  N_Vector tolerance = N_VClone(state);
  SUNMatrix matrix = SUNDenseMatrix(UNKNOWNS, UNKNOWNS, context);
  SUNLinearSolver solver = SUNLinSol_Dense(state, matrix, context);
  double radius = STRING, t = 0, expected = 0, error = 0;
  place(sqrt(HEIGHT * (2 * radius - HEIGHT)), HEIGHT, 0, radius, state, rate);
  // At index 2 a short step magnifies the multipliers' rounding errors, so little is asked of them.
  for (int i = 0; i < UNKNOWNS; i++) {
    NV_Ith_S(id, i) = i < TENSION;
    NV_Ith_S(tolerance, i) = i < TENSION ? 1e-8 : 1e-3;
  }

  void* ida = IDACreate(context);
  TRY(IDAInit(ida, residual, t, state, rate));
  TRY(IDASetUserData(ida, &radius));
  TRY(IDASVtolerances(ida, 1e-8, tolerance));
  TRY(IDASetLinearSolver(ida, solver, matrix));
  TRY(IDASetId(ida, id));
  TRY(IDASetSuppressAlg(ida, SUNTRUE));  
  TRY(IDARootInit(ida, EVENTS, events));

  for (int event = 0; event < 8; event++) {
    int found[EVENTS];
    if (IDASolve(ida, t + 10, &t, state, rate, IDA_NORMAL) != IDA_ROOT_RETURN) return 1;
    TRY(IDAGetRootInfo(ida, found));
    expected += quarter_period(radius);
    error = fmax(error, fabs(t - expected));
    if (found[AT_REST]) {
      printf("t = %.6f: at rest, at height %.6f\n", t, NV_Ith_S(state, Y));
      error = fmax(error, fabs(NV_Ith_S(state, Y) - HEIGHT));
    } else {
      radius = found[AT_BOTTOM] < 0 ? BELOW_PEG : STRING;
      printf("t = %.6f: the string %s the peg\n", t, radius < STRING ? "meets" : "leaves");
      place(0, 0, NV_Ith_S(state, VX), radius, state, rate);
      TRY(IDAReInit(ida, t, state, rate));
    }
  }
  printf("largest error in a time or a height: %.1e\n", error);

  IDAFree(&ida);
  SUNLinSolFree(solver);
  SUNMatDestroy(matrix);
  N_VDestroy(state), N_VDestroy(rate), N_VDestroy(id), N_VDestroy(tolerance);
  SUNContext_Free(&context);
  return error < 1e-5 ? 0 : 1;
}
