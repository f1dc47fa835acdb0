/* chain METHOD LENGTH: heat along a rod of so many cells, which starts as the sum of two sine modes.
 * Its right-hand side costs next to nothing, so the time is the library's, from creation to freeing.
 * Without arguments it lists the methods. */
#include <arkode/arkode_arkstep.h>
#include <arkode/arkode_erkstep.h>
#include <arkode/arkode_lsrkstep.h>
#include <cvode/cvode.h>
#include <ida/ida.h>
#include <sunlinsol/sunlinsol_band.h>
#include <sunlinsol/sunlinsol_spgmr.h>
#include <sunnonlinsol/sunnonlinsol_fixedpoint.h>

#include "../workload.h"

static const double END = 2.0;
static int length;
static double conductance;
static N_Vector y, slope;

static int heat(double t, N_Vector state, N_Vector rates, void* data) {
  const double* restrict u = NV_DATA_S(state);
  double* restrict out = NV_DATA_S(rates);
  const int last = length - 1;
  const double c = conductance;
  out[0] = c * (u[1] - 2 * u[0]);
  for (int i = 1; i < last; i++) out[i] = c * (u[i - 1] + u[i + 1] - 2 * u[i]);
  out[last] = c * (u[last - 1] - 2 * u[last]);
  return 0;
}

static int residual(double t, N_Vector state, N_Vector rates, N_Vector out, void* data) {
  heat(t, state, out, data);
  for (int i = 0; i < length; i++) NV_Ith_S(out, i) -= NV_Ith_S(rates, i);
  return 0;
}

static int eigenvalue(double t, N_Vector state, N_Vector f, double* re, double* im, void* data,
                      N_Vector a, N_Vector b, N_Vector c) {
  *re = -4 * conductance, *im = 0;
  return 0;
}

static void exact(double t, N_Vector state) {
  N_VConst(0, state);
  for (int mode = 1; mode <= length; mode += length - 1) {
    const double angle = PI * mode / (length + 1);
    const double amplitude = exp(2 * conductance * (cos(angle) - 1) * t);
    for (int i = 0; i < length; i++) NV_Ith_S(state, i) += amplitude * sin(angle * (i + 1));
  }
}

enum Integrator { ADAMS, BDF, DAE, ERK, RKC, DIRK };
enum Solver { NONE, BAND, GMRES };

static const struct Method {
  const char* name;
  enum Integrator integrator;
  enum Solver solver;
  double conductance, tolerance;
  int outputs;
} METHODS[] = {
  {"adams", ADAMS, NONE, 1, 1e-8, 1},         {"bdf_band", BDF, BAND, 3, 1e-7, 1},
  {"bdf_band_loose", BDF, BAND, 3, 1e-3, 1},  {"bdf_band_500_outputs", BDF, BAND, 3, 1e-7, 500},
  {"bdf_gmres", BDF, GMRES, 3, 1e-7, 1},      {"dae_band", DAE, BAND, 3, 1e-7, 1},
  {"erk", ERK, NONE, 1, 1e-8, 1},             {"erk_500_outputs", ERK, NONE, 1, 1e-8, 500},
  {"rkc", RKC, NONE, 3, 1e-4, 1},             {"dirk_band", DIRK, BAND, 3, 1e-7, 1},
};

static long solve(const struct Method* method) {
  const enum Integrator kind = method->integrator;
  const double relative = method->tolerance, absolute = relative / 100;
  SUNMatrix matrix = method->solver == BAND ? SUNBandMatrix(length, 1, 1, ctx) : NULL;
  SUNLinearSolver solver = matrix ? SUNLinSol_Band(y, matrix, ctx) : NULL;
  if (method->solver == GMRES) solver = SUNLinSol_SPGMR(y, SUN_PREC_NONE, 10, ctx);
  double t;
  long steps;
  if (kind == ADAMS || kind == BDF) {
    void* cv = CVodeCreate(kind == ADAMS ? CV_ADAMS : CV_BDF, ctx);
    SUNNonlinearSolver iteration = solver ? NULL : SUNNonlinSol_FixedPoint(y, 0, ctx);
    TRY(CVodeInit(cv, heat, 0, y));
    TRY(CVodeSStolerances(cv, relative, absolute));
    TRY(solver ? CVodeSetLinearSolver(cv, solver, matrix) : CVodeSetNonlinearSolver(cv, iteration));
    for (int k = 1; k <= method->outputs; k++) {
      TRY(CVode(cv, END * k / method->outputs, y, &t, CV_NORMAL));
    }
    TRY(CVodeGetNumSteps(cv, &steps));
    CVodeFree(&cv);
    SUNNonlinSolFree(iteration);
  } else if (kind == DAE) {
    void* ida = IDACreate(ctx);
    heat(0, y, slope, NULL);
    TRY(IDAInit(ida, residual, 0, y, slope));
    TRY(IDASStolerances(ida, relative, absolute));
    TRY(IDASetLinearSolver(ida, solver, matrix));
    TRY(IDASolve(ida, END, &t, y, slope, IDA_NORMAL));
    TRY(IDAGetNumSteps(ida, &steps));
    IDAFree(&ida);
  } else {
    void* ark = kind == DIRK ? ARKStepCreate(NULL, heat, 0, y, ctx)
                             : (kind == ERK ? ERKStepCreate : LSRKStepCreateSTS)(heat, 0, y, ctx);
    if (kind == RKC) TRY(LSRKStepSetDomEigFn(ark, eigenvalue));
    if (solver) TRY(ARKodeSetLinearSolver(ark, solver, matrix));
    TRY(ARKodeSStolerances(ark, relative, absolute));
    for (int k = 1; k <= method->outputs; k++) {
      TRY(ARKodeEvolve(ark, END * k / method->outputs, y, &t, ARK_NORMAL));
    }
    TRY(ARKodeGetNumSteps(ark, &steps));
    ARKodeFree(&ark);
  }
  SUNLinSolFree(solver);
  SUNMatDestroy(matrix);
  return steps;
}

int main(int argc, char** argv) {
  const struct Method* method = NULL;
  for (size_t k = 0; k < sizeof METHODS / sizeof *METHODS; k++) {
    if (argc != 3) puts(METHODS[k].name);
    else if (strcmp(argv[1], METHODS[k].name) == 0) method = &METHODS[k];
  }
  if (!method) return argc != 1;
  length = atoi(argv[2]), conductance = method->conductance;
  if (length < 2) return 1;
  begin(0, NULL);
  y = N_VNew_Serial(length, ctx), slope = N_VClone(y);
  N_Vector start = N_VClone(y), answer = N_VClone(y);
  exact(0, start);
  exact(END, answer);

  long steps = 0;
  started = now();
  for (int repeat = 0; repeat < 1 + 30000 / (50 + length); repeat++) {
    N_VScale(1, start, y);
    steps = solve(method);
  }
  return finish(steps, rms(y, 0, 1), rms(answer, 0, 1), 300 * method->tolerance);
}
