// Random matrices of every built-in kind, and their entries as plain numbers.

#ifndef GNOMON_TEST_MATRICES_H
#define GNOMON_TEST_MATRICES_H

#include <sunmatrix/sunmatrix_sparse.h>

#include "check.h"

typedef enum { DENSE, BAND, CSC, CSR, KINDS } Kind;

static inline double entry(SUNMatrix a, int i, int j) {
  if (SUNMatGetID(a) == SUNMATRIX_DENSE) return SM_ELEMENT_D(a, i, j);
  if (SUNMatGetID(a) == SUNMATRIX_BAND)
    return j - i <= SM_UBAND_B(a) && i - j <= SM_LBAND_B(a) ? SM_ELEMENT_B(a, i, j) : 0;
  const int line = SM_SPARSETYPE_S(a) == CSC_MAT ? j : i, index = i + j - line;
  for (sunindextype k = SM_INDEXPTRS_S(a)[line]; k < SM_INDEXPTRS_S(a)[line + 1]; k++)
    if (SM_INDEXVALS_S(a)[k] == index) return SM_DATA_S(a)[k];
  return 0;
}

// A band matrix must be square; it gets random bandwidths. A sparse one is a third full.
static inline SUNMatrix random_matrix(Kind kind, int rows, int columns) {
  if (kind == BAND) {
    SUNMatrix a = SUNBandMatrix(rows, (int)uniform(0, rows), (int)uniform(0, rows), ctx);
    for (int i = 0; i < rows; i++)
      for (int j = 0; j < rows; j++)
        if (j - i <= SM_UBAND_B(a) && i - j <= SM_LBAND_B(a))
          SM_ELEMENT_B(a, i, j) = uniform(-1, 1);
    return a;
  }
  SUNMatrix a = SUNDenseMatrix(rows, columns, ctx);
  for (int k = 0; k < rows * columns; k++) SM_DATA_D(a)[k] = uniform(-1, 1);
  if (kind == DENSE) return a;
  SUNMatrix sparse = SUNSparseFromDenseMatrix(a, 2.0 / 3, kind == CSC ? CSC_MAT : CSR_MAT);
  SUNMatDestroy(a);
  return sparse;
}

static inline SUNMatrix copy_of(SUNMatrix a) {
  SUNMatrix copy = SUNMatClone(a);
  MUST(SUNMatCopy(a, copy));
  return copy;
}

static inline N_Vector random_vector(int length) {
  N_Vector x = filled(length, 0);
  for (int i = 0; i < length; i++) AT(x, i) = uniform(-1, 1);
  return x;
}

// Factors a copy of `a` and solves a random system. Returns the residual relative to the solution.
static inline double solve_randomly(SUNLinearSolver solver, SUNMatrix a, int n) {
  SUNMatrix factors = copy_of(a);
  N_Vector b = random_vector(n), x = filled(n, NAN);
  CHECK_EQUAL(SUNLinSolSetup(solver, factors), 0);
  CHECK_EQUAL(SUNLinSolSolve(solver, factors, x, b, 0), 0);
  double largest = 0;
  for (int i = 0; i < n; i++) {
    double residual = AT(b, i);
    for (int j = 0; j < n; j++) residual -= entry(a, i, j) * AT(x, j);
    largest = worse(largest, fabs(residual) / N_VMaxNorm(x));
  }
  SUNMatDestroy(factors), N_VDestroy(b), N_VDestroy(x);
  return largest;
}

#endif
