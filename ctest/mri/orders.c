// Every built-in coupling, and its embedding, shows its order with each slow split that it allows.

#include "kpr.h"

static const double START = 0.3;

typedef struct {
  ARKRhsFn explicit_part, implicit_part;
  int deduces;
} Split;

static Level fixed_level(MRIStepCoupling coupling, Split split, double h, N_Vector y) {
  void* inner = fast_integrator(fast, START, y, 1e-13);
  MUST(ARKodeSetOrder(inner, 8));
  Level level = level_on(inner, NULL, split.explicit_part, split.implicit_part, START, y, 1e-12);
  MUST(MRIStepSetCoupling(level.ark, coupling));
  MUST(ARKodeSetFixedStep(level.ark, h));
  MUST(ARKodeSetDeduceImplicitRhs(level.ark, split.deduces));
  return level;
}

static double global_error(MRIStepCoupling coupling, Split split, double h) {
  N_Vector y = state_at(START);
  Level level = fixed_level(coupling, split, h, y);
  const double error = error_after(level.ark, START + copysign(1, h), y);
  release(level), N_VDestroy(y);
  return error;
}

static double estimate(MRIStepCoupling coupling, Split split, double h) {
  N_Vector y = state_at(START);
  Level level = fixed_level(coupling, split, h, y);
  MUST(ARKodeSetAccumulatedErrorType(level.ark, ARK_ACCUMERROR_MAX));
  error_after(level.ark, START + h, y);
  MUST(ARKodeGetEstLocalErrors(level.ark, y));
  const double size = N_VMaxNorm(y);
  release(level), N_VDestroy(y);
  return size;
}

static void check_orders(int id, MRIStepCoupling coupling, Split split) {
  const double h = (id % 2 ? 1 : -1) / (coupling->q > 3 ? 8.0 : 64.0);
  const double q = log2(global_error(coupling, split, h) / global_error(coupling, split, h / 2));
  CHECK_THAT(q > coupling->q - 0.3, "method %d has order %.2f, not %d", id, q, coupling->q);
  if (coupling->p == 0) return;
  const double p = log2(estimate(coupling, split, h / 4) / estimate(coupling, split, h / 8)) - 1;
  CHECK_THAT(p > coupling->p - 0.3 && p < coupling->q + 0.3, "embedding %d has order %.2f", id, p);
}

static void check_coupling(int id, MRIStepCoupling coupling) {
  if (coupling->W) check_orders(id, coupling, (Split){slow, NULL, 0});
  if (coupling->G) check_orders(id, coupling, (Split){NULL, slow, 1});
  if (coupling->W && coupling->G) check_orders(id, coupling, (Split){slow_drive, slow_pull, 0});
  MRIStepCoupling_Free(coupling);
}

int main(void) {
  start();
  rate[1] = 2, rate[2] = 3;
  for (int id = ARKODE_MIN_MRI_NUM; id <= ARKODE_MAX_MRI_NUM; id++)
    check_coupling(id, MRIStepCoupling_LoadTable((ARKODE_MRITableID)id));

  // A user's methods: by coefficients, and from a table whose last stage is its solution.
  double c[] = {0, 0.25, 1}, w[] = {0, 0, 0, 0.25, 0, 0, -1.25, 2, 0, 0.75, 0, 0};
  check_coupling(1, MRIStepCoupling_Create(1, 3, 2, 1, w, NULL, c));
  ARKodeButcherTable table = ARKodeButcherTable_LoadERK(ARKODE_RALSTON_3_1_2);
  check_coupling(2, MRIStepCoupling_MIStoMRI(table, 2, 1));
  ARKodeButcherTable_Free(table);
  return finish();
}
