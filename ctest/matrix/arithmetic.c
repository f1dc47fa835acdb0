// Every operation of every kind of matrix agrees, entry by entry, with its definition.

#include "matrices.h"

// The largest entry of result - (c a + d b + e I).
static double deviation(SUNMatrix result, double c, SUNMatrix a, double d, SUNMatrix b, double e,
                        int rows, int columns) {
  double largest = 0;
  for (int i = 0; i < rows; i++)
    for (int j = 0; j < columns; j++) {
      const double wanted = c * entry(a, i, j) + d * entry(b, i, j) + e * (i == j);
      largest = worse(largest, fabs(entry(result, i, j) - wanted));
    }
  return largest;
}

static void check_sums(SUNMatrix a, SUNMatrix b, int m, int n) {
  SUNMatrix r = copy_of(a);
  CHECK_CLOSE(deviation(r, 1, a, 0, b, 0, m, n), 0, 0);
  MUST(SUNMatScaleAdd(-2, r, a));  // The same pattern,
  CHECK_CLOSE(deviation(r, -1, a, 0, b, 0, m, n), 0, 0);
  MUST(SUNMatScaleAdd(3, r, b));  // one that must grow,
  CHECK_CLOSE(deviation(r, -3, a, 1, b, 0, m, n), 0, 1e-14);
  MUST(SUNMatScaleAdd(0.5, r, a));  // and one that holds the other.
  CHECK_CLOSE(deviation(r, -0.5, a, 0.5, b, 0, m, n), 0, 1e-14);
  MUST(SUNMatCopy(b, r));
  MUST(SUNMatScaleAddI(-0.25, r));
  MUST(SUNMatScaleAddI(2, r));
  CHECK_CLOSE(deviation(r, 0, a, -0.5, b, 3, m, n), 0, 1e-14);
  MUST(SUNMatZero(r));
  MUST(SUNMatScaleAddI(7, r));
  CHECK_CLOSE(deviation(r, 0, a, 0, b, 1, m, n), 0, 0);
  SUNMatDestroy(r);
}

static void check_products(SUNMatrix a, int m, int n) {
  N_Vector x = random_vector(n), ax = filled(m, NAN), y = random_vector(m), ay = filled(n, NAN);
  MUST(SUNMatMatvec(a, x, ax));
  MUST(SUNMatHermitianTransposeVec(a, y, ay));
  for (int i = 0; i < m; i++)
    for (int j = 0; j < n; j++) {
      AT(ax, i) -= entry(a, i, j) * AT(x, j);
      AT(ay, j) -= entry(a, i, j) * AT(y, i);
    }
  CHECK_CLOSE(N_VL1Norm(ax) + N_VL1Norm(ay), 0, 1e-12);
  N_VDestroy(x), N_VDestroy(ax), N_VDestroy(y), N_VDestroy(ay);
}

static void check_conversion(Kind kind, SUNMatrix a, int m, int n) {
  SUNMatrix other = NULL;
  if (kind == DENSE) other = SUNSparseFromDenseMatrix(a, 0, CSR_MAT);
  if (kind == BAND) other = SUNSparseFromBandMatrix(a, 0, CSC_MAT);
  if (kind == CSC) MUST(SUNSparseMatrix_ToCSR(a, &other));
  if (kind == CSR) MUST(SUNSparseMatrix_ToCSC(a, &other));
  const sunindextype used = SM_INDEXPTRS_S(other)[SM_NP_S(other)];
  MUST(SUNSparseMatrix_Reallocate(other, used + 5));
  MUST(SUNSparseMatrix_Realloc(other));
  const double* entries = SM_DATA_S(other);
  MUST(SUNSparseMatrix_Reallocate(other, used));
  CHECK(SUNSparseMatrix_NNZ(other) == used && SM_DATA_S(other) == entries);
  CHECK_CLOSE(deviation(other, 1, a, 0, a, 0, m, n), 0, 0);
  SUNMatDestroy(other);
}

int main(void) {
  start();
  for (int trial = 0; trial < 25 * KINDS; trial++) {
    const Kind kind = (Kind)(trial % KINDS);
    const int m = (int)uniform(1, 20), n = kind == BAND ? m : (int)uniform(1, 20);
    SUNMatrix a = random_matrix(kind, m, n), b = random_matrix(kind, m, n);
    check_sums(a, b, m, n);
    check_products(a, m, n);
    check_conversion(kind, a, m, n);
    SUNMatDestroy(a), SUNMatDestroy(b);
  }
  return finish();
}
