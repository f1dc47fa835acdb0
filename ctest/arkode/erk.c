// ERKStep and the driver against known solutions, on serial and on opaque vectors.

#include <arkode/arkode_erkstep.h>

#include "check.h"
#include "opaque_vector.h"

static int is_opaque;
static N_Vector y;
static void* ark;
static double t;

static double* values(N_Vector x) {
  return is_opaque ? ((OpaqueContent*)x->content)->entries : N_VGetArrayPointer(x);
}

// A nonlinear, driven rotation. From (1, 0) at t = 0, its solution is (cos t, sin t).
static int circle(double t, N_Vector state, N_Vector slope, void* data) {
  const double *y = values(state), squared = y[0] * y[0] + y[1] * y[1];
  values(slope)[0] = -y[1] * squared;
  values(slope)[1] = 0.5 * (y[0] + cos(t));
  return 0;
}

// The undriven one keeps its radius.
static int rotation(double t, N_Vector state, N_Vector slope, void* data) {
  values(slope)[0] = -values(state)[1], values(slope)[1] = values(state)[0];
  return 0;
}

static int decay(double t, N_Vector state, N_Vector slope, void* data) {
  return N_VScale(-40, state, slope), 0;
}

static N_Vector vector(int length, double value) {
  return is_opaque ? opaque_vector(length, value, ctx) : filled(length, value);
}

static void begin(ARKRhsFn f) {
  y = vector(2, 0), values(y)[0] = 1;
  ark = ERKStepCreate(f, 0, y, ctx);
  MUST(ARKodeSStolerances(ark, 1e-9, 1e-11));
  MUST(ARKodeSetMaxNumSteps(ark, -1));
}

static void end(void) { ARKodeFree(&ark), N_VDestroy(y); }

static int evolve(double tout) { return ARKodeEvolve(ark, tout, y, &t, ARK_NORMAL); }

// Of the k-th derivative.
static double error_at(double t, int k) {
  const double angle = t + k * acos(0);
  return hypot(values(y)[0] - cos(angle), values(y)[1] - sin(angle));
}

static long counter(int (*get)(void*, long*)) {
  long count;
  return MUST(get(ark, &count)), count;
}

static void check_orders(void) {
  for (int id = ARKODE_MIN_ERK_NUM; id <= ARKODE_MAX_ERK_NUM; id++) {
    ARKodeButcherTable table = ARKodeButcherTable_LoadERK(id);
    double errors[2];
    for (int i = 0; i < 2; i++) {
      begin(circle);
      MUST(ERKStepSetTable(ark, table));
      const double h = table->q > 7 ? 0.4 : table->q > 5 ? 0.25 : 0.015625;
      MUST(ARKodeSetFixedStep(ark, h / (1 + i)));
      MUST(ARKodeSetStopTime(ark, 2));
      CHECK_EQUAL(evolve(3), ARK_TSTOP_RETURN);
      errors[i] = error_at(2, 0);
      end();
    }
    const double order = log2(errors[0] / errors[1]);
    CHECK_THAT(order > table->q - 0.5, "table %d of order %d shows %.2f", id, table->q, order);
    ARKodeButcherTable_Free(table);
  }
}

static void check_dense_output(int type, double direction) {
  for (int degree = 1; degree <= 5; degree++) {
    for (int k = 0; k <= degree && k <= 2; k++) {
      double errors[2];
      for (int i = 0; i < 2; i++) {
        const double h = direction * 0.125 / (1 + i);
        begin(circle);
        MUST(ARKodeSetOrder(ark, 8));
        MUST(ARKodeSetInterpolantType(ark, type));
        MUST(ARKodeSetInterpolantDegree(ark, degree));
        MUST(ARKodeSetFixedStep(ark, h));
        MUST(evolve(direction));
        MUST(ARKodeGetDky(ark, t - 0.1 * h, k, y));
        errors[i] = error_at(t - 0.1 * h, k);
        CHECK_FAILS(ARKodeGetDky(ark, t - 1.1 * h, k, y), ARK_BAD_T, "outside");
        end();
      }
      const double order = log2(errors[0] / errors[1]);
      CHECK_THAT(order > degree - k + 0.7, "type %d, degree %d, derivative %d: %.2f", type, degree,
                 k, order);
    }
  }
}

