// The dense and band solvers, under both their names: residuals, singular matrices and bad input.

#include <sunlinsol/sunlinsol_band.h>
#include <sunlinsol/sunlinsol_dense.h>
#include <sunlinsol/sunlinsol_lapackband.h>
#include <sunlinsol/sunlinsol_lapackdense.h>

#include "matrices.h"

typedef SUNLinearSolver Maker(N_Vector, SUNMatrix, SUNContext);

static void check_solver(Maker* make, Kind kind, SUNLinearSolver_ID id) {
  for (int n = 1; n < 80; n += 1 + n / 6) {
    SUNMatrix a = random_matrix(kind, n, n);
    N_Vector y = filled(n, 0), longer = filled(n + 1, 0);
    SUNLinearSolver solver = make(y, a, ctx);
    CHECK_EQUAL(SUNLinSolGetID(solver), id);
    CHECK_EQUAL(SUNLinSolInitialize(solver), 0);
    CHECK_CLOSE(solve_randomly(solver, a, n), 0, 1e-14 * n);

    CHECK(make(longer, a, ctx) == NULL);
    CHECK_MESSAGE("y has length");
    CHECK_FAILS(SUNLinSolSolve(solver, a, y, longer, 0), SUN_ERR_ARG_DIMSMISMATCH, "b has length");
    SUNMatrix larger = random_matrix(kind, n + 1, n + 1), sparse = random_matrix(CSC, n, n);
    CHECK_FAILS(SUNLinSolSetup(solver, larger), SUN_ERR_ARG_DIMSMISMATCH, "is needed");
    CHECK_FAILS(SUNLinSolSetup(solver, sparse), SUN_ERR_ARG_INCOMPATIBLE, "not a");

    double* column = (kind == BAND ? SUNBandMatrix_Cols : SUNDenseMatrix_Cols)(a)[n / 2];
    memset(column, 0, sizeof *column * (kind == BAND ? SM_LDIM_B(a) : n));
    CHECK_EQUAL(SUNLinSolSetup(solver, a), SUNLS_LUFACT_FAIL);
    CHECK_EQUAL(SUNLinSolLastFlag(solver), n / 2 + 1);

    SUNLinSolFree(solver), N_VDestroy(y), N_VDestroy(longer);
    SUNMatDestroy(a), SUNMatDestroy(larger), SUNMatDestroy(sparse);
  }
}

static void check_band_without_room(void) {
  SUNMatrix a = SUNBandMatrixStorage(4, 1, 1, 1, ctx);
  N_Vector y = filled(4, 0);
  SUNLinearSolver solver = SUNLinSol_Band(y, a, ctx);
  for (int i = 0; i < 3; i++) SM_ELEMENT_B(a, i + 1, i) = SM_ELEMENT_B(a, i, i + 1) = 1;
  CHECK_FAILS(SUNLinSolSetup(solver, a), SUN_ERR_ARG_INCOMPATIBLE, "its factors need 2");
  SUNLinSolFree(solver), N_VDestroy(y), SUNMatDestroy(a);
}

int main(void) {
  start();
  check_solver(SUNLinSol_Dense, DENSE, SUNLINEARSOLVER_DENSE);
  check_solver(SUNLinSol_Band, BAND, SUNLINEARSOLVER_BAND);
  check_solver(SUNLinSol_LapackDense, DENSE, SUNLINEARSOLVER_LAPACKDENSE);
  check_solver(SUNLinSol_LapackBand, BAND, SUNLINEARSOLVER_LAPACKBAND);
  check_band_without_room();
  return finish();
}
