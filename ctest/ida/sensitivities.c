// Quadratures and forward sensitivities, against analytic ones.

#include "problems.h"

static int integrand_sensitivity(int count, double t, N_Vector y, N_Vector yp, N_Vector* s,
                                 N_Vector* sp, N_Vector q, N_Vector* out, void* data, N_Vector a,
                                 N_Vector b, N_Vector c) {
  for (int i = 0; i < count; i++) E(out[i], 0) = E(s[i], 0);
  return 0;
}

// `formula` is 0 for the analytic functions, or else a kind of difference quotient.
static void gradients_are_right(int method, int formula, double switching) {
  // A difference quotient's rounding error grows as the tolerance shrinks.
  const double tolerance = formula ? 1e-6 : 1e-8;
  Run run = begin_decay(decay, tolerance);
  N_Vector s[2] = {pair(0, 0), pair(0, 0)}, sp[2] = {pair(0, 0), pair(0, 0)};
  N_Vector z = make(1, NULL), zs[2] = {make(1, NULL), make(1, NULL)};
  double bound = formula == IDA_FORWARD ? 5e-3 : 100 * tolerance;
  set_differential(run, 1);
  MUST(IDAQuadInit(run.ida, integrand, z));
  MUST(IDAQuadSStolerances(run.ida, tolerance, tolerance));
  MUST(IDASetQuadErrCon(run.ida, SUNTRUE));
  MUST(IDASensInit(run.ida, 2, method, formula ? NULL : sensitivity, s, sp));
  MUST(IDASetSensParams(run.ida, p, p, NULL));
  MUST(IDASensEEtolerances(run.ida));
  MUST(IDASetSensErrCon(run.ida, SUNTRUE));
  if (formula) MUST(IDASetSensDQMethod(run.ida, formula, switching));
  MUST(IDAQuadSensInit(run.ida, formula ? NULL : integrand_sensitivity, zs));
  MUST(IDAQuadSensEEtolerances(run.ida));
  MUST(IDASetQuadSensErrCon(run.ida, SUNTRUE));

  CHECK_EQUAL(IDACalcIC(run.ida, IDA_YA_YDP_INIT, 1), IDA_SUCCESS);
  MUST(IDAGetSensConsistentIC(run.ida, s, sp));
  CHECK_CLOSE(E(s[1], 1), 1, bound);
  CHECK_CLOSE(E(sp[0], 0), -p[1], bound);
  for (double tout = 0.5, t; tout < 5; tout *= 2) {
    MUST(solve(&run, tout));
    MUST(IDAGetQuad(run.ida, &t, z));
    MUST(IDAGetSens(run.ida, &t, s));
    MUST(IDAGetQuadSens(run.ida, &t, zs));
    CHECK(t == tout);
    CHECK_CLOSE(E(z, 0), integral(t), 100 * tolerance);
    for (int i = 0; i < 2; i++) {
      CHECK_CLOSE(E(s[i], 0), decay_slope(t, i), bound);
      CHECK_CLOSE(E(zs[i], 0), integral_slope(t, i), bound);
    }
  }
  CHECK_FAILS(IDAGetSensDky1(run.ida, run.t, 0, 2, s[0]), IDA_BAD_IS, "there are 2");
  MUST(IDASensToggleOff(run.ida));
  CHECK_EQUAL(solve(&run, 9), IDA_SUCCESS);
  CHECK_CLOSE(E(run.y, 0), decay_u(9), 100 * tolerance);
  CHECK_FAILS(IDAGetSensDky(run.ida, run.t, 0, s), IDA_NO_SENS, "not switched on");
  CHECK_FAILS(IDAGetQuadSens(run.ida, &run.t, zs), IDA_NO_SENS, "not switched on");
  MUST(IDASensReInit(run.ida, method, s, sp));
  CHECK_EQUAL(IDAGetQuadSens(run.ida, &run.t, zs), IDA_NO_QUADSENS);
  for (int i = 0; i < 2; i++) N_VDestroy(s[i]), N_VDestroy(sp[i]), N_VDestroy(zs[i]);
  N_VDestroy(z);
  end_run(run);
}

static void an_integral_can_start_amid_a_run(int is_controlled) {
  Run run = begin_decay(decay, 1e-9);
  N_Vector z = make(1, NULL);
  MUST(IDASetStopTime(run.ida, 1));
  MUST(solve(&run, 1));
  MUST(IDAQuadInit(run.ida, integrand, z));
  MUST(IDAQuadSStolerances(run.ida, 1e-9, 1e-9));
  MUST(IDASetQuadErrCon(run.ida, is_controlled));
  MUST(solve(&run, 3));
  MUST(IDAGetQuad(run.ida, &run.t, z));
  CHECK_CLOSE(E(z, 0), integral(3) - integral(1), 1e-7);
  MUST(IDAQuadSStolerances(run.ida, 1e-20, 1e-20));
  CHECK_EQUAL(solve(&run, 4), is_controlled ? IDA_TOO_MUCH_ACC : IDA_SUCCESS);
  N_VDestroy(z);
  end_run(run);
}

static void an_integral_can_be_zeroed_at_no_cost(void) {
  long steps[2];
  for (int zeroes = 0; zeroes < 2; zeroes++) {
    Run run = begin_decay(decay, 1e-9);
    N_Vector z = make(1, NULL);
    MUST(IDAQuadInit(run.ida, integrand, z));
    for (int i = 1; i <= 30; i++) {
      MUST(IDASetStopTime(run.ida, 0.1 * i));
      MUST(solve(&run, 0.1 * i));
      MUST(IDAGetQuad(run.ida, &run.t, z));
      CHECK_CLOSE(E(z, 0), integral(0.1 * i) - integral(zeroes * 0.1 * (i - 1)), 1e-6);
      if (zeroes) N_VConst(0, z), MUST(IDAQuadReInit(run.ida, z));
    }
    MUST(IDAGetNumSteps(run.ida, &steps[zeroes]));
    N_VDestroy(z);
    end_run(run);
  }
  CHECK_EQUAL(steps[1], steps[0]);
}

int main(void) {
  start();
  for (int method = IDA_SIMULTANEOUS; method <= IDA_STAGGERED; method++) {
    for (is_opaque = 0; is_opaque < 2; is_opaque++) gradients_are_right(method, 0, 0);
    is_opaque = 0;
    gradients_are_right(method, IDA_CENTERED, 0);
    gradients_are_right(method, IDA_FORWARD, 0);
    gradients_are_right(method, IDA_FORWARD, 2);
  }
  an_integral_can_start_amid_a_run(0), an_integral_can_start_amid_a_run(1);
  an_integral_can_be_zeroed_at_no_cost();
  CHECK_EQUAL(opaque_alive, 0);
  return finish();
}