static void check_controllers(void) {
  const char* names[] = {"I",       "PI",    "PID",   "ExpGus", "ImpGus",
                         "ImExGus", "H0211", "H0321", "H211",   "H312"};
  for (int i = 0; i < COUNT(names); i++) {
    begin(circle);
    MUST(ARKodeSetAdaptControllerByName(ark, names[i]));
    MUST(ARKodeSetMaxStep(ark, 0.5));
    CHECK_EQUAL(evolve(i % 2 ? -2 : 2), ARK_SUCCESS);
    CHECK_CLOSE(error_at(t, 0), 0, 1e-8);
    end();
  }
}

static int stable_step(N_Vector state, double t, double* h, void* limit) {
  return *h = *(double*)limit, 0;
}

static int double_the_step(N_Vector state, double t, double h1, double h2, double h3, double e1,
                           double e2, double e3, int q, int p, double* h, void* data) {
  CHECK(q == 4 && p == 3 && (h2 == 0 || h1 == 2 * h2));
  return *h = 2 * h1, 0;
}

static void check_users_step_rules(void) {
  double h, limit = 0.002, gains[3] = {0.8, 0.31, 0};
  begin(circle);
  MUST(ERKStepSetAdaptivityMethod(ark, ARK_ADAPT_PI, 0, 1, gains));
  MUST(ERKStepSetStabilityFn(ark, stable_step, &limit));
  MUST(ERKStepEvolve(ark, 0.1, y, &t, ARK_NORMAL));
  MUST(ERKStepGetLastStep(ark, &h));
  CHECK_CLOSE(h, 0.5 * limit, 0);
  CHECK(counter(ERKStepGetNumExpSteps) > 90);
  end();

  begin(circle);
  MUST(ERKStepSetAdaptivityFn(ark, double_the_step, NULL));
  MUST(ARKodeSetSafetyFactor(ark, 1));
  MUST(ARKodeSetInitStep(ark, 1e-6));
  for (int n = 0; n < 5; n++) MUST(ARKodeEvolve(ark, 1, y, &t, ARK_ONE_STEP));
  CHECK_CLOSE(t, 31e-6, 1e-18);
  end();
}

static int axes(double t, N_Vector state, double* g, void* data) {
  return g[0] = values(state)[0], g[1] = values(state)[1], 0;
}

static void check_roots_and_stops(void) {
  int found[2], directions[2] = {0, -1};
  begin(circle);
  MUST(ARKodeRootInit(ark, 2, axes));
  MUST(ARKodeSetRootDirection(ark, directions));
  MUST(ARKodeSetStopTime(ark, 7));
  for (int quarter = 1; quarter <= 3; quarter++) {
    CHECK_EQUAL(evolve(10), ARK_ROOT_RETURN);
    CHECK_CLOSE(t, quarter * acos(0), 1e-6);
    MUST(ARKodeGetRootInfo(ark, found));
    CHECK_EQUAL(found[1 - quarter % 2], quarter == 3 ? 1 : -1);
  }
  CHECK_EQUAL(evolve(6.999), ARK_SUCCESS);
  CHECK_EQUAL(evolve(10), ARK_TSTOP_RETURN);
  CHECK_CLOSE(t, 7, 0);

  // Back again, after a reset.
  MUST(ARKodeRootInit(ark, 0, NULL));
  CHECK_FAILS(ARKodeSetStepDirection(ark, -1), ARK_STEP_DIRECTION_ERR, "reset");
  MUST(ARKodeReset(ark, t, y));
  CHECK_FAILS(evolve(6), ARK_ILL_INPUT, "behind");
  MUST(ARKodeSetStepDirection(ark, -1));
  CHECK_EQUAL(evolve(6), ARK_SUCCESS);
  CHECK_CLOSE(error_at(6, 0), 0, 1e-6);
  end();
}

