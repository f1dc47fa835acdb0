// With fixed steps, the counts of work follow from the table and the interpolant.

#include "problem.h"

static const double h = 0.01;

static long evaluations(Problem* p) {
  long count;
  return MUST(ARKodeGetNumRhsEvals(p->ark, 0, &count)), count;
}

static double one_step(Problem* p) {
  double t;
  return MUST(ARKodeEvolve(p->ark, 1, p->y, &t, ARK_ONE_STEP)), t;
}

static void pose_explicit(Problem* p, const char* table, int interpolant) {
  MUST(ARKodeSetFixedStep(pose(p, 1e-6), h));
  MUST(ARKStepSetTableName(p->ark, "ARKODE_DIRK_NONE", table));
  MUST(ARKodeSetInterpolantType(p->ark, interpolant));
}

static void a_last_stage_waits_only_at_a_stop_time(int interpolant) {
  Problem p = {.parts = EXPLICIT};
  pose_explicit(&p, "ARKODE_BOGACKI_SHAMPINE_4_2_3", interpolant);
  for (int steps = 1; steps <= 3; steps++) {
    one_step(&p);
    CHECK_EQUAL(evaluations(&p), 1 + 3 * steps);
  }
  CHECK(run(&p, 5 * h) < 1e-7);
  CHECK_EQUAL(evaluations(&p), 3 * 5);
  one_step(&p);
  CHECK_EQUAL(evaluations(&p), 1 + 3 * 6);
  release(&p);
}

static void linear_output_takes_the_next_steps_first_slope(void) {
  Problem p = {.parts = EXPLICIT};
  pose_explicit(&p, "ARKODE_HEUN_EULER_2_1_2", ARK_INTERP_HERMITE);
  MUST(ARKodeGetDky(p.ark, one_step(&p) / 2, 0, p.y));
  CHECK_EQUAL(evaluations(&p), 3);
  one_step(&p);
  CHECK_EQUAL(evaluations(&p), 4);
  release(&p);
}

// One for the slope at the start, one for each later stage, and one for the result.
static void a_fixed_mass_is_solved_with_as_often(int interpolant) {
  Problem p = {.parts = EXPLICIT, .mass = FIXED};
  pose_explicit(&p, "ARKODE_SHU_OSHER_3_2_3", interpolant);
  CHECK(run(&p, 4 * h) < 1e-7);
  CHECK_EQUAL(counted(ARKodeGetNumMassSolves, p.ark), 4 * 4);
  release(&p);
}

static void a_pair_has_the_orders_of_its_tables(void) {
  Problem p = {.parts = BOTH, .stiffness = 10};
  ARKodeButcherTable implicit = ARKodeButcherTable_LoadDIRK(ARKODE_ARK436L2SA_DIRK_6_3_4);
  ARKodeButcherTable explicit = ARKodeButcherTable_LoadERK(ARKODE_ARK436L2SA_ERK_6_3_4);
  MUST(ARKStepSetTables(pose(&p, 1e-7), 1, 0, implicit, explicit));
  double t;
  MUST(ARKodeEvolve(p.ark, 1, p.y, &t, ARK_NORMAL));
  CHECK(error_at(&p, t) < 1e-5);
  ARKodeButcherTable_Free(implicit), ARKodeButcherTable_Free(explicit);
  release(&p);
}

static int decay(double t, N_Vector y, N_Vector f, void* data) { return N_VScale(-1, y, f), 0; }

static void an_autonomous_linear_problem_has_one_jacobian(void) {
  Problem p = {.parts = IMPLICIT, .y = filled(2, 1)};
  p.ark = ARKStepCreate(NULL, decay, 0, p.y, ctx);
  attach_solver(&p, 0);
  MUST(ARKodeSetFixedStep(p.ark, h));
  MUST(ARKodeSetLinear(p.ark, SUNTRUE));
  MUST(ARKodeSetAutonomous(p.ark, SUNTRUE));
  for (int steps = 0; steps < 3; steps++) one_step(&p);
  CHECK_CLOSE(AT(p.y, 0), exp(-3 * h), 1e-8);
  CHECK_EQUAL(counted(ARKodeGetNumJacEvals, p.ark), 1);
  release(&p);
}

int main(void) {
  start();
  an_autonomous_linear_problem_has_one_jacobian();
  const int interpolants[] = {ARK_INTERP_NONE, ARK_INTERP_HERMITE, ARK_INTERP_LAGRANGE};
  for (int i = 0; i < COUNT(interpolants); i++) {
    a_last_stage_waits_only_at_a_stop_time(interpolants[i]);
    a_fixed_mass_is_solved_with_as_often(interpolants[i]);
  }
  linear_output_takes_the_next_steps_first_slope();
  a_pair_has_the_orders_of_its_tables();
  return finish();
}
