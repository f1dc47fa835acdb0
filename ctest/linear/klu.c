// KLU solves in both formats while the values, the pivots and the pattern change under it.

#include <sunlinsol/sunlinsol_klu.h>

#include "matrices.h"

enum { N = 30 };

static void check_format(Kind kind, int ordering) {
  SUNMatrix a = random_matrix(kind, N, N);
  N_Vector y = filled(N, 0);
  SUNLinearSolver solver = SUNLinSol_KLU(y, a, ctx);
  SUNLinearSolverContent_KLU content = (SUNLinearSolverContent_KLU)solver->content;
  CHECK(SUNLinSol_KLUGetCommon(solver) == &content->common);
  CHECK_EQUAL(content->common.ordering, SUNKLU_ORDERING_DEFAULT);
  MUST(SUNLinSol_KLUSetOrdering(solver, ordering));
  CHECK_EQUAL(content->common.ordering, ordering);
  CHECK_EQUAL(SUNLinSolSolve(solver, a, y, y, 0), SUNLS_PACKAGE_FAIL_REC);

  for (int pattern = 0; pattern < 3; pattern++) {
    SUNMatDestroy(a);
    a = random_matrix(kind, N, N);
    MUST(SUNMatScaleAddI(1, a));
    CHECK_CLOSE(solve_randomly(solver, a, N), 0, 1e-10);
    for (int k = 0; k < SM_INDEXPTRS_S(a)[N]; k++) SM_DATA_S(a)[k] *= uniform(0.9, 1.1);
    CHECK_CLOSE(solve_randomly(solver, a, N), 0, 1e-10);
    // The diagonal, which KLU prefers for its pivots, vanishes.
    for (int line = 0; line < N; line++)
      for (int k = SM_INDEXPTRS_S(a)[line]; k < SM_INDEXPTRS_S(a)[line + 1]; k++)
        if (SM_INDEXVALS_S(a)[k] == line) SM_DATA_S(a)[k] = 0;
    CHECK_CLOSE(solve_randomly(solver, a, N), 0, 1e-10);
  }
  CHECK(SUNLinSol_KLUGetNumeric(solver) == content->numeric && content->numeric->n == N);

  memset(SM_DATA_S(a), 0, sizeof(double) * SM_INDEXPTRS_S(a)[1]);
  CHECK_EQUAL(SUNLinSolSetup(solver, a), SUNLS_PACKAGE_FAIL_REC);
  MUST(SUNLinSol_KLUReInit(solver, a, N * N, SUNKLU_REINIT_FULL));
  CHECK(SUNLinSol_KLUGetSymbolic(solver) == NULL && SM_NNZ_S(a) == N * N);
  CHECK_FAILS(SUNLinSolSetup(solver, a), SUN_ERR_EXT_FAIL, "singular");
  SM_INDEXVALS_S(a)[0] = N;
  CHECK_FAILS(SUNLinSolSetup(solver, a), SUN_ERR_ARG_CORRUPT, "malformed");
  CHECK_EQUAL(SUNLinSolLastFlag(solver), SUN_ERR_ARG_CORRUPT);
  CHECK_FAILS(SUNLinSol_KLUSetOrdering(solver, 3), SUN_ERR_ARG_INCOMPATIBLE, "ordering");
  SUNLinSolFree(solver), SUNMatDestroy(a), N_VDestroy(y);
}

int main(void) {
  start();
  for (int ordering = 0; ordering < 3; ordering++) {
    check_format(CSC, ordering);
    check_format(CSR, ordering);
  }
  return finish();
}