static int weights(N_Vector state, N_Vector w, void* data) {
  for (int i = 0; i < 2; i++) values(w)[i] = 1 / (1e-9 * fabs(values(state)[i]) + 1e-11);
  return 0;
}

// Equal tolerances of each kind give equal steps, and the accumulated error sums their estimates.
static void check_tolerances(void) {
  long steps[3];
  for (int kind = 0; kind < 3; kind++) {
    begin(circle);
    N_Vector w = vector(2, 1e-11), local = N_VClone(w);
    if (kind == 1) MUST(ARKodeSVtolerances(ark, 1e-9, w));
    if (kind == 2) MUST(ARKodeWFtolerances(ark, weights));
    MUST(ARKodeSetAccumulatedErrorType(ark, ARK_ACCUMERROR_SUM));
    double sum = 0, accumulated;
    do {
      MUST(ARKodeEvolve(ark, 1, y, &t, ARK_ONE_STEP));
      MUST(ARKodeGetErrWeights(ark, w));
      MUST(ARKodeGetEstLocalErrors(ark, local));
      sum += N_VWrmsNorm(local, w);
    } while (t < 1);
    MUST(ARKodeGetAccumulatedError(ark, &accumulated));
    CHECK_CLOSE(accumulated / (1e-9 * sum), 1, 1e-6);
    steps[kind] = counter(ARKodeGetNumSteps);
    CHECK_EQUAL(steps[kind], steps[0]);
    N_VDestroy(w), N_VDestroy(local), end();
  }
}

static int stays_positive(double t, N_Vector state, void* data) { return !(values(state)[0] > 0); }

static void check_constraints(void) {
  for (int constrained = 0; constrained < 2; constrained++) {
    begin(decay);
    N_Vector signs = vector(2, 0);
    values(signs)[0] = 2;
    MUST(ARKodeSetOrder(ark, 3));
    MUST(ARKodeSStolerances(ark, 1e-2, 1e-2));
    MUST(ARKodeSetConstraints(ark, constrained ? signs : NULL));
    MUST(ARKodeSetPostprocessStepFn(ark, stays_positive));
    CHECK_EQUAL(evolve(1), constrained ? ARK_SUCCESS : ARK_POSTPROCESS_STEP_FAIL);
    CHECK_EQUAL(counter(ARKodeGetNumConstrFails) > 0, constrained);
    N_VDestroy(signs), end();
  }
}

static int energy(N_Vector state, double* e, void* data) {
  return *e = N_VDotProd(state, state), 0;
}
static int energy_gradient(N_Vector state, N_Vector g, void* data) {
  return N_VScale(2, state, g), 0;
}

static void check_relaxation(ARKRelaxSolver solver) {
  begin(rotation);
  MUST(ARKodeSetOrder(ark, 3));
  MUST(ARKodeSetFixedStep(ark, 0.3));
  MUST(ARKodeSetRelaxFn(ark, energy, energy_gradient));
  MUST(ARKodeSetRelaxSolver(ark, solver));
  for (int n = 0; n < 100; n++) MUST(ARKodeEvolve(ark, 1, y, &t, ARK_ONE_STEP));
  CHECK_CLOSE(N_VDotProd(y, y), 1, 1e-12);
  CHECK_CLOSE(error_at(t, 0), 0, 0.02);
  const double stop = t + 0.2;
  MUST(ARKodeSetStopTime(ark, stop));
  CHECK_EQUAL(evolve(100), ARK_TSTOP_RETURN);
  CHECK_CLOSE(t, stop, 0);
  end();
}

