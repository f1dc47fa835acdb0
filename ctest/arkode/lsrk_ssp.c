// The strong-stability-preserving methods: orders, embeddings, monotonicity and storage.

#include <arkode/arkode_lsrkstep.h>

#include "check.h"
#include "opaque_vector.h"

enum { CELLS = 40 };

typedef struct {
  ARKODE_LSRKMethodType method;
  int stages, order;
  // Steps up to this many times forward Euler's longest keep its bounds.
  double coefficient;
} Case;

static const Case CASES[] = {
    {ARKODE_LSRK_SSP_S_2, 2, 2, 1},   {ARKODE_LSRK_SSP_S_2, 3, 2, 2},
    {ARKODE_LSRK_SSP_S_2, 10, 2, 9},  {ARKODE_LSRK_SSP_S_3, 4, 3, 2},
    {ARKODE_LSRK_SSP_S_3, 9, 3, 6},   {ARKODE_LSRK_SSP_S_3, 25, 3, 20},
    {ARKODE_LSRK_SSP_10_4, 10, 4, 6},
};

static double exact(double t) { return 1 / (2 + sin(t)); }

static int riccati(double t, N_Vector y, N_Vector f, void* data) {
  entries_of(f)[0] = -cos(t) * pow(entries_of(y)[0], 2);
  return 0;
}

static int upwind(double t, N_Vector y, N_Vector f, void* data) {
  for (int i = 0; i < CELLS; i++) AT(f, i) = AT(y, (i + CELLS - 1) % CELLS) - AT(y, i);
  return 0;
}

static void* integrator(Case c, ARKRhsFn rhs, N_Vector y) {
  void* ark = LSRKStepCreateSSP(rhs, 0, y, ctx);
  MUST(LSRKStepSetSSPMethod(ark, c.method));
  if (c.method != ARKODE_LSRK_SSP_10_4) MUST(LSRKStepSetNumSSPStages(ark, c.stages));
  return ark;
}

static void converges(Case c, N_Vector y) {
  double t, errors[2], estimates[2];
  for (int k = 0; k < 2; k++) {
    N_VConst(exact(0), y);
    void* ark = integrator(c, riccati, y);
    MUST(ARKodeSetFixedStep(ark, 1.0 / (32 << k)));
    MUST(ARKodeEvolve(ark, 1, y, &t, ARK_NORMAL));
    errors[k] = entries_of(y)[0] - exact(1);
    ARKodeFree(&ark);

    N_VConst(exact(0), y);
    ark = integrator(c, riccati, y);
    MUST(ARKodeSStolerances(ark, 1, 1));
    MUST(ARKodeSetInitStep(ark, 1.0 / (128 << k)));
    MUST(ARKodeEvolve(ark, 1, y, &t, ARK_ONE_STEP));
    MUST(ARKodeGetEstLocalErrors(ark, y));
    estimates[k] = entries_of(y)[0];
    MUST(ARKodeSStolerances(ark, 1e-5, 1e-9));
    MUST(ARKodeEvolve(ark, 3, y, &t, ARK_NORMAL));
    CHECK_CLOSE(entries_of(y)[0], exact(3), 1e-4);
    // Far fewer vectors than the largest case has stages.
    CHECK(opaque_alive <= 14);
    ARKodeFree(&ark);
  }
  CHECK_CLOSE(log2(errors[0] / errors[1]), c.order, 0.2);
  CHECK_CLOSE(log2(estimates[0] / estimates[1]), c.order, 0.2);
}

static int stays_within_bounds(double t, N_Vector y, void* data) {
  CHECK(N_VMin(y) >= -1e-14 && N_VMaxNorm(y) <= 1 + 1e-14);
  return 0;
}

static void keeps_a_square_wave_bounded(Case c) {
  double t;
  N_Vector y = filled(CELLS, 0);
  for (int i = 0; i < CELLS / 2; i++) AT(y, i) = 1;
  void* ark = integrator(c, upwind, y);
  MUST(ARKodeSetFixedStep(ark, c.coefficient));
  MUST(ARKodeSetPostprocessStageFn(ark, stays_within_bounds));
  MUST(ARKodeSetPostprocessStepFn(ark, stays_within_bounds));
  MUST(ARKodeEvolve(ark, 3 * c.coefficient, y, &t, ARK_NORMAL));
  CHECK_CLOSE(N_VL1Norm(y), CELLS / 2, 1e-12);
  ARKodeFree(&ark);
  N_VDestroy(y);
}

int main(void) {
  start();
  N_Vector y = filled(1, 1), opaque = opaque_vector(1, 1, ctx);
  for (int i = 0; i < COUNT(CASES); i++) {
    converges(CASES[i], y);
    converges(CASES[i], opaque);
    keeps_a_square_wave_bounded(CASES[i]);
  }
  void* ark = LSRKStepCreateSSP(riccati, 0, y, ctx);
  CHECK_FAILS(LSRKStepSetNumSSPStages(ark, 1), ARK_ILL_INPUT, "two");
  MUST(LSRKStepSetSSPMethodByName(ark, "ARKODE_LSRK_SSP_S_3"));
  CHECK_FAILS(LSRKStepSetNumSSPStages(ark, 8), ARK_ILL_INPUT, "square");
  CHECK_FAILS(LSRKStepSetSSPMethod(ark, ARKODE_LSRK_RKC_2), ARK_ILL_INPUT, "SSP");
  CHECK(!LSRKStepCreateSSP(NULL, 0, y, ctx) && !LSRKStepCreateSSP(riccati, 0, NULL, ctx));
  ARKodeFree(&ark);
  N_VDestroy(y);
  N_VDestroy(opaque);
  return finish();
}
