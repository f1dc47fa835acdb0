// Bad input and failing callbacks end in the documented code, with a message that says why.

#include "problems.h"

// From this time on, a faulty callback returns `fault`, or writes NaN if that is 0.
static double onset;
static int fault;

static int spoil(double t, double* value) {
  if (t >= onset && fault == 0) *value = NAN;
  return t >= onset ? fault : 0;
}

static int faulty_residual(double t, N_Vector y, N_Vector yp, N_Vector r, void* data) {
  decay(t, y, yp, r, data);
  return spoil(t, &E(r, 1));
}

static int faulty_integrand(double t, N_Vector y, N_Vector yp, N_Vector q, void* data) {
  integrand(t, y, yp, q, data);
  return spoil(t, &E(q, 0));
}

static int faulty_event(double t, N_Vector y, N_Vector yp, double* g, void* data) {
  g[0] = 1;
  return spoil(t, g);
}

// Steps creep up to a fault that they cannot pass, until there is no room left to. Then it goes.
static void expect_failure(Run run, int code, const char* words) {
  MUST(IDASetMaxNumSteps(run.ida, -1));
  MUST(IDASetMinStep(run.ida, onset > 0 ? 1e-10 : 0));
  CHECK_FAILS(solve(&run, 2), code, words);
  CHECK_CLOSE(E(run.y, 0), decay_u(run.t), 1e-4);
  onset = 99;
  CHECK_EQUAL(solve(&run, 2), IDA_SUCCESS);
  CHECK_CLOSE(E(run.y, 0), decay_u(2), 1e-4);
  end_run(run);
}

static void callbacks_fail(void) {
  const int residual_codes[] = {IDA_RES_FAIL, IDA_CONV_FAIL, IDA_REP_RES_ERR};
  const int integrand_codes[2][3] = {{IDA_QRHS_FAIL, IDA_FIRST_QRHS_ERR, IDA_FIRST_QRHS_ERR},
                                     {IDA_QRHS_FAIL, IDA_REP_QRHS_ERR, IDA_REP_QRHS_ERR}};
  N_Vector z = make(1, NULL);
  for (fault = -1; fault <= 1; fault++) {
    for (int later = 0; later < 2; later++) {
      onset = later;
      expect_failure(begin_decay(faulty_residual, 1e-6), residual_codes[fault + 1],
                     "residual function");
      onset = later;
      Run run = begin_decay(decay, 1e-6);
      MUST(IDAQuadInit(run.ida, faulty_integrand, z));
      expect_failure(run, integrand_codes[later][fault + 1], "quadrature function");
      onset = later;
      run = begin_decay(decay, 1e-6);
      MUST(IDARootInit(run.ida, 1, faulty_event));
      expect_failure(run, IDA_RTFUNC_FAIL, "event function");
    }
    // With no smallest step and no limit on steps, the solve must still end.
    onset = 1;
    Run run = begin_decay(faulty_residual, 1e-6);
    MUST(IDASetMaxNumSteps(run.ida, -1));
    CHECK_FAILS(solve(&run, 2), residual_codes[fault + 1], "residual function");
    CHECK(run.t < 1 && (fault < 0 || run.t > 1 - 1e-14));
    end_run(run);
    if (fault < 0) continue;
    run = begin_decay(faulty_residual, 1e-3);
    MUST(IDASetMaxNumSteps(run.ida, 45));
    CHECK_FAILS(solve(&run, 2), IDA_TOO_MUCH_WORK, "residual function");
    end_run(run);
  }
  N_VDestroy(z);
}

static int impossible(double t, N_Vector y, N_Vector yp, N_Vector r, void* data) {
  E(r, 0) = E(yp, 0) + E(y, 0);
  E(r, 1) = E(y, 1) * E(y, 1) + 1;
  return 0;
}

