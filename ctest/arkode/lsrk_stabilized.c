// RKC and RKL on y' = rate (y - cos t) - sin t, whose solution from 1 is cos t.

#include <arkode/arkode_lsrkstep.h>
#include <arkode/arkode_splittingstep.h>
#include <sundomeigest/sundomeigest_arnoldi.h>
#include <sundomeigest/sundomeigest_power.h>

#include "check.h"
#include "opaque_vector.h"

enum { N = 11 };
static double rate, claimed_rate, first_seen, poisoned_after = INFINITY;
static int eigenvalue_calls, eigenvalue_flag;

static int relax(double t, N_Vector y, N_Vector f, void* data) {
  for (int i = 0; i < N; i++)
    entries_of(f)[i] = rate / (1 + i) * (entries_of(y)[i] - cos(t)) - sin(t);
  if (t > poisoned_after) entries_of(f)[N - 1] = NAN;
  return 0;
}

static int eigenvalue(double t, N_Vector y, N_Vector f, double* re, double* im, void* data,
                      N_Vector a, N_Vector b, N_Vector c) {
  if (eigenvalue_calls++ == 0) first_seen = entries_of(y)[0];
  // The work vectors are the callback's to spoil.
  N_VConst(NAN, a), N_VConst(NAN, b), N_VConst(NAN, c);
  *re = claimed_rate, *im = 0;
  return eigenvalue_flag;
}

static void* integrator(ARKODE_LSRKMethodType method, double stiffness, N_Vector y) {
  rate = claimed_rate = stiffness, eigenvalue_calls = 0;
  N_VConst(1, y);
  void* ark = LSRKStepCreateSTS(relax, 0, y, ctx);
  MUST(LSRKStepSetSTSMethod(ark, method));
  MUST(LSRKStepSetDomEigFn(ark, eigenvalue));
  MUST(ARKodeSStolerances(ark, 1e-5, 1e-8));
  MUST(ARKodeSetMaxNumSteps(ark, 20000));
  return ark;
}

static double error_at(void* ark, double end, N_Vector y) {
  double t, error = 0;
  N_VConst(0, y);
  MUST(ARKodeEvolve(ark, end, y, &t, ARK_NORMAL));
  for (int i = 0; i < N; i++) error = worse(error, fabs(entries_of(y)[i] - cos(end)));
  return error;
}

static void second_order(ARKODE_LSRKMethodType method, N_Vector y) {
  // The claimed eigenvalue sets the number of stages, odd and even.
  for (double reach = 1; reach < 100; reach *= 2) {
    double errors[2];
    for (int k = 0; k < 2; k++) {
      void* ark = integrator(method, -1, y);
      claimed_rate = -reach * (32 << k);
      MUST(ARKodeSetFixedStep(ark, 1.0 / (32 << k)));
      errors[k] = error_at(ark, 1, y);
      ARKodeFree(&ark);
    }
    CHECK_CLOSE(log2(errors[0] / errors[1]), 2, 0.1);
  }
}

static void adapts_and_repeats(ARKODE_LSRKMethodType method, double direction, N_Vector y) {
  void* ark = integrator(method, -1e3 * direction, y);
  long evaluations[2], updates;
  double errors[2];
  for (int run = 0; run < 2; run++) {
    errors[run] = error_at(ark, 2 * direction, y);
    MUST(ARKodeGetNumRhsEvals(ark, 0, &evaluations[run]));
    MUST(LSRKStepGetNumDomEigUpdates(ark, &updates));
    CHECK(errors[run] < 1e-4 && first_seen == 1 && updates == eigenvalue_calls && updates > 1);
    N_VConst(1, y), eigenvalue_calls = 0;
    MUST(LSRKStepReInitSTS(ark, relax, 0, y));
  }
  CHECK(errors[0] == errors[1] && evaluations[0] == evaluations[1]);
  MUST(LSRKStepSetDomEigFrequency(ark, 0));
  CHECK(error_at(ark, 2 * direction, y) < 1e-4 && eigenvalue_calls == 1);
  ARKodeFree(&ark);
}

