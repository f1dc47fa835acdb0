/* Error and right-hand-side calls of CVODE's BDF on four stiff problems, at rtol 1e-3 to 1e-10.

   One run's error is erratic, so each row is the geometric mean over nine nearby tolerances.
   The errors are relative to a run at rtol 1e-13. The problems are as in Hairer and Wanner,
   Solving Ordinary Differential Equations II, section IV.10. */
#include <cvode/cvode.h>
#include <math.h>
#include <nvector/nvector_serial.h>
#include <stdlib.h>
#include <string.h>
#include <sunlinsol/sunlinsol_dense.h>
#include <sunmatrix/sunmatrix_dense.h>

enum { MOST = 8, SAMPLES = 9 };

static void robertson(const double* y, double* f) {
  f[0] = 1e4 * y[1] * y[2] - 0.04 * y[0];
  f[2] = 3e7 * y[1] * y[1];
  f[1] = -f[0] - f[2];
}

static void hires(const double* y, double* f) {
  f[0] = -1.71 * y[0] + 0.43 * y[1] + 8.32 * y[2] + 0.0007;
  f[1] = 1.71 * y[0] - 8.75 * y[1];
  f[2] = -10.03 * y[2] + 0.43 * y[3] + 0.035 * y[4];
  f[3] = 8.32 * y[1] + 1.71 * y[2] - 1.12 * y[3];
  f[4] = -1.745 * y[4] + 0.43 * y[5] + 0.43 * y[6];
  f[5] = -280 * y[5] * y[7] + 0.69 * y[3] + 1.71 * y[4] - 0.43 * y[5] + 0.69 * y[6];
  f[6] = 280 * y[5] * y[7] - 1.81 * y[6];
  f[7] = -f[6];
}

static void van_der_pol(const double* y, double* f) {
  f[0] = y[1];
  f[1] = ((1 - y[0] * y[0]) * y[1] - y[0]) / 1e-6;
}

static void oregonator(const double* y, double* f) {
  f[0] = 77.27 * (y[1] + y[0] * (1 - 8.375e-6 * y[0] - y[1]));
  f[1] = (y[2] - (1 + y[0]) * y[1]) / 77.27;
  f[2] = 0.161 * (y[0] - y[2]);
}

typedef struct {
  const char* name;
  void (*rates)(const double*, double*);
  int size;
  /* atol is `floor` times rtol. */
  double end, floor, start[MOST];
} Problem;

static Problem problems[] = {
    {"robertson", robertson, 3, 1e5, 1e-6, {1, 0, 0}},
    {"hires", hires, 8, 321.8122, 1e-4, {1, 0, 0, 0, 0, 0, 0, 0.0057}},
    {"van_der_pol", van_der_pol, 2, 2, 1, {2, 0}},
    {"oregonator", oregonator, 3, 360, 1e-6, {1, 2, 3}},
};

static long calls;

static int rhs(double t, N_Vector y, N_Vector f, void* problem) {
  calls++;
  ((Problem*)problem)->rates(N_VGetArrayPointer(y), N_VGetArrayPointer(f));
  return 0;
}

static void solve(Problem* problem, double rtol, double* result, SUNContext context) {
  memcpy(result, problem->start, sizeof problem->start);
  N_Vector y = N_VMake_Serial(problem->size, result, context);
  SUNMatrix matrix = SUNDenseMatrix(problem->size, problem->size, context);
  SUNLinearSolver linear = SUNLinSol_Dense(y, matrix, context);
  void* cv = CVodeCreate(CV_BDF, context);
  double t;
  calls = 0;
  /* At loose tolerances, a long step into the Oregonator's spike can fail more than 7 times. */
  if (CVodeInit(cv, rhs, 0, y) || CVodeSetMaxErrTestFails(cv, 20) ||
      CVodeSetUserData(cv, problem) ||
      CVodeSStolerances(cv, rtol, rtol * problem->floor) || CVodeSetMaxNumSteps(cv, -1) ||
      CVodeSetLinearSolver(cv, linear, matrix) || CVode(cv, problem->end, y, &t, CV_NORMAL)) {
    exit(1);
  }
  CVodeFree(&cv);
  SUNLinSolFree(linear);
  SUNMatDestroy(matrix);
  N_VDestroy(y);
}

int main(void) {
  SUNContext context;
  if (SUNContext_Create(SUN_COMM_NULL, &context)) return 1;
  printf("%-12s %8s %8s %9s\n", "problem", "rtol", "calls", "error");
  for (Problem* problem = problems; problem < problems + 4; problem++) {
    double truth[MOST], y[MOST];
    solve(problem, 1e-13, truth, context);
    for (int digits = 3; digits <= 10; digits++) {
      double log_calls = 0, log_error = 0;
      for (int sample = 0; sample < SAMPLES; sample++) {
        solve(problem, pow(10, -digits + 0.05 * (sample - SAMPLES / 2)), y, context);
        double error = 0;
        for (int i = 0; i < problem->size; i++) error = fmax(error, fabs(y[i] / truth[i] - 1));
        log_calls += log(calls) / SAMPLES;
        log_error += log(error) / SAMPLES;
      }
      printf("%-12s %8.0e %8.0f %9.2e\n", problem->name, pow(10, -digits), exp(log_calls), exp(log_error));
    }
  }
  return SUNContext_Free(&context);
}
