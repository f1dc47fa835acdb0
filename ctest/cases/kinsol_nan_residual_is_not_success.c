/* A user solves log(u) = 1 by Newton's method and starts at u = -1, where the
   residual is NaN. That guess is no solution, so the flag must be negative;
   from u = 2 the same set-up must find e. */
#include "case.h"
#include <kinsol/kinsol.h>
#include <sunlinsol/sunlinsol_dense.h>
#include <sunmatrix/sunmatrix_dense.h>

static int residual(N_Vector u, N_Vector f, void* data)
{
  AT(f, 0) = log(AT(u, 0)) - 1;
  return 0;
}

static int solve(double* x)
{
  N_Vector u = filled(1, *x), one = filled(1, 1);
  SUNMatrix J = SUNDenseMatrix(1, 1, ctx);
  void* kin   = KINCreate(ctx);
  MUST(KINInit(kin, residual, u));
  MUST(KINSetLinearSolver(kin, SUNLinSol_Dense(u, J, ctx), J));
  int rc = KINSol(kin, u, KIN_NONE, one, one);
  *x     = AT(u, 0);
  KINFree(&kin);
  return rc;
}

int main(void)
{
  start();
  double good = 2, bad = -1;
  MUST(solve(&good));
  int rc = solve(&bad);
  return verdict(rc < 0 && fabs(good - exp(1)) < 1e-4, "flag %d with u = %g (from a valid guess: %.5f)", rc, bad, good);
}
