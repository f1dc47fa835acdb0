// Matrices refuse what they cannot do, say why, and stay usable.

#include "matrices.h"

#define REFUSED(made, words) (last_message[0] = '\0', CHECK((made) == NULL), CHECK_MESSAGE(words))

static void check_construction(void) {
  const sunindextype huge = (sunindextype)1 << (8 * sizeof huge - 4);
  REFUSED(SUNDenseMatrix(0, 3, ctx), "0 by 3");
  REFUSED(SUNDenseMatrix(huge, huge, ctx), "more than an index can count");
  REFUSED(SUNBandMatrix(huge, huge, huge, ctx), "more than an index can count");
  REFUSED(SUNBandMatrix(4, -1, 1, ctx), "negative");
  REFUSED(SUNBandMatrixStorage(4, 2, 1, 1, ctx), "exceeds the stored");
  REFUSED(SUNSparseMatrix(3, 3, -1, CSC_MAT, ctx), "negative");
  REFUSED(SUNSparseMatrix(3, 3, 3, 2, ctx), "neither");
}

static void check_operands(void) {
  SUNMatrix a = random_matrix(DENSE, 3, 3), wide = random_matrix(DENSE, 3, 4);
  SUNMatrix band = random_matrix(BAND, 3, 3), empty = SUNMatNewEmpty(ctx);
  N_Vector x = filled(3, 1), y = filled(4, 1);
  CHECK_FAILS(SUNMatCopy(a, wide), SUN_ERR_ARG_DIMSMISMATCH, "3 by 4");
  CHECK_FAILS(SUNMatScaleAdd(1, a, band), SUN_ERR_ARG_INCOMPATIBLE, "not a dense matrix");
  CHECK_FAILS(SUNMatMatvec(a, x, y), SUN_ERR_ARG_DIMSMISMATCH, "y has length 4");
  CHECK_FAILS(SUNMatMatvec(a, x, x), SUN_ERR_ARG_INCOMPATIBLE, "overwrite");
  CHECK_FAILS(SUNMatZero(empty), SUN_ERR_NOT_IMPLEMENTED, "zero");
  REFUSED(SUNDenseMatrix_Column(a, 3), "no column 3");
  CHECK_EQUAL(SUNMatMatvec(wide, y, x), 0);
  SUNMatDestroy(a), SUNMatDestroy(wide), SUNMatDestroy(band), SUNMatDestroy(empty);
  N_VDestroy(x), N_VDestroy(y);
}

static void check_refused(SUNMatrix a, const char* cause) {
  N_Vector x = filled(2, 1), y = filled(2, 0);
  CHECK_FAILS(SUNMatScaleAddI(1, a), SUN_ERR_ARG_CORRUPT, cause);
  CHECK_FAILS(SUNMatMatvec(a, x, y), SUN_ERR_ARG_CORRUPT, cause);
  CHECK_FAILS(SUNMatHermitianTransposeVec(a, x, y), SUN_ERR_ARG_CORRUPT, cause);
  N_VDestroy(x), N_VDestroy(y);
}

static void check_structure(void) {
  SUNMatrix a = SUNSparseMatrix(2, 2, 2, CSC_MAT, ctx);
  sunindextype *starts = SM_INDEXPTRS_S(a), *rows = SM_INDEXVALS_S(a);
  starts[0] = 1;
  check_refused(a, "first index pointer is 1");
  starts[0] = 0, starts[1] = 1;
  check_refused(a, "index pointer 2 is less");
  starts[2] = 3;
  check_refused(a, "room for 2");
  starts[2] = 2, rows[1] = -1;
  check_refused(a, "index value 1 is -1");
  rows[1] = 0;
  CHECK_EQUAL(SUNMatScaleAddI(1, a), 0);
  CHECK_CLOSE(entry(a, 1, 1), 1, 0);
  CHECK(*SM_CONTENT_S(a)->rowvals == SM_INDEXVALS_S(a));
  SUNMatDestroy(a);
}

int main(void) {
  start();
  check_construction();
  check_operands();
  check_structure();
  return finish();
}
