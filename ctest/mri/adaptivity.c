// The error follows the tolerance on two and on three time scales, forward and backward.

#include "kpr.h"

static double two_scales(ARKODE_MRITableID id, int steered, double tolerance, double end) {
  N_Vector y = state_at(0);
  MRIStepCoupling coupling = MRIStepCoupling_LoadTable(id);
  const int splits = coupling->W && coupling->G;
  ARKRhsFn explicit_part = splits ? slow_drive : coupling->W ? slow : NULL;
  ARKRhsFn implicit_part = splits ? slow_pull : coupling->G ? slow : NULL;
  Level level = level_on(fast_integrator(fast, 0, y, tolerance), NULL, explicit_part,
                         implicit_part, 0, y, tolerance);
  use_coupling(level, coupling);
  MUST(ARKodeSetAccumulatedErrorType(level.inner_ark, ARK_ACCUMERROR_SUM));
  if (steered) steer(&level);
  const double error = error_after(level.ark, end, y);
  release(level), N_VDestroy(y);
  return error;
}

// With `implicit`, the forcing from the slow level enters the middle one's solves.
static double three_scales(int implicit, int steered, double tolerance, double end) {
  N_Vector y = state_at(0);
  Level inner = level_on(fast_integrator(fastest, 0, y, tolerance), NULL, implicit ? NULL : middle,
                         implicit ? middle : NULL, 0, y, tolerance);
  Level outer = level_on(inner.ark, NULL, slow, NULL, 0, y, tolerance);
  MUST(ARKodeSetAccumulatedErrorType(inner.inner_ark, ARK_ACCUMERROR_SUM));
  MUST(ARKodeSetAccumulatedErrorType(inner.ark, ARK_ACCUMERROR_SUM));
  if (steered) steer(&inner), steer(&outer);
  const double error = error_after(outer.ark, end, y);
  inner.ark = NULL;
  release(outer), release(inner), N_VDestroy(y);
  return error;
}

int main(void) {
  start();
  const ARKODE_MRITableID ids[] = {ARKODE_MRI_GARK_ERK33a, ARKODE_MRI_GARK_ESDIRK34a,
                                   ARKODE_MERK43, ARKODE_IMEX_MRI_SR32};
  for (double tolerance = 1e-3; tolerance > 1e-8; tolerance /= 100)
    for (int steered = 0; steered < 2; steered++)
      for (double end = -0.5; end < 2; end += 2) {
        for (int i = 0; i < COUNT(ids); i++)
          CHECK_CLOSE(two_scales(ids[i], steered, tolerance, end), 0, 50 * tolerance);
        for (int implicit = 0; implicit < 2; implicit++)
          CHECK_CLOSE(three_scales(implicit, steered, tolerance, end), 0, 50 * tolerance);
      }
  return finish();
}
