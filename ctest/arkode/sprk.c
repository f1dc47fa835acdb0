// Symplectic methods on a forced pendulum whose solution is q = sin t, p = cos t + t.

#include <arkode/arkode_sprkstep.h>

#include "check.h"
#include "opaque_vector.h"

enum { Q, P };

static int force(double t, N_Vector y, N_Vector f, void* data) {
  entries_of(f)[P] = 1 - sin(t) + sin(sin(t)) - sin(entries_of(y)[Q]);
  return 0;
}

static int velocity(double t, N_Vector y, N_Vector f, void* data) {
  entries_of(f)[Q] = entries_of(y)[P] - t;
  return 0;
}

static double error_of(ARKodeSPRKTable table, int compensated, double end, int steps, N_Vector y) {
  double t, *s = entries_of(y);
  s[Q] = 0, s[P] = 1;
  void* ark = SPRKStepCreate(force, velocity, 0, y, ctx);
  MUST(SPRKStepSetMethod(ark, table));
  MUST(ARKodeSetUseCompensatedSums(ark, compensated));
  MUST(ARKodeSetFixedStep(ark, end / steps));
  MUST(ARKodeSetStopTime(ark, end));
  MUST(ARKodeEvolve(ark, end, y, &t, ARK_NORMAL));
  CHECK(t == end);
  ARKodeFree(&ark);
  return hypot(s[Q] - sin(end), s[P] - cos(end) - end);
}

static void shows_its_order(ARKODE_SPRKMethodID id, N_Vector y) {
  ARKodeSPRKTable table = ARKodeSPRKTable_Load(id);
  const int steps = table->q > 6 ? 8 : 64;
  for (int compensated = 0; compensated < 2; compensated++) {
    const double end = compensated ? -4 : 4;
    const double order = log2(error_of(table, compensated, end, steps, y) /
                              error_of(table, compensated, end, 2 * steps, y));
    CHECK_THAT(order > table->q - 0.3 && order < table->q + 1, "method %d has order %g", id, order);
  }
  ARKodeButcherTable drift, kick;
  MUST(ARKodeSPRKTable_ToButcher(table, &drift, &kick));
  // The condition for a partitioned method to be symplectic.
  for (int i = 0; i < table->stages; i++)
    for (int j = 0; j < table->stages; j++)
      CHECK_CLOSE(drift->b[i] * kick->A[i][j] + kick->b[j] * drift->A[j][i],
                  drift->b[i] * kick->b[j], 1e-15);
  ARKodeButcherTable_Free(drift);
  ARKodeButcherTable_Free(kick);
  ARKodeSPRKTable_Free(table);
}

// The output after a sliver of a step has its full degree, and seven digits make a table.
static void bears_slivers_and_rounded_tables(N_Vector y) {
  double t, *s = entries_of(y);
  s[Q] = 0, s[P] = 1;
  ARKodeSPRKTable table = ARKodeSPRKTable_Load(ARKODE_SPRK_MCLACHLAN_4_4);
  for (int i = 0; i < table->stages; i++) table->a[i] = 1e-7 * floor(1e7 * table->a[i]);
  void* ark = SPRKStepCreate(force, velocity, 0, y, ctx);
  CHECK_EQUAL(SPRKStepSetMethod(ark, table), ARK_SUCCESS);
  MUST(ARKodeSetFixedStep(ark, 0.125));
  MUST(ARKodeSetStopTime(ark, 1 + 1e-9));
  CHECK_EQUAL(ARKodeEvolve(ark, 1.06, y, &t, ARK_NORMAL), ARK_TSTOP_RETURN);
  MUST(ARKodeEvolve(ark, 1.06, y, &t, ARK_NORMAL));
  CHECK_CLOSE(s[Q], sin(1.06), 2e-5);
  long iterations = -1, failures = -1;
  CHECK_EQUAL(ARKodeGetNonlinSolvStats(ark, &iterations, &failures), ARK_SUCCESS);
  CHECK(iterations == 0 && failures == 0);
  ARKodeFree(&ark), ARKodeSPRKTable_Free(table);
}

static int no_force(double t, N_Vector y, N_Vector f, void* data) { return 0; }

static int creep(double t, N_Vector y, N_Vector f, void* data) {
  entries_of(f)[Q] = 1e-17;
  return 0;
}

static void compensation_keeps_what_rounding_drops(N_Vector y) {
  double t;
  N_VConst(1, y);
  void* ark = SPRKStepCreate(no_force, creep, 0, y, ctx);
  MUST(ARKodeSetUseCompensatedSums(ark, SUNTRUE));
  MUST(ARKodeSetFixedStep(ark, 1));
  MUST(ARKodeEvolve(ark, 400, y, &t, ARK_NORMAL));
  CHECK_CLOSE(entries_of(y)[Q] - 1, 4e-15, 2e-16);
  N_VConst(0, y);
  MUST(ARKodeReset(ark, 0, y));
  MUST(ARKodeEvolve(ark, 1, y, &t, ARK_NORMAL));
  CHECK_CLOSE(entries_of(y)[Q], 1e-17, 1e-30);
  ARKodeFree(&ark);
}

static int crossing(double t, N_Vector y, double* g, void* data) {
  g[0] = entries_of(y)[Q] - 0.5;
  return 0;
}

static void finds_roots_and_refuses(int interpolant, N_Vector y) {
  double t, half[] = {0.5};
  entries_of(y)[Q] = 0, entries_of(y)[P] = 1;
  void* ark = SPRKStepCreate(force, velocity, 0, y, ctx);
  MUST(ARKodeSetInterpolantType(ark, interpolant));
  MUST(ARKodeRootInit(ark, 1, crossing));
  CHECK_FAILS(SPRKStepSetMethodName(ark, "Verlet"), ARK_ILL_INPUT, "Verlet");
  ARKodeSPRKTable table = ARKodeSPRKTable_Create(1, 1, half, half);
  CHECK_FAILS(SPRKStepSetMethod(ark, table), ARK_ILL_INPUT, "sum");
  ARKodeSPRKTable_Free(table);
  CHECK_FAILS(ARKodeEvolve(ark, 1, y, &t, ARK_NORMAL), ARK_ILL_INPUT, "fixed");
  MUST(ARKodeSetFixedStep(ark, 0.01));
  CHECK_EQUAL(ARKodeEvolve(ark, 1, y, &t, ARK_NORMAL), ARK_ROOT_RETURN);
  CHECK_CLOSE(t, asin(0.5), 1e-8);
  MUST(SPRKStepGetCurrentMethod(ark, &table));
  CHECK_EQUAL(table->q, 4);
  ARKodeFree(&ark);
}

int main(void) {
  start();
  N_Vector vectors[] = {filled(2, 0), opaque_vector(2, 0, ctx)};
  for (int k = 0; k < 2; k++) {
    for (ARKODE_SPRKMethodID id = ARKODE_MIN_SPRK_NUM; id <= ARKODE_MAX_SPRK_NUM; id++)
      shows_its_order(id, vectors[k]);
    bears_slivers_and_rounded_tables(vectors[k]);
    compensation_keeps_what_rounding_drops(vectors[k]);
    finds_roots_and_refuses(ARK_INTERP_LAGRANGE, vectors[k]);
    finds_roots_and_refuses(ARK_INTERP_HERMITE, vectors[k]);
    N_VDestroy(vectors[k]);
  }
  return finish();
}
