// Solutions, dense output, roots, stop times and initial values, against known answers.

#include <sunlinsol/sunlinsol_band.h>
#include <sunmatrix/sunmatrix_band.h>
#include <sunnonlinsol/sunnonlinsol_newton.h>

#include "problems.h"

static void errors_follow_the_tolerance(void) {
  for (double tolerance = 1e-4; tolerance > 1e-11; tolerance /= 100) {
    Run run = begin_decay(decay, tolerance);
    for (double t = 0.5; t < 10; t *= 2) {
      CHECK_EQUAL(solve(&run, t), IDA_SUCCESS);
      CHECK_CLOSE(E(run.y, 0), decay_u(t), 30 * tolerance);
      CHECK_CLOSE(E(run.y, 1), p[1] * pow(decay_u(t), 2), 30 * tolerance);
    }
    end_run(run);
  }
}

// At order k, a thousandfold accuracy costs 1000^(1 / (k + 1)) times the steps.
static void work_follows_the_order(void) {
  for (int order = 1; order <= 4; order++) {
    double steps[2];
    for (int i = 0; i < 2; i++) {
      Run run = begin_decay(decay, pow(10, -3 - order - 3 * i));
      MUST(IDASetMaxOrd(run.ida, order));
      MUST(solve(&run, 20));
      steps[i] = (double)count_of(IDAGetNumSteps, run.ida);
      end_run(run);
    }
    CHECK_CLOSE(log(1000) / log(steps[1] / steps[0]), order + 1, 0.2 * (order + 1));
  }
}

// Gear, Gupta and Leimkuhler's index-2 form: position, velocity, and two multipliers.
static int pendulum(double t, N_Vector y, N_Vector yp, N_Vector r, void* data) {
  double *s = entries_of(y), *d = entries_of(yp), *f = entries_of(r);
  f[0] = d[0] - s[2] + s[5] * s[0];
  f[1] = d[1] - s[3] + s[5] * s[1];
  f[2] = d[2] + s[4] * s[0];
  f[3] = d[3] + s[4] * s[1] + 1;
  f[4] = s[0] * s[0] + s[1] * s[1] - 1;
  f[5] = s[0] * s[2] + s[1] * s[3];
  return 0;
}

static int sideways(double t, N_Vector y, N_Vector yp, double* g, void* data) {
  g[0] = E(y, 0);
  return 0;
}

// Let go from the horizontal, it passes the bottom at odd multiples of K(1 / sqrt 2).
static void the_pendulum_keeps_its_period(void) {
  const double quarter = pow(tgamma(0.25), 2) / (4 * sqrt(acos(-1)));
  Run run = begin_run(pendulum, make(6, (double[6]){1}), make(6, (double[6]){0, 0, 0, -1}), 1e-9);
  set_differential(run, 4);
  MUST(IDASetSuppressAlg(run.ida, SUNTRUE));
  MUST(IDARootInit(run.ida, 1, sideways));
  for (int pass = 0; pass < 4; pass++) {
    int sign;
    CHECK_EQUAL(solve(&run, 100), IDA_ROOT_RETURN);
    MUST(IDAGetRootInfo(run.ida, &sign));
    CHECK_EQUAL(sign, pass % 2 ? 1 : -1);
    CHECK_CLOSE(run.t, (2 * pass + 1) * quarter, 1e-6);
    CHECK_CLOSE(E(run.y, 1), -1, 1e-8);
    CHECK_CLOSE(fabs(E(run.y, 2)), sqrt(2), 1e-6);
    CHECK_CLOSE(E(run.y, 4), 3, 1e-4);
  }
  end_run(run);
}

// Independent copies of the decay, each with its own rate.
static int decays(double t, N_Vector y, N_Vector yp, N_Vector r, void* rates) {
  for (sunindextype i = 0; i < N_VGetLength(y); i += 2) {
    AT(r, i) = AT(yp, i) + ((double*)rates)[i] * AT(y, i + 1);
    AT(r, i + 1) = AT(y, i + 1) - AT(y, i) * AT(y, i);
  }
  return 0;
}

