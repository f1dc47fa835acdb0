// Power and Arnoldi iteration on matrices whose eigenvalues are known.

#include <sundomeigest/sundomeigest_arnoldi.h>
#include <sundomeigest/sundomeigest_power.h>

#include "check.h"
#include "opaque_vector.h"

enum { N = 30 };

// Block diagonal: eigenvalues re +- im i, and the rest spread over (0, rest).
typedef struct {
  double re, im, rest;
  int flag;
} Spectrum;

static int multiply(void* data, N_Vector v, N_Vector product) {
  const Spectrum* s = data;
  double *x = entries_of(v), *z = entries_of(product);
  z[0] = s->re * x[0] - s->im * x[1];
  z[1] = s->im * x[0] + s->re * x[1];
  for (int i = 2; i < N; i++) z[i] = s->rest * i / N * x[i];
  return s->flag;
}

static void finds(SUNDomEigEstimator estimator, N_Vector guess, Spectrum s, int warmups) {
  double re = NAN, im = NAN;
  long products = 0;
  MUST(SUNDomEigEstimator_SetATimes(estimator, &s, multiply));
  MUST(SUNDomEigEstimator_SetInitialGuess(estimator, guess));
  MUST(SUNDomEigEstimator_SetNumPreprocessIters(estimator, warmups));
  MUST(SUNDomEigEstimator_Initialize(estimator));
  CHECK_EQUAL(SUNDomEigEstimator_Estimate(estimator, &re, &im), 0);
  CHECK_CLOSE(hypot(re - s.re, im - s.im), 0, 1e-6 * hypot(s.re, s.im));
  MUST(SUNDomEigEstimator_GetNumATimesCalls(estimator, &products));
  CHECK(products > 0);
}

static void survives_bad_input(SUNDomEigEstimator estimator, N_Vector guess) {
  double re, im;
  CHECK_FAILS(SUNDomEigEstimator_Estimate(estimator, &re, &im), SUN_ERR_ARG_CORRUPT, "product");
  Spectrum s = {-5, 0, 1, -1};
  MUST(SUNDomEigEstimator_SetATimes(estimator, &s, multiply));
  CHECK_FAILS(SUNDomEigEstimator_Estimate(estimator, &re, &im), SUN_ERR_USER_FCN_FAIL, "-1");
  s = (Spectrum){NAN, 0, 1, 0};
  CHECK_FAILS(SUNDomEigEstimator_Estimate(estimator, &re, &im), SUN_ERR_OP_FAIL, "finite");
  s.re = -5;
  CHECK_EQUAL(SUNDomEigEstimator_Estimate(estimator, &re, &im), 0);
  CHECK_CLOSE(re, -5, 1e-9);
  N_Vector zero = N_VClone(guess);
  N_VConst(0, zero);
  CHECK_FAILS(SUNDomEigEstimator_SetInitialGuess(estimator, zero), SUN_ERR_ARG_OUTOFRANGE, "zero");
  CHECK(!SUNDomEigEstimator_Power(zero, 0, 0, ctx) && !SUNDomEigEstimator_Arnoldi(NULL, 0, ctx));
  N_VDestroy(zero);
}

static int laplacian(void* side, N_Vector v, N_Vector product) {
  const int m = *(int*)side;
  for (int i = 0; i < m * m; i++) {
    AT(product, i) = -4 * AT(v, i) + (i % m > 0 ? AT(v, i - 1) : 0) + (i >= m ? AT(v, i - m) : 0) +
                     (i % m < m - 1 ? AT(v, i + 1) : 0) + (i < m * (m - 1) ? AT(v, i + m) : 0);
  }
  return 0;
}

// Its multiple eigenvalues leave tiny entries on the subdiagonal of a large projection.
static void finds_the_laplacians(int side, int dimension) {
  N_Vector guess = filled(side * side, 0);
  for (int i = 0; i < side * side; i++) AT(guess, i) = uniform(-1, 1);
  SUNDomEigEstimator estimator = SUNDomEigEstimator_Arnoldi(guess, dimension, ctx);
  double re = NAN, im = NAN;
  MUST(SUNDomEigEstimator_SetATimes(estimator, &side, laplacian));
  CHECK_EQUAL(SUNDomEigEstimator_Estimate(estimator, &re, &im), 0);
  CHECK_CLOSE(hypot(re + 4 + 4 * cos(acos(-1) / (side + 1)), im), 0, 1e-6);
  SUNDomEigEstimator_Destroy(&estimator), N_VDestroy(guess);
}

int main(void) {
  start();
  N_Vector guesses[] = {filled(N, 1), opaque_vector(N, 1, ctx)};
  for (int k = 0; k < 2; k++) {
    SUNDomEigEstimator power = SUNDomEigEstimator_Power(guesses[k], 0, 1e-9, ctx);
    SUNDomEigEstimator arnoldi = SUNDomEigEstimator_Arnoldi(guesses[k], 0, ctx);
    SUNDomEigEstimator exhaustive = SUNDomEigEstimator_Arnoldi(guesses[k], 2 * N, ctx);
    survives_bad_input(power, guesses[k]);
    survives_bad_input(arnoldi, guesses[k]);
    for (int trial = 0; trial < 10; trial++) {
      const double re = -exp(uniform(-20, 20)), im = -re * uniform(0.1, 3);
      finds(power, guesses[k], (Spectrum){re, 0, re / 2, 0}, 0);
      // So many warm-ups leave an eigenvector, and the Krylov space stops growing at once.
      finds(arnoldi, guesses[k], (Spectrum){re, 0, re / 2, 0}, 100);
      finds(arnoldi, guesses[k], (Spectrum){re, im, re / 2, 0}, 30);
      finds(exhaustive, guesses[k], (Spectrum){re, im, re, 0}, 0);
    }
    finds(power, guesses[k], (Spectrum){0, 0, 0, 0}, 3);
    finds(arnoldi, guesses[k], (Spectrum){0, 0, 0, 0}, 3);
    MUST(SUNDomEigEstimator_Destroy(&power));
    MUST(SUNDomEigEstimator_Destroy(&arnoldi));
    MUST(SUNDomEigEstimator_Destroy(&exhaustive));
    CHECK(!power && !arnoldi);
    N_VDestroy(guesses[k]);
  }
  for (int side = 5; side < 9; side++)
    for (int dimension = 10; dimension <= 40; dimension += 3) finds_the_laplacians(side, dimension);
  return finish();
}
