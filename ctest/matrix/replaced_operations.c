// An integrator forms I - gamma J in one pass and solves without the table, but only while the
// operations that this stands for are the built-in ones. The solution is the same either way.

#include <arkode/arkode_arkstep.h>
#include <sunlinsol/sunlinsol_band.h>
#include <sunlinsol/sunlinsol_dense.h>

#include "check.h"

enum { N = 12 };

static struct _generic_SUNMatrix_Ops matrix_ops;
static struct _generic_SUNLinearSolver_Ops solver_ops;
static int calls;

static SUNErrCode counted_copy(SUNMatrix a, SUNMatrix b) { return calls++, matrix_ops.copy(a, b); }
static SUNErrCode counted_sum(double c, SUNMatrix a) { return calls++, matrix_ops.scaleaddi(c, a); }
static int counted_solve(SUNLinearSolver s, SUNMatrix a, N_Vector x, N_Vector b, double tolerance) {
  return calls++, solver_ops.solve(s, a, x, b, tolerance);
}

static int diffuse(double t, N_Vector y, N_Vector f, void* data) {
  for (int i = 0; i < N; i++)
    AT(f, i) = (i > 0 ? AT(y, i - 1) : 0) - 2 * AT(y, i) + (i + 1 < N ? AT(y, i + 1) : 0);
  return 0;
}

static void run(int is_band, int replaced) {
  const double angle = acos(-1) / (N + 1);
  N_Vector y = filled(N, 0);
  for (int i = 0; i < N; i++) AT(y, i) = sin((i + 1) * angle);
  SUNMatrix a = is_band ? SUNBandMatrix(N, 1, 1, ctx) : SUNDenseMatrix(N, N, ctx);
  SUNLinearSolver solver = (is_band ? SUNLinSol_Band : SUNLinSol_Dense)(y, a, ctx);
  matrix_ops = *a->ops, solver_ops = *solver->ops, calls = 0;
  if (replaced == 1) a->ops->copy = counted_copy;
  if (replaced == 2) a->ops->scaleaddi = counted_sum;
  if (replaced == 3) solver->ops->solve = counted_solve;

  double t;
  void* ark = ARKStepCreate(NULL, diffuse, 0, y, ctx);
  MUST(ARKodeSetLinearSolver(ark, solver, a));
  MUST(ARKodeSetLinear(ark, 0));  // One iteration, so a wrong matrix gives a wrong answer.
  MUST(ARKodeSetFixedStep(ark, 2));
  MUST(ARKodeEvolve(ark, 20, y, &t, ARK_NORMAL));
  CHECK_CLOSE(AT(y, 0) / sin(angle), exp(40 * (cos(angle) - 1)), 1e-6);
  CHECK_EQUAL(calls > 0, replaced > 0);
  ARKodeFree(&ark), SUNLinSolFree(solver), SUNMatDestroy(a), N_VDestroy(y);
}

int main(void) {
  start();
  for (int i = 0; i < 8; i++) run(i / 4, i % 4);
  return finish();
}