static void every_length_is_solved(void) {
  static double rates[2054];
  for (sunindextype n = 2; n <= COUNT(rates); n += n < 30 ? 2 : 1012) {
    N_Vector y = filled(n, 1), yp = filled(n, 0);
    for (sunindextype i = 0; i < n; i += 2) rates[i] = uniform(0.1, 5), AT(yp, i) = 1;
    SUNMatrix matrix = SUNBandMatrix(n, 1, 1, ctx);
    Run run = {IDACreate(ctx), y, yp, {SUNLinSol_Band(y, matrix, ctx), matrix}, 0};
    MUST(IDAInit(run.ida, decays, 0, y, yp));
    MUST(IDASetId(run.ida, yp));
    MUST(IDASetSuppressAlg(run.ida, n % 4 == 0));
    MUST(IDASetUserData(run.ida, rates));
    MUST(IDASStolerances(run.ida, 1e-7, 1e-7));
    MUST(IDASetLinearSolver(run.ida, run.linear.solver, matrix));
    MUST(IDACalcIC(run.ida, IDA_YA_YDP_INIT, 2));
    MUST(solve(&run, 2));
    double error = 0;
    for (sunindextype i = 0; i < n; i += 2) {
      error = worse(error, fabs(AT(y, i) - 1 / (1 + 2 * rates[i])));
    }
    CHECK_CLOSE(error, 0, 1e-5);
    end_run(run);
  }
}

static void dense_output_has_the_derivatives(void) {
  Run run = begin_decay(decay, 1e-10);
  MUST(solve(&run, 1));
  double exact = decay_u(1);
  for (int k = 0; k <= 3; k++) {
    MUST(IDAGetDky(run.ida, 1, k, run.y));
    CHECK_CLOSE(E(run.y, 0), exact, 1e-8 * pow(50, k));
    exact *= -(k + 1) * p[0] * p[1] * decay_u(1);
  }
  end_run(run);
}

static double latest_time;

static int watched_decay(double t, N_Vector y, N_Vector yp, N_Vector r, void* data) {
  latest_time = fmax(latest_time, fabs(t));
  return decay(t, y, yp, r, data);
}

static void no_step_passes_a_stop_time(void) {
  for (int direction = -1; direction <= 1; direction += 2) {
    Run run = begin_decay(watched_decay, 1e-8);
    latest_time = 0;
    for (double stop = 0; (stop += uniform(1e-4, 0.05)) < 0.4;) {
      MUST(IDASetStopTime(run.ida, direction * stop));
      CHECK_EQUAL(solve(&run, direction * stop * 0.9999), IDA_SUCCESS);
      CHECK_EQUAL(solve(&run, direction), IDA_TSTOP_RETURN);
      CHECK(run.t == direction * stop && latest_time <= stop);
      CHECK_CLOSE(E(run.y, 0), decay_u(run.t), 1e-5);
    }
    end_run(run);
  }
}

static void initial_values_are_found(void) {
  Run run = begin_run(decay, pair(2, 0), pair(0, 0), 1e-8);
  set_differential(run, 1);
  CHECK_EQUAL(IDACalcIC(run.ida, IDA_YA_YDP_INIT, 1), IDA_SUCCESS);
  MUST(IDAGetConsistentIC(run.ida, run.y, run.yp));
  CHECK(E(run.y, 0) == 2);
  CHECK_CLOSE(E(run.y, 1), 4 * p[1], 1e-8);
  CHECK_CLOSE(E(run.yp, 0), -4 * p[0] * p[1], 1e-6);
  end_run(run);

  // Given u', the state follows; the constraint picks one of two.
  run = begin_run(decay, pair(9, 1), pair(-4 * p[0] * p[1], 0), 1e-8);
  N_Vector signs = pair(2, 0);
  MUST(IDASetConstraints(run.ida, signs));
  CHECK_EQUAL(IDACalcIC(run.ida, IDA_Y_INIT, 1), IDA_SUCCESS);
  MUST(IDAGetConsistentIC(run.ida, run.y, NULL));
  CHECK_CLOSE(E(run.y, 0), 2, 1e-8);
  N_VDestroy(signs);
  end_run(run);
}

