// The adjoint gives the derivative of the computed solution. A Runge-Kutta method commutes with
// differentiation, so the same steps on the tangent system give that derivative too.

#include "predators.h"

typedef struct {
  int table;
  double step;  // Zero for adaptive steps.
  double end;
  int interpolated;  // The end is no stop time.
  double middle;     // A stop time with a cost of its own, or zero.
} Run;

static double sizes[4000];
static int steps;

static void* integrator(ARKRhsFn f, N_Vector y, Run run) {
  void* ark = ERKStepCreate(f, 0, y, ctx);
  MUST(ERKStepSetTableNum(ark, run.table));
  MUST(ARKodeSStolerances(ark, 1e-3, 1e-6));
  MUST(ARKodeSetFixedStep(ark, run.step));
  return ark;
}

static void forward(void* ark, N_Vector y, Run run) {
  double t = 0;
  if (run.middle) MUST(ARKodeSetStopTime(ark, run.middle));
  for (steps = 0; fabs(t) < fabs(run.end); steps++) {
    if (!run.interpolated && fabs(t) >= fabs(run.middle)) MUST(ARKodeSetStopTime(ark, run.end));
    MUST(steps < COUNT(sizes) ? ARKodeEvolve(ark, run.end, y, &t, ARK_ONE_STEP) : -1);
    MUST(ARKodeGetLastStep(ark, &sizes[steps]));
  }
}

static void by_tangents(Run run, double* gradient) {
  N_Vector y = filled(2 + 2 * INPUTS, 0);
  AT(y, 0) = AT(y, 1) = AT(y, 2) = AT(y, 5) = 1;
  void* ark = integrator(tangents, y, run);
  memset(gradient, 0, INPUTS * sizeof(double));
  for (int n = 0; n < steps; n++) {
    double t;
    MUST(ARKodeSetFixedStep(ark, sizes[n]));
    MUST(ARKodeEvolve(ark, run.end, y, &t, ARK_ONE_STEP));
    if (n == steps - 1 && run.interpolated) MUST(ARKodeGetDky(ark, run.end, 0, y));
    if (n < steps - 1 && fabs(t - run.middle) > 1e-13) continue;
    for (int k = 0; k < INPUTS; k++) gradient[k] += AT(y, 2 + 2 * k) + 2 * AT(y, 3 + 2 * k);
  }
  ARKodeFree(&ark);
  N_VDestroy(y);
}

// Takes over the scheme and the state.
static void check_adjoint(Run run, SUNAdjointCheckpointScheme scheme, N_Vector y,
                          double* gradient) {
  double t, wanted[INPUTS];
  void* ark = integrator(predators, y, run);
  MUST(ARKodeSetAdjointCheckpointScheme(ark, scheme));
  forward(ark, y, run);
  N_Vector sens = cost_gradient(y);
  SUNAdjointStepper adjoint;
  MUST(ERKStepCreateAdjointStepper(ark, pull_back, run.end, sens, ctx, &adjoint));
  if (run.middle) {
    MUST(SUNAdjointStepper_Evolve(adjoint, run.middle, sens, &t));
    part(sens, 0)[0] += 1, part(sens, 0)[1] += 2;
    MUST(SUNAdjointStepper_ReInit(adjoint, 0, y, t, sens));
  }
  // Looking in between disturbs nothing.
  MUST(SUNAdjointStepper_Evolve(adjoint, 0.1234 * run.end, sens, &t));
  MUST(SUNAdjointStepper_Evolve(adjoint, 0, sens, &t));

  by_tangents(run, wanted);
  for (int k = 0; k < INPUTS; k++) {
    gradient[k] = part(sens, k / 2)[k % 2];
    // One of Verner's tables has coefficients in the hundreds, and rounding errors to match.
    CHECK_THAT(fabs(gradient[k] - wanted[k]) < (run.table == ARKODE_VERNER_9_5_6 ? 1e-10 : 1e-11),
               "table %d, step %g, end %g: %.15g, not %.15g", run.table, run.step, run.end,
               gradient[k], wanted[k]);
  }
  SUNAdjointStepper_Destroy(&adjoint);
  SUNAdjointCheckpointScheme_Destroy(&scheme);
  ARKodeFree(&ark);
  N_VDestroy(sens);
  N_VDestroy(y);
}

