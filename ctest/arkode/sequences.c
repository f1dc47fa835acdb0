// Failures, stop times and changes in mid-run leave the answers as they should be.

#include <arkode/arkode_arkstep.h>
#include <arkode/arkode_erkstep.h>
#include <arkode/arkode_lsrkstep.h>
#include <arkode/arkode_mristep.h>
#include <sunlinsol/sunlinsol_dense.h>
#include <sunnonlinsol/sunnonlinsol_newton.h>

#include "check.h"

static N_Vector y;
static double t;
static SUNMatrix matrices[2];
static SUNLinearSolver solvers[2];

static int decay(double t, N_Vector y, N_Vector f, void* data) {
  N_VScale(-1, y, f);
  return 0;
}

static N_Vector at_start(void) { return N_VConst(1, y), y; }

static void* with_newton(void* ark) {
  MUST(ARKodeSetLinearSolver(ark, solvers[0], matrices[0]));
  return ark;
}

static int evolve(void* ark, double tout) { return ARKodeEvolve(ark, tout, y, &t, ARK_NORMAL); }

static int refusals;

static int alarm_clock(double t, N_Vector y, double* g, void* data) {
  *g = t - 0.57;
  return t > 0.57 && refusals-- > 0;
}

static void a_failure_hides_no_root(void) {
  void* ark = ERKStepCreate(decay, 0, at_start(), ctx);
  MUST(ARKodeSetFixedStep(ark, 0.1));
  MUST(ARKodeRootInit(ark, 1, alarm_clock));
  refusals = 1;
  CHECK_EQUAL(evolve(ark, 1), ARK_RTFUNC_FAIL);
  CHECK_EQUAL(evolve(ark, 1), ARK_ROOT_RETURN);
  CHECK_CLOSE(t, 0.57, 1e-12);
  CHECK_CLOSE(AT(y, 0), exp(-t), 1e-6);
  ARKodeFree(&ark);
}

// Fails where the interpolant asks for a slope within the last step.
static int forward_only(double t, N_Vector y, N_Vector f, void* latest) {
  *(double*)latest = fmax(*(double*)latest, t);
  return t < *(double*)latest - 0.05 ? -1 : decay(t, y, f, NULL);
}

static void a_failed_output_gives_the_end_of_the_step(void) {
  double latest = 0;
  void* ark = ERKStepCreate(forward_only, 0, at_start(), ctx);
  MUST(ARKodeSetUserData(ark, &latest));
  MUST(ARKodeSetOrder(ark, 5));
  MUST(ARKodeSetFixedStep(ark, 0.2));
  CHECK_EQUAL(evolve(ark, 0.9), ARK_RHSFUNC_FAIL);
  CHECK_CLOSE(AT(y, 0), exp(-t), 1e-6);
  ARKodeFree(&ark);
}

static void dense_output_follows_a_higher_order(int interpolant) {
  void* ark = ERKStepCreate(decay, 0, at_start(), ctx);
  MUST(ARKodeSetInterpolantType(ark, interpolant));
  MUST(ARKodeSetOrder(ark, 2));
  MUST(ARKodeSetFixedStep(ark, 1e-3));
  MUST(evolve(ark, 0.01));
  MUST(ARKodeSetOrder(ark, 5));
  MUST(ARKodeSetFixedStep(ark, 0.05));
  MUST(evolve(ark, 1.03));
  CHECK_CLOSE(AT(y, 0), exp(-t), 1e-8);
  ARKodeFree(&ark);
}

static void a_new_split_starts_from_its_own_slope(void) {
  void* ark = with_newton(ARKStepCreate(decay, decay, 0, at_start(), ctx));
  MUST(ARKodeSetFixedStep(ark, 0.125));
  MUST(evolve(ark, 0.3));
  MUST(ARKStepSetImplicit(ark));
  MUST(ARKodeGetDky(ark, 0.35, 0, y));
  CHECK_CLOSE(AT(y, 0), exp(-2 * 0.35), 2e-5);
  MUST(evolve(ark, 0.45));
  CHECK_CLOSE(AT(y, 0), exp(-0.375 - t), 2e-5);
  ARKodeFree(&ark);
}

// Rounding in t leaves a sliver of a step before some of the stop times.
static void a_sliver_spoils_no_later_step(int is_implicit, int steps) {
  void* ark = is_implicit ? with_newton(ARKStepCreate(NULL, decay, 0, at_start(), ctx))
                          : LSRKStepCreateSSP(decay, 0, at_start(), ctx);
  MUST(is_implicit ? ARKodeSetPredictorMethod(ark, 1) : LSRKStepSetSSPMethod(ark, ARKODE_LSRK_SSP_10_4));
  MUST(ARKodeSetFixedStep(ark, 1.0 / steps));
  MUST(ARKodeSetMaxNumSteps(ark, -1));
  for (int stop = 1; stop <= 3; stop++) {
    MUST(ARKodeSetStopTime(ark, stop));
    MUST(evolve(ark, stop));
    CHECK_EQUAL(evolve(ark, stop + 0.5 / steps), ARK_SUCCESS);
    CHECK_CLOSE(AT(y, 0), exp(-t), 1e-9);
  }
  ARKodeFree(&ark);
}

