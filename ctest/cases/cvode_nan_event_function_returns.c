/* A user's event function changes sign at t = 0.5 but is NaN in a narrow band there,
   as a square root of a slightly negative number would be. The call must come
   back, either with an error or with a root inside that band. */
#include "case.h"
#include <cvode/cvode.h>
#include <sunlinsol/sunlinsol_dense.h>
#include <sunmatrix/sunmatrix_dense.h>

static double band;

static int clock_rhs(sunrealtype t, N_Vector y, N_Vector f, void* data)
{
  AT(f, 0) = 1;
  return 0;
}

static int event(sunrealtype t, N_Vector y, sunrealtype* g, void* data)
{
  double d = AT(y, 0) - 0.5;
  g[0]     = copysign(sqrt(d * d - band * band), d);
  return 0;
}

static int locate(double* t)
{
  N_Vector y  = filled(1, 0);
  SUNMatrix J = SUNDenseMatrix(1, 1, ctx);
  void* cv    = CVodeCreate(CV_BDF, ctx);
  MUST(CVodeInit(cv, clock_rhs, 0, y));
  MUST(CVodeSStolerances(cv, 1e-6, 1e-9));
  MUST(CVodeSetLinearSolver(cv, SUNLinSol_Dense(y, J, ctx), J));
  MUST(CVodeRootInit(cv, 1, event));
  int rc = CVode(cv, 1, y, t, CV_NORMAL);
  CVodeFree(&cv);
  return rc;
}

int main(void)
{
  start();
  double t;
  if (locate(&t) != CV_ROOT_RETURN || fabs(t - 0.5) > 1e-9) return verdict(0, "plain root found at %g", t);
  puts("plain root found at 0.5");
  band   = 0.01;
  int rc = locate(&t);
  return verdict(rc < 0 || (rc == CV_ROOT_RETURN && fabs(t - 0.5) < 0.0101), "flag %d at t = %g", rc, t);
}