// A user's scheme that lends its own copies of every third step's start.
static N_Vector shelf[COUNT(sizes)];

static SUNErrCode shelf_wants(SUNAdjointCheckpointScheme s, long step, long stage, double t,
                              int* yes) {
  return *yes = stage == 0 && step % 3 == 0, SUN_SUCCESS;
}

static SUNErrCode shelve(SUNAdjointCheckpointScheme s, long step, long stage, double t,
                         N_Vector y) {
  if (!shelf[step]) shelf[step] = N_VClone(y);
  return N_VScale(1, y, shelf[step]), SUN_SUCCESS;
}

static SUNErrCode lend(SUNAdjointCheckpointScheme s, long step, long stage, int peek, N_Vector* y,
                       double* t) {
  return stage == 0 && shelf[step] ? (*y = shelf[step], SUN_SUCCESS) : SUN_ERR_CHECKPOINT_NOT_FOUND;
}

static SUNErrCode clear_shelf(SUNAdjointCheckpointScheme* s) {
  for (int n = 0; n < COUNT(shelf); n++) N_VDestroy(shelf[n]), shelf[n] = NULL;
  return SUN_SUCCESS;
}

static SUNAdjointCheckpointScheme users_own(void) {
  SUNAdjointCheckpointScheme scheme;
  MUST(SUNAdjointCheckpointScheme_NewEmpty(ctx, &scheme));
  MUST(SUNAdjointCheckpointScheme_SetNeedsSavingFn(scheme, shelf_wants));
  MUST(SUNAdjointCheckpointScheme_SetInsertVectorFn(scheme, shelve));
  MUST(SUNAdjointCheckpointScheme_SetLoadVectorFn(scheme, lend));
  MUST(SUNAdjointCheckpointScheme_SetDestroyFn(scheme, clear_shelf));
  return scheme;
}

static void check_under_every_scheme(Run run) {
  double first[INPUTS], other[INPUTS];
  check_adjoint(run, every(1, SUNTRUE), filled(2, 1), first);
  SUNAdjointCheckpointScheme schemes[] = {
      every(1, SUNFALSE), every(2, SUNTRUE),  every(7, SUNFALSE), every(5000, SUNTRUE),
      binomial(4, 0),     binomial(3, steps), binomial(5, 3),     in_file(".", 1),
      in_file(".", 6),    users_own()};
  for (int i = 0; i < COUNT(schemes); i++) {
    check_adjoint(run, schemes[i], filled(2, 1), other);
    for (int k = 0; k < INPUTS; k++) CHECK_CLOSE(other[k], first[k], 1e-13);
  }
}

// Checkpoints of an earlier run are not mistaken for this one's, and no step is repeated across a
// reset.
static void check_second_run_with_a_jump(void) {
  double t, gradients[2];
  for (int sparse = 0; sparse < 2; sparse++) {
    N_Vector y = filled(2, 2), sens = cost_gradient(y);
    SUNAdjointCheckpointScheme scheme = every(sparse ? 4 : 1, SUNTRUE);
    SUNAdjointStepper adjoint;
    void* ark = integrator(predators, y, (Run){ARKODE_KNOTH_WOLKE_3_3, 0.125, 0, 0, 0});
    MUST(ARKodeSetAdjointCheckpointScheme(ark, scheme));
    MUST(ARKodeEvolve(ark, 2, y, &t, ARK_NORMAL));
    MUST(ERKStepCreateAdjointStepper(ark, pull_back, 2, sens, ctx, &adjoint));
    MUST(SUNAdjointStepper_Evolve(adjoint, 0, sens, &t));

    N_VConst(1, y);
    N_VConst(1, sens);
    MUST(SUNAdjointStepper_ReInit(adjoint, 0, y, 2, sens));
    MUST(ARKodeEvolve(ark, 0.75, y, &t, ARK_NORMAL));
    N_VAddConst(y, 0.5, y);
    MUST(ARKodeReset(ark, t, y));
    MUST(ARKodeEvolve(ark, 2, y, &t, ARK_NORMAL));
    for (int n = 15; n >= 0; n--) {
      MUST(SUNAdjointStepper_OneStep(adjoint, 0, sens, &t));
      CHECK_CLOSE(t, 0.125 * n, 0);
    }
    gradients[sparse] = part(sens, 1)[0];
    SUNAdjointStepper_Destroy(&adjoint);
    SUNAdjointCheckpointScheme_Destroy(&scheme);
    ARKodeFree(&ark);
    N_VDestroy(sens), N_VDestroy(y);
  }
  CHECK_CLOSE(gradients[1], gradients[0], 1e-13);
}

