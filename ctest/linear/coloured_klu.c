// KLU on a coloured Jacobian integrates the heat equation on a square to its exact decay.

#include <arkode/arkode_arkstep.h>
#include <gnomon/gnomon_sparsity.h>
#include <sunlinsol/sunlinsol_klu.h>
#include <sunmatrix/sunmatrix_sparse.h>

#include "check.h"

enum { SIDE = 15, SIZE = SIDE * SIDE };

// The points of the five-point stencil at k, in rising order; returns how many are in the square.
static int stencil(int k, sunindextype* points) {
  int count = 0;
  if (k >= SIDE) points[count++] = k - SIDE;
  if (k % SIDE > 0) points[count++] = k - 1;
  points[count++] = k;
  if (k % SIDE < SIDE - 1) points[count++] = k + 1;
  if (k + SIDE < SIZE) points[count++] = k + SIDE;
  return count;
}

static int heat(double t, N_Vector u, N_Vector rate, void* data) {
  sunindextype points[5];
  for (int k = 0; k < SIZE; k++) {
    AT(rate, k) = -5 * AT(u, k);
    for (int p = stencil(k, points); p--;) AT(rate, k) += AT(u, points[p]);
  }
  return 0;
}

int main(void) {
  start();
  const double angle = acos(-1) / (SIDE + 1), decay = 4 * (1 - cos(angle));
  for (int format = CSC_MAT; format <= CSR_MAT; format++) {
    N_Vector u = filled(SIZE, 0);
    // The solver's own matrix may give the pattern.
    SUNMatrix matrix = SUNSparseMatrix(SIZE, SIZE, 5 * SIZE, format, ctx);
    sunindextype* starts = SM_INDEXPTRS_S(matrix);
    for (int k = 0; k < SIZE; k++) {
      AT(u, k) = sin(angle * (k % SIDE + 1)) * sin(angle * (k / SIDE + 1));
      starts[k + 1] = starts[k] + stencil(k, SM_INDEXVALS_S(matrix) + starts[k]);
    }
    void* ark = ARKStepCreate(NULL, heat, 0, u, ctx);
    SUNLinearSolver solver = SUNLinSol_KLU(u, matrix, ctx);
    MUST(ARKodeSStolerances(ark, 1e-7, 1e-10));
    MUST(ARKodeSetLinearSolver(ark, solver, matrix));
    MUST(GnomonSetJacSparsity(ark, matrix));
    double t;
    long jacobians, calls;
    MUST(ARKodeEvolve(ark, 30, u, &t, ARK_NORMAL));
    CHECK_CLOSE(AT(u, SIZE / 2), exp(-decay * t), 1e-6);
    MUST(ARKodeGetNumJacEvals(ark, &jacobians));
    MUST(ARKodeGetNumLinRhsEvals(ark, &calls));
    CHECK(jacobians > 0 && calls == 5 * jacobians);
    ARKodeFree(&ark), SUNLinSolFree(solver), SUNMatDestroy(matrix), N_VDestroy(u);
  }
  return finish();
}
