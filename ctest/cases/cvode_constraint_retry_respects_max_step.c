/* A user requires y >= 0 for a tank that drains as y' = -sqrt(y) until it is empty, and caps the step.
   However the constraint is handled, the right-hand side is never asked
   for a time more than one capped step beyond the requested end. */
#include "case.h"
#include <cvode/cvode.h>
#include <sunlinsol/sunlinsol_dense.h>
#include <sunmatrix/sunmatrix_dense.h>

static double latest, k;

static int drain(sunrealtype t, N_Vector y, N_Vector f, void* data)
{
  latest   = worse(latest, t);
  AT(f, 0) = -k * AT(y, 0) / (1e-4 + fabs(AT(y, 0)));
  return 0;
}

int main(void)
{
  start();
  int failed = 0;
  double t;
  for (int i = 1; i <= 20; i++)
  {
    k           = 0.5 * i;
    N_Vector y  = filled(1, 1);
    SUNMatrix J = SUNDenseMatrix(1, 1, ctx);
    void* cv    = CVodeCreate(CV_BDF, ctx);
    MUST(CVodeInit(cv, drain, 0, y));
    MUST(CVodeSStolerances(cv, 1e-4, 1e-8));
    MUST(CVodeSetLinearSolver(cv, SUNLinSol_Dense(y, J, ctx), J));
    MUST(CVodeSetConstraints(cv, filled(1, 1)));
    MUST(CVodeSetMaxStep(cv, 0.5));
    MUST(CVodeSetMaxNumSteps(cv, 10000));
    failed += CVode(cv, 4, y, &t, CV_NORMAL) < 0 || !(fabs(AT(y, 0)) < 1e-6);
    CVodeFree(&cv);
  }
  return verdict(!failed && latest <= 4.5 + 1e-9, "%d of 20 runs failed, latest time asked for %.3g (at most 4.5)", failed, latest);
}
