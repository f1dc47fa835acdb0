// Every implicit table and IMEX pair shows its order and its embedding's, with each kind of mass.

#include "problem.h"

typedef struct {
  Parts parts;
  Mass mass;
  int implicit, explicit, deduces;
} Choice;

typedef struct {
  double error, estimate;
  int order, embedding;
} Outcome;

// The error at `end` after equal steps, and the size of the last step's error estimate.
static Outcome step_through(Choice choice, double end, int steps) {
  Problem p = {.parts = choice.parts, .mass = choice.mass, .stiffness = 1};
  void* ark = pose(&p, 1e-13);
  MUST(ARKStepSetTableNum(ark, choice.implicit, choice.explicit));
  MUST(ARKodeSetFixedStep(ark, end / steps));
  MUST(ARKodeSetDeduceImplicitRhs(ark, choice.deduces));
  if (choice.parts & IMPLICIT) MUST(ARKodeSetMaxNonlinIters(ark, 40));
  ARKodeButcherTable implicit, explicit;
  MUST(ARKStepGetCurrentButcherTables(ark, &implicit, &explicit));
  const ARKodeButcherTable table = implicit ? implicit : explicit;
  Outcome outcome = {.order = table->q, .embedding = table->p};
  if (outcome.embedding) MUST(ARKodeSetAccumulatedErrorType(ark, ARK_ACCUMERROR_MAX));
  outcome.error = run(&p, end);
  if (outcome.embedding) {
    MUST(ARKodeGetEstLocalErrors(ark, p.y));
    outcome.estimate = N_VMaxNorm(p.y);
  }
  release(&p);
  return outcome;
}

static void check_orders(Choice choice) {
  const Outcome coarse = step_through(choice, 1, 24), fine = step_through(choice, 1, 48);
  const double order = log2(coarse.error / fine.error);
  CHECK_THAT(order > coarse.order - 0.35 && order < coarse.order + 1.2,
             "tables %d and %d, mass %d: order %.2f for %d", choice.implicit, choice.explicit,
             choice.mass, order, coarse.order);
  if (!coarse.embedding) return;
  const double local =
      log2(step_through(choice, 0.04, 1).estimate / step_through(choice, 0.02, 1).estimate);
  const int lower = coarse.embedding < coarse.order ? coarse.embedding : coarse.order;
  CHECK_THAT(local > lower + 0.6 && local < lower + 2.3,
             "tables %d and %d, mass %d: estimate of order %.2f for an embedding of %d",
             choice.implicit, choice.explicit, choice.mass, local, coarse.embedding);
}

int main(void) {
  start();
  const int pairs[][2] = {{ARKODE_ARK2_DIRK_3_1_2, ARKODE_ARK2_ERK_3_1_2},
                          {ARKODE_ARK324L2SA_DIRK_4_2_3, ARKODE_ARK324L2SA_ERK_4_2_3},
                          {ARKODE_ARK436L2SA_DIRK_6_3_4, ARKODE_ARK436L2SA_ERK_6_3_4},
                          {ARKODE_ARK437L2SA_DIRK_7_3_4, ARKODE_ARK437L2SA_ERK_7_3_4},
                          {ARKODE_ARK548L2SA_DIRK_8_4_5, ARKODE_ARK548L2SA_ERK_8_4_5},
                          {ARKODE_ARK548L2SAb_DIRK_8_4_5, ARKODE_ARK548L2SAb_ERK_8_4_5}};
  for (Mass mass = IDENTITY; mass <= VARYING; mass++) {
    for (int id = ARKODE_MIN_DIRK_NUM; id <= ARKODE_MAX_DIRK_NUM; id++)
      check_orders((Choice){IMPLICIT, mass, id, ARKODE_ERK_NONE, (id + mass) % 2});
    for (int k = 0; k < COUNT(pairs); k++)
      check_orders((Choice){BOTH, mass, pairs[k][0], pairs[k][1], (k + mass) % 2});
    check_orders((Choice){EXPLICIT, mass, ARKODE_DIRK_NONE, ARKODE_BOGACKI_SHAMPINE_4_2_3, 0});
    check_orders((Choice){EXPLICIT, mass, ARKODE_DIRK_NONE, ARKODE_ZONNEVELD_5_3_4, 0});
  }
  return finish();
}
