// Each way of solving the stages meets the tolerance, and each option saves what it promises.

#include <sunnonlinsol/sunnonlinsol_fixedpoint.h>
#include <sunnonlinsol/sunnonlinsol_newton.h>

#include "problem.h"

static void every_combination_meets_the_tolerance(void) {
  for (int k = 0; k < 3 * 3 * 2 * 2; k++) {
    Problem p = {.parts = 1 + k % 3, .mass = k / 3 % 3, .is_matrix_free = k / 9 % 2};
    const int is_fixed_point = k / 18;
    p.stiffness = is_fixed_point || p.parts == EXPLICIT ? 2 : 1e3;
    void* ark = pose(&p, 1e-6);
    SUNNonlinearSolver solver = is_fixed_point ? SUNNonlinSol_FixedPoint(p.y, 2, ctx) : NULL;
    if (solver) MUST(ARKodeSetNonlinearSolver(ark, solver));
    // A fixed-point iteration must converge even if the problem is said to be linear.
    if (solver && p.is_matrix_free) MUST(ARKodeSetLinear(ark, 0));
    if (p.mass == FIXED) MUST(ARKodeResStolerance(ark, 1e-7));
    const double error = run(&p, 2);
    CHECK_THAT(error < 3e-5, "combination %d has the error %.1e", k, error);
    if (p.mass == FIXED && !p.is_matrix_free) CHECK_EQUAL(counted(ARKodeGetNumMassSetups, ark), 1);
    release(&p);
    SUNNonlinSolFree(solver);
  }
  CHECK_EQUAL(opaque_alive, 0);
}

static int knows_the_answer(double t, N_Vector z, void* data) {
  for (int i = 0; i < 2; i++) AT(z, i) = exact(t, i);
  return 0;
}

static void predictors_save_iterations(void) {
  long trivial = 0;
  for (int predictor = 0; predictor <= 6; predictor++) {
    Problem p = {.parts = BOTH, .stiffness = 3};
    void* ark = pose(&p, 1e-8);
    MUST(ARKodeSetPredictorMethod(ark, predictor));
    if (predictor == 6) MUST(ARKodeSetStagePredictFn(ark, knows_the_answer));
    CHECK(run(&p, 2) < 1e-6);
    const long iterations = counted(ARKodeGetNumNonlinSolvIters, ark);
    if (predictor == 0) trivial = iterations;
    else CHECK_THAT(iterations < trivial, "predictor %d: %ld of %ld", predictor, iterations, trivial);
    release(&p);
  }
}

// y' = -y - 50 (y_0 + y_1) (1, 1) is linear and autonomous.
static int damped(double t, N_Vector y, N_Vector f, void* data) {
  const double pull = -50 * (AT(y, 0) + AT(y, 1));
  AT(f, 0) = pull - AT(y, 0), AT(f, 1) = pull - AT(y, 1);
  return 0;
}

static int damped_system(double t, N_Vector y, N_Vector f, SUNMatrix a, SUNMatrix mass,
                         sunbooleantype may_reuse, sunbooleantype* is_new, double gamma, void* data,
                         N_Vector u, N_Vector v, N_Vector w) {
  for (int k = 0; k < 4; k++) SM_DATA_D(a)[k] = 50 * gamma + (k % 3 ? 0 : 1 + gamma);
  *is_new = !may_reuse;
  return 0;
}

static void declarations_save_evaluations(void) {
  enum { LINEAR = 1, AUTONOMOUS = 2, DEDUCED = 4, STEPS = 100, SOLVES = 5 * STEPS };
  for (int saving = 0; saving < 8; saving++) {
    Problem p = {.parts = IMPLICIT};
    void* ark = pose(&p, 1e-8);
    MUST(ARKStepReInit(ark, NULL, damped, 0, p.y));
    MUST(ARKodeSetLinSysFn(ark, damped_system));
    MUST(ARKodeSetFixedStep(ark, 1.0 / STEPS));
    if (saving & LINEAR) MUST(ARKodeSetLinear(ark, 0));
    MUST(ARKodeSetAutonomous(ark, saving & AUTONOMOUS));
    MUST(ARKodeSetDeduceImplicitRhs(ark, saving & DEDUCED));
    run(&p, 1);
    CHECK_CLOSE(AT(p.y, 1), 0.5 * exp(-1), 1e-9);
    const long iterations = counted(ARKodeGetNumNonlinSolvIters, ark);
    CHECK(saving & LINEAR ? iterations == SOLVES : iterations > SOLVES);
    long evaluations;
    MUST(ARKodeGetNumRhsEvals(ark, 1, &evaluations));
    CHECK_EQUAL(evaluations, 1 + iterations + SOLVES * (!(saving & DEDUCED) - !!(saving & AUTONOMOUS)));
    release(&p);
  }
}