static void a_shorter_fixed_step_is_solved_as_well(void) {
  void* ark = with_newton(ARKStepCreate(decay, decay, 0, at_start(), ctx));
  MUST(ARKodeSStolerances(ark, 1e-8, 1e-8));
  MUST(ARKodeSetFixedStep(ark, 0.01));
  MUST(ARKodeSetStopTime(ark, 0.119));
  MUST(evolve(ark, 0.119));
  CHECK_CLOSE(AT(y, 0), exp(-2 * t), 1e-9);
  ARKodeFree(&ark);
}

static int mass(double t, SUNMatrix M, void* data, N_Vector a, N_Vector b, N_Vector c) {
  SM_ELEMENT_D(M, 0, 0) = 2 + sin(t);
  return 0;
}

static int heavy_decay(double t, N_Vector y, N_Vector f, void* data) {
  N_VScale(-2 - sin(t), y, f);
  return 0;
}

static void a_predictor_leaves_the_stage_its_mass(int predictor) {
  void* ark = with_newton(ARKStepCreate(NULL, heavy_decay, 0, at_start(), ctx));
  MUST(ARKodeSetMassLinearSolver(ark, solvers[1], matrices[1], SUNTRUE));
  MUST(ARKodeSetMassFn(ark, mass));
  MUST(ARKodeSetOrder(ark, 5));
  MUST(ARKodeSetPredictorMethod(ark, predictor));
  MUST(ARKodeSStolerances(ark, 1e-8, 1e-12));
  CHECK_EQUAL(evolve(ark, 1), ARK_SUCCESS);
  CHECK_CLOSE(AT(y, 0), exp(-1), 5e-8);
  ARKodeFree(&ark);
}

static void a_new_solver_leaves_the_others_counts(void) {
  void* ark = with_newton(ARKStepCreate(NULL, decay, 0, at_start(), ctx));
  long before, after;
  MUST(ARKodeSetFixedStep(ark, 0.1));
  MUST(evolve(ark, 1));
  MUST(ARKodeGetNumNonlinSolvIters(ark, &before));
  MUST(evolve(with_newton(ark), 1.9));
  MUST(ARKodeGetNumNonlinSolvIters(ark, &after));
  CHECK(after > before);
  ARKodeFree(&ark);
}

static int reluctant_setup(SUNNonlinearSolver solver, N_Vector y, void* ark) {
  return refusals-- == 0;
}

static void multirate_slopes_outlast_a_retry_and_a_resize(void) {
  void* fast = ERKStepCreate(decay, 0, at_start(), ctx);
  MRIStepInnerStepper inner;
  MUST(ARKodeSStolerances(fast, 1e-10, 1e-10));
  MUST(ARKodeCreateMRIStepInnerStepper(fast, &inner));
  void* ark = with_newton(MRIStepCreate(NULL, decay, 0, y, inner, ctx));
  SUNNonlinearSolver newton = SUNNonlinSol_Newton(y, ctx);
  newton->ops->setup = reluctant_setup, refusals = 19;
  MUST(ARKodeSetNonlinearSolver(ark, newton));
  MUST(ARKodeSStolerances(ark, 1e-5, 1e-10));
  MUST(ARKodeSetInterpolantType(ark, ARK_INTERP_LAGRANGE));
  MUST(evolve(ark, 2));
  long failures;
  MUST(ARKodeGetNumErrTestFails(ark, &failures));
  CHECK(refusals < 0 && failures == 0);
  ARKodeFree(&ark);

  ark = MRIStepCreate(decay, NULL, 0, at_start(), inner, ctx);
  MUST(ARKodeSetFixedStep(ark, 0.125));
  MUST(evolve(ark, 1));
  const double slope = -2 * AT(y, 0);
  MUST(ARKodeResize(ark, y, 1, t, NULL, NULL));
  CHECK_EQUAL(ARKodeGetDky(ark, t, 1, y), ARK_SUCCESS);
  CHECK_CLOSE(AT(y, 0), slope, 1e-15);
  ARKodeFree(&ark), ARKodeFree(&fast);
  MRIStepInnerStepper_Free(&inner), SUNNonlinSolFree(newton);
}

