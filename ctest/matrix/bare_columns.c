// The factorizations of sundials_dense.h and sundials_band.h, on columns that are adjacent or not.

#include <sundials/sundials_band.h>
#include <sundials/sundials_dense.h>

#include "check.h"

enum { N = 11, ROWS = 14, UPPER = 2, LOWER = 3, STORED = UPPER + LOWER };

static double x[N], b[ROWS];
static sunindextype pivots[N];

static void check_solution(void) {
  for (int i = 0; i < N; i++) CHECK_CLOSE(b[i], x[i], 1e-10);
}

// With `rows` below ROWS, there are gaps between the columns.
static void check_dense(int rows) {
  double **a = SUNDlsMat_newDenseMat(rows, N), **copy = SUNDlsMat_newDenseMat(ROWS, N);
  for (int k = 0; k < rows * N; k++) a[0][k] = uniform(-1, 1);
  SUNDlsMat_denseCopy(a, copy, N, N);
  SUNDlsMat_denseMatvec(a, x, b, N, N);
  CHECK_EQUAL(SUNDlsMat_denseGETRF(copy, N, N, pivots), 0);
  SUNDlsMat_denseGETRS(copy, N, pivots, b);
  check_solution();

  // Column j of A is Q times column j of R.
  double beta[N], work[ROWS];
  SUNDlsMat_denseCopy(a, copy, rows, N);
  CHECK_EQUAL(SUNDlsMat_denseGEQRF(copy, rows, N, beta, work), 0);
  for (int j = 0; j < N; j++) {
    double r[N] = {0};
    memcpy(r, copy[j], (j + 1) * sizeof *r);
    CHECK_EQUAL(SUNDlsMat_denseORMQR(copy, rows, N, beta, r, b, work), 0);
    for (int i = 0; i < rows; i++) CHECK_CLOSE(b[i], a[j][i], 1e-13);
  }

  for (int j = 0; j < N; j++)
    for (int i = 0; i < j; i++) a[j][i] = a[i][j];
  SUNDlsMat_denseScale(1.0 / N, a, N, N);
  SUNDlsMat_denseAddIdentity(a, N);
  SUNDlsMat_denseMatvec(a, x, b, N, N);
  CHECK_EQUAL(SUNDlsMat_densePOTRF(a, N), 0);
  SUNDlsMat_densePOTRS(a, N, b);
  check_solution();
  a[4][4] = -1;
  CHECK_EQUAL(SUNDlsMat_densePOTRF(a, N), 5);
  SUNDlsMat_destroyMat(a), SUNDlsMat_destroyMat(copy);
}

static void check_band(void) {
  SUNDlsMat a = SUNDlsMat_NewBandMat(N, UPPER, LOWER, UPPER);
  SUNDlsMat lu = SUNDlsMat_NewBandMat(N, UPPER, LOWER, STORED);
  for (int k = 0; k < a->ldata; k++) a->data[k] = uniform(-1, 1);
  SUNDlsMat_BandCopy(a, lu, UPPER, LOWER);
  SUNDlsMat_BandScale(2, lu);
  SUNDlsMat_bandAddIdentity(lu->cols, N, STORED);
  CHECK_CLOSE(SUNDLS_BAND_ELEM(lu, 5, 3), 2 * SUNDLS_BAND_ELEM(a, 5, 3), 0);
  CHECK_CLOSE(SUNDLS_BAND_ELEM(lu, 3, 3), 2 * SUNDLS_BAND_ELEM(a, 3, 3) + 1, 0);
  SUNDlsMat_BandMatvec(lu, x, b);
  CHECK_EQUAL(SUNDlsMat_BandGBTRF(lu, pivots), 0);
  SUNDlsMat_bandGBTRS(lu->cols, N, STORED, LOWER, pivots, b);
  check_solution();
  // Pivots that no factorization gives are refused before b is touched.
  for (sunindextype row = -1; row < N + 2; row += N + 2) {
    pivots[2] = row;
    SUNDlsMat_BandGBTRS(lu, pivots, b);
    SUNDlsMat_denseGETRS(lu->cols, N, pivots, b);
    check_solution();
  }
  SUNDlsMat_SetToZero(lu);
  CHECK_EQUAL(SUNDlsMat_bandGBTRF(lu->cols, N, UPPER, LOWER, STORED, pivots), 1);
  SUNDlsMat_DestroyMat(a), SUNDlsMat_DestroyMat(lu);
}

int main(void) {
  start();
  for (int i = 0; i < N; i++) x[i] = uniform(-1, 1);
  check_dense(N);
  check_dense(ROWS);
  check_band();
  return finish();
}