static void stage_limit_shortens_the_step(ARKODE_LSRKMethodType method, double sign, N_Vector y) {
  for (int limit = 2, used; limit < 8; limit++) {
    void* ark = integrator(method, -1e3 * sign, y);
    MUST(LSRKStepSetMaxNumStages(ark, limit));
    CHECK(error_at(ark, 0.3 * sign, y) < 1e-4);
    MUST(LSRKStepGetMaxNumStages(ark, &used));
    CHECK(used <= limit);
    ARKodeFree(&ark);
  }
}

static void estimates_the_eigenvalue(SUNDomEigEstimator estimator, N_Vector y) {
  void* ark = integrator(ARKODE_LSRK_RKC_2, -1e3, y);
  long iterations, evaluations;
  MUST(LSRKStepSetDomEigEstimator(ark, estimator));
  MUST(LSRKStepSetNumDomEigEstInitPreprocessIters(ark, 10));
  CHECK(error_at(ark, 2, y) < 1e-4 && eigenvalue_calls == 0);
  MUST(LSRKStepGetNumDomEigEstIters(ark, &iterations));
  MUST(LSRKStepGetNumDomEigEstRhsEvals(ark, &evaluations));
  CHECK(iterations > 10 && iterations < 100 && evaluations == iterations);
  ARKodeFree(&ark);
  MUST(SUNDomEigEstimator_Destroy(&estimator));
}

static double refused_after = INFINITY;

// Refuses once to be evaluated beyond a time.
static int reluctant(double t, N_Vector y, N_Vector f, void* data) {
  if (t <= refused_after) return relax(t, y, f, data);
  refused_after = INFINITY;
  return 1;
}

static void recovers_and_estimates_its_error(N_Vector y) {
  void* ark = integrator(ARKODE_LSRK_RKC_2, -1e3, y);
  MUST(LSRKStepReInitSTS(ark, reluctant, 0, y));
  refused_after = 0.5;
  CHECK(error_at(ark, 1, y) < 1e-4 && isinf(refused_after));
  N_Vector weights = N_VClone(y);
  MUST(ARKodeGetEstLocalErrors(ark, y));
  MUST(ARKodeGetErrWeights(ark, weights));
  // The controller aims a little below the tolerance.
  CHECK_CLOSE(N_VWrmsNorm(y, weights), 0.55, 0.45);
  N_VDestroy(weights);
  ARKodeFree(&ark);
}

static void refusals(N_Vector y) {
  double t;
  void* ark = integrator(ARKODE_LSRK_RKC_2, -1e3, y);
  CHECK_FAILS(LSRKStepSetSTSMethod(ark, ARKODE_LSRK_SSP_S_2), ARK_ILL_INPUT, "RKC or RKL");
  CHECK_FAILS(LSRKStepSetSTSMethodByName(ark, "%s"), ARK_ILL_INPUT, "%s");
  CHECK_FAILS(LSRKStepSetDomEigSafetyFactor(ark, NAN), ARK_ILL_INPUT, "finite");
  CHECK_EQUAL(LSRKStepSetDomEigFn(NULL, eigenvalue), ARK_MEM_NULL);
  MUST(LSRKStepSetDomEigFn(ark, NULL));
  CHECK_FAILS(ARKodeEvolve(ark, 1, y, &t, ARK_NORMAL), ARK_DOMEIG_FAIL, "estimator");
  MUST(LSRKStepSetDomEigFn(ark, eigenvalue));
  claimed_rate = NAN;
  CHECK_FAILS(ARKodeEvolve(ark, 1, y, &t, ARK_NORMAL), ARK_DOMEIG_FAIL, "finite");
  claimed_rate = 1;
  CHECK_FAILS(ARKodeEvolve(ark, 1, y, &t, ARK_NORMAL), ARK_DOMEIG_FAIL, "grows");
  claimed_rate = rate, eigenvalue_flag = -7;
  CHECK_FAILS(ARKodeEvolve(ark, 1, y, &t, ARK_NORMAL), ARK_DOMEIG_FAIL, "-7");
  eigenvalue_flag = 0;
  CHECK(error_at(ark, 1, y) < 1e-4);
  MUST(ARKodeSetFixedStep(ark, 100));
  CHECK_FAILS(ARKodeEvolve(ark, 500, y, &t, ARK_NORMAL), ARK_MAX_STAGE_LIMIT_FAIL, "stages");
  poisoned_after = 1.5;
  for (int fixed = 0; fixed < 2; fixed++) {
    MUST(ARKodeSetFixedStep(ark, 0.1 * fixed));
    CHECK(ARKodeEvolve(ark, 2, y, &t, ARK_NORMAL) < 0 && t <= 1.5 + 1e-9);
    CHECK_CLOSE(entries_of(y)[N - 1], cos(t), 1e-2);
  }
  poisoned_after = INFINITY;
  ARKodeFree(&ark);
}

