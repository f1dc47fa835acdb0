// CVODES and IDAS are given a second problem, of another length. What is left of the first must be
// refused by name or forgotten, and never read at the new length.

#include <cvodes/cvodes.h>
#include <sunnonlinsol/sunnonlinsol_fixedpoint.h>

#include "decay_dae.h"

enum { SHORT = 3, LONG = 300 };

static N_Vector y_short, yp_short, y, yp;
static double t;

static int decay(double t, N_Vector y, N_Vector f, void* data) { return N_VScale(-1, y, f), 0; }

static void start_long_dae(void* ida) {
  N_VConst(1, y), N_VConst(-1, yp);
  MUST(IDAInit(ida, decay_residual, 0, y, yp));
}

static void dae_options(void) {
  SUNLinearSolver solver = SUNLinSolNewEmpty(ctx);
  void* ida = decay_dae(y_short, yp_short, solver);
  MUST(IDASetId(ida, y_short));
  MUST(IDASetConstraints(ida, y_short));
  MUST(IDASVtolerances(ida, 1e-7, y_short));
  start_long_dae(ida);
  CHECK_FAILS(IDASolve(ida, 1, &t, y, yp, IDA_NORMAL), IDA_ILL_INPUT, "absolute tolerance");
  MUST(IDASStolerances(ida, 1e-7, 1e-9));
  CHECK_FAILS(IDASolve(ida, 1, &t, y, yp, IDA_NORMAL), IDA_ILL_INPUT, "constraints");
  MUST(IDASetConstraints(ida, NULL));
  CHECK_FAILS(IDASolve(ida, 1, &t, y, yp, IDA_NORMAL), IDA_LINIT_FAIL, "attached for length 3");
  MUST(IDASetLinearSolver(ida, solver, NULL));
  CHECK_FAILS(IDACalcIC(ida, IDA_YA_YDP_INIT, 1), IDA_ILL_INPUT, "vector id");
  MUST(IDASetSuppressAlg(ida, SUNTRUE));
  CHECK_FAILS(IDASolve(ida, 1, &t, y, yp, IDA_NORMAL), IDA_ILL_INPUT, "vector id");
  MUST(IDASetSuppressAlg(ida, SUNFALSE));
  CHECK_EQUAL(IDASolve(ida, 1, &t, y, yp, IDA_NORMAL), IDA_SUCCESS);
  CHECK_CLOSE(AT(y, LONG - 1), exp(-1), 1e-5);
  IDAFree(&ida), SUNLinSolFreeEmpty(solver);
}

static int constant(double t, N_Vector y, N_Vector yp, N_Vector q, void* data) {
  return N_VConst(1, q), 0;
}

static int constants(int count, double t, N_Vector y, N_Vector yp, N_Vector* s, N_Vector* sp,
                     N_Vector q, N_Vector* out, void* data, N_Vector a, N_Vector b, N_Vector c) {
  return N_VConst(1, *out), 0;
}

// Tolerances of their own free the quadrature sensitivities from the quadratures' length.
static void dae_integrals(void) {
  SUNLinearSolver solver = SUNLinSolNewEmpty(ctx);
  void* ida = decay_dae(y_short, yp_short, solver);
  N_Vector s = filled(SHORT, 0), z = filled(LONG, 0);
  MUST(IDAQuadInit(ida, constant, s));
  MUST(IDAQuadSVtolerances(ida, 1e-7, y_short));
  MUST(IDASensInit(ida, 1, IDA_STAGGERED, residuals_by_rate, &s, &yp_short));
  MUST(IDASetSensParams(ida, (double[]){1}, NULL, NULL));
  MUST(IDAQuadSensInit(ida, NULL, &z));
  CHECK_FAILS(IDASolve(ida, 1, &t, y_short, yp_short, IDA_NORMAL), IDA_ILL_INPUT, "length");
  MUST(IDAQuadSensInit(ida, constants, &z));
  MUST(IDASetQuadSensErrCon(ida, SUNTRUE));
  CHECK_FAILS(IDASolve(ida, 1, &t, y_short, yp_short, IDA_NORMAL), IDA_ILL_INPUT, "length");
  MUST(IDAQuadSensSStolerances(ida, 1e-7, (double[]){1e-7}));
  CHECK_EQUAL(IDASolve(ida, 1, &t, y_short, yp_short, IDA_NORMAL), IDA_SUCCESS);
  MUST(IDAGetQuadSens(ida, &t, &z));
  CHECK_CLOSE(AT(z, LONG - 1), 1, 1e-6);
  IDAFree(&ida), SUNLinSolFreeEmpty(solver), N_VDestroy(s), N_VDestroy(z);
}

static void dae_record(void) {
  SUNLinearSolver solver = SUNLinSolNewEmpty(ctx);
  void* ida = decay_dae(y_short, yp_short, solver);
  int checkpoints;
  MUST(IDAAdjInit(ida, 1000, IDA_HERMITE));
  MUST(IDASolveF(ida, 1, &t, y_short, yp_short, IDA_NORMAL, &checkpoints));
  start_long_dae(ida);
  MUST(IDASetLinearSolver(ida, solver, NULL));
  CHECK_EQUAL(IDASolveF(ida, 1, &t, y, yp, IDA_NORMAL, &checkpoints), IDA_SUCCESS);
  CHECK_EQUAL(IDAGetAdjY(ida, 0.5, y, yp), IDA_SUCCESS);
  CHECK_CLOSE(AT(y, LONG - 1), exp(-0.5), 1e-5);
  IDAFree(&ida), SUNLinSolFreeEmpty(solver);
}

static void ode_record(void) {
  void* cv = CVodeCreate(CV_ADAMS, ctx);
  int checkpoints;
  N_VConst(1, y_short), N_VConst(1, y);
  SUNNonlinearSolver first = SUNNonlinSol_FixedPoint(y_short, 0, ctx);
  SUNNonlinearSolver second = SUNNonlinSol_FixedPoint(y, 0, ctx);
  MUST(CVodeInit(cv, decay, 0, y_short));
  MUST(CVodeSStolerances(cv, 1e-7, 1e-9));
  MUST(CVodeSetNonlinearSolver(cv, first));
  MUST(CVodeSetConstraints(cv, y_short));
  MUST(CVodeAdjInit(cv, 1000, CV_HERMITE));
  MUST(CVodeF(cv, 1, y_short, &t, CV_NORMAL, &checkpoints));
  MUST(CVodeInit(cv, decay, 0, y));
  MUST(CVodeSetNonlinearSolver(cv, second));
  MUST(CVodeAdjReInit(cv));
  CHECK_FAILS(CVodeF(cv, 1, y, &t, CV_NORMAL, &checkpoints), CV_ILL_INPUT, "constraints");
  MUST(CVodeSetConstraints(cv, NULL));
  CHECK_EQUAL(CVodeF(cv, 1, y, &t, CV_NORMAL, &checkpoints), CV_SUCCESS);
  CHECK_EQUAL(CVodeGetAdjY(cv, 0.5, y), CV_SUCCESS);
  CHECK_CLOSE(AT(y, LONG - 1), exp(-0.5), 1e-5);
  CVodeFree(&cv), SUNNonlinSolFree(first), SUNNonlinSolFree(second);
}

int main(void) {
  start();
  y_short = filled(SHORT, 1), yp_short = filled(SHORT, -1);
  y = filled(LONG, 1), yp = filled(LONG, -1);
  dae_options();
  dae_integrals();
  dae_record();
  ode_record();
  N_VDestroy(y_short), N_VDestroy(yp_short), N_VDestroy(y), N_VDestroy(yp);
  return finish();
}