// The residual that the manual gives, from nothing but the public data.
static int own_residual(N_Vector correction, N_Vector residual, void* ark) {
  double t, gamma;
  N_Vector predicted, z, f, known;
  void* data;
  MUST(ARKodeGetNonlinearSystemData(ark, &t, &predicted, &z, &f, &gamma, &known, &data));
  MUST(ARKodeComputeState(ark, correction, z));
  stiff(t, z, f, data);
  N_VLinearSum(1, correction, -1, known, residual);
  N_VLinearSum(1, residual, -gamma, f, residual);
  return 0;
}

static void a_users_residual_takes_the_same_steps(void) {
  double ends[2];
  long iterations[2];
  for (int is_own = 0; is_own < 2; is_own++) {
    Problem p = {.parts = BOTH, .stiffness = 100};
    void* ark = pose(&p, 1e-6);
    SUNNonlinearSolver solver = SUNNonlinSol_Newton(p.y, ctx);
    MUST(ARKodeSetNonlinearSolver(ark, solver));
    if (is_own) MUST(SUNNonlinSolSetSysFn(solver, own_residual));
    ends[is_own] = run(&p, 0.5);
    iterations[is_own] = counted(ARKodeGetNumNonlinSolvIters, ark);
    release(&p);
    SUNNonlinSolFree(solver);
  }
  CHECK_CLOSE(ends[1], ends[0], 1e-10);
  CHECK_EQUAL(iterations[1], iterations[0]);
}

// A user's solver that keeps vectors of another kind, as one does on its own process's part of a vector,
// and shows those to the integrator's convergence test.
static SUNNonlinSolSysFn given_map;
static SUNNonlinSolConvTestFn given_test;
static SUNNonlinearSolver inner;  // does the iterating, and alone knows the count
static int iteration, iterations_asked;

static SUNNonlinearSolver_Type local_type(SUNNonlinearSolver s) { return SUNNONLINEARSOLVER_FIXEDPOINT; }
static int local_set_map(SUNNonlinearSolver s, SUNNonlinSolSysFn map) { return given_map = map, 0; }
static int local_set_test(SUNNonlinearSolver s, SUNNonlinSolConvTestFn test, void* data) {
  return given_test = test, 0;
}
static int local_iteration(SUNNonlinearSolver s, int* now) {
  return iterations_asked++, *now = iteration, 0;
}

static int local_solve(SUNNonlinearSolver s, N_Vector predicted, N_Vector c, N_Vector w,
                       double tolerance, sunbooleantype setup, void* ark) {
  N_Vector next = N_VClone(c), update = opaque_vector(2, 0, ctx), weights = N_VClone(update);
  int flag = SUN_NLS_CONTINUE;
  for (iteration = 0; flag == SUN_NLS_CONTINUE && iteration < 20; iteration++) {
    MUST(given_map(c, next, ark));
    for (int i = 0; i < 2; i++)
      entries_of(update)[i] = AT(next, i) - AT(c, i), entries_of(weights)[i] = AT(w, i);
    N_VScale(1, next, c);
    flag = given_test(inner, update, update, tolerance, weights, ark);
  }
  N_VDestroy(next), N_VDestroy(update), N_VDestroy(weights);
  return flag;
}

static void a_users_solver_may_test_vectors_of_its_own(void) {
  Problem p = {.parts = BOTH, .stiffness = 2};
  void* ark = pose(&p, 1e-6);
  SUNNonlinearSolver solver = SUNNonlinSolNewEmpty(ctx);
  solver->ops->gettype = local_type, solver->ops->solve = local_solve;
  solver->ops->setsysfn = local_set_map, solver->ops->setctestfn = local_set_test;
  inner = SUNNonlinSolNewEmpty(ctx);
  inner->ops->getcuriter = local_iteration;
  MUST(ARKodeSetNonlinearSolver(ark, solver));
  CHECK(run(&p, 2) < 1e-4);
  CHECK(iterations_asked > 0);
  release(&p);
  SUNNonlinSolFreeEmpty(solver), SUNNonlinSolFreeEmpty(inner);
}

static void reinitializing_repeats_the_run(void) {
  Problem p = {.parts = BOTH, .mass = VARYING, .stiffness = 100};
  void* ark = pose(&p, 1e-5);
  const double error = run(&p, 1);
  const long jacobians = counted(ARKodeGetNumJacEvals, ark);
  set_to_start(p.y);
  MUST(ARKStepReInit(ark, gentle, stiff, 0, p.y));
  CHECK_EQUAL(counted(ARKodeGetNumJacEvals, ark) + counted(ARKodeGetNumMassSolves, ark), 0);
  CHECK_CLOSE(run(&p, 1), error, 0);
  CHECK_EQUAL(counted(ARKodeGetNumJacEvals, ark), jacobians);
  // The method and the solvers may change in the middle of a run.
  MUST(ARKodeSetOrder(ark, 3));
  SUNLinSolFree(p.solvers[0]), SUNMatDestroy(p.matrices[0]);
  attach_solver(&p, 0);
  CHECK(run(&p, 2) < 1e-3);
  MUST(ARKStepSetOptimalParams(ark));
  CHECK(run(&p, 3) < 1e-3);
  release(&p);
}