static void initial_values_are_inconsistent(void) {
  Run run = begin_run(decay, pair(1, 100), pair(0, 0), 1e-6);
  CHECK_FAILS(solve(&run, 1), IDA_ERR_FAIL, "IDACalcIC");
  CHECK_MESSAGE("component 1");
  CHECK_FAILS(IDACalcIC(run.ida, IDA_YA_YDP_INIT, 1), IDA_ILL_INPUT, "IDASetId");
  set_differential(run, 1);
  CHECK_FAILS(IDACalcIC(run.ida, IDA_YA_YDP_INIT, 0), IDA_ILL_INPUT, "distance");
  CHECK_EQUAL(IDACalcIC(run.ida, IDA_YA_YDP_INIT, 1), IDA_SUCCESS);
  CHECK_EQUAL(solve(&run, 1), IDA_SUCCESS);
  CHECK_CLOSE(E(run.y, 0), decay_u(1), 1e-4);
  CHECK_FAILS(IDAGetConsistentIC(run.ida, run.y, NULL), IDA_ILL_INPUT, "step");
  end_run(run);

  // With u' = -1.5 given, and no use for the output time.
  run = begin_run(decay, pair(1.2, 2), pair(-1.5, 0), 1e-6);
  CHECK_EQUAL(IDACalcIC(run.ida, IDA_Y_INIT, 0), IDA_SUCCESS);
  MUST(IDAGetConsistentIC(run.ida, run.y, NULL));
  CHECK_CLOSE(E(run.y, 0), 1, 1e-6);
  MUST(IDASetStopTime(run.ida, 1));
  CHECK_EQUAL(IDACalcIC(run.ida, IDA_Y_INIT, INFINITY), IDA_SUCCESS);
  end_run(run);

  run = begin_run(impossible, pair(1, 2), pair(0, 0), 1e-6);
  set_differential(run, 1);
  CHECK_FAILS(IDACalcIC(run.ida, IDA_YA_YDP_INIT, 1), IDA_LINESEARCH_FAIL, "no consistent");
  end_run(run);

  const int codes[] = {IDA_RES_FAIL, IDA_NO_RECOVERY, IDA_FIRST_RES_FAIL};
  for (onset = 0, fault = -1; fault <= 1; fault++) {
    run = begin_decay(faulty_residual, 1e-6);
    CHECK_FAILS(IDACalcIC(run.ida, IDA_Y_INIT, 1), codes[fault + 1], "residual function");
    end_run(run);
  }
}

static void arguments_are_checked(void) {
  Run run = begin_decay(decay, 1e-6);
  N_Vector longer = make(3, NULL), signs = pair(-1, 0);
  CHECK_EQUAL(IDASetMaxOrd(NULL, 1), IDA_MEM_NULL);
  CHECK_FAILS(solve(&run, NAN), IDA_ILL_INPUT, "output time");
  CHECK_FAILS(solve(&run, INFINITY), IDA_ILL_INPUT, "output time");
  CHECK_FAILS(solve(&run, 0), IDA_ILL_INPUT, "output time");
  CHECK_FAILS(IDASolve(run.ida, 1, &run.t, longer, run.yp, IDA_NORMAL), IDA_ILL_INPUT, "length 3");
  CHECK_FAILS(IDASolve(run.ida, 1, &run.t, run.y, run.yp, 7), IDA_ILL_INPUT, "itask");
  CHECK_FAILS(IDASStolerances(run.ida, -1, 0), IDA_ILL_INPUT, "relative");
  CHECK_FAILS(IDAGetQuad(run.ida, &run.t, longer), IDA_NO_QUAD, "IDAQuadInit");
  MUST(IDASetConstraints(run.ida, signs));
  CHECK_FAILS(solve(&run, 1), IDA_ILL_INPUT, "constraints");
  MUST(IDASetConstraints(run.ida, NULL));
  MUST(IDASetInitStep(run.ida, -1e-6));
  CHECK_FAILS(solve(&run, 1), IDA_ILL_INPUT, "away");
  MUST(IDASetInitStep(run.ida, 0));

  char* words[] = {"program", "ida.max_num_steps", "5", "idas.max_order", "1"};
  int order;
  MUST(IDASetOptions(run.ida, NULL, NULL, COUNT(words), words));
  CHECK_FAILS(solve(&run, 1), IDA_TOO_MUCH_WORK, "5 steps");
  MUST(IDAGetCurrentOrder(run.ida, &order));
  CHECK_EQUAL(order, 1);
  CHECK_FAILS(solve(&run, -1), IDA_ILL_INPUT, "behind");
  CHECK_FAILS(IDASetStopTime(run.ida, 0), IDA_ILL_INPUT, "behind");
  CHECK_FAILS(IDAGetDky(run.ida, 0, 0, run.y), IDA_BAD_T, "outside");
  CHECK_FAILS(IDAGetDky(run.ida, run.t, 2, run.y), IDA_BAD_K, "order 1");
  CHECK_FAILS(IDAGetDky(run.ida, run.t, 0, NULL), IDA_BAD_DKY, "NULL");
  double factor;
  MUST(IDASStolerances(run.ida, 1e-20, 1e-20));
  CHECK_FAILS(solve(&run, 1), IDA_TOO_MUCH_ACC, "accuracy");
  MUST(IDAGetTolScaleFactor(run.ida, &factor));
  CHECK(factor > 1e4);
  N_VDestroy(longer), N_VDestroy(signs);

  void* bare = IDACreate(ctx);
  CHECK_FAILS(IDASStolerances(bare, 1, 1), IDA_NO_MALLOC, "IDAInit");
  MUST(IDAInit(bare, decay, 0, run.y, run.yp));
  CHECK_FAILS(IDASetJacFn(bare, NULL), IDALS_LMEM_NULL, "IDASetLinearSolver");
  CHECK_FAILS(IDASolve(bare, 1, &run.t, run.y, run.yp, IDA_NORMAL), IDA_ILL_INPUT, "linear solver");
  IDAFree(&bare);
  end_run(run);
}

