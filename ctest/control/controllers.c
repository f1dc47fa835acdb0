// The step-size controllers against their formulas.

#include <sunadaptcontroller/sunadaptcontroller_imexgus.h>
#include <sunadaptcontroller/sunadaptcontroller_soderlind.h>

#include "check.h"

static const struct {
  SUNAdaptController (*make)(SUNContext);
  double k[5];
  int history;
} PRESETS[] = {
    {SUNAdaptController_Soderlind, {1.25, 0.5, -0.75, 0.25, 0.75}, 2},
    {SUNAdaptController_PID, {0.58, -0.21, 0.1}, 2},
    {SUNAdaptController_PI, {0.8, -0.31}, 1},
    {SUNAdaptController_I, {1}, 0},
    {SUNAdaptController_ExpGus, {0.635, -0.268}, 1},
    {SUNAdaptController_ImpGus, {1.93, -0.95, 0, 1}, 1},
    {SUNAdaptController_H0211, {0.5, 0.5, 0, -0.5}, 1},
    {SUNAdaptController_H0321, {1.25, 0.5, -0.75, 0.25, 0.75}, 2},
    {SUNAdaptController_H211, {0.25, 0.25, 0, -0.25}, 1},
    {SUNAdaptController_H312, {0.125, 0.25, 0.125, -0.375, -0.125}, 2},
};

static double estimate(SUNAdaptController c, double h, int p, double error) {
  double next = NAN;
  MUST(SUNAdaptController_EstimateStep(c, h, p, error, &next));
  return next;
}

static void follows_filter(SUNAdaptController c, const double* k, int history, double direction) {
  double h[3] = {1, 1, 1}, e[3] = {1, 1, 1};
  MUST(SUNAdaptController_Reset(c));
  MUST(SUNAdaptController_SetErrorBias(c, 1.5));
  for (int step = 0; step < 20; step++) {
    const int p = 1 + step % 5;
    const double error = exp(uniform(-12, 3)), n = -(p + 1);
    h[0] = direction * uniform(0.1, 2), e[0] = 1.5 * error;
    double ratio = pow(e[0], 1 / n);
    if (step >= history)
      ratio = pow(e[0], k[0] / n) * pow(e[1], k[1] / n) * pow(e[2], k[2] / n) *
              pow(fabs(h[0] / h[1]), k[3]) * pow(fabs(h[1] / h[2]), k[4]);
    CHECK_CLOSE(estimate(c, h[0], p, error) / (h[0] * ratio), 1, 1e-13);
    MUST(SUNAdaptController_UpdateH(c, h[0], error));
    h[2] = h[1], h[1] = h[0], e[2] = e[1], e[1] = e[0];
  }
  // Steps without any error ask for growth, and not for NaN.
  for (int step = 0; step < 4; step++) {
    CHECK(estimate(c, direction, 2, 0) * direction > 1);
    MUST(SUNAdaptController_UpdateH(c, direction, 0));
  }
}

static void gustafsson_takes_the_shorter_step(void) {
  SUNAdaptController c = SUNAdaptController_ImExGus(ctx);
  MUST(SUNAdaptController_SetParams_ImExGus(c, 0.4, 0.3, 0.9, 0.8));
  SUNAdaptController parts[] = {SUNAdaptController_ExpGus(ctx), SUNAdaptController_ImpGus(ctx)};
  MUST(SUNAdaptController_SetParams_ExpGus(parts[0], 0.4, 0.3));
  MUST(SUNAdaptController_SetParams_ImpGus(parts[1], 0.9, 0.8));
  CHECK_CLOSE(estimate(c, -2, 2, 0.125), -4, 1e-14);
  for (int trial = 0; trial < 20; trial++) {
    const double before = uniform(0.01, 1), now = uniform(0.01, 2), h = -uniform(0.5, 2);
    MUST(SUNAdaptController_UpdateH(c, -1, before));
    for (int i = 0; i < 2; i++) MUST(SUNAdaptController_UpdateH(parts[i], -1, before));
    const double shorter = fmax(estimate(parts[0], h, 2, now), estimate(parts[1], h, 2, now));
    CHECK_CLOSE(estimate(c, h, 2, now), shorter, 1e-12);
    const double explicit = pow(now, -0.4 / 3) * pow(now / before, -0.3 / 3);
    const double implicit = -h * pow(now, -0.9 / 3) * pow(now / before, -0.8 / 3);
    CHECK_CLOSE(estimate(c, h, 2, now), h * fmin(explicit, implicit), 1e-12);
  }
  for (int i = 0; i < 2; i++) MUST(SUNAdaptController_Destroy(parts[i]));
  CHECK_FAILS(SUNAdaptController_SetParams_PI(c, 1, 0), SUN_ERR_ARG_INCOMPATIBLE, "Soderlind");
  MUST(SUNAdaptController_Destroy(c));
}

static void options_and_bad_input(void) {
  SUNAdaptController c = SUNAdaptController_Soderlind(ctx);
  char* words[] = {"program", "c.params_i", "0.5", "other.error_bias", "9", "c.error_bias", "4"};
  MUST(SUNAdaptController_SetOptions(c, "c", NULL, COUNT(words), words));
  CHECK_CLOSE(estimate(c, 1, 1, 4), 0.5, 1e-15);
  double h;
  CHECK_FAILS(SUNAdaptController_SetParams_I(c, NAN), SUN_ERR_ARG_OUTOFRANGE, "finite");
  CHECK_FAILS(SUNAdaptController_EstimateStep(c, 1, -1, 1, &h), SUN_ERR_ARG_OUTOFRANGE, "order");
  CHECK(SUNAdaptController_EstimateStep(c, 1, 1, 1, NULL) < 0);
  CHECK(SUNAdaptController_EstimateStep(NULL, 1, 1, 1, &h) < 0);
  CHECK_CLOSE(estimate(c, 1, 1, 4), 0.5, 1e-15);
  MUST(SUNAdaptController_Destroy(c));

  c = SUNAdaptController_NewEmpty(ctx);
  CHECK_EQUAL(SUNAdaptController_GetType(c), SUN_ADAPTCONTROLLER_NONE);
  CHECK_CLOSE(estimate(c, 3, 1, 4), 3, 0);
  MUST(SUNAdaptController_Destroy(c));
}

int main(void) {
  start();
  for (int i = 0; i < COUNT(PRESETS); i++) {
    SUNAdaptController c = PRESETS[i].make(ctx);
    CHECK_EQUAL(SUNAdaptController_GetType(c), SUN_ADAPTCONTROLLER_H);
    follows_filter(c, PRESETS[i].k, PRESETS[i].history, 1);
    follows_filter(c, PRESETS[i].k, PRESETS[i].history, -1);
    MUST(SUNAdaptController_Destroy(c));
  }
  gustafsson_takes_the_shorter_step();
  options_and_bad_input();
  return finish();
}
