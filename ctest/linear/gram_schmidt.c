// The helpers of sundials_iterative.h give true factorizations.
#include "check.h"
#include "either_vector.h"

enum { N = 50, M = 6 };

// Columns that differ from one another only in their fifth digits.
static void draw_columns(N_Vector* columns, int count) {
  for (int j = 0; j < count; j++) {
    columns[j] = vector_of(N, 0);
    for (int i = 0; i < N; i++) entries(columns[j])[i] = 1 + uniform(-1e-4, 1e-4);
  }
}

static double departure_from_orthonormal(N_Vector* q, int count) {
  double worst = 0;
  for (int i = 0; i < count; i++)
    for (int j = 0; j <= i; j++) worst = worse(worst, fabs(N_VDotProd(q[i], q[j]) - (i == j)));
  return worst;
}

static void adds_columns(SUNQRAddFn add, double orthogonality) {
  N_Vector f[M], q[M];
  double r[M * M];
  draw_columns(f, M), draw_columns(q, M);
  for (int j = 0; j < M; j++) MUST(add(q, r, f[j], j, M, NULL));
  CHECK_CLOSE(departure_from_orthonormal(q, M), 0, orthogonality);
  CHECK_FAILS(add(q, r, f[0], M, M, NULL), SUN_ERR_ARG_OUTOFRANGE, "no column 6");
  for (int j = 0; j < M; j++) {
    for (int i = 0; i <= j; i++) N_VLinearSum(1, f[j], -r[j * M + i], q[i], f[j]);
    CHECK_CLOSE(N_VMaxNorm(f[j]), 0, 1e-14);
  }
  for (int j = 0; j < M; j++) N_VDestroy(f[j]), N_VDestroy(q[j]);
}

// Arnoldi's bookkeeping, and then the least-squares problem of its Hessenberg matrix.
static void builds_and_solves_hessenberg(int classical) {
  N_Vector v[M + 1], more[M + 1];
  double storage[M + 1][M] = {{0}}, *h[M + 1], work[M + 1], length;
  for (int i = 0; i <= M; i++) h[i] = storage[i];
  draw_columns(v, M + 1);
  N_VScale(1 / sqrt(N_VDotProd(v[0], v[0])), v[0], v[0]);
  for (int k = 1; k <= M; k++) {
    double square = N_VDotProd(v[k], v[k]);
    MUST(classical ? SUNClassicalGS(v, h, k, M, &length, work, more)
                   : SUNModifiedGS(v, h, k, M, &length));
    N_VScale(1 / length, v[k], v[k]);
    h[k][k - 1] = length;
    for (int i = 0; i <= k; i++) square -= h[i][k - 1] * h[i][k - 1];
    CHECK_CLOSE(square, 0, 1e-12);
  }
  CHECK_CLOSE(departure_from_orthonormal(v, M + 1), 0, 1e-10);

  double b[M + 1] = {0}, rotations[2 * M];
  for (int i = 0; i <= M; i++)
    for (int j = 0; j < M; j++) b[i] += h[i][j] * (j + 1);
  if (classical) CHECK_EQUAL(SUNQRfact(M, h, rotations, 0), 0);
  else
    for (int k = 1; k <= M; k++) CHECK_EQUAL(SUNQRfact(k, h, rotations, k - 1), 0);
  CHECK_EQUAL(SUNQRsol(M, h, rotations, b), 0);
  for (int j = 0; j < M; j++) CHECK_CLOSE(b[j], j + 1, 1e-9);
  h[2][2] = 0;
  CHECK_EQUAL(SUNQRsol(M, h, rotations, b), 3);
  for (int k = 0; k <= M; k++) N_VDestroy(v[k]);
}

int main(void) {
  start();
  for (use_opaque = 0; use_opaque < 2; use_opaque++) {
    adds_columns(SUNQRAdd_MGS, 1e-10);
    adds_columns(SUNQRAdd_ICWY, 1e-10);
    adds_columns(SUNQRAdd_ICWY_SB, 1e-10);
    adds_columns(SUNQRAdd_CGS2, 1e-14);
    adds_columns(SUNQRAdd_DCGS2, 1e-14);
    adds_columns(SUNQRAdd_DCGS2_SB, 1e-14);
    builds_and_solves_hessenberg(0);
    builds_and_solves_hessenberg(1);
  }
  return finish();
}
