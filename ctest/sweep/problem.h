// One problem for every package, with callbacks that misbehave on request.
//
// The integrators solve y' = -k y from y = 1, where k rises along the vector from 1/4 to 1. KINSOL
// solves for y(1), as the root of (y - y(1)) (1 + y^2 / 10).

#ifndef GNOMON_TEST_PROBLEM_H
#define GNOMON_TEST_PROBLEM_H

#include <sunmatrix/sunmatrix_dense.h>

#include "check.h"

#ifndef LENGTH
#define LENGTH 4
#endif

typedef enum { SOFT_FAILURE, HARD_FAILURE, NOT_A_NUMBER, INFINITE, EXCEPTION } Mischief;

typedef struct {
  long calls;
  // The number of the call that misbehaves, or 0.
  long bad_call;
  Mischief mischief;
} Callbacks;

// The return value of a callback, one of whose results is `*result`.
static inline int answer(void* data, double* result) {
  Callbacks* callbacks = (Callbacks*)data;
  if (!callbacks || ++callbacks->calls != callbacks->bad_call) return 0;
#ifdef __cplusplus
  if (callbacks->mischief == EXCEPTION) throw callbacks->mischief;
#endif
  if (callbacks->mischief == SOFT_FAILURE) return 1;
  if (callbacks->mischief == HARD_FAILURE) return -1;
  if (result) *result = callbacks->mischief == INFINITE ? INFINITY : NAN;
  return 0;
}

#define EACH(i, vector) for (sunindextype i = 0; i < N_VGetLength(vector); i++)

static inline double rate(sunindextype i) { return (double)(1 + i % LENGTH) / LENGTH; }

static inline void set_exact(double t, N_Vector y, N_Vector slope) {
  EACH(i, y) AT(y, i) = exp(-rate(i) * t);
  if (slope) EACH(i, y) AT(slope, i) = -rate(i) * AT(y, i);
}

static inline double error_at(double t, N_Vector y) {
  double error = 0;
  EACH(i, y) error = worse(error, fabs(AT(y, i) * exp(rate(i) * t) - 1));
  return error;
}

static inline int decay(double t, N_Vector y, N_Vector f, void* data) {
  EACH(i, y) AT(f, i) = -rate(i) * AT(y, i);
  return answer(data, &AT(f, 1));
}

// The two parts of a splitting. Each moves every other component.
static inline int decay_part(int parity, N_Vector y, N_Vector f, void* data) {
  EACH(i, y) AT(f, i) = i % 2 == parity ? -rate(i) * AT(y, i) : 0;
  return answer(data, &AT(f, parity));
}
static inline int decay_even(double t, N_Vector y, N_Vector f, void* data) {
  return decay_part(0, y, f, data);
}
static inline int decay_odd(double t, N_Vector y, N_Vector f, void* data) {
  return decay_part(1, y, f, data);
}

// Fills in the Jacobian -k - shift.
static inline int diagonal(SUNMatrix matrix, double shift, void* data) {
  for (sunindextype i = 0; i < SUNDenseMatrix_Rows(matrix); i++) {
    SM_ELEMENT_D(matrix, i, i) = -rate(i) - shift;
  }
  return answer(data, &SM_ELEMENT_D(matrix, 1, 1));
}

static inline int jacobian(double t, N_Vector y, N_Vector f, SUNMatrix matrix, void* data,
                           N_Vector a, N_Vector b, N_Vector c) {
  return diagonal(matrix, 0, data);
}

static inline int jacobian_times(N_Vector v, N_Vector product, double t, N_Vector y, N_Vector f,
                                 void* data, N_Vector scratch) {
  return decay(t, v, product, data);
}

static inline int prepare(double t, N_Vector y, N_Vector f, sunbooleantype may_reuse,
                          sunbooleantype* is_fresh, double gamma, void* data) {
  *is_fresh = SUNTRUE;
  return answer(data, NULL);
}

static inline int precondition(double t, N_Vector y, N_Vector f, N_Vector r, N_Vector z,
                               double gamma, double tolerance, int side, void* data) {
  N_VScale(1 / (1 + gamma / 2), r, z);
  return answer(data, &AT(z, 1));
}

static inline int unit_mass(double t, SUNMatrix mass, void* data, N_Vector a, N_Vector b,
                            N_Vector c) {
  for (sunindextype i = 0; i < SUNDenseMatrix_Rows(mass); i++) SM_ELEMENT_D(mass, i, i) = 1;
  return answer(data, &SM_ELEMENT_D(mass, 1, 1));
}

static inline int eigenvalue(double t, N_Vector y, N_Vector f, double* real, double* imaginary,
                             void* data, N_Vector a, N_Vector b, N_Vector c) {
  *real = -1, *imaginary = 0;
  return answer(data, real);
}

static inline int event(double t, N_Vector y, double* g, void* data) {
  *g = AT(y, 1) - 0.75;
  return answer(data, g);
}

static inline int weights(N_Vector y, N_Vector w, void* data) {
  EACH(i, y) AT(w, i) = 1 / (1e-6 * fabs(AT(y, i)) + 1e-9);
  return answer(data, &AT(w, 1));
}

static inline int sensitivity(int count, double t, N_Vector y, N_Vector f, int which, N_Vector s,
                              N_Vector slope, void* data, N_Vector a, N_Vector b) {
  return decay(t, s, slope, data);
}

static inline int adjoint(double t, N_Vector y, N_Vector lambda, N_Vector slope, void* data) {
  EACH(i, lambda) AT(slope, i) = rate(i) * AT(lambda, i);
  return answer(data, &AT(slope, 1));
}

static inline int residual(double t, N_Vector y, N_Vector slope, N_Vector r, void* data) {
  EACH(i, y) AT(r, i) = -rate(i) * AT(y, i) - AT(slope, i);
  return answer(data, &AT(r, 1));
}

static inline int residual_jacobian(double t, double cj, N_Vector y, N_Vector slope, N_Vector r,
                                    SUNMatrix matrix, void* data, N_Vector a, N_Vector b,
                                    N_Vector c) {
  return diagonal(matrix, cj, data);
}

static inline int residual_precondition(double t, N_Vector y, N_Vector slope, N_Vector residual,
                                        N_Vector r, N_Vector z, double cj, double tolerance,
                                        void* data) {
  N_VScale(-1 / (cj + 0.5), r, z);
  return answer(data, &AT(z, 1));
}

static inline int residual_event(double t, N_Vector y, N_Vector slope, double* g, void* data) {
  return event(t, y, g, data);
}

static inline int residual_adjoint(double t, N_Vector y, N_Vector slope, N_Vector lambda,
                                   N_Vector lambda_slope, N_Vector r, void* data) {
  EACH(i, lambda) AT(r, i) = rate(i) * AT(lambda, i) - AT(lambda_slope, i);
  return answer(data, &AT(r, 1));
}

static inline int equation(N_Vector y, N_Vector f, void* data) {
  EACH(i, y) AT(f, i) = (AT(y, i) - exp(-rate(i))) * (1 + AT(y, i) * AT(y, i) / 10);
  return answer(data, &AT(f, 1));
}

static inline int contraction(N_Vector y, N_Vector g, void* data) {
  const int flag = equation(y, g, data);
  N_VLinearSum(1, y, -1, g, g);
  return flag;
}

#endif