static void a_restart_has_its_state_and_slope_at_once(void) {
  void* ark = ERKStepCreate(decay, 0, at_start(), ctx);
  MUST(evolve(ark, 1));
  MUST(ERKStepReInit(ark, decay, 3, at_start()));
  for (int k = 0; k < 2; k++) {
    N_VConst(7, y);
    MUST(ARKodeGetDky(ark, 3, k, y));
    CHECK_CLOSE(AT(y, 0), k ? -1 : 1, 0);
  }
  ARKodeFree(&ark);
}

static int switched_on(double t, N_Vector y, N_Vector f, void* data) {
  AT(f, 0) = (t > 86400) - AT(y, 0);
  return 0;
}

// The tolerance asks for steps across the switch that are shorter than the rounding of t.
static void a_sudden_source_is_crossed(double tolerance) {
  N_VConst(0, y);
  void* ark = ERKStepCreate(switched_on, 86399, y, ctx);
  MUST(ARKodeSStolerances(ark, 1e-6, tolerance));
  MUST(ARKodeSetMaxNumSteps(ark, 30000));
  MUST(ARKodeSetMaxErrTestFails(ark, 50));
  CHECK_EQUAL(evolve(ark, 86401), ARK_SUCCESS);
  CHECK_CLOSE(AT(y, 0), -expm1(-1), 1e-5);
  ARKodeFree(&ark);
}

static void a_new_largest_step_holds_at_once(void) {
  void* ark = ERKStepCreate(decay, 0, at_start(), ctx);
  MUST(evolve(ark, 1));
  MUST(ARKodeSetMaxStep(ark, 1e-3));
  MUST(ARKodeReset(ark, 1, y));
  MUST(ARKodeEvolve(ark, 2, y, &t, ARK_ONE_STEP));
  CHECK_CLOSE(t, 1.001, 1e-15);
  ARKodeFree(&ark);
}

static void a_forcing_counts_before_the_first_step(void) {
  void* ark = ERKStepCreate(decay, 0, at_start(), ctx);
  N_Vector forcing = filled(1, 10), f = filled(1, 0);
  SUNStepper stepper;
  MUST(ARKodeCreateSUNStepper(ark, &stepper));
  MUST(SUNStepper_SetForcing(stepper, 0, 1, &forcing, 1));
  MUST(SUNStepper_FullRhs(stepper, 0, y, f, SUN_FULLRHS_OTHER));
  CHECK_CLOSE(AT(f, 0), 9, 0);
  SUNStepper_Destroy(&stepper), ARKodeFree(&ark), N_VDestroy(forcing), N_VDestroy(f);
}

static int breaking(double t, N_Vector y, N_Vector f, void* is_broken) {
  *(int*)is_broken |= t > 0.52;
  return N_VScale(*(int*)is_broken ? NAN : -1, y, f), 0;
}

static void the_last_step_outlasts_a_broken_right_hand_side(void) {
  int is_broken = 0;
  void* ark = ERKStepCreate(breaking, 0, at_start(), ctx);
  MUST(ARKodeSetUserData(ark, &is_broken));
  MUST(ARKodeSetFixedStep(ark, 0.05));
  CHECK_EQUAL(ARKodeEvolve(ark, 1, y, &t, ARK_NORMAL), ARK_ERR_FAILURE);
  CHECK_EQUAL(ARKodeGetDky(ark, 0.47, 0, y), ARK_SUCCESS);
  CHECK_CLOSE(AT(y, 0), exp(-0.47), 1e-6);
  ARKodeFree(&ark);
}

int main(void) {
  start();
  y = filled(1, 1);
  for (int i = 0; i < 2; i++) solvers[i] = SUNLinSol_Dense(y, matrices[i] = SUNDenseMatrix(1, 1, ctx), ctx);
  a_failure_hides_no_root();
  a_failed_output_gives_the_end_of_the_step();
  dense_output_follows_a_higher_order(ARK_INTERP_HERMITE);
  dense_output_follows_a_higher_order(ARK_INTERP_LAGRANGE);
  a_new_split_starts_from_its_own_slope();
  for (int steps = 300; steps <= 700; steps += 100) {
    a_sliver_spoils_no_later_step(0, steps);
    a_sliver_spoils_no_later_step(1, steps);
  }
  a_shorter_fixed_step_is_solved_as_well();
  for (int predictor = 0; predictor <= 3; predictor++) a_predictor_leaves_the_stage_its_mass(predictor);
  a_new_solver_leaves_the_others_counts();
  multirate_slopes_outlast_a_retry_and_a_resize();
  a_restart_has_its_state_and_slope_at_once();
  a_new_largest_step_holds_at_once();
  the_last_step_outlasts_a_broken_right_hand_side();
  a_forcing_counts_before_the_first_step();
  for (int digits = 10; digits <= 13; digits++) a_sudden_source_is_crossed(pow(10, -digits));
  for (int i = 0; i < 2; i++) SUNLinSolFree(solvers[i]), SUNMatDestroy(matrices[i]);
  N_VDestroy(y);
  return finish();
}