// Within a step the gradient is as accurate as the method, and repeated steps give the forward
// state.
static void check_stop_within_a_step(void) {
  double t, gradients[2];
  for (int halved = 0; halved < 2; halved++) {
    N_Vector y = filled(2, 1), again = filled(2, 1), sens = cost_gradient(y);
    SUNAdjointCheckpointScheme scheme = every(5, SUNTRUE);
    SUNAdjointStepper adjoint;
    void* ark =
        integrator(predators, y, (Run){ARKODE_TSITOURAS_7_4_5, 0.03125 / (1 + halved), 0, 0, 0});
    MUST(ARKodeSetAdjointCheckpointScheme(ark, scheme));
    MUST(ARKodeEvolve(ark, 1, y, &t, ARK_NORMAL));
    MUST(ERKStepCreateAdjointStepper(ark, pull_back, 1, sens, ctx, &adjoint));
    MUST(SUNAdjointStepper_RecomputeFwd(adjoint, 0, 0, again, 1));
    CHECK_CLOSE(AT(again, 0), AT(y, 0), 1e-14);
    MUST(SUNAdjointStepper_Evolve(adjoint, 0.265625, sens, &t));
    gradients[halved] = part(sens, 0)[1];
    SUNAdjointStepper_Destroy(&adjoint);
    SUNAdjointCheckpointScheme_Destroy(&scheme);
    ARKodeFree(&ark);
    N_VDestroy(sens), N_VDestroy(y), N_VDestroy(again);
  }
  CHECK_CLOSE(gradients[0], gradients[1], 1e-8);
}

static int growth(double t, N_Vector y, N_Vector f, void* data) { return N_VScale(1, y, f), 0; }
static int its_adjoint(double t, N_Vector y, N_Vector f, void* data) {
  return N_VScale(-1, y, f), 0;
}

// For y' = y, a user's pair of steppers gives dy(1)/dy(0) = e.
static void check_users_steppers(void) {
  double t;
  long repeated;
  N_Vector y = filled(1, 1), lambda = filled(1, 1);
  void* arks[2] = {ERKStepCreate(growth, 0, y, ctx), ERKStepCreate(its_adjoint, 1, lambda, ctx)};
  SUNStepper steppers[2];
  for (int i = 0; i < 2; i++) {
    MUST(ARKodeSetFixedStep(arks[i], i ? -1.0 / 64 : 1.0 / 64));
    MUST(ARKodeCreateSUNStepper(arks[i], &steppers[i]));
  }
  SUNAdjointCheckpointScheme scheme = every(8, SUNTRUE);
  MUST(ARKodeSetAdjointCheckpointScheme(arks[0], scheme));
  SUNAdjointStepper adjoint;
  MUST(SUNAdjointStepper_Create(steppers[0], SUNTRUE, steppers[1], SUNTRUE, 63, 1, lambda, scheme,
                                ctx, &adjoint));
  MUST(SUNAdjointStepper_RecomputeFwd(adjoint, 0, 0, y, 0.5));
  MUST(SUNAdjointStepper_GetNumRecompute(adjoint, &repeated));
  CHECK_EQUAL(repeated, 32);
  MUST(SUNAdjointCheckpointScheme_LoadVector(scheme, 3, 0, SUNTRUE, &y, &t));
  CHECK_CLOSE(AT(y, 0), exp(3.0 / 64), 1e-9);
  MUST(SUNAdjointStepper_Evolve(adjoint, 0, lambda, &t));
  CHECK_CLOSE(AT(lambda, 0), exp(1), 1e-8);
  CHECK_EQUAL(SUNAdjointStepper_ReInit(adjoint, 0, y, 1, lambda), 0);
  MUST(SUNAdjointStepper_Evolve(adjoint, 0, lambda, &t));
  CHECK_CLOSE(AT(lambda, 0), exp(2), 1e-7);
  SUNAdjointStepper_Destroy(&adjoint);
  SUNAdjointCheckpointScheme_Destroy(&scheme);
  ARKodeFree(&arks[0]), ARKodeFree(&arks[1]);
  N_VDestroy(y), N_VDestroy(lambda);
}

