// In every package, a failure names its time, its callback and the component to blame.

#include <gnomon/gnomon_diagnosis.h>

#include "every_package.h"

static int rates(double t, N_Vector y, N_Vector f, void* data) {
  for (long i = 0; i < 4; i++) AT(f, i) = relaxation_rate(i) * (1 - AT(y, i));
  if (t > 0.5) AT(f, 2) = NAN;
  return 0;
}

static void check_diagnosis(Method method, double tolerance) {
  N_Vector y = filled(4, 0);
  Solver solver;
  const char *message, *callback, *name = method_names[method];
  solver_start(&solver, method, rates, y, tolerance);
  MUST(GnomonSetComponentNames(solver.mem, 3, (const char*[]){"water", NULL, "100%s ozone"}));
  MUST(GnomonGetFailureMessage(solver.mem, &message, NULL));
  CHECK(message == NULL);

  CHECK_THAT(solver_run(&solver, 1, y) < 0, "%s succeeds", name);
  double t, size;
  long steps;
  sunindextype index;
  MUST(GnomonGetFailureMessage(solver.mem, &message, &callback));
  MUST(GnomonGetFailureStep(solver.mem, &t, NULL, &steps));
  MUST(GnomonGetFailureComponent(solver.mem, 0, &index, &size));
  CHECK_THAT(message && strstr(last_message, message), "%s: %s", name, last_message);
  CHECK_THAT(callback && strstr(last_message, callback), "%s: %s", name, last_message);
  CHECK_MESSAGE("100%s ozone");
  CHECK_THAT(index == 2 && isnan(size), "%s blames %ld", name, (long)index);
  CHECK_THAT(method >= NEWTON ? isnan(t) : t > 0.3 && t < 0.7 && steps > 0, "%s: t = %g", name, t);
  MUST(GnomonGetFailureComponent(solver.mem, 1, &index, NULL));
  CHECK_THAT(index == -1, "%s also blames %ld", name, (long)index);
  solver_free(&solver);
  N_VDestroy(y);
}

int main(void) {
  start();
  /* How the steps creep up to the fault depends on rounding, and the diagnosis must not. */
  for (double tolerance = 1e-3; tolerance > 1e-7; tolerance *= 0.8)
    for (Method method = ERK; method < METHODS; method++) check_diagnosis(method, tolerance);
  CHECK_EQUAL(GnomonGetFailureMessage(NULL, NULL, NULL), SUN_ERR_ARG_CORRUPT);
  return finish();
}