// Euler's local error is h^2 u'' / 2, and here u'' = 4.5.
static void a_failed_first_step_shows_its_local_error(void) {
  Run run = begin_decay(decay, 1e-9);
  MUST(IDASetInitStep(run.ida, 1e-3));
  MUST(IDASetMinStep(run.ida, 1e-3));
  MUST(IDASetMaxErrTestFails(run.ida, 1));
  CHECK_FAILS(solve(&run, 1), IDA_ERR_FAIL, "3 times");
  MUST(IDAGetEstLocalErrors(run.ida, run.y));
  CHECK_CLOSE(E(run.y, 0) / 2.25e-6, 1, 0.01);
  end_run(run);
}

static void a_late_smallest_step_lets_the_steps_grow_to_it(void) {
  Run run = begin_decay(decay, 1e-9);
  MUST(solve(&run, 1e-5));
  MUST(IDASetMinStep(run.ida, 1e-3));
  CHECK_EQUAL(solve(&run, 2), IDA_SUCCESS);
  CHECK_CLOSE(E(run.y, 0), decay_u(2), 1e-7);
  end_run(run);
}

static void memory_runs_out(void) {
  is_opaque = 1;
  N_Vector y = pair(1, 1);
  int flag = IDA_MEM_FAIL, clones = 0;
  for (; flag == IDA_MEM_FAIL; clones++) {
    void* ida = IDACreate(ctx);
    opaque_clones_left = clones;
    flag = IDAInit(ida, decay, 0, y, y);
    if (flag == 0) flag = IDAQuadInit(ida, integrand, y);
    if (flag == 0) flag = IDASensInit(ida, 1, IDA_SIMULTANEOUS, NULL, &y, &y);
    IDAFree(&ida);
    CHECK_EQUAL(opaque_alive, 1);
  }
  CHECK(flag == IDA_SUCCESS && clones > 30);
  N_VDestroy(y);
}

static int refusals;

static int refusing_preconditioner(double t, N_Vector y, N_Vector yp, N_Vector r, N_Vector b,
                                   N_Vector z, double cj, double tolerance, void* data) {
  N_VScale(1, b, z);
  return refusals-- > 0;
}

static void frequent_failures_are_warned_of(void) {
  is_opaque = 1;
  SUNLogger logger;
  MUST(SUNContext_GetLogger(ctx, &logger));
  for (int is_poor = 0; is_poor < 2; is_poor++) {
    const char* name = is_poor ? "ida_poor.log" : "ida_sound.log";
    MUST(SUNLogger_SetWarningFilename(logger, name));
    Run run = begin_decay(decay, 1e-6);
    MUST(SUNLinSol_SPGMRSetPrecType(run.linear.solver, SUN_PREC_LEFT));
    MUST(IDASetPreconditioner(run.ida, NULL, refusing_preconditioner));
    refusals = 3 * is_poor;
    CHECK_EQUAL(solve(&run, 1), IDA_SUCCESS);
    end_run(run);

    MUST(SUNLogger_Flush(logger, SUN_LOGLEVEL_ALL));
    FILE* log = fopen(name, "r");
    int warnings = 0;
    for (char line[512]; fgets(line, sizeof line, log);) warnings += !!strstr(line, "fail often");
    CHECK_EQUAL(warnings, is_poor);
    fclose(log), remove(name);
  }
}

int main(void) {
  start();
  callbacks_fail();
  initial_values_are_inconsistent();
  arguments_are_checked();
  a_failed_first_step_shows_its_local_error();
  a_late_smallest_step_lets_the_steps_grow_to_it();
  frequent_failures_are_warned_of();
  memory_runs_out();
  return finish();
}