// The energy's rounding is far above the default tolerance of its balance.
static void check_relaxation_of_a_large_energy(ARKRelaxSolver solver) {
  begin(rotation);
  N_VScale(1e4, y, y);
  MUST(ARKodeReset(ark, 0, y));
  MUST(ARKodeSetOrder(ark, 3));
  MUST(ARKodeSStolerances(ark, 1e-6, 1e-2));
  MUST(ARKodeSetRelaxFn(ark, energy, energy_gradient));
  MUST(ARKodeSetRelaxSolver(ark, solver));
  for (int n = 0; n < 400; n++) MUST(ARKodeEvolve(ark, 100, y, &t, ARK_ONE_STEP));
  CHECK_CLOSE(N_VDotProd(y, y) / 1e8, 1, 1e-12);
  CHECK(counter(ARKodeGetNumRelaxFails) < 8);
  end();
}

// As a long sum's rounding would, this changes with the last bits of the state.
static int noisy_energy(N_Vector state, double* e, void* data) {
  return *e = N_VDotProd(state, state) + 1e-14 * sin(1e15 * values(state)[0]), 0;
}

// Relaxed steps leave ever shorter slivers before a stop time.
static void check_relaxation_up_to_stop_times(void) {
  begin(rotation);
  MUST(ARKodeSetOrder(ark, 2));
  MUST(ARKodeSetFixedStep(ark, 0.01));
  MUST(ARKodeSetRelaxFn(ark, noisy_energy, energy_gradient));
  MUST(ARKodeSetRelaxTol(ark, 1e-6, 1e-6));
  for (int n = 1; n <= 20; n++) {
    MUST(ARKodeSetStopTime(ark, 0.1 * n));
    CHECK_EQUAL(evolve(100), ARK_TSTOP_RETURN);
  }
  CHECK_CLOSE(N_VDotProd(y, y), 1, 1e-11);
  // A step that does need relaxing is not let through.
  MUST(ARKodeSetFixedStep(ark, 1.9));
  MUST(ARKodeSetStopTime(ark, 3.9));
  CHECK_EQUAL(evolve(100), ARK_RELAX_FAIL);
  end();
}

static void check_reinit_and_resize(void) {
  begin(circle);
  MUST(evolve(1));
  const double first = values(y)[0];
  const long steps = counter(ARKodeGetNumSteps);
  values(y)[0] = 1, values(y)[1] = 0;
  MUST(ERKStepReInit(ark, circle, 0, y));
  MUST(evolve(1));
  CHECK_CLOSE(values(y)[0], first, 0);
  CHECK_EQUAL(counter(ARKodeGetNumSteps), steps);

  MUST(ERKStepReInit(ark, decay, 0, y));
  MUST(evolve(0.01));
  N_VDestroy(y), y = vector(3001, 1);
  MUST(ARKodeResize(ark, y, 0.5, 0, NULL, NULL));
  MUST(evolve(0.05));
  CHECK_CLOSE(values(y)[3000], exp(-2), 1e-8);
  end();
}

int main(void) {
  start();
  for (is_opaque = 0; is_opaque < 2; is_opaque++) {
    check_orders();
    check_dense_output(ARK_INTERP_HERMITE, is_opaque ? -1 : 1);
    check_dense_output(ARK_INTERP_LAGRANGE, is_opaque ? 1 : -1);
    check_controllers();
    check_users_step_rules();
    check_roots_and_stops();
    check_tolerances();
    check_constraints();
    check_relaxation(ARK_RELAX_NEWTON);
    check_relaxation(ARK_RELAX_BRENT);
    check_relaxation_of_a_large_energy(ARK_RELAX_NEWTON);
    check_relaxation_of_a_large_energy(ARK_RELAX_BRENT);
    check_relaxation_up_to_stop_times();
    check_reinit_and_resize();
  }
  return finish();
}