static void substeps_keep_the_radius_and_resets_renew_it(N_Vector y) {
  void* ark = integrator(ARKODE_LSRK_RKC_2, -10, y);
  SUNStepper parts[2];
  for (int k = 0; k < 2; k++) MUST(ARKodeCreateSUNStepper(ark, parts + k));
  void* outer = SplittingStepCreate(parts, 2, 0, y, ctx);
  double t;
  MUST(LSRKStepSetDomEigFrequency(ark, 1000));
  MUST(ARKodeSetFixedStep(ark, 0.125));
  MUST(ARKodeSetFixedStep(outer, 0.125));
  for (int run = 1; run <= 2; run++) {
    MUST(ARKodeReset(outer, 0, y));
    MUST(ARKodeEvolve(outer, 1, y, &t, ARK_NORMAL));
    CHECK_EQUAL(eigenvalue_calls, 2 * run);
  }
  ARKodeFree(&outer), SUNStepper_Destroy(parts), SUNStepper_Destroy(parts + 1), ARKodeFree(&ark);
}

// Each round of the interpolant's inner slopes multiplies the stiff error by h times the rate.
static void hermite_output_stays_near_the_solution(N_Vector y) {
  void* ark = integrator(ARKODE_LSRK_RKC_2, -1e3, y);
  MUST(ARKodeSetInterpolantType(ark, ARK_INTERP_HERMITE));
  double error = 0;
  for (int k = 1; k <= 40; k++) error = worse(error, error_at(ark, 0.05 * k, y));
  CHECK_CLOSE(error, 0, 1e-2);
  ARKodeFree(&ark);
}

int main(void) {
  start();
  N_Vector vectors[] = {filled(N, 1), opaque_vector(N, 1, ctx)};
  for (int k = 0; k < 2; k++) {
    N_Vector y = vectors[k];
    for (ARKODE_LSRKMethodType m = ARKODE_LSRK_RKC_2; m <= ARKODE_LSRK_RKL_2; m++) {
      second_order(m, y);
      for (double direction = -1; direction < 2; direction += 2) {
        adapts_and_repeats(m, direction, y);
        stage_limit_shortens_the_step(m, direction, y);
      }
    }
    estimates_the_eigenvalue(SUNDomEigEstimator_Power(y, 0, 0, ctx), y);
    estimates_the_eigenvalue(SUNDomEigEstimator_Arnoldi(y, 0, ctx), y);
    recovers_and_estimates_its_error(y);
    substeps_keep_the_radius_and_resets_renew_it(y);
    hermite_output_stays_near_the_solution(y);
    refusals(y);
    N_VDestroy(y);
  }
  return finish();
}
