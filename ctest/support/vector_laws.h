// Holds any kind of vector to plain loops. Elements are small whole numbers or halves, so every sum
// is exact in any order.

#ifndef GNOMON_TEST_VECTOR_LAWS_H
#define GNOMON_TEST_VECTOR_LAWS_H

#include "check.h"

// This rank holds the elements from `first` up to `end`, of `length` in all.
typedef struct {
  long first, end, length;
  double* (*element)(N_Vector vector, long local_index);
} Layout;

static inline double x_at(long i) { return (double)(i * 7 % 11) - 5; }
static inline double y_at(long i) { return (i % 3 ? 2.0 : -0.5); }
static inline double sign_at(long i) { return (double)(i % 5) - 2; }

#define EACH(i) for (long i = layout.first; i < layout.end; i++)
#define OF(vector, i) (*layout.element(vector, (i) - layout.first))
#define CHECK_EACH(vector, wanted) \
  do { \
    long wrong = 0; \
    EACH(i) wrong += OF(vector, i) != (wanted); \
    CHECK_THAT(wrong == 0, "%ld of %ld elements are not %s", wrong, layout.length, #wanted); \
  } while (0)

static inline void check_reductions(Layout layout, N_Vector x, N_Vector y, N_Vector signs) {
  double dot = 0, squares = 0, masked = 0, l1 = 0, most = 0, least = INFINITY, quotient = INFINITY;
  for (long i = 0; i < layout.length; i++) {
    double product = x_at(i) * y_at(i);
    dot += product, squares += product * product, l1 += fabs(x_at(i));
    masked += sign_at(i) > 0 ? product * product : 0;
    most = fmax(most, fabs(x_at(i))), least = fmin(least, x_at(i));
    quotient = fmin(quotient, x_at(i) / y_at(i));
  }
  CHECK(N_VDotProd(x, y) == dot && N_VL1Norm(x) == l1 && N_VWL2Norm(x, y) == sqrt(squares));
  CHECK(N_VMaxNorm(x) == most && N_VMin(x) == least && N_VMinQuotient(x, y) == quotient);
  CHECK_CLOSE(N_VWrmsNorm(x, y), sqrt(squares / layout.length), 1e-13);
  CHECK_CLOSE(N_VWrmsNormMask(x, y, signs), sqrt(masked / layout.length), 1e-13);
  double dots[7], norms[2];
  MUST(N_VDotProdMulti(7, x, (N_Vector[]){y, y, y, y, y, y, y}, dots));
  for (int k = 0; k < 7; k++) CHECK(dots[k] == dot);
  MUST(N_VWrmsNormVectorArray(2, (N_Vector[]){x, y}, (N_Vector[]){y, x}, norms));
  for (int k = 0; k < 2; k++) CHECK_CLOSE(norms[k], sqrt(squares / layout.length), 1e-13);
}

static inline int breaks(double sign, double x) {
  return fabs(sign) == 2 ? sign * x <= 0 : sign * x < 0;
}

static inline void check_vector_laws(N_Vector x, Layout layout) {
  N_Vector y = N_VClone(x), z = N_VClone(x), w = N_VClone(x), signs = N_VClone(x);
  CHECK_EQUAL(N_VGetLength(z), layout.length);
  EACH(i) OF(x, i) = x_at(i), OF(y, i) = y_at(i), OF(signs, i) = sign_at(i);
  check_reductions(layout, x, y, signs);

  N_VProd(x, y, z);
  CHECK_EACH(z, x_at(i) * y_at(i));
  N_VDiv(x, y, z);
  N_VLinearSum(3, z, -2, y, z);
  CHECK_EACH(z, 3 * x_at(i) / y_at(i) - 2 * y_at(i));
  N_VInv(y, z);
  N_VAbs(z, z);
  N_VAddConst(z, 4, z);
  N_VScale(-2, z, z);
  CHECK_EACH(z, -2 * (fabs(1 / y_at(i)) + 4));
  N_VCompare(3, x, z);
  CHECK_EACH(z, fabs(x_at(i)) >= 3);
  N_VConst(9, z);
  CHECK_EQUAL(N_VInvTest(x, z), layout.length <= 7);
  CHECK_EACH(z, x_at(i) == 0 ? 9 : 1 / x_at(i));
  CHECK_EQUAL(N_VConstrMask(signs, x, z), layout.length == 1);
  CHECK_EACH(z, breaks(sign_at(i), x_at(i)));

  // The result may be any term, and more than one.
  N_VConst(1, z);
  MUST(N_VLinearCombination(4, (double[]){2, 5, -1, 3}, (N_Vector[]){x, z, y, z}, z));
  CHECK_EACH(z, 2 * x_at(i) - y_at(i) + 8);
  MUST(N_VScaleAddMulti(2, (double[]){-2, 4}, x, (N_Vector[]){z, y}, (N_Vector[]){z, w}));
  CHECK_EACH(z, 8 - y_at(i));
  CHECK_EACH(w, 4 * x_at(i) + y_at(i));

  // A NaN at one place reaches every rank's norms.
  EACH(i) OF(z, i) = i == layout.length / 2 ? NAN : 1;
  CHECK(isnan(N_VMaxNorm(z)) && isnan(N_VMin(z)) && isnan(N_VWrmsNorm(z, y)));
  N_VDestroy(y), N_VDestroy(z), N_VDestroy(w), N_VDestroy(signs);
}

static inline double* array_element(N_Vector vector, long i) { return &AT(vector, i); }

#endif
