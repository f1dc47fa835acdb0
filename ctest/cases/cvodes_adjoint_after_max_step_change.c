/* A user stores a forward run of y' = -y^2 with a checkpoint every 20 steps and lowers the
   maximum step part of the way through. The solver may refuse that or fail the backward
   run with a flag; otherwise the adjoint gives dy(4)/dy(0) = 1/25. It must not crash. */
#include "case.h"
#include <cvodes/cvodes.h>
#include <sunlinsol/sunlinsol_dense.h>
#include <sunmatrix/sunmatrix_dense.h>

static int forward(sunrealtype t, N_Vector y, N_Vector f, void* data)
{
  AT(f, 0) = -AT(y, 0) * AT(y, 0);
  return 0;
}

static int backward(sunrealtype t, N_Vector y, N_Vector l, N_Vector f, void* data)
{
  AT(f, 0) = 2 * AT(y, 0) * AT(l, 0);
  return 0;
}

static double gradient_error(int lower, int* rc)
{
  double t;
  int stored, which;
  N_Vector y = filled(1, 1), lambda = filled(1, 1);
  SUNMatrix J = SUNDenseMatrix(1, 1, ctx), JB = SUNDenseMatrix(1, 1, ctx);
  void* cv = CVodeCreate(CV_BDF, ctx);
  MUST(CVodeInit(cv, forward, 0, y));
  MUST(CVodeSStolerances(cv, 1e-8, 1e-10));
  MUST(CVodeSetLinearSolver(cv, SUNLinSol_Dense(y, J, ctx), J));
  MUST(CVodeAdjInit(cv, 20, CV_HERMITE));
  for (int k = 1; k <= 40; k++)
  {
    if (lower && k == 30 && (*rc = CVodeSetMaxStep(cv, 0.002)) < 0) return NAN;
    MUST(CVodeF(cv, 0.1 * k, y, &t, CV_NORMAL, &stored));
  }
  MUST(CVodeCreateB(cv, CV_BDF, &which));
  MUST(CVodeInitB(cv, which, backward, 4, lambda));
  MUST(CVodeSStolerancesB(cv, which, 1e-8, 1e-10));
  MUST(CVodeSetLinearSolverB(cv, which, SUNLinSol_Dense(lambda, JB, ctx), JB));
  *rc = CVodeB(cv, 0, CV_NORMAL);
  if (*rc >= 0) MUST(CVodeGetB(cv, which, &t, lambda));
  CVodeFree(&cv);
  return fabs(25 * AT(lambda, 0) - 1);
}

int main(void)
{
  start();
  int rc;
  double plain = gradient_error(0, &rc);
  printf("unchanged maximum step: flag %d, error %.3g\n", rc, plain);
  if (rc < 0 || !(plain < 1e-5)) return verdict(0, "plain run: flag %d, error %.3g", rc, plain);
  double err = gradient_error(1, &rc);
  return verdict(rc < 0 || err < 1e-5, "flag %d, relative gradient error %.3g", rc, err);
}