// M y' = M (y_1, -y_0) |y|^2 / 13 keeps |y|.
static int spin(double t, N_Vector y, N_Vector f, void* p) {
  const double speed = N_VDotProd(y, y) / 13;
  return times_mass(p, t, (double[]){speed * AT(y, 1), -speed * AT(y, 0)}, f);
}
static int energy(N_Vector y, double* value, void* p) { return *value = N_VDotProd(y, y), 0; }
static int energy_gradient(N_Vector y, N_Vector gradient, void* p) {
  return N_VScale(2, y, gradient), 0;
}

static void relaxation_keeps_an_invariant(void) {
  for (int k = 0; k < 6; k++) {
    Problem p = {.parts = BOTH, .mass = k % 3};
    void* ark = pose(&p, 1e-3);
    MUST(ARKStepReInit(ark, k < 3 ? spin : NULL, spin, 0, p.y));
    MUST(ARKodeSetOrder(ark, 2));
    MUST(ARKodeSetRelaxFn(ark, energy, energy_gradient));
    double t;
    for (int step = 0; step < 50; step++) MUST(ARKodeEvolve(ark, 100, p.y, &t, ARK_ONE_STEP));
    CHECK(t > 1);
    CHECK_CLOSE(N_VDotProd(p.y, p.y), 13, 1e-11);
    release(&p);
  }
}

static int tracking(double t, N_Vector y, N_Vector f, void* data) {
  for (int i = 0; i < 2; i++) AT(f, i) = 2 + sin(t) - AT(y, i) + cos(t);
  return 0;
}

// Equal steps make the iteration look exact. The last is shorter, but not enough for a new matrix.
static void a_matrix_for_another_step_is_not_taken_as_exact(void) {
  for (double end = 0.308; end < 0.31; end += 4e-4) {
    Problem p = {.parts = IMPLICIT};
    void* ark = pose(&p, 1e-5);
    double t;
    N_VConst(2, p.y);
    MUST(ARKStepReInit(ark, NULL, tracking, 0, p.y));
    MUST(ARKodeSetJacFn(ark, NULL));
    MUST(ARKodeSetInitStep(ark, 0.01));
    MUST(ARKodeSetMaxStep(ark, 0.01));
    MUST(ARKodeSetStopTime(ark, end));
    MUST(ARKodeEvolve(ark, end, p.y, &t, ARK_NORMAL));
    CHECK_CLOSE(AT(p.y, 0), 2 + sin(end), 2e-5);
    release(&p);
  }
}

static int stiffening(double t, N_Vector y, N_Vector f, void* data) {
  for (int i = 0; i < 2; i++) AT(f, i) = -1000 * (1 + 9 * t) * (AT(y, i) - cos(t)) - sin(t);
  return 0;
}

static void a_linear_problem_has_each_stages_own_jacobian(int order) {
  Problem p = {.parts = IMPLICIT};
  void* ark = pose(&p, 1e-5);
  N_VConst(1, p.y);
  MUST(ARKStepReInit(ark, NULL, stiffening, 0, p.y));
  MUST(ARKodeSetOrder(ark, order));
  MUST(ARKodeSetLinear(ark, 1));
  MUST(ARKodeSetFixedStep(ark, 0.02));
  run(&p, 1);
  CHECK_CLOSE(AT(p.y, 0), cos(1), order == 1 ? 1e-5 : 1e-7);
  release(&p);
}

// With s = 1024 (t - 1e9), (1 + s) dy/ds = -y halves y by s = 1.
static int late_decay(double t, N_Vector y, N_Vector f, void* data) {
  return N_VScale(-1024, y, f), 0;
}

static int late_mass(double t, SUNMatrix m, void* data, N_Vector a, N_Vector b, N_Vector c) {
  return SM_ELEMENT_D(m, 0, 0) = SM_ELEMENT_D(m, 1, 1) = 1 + 1024 * (t - 1e9), 0;
}

static void a_mass_matrix_keeps_up_at_a_late_time(void) {
  Problem p = {.parts = EXPLICIT, .mass = VARYING};
  void* ark = pose(&p, 1e-5);
  N_VConst(1, p.y);
  MUST(ARKStepReInit(ark, late_decay, NULL, 1e9, p.y));
  MUST(ARKodeSetMassFn(ark, late_mass));
  MUST(ARKodeSetFixedStep(ark, ldexp(1, -16)));
  double t;
  MUST(ARKodeEvolve(ark, 1e9 + 1.0 / 1024, p.y, &t, ARK_NORMAL));
  CHECK_CLOSE(AT(p.y, 0), 0.5, 1e-6);
  release(&p);
}

int main(void) {
  start();
  every_combination_meets_the_tolerance();
  predictors_save_iterations();
  declarations_save_evaluations();
  a_users_residual_takes_the_same_steps();
  a_users_solver_may_test_vectors_of_its_own();
  reinitializing_repeats_the_run();
  relaxation_keeps_an_invariant();
  a_matrix_for_another_step_is_not_taken_as_exact();
  a_linear_problem_has_each_stages_own_jacobian(1);
  a_linear_problem_has_each_stages_own_jacobian(4);
  a_mass_matrix_keeps_up_at_a_late_time();
  return finish();
}
