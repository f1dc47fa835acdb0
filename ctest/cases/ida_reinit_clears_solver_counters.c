/* A user solves y' = -y, reinitialises the solver and reads its statistics.
   A new problem has done no work yet, so steps and Jacobian evaluations are both 0. */
#include "case.h"
#include <ida/ida.h>
#include <sunlinsol/sunlinsol_dense.h>
#include <sunmatrix/sunmatrix_dense.h>

static int residual(sunrealtype t, N_Vector y, N_Vector yp, N_Vector r, void* data)
{
  AT(r, 0) = AT(yp, 0) + AT(y, 0);
  return 0;
}

int main(void)
{
  start();
  double t;
  long steps, jacobians;
  N_Vector y = filled(1, 1), yp = filled(1, -1);
  SUNMatrix J = SUNDenseMatrix(1, 1, ctx);
  void* ida   = IDACreate(ctx);
  MUST(IDAInit(ida, residual, 0, y, yp));
  MUST(IDASStolerances(ida, 1e-7, 1e-9));
  MUST(IDASetLinearSolver(ida, SUNLinSol_Dense(y, J, ctx), J));
  MUST(IDASolve(ida, 1, &t, y, yp, IDA_NORMAL));
  MUST(IDAReInit(ida, 1, y, yp));
  MUST(IDAGetNumSteps(ida, &steps));
  MUST(IDAGetNumJacEvals(ida, &jacobians));
  IDAFree(&ida);
  return verdict(steps == 0 && jacobians == 0, "%ld steps and %ld Jacobian evaluations after reinitialising", steps, jacobians);
}