static int vanishing(double t, N_Vector y, N_Vector yp, N_Vector r, void* data) {
  E(r, 0) = E(yp, 0) + 50 * E(y, 0) / (fabs(E(y, 0)) + 0.01);
  E(r, 1) = E(y, 0) + E(y, 1) - 1;
  return 0;
}

static void constraints_hold_at_each_step(void) {
  double least[2] = {1, 1};
  for (int constrained = 0; constrained < 2; constrained++) {
    Run run = begin_run(vanishing, pair(1, 0), pair(-50 / 1.01, 50 / 1.01), 1e-2);
    N_Vector signs = pair(1, 0);
    if (constrained) MUST(IDASetConstraints(run.ida, signs));
    while (run.t < 5) {
      MUST(IDASolve(run.ida, 5, &run.t, run.y, run.yp, IDA_ONE_STEP));
      least[constrained] = fmin(least[constrained], E(run.y, 0));
    }
    N_VDestroy(signs);
    end_run(run);
  }
  CHECK_THAT(least[0] < -1e-6 && least[1] > -1e-16, "the least are %g and %g", least[0], least[1]);
}

static int (*newton_solve)(SUNNonlinearSolver, N_Vector, N_Vector, N_Vector, double, int, void*);

static int users_solve(SUNNonlinearSolver solver, N_Vector y0, N_Vector e, N_Vector w,
                       double tolerance, int setup, void* ida) {
  int flag = newton_solve(solver, y0, e, w, tolerance, setup, ida);
  double t;
  N_Vector y = N_VClone(e);
  MUST(IDAGetCurrentTime(ida, &t));
  MUST(IDAComputeY(ida, e, y));
  if (flag == 0) CHECK_CLOSE(E(y, 0), decay_u(t), 1e-4);
  N_VDestroy(y);
  return flag;
}

static void a_new_start_repeats_the_run_on_any_solver(void) {
  Run run = begin_decay(decay, 1e-6);
  N_Vector y0 = pair(E(run.y, 0), E(run.y, 1)), yp0 = pair(E(run.yp, 0), E(run.yp, 1));
  MUST(solve(&run, 3));
  double first = E(run.y, 0);
  long calls = count_of(IDAGetNumResEvals, run.ida);
  SUNNonlinearSolver solver = SUNNonlinSol_Newton(y0, ctx);
  newton_solve = solver->ops->solve, solver->ops->solve = users_solve;
  MUST(IDASetNonlinearSolver(run.ida, solver));
  MUST(IDAReInit(run.ida, 0, y0, yp0));
  MUST(solve(&run, 3));
  CHECK_CLOSE(E(run.y, 0), first, 1e-12);
  CHECK_EQUAL(count_of(IDAGetNumResEvals, run.ida), calls);
  end_run(run);
  SUNNonlinSolFree(solver);
  N_VDestroy(y0), N_VDestroy(yp0);
}

int main(void) {
  start();
  work_follows_the_order();
  the_pendulum_keeps_its_period();
  every_length_is_solved();
  initial_values_are_found();
  for (is_opaque = 0; is_opaque < 2; is_opaque++) {
    errors_follow_the_tolerance();
    dense_output_has_the_derivatives();
    no_step_passes_a_stop_time();
    constraints_hold_at_each_step();
    a_new_start_repeats_the_run_on_any_solver();
  }
  CHECK_EQUAL(opaque_alive, 0);
  return finish();
}