static int quadratic(double t, N_Vector y, N_Vector f, void* rate) {
  return AT(f, 0) = -*(double*)rate * AT(y, 0) * AT(y, 0), AT(f, 1) = 0, 0;
}

static int pull_back_quadratic(double t, N_Vector y, N_Vector sens, N_Vector out, void* rate) {
  N_VConst(0, out);
  return part(out, 0)[0] = -2 * *(double*)rate * AT(y, 0) * part(sens, 0)[0], 0;
}

// y(1) = y0 / (1 + y0), whatever becomes of the integrator's options without changing the problem.
static void check_harmless_changes(void) {
  double t, rate = 1, moved = 1;
  N_Vector y = filled(2, 1), sens = cost_gradient(y);
  SUNAdjointCheckpointScheme scheme = every(3, SUNTRUE);
  SUNAdjointStepper adjoint;
  ARKodeButcherTable table = ARKodeButcherTable_LoadERK(ARKODE_ZONNEVELD_5_3_4);
  void* ark = ERKStepCreate(quadratic, 0, y, ctx);
  MUST(ARKodeSetFixedStep(ark, 1. / 32));
  MUST(ARKodeSetUserData(ark, &rate));
  MUST(ARKodeSetAdjointCheckpointScheme(ark, scheme));
  for (int half = 1; half <= 2; half++) {
    MUST(ERKStepSetTable(ark, table));
    MUST(ARKodeEvolve(ark, 0.5 * half, y, &t, ARK_NORMAL));
  }
  MUST(ARKodeSetUserData(ark, &moved));
  rate = NAN;
  MUST(ERKStepCreateAdjointStepper(ark, pull_back_quadratic, 1, sens, ctx, &adjoint));
  MUST(ARKodeSetAdjointCheckpointScheme(ark, NULL));
  MUST(ARKodeEvolve(ark, 2, y, &t, ARK_NORMAL));
  // The next case's data is none of this sweep's business.
  MUST(ARKodeSetUserData(ark, &rate));
  CHECK_EQUAL(SUNAdjointStepper_Evolve(adjoint, 0, sens, &t), 0);
  CHECK_CLOSE(part(sens, 0)[0], 0.25, 1e-7);
  SUNAdjointCheckpointScheme_Destroy(&scheme);
  CHECK_FAILS(SUNAdjointStepper_Evolve(adjoint, 0, sens, &t), SUN_ERR_ARG_CORRUPT, "scheme");
  SUNAdjointStepper_Destroy(&adjoint);
  ARKodeFree(&ark), ARKodeButcherTable_Free(table), N_VDestroy(y), N_VDestroy(sens);
}

int main(void) {
  start();
  double gradient[INPUTS];
  for (int table = ARKODE_MIN_ERK_NUM; table <= ARKODE_MAX_ERK_NUM; table++) {
    ARKodeButcherTable coefficients = ARKodeButcherTable_LoadERK(table);
    for (int adaptive = 0; adaptive <= (coefficients->p > 0); adaptive++) {
      const double h = adaptive ? 0 : 0.07;
      check_under_every_scheme((Run){table, h, 1.5, 0, 0});
      check_adjoint((Run){table, h, 1.5, 1, 0}, every(3, SUNFALSE), filled(2, 1), gradient);
      check_adjoint((Run){table, -h, -1, 1, -0.4}, binomial(3, 0), filled(2, 1), gradient);
      check_adjoint((Run){table, h, 1.5, 0, 0.8}, every(4, SUNFALSE), filled(2, 1), gradient);
      check_adjoint((Run){table, h, 1.5, 0, 0}, binomial(4, 0), opaque_vector(2, 1, ctx), gradient);
    }
    ARKodeButcherTable_Free(coefficients);
  }
  check_second_run_with_a_jump();
  check_stop_within_a_step();
  check_users_steppers();
  check_harmless_changes();
  return finish();
}
